//! Attachments, issued documents, plots and patterns, each kept under its SHA-256.

use anyhow::Result;
use diesel::prelude::*;
use sha2::{Digest, Sha256};

use super::schema::{files, issued};
use super::{Db, forms, to_moment};
use crate::common::calendar::Moment;
use crate::engine::assessment::Plots;
use crate::workflow::case::{Document, Reference};

pub fn checksum(content: &[u8]) -> String {
    hex::encode(Sha256::digest(content))
}

/// The content of the file that keeps one transmitter's plots.
pub fn plots_file(plots: &Plots) -> Result<Vec<u8>> {
    Ok(forms::write(plots)?.into_bytes())
}

impl Db {
    pub fn add_file(&mut self, content: &[u8]) -> Result<()> {
        let checksum = checksum(content);
        if self.has_file(&checksum)? {
            // Someone may have uploaded the same bytes.
            return self.keep_file(&checksum);
        }
        self.insert_file(&checksum, content)
    }

    pub fn has_file(&mut self, checksum: &str) -> Result<bool> {
        Ok(files::table.find(checksum).count().get_result::<i64>(self.sql())? > 0)
    }

    pub fn file(&mut self, expected: &str) -> Result<Vec<u8>> {
        let mut content = Vec::new();
        self.copy_file(expected, &mut content)?;
        Ok(content)
    }

    pub fn plots(&mut self, checksum: &str) -> Result<Plots> {
        forms::read(std::str::from_utf8(&self.file(checksum)?)?)
    }

    pub(super) fn add_issued(&mut self, case: &str, document: &Document, at: Moment) -> Result<()> {
        let row = (
            issued::code.eq(&document.code),
            issued::checksum.eq(&document.file.checksum),
            issued::issued_at.eq(at.timestamp_micros()),
            issued::reference.eq(case),
        );
        diesel::insert_into(issued::table).values(row).execute(self.sql())?;
        Ok(())
    }

    /// The code and time of the document that was issued with exactly this content.
    pub fn issued_with(&mut self, checksum: &str) -> Result<Option<(String, Moment)>> {
        let found =
            issued::table.filter(issued::checksum.eq(checksum)).select((issued::code, issued::issued_at));
        Ok(found.first(self.sql()).optional()?.map(|(code, at)| (code, to_moment(at))))
    }

    pub fn issuer_of(&mut self, code: &str) -> Result<Option<Reference>> {
        let reference =
            issued::table.find(code).select(issued::reference).first::<String>(self.sql()).optional()?;
        Ok(reference.as_deref().and_then(Reference::parse))
    }

    pub fn is_issued_code(&mut self, code: &str) -> Result<bool> {
        Ok(issued::table.find(code).count().get_result::<i64>(self.sql())? > 0)
    }

    pub fn issued_count(&mut self) -> Result<i64> {
        Ok(issued::table.count().get_result(self.sql())?)
    }
}

//! Files that came with a form. Each is in `files` from the start, and a row here says who may attach it.
//!
//! A file is kept for good unless it is listed as loose. Only an upload of new content lists one, and any other use
//! takes it off the list, so tidying cannot reach a file that a record has.

use anyhow::Result;
use diesel::dsl::{not, sql};
use diesel::prelude::*;
use diesel::sql_types::BigInt;

use super::schema::{files, loose_files, uploads};
use super::{Db, forms};
use crate::common::calendar::Moment;
use crate::workflow::{OrganisationId, StoredFile, UserId};

/// Whose quota a held file uses.
#[derive(Clone, Copy, Default)]
pub struct Holding {
    pub payer: Option<OrganisationId>,
    pub bytes: i64,
    /// It is over the quota, and was taken for a renewal.
    pub is_spared: bool,
}

fn upload_id(user: UserId, checksum: &str) -> String {
    format!("{}:{checksum}", user.0)
}

impl Db {
    /// Holds a file for one person until the form that it came with is finished.
    pub fn add_upload(
        &mut self,
        user: UserId,
        file: &StoredFile,
        content: &[u8],
        holding: Holding,
        now: Moment,
    ) -> Result<()> {
        if !self.has_file(&file.checksum)? {
            self.insert_file(&file.checksum, content)?;
            let loose = loose_files::checksum.eq(&file.checksum);
            diesel::insert_into(loose_files::table).values(loose).execute(self.sql())?;
        }
        let id = upload_id(user, &file.checksum);
        diesel::delete(uploads::table.find(&id)).execute(self.sql())?;
        let row = (
            uploads::id.eq(&id),
            uploads::user_id.eq(user.0),
            uploads::file.eq(forms::write(file)?),
            uploads::uploaded_at.eq(now.timestamp_micros()),
            uploads::checksum.eq(&file.checksum),
            uploads::organisation_id.eq(holding.payer.map(|id| id.0)),
            uploads::counted.eq(holding.bytes),
            uploads::spared.eq(if holding.is_spared { holding.bytes } else { 0 }),
        );
        diesel::insert_into(uploads::table).values(row).execute(self.sql())?;
        Ok(())
    }

    pub fn upload(&mut self, user: UserId, checksum: &str) -> Result<Option<StoredFile>> {
        let file = uploads::table.find(upload_id(user, checksum)).select(uploads::file);
        file.first::<String>(self.sql()).optional()?.map(|file| forms::read(&file)).transpose()
    }

    pub fn upload_content(&mut self, user: UserId, checksum: &str) -> Result<Option<Vec<u8>>> {
        self.upload(user, checksum)?.map(|file| self.file(&file.checksum)).transpose()
    }

    /// How much of a quota this upload is using already.
    pub fn upload_bytes(&mut self, user: UserId, checksum: &str) -> Result<i64> {
        let counted = uploads::table.find(upload_id(user, checksum)).select(uploads::counted);
        Ok(counted.first(self.sql()).optional()?.unwrap_or(0))
    }

    /// What has been taken beyond its quota in the time that uploads are held, whether or not it was attached.
    pub fn spared_bytes(&mut self, payer: OrganisationId) -> Result<i64> {
        let own = uploads::table.filter(uploads::organisation_id.eq(payer.0));
        Ok(own.select(sql::<BigInt>("CAST(COALESCE(SUM(spared), 0) AS BIGINT)")).get_result(self.sql())?)
    }

    /// Keeps it for good, and leaves it to its record to count. Says whether `user` still held it.
    pub fn keep_upload(&mut self, user: UserId, checksum: &str) -> Result<bool> {
        let own = uploads::table.find(upload_id(user, checksum));
        let is_held = diesel::update(own).set(uploads::counted.eq(0)).execute(self.sql())? > 0;
        if is_held {
            self.keep_file(checksum)?;
        }
        Ok(is_held && self.has_file(checksum)?)
    }

    pub(super) fn keep_file(&mut self, checksum: &str) -> Result<()> {
        diesel::delete(loose_files::table.find(checksum)).execute(self.sql())?;
        Ok(())
    }

    /// The checksums of files that only unfinished forms have, in a database in `format`.
    pub fn loose_files(&mut self, format: u32) -> Result<Vec<String>> {
        if !super::dump::is_in(format, "loose_files") {
            return Ok(Vec::new());
        }
        Ok(loose_files::table.select(loose_files::checksum).load(self.sql())?)
    }

    pub fn forget_uploads_before(&mut self, moment: Moment) -> Result<()> {
        let old = uploads::table.filter(uploads::uploaded_at.lt(moment.timestamp_micros()));
        if diesel::delete(old).execute(self.sql())? == 0 {
            return Ok(());
        }
        let is_held = diesel::dsl::exists(uploads::table.filter(uploads::checksum.eq(loose_files::checksum)));
        let unheld = loose_files::table.filter(not(is_held)).select(loose_files::checksum);
        for checksum in unheld.load::<String>(self.sql())? {
            diesel::delete(loose_files::table.find(&checksum)).execute(self.sql())?;
            diesel::delete(files::table.find(&checksum)).execute(self.sql())?;
        }
        Ok(())
    }
}

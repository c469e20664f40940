//! Cases and licences, kept as the events that made them. Each entry's hash covers the one before.

use std::fmt;

use anyhow::{Context, Result};
use diesel::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::schema::{drafts, timeline};
use super::{Db, checksum};
use crate::workflow::Record;
use crate::workflow::case::{Case, Draft, Reference};
use crate::workflow::licence::{Licence, LicenceId};

/// What a timeline is of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    Case(Reference),
    Licence(LicenceId),
}

impl Subject {
    pub fn parse(text: &str) -> Option<Self> {
        match text.strip_prefix("licence-") {
            Some(id) => Some(Self::Licence(LicenceId(id.parse().ok()?))),
            None => Reference::parse(text).map(Self::Case),
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Case(reference) => reference.fmt(f),
            Self::Licence(id) => write!(f, "licence-{id}"),
        }
    }
}

fn chain(previous: &str, subject: &str, position: i64, record: &str) -> String {
    checksum(format!("{previous}\n{subject}\n{position}\n{record}").as_bytes())
}

impl Db {
    pub fn case(&mut self, reference: &Reference) -> Result<Option<Case>> {
        let records = self.records(reference.as_str())?;
        Ok(Case::replay(records, self.draft(reference)?))
    }

    pub fn licence(&mut self, id: LicenceId) -> Result<Option<Licence>> {
        Ok(Licence::replay(id, self.records(&Subject::Licence(id).to_string())?))
    }

    /// Nobody has changed the case since it was read as `case`.
    pub fn is_unchanged(&mut self, case: &Case) -> Result<bool> {
        let (length, _) = self.head(case.reference.as_str())?;
        Ok(length == case.timeline.len() && self.draft(&case.reference)? == case.draft)
    }

    /// Stores the case's new entries and its draft, and brings its listings up to date.
    pub fn save_case(&mut self, case: &Case) -> Result<()> {
        self.append(case.reference.as_str(), &case.timeline)?;
        let reference = case.reference.as_str();
        diesel::delete(drafts::table.find(reference)).execute(self.sql())?;
        let row = (drafts::reference.eq(reference), drafts::content.eq(serde_json::to_string(&case.draft)?));
        diesel::insert_into(drafts::table).values(row).execute(self.sql())?;
        self.list_case(case)?;
        self.list_sites(case)?;
        self.watch_case(case)
    }

    pub fn save_licence(&mut self, licence: &Licence) -> Result<()> {
        self.append(&Subject::Licence(licence.id).to_string(), &licence.timeline)?;
        self.list_licence(licence)?;
        self.watch_licence(licence)
    }

    fn draft(&mut self, reference: &Reference) -> Result<Draft> {
        let content = drafts::table.find(reference.as_str()).select(drafts::content);
        let content: Option<String> = content.first(self.sql()).optional()?;
        Ok(content.map(|content| serde_json::from_str(&content)).transpose()?.unwrap_or_default())
    }

    fn records<E: DeserializeOwned>(&mut self, subject: &str) -> Result<Vec<Record<E>>> {
        let entries = timeline::table.filter(timeline::subject.eq(subject)).order(timeline::position);
        let texts: Vec<String> = entries.select(timeline::record).load(self.sql())?;
        let records: Result<_, _> = texts.iter().map(|text| serde_json::from_str(text)).collect();
        records.with_context(|| format!("the timeline of {subject} is damaged"))
    }

    /// How many entries there are, and the last one's hash.
    fn head(&mut self, subject: &str) -> Result<(usize, String)> {
        let entries = timeline::table.filter(timeline::subject.eq(subject)).order(timeline::position.desc());
        let last = entries.select((timeline::position, timeline::hash)).first::<(i64, String)>(self.sql());
        Ok(last.optional()?.map_or((0, String::new()), |(position, hash)| (position as usize, hash)))
    }

    /// Adds those of `records` that are not yet stored.
    fn append<E: Serialize + DeserializeOwned>(
        &mut self,
        subject: &str,
        records: &[Record<E>],
    ) -> Result<()> {
        let (stored, mut hash) = self.head(subject)?;
        for (position, record) in (1..).zip(records).skip(stored) {
            let text = serde_json::to_string(record)?;
            // JSON has no NaN, and an entry that cannot be read back would lock its case for good.
            serde_json::from_str::<Record<E>>(&text).context("the entry would not read back")?;
            hash = chain(&hash, subject, position, &text);
            let row = (
                timeline::subject.eq(subject),
                timeline::position.eq(position),
                timeline::record.eq(text),
                timeline::hash.eq(&hash),
            );
            diesel::insert_into(timeline::table).values(row).execute(self.sql())?;
        }
        Ok(())
    }
}

//! Cases and licences, kept as the events that made them.
//! All timelines share one hash chain, so no entry, and no whole case, can go missing unnoticed.

use std::fmt;

use anyhow::{Context, Result};
use diesel::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::schema::{drafts, timeline};
use super::{Db, checksum};
use crate::workflow::case::{Case, Draft, Event, Reference};
use crate::workflow::licence::{Licence, LicenceId};
use crate::workflow::{AccessChange, Record};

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

const ACCESS_LOG: &str = "access";
const ENTRIES: &str = "timeline entries";

/// An entry as it is stored.
#[derive(Insertable, Queryable)]
#[diesel(table_name = timeline)]
pub struct ChainLink {
    pub sequence: i64,
    pub subject: String,
    pub position: i64,
    pub record: String,
    pub hash: String,
}

impl ChainLink {
    pub fn hash_after(&self, previous: &str) -> String {
        let Self { sequence, subject, position, record, .. } = self;
        checksum(format!("{previous}\n{sequence}\n{subject}\n{position}\n{record}").as_bytes())
    }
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
        let length = self.length(case.reference.as_str())?;
        Ok(length == case.timeline.len() && self.draft(&case.reference)? == case.draft)
    }

    /// Stores the case's new entries and its draft, and brings its listings up to date.
    pub fn save_case(&mut self, case: &Case) -> Result<()> {
        let stored = self.length(case.reference.as_str())?;
        for record in case.timeline.iter().skip(stored) {
            if let Event::Issued(document) = &record.what {
                self.add_issued(document, record.at)?;
            }
        }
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

    pub fn access_log(&mut self) -> Result<Vec<Record<AccessChange>>> {
        self.records(ACCESS_LOG)
    }

    pub fn log_access(&mut self, record: &Record<AccessChange>) -> Result<()> {
        let position = self.length(ACCESS_LOG)? as i64 + 1;
        self.add_entry(ACCESS_LOG, position, record)
    }

    fn length(&mut self, subject: &str) -> Result<usize> {
        let entries = timeline::table.filter(timeline::subject.eq(subject)).order(timeline::position.desc());
        Ok(entries.select(timeline::position).first::<i64>(self.sql()).optional()?.unwrap_or(0) as usize)
    }

    /// Adds those of `records` that are not yet stored.
    fn append<E: Serialize + DeserializeOwned>(
        &mut self,
        subject: &str,
        records: &[Record<E>],
    ) -> Result<()> {
        let stored = self.length(subject)?;
        (1..)
            .zip(records)
            .skip(stored)
            .try_for_each(|(position, record)| self.add_entry(subject, position, record))
    }

    fn add_entry<E: Serialize + DeserializeOwned>(
        &mut self,
        subject: &str,
        position: i64,
        record: &Record<E>,
    ) -> Result<()> {
        let record = serde_json::to_string(record)?;
        // JSON has no NaN, and an entry that cannot be read back would lock its case for good.
        serde_json::from_str::<Record<E>>(&record).context("the entry would not read back")?;
        let last = timeline::table.order(timeline::sequence.desc()).select(timeline::hash);
        let previous: String = last.first(self.sql()).optional()?.unwrap_or_default();
        let sequence = self.next_number(ENTRIES)?;
        let mut link =
            ChainLink { sequence, subject: subject.to_owned(), position, record, hash: String::new() };
        link.hash = link.hash_after(&previous);
        diesel::insert_into(timeline::table).values(link).execute(self.sql())?;
        Ok(())
    }

    /// How many entries have ever been added.
    pub fn chain_length(&mut self) -> Result<i64> {
        self.counter(ENTRIES)
    }

    /// The next stretch of the chain.
    pub fn chain_after(&mut self, sequence: i64) -> Result<Vec<ChainLink>> {
        Ok(timeline::table
            .filter(timeline::sequence.gt(sequence))
            .order(timeline::sequence)
            .limit(500)
            .load(self.sql())?)
    }
}

//! Cases and licences, kept as the events that made them.
//! All timelines share one hash chain, so no entry, and no whole case, can go missing unnoticed.

use std::fmt;

use anyhow::{Context, Result, ensure};
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::BigInt;
use serde::{Deserialize, Serialize};

use super::forms::{self, Judged, Stored};
use super::patterns::Patterns;
use super::pieces::{rows_that_fit, size_of_row};
use super::schema::{drafts, timeline};
use super::{Db, checksum, format_1};
use crate::workflow::case::{self, Case, Draft, Reference};
use crate::workflow::licence::{self, Licence, LicenceId};
use crate::workflow::{AccessChange, Person, Record};

type CaseEntry = Judged<case::Event, case::Judgement>;
type LicenceEntry = Judged<licence::Event, licence::Judgement>;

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
const ENROLMENTS: &str = "accounts";
const ENTRIES: &str = "timeline entries";

/// An account as it was made, or as the upgrade from format 1 found it. Later changes are on the access log.
#[derive(Serialize, Deserialize)]
pub struct Enrolment {
    pub person: Person,
    pub email: String,
}

/// What a link of the chain says.
pub enum ChainEntry {
    Case(Record<case::Event>),
    Licence(Record<licence::Event>),
    Access(Record<AccessChange>),
    Enrolment(Enrolment),
}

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
    pub fn read(&self, db: &mut Db) -> Result<ChainEntry> {
        let text = &self.record;
        let patterns = &mut Patterns::default();
        Ok(match self.subject.as_str() {
            ACCESS_LOG => ChainEntry::Access(forms::read(text)?),
            ENROLMENTS => ChainEntry::Enrolment(forms::read(text)?),
            other => match Subject::parse(other).context("its subject is unknown")? {
                Subject::Case(_) => {
                    ChainEntry::Case(db.read_with_patterns::<CaseEntry>(text, patterns)?.into_parts().0)
                }
                Subject::Licence(_) => {
                    ChainEntry::Licence(db.read_with_patterns::<LicenceEntry>(text, patterns)?.into_parts().0)
                }
            },
        })
    }

    pub fn hash_after(&self, previous: &str) -> String {
        let Self { sequence, subject, position, record, .. } = self;
        checksum(format!("{previous}\n{sequence}\n{subject}\n{position}\n{record}").as_bytes())
    }
}

impl Db {
    pub fn case(&mut self, reference: &Reference) -> Result<Option<Case>> {
        let mut entries = self.entries::<CaseEntry>(reference.as_str())?.into_iter().map(Judged::into_parts);
        let Some((first, _)) = entries.next() else { return Ok(None) };
        let opened = Case::open(first, self.draft(reference)?).filter(|case| case.reference == *reference);
        let mut case = opened.with_context(|| format!("the timeline of {reference} does not open it"))?;
        for (record, judgement) in entries {
            case.apply_judged(record, |case| judgement.unwrap_or_else(|| format_1::judge_case(case)));
        }
        Ok(Some(case))
    }

    pub fn licence(&mut self, id: LicenceId) -> Result<Option<Licence>> {
        let subject = Subject::Licence(id).to_string();
        let mut entries = self.entries::<LicenceEntry>(&subject)?.into_iter().map(Judged::into_parts);
        let Some((first, _)) = entries.next() else { return Ok(None) };
        let mut licence = Licence::open(id, first)
            .with_context(|| format!("the timeline of {subject} does not open it"))?;
        for (record, judgement) in entries {
            let judgement = judgement.unwrap_or_else(|| format_1::judge_licence(&licence, &record));
            licence.apply_judged(record, judgement);
        }
        Ok(Some(licence))
    }

    /// Every case and licence that has a timeline.
    pub fn subjects(&mut self) -> Result<Vec<Subject>> {
        let mut names: Vec<String> = timeline::table.select(timeline::subject).distinct().load(self.sql())?;
        names.sort();
        Ok(names.iter().filter_map(|name| Subject::parse(name)).collect())
    }

    /// The first from `counter` that has no timeline, so that a lowered counter never writes over one.
    pub fn unused_number(&mut self, counter: &str, subject: impl Fn(i64) -> Subject) -> Result<i64> {
        loop {
            let number = self.next_number(counter)?;
            if self.length(&subject(number).to_string())? == 0 {
                return Ok(number);
            }
        }
    }

    /// Nobody has changed the case since it was read as `case`.
    pub fn is_unchanged(&mut self, case: &Case) -> Result<bool> {
        let length = self.length(case.reference.as_str())?;
        Ok(length == case.timeline.len() && self.draft(&case.reference)? == case.draft)
    }

    /// Stores the case's new entries and its draft. Returns how many entries were there already.
    pub(super) fn append_case(&mut self, case: &Case) -> Result<usize> {
        let reference = case.reference.as_str();
        let stored = self.length(reference)?;
        for (position, (record, judgement)) in
            (1..).zip(case.timeline.iter().zip(&case.judgements)).skip(stored)
        {
            self.add_entry_at(reference, position, &CaseEntry::new(record.clone(), Some(judgement.clone())))?;
        }
        let draft = forms::write(&case.draft)?;
        let is_stored = drafts::table.find(reference).filter(drafts::content.eq(&draft)).count();
        if is_stored.get_result::<i64>(self.sql())? == 0 {
            diesel::delete(drafts::table.find(reference)).execute(self.sql())?;
            let row = (drafts::reference.eq(reference), drafts::content.eq(draft));
            diesel::insert_into(drafts::table).values(row).execute(self.sql())?;
        }
        Ok(stored)
    }

    /// The same.
    pub(super) fn append_licence(&mut self, licence: &Licence) -> Result<usize> {
        let subject = Subject::Licence(licence.id).to_string();
        let stored = self.length(&subject)?;
        for (record, judgement) in licence.timeline.iter().zip(&licence.judgements).skip(stored) {
            self.add_entry(&subject, &LicenceEntry::new(record.clone(), Some(*judgement)))?;
        }
        Ok(stored)
    }

    fn draft(&mut self, reference: &Reference) -> Result<Draft> {
        let content = drafts::table.find(reference.as_str()).select(drafts::content);
        let Some(content) = content.first::<String>(self.sql()).optional()? else {
            return Ok(Draft::default());
        };
        forms::read(&content).with_context(|| format!("the draft of {reference} cannot be read"))
    }

    fn entries<T: Stored>(&mut self, subject: &str) -> Result<Vec<T>> {
        let in_order = timeline::table.filter(timeline::subject.eq(subject)).order(timeline::position);
        let rows: Vec<(i64, i64, String)> =
            in_order.select((timeline::sequence, timeline::position, timeline::record)).load(self.sql())?;
        let patterns = &mut Patterns::default();
        let entries = (1..).zip(rows).map(|(expected, (sequence, position, text))| {
            ensure!(sequence > 0, "entry {position} of {subject} is not on the chain");
            ensure!(position == expected, "entry {expected} of {subject} is missing");
            self.read_with_patterns(&text, patterns)
                .with_context(|| format!("entry {position} of {subject} cannot be read"))
        });
        entries.collect()
    }

    pub fn access_log(&mut self) -> Result<Vec<Record<AccessChange>>> {
        self.entries(ACCESS_LOG)
    }

    pub fn log_access(&mut self, record: &Record<AccessChange>) -> Result<()> {
        self.add_entry(ACCESS_LOG, record)
    }

    pub(super) fn enrol(&mut self, person: Person, email: String) -> Result<()> {
        self.add_entry(ENROLMENTS, &Enrolment { person, email })
    }

    pub(super) fn has_enrolments(&mut self) -> Result<bool> {
        Ok(self.length(ENROLMENTS)? > 0)
    }

    fn length(&mut self, subject: &str) -> Result<usize> {
        let entries = timeline::table.filter(timeline::subject.eq(subject)).order(timeline::position.desc());
        Ok(entries.select(timeline::position).first::<i64>(self.sql()).optional()?.unwrap_or(0) as usize)
    }

    fn add_entry(&mut self, subject: &str, entry: &impl Stored) -> Result<()> {
        let position = self.length(subject)? as i64 + 1;
        self.add_entry_at(subject, position, entry)
    }

    fn add_entry_at(&mut self, subject: &str, position: i64, entry: &impl Stored) -> Result<()> {
        let record = self.write_with_patterns(entry)?;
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

    /// The subject and position of each row that is numbered before the chain starts.
    pub fn rows_before_chain(&mut self) -> Result<Vec<(String, i64)>> {
        let rows = timeline::table.filter(timeline::sequence.le(0));
        Ok(rows.select((timeline::subject, timeline::position)).load(self.sql())?)
    }

    /// The next stretch of the chain. A record that is not even text comes back empty, and so cannot be read.
    pub fn chain_after(&mut self, sequence: i64) -> Result<Vec<ChainLink>> {
        let later = timeline::table.filter(timeline::sequence.gt(sequence)).order(timeline::sequence);
        let sizes = later.select(sql::<BigInt>(&size_of_row(["record"]))).limit(500).load(self.sql())?;
        let stretch = later.limit(rows_that_fit(&sizes).max(1));
        match stretch.load(self.sql()) {
            Err(diesel::result::Error::DeserializationError(_)) => {}
            links => return Ok(links?),
        }
        let columns = (timeline::sequence, timeline::subject, timeline::position, timeline::hash);
        let rows: Vec<(i64, String, i64, String)> = stretch.select(columns).load(self.sql())?;
        let links = rows.into_iter().map(|(sequence, subject, position, hash)| {
            let record = timeline::table.find(sequence).select(timeline::record).first(self.sql());
            ChainLink { sequence, subject, position, record: record.unwrap_or_default(), hash }
        });
        Ok(links.collect())
    }
}

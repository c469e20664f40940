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
use super::schema::{drafts, shared_files, timeline};
use super::{CURRENT_TERRAIN, Db, checksum, format_1};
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
#[diesel(table_name = timeline, treat_none_as_default_value = false)]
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

/// An entry's sequence, position and text.
type EntryRow = (i64, i64, String);
const ENTRY: (timeline::sequence, timeline::position, timeline::record) =
    (timeline::sequence, timeline::position, timeline::record);

/// What saving added to a timeline.
pub(super) struct Appended {
    /// How many entries were there already.
    pub after: usize,
    /// Of each new entry's text.
    pub lengths: Vec<i64>,
    /// How much longer the draft's text has become.
    pub draft_growth: i64,
}

fn read_draft(reference: &Reference, text: Option<String>) -> Result<Draft> {
    let draft = text.map_or_else(|| Ok(Draft::default()), |text| forms::read(&text));
    draft.with_context(|| format!("the draft of {reference} cannot be read"))
}

impl Db {
    pub fn case(&mut self, reference: &Reference) -> Result<Option<Case>> {
        Ok(self.case_and_terrain(reference)?.map(|(case, _)| case))
    }

    /// With the checksum of any terrain that the servers share, which each of a case's pages needs.
    pub fn case_and_terrain(&mut self, reference: &Reference) -> Result<Option<(Case, Option<String>)>> {
        // One statement, so that the draft and the entries are of one moment.
        let beside_first = drafts::reference.eq(reference.as_str()).and(timeline::position.eq(1));
        let own = timeline::table
            .left_join(drafts::table.on(beside_first))
            .filter(timeline::subject.eq(reference.as_str()));
        let terrain =
            shared_files::table.find((CURRENT_TERRAIN, 0)).select(shared_files::content).single_value();
        let query = own.order(timeline::position).select((ENTRY, drafts::content.nullable(), terrain));
        let mut rows: Vec<(EntryRow, Option<String>, Option<Vec<u8>>)> =
            directly!(self, |sql| query.load(sql))?;
        let Some((_, draft, terrain)) = rows.first_mut() else { return Ok(None) };
        let (draft, terrain) = (draft.take(), terrain.take().map(String::from_utf8).transpose()?);
        let rows = rows.into_iter().map(|(entry, ..)| entry).collect();
        let entries = self.read_entries::<CaseEntry>(reference.as_str(), rows)?;
        let mut entries = entries.into_iter().map(Judged::into_parts);
        let Some((first, _)) = entries.next() else { return Ok(None) };
        let draft = read_draft(reference, draft)?;
        let opened = Case::open(first, draft).filter(|case| case.reference == *reference);
        let mut case = opened.with_context(|| format!("the timeline of {reference} does not open it"))?;
        for (record, judgement) in entries {
            case.apply_judged(record, |case| judgement.unwrap_or_else(|| format_1::judge_case(case)));
        }
        Ok(Some((case, terrain)))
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
        let (length, draft) = self.length_and_draft(&case.reference)?;
        Ok(length == case.timeline.len() && read_draft(&case.reference, draft)? == case.draft)
    }

    /// Stores the entries that come `after` so many, and leaves the draft alone.
    pub(super) fn append_entries(&mut self, case: &Case, after: usize) -> Result<Appended> {
        let new = case.timeline.iter().zip(&case.judgements).skip(after);
        let new = new.map(|(record, judgement)| CaseEntry::new(record.clone(), Some(judgement.clone())));
        Ok(Appended {
            after,
            lengths: self.add_entries(case.reference.as_str(), after, new)?,
            draft_growth: 0,
        })
    }

    /// Stores the case's new entries and its draft.
    pub(super) fn append_case(&mut self, case: &Case) -> Result<Appended> {
        let reference = case.reference.as_str();
        let (after, old) = self.length_and_draft(&case.reference)?;
        let appended = self.append_entries(case, after)?;
        let draft = forms::write(&case.draft)?;
        let draft_growth = draft.len() as i64 - old.as_ref().map_or(0, String::len) as i64;
        if old.as_ref() != Some(&draft) {
            diesel::delete(drafts::table.find(reference)).execute(self.sql())?;
            let row = (drafts::reference.eq(reference), drafts::content.eq(draft));
            diesel::insert_into(drafts::table).values(row).execute(self.sql())?;
        }
        Ok(Appended { draft_growth, ..appended })
    }

    pub(super) fn append_licence(&mut self, licence: &Licence) -> Result<Appended> {
        let subject = Subject::Licence(licence.id).to_string();
        let after = self.length(&subject)?;
        let new = licence.timeline.iter().zip(&licence.judgements).skip(after);
        let new = new.map(|(record, judgement)| LicenceEntry::new(record.clone(), Some(*judgement)));
        Ok(Appended { after, lengths: self.add_entries(&subject, after, new)?, draft_growth: 0 })
    }

    fn length_and_draft(&mut self, reference: &Reference) -> Result<(usize, Option<String>)> {
        let own = timeline::table.filter(timeline::subject.eq(reference.as_str()));
        let draft = drafts::table.find(reference.as_str()).select(drafts::content).single_value();
        let (length, draft): (Option<i64>, _) =
            directly!(self, |sql| own.select((diesel::dsl::max(timeline::position), draft)).get_result(sql))?;
        Ok((length.unwrap_or(0) as usize, draft))
    }

    fn entries<T: Stored>(&mut self, subject: &str) -> Result<Vec<T>> {
        let in_order = timeline::table.filter(timeline::subject.eq(subject)).order(timeline::position);
        let rows = directly!(self, |sql| in_order.select(ENTRY).load(sql))?;
        self.read_entries(subject, rows)
    }

    fn read_entries<T: Stored>(&mut self, subject: &str, rows: Vec<EntryRow>) -> Result<Vec<T>> {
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
        self.add_entry(ACCESS_LOG, record.clone())
    }

    pub(super) fn enrol(&mut self, person: Person, email: String) -> Result<()> {
        self.add_entry(ENROLMENTS, Enrolment { person, email })
    }

    pub(super) fn has_enrolments(&mut self) -> Result<bool> {
        Ok(self.length(ENROLMENTS)? > 0)
    }

    fn length(&mut self, subject: &str) -> Result<usize> {
        let entries = timeline::table.filter(timeline::subject.eq(subject)).order(timeline::position.desc());
        Ok(entries.select(timeline::position).first::<i64>(self.sql()).optional()?.unwrap_or(0) as usize)
    }

    fn add_entry(&mut self, subject: &str, entry: impl Stored) -> Result<()> {
        let after = self.length(subject)?;
        self.add_entries(subject, after, [entry].into_iter()).map(drop)
    }

    /// Puts them `after` so many others, and returns the length of each one's text.
    fn add_entries(
        &mut self,
        subject: &str,
        after: usize,
        entries: impl Iterator<Item = impl Stored>,
    ) -> Result<Vec<i64>> {
        let mut lengths = Vec::new();
        for (position, entry) in (after as i64 + 1..).zip(entries) {
            let record = self.write_with_patterns(&entry)?;
            lengths.push(record.len() as i64);
            let last = timeline::table.order(timeline::sequence.desc()).select(timeline::hash);
            let previous: String = last.first(self.sql()).optional()?.unwrap_or_default();
            let sequence = self.next_number(ENTRIES)?;
            let mut link =
                ChainLink { sequence, subject: subject.to_owned(), position, record, hash: String::new() };
            link.hash = link.hash_after(&previous);
            directly!(self, |sql| diesel::insert_into(timeline::table).values(link).execute(sql))?;
        }
        Ok(lengths)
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

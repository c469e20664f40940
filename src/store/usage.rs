//! Counts what each organisation has stored and sent. The totals move with each write, and a rebuild gets the same.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use chrono::NaiveDate;
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::Integer;

use super::schema::{drafts, files, searches, timeline, usage};
use super::timeline::Appended;
use super::{ChainEntry, ChainLink, Db, date_text};
use crate::common::calendar::perth_date;
use crate::workflow::case::{self, Action, Case};
use crate::workflow::licence::{self, Licence};
use crate::workflow::quota::{ASSESSMENT_BYTES, Charge};
use crate::workflow::{OrganisationId, Person, Record, StoredFile};

/// For an entry's row, its indexes and its share of the lists.
const ENTRY_BYTES: i64 = 1000;

/// What one entry of a timeline costs, besides its own text.
pub(super) struct Cost {
    payer: Option<OrganisationId>,
    /// Its files, and what it sets aside or gives back.
    bytes: i64,
    /// The checksums of plots, whose sizes only the store knows.
    plots: Vec<String>,
    /// If it is a message, its day.
    message_on: Option<NaiveDate>,
}

/// A file counts once in a timeline, and for each payer apart, so that no total tells of another's files.
#[derive(Default)]
struct Counted<'a>(HashSet<(Option<i64>, &'a str)>);

impl<'a> Counted<'a> {
    fn is_new(&mut self, payer: Option<OrganisationId>, checksum: &'a str) -> bool {
        self.0.insert((payer.map(|id| id.0), checksum))
    }

    fn bytes(&mut self, payer: Option<OrganisationId>, files: &'a [StoredFile]) -> i64 {
        let new = files.iter().filter(|file| self.is_new(payer, &file.checksum));
        new.map(|file| file.size as i64 + ENTRY_BYTES).sum()
    }
}

fn payer_of<T>(record: &Record<T>) -> Option<OrganisationId> {
    record.by.as_ref().and_then(Person::payer)
}

/// What the service adds is paid for by whoever caused it.
pub(super) fn of_case(case: &Case) -> Vec<Cost> {
    let mut counted = Counted::default();
    // Each revision's payer, and what is still set aside for it.
    let mut revisions: Vec<(Option<OrganisationId>, i64)> = Vec::new();
    let mut payer = None;
    let mut costs = Vec::new();
    for record in &case.timeline {
        let action = record.what.action();
        let mut set_aside = 0;
        let mut plots = Vec::new();
        match &record.what {
            case::Event::Assessed(assessed) => {
                (payer, set_aside) = give_back(&mut revisions, assessed.revision);
                plots.extend(assessed.plots.iter().filter(|plot| counted.is_new(payer, plot)).cloned());
            }
            case::Event::AssessmentFailed { revision } => {
                (payer, set_aside) = give_back(&mut revisions, *revision);
            }
            case::Event::Issued(_) | case::Event::ConsultationDue(_) | case::Event::CorrectionMade => {}
            case::Event::Opened(_)
            | case::Event::Acted(_)
            | case::Event::Rebased(_)
            | case::Event::Overtaken(_)
            | case::Event::TakenOver(_) => payer = payer_of(record),
        }
        if let Some(Action::AddRevision(frozen)) = action {
            set_aside = ASSESSMENT_BYTES * frozen.transmitters.len() as i64;
            revisions.push((payer, set_aside));
        }
        let is_message = action.is_some_and(|action| action.kind().charge() == Charge::Message);
        let bytes = set_aside + counted.bytes(payer, record.what.files());
        costs.push(Cost { payer, bytes, plots, message_on: is_message.then(|| perth_date(record.at)) });
    }
    costs
}

/// The revision's payer, and the change to what is set aside.
fn give_back(
    revisions: &mut [(Option<OrganisationId>, i64)],
    number: usize,
) -> (Option<OrganisationId>, i64) {
    let revision = number.checked_sub(1).and_then(|index| revisions.get_mut(index));
    revision.map_or((None, 0), |(payer, set_aside)| (*payer, -std::mem::take(set_aside)))
}

pub(super) fn of_licence(licence: &Licence) -> Vec<Cost> {
    let mut counted = Counted::default();
    let costs = licence.timeline.iter().map(|record| {
        let payer = payer_of(record);
        let is_message = matches!(record.what, licence::Event::Entered { .. })
            || record.what.action().is_some_and(|action| action.kind().charge() == Charge::Message);
        let bytes = counted.bytes(payer, record.what.files());
        Cost { payer, bytes, plots: Vec::new(), message_on: is_message.then(|| perth_date(record.at)) }
    });
    costs.collect()
}

/// Whoever opened a case also pays for its working copy and its advice, which have no author.
fn opener(costs: &[Cost]) -> Option<OrganisationId> {
    costs.first()?.payer
}

fn total(lengths: Vec<i32>) -> i64 {
    lengths.into_iter().map(i64::from).sum()
}

impl Db {
    /// `costs` are those of the whole timeline.
    pub(super) fn count(&mut self, costs: &[Cost], appended: Appended) -> Result<()> {
        let mut spent = HashMap::<i64, (i64, Vec<NaiveDate>)>::new();
        spent.extend(opener(costs).map(|id| (id.0, (appended.draft_growth, Vec::new()))));
        for (cost, length) in costs.iter().skip(appended.after).zip(appended.lengths) {
            let Some(payer) = cost.payer else { continue };
            let (bytes, messages) = spent.entry(payer.0).or_default();
            *bytes += ENTRY_BYTES + length + cost.bytes + self.file_bytes(&cost.plots)?;
            messages.extend(cost.message_on);
        }
        spent
            .into_iter()
            .try_for_each(|(payer, (bytes, messages))| self.spend(OrganisationId(payer), bytes, &messages))
    }

    /// For a rebuild, which starts from nothing.
    pub(super) fn count_whole(&mut self, subject: &str, costs: &[Cost]) -> Result<()> {
        let entries = timeline::table.filter(timeline::subject.eq(subject)).order(timeline::position);
        let lengths: Vec<i32> = entries.select(sql::<Integer>("octet_length(record)")).load(self.sql())?;
        let draft = drafts::table.find(subject).select(sql::<Integer>("octet_length(content)"));
        let draft_growth = total(draft.load(self.sql())?);
        let lengths = lengths.into_iter().map(i64::from).collect();
        self.count(costs, Appended { after: 0, lengths, draft_growth })?;
        let Some(opener) = opener(costs) else { return Ok(()) };
        let found = searches::table.filter(searches::reference.eq(subject));
        let advice = total(found.select(sql::<Integer>("octet_length(found)")).load(self.sql())?);
        self.add_bytes(opener, advice)
    }

    pub(super) fn count_advice(&mut self, case: &case::Reference, bytes: i64) -> Result<()> {
        let first = timeline::table.filter(timeline::subject.eq(case.as_str()).and(timeline::position.eq(1)));
        let ChainEntry::Case(opened) = first.first::<ChainLink>(self.sql())?.read(self)? else {
            return Ok(());
        };
        payer_of(&opened).map_or(Ok(()), |opener| self.add_bytes(opener, bytes))
    }

    pub(super) fn forget_usage(&mut self) -> Result<()> {
        diesel::delete(usage::table).execute(self.sql())?;
        Ok(())
    }

    pub(super) fn file_bytes(&mut self, checksums: &[String]) -> Result<i64> {
        if checksums.is_empty() {
            return Ok(0);
        }
        let named = files::table.filter(files::checksum.eq_any(checksums));
        Ok(total(named.select(sql::<Integer>("octet_length(content)")).load(self.sql())?))
    }

    pub(super) fn add_bytes(&mut self, payer: OrganisationId, bytes: i64) -> Result<()> {
        self.spend(payer, bytes, &[])
    }

    /// `messages` are the day of each. Only the latest day's are kept.
    fn spend(&mut self, payer: OrganisationId, bytes: i64, messages: &[NaiveDate]) -> Result<()> {
        if bytes == 0 && messages.is_empty() {
            return Ok(());
        }
        let own = usage::table.find(payer.0);
        let known: Option<(i64, String, i64)> =
            own.select((usage::bytes, usage::day, usage::messages)).get_result(self.sql()).optional()?;
        let (stored, mut latest, mut sent) = known.clone().unwrap_or_default();
        for day in messages.iter().copied().map(date_text) {
            if day >= latest {
                sent = if day == latest { sent + 1 } else { 1 };
                latest = day;
            }
        }
        let row = (usage::bytes.eq(stored + bytes), usage::day.eq(latest), usage::messages.eq(sent));
        match known {
            Some(_) => diesel::update(own).set(row).execute(self.sql())?,
            None => diesel::insert_into(usage::table)
                .values((usage::organisation_id.eq(payer.0), row))
                .execute(self.sql())?,
        };
        Ok(())
    }
}

//! The transmitters of cases and licences, a row for each. Drafts that were never assessed have none.

use std::collections::HashMap;

use anyhow::{Context, Result};
use chrono::NaiveDate;
use diesel::prelude::*;
use serde::{Deserialize, Serialize};

use super::listings::{ListingRow, viewer_keys};
use super::schema::{listings, sites};
use super::{Db, Listing, Subject, date_text};
use crate::engine::assessment::{Channel, Emitter, Verdict};
use crate::engine::geo::{Bounds, Position};
use crate::engine::rules::Edition;
use crate::engine::units::{Decibels, Kilohertz, Margin, Megahertz};
use crate::workflow::case::{AgreementStatus, Case, Reference};
use crate::workflow::licence::{Licence, LicenceId};
use crate::workflow::{Person, Proposed};

/// Well under what either database takes in one query.
pub(super) const NAMES_PER_QUERY: usize = 5000;

/// One transmitter, as one case or licence has it.
#[derive(Clone, Debug)]
pub struct Site {
    pub subject: Subject,
    pub name: String,
    pub position: Position,
    pub channel: Channel,
    /// Its own licence, or the one that its case would vary or renew.
    pub licence: Option<LicenceId>,
    /// Its last day in the zone. `None` if its case has closed, or its licence never held.
    pub counted_until: Option<NaiveDate>,
    /// The last day of its case's agreement, or of the term of a licence that ACMA has issued or confirmed.
    pub settled_until: Option<NaiveDate>,
    pub details: SiteDetails,
}

/// What no query selects by.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SiteDetails {
    /// Its key in the licence. `None` for one that a case would add.
    pub key: Option<u32>,
    pub bandwidth: Option<Kilohertz>,
    pub emitter: Option<Emitter>,
    /// Only in a case.
    pub result: Option<SiteResult>,
    /// Only in a licence.
    pub term: Option<SiteTerm>,
}

/// By the agreed propagation method, if there is one.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct SiteResult {
    pub verdict: Verdict,
    pub centre_margin: Option<Margin>,
    pub area_margin: Option<Margin>,
    /// To the centre. `None` under the Annex's method.
    pub agreed_loss: Option<Decibels>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SiteTerm {
    pub number: String,
    pub starts: NaiveDate,
    /// The licence's, even if the transmitter stopped before it.
    pub expires: NaiveDate,
    /// The cases that issued, varied and renewed it, oldest first.
    pub cases: Vec<Reference>,
}

impl Site {
    pub fn frequency(&self) -> Megahertz {
        self.channel.middle()
    }
}

#[derive(PartialEq, Insertable, Queryable, Serialize)]
#[diesel(table_name = sites, treat_none_as_default_value = false)]
pub(super) struct SiteRow {
    reference: String,
    position: i64,
    name: String,
    latitude: f64,
    longitude: f64,
    low_millihertz: i64,
    high_millihertz: i64,
    settled_until: String,
    counted_until: Option<String>,
    licence_id: Option<i64>,
    details: Option<String>,
}

fn site(subject: Subject, Proposed { key, transmitter, .. }: &Proposed, edition: &Edition) -> Site {
    Site {
        subject,
        name: transmitter.name.clone(),
        position: transmitter.position,
        channel: Channel::of(transmitter),
        licence: None,
        counted_until: None,
        settled_until: None,
        details: SiteDetails {
            key: Some(*key),
            bandwidth: transmitter.bandwidth,
            emitter: Emitter::of(transmitter, edition),
            result: None,
            term: None,
        },
    }
}

pub(super) fn of_case(case: &Case) -> Vec<SiteRow> {
    let Some(revision) = case.current() else { return Vec::new() };
    let is_open = case.stage.is_open();
    let agreed = case.agreement(AgreementStatus::InForce).filter(|_| is_open);
    let standings = revision.standings();
    rows(revision.proposed().iter().enumerate().map(|(index, proposed)| {
        let mut site = site(Subject::Case(case.reference.clone()), proposed, &revision.frozen.what.edition);
        site.licence = case.basis.as_ref().map(|basis| basis.licence);
        site.counted_until = is_open.then_some(NaiveDate::MAX);
        site.settled_until = agreed.map(|agreement| agreement.terms.what.ends.unwrap_or(NaiveDate::MAX));
        let licensed = case.basis.as_ref().and_then(|basis| basis.held.transmitter(proposed.key));
        site.details.key = licensed.map(|licensed| licensed.key);
        let agreed_levels = revision.agreed_levels().get(index).and_then(Option::as_ref);
        site.details.result = standings.get(index).and_then(|standing| {
            Some(SiteResult {
                verdict: standing.verdict?,
                centre_margin: standing.centre_margin,
                area_margin: standing.area_margin,
                agreed_loss: agreed_levels.map(|levels| levels.losses.centre),
            })
        });
        site
    }))
}

pub(super) fn of_licence(licence: &Licence) -> Vec<SiteRow> {
    let held = &licence.held;
    let cases: Vec<Reference> = licence.decisions.iter().map(|decision| decision.case.clone()).collect();
    let holdings = licence.holdings().into_iter();
    let mut licensed: Vec<_> = holdings.map(|own| (own.proposed, own.from, Some(own.until))).collect();
    if licensed.is_empty() {
        // It never held, but a search still finds it.
        licensed.extend(held.transmitters.iter().map(|proposed| (proposed, held.grant.starts, None)));
    }
    rows(licensed.into_iter().map(|(proposed, starts, last_day)| {
        let mut site = site(Subject::Licence(licence.id), proposed, &held.edition);
        site.licence = Some(licence.id);
        // One that is lapsing may have had its key given to another.
        if held.transmitter(proposed.key).is_some_and(|current| current != proposed) {
            site.details.key = None;
        }
        site.counted_until = last_day;
        site.settled_until = licence.confirmed_by_acma.then_some(held.grant.expires);
        let number = held.grant.number.clone();
        site.details.term =
            Some(SiteTerm { number, starts, expires: held.grant.expires, cases: cases.clone() });
        site
    }))
}

fn rows(sites: impl Iterator<Item = Site>) -> Vec<SiteRow> {
    let rows = (1..).zip(sites).map(|(position, site)| SiteRow {
        reference: site.subject.to_string(),
        position,
        name: site.name,
        latitude: site.position.latitude,
        longitude: site.position.longitude,
        low_millihertz: site.channel.low,
        high_millihertz: site.channel.high,
        settled_until: site.settled_until.map(date_text).unwrap_or_default(),
        counted_until: site.counted_until.map(date_text),
        licence_id: site.licence.map(|id| id.0),
        details: serde_json::to_string(&site.details).ok(),
    });
    rows.collect()
}

impl SiteRow {
    pub(super) fn read(self) -> Result<Site> {
        let details = serde_json::from_str(&self.details.unwrap_or_default())
            .with_context(|| format!("a site of {} cannot be read. Run quietzone rebuild", self.reference))?;
        Ok(Site {
            subject: Subject::parse(&self.reference).context("unknown subject")?,
            name: self.name,
            position: Position::new(self.latitude, self.longitude),
            channel: Channel { low: self.low_millihertz, high: self.high_millihertz },
            licence: self.licence_id.map(LicenceId),
            counted_until: self.counted_until.and_then(|date| date.parse().ok()),
            settled_until: self.settled_until.parse().ok(),
            details,
        })
    }
}

#[diesel::dsl::auto_type(no_type_alias)]
pub(super) fn on_channel(channel: Channel) -> _ {
    let low: i64 = channel.low;
    let high: i64 = channel.high;
    sites::low_millihertz.lt(high).and(sites::high_millihertz.gt(low))
}

#[diesel::dsl::auto_type(no_type_alias)]
pub(super) fn within(bounds: Bounds) -> _ {
    let south: f64 = bounds.south;
    let north: f64 = bounds.north;
    let west: f64 = bounds.west;
    let east: f64 = bounds.east;
    sites::latitude.between(south, north).and(sites::longitude.between(west, east))
}

/// For a search of licences: the ids of those with an emission on `channel`.
#[diesel::dsl::auto_type(no_type_alias)]
pub(super) fn licences_on(channel: Channel) -> _ {
    let low: i64 = channel.low;
    let high: i64 = channel.high;
    let pattern: &'static str = "licence-%";
    sites::table
        .filter(sites::low_millihertz.lt(high).and(sites::high_millihertz.gt(low)))
        .filter(sites::reference.like(pattern))
        .select(sites::licence_id.assume_not_null())
}

impl Db {
    /// Each subject's, in their order. The caller answers for who may see them.
    pub fn sites_of(&mut self, subjects: impl Iterator<Item = Subject>) -> Result<SitesOf> {
        let mut names: Vec<String> = subjects.map(|subject| subject.to_string()).collect();
        names.sort();
        names.dedup();
        let mut by_subject: HashMap<String, Vec<Site>> = HashMap::new();
        for names in names.chunks(NAMES_PER_QUERY) {
            let query = sites::table.filter(sites::reference.eq_any(names));
            let query = query.order((sites::reference, sites::position));
            for row in directly!(self, |sql| query.load::<SiteRow>(sql))? {
                by_subject.entry(row.reference.clone()).or_default().push(row.read()?);
            }
        }
        Ok(SitesOf(by_subject))
    }

    /// The sites of cases with an exception that `person` may see. Closed ones count, as precedents.
    pub fn exceptions_within(&mut self, person: &Person, bounds: Bounds) -> Result<Vec<(Listing, Position)>> {
        let rows: Vec<(ListingRow, f64, f64)> = sites::table
            .inner_join(listings::table.on(listings::reference.eq(sites::reference)))
            .filter(listings::viewer.eq_any(viewer_keys(person)).and(listings::has_exception))
            .filter(within(bounds))
            .select((listings::all_columns, sites::latitude, sites::longitude))
            .load(self.sql())?;
        rows.into_iter().map(|(case, south, east)| Ok((case.read()?, Position::new(south, east)))).collect()
    }
}

/// The sites of several cases or licences.
pub struct SitesOf(HashMap<String, Vec<Site>>);

impl SitesOf {
    pub fn get(&self, subject: &Subject) -> &[Site] {
        self.0.get(&subject.to_string()).map_or(&[], Vec::as_slice)
    }

    /// The latest result of a licensed transmitter as it now is, from the cases of its licence.
    /// An agreed method outlasts a renewal that changed nothing.
    pub fn result_of(&self, licensed: &Site) -> Option<SiteResult> {
        let cases = licensed.details.term.iter().flat_map(|term| &term.cases);
        let assessed = cases.flat_map(|case| self.get(&Subject::Case(case.clone()))).filter(|site| {
            site.position == licensed.position
                && site.channel == licensed.channel
                && site.details.emitter == licensed.details.emitter
        });
        assessed.filter_map(|site| site.details.result).max_by_key(|result| result.agreed_loss.is_some())
    }
}

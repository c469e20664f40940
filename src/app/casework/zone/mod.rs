//! What is in the zone: licences, open cases and ACMA's register, with each transmitter once.
//! The map, a case's neighbours, the spectrum and advice all ask here.

mod counting;
mod levels;
mod mention;
mod spectrum;

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use chrono::NaiveDate;

pub(super) use levels::centre_margins;
pub use levels::{Level, PathLosses};
pub use mention::{Mention, Source};
pub use spectrum::{Counted, Spectrum, spectrum};

use crate::app::{App, AppResult};
use crate::engine::geo::Position;
use crate::engine::units::Megahertz;
use crate::store::{Db, Extent, LicenceFilter, Subject, Window};
use crate::workflow::case::Reference;
use crate::workflow::{LicenceId, Person, Role};
use mention::same_number;

/// One transmitter, as each record that counts has it: its licence first, and ACMA's register last.
#[derive(Clone, Debug)]
pub struct InZone(Vec<Mention>);

impl InZone {
    pub fn mentions(&self) -> &[Mention] {
        &self.0
    }

    /// There is always one.
    pub fn first(&self) -> &Mention {
        &self.0[0]
    }

    pub fn is_in(&self, case: &Reference) -> bool {
        self.0.iter().any(|mention| matches!(&mention.subject, Some(Subject::Case(own)) if own == case))
    }

    fn keeping(mut self, is_wanted: impl Fn(&Mention) -> bool) -> Option<Self> {
        self.0.retain(is_wanted);
        (!self.0.is_empty()).then_some(self)
    }
}

/// Whom the zone is counted for.
#[derive(Clone, Copy)]
enum Sight<'a> {
    Of(&'a Person),
    /// The same, but MRO staff's sums also hold the licences that they may not see, with nothing to name them by.
    ForSums(&'a Person),
    /// Whatever is licensed or agreed, whoever holds it.
    Settled,
}

struct Census {
    transmitters: Vec<InZone>,
    /// Left out, though they may have been renewed since the register was imported.
    expired_in_register: usize,
}

/// The transmitters that `person` may see, each with its mentions that lie in `extent`.
pub fn in_zone(app: &App, person: &Person, extent: Extent) -> AppResult<Vec<InZone>> {
    Ok(census(app, Sight::Of(person), extent)?.transmitters)
}

/// A frequency that is licensed or agreed. It names no holder, so anyone may be told of it.
pub(super) struct Settled {
    pub position: Position,
    pub frequency: Megahertz,
    pub is_registered: bool,
}

pub(super) fn settled(app: &App, extent: Extent) -> Result<Vec<Settled>> {
    let transmitters = census(app, Sight::Settled, extent)?.transmitters;
    let settled = transmitters.iter().flat_map(InZone::mentions).map(|mention| Settled {
        position: mention.position,
        frequency: mention.frequency(),
        is_registered: mention.source == Source::Register,
    });
    Ok(settled.collect())
}

fn census(app: &App, sight: Sight, extent: Extent) -> Result<Census> {
    let today = app.today().date;
    let mentions = app.store.snapshot(|db| {
        let mut mentions = recorded(db, sight, extent, today)?;
        if extent.with_register {
            mentions.extend(registered(db, extent, &mentions)?);
        }
        Ok(mentions)
    })?;
    let is_inside =
        |mention: &Mention| mention.channel.overlaps(extent.channel) && extent.bounds.holds(mention.position);
    let mut census = Census { transmitters: Vec::new(), expired_in_register: 0 };
    for mentions in counting::each_once(mentions, today) {
        let Some(transmitter) = InZone(mentions).keeping(is_inside) else { continue };
        let is_only_registered = transmitter.first().source == Source::Register;
        match transmitter.keeping(|mention| mention.counts(today)) {
            Some(transmitter) => census.transmitters.push(transmitter),
            None => census.expired_in_register += usize::from(is_only_registered),
        }
    }
    Ok(census)
}

/// What this site's own licences and open cases say. Nothing that is hidden from the person is among them, so a
/// private draft can neither hide a transmitter nor add one.
fn recorded(db: &mut Db, sight: Sight, extent: Extent, today: NaiveDate) -> Result<Vec<Mention>> {
    let (person, counts_unseen) = match sight {
        Sight::Of(person) => (Some(person), false),
        Sight::ForSums(person) => (Some(person), person.role == Role::Mro),
        Sight::Settled => (None, true),
    };
    let mut licensed = db.licence_sites()?;
    let proposed = db.open_case_sites(person, extent, today)?;
    let numbers = licensed
        .iter()
        .filter_map(|site| Some((site.licence?.0, site.details.term.as_ref()?.number.clone())));
    let numbers: HashMap<i64, String> = numbers.collect();

    let (mut seen_licences, mut seen_cases) = (HashMap::new(), HashMap::new());
    if let Some(person) = person {
        let listings = db.licences(person, &LicenceFilter::default(), today, Window::ALL)?;
        seen_licences.extend(listings.into_iter().map(|listing| (listing.id.0, listing)));
        let mut cases: Vec<&Reference> =
            licensed.iter().chain(&proposed).filter_map(mention::case_of).collect();
        cases.sort();
        cases.dedup();
        seen_cases = db.seen_cases(person, &cases)?;
    }
    let listing = |id: Option<LicenceId>| seen_licences.get(&id?.0);
    licensed
        .retain(|site| listing(site.licence).is_some() || (counts_unseen && site.settled_until.is_some()));
    let behind = db.sites_behind(licensed.iter().filter(|site| site.channel.overlaps(extent.channel)))?;

    let mentions = licensed.into_iter().chain(proposed).map(|site| {
        let result = site.details.result.or_else(|| behind.result_of(&site));
        let number = site.licence.and_then(|id| numbers.get(&id.0));
        let case = mention::case_of(&site).and_then(|case| seen_cases.get(case.as_str()));
        let licence = listing(site.licence);
        Mention::of_site(site, number.map(String::as_str), licence, case, result)
    });
    Ok(mentions.collect())
}

/// A licence that is also recorded here comes whole, so that it is matched in the same way whatever the `extent`.
fn registered(db: &mut Db, extent: Extent, recorded: &[Mention]) -> Result<Vec<Mention>> {
    let known: HashSet<&str> = recorded.iter().filter_map(|mention| mention.family.as_deref()).collect();
    let (shared, alone): (Vec<_>, Vec<_>) = db
        .registrations_in(extent)?
        .into_iter()
        .partition(|row| known.contains(same_number(&row.transmitter.licence).as_str()));
    let mut numbers: Vec<&str> = shared.iter().map(|row| row.transmitter.licence.as_str()).collect();
    numbers.sort_unstable();
    numbers.dedup();
    Ok(db.registrations_of(&numbers)?.into_iter().chain(alone).map(Mention::of_registration).collect())
}

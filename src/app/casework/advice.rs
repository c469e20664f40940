//! Searching for ways to comply, and making one of them the next revision.

use anyhow::{Context, Result};

use super::cases::act_with;
use super::zone::{self, Settled};
use super::{
    Actor, DraftChange, Parser, complete_transmitters, edit_draft, fingerprint, freeze, settle, view_case,
};
use crate::app::{App, AppResult, Failure, quotas};
use crate::engine::assessment::{
    self, Channel, Entry, Field, Network, Progress, SuggestionKind, Transmitter, assess_all,
};
use crate::engine::geo::Bounds;
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::Megahertz;
use crate::intake::network::replace_with_site;
use crate::output::text::advice::{describe, offered};
use crate::output::text::case::found::NEARBY;
use crate::output::text::case::timeline::timeline;
use crate::store::{Extent, Job};
use crate::workflow::case::{Action, Case, Measure, Reference, ensure_assessed_as_typed};
use crate::workflow::case::{Found, InUse};
use crate::workflow::quota::Charge;
use crate::workflow::{Person, Proposed, Side, Text};

/// A radio can be retuned by about this share of its frequency.
const TUNING_RANGE: f64 = 0.1;
const MOST_FREQUENCIES: usize = 6;

/// Asking twice queues one search.
pub fn request_search(
    app: &App,
    person: &Person,
    reference: &Reference,
    revision: usize,
    transmitter: usize,
) -> AppResult<()> {
    let (case, _) = view_case(app, person, reference)?;
    let finding =
        case.revision(revision).and_then(|revision| revision.assessed()?.results.findings.get(transmitter));
    finding.filter(|finding| finding.needs_advice()).ok_or(Failure::NotFound)?;
    let job = Job::Search { case: reference.clone(), revision, transmitter };
    app.write(|db| {
        if db.job_progress(&job)?.is_none() && db.search(reference, revision, transmitter)?.is_none() {
            quotas::admit(app, db, person, Charge::Storage, 0)?;
            db.enqueue_for(person, &job, 1)?;
        }
        Ok(())
    })
}

/// How far a search has got, in per cent. `None` unless one is waiting or running.
pub fn search_progress(
    app: &App,
    person: &Person,
    case: &Case,
    revision: usize,
    transmitter: usize,
) -> AppResult<Option<i64>> {
    case.side_of(person).ok_or(Failure::NotFound)?;
    let job = Job::Search { case: case.reference.clone(), revision, transmitter };
    Ok(app.store.db()?.job_progress(&job)?)
}

/// `None` until a search has ended.
pub fn search_result(
    app: &App,
    person: &Person,
    case: &Case,
    revision: usize,
    transmitter: usize,
) -> AppResult<Option<Found>> {
    case.side_of(person).ok_or(Failure::NotFound)?;
    Ok(app.store.db()?.search(&case.reference, revision, transmitter)?)
}

/// On the terrain and under the edition of the result that it advises on.
pub fn search(
    app: &App,
    reference: &Reference,
    number: usize,
    index: usize,
    progress: &Progress,
) -> Result<()> {
    let case = app.store.db()?.case(reference)?.context("the case does not exist")?;
    let revision = case.revision(number).context("the revision does not exist")?;
    let results = &revision.assessed().context("the revision is not assessed")?.results;
    let (proposed, finding) =
        revision.proposed().get(index).zip(results.findings.get(index)).context("no such transmitter")?;
    let terrain =
        app.terrain_with(&results.terrain.as_ref().context("the result used no terrain")?.checksum)?;
    let tied = Network::with_far_ends(&revision.transmitters());
    let searched = assessment::search(&tied[index], finding, &results.edition, &terrain, progress);
    let search = Found { searched, in_use: in_use(app, &proposed.transmitter, &results.edition, &terrain)? };
    app.store.write(|db| db.add_search(reference, number, index, &search))
}

fn in_use(app: &App, transmitter: &Transmitter, edition: &Edition, terrain: &Terrain) -> Result<Vec<InUse>> {
    let tuned = transmitter.frequency;
    let bounds = Bounds::around(transmitter.position, NEARBY);
    let low = Megahertz(tuned.0 * (1.0 - TUNING_RANGE));
    let high = Megahertz(tuned.0 * (1.0 + TUNING_RANGE));
    let mut others =
        zone::settled(app, Extent { channel: Channel::between(low, high), bounds, ..Extent::ALL })?;
    others.retain(|other| {
        (low..=high).contains(&other.frequency)
            && other.frequency.millihertz() != tuned.millihertz()
            && transmitter.position.path_to(other.position).length <= NEARBY
    });
    others.sort_by_key(|other| {
        let millihertz = other.frequency.millihertz();
        ((millihertz - tuned.millihertz()).abs(), millihertz, other.is_registered)
    });
    others.dedup_by_key(|other| other.frequency.millihertz());
    others.truncate(MOST_FREQUENCIES);

    let retune = |other: &Settled| Transmitter {
        frequency: other.frequency,
        unit_assumed: false,
        ..transmitter.clone()
    };
    let retuned: Vec<Transmitter> = others.iter().map(retune).collect();
    let (results, _) = assess_all(&retuned, edition, Some(terrain), &Progress::default());
    let assessed = others.into_iter().zip(&results.findings).filter_map(|(other, finding)| {
        Some(InUse {
            frequency: other.frequency,
            verdict: finding.verdict()?,
            centre_margin: finding.centre()?.margin,
            area_margin: finding.area()?.margin,
            registered: other.is_registered,
        })
    });
    Ok(assessed.collect())
}

struct Advised {
    /// The transmitter that the advice is for.
    proposed: Proposed,
    /// Its entry once the advice is taken.
    entry: Entry,
    measures: Vec<Measure>,
}

/// Finds the advice that reads `wording`.
fn advised(app: &App, case: &Case, index: usize, wording: &str) -> AppResult<Advised> {
    let (revision, assessed) = case.current().zip(case.assessed()).ok_or(Failure::NotFound)?;
    let (proposed, finding) =
        revision.proposed().get(index).zip(assessed.results.findings.get(index)).ok_or(Failure::NotFound)?;
    let search = app.store.db()?.search(&case.reference, revision.number, index)?;
    let suggested = offered(finding, search.as_ref().map(|search| &search.searched))
        .into_iter()
        .find(|suggestion| describe(suggestion) == wording);
    let retuned = search.iter().flat_map(|search| &search.in_use).find(|in_use| in_use.describe() == wording);
    let (entry, measures) = match (suggested, retuned) {
        (Some(way), _) => {
            (way.applied_to(&proposed.entry), way.measures().map(|own| measure_of(own.into())).collect())
        }
        (_, Some(in_use)) => {
            let mut entry = proposed.entry.clone();
            entry.set(Field::FrequencyMhz, &in_use.frequency.to_string());
            (entry, vec![Measure::FrequencyInUse])
        }
        _ => return Err(Failure::blocked("That advice is not for the current revision.")),
    };
    Ok(Advised { proposed: proposed.clone(), entry, measures })
}

/// Makes the advice that reads `wording` the next revision, with its measure filled in.
pub fn take_advice(
    app: &App,
    actor: Actor,
    reference: &Reference,
    index: usize,
    wording: &str,
) -> AppResult<()> {
    act_with(app, actor, view_case(app, actor.person, reference)?.0, |case| {
        actor.ensure_fresh(timeline(case, Some(Side::Applicant)))?;
        ensure_assessed_as_typed(case)?;
        let Advised { proposed, entry, mut measures } = advised(app, case, index, wording)?;
        let note = Text::new(&format!("{}: {wording}", proposed.transmitter.name));
        let (before, mut draft) = (&case.draft, case.draft.clone());
        let parser = Parser::for_case(app, case)?;
        let (entries, spare) = draft.network_mut();
        replace_with_site(entries, spare, (proposed.key, entry), |(key, entry)| {
            parser.parse(*key, entry).ok()
        });
        settle(before, &mut draft, &parser, app.relief().as_deref());
        case.draft = draft;
        // A Yagi with more gain can raise the EIRP by more than the cut lowers it, which is then no cut in power.
        if measures.len() > 1 {
            measures = case.measures_shown_by(&complete_transmitters(app, case)?);
        }
        Ok(Action::AddRevision(freeze(app, case, &fingerprint(&case.draft), measures, note)?))
    })
}

/// Puts the advice in the working copy, to be assessed with other changes.
pub fn draft_advice(
    app: &App,
    actor: Actor,
    reference: &Reference,
    index: usize,
    wording: &str,
) -> AppResult<()> {
    let (case, _) = view_case(app, actor.person, reference)?;
    actor.ensure_fresh(timeline(&case, Some(Side::Applicant)))?;
    let Advised { proposed, entry, .. } = advised(app, &case, index, wording)?;
    let was = &fingerprint(&proposed.entry);
    edit_draft(app, actor, reference, DraftChange::ReplaceWithSite { key: proposed.key, was, entry })
}

fn measure_of(kind: SuggestionKind) -> Measure {
    match kind {
        SuggestionKind::Power => Measure::Power,
        SuggestionKind::Height => Measure::Height,
        SuggestionKind::Azimuth | SuggestionKind::Directional => Measure::Antenna,
        SuggestionKind::Notch => Measure::Notch,
        SuggestionKind::Site => Measure::Relocation,
    }
}

//! Searching for ways to comply, and making one of them the next revision.

use anyhow::{Context, Result};

use super::cases::act_with;
use super::{Actor, DraftChange, edit_draft, fingerprint, freeze, view_case};
use crate::app::{App, AppResult, Failure};
use crate::engine::assessment::{
    self, Entry, Field, Progress, SuggestionKind, Transmitter, assess_all, suggestions,
};
use crate::engine::geo::Bounds;
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::Megahertz;
use crate::output::text::advice::describe;
use crate::output::text::case::found::NEARBY;
use crate::output::text::case::timeline::timeline;
use crate::store::Job;
use crate::workflow::case::{Action, Case, Measure, Reference, ensure_assessed_as_typed};
use crate::workflow::case::{Found, InUse};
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
            db.enqueue(&job)?;
        }
        Ok(())
    })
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
    let searched = assessment::search(&proposed.transmitter, finding, &results.edition, &terrain, progress);
    let found = Found { searched, in_use: in_use(app, &proposed.transmitter, &results.edition, &terrain)? };
    app.store.write(|db| db.add_search(reference, number, index, &found))
}

fn in_use(app: &App, transmitter: &Transmitter, edition: &Edition, terrain: &Terrain) -> Result<Vec<InUse>> {
    let (own, bounds) = (transmitter.frequency, Bounds::around(transmitter.position, NEARBY));
    let (low, high) = (Megahertz(own.0 * (1.0 - TUNING_RANGE)), Megahertz(own.0 * (1.0 + TUNING_RANGE)));
    let mut db = app.store.db()?;
    let registered =
        db.register_near(bounds, low, high)?.into_iter().map(|other| (other.position, other.frequency, true));
    let settled = db
        .settled_within(bounds, app.today().date)?
        .into_iter()
        .map(|(position, frequency)| (position, frequency, false));
    drop(db);
    let mut others: Vec<_> = settled
        .chain(registered)
        .filter(|(position, frequency, _)| {
            (low..=high).contains(frequency)
                && frequency.millihertz() != own.millihertz()
                && transmitter.position.path_to(*position).length <= NEARBY
        })
        .collect();
    others.sort_by_key(|(_, frequency, _)| {
        ((frequency.millihertz() - own.millihertz()).abs(), frequency.millihertz())
    });
    others.dedup_by_key(|(_, frequency, _)| frequency.millihertz());
    others.truncate(MOST_FREQUENCIES);

    let retuned: Vec<Transmitter> = others
        .iter()
        .map(|(_, frequency, _)| Transmitter {
            frequency: *frequency,
            unit_assumed: false,
            ..transmitter.clone()
        })
        .collect();
    let (results, _) = assess_all(&retuned, edition, Some(terrain), &Progress::default());
    let assessed =
        others.into_iter().zip(&results.findings).filter_map(|((_, frequency, registered), finding)| {
            Some(InUse {
                frequency,
                verdict: finding.verdict()?,
                centre_margin: finding.centre()?.margin,
                area_margin: finding.area()?.margin,
                registered,
            })
        });
    Ok(assessed.collect())
}

/// The transmitter that the advice which reads `wording` is for, its entry once that is taken, and the measure.
fn advised(app: &App, case: &Case, index: usize, wording: &str) -> AppResult<(Proposed, Entry, Measure)> {
    let (revision, assessed) = case.current().zip(case.assessed()).ok_or(Failure::NotFound)?;
    let (proposed, finding) =
        revision.proposed().get(index).zip(assessed.results.findings.get(index)).ok_or(Failure::NotFound)?;
    let found = app.store.db()?.search(&case.reference, revision.number, index)?;
    let suggested = suggestions(finding, found.as_ref().map(|found| &found.searched))
        .into_iter()
        .find(|own| describe(own) == wording);
    let retuned = found.iter().flat_map(|found| &found.in_use).find(|own| own.describe() == wording);
    let (entry, measure) = match (suggested, retuned) {
        (Some(suggestion), _) => (suggestion.applied_to(&proposed.entry), measure_of(suggestion.kind)),
        (_, Some(in_use)) => {
            let mut entry = proposed.entry.clone();
            entry.set(Field::FrequencyMhz, &in_use.frequency.to_string());
            (entry, Measure::FrequencyInUse)
        }
        _ => return Err(Failure::blocked("That advice is not for the current revision.")),
    };
    Ok((proposed.clone(), entry, measure))
}

/// Makes the advice that reads `wording` the next revision, with its measure filled in.
pub fn take_advice(
    app: &App,
    actor: Actor,
    reference: &Reference,
    index: usize,
    wording: &str,
) -> AppResult<()> {
    act_with(app, actor, reference, |case| {
        actor.ensure_fresh(timeline(case, Some(Side::Applicant)))?;
        ensure_assessed_as_typed(case)?;
        let (proposed, entry, measure) = advised(app, case, index, wording)?;
        let note = Text::new(&format!("{}: {wording}", proposed.transmitter.name));
        case.draft.replace(proposed.key, entry);
        Ok(Action::AddRevision(freeze(app, case, &fingerprint(&case.draft), vec![measure], note)?))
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
    let (proposed, entry, _) = advised(app, &case, index, wording)?;
    let was = &fingerprint(&proposed.entry);
    edit_draft(app, actor, reference, DraftChange::Replace { key: proposed.key, was, entry })
}

fn measure_of(kind: SuggestionKind) -> Measure {
    match kind {
        SuggestionKind::Power => Measure::Power,
        SuggestionKind::Height => Measure::Height,
        SuggestionKind::Azimuth => Measure::Antenna,
        SuggestionKind::Notch => Measure::Notch,
        SuggestionKind::Site => Measure::Relocation,
    }
}

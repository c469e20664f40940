//! Assesses a frozen revision, and records the result with its report.

use anyhow::{Context, Result};

use super::issuing::{self, Issued};
use super::{automatic, notify};
use crate::app::{App, AppResult, Failure};
use crate::engine::assessment::{
    Change, Finding, Goal, Plots, Progress, Results, Transmitter, Workbench, assess_all, compare,
};
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::output::text::letters::News;
use crate::store::{Job, Lane, checksum, plots_file};
use crate::workflow::case::*;
use crate::workflow::{Person, Proposed};

/// Someone waits for these on a page.
const MOST_TRIED: usize = 10;

pub struct AssessmentProgress {
    pub percent: i64,
    /// Another assessment must finish first.
    pub is_waiting: bool,
}

pub fn assessment_progress(
    app: &App,
    person: &Person,
    case: &Case,
    revision: usize,
) -> AppResult<AssessmentProgress> {
    case.side_of(person).ok_or(Failure::NotFound)?;
    let mut db = app.store.db()?;
    let job = db.queued(&Job::Assess { case: case.reference.clone(), revision })?;
    let is_unstarted = job.as_ref().is_some_and(|job| job.attempts == 0);
    let all = db.count_jobs(Lane::Assessment, false)? + db.count_jobs(Lane::LongAssessment, false)?;
    Ok(AssessmentProgress { percent: job.map_or(0, |job| job.percent), is_waiting: is_unstarted && all > 1 })
}

/// Does nothing if the revision has its result, so it is safe to run twice.
pub fn assess(app: &App, reference: &Reference, number: usize, progress: &Progress) -> Result<()> {
    let load = || app.store.db()?.case(reference)?.context("the case does not exist");
    let case = load()?;
    let revision = case.revision(number).context("the revision does not exist")?;
    if revision.result.is_some() {
        return Ok(());
    }
    let terrain = app.terrain()?;
    let renewed = if case.opened_as == Kind::Renewal { case.basis.as_ref() } else { None };
    let changes = renewed.map(|basis| changes(basis, revision, terrain.as_deref())).unwrap_or_default();
    // MS 32 §4.7: a later edition never counts against a renewal, but it does govern a variation.
    let edition = match renewed {
        Some(basis) if !changes.iter().any(|change| change.is_increase()) => &basis.held.edition,
        Some(_) | None => &revision.frozen.what.edition,
    };
    let (results, plots) = assess_changed(app, &case, revision, edition, terrain.as_deref(), progress)?;
    let as_licensed = as_licensed(&case, revision, edition, terrain.as_deref());

    let stored_plots = plots.iter().map(plots_file).collect::<Result<Vec<_>>>()?;
    let kinds = if results.any_assessed() { &[DocumentKind::AssessmentReport][..] } else { &[] };
    let assessed = Assessed {
        revision: number,
        results,
        changes,
        as_licensed,
        plots: stored_plots.iter().map(|plot| checksum(plot)).collect(),
    };
    loop {
        let before = load()?;
        if before.revision(number).is_some_and(|revision| revision.result.is_some()) {
            return Ok(());
        }
        let mut after = before.clone();
        after.apply(automatic(app, Event::Assessed(Box::new(assessed.clone()))));
        let Issued(documents) = issuing::issue(app, &mut after, kinds, Some((number, &plots)))?;
        let stored = app.write(|db| {
            if !db.is_unchanged(&before)? {
                return Ok(false);
            }
            stored_plots.iter().chain(&documents).try_for_each(|content| db.add_file(content))?;
            db.save_change(&before, &after)?;
            notify::of_result(db, &before, &after, &News::of_result(&after, &assessed), app.today().date)
                .map(|()| true)
        })?;
        if stored {
            return Ok(());
        }
    }
}

/// A transmitter that an earlier revision has assessed, on this terrain and under this edition, keeps its result.
fn assess_changed(
    app: &App,
    case: &Case,
    revision: &Revision,
    edition: &Edition,
    terrain: Option<&Terrain>,
    progress: &Progress,
) -> Result<(Results, Vec<Plots>)> {
    let transmitters = revision.transmitters();
    let earlier = |own: &Transmitter| case.result_for(own, edition, terrain.map(Terrain::description));
    let changed: Vec<Transmitter> =
        transmitters.iter().filter(|own| earlier(own).is_none()).cloned().collect();
    let (fresh, fresh_plots) = assess_all(&changed, edition, terrain, progress);
    let mut fresh = fresh.findings.into_iter().zip(fresh_plots);
    let workbench = Workbench::default();
    let planner = workbench.planner(Goal::USUAL, edition, terrain, true);
    let mut assessed = Vec::new();
    for transmitter in &transmitters {
        let (mut finding, plots) = match earlier(transmitter) {
            Some((old, index)) => (old.results.findings[index].clone(), super::plots(app, old, index)?),
            None => fresh.next().context("a transmitter was not assessed")?,
        };
        if finding.advice().is_some_and(|advice| advice.headroom.0 < Goal::USUAL.margin.0) {
            planner.aim(transmitter, &mut finding);
        }
        assessed.push((finding, plots));
    }
    let (findings, plots) = assessed.into_iter().unzip();
    Ok((Results::new(findings, edition, terrain), plots))
}

/// The licensed transmitters that the revision changes or removes, on the same terrain and under the same edition.
fn as_licensed(
    case: &Case,
    revision: &Revision,
    edition: &Edition,
    terrain: Option<&Terrain>,
) -> Vec<(u32, Finding)> {
    let licensed = case.basis.iter().flat_map(|basis| &basis.held.transmitters);
    assess_keyed(licensed.filter(|old| !is_among(old, revision.proposed())), edition, terrain)
}

fn is_among(proposed: &Proposed, others: &[Proposed]) -> bool {
    others.iter().any(|other| other.key == proposed.key && other.transmitter.is_like(&proposed.transmitter))
}

fn assess_keyed<'a>(
    proposed: impl Iterator<Item = &'a Proposed>,
    edition: &Edition,
    terrain: Option<&Terrain>,
) -> Vec<(u32, Finding)> {
    let (keys, transmitters): (Vec<u32>, Vec<_>) =
        proposed.map(|one| (one.key, one.transmitter.clone())).unzip();
    let (results, _) = assess_all(&transmitters, edition, terrain, &Progress::default());
    keys.into_iter().zip(results.findings).collect()
}

/// By key, the results of the first few of `proposed` that differ from the current revision. Nothing is stored.
pub fn try_changes(
    app: &App,
    person: &Person,
    case: &Case,
    proposed: &[Proposed],
) -> AppResult<Vec<(u32, Finding)>> {
    case.side_of(person).ok_or(Failure::NotFound)?;
    let current = case.current().map_or(&[][..], Revision::proposed);
    let changed = proposed.iter().filter(|new| !is_among(new, current)).take(MOST_TRIED);
    Ok(assess_keyed(changed, case.edition_for_draft(app.edition()), app.terrain()?.as_deref()))
}

fn changes(basis: &Basis, revision: &Revision, terrain: Option<&Terrain>) -> Vec<Change> {
    let compared = revision.proposed().iter().map(|new| {
        let old = basis.held.transmitter(new.key).map(|old| &old.transmitter);
        compare(old, &new.transmitter, &basis.held.edition, terrain)
    });
    compared.collect()
}

/// Hands the case back to the applicant, so that a job that keeps failing blocks nothing.
pub fn record_failed_assessment(app: &App, reference: &Reference, number: usize) -> Result<()> {
    app.write(|db| {
        let running = |case: &Case| case.revision(number).is_some_and(Revision::is_running);
        let Some(before) = db.case(reference)?.filter(running) else { return Ok(()) };
        let mut after = before.clone();
        after.apply(automatic(app, Event::AssessmentFailed { revision: number }));
        db.save_case(&after)?;
        let headline = format!("The assessment of revision {number} failed");
        notify::of_result(
            db,
            &before,
            &after,
            &News { sentence: format!("{headline}."), headline },
            app.today().date,
        )
    })
}

//! Assesses a frozen revision, and records the result with its report.

use anyhow::{Context, Result};

use super::issuing::{self, Issued};
use super::{by_service, notify};
use crate::app::App;
use crate::engine::assessment::{Change, Progress, assess_all, compare};
use crate::engine::terrain::Terrain;
use crate::output::text::letters::News;
use crate::store::{checksum, plots_file};
use crate::workflow::case::*;

/// Does nothing if the revision has its result, so it is safe to run twice.
pub fn assess(app: &App, reference: &Reference, number: usize, progress: &Progress) -> Result<()> {
    let load = || app.store.db()?.case(reference)?.context("the case does not exist");
    let case = load()?;
    let revision = case.revision(number).context("the revision does not exist")?;
    if revision.result.is_some() {
        return Ok(());
    }
    let terrain = app.terrain()?;
    let renewed = case.basis.as_ref().filter(|_| case.opened_as == Kind::Renewal);
    let changes = renewed.map(|basis| changes(basis, revision, terrain.as_deref())).unwrap_or_default();
    // MS 32 §4.7: a later edition never counts against a renewal, but it does govern a variation.
    let original = renewed.filter(|_| !changes.iter().any(|change| change.is_increase()));
    let edition = original.map_or(&revision.frozen.what.edition, |basis| &basis.held.edition);
    let (results, plots) = assess_all(&revision.transmitters(), edition, terrain.as_deref(), progress);

    let stored_plots = plots.iter().map(plots_file).collect::<Result<Vec<_>>>()?;
    let kinds = if results.any_assessed() { &[DocumentKind::AssessmentReport][..] } else { &[] };
    let assessed = Assessed {
        revision: number,
        results,
        changes,
        plots: stored_plots.iter().map(|plot| checksum(plot)).collect(),
    };
    loop {
        let before = load()?;
        if before.revision(number).is_some_and(|revision| revision.result.is_some()) {
            return Ok(());
        }
        let mut after = before.clone();
        after.apply(by_service(app, Event::Assessed(Box::new(assessed.clone()))));
        let Issued(documents) = issuing::issue(app, &mut after, kinds, Some((number, &plots)), None)?;
        let stored = app.write(|db| {
            if !db.is_unchanged(&before)? {
                return Ok(false);
            }
            stored_plots.iter().chain(&documents).try_for_each(|content| db.add_file(content))?;
            db.save_case(&after)?;
            notify::of_result(db, &before, &after, &News::of_result(&assessed)).map(|()| true)
        })?;
        if stored {
            return Ok(());
        }
    }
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
        after.apply(by_service(app, Event::AssessmentFailed { revision: number }));
        db.save_case(&after)?;
        let headline = format!("The assessment of revision {number} failed");
        notify::of_result(db, &before, &after, &News { sentence: format!("{headline}."), headline })
    })
}

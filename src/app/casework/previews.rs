//! Drafts of a case's documents. A large pack is drawn in a job, and kept for a while for whoever asks next.

use std::io::Write;

use anyhow::{Context, Result};

use super::visibility::case_as_it_stands;
use super::{fingerprint, issuing};
use crate::app::spool::Spool;
use crate::app::{App, AppResult, Failure};
use crate::store::Job;
use crate::workflow::Person;
use crate::workflow::case::{Case, DocumentKind, Reference};

const PACK: DocumentKind = DocumentKind::SubmissionPack;

pub enum Preview {
    Ready(Spool),
    Preparing,
    /// Its job has given up.
    Failed,
}

/// A document as it would stand now, marked as a draft. A job that has failed is tried again, unless the person
/// `is_waiting` on it.
pub fn preview(
    app: &App,
    person: &Person,
    case: &Case,
    kind: DocumentKind,
    is_waiting: bool,
) -> AppResult<Preview> {
    if case.side_of(person).is_none() || !case.previews().contains(&kind) {
        return Err(Failure::NotFound);
    }
    if kind != PACK || !issuing::is_large(case, kind) {
        return Ok(Preview::Ready(issuing::draft(app, case, kind)?.into()));
    }
    // Read before the pack, so that a job which ends in between is not missed by both.
    let job = Job::Pack { case: case.reference.clone() };
    let has_failed = app.store.db()?.queued(&job)?.map(|queued| queued.failed);
    if let Some(pack) = prepared(app, case)? {
        return Ok(Preview::Ready(pack));
    }
    match has_failed {
        Some(true) if is_waiting => return Ok(Preview::Failed),
        Some(false) => {}
        Some(true) | None => app.write(|db| match db.queued(&job)? {
            Some(queued) => db.retry_jobs(Some(queued.id)),
            None => db.enqueue_for(person, &job, 1),
        })?,
    }
    Ok(Preview::Preparing)
}

fn prepared(app: &App, case: &Case) -> Result<Option<Spool>> {
    let state = state(app, case)?;
    // One moment, so that a newer draft cannot take its place half way.
    app.store.snapshot(|db| {
        let pieces = db.prepared_pieces(&case.reference, &state)?;
        let copy = |file: &mut std::fs::File| {
            (0..pieces).try_for_each(|index| Ok(file.write_all(&db.prepared_piece(&case.reference, index)?)?))
        };
        (pieces > 0).then(|| Spool::written(&app.settings.data_dir, copy)).transpose()
    })
}

/// Stands for all that a draft pack is drawn from. It holds only what every side sees, so one draft serves them
/// all, and a side's internal note does not give itself away by causing another.
fn state(app: &App, case: &Case) -> Result<String> {
    let revision = case.current().context("no revision")?;
    let searches = app.store.db()?.searches(&case.reference, revision.number, revision.proposed().len())?;
    let terrain = app.relief().map(|terrain| terrain.description().checksum.clone());
    let entries = case.shared_timeline().count();
    Ok(fingerprint(&(
        entries,
        searches,
        terrain,
        case.terrain_is_replaced,
        app.today().date,
        env!("CARGO_PKG_VERSION"),
    )))
}

/// Draws the case as it is now, whenever it was asked for.
pub fn prepare_pack(app: &App, reference: &Reference) -> Result<()> {
    let case = case_as_it_stands(app, reference)?.context("the case does not exist")?;
    if !case.previews().contains(&PACK) {
        return Ok(());
    }
    // Taken first, so that a change during the drawing makes the draft look old, and never new.
    let state = state(app, &case)?;
    if app.store.db()?.prepared_pieces(reference, &state)? > 0 {
        return Ok(());
    }
    let pack = issuing::draft(app, &case, PACK)?;
    app.store.write(|db| db.add_prepared_pack(reference, &state, &pack, app.clock.now()))
}

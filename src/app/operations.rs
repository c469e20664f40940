//! What an administrator needs to run the site, and what its monitors may read. None of it is a case's content.

use anyhow::Result;
use strum::IntoEnumIterator;

use crate::app::{App, AppResult, Failure, ensure_role};
use crate::output::text::case::parts::capitalised;
pub use crate::store::QueuedJob;
use crate::store::{Job, Lane};
use crate::workflow::{Person, Role};

const JOBS_SHOWN: i64 = 100;

/// The roles that cases need, and that nobody holds.
pub fn vacant_roles(app: &App, person: &Person) -> AppResult<Vec<Role>> {
    ensure_role(person, &[Role::Administrator])?;
    let mut vacant = Vec::new();
    for role in [Role::Mro, Role::Officer, Role::Manager] {
        if app.store.db()?.staff(role)?.is_empty() {
            vacant.push(role);
        }
    }
    Ok(vacant)
}

pub fn jobs(app: &App, person: &Person) -> AppResult<Vec<QueuedJob>> {
    ensure_role(person, &[Role::Administrator])?;
    Ok(app.store.db()?.jobs(JOBS_SHOWN)?)
}

/// With no `id`, every job that has failed.
pub fn retry_jobs(app: &App, person: &Person, id: Option<i64>) -> AppResult<()> {
    ensure_role(person, &[Role::Administrator])?;
    Ok(app.write(|db| db.retry_jobs(id))?)
}

/// For one that the mail server will never take. One that has gone meanwhile is left at that.
pub fn discard_letter(app: &App, person: &Person, id: i64) -> AppResult<()> {
    ensure_role(person, &[Role::Administrator])?;
    if app.store.write(|db| db.discard_letter(id))? {
        tracing::warn!("account {} discarded the letter of job {id}", person.id.0);
    }
    Ok(())
}

/// Asking twice queues one download.
pub fn request_terrain(app: &App, person: &Person) -> AppResult<()> {
    ensure_role(person, &[Role::Administrator])?;
    let source = &app.settings.terrain_source;
    source.host().map_err(|cause| Failure::blocked(format!("{}.", capitalised(&cause.to_string()))))?;
    Ok(app.write(|db| db.enqueue_once(&Job::FetchTerrain))?)
}

/// The download that is waiting, is running or has failed.
pub fn terrain_download(app: &App, person: &Person) -> AppResult<Option<QueuedJob>> {
    ensure_role(person, &[Role::Administrator])?;
    Ok(app.store.db()?.queued(&Job::FetchTerrain)?)
}

pub struct Workload {
    pub lanes: Vec<LaneLoad>,
    pub timeline_entries: i64,
}

pub struct LaneLoad {
    pub name: &'static str,
    pub waiting: i64,
    pub failed: i64,
}

/// For a monitor, which has no account.
pub fn workload(app: &App) -> Result<Workload> {
    let mut db = app.store.db()?;
    let mut lanes = Vec::new();
    for lane in Lane::iter() {
        let waiting = db.count_jobs(lane, false)?;
        let failed = db.count_jobs(lane, true)?;
        lanes.push(LaneLoad { name: lane.into(), waiting, failed });
    }
    Ok(Workload { lanes, timeline_entries: db.chain_length()? })
}

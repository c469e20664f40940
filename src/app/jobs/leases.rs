//! Keeping a running job from being picked up again, without ever waiting for a writer.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use anyhow::Result;
use chrono::TimeDelta;

use crate::app::App;
use crate::common::lock;
use crate::engine::assessment::Progress;
use crate::store::{Lane, QueuedJob, silences};

/// A job whose worker has been silent this long is picked up again.
const LEASE: TimeDelta = TimeDelta::seconds(20);
const HEARTBEAT: Duration = Duration::from_millis(500);

/// The jobs that this process is running, by id and attempt.
#[derive(Default)]
pub struct Running(Mutex<HashMap<(i64, i64), Held>>);

#[derive(Clone)]
struct Held {
    queued: QueuedJob,
    /// At the claim. After another, its worker may be stuck for good, so its lease is left to lapse.
    silences: u64,
}

impl Running {
    fn jobs(&self) -> MutexGuard<'_, HashMap<(i64, i64), Held>> {
        lock(&self.0)
    }
}

pub(super) struct Claim<'a> {
    app: &'a App,
    pub queued: QueuedJob,
    silences: u64,
}

/// Takes the lane's next job.
pub(super) fn claim(app: &App, lane: Lane) -> Result<Option<Claim<'_>>> {
    let silences = silences();
    let claimed = app.store.write(|db| {
        // On SQLite no heartbeat lands during a long write, so a lease of ours may have only seemed to lapse.
        let running: Vec<Held> = app.running.jobs().values().cloned().collect();
        for held in running.iter().filter(|held| held.silences == silences) {
            db.renew_claim(&held.queued, LEASE, held.queued.percent as usize)?;
        }
        db.claim_job(lane, LEASE)
    })?;
    Ok(claimed.map(|queued| {
        let held = Held { queued: QueuedJob { percent: 0, ..queued.clone() }, silences };
        app.running.jobs().insert((queued.id, queued.attempts), held);
        Claim { app, queued, silences }
    }))
}

impl Claim<'_> {
    pub fn with_heartbeat<T>(&self, work: impl FnOnce(&Progress) -> T) -> T {
        Progress::default().watched(HEARTBEAT, |percent| self.renew(percent), work)
    }

    /// The heartbeat goes on, because the job would be run again if its lease lapsed behind a long write.
    pub fn finish(self) -> Result<()> {
        self.with_heartbeat(|progress| {
            progress.set(1.0);
            self.app.store.write(|db| db.remove_job(self.queued.id))
        })
    }

    fn renew(&self, percent: usize) {
        if silences() != self.silences {
            return;
        }
        if let Some(held) = self.app.running.jobs().get_mut(&self.key()) {
            held.queued.percent = percent as i64;
        }
        if let Err(error) = self.app.store.write_aside(|db| db.renew_claim(&self.queued, LEASE, percent)) {
            tracing::warn!("cannot renew the claim on job {}: {error:#}", self.queued.id);
        }
    }

    fn key(&self) -> (i64, i64) {
        (self.queued.id, self.queued.attempts)
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.app.running.jobs().remove(&self.key());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::tests::real_site;
    use crate::store::Job;

    #[test]
    fn a_lease_that_lapses_behind_a_long_write_is_not_taken_from_a_job_that_is_running() {
        let folder = tempfile::tempdir().unwrap();
        let app = &real_site(folder.path());
        app.write(|db| db.enqueue(&Job::FetchTerrain)).unwrap();
        let first = claim(app, Lane::Terrain).unwrap().unwrap();
        let queued = first.queued.clone();
        let long_write = |during: &dyn Fn()| {
            app.store.write(|db| {
                during();
                db.renew_claim(&queued, -LEASE, 0)
            })
        };
        // This would never return if a heartbeat waited for the writer.
        long_write(&|| first.renew(40)).unwrap();
        assert!(claim(app, Lane::Terrain).unwrap().is_none());
        assert_eq!(app.store.db().unwrap().job_progress(&Job::FetchTerrain).unwrap(), Some(40));
        drop(first);
        long_write(&|| ()).unwrap();
        assert_eq!(claim(app, Lane::Terrain).unwrap().unwrap().queued.attempts, 2);
    }
}

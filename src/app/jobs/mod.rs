//! Background work: workers for each lane of the queue, and one for reminders and tidying.

mod leases;
mod supervisor;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use chrono::TimeDelta;
use strum::IntoEnumIterator;

use crate::app::mail::{self, Rejected};
use crate::app::{App, casework, editions};
use crate::engine::assessment::Progress;
use crate::intake::terrain::{Interrupted, Watcher};
use crate::store::{Job, Lane, QueuedJob};
use leases::Claim;
pub(super) use leases::Running;
pub use supervisor::Supervisor;

const POLL: Duration = Duration::from_secs(1);
const ROUNDS_EVERY: Duration = Duration::from_secs(60);

struct Workers {
    app: Arc<App>,
    stopping: Arc<AtomicBool>,
    threads: Vec<JoinHandle<()>>,
}

impl Workers {
    fn start(app: Arc<App>) -> Self {
        let mut workers = Self { app, stopping: Arc::default(), threads: Vec::new() };
        for lane in Lane::iter().flat_map(|lane| std::iter::repeat_n(lane, workers_in(lane))) {
            let stopping = workers.stopping.clone();
            workers.spawn(move |app| run_next(app, lane, &|| stopping.load(Ordering::Relaxed)));
        }
        let mut last: Option<Instant> = None;
        workers.spawn(move |app| {
            if last.is_none_or(|last| last.elapsed() > ROUNDS_EVERY) {
                last = Some(Instant::now());
                make_rounds(app)?;
            }
            Ok(false)
        });
        workers.spawn(|app| {
            app.store.try_a_write();
            Ok(false)
        });
        workers
    }

    /// Calls `step` until it is stopped, resting whenever it finds nothing to do.
    fn spawn(&mut self, mut step: impl FnMut(&App) -> Result<bool> + Send + 'static) {
        let app = self.app.clone();
        let stopping = self.stopping.clone();
        self.threads.push(thread::spawn(move || {
            let mut heard = 0;
            while !stopping.load(Ordering::Relaxed) {
                match step(&app) {
                    Ok(true) => {}
                    Ok(false) => heard = app.bell.wait(heard, POLL),
                    Err(error) => {
                        tracing::error!("background work failed: {error:#}");
                        thread::sleep(POLL);
                    }
                }
            }
        }));
    }
}

/// An asker has one job running in a lane at most, so this many are served at once.
fn workers_in(lane: Lane) -> usize {
    match lane {
        Lane::LongAssessment => 3,
        Lane::Assessment | Lane::Advice | Lane::Pack => 2,
        Lane::Mail | Lane::Terrain => 1,
    }
}

/// With threads of its own, a job shares the cores with others, and never queues behind them.
fn on_own_threads(work: impl FnOnce() -> Result<()> + Send) -> Result<()> {
    rayon::ThreadPoolBuilder::new().build()?.install(work)
}

/// Lets each running job finish, except a download, which carries on after the next start.
impl Drop for Workers {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::Relaxed);
        self.app.bell.ring();
        for thread in self.threads.drain(..) {
            thread.join().ok();
        }
    }
}

/// What a job is for, without any case's content.
pub fn describe(queued: &QueuedJob) -> String {
    match &queued.job {
        Some(Job::Assess { case, revision }) => format!("Assessment of {case}, revision {revision}"),
        Some(Job::Search { case, revision, transmitter }) => {
            format!("Advice for {case}, revision {revision}, transmitter {}", transmitter + 1)
        }
        Some(Job::Pack { case }) => format!("Draft pack of {case}"),
        Some(Job::Send(letter)) => format!("Email to {}", letter.to),
        Some(Job::FetchTerrain) => "Download of the terrain".to_owned(),
        None => queued.subject.clone(),
    }
}

/// The tidying is done even if the reminders fail.
pub fn make_rounds(app: &App) -> Result<()> {
    crate::app::accounts::write_uses(app)?;
    let reminded = casework::send_reminders(app);
    mail::tend(app)?;
    let week_ago = app.clock.now() - TimeDelta::days(7);
    app.store.write(|db| {
        db.forget_uploads_before(week_ago)?;
        db.forget_packs_before(app.clock.now() - TimeDelta::hours(1))?;
        db.forget_receipts_before(week_ago)?;
        db.forget_access_before(week_ago)
    })?;
    if let Some(why) = editions::unloaded(app) {
        tracing::error!("{why}");
    }
    app.share.follow(&app.store).and(reminded)
}

/// Runs every waiting assessment on this thread, for a caller that has started no workers.
pub fn run_assessments(app: &App) -> Result<()> {
    while run_next(app, Lane::Assessment, &|| false)? || run_next(app, Lane::LongAssessment, &|| false)? {}
    Ok(())
}

/// Runs the lane's next job, and says whether there was one.
fn run_next(app: &App, lane: Lane, is_stopping: &dyn Fn() -> bool) -> Result<bool> {
    if lane == Lane::Mail && !mail::is_ready(app, is_stopping)? {
        return Ok(false);
    }
    // Looked for first, so that an idle worker never takes the write lock.
    if app.store.db()?.next_job(lane)?.is_none() {
        return Ok(false);
    }
    let Some(claim) = leases::claim(app, lane)? else { return Ok(false) };
    let queued = claim.queued.clone();
    let Some(job) = &queued.job else {
        app.store.write(|db| db.record_failure(&queued, "what was stored for it cannot be read", None))?;
        return Ok(true);
    };
    let outcome = if queued.attempts > most_attempts(job) {
        Err(anyhow!("its worker stopped each time that it ran"))
    } else {
        with_heartbeat(app, &claim, job, is_stopping)
    };
    match outcome {
        Ok(()) => claim.finish()?,
        Err(error) => {
            // Or a renewal of its lease would replace the time of its next try.
            drop(claim);
            fail(app, &queued, job, &error)?
        }
    }
    Ok(true)
}

fn with_heartbeat(app: &App, claim: &Claim, job: &Job, is_stopping: &dyn Fn() -> bool) -> Result<()> {
    let queued = &claim.queued;
    let run = |progress: &Progress| match job {
        Job::Assess { case, revision } => on_own_threads(|| casework::assess(app, case, *revision, progress)),
        Job::Search { case, revision, transmitter } => {
            on_own_threads(|| casework::search(app, case, *revision, *transmitter, progress))
        }
        Job::Pack { case } => casework::prepare_pack(app, case),
        Job::Send(letter) => mail::deliver(app, queued, letter, is_stopping),
        Job::FetchTerrain => fetch_terrain(app, progress, is_stopping),
    };
    let outcome = catch_unwind(AssertUnwindSafe(|| claim.with_heartbeat(run)));
    outcome.unwrap_or_else(|_| Err(anyhow!("it panicked")))
}

fn fetch_terrain(app: &App, progress: &Progress, is_stopping: &dyn Fn() -> bool) -> Result<()> {
    let watcher = Watcher {
        advance: &|share| progress.set(share),
        warn: &|cause| tracing::warn!("terrain download: {cause}"),
        is_stopping,
    };
    app.fetch_terrain(&watcher)
}

fn most_attempts(job: &Job) -> i64 {
    match job {
        Job::Send(_) => mail::MOST_TRIES,
        Job::Assess { .. } | Job::Search { .. } | Job::Pack { .. } | Job::FetchTerrain => 3,
    }
}

fn fail(app: &App, queued: &QueuedJob, job: &Job, error: &anyhow::Error) -> Result<()> {
    if let Some(fault) = error.downcast_ref() {
        return mail::put_off(app, queued, fault);
    }
    tracing::warn!("job {} failed on attempt {}: {error:#}", queued.id, queued.attempts);
    let could_pass = match job {
        // A download has already tried each tile several times.
        Job::FetchTerrain => error.is::<Interrupted>(),
        Job::Assess { .. } | Job::Search { .. } | Job::Pack { .. } | Job::Send(_) => !error.is::<Rejected>(),
    };
    let worth_retrying = queued.attempts < most_attempts(job) && could_pass;
    let retry = worth_retrying.then(|| TimeDelta::seconds((1 << queued.attempts.min(12)).min(3600)));
    // A case that cannot be read cannot be handed back either, but its job must still show as failed.
    if let (Job::Assess { case, revision }, None) = (job, retry)
        && app.store.db()?.case(case).is_ok()
    {
        casework::record_failed_assessment(app, case, *revision)?;
    }
    app.store.write(|db| db.record_failure(queued, &format!("{error:#}"), retry))
}

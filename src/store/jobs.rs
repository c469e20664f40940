//! The job queue. A running job is one whose `run_at` its worker keeps pushing ahead, so the job of a
//! worker that has died simply comes due again. Its times are the system's, never a set clock's.

use anyhow::{Result, ensure};
use chrono::TimeDelta;
use diesel::prelude::*;
use serde::{Deserialize, Serialize};

use super::schema::jobs;
use super::{Db, forms, to_moment};
use crate::common::calendar::{Moment, real_time};
use crate::workflow::case::Reference;
use crate::workflow::{Letter, Person, token_in};

/// An assessment of more transmitters than this is long.
const MOST_IN_A_SHORT_ONE: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Job {
    Assess { case: Reference, revision: usize },
    Search { case: Reference, revision: usize, transmitter: usize },
    Pack { case: Reference },
    Send(Letter),
    FetchTerrain,
}

/// Each lane has its own workers, so a long assessment never holds up a short one, or mail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Lane {
    Assessment,
    LongAssessment,
    Advice,
    Pack,
    Mail,
    Terrain,
}

impl Lane {
    /// Those that a job can be in, besides its own.
    fn and_long(self) -> [&'static str; 2] {
        [self, if self == Self::Assessment { Self::LongAssessment } else { self }].map(Into::into)
    }
}

impl Job {
    fn lane(&self) -> Lane {
        match self {
            Self::Assess { .. } => Lane::Assessment,
            Self::Search { .. } => Lane::Advice,
            Self::Pack { .. } => Lane::Pack,
            Self::Send(_) => Lane::Mail,
            Self::FetchTerrain => Lane::Terrain,
        }
    }

    /// Whom or what it is for, which is all that is known of it if the rest cannot be read.
    fn subject(&self) -> &str {
        match self {
            Self::Assess { case, .. } | Self::Search { case, .. } | Self::Pack { case } => case.as_str(),
            Self::Send(letter) => &letter.to,
            Self::FetchTerrain => "",
        }
    }
}

#[derive(Clone, Debug)]
pub struct QueuedJob {
    pub id: i64,
    /// Absent when what was stored cannot be read.
    pub job: Option<Job>,
    pub subject: String,
    /// Counts the one that is running, and tells this worker's claim from a later one.
    pub attempts: i64,
    pub run_at: Moment,
    pub failed: bool,
    pub percent: i64,
    pub error: Option<String>,
}

impl QueuedJob {
    pub fn is_undelivered_letter(&self) -> bool {
        matches!(self.job, Some(Job::Send(_))) && self.error.is_some()
    }
}

#[derive(Queryable)]
pub(super) struct JobRow {
    id: i64,
    _lane: String,
    subject: String,
    payload: String,
    attempts: i64,
    run_at: i64,
    failed: bool,
    progress: i64,
    error: Option<String>,
    asker: String,
}

pub(super) fn to_job(row: JobRow) -> QueuedJob {
    QueuedJob {
        id: row.id,
        job: forms::read(&row.payload).ok(),
        subject: row.subject,
        attempts: row.attempts,
        run_at: to_moment(row.run_at),
        failed: row.failed,
        percent: row.progress,
        error: row.error,
    }
}

fn after(delay: TimeDelta) -> i64 {
    (real_time() + delay).timestamp_micros()
}

impl Db {
    /// The site's own work.
    pub fn enqueue(&mut self, job: &Job) -> Result<()> {
        self.add_job(job, job.lane(), "")
    }

    /// Work on so many transmitters, which takes turns with other people's.
    pub fn enqueue_for(&mut self, person: &Person, job: &Job, transmitters: usize) -> Result<()> {
        let lane = match job.lane() {
            Lane::Assessment if transmitters > MOST_IN_A_SHORT_ONE => Lane::LongAssessment,
            lane => lane,
        };
        self.add_job(job, lane, &person.party())
    }

    fn add_job(&mut self, job: &Job, lane: Lane, asker: &str) -> Result<()> {
        let row = (
            jobs::id.eq(self.next_number("jobs")?),
            jobs::lane.eq(<&str>::from(lane)),
            jobs::asker.eq(asker),
            jobs::subject.eq(job.subject()),
            jobs::payload.eq(forms::write(job)?),
            jobs::attempts.eq(0),
            jobs::run_at.eq(after(TimeDelta::zero())),
            jobs::failed.eq(false),
            jobs::progress.eq(0),
        );
        diesel::insert_into(jobs::table).values(row).execute(self.sql())?;
        self.has_queued_a_job = true;
        Ok(())
    }

    /// Does nothing if the same job is waiting or running, and tries again one that has failed.
    pub fn enqueue_once(&mut self, job: &Job) -> Result<()> {
        match self.queued(job)? {
            Some(queued) => self.retry_jobs(Some(queued.id)),
            None => self.enqueue(job),
        }
    }

    pub fn queued(&mut self, job: &Job) -> Result<Option<QueuedJob>> {
        let [own, long] = job.lane().and_long();
        let in_lane = jobs::table.filter(jobs::lane.eq(own).or(jobs::lane.eq(long)));
        // Compared once read, because an older version wrote the same job in other words.
        let mut queued = in_lane.order(jobs::id).load(self.sql())?.into_iter().map(to_job);
        Ok(queued.find(|queued| queued.job.as_ref() == Some(job)))
    }

    pub fn send(&mut self, letter: Letter) -> Result<()> {
        ensure!(token_in(&letter.path).is_none(), "a single-use link must be sent by secrets::send_link");
        self.enqueue(&Job::Send(letter))
    }

    /// The one that has waited longest, of those whose asker has none running in the lane.
    pub fn next_job(&mut self, lane: Lane) -> Result<Option<QueuedJob>> {
        let in_lane = jobs::table.filter(jobs::lane.eq(<&str>::from(lane)).and(jobs::failed.eq(false)));
        let now = after(TimeDelta::zero());
        let due = in_lane.filter(jobs::run_at.le(now)).order((jobs::run_at, jobs::id));
        let first = due.first::<JobRow>(self.sql()).optional()?;
        if first.as_ref().is_none_or(|first| first.asker.is_empty()) {
            return Ok(first.map(to_job));
        }
        let running = in_lane.filter(jobs::run_at.gt(now).and(jobs::attempts.gt(0)).and(jobs::asker.ne("")));
        let mut free = due.into_boxed();
        for asker in running.select(jobs::asker).load::<String>(self.sql())? {
            free = free.filter(jobs::asker.ne(asker));
        }
        Ok(free.first(self.sql()).optional()?.map(to_job))
    }

    /// Takes the next job for `lease`.
    pub fn claim_job(&mut self, lane: Lane, lease: TimeDelta) -> Result<Option<QueuedJob>> {
        let Some(mut job) = self.next_job(lane)? else { return Ok(None) };
        job.attempts += 1;
        let claim = (jobs::attempts.eq(job.attempts), jobs::run_at.eq(after(lease)), jobs::progress.eq(0));
        diesel::update(jobs::table.find(job.id)).set(claim).execute(self.sql())?;
        Ok(Some(job))
    }

    pub fn renew_claim(&mut self, job: &QueuedJob, lease: TimeDelta, percent: usize) -> Result<()> {
        let own = jobs::table.find(job.id).filter(jobs::attempts.eq(job.attempts));
        let renewal = (jobs::run_at.eq(after(lease)), jobs::progress.eq(percent as i64));
        diesel::update(own).set(renewal).execute(self.sql())?;
        Ok(())
    }

    /// Its asker's other jobs go behind everyone else's.
    pub fn remove_job(&mut self, id: i64) -> Result<()> {
        let done = jobs::table.find(id).filter(jobs::asker.ne("")).select((jobs::lane, jobs::asker));
        if let Some((lane, asker)) = done.first::<(String, String)>(self.sql()).optional()? {
            let others = jobs::lane.eq(lane).and(jobs::asker.eq(asker)).and(jobs::attempts.eq(0));
            let last = jobs::run_at.eq(after(TimeDelta::zero()));
            diesel::update(jobs::table.filter(others)).set(last).execute(self.sql())?;
        }
        diesel::delete(jobs::table.find(id)).execute(self.sql())?;
        Ok(())
    }

    /// With no `retry`, it waits for the administrator.
    pub fn record_failure(&mut self, job: &QueuedJob, error: &str, retry: Option<TimeDelta>) -> Result<()> {
        let own = jobs::table.find(job.id).filter(jobs::attempts.eq(job.attempts));
        let failure = (
            jobs::failed.eq(retry.is_none()),
            jobs::run_at.eq(after(retry.unwrap_or_default())),
            jobs::error.eq(error.replace('\0', "")),
        );
        diesel::update(own).set(failure).execute(self.sql())?;
        Ok(())
    }

    /// With no `id`, every job that has failed.
    pub fn retry_jobs(&mut self, id: Option<i64>) -> Result<()> {
        let ids = jobs::id.between(id.unwrap_or(0), id.unwrap_or(i64::MAX));
        let fresh = (jobs::failed.eq(false), jobs::attempts.eq(0), jobs::run_at.eq(after(TimeDelta::zero())));
        diesel::update(jobs::table.filter(ids.and(jobs::failed))).set(fresh).execute(self.sql())?;
        self.has_queued_a_job = true;
        Ok(())
    }

    /// Only a letter that has been tried and has not gone. Says whether it was one.
    pub fn discard_letter(&mut self, id: i64) -> Result<bool> {
        let found = jobs::table.find(id).first(self.sql()).optional()?.map(to_job);
        let is_one = found.is_some_and(|job| job.is_undelivered_letter());
        if is_one {
            self.remove_job(id)?;
        }
        Ok(is_one)
    }

    pub fn job_progress(&mut self, job: &Job) -> Result<Option<i64>> {
        Ok(self.queued(job)?.filter(|queued| !queued.failed).map(|queued| queued.percent))
    }

    pub fn count_jobs(&mut self, lane: Lane, failed: bool) -> Result<i64> {
        Ok(jobs::table
            .filter(jobs::lane.eq(<&str>::from(lane)).and(jobs::failed.eq(failed)))
            .count()
            .get_result(self.sql())?)
    }

    /// Failed ones first.
    pub fn jobs(&mut self, limit: i64) -> Result<Vec<QueuedJob>> {
        let ordered = jobs::table.order((jobs::failed.desc(), jobs::id)).limit(limit);
        Ok(ordered.load(self.sql())?.into_iter().map(to_job).collect())
    }
}

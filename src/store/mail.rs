//! Letters in the job queue, and how sending them has gone. Its times are the system's, as the queue's are.

use anyhow::Result;
use chrono::TimeDelta;
use diesel::prelude::*;

use super::jobs::to_job;
use super::schema::{bursts, jobs, mail_state};
use super::{Db, Lane, QueuedJob, to_moment};
use crate::common::calendar::{Moment, real_time};
use crate::workflow::Letter;

#[derive(Default)]
pub struct MailState {
    pub sent_at: Option<Moment>,
    pub fault: Option<MailFault>,
    pub fault_since: Option<Moment>,
}

pub struct MailFault {
    pub trouble: String,
    pub cause: String,
    /// It shows only when a letter is sent.
    pub needs_letter: bool,
}

fn now() -> i64 {
    real_time().timestamp_micros()
}

#[diesel::dsl::auto_type(no_type_alias)]
fn is_letter() -> _ {
    let lane: &'static str = Lane::Mail.into();
    jobs::lane.eq(lane)
}

impl Db {
    pub fn mail_state(&mut self) -> Result<MailState> {
        use mail_state::*;
        let row = table.select((sent_at, fault_since, trouble, cause, needs_letter));
        let row = row.first::<(Option<i64>, Option<i64>, String, String, bool)>(self.sql()).optional()?;
        Ok(row.map_or_else(MailState::default, |(sent, since, code, words, is_late)| MailState {
            sent_at: sent.map(to_moment),
            fault: since.map(|_| MailFault { trouble: code, cause: words, needs_letter: is_late }),
            fault_since: since.map(to_moment),
        }))
    }

    pub fn note_mail_success(&mut self, was_letter: bool) -> Result<()> {
        diesel::update(mail_state::table).set(mail_state::fault_since.eq(None::<i64>)).execute(self.sql())?;
        if was_letter {
            diesel::update(mail_state::table).set(mail_state::sent_at.eq(now())).execute(self.sql())?;
        }
        Ok(())
    }

    pub fn note_mail_fault(&mut self, fault: &MailFault) -> Result<()> {
        let since = self.mail_state()?.fault_since.unwrap_or_else(real_time);
        let row = (
            mail_state::fault_since.eq(since.timestamp_micros()),
            mail_state::trouble.eq(&fault.trouble),
            mail_state::cause.eq(fault.cause.replace('\0', "")),
            mail_state::needs_letter.eq(fault.needs_letter),
        );
        diesel::update(mail_state::table).set(row).execute(self.sql())?;
        Ok(())
    }

    /// Those that have failed too.
    pub fn letters(&mut self) -> Result<Vec<QueuedJob>> {
        Ok(jobs::table
            .filter(is_letter())
            .order(jobs::id)
            .load(self.sql())?
            .into_iter()
            .map(to_job)
            .collect())
    }

    /// The job of a letter that is due.
    pub fn due_letter(&mut self, must_be_untried: bool) -> Result<Option<i64>> {
        let due = jobs::table.filter(is_letter().and(jobs::failed.eq(false)).and(jobs::run_at.le(now())));
        let due = due.select(jobs::id).order((jobs::run_at, jobs::id));
        Ok(match must_be_untried {
            true => due.filter(jobs::error.is_null()).first(self.sql()).optional()?,
            false => due.first(self.sql()).optional()?,
        })
    }

    /// Makes it the next to be claimed. Says whether it was still due.
    pub fn bring_letter_forward(&mut self, id: i64) -> Result<bool> {
        let due = jobs::table.find(id).filter(jobs::run_at.le(now()));
        Ok(diesel::update(due).set(jobs::run_at.eq(0)).execute(self.sql())? == 1)
    }

    pub fn set_tries(&mut self, job: &QueuedJob, tries: i64) -> Result<()> {
        let own = jobs::table.find(job.id).filter(jobs::attempts.eq(job.attempts));
        diesel::update(own).set(jobs::attempts.eq(tries)).execute(self.sql())?;
        Ok(())
    }

    pub fn count_late_letters(&mut self) -> Result<i64> {
        let minute_ago = (real_time() - TimeDelta::minutes(1)).timestamp_micros();
        let waiting = jobs::table.filter(is_letter().and(jobs::failed.eq(false)));
        let late = waiting.filter(jobs::error.is_not_null().or(jobs::run_at.lt(minute_ago)));
        Ok(late.count().get_result(self.sql())?)
    }

    pub fn count_letters_failed_since(&mut self, moment: Moment) -> Result<i64> {
        let failed = jobs::table.filter(is_letter().and(jobs::failed));
        Ok(failed.filter(jobs::run_at.gt(moment.timestamp_micros())).count().get_result(self.sql())?)
    }

    /// Sends one letter on `topic` to a reader in each `gap`: `first` at once, or `later` when the gap is over.
    /// Nothing is added while one has yet to be tried, because whoever reads that will find this news too.
    pub fn send_in_burst(&mut self, topic: &str, gap: TimeDelta, first: Letter, later: Letter) -> Result<()> {
        if gap.is_zero() {
            return self.send(first);
        }
        let topic = format!("{topic} {}", first.to);
        let last = bursts::table.find(&topic).select((bursts::job_id, bursts::ends_at));
        let last: Option<(i64, i64)> = last.first(self.sql()).optional()?;
        if let Some((job, _)) = last {
            let untried = jobs::table.find(job).filter(jobs::attempts.eq(0));
            if untried.count().get_result::<i64>(self.sql())? > 0 {
                return Ok(());
            }
        }
        let held_until = last.map(|(_, ends_at)| ends_at).filter(|ends_at| *ends_at > now());
        self.send(if held_until.is_some() { later } else { first })?;
        let job = self.counter("jobs")?;
        if let Some(until) = held_until {
            diesel::update(jobs::table.find(job)).set(jobs::run_at.eq(until)).execute(self.sql())?;
        }
        let ends_at = (held_until.map_or_else(real_time, to_moment) + gap).timestamp_micros();
        diesel::delete(bursts::table.find(&topic)).execute(self.sql())?;
        let row = (bursts::topic.eq(&topic), bursts::job_id.eq(job), bursts::ends_at.eq(ends_at));
        diesel::insert_into(bursts::table).values(row).execute(self.sql())?;
        Ok(())
    }

    /// Drops the letter on `topic` that is being held for a reader who may no longer see it.
    pub fn end_burst(&mut self, topic: &str, reader: &str) -> Result<()> {
        let held = bursts::table.find(format!("{topic} {reader}")).select(bursts::job_id);
        if let Some(job) = held.first::<i64>(self.sql()).optional()? {
            diesel::delete(jobs::table.find(job).filter(jobs::attempts.eq(0))).execute(self.sql())?;
        }
        Ok(())
    }

    /// Those that are over, and whose letter has gone.
    pub fn forget_bursts(&mut self) -> Result<()> {
        let is_gone = bursts::job_id.ne_all(jobs::table.select(jobs::id));
        diesel::delete(bursts::table.filter(bursts::ends_at.lt(now()).and(is_gone))).execute(self.sql())?;
        Ok(())
    }
}

//! Transactions, and how writers take turns. Readers take none.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::Result;
use diesel::prelude::*;

use super::connection::{AnyConnection, Intent};
use super::faults::{Unavailable, is_locked};
use super::schema::counters;
use super::waits::{Errand, Limits, add_to_errands_wait, errand_has_waited};
use super::{Db, Store, postgres};
use crate::common::line::Place;
use crate::common::lock;

/// A waiting writer looks up this often, to see who holds the lock and whether to give up.
const ONE_TRY: Duration = Duration::from_secs(1);
/// Even a request that has used up its wait gets this long.
const SHORTEST_TRY: Duration = Duration::from_millis(100);

/// How writes have lately fared.
pub(super) struct Writing {
    pub last_commit: Instant,
    pub fault: Option<String>,
}

impl Store {
    /// `work` sees the database as it was at one moment, while writers carry on.
    pub fn snapshot<T>(&self, work: impl FnOnce(&mut Db) -> Result<T>) -> Result<T> {
        let longest = self.waits().longest();
        let limits = match errand_has_waited() {
            Some(_) => self.waits().usual(),
            None => Limits { statement: longest, idle: longest },
        };
        self.transaction(Intent::Snapshot, limits, work)
    }

    /// All of `work` is kept, or none of it. Writers take turns, so what it reads cannot change under it.
    pub fn write<T, E: From<anyhow::Error>>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T, E>,
    ) -> Result<T, E> {
        let started = Instant::now();
        let turn = self.turn_to_write(started);
        add_to_errands_wait(started.elapsed());
        let (_place, mut db) = turn.inspect_err(|error| self.note_fault(error))?;
        let outcome = work(&mut db);
        db.sql().finish(outcome.is_ok(), self.waits()).inspect_err(|error| self.note_fault(error))?;
        if outcome.is_ok() {
            *lock(&self.writing) = Writing { last_commit: Instant::now(), fault: None };
        }
        outcome
    }

    /// A small write that no writer depends on. It never waits for one, and says whether it was done.
    pub fn write_aside(&self, work: impl FnOnce(&mut Db) -> Result<()>) -> Result<bool> {
        match self.transaction(Intent::Aside, self.waits().usual(), work) {
            Err(error) if is_locked(&error) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    /// For `work` that writes only the shared file `name`. Other writers carry on, and nobody sees half of it.
    pub fn sharing(&self, name: &str, work: impl FnOnce(&mut Db) -> Result<()>) -> Result<()> {
        self.transaction(Intent::Share(name), self.waits().long(), work)
    }

    fn transaction<T>(
        &self,
        intent: Intent,
        limits: Limits,
        work: impl FnOnce(&mut Db) -> Result<T>,
    ) -> Result<T> {
        let mut db = self.db()?;
        db.sql().begin(intent, limits, self.waits())?;
        let outcome = work(&mut db);
        db.sql().finish(outcome.is_ok() && !matches!(intent, Intent::Snapshot), self.waits())?;
        outcome
    }

    /// Only the first of this process's writers has a connection, so the rest never use up the pool.
    fn turn_to_write(&self, started: Instant) -> Result<(Place, Db)> {
        let waits = self.waits();
        let limits = if self.is_serving.load(Relaxed) { waits.usual() } else { waits.long() };
        let mut connections = self.connections();
        let mut place = connections.writers.join();
        let mut next_warning = Duration::ZERO;
        loop {
            let try_for = self.patience().saturating_sub(started.elapsed()).clamp(SHORTEST_TRY, ONE_TRY);
            let mut holder = "an earlier writer of this process, or whoever that is waiting for".to_owned();
            if place.wait(try_for) {
                let mut db = connections.db()?;
                match db.sql().begin(Intent::Write(try_for), limits, waits) {
                    Ok(()) => return Ok((place, db)),
                    Err(error) if !is_locked(&error) => return Err(error),
                    Err(_) => {}
                }
                holder = match db.sql() {
                    AnyConnection::Postgres(connection) => postgres::challenge_holder(connection, waits)?,
                    AnyConnection::Sqlite(_) => "another program that has the SQLite file open".to_owned(),
                };
            }
            let waited = started.elapsed();
            if waited >= self.patience() {
                return Err(
                    Unavailable(format!("gave up waiting to write. The lock is held by {holder}")).into()
                );
            }
            if waited >= next_warning {
                tracing::warn!("waiting to write. The lock is held by {holder}");
                next_warning = waited + waits.0;
            }
            if !Arc::ptr_eq(&connections, &self.connections()) {
                connections = self.connections();
                place = connections.writers.join();
            }
        }
    }

    /// How long this thread may wait for its turn to write.
    fn patience(&self) -> Duration {
        match errand_has_waited() {
            Some(so_far) => self.waits().0.saturating_sub(so_far),
            None if self.is_closing.load(Relaxed) => self.waits().0,
            None => self.waits().longest(),
        }
    }

    fn note_fault(&self, error: &anyhow::Error) {
        lock(&self.writing).fault = Some(format!("{error:#}"));
    }

    /// Whether the last write went through. A quiet server learns that from `try_a_write`.
    pub fn takes_writes(&self) -> bool {
        lock(&self.writing).fault.is_none()
    }

    /// Makes a write that changes nothing, unless a real one has just been made.
    pub fn try_a_write(&self) {
        if self.takes_writes() && lock(&self.writing).last_commit.elapsed() < self.waits().0 / 2 {
            return;
        }
        let earlier = lock(&self.writing).fault.clone();
        // There and back, because SQLite skips a write of the same bytes.
        let nudge = |db: &mut Db| {
            [1, -1].into_iter().try_for_each(|step: i64| {
                let counter = counters::table.find(super::derived::DERIVED_BY);
                diesel::update(counter).set(counters::value.eq(counters::value + step)).execute(db.sql())?;
                anyhow::Ok(())
            })
        };
        match (Errand::asked_now().run(|| self.write(nudge)), earlier) {
            (Ok(()), None) => {}
            (Ok(()), Some(_)) => tracing::info!("the database takes writes again"),
            (Err(error), earlier) => {
                if earlier != Some(format!("{error:#}")) {
                    tracing::error!("the database takes no writes: {error:#}");
                }
                self.note_fault(&error);
            }
        }
    }
}

//! The database: SQLite or PostgreSQL, with each query written once. Only this module has SQL.

mod access;
mod accounts;
mod antennas;
mod calendar;
mod clients;
mod column_matches;
mod connection;
mod credentials;
mod deadlines;
mod derived;
mod dump;
mod files;
mod format_1;
mod forms;
mod jobs;
mod licences;
mod listings;
mod mail;
mod map;
mod patterns;
mod quotas;
mod receipts;
mod register;
mod schema;
mod searches;
mod secrets;
mod shared;
mod sites;
mod spells;
mod stations;
mod ties;
mod timeline;
mod upgrade;
mod uploads;
mod usage;
mod zone;

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result};
use chrono::{DateTime, NaiveDate};
use diesel::prelude::*;
use diesel::r2d2::{Pool, PooledConnection};

pub use access::{ApiToken, Purpose, Session};
pub use accounts::Account;
pub use clients::Client;
pub use connection::Location;
pub use credentials::Credentials;
pub use deadlines::{Deadline, DeadlineKind};
pub use derived::Mismatch;
pub use files::{checksum, plots_file};
pub use forms::FORMAT;
pub use jobs::{Job, Lane, QueuedJob};
pub use licences::{LicenceFilter, LicenceListing};
pub use listings::{CaseFilter, Listing};
pub use mail::MailFault;
pub use map::{Landmark, MapLayer};
pub use quotas::Usage;
pub use register::RegisterImport;
pub use secrets::Holder;
pub use sites::{Site, SiteResult};
pub use ties::Tie;
pub use timeline::{ChainEntry, ChainLink, Enrolment, Subject};
pub use uploads::Holding;
pub use zone::Extent;

use crate::common::calendar::Moment;
use connection::{AnyConnection, Connector};
use schema::counters;

const CONNECTIONS: u32 = 8;

pub struct Store {
    pool: Pool<Connector>,
    /// This process's writers queue here, in place of polling the database's lock.
    writer: Mutex<()>,
    /// Other machines may be using it too.
    pub is_shared: bool,
}

/// One connection, with every query as a method.
pub struct Db(PooledConnection<Connector>);

/// A stretch of a list.
#[derive(Clone, Copy)]
pub struct Window {
    pub offset: i64,
    pub limit: i64,
}

impl Window {
    pub const ALL: Self = Self { offset: 0, limit: i64::MAX };
}

impl Store {
    /// Connects, and upgrades an older database.
    pub fn open(location: Location) -> Result<Self> {
        let store = Self::open_as_it_is(location.clone())?;
        store.write(|db| db.upgrade(&location))?;
        Ok(store)
    }

    /// Leaves an older database as it is, which is enough to check it and to back it up.
    pub fn open_as_it_is(location: Location) -> Result<Self> {
        let is_shared = matches!(location, Location::Postgres(_));
        let connector = Connector(location);
        connector.establish()?.ensure_not_newer()?;
        let pool = Pool::builder()
            .max_size(CONNECTIONS)
            .min_idle(Some(1))
            .connection_timeout(Duration::from_secs(10))
            .build(connector)?;
        Ok(Self { pool, writer: Mutex::default(), is_shared })
    }

    /// For reading.
    pub fn db(&self) -> Result<Db> {
        Ok(Db(self.pool.get().context("the database does not answer")?))
    }

    /// `work` sees the database as it was at one moment, while writers carry on.
    pub fn snapshot<T>(&self, work: impl FnOnce(&mut Db) -> Result<T>) -> Result<T> {
        let mut db = self.db()?;
        db.0.begin_snapshot()?;
        let outcome = work(&mut db);
        db.0.finish(false)?;
        outcome
    }

    /// All of `work` is kept, or none of it. Writers take turns, so what it reads cannot change under it.
    pub fn write<T, E: From<anyhow::Error>>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T, E>,
    ) -> Result<T, E> {
        let _turn = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        let mut db = self.db()?;
        db.0.begin_write()?;
        let outcome = work(&mut db);
        db.0.finish(outcome.is_ok())?;
        outcome
    }
}

impl Db {
    fn sql(&mut self) -> &mut AnyConnection {
        &mut self.0
    }

    /// The counter's last number, or 0.
    pub fn counter(&mut self, name: &str) -> Result<i64> {
        Ok(counters::table.find(name).select(counters::value).first(self.sql()).optional()?.unwrap_or(0))
    }

    /// Numbers from 1, with no gaps.
    pub fn next_number(&mut self, name: &str) -> Result<i64> {
        let next = self.counter(name)? + 1;
        self.set_counter(name, next)?;
        Ok(next)
    }

    fn set_counter(&mut self, name: &str, value: i64) -> Result<()> {
        let value = counters::value.eq(value);
        if diesel::update(counters::table.find(name)).set(value).execute(self.sql())? == 0 {
            diesel::insert_into(counters::table)
                .values((counters::name.eq(name), value))
                .execute(self.sql())?;
        }
        Ok(())
    }
}

fn to_moment(micros: i64) -> Moment {
    DateTime::from_timestamp_micros(micros).unwrap_or_default()
}

/// Sorts after every real date.
const NO_DATE: &str = "9999-12-31";

fn date_text(date: NaiveDate) -> String {
    Some(date.to_string()).filter(|text| text.len() == NO_DATE.len()).unwrap_or(NO_DATE.to_owned())
}

/// One `LIKE` pattern for each word. Searched text is stored in lower case, since only SQLite ignores case.
fn search_patterns(query: &str) -> Vec<String> {
    query.to_lowercase().split_whitespace().take(10).map(containing).collect()
}

fn containing(text: &str) -> String {
    format!("%{}%", text.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_"))
}

#[cfg(test)]
mod tests;

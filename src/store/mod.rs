//! The database: SQLite or PostgreSQL, with each query written once. Only this module has SQL.

/// For a query that most requests make. Through `Db::sql`, Diesel writes a query's SQL several times at each run.
macro_rules! directly {
    ($db:expr, |$connection:ident| $query:expr) => {
        match $db.sql() {
            crate::store::AnyConnection::Postgres($connection) => $query,
            crate::store::AnyConnection::Sqlite($connection) => $query,
        }
    };
}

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
mod examine;
mod faults;
mod files;
mod format_1;
mod forms;
mod jobs;
mod licences;
mod listings;
mod mail;
mod map;
mod patterns;
mod pieces;
mod postgres;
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
mod transactions;
mod upgrade;
mod uploads;
mod usage;
mod waits;
mod zone;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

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
pub use examine::examine;
pub use faults::{Unavailable, is_nul, is_unavailable};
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
pub use shared::CURRENT_TERRAIN;
pub use sites::{Site, SiteResult, SitesOf};
pub use ties::Tie;
pub use timeline::{ChainEntry, ChainLink, Enrolment, Subject};
pub use uploads::Holding;
pub use waits::{Errand, Waits, silences};
pub use zone::Extent;

use crate::common::calendar::Moment;
use crate::common::line::Line;
use crate::common::lock;
use connection::{AnyConnection, Connector};
use schema::counters;
use transactions::Writing;

const CONNECTIONS: u32 = 10;

pub struct Store {
    connector: Connector,
    connections: Mutex<Arc<Connections>>,
    writing: Mutex<Writing>,
    /// Until then this is a command or an upgrade, whose writes may be long.
    is_serving: AtomicBool,
    is_closing: AtomicBool,
    /// Other machines may be using it too.
    pub is_shared: bool,
}

/// What a silent database can leave stuck.
struct Connections {
    pool: Pool<Connector>,
    /// This process's writers queue here, in place of polling the database's lock.
    writers: Arc<Line>,
}

impl Connections {
    fn new(connector: &Connector) -> Arc<Self> {
        let pool =
            Pool::builder().max_size(CONNECTIONS).min_idle(Some(1)).connection_timeout(connector.waits.0);
        Arc::new(Self { pool: pool.build_unchecked(connector.clone()), writers: Line::new(1) })
    }

    fn db(&self) -> Result<Db> {
        Ok(Db { pooled: self.pool.get().context("the database does not answer")?, has_queued_a_job: false })
    }
}

/// One connection, with every query as a method.
pub struct Db {
    pooled: PooledConnection<Connector>,
    pub has_queued_a_job: bool,
}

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
    /// Connects, and upgrades an older database. One that is up to date is opened without waiting for a writer.
    pub fn open(location: Location, waits: Waits) -> Result<Self> {
        let store = Self::open_as_it_is(location, waits)?;
        let mut db = store.db()?;
        examine::ensure_utf8(db.sql())?;
        if db.format()? < FORMAT || db.needs_rebuild()? {
            drop(db);
            store.write(|db| db.upgrade(&store.connector))?;
        }
        Ok(store)
    }

    /// Leaves an older database as it is, which is enough to check it and to back it up.
    pub fn open_as_it_is(location: Location, waits: Waits) -> Result<Self> {
        let connector = Connector { location, waits };
        // The pool would go on trying a wrong password, or open a newer database.
        connector.establish()?.format()?;
        Ok(Self {
            is_shared: matches!(connector.location, Location::Postgres(_)),
            connections: Mutex::new(Connections::new(&connector)),
            connector,
            writing: Mutex::new(Writing { last_commit: Instant::now(), fault: None }),
            is_serving: AtomicBool::new(false),
            is_closing: AtomicBool::new(false),
        })
    }

    /// For reading.
    pub fn db(&self) -> Result<Db> {
        self.connections().db()
    }

    /// From now on, a write that is silent for a short time is thrown off.
    pub fn start_serving(&self) {
        self.is_serving.store(true, Ordering::Relaxed);
    }

    /// From now on, a job waits for the write lock no longer than a request does.
    pub fn start_closing(&self) {
        self.is_closing.store(true, Ordering::Relaxed);
    }

    /// Leaves behind any connection that is stuck, and any writer that is stuck on one.
    pub fn reconnect(&self) {
        *lock(&self.connections) = Connections::new(&self.connector);
    }

    fn connections(&self) -> Arc<Connections> {
        lock(&self.connections).clone()
    }

    fn waits(&self) -> Waits {
        self.connector.waits
    }
}

impl Db {
    fn sql(&mut self) -> &mut AnyConnection {
        &mut self.pooled.connection
    }

    /// The counter's last number, or 0.
    pub fn counter(&mut self, name: &str) -> Result<i64> {
        Ok(counters::table.find(name).select(counters::value).first(self.sql()).optional()?.unwrap_or(0))
    }

    /// Numbers from 1, with no gaps.
    pub fn next_number(&mut self, name: &str) -> Result<i64> {
        let raise = diesel::update(counters::table.find(name)).set(counters::value.eq(counters::value + 1));
        match raise.returning(counters::value).get_result(self.sql()).optional()? {
            Some(next) => Ok(next),
            None => self.set_counter(name, 1).map(|()| 1),
        }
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

//! Where the two databases differ: connecting, migrating and locking.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use diesel::connection::{AnsiTransactionManager, SimpleConnection, TransactionManager};
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::r2d2::{ManageConnection, R2D2Connection};
use diesel::sql_types::{Bool, Nullable, Text};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::waits::{Limits, Waits, expect_answer};
use super::{FORMAT, postgres};

const SQLITE: EmbeddedMigrations = embed_migrations!("migrations/sqlite");
const POSTGRES: EmbeddedMigrations = embed_migrations!("migrations/postgres");

/// A connection that was used this lately is not tried first, which would double a page's round trips.
const TRUSTED_FOR: Duration = Duration::from_millis(500);

#[derive(diesel::MultiConnection)]
pub enum AnyConnection {
    Postgres(PgConnection),
    Sqlite(SqliteConnection),
}

#[derive(Clone)]
pub enum Location {
    Sqlite(PathBuf),
    Postgres(String),
}

impl Location {
    /// An empty `url` means the SQLite file `otherwise`.
    pub fn new(url: &str, otherwise: PathBuf) -> Result<Self> {
        match url.split_once("://") {
            None if url.is_empty() => Ok(Self::Sqlite(otherwise)),
            Some(("postgres" | "postgresql", _)) => Ok(Self::Postgres(url.to_owned())),
            Some(("sqlite", path)) => Ok(Self::Sqlite(path.into())),
            _ => bail!("database_url must start with postgres:// or sqlite://, or be empty"),
        }
    }
}

#[derive(Clone)]
pub struct Connector {
    pub location: Location,
    pub waits: Waits,
}

impl Connector {
    /// The derived `establish` hides errors, and makes a SQLite file of a bad PostgreSQL address.
    pub fn establish(&self) -> Result<AnyConnection> {
        match &self.location {
            Location::Postgres(url) => postgres::connect(url, self.waits).map(AnyConnection::Postgres),
            Location::Sqlite(path) => open_sqlite(path, self.waits)
                .map(AnyConnection::Sqlite)
                .with_context(|| format!("cannot open {}", path.display())),
        }
    }
}

fn open_sqlite(path: &Path, waits: Waits) -> Result<SqliteConnection> {
    // An absolute path, because SQLite reads a name that starts with `file:` as a URL.
    let mut connection = SqliteConnection::establish(&std::path::absolute(path)?.to_string_lossy())?;
    wait_when_busy(&mut connection, waits.usual().statement)?;
    connection.batch_execute(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;
         PRAGMA secure_delete = FAST;",
    )?;
    Ok(connection)
}

fn wait_when_busy(connection: &mut SqliteConnection, limit: Duration) -> QueryResult<()> {
    connection.batch_execute(&format!("PRAGMA busy_timeout = {}", limit.as_millis()))
}

pub struct Pooled {
    pub connection: AnyConnection,
    used: Instant,
}

#[derive(Debug, thiserror::Error)]
#[error("{0:#}")]
pub struct Unreachable(anyhow::Error);

impl ManageConnection for Connector {
    type Connection = Pooled;
    type Error = Unreachable;

    fn connect(&self) -> Result<Pooled, Unreachable> {
        Ok(Pooled { connection: self.establish().map_err(Unreachable)?, used: Instant::now() })
    }

    fn is_valid(&self, pooled: &mut Pooled) -> Result<(), Unreachable> {
        if pooled.used.elapsed() < TRUSTED_FOR {
            return Ok(());
        }
        pooled.connection.ping().map_err(|error| Unreachable(error.into()))
    }

    fn has_broken(&self, pooled: &mut Pooled) -> bool {
        // A statement that failed before it was sent is never reported as finished.
        expect_answer(None);
        pooled.used = Instant::now();
        std::thread::panicking() || pooled.connection.is_broken()
    }
}

/// What a transaction is for. One that cannot have its lock fails with an error that `is_locked`.
#[derive(Clone, Copy)]
pub(super) enum Intent<'a> {
    Snapshot,
    /// It waits so long for the write lock.
    Write(Duration),
    /// A write that waits for nothing, and takes the write lock only on SQLite, which has no other way.
    Aside,
    /// Writing the file of this name, which holds up only another writer of the same file.
    Share(&'a str),
}

impl AnyConnection {
    pub fn migrate(&mut self) -> Result<()> {
        let outcome = match self {
            Self::Postgres(connection) => connection.run_pending_migrations(POSTGRES).map(drop),
            Self::Sqlite(connection) => connection.run_pending_migrations(SQLITE).map(drop),
        };
        outcome.map_err(|error| anyhow!(error))
    }

    pub(super) fn begin(&mut self, intent: Intent, limits: Limits, waits: Waits) -> Result<()> {
        match self {
            Self::Sqlite(connection) => begin_on_sqlite(connection, intent, waits),
            Self::Postgres(connection) => begin_on_postgres(connection, intent, limits, waits),
        }
    }

    pub(super) fn finish(&mut self, keep: bool, waits: Waits) -> Result<()> {
        type Manager = <AnyConnection as Connection>::TransactionManager;
        let outcome = if keep {
            Manager::commit_transaction(self)
        } else {
            // The work's own error says more. If this fails too, the pool drops the connection.
            Manager::rollback_transaction(self).or(Ok(()))
        };
        if let Self::Postgres(connection) = self {
            postgres::watch(connection, waits.usual(), waits);
        }
        Ok(outcome?)
    }

    /// The number of the latest migration that has been run, or 0. A later one than we know is refused.
    /// Diesel's own way of asking would create its table.
    pub fn format(&mut self) -> Result<u32> {
        let has_table = match self {
            Self::Postgres(_) => "to_regclass('__diesel_schema_migrations') IS NOT NULL",
            Self::Sqlite(_) => {
                "EXISTS (SELECT 1 FROM sqlite_master WHERE name = '__diesel_schema_migrations')"
            }
        };
        if !diesel::select(sql::<Bool>(has_table)).get_result::<bool>(self)? {
            return Ok(0);
        }
        let latest = sql::<Nullable<Text>>("max(version) FROM __diesel_schema_migrations");
        let latest: Option<String> = diesel::select(latest).get_result(self)?;
        let format = latest.map_or(0, |version| version.parse().unwrap_or(u32::MAX));
        ensure!(format <= FORMAT, "the database was written by a newer version of quietzone");
        Ok(format)
    }
}

fn begin_on_sqlite(connection: &mut SqliteConnection, intent: Intent, waits: Waits) -> Result<()> {
    let patience = match intent {
        Intent::Snapshot => return Ok(AnsiTransactionManager::begin_transaction(connection)?),
        Intent::Write(patience) => patience,
        Intent::Aside => Duration::ZERO,
        Intent::Share(_) => waits.longest(),
    };
    wait_when_busy(connection, patience)?;
    let begun = AnsiTransactionManager::begin_transaction_sql(connection, "BEGIN IMMEDIATE");
    wait_when_busy(connection, waits.usual().statement)?;
    Ok(begun?)
}

/// In one round trip.
fn begin_on_postgres(
    connection: &mut PgConnection,
    intent: Intent,
    limits: Limits,
    waits: Waits,
) -> Result<()> {
    let lock = postgres::LOCK;
    // A writer must see what was committed while it waited, whatever the server's default is.
    let mut isolation = "READ COMMITTED";
    let rest = match intent {
        Intent::Snapshot => {
            isolation = "REPEATABLE READ READ ONLY";
            String::new()
        }
        Intent::Write(patience) => format!(
            "SET LOCAL lock_timeout = {}; SELECT pg_advisory_xact_lock({lock}); SET LOCAL lock_timeout = 0",
            patience.as_millis().max(1)
        ),
        Intent::Aside => "SET LOCAL lock_timeout = 1; SET LOCAL synchronous_commit = off".to_owned(),
        Intent::Share(name) => {
            format!("SELECT pg_advisory_xact_lock({lock}, hashtext('{}'))", hex::encode(name))
        }
    };
    let begin = format!("BEGIN ISOLATION LEVEL {isolation}; {} {rest}", postgres::set_limits(limits, waits));
    // A turn at the lock is short even for long work, so silence there is noticed as soon as any other.
    let is_brief = matches!(intent, Intent::Write(_) | Intent::Snapshot);
    postgres::watch(connection, if is_brief { waits.usual() } else { limits }, waits);
    let begun = AnsiTransactionManager::begin_transaction_sql(connection, &begin);
    postgres::watch(connection, if begun.is_ok() { limits } else { waits.usual() }, waits);
    if begun.is_err() {
        // Diesel does not know that a transaction was opened.
        connection.batch_execute("ROLLBACK").ok();
    }
    Ok(begun?)
}

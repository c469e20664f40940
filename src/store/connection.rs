//! Where the two databases differ: connecting, migrating and locking.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};
use diesel::connection::{AnsiTransactionManager, SimpleConnection, TransactionManager};
use diesel::prelude::*;
use diesel::r2d2::{ManageConnection, R2D2Connection};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::FORMAT;

const SQLITE: EmbeddedMigrations = embed_migrations!("migrations/sqlite");
const POSTGRES: EmbeddedMigrations = embed_migrations!("migrations/postgres");

/// Every process that shares a database takes this lock to write.
const WRITE_LOCK: &str = "SELECT pg_advisory_xact_lock(20141219)";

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

pub struct Connector(pub Location);

impl Connector {
    /// The derived `establish` hides errors, and makes a SQLite file of a bad PostgreSQL address.
    pub fn establish(&self) -> Result<AnyConnection> {
        match &self.0 {
            Location::Postgres(url) => {
                let connection =
                    PgConnection::establish(url).map_err(|error| anyhow!(hide_password(&error, url)));
                Ok(AnyConnection::Postgres(connection.context("cannot connect to PostgreSQL")?))
            }
            Location::Sqlite(path) => {
                let open = || {
                    // An absolute path, because SQLite reads a name that starts with `file:` as a URL.
                    let mut connection =
                        SqliteConnection::establish(&std::path::absolute(path)?.to_string_lossy())?;
                    connection.batch_execute(
                        "PRAGMA busy_timeout = 30000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
                         PRAGMA foreign_keys = ON; PRAGMA secure_delete = FAST;",
                    )?;
                    anyhow::Ok(AnyConnection::Sqlite(connection))
                };
                open().with_context(|| format!("cannot open {}", path.display()))
            }
        }
    }
}

/// libpq quotes an address that it cannot parse.
fn hide_password(error: &ConnectionError, url: &str) -> String {
    let credentials =
        url.split_once("://").and_then(|(_, rest)| rest.rsplit_once('@')).map(|(before, _)| before);
    match credentials.and_then(|credentials| credentials.split_once(':')) {
        Some((_, password)) if !password.is_empty() => error.to_string().replace(password, "…"),
        _ => error.to_string(),
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{0:#}")]
pub struct Unreachable(anyhow::Error);

impl ManageConnection for Connector {
    type Connection = AnyConnection;
    type Error = Unreachable;

    fn connect(&self) -> Result<AnyConnection, Unreachable> {
        self.establish().map_err(Unreachable)
    }

    fn is_valid(&self, connection: &mut AnyConnection) -> Result<(), Unreachable> {
        connection.ping().map_err(|error| Unreachable(error.into()))
    }

    fn has_broken(&self, connection: &mut AnyConnection) -> bool {
        std::thread::panicking() || connection.is_broken()
    }
}

impl AnyConnection {
    pub fn migrate(&mut self) -> Result<()> {
        let outcome = match self {
            Self::Postgres(connection) => connection.run_pending_migrations(POSTGRES).map(drop),
            Self::Sqlite(connection) => connection.run_pending_migrations(SQLITE).map(drop),
        };
        outcome.map_err(|error| anyhow!(error))
    }

    pub fn ensure_not_newer(&mut self) -> Result<()> {
        // Asking makes the table of migrations, which two new servers must not do at once.
        self.begin_write()?;
        let outcome = self.format();
        self.finish(outcome.is_ok())?;
        outcome.map(drop)
    }

    pub fn begin_write(&mut self) -> Result<()> {
        match self {
            Self::Sqlite(connection) => {
                AnsiTransactionManager::begin_transaction_sql(connection, "BEGIN IMMEDIATE")?
            }
            Self::Postgres(connection) => {
                AnsiTransactionManager::begin_transaction(connection)?;
                connection.batch_execute(WRITE_LOCK)?;
            }
        }
        Ok(())
    }

    pub fn begin_snapshot(&mut self) -> Result<()> {
        match self {
            Self::Sqlite(connection) => AnsiTransactionManager::begin_transaction(connection)?,
            Self::Postgres(connection) => {
                AnsiTransactionManager::begin_transaction_sql(
                    connection,
                    "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
                )?;
            }
        }
        Ok(())
    }

    /// The number of the latest migration that has been run, or 0. A later one than we know is refused.
    pub fn format(&mut self) -> Result<u32> {
        let applied = match self {
            Self::Postgres(connection) => connection.applied_migrations(),
            Self::Sqlite(connection) => connection.applied_migrations(),
        };
        let latest = applied.map_err(|error| anyhow!(error))?.into_iter().max();
        let format = latest.map_or(0, |version| version.to_string().parse().unwrap_or(u32::MAX));
        ensure!(format <= FORMAT, "the database was written by a newer version of quietzone");
        Ok(format)
    }

    pub fn finish(&mut self, keep: bool) -> Result<()> {
        type Manager = <AnyConnection as Connection>::TransactionManager;
        if keep {
            Manager::commit_transaction(self)?;
        } else {
            // The work's own error says more. If this fails too, the pool drops the connection.
            Manager::rollback_transaction(self).ok();
        }
        Ok(())
    }
}

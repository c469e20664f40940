//! Brings an older database up to date. It is one transaction, so one that is killed has changed nothing.

use std::fs::{self, File};
use std::path::Path;

use anyhow::{Context, Result};
use diesel::prelude::*;
use diesel::sql_types::Text;

use super::connection::Connector;
use super::{Db, FORMAT, Location, Window};

impl Db {
    pub(super) fn upgrade(&mut self, connector: &Connector) -> Result<()> {
        let format = self.format()?;
        if let Location::Sqlite(path) = &connector.location
            && (1..FORMAT).contains(&format)
        {
            let copy = path.with_added_extension(format!("format-{format}"));
            copy_database(connector, path, &copy).with_context(|| {
                format!("the database is not upgraded, because it cannot be copied to {}", copy.display())
            })?;
            tracing::info!(
                "upgrading the database to format {FORMAT}. The old one is kept as {}",
                copy.display()
            );
        }
        self.sql().migrate()?;
        self.upgrade_rows()
    }

    /// For rows that an older version wrote, in place or from its backup.
    pub fn upgrade_rows(&mut self) -> Result<()> {
        if !self.needs_rebuild()? {
            return Ok(());
        }
        // Only once, or it would put an account that was slipped in onto the chain.
        if !self.has_enrolments()? {
            let mut accounts = self.search_accounts("", Window::ALL)?;
            accounts.sort_by_key(|account| account.person.id);
            accounts.into_iter().try_for_each(|account| self.enrol(account.person, account.email))?;
        }
        self.rebuild()
    }

    /// That of the tables, or 0 if there are none.
    pub fn format(&mut self) -> Result<u32> {
        self.sql().format()
    }
}

/// The caller holds the write lock, so the copy is exactly what is about to be upgraded.
fn copy_database(connector: &Connector, path: &Path, copy: &Path) -> Result<()> {
    let partial = std::path::absolute(copy.with_added_extension("partial"))?;
    let file = File::create(&partial)?;
    let fill = || {
        file.set_permissions(path.metadata()?.permissions())?;
        let mut reader = connector.establish()?;
        diesel::sql_query("VACUUM INTO ?")
            .bind::<Text, _>(partial.to_string_lossy().into_owned())
            .execute(&mut reader)?;
        file.sync_all()?;
        anyhow::Ok(fs::rename(&partial, copy)?)
    };
    fill().inspect_err(|_| drop(fs::remove_file(&partial)))
}

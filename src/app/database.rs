//! Whether the database is there, and fit to use.

use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::settings::Settings;
use super::{App, location};
pub use crate::store::{Errand, Waits, silences};
use crate::store::{Location, Store, Unavailable, examine, is_unavailable};

pub fn waits(settings: &Settings) -> Waits {
    Waits(Duration::from_secs(settings.database_wait_seconds.get().into()))
}

/// An older database is not upgraded.
pub(crate) fn open_as_it_is(settings: &Settings) -> Result<Store> {
    Store::open_as_it_is(location(settings)?, waits(settings))
}

/// Describes the database, and changes nothing. An error says how to mend it.
pub fn check(settings: &Settings) -> Result<String> {
    let location = location(settings)?;
    let waits = waits(settings);
    // On a thread that can be left behind, if a relay lets it connect and then says nothing.
    let (answer, answered) = mpsc::channel();
    thread::spawn(move || answer.send(examine(location, waits)));
    let silent =
        |_| Err(Unavailable("the database accepts a connection, and does not answer".to_owned()).into());
    answered.recv_timeout(waits.0 * 4).unwrap_or_else(silent)
}

/// A server may well start before PostgreSQL does. What waiting cannot mend, such as a wrong password, fails at once.
pub fn wait_until_up(settings: &Settings) -> Result<()> {
    if matches!(location(settings)?, Location::Sqlite(_)) {
        return Ok(());
    }
    let waits = waits(settings);
    let started = Instant::now();
    let mut next_warning = started;
    loop {
        match check(settings) {
            Err(error) if is_unavailable(&error) && started.elapsed() < waits.at_start() => {
                if Instant::now() >= next_warning {
                    tracing::warn!(
                        "waiting for the database: {}",
                        format!("{error:#}").replace(['\n', '\t'], " ")
                    );
                    next_warning = Instant::now() + waits.0;
                }
                thread::sleep(Duration::from_millis(500));
            }
            outcome => return outcome.map(|description| tracing::info!("{description}")),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Health {
    Sound,
    ReadsOnly,
    Down,
}

/// It never waits for a writer.
pub fn health(app: &App) -> Health {
    match app.store.db().and_then(|mut db| db.chain_length()) {
        Err(_) => Health::Down,
        Ok(_) if app.store.takes_writes() => Health::Sound,
        Ok(_) => Health::ReadsOnly,
    }
}

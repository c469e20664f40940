//! The use cases and queries, and here what they all work with and the ways that one can fail.

pub mod accounts;
mod bell;
pub mod casework;
pub mod check;
pub mod database;
pub mod editions;
pub mod folder;
pub mod jobs;
pub mod mail;
pub mod map;
pub mod oidc;
pub mod operations;
pub mod privacy;
pub mod quotas;
mod recent;
pub mod records;
pub mod register;
pub mod samples;
pub mod scanner;
pub mod secrets;
pub mod settings;
mod share;
pub mod spool;
mod terrain;

use anyhow::{Context, Result, ensure};

use crate::common::calendar::{Clock, perth_date};
use crate::engine::assessment::Workbench;
use crate::engine::rules::{Edition, Editions};
use crate::intake::terrain::Shelf;
pub use crate::store::Window;
use crate::store::{Db, Location, Store, Waits};
use crate::workflow::{Person, Refusal, Role, Today};
use bell::Bell;
use mail::Mailer;
use settings::Settings;
use share::Share;

const DATABASE_FILE: &str = "quietzone.sqlite";
/// A file of this name marks a demonstration's data directory.
const DEMONSTRATION_MARKER: &str = "DEMONSTRATION";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Real,
    Demonstration,
}

pub struct App {
    pub settings: Settings,
    pub mode: Mode,
    /// With no trailing slash.
    pub base_url: String,
    /// Private, so that the only way to the data is a use case or query that authorises.
    store: Store,
    pub mailer: Mailer,
    keys: secrets::Keys,
    pub editions: Editions,
    pub providers: oidc::Providers,
    shelf: Shelf,
    share: Share,
    pub clock: Clock,
    bell: Bell,
    running: jobs::Running,
    uses: accounts::Uses,
    pub workbench: Workbench,
    kept: casework::Kept,
    press: casework::Press,
    path_losses: casework::zone::PathLosses,
    drawn: map::Drawn,
}

#[derive(Debug)]
pub enum Failure {
    /// It does not exist, or this person may not know that it does.
    NotFound,
    Refused(Refusal),
    /// The page was made before these things happened.
    Stale(Vec<String>),
    Internal(anyhow::Error),
}

pub type AppResult<T> = Result<T, Failure>;

impl Failure {
    pub fn invalid(field: &str, cause: impl Into<String>) -> Self {
        Self::Refused(Refusal::Invalid(field.to_owned(), cause.into()))
    }

    pub fn blocked(why: impl Into<String>) -> Self {
        Self::Refused(Refusal::Blocked(why.into()))
    }

    /// The database is busy or out of reach, so the same request may well work later.
    pub fn may_pass(&self) -> bool {
        matches!(self, Self::Internal(error) if crate::store::is_unavailable(error))
    }

    /// For callers with nobody to show a refusal to.
    pub fn into_error(self) -> anyhow::Error {
        match self {
            Self::Internal(error) => error,
            other => anyhow::anyhow!("{other:?}"),
        }
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        if crate::store::is_nul(&error) {
            return Self::blocked("Something that was sent holds a NUL character. Remove it, and try again.");
        }
        Self::Internal(error)
    }
}

fn ensure_role(person: &Person, roles: &[Role]) -> AppResult<()> {
    if roles.contains(&person.role) { Ok(()) } else { Err(Refusal::NotYours.into()) }
}

impl App {
    /// `listening` is the base URL unless the settings give one.
    pub fn open(settings: Settings, mode: Mode, listening: &str, clock: Clock) -> Result<Self> {
        Self::open_with(Store::open, settings, mode, listening, clock)
    }

    fn open_with(
        open_store: fn(Location, Waits) -> Result<Store>,
        settings: Settings,
        mode: Mode,
        listening: &str,
        clock: Clock,
    ) -> Result<Self> {
        let base_url = base_url(&settings, listening)?;
        let folder = &settings.data_dir;
        claim_folder(&settings, mode).with_context(|| format!("cannot use {}", folder.display()))?;
        let store = open_store(location(&settings)?, database::waits(&settings))?;
        claim_database(&store, mode)?;
        let share = Share { folder: folder.clone() };
        // An edition with a slip in it must not be shared.
        settings.editions()?;
        share.join(&store)?;
        Ok(Self {
            share,
            mailer: Mailer::new(&settings)?,
            keys: secrets::Keys::new(&settings.secret_key, &settings.old_secret_key)?,
            editions: settings.editions()?,
            // A real site's settings must not lead the demonstration off this machine.
            providers: oidc::Providers::new(if mode == Mode::Real { &settings.providers } else { &[] })?,
            shelf: settings.terrain_shelf(),
            store,
            bell: Bell::default(),
            running: jobs::Running::default(),
            uses: accounts::Uses::default(),
            workbench: Workbench::default(),
            kept: casework::Kept::default(),
            press: casework::Press::new()?,
            path_losses: casework::zone::PathLosses::default(),
            drawn: map::Drawn::default(),
            base_url,
            settings,
            mode,
            clock,
        })
    }

    /// The settings name a site that has been set up. Asking never makes one, and never upgrades one.
    pub fn exists(settings: &Settings) -> Result<bool> {
        if matches!(location(settings)?, Location::Sqlite(path) if !path.exists()) {
            return Ok(false);
        }
        let mut db = database::open_as_it_is(settings)?.db()?;
        Ok(db.format()? > 0 && db.counter("users")? > 0)
    }

    /// For a command that works on a site's data, real or not, without serving it.
    pub fn for_command(settings: Settings) -> Result<Self> {
        let mode = mode_of_folder(&settings);
        Self::open(settings, mode, "http://localhost", Clock::default())
    }

    /// The same, for a command that only reads. An older database is not upgraded.
    pub fn for_reading(settings: Settings) -> Result<Self> {
        let mode = mode_of_folder(&settings);
        Self::open_with(Store::open_as_it_is, settings, mode, "http://localhost", Clock::default())
    }

    /// A demonstration that has been restored is still one. Says whether this is.
    pub fn mark_if_demonstration(&self) -> Result<bool> {
        let is_one = holds_demonstration(&mut self.store.db()?)?;
        if is_one {
            mark_folder(&self.settings)?;
        }
        Ok(is_one)
    }

    pub fn is_secure(&self) -> bool {
        self.base_url.starts_with("https:")
    }

    pub fn today(&self) -> Today<'_> {
        let date = perth_date(self.clock.now());
        Today { date, periods: &self.settings.periods, edition_since: self.editions.in_force(date).effective }
    }

    pub fn edition(&self) -> &Edition {
        self.editions.in_force(self.today().date)
    }

    /// One transaction, after which the workers look for any jobs that it queued.
    fn write<T, E: From<anyhow::Error>>(&self, work: impl FnOnce(&mut Db) -> Result<T, E>) -> Result<T, E> {
        let (done, has_queued) = self.store.write(|db| work(db).map(|done| (done, db.has_queued_a_job)))?;
        if has_queued {
            self.bell.ring();
        }
        Ok(done)
    }
}

pub fn location(settings: &Settings) -> Result<Location> {
    Location::new(&settings.database_url, settings.data_dir.join(DATABASE_FILE))
}

pub fn mode_of_folder(settings: &Settings) -> Mode {
    if settings.data_dir.join(DEMONSTRATION_MARKER).exists() { Mode::Demonstration } else { Mode::Real }
}

fn holds_demonstration(db: &mut Db) -> Result<bool> {
    Ok(db.counter(DEMONSTRATION_MARKER)? > 0)
}

fn base_url(settings: &Settings, listening: &str) -> Result<String> {
    let text = if settings.base_url.is_empty() { listening } else { &settings.base_url };
    let url = url::Url::parse(text)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https") && url.path() == "/");
    let url = url.context("base_url must be a site's root, such as https://quietzone.example.org")?;
    Ok(url.origin().ascii_serialization())
}

/// The demonstration's passwords are public, so its data and real data must never meet.
fn claim_folder(settings: &Settings, mode: Mode) -> Result<()> {
    let mut builder = std::fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(&settings.data_dir)?;
    let marker = settings.data_dir.join(DEMONSTRATION_MARKER);
    match mode {
        Mode::Real => ensure!(!marker.exists(), "it holds a demonstration. Choose another with --data-dir"),
        Mode::Demonstration if marker.exists() => {}
        Mode::Demonstration => {
            let used = [DATABASE_FILE, folder::ELSEWHERE_MARKER, "terrain", "mail"]
                .iter()
                .any(|name| settings.data_dir.join(name).exists());
            ensure!(!used, "it holds a real site's data. Choose another with --data-dir");
            mark_folder(settings)?;
        }
    }
    Ok(())
}

fn mark_folder(settings: &Settings) -> Result<()> {
    Ok(std::fs::write(
        settings.data_dir.join(DEMONSTRATION_MARKER),
        "Everything in this directory is demonstration data.\n",
    )?)
}

/// A PostgreSQL database is not in the data directory, so it is marked too.
fn claim_database(store: &Store, mode: Mode) -> Result<()> {
    let marked = holds_demonstration(&mut store.db()?)?;
    match mode {
        Mode::Real => ensure!(!marked, "the database holds a demonstration"),
        Mode::Demonstration if marked => {}
        Mode::Demonstration => store.write(|db| {
            ensure!(db.counter("users")? == 0, "the database holds a real site's accounts");
            db.next_number(DEMONSTRATION_MARKER).map(drop)
        })?,
    }
    Ok(())
}

#[cfg(test)]
mod tests;

//! Second factors and queued links are encrypted with `secret_key`, so that a copy of the database lets nobody in.

mod keys;

use std::collections::BTreeSet;

use anyhow::{Result, bail};

pub use keys::{Keys, Unreadable};

use crate::app::settings::Settings;
use crate::app::{App, AppResult, ensure_role};
use crate::engine::units::counted;
use crate::store::{Db, Holder, Job};
use crate::workflow::{Letter, Person, Role, UserId, token_in};
use keys::{HOW_TO_MAKE, key_of};

pub(super) fn of_second_factor(user: UserId) -> String {
    format!("second factor of {}", user.0)
}

fn of_letter(to: &str) -> String {
    format!("link to {to}")
}

fn binding(holder: &Holder) -> String {
    match holder {
        Holder::SecondFactor(user) => of_second_factor(*user),
        Holder::Letter { to, .. } => of_letter(to),
    }
}

/// Queues a letter whose link works without a password.
pub(super) fn send_link(app: &App, db: &mut Db, letter: Letter) -> Result<()> {
    let path = app.keys.seal(&of_letter(&letter.to), &letter.path)?;
    db.enqueue(&Job::Send(Letter { path, ..letter }))
}

pub(super) fn open_letter(app: &App, stored: &Letter) -> Result<Letter, Unreadable> {
    Ok(Letter { path: app.keys.open(&of_letter(&stored.to), &stored.path)?, ..stored.clone() })
}

/// What the keys make of the database's secrets.
#[derive(Default)]
struct Survey {
    /// Those that are not under the present key, each as plain text.
    to_seal: Vec<(Holder, String)>,
    /// Keys that are needed, are not in the settings and have not been given up.
    missing: BTreeSet<String>,
    unreadable_factors: usize,
}

fn survey(keys: &Keys, db: &mut Db) -> Result<Survey> {
    let mut survey = Survey::default();
    for (holder, stored) in db.secrets()? {
        match keys.open(&binding(&holder), &stored) {
            Ok(plain) => {
                // Most letters lead to a page that asks for a sign-in, and need no key to be sent.
                let is_secret = matches!(holder, Holder::SecondFactor(_)) || token_in(&plain).is_some();
                if is_secret && key_of(&stored) != keys.present_id() {
                    survey.to_seal.push((holder, plain));
                }
            }
            Err(unreadable) => {
                survey.unreadable_factors += usize::from(matches!(holder, Holder::SecondFactor(_)));
                if let Unreadable::OtherKey(id) = unreadable
                    && !db.is_key_lost(&id)?
                {
                    survey.missing.insert(id);
                }
            }
        }
    }
    Ok(survey)
}

impl Survey {
    fn ensure_no_key_is_missing(&self, keys: &Keys, settings: &Settings) -> Result<()> {
        let Some(needed) = self.missing.first() else { return Ok(()) };
        let given = keys.present_id().map_or("is not set".to_owned(), |id| format!("is another key, {id}"));
        bail!(
            "the database's secrets are encrypted with key {needed}, but secret_key {given}. Give that key as \
             secret_key, or as old_secret_key to change to a new one. If it is lost for good, run: {}",
            settings.command_line("give-up-secret-key")
        )
    }
}

/// At start-up: refuses a missing or wrong key, and encrypts whatever is not under the present one.
pub fn prepare(app: &App) -> Result<()> {
    // Looked at first, so that a second server starts without waiting for a writer.
    let mut db = app.store.db()?;
    let found = survey(&app.keys, &mut db)?;
    found.ensure_no_key_is_missing(&app.keys, &app.settings)?;
    if found.to_seal.is_empty() && db.is_unscrubbed()? == app.keys.present_id().is_none() {
        return Ok(());
    }
    drop(db);
    let (sealed, must_scrub) = app.store.write(|db| {
        let survey = survey(&app.keys, db)?;
        survey.ensure_no_key_is_missing(&app.keys, &app.settings)?;
        for (holder, plain) in &survey.to_seal {
            db.replace_secret(holder, app.keys.seal(&binding(holder), plain)?)?;
        }
        if app.keys.present_id().is_none() {
            // Links that are sent from now on will leave traces.
            db.set_unscrubbed(true)?;
        }
        anyhow::Ok((survey.to_seal.len(), db.is_unscrubbed()?))
    })?;
    let Some(id) = app.keys.present_id() else { return Ok(()) };
    if sealed > 0 {
        tracing::info!("encrypted {} with key {id}", counted(sealed, "secret"));
    }
    if must_scrub {
        let scrubbed = app.store.db()?.scrub();
        match scrubbed {
            Ok(()) => app.store.write(|db| db.set_unscrubbed(false))?,
            Err(error) => {
                tracing::warn!("old copies of secrets cannot be cleared from the database: {error:#}")
            }
        }
    }
    Ok(())
}

/// Changes nothing. An error would stop the site from starting. Otherwise gives a warning, if one is due.
pub fn check(settings: &Settings) -> Result<Option<String>> {
    let keys = Keys::new(&settings.secret_key, &settings.old_secret_key)?;
    if !App::exists(settings)? {
        return Ok(keys.present_id().is_none().then(no_key));
    }
    warning(&keys, settings, &mut super::database::open_as_it_is(settings)?.db()?)
}

/// The same for the running site, where either is a warning.
pub fn state(app: &App, person: &Person) -> AppResult<Option<String>> {
    ensure_role(person, &[Role::Administrator])?;
    let checked = warning(&app.keys, &app.settings, &mut app.store.db()?);
    Ok(checked.unwrap_or_else(|error| Some(format!("This server would not start again: {error:#}"))))
}

fn no_key() -> String {
    format!(
        "Second factors and queued links are not encrypted. Make a key with {HOW_TO_MAKE}, set it as secret_key, \
         and restart. Keep a copy apart from the backups."
    )
}

fn warning(keys: &Keys, settings: &Settings, db: &mut Db) -> Result<Option<String>> {
    let survey = survey(keys, db)?;
    survey.ensure_no_key_is_missing(keys, settings)?;
    Ok(if keys.present_id().is_none() {
        Some(no_key())
    } else if !survey.to_seal.is_empty() {
        Some(format!(
            "The next start will encrypt {} with secret_key.",
            counted(survey.to_seal.len(), "secret")
        ))
    } else if survey.unreadable_factors > 0 {
        Some(format!(
            "{} cannot be decrypted. Each owner can sign in with a recovery code and set up another, or an \
             administrator can reset it.",
            counted(survey.unreadable_factors, "second factor")
        ))
    } else if db.is_unscrubbed()? {
        Some("The database's file may hold old copies of secrets. Restart, with room on the disk for a copy of it.".into())
    } else if !settings.old_secret_key.is_empty() {
        Some("Nothing needs old_secret_key any longer, so remove it. Keep it for older backups.".into())
    } else {
        None
    })
}

/// Lets the site start without the keys that it lacks. Nothing is erased, so one that is found works again.
/// Returns how many second factors cannot be read, or nothing if no key is missing.
pub fn give_up_missing_keys(app: &App) -> Result<Option<usize>> {
    app.store.write(|db| {
        let survey = survey(&app.keys, db)?;
        survey.missing.iter().try_for_each(|id| db.note_lost_key(id))?;
        Ok((!survey.missing.is_empty()).then_some(survey.unreadable_factors))
    })
}

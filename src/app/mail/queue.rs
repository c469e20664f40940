//! Letters in the job queue: when the next is tried, and what becomes of one that did not go.

use std::time::Instant;

use anyhow::Result;
use chrono::TimeDelta;

use super::Patience;
use super::fault::{Blame, Fault, Stage, Trouble};
use crate::app::secrets::{self, Unreadable};
use crate::app::{App, accounts};
use crate::store::{Job, MailFault, QueuedJob};
use crate::workflow::Letter;

/// For a fault of the letter's own. With the queue's back-off, that is about three days.
pub const MOST_TRIES: i64 = 80;
/// Each hand-over that is not confirmed may deliver a copy, so it spends this share of the letter's tries.
const MOST_COPIES: i64 = 3;
/// In multiples of `mail_retry_ms`.
const WAIT_AFTER_COPY: i64 = 60;

/// The letter can never go, so trying again will not help.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Rejected(String);

/// Says whether to take a letter now. With none to take, it looks now and then at whether one could go.
pub fn is_ready(app: &App, is_stopping: &dyn Fn() -> bool) -> Result<bool> {
    let pace = *app.mailer.pace();
    if pace.is_resting(Instant::now()) {
        let untried = app.store.db()?.due_letter(true)?.filter(|_| pace.admits_untried);
        let Some(id) = untried else { return Ok(false) };
        return app.store.write(|db| db.bring_letter_forward(id));
    }
    if app.store.db()?.due_letter(false)?.is_some() {
        return Ok(true);
    }
    if app.mailer.folder().is_none() && pace.is_check_due(Instant::now()) {
        match app.mailer.check(Patience::Until(is_stopping)) {
            Ok(()) => note_success(app, false),
            Err(fault) => note_fault(app, &fault, false),
        }
    }
    Ok(false)
}

/// An error that is a `Fault` is for `put_off`. Any other is the letter's own.
pub fn deliver(app: &App, queued: &QueuedJob, stored: &Letter, is_stopping: &dyn Fn() -> bool) -> Result<()> {
    let outcome = match secrets::open_letter(app, stored) {
        Ok(letter) => {
            if !accounts::renew_link(app, &letter, TimeDelta::minutes(1))? {
                tracing::info!(
                    "job {} is dropped, because its link has been withdrawn or replaced",
                    queued.id
                );
                return Ok(());
            }
            app.mailer.send(&letter, queued.id, &app.base_url, Patience::Until(is_stopping))
        }
        Err(Unreadable::OtherKey(id)) if !app.store.db()?.is_key_lost(&id)? => {
            let cause = format!("a link was encrypted with key {id}, which this server lacks");
            Err(Fault::of_site(Trouble::Key, Stage::Recipient, cause))
        }
        Err(_) => {
            return Err(Rejected("its link cannot be decrypted, so ask for a new one".to_owned()).into());
        }
    };
    note(app, &outcome, queued.error.is_some());
    outcome.map_err(|fault| match fault.blame {
        Blame::Letter { is_final: true } => Rejected(fault.cause).into(),
        Blame::Letter { is_final: false } => anyhow::anyhow!(fault.cause),
        Blame::Site(_) | Blame::Unconfirmed | Blame::Interrupted { .. } => fault.into(),
    })
}

/// Puts the letter at the back of the queue. It gets its try back, unless a copy may have been delivered.
pub fn put_off(app: &App, queued: &QueuedJob, fault: &Fault) -> Result<()> {
    let tries_before = queued.attempts - 1;
    app.store.write(|db| match fault.blame {
        Blame::Unconfirmed | Blame::Interrupted { was_sent: true } => {
            let tries = tries_before + MOST_TRIES / MOST_COPIES + 1;
            let wait = TimeDelta::milliseconds(WAIT_AFTER_COPY * i64::from(app.settings.mail_retry_ms.get()));
            db.record_failure(queued, &fault.to_string(), (tries < MOST_TRIES).then_some(wait))?;
            db.set_tries(queued, tries)
        }
        Blame::Site(_) | Blame::Letter { .. } | Blame::Interrupted { was_sent: false } => {
            db.record_failure(queued, &fault.cause, Some(TimeDelta::zero()))?;
            db.set_tries(queued, tries_before)
        }
    })
}

/// Keeps the links of waiting letters from expiring, and forgets bursts of messages that are over.
pub fn tend(app: &App) -> Result<()> {
    let letters = app.store.db()?.letters()?;
    for queued in letters.iter().filter(|queued| !queued.failed) {
        if let Some(Job::Send(stored)) = &queued.job
            && let Ok(letter) = secrets::open_letter(app, stored)
        {
            accounts::renew_link(app, &letter, TimeDelta::minutes(30))?;
        }
    }
    app.store.write(|db| db.forget_bursts())
}

/// Tells this server's pace, and every server's Service page, how a letter fared.
pub(super) fn note(app: &App, outcome: &Result<(), Fault>, is_repeat: bool) {
    match outcome {
        Ok(()) => note_success(app, true),
        Err(fault) => note_fault(app, fault, is_repeat),
    }
}

fn note_success(app: &App, was_letter: bool) {
    app.mailer.pace().succeeded(Instant::now());
    let record = || {
        let fault = app.store.db()?.mail_state()?.fault;
        // Only a letter shows that a quota has passed, or that relaying is allowed.
        if was_letter || fault.is_some_and(|fault| !fault.needs_letter) {
            app.store.write(|db| db.note_mail_success(was_letter))?;
        }
        Ok(())
    };
    warn_if_unrecorded(record());
}

fn note_fault(app: &App, fault: &Fault, is_repeat: bool) {
    let trouble = match fault.blame {
        Blame::Site(trouble) => trouble,
        Blame::Unconfirmed => Trouble::Server,
        // The server got as far as judging this letter, so it can be reached.
        Blame::Letter { .. } if fault.stage > Stage::SignIn => return note_success(app, false),
        Blame::Letter { .. } | Blame::Interrupted { .. } => return,
    };
    tracing::warn!("mail is not being sent: {fault}");
    app.mailer.pace().failed(fault, is_repeat, Instant::now());
    let noted = MailFault {
        trouble: <&str>::from(trouble).to_owned(),
        cause: fault.cause.clone(),
        needs_letter: fault.stage >= Stage::Recipient,
    };
    warn_if_unrecorded(app.store.write(|db| db.note_mail_fault(&noted)));
}

/// A letter that has gone must not go again just because this could not be written down.
fn warn_if_unrecorded(recorded: Result<()>) {
    if let Err(error) = recorded {
        tracing::warn!("cannot record the state of mail: {error:#}");
    }
}

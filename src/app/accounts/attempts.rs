//! The timed lock after five failures. Passwords and codes share one count.

use anyhow::Result;
use chrono::TimeDelta;

use super::password;
use crate::app::{App, AppResult, Failure};
use crate::common::calendar::{Moment, show_moment};
use crate::output::text::letters;
use crate::store::{Account, Credentials, Db};

const MOST_FAILURES: i64 = 5;
pub const LOCK_MINUTES: i64 = 15;

/// An attempt counts as a failure from its start, so that guesses sent together gain nothing.
/// Returns the credentials to try it against, unless the account is locked.
pub fn begin(app: &App, db: &mut Db, account: &Account) -> Result<Option<Credentials>> {
    let now = app.clock.now();
    let known = db.credentials(account.person.id)?;
    let failures = match known.failures {
        _ if locked_until(&known).is_some_and(|until| now < until) => return Ok(None),
        MOST_FAILURES.. => 1,
        earlier => earlier + 1,
    };
    db.change_credentials(account.person.id, |credentials| {
        credentials.failures = failures;
        credentials.failed_at = now;
    })?;
    Ok(Some(Credentials { failures, ..known }))
}

pub fn failed(db: &mut Db, account: &Account, tried: &Credentials) -> Result<()> {
    tracing::warn!(user = account.person.id.0, failures = tried.failures, "authentication failed");
    if tried.failures == MOST_FAILURES {
        db.send(letters::locked(&account.email, LOCK_MINUTES))
    } else {
        Ok(())
    }
}

/// A right password alone takes back only its own attempt, or it would buy more guesses at the code.
pub fn passed(db: &mut Db, account: &Account, completely: bool) -> Result<()> {
    db.change_credentials(account.person.id, |credentials| {
        credentials.failures = if completely { 0 } else { (credentials.failures - 1).max(0) }
    })
}

/// The hash that `typed` matches. An unknown or locked account takes the same steps as any other.
pub fn try_password(app: &App, account: Option<&Account>, typed: &str) -> Result<Option<String>> {
    let tried = app.store.write(|db| {
        db.next_number("password attempts")?;
        account.map_or(Ok(None), |account| begin(app, db, account))
    })?;
    let right = password::verify(typed, tried.as_ref().map(|tried| tried.password_hash.as_str()));
    let Some((account, tried)) = account.zip(tried) else { return Ok(None) };
    app.write(|db| if right { passed(db, account, false) } else { failed(db, account, &tried) })?;
    Ok(right.then_some(tried.password_hash))
}

/// Said only to someone who has proved who they are.
pub fn ensure_unlocked(app: &App, account: &Account) -> AppResult<()> {
    let until = locked_until(&app.store.db()?.credentials(account.person.id)?)
        .filter(|until| app.clock.now() < *until);
    until.map_or(Ok(()), |until| {
        Err(Failure::blocked(format!(
            "After five failures, this account is locked until {}.",
            show_moment(until)
        )))
    })
}

fn locked_until(known: &Credentials) -> Option<Moment> {
    (known.failures >= MOST_FAILURES).then(|| known.failed_at + TimeDelta::minutes(LOCK_MINUTES))
}

/// Asked again before a change to how someone signs in.
pub fn confirm_password(app: &App, account: &Account, typed: &str) -> AppResult<()> {
    if !account.has_password {
        return Err(Failure::blocked("You sign in through your organisation, and have no password here."));
    }
    ensure_unlocked(app, account)?;
    let cause = format!(
        "That is not your present password. Five failures lock the account for {LOCK_MINUTES} minutes."
    );
    try_password(app, Some(account), typed)?.map(drop).ok_or(Failure::invalid("current", cause))
}

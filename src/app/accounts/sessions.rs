//! Signing in and out. Sessions are kept on the server, and get a new token at each step up.

use anyhow::Result;
use chrono::TimeDelta;

use super::attempts::{self, LOCK_MINUTES};
use super::{Token, issued_links, password, ties, uses};
use crate::app::{App, AppResult, Failure, Mode};
use crate::output::text::letters;
use crate::store::{Account, Db, Session};
use crate::workflow::{Role, UserId};

/// For an account with no password, its organisation's provider sees to that.
pub fn must_have_second_factor(app: &App, account: &Account) -> bool {
    app.mode == Mode::Real
        && account.has_password
        && (account.person.role != Role::Applicant || app.settings.second_factor_for_all)
}

/// The browser that is asking.
#[derive(Clone, Copy)]
pub struct Client<'a> {
    pub token: &'a Token,
    pub agent: &'a str,
}

pub enum Presence {
    Nobody,
    /// The session timed out.
    Lapsed(UserId),
    /// The password was right. A code is still needed, or a second factor must be set up.
    Halfway(Account),
    SignedIn(Account),
}

/// Replaces the client's session. With `proved`, a second factor has just been given.
pub(super) fn start(
    app: &App,
    db: &mut Db,
    account: &Account,
    client: Client,
    proved: bool,
) -> Result<Token> {
    let verified = proved || !account.has_second_factor;
    if verified {
        attempts::passed(db, account, true)?;
        tracing::info!(user = account.person.id.0, "signed in");
    }
    let token = Token::generate()?;
    let now = app.clock.now();
    db.end_session(&client.token.hash())?;
    let agent = client.agent.chars().take(200).collect();
    db.add_session(&Session {
        token_hash: token.hash(),
        user: account.person.id,
        verified,
        agent,
        started: now,
        seen: now,
    })?;
    Ok(token)
}

pub fn sign_in(app: &App, email: &str, typed: &str, client: Client) -> AppResult<Token> {
    let mut cause = format!(
        "The email address or the password is wrong. Five failures lock an account for {LOCK_MINUTES} minutes."
    );
    if !app.providers.all().is_empty() {
        cause += " Staff may have to sign in through their organisation instead.";
    }
    let wrong = || Failure::invalid("email", &cause);
    let account = app.store.db()?.account_at(&email.trim().to_lowercase())?;
    // One that may not use a password takes the same steps as an unknown address.
    let account = account.filter(|account| account.active && ties::may_use_password(app, account));
    let hash = attempts::try_password(app, account.as_ref(), typed)?;
    let (account, hash) = account.zip(hash).ok_or_else(wrong)?;
    app.store.write(|db| {
        // The account may have changed while the password was being checked.
        let account = db.account(account.person.id)?.filter(|account| account.active).ok_or_else(wrong)?;
        if db.credentials(account.person.id)?.password_hash != hash {
            return Err(wrong());
        }
        Ok(start(app, db, &account, client, false)?)
    })
}

pub fn sign_out(app: &App, token: &Token) -> Result<()> {
    app.store.write(|db| db.end_session(&token.hash()))
}

pub(super) fn is_live(app: &App, session: &Session) -> bool {
    let now = app.clock.now();
    let settings = &app.settings;
    now - uses::last_use(app, session) < TimeDelta::minutes(settings.session_idle_minutes.into())
        && now - session.started < TimeDelta::hours(settings.session_hours.into())
}

pub fn live_sessions(app: &App, account: &Account) -> Result<Vec<Session>> {
    let mut sessions = app.store.db()?.sessions(account.person.id)?;
    sessions.retain(|session| is_live(app, session));
    Ok(sessions)
}

/// Ends a session or an API token, if it is the account's own.
pub fn revoke(app: &App, account: &Account, token_hash: &str) -> Result<()> {
    app.store.write(|db| db.revoke(account.person.id, token_hash))
}

pub fn presence(app: &App, token: &Token) -> Result<Presence> {
    let Some((session, account)) = app.store.db()?.session(&token.hash())? else {
        return Ok(Presence::Nobody);
    };
    if !account.active || !ties::has_a_way_in(app, &account) {
        return Ok(Presence::Nobody);
    }
    if !is_live(app, &session) {
        return Ok(if session.verified { Presence::Lapsed(session.user) } else { Presence::Nobody });
    }
    if !session.verified || (!account.has_second_factor && must_have_second_factor(app, &account)) {
        return Ok(Presence::Halfway(account));
    }
    uses::note_use(app, &session);
    Ok(Presence::SignedIn(account))
}

/// Ends every session and token of the account, and starts a new session.
pub fn change_password(
    app: &App,
    account: &Account,
    current: &str,
    new: &str,
    client: Client,
) -> AppResult<Token> {
    attempts::confirm_password(app, account, current)?;
    let hash = password::accept(new, &[&account.email, &account.person.name])?;
    app.write(|db| {
        replace_password(app, db, account, hash)?;
        Ok(start(app, db, account, client, true)?)
    })
}

pub(super) fn replace_password(app: &App, db: &mut Db, account: &Account, hash: String) -> Result<()> {
    // It may have been tied while the password was being hashed.
    anyhow::ensure!(ties::may_choose_password(app, db, account)?, "the account may not have a password");
    db.change_credentials(account.person.id, |credentials| credentials.password_hash = hash)?;
    db.end_access(account.person.id)?;
    db.end_links(&account.email)?;
    issued_links::end_those_sent_by(db, account.person.id)?;
    db.send(letters::account_changed(
        &account.email,
        "Your password was changed",
        "Its other sessions, API tokens and open invitations were ended.",
    ))
}

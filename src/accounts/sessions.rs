//! Signing in and out. Sessions are kept on the server.

use chrono::TimeDelta;

use super::{Token, password};
use crate::service::{Failure, Outcome, Service};
use crate::store::{Account, Db};
use crate::workflow::UserId;

/// A session's last use is written down no more often than this.
const TOUCH_AFTER: TimeDelta = TimeDelta::minutes(1);

pub(super) fn start(service: &Service, db: &mut Db, user: UserId) -> anyhow::Result<Token> {
    let token = Token::generate()?;
    db.add_session(&token.hash(), user, service.clock.now())?;
    Ok(token)
}

/// Ends the browser's `previous` session, if it had one.
pub fn sign_in(service: &Service, email: &str, typed: &str, previous: &Token) -> Outcome<Token> {
    let wrong = || Failure::invalid("email", "The email address or the password is wrong.");
    let known = {
        let mut db = service.store.db()?;
        let account = db.account_at(&email.trim().to_lowercase())?.filter(|account| account.active);
        account
            .map(|account| db.password_hash(account.person.id).map(|hash| (account.person.id, hash)))
            .transpose()?
    };
    let right = password::verify(typed, known.as_ref().map(|(_, hash)| hash.as_str()));
    let (user, hash) = known.filter(|_| right).ok_or_else(wrong)?;
    service.write(|db| {
        // A reset may have landed while the old password was being checked.
        if db.password_hash(user)? != hash {
            return Err(wrong());
        }
        db.end_session(&previous.hash())?;
        Ok(start(service, db, user)?)
    })
}

pub fn sign_out(service: &Service, token: &Token) -> anyhow::Result<()> {
    service.write(|db| db.end_session(&token.hash()))
}

pub fn signed_in(service: &Service, token: &Token) -> anyhow::Result<Option<Account>> {
    let (now, settings) = (service.clock.now(), &service.settings);
    let mut db = service.store.db()?;
    let live = db.session(&token.hash())?.filter(|session| {
        now - session.seen < TimeDelta::minutes(settings.session_idle_minutes.into())
            && now - session.started < TimeDelta::hours(settings.session_hours.into())
    });
    let Some(session) = live else { return Ok(None) };
    let account = db.account(session.user)?.filter(|account| account.active);
    drop(db);
    if now - session.seen > TOUCH_AFTER
        && let Err(error) = service.store.write(|db| db.touch_session(&token.hash(), now))
    {
        // Reading must go on working when writing does not, as on a full disk.
        tracing::warn!("cannot record a session's use: {error:#}");
    }
    Ok(account)
}

/// Ends every session of the account, and starts a new one.
pub fn change_password(service: &Service, account: &Account, current: &str, new: &str) -> Outcome<Token> {
    let user = account.person.id;
    let known = service.store.db()?.password_hash(user)?;
    if !password::verify(current, Some(&known)) {
        return Err(Failure::invalid("current", "That is not your present password."));
    }
    let hash = password::accept(new)?;
    service.write(|db| Ok(replace_password(service, db, account, &hash)?))
}

pub(super) fn replace_password(
    service: &Service,
    db: &mut Db,
    account: &Account,
    hash: &str,
) -> anyhow::Result<Token> {
    let user = account.person.id;
    db.set_password_hash(user, hash)?;
    db.end_sessions(user)?;
    db.end_links(&account.email)?;
    db.send(crate::content::letters::password_changed(&account.email))?;
    start(service, db, user)
}

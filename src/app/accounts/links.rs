//! Single-use links: to set the site up, register, join by invitation, or reset a password.

use super::access_log::announce;
use super::invitations::consultant_key;
use super::issued_links::{entitled_to_invite, issue};
use super::{Client, Token, password, sessions, ties};
use crate::app::{App, AppResult, Failure, casework, secrets};
use crate::output::text::letters;
use crate::store::{Account, Db, Purpose};
use crate::workflow::{AccessChange, Deed, Role};

/// The set-up link is sent to nobody, and is kept under this address.
const CONSOLE: &str = "";

/// What someone types at the end of a link. Only set-up takes an address, and a reset takes no name.
pub struct Typed<'a> {
    pub email: &'a str,
    pub name: &'a str,
    pub password: &'a str,
}

/// A fresh link while the site has no administrator. Earlier ones stop working.
pub fn set_up_link(app: &App) -> anyhow::Result<Option<String>> {
    // Looked at first, so that a second server starts without waiting for a writer.
    let has_link = app.store.db()?.links(app.clock.now())?.iter().any(|(_, email, ..)| email == CONSOLE);
    if !has_link && !app.store.db()?.staff(Role::Administrator)?.is_empty() {
        return Ok(None);
    }
    app.write(|db| {
        db.end_links(CONSOLE)?;
        if !db.staff(Role::Administrator)?.is_empty() {
            return Ok(None);
        }
        Ok(Some(format!("{}{}", app.base_url, issue(app, db, CONSOLE, &Purpose::SetUp)?)))
    })
}

/// Whether the address already has an account is told only to the address itself.
pub fn register(
    app: &App,
    email: &str,
    name: &str,
    organisation: &str,
    abn: Option<String>,
    onward: Option<String>,
) -> AppResult<()> {
    let purpose =
        Purpose::Register { name: name.to_owned(), organisation: organisation.to_owned(), abn, onward };
    app.write(|db| {
        if db.account_at(email)?.is_some() {
            return Ok(db.send(letters::already_registered(email))?);
        }
        let path = issue(app, db, email, &purpose)?;
        Ok(secrets::send_link(app, db, letters::verify_address(email, path))?)
    })
}

pub fn request_reset(app: &App, email: &str) -> AppResult<()> {
    app.write(|db| {
        // Written for any address, so that the answer takes as long.
        db.next_number("reset requests")?;
        if let Some(account) = db.account_at(email)?.filter(|account| account.active) {
            if ties::may_choose_password(app, db, &account)? {
                let path = issue(app, db, email, &Purpose::Reset)?;
                secrets::send_link(app, db, letters::reset(email, path))?;
            } else {
                db.send(letters::no_password(email))?;
            }
        }
        Ok(())
    })
}

/// The address and purpose of a link that still works. Opening it does not use it up.
pub fn open_link(app: &App, token: &Token) -> anyhow::Result<Option<(String, Purpose)>> {
    usable(app, &mut app.store.db()?, token)
}

/// The purpose of an invitation to consult or take over, if it still works and was sent to this account.
/// Signing in has proved the address, so the token's hash is enough.
pub fn invitation_to(app: &App, account: &Account, hash: &str) -> AppResult<Purpose> {
    match standing(app, &mut app.store.db()?, hash)? {
        Some((key, purpose @ Purpose::Consult { .. })) if key == consultant_key(&account.email) => {
            Ok(purpose)
        }
        Some((_, purpose)) if matches!(&purpose, Purpose::TakeOver { email, .. } if *email == account.email) => {
            Ok(purpose)
        }
        _ => Err(Failure::NotFound),
    }
}

fn usable(app: &App, db: &mut Db, token: &Token) -> anyhow::Result<Option<(String, Purpose)>> {
    standing(app, db, &token.hash())
}

pub(super) fn standing(app: &App, db: &mut Db, hash: &str) -> anyhow::Result<Option<(String, Purpose)>> {
    let Some((email, purpose)) = db.link(hash, app.clock.now())? else { return Ok(None) };
    let is_active = |account: Option<Account>| account.is_some_and(|account| account.active);
    let stands = match &purpose {
        Purpose::SetUp | Purpose::Register { .. } => true,
        Purpose::Join { invited_by, role, .. } => is_active(
            db.account(*invited_by)?.filter(|inviter| inviter.person.role == entitled_to_invite(*role)),
        ),
        Purpose::Consult { invited_by, .. } | Purpose::TakeOver { invited_by, .. } => {
            is_active(db.account(*invited_by)?)
        }
        Purpose::Reset => match db.account_at(&email)? {
            Some(account) => account.active && ties::may_choose_password(app, db, &account)?,
            None => false,
        },
        Purpose::Tie { role, .. } => {
            app.providers.serving(*role).is_some() && is_active(db.account_at(&email)?)
        }
    };
    Ok(stands.then_some((email, purpose)))
}

/// Whether an invitation to take over went to an address that has an account. Only its reader can ask.
pub fn is_link_for_an_account(app: &App, token: &Token) -> anyhow::Result<bool> {
    let Some((_, Purpose::TakeOver { email, .. })) = open_link(app, token)? else { return Ok(false) };
    Ok(app.store.db()?.account_at(&email)?.is_some())
}

/// Does what the link is for, and starts a session. A second factor is still asked for.
pub fn follow_link(app: &App, token: &Token, typed: &Typed, client: Client) -> AppResult<Token> {
    let (sent_to, _) = open_link(app, token)?.ok_or(Failure::NotFound)?;
    let hash = password::accept(typed.password, &[&sent_to, typed.email, typed.name])?;
    app.write(|db| {
        let (sent_to, purpose) = usable(app, db, token)?.ok_or(Failure::NotFound)?;
        db.end_links(&sent_to)?;
        let (email, taken_over) = match &purpose {
            Purpose::TakeOver { email, client, .. } => (email.clone(), Some(client.clone())),
            _ if sent_to == CONSOLE => (typed.email.to_owned(), None),
            _ => (sent_to, None),
        };
        let email = email.as_str();
        let existing = db.account_at(email)?;
        let (role, organisation) = match (purpose, existing) {
            (Purpose::Reset, account) => {
                let account = account.ok_or(Failure::NotFound)?;
                sessions::replace_password(app, db, &account, hash)?;
                return Ok(sessions::start(app, db, &account, client, false)?);
            }
            (Purpose::Consult { .. } | Purpose::Tie { .. }, _) => return Err(Failure::NotFound),
            (_, Some(_)) => return Err(Failure::invalid("email", "That address already has an account.")),
            (Purpose::SetUp, _) => (Role::Administrator, None),
            (Purpose::Register { organisation, abn, .. }, _) => {
                (Role::Applicant, Some(db.add_organisation(&organisation, abn.as_deref())?))
            }
            (Purpose::TakeOver { client, .. }, _) => (Role::Applicant, Some(client.id)),
            (Purpose::Join { role, organisation, .. }, _) => {
                (role, organisation.map(|organisation| organisation.id))
            }
        };
        if app.providers.bar_passwords_of(role) {
            return Err(Failure::blocked(
                "That role signs in through its organisation, and has no password.",
            ));
        }
        db.end_links(email)?;
        let user = db.add_account(email, typed.name, role, organisation, &hash)?;
        let account = db.account(user)?.ok_or(Failure::NotFound)?;
        if let Some(client) = taken_over {
            casework::take_over(app, db, &account.person, &client)?;
        }
        if role != Role::Applicant {
            announce(
                app,
                db,
                Some(&account.person),
                AccessChange { email: email.to_owned(), role, deed: Deed::Joined },
            )?;
        }
        Ok(sessions::start(app, db, &account, client, false)?)
    })
}

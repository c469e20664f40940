//! Tying a member of staff's account to who they are at their organisation's provider.
//!
//! A tie takes the place of the password and ends every session and API token. So whether an account has a password
//! also says how each of its sessions began, and no request needs to look the tie up.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::access_log::announce;
use super::issued_links::issue;
use super::links;
use crate::app::oidc::{Identity, Provider};
use crate::app::{App, AppResult, Failure, ensure_role, secrets};
use crate::output::text::letters;
use crate::store::{Account, Db, Purpose, Tie};
use crate::workflow::{AccessChange, Deed, Person, Record, Refusal, Role};

/// A link that is being followed through a provider. Only set-up takes an address, and a tie takes no name.
#[derive(Serialize, Deserialize)]
pub struct Followed {
    pub token_hash: String,
    pub name: String,
    pub email: String,
}

pub(super) fn may_use_password(app: &App, account: &Account) -> bool {
    account.has_password && !app.providers.bar_passwords_of(account.person.role)
}

/// The way that its sessions and API tokens were begun is still allowed.
pub(super) fn has_a_way_in(app: &App, account: &Account) -> bool {
    match account.has_password {
        true => may_use_password(app, account),
        false => app.providers.serving(account.person.role).is_some(),
    }
}

pub(super) fn may_choose_password(app: &App, db: &mut Db, account: &Account) -> Result<bool> {
    Ok(!app.providers.bar_passwords_of(account.person.role) && db.tie(account.person.id)?.is_none())
}

pub fn provider_of<'a>(app: &'a App, account: &Account) -> AppResult<&'a Provider> {
    let provider = app.providers.serving(account.person.role);
    provider.ok_or(Failure::blocked("This site has no sign-in through an organisation for your role."))
}

/// One's own, or for an administrator anyone's.
pub fn tie_of(app: &App, asker: &Person, account: &Account) -> AppResult<Option<Tie>> {
    if asker.id != account.person.id {
        ensure_role(asker, &[Role::Administrator])?;
    }
    Ok(app.store.db()?.tie(account.person.id)?)
}

/// The provider that a link can be followed through, if any.
pub fn provider_of_link<'a>(app: &'a App, purpose: &Purpose) -> Option<&'a Provider> {
    match purpose {
        Purpose::SetUp => app.providers.serving(Role::Administrator),
        Purpose::Join { role, .. } | Purpose::Tie { role, .. } => app.providers.serving(*role),
        Purpose::Register { .. } | Purpose::Consult { .. } | Purpose::TakeOver { .. } | Purpose::Reset => {
            None
        }
    }
}

/// By issuer and subject alone.
pub(super) fn account_of(db: &mut Db, provider: &Provider, identity: &Identity) -> AppResult<Account> {
    let user = db.tied_to(provider.issuer(), &identity.subject)?;
    let account = user.map_or(Ok(None), |user| db.account(user))?;
    account.filter(|account| account.active && provider.serves(account.person.role)).ok_or_else(|| {
        tracing::warn!(provider = %provider.employer(), "single sign-on found no active account");
        Failure::blocked(format!(
            "You are known to {}, but no active account here is tied to that sign-in. Follow the link in your \
             invitation, or tie your account from its page, or ask this site's administrator for a link.",
            provider.label()
        ))
    })
}

pub(super) fn follow(
    app: &App,
    db: &mut Db,
    provider: &Provider,
    identity: &Identity,
    link: &Followed,
) -> AppResult<Account> {
    let dead =
        || Failure::blocked("Your link has been used or withdrawn, or has expired. Ask for a new one.");
    let (sent_to, purpose) = links::standing(app, db, &link.token_hash)?.ok_or_else(dead)?;
    let was_emailed = !matches!(purpose, Purpose::SetUp | Purpose::Tie { sent_by: None, .. });
    if let Some(other) =
        identity.addresses.first().filter(|_| was_emailed && !identity.addresses.contains(&sent_to))
    {
        return Err(Failure::blocked(format!(
            "The link is for {sent_to}, but you signed in as {other}. Follow it again as its owner, or tell this \
             site's administrator that {} knows you by another address.",
            provider.label()
        )));
    }
    let (email, role) = match purpose {
        Purpose::Tie { .. } => {
            let account = db.account_at(&sent_to)?.ok_or_else(dead)?;
            return tie_existing(app, db, provider, identity, account);
        }
        Purpose::SetUp => (&link.email, Role::Administrator),
        Purpose::Join { role, .. } => (&sent_to, role),
        Purpose::Register { .. } | Purpose::Consult { .. } | Purpose::TakeOver { .. } | Purpose::Reset => {
            return Err(dead());
        }
    };
    if db.account_at(email)?.is_some() {
        return Err(Failure::blocked("That address already has an account."));
    }
    db.end_links(&sent_to)?;
    let user = db.add_account(email, &link.name, role, None, "")?;
    let account = db.account(user)?.ok_or(Failure::NotFound)?;
    let by = Some(&account.person);
    announce(app, db, by, change(&account, Deed::Joined))?;
    tie(db, provider, identity, &account)?;
    // Everyone has just been told that they joined, so this is only logged.
    db.log_access(&Record { at: app.clock.now(), by: by.cloned(), what: change(&account, Deed::Tied) })?;
    Ok(account)
}

pub(super) fn tie_existing(
    app: &App,
    db: &mut Db,
    provider: &Provider,
    identity: &Identity,
    account: Account,
) -> AppResult<Account> {
    tie(db, provider, identity, &account)?;
    announce(app, db, Some(&account.person), change(&account, Deed::Tied))?;
    db.send(letters::tied(&account.email, provider.label()))?;
    Ok(account)
}

fn tie(db: &mut Db, provider: &Provider, identity: &Identity, account: &Account) -> AppResult<()> {
    let user = account.person.id;
    if !provider.serves(account.person.role) || db.tie(user)?.is_some() {
        return Err(Refusal::NotNow.into());
    }
    if db.tied_to(provider.issuer(), &identity.subject)?.is_some() {
        return Err(Failure::blocked(
            "That sign-in is tied to another account here. An administrator can untie it.",
        ));
    }
    let known_as = identity.addresses.first().cloned();
    db.add_tie(
        user,
        &Tie { issuer: provider.issuer().to_owned(), subject: identity.subject.clone(), known_as },
    )?;
    db.end_access(user)?;
    Ok(db.end_links(&account.email)?)
}

fn change(account: &Account, deed: Deed) -> AccessChange {
    AccessChange { email: account.email.clone(), role: account.person.role, deed }
}

/// Emails a link with which the account's owner ties it.
pub(super) fn send_link(app: &App, db: &mut Db, by: &Person, account: &Account) -> Result<()> {
    let role = account.person.role;
    let provider = app.providers.serving(role).context("no provider serves that role")?;
    let path = issue(app, db, &account.email, &Purpose::Tie { role, sent_by: Some(by.id) })?;
    secrets::send_link(app, db, letters::tie_invitation(&account.email, by, provider.label(), path))
}

/// For the only administrator, or anyone else that no emailed link can help. It unties the account, and returns each
/// way back in that the settings allow: what it does, and its path.
pub fn reset_sign_in_from_console(app: &App, email: &str) -> Result<Vec<(String, String)>> {
    app.write(|db| {
        let account = db.account_at(&email.to_lowercase())?.context("no account has that address")?;
        let role = account.person.role;
        ensure!(
            role != Role::Applicant,
            "that is an applicant, who resets their password from the sign-in page"
        );
        ensure!(account.active, "that account is deactivated");
        db.end_access(account.person.id)?;
        db.end_links(&account.email)?;
        if db.end_tie(account.person.id)? {
            announce(app, db, None, change(&account, Deed::Untied))?;
        }
        announce(app, db, None, change(&account, Deed::GivenSignInLink))?;
        let mut ways = Vec::new();
        if let Some(provider) = app.providers.serving(role) {
            let path = issue(app, db, &account.email, &Purpose::Tie { role, sent_by: None })?;
            ways.push((format!("To sign in through {}", provider.label()), path));
        }
        if !app.providers.bar_passwords_of(role) {
            ways.push(("To choose a password".to_owned(), issue(app, db, &account.email, &Purpose::Reset)?));
        }
        Ok(ways)
    })
}

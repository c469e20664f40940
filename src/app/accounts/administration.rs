//! What an administrator does to other people's accounts. All of it is logged and announced.

use anyhow::{Context, Result};
use strum::IntoEnumIterator;

use super::access_log::announce;
use super::{issued_links, second_factor, ties};
use crate::app::{App, AppResult, Failure};
use crate::store::{Account, Db};
use crate::workflow::{AccessChange, Deed, Person, Refusal, Role, UserId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Adjustment {
    Deactivate,
    Reactivate,
    ResetSecondFactor,
    SendTieLink,
    Untie,
    MoveTo(Role),
}

impl Adjustment {
    /// Those that would change `account`. An applicant belongs to an organisation, and so keeps that role.
    pub fn open_for(app: &App, account: &Account, is_tied: bool) -> Vec<Self> {
        let mut open = vec![if account.active { Self::Deactivate } else { Self::Reactivate }];
        if account.has_second_factor {
            open.push(Self::ResetSecondFactor);
        }
        let current = account.person.role;
        if is_tied {
            open.push(Self::Untie);
        } else if account.active && app.providers.serving(current).is_some() {
            open.push(Self::SendTieLink);
        }
        if current != Role::Applicant {
            open.extend(
                Role::iter().filter(|role| ![Role::Applicant, current].contains(role)).map(Self::MoveTo),
            );
        }
        open
    }
}

pub fn adjust(app: &App, administrator: &Person, user: UserId, adjustment: Adjustment) -> AppResult<()> {
    app.write(|db| {
        // Read again, so that two administrators cannot remove each other at once.
        if !db
            .account(administrator.id)?
            .is_some_and(|account| account.active && account.person.role == Role::Administrator)
        {
            return Err(Refusal::NotYours.into());
        }
        if user == administrator.id {
            return Err(Failure::blocked("You cannot change your own access. Another administrator must."));
        }
        let account = db.account(user)?.ok_or(Failure::NotFound)?;
        if !Adjustment::open_for(app, &account, db.tie(user)?.is_some()).contains(&adjustment) {
            return Err(Refusal::NotNow.into());
        }
        apply(app, db, Some(administrator), &account, adjustment)?;
        if adjustment == Adjustment::SendTieLink {
            ties::send_link(app, db, administrator, &account)?;
        }
        Ok(())
    })
}

/// For the only administrator, locked out by a lost device.
pub fn reset_second_factor_from_console(app: &App, email: &str) -> Result<()> {
    app.write(|db| {
        let account = db.account_at(&email.to_lowercase())?.context("no account has that address")?;
        apply(app, db, None, &account, Adjustment::ResetSecondFactor)
    })
}

/// Each ends the person's sessions, tokens and links. What they did stays on the record.
fn apply(
    app: &App,
    db: &mut Db,
    by: Option<&Person>,
    account: &Account,
    adjustment: Adjustment,
) -> Result<()> {
    let user = account.person.id;
    let before = account.person.role;
    let (role, deed) = match adjustment {
        Adjustment::Deactivate => db.set_active(user, false).map(|()| (before, Deed::Deactivated))?,
        Adjustment::Reactivate => db.set_active(user, true).map(|()| (before, Deed::Reactivated))?,
        Adjustment::ResetSecondFactor => {
            second_factor::remove(db, account).map(|()| (before, Deed::SecondFactorReset))?
        }
        Adjustment::SendTieLink => (before, Deed::GivenSignInLink),
        Adjustment::Untie => db.end_tie(user).map(|_| (before, Deed::Untied))?,
        Adjustment::MoveTo(role) => db.set_role(user, role).map(|()| (role, Deed::MovedFrom(before)))?,
    };
    db.end_access(user)?;
    db.end_links(&account.email)?;
    issued_links::end_those_sent_by(db, user)?;
    announce(app, db, by, AccessChange { email: account.email.clone(), role, deed })?;
    // One organisation's sign-in must never open a role of the other's.
    let employer = |role| app.providers.serving(role).map(|provider| provider.employer());
    if employer(role) != employer(before) && db.end_tie(user)? {
        announce(app, db, by, AccessChange { email: account.email.clone(), role, deed: Deed::Untied })?;
    }
    Ok(())
}

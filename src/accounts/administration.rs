//! What an administrator does to other people's accounts. All of it is logged and announced.

use anyhow::{Context, Result};

use super::{invitations, second_factor};
use crate::content::letters;
use crate::service::{Failure, Outcome, Service};
use crate::store::{Account, Db};
use crate::workflow::{AccessChange, Deed, Person, Record, Refusal, Role, UserId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Adjustment {
    Deactivate,
    Reactivate,
    ResetSecondFactor,
    MoveTo(Role),
}

impl Adjustment {
    /// Those that would change `account`. An applicant belongs to an organisation, and so keeps that role.
    pub fn open_for(account: &Account) -> Vec<Self> {
        let own = account.person.role;
        let roles = <Role as strum::IntoEnumIterator>::iter()
            .filter(|role| ![own, *role].contains(&Role::Applicant) && *role != own);
        let mut open = vec![if account.active { Self::Deactivate } else { Self::Reactivate }];
        open.extend(
            account
                .has_second_factor
                .then_some(Self::ResetSecondFactor)
                .into_iter()
                .chain(roles.map(Self::MoveTo)),
        );
        open
    }
}

pub fn adjust(
    service: &Service,
    administrator: &Person,
    user: UserId,
    adjustment: Adjustment,
) -> Outcome<()> {
    service.write(|db| {
        // Read again, so that two administrators cannot remove each other at once.
        if !db
            .account(administrator.id)?
            .is_some_and(|own| own.active && own.person.role == Role::Administrator)
        {
            return Err(Refusal::NotYours.into());
        }
        if user == administrator.id {
            return Err(Failure::blocked("You cannot change your own access. Another administrator must."));
        }
        let account = db.account(user)?.ok_or(Failure::NotFound)?;
        if !Adjustment::open_for(&account).contains(&adjustment) {
            return Err(Refusal::NotNow.into());
        }
        Ok(apply(service, db, Some(administrator), &account, adjustment)?)
    })
}

/// For the only administrator, locked out by a lost device.
pub fn reset_second_factor_from_console(service: &Service, email: &str) -> Result<()> {
    service.write(|db| {
        let account = db.account_at(&email.to_lowercase())?.context("no account has that address")?;
        apply(service, db, None, &account, Adjustment::ResetSecondFactor)
    })
}

/// Each ends the person's sessions, tokens and links. What they did stays on the record.
fn apply(
    service: &Service,
    db: &mut Db,
    by: Option<&Person>,
    account: &Account,
    adjustment: Adjustment,
) -> Result<()> {
    let (user, before) = (account.person.id, account.person.role);
    let (role, deed) = match adjustment {
        Adjustment::Deactivate => db.set_active(user, false).map(|()| (before, Deed::Deactivated))?,
        Adjustment::Reactivate => db.set_active(user, true).map(|()| (before, Deed::Reactivated))?,
        Adjustment::ResetSecondFactor => {
            second_factor::remove(db, account).map(|()| (before, Deed::SecondFactorReset))?
        }
        Adjustment::MoveTo(role) => db.set_role(user, role).map(|()| (role, Deed::MovedFrom(before)))?,
    };
    db.end_access(user)?;
    db.end_links(&account.email)?;
    invitations::end_those_sent_by(service, db, user)?;
    announce(service, db, by, AccessChange { email: account.email.clone(), role, deed })
}

/// Tells the person, and then all staff, or for an applicant their colleagues and the administrators.
pub(super) fn announce(
    service: &Service,
    db: &mut Db,
    by: Option<&Person>,
    change: AccessChange,
) -> Result<()> {
    let record = Record { at: service.clock.now(), by: by.cloned(), what: change };
    db.log_access(&record)?;
    let affected = db.account_at(&record.what.email)?;
    let mut readers = db.staff(Role::Administrator)?;
    match affected.as_ref().and_then(|account| account.person.organisation.as_ref()) {
        Some(organisation) => {
            readers.extend(db.members(organisation.id)?.into_iter().filter(|member| member.active))
        }
        None => {
            for role in [Role::Mro, Role::Officer, Role::Manager] {
                readers.extend(db.staff(role)?);
            }
        }
    }
    // Someone who has been shut out is a witness too.
    readers.extend(affected.filter(|account| !account.active));
    readers.retain(|reader| by.is_none_or(|by| by.id != reader.person.id));
    readers
        .iter()
        .try_for_each(|reader| db.send(letters::access_changed(&reader.email, reader.person.role, &record)))
}

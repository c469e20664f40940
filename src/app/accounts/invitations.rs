//! Invitations: to a role, to an organisation, to one case as a consultant, or to take over.

use anyhow::Result;
use chrono::TimeDelta;

use super::Token;
use super::access_log::announce;
use super::issued_links::{entitled_to_invite, issue};
use crate::app::{App, AppResult, Failure, secrets};
use crate::common::calendar::Moment;
use crate::output::text::letters;
use crate::store::{Db, Purpose};
use crate::workflow::case::{Case, Reference};
use crate::workflow::{AccessChange, Deed, Letter, Organisation, Person, Refusal, Role};

pub struct Invitation {
    pub token_hash: String,
    pub email: String,
    pub to: Place,
    /// For a consultant.
    pub may_bind: bool,
    pub expires: Moment,
}

#[derive(PartialEq, Eq)]
pub enum Place {
    Role(Role),
    ConsultantOn(Reference),
}

/// A consultant's link is kept apart, so that registering does not use it up.
pub fn consultant_key(email: &str) -> String {
    format!("consultant {email}")
}

/// The open invitations of `person`'s organisation, or for an administrator those to staff.
/// One that has expired stays for a week, so that it can be sent again.
pub fn invitations(app: &App, person: &Person) -> Result<Vec<Invitation>> {
    open_invitations(app, &mut app.store.db()?, person)
}

fn open_invitations(app: &App, db: &mut Db, person: &Person) -> Result<Vec<Invitation>> {
    let open = db.links(app.clock.now() - TimeDelta::days(7))?.into_iter();
    let open = open.filter_map(|(token_hash, key, purpose, expires)| {
        let may_bind = matches!(purpose, Purpose::Consult { may_bind: true, .. });
        let (organisation, to) = match purpose {
            Purpose::Join { organisation, role, .. } => (organisation, Place::Role(role)),
            Purpose::Consult { organisation, case, .. } => (Some(organisation), Place::ConsultantOn(case)),
            Purpose::SetUp
            | Purpose::Register { .. }
            | Purpose::Reset
            | Purpose::Tie { .. }
            | Purpose::TakeOver { .. } => {
                return None;
            }
        };
        let is_own = organisation
            .map_or(person.role == Role::Administrator, |organisation| person.belongs_to(&organisation));
        is_own.then(|| Invitation {
            token_hash,
            email: key.trim_start_matches(&consultant_key("")).to_owned(),
            to,
            may_bind,
            expires,
        })
    });
    Ok(open.collect())
}

pub fn withdraw_invitation(app: &App, person: &Person, token_hash: &str) -> Result<()> {
    app.store.write(|db| end_own(app, db, person, |open| open.token_hash == token_hash))
}

fn end_own(app: &App, db: &mut Db, person: &Person, which: impl Fn(&Invitation) -> bool) -> Result<()> {
    open_invitations(app, db, person)?
        .iter()
        .filter(|open| which(open))
        .try_for_each(|open| db.end_link(&open.token_hash))
}

/// It replaces any earlier invitation of that address to join.
pub fn invite(app: &App, inviter: &Person, email: &str, role: Role) -> AppResult<()> {
    if inviter.role != entitled_to_invite(role) {
        return Err(Refusal::NotYours.into());
    }
    let purpose = Purpose::Join { role, organisation: inviter.organisation.clone(), invited_by: inviter.id };
    app.write(|db| {
        let is_taken = db.account_at(email)?.is_some();
        if role != Role::Applicant {
            // An administrator sees every account in any case.
            if is_taken {
                return Err(Failure::invalid("email", "That address already has an account."));
            }
            announce(
                app,
                db,
                Some(inviter),
                AccessChange { email: email.to_owned(), role, deed: Deed::Invited },
            )?;
        }
        end_own(app, db, inviter, |open| open.email == email && matches!(open.to, Place::Role(_)))?;
        // Issued either way, so that the list of invitations tells nothing.
        let path = issue(app, db, email, &purpose)?;
        if is_taken {
            let withheld_link = Token::ending(&path).map(|token| token.hash());
            return Ok(db.send(Letter { withheld_link, ..letters::already_registered(email) })?);
        }
        Ok(secrets::send_link(app, db, letters::invitation(email, inviter, role, path))?)
    })
}

/// The same is done whether or not the address has an account. The caller has checked that `inviter` may share.
pub fn invite_consultant(
    app: &App,
    inviter: &Person,
    case: &Case,
    email: &str,
    may_bind: bool,
) -> Result<()> {
    let reference = case.reference.clone();
    let organisation = case.organisation.clone();
    let purpose = Purpose::Consult { case: reference, organisation, may_bind, invited_by: inviter.id };
    let place = Place::ConsultantOn(case.reference.clone());
    app.write(|db| {
        end_own(app, db, inviter, |open| open.email == email && open.to == place)?;
        let path = issue(app, db, &consultant_key(email), &purpose)?;
        secrets::send_link(app, db, letters::consultant_invitation(email, inviter, path))
    })
}

/// The caller has checked that `inviter` acts for `client`.
pub fn invite_to_take_over(
    app: &App,
    db: &mut Db,
    inviter: &Person,
    client: &Organisation,
    email: &str,
) -> Result<()> {
    let key = format!("client {}", client.id.0);
    db.end_links(&key)?;
    let purpose =
        Purpose::TakeOver { client: client.clone(), email: email.to_owned(), invited_by: inviter.id };
    let path = issue(app, db, &key, &purpose)?;
    secrets::send_link(app, db, letters::takeover_invitation(email, inviter, client, path))
}

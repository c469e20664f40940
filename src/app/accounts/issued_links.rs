//! Makes single-use links, and ends them early.

use anyhow::Result;
use chrono::TimeDelta;

use super::Token;
use crate::app::App;
use crate::common::calendar::Moment;
use crate::store::{Db, Purpose};
use crate::workflow::{Letter, Role, UserId};

fn lifetime(purpose: &Purpose) -> TimeDelta {
    match purpose {
        Purpose::Reset => TimeDelta::hours(1),
        Purpose::SetUp | Purpose::Register { .. } => TimeDelta::hours(24),
        Purpose::Join { .. } | Purpose::Consult { .. } | Purpose::TakeOver { .. } | Purpose::Tie { .. } => {
            TimeDelta::days(7)
        }
    }
}

/// Returns the link's path.
pub(super) fn issue(app: &App, db: &mut Db, email: &str, purpose: &Purpose) -> Result<String> {
    let token = Token::generate()?;
    db.add_link(&token.hash(), email, purpose, app.clock.now() + lifetime(purpose))?;
    let page = match purpose {
        Purpose::Consult { .. } => "consult",
        Purpose::TakeOver { .. } => "take-over",
        Purpose::SetUp
        | Purpose::Register { .. }
        | Purpose::Join { .. }
        | Purpose::Reset
        | Purpose::Tie { .. } => "welcome",
    };
    Ok(format!("/{page}/{}", token.reveal()))
}

/// Starts the lifetime of a waiting letter's link again, once `slack` of it has passed.
/// Says whether the letter is still worth sending, which it is not if its link has been ended.
pub fn renew_link(app: &App, letter: &Letter, slack: TimeDelta) -> Result<bool> {
    let carried = Token::ending(&letter.path).map(|token| token.hash());
    let Some(hash) = carried.or(letter.withheld_link.clone()) else { return Ok(true) };
    let Some((purpose, expires)) = app.store.db()?.link_and_expiry(&hash)? else { return Ok(false) };
    let renewed = app.clock.now() + lifetime(&purpose);
    if renewed - expires > slack {
        app.store.write(|db| db.extend_link(&hash, renewed))?;
    }
    Ok(true)
}

/// An applicant invites colleagues, and an administrator invites staff.
pub(super) fn entitled_to_invite(role: Role) -> Role {
    if role == Role::Applicant { Role::Applicant } else { Role::Administrator }
}

/// For an account that may have been in the wrong hands. Expired links end too, since a letter could renew one.
pub(super) fn end_those_sent_by(db: &mut Db, user: UserId) -> Result<()> {
    for (token_hash, _, purpose, _) in db.links(Moment::UNIX_EPOCH)? {
        if let Purpose::Join { invited_by, .. }
        | Purpose::Consult { invited_by, .. }
        | Purpose::Tie { sent_by: Some(invited_by), .. }
        | Purpose::TakeOver { invited_by, .. } = purpose
            && invited_by == user
        {
            db.end_link(&token_hash)?;
        }
    }
    Ok(())
}

//! What an administrator does to other people's accounts.

use crate::service::{Failure, Outcome, Service};
use crate::workflow::{Person, Refusal, Role, UserId};

/// Deactivating someone ends their sessions and links. What they did stays on the record.
pub fn set_active(service: &Service, administrator: &Person, user: UserId, active: bool) -> Outcome<()> {
    if administrator.role != Role::Administrator {
        return Err(Refusal::NotYours.into());
    }
    if user == administrator.id {
        return Err(Failure::blocked("You cannot deactivate your own account."));
    }
    service.write(|db| {
        let account = db.account(user)?.ok_or(Failure::NotFound)?;
        db.set_active(user, active)?;
        db.end_sessions(user)?;
        Ok(db.end_links(&account.email)?)
    })
}

//! A consultant gets a case by accepting an emailed link, so sharing tells nobody who has an account.

use super::{Actor, act};
use crate::accounts::{self, Purpose, Token};
use crate::service::{Failure, Outcome, Service};
use crate::store::Account;
use crate::workflow::case::{Action, ActionKind, Case, Consultant, Reference, available};

/// Says whether it took effect at once, as it does for someone who is on the case already.
pub fn share(service: &Service, actor: Actor, case: &Case, email: &str, may_bind: bool) -> Outcome<bool> {
    available(case, actor.person, ActionKind::Share, service.today())?;
    let known = service
        .store
        .db()?
        .account_at(email)?
        .filter(|account| case.side_of(&account.person) == case.side_of(actor.person));
    let Some(Account { person, .. }) = known else {
        accounts::invite_consultant(service, actor.person, case, email, may_bind)?;
        return Ok(false);
    };
    let action = Action::Share(Consultant { person, may_bind });
    act(service, actor, &case.reference, &action).map(|()| true)
}

/// The link's purpose, if it still works and was sent to this account.
pub fn consultant_link(service: &Service, account: &Account, token: &Token) -> Outcome<Purpose> {
    let link = accounts::open_link(service, token)?
        .filter(|(key, _)| *key == accounts::consultant_key(&account.email));
    Ok(link.ok_or(Failure::NotFound)?.1)
}

/// The share is the inviter's act, and is refused if they could no longer do it.
pub fn accept_share(service: &Service, account: &Account, token: &Token) -> Outcome<Reference> {
    let Purpose::Consult { case, may_bind, invited_by, .. } = consultant_link(service, account, token)?
    else {
        return Err(Failure::NotFound);
    };
    let inviter = service.store.db()?.account(invited_by)?.ok_or(Failure::NotFound)?;
    let hash = token.hash();
    let actor = Actor { person: &inviter.person, fingerprint: Some(&hash), seen: None };
    act(service, actor, &case, &Action::Share(Consultant { person: account.person.clone(), may_bind }))?;
    service.store.write(|db| db.end_link(&hash))?;
    Ok(case)
}

//! A consultant gets a case by accepting an emailed link, so sharing tells nobody who has an account.

use super::{Actor, act, view_case};
use crate::app::accounts::{self, Purpose};
use crate::app::{App, AppResult, Failure};
use crate::store::Account;
use crate::workflow::case::{Action, ActionKind, Case, Consultant, Reference, available};

/// Says whether it took effect at once, as it does for someone who is on the case already.
pub fn share(app: &App, actor: Actor, case: &Case, email: &str, may_bind: bool) -> AppResult<bool> {
    available(case, actor.person, ActionKind::Share, app.today())?;
    let known = app
        .store
        .db()?
        .account_at(email)?
        .filter(|account| case.side_of(&account.person) == case.side_of(actor.person));
    let Some(Account { person, .. }) = known else {
        accounts::invite_consultant(app, actor.person, case, email, may_bind)?;
        return Ok(false);
    };
    let action = Action::Share(Consultant { person, may_bind });
    act(app, actor, case, &action).map(|()| true)
}

/// The share is the inviter's act, and is refused if they could no longer do it.
pub fn accept_share(app: &App, account: &Account, hash: &str) -> AppResult<Reference> {
    let Purpose::Consult { case, may_bind, invited_by, .. } = accounts::invitation_to(app, account, hash)?
    else {
        return Err(Failure::NotFound);
    };
    let inviter = app.store.db()?.account(invited_by)?.ok_or(Failure::NotFound)?;
    let actor = Actor { person: &inviter.person, fingerprint: Some(hash), seen: None };
    let action = Action::Share(Consultant { person: account.person.clone(), may_bind });
    act(app, actor, &view_case(app, actor.person, &case)?.0, &action)?;
    app.store.write(|db| db.end_link(hash))?;
    Ok(case)
}

//! Who has an account, as far as each person may know.

use crate::app::{App, AppResult, Failure, ensure_role};
use crate::store::{Account, Window};
use crate::workflow::{Person, Role, UserId};

/// Everyone in `person`'s own organisation.
pub fn members(app: &App, person: &Person) -> AppResult<Vec<Account>> {
    let organisation = person.organisation.as_ref().ok_or(Failure::NotFound)?;
    Ok(app.store.db()?.members(organisation.id)?)
}

pub fn search(app: &App, person: &Person, words: &str, window: Window) -> AppResult<Vec<Account>> {
    ensure_role(person, &[Role::Administrator])?;
    Ok(app.store.db()?.search_accounts(words, window)?)
}

pub fn view_account(app: &App, person: &Person, user: UserId) -> AppResult<Account> {
    ensure_role(person, &[Role::Administrator])?;
    app.store.db()?.account(user)?.ok_or(Failure::NotFound)
}

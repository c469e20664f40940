//! Loads a case or a licence for someone who may see it, and says who else may.

use crate::app::{App, AppResult, Failure};
use crate::store::{Account, Db};
use crate::workflow::case::{Case, Reference};
use crate::workflow::licence::{Licence, LicenceId};
use crate::workflow::{Organisation, Person, Role, Side};

/// A case that `person` may not see answers exactly as one that does not exist.
pub fn view_case(app: &App, person: &Person, reference: &Reference) -> AppResult<(Case, Side)> {
    let case = case_as_it_stands(app, reference)?.ok_or(Failure::NotFound)?;
    let side = case.side_of(person).ok_or(Failure::NotFound)?;
    Ok((case, side))
}

/// It knows whether its terrain has been replaced.
pub(super) fn case_as_it_stands(app: &App, reference: &Reference) -> anyhow::Result<Option<Case>> {
    let Some((mut case, shared)) = app.store.db()?.case_and_terrain(reference)? else { return Ok(None) };
    if let Some(used) = case.terrain_in_use() {
        let shared = shared.filter(|checksum| app.store.is_shared && !checksum.is_empty());
        let installed = if shared.is_some() { shared } else { app.shelf.current_checksum()? };
        case.terrain_is_replaced = installed.is_some_and(|installed| installed != used.checksum);
    }
    Ok(Some(case))
}

pub(super) fn visible_case(db: &mut Db, person: &Person, reference: &Reference) -> AppResult<(Case, Side)> {
    let case = db.case(reference)?.ok_or(Failure::NotFound)?;
    let side = case.side_of(person).ok_or(Failure::NotFound)?;
    Ok((case, side))
}

pub fn view_licence(app: &App, person: &Person, id: LicenceId) -> AppResult<(Licence, Side)> {
    visible_licence(&mut app.store.db()?, person, id)
}

pub(super) fn visible_licence(db: &mut Db, person: &Person, id: LicenceId) -> AppResult<(Licence, Side)> {
    let licence = db.licence(id)?.ok_or(Failure::NotFound)?;
    let side = licence.side_of(person).ok_or(Failure::NotFound)?;
    Ok((licence, side))
}

pub(super) fn accounts_on(db: &mut Db, side: Side, applicant: &Organisation) -> anyhow::Result<Vec<Account>> {
    Ok(match side {
        Side::Applicant => db.members(applicant.keeper())?,
        Side::Mro => db.staff(Role::Mro)?,
        Side::Acma => [db.staff(Role::Officer)?, db.staff(Role::Manager)?].concat(),
    })
}

/// Those who could own the case on `person`'s side.
pub fn possible_owners(app: &App, person: &Person, case: &Case) -> AppResult<Vec<Person>> {
    let side = case.side_of(person).ok_or(Failure::NotFound)?;
    let accounts = colleagues(&mut app.store.db()?, case, side)?;
    Ok(accounts.into_iter().map(|account| account.person).collect())
}

/// The active accounts on one side of a case.
pub(super) fn colleagues(db: &mut Db, case: &Case, side: Side) -> anyhow::Result<Vec<Account>> {
    let mut accounts = accounts_on(db, side, &case.organisation)?;
    if side == Side::Applicant {
        for consultant in &case.consultants {
            accounts.extend(db.account(consultant.person.id)?);
        }
    }
    accounts.retain(|account| account.active);
    Ok(accounts)
}

//! The log of changes of access: reading it, and announcing what goes on it.

use anyhow::Result;

use crate::app::{App, AppResult, ensure_role};
use crate::output::text::letters;
use crate::store::{Db, Window};
use crate::workflow::{AccessChange, Person, Record, Role};

/// Newest first.
pub fn access_log(app: &App, person: &Person, window: Window) -> AppResult<Vec<Record<AccessChange>>> {
    ensure_role(person, &[Role::Mro, Role::Officer, Role::Manager, Role::Administrator])?;
    // Who applies for licences is not the staff's business until a case reaches them.
    let sees_applicants = person.role == Role::Administrator;
    let newest_first = app.store.db()?.access_log()?.into_iter().rev();
    let visible = newest_first.filter(|record| sees_applicants || record.what.role != Role::Applicant);
    Ok(visible.skip(window.offset as usize).take(window.limit as usize).collect())
}

/// Tells the person, and then all staff, or for an applicant their colleagues and the administrators.
pub(super) fn announce(app: &App, db: &mut Db, by: Option<&Person>, change: AccessChange) -> Result<()> {
    let record = Record { at: app.clock.now(), by: by.cloned(), what: change };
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

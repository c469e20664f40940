//! Puts a change of access on the log, and announces it.

use anyhow::Result;

use crate::app::App;
use crate::output::text::letters;
use crate::store::Db;
use crate::workflow::{AccessChange, Person, Record, Role};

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

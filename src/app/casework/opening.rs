//! Opens a case, and gives it its reference.

use chrono::Datelike;

use super::{Actor, drafts};
use crate::app::{App, AppResult, Failure};
use crate::store::{Db, Subject};
use crate::workflow::Refusal;
use crate::workflow::case::{Basis, Case, Details, Draft, Event, Kind, Opening, Reference};

/// Starts a case for a new licence.
pub fn open_case(app: &App, actor: Actor, details: Details, draft: Draft) -> AppResult<Subject> {
    drafts::ensure_room(draft.entries().len())?;
    actor.once(app, |db| Ok(Subject::Case(open(app, db, actor, Kind::NewLicence, details, None, draft)?)))
}

pub(super) fn open(
    app: &App,
    db: &mut Db,
    actor: Actor,
    kind: Kind,
    details: Details,
    basis: Option<Basis>,
    draft: Draft,
) -> AppResult<Reference> {
    let organisation = actor.person.organisation.clone().ok_or(Refusal::NotYours)?;
    let year = app.today().date.year();
    let number =
        db.unused_number(&format!("cases of {year}"), |number| Subject::Case(Reference::new(year, number)))?;
    let reference = Reference::new(year, number);
    let opening = Opening { reference: reference.clone(), kind, organisation, details, basis };
    let case = Case::open(actor.record(app, Event::Opened(Box::new(opening))), draft);
    db.save_case(&case.ok_or(Failure::NotFound)?)?;
    Ok(reference)
}

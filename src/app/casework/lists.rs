//! Lists of cases and licences. Each holds only what the person may see.

use super::outline::{Outlined, Outlines};
use super::visibility::visible_licence;
use crate::app::{App, AppResult, Failure};
use crate::common::calendar::Moment;
use crate::engine::geo::{Bounds, Position};
use crate::store::{CaseFilter, Db, LicenceFilter, LicenceListing, Listing, Window};
use crate::workflow::case::Case;
use crate::workflow::licence::{Licence, LicenceId, Status};
use crate::workflow::{Person, Role};

const LICENCES_IN_QUEUE: Window = Window { offset: 0, limit: 50 };

pub fn list_cases(
    app: &App,
    person: &Person,
    filter: &CaseFilter,
    window: Window,
) -> AppResult<Vec<Outlined<Listing>>> {
    let mut db = app.store.db()?;
    let cases = cases(app, &mut db, person, filter, window)?;
    Ok(Outlines::of(&mut db, &cases, &[])?.cases(cases))
}

fn cases(
    app: &App,
    db: &mut Db,
    person: &Person,
    filter: &CaseFilter,
    window: Window,
) -> AppResult<Vec<Listing>> {
    let mut cases = db.cases(person, filter, window)?;
    let today = app.today().date;
    cases.iter_mut().for_each(|case| case.step = case.step.map(|step| step.on(today)));
    Ok(cases)
}

/// The sites of cases with an exception, whether they are open or closed.
pub fn exceptions_within(app: &App, person: &Person, bounds: Bounds) -> AppResult<Vec<(Listing, Position)>> {
    Ok(app.store.db()?.exceptions_within(person, bounds)?)
}

pub fn list_licences(
    app: &App,
    person: &Person,
    filter: &LicenceFilter,
    window: Window,
) -> AppResult<Vec<Outlined<LicenceListing>>> {
    let mut db = app.store.db()?;
    let licences = db.licences(person, filter, app.today().date, window)?;
    Ok(Outlines::of(&mut db, &[], &licences)?.licences(licences))
}

pub struct Queue {
    pub cases: Vec<Outlined<Listing>>,
    /// Those that wait for a confirmation or a consent, and then those that an applicant can renew.
    pub licences: Vec<Outlined<LicenceListing>>,
}

/// `filter` and `window` are for the cases.
pub fn queue(app: &App, person: &Person, filter: &CaseFilter, window: Window) -> AppResult<Queue> {
    let (mut db, today) = (app.store.db()?, app.today());
    let cases = cases(app, &mut db, person, filter, window)?;
    let waiting = LicenceFilter { waiting: true, ..LicenceFilter::default() };
    let mut licences = db.licences(person, &waiting, today.date, LICENCES_IN_QUEUE)?;
    if person.role == Role::Applicant {
        let expires_between = Some(today.periods.renewable_expiries(today.date));
        let renewable = LicenceFilter { expires_between, ..LicenceFilter::default() };
        let renewable = db.licences(person, &renewable, today.date, LICENCES_IN_QUEUE)?;
        licences.extend(renewable.into_iter().filter(|licence| !licence.awaits_consent));
    }
    let outlines = Outlines::of(&mut db, &cases, &licences)?;
    Ok(Queue { cases: outlines.cases(cases), licences: outlines.licences(licences) })
}

/// Those with a notice of use that ends after `moment`.
pub fn licences_in_use_after(app: &App, person: &Person, moment: Moment) -> AppResult<Vec<Licence>> {
    let filter = LicenceFilter { in_use_after: Some(moment), ..LicenceFilter::default() };
    let listings = list_licences(app, person, &filter, Window::ALL)?;
    let mut db = app.store.db()?;
    listings.iter().map(|listing| Ok(visible_licence(&mut db, person, listing.id)?.0)).collect()
}

pub struct CaseLicence {
    pub id: LicenceId,
    pub number: String,
    pub status: Status,
}

/// The licences that `case` led to or starts from.
pub fn licences_of(app: &App, person: &Person, case: &Case) -> AppResult<Vec<CaseLicence>> {
    case.side_of(person).ok_or(Failure::NotFound)?;
    let mut db = app.store.db()?;
    let mut ids = Vec::from_iter(case.basis.as_ref().map(|basis| basis.licence));
    if ids.is_empty() {
        for grant in case.decision.iter().flat_map(|decision| decision.what.grants()) {
            ids.extend(db.issued_licence(&grant.number)?);
        }
    }
    let today = app.today().date;
    let visible = ids.into_iter().filter_map(|id| visible_licence(&mut db, person, id).ok());
    let listed = visible.map(|(licence, _)| CaseLicence {
        id: licence.id,
        status: licence.status(today),
        number: licence.held.grant.number,
    });
    Ok(listed.collect())
}

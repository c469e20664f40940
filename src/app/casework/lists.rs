//! Lists of cases, licences and sites. Each holds only what the person may see.

use super::visibility::visible_licence;
use crate::app::{App, AppResult, Failure};
use crate::common::calendar::Moment;
use crate::store::{CaseFilter, LicenceFilter, LicenceListing, ListedSite, Listing, SiteFilter, Window};
use crate::workflow::case::Case;
use crate::workflow::licence::{Licence, LicenceId};
use crate::workflow::{Person, Role};

const LICENCES_IN_QUEUE: Window = Window { offset: 0, limit: 50 };

pub fn list_cases(
    app: &App,
    person: &Person,
    filter: &CaseFilter,
    window: Window,
) -> AppResult<Vec<Listing>> {
    Ok(app.store.db()?.cases(person, filter, window)?)
}

pub fn list_sites(app: &App, person: &Person, filter: &SiteFilter, limit: i64) -> AppResult<Vec<ListedSite>> {
    Ok(app.store.db()?.sites(person, filter, limit)?)
}

pub fn list_licences(
    app: &App,
    person: &Person,
    filter: &LicenceFilter,
    window: Window,
) -> AppResult<Vec<LicenceListing>> {
    Ok(app.store.db()?.licences(person, filter, app.today().date, window)?)
}

/// Those that an applicant can renew, or that staff must confirm.
pub fn licences_waiting_for(app: &App, person: &Person) -> AppResult<Vec<LicenceListing>> {
    let today = app.today();
    let mut filter = LicenceFilter::default();
    if person.role == Role::Applicant {
        filter.expires_between = Some(today.periods.renewable_expiries(today.date));
    } else {
        filter.waiting = true;
    }
    list_licences(app, person, &filter, LICENCES_IN_QUEUE)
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
}

/// The licences that `case` led to or starts from.
pub fn licences_of(app: &App, person: &Person, case: &Case) -> AppResult<Vec<CaseLicence>> {
    case.side_of(person).ok_or(Failure::NotFound)?;
    let granted = case.decision.iter().flat_map(|decision| decision.what.grants());
    let basis = case.basis.iter().map(|basis| &basis.held.grant);
    let mut numbers: Vec<&String> = granted.chain(basis).map(|grant| &grant.number).collect();
    numbers.dedup();
    let mut db = app.store.db()?;
    let mut licences = Vec::new();
    for number in numbers {
        if let Some(id) = db.issued_licence(number)?
            && visible_licence(&mut db, person, id).is_ok()
        {
            licences.push(CaseLicence { id, number: number.clone() });
        }
    }
    Ok(licences)
}

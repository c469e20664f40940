//! Reports on a period, and the dates for a calendar. Each holds only what the person may see.

use chrono::NaiveDate;

use crate::app::{App, AppResult};
use crate::store::{DeadlineKind, LicenceFilter, Subject, Window};
use crate::workflow::report::{Period, Report, Scope};
use crate::workflow::{Person, Refusal, Side};

pub fn report(app: &App, person: &Person, period: Period) -> AppResult<Report> {
    let side = person.role.side().filter(|side| *side != Side::Applicant).ok_or(Refusal::NotYours)?;
    let scope = Scope::new(side, period, app.today());
    Ok(Report::new(scope, app.store.db()?.spells(scope)?))
}

/// A day on which something is due or ends.
pub struct KeyDate {
    pub subject: Subject,
    pub kind: DeadlineKind,
    pub date: NaiveDate,
    /// The case's title or the licence's number.
    pub title: String,
    pub organisation: String,
}

/// Soonest first.
pub fn key_dates(app: &App, person: &Person, first: NaiveDate, last: NaiveDate) -> AppResult<Vec<KeyDate>> {
    let mut db = app.store.db()?;
    let mut dates = Vec::new();
    for (deadline, title, organisation) in db.case_deadlines(person, first, last)? {
        dates.push(KeyDate {
            subject: deadline.subject,
            kind: deadline.kind,
            date: deadline.date,
            title,
            organisation,
        });
    }
    let between = Some((first, last));
    for (kind, filter) in [
        (DeadlineKind::Expiry, LicenceFilter { expires_between: between, ..LicenceFilter::default() }),
        (
            DeadlineKind::AgreementEnd,
            LicenceFilter { agreement_ends_between: between, ..LicenceFilter::default() },
        ),
    ] {
        for licence in db.licences(person, &filter, app.today().date, Window::ALL)? {
            let date =
                if kind == DeadlineKind::Expiry { Some(licence.expires) } else { licence.agreement_ends };
            let subject = Subject::Licence(licence.id);
            let (title, organisation) = (licence.number, licence.organisation);
            dates.extend(date.map(|date| KeyDate { subject, kind, date, title, organisation }));
        }
    }
    dates.sort_by_key(|own| own.date);
    Ok(dates)
}

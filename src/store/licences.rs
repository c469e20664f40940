//! The register of licences.

use anyhow::Result;
use chrono::NaiveDate;
use diesel::prelude::*;
use strum::IntoEnumIterator;

use super::schema::licences;
use super::sites::licences_on;
use super::{Db, Window, containing, date_text};
use crate::common::calendar::Moment;
use crate::intake::search_terms;
use crate::workflow::licence::{Licence, LicenceId, Status};
use crate::workflow::{Audience, OrganisationId, Person, Role, Side};

#[derive(Clone, Debug)]
pub struct LicenceListing {
    pub id: LicenceId,
    pub number: String,
    pub organisation: String,
    pub transmitters: String,
    pub expires: NaiveDate,
    /// `None` until MRO staff have said.
    pub has_agreement: Option<bool>,
    pub agreement_ends: Option<NaiveDate>,
    pub agreement_has_ended: bool,
    /// A correction waits for the viewer.
    pub awaits_consent: bool,
    pub status: Status,
}

#[derive(Clone, Debug, Default)]
pub struct LicenceFilter {
    pub search: String,
    pub status: Option<Status>,
    /// Only those that the viewer's side must confirm, or consent to a correction of.
    pub waiting: bool,
    /// Both leave out a licence that has been ended.
    pub expires_between: Option<(NaiveDate, NaiveDate)>,
    pub agreement_ends_between: Option<(NaiveDate, NaiveDate)>,
    /// Only those with a notice of use that ends after this.
    pub in_use_after: Option<Moment>,
}

#[derive(Insertable, Queryable, serde::Serialize)]
#[diesel(table_name = licences, treat_none_as_default_value = false)]
pub(super) struct LicenceRow {
    id: i64,
    number: String,
    pub issued_number: Option<String>,
    organisation_id: i64,
    organisation: String,
    transmitters: String,
    starts: String,
    expires: String,
    has_agreement: bool,
    confirmed_by_acma: bool,
    confirmed_by_mro: bool,
    rejected: bool,
    seen_by_mro: bool,
    last_notice_ends_at: Option<i64>,
    search: String,
    halt: String,
    agreement_ends: Option<String>,
    consent_from: String,
}

/// The roles that a correction waits for, each between commas. Staff answer for a holder that they carry.
fn consent_from(licence: &Licence) -> String {
    let is_carried = licence.organisation.is_carried_by_staff();
    let awaiting = licence.correction.iter().flat_map(|proposal| proposal.awaiting());
    let awaiting: Vec<Audience> = awaiting
        .map(|whose| if is_carried && whose == Audience::Applicant { Audience::Mro } else { whose })
        .collect();
    Role::iter().filter(|role| awaiting.iter().any(|whose| whose.includes(*role))).map(consent_mark).collect()
}

fn consent_mark(role: Role) -> String {
    format!(",{},", <&str>::from(role))
}

pub(super) fn row_of(licence: &Licence) -> LicenceRow {
    let held = &licence.held;
    let names: Vec<&str> = held.transmitters.iter().map(|held| held.transmitter.name.as_str()).collect();
    let number = &held.grant.number;
    let transmitters = names.join(", ");
    LicenceRow {
        id: licence.id.0,
        number: number.clone(),
        issued_number: (licence.confirmed_by_acma && licence.halt() != Some(Status::SetAside))
            .then(|| number.to_lowercase()),
        organisation_id: licence.organisation.keeper().0,
        organisation: licence.organisation.name.clone(),
        starts: date_text(held.grant.starts),
        expires: date_text(held.grant.expires),
        has_agreement: held.agreement.is_some(),
        confirmed_by_acma: licence.confirmed_by_acma,
        confirmed_by_mro: licence.confirmed_by_mro,
        rejected: licence.rejected,
        seen_by_mro: licence.seen_by_mro,
        last_notice_ends_at: licence
            .notices
            .iter()
            .map(|lodged| lodged.notice.what.ends.timestamp_micros())
            .max(),
        search: format!("{number} {} {transmitters}", licence.organisation.name).to_lowercase(),
        transmitters,
        halt: licence.halt().map_or("", <&str>::from).to_owned(),
        agreement_ends: held.agreement.as_ref().and_then(|terms| terms.ends).map(date_text),
        consent_from: consent_from(licence),
    }
}

impl Db {
    /// Those that this organisation's members see.
    pub fn licences_kept_by(&mut self, keeper: OrganisationId) -> Result<Vec<LicenceId>> {
        let kept = licences::table.filter(licences::organisation_id.eq(keeper.0)).select(licences::id);
        Ok(kept.order(licences::id).load(self.sql())?.into_iter().map(LicenceId).collect())
    }

    /// The licence that ACMA has issued or confirmed under this number.
    pub fn issued_licence(&mut self, number: &str) -> Result<Option<LicenceId>> {
        let found =
            licences::table.filter(licences::issued_number.eq(number.to_lowercase())).select(licences::id);
        Ok(found.first(self.sql()).optional()?.map(LicenceId))
    }

    /// Those that `person` may see, soonest to expire first.
    pub fn licences(
        &mut self,
        person: &Person,
        filter: &LicenceFilter,
        today: NaiveDate,
        window: Window,
    ) -> Result<Vec<LicenceListing>> {
        use licences::{confirmed_by_acma, confirmed_by_mro, expires, halt, rejected, starts};
        let rows: Vec<LicenceRow> = directly!(self, |sql| {
            let mut query = licences::table.into_boxed();
            query = match (person.role.side(), &person.organisation) {
                (Some(Side::Applicant), Some(own)) => query.filter(licences::organisation_id.eq(own.id.0)),
                (Some(Side::Mro), _) => query.filter(licences::seen_by_mro),
                (Some(Side::Acma), _) => query,
                _ => return Ok(Vec::new()),
            };
            if filter.waiting {
                let consent = licences::consent_from.like(format!("%{}%", consent_mark(person.role)));
                query = match person.role.side() {
                    Some(Side::Mro) => {
                        query.filter(confirmed_by_mro.eq(false).and(rejected.eq(false)).or(consent))
                    }
                    Some(Side::Acma) => {
                        query.filter(confirmed_by_acma.eq(false).and(rejected.eq(false)).or(consent))
                    }
                    Some(Side::Applicant) | None => query.filter(consent),
                };
            }
            for term in search_terms(&filter.search) {
                let has_text = licences::search.like(containing(&term.text)).escape('\\');
                query = match term.channel {
                    Some(channel) => query.filter(has_text.or(licences::id.eq_any(licences_on(channel)))),
                    None => query.filter(has_text),
                };
            }
            let suspended = <&str>::from(Status::Suspended);
            let not_ended = || halt.eq("").or(halt.eq(suspended));
            let confirmed = || confirmed_by_acma.and(confirmed_by_mro).and(not_ended());
            let day = date_text(today);
            query = match filter.status {
                Some(Status::Rejected) => query.filter(rejected),
                Some(Status::Unconfirmed) => query.filter(
                    diesel::dsl::not(confirmed_by_acma.and(confirmed_by_mro).or(rejected)).and(not_ended()),
                ),
                Some(Status::Future) => query.filter(confirmed().and(halt.eq("")).and(starts.gt(day))),
                Some(Status::Current) => query
                    .filter(confirmed().and(halt.eq("")).and(starts.le(day.clone())).and(expires.ge(day))),
                Some(Status::Suspended) => {
                    query.filter(confirmed().and(halt.eq(suspended)).and(expires.ge(day)))
                }
                Some(Status::Expired) => query.filter(confirmed().and(expires.lt(day))),
                Some(ended @ (Status::Surrendered | Status::Cancelled | Status::SetAside)) => {
                    query.filter(halt.eq(<&str>::from(ended)))
                }
                None => query,
            };
            if let Some((first, last)) = filter.expires_between {
                query = query.filter(confirmed().and(expires.between(date_text(first), date_text(last))));
            }
            if let Some((first, last)) = filter.agreement_ends_between {
                query = query
                    .filter(confirmed())
                    .filter(licences::agreement_ends.between(date_text(first), date_text(last)));
            }
            if let Some(moment) = filter.in_use_after {
                query = query.filter(licences::last_notice_ends_at.gt(moment.timestamp_micros()));
            }
            query.order((expires, licences::id)).offset(window.offset).limit(window.limit).load(sql)?
        });
        rows.into_iter().map(|row| row.read(person.role, today)).collect()
    }
}

impl LicenceRow {
    fn read(self, role: Role, today: NaiveDate) -> Result<LicenceListing> {
        let expires = self.expires.parse()?;
        let agreement_ends: Option<NaiveDate> = self.agreement_ends.map(|date| date.parse()).transpose()?;
        let halt = self.halt.parse().ok();
        let has_ended_early = halt.is_some_and(|halt| halt != Status::Suspended);
        Ok(LicenceListing {
            agreement_ends,
            agreement_has_ended: has_ended_early || agreement_ends.is_some_and(|ends| ends < today),
            awaits_consent: self.consent_from.contains(&consent_mark(role)),
            id: LicenceId(self.id),
            number: self.number,
            organisation: self.organisation,
            transmitters: self.transmitters,
            expires,
            has_agreement: self.confirmed_by_mro.then_some(self.has_agreement),
            status: Status::of(
                self.rejected,
                self.confirmed_by_acma && self.confirmed_by_mro,
                halt,
                self.starts.parse()?..=expires,
                today,
            ),
        })
    }
}

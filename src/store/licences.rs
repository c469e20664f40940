//! The register of licences.

use anyhow::Result;
use chrono::NaiveDate;
use diesel::prelude::*;

use super::schema::licences;
use super::{Db, Window, date_text, search_patterns};
use crate::common::calendar::Moment;
use crate::workflow::licence::{Licence, LicenceId, Status};
use crate::workflow::{Person, Side};

#[derive(Clone, Debug)]
pub struct LicenceListing {
    pub id: LicenceId,
    pub number: String,
    pub organisation: String,
    pub transmitters: String,
    pub expires: NaiveDate,
    /// `None` until MRO staff have said.
    pub has_agreement: Option<bool>,
    pub status: Status,
}

#[derive(Clone, Debug, Default)]
pub struct LicenceFilter {
    pub search: String,
    pub status: Option<Status>,
    /// Only those that the viewer's side must confirm.
    pub waiting: bool,
    pub expires_between: Option<(NaiveDate, NaiveDate)>,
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
}

pub(super) fn row_of(licence: &Licence) -> LicenceRow {
    let held = &licence.held;
    let names: Vec<&str> = held.transmitters.iter().map(|held| held.transmitter.name.as_str()).collect();
    let number = &held.grant.number;
    let transmitters = names.join(", ");
    LicenceRow {
        id: licence.id.0,
        number: number.clone(),
        issued_number: licence.confirmed_by_acma.then(|| number.to_lowercase()),
        organisation_id: licence.organisation.id.0,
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
    }
}

impl Db {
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
        use licences::{confirmed_by_acma, confirmed_by_mro, expires, rejected, starts};
        let mut query = licences::table.into_boxed();
        query = match (person.role.side(), &person.organisation, filter.waiting) {
            (Some(Side::Applicant), Some(own), false) => query.filter(licences::organisation_id.eq(own.id.0)),
            (Some(Side::Mro), _, false) => query.filter(licences::seen_by_mro),
            (Some(Side::Mro), _, true) => query.filter(confirmed_by_mro.eq(false).and(rejected.eq(false))),
            (Some(Side::Acma), _, false) => query,
            (Some(Side::Acma), _, true) => query.filter(confirmed_by_acma.eq(false).and(rejected.eq(false))),
            _ => return Ok(Vec::new()),
        };
        for pattern in search_patterns(&filter.search) {
            query = query.filter(licences::search.like(pattern).escape('\\'));
        }
        let confirmed = confirmed_by_acma.and(confirmed_by_mro);
        query = match filter.status {
            Some(Status::Rejected) => query.filter(rejected),
            Some(Status::Unconfirmed) => query.filter(diesel::dsl::not(confirmed.or(rejected))),
            Some(Status::Future) => query.filter(confirmed.and(starts.gt(date_text(today)))),
            Some(Status::Current) => {
                query.filter(confirmed.and(starts.le(date_text(today))).and(expires.ge(date_text(today))))
            }
            Some(Status::Expired) => query.filter(confirmed.and(expires.lt(date_text(today)))),
            None => query,
        };
        if let Some((first, last)) = filter.expires_between {
            query = query.filter(confirmed.and(expires.between(date_text(first), date_text(last))));
        }
        if let Some(moment) = filter.in_use_after {
            query = query.filter(licences::last_notice_ends_at.gt(moment.timestamp_micros()));
        }
        let query = query.order((expires, licences::id)).offset(window.offset).limit(window.limit);
        query.load(self.sql())?.into_iter().map(|row: LicenceRow| row.read(today)).collect()
    }
}

impl LicenceRow {
    fn read(self, today: NaiveDate) -> Result<LicenceListing> {
        let expires = self.expires.parse()?;
        Ok(LicenceListing {
            id: LicenceId(self.id),
            number: self.number,
            organisation: self.organisation,
            transmitters: self.transmitters,
            expires,
            has_agreement: self.confirmed_by_mro.then_some(self.has_agreement),
            status: Status::of(
                self.rejected,
                self.confirmed_by_acma && self.confirmed_by_mro,
                self.starts.parse()?..=expires,
                today,
            ),
        })
    }
}

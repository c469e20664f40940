//! The copy of ACMA's register: its transmitters near the zone, which an import replaces whole.

use anyhow::Result;
use chrono::NaiveDate;
use diesel::prelude::*;
use rayon::prelude::*;

use super::connection::AnyConnection;
use super::schema::{register_imports as imports, register_transmitters as kept};
use super::sites::NAMES_PER_QUERY;
use super::{Db, Extent, to_moment};
use crate::common::calendar::Moment;
use crate::engine::geo::Position;
use crate::engine::units::{Kilohertz, Megahertz};
use crate::intake::register::{Extract, RegisteredTransmitter, Registration};

const ROWS_PER_INSERT: usize = 1000;

pub struct RegisterImport {
    pub imported: Moment,
    pub latest_issue: Option<NaiveDate>,
    pub transmitters: usize,
}

type RegistrationRow = (String, String, f64, f64, f64, Option<f64>, Option<String>, Option<String>, String);

const REGISTRATION: (
    kept::licence,
    kept::site,
    kept::latitude,
    kept::longitude,
    kept::frequency_mhz,
    kept::bandwidth_khz,
    kept::issued,
    kept::expires,
    kept::entry,
) = (
    kept::licence,
    kept::site,
    kept::latitude,
    kept::longitude,
    kept::frequency_mhz,
    kept::bandwidth_khz,
    kept::issued,
    kept::expires,
    kept::entry,
);

fn to_registration(row: RegistrationRow) -> Result<Registration> {
    let (licence, site, latitude, longitude, frequency, bandwidth, issued, expires, entry) = row;
    let transmitter = RegisteredTransmitter {
        licence,
        site,
        position: Position::new(latitude, longitude),
        frequency: Megahertz(frequency),
        bandwidth: bandwidth.map(Kilohertz),
    };
    Ok(Registration {
        transmitter,
        issued: to_date(issued)?,
        expires: to_date(expires)?,
        entry: serde_json::from_str(&entry)?,
    })
}

fn to_date(text: Option<String>) -> Result<Option<NaiveDate>> {
    Ok(text.map(|text| text.parse()).transpose()?)
}

impl Db {
    pub(super) fn forget_register(&mut self) -> Result<()> {
        diesel::delete(kept::table).execute(self.sql())?;
        diesel::delete(imports::table).execute(self.sql())?;
        Ok(())
    }

    pub fn replace_register(&mut self, extract: &Extract, now: Moment) -> Result<()> {
        let text = |date: Option<NaiveDate>| date.map(|date| date.to_string());
        self.forget_register()?;
        let mut ids = 1_i64..;
        for batch in extract.registrations.chunks(ROWS_PER_INSERT) {
            let rows = batch.iter().zip(&mut ids).map(|(registration, id)| {
                let Registration { transmitter, issued, expires, entry } = registration;
                let bandwidth = transmitter.bandwidth.map(|bandwidth| bandwidth.0);
                let centre = transmitter.frequency.0;
                let half = bandwidth.unwrap_or(0.0) / 2000.0;
                Ok((
                    kept::id.eq(id),
                    kept::licence.eq(&transmitter.licence),
                    kept::site.eq(&transmitter.site),
                    kept::latitude.eq(transmitter.position.latitude),
                    kept::longitude.eq(transmitter.position.longitude),
                    kept::frequency_mhz.eq(centre),
                    kept::bandwidth_khz.eq(bandwidth),
                    kept::low_millihertz.eq(Megahertz(centre - half).millihertz()),
                    kept::high_millihertz.eq(Megahertz(centre + half).millihertz()),
                    kept::issued.eq(text(*issued)),
                    kept::expires.eq(text(*expires)),
                    kept::entry.eq(serde_json::to_string(entry)?),
                ))
            });
            let insert = diesel::insert_into(kept::table).values(rows.collect::<Result<Vec<_>>>()?);
            match self.sql() {
                AnyConnection::Postgres(connection) => insert.execute(connection)?,
                AnyConnection::Sqlite(connection) => insert.execute(connection)?,
            };
        }
        let import = (
            imports::imported_at.eq(now.timestamp_micros()),
            imports::latest_issue.eq(text(extract.latest_issue)),
            imports::transmitters.eq(extract.registrations.len() as i64),
        );
        diesel::insert_into(imports::table).values(import).execute(self.sql())?;
        Ok(())
    }

    pub fn register_import(&mut self) -> Result<Option<RegisterImport>> {
        let row: Option<(i64, Option<String>, i64)> = imports::table.first(self.sql()).optional()?;
        let Some((imported, latest_issue, count)) = row else { return Ok(None) };
        let latest_issue = to_date(latest_issue)?;
        Ok(Some(RegisterImport { imported: to_moment(imported), latest_issue, transmitters: count as usize }))
    }

    /// In the extract's order.
    pub fn registrations(&mut self, licence: &str) -> Result<Vec<Registration>> {
        self.registrations_of(&[licence])
    }

    pub fn registrations_of(&mut self, licences: &[&str]) -> Result<Vec<Registration>> {
        let mut rows = Vec::new();
        for licences in licences.chunks(NAMES_PER_QUERY) {
            let query =
                kept::table.filter(kept::licence.eq_any(licences)).select(REGISTRATION).order(kept::id);
            rows.extend(query.load::<RegistrationRow>(self.sql())?);
        }
        rows.into_iter().map(to_registration).collect()
    }

    /// In the extract's order. It may hold a few that only touch the channel.
    pub fn registrations_in(&mut self, Extent { channel, bounds, .. }: Extent) -> Result<Vec<Registration>> {
        let query = kept::table
            .filter(kept::latitude.between(bounds.south, bounds.north))
            .filter(kept::longitude.between(bounds.west, bounds.east))
            .filter(kept::low_millihertz.le(channel.high).and(kept::high_millihertz.ge(channel.low)))
            .select(REGISTRATION)
            .order(kept::id);
        query.load::<RegistrationRow>(self.sql())?.into_par_iter().map(to_registration).collect()
    }
}

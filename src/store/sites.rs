//! Where the transmitters of cases and licences are, and on what channel. Drafts that were never assessed have none.

use anyhow::Result;
use chrono::NaiveDate;
use diesel::prelude::*;

use super::listings::{ListingRow, viewer_keys};
use super::schema::{listings, sites};
use super::{Db, Listing, Subject, date_text};
use crate::engine::geo::{Bounds, Position};
use crate::engine::units::Megahertz;
use crate::workflow::case::{AgreementStatus, Case, Revision};
use crate::workflow::licence::Licence;
use crate::workflow::{Person, Proposed};

#[derive(Clone, Debug)]
pub struct ListedSite {
    pub case: Listing,
    pub has_exception: bool,
    pub name: String,
    pub position: Position,
    pub frequency: Megahertz,
}

/// Which sites to find. With neither part, it is all of them.
#[derive(Default)]
pub struct SiteFilter {
    pub within: Option<Bounds>,
    /// An emission's edges, which the site's must overlap.
    pub channel: Option<(i64, i64)>,
}

#[derive(Insertable, Queryable, serde::Serialize)]
#[diesel(table_name = sites)]
pub(super) struct SiteRow {
    reference: String,
    position: i64,
    name: String,
    latitude: f64,
    longitude: f64,
    low_millihertz: i64,
    high_millihertz: i64,
    settled_until: String,
}

pub(super) fn of_case(case: &Case) -> Vec<SiteRow> {
    let agreed = case.agreement(AgreementStatus::InForce).filter(|_| case.stage.is_open());
    let until = agreed.map(|agreement| agreement.terms.what.ends.unwrap_or(NaiveDate::MAX));
    rows(case.reference.as_str(), case.current().map_or(&[], Revision::proposed), until)
}

pub(super) fn of_licence(licence: &Licence) -> Vec<SiteRow> {
    let until = (licence.confirmed_by_acma && licence.ended.is_none()).then_some(licence.held.grant.expires);
    rows(&Subject::Licence(licence.id).to_string(), &licence.held.transmitters, until)
}

fn rows(reference: &str, transmitters: &[Proposed], settled_until: Option<NaiveDate>) -> Vec<SiteRow> {
    let rows = (1..).zip(transmitters).map(|(position, Proposed { transmitter, .. })| {
        let (low_millihertz, high_millihertz) = transmitter.channel();
        SiteRow {
            reference: reference.to_owned(),
            position,
            name: transmitter.name.clone(),
            latitude: transmitter.position.latitude,
            longitude: transmitter.position.longitude,
            low_millihertz,
            high_millihertz,
            settled_until: settled_until.map(date_text).unwrap_or_default(),
        }
    });
    rows.collect()
}

impl Db {
    /// The sites and frequencies that are licensed or agreed on `date`, whoever holds them.
    pub fn settled_within(&mut self, bounds: Bounds, date: NaiveDate) -> Result<Vec<(Position, Megahertz)>> {
        let rows: Vec<(f64, f64, i64, i64)> = sites::table
            .filter(
                sites::latitude
                    .between(bounds.south, bounds.north)
                    .and(sites::longitude.between(bounds.west, bounds.east)),
            )
            .filter(sites::settled_until.ge(date_text(date)))
            .select((sites::latitude, sites::longitude, sites::low_millihertz, sites::high_millihertz))
            .load(self.sql())?;
        Ok(rows
            .into_iter()
            .map(|(latitude, longitude, low, high)| (Position::new(latitude, longitude), middle(low, high)))
            .collect())
    }

    /// The cases and licences with an emission that overlaps `channel`.
    pub fn on_channel(&mut self, (low, high): (i64, i64)) -> Result<Vec<Subject>> {
        let overlapping =
            sites::table.filter(sites::low_millihertz.lt(high).and(sites::high_millihertz.gt(low)));
        let references: Vec<String> =
            overlapping.select(sites::reference).distinct().order(sites::reference).load(self.sql())?;
        Ok(references.iter().filter_map(|reference| Subject::parse(reference)).collect())
    }

    /// Of the cases that `person` may see, latest changed first.
    pub fn sites(&mut self, person: &Person, filter: &SiteFilter, limit: i64) -> Result<Vec<ListedSite>> {
        let mut query = sites::table
            .inner_join(listings::table.on(listings::reference.eq(sites::reference)))
            .filter(listings::viewer.eq_any(viewer_keys(person)))
            .select((listings::all_columns, listings::has_exception, sites::all_columns))
            .into_boxed();
        if let Some(bounds) = filter.within {
            query = query.filter(sites::latitude.between(bounds.south, bounds.north));
            query = query.filter(sites::longitude.between(bounds.west, bounds.east));
        }
        if let Some((low, high)) = filter.channel {
            query = query.filter(sites::low_millihertz.lt(high).and(sites::high_millihertz.gt(low)));
        }
        let rows: Vec<(ListingRow, bool, SiteRow)> =
            query.order((listings::updated_at.desc(), sites::position)).limit(limit).load(self.sql())?;
        let sites = rows.into_iter().map(|(listing, has_exception, site)| {
            Ok(ListedSite {
                case: listing.read()?,
                has_exception,
                name: site.name,
                position: Position::new(site.latitude, site.longitude),
                frequency: middle(site.low_millihertz, site.high_millihertz),
            })
        });
        sites.collect()
    }
}

fn middle(low_millihertz: i64, high_millihertz: i64) -> Megahertz {
    Megahertz((low_millihertz + high_millihertz) as f64 / 2e9)
}

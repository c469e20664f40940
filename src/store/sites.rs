//! Where the transmitters of cases and licences are, and on what channel. Drafts that were never assessed have none.

use anyhow::Result;
use chrono::NaiveDate;
use diesel::prelude::*;

use super::listings::{ListingRow, viewer_keys};
use super::schema::{listings, sites};
use super::{Db, Listing, Subject, date_text};
use crate::geo::{Bounds, Position};
use crate::units::Megahertz;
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

impl Db {
    pub(super) fn list_case_sites(&mut self, case: &Case) -> Result<()> {
        let agreed = case.agreement(AgreementStatus::InForce).filter(|_| case.stage.is_open());
        let until = agreed.map(|agreement| agreement.terms.what.ends.unwrap_or(NaiveDate::MAX));
        self.list_sites(case.reference.as_str(), case.current().map_or(&[], Revision::proposed), until)
    }

    pub(super) fn list_licence_sites(&mut self, licence: &Licence) -> Result<()> {
        let until = licence.confirmed_by_acma.then_some(licence.held.grant.expires);
        self.list_sites(&Subject::Licence(licence.id).to_string(), &licence.held.transmitters, until)
    }

    fn list_sites(
        &mut self,
        reference: &str,
        transmitters: &[Proposed],
        settled_until: Option<NaiveDate>,
    ) -> Result<()> {
        diesel::delete(sites::table.filter(sites::reference.eq(reference))).execute(self.sql())?;
        for (position, Proposed { transmitter, .. }) in (1..).zip(transmitters) {
            let (low, high) = transmitter.channel();
            let row = (
                sites::reference.eq(reference),
                sites::position.eq::<i64>(position),
                sites::name.eq(&transmitter.name),
                sites::latitude.eq(transmitter.position.latitude),
                sites::longitude.eq(transmitter.position.longitude),
                sites::low_millihertz.eq(low),
                sites::high_millihertz.eq(high),
                sites::settled_until.eq(settled_until.map(date_text).unwrap_or_default()),
            );
            diesel::insert_into(sites::table).values(row).execute(self.sql())?;
        }
        Ok(())
    }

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
        type SiteRow = (String, i64, String, f64, f64, i64, i64, String);
        let rows: Vec<(ListingRow, bool, SiteRow)> =
            query.order((listings::updated_at.desc(), sites::position)).limit(limit).load(self.sql())?;
        let sites = rows.into_iter().map(
            |(listing, has_exception, (_, _, name, latitude, longitude, low, high, _))| {
                let (position, frequency) = (Position::new(latitude, longitude), middle(low, high));
                Ok(ListedSite { case: listing.read()?, has_exception, name, position, frequency })
            },
        );
        sites.collect()
    }
}

fn middle(low_millihertz: i64, high_millihertz: i64) -> Megahertz {
    Megahertz((low_millihertz + high_millihertz) as f64 / 2e9)
}

//! The rows that the zone is counted from. `app::casework::zone` decides what they add up to, and for whom.

use std::collections::HashMap;

use anyhow::Result;
use chrono::NaiveDate;
use diesel::prelude::*;

use super::listings::{ListingRow, viewer_keys};
use super::schema::{listings, sites};
use super::sites::{NAMES_PER_QUERY, Site, SiteRow, SitesOf, on_channel, within};
use super::{Db, Listing, Subject, date_text};
use crate::engine::assessment::Channel;
use crate::engine::geo::Bounds;
use crate::workflow::Person;
use crate::workflow::case::Reference;

/// A part of the zone, in frequency and on the ground.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub channel: Channel,
    pub bounds: Bounds,
    pub with_register: bool,
}

impl Extent {
    pub const ALL: Self = Self {
        channel: Channel::ALL,
        bounds: Bounds { north: 90.0, south: -90.0, west: -180.0, east: 180.0 },
        with_register: true,
    };
}

impl Db {
    /// Of every licence, ended or not, since one that has ended can outdate the register.
    pub fn licence_sites(&mut self) -> Result<Vec<Site>> {
        let query = sites::table.filter(sites::reference.like("licence-%"));
        let rows: Vec<SiteRow> = query.order((sites::licence_id, sites::position)).load(self.sql())?;
        rows.into_iter().map(SiteRow::read).collect()
    }

    /// Of the open cases that `person` may see, or with nobody, of those that are agreed `today`. A variation's or
    /// renewal's come whatever the `extent`, so that it is always matched with its licence in the same way.
    pub fn open_case_sites(
        &mut self,
        person: Option<&Person>,
        extent: Extent,
        today: NaiveDate,
    ) -> Result<Vec<Site>> {
        let query = sites::table
            .filter(sites::counted_until.is_not_null().and(sites::reference.not_like("licence-%")))
            .filter(on_channel(extent.channel).and(within(extent.bounds)).or(sites::licence_id.is_not_null()))
            .order((sites::reference, sites::position));
        let rows: Vec<SiteRow> = match person {
            Some(person) => {
                let seen = listings::table.filter(listings::viewer.eq_any(viewer_keys(person)));
                query.filter(sites::reference.eq_any(seen.select(listings::reference))).load(self.sql())?
            }
            None => query.filter(sites::settled_until.ge(date_text(today))).load(self.sql())?,
        };
        rows.into_iter().map(SiteRow::read).collect()
    }

    /// Those of `cases` that `person` may see.
    pub fn seen_cases(&mut self, person: &Person, cases: &[&Reference]) -> Result<HashMap<String, Listing>> {
        let mut seen = HashMap::new();
        for cases in cases.chunks(NAMES_PER_QUERY) {
            let rows: Vec<ListingRow> = listings::table
                .filter(listings::reference.eq_any(cases.iter().map(|case| case.as_str())))
                .filter(listings::viewer.eq_any(viewer_keys(person)))
                .load(self.sql())?;
            for row in rows {
                let listing = row.read()?;
                seen.insert(listing.reference.to_string(), listing);
            }
        }
        Ok(seen)
    }

    /// Of the cases that issued, varied and renewed these.
    pub fn sites_behind<'a>(&mut self, licensed: impl Iterator<Item = &'a Site>) -> Result<SitesOf> {
        let cases = licensed.flat_map(|site| &site.details.term).flat_map(|term| &term.cases);
        self.sites_of(cases.cloned().map(Subject::Case))
    }
}

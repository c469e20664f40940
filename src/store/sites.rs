//! Where each case's transmitters are, and on what channel. Drafts that were never assessed have none.

use anyhow::Result;
use diesel::prelude::*;

use super::listings::{ListingRow, viewer_keys};
use super::schema::{listings, sites};
use super::{Db, Listing};
use crate::geo::{Bounds, Position};
use crate::units::Megahertz;
use crate::workflow::Person;
use crate::workflow::case::Case;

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
    pub(super) fn list_sites(&mut self, case: &Case) -> Result<()> {
        let reference = case.reference.as_str();
        diesel::delete(sites::table.filter(sites::reference.eq(reference))).execute(self.sql())?;
        for (position, proposed) in (1..).zip(case.current().map_or(&[][..], |revision| revision.proposed()))
        {
            let transmitter = &proposed.transmitter;
            let (low, high) = transmitter.channel();
            let row = (
                sites::reference.eq(reference),
                sites::position.eq::<i64>(position),
                sites::name.eq(&transmitter.name),
                sites::latitude.eq(transmitter.position.latitude),
                sites::longitude.eq(transmitter.position.longitude),
                sites::low_millihertz.eq(low),
                sites::high_millihertz.eq(high),
            );
            diesel::insert_into(sites::table).values(row).execute(self.sql())?;
        }
        Ok(())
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
        type SiteRow = (String, i64, String, f64, f64, i64, i64);
        let rows: Vec<(ListingRow, bool, SiteRow)> =
            query.order((listings::updated_at.desc(), sites::position)).limit(limit).load(self.sql())?;
        let sites =
            rows.into_iter().map(|(listing, has_exception, (_, _, name, latitude, longitude, low, high))| {
                let (position, frequency) =
                    (Position::new(latitude, longitude), Megahertz((low + high) as f64 / 2e9));
                Ok(ListedSite { case: listing.read()?, has_exception, name, position, frequency })
            });
        sites.collect()
    }
}

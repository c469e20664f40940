//! What searches for advice have found.

use anyhow::Result;
use diesel::prelude::*;

use super::schema::searches;
use super::{Db, forms};
use crate::workflow::case::{Found, Reference};

impl Db {
    /// The first one stands, since a suggestion is taken by its place in the list.
    pub fn add_search(
        &mut self,
        case: &Reference,
        revision: usize,
        transmitter: usize,
        found: &Found,
    ) -> Result<()> {
        if self.search(case, revision, transmitter)?.is_none() {
            let key = (
                searches::reference.eq(case.as_str()),
                searches::revision.eq(revision as i64),
                searches::position.eq(transmitter as i64),
            );
            let unreadable = searches::table.find((case.as_str(), revision as i64, transmitter as i64));
            diesel::delete(unreadable).execute(self.sql())?;
            let found = forms::write(found)?;
            self.count_advice(case, found.len() as i64)?;
            diesel::insert_into(searches::table)
                .values((key, searches::found.eq(found)))
                .execute(self.sql())?;
        }
        Ok(())
    }

    /// One that cannot be read counts as not yet made, since it can be made again.
    pub fn search(&mut self, case: &Reference, revision: usize, transmitter: usize) -> Result<Option<Found>> {
        let found = searches::table
            .find((case.as_str(), revision as i64, transmitter as i64))
            .select(searches::found);
        Ok(found.first::<String>(self.sql()).optional()?.and_then(|found| forms::read(&found).ok()))
    }

    pub fn searches(
        &mut self,
        case: &Reference,
        revision: usize,
        transmitters: usize,
    ) -> Result<Vec<Option<Found>>> {
        (0..transmitters).map(|transmitter| self.search(case, revision, transmitter)).collect()
    }
}

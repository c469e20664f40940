//! Each organisation's library of antenna patterns.

use anyhow::Result;
use diesel::prelude::*;

use super::schema::antennas;
use super::{Db, forms};
use crate::engine::antenna::Pattern;
use crate::workflow::OrganisationId;

impl Db {
    pub fn add_antenna(&mut self, organisation: OrganisationId, pattern: &Pattern) -> Result<i64> {
        let id = self.next_number("antennas")?;
        let row = (
            antennas::id.eq(id),
            antennas::organisation_id.eq(organisation.0),
            antennas::pattern.eq(forms::write(pattern)?),
        );
        diesel::insert_into(antennas::table).values(row).execute(self.sql())?;
        Ok(id)
    }

    pub fn antennas(&mut self, organisation: OrganisationId) -> Result<Vec<(i64, Pattern)>> {
        let own = antennas::table.filter(antennas::organisation_id.eq(organisation.0)).order(antennas::id);
        let rows: Vec<(i64, String)> = own.select((antennas::id, antennas::pattern)).load(self.sql())?;
        rows.into_iter().map(|(id, pattern)| Ok((id, forms::read(&pattern)?))).collect()
    }
}

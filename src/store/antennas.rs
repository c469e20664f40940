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
        let checksum = self.add_pattern(pattern)?;
        let bytes = self.file_bytes(std::slice::from_ref(&checksum))?;
        self.add_bytes(organisation, bytes)?;
        let row = (
            antennas::id.eq(id),
            antennas::organisation_id.eq(organisation.0),
            antennas::pattern.eq(checksum),
        );
        diesel::insert_into(antennas::table).values(row).execute(self.sql())?;
        Ok(id)
    }

    pub fn antennas(&mut self, organisation: OrganisationId) -> Result<Vec<(i64, Pattern)>> {
        let own = antennas::table.filter(antennas::organisation_id.eq(organisation.0)).order(antennas::id);
        let rows: Vec<(i64, String)> = own.select((antennas::id, antennas::pattern)).load(self.sql())?;
        rows.into_iter().map(|(id, stored)| Ok((id, self.antenna(&stored)?))).collect()
    }

    fn antenna(&mut self, stored: &str) -> Result<Pattern> {
        if is_whole(stored) { forms::read(stored) } else { self.pattern(stored) }
    }

    /// Calls `visit` with each library's rows, one at a time: the id, the owner and what is stored.
    fn each_antenna(
        &mut self,
        mut visit: impl FnMut(&mut Self, i64, i64, String) -> Result<()>,
    ) -> Result<()> {
        for id in antennas::table.select(antennas::id).order(antennas::id).load::<i64>(self.sql())? {
            let row = antennas::table.find(id).select((antennas::organisation_id, antennas::pattern));
            let (owner, stored) = row.first(self.sql())?;
            visit(self, id, owner, stored)?;
        }
        Ok(())
    }

    /// Why each pattern that cannot be read cannot be.
    pub fn library_faults(&mut self) -> Result<Vec<String>> {
        let mut faults = Vec::new();
        self.each_antenna(|db, id, _, stored| {
            let fault = db.antenna(&stored).err();
            faults.extend(fault.map(|cause| format!("antenna {id} of a library cannot be read: {cause}")));
            Ok(())
        })?;
        Ok(faults)
    }

    pub(super) fn count_libraries(&mut self) -> Result<()> {
        self.each_antenna(|db, _, owner, stored| {
            let bytes = if is_whole(&stored) { stored.len() as i64 } else { db.file_bytes(&[stored])? };
            db.add_bytes(OrganisationId(owner), bytes)
        })
    }
}

/// Before format 5 a row held the pattern itself, in place of its checksum.
fn is_whole(stored: &str) -> bool {
    stored.starts_with('{')
}

//! The telescope stations that MRO staff name.

use anyhow::Result;
use diesel::prelude::*;

use super::Db;
use super::schema::stations::dsl::*;
use crate::engine::geo::Position;

pub struct Station {
    pub name: String,
    pub position: Position,
}

impl Db {
    /// Moves one that has this name already.
    pub fn put_station(&mut self, station: &Station) -> Result<()> {
        self.remove_station(&station.name)?;
        let row = (
            name.eq(&station.name),
            latitude.eq(station.position.latitude),
            longitude.eq(station.position.longitude),
        );
        diesel::insert_into(stations).values(row).execute(self.sql())?;
        Ok(())
    }

    pub fn remove_station(&mut self, named: &str) -> Result<()> {
        diesel::delete(stations.find(named)).execute(self.sql())?;
        Ok(())
    }

    pub fn stations(&mut self) -> Result<Vec<Station>> {
        let rows: Vec<(String, f64, f64)> = stations.order(name).load(self.sql())?;
        Ok(rows
            .into_iter()
            .map(|(named, south, east)| Station { name: named, position: Position::new(south, east) })
            .collect())
    }
}

//! The telescopes' lists of stations, and the stations that MRO staff name one by one.

use anyhow::Result;
use diesel::prelude::*;

use super::Db;
use super::schema::{listed_stations, stations, telescopes};
use crate::engine::assessment::{Station, StationList, Telescope};
use crate::engine::geo::Position;
use crate::engine::units::Megahertz;

fn read(rows: Vec<(String, f64, f64)>) -> Vec<Station> {
    let station =
        |(name, latitude, longitude)| Station { name, position: Position::new(latitude, longitude) };
    rows.into_iter().map(station).collect()
}

impl Db {
    /// Moves one that has this name already.
    pub fn put_station(&mut self, station: &Station) -> Result<()> {
        self.remove_station(&station.name)?;
        let row = (
            stations::name.eq(&station.name),
            stations::latitude.eq(station.position.latitude),
            stations::longitude.eq(station.position.longitude),
        );
        diesel::insert_into(stations::table).values(row).execute(self.sql())?;
        Ok(())
    }

    pub fn remove_station(&mut self, name: &str) -> Result<()> {
        diesel::delete(stations::table.find(name)).execute(self.sql())?;
        Ok(())
    }

    /// No telescope may have this name yet.
    pub fn add_telescope(&mut self, telescope: &Telescope, stations: &[Station]) -> Result<()> {
        let row = (
            telescopes::name.eq(&telescope.name),
            telescopes::low_mhz.eq(telescope.low.0),
            telescopes::high_mhz.eq(telescope.high.0),
        );
        diesel::insert_into(telescopes::table).values(row).execute(self.sql())?;
        for (position, station) in (1_i64..).zip(stations) {
            let row = (
                listed_stations::telescope.eq(&telescope.name),
                listed_stations::position.eq(position),
                listed_stations::name.eq(&station.name),
                listed_stations::latitude.eq(station.position.latitude),
                listed_stations::longitude.eq(station.position.longitude),
            );
            diesel::insert_into(listed_stations::table).values(row).execute(self.sql())?;
        }
        Ok(())
    }

    /// With its stations.
    pub fn remove_telescope(&mut self, name: &str) -> Result<()> {
        diesel::delete(listed_stations::table.filter(listed_stations::telescope.eq(name)))
            .execute(self.sql())?;
        diesel::delete(telescopes::table.find(name)).execute(self.sql())?;
        Ok(())
    }

    /// Those with a list, lowest band first.
    pub fn telescopes(&mut self) -> Result<Vec<Telescope>> {
        let rows: Vec<(String, f64, f64)> =
            telescopes::table.order((telescopes::low_mhz, telescopes::name)).load(self.sql())?;
        let telescope = |(name, low, high)| Telescope { name, low: Megahertz(low), high: Megahertz(high) };
        Ok(rows.into_iter().map(telescope).collect())
    }

    /// Each telescope's, and last the stations of none, if there are any.
    pub fn station_lists(&mut self) -> Result<Vec<StationList>> {
        let mut lists = Vec::new();
        for telescope in self.telescopes()? {
            let rows = listed_stations::table
                .filter(listed_stations::telescope.eq(&telescope.name))
                .order(listed_stations::position)
                .select((listed_stations::name, listed_stations::latitude, listed_stations::longitude))
                .load(self.sql())?;
            lists.push(StationList { telescope: Some(telescope), stations: read(rows) });
        }
        let stations = read(stations::table.order(stations::name).load(self.sql())?);
        if !stations.is_empty() {
            lists.push(StationList { telescope: None, stations });
        }
        Ok(lists)
    }
}

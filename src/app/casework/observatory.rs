//! The telescopes, and the stations that MRO staff keep.

use crate::app::{App, AppResult, Failure, ensure_role};
use crate::engine::assessment::{Station, StationList, Telescope};
use crate::engine::units::Megahertz;
use crate::workflow::{Person, Role};

const MOST_LISTS: usize = 10;
/// Each with its band in MHz.
const BUILT_IN: [(&str, f64, f64); 3] =
    [("SKA-Low", 50.0, 350.0), ("MWA", 80.0, 300.0), ("ASKAP", 700.0, 1800.0)];

/// Lowest band first. A built-in one stands until a list is imported under its name. Bands are public knowledge.
pub fn telescopes(app: &App) -> anyhow::Result<Vec<Telescope>> {
    let mut telescopes = app.store.db()?.telescopes()?;
    for (name, low, high) in BUILT_IN {
        if !telescopes.iter().any(|known| known.is_called(name)) {
            telescopes.push(Telescope { name: name.to_owned(), low: Megahertz(low), high: Megahertz(high) });
        }
    }
    telescopes.sort_by(|a, b| a.low.0.total_cmp(&b.low.0));
    Ok(telescopes)
}

pub fn station_lists(app: &App, person: &Person) -> AppResult<Vec<StationList>> {
    ensure_role(person, &[Role::Mro])?;
    Ok(app.store.snapshot(|db| db.station_lists())?)
}

/// Takes the place of any list that the telescope has.
pub fn put_station_list(
    app: &App,
    person: &Person,
    telescope: &Telescope,
    stations: &[Station],
) -> AppResult<()> {
    ensure_role(person, &[Role::Mro])?;
    if telescope.low >= telescope.high {
        return Err(Failure::invalid("high", "The highest frequency must be above the lowest."));
    }
    app.write(|db| {
        let known = db.telescopes()?;
        match known.iter().find(|known| known.is_called(&telescope.name)) {
            Some(replaced) => db.remove_telescope(&replaced.name)?,
            None if known.len() < MOST_LISTS => {}
            None => {
                return Err(Failure::blocked(format!("There can be {MOST_LISTS} lists. Remove one first.")));
            }
        }
        Ok(db.add_telescope(telescope, stations)?)
    })
}

pub fn remove_station_list(app: &App, person: &Person, telescope: &str) -> AppResult<()> {
    ensure_role(person, &[Role::Mro])?;
    Ok(app.write(|db| db.remove_telescope(telescope))?)
}

/// Moves one that has this name already.
pub fn put_station(app: &App, person: &Person, station: &Station) -> AppResult<()> {
    ensure_role(person, &[Role::Mro])?;
    Ok(app.write(|db| db.put_station(station))?)
}

pub fn remove_station(app: &App, person: &Person, name: &str) -> AppResult<()> {
    ensure_role(person, &[Role::Mro])?;
    Ok(app.write(|db| db.remove_station(name))?)
}

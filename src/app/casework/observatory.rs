//! For MRO staff: their stations, which are no part of a verdict.

use crate::app::{App, AppResult, ensure_role};
use crate::store::Station;
use crate::workflow::{Person, Role};

pub fn stations(app: &App, person: &Person) -> AppResult<Vec<Station>> {
    ensure_role(person, &[Role::Mro])?;
    Ok(app.store.db()?.stations()?)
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

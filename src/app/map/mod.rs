//! What the map is drawn from, besides cases: the relief, the siting map, an administrator's layers, and places.

mod drawn;

use anyhow::Result;

pub use drawn::{Drawn, relief, siting};

use crate::app::{App, AppResult, Failure, ensure_role};
use crate::intake::layer::{Layer, TileService};
use crate::output::figures::TOWNS;
use crate::output::text::REGISTER_CREDIT;
pub use crate::store::{Landmark, MapLayer};
use crate::workflow::{Person, Role};

pub const MOST_LAYERS: usize = 12;
const MOST_FOUND: usize = 12;

/// Layers are on the public map, so anyone may read them.
pub fn layers(app: &App) -> Result<Vec<MapLayer>> {
    app.store.db()?.map_layers()
}

/// Its checksum and its GeoJSON.
pub fn layer(app: &App, id: i64) -> AppResult<(String, String)> {
    app.store.db()?.map_layer(id)?.ok_or(Failure::NotFound)
}

/// Takes the place of any layer of that name.
pub fn put_layer(app: &App, person: &Person, name: &str, credit: &str, layer: &Layer) -> AppResult<()> {
    ensure_role(person, &[Role::Administrator])?;
    app.write(|db| {
        let known = db.map_layers()?;
        match known.iter().find(|known| known.name.to_lowercase() == name.to_lowercase()) {
            Some(replaced) => db.remove_map_layer(replaced.id)?,
            None if known.len() < MOST_LAYERS => {}
            None => {
                return Err(Failure::blocked(format!(
                    "There can be {MOST_LAYERS} layers. Remove one first."
                )));
            }
        }
        Ok(db.add_map_layer(name, credit, layer)?)
    })
}

pub fn remove_layer(app: &App, person: &Person, id: i64) -> AppResult<()> {
    ensure_role(person, &[Role::Administrator])?;
    Ok(app.write(|db| db.remove_map_layer(id))?)
}

pub fn tile_service(app: &App) -> Result<Option<TileService>> {
    app.store.db()?.tile_service()
}

pub fn set_tile_service(app: &App, person: &Person, service: Option<&TileService>) -> AppResult<()> {
    ensure_role(person, &[Role::Administrator])?;
    Ok(app.write(|db| db.set_tile_service(service))?)
}

/// The places whose names hold every word, the nearest matches first. The register's sites are only for those who can
/// put it on their map.
pub fn places(app: &App, person: Option<&Person>, words: &str) -> Result<Vec<Landmark>> {
    let wanted = words.trim().to_lowercase();
    if wanted.chars().count() < 2 {
        return Ok(Vec::new());
    }
    let in_full =
        || wanted.split_whitespace().map(|word| if matches!(word, "mt" | "mt.") { "mount" } else { word });
    let towns = TOWNS.iter().filter(|town| in_full().all(|word| town.name.to_lowercase().contains(word)));
    let mut found: Vec<Landmark> = towns
        .map(|town| Landmark { name: town.name.clone(), position: town.position, source: "Town".to_owned() })
        .collect();
    let mut db = app.store.db()?;
    found.extend(db.map_places(&wanted, 10 * MOST_FOUND)?);
    if person.is_some_and(|person| person.role != Role::Administrator) {
        let sites = db.registered_sites(&wanted)?.into_iter();
        found.extend(sites.map(|(name, position)| Landmark {
            name,
            position,
            source: REGISTER_CREDIT.to_owned(),
        }));
    }
    found.sort_by_cached_key(|place| (!place.name.to_lowercase().starts_with(&wanted), place.name.len()));
    found.truncate(MOST_FOUND);
    Ok(found)
}

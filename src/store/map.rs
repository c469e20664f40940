//! What an administrator has added to the map: layers, the places that they name, and a tile service.

use anyhow::Result;
use diesel::prelude::*;

use super::accounts::lower;
use super::schema::{
    map_layers as layers, map_places as places, register_transmitters as register, tile_services,
};
use super::{Db, checksum, search_patterns};
use crate::engine::geo::Position;
use crate::intake::layer::{Layer, TileService};

#[derive(Queryable)]
pub struct MapLayer {
    pub id: i64,
    pub name: String,
    pub credit: String,
    /// Of its GeoJSON.
    pub checksum: String,
    pub features: i64,
}

pub struct Landmark {
    pub name: String,
    pub position: Position,
    /// What names it.
    pub source: String,
}

impl Db {
    pub fn map_layers(&mut self) -> Result<Vec<MapLayer>> {
        let columns = (layers::id, layers::name, layers::credit, layers::checksum, layers::features);
        Ok(layers::table.select(columns).order(layers::id).load(self.sql())?)
    }

    /// Its checksum and its GeoJSON.
    pub fn map_layer(&mut self, id: i64) -> Result<Option<(String, String)>> {
        Ok(layers::table.find(id).select((layers::checksum, layers::geojson)).first(self.sql()).optional()?)
    }

    /// No layer may have this name yet.
    pub fn add_map_layer(&mut self, name: &str, credit: &str, layer: &Layer) -> Result<()> {
        let id = self.next_number("map_layers")?;
        let geojson = layer.geojson();
        let row = (
            layers::id.eq(id),
            layers::name.eq(name),
            layers::credit.eq(credit),
            layers::checksum.eq(checksum(geojson.as_bytes())),
            layers::features.eq(layer.len() as i64),
            layers::geojson.eq(&geojson),
        );
        diesel::insert_into(layers::table).values(row).execute(self.sql())?;
        for (position, (name, at)) in (1_i64..).zip(layer.places()) {
            let row = (
                places::layer_id.eq(id),
                places::position.eq(position),
                places::name.eq(name),
                places::search.eq(name.to_lowercase()),
                places::latitude.eq(at.latitude),
                places::longitude.eq(at.longitude),
            );
            diesel::insert_into(places::table).values(row).execute(self.sql())?;
        }
        Ok(())
    }

    pub fn remove_map_layer(&mut self, id: i64) -> Result<()> {
        diesel::delete(places::table.filter(places::layer_id.eq(id))).execute(self.sql())?;
        diesel::delete(layers::table.find(id)).execute(self.sql())?;
        Ok(())
    }

    /// Those of the layers whose names hold every word, the shortest first.
    pub fn map_places(&mut self, words: &str, most: usize) -> Result<Vec<Landmark>> {
        let mut query = places::table
            .select((places::name, places::latitude, places::longitude, places::layer_id))
            .order((length(places::search), places::layer_id, places::position))
            .limit(most as i64)
            .into_boxed();
        for pattern in search_patterns(words) {
            query = query.filter(places::search.like(pattern).escape('\\'));
        }
        let rows: Vec<(String, f64, f64, i64)> = query.load(self.sql())?;
        let layers = self.map_layers()?;
        let place = |(name, latitude, longitude, id)| {
            let source = layers.iter().find(|layer| layer.id == id)?.name.clone();
            Some(Landmark { name, position: Position::new(latitude, longitude), source })
        };
        Ok(rows.into_iter().filter_map(place).collect())
    }

    /// Each site of ACMA's register whose name holds every word.
    pub fn registered_sites(&mut self, words: &str) -> Result<Vec<(String, Position)>> {
        let mut query = register::table
            .select((register::site, register::latitude, register::longitude))
            .distinct()
            .into_boxed();
        for pattern in search_patterns(words) {
            query = query.filter(lower(register::site).like(pattern).escape('\\'));
        }
        let rows: Vec<(String, f64, f64)> = query.load(self.sql())?;
        Ok(rows
            .into_iter()
            .map(|(name, latitude, longitude)| (name, Position::new(latitude, longitude)))
            .collect())
    }

    pub fn tile_service(&mut self) -> Result<Option<TileService>> {
        let row: Option<(String, String, String, i64)> = tile_services::table.first(self.sql()).optional()?;
        Ok(row.map(|(name, url, credit, deepest)| TileService { name, url, credit, deepest: deepest as u8 }))
    }

    /// There is one at most.
    pub fn set_tile_service(&mut self, service: Option<&TileService>) -> Result<()> {
        diesel::delete(tile_services::table).execute(self.sql())?;
        if let Some(TileService { name, url, credit, deepest }) = service {
            let row = (
                tile_services::name.eq(name),
                tile_services::url.eq(url),
                tile_services::credit.eq(credit),
                tile_services::deepest.eq(i64::from(*deepest)),
            );
            diesel::insert_into(tile_services::table).values(row).execute(self.sql())?;
        }
        Ok(())
    }
}

diesel::define_sql_function!(fn length(text: diesel::sql_types::Text) -> diesel::sql_types::Integer);

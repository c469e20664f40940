//! What the map's script fetches: tiles of relief, layers, stations, and places by name.

use serde_json::{Value, json};

use super::component::place;
use crate::app::{self, App, AppResult, Failure, casework};
use crate::engine::assessment::{ENGINE_VERSION, Entry, Field};
use crate::engine::terrain::Terrain;
use crate::intake;
use crate::output::figures::Tile;
use crate::web::assets::VERSION;
use crate::web::form::LONGEST_LINE;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::errors;

const JSON: &str = "application/json";

/// In the address of each tile. It changes with anything that a tile is drawn from.
pub fn version(app: &App, terrain: &Terrain) -> String {
    let program = (env!("CARGO_PKG_VERSION"), ENGINE_VERSION, VERSION.as_str());
    let mut version = casework::fingerprint(&(&terrain.description().checksum, app.edition(), program));
    version.truncate(12);
    version
}

/// Answers with what `draw` makes of the tile that the path names.
pub fn tile(
    request: &Request,
    draw: impl FnOnce(&Terrain, Tile) -> AppResult<Option<Vec<u8>>>,
) -> AppResult<Reply> {
    let tile = Tile::new(request.parameter("z")?, request.parameter("x")?, request.parameter("y")?);
    let tile = tile.ok_or(Failure::NotFound)?;
    let terrain = request.app.terrain()?.ok_or(Failure::NotFound)?;
    let is_lasting = request.query.get("v") == version(request.app, &terrain);
    Ok(match draw(&terrain, tile)? {
        Some(png) => Reply::Asset { media_type: "image/png", content: png.into(), is_lasting },
        None => errors::too_many(request).into(),
    })
}

pub fn relief(request: &Request) -> AppResult<Reply> {
    tile(request, |terrain, tile| Ok(Some(app::map::relief(request.app, terrain, tile)?.to_vec())))
}

pub fn layer(request: &Request) -> AppResult<Reply> {
    let (checksum, geojson) = app::map::layer(request.app, request.parameter("id")?)?;
    let is_lasting = request.query.get("v") == checksum;
    Ok(Reply::Asset { media_type: "application/geo+json", content: geojson.into_bytes().into(), is_lasting })
}

pub fn stations(request: &Request) -> AppResult<Reply> {
    let lists = casework::station_lists(request.app, request.person()?)?;
    let features = lists.iter().flat_map(|list| {
        list.stations.iter().map(|station| {
            let telescope = list.telescope.as_ref().map_or("", |telescope| &telescope.name);
            let at = station.position;
            json!({
                "type": "Feature",
                "geometry": { "type": "Point", "coordinates": [at.longitude, at.latitude] },
                "properties": { "name": format!("{telescope} {}", station.name).trim() },
            })
        })
    });
    let collection = json!({ "type": "FeatureCollection", "features": features.collect::<Value>() });
    Ok(Reply::text(JSON, collection.to_string()))
}

pub fn places(request: &Request) -> AppResult<Reply> {
    let words: String = request.query.get("q").chars().take(LONGEST_LINE).collect();
    let person = request.signed_in().map(|account| &account.person);
    let typed = intake::pasted_pair(&Entry::from_iter([(Field::Latitude, &words)]));
    let typed = typed.map(|at| (at, at.to_string(), "Coordinates".to_owned()));
    let named = app::map::places(request.app, person, &words)?;
    let found = typed.into_iter().chain(named.into_iter().map(|own| (own.position, own.name, own.source)));
    let found = found.map(|(at, name, source)| {
        let mut place = place(at, &name);
        place["source"] = source.into();
        place
    });
    Ok(Reply::text(JSON, found.collect::<Value>().to_string()))
}

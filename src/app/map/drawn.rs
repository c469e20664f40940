//! Relief tiles and siting maps, which are kept in memory once they have been drawn.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use anyhow::Result;

use crate::app::App;
use crate::app::recent::Recent;
use crate::common::lock;
use crate::engine::assessment::{Siting, SitingMap};
use crate::engine::terrain::Terrain;
use crate::output::figures::{Tile, relief_tile};

const RELIEF_BYTES: usize = 32 << 20;
/// Even a blank tile counts for this much, so that the cache stays short.
const LEAST_TILE_BYTES: usize = 16 << 10;
const SITING_BYTES: usize = 96 << 20;
/// Each holds a thread that pages need. A browser asks for six tiles at a time.
const MOST_WAITING: usize = 7;

/// Both are kept by the terrain's checksum, and a siting map by the edition's name too.
pub struct Drawn {
    relief: Recent<(Tile, String), Vec<u8>>,
    siting: Recent<(Siting, String, String), SitingMap>,
    /// One sweep takes every core, and those who wait for it may want the same map.
    sweeping: Mutex<()>,
    waiting: AtomicUsize,
}

impl Default for Drawn {
    fn default() -> Self {
        Self {
            relief: Recent::new(RELIEF_BYTES),
            siting: Recent::new(SITING_BYTES),
            sweeping: Mutex::default(),
            waiting: AtomicUsize::default(),
        }
    }
}

/// A PNG.
pub fn relief(app: &App, terrain: &Terrain, tile: Tile) -> Result<Arc<Vec<u8>>> {
    let key = (tile, terrain.description().checksum.clone());
    if let Some(png) = app.drawn.relief.get(&key) {
        return Ok(png);
    }
    let png = relief_tile(terrain, tile)?;
    let bytes = png.capacity().max(LEAST_TILE_BYTES);
    Ok(app.drawn.relief.put(key, png, bytes))
}

/// `None` if it must be swept, and either too many are waiting or `may_sweep` says no.
pub fn siting(
    app: &App,
    terrain: &Terrain,
    siting: Siting,
    may_sweep: impl FnOnce() -> bool,
) -> Option<Arc<SitingMap>> {
    let drawn = &app.drawn;
    let edition = app.edition();
    let key = (siting, terrain.description().checksum.clone(), edition.name.clone());
    if let Some(map) = drawn.siting.get(&key) {
        return Some(map);
    }
    let has_room = drawn.waiting.fetch_add(1, Ordering::Relaxed) < MOST_WAITING;
    let turn = has_room.then(|| lock(&drawn.sweeping));
    drawn.waiting.fetch_sub(1, Ordering::Relaxed);
    let _turn = turn?;
    drawn.siting.get(&key).or_else(|| {
        let map = may_sweep().then(|| siting.sweep(edition, terrain, SitingMap::CELLS_TO_SHOW))?;
        let bytes = size_of_val(map.densities.as_slice());
        Some(drawn.siting.put(key, map, bytes))
    })
}

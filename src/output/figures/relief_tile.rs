//! The moving map's relief: tinted by height and lit from the north-west, with contours and cells as it closes in.

use anyhow::Result;

use super::relief::SEA_COLOUR;
use super::scene::Colour;
use super::tile::Tile;
use crate::engine::geo::Position;
use crate::engine::terrain::Terrain;

pub const RELIEF_NOTE: &str = "Higher ground is redder. Close in, contours are 10 m apart, where there is room for them, \
                               and the squares are the terrain's cells.";

const TINTS: u8 = 14;
const SHADES: u8 = 17;
const LEVEL_GROUND: f64 = 11.0;
const SEA: u8 = TINTS * SHADES;
const CONTOUR_M: f64 = 10.0;
/// The pixels to a cell from which contours are drawn, and from which cells are.
const CONTOURS_FROM: f64 = 3.0;
const CELLS_FROM: f64 = 12.0;
/// Along each side of the terrain.
const SAMPLES: usize = 32;

/// What the whole terrain is like, so that every tile of a zoom is drawn to one scale.
struct Character {
    lowest: f64,
    highest: f64,
    /// The mean size of [`rise`].
    typical_rise: f64,
}

/// Towards the south-east, over `reach` degrees each way.
fn rise(terrain: &Terrain, at: Position, reach: f64) -> Option<f64> {
    let height =
        |way: f64| terrain.height(Position::new(at.latitude - way * reach, at.longitude + way * reach));
    Some(height(1.0)?.max(0.0) - height(-1.0)?.max(0.0))
}

impl Character {
    fn of(terrain: &Terrain, reach: f64) -> Self {
        let lattice = terrain.lattice();
        let along = |step: usize, count: usize| ((2 * step + 1) * count / (2 * SAMPLES)) as i64;
        let places = (0..SAMPLES * SAMPLES).map(|index| {
            lattice.centre(along(index / SAMPLES, lattice.rows), along(index % SAMPLES, lattice.columns))
        });
        let mut heights: Vec<f64> = places.clone().filter_map(|at| terrain.height(at)).collect();
        heights.retain(|height| *height > 0.0);
        heights.sort_by(f64::total_cmp);
        let percentile = |percent: usize| heights.get(heights.len() * percent / 100).copied().unwrap_or(0.0);
        let rises: Vec<f64> = places.filter_map(|at| rise(terrain, at, reach)).map(f64::abs).collect();
        Self {
            lowest: percentile(3),
            highest: percentile(99).max(percentile(3) + 50.0),
            typical_rise: (rises.iter().sum::<f64>() / rises.len().max(1) as f64).max(0.5),
        }
    }
}

/// Pale enough to write on.
fn palette() -> Vec<Colour> {
    let colour = |index: u8| {
        let up = f64::from(index / SHADES) / f64::from(TINTS - 1);
        let light = 1.0 + (f64::from(index % SHADES) - LEVEL_GROUND) * 0.027;
        let part = |low: f64, high: f64| ((low + (high - low) * up) * light).min(255.0) as u8;
        Colour(part(222.0, 240.0), part(230.0, 214.0), part(210.0, 186.0))
    };
    (0..SEA).map(colour).chain([SEA_COLOUR]).collect()
}

/// It is clear where there are no heights.
pub fn relief_tile(terrain: &Terrain, tile: Tile) -> Result<Vec<u8>> {
    let lattice = terrain.lattice();
    let latitudes = tile.latitudes();
    let longitudes = tile.longitudes();
    let pixel = longitudes[1] - longitudes[0];
    let pixels_to_cell = lattice.column_step / pixel;
    let reach = 0.6 * pixel.max(lattice.column_step);
    let character = Character::of(terrain, reach);
    let place = |row: usize, column: usize| Position::new(latitudes[row], longitudes[column]);
    let cell = |at: Position| {
        let (row, column) = lattice.locate(at);
        lattice.centre(row.round() as i64, column.round() as i64)
    };
    Tile::png(&palette(), |row, column| {
        let at = place(row, column);
        let height = terrain.height(at)?;
        if height <= 0.0 {
            return Some(SEA);
        }
        let next = [place(row + 1, column), place(row, column + 1)];
        let shows_cells = pixels_to_cell >= CELLS_FROM;
        let lit = if shows_cells { cell(at) } else { at };
        let slope = rise(terrain, lit, reach).unwrap_or(0.0) / character.typical_rise;
        let mut shade = LEVEL_GROUND + (slope / 6.0).tanh() * if slope < 0.0 { 9.0 } else { 6.0 };
        let is_contour = |other: f64| {
            (other / CONTOUR_M).floor() != (height / CONTOUR_M).floor()
                && (other - height).abs() < CONTOUR_M / 5.0
        };
        if pixels_to_cell >= CONTOURS_FROM && next.iter().filter_map(|at| terrain.height(*at)).any(is_contour)
        {
            shade -= 7.0;
        } else if shows_cells && next.iter().any(|at| cell(*at) != lit) {
            shade -= 2.0;
        }
        let up = (height - character.lowest) / (character.highest - character.lowest);
        let tint = (up * f64::from(TINTS)).clamp(0.0, f64::from(TINTS - 1)) as u8;
        Some(tint * SHADES + shade.round().clamp(0.0, f64::from(SHADES - 1)) as u8)
    })
}

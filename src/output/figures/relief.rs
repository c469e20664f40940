//! Shaded relief, pale enough to write on and coarse enough for a slow link.

use super::projection::Projection;
use super::scene::{Colour, Raster, Shape};
use crate::engine::terrain::Terrain;

const UNITS_PER_PIXEL: f64 = 2.0;
const SHADES: u8 = 12;
const LEVEL_GROUND: f64 = 7.0;
const SEA: u8 = SHADES;
const MISSING: u8 = SHADES + 1;

pub fn relief(projection: &Projection, terrain: &Terrain) -> Shape {
    let frame = projection.frame;
    let columns = (frame.width / UNITS_PER_PIXEL) as usize;
    let rows = (frame.height / UNITS_PER_PIXEL) as usize;
    let heights: Vec<Option<f64>> =
        projection.pixels(columns, rows).into_iter().map(|position| terrain.height(position)).collect();
    // Lit from the north-west: ground that rises towards the south-east faces the light.
    let rise = |index: usize| {
        let (row, column) = (index / columns, index % columns);
        let before = heights[row.saturating_sub(1) * columns + column.saturating_sub(1)]?;
        let after = heights[(row + 1).min(rows - 1) * columns + (column + 1).min(columns - 1)]?;
        Some(after.max(0.0) - before.max(0.0))
    };
    let rises: Vec<f64> = (0..heights.len()).map(|index| rise(index).unwrap_or(0.0)).collect();
    // The country is flat, so the shading is scaled to the slopes that it has.
    let typical = (rises.iter().map(|rise| rise.abs()).sum::<f64>() / rises.len() as f64).max(1.0);
    let pixels = heights.iter().zip(&rises).map(|(height, rise)| match height {
        None => MISSING,
        Some(height) if *height <= 0.0 => SEA,
        Some(_) => (LEVEL_GROUND + 1.1 * rise / typical).round().clamp(0.0, f64::from(SHADES - 1)) as u8,
    });
    let shades = (0..SHADES).map(|shade| Colour(196 + 5 * shade, 184 + 6 * shade, 163 + 7 * shade));
    let palette = shades.chain([Colour(212, 227, 238), Colour(246, 244, 239)]).collect();
    Shape::Image(frame, Raster { columns, palette, pixels: pixels.collect() })
}

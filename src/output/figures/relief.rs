//! Shaded relief, pale enough to write on and coarse enough for a slow link.

use super::projection::Projection;
use super::scene::{Colour, Raster, Shape};
use super::siting::Shading;
use crate::engine::terrain::Terrain;

const COLUMNS: usize = 319;
const SHADES: u8 = 12;
const LEVEL_GROUND: f64 = 7.0;
const SEA: u8 = SHADES;
const MISSING: u8 = SHADES + 1;
pub const SEA_COLOUR: Colour = Colour(212, 227, 238);
const MISSING_COLOUR: Colour = Colour(246, 244, 239);

pub fn relief(projection: &Projection, terrain: &Terrain, shading: Option<Shading>) -> Shape {
    let frame = projection.frame;
    let columns = COLUMNS;
    let rows = (frame.height / frame.width * columns as f64).round() as usize;
    let positions = projection.pixels(columns, rows);
    let heights: Vec<Option<f64>> = positions.iter().map(|position| terrain.height(*position)).collect();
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
    let Some(shading) = shading else {
        let palette = shades.chain([SEA_COLOUR, MISSING_COLOUR]).collect();
        return Shape::Image(frame, Raster { columns, palette, pixels: pixels.collect() });
    };
    // A picture has 16 colours, so the ground gives up half of its own to the shading.
    let ground: Vec<Colour> = shades.step_by(2).chain([SEA_COLOUR, MISSING_COLOUR]).collect();
    let pixels = pixels.zip(positions).enumerate().map(|(index, (shade, position))| {
        match shading.colour_at(position, index / columns + index % columns) {
            Some(colour) => ground.len() as u8 + colour,
            None if shade < SHADES => shade / 2,
            None => shade - SHADES / 2,
        }
    });
    let pixels = pixels.collect();
    Shape::Image(frame, Raster { columns, palette: [ground, shading.palette()].concat(), pixels })
}

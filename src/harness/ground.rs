//! The ground that tests run on: a plateau that rises inland, with ridges and low hills.
//!
//! Their verdicts and snapshots rest on every height, so it stays as it is when the demonstration's changes.

use crate::engine::geo::{Bounds, Position};
use crate::engine::terrain::{Lattice, Terrain, noise};

pub fn generate(window: Bounds) -> Terrain {
    Terrain::from_fn("Generated terrain, not the real ground", Lattice::over(window, 9.0), height)
}

fn height(Position { latitude: y, longitude: x }: Position) -> f32 {
    let plateau = 370.0 + 160.0 * ((x - 116.66) / 2.2).tanh();
    let ridges = (1.0 - noise(x * 2.1 + y * 1.1, y * 3.4 - x * 0.9).abs()).powi(6);
    let ranges = 150.0 * ridges * (noise(x * 1.3 + 40.0, y * 1.3) + 0.15).max(0.0);
    let hills: f64 = [(1.1, 38.0), (3.1, 20.0), (8.3, 11.0), (23.0, 6.0), (67.0, 3.0)]
        .iter()
        .map(|(frequency, height)| height * noise((x + 0.4 * y) * frequency, (y - 0.4 * x) * frequency))
        .sum();
    (plateau + ranges + hills) as f32
}

//! Invented ground for the demonstration: a plateau that rises inland, with ranges and low hills.

use super::{Lattice, Terrain};
use crate::engine::geo::{Bounds, Position};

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

/// Smooth value noise between −1 and 1.
fn noise(x: f64, y: f64) -> f64 {
    let corner = |dx: i64, dy: i64| {
        let mut bits = ((x.floor() as i64 + dx) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            ^ ((y.floor() as i64 + dy) as u64).wrapping_mul(0xC2B2_AE3D_27D4_EB4F);
        bits = (bits ^ (bits >> 31)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        (bits >> 40) as f64 / f64::from(1 << 23) - 1.0
    };
    let ease = |a: f64, b: f64, at: f64| {
        let t = at - at.floor();
        a + (b - a) * t * t * (3.0 - 2.0 * t)
    };
    ease(ease(corner(0, 0), corner(1, 0), x), ease(corner(0, 1), corner(1, 1), x), y)
}

//! Invented ground for the demonstration: plains that rise inland, breakaways, and a few ranges.

use super::{Lattice, Terrain};
use crate::engine::geo::{Bounds, Position};

pub fn generate(window: Bounds) -> Terrain {
    Terrain::from_fn("Generated terrain, not the real ground", Lattice::over(window, 9.0), height)
}

/// A breakaway is the edge of an old, hard surface. That is left wherever `hardness` is high, with a flat top, a
/// scarp, and an apron of debris that runs out onto the plain.
fn height(Position { latitude: y, longitude: x }: Position) -> f32 {
    let broad = fractal(1.1 * x, 1.1 * y, 2, 0.4);
    let rough = fractal(17.0 * x + 7.0 * y, 17.0 * y - 7.0 * x, 3, 0.55);
    let hardness = fractal(2.3 * x + 0.9 * y, 2.3 * y - 0.9 * x, 7, 0.56) + 0.35 * broad;
    let plain = 350.0 + 160.0 * ((x - 116.66) / 2.2).tanh() + 26.0 * broad + 1.2 * rough;
    let apron = 22.0 * step(hardness, -0.6, 0.5);
    let scarps = 22.0 * step(hardness, 0.42, 0.51) + 12.0 * step(hardness, 0.95, 1.02);
    let strike = noise(2.6 * x + 1.9 * y + 40.0, 4.4 * y - 3.1 * x) + 0.09 * rough + 0.1 * hardness;
    let ranges = step(strike, 0.68, 1.2) * (85.0 + 35.0 * rough);
    (plain + apron + scarps + ranges) as f32
}

/// From 0 at `low` to 1 at `high`, smoothly.
fn step(value: f64, low: f64, high: f64) -> f64 {
    let along = ((value - low) / (high - low)).clamp(0.0, 1.0);
    along * along * (3.0 - 2.0 * along)
}

/// Each octave is about twice as fine and `kept` times as strong, and is turned so that no grid shows.
fn fractal(mut x: f64, mut y: f64, octaves: i32, kept: f64) -> f64 {
    let mut sum = 0.0;
    let mut strength = 1.0;
    for _ in 0..octaves {
        sum += strength * noise(x, y);
        strength *= kept;
        (x, y) = (1.7 * x - 1.3 * y + 5.2, 1.3 * x + 1.7 * y + 1.3);
    }
    sum
}

/// Smooth value noise between −1 and 1.
pub fn noise(x: f64, y: f64) -> f64 {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_mostly_plain_with_a_few_scarps() {
        let terrain = generate(Bounds { north: -26.0, south: -28.0, west: 117.0, east: 118.0 });
        let rows = terrain.heights().chunks(terrain.lattice().columns);
        let steps: Vec<f32> =
            rows.flat_map(|row| row.windows(2).map(|pair| (pair[0] - pair[1]).abs())).collect();
        let share_over =
            |metres: f32| steps.iter().filter(|step| **step > metres).count() as f64 / steps.len() as f64;
        assert!(share_over(2.0) < 0.2, "{}", share_over(2.0));
        assert!((0.002..0.05).contains(&share_over(8.0)), "{}", share_over(8.0));
    }
}

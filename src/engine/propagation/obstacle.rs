//! Where on a path the Bullington construction finds its knife edge.

use super::{bulge, bullington};
use crate::engine::units::{Decibels, Megahertz, Metres};

/// A place on a path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    /// From the transmitter, in km.
    pub distance: f64,
    /// In m, with the Earth's bulge. Negative below the ray.
    pub above_ray: f64,
}

pub struct Obstacle {
    /// The profile's points that decide the loss, by index: each antenna's horizon, or on a clear path the point
    /// with the greatest `ν`, twice. Every other inner point can be dropped without changing the loss.
    pub points: [usize; 2],
    /// The ground at those points.
    pub horizons: [Edge; 2],
    /// Where the lines from the antennas over their horizons meet.
    pub edge: Edge,
    length: f64,
}

impl Obstacle {
    /// `ground` has both ends. There is none on a path with no inner point.
    pub fn on(ground: &[(f64, f64)], transmitter_height: Metres, receiver_height: Metres) -> Option<Self> {
        let [(_, first), inner @ .., (d, last)] = ground else { return None };
        let (d, t, q) = (*d, first + transmitter_height.0, last + receiver_height.0);
        let place =
            |&(x, z): &(f64, f64)| Edge { distance: x, above_ray: z + bulge(x, d) - t - (q - t) * x / d };
        // The inner point that stands highest for its `reach`, and that ratio.
        let highest = |reach: fn(f64, f64) -> f64| {
            let ratios = inner.iter().map(place).map(|at| at.above_ray / reach(at.distance, d));
            (1_usize..).zip(ratios).max_by(|a, b| a.1.total_cmp(&b.1))
        };
        // These slopes are `St − Sr` and `Sq + Sr`.
        let (near, near_slope) = highest(|x, _| x)?;
        let (far, far_slope) = highest(|x, d| d - x)?;
        let points =
            if near_slope > 0.0 { [near, far] } else { [highest(|x, d| (x * (d - x)).sqrt())?.0; 2] };
        let horizons = points.map(|index| place(&ground[index]));
        let mut edge = horizons[0];
        if points[0] != points[1] {
            let distance = d * far_slope / (near_slope + far_slope);
            edge = Edge { distance, above_ray: near_slope * distance };
        }
        Some(Self { points, horizons, edge, length: d })
    }

    pub fn obstructs(&self) -> bool {
        self.edge.above_ray >= 0.0
    }

    /// The Bullington loss over the terrain.
    pub fn loss(&self, frequency: Megahertz) -> Decibels {
        let radius = fresnel_radius(self.edge.distance, self.length, frequency);
        Decibels(bullington::loss(std::f64::consts::SQRT_2 * self.edge.above_ray / radius, self.length))
    }
}

/// The first Fresnel zone's radius in m, `x` km along a path of `d` km.
pub fn fresnel_radius(x: f64, d: f64, frequency: Megahertz) -> f64 {
    (1000.0 * frequency.wavelength().0 * x * (d - x) / d).max(0.0).sqrt()
}

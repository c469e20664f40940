//! The loss from many transmitters along one line, in a single pass outward from their common receiver.
//!
//! The method is reciprocal, so the receiver can be the origin. Heights here are above its antenna.

use super::hull::Hull;
use super::spherical::Sphere;
use super::{CURVE, Link, bullington, raise};
use crate::engine::units::{Decibels, Kilometres};

/// A point is left out of the hulls if it lies under the chord between those this many steps either side.
const CHORD: usize = 6;

pub struct Outward<'a> {
    link: &'a Link,
    sphere: Sphere,
    /// The height above sea level at each step, starting at the receiver.
    ground: &'a [f64],
    step: f64,
    antenna: f64,
    /// The last step that the hulls and sums hold.
    taken: usize,
    flat: Hull,
    /// Falling away with the Earth.
    curved: Hull,
    /// Of the heights, and of their products with distance.
    sums: [f64; 2],
}

impl<'a> Outward<'a> {
    /// `ground` must not be empty.
    pub fn new(link: &'a Link, ground: &'a [f64], step: Kilometres) -> Self {
        Self {
            link,
            sphere: link.sphere(),
            ground,
            step: step.0,
            antenna: ground[0] + link.receiver_height.0,
            taken: 0,
            flat: Hull::new(),
            curved: Hull::new(),
            sums: [0.0; 2],
        }
    }

    /// Takes in the ground as far as `distance`, which must stop short of every transmitter to come.
    pub fn advance(&mut self, distance: Kilometres) {
        let ground = self.ground;
        let last = ((distance.0 / self.step) as usize).min(ground.len() - 1);
        for index in self.taken + 1..=last {
            let x = f64::from(index as u32) * self.step;
            let y = ground[index] - self.antenna;
            self.sums = [self.sums[0] + y, self.sums[1] + y * x];
            let rise = |by: usize| match (index.checked_sub(by), ground.get(index + by)) {
                (Some(before), Some(after)) if before > 0 => {
                    ground[index] - 0.5 * (ground[before] + after) + CURVE * (by as f64 * self.step).powi(2)
                }
                _ => 1.0,
            };
            if (rise(1) > 0.0) & (rise(CHORD) > 0.0) {
                self.flat.push(x, y);
                self.curved.push(x, y - CURVE * x * x);
            }
        }
        self.taken = self.taken.max(last);
    }

    /// For a transmitter on ground of height `site`. `foreground` is the rest of its path, beyond what has been
    /// taken in: each point's distance from the transmitter, and its height.
    pub fn loss(&self, length: Kilometres, site: f64, foreground: &[(f64, f64)]) -> Decibels {
        let d = length.0;
        let link = self.link;
        let mast = site - self.antenna + link.transmitter_height.0;
        let ray = mast / d;
        let mut highest = self.flat.height_above(ray);
        let mut flat = [self.flat.slope_from_near(ray).max(0.0), self.flat.slope_from_far(ray, d)];
        let sunk = ray - CURVE * d;
        let mut curved = [self.curved.slope_from_near(sunk), self.curved.slope_from_far(sunk, d)];
        for &(back, z) in foreground {
            let x = d - back;
            let above = z - self.antenna - ray * x;
            let slopes = [above / x, above / back];
            raise(&mut highest, above);
            raise(&mut flat[0], slopes[0]);
            raise(&mut flat[1], slopes[1]);
            raise(&mut curved[0], slopes[0] + CURVE * back);
            raise(&mut curved[1], slopes[1] + CURVE * x);
        }
        let free_space = link.free_space_loss(length).0;
        if curved[0] < 0.0 {
            return Decibels(free_space + link.clear_path_loss.0);
        }
        // The foreground is so short a part of the least-squares line that it can be taken as level.
        let rest = d - (self.taken as f64 + 0.5) * self.step;
        let level = (site - self.antenna) * rest;
        let v1 = 2.0 * (self.step * (self.sums[0] - 0.5 * link.receiver_height.0) + level);
        let v2 = 6.0 * (self.step * self.sums[1] + level * (d - 0.5 * rest));
        let lowered = highest / (flat[0] + flat[1]).max(1e-12);
        let near = link.receiver_height.0.max(lowered * flat[0] - (2.0 * v1 * d - v2) / (d * d));
        let far = link.transmitter_height.0.max(mast + lowered * flat[1] - (v2 - v1 * d) / (d * d));
        let wavelength = link.frequency.wavelength().0;
        let actual = bullington::loss(bullington::nu(curved[0] * curved[1], d, wavelength), d);
        let smooth = bullington::loss(bullington::smooth_nu_at_most(d, near, far, wavelength), d);
        Decibels(free_space + actual + (self.sphere.loss(d, near, far) - smooth).max(0.0))
    }
}

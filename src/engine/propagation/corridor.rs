//! Bounds on the path loss over every profile that lies between a low one and a high one.
//!
//! Each term of the method moves one way with the ground, so it is taken from whichever profile pushes
//! the loss towards the side that is wanted.

use super::hull::Hull;
use super::spherical::Sphere;
use super::{CURVE, Link, Profile, bullington};
use crate::engine::units::{Decibels, Kilometres};

/// Covers rounding, here and in the profiles.
const SLACK_DB: f64 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Least,
    Most,
}

/// The least and greatest height at each step from the transmitter, starting with the first step out.
#[derive(Default)]
pub struct Ground {
    pub low: Vec<f32>,
    pub high: Vec<f32>,
}

/// The sums of a quantity, and of its products with distance, over the first so many steps.
#[derive(Clone, Copy, Default)]
struct Moments {
    middle: [f64; 2],
    spread: [f64; 2],
}

/// Heights here are above the transmitting antenna.
pub struct Corridor<'a> {
    link: &'a Link,
    sphere: &'a Sphere,
    ground: &'a Ground,
    side: Side,
    step: f64,
    antenna: f64,
    moments: Vec<Moments>,
    /// How many steps the hulls hold.
    taken: usize,
    low: Hull,
    high: Hull,
    /// The side's own profile, falling away with the Earth.
    curved: Hull,
}

impl<'a> Corridor<'a> {
    /// `site` is the ground's height at the transmitter. No path will be shorter than `nearest`.
    pub fn new(
        (link, sphere): (&'a Link, &'a Sphere),
        side: Side,
        (ground, step): (&'a Ground, Kilometres),
        site: f64,
        nearest: Kilometres,
    ) -> Self {
        let antenna = site + link.transmitter_height.0;
        let taken = (Profile::steps(nearest, step) - 1).min(ground.low.len());
        let hull = |heights: &[f32], curve: f64| {
            let points = heights[..taken].iter().enumerate();
            Hull::new(points.map(|(index, z)| point(index, *z, step.0, antenna, curve)))
        };
        let (low, high) = (hull(&ground.low, 0.0), hull(&ground.high, 0.0));
        let curved = hull(if side == Side::Least { &ground.low } else { &ground.high }, CURVE);
        let mut sum = Moments::default();
        let mut moments = vec![sum; ground.low.len() + 1];
        for (index, slot) in moments[1..].iter_mut().enumerate() {
            let (x, middle, spread) = sample(ground, index, step.0, antenna);
            sum.middle = [sum.middle[0] + middle, sum.middle[1] + middle * x];
            sum.spread = [sum.spread[0] + spread, sum.spread[1] + spread * x];
            *slot = sum;
        }
        Self { link, sphere, ground, side, step: step.0, antenna, moments, taken, low, high, curved }
    }

    /// The bound for a receiver on ground of height `end`. Lengths must not fall from one call to the next.
    /// There is none for a path that runs past the corridor, or that has no inner point.
    #[inline]
    pub fn loss(&mut self, length: Kilometres, end: f64) -> Option<Decibels> {
        let inner = Profile::steps(length, Kilometres(self.step)) - 1;
        if inner == 0 || inner > self.ground.low.len() {
            return None;
        }
        self.take(inner);
        let d = length.0;
        let end = end - self.antenna;
        let clear = self.link.clear_path_loss.0;
        let ray = (end + self.link.receiver_height.0) / d - CURVE * d;
        let from_near = self.curved.slope_from_near(ray);
        let excess = match self.side {
            Side::Least if from_near < 0.0 => clear.min(bullington::loss(0.0, d)) - SLACK_DB,
            Side::Least => {
                self.diffraction(from_near * self.curved.slope_from_far(ray, d), d, end) - SLACK_DB
            }
            Side::Most if from_near < 0.0 => clear + SLACK_DB,
            Side::Most => {
                clear.max(self.diffraction(from_near * self.curved.slope_from_far(ray, d), d, end)) + SLACK_DB
            }
        };
        Some(Decibels(self.link.free_space_loss(length).0 + excess))
    }

    #[inline(always)]
    fn take(&mut self, steps: usize) {
        for index in self.taken..steps {
            let (x, low) = point(index, self.ground.low[index], self.step, self.antenna, 0.0);
            let high = f64::from(self.ground.high[index]) - self.antenna;
            self.low.push(x, low);
            self.high.push(x, high);
            self.curved.push(x, if self.side == Side::Least { low } else { high } - CURVE * x * x);
        }
        self.taken = steps;
    }

    /// `slopes` is `(St − Sr) (Sq + Sr)`.
    #[inline(always)]
    fn diffraction(&self, slopes: f64, d: f64, end: f64) -> f64 {
        let wavelength = self.link.frequency.wavelength().0;
        let actual = bullington::loss(bullington::nu(slopes, d, wavelength), d);
        let [(low1, low2), (high1, high2)] = self.heights_over_smooth_surface(d, end);
        let rise = self.sphere.greatest_rise(d, low1.min(low2), high1, high2);
        let beyond_bullington = match self.side {
            Side::Least => {
                let smooth = bullington::loss(bullington::smooth_nu_at_most(d, low1, low2, wavelength), d);
                self.sphere.loss(d, high1, high2) - rise - smooth
            }
            Side::Most => {
                let samples = (self.step, self.taken);
                let nu = bullington::smooth_nu_at_least(d, high1, high2, wavelength, samples);
                self.sphere.loss(d, low1, low2) + rise - bullington::loss(nu, d)
            }
        };
        actual + beyond_bullington.max(0.0)
    }

    /// The least `h1` and `h2`, then the greatest.
    #[inline(always)]
    fn heights_over_smooth_surface(&self, d: f64, end: f64) -> [(f64, f64); 2] {
        let (h1, h2) = (self.link.transmitter_height.0, self.link.receiver_height.0);
        let q = end + h2;
        let ray = q / d;
        let obstacle = |hull: &Hull| {
            (hull.height_above(ray), hull.slope_from_near(ray).max(0.0), hull.slope_from_far(ray, d).max(0.0))
        };
        let ((low, low_near, low_far), (high, high_near, high_far)) =
            (obstacle(&self.low), obstacle(&self.high));
        let share = |own: f64, other: f64| own / (own + other + f64::MIN_POSITIVE);
        let (most_near, least_near) = (share(high_near, low_far), share(low_near, high_far));
        let [(near, near_spread), (far, far_spread)] = self.line(d, end);
        [
            (
                h1.max(low * least_near - near - near_spread),
                h2.max(q + low * (1.0 - most_near) - far - far_spread),
            ),
            (
                h1.max(high * most_near - near + near_spread),
                h2.max(q + high * (1.0 - least_near) - far + far_spread),
            ),
        ]
    }

    /// Each end of the ground's least-squares line, and how far it can lie either side of that.
    #[inline(always)]
    fn line(&self, d: f64, end: f64) -> [(f64, f64); 2] {
        let (s, even) = (self.step, self.taken - 1);
        let (x, last, last_spread) = sample(self.ground, even, s, self.antenna);
        let gap = d - x;
        let first = -self.link.transmitter_height.0;
        let sums = &self.moments[even];
        // The last inner point has its own weights in `v1` and `v2`, because the last gap is not a step.
        let weights = (s + gap, (s + gap) * (3.0 * x + gap - s));
        let v1 = s * first + 2.0 * s * sums.middle[0] + weights.0 * last + gap * end;
        let v2 = s * s * first + 6.0 * s * sums.middle[1] + weights.1 * last + gap * (3.0 * d - gap) * end;
        let scale = 1.0 / (d * d);
        // The ends are ±(k v1 − v2) / d², in which a point's weight changes sign at a third of `k`.
        let at = |k: f64| {
            let before = &self.moments[((k / (3.0 * s)) as u32 as usize).min(even)];
            let weighed = |sums: &Moments| s * (2.0 * k * sums.spread[0] - 6.0 * sums.spread[1]);
            let spread =
                2.0 * weighed(before) - weighed(sums) + (k * weights.0 - weights.1).abs() * last_spread;
            ((k * v1 - v2) * scale, spread * scale)
        };
        let (far, far_spread) = at(d);
        [at(2.0 * d), (-far, far_spread)]
    }
}

#[inline(always)]
fn point(index: usize, height: f32, step: f64, antenna: f64, curve: f64) -> (f64, f64) {
    let x = f64::from(index as u32 + 1) * step;
    (x, f64::from(height) - antenna - curve * x * x)
}

/// A step's distance, its middle height, and how far the ground can lie either side of that.
#[inline(always)]
fn sample(ground: &Ground, index: usize, step: f64, antenna: f64) -> (f64, f64, f64) {
    let (x, low) = point(index, ground.low[index], step, antenna, 0.0);
    let spread = (f64::from(ground.high[index]) - antenna - low) / 2.0;
    (x, low + spread, spread)
}

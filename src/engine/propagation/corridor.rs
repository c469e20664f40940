//! Bounds on the path loss over every profile that lies between a low one and a high one.
//!
//! Each term of the method moves one way with the ground, so it is taken from whichever profile pushes
//! the loss towards the side that is wanted. Heights here are above the transmitting antenna.

use pulp::{Arch, Simd, WithSimd};

use super::bulk::{Heights, Radio};
use super::lanes::{Lanes, MOST_LANES};
use super::skyline::{Rays, Skyline, View};
use crate::engine::units::Kilometres;

/// Covers rounding, here and in the profiles.
const SLACK_DB: f32 = 0.01;
/// The share of `h1` or `h2` that rounding, or the error of a path's length, could come to.
const SLACK_SHARE: f32 = 3e-4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Least,
    Most,
}

/// A wedge of ground at each step from the transmitter, starting with the first step out. At a share `u` of the
/// way across from its left edge, the height is between `low + u × tilt` and `high + u × tilt`.
#[derive(Default)]
pub struct Ground {
    pub low: Vec<f32>,
    pub high: Vec<f32>,
    pub tilt: Vec<f32>,
}

/// The receiver's end of a path through the wedge.
#[derive(Clone, Copy, Default)]
pub struct End {
    pub length: Kilometres,
    /// The count of inner points: at least one, and no more than the wedge has steps.
    pub inner: u32,
    /// From 0 at the left edge to 1 at the right.
    pub across: f32,
    pub ground: f32,
    /// The caller's own number for it.
    pub cell: u32,
}

pub struct Corridor<'a> {
    pub radio: &'a Radio,
    pub side: Side,
    pub ground: &'a Ground,
    pub step: Kilometres,
    /// Those with the fewest inner points first.
    pub ends: &'a [End],
}

/// The sums of a quantity, and of its products with distance, over the first so many steps.
#[derive(Clone, Copy, Default)]
struct Moments {
    middle: [f64; 2],
    tilt: [f64; 2],
    spread: [f64; 2],
}

impl Corridor<'_> {
    /// In dB, for each end.
    pub fn losses(self) -> Vec<f32> {
        if self.ends.is_empty() { Vec::new() } else { Arch::new().dispatch(self) }
    }
}

impl WithSimd for Corridor<'_> {
    type Output = Vec<f32>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f32> {
        let moments = self.moments();
        let fewest = self.ends.first().map_or(0, |end| end.inner as usize);
        let mut skyline = Skyline::new(simd, self.ground, self.step.0 as f32, fewest);
        let mut losses = vec![0.0; self.ends.len() + MOST_LANES];
        let mut columns = [[0.0; MOST_LANES]; 9];
        for (group, ends) in self.ends.chunks(S::F32_LANES).enumerate() {
            let last = &ends[ends.len() - 1];
            for lane in 0..S::F32_LANES {
                let end = ends.get(lane).unwrap_or(last);
                let gap = end.length.0 - f64::from(end.inner) * self.step.0;
                let [near, near_spread, far, far_spread] = self.line(end, &moments);
                let [a, b, c, d, e, f, g, h, i] = &mut columns;
                (a[lane], b[lane], c[lane]) = (end.length.0 as f32, end.inner as i32 as f32, gap as f32);
                (d[lane], e[lane], f[lane], g[lane]) = (end.across, end.ground, near as f32, far as f32);
                (h[lane], i[lane]) = (near_spread as f32, far_spread as f32);
            }
            let mut loaded = [Lanes::all(simd, 0.0); 9];
            for (lanes, column) in loaded.iter_mut().zip(&columns) {
                *lanes = Lanes::load(simd, column, 0);
            }
            let [d, inner, gap, across, ground, near, far, near_spread, far_spread] = loaded;
            let q = ground + self.radio.link.receiver_height.0 as f32;
            let rays = Rays { across, inner, gap, slope: q / d };
            let (fewest, most) = (ends[0].inner as usize, last.inner as usize);
            // Written out, so that each is built for its own side.
            let view = match self.side {
                Side::Least => skyline.view(&rays, Side::Least, fewest, most),
                Side::Most => skyline.view(&rays, Side::Most, fewest, most),
            };
            let heights = self.heights(&view, [near * -1.0, q - far], [near_spread, far_spread]);
            self.loss(simd, d, inner, &view, heights).store(&mut losses, group * S::F32_LANES);
        }
        losses.truncate(self.ends.len());
        losses
    }
}

impl Corridor<'_> {
    #[inline(always)]
    fn loss<S: Simd>(
        &self,
        simd: S,
        d: Lanes<S>,
        inner: Lanes<S>,
        view: &View<S>,
        [low, high]: [Heights<S>; 2],
    ) -> Lanes<S> {
        let paths = self.radio.paths(simd, d);
        let clear = self.radio.link.clear_path_loss.0 as f32;
        let actual = paths.bullington(paths.nu(view.from_near.max(0.0) * view.from_far));
        let (spherical, rise) = paths.spherical(if self.side == Side::Least { high } else { low }, low, high);
        let excess = match self.side {
            Side::Least => {
                let beyond = spherical - rise - paths.bullington(paths.smooth_nu_at_most(low));
                // A path that may be clear may instead just graze, which is what `actual` then is.
                view.from_near.if_under(0.0, actual.min(clear), actual + beyond.max(0.0)) - SLACK_DB
            }
            Side::Most => {
                let smooth = paths.bullington(paths.smooth_nu_at_least(high, self.step.0 as f32, inner));
                let obstructed = actual + (spherical + rise - smooth).max(0.0);
                view.from_near.if_under(0.0, clear, obstructed.max(clear)) + SLACK_DB
            }
        };
        self.radio.free_space_loss(&paths) + excess
    }

    /// The least `h1` and `h2`, then the greatest, from the antennas' heights `over` the least-squares line.
    #[inline(always)]
    fn heights<S: Simd>(&self, view: &View<S>, over: Heights<S>, spread: Heights<S>) -> [Heights<S>; 2] {
        let link = &self.radio.link;
        let (h1, h2) = (link.transmitter_height.0 as f32, link.receiver_height.0 as f32);
        let View { low, high, .. } = view;
        let most = high.height / (high.from_near + low.from_far).max(1e-20);
        let least = low.height / (low.from_near + high.from_far).max(1e-20);
        let most_far = high.height / (high.from_far + low.from_near).max(1e-20);
        let least_far = low.height / (low.from_far + high.from_near).max(1e-20);
        let (down, up) = (1.0 - SLACK_SHARE, 1.0 + SLACK_SHARE);
        [
            [
                (least * low.from_near * down + over[0] - spread[0]).max(h1) * down,
                (least_far * low.from_far * down + over[1] - spread[1]).max(h2) * down,
            ],
            [
                (most * high.from_near * up + over[0] + spread[0]).max(h1) * up,
                (most_far * high.from_far * up + over[1] + spread[1]).max(h2) * up,
            ],
        ]
    }

    #[inline(always)]
    fn moments(&self) -> Vec<Moments> {
        let Ground { low, high, tilt } = self.ground;
        let mut moments = Vec::with_capacity(low.len() + 1);
        let (mut sum, mut x) = (Moments::default(), 0.0);
        moments.push(sum);
        moments.extend(low.iter().zip(high).zip(tilt).map(|((low, high), tilt)| {
            let (middle, spread, tilt) =
                (f64::from(low + high) * 0.5, f64::from(high - low) * 0.5, f64::from(*tilt));
            x += self.step.0;
            sum.middle = [sum.middle[0] + middle, sum.middle[1] + middle * x];
            sum.tilt = [sum.tilt[0] + tilt, sum.tilt[1] + tilt * x];
            sum.spread = [sum.spread[0] + spread, sum.spread[1] + spread * x];
            sum
        }));
        moments
    }

    /// Each end of the ground's least-squares line, and how far it can lie either side of that.
    #[inline(always)]
    fn line(&self, end: &End, moments: &[Moments]) -> [f64; 4] {
        let (s, d, even) = (self.step.0, end.length.0, end.inner as usize - 1);
        let (across, ground) = (f64::from(end.across), f64::from(end.ground));
        let x = f64::from(end.inner) * s;
        let (low, high) = (f64::from(self.ground.low[even]), f64::from(self.ground.high[even]));
        let last = (low + high) * 0.5 + across * f64::from(self.ground.tilt[even]);
        let gap = d - x;
        let first = -self.radio.link.transmitter_height.0;
        let sums = &moments[even];
        let (sum, product) = (sums.middle[0] + across * sums.tilt[0], sums.middle[1] + across * sums.tilt[1]);
        // The last inner point has its own weights in `v1` and `v2`, because the last gap is not a step.
        let weights = (s + gap, (s + gap) * (3.0 * x + gap - s));
        let v1 = s * first + 2.0 * s * sum + weights.0 * last + gap * ground;
        let v2 = s * s * first + 6.0 * s * product + weights.1 * last + gap * (3.0 * d - gap) * ground;
        let scale = 1.0 / (d * d);
        // The ends are ±(k v1 − v2) / d², in which a point's weight changes sign at a third of `k`.
        let per_three_steps = 1.0 / (3.0 * s);
        let at = |k: f64| {
            let before = &moments[((k * per_three_steps) as u32 as usize).min(even)];
            let weighed = |sums: &Moments| s * (2.0 * k * sums.spread[0] - 6.0 * sums.spread[1]);
            let spread = 2.0 * weighed(before) - weighed(sums)
                + (k * weights.0 - weights.1).abs() * (high - low) * 0.5;
            ((k * v1 - v2) * scale, spread * scale)
        };
        let ((near, near_spread), (far, far_spread)) = (at(2.0 * d), at(d));
        [near, near_spread, -far, far_spread]
    }
}

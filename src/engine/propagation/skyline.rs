//! The few points of a wedge of ground that can be any path's obstacle, and the slopes from the antennas to them.
//!
//! Every maximum in the method lies on the upper convex hull of the profile. So a point can be dropped if it is
//! under the chord between two others at both edges of the wedge, since it then is all the way across.

use pulp::Simd;

use super::CURVE;
use super::corridor::{Ground, Side};
use super::lanes::{Lanes, MOST_LANES};

/// A point is first tried against the chords that reach this many steps either side of it.
const CHORDS: [usize; 4] = [1, 2, 4, 8];
const LONGEST_CHORD: usize = 8;
/// Well short of every receiver, it is tried against these too.
const FAR_CHORDS: [usize; 3] = [16, 32, 64];
const LONGEST_FAR_CHORD: usize = 64;
/// How far under one of those it must be, which is far more than single precision loses.
const UNDER_M: f32 = 0.01;

/// A step of the wedge.
#[derive(Clone, Copy, Default)]
struct Point {
    /// The first step out is 1.
    number: f32,
    x: f32,
    per_x: f32,
    low: f32,
    high: f32,
    tilt: f32,
}

pub struct Skyline<'a> {
    ground: &'a Ground,
    step: f32,
    /// The steps that no short chord passes over, by index.
    peaks: Vec<u32>,
    /// How many of those have been taken in.
    taken: usize,
    points: Vec<Point>,
    /// The origin, and then each point's number and its high ground at each edge, falling away with the Earth.
    corners: Vec<[f64; 3]>,
}

/// Paths within the wedge.
pub struct Rays<S: Simd> {
    /// From 0 at the left edge to 1 at the right.
    pub across: Lanes<S>,
    /// The count of inner points, and the distance from the last of them to the receiver.
    pub inner: Lanes<S>,
    pub gap: Lanes<S>,
    /// `Sr`
    pub slope: Lanes<S>,
}

/// Over a flat Earth, and none under 0: the greatest height above the ray, and slope from each antenna.
#[derive(Clone, Copy)]
pub struct Obstruction<S: Simd> {
    pub height: Lanes<S>,
    pub from_near: Lanes<S>,
    pub from_far: Lanes<S>,
}

pub struct View<S: Simd> {
    pub low: Obstruction<S>,
    pub high: Obstruction<S>,
    /// `St − Sr` and `Sq + Sr`, over the side's own ground.
    pub from_near: Lanes<S>,
    pub from_far: Lanes<S>,
}

impl<'a> Skyline<'a> {
    /// No ray will have fewer than `fewest` inner points.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, ground: &'a Ground, step: f32, fewest: usize) -> Self {
        let count = ground.high.len();
        let mut standing = vec![1.0; count];
        let mut start = LONGEST_CHORD;
        while start + MOST_LANES + LONGEST_CHORD <= count {
            let mut least = Lanes::all(simd, f32::INFINITY);
            for reach in CHORDS {
                least = least.min(above_chord(simd, ground, step, start, reach));
            }
            if start >= LONGEST_FAR_CHORD && start + MOST_LANES + LONGEST_FAR_CHORD <= fewest {
                for reach in FAR_CHORDS {
                    least = least.min(above_chord(simd, ground, step, start, reach));
                }
            }
            least.store(&mut standing, start);
            start += S::F32_LANES;
        }
        // With no branch, which would be mispredicted.
        let mut peaks = vec![0; count + 1];
        let mut kept = 0;
        for (index, standing) in standing.iter().enumerate() {
            peaks[kept] = index as u32;
            kept += usize::from(*standing >= 0.0);
        }
        peaks.truncate(kept);
        Self { ground, step, peaks, taken: 0, points: Vec::new(), corners: vec![[0.0; 3]] }
    }

    /// The rays have from `fewest` to `most` inner points, and `fewest` must not fall from one call to the next.
    #[inline(always)]
    pub fn view<S: Simd>(&mut self, rays: &Rays<S>, side: Side, fewest: usize, most: usize) -> View<S> {
        // A chord only hides a point from a receiver that lies beyond its end.
        let settled = fewest.saturating_sub(LONGEST_CHORD);
        while let Some(&index) = self.peaks.get(self.taken).filter(|index| (**index as usize) < settled) {
            self.push(index as usize);
            self.taken += 1;
        }
        let zero = rays.gap.like(0.0);
        let none = Obstruction { height: zero, from_near: zero, from_far: zero };
        let mut view = View { low: none, high: none, from_near: zero.like(f32::MIN), from_far: zero };
        for point in &self.points {
            view.admit::<false>(point, rays, side, self.step);
        }
        for index in settled..fewest {
            view.admit::<false>(&self.point(index), rays, side, self.step);
        }
        for index in fewest..most {
            view.admit::<true>(&self.point(index), rays, side, self.step);
        }
        view
    }

    #[inline(always)]
    fn point(&self, index: usize) -> Point {
        let Ground { low, high, tilt } = self.ground;
        let number = (index as i32 + 1) as f32;
        let x = number * self.step;
        Point { number, x, per_x: 1.0 / x, low: low[index], high: high[index], tilt: tilt[index] }
    }

    #[inline(always)]
    fn push(&mut self, index: usize) {
        let point = self.point(index);
        let number = f64::from(point.number);
        let left = f64::from(point.high) - CURVE * (number * f64::from(self.step)).powi(2);
        let new = [number, left, left + f64::from(point.tilt)];
        while let [.., a, b] = self.corners[..] {
            let (run, whole) = (b[0] - a[0], new[0] - a[0]);
            let stands_at_left = (b[1] - a[1]) * whole > (new[1] - a[1]) * run;
            if stands_at_left | ((b[2] - a[2]) * whole > (new[2] - a[2]) * run) {
                break;
            }
            self.corners.pop();
        }
        self.points.truncate(self.corners.len() - 1);
        self.points.push(point);
        self.corners.push(new);
    }
}

/// How far the steps from `start` could stand above their chords, at whichever edge is more.
#[inline(always)]
fn above_chord<S: Simd>(simd: S, ground: &Ground, step: f32, start: usize, reach: usize) -> Lanes<S> {
    let at_left = above_middle(simd, &ground.high, start, reach);
    let more_at_right = above_middle(simd, &ground.tilt, start, reach).max(0.0);
    at_left + more_at_right + (CURVE as f32 * (reach as f32 * step).powi(2) + UNDER_M)
}

#[inline(always)]
fn above_middle<S: Simd>(simd: S, values: &[f32], start: usize, reach: usize) -> Lanes<S> {
    let ends = Lanes::load(simd, values, start - reach) + Lanes::load(simd, values, start + reach);
    ends.mul_add(-0.5, Lanes::load(simd, values, start))
}

impl<S: Simd> View<S> {
    /// If `NEAR_END`, the point may lie beyond some of the rays.
    #[inline(always)]
    fn admit<const NEAR_END: bool>(&mut self, point: &Point, rays: &Rays<S>, side: Side, step: f32) {
        // Counted from the receiver, where the difference of two long distances would lose too much.
        let mut steps_back = rays.inner - point.number;
        let mut lift = rays.across * point.tilt - rays.slope * point.x;
        if NEAR_END {
            lift = steps_back.if_under(0.0, -1e9, lift);
            steps_back = steps_back.max(0.0);
        }
        let back = steps_back.mul_add(step, rays.gap);
        let per_back = back.like(1.0) / back;
        let low = self.low.admit(lift + point.low, point.per_x, per_back);
        let high = self.high.admit(lift + point.high, point.per_x, per_back);
        let [near, far] = if side == Side::Least { low } else { high };
        self.from_near = self.from_near.max(back.mul_add(CURVE as f32, near));
        self.from_far = self.from_far.max(far + CURVE as f32 * point.x);
    }
}

impl<S: Simd> Obstruction<S> {
    #[inline(always)]
    fn admit(&mut self, above_ray: Lanes<S>, per_x: f32, per_back: Lanes<S>) -> [Lanes<S>; 2] {
        let slopes = [above_ray * per_x, above_ray * per_back];
        self.height = self.height.max(above_ray);
        self.from_near = self.from_near.max(slopes[0]);
        self.from_far = self.from_far.max(slopes[1]);
        slopes
    }
}

//! The ground between two neighbouring bearings from a site: its tilt across them, and how far it strays from that.

use pulp::{Arch, Simd, WithSimd};

use super::{Lattice, Terrain, heights};
use crate::engine::geo::{Curve, Position};
use crate::engine::propagation::{Ground, Lanes};
use crate::engine::units::{Degrees, Kilometres};

/// Far more than the error of any path that is drawn as cubics, or of a block that is drawn as a parabola.
const SLACK_KM: f64 = 2e-5;
/// More than single precision loses from a height: so many metres, and this share of it.
const SLACK_M: f32 = 0.005;
const SLACK_SHARE: f32 = 1e-6;
/// Steps that are bounded together: a whole number of vectors of any width.
const BLOCK: usize = 64;

/// The fractional row and column of each step out along a bearing.
pub struct Radial {
    azimuth: Degrees,
    step: Kilometres,
    /// For each block, a row and a column as a constant, and terms for the steps into the block and their square.
    blocks: Vec<[[f32; 3]; 2]>,
}

/// What is known of the ground at some place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cover<T> {
    Known(T),
    /// So near a gap that only a path's own profile can tell.
    Doubtful,
    Missing,
}

pub struct Wedge {
    /// As far as the first step that is not known.
    pub ground: Ground,
    /// The first step at which every path in the wedge has no height.
    pub cut_at: Option<usize>,
}

impl Terrain {
    /// It runs for at least `steps`.
    pub fn radial(&self, site: Position, azimuth: Degrees, step: Kilometres, steps: usize) -> Radial {
        let blocks = steps.div_ceil(BLOCK);
        let curve = self.track(site, azimuth, Kilometres(step.0 * (blocks * BLOCK) as f64));
        let blocks = (0..blocks).map(|block| {
            let half = BLOCK as f64 / 2.0;
            let [a, b, c] =
                [0.0, half, 2.0 * half].map(|on| curve.at(((block * BLOCK) as f64 + on) * step.0));
            [0, 1].map(|axis| {
                let bend = (a[axis] - 2.0 * b[axis] + c[axis]) / (2.0 * half * half);
                [a[axis], (b[axis] - a[axis]) / half - bend * half, bend].map(|term| term as f32)
            })
        });
        Radial { azimuth, step, blocks: blocks.collect() }
    }

    /// The fractional row and column along a geodesic.
    pub(super) fn track(&self, site: Position, azimuth: Degrees, length: Kilometres) -> Curve {
        Curve::new(length, |distance| self.lattice.locate(site.travel(azimuth, Kilometres(distance))).into())
    }

    /// Heights are above `datum`. The radials should be less than a cell apart, or the ground is not known.
    pub fn wedge(&self, left: &Radial, right: &Radial, datum: f32) -> Wedge {
        let angle = (right.azimuth.0 - left.azimuth.0).to_radians();
        let length = left.step.0 * (left.blocks.len() * BLOCK) as f64;
        // The arc between two radials bows out from its chord, and a straight line is bent in rows and columns.
        let bow = angle * angle * length / 8.0 + (angle * length).powi(2) / 10_000.0;
        let slack = (SLACK_KM + bow) / self.lattice.shortest_side().0;
        let rounding = 2.0 * (self.lattice.rows.max(self.lattice.columns) + 4 * BLOCK) as f32 * f32::EPSILON;
        Arch::new().dispatch(Between { terrain: self, left, right, datum, slack: slack as f32 + rounding })
    }

    /// The height at a cell's centre. A path ends within rounding of it, in any of the four patches around.
    #[inline(always)]
    pub fn cell_height(&self, row: i64, column: i64) -> Cover<f32> {
        let Lattice { rows, columns, .. } = self.lattice;
        let is_inside = row >= 1 && column >= 1 && row + 1 < rows as i64 && column + 1 < columns as i64;
        if is_inside && self.description.missing_cells == 0 {
            return Cover::Known(self.square::<1>(row as usize, column as usize)[0][0]);
        }
        let cells = self.around(row, column);
        let is_whole = |line: [f32; 3]| !(line[0] + line[1] + line[2]).is_nan();
        match cells[1][1] {
            own if own.is_nan() => Cover::Missing,
            own if is_whole(cells[0]) & is_whole(cells[1]) & is_whole(cells[2]) => Cover::Known(own),
            _ => Cover::Doubtful,
        }
    }

    /// A cell and its eight neighbours. At the grid's edge the neighbours are all missing.
    #[inline(always)]
    fn around(&self, row: i64, column: i64) -> [[f32; 3]; 3] {
        let (rows, columns) = (self.lattice.rows as i64, self.lattice.columns as i64);
        if row >= 1 && column >= 1 && row + 1 < rows && column + 1 < columns {
            return self.square(row as usize - 1, column as usize - 1);
        }
        let mut cells = [[f32::NAN; 3]; 3];
        if (0..rows).contains(&row) && (0..columns).contains(&column) {
            [[cells[1][1]]] = self.square(row as usize, column as usize);
        }
        cells
    }
}

struct Between<'a> {
    terrain: &'a Terrain,
    left: &'a Radial,
    right: &'a Radial,
    datum: f32,
    /// In cells.
    slack: f32,
}

/// For each step of a block.
struct Block {
    /// The row and column nearest to the middle of the wedge.
    nearest: [[f32; BLOCK]; 2],
    /// How far down and across from that cell each edge is.
    left: [[f32; BLOCK]; 2],
    right: [[f32; BLOCK]; 2],
    /// That cell and its neighbours, row by row.
    cells: [[f32; BLOCK]; 9],
}

impl WithSimd for Between<'_> {
    type Output = Wedge;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Wedge {
        let steps = self.left.blocks.len() * BLOCK;
        let mut ground = Ground { low: vec![0.0; steps], high: vec![0.0; steps], tilt: vec![0.0; steps] };
        let (mut known, mut cut_at) = (steps, None);
        let blank = [[0.0; BLOCK]; 2];
        let mut block = Block { nearest: blank, left: blank, right: blank, cells: [[0.0; BLOCK]; 9] };
        let counting: [f32; BLOCK] = std::array::from_fn(|index| index as f32 + 1.0);
        let widest = 0.999 - 2.0 * self.slack;
        for (index, (left, right)) in self.left.blocks.iter().zip(&self.right.blocks).enumerate() {
            for slot in (0..BLOCK).step_by(S::F32_LANES) {
                let on = Lanes::load(simd, &counting, slot);
                for axis in 0..2 {
                    let left = on.mul_add(left[axis][2], left[axis][1]).mul_add(on, left[axis][0]);
                    let right = on.mul_add(right[axis][2], right[axis][1]).mul_add(on, right[axis][0]);
                    let nearest = ((left + right) * 0.5).round();
                    nearest.store(&mut block.nearest[axis], slot);
                    (left - nearest).store(&mut block.left[axis], slot);
                    (right - nearest).store(&mut block.right[axis], slot);
                }
            }
            block.fetch(simd, self.terrain);
            let start = index * BLOCK;
            let mut doubts = Lanes::all(simd, 0.0);
            for slot in (0..BLOCK).step_by(S::F32_LANES) {
                doubts = doubts + self.bound(simd, &block, slot, &mut ground, start + slot);
            }
            if doubts.if_under(1.0, 0.0, -1.0).least() < 0.0 {
                for slot in 0..BLOCK {
                    let width = |axis: usize| (block.left[axis][slot] - block.right[axis][slot]).abs();
                    let is_narrow = width(0).max(width(1)) < widest;
                    if !is_narrow || block.cells.iter().any(|cells| cells[slot].is_nan()) {
                        known = known.min(start + slot);
                    }
                    // Every patch that touches a missing cell is missing.
                    if is_narrow && block.cells[4][slot].is_nan() {
                        cut_at = cut_at.or(Some(start + slot + 1));
                    }
                }
            }
            if cut_at.is_some() {
                break;
            }
        }
        [&mut ground.low, &mut ground.high, &mut ground.tilt].into_iter().for_each(|all| all.truncate(known));
        Wedge { ground, cut_at }
    }
}

impl Block {
    /// Fills in the cells around each step.
    #[inline(always)]
    fn fetch<S: Simd>(&mut self, simd: S, terrain: &Terrain) {
        let (mut first, mut last) = ([0; 2], [0; 2]);
        for axis in 0..2 {
            let (mut least, mut most) = (Lanes::all(simd, f32::MAX), Lanes::all(simd, f32::MIN));
            for slot in (0..BLOCK).step_by(S::F32_LANES) {
                let nearest = Lanes::load(simd, &self.nearest[axis], slot);
                (least, most) = (least.min(nearest), most.max(nearest));
            }
            (first[axis], last[axis]) = (whole(least.least()) - 1, 1 - whole((most * -1.0).least()));
        }
        let Some((heights, stride)) = terrain.piece(first, last) else {
            for slot in 0..BLOCK {
                self.put(slot, terrain.around(whole(self.nearest[0][slot]), whole(self.nearest[1][slot])));
            }
            return;
        };
        // No grid has so many columns, and saying so spares a check on each sum.
        let stride = stride as u32 as usize;
        for slot in 0..BLOCK {
            let down = (whole(self.nearest[0][slot]) - first[0] - 1) as usize;
            let across = (whole(self.nearest[1][slot]) - first[1] - 1) as usize;
            self.put(slot, heights::square(&heights[down * stride + across..][..2 * stride + 3], stride));
        }
    }

    #[inline(always)]
    fn put(&mut self, slot: usize, [[a, b, c], [d, e, f], [g, h, i]]: [[f32; 3]; 3]) {
        let [n0, n1, n2, n3, n4, n5, n6, n7, n8] = &mut self.cells;
        (n0[slot], n1[slot], n2[slot], n3[slot], n4[slot]) = (a, b, c, d, e);
        (n5[slot], n6[slot], n7[slot], n8[slot]) = (f, g, h, i);
    }
}

/// A whole number's value from its last bits, which is quicker than a cast that allows for any number.
#[inline(always)]
fn whole(number: f32) -> i64 {
    const SHIFT: f32 = 1.5 * (1 << 23) as f32;
    i64::from((number + SHIFT).to_bits()) - i64::from(SHIFT.to_bits())
}

impl Between<'_> {
    /// Across the wedge the ground bends where it crosses the cell's row and its column, and between those places
    /// it is a parabola, whose bow is set by its patch's twist. Gives 0 where all is well, and otherwise 1 or NaN.
    #[inline(always)]
    fn bound<S: Simd>(
        &self,
        simd: S,
        block: &Block,
        slot: usize,
        ground: &mut Ground,
        step: usize,
    ) -> Lanes<S> {
        let patches = Patches::new(simd, &block.cells, slot);
        let left = [Lanes::load(simd, &block.left[0], slot), Lanes::load(simd, &block.left[1], slot)];
        let right = [Lanes::load(simd, &block.right[0], slot), Lanes::load(simd, &block.right[1], slot)];
        let span = [right[0] - left[0], right[1] - left[1]];
        let start = patches.rise(left);
        let tilt = patches.rise(right) - start;
        let zero = tilt.like(0.0);
        let (mut low, mut high, mut bends) = (zero, zero, [zero; 2]);
        for axis in 0..2 {
            // If it does not cross, this is some other place within the wedge, which does no harm.
            let share = left[axis].abs() / (left[axis].abs() + right[axis].abs()).max(1e-20);
            let place = [share.mul_add(span[0], left[0]), share.mul_add(span[1], left[1])];
            let stray = patches.rise(place) - share.mul_add(tilt, start);
            (low, high, bends[axis]) = (low.min(stray), high.max(stray), share);
        }
        let (first, second) = (bends[0].min(bends[1]), bends[0].max(bends[1]));
        let longest = first.max(second - first).max(zero.like(1.0) - second);
        let bow = span[0] * span[1] * longest * longest * -0.25;
        let [north_west, north_east, south_west, south_east] = patches.twists;
        let most_twist = north_west.max(south_east).max(north_east.min(south_west) * -1.0);
        let least_twist = north_west.min(south_east).min(north_east.max(south_west) * -1.0);
        let bows = [bow * most_twist, bow * least_twist];
        let [north, west, east, south] = patches.sides;
        let steepest = north.abs().max(south.abs())
            + west.abs().max(east.abs())
            + most_twist.abs().max(least_twist.abs()) * 2.0;
        let start = patches.own - self.datum + start;
        let slack = steepest.mul_add(self.slack, start.abs().mul_add(SLACK_SHARE, SLACK_M));
        (start + low + bows[0].min(bows[1]).min(0.0) - slack).store(&mut ground.low, step);
        (start + high + bows[0].max(bows[1]).max(0.0) + slack).store(&mut ground.high, step);
        tilt.store(&mut ground.tilt, step);
        let missing = (north_west + north_east + south_west + south_east) * 0.0;
        missing + span[0].abs().max(span[1].abs()).if_under(0.999 - 2.0 * self.slack, 0.0, 1.0)
    }
}

/// The four bilinear patches around a cell.
struct Patches<S: Simd> {
    own: Lanes<S>,
    /// How much higher the cells to the north, west, east and south are.
    sides: [Lanes<S>; 4],
    /// How much higher each corner is than a plane through the cell and the two sides, row by row.
    twists: [Lanes<S>; 4],
}

impl<S: Simd> Patches<S> {
    #[inline(always)]
    fn new(simd: S, cells: &[[f32; BLOCK]; 9], slot: usize) -> Self {
        let own = Lanes::load(simd, &cells[4], slot);
        let mut rises = [own; 9];
        for (rise, cells) in rises.iter_mut().zip(cells) {
            *rise = Lanes::load(simd, cells, slot) - own;
        }
        let [a, north, b, west, _, east, c, south, d] = rises;
        let twists = [a - north - west, b - north - east, c - south - west, d - south - east];
        Self { own, sides: [north, west, east, south], twists }
    }

    /// Above the cell, at under a cell down and across from it.
    #[inline(always)]
    fn rise(&self, [down, across]: [Lanes<S>; 2]) -> Lanes<S> {
        let (southward, eastward) = (down.max(0.0), across.max(0.0));
        let (northward, westward) = (southward - down, eastward - across);
        let ([north, west, east, south], twists) = (self.sides, self.twists);
        let west = northward.mul_add(twists[0], southward.mul_add(twists[2], west));
        let east = northward.mul_add(twists[1], southward.mul_add(twists[3], east));
        westward.mul_add(west, eastward.mul_add(east, northward.mul_add(north, southward * south)))
    }
}

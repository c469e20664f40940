//! One stretch of a wedge, bounded with the processor's vector instructions.

use pulp::Simd;

use super::{Cover, Terrain, heights};
use crate::engine::propagation::{Ground, Lanes};

/// Steps that are bounded together: a whole number of vectors of any width.
pub const BLOCK: usize = 64;
/// More than single precision loses from a height: so many metres, and this share of it.
const SLACK_M: f32 = 0.005;
const SLACK_SHARE: f32 = 1e-6;

/// A radial's row and column, each as a constant and terms for the steps into the block and their square.
pub type Stretch = [[f32; 3]; 2];

/// For each step of a block.
pub struct Block {
    /// Heights are given above this.
    datum: f32,
    /// How far a path may be from where it is taken to be, in cells.
    slack: f32,
    counting: [f32; BLOCK],
    /// The row and column nearest to the middle of the wedge.
    nearest: [[f32; BLOCK]; 2],
    /// How far down and across from that cell each edge is.
    left: [[f32; BLOCK]; 2],
    right: [[f32; BLOCK]; 2],
    /// That cell and its neighbours, row by row.
    cells: [[f32; BLOCK]; 9],
}

impl Block {
    pub fn new(datum: f32, slack: f32) -> Self {
        let (counting, blank) = (std::array::from_fn(|index| index as f32 + 1.0), [[0.0; BLOCK]; 2]);
        Self { datum, slack, counting, nearest: blank, left: blank, right: blank, cells: [[0.0; BLOCK]; 9] }
    }

    /// Fills in `ground` from the step at `start`, and says whether every step is known.
    #[inline(always)]
    pub fn survey<S: Simd>(
        &mut self,
        simd: S,
        terrain: &Terrain,
        [left, right]: [&Stretch; 2],
        ground: &mut Ground,
        start: usize,
    ) -> bool {
        for slot in (0..BLOCK).step_by(S::F32_LANES) {
            let on = Lanes::load(simd, &self.counting, slot);
            for axis in 0..2 {
                let left = on.mul_add(left[axis][2], left[axis][1]).mul_add(on, left[axis][0]);
                let right = on.mul_add(right[axis][2], right[axis][1]).mul_add(on, right[axis][0]);
                let nearest = ((left + right) * 0.5).round();
                nearest.store(&mut self.nearest[axis], slot);
                (left - nearest).store(&mut self.left[axis], slot);
                (right - nearest).store(&mut self.right[axis], slot);
            }
        }
        self.fetch(simd, terrain);
        let mut doubts = Lanes::all(simd, 0.0);
        for slot in (0..BLOCK).step_by(S::F32_LANES) {
            doubts = doubts + self.bound(simd, slot, ground, start + slot);
        }
        doubts.if_under(1.0, 0.0, -1.0).least() == 0.0
    }

    /// What the last survey knows of one of its steps.
    pub fn cover(&self, slot: usize) -> Cover<()> {
        let width = |axis: usize| (self.left[axis][slot] - self.right[axis][slot]).abs();
        if width(0).max(width(1)) >= self.widest() {
            Cover::Doubtful
        } else if self.cells[4][slot].is_nan() {
            // Every patch that touches a missing cell is missing.
            Cover::Missing
        } else if self.cells.iter().any(|cells| cells[slot].is_nan()) {
            Cover::Doubtful
        } else {
            Cover::Known(())
        }
    }

    /// In cells. A wider wedge could reach beyond the four patches around its nearest cell.
    #[inline(always)]
    fn widest(&self) -> f32 {
        0.999 - 2.0 * self.slack
    }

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

impl Block {
    /// Across the wedge the ground bends where it crosses the cell's row and its column, and between those places
    /// it is a parabola, whose bow is set by its patch's twist. Gives 0 where all is well, and otherwise 1 or NaN.
    #[inline(always)]
    fn bound<S: Simd>(&self, simd: S, slot: usize, ground: &mut Ground, step: usize) -> Lanes<S> {
        let patches = Patches::new(simd, &self.cells, slot);
        let left = [Lanes::load(simd, &self.left[0], slot), Lanes::load(simd, &self.left[1], slot)];
        let right = [Lanes::load(simd, &self.right[0], slot), Lanes::load(simd, &self.right[1], slot)];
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
        missing + span[0].abs().max(span[1].abs()).if_under(self.widest(), 0.0, 1.0)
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

//! The ground between two neighbouring bearings from a site: its tilt across them, and how far it strays from that.

use pulp::{Arch, Simd, WithSimd};

use super::block::{BLOCK, Block, Stretch};
use super::{Lattice, Terrain};
use crate::engine::geo::{Curve, Position};
use crate::engine::propagation::Ground;
use crate::engine::units::{Degrees, Kilometres};

/// Far more than the error of any path that is drawn as cubics, or of a block that is drawn as a parabola.
const SLACK_KM: f64 = 2e-5;

/// The fractional row and column of each step out along a bearing.
pub struct Radial {
    azimuth: Degrees,
    step: Kilometres,
    blocks: Vec<Stretch>,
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

    /// One between each radial and the next, with heights above `datum`. There must be at least two radials, all
    /// as long and evenly spaced. Where they are a cell or more apart, the ground is not known.
    pub fn wedges(&self, radials: &[Radial], datum: f32) -> Vec<Wedge> {
        let (left, right) = (&radials[0], &radials[1]);
        let angle = (right.azimuth.0 - left.azimuth.0).to_radians();
        let length = left.step.0 * (left.blocks.len() * BLOCK) as f64;
        // The arc between two radials bows out from its chord, and a straight line is bent in rows and columns.
        let bow = angle * angle * length / 8.0 + (angle * length).powi(2) / 10_000.0;
        let slack = (SLACK_KM + bow) / self.lattice.shortest_side().0;
        let rounding = 2.0 * (self.lattice.rows.max(self.lattice.columns) + 4 * BLOCK) as f32 * f32::EPSILON;
        let block = Block::new(datum, slack as f32 + rounding);
        Arch::new().dispatch(Between { terrain: self, radials, block })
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
    pub(super) fn around(&self, row: i64, column: i64) -> [[f32; 3]; 3] {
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
    radials: &'a [Radial],
    block: Block,
}

impl WithSimd for Between<'_> {
    type Output = Vec<Wedge>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Vec<Wedge> {
        let steps = self.radials[0].blocks.len() * BLOCK;
        let blank = || Ground { low: vec![0.0; steps], high: vec![0.0; steps], tilt: vec![0.0; steps] };
        let mut wedges: Vec<Wedge> =
            self.radials.windows(2).map(|_| Wedge { ground: blank(), cut_at: None }).collect();
        let mut known = vec![steps; wedges.len()];
        // Across the wedges and then outward, so that each stretch of terrain is fetched from memory once.
        for (index, start) in (0..steps).step_by(BLOCK).enumerate() {
            for ((wedge, known), edges) in wedges.iter_mut().zip(&mut known).zip(self.radials.windows(2)) {
                let edges = [&edges[0].blocks[index], &edges[1].blocks[index]];
                if wedge.cut_at.is_some()
                    || self.block.survey(simd, self.terrain, edges, &mut wedge.ground, start)
                {
                    continue;
                }
                for slot in 0..BLOCK {
                    let cover = self.block.cover(slot);
                    if cover != Cover::Known(()) {
                        *known = (start + slot).min(*known);
                    }
                    if cover == Cover::Missing {
                        wedge.cut_at = wedge.cut_at.or(Some(start + slot + 1));
                    }
                }
            }
        }
        for (Wedge { ground, .. }, known) in wedges.iter_mut().zip(known) {
            [&mut ground.low, &mut ground.high, &mut ground.tilt]
                .into_iter()
                .for_each(|all| all.truncate(known));
        }
        wedges
    }
}

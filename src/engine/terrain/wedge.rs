//! The least and greatest height of the ground between two neighbouring bearings from a site.

use pulp::{Arch, Simd, WithSimd};

use super::Terrain;
use crate::engine::geo::{Curve, Position};
use crate::engine::propagation::Ground;
use crate::engine::units::{Degrees, Kilometres};

/// Far more than the error of any path that is drawn as cubics.
const SLACK_KM: f64 = 2e-5;
/// More than single precision loses from a height.
const SLACK_M: f32 = 0.005;
/// Steps that are bounded together: a whole number of vectors of any width.
const BLOCK: usize = 64;
/// Adding this to a number and taking it away again leaves the nearest whole number.
const ROUNDER: f32 = 1.5 * (1 << 23) as f32;

/// The fractional row and column of each step out along a bearing.
pub struct Radial {
    azimuth: Degrees,
    step: Kilometres,
    rows: Vec<f32>,
    columns: Vec<f32>,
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
        let steps = steps.next_multiple_of(BLOCK);
        let curve = self.track(site, azimuth, Kilometres(step.0 * steps as f64));
        let (mut rows, mut columns) = (vec![0.0; steps], vec![0.0; steps]);
        for (index, (row, column)) in (1..).zip(rows.iter_mut().zip(&mut columns)) {
            let [down, across] = curve.at(f64::from(index) * step.0);
            (*row, *column) = (down as f32, across as f32);
        }
        Radial { azimuth, step, rows, columns }
    }

    /// The fractional row and column along a geodesic.
    pub(super) fn track(&self, site: Position, azimuth: Degrees, length: Kilometres) -> Curve {
        Curve::new(length, |distance| self.lattice.locate(site.travel(azimuth, Kilometres(distance))).into())
    }

    /// The radials should be less than a cell apart. Where they are not, the ground is not known.
    pub fn wedge(&self, left: &Radial, right: &Radial) -> Wedge {
        // The arc between two radials bows out from its chord.
        let bow = (right.azimuth.0 - left.azimuth.0).to_radians().powi(2) / 8.0 * left.step.0;
        let slack = (SLACK_KM + bow * left.rows.len() as f64) / self.lattice.shortest_side().0;
        let rounding = self.lattice.rows.max(self.lattice.columns) as f32 * f32::EPSILON;
        Arch::new().dispatch(Between { terrain: self, left, right, slack: slack as f32 + rounding })
    }

    /// The height at a cell's centre. A path ends within rounding of it, in any of the four patches around.
    #[inline]
    pub fn cell_height(&self, row: i64, column: i64) -> Cover<f64> {
        match self.around(row, column) {
            Cover::Known(cells) => Cover::Known(f64::from(cells[1][1])),
            Cover::Doubtful => Cover::Doubtful,
            Cover::Missing => Cover::Missing,
        }
    }

    /// A cell and its eight neighbours. Every patch that touches a missing cell is missing.
    #[inline(always)]
    fn around(&self, row: i64, column: i64) -> Cover<[[f32; 3]; 3]> {
        let (rows, columns) = (self.lattice.rows as i64, self.lattice.columns as i64);
        if row < 1 || column < 1 || row + 1 >= rows || column + 1 >= columns {
            let inside = (0..rows).contains(&row) && (0..columns).contains(&column);
            return if inside { Cover::Doubtful } else { Cover::Missing };
        }
        let line = |row: i64| {
            let three = &self.heights[(row * columns + column - 1) as usize..][..3];
            [three[0], three[1], three[2]]
        };
        let cells = [line(row - 1), line(row), line(row + 1)];
        let sum = |line: [f32; 3]| line[0] + line[1] + line[2];
        if !(sum(cells[0]) + sum(cells[1]) + sum(cells[2])).is_nan() {
            Cover::Known(cells)
        } else if cells[1][1].is_nan() {
            Cover::Missing
        } else {
            Cover::Doubtful
        }
    }
}

struct Between<'a> {
    terrain: &'a Terrain,
    left: &'a Radial,
    right: &'a Radial,
    /// In cells.
    slack: f32,
}

/// For each step of a block: the nine cells around it, row by row.
type Neighbours = [[f32; BLOCK]; 9];

impl WithSimd for Between<'_> {
    type Output = Wedge;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Wedge {
        let steps = self.left.rows.len();
        let mut ground = Ground { low: vec![0.0; steps], high: vec![0.0; steps] };
        let (mut known, mut cut_at) = (steps, None);
        let mut neighbours = [[0.0; BLOCK]; 9];
        for start in (0..steps).step_by(BLOCK) {
            for slot in 0..BLOCK {
                match self.cells_at(start + slot) {
                    Cover::Known([[a, b, c], [d, e, f], [g, h, i]]) => {
                        let [n0, n1, n2, n3, n4, n5, n6, n7, n8] = &mut neighbours;
                        (n0[slot], n1[slot], n2[slot], n3[slot], n4[slot]) = (a, b, c, d, e);
                        (n5[slot], n6[slot], n7[slot], n8[slot]) = (f, g, h, i);
                    }
                    Cover::Doubtful => known = known.min(start + slot),
                    Cover::Missing => {
                        (known, cut_at) = (known.min(start + slot), cut_at.or(Some(start + slot + 1)));
                    }
                }
            }
            self.extremes(simd, &neighbours, start, &mut ground);
        }
        ground.low.truncate(known);
        ground.high.truncate(known);
        Wedge { ground, cut_at }
    }
}

impl Between<'_> {
    #[inline(always)]
    fn cells_at(&self, step: usize) -> Cover<[[f32; 3]; 3]> {
        let (Self { left, right, .. }, widest) = (self, 0.999 - 2.0 * self.slack);
        let rows = (left.rows[step], right.rows[step]);
        let columns = (left.columns[step], right.columns[step]);
        if (rows.0 - rows.1).abs() > widest || (columns.0 - columns.1).abs() > widest {
            return Cover::Doubtful;
        }
        let nearest = |(a, b): (f32, f32)| {
            i64::from(((a + b) * 0.5 + ROUNDER).to_bits()) - i64::from(ROUNDER.to_bits())
        };
        self.terrain.around(nearest(rows), nearest(columns))
    }

    /// A bilinear patch has its extremes at its corners. So a box that reaches less than a cell from a cell's
    /// centre has its own among the nine places where its sides and that cell's row and column cross.
    #[inline(always)]
    fn extremes<S: Simd>(&self, simd: S, neighbours: &Neighbours, start: usize, ground: &mut Ground) {
        let (low, _) = S::as_mut_simd_f32s(&mut ground.low[start..start + BLOCK]);
        let (high, _) = S::as_mut_simd_f32s(&mut ground.high[start..start + BLOCK]);
        for (lane, (low, high)) in low.iter_mut().zip(high).enumerate() {
            let at = |values: &[f32]| S::as_simd_f32s(values).0[lane];
            let line = |first: usize| {
                [at(&neighbours[first]), at(&neighbours[first + 1]), at(&neighbours[first + 2])]
            };
            let Self { left, right, slack, .. } = self;
            let downs = offsets(simd, at(&left.rows[start..]), at(&right.rows[start..]), *slack);
            let acrosses = offsets(simd, at(&left.columns[start..]), at(&right.columns[start..]), *slack);
            let [north, own, south] = [line(0), line(3), line(6)];
            let (mut least, mut most) = (simd.splat_f32s(f32::INFINITY), simd.splat_f32s(f32::NEG_INFINITY));
            for &across in &acrosses {
                let line =
                    [between(simd, north, across), between(simd, own, across), between(simd, south, across)];
                for &down in &downs {
                    let height = between(simd, line, down);
                    (least, most) = (simd.min_f32s(least, height), simd.max_f32s(most, height));
                }
            }
            *low = simd.sub_f32s(least, simd.splat_f32s(SLACK_M));
            *high = simd.add_f32s(most, simd.splat_f32s(SLACK_M));
        }
    }
}

/// From the whole number nearest the middle of `a` and `b`: their two ends, and the nearest place between.
#[inline(always)]
fn offsets<S: Simd>(simd: S, a: S::f32s, b: S::f32s, slack: f32) -> [S::f32s; 3] {
    let (rounder, slack) = (simd.splat_f32s(ROUNDER), simd.splat_f32s(slack));
    let middle = simd.mul_f32s(simd.add_f32s(a, b), simd.splat_f32s(0.5));
    let nearest = simd.sub_f32s(simd.add_f32s(middle, rounder), rounder);
    let from = simd.sub_f32s(simd.sub_f32s(simd.min_f32s(a, b), nearest), slack);
    let to = simd.add_f32s(simd.sub_f32s(simd.max_f32s(a, b), nearest), slack);
    [from, simd.min_f32s(simd.max_f32s(from, simd.splat_f32s(0.0)), to), to]
}

#[inline(always)]
fn between<S: Simd>(simd: S, [before, own, after]: [S::f32s; 3], offset: S::f32s) -> S::f32s {
    let zero = simd.splat_f32s(0.0);
    let on = simd.mul_f32s(simd.max_f32s(offset, zero), simd.sub_f32s(after, own));
    let back = simd.mul_f32s(simd.min_f32s(offset, zero), simd.sub_f32s(own, before));
    simd.add_f32s(own, simd.add_f32s(on, back))
}

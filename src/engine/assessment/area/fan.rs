//! The area's cells as the site sees them: in narrow wedges that fan out from it, and thinner slices of bearing.

use std::ops::Range;

use rayon::prelude::*;

use super::disc::{Disc, Span};
use crate::engine::geo::{Curve, Path};
use crate::engine::terrain::Terrain;
use crate::engine::units::{Degrees, Kilometres};

/// A wedge's greatest width, and the least and most of a cell that it may be. Narrower ones give closer bounds.
const WEDGE_KM: f64 = 0.1;
const WEDGE_CELLS: [f64; 2] = [0.4, 0.95];
/// Wedges in one task, which share the radials between them.
pub const BATCH: usize = 16;
/// The width of the slices of bearing in which the antenna's gain is bounded.
const SLICE_DEGREES: f64 = 0.004;

pub struct Fan {
    pub to_centre: Path,
    /// For each row: how far ahead of the site, and to its right, each cell is when it faces the centre.
    rows: Vec<Curve>,
    km_per_column: f64,
    /// The area reaches this many radians either side of the centre.
    half_angle: f64,
    wedge_angle: f64,
    /// The cells of each batch of wedges, from the left.
    pub batches: Vec<Vec<Run>>,
    /// Each cell's slice of bearing.
    pub slices: Vec<u16>,
}

/// Neighbouring cells of one row.
pub struct Run {
    pub row: u32,
    pub cells: Range<u32>,
}

impl Fan {
    /// The site must be outside the area.
    pub fn new(to_centre: Path, radius: Kilometres, disc: &Disc, terrain: &Terrain) -> Self {
        let km_per_column = 111.4 * to_centre.end.latitude.to_radians().cos() * disc.lattice.column_step;
        let rows = disc.rows.par_iter().map(|span| {
            Curve::new(Kilometres(span.cells.len() as f64 * km_per_column), |along| {
                let mut place = disc.lattice.centre(span.row as i64, span.first_column as i64);
                place.longitude += along / km_per_column * disc.lattice.column_step;
                let path = to_centre.start.path_to(place);
                let (right, ahead) = (path.azimuth.0 - to_centre.azimuth.0).to_radians().sin_cos();
                [ahead * path.length.0, right * path.length.0]
            })
        });
        // The Earth's curve makes the area look a little wider than it would on a plane.
        let half_angle = (1.03 * radius.0 / to_centre.length.0).min(1.0).asin();
        let [narrowest, widest] = WEDGE_CELLS.map(|share| share * terrain.lattice().shortest_side().0);
        let wedge_angle = WEDGE_KM.clamp(narrowest, widest) / (to_centre.length.0 + radius.0);
        let rows = rows.collect();
        let batches = Vec::new();
        let slices = Vec::new();
        let mut fan = Self { to_centre, rows, km_per_column, half_angle, wedge_angle, batches, slices };
        fan.sort_cells(disc);
        fan
    }

    fn sort_cells(&mut self, disc: &Disc) {
        let mut slices = vec![0; disc.cells()];
        let mut rest = slices.as_mut_slice();
        let rows: Vec<_> = disc
            .rows
            .iter()
            .filter_map(|span| Some((span, rest.split_off_mut(..span.cells.len())?)))
            .collect();
        let runs: Vec<_> = rows.into_par_iter().map(|(span, slices)| self.sort_row(span, slices)).collect();
        self.batches.resize_with((2.0 * self.half_angle / self.wedge_angle) as usize / BATCH + 1, Vec::new);
        for (batch, run) in runs.into_iter().flatten() {
            self.batches[batch as usize].push(run);
        }
        self.slices = slices;
    }

    /// Gives each run's batch.
    fn sort_row(&self, span: &Span, slices: &mut [u16]) -> Vec<(u32, Run)> {
        let per_batch = 1.0 / (self.wedge_angle * BATCH as f64);
        let per_slice = 1.0 / SLICE_DEGREES.to_radians();
        let mut runs: Vec<(u32, Run)> = Vec::new();
        let (mut before, mut angle, mut current) = ([1.0, 0.0], self.half_angle, u32::MAX);
        for (cell, slice) in span.cells.clone().zip(slices) {
            let offsets = self.offsets(span, cell);
            angle += turn(before, offsets);
            before = offsets;
            *slice = split(angle * per_slice).0 as u16;
            let (batch, _) = split(angle * per_batch);
            if batch != current {
                runs.last_mut().into_iter().for_each(|(_, run)| run.cells.end = cell as u32);
                runs.push((batch, Run { row: span.row as u32, cells: cell as u32..span.cells.end as u32 }));
                current = batch;
            }
        }
        runs
    }

    #[inline(always)]
    fn offsets(&self, span: &Span, cell: usize) -> [f64; 2] {
        self.rows[span.row].at(f64::from((cell - span.cells.start) as u32) * self.km_per_column)
    }

    /// For the cells of a batch: a cell's distance, and how many wedges it is from the batch's left edge.
    pub fn placer(&self, batch: usize) -> impl Fn(&Span, usize) -> (Kilometres, f64) {
        let half = BATCH as f64 / 2.0;
        let (right, ahead) = (((batch * BATCH) as f64 + half) * self.wedge_angle - self.half_angle).sin_cos();
        let per_wedge = 1.0 / self.wedge_angle;
        #[inline(always)]
        move |span, cell| {
            let offsets = self.offsets(span, cell);
            let distance = (offsets[0] * offsets[0] + offsets[1] * offsets[1]).sqrt();
            (Kilometres(distance), half + turn([ahead, right], offsets) * per_wedge)
        }
    }

    /// The bearing of a wedge's left edge.
    pub fn edge(&self, wedge: usize) -> Degrees {
        self.bearing(wedge as f64 * self.wedge_angle)
    }

    fn bearing(&self, from_left: f64) -> Degrees {
        Degrees(self.to_centre.azimuth.0 + (from_left - self.half_angle).to_degrees())
    }

    /// The bearing at which the first slice starts, a slice's width, and how many there are.
    pub fn slicing(&self) -> (Degrees, Degrees, usize) {
        let count = (2.0 * self.half_angle.to_degrees() / SLICE_DEGREES) as usize + 1;
        (self.bearing(0.0), Degrees(SLICE_DEGREES), count)
    }

    /// The outer edges of the first and last wedges that have a cell that is `wanted`.
    pub fn bearings_of(&self, disc: &Disc, wanted: impl Fn(usize) -> bool + Sync) -> Option<[Degrees; 2]> {
        let wedges = |batch: usize| {
            let place = self.placer(batch);
            let mut wedges = vec![Vec::new(); BATCH];
            for run in &self.batches[batch] {
                for cell in run.cells.clone().map(|cell| cell as usize) {
                    wedges[(place(&disc.rows[run.row as usize], cell).1 as usize).min(BATCH - 1)].push(cell);
                }
            }
            (batch * BATCH..(batch + 1) * BATCH).zip(wedges)
        };
        let has_one = |(_, cells): &(usize, Vec<usize>)| cells.iter().any(|cell| wanted(*cell));
        let batches = || (0..self.batches.len()).into_par_iter();
        let (first, _) = batches().find_map_first(|batch| wedges(batch).find(has_one))?;
        let (last, _) = batches().find_map_last(|batch| wedges(batch).rfind(has_one))?;
        Some([self.edge(first), self.edge(last + 1)])
    }
}

/// The whole and the fraction of a number from 0 to four billion. A whole number may come as one less, and 1.
/// It is read from the last bits of a sum, which is quicker than a cast that allows for any number.
#[inline(always)]
pub fn split(number: f64) -> (u32, f64) {
    const SHIFT: f64 = 1.5 * (1_u64 << 52) as f64;
    let shifted = (if number > 0.0 { number } else { 0.0 } - 0.5) + SHIFT;
    (shifted.to_bits() as u32, number - (shifted - SHIFT))
}

/// The angle from one direction to another. A small one needs no arc tangent.
#[inline(always)]
fn turn(from: [f64; 2], to: [f64; 2]) -> f64 {
    let (cross, dot) = (from[0] * to[1] - from[1] * to[0], from[0] * to[0] + from[1] * to[1]);
    if cross.abs() >= 0.01 * dot {
        return cross.atan2(dot);
    }
    let tangent = cross / dot;
    let square = tangent * tangent;
    tangent * (1.0 + square * (square * 0.2 - 1.0 / 3.0))
}

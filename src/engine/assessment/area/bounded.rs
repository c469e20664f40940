//! The fast method: a cell gets its own profile unless its bounds show that it cannot change the result.

use std::ops::Range;

use rayon::prelude::*;

use super::gains::{self, Gains};
use super::sweep::Bound;
use super::{Area, Reading};
use crate::engine::propagation::Side;
use crate::engine::terrain::Cover;
use crate::engine::units::{Dbi, Decibels, Margin};

/// A second sweep costs about as much as the profiles of one cell in this many.
const CELLS_PER_SWEEP: usize = 160;

pub struct Bounded<'a> {
    area: &'a Area<'a>,
    slices: &'a [u16],
    gains: Vec<Gains>,
    least_losses: &'a [Bound],
    /// The margin with no gain and no loss.
    bare: f64,
    /// For each row, its least floor, and the cell with its least finite one.
    rows: Vec<(f64, Option<usize>)>,
}

impl<'a> Bounded<'a> {
    pub fn new(area: &'a Area<'a>) -> Self {
        let Area { source, terrain, losses, .. } = area;
        let fan = losses.fan(source, terrain);
        let mut bounded = Self {
            area,
            slices: &fan.slices,
            gains: gains::by_slice(source, fan),
            least_losses: losses.bounds(Side::Least, source, terrain),
            bare: source.area_margin(Dbi(0.0), Decibels(0.0)).0,
            rows: Vec::new(),
        };
        bounded.rows = losses.disc.rows.par_iter().map(|span| bounded.lowest(span.cells.clone())).collect();
        bounded
    }

    fn lowest(&self, cells: Range<usize>) -> (f64, Option<usize>) {
        let (mut least, mut likeliest, mut has_doubt) = (f64::INFINITY, None, false);
        for cell in cells {
            match self.floor(cell) {
                floor if floor >= least => {}
                floor if floor.is_finite() => (least, likeliest) = (floor, Some(cell)),
                _ => has_doubt = true,
            }
        }
        (if has_doubt { f64::NEG_INFINITY } else { least }, likeliest)
    }

    /// The cell's margin is no less than this. It is infinite for a cell that is known to have no level.
    #[inline(always)]
    fn floor(&self, cell: usize) -> f64 {
        match self.least_losses[cell].loss() {
            Cover::Known(loss) => self.bare + loss - self.gains[usize::from(self.slices[cell])].most,
            Cover::Doubtful => f64::NEG_INFINITY,
            Cover::Missing => f64::INFINITY,
        }
    }

    /// The cells whose margin may be under `margin`.
    fn under(&self, margin: f64) -> impl ParallelIterator<Item = usize> {
        let rows = self.area.losses.disc.rows.par_iter().filter(move |span| self.rows[span.row].0 < margin);
        rows.flat_map_iter(move |span| span.cells.clone().filter(move |cell| self.floor(*cell) < margin))
    }

    /// Whether every cell has a level, and none is over the threshold.
    pub fn passes(&self) -> bool {
        self.least_losses.iter().all(|bound| bound.loss() != Cover::Missing)
            && self.under(0.0).all(|cell| self.area.margin(cell).is_some_and(Margin::passes))
    }

    pub fn exceeds(&self, cell: usize) -> bool {
        self.floor(cell) < 0.0 && self.area.margin(cell).is_some_and(|margin| !margin.passes())
    }

    /// The least margin of any cell.
    fn worst(&self) -> f64 {
        let exact = |cell: usize| self.area.margin(cell).map_or(f64::INFINITY, |margin| margin.0);
        let by_floor = |a: &usize, b: &usize| self.floor(*a).total_cmp(&self.floor(*b));
        let mut likeliest: Vec<usize> = self.rows.iter().filter_map(|(_, cell)| *cell).collect();
        likeliest.sort_by(by_floor);
        let mut worst =
            likeliest.par_iter().take(16).map(|cell| exact(*cell)).reduce(|| f64::INFINITY, f64::min);
        let mut rivals: Vec<usize> = self.under(worst).collect();
        rivals.sort_unstable_by(by_floor);
        for batch in rivals.chunks(64) {
            let open = batch.par_iter().filter(|cell| self.floor(**cell) < worst);
            worst = open.map(|cell| exact(*cell)).reduce(|| worst, f64::min);
            if self.floor(batch[batch.len() - 1]) >= worst {
                break;
            }
        }
        worst
    }

    /// Reads a cell exactly if it could be the worst, could lie on either side of the threshold, or passes by
    /// too little for its bound to be trusted.
    pub fn reader(&self) -> impl Fn(usize) -> Reading + Sync {
        let Area { source, terrain, losses, doubt } = self.area;
        let worst = self.worst();
        let many = self.under(0.0).count() > self.slices.len() / CELLS_PER_SWEEP;
        let most_losses = many.then(|| losses.bounds(Side::Most, source, terrain));
        let surely_over = move |cell: usize| match most_losses.map(|bounds| bounds[cell].loss()) {
            Some(Cover::Known(loss)) => self.bare + loss < self.gains[usize::from(self.slices[cell])].least,
            _ => false,
        };
        #[inline(always)]
        move |cell| match self.floor(cell) {
            f64::INFINITY => Reading::Unknown,
            floor if floor > worst && (floor >= doubt.0 || (floor < 0.0 && surely_over(cell))) => {
                Reading::AtLeast(Margin(floor))
            }
            _ => self.area.reading(cell),
        }
    }
}

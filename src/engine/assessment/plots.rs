//! What the figures need from an assessment, thinned so that it can be stored with the result.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::engine::geo::{Bounds, Position};
use crate::engine::propagation::{Link, Obstacle, Profile};
use crate::engine::terrain::Lattice;
use crate::engine::units::{Margin, Metres};

const PROFILE_POINTS: usize = 400;
const MAP_ROWS: usize = 140;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plots {
    pub centre_path: Option<ProfilePlot>,
    pub area_path: Option<ProfilePlot>,
    pub area: Option<AreaPlot>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProfilePlot {
    /// `(km, m)`: both ends, the highest point of each stretch between them, and the points that decide the
    /// Bullington loss. Plots from formats 1 and 2 may lack the last.
    pub ground: Vec<(f32, f32)>,
    pub transmitter_height: Metres,
    pub receiver_height: Metres,
}

impl ProfilePlot {
    pub fn new(profile: &Profile, link: &Link) -> Self {
        let points = profile.points();
        let stretches = points[1..points.len() - 1].chunks(points.len().div_ceil(PROFILE_POINTS));
        let peaks = stretches.filter_map(|stretch| stretch.iter().max_by(|a, b| a.1.total_cmp(&b.1)));
        let obstacle = Obstacle::on(points, link.transmitter_height, link.receiver_height);
        let deciding = obstacle.iter().flat_map(|obstacle| obstacle.points).map(|index| &points[index]);
        let kept = points.first().into_iter().chain(peaks).chain(deciding).chain(points.last());
        let mut ground: Vec<(f32, f32)> = kept.map(|&(x, z)| (x as f32, z as f32)).collect();
        ground.sort_by(|a, b| a.0.total_cmp(&b.0));
        ground.dedup();
        Self { ground, transmitter_height: link.transmitter_height, receiver_height: link.receiver_height }
    }
}

/// The least margin in each block of cells, rounded down to whole dB so that no failing cell is hidden.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AreaPlot {
    lattice: Lattice,
    /// Cells along a block's side.
    block: usize,
    margins: Vec<Option<i16>>,
}

impl AreaPlot {
    pub(super) fn blank(lattice: &Lattice) -> Self {
        let block = lattice.rows.div_ceil(MAP_ROWS);
        let blocks = lattice.rows.div_ceil(block) * lattice.columns.div_ceil(block);
        Self { lattice: *lattice, block, margins: vec![None; blocks] }
    }

    /// `margin` takes a row and a column.
    pub(super) fn of(lattice: &Lattice, margin: impl Fn(usize, usize) -> Option<Margin> + Sync) -> Self {
        let mut plot = Self::blank(lattice);
        plot.bands().for_each(|mut band| {
            for (row, column) in
                band.rows.clone().flat_map(|row| (0..lattice.columns).map(move |column| (row, column)))
            {
                margin(row, column).into_iter().for_each(|margin| band.mark(column, margin));
            }
        });
        plot
    }

    pub(super) fn bands(&mut self) -> impl IndexedParallelIterator<Item = Band<'_>> {
        let (Lattice { rows, columns, .. }, block) = (self.lattice, self.block);
        self.margins.par_chunks_mut(columns.div_ceil(block)).enumerate().map(move |(index, margins)| Band {
            rows: index * block..rows.min((index + 1) * block),
            block: block as u32,
            margins,
        })
    }

    /// The blocks that hold a cell over the threshold, joined along each row.
    pub fn exceeding(&self) -> Vec<Bounds> {
        let (lattice, block) = (&self.lattice, self.block);
        let exceeds = |margin: &Option<i16>| margin.is_some_and(|margin| margin < 0);
        let corner = |row: usize, column: usize| {
            let cell = lattice
                .centre((row * block).min(lattice.rows) as i64, (column * block).min(lattice.columns) as i64);
            (cell.latitude + lattice.row_step / 2.0, cell.longitude - lattice.column_step / 2.0)
        };
        let mut found = Vec::new();
        for (row, margins) in self.margins.chunks(lattice.columns.div_ceil(block)).enumerate() {
            let mut column = 0;
            for run in margins.chunk_by(|a, b| exceeds(a) == exceeds(b)) {
                let ((north, west), (south, east)) =
                    (corner(row, column), corner(row + 1, column + run.len()));
                found.extend(exceeds(&run[0]).then_some(Bounds { north, south, west, east }));
                column += run.len();
            }
        }
        found
    }

    /// Of the blocks that have one.
    pub fn margins(&self) -> impl Iterator<Item = i16> {
        self.margins.iter().flatten().copied()
    }

    pub fn best(&self) -> Option<i16> {
        self.margins().max()
    }

    pub fn margin_at(&self, position: Position) -> Option<i16> {
        let (row, column) = self.lattice.locate(position);
        let nearest =
            |index: f64, count: usize| usize::try_from(index.round() as i64).ok().filter(|i| *i < count);
        let (row, column) = (nearest(row, self.lattice.rows)?, nearest(column, self.lattice.columns)?);
        *self
            .margins
            .get(row / self.block * self.lattice.columns.div_ceil(self.block) + column / self.block)?
    }
}

/// One row of a plot's blocks.
pub(super) struct Band<'a> {
    /// The lattice's rows that it covers.
    pub rows: Range<usize>,
    block: u32,
    margins: &'a mut [Option<i16>],
}

impl Band<'_> {
    /// How many columns there are from this one to the end of its block.
    #[inline]
    pub fn left_in_block(&self, column: usize) -> usize {
        (self.block - column as u32 % self.block) as usize
    }

    #[inline]
    pub fn mark(&mut self, column: usize, margin: Margin) {
        let slot = &mut self.margins[(column as u32 / self.block) as usize];
        let whole = margin.0.floor() as i16;
        *slot = Some(slot.map_or(whole, |least| least.min(whole)));
    }
}

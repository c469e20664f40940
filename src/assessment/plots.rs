//! What the figures need from an assessment, thinned so that it can be stored with the result.

use serde::{Deserialize, Serialize};

use crate::geo::Position;
use crate::propagation::{Link, Profile};
use crate::terrain::Lattice;
use crate::units::{Margin, Metres};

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
    /// `(km, m)`: both ends, and the highest point of each stretch between them.
    pub ground: Vec<(f32, f32)>,
    pub transmitter_height: Metres,
    pub receiver_height: Metres,
}

impl ProfilePlot {
    pub(super) fn new(profile: &Profile, link: &Link) -> Self {
        let points = profile.points();
        let stretches = points[1..points.len() - 1].chunks(points.len().div_ceil(PROFILE_POINTS));
        let peaks = stretches.filter_map(|stretch| stretch.iter().max_by(|a, b| a.1.total_cmp(&b.1)));
        let ground = points.first().into_iter().chain(peaks).chain(points.last());
        Self {
            ground: ground.map(|&(x, z)| (x as f32, z as f32)).collect(),
            transmitter_height: link.transmitter_height,
            receiver_height: link.receiver_height,
        }
    }
}

/// The least margin in each block of cells, rounded down to whole dB so that no failing cell is hidden.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AreaPlot {
    lattice: Lattice,
    /// Cells along a block's side.
    block: usize,
    margins: Vec<Option<i8>>,
}

impl AreaPlot {
    /// `margins` pairs a cell's index on `lattice` with its margin.
    pub(super) fn new(lattice: &Lattice, margins: impl Iterator<Item = (usize, Margin)>) -> Self {
        let block = lattice.rows.div_ceil(MAP_ROWS);
        let blocks = lattice.rows.div_ceil(block) * lattice.columns.div_ceil(block);
        let mut plot = Self { lattice: *lattice, block, margins: vec![None; blocks] };
        for (index, margin) in margins {
            let slot = plot.slot(index / lattice.columns, index % lattice.columns);
            let whole = margin.0.floor() as i8;
            plot.margins[slot] = Some(plot.margins[slot].map_or(whole, |least| least.min(whole)));
        }
        plot
    }

    fn slot(&self, row: usize, column: usize) -> usize {
        row / self.block * self.lattice.columns.div_ceil(self.block) + column / self.block
    }

    pub fn margin_at(&self, position: Position) -> Option<i8> {
        let (row, column) = self.lattice.locate(position);
        let nearest =
            |index: f64, count: usize| usize::try_from(index.round() as i64).ok().filter(|i| *i < count);
        *self
            .margins
            .get(self.slot(nearest(row, self.lattice.rows)?, nearest(column, self.lattice.columns)?))?
    }
}

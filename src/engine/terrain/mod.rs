//! A grid of ground heights, and looking them up. `intake::terrain` reads and keeps them.

mod block;
mod heights;
mod lattice;
mod ray;
mod synthetic;
pub mod voids;
mod wedge;

use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use heights::{Heights, Reader, Tiles};
pub use lattice::Lattice;
pub use synthetic::{generate, noise};
pub use wedge::Cover;

use crate::engine::geo::{Path, Position};
use crate::engine::propagation::Profile;
use crate::engine::units::{Kilometres, trimmed};

/// What a result says of the terrain that it used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    pub name: String,
    /// The longer side of a cell.
    pub cell_size_arcsec: f64,
    /// SHA-256 of the lattice and heights, so the same ground has the same checksum in any file format.
    pub checksum: String,
    pub missing_cells: usize,
    pub filled_cells: usize,
    /// What the source's licence asks to be shown with results.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub credit: Option<String>,
}

impl Description {
    /// MS 32 Annex: "a 9 second digital elevation model … or better".
    pub fn is_fine_enough(&self) -> bool {
        self.cell_size_arcsec <= 9.0
    }
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = self.checksum.get(..12).unwrap_or(&self.checksum);
        write!(f, "{} ({}″, checksum {short})", self.name, trimmed(self.cell_size_arcsec, 3))?;
        self.credit.iter().try_for_each(|credit| write!(f, ". {credit}"))
    }
}

pub struct Terrain {
    description: Description,
    lattice: Lattice,
    heights: Heights,
}

impl Terrain {
    /// Fills isolated voids and takes the checksum.
    pub fn new(name: String, lattice: Lattice, mut heights: Vec<f32>) -> Self {
        let filled_cells = voids::fill(&mut heights, lattice.columns);
        let description = Description {
            name,
            cell_size_arcsec: lattice.cell_size_arcsec(),
            checksum: checksum(&lattice, &heights),
            missing_cells: heights.iter().filter(|height| height.is_nan()).count(),
            filled_cells,
            credit: None,
        };
        Self { description, lattice, heights: Heights::Whole(heights) }
    }

    pub fn from_fn(name: &str, lattice: Lattice, height: impl Fn(Position) -> f32 + Sync) -> Self {
        use rayon::prelude::*;
        let heights = (0..lattice.rows * lattice.columns).into_par_iter().map(|index| {
            height(lattice.centre((index / lattice.columns) as i64, (index % lattice.columns) as i64))
        });
        Self::new(name.to_owned(), lattice, heights.collect())
    }

    /// As it was kept. `None` if the heights are not the ones that were described.
    pub fn restored(description: Description, lattice: Lattice, heights: Vec<f32>) -> Option<Self> {
        (checksum(&lattice, &heights) == description.checksum).then_some(Self {
            description,
            lattice,
            heights: Heights::Whole(heights),
        })
    }

    /// For a grid that is too large to hold. The caller has checked its heights against the description.
    pub fn on_demand(description: Description, lattice: Lattice, reader: Reader) -> Self {
        Self {
            description,
            lattice,
            heights: Heights::Tiled(Tiles::new(reader, lattice.rows, lattice.columns)),
        }
    }

    pub fn with_credit(mut self, credit: Option<String>) -> Self {
        self.description.credit = credit;
        self
    }

    /// Row by row from the north-west, with NaN for missing. It is empty if they are read on demand.
    pub fn heights(&self) -> &[f32] {
        match &self.heights {
            Heights::Whole(heights) => heights,
            Heights::Tiled(_) => &[],
        }
    }

    pub fn description(&self) -> &Description {
        &self.description
    }

    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    /// Bilinear between cell centres, and missing if any of the four cells is.
    #[inline(always)]
    pub fn height(&self, position: Position) -> Option<f64> {
        let (row, column) = self.lattice.locate(position);
        let ((row, down), (column, across)) =
            (split(row, self.lattice.rows)?, split(column, self.lattice.columns)?);
        bilinear(self.glance(row, column), down, across)
    }

    /// At a fractional row and column, for one of many places that are close together.
    #[inline(always)]
    pub fn height_at(&self, [row, column]: [f64; 2]) -> Option<f64> {
        let ((row, down), (column, across)) =
            (split(row, self.lattice.rows)?, split(column, self.lattice.columns)?);
        bilinear(self.square(row, column), down, across)
    }

    /// Fails with the first place on the path that has no height.
    pub fn profile(&self, path: &Path, step: Kilometres) -> Result<Profile, Position> {
        let track = self.track(path.start, path.azimuth, path.length);
        Profile::sample(path.length, step, |distance| track.at(distance), |place| self.height_at(place))
            .map_err(|distance| path.start.travel(path.azimuth, distance))
    }
}

#[inline(always)]
fn bilinear([north, south]: [[f32; 2]; 2], down: f64, across: f64) -> Option<f64> {
    let along = |[west, east]: [f32; 2]| f64::from(west) + (f64::from(east) - f64::from(west)) * across;
    let (north, south) = (along(north), along(south));
    let height = north + (south - north) * down;
    if height.is_nan() { None } else { Some(height) }
}

/// The cell before a fractional index and the way on to the next, allowing for rounding at the edges.
#[inline(always)]
fn split(index: f64, count: usize) -> Option<(usize, f64)> {
    let last = count as i32 - 1;
    if last < 1 || !(index > -1e-6 && index < f64::from(last) + 1e-6) {
        return None;
    }
    let cell = (index as i32).min(last - 1);
    Some((cell as usize, index - f64::from(cell)))
}

pub fn hasher(lattice: &Lattice) -> Sha256 {
    let mut hash = Sha256::new();
    let Lattice { north, west, row_step, column_step, rows, columns } = lattice;
    hash.update(format!("{north:.8} {west:.8} {row_step:.10} {column_step:.10} {rows} {columns}"));
    hash
}

pub fn checksum(lattice: &Lattice, heights: &[f32]) -> String {
    let mut hash = hasher(lattice);
    for block in heights.chunks(1 << 16) {
        hash.update(to_bytes(block));
    }
    hex::encode(hash.finalize())
}

pub fn to_bytes(heights: &[f32]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(heights.len() * 4);
    for height in heights {
        bytes.extend_from_slice(&height.to_le_bytes());
    }
    bytes
}

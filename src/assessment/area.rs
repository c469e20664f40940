//! The area test: every terrain cell centre within 50 km of the centre, each with its own profile.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Progress;
use super::levels::Source;
use super::plots::{AreaPlot, ProfilePlot};
use crate::geo::{Bounds, Position};
use crate::propagation::PathLoss;
use crate::terrain::{Lattice, Terrain};
use crate::units::{Dbi, Dbm, Degrees, Kilometres, Margin};

/// The worst cell, and how many exceed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AreaTest {
    pub position: Position,
    pub distance: Kilometres,
    pub azimuth: Degrees,
    pub gain: Dbi,
    pub loss: PathLoss,
    pub level: Dbm,
    pub threshold: Dbm,
    pub margin: Margin,
    /// Those with a level: all of them, unless terrain is missing.
    pub cells: usize,
    pub exceeding_cells: usize,
}

impl AreaTest {
    pub fn exceeding_fraction(&self) -> f64 {
        self.exceeding_cells as f64 / self.cells as f64
    }
}

pub struct Survey {
    pub worst: Option<AreaTest>,
    pub path: Option<ProfilePlot>,
    pub map: Option<AreaPlot>,
    pub doubt: Option<String>,
}

pub enum Cell {
    Outside,
    /// The terrain is missing at the cell or on the way to it.
    Unknown,
    Margin(Margin),
}

/// Every cell of a box around the area, row by row.
pub fn cells(source: &Source, terrain: &Terrain, progress: &Progress) -> (Lattice, Vec<Cell>) {
    let edition = source.edition;
    // The lattice runs on past the grid's edge, so a grid that stops short shows up as unknown cells.
    let (rows, columns) = terrain.lattice().span(Bounds::around(edition.centre, edition.area_radius));
    let lattice = terrain.lattice().part(rows, columns);
    let survey_row = |row: usize| {
        let positions = (0..lattice.columns).map(|column| lattice.centre(row as i64, column as i64));
        let cells = positions.map(|position| {
            if edition.centre.path_to(position).length > edition.area_radius {
                return Cell::Outside;
            }
            test_cell(source, terrain, position).map_or(Cell::Unknown, |test| Cell::Margin(test.margin))
        });
        let cells: Vec<Cell> = cells.collect();
        progress.finish_part(row, lattice.rows);
        cells
    };
    (lattice, (0..lattice.rows).into_par_iter().flat_map_iter(survey_row).collect())
}

pub fn survey(source: &Source, terrain: &Terrain, progress: &Progress) -> Survey {
    let edition = source.edition;
    let (lattice, cells) = cells(source, terrain, progress);
    let position =
        |index: usize| lattice.centre((index / lattice.columns) as i64, (index % lattice.columns) as i64);
    let margins = || {
        cells.iter().enumerate().filter_map(|(index, cell)| match cell {
            Cell::Margin(margin) => Some((index, *margin)),
            _ => None,
        })
    };
    let known = margins().count();
    let unknown = cells.iter().filter(|cell| matches!(cell, Cell::Unknown)).count();
    let worst = margins().min_by(|a, b| a.1.0.total_cmp(&b.1.0)).and_then(|(index, _)| {
        let exceeding_cells = margins().filter(|(_, margin)| !margin.passes()).count();
        Some(AreaTest { cells: known, exceeding_cells, ..test_cell(source, terrain, position(index))? })
    });
    let path = worst.as_ref().and_then(|worst| {
        let profile = terrain.profile(&source.to_centre.start.path_to(worst.position), step(terrain)).ok()?;
        Some(ProfilePlot::new(&profile, &source.link))
    });
    let doubt = (unknown > 0 || known == 0).then(|| {
        format!(
            "The terrain does not cover the {} area or the paths to it: {unknown} of its {} cells have no level.",
            edition.area_radius,
            unknown + known
        )
    });
    let map = worst.is_some().then(|| AreaPlot::new(&lattice, margins()));
    Survey { worst, path, map, doubt }
}

fn step(terrain: &Terrain) -> Kilometres {
    Kilometres((0.025 * terrain.lattice().row_step * 3600.0).min(0.225))
}

fn test_cell(source: &Source, terrain: &Terrain, position: Position) -> Option<AreaTest> {
    // Checked first, so that a site far off the grid costs nothing.
    terrain.height(source.to_centre.start)?;
    let path = source.to_centre.start.path_to(position);
    let loss = source.link.path_loss(&terrain.profile(&path, step(terrain)).ok()?);
    let gain = source.gain(path.azimuth);
    let level = source.received(gain, loss.path_loss_db);
    let threshold = source.row.area_threshold;
    let margin = Margin(threshold.0 - level.0);
    level.0.is_finite().then(|| AreaTest {
        position,
        distance: path.length,
        azimuth: path.azimuth,
        gain,
        loss,
        level,
        threshold,
        margin,
        cells: 1,
        exceeding_cells: usize::from(!margin.passes()),
    })
}

//! The area test: every terrain cell centre within 50 km of the centre, each with its own profile.

mod bounded;
mod disc;
mod fan;
mod gains;
mod losses;
mod sweep;

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use losses::Cache;

use super::Progress;
use super::levels::Source;
use super::plots::{AreaPlot, Band, ProfilePlot};
use crate::engine::geo::{Path, Position};
use crate::engine::propagation::{PathLoss, Profile};
use crate::engine::terrain::Terrain;
use crate::engine::units::{Dbi, Dbm, Degrees, Kilometres, Margin};
use bounded::Bounded;
use disc::Span;
use losses::Losses;

/// Both find the same worst cell and the same count of cells over the threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[derive(utoipa::ToSchema)]
pub enum AreaMethod {
    /// Only the cells that bounds cannot settle get their own profiles.
    Bounded,
    /// The reference.
    EveryCell,
}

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
    pub method: AreaMethod,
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

#[derive(Clone, Copy)]
enum Reading {
    /// The terrain is missing at the cell or on the way to it.
    Unknown,
    Exact(Margin),
    /// Not the worst cell, and on the same side of the threshold as this.
    AtLeast(Margin),
}

/// What some of the cells come to.
#[derive(Default)]
struct Tally {
    known: usize,
    exceeding: usize,
    worst: Option<(Margin, usize)>,
}

impl Tally {
    /// Of two cells that are as bad as each other, the earlier stays the worst.
    #[inline(always)]
    fn and(self, later: Self) -> Self {
        let worse = later.worst.filter(|(margin, _)| self.worst.is_none_or(|(worst, _)| *margin < worst));
        Self {
            known: self.known + later.known,
            exceeding: self.exceeding + later.exceeding,
            worst: worse.or(self.worst),
        }
    }
}

/// The area as one transmitter reaches it. The site must be outside it.
pub struct Area<'a> {
    source: &'a Source<'a>,
    terrain: &'a Terrain,
    losses: Arc<Losses>,
    /// A cell passes on its bound alone only if that gives it this much margin.
    doubt: Margin,
}

impl<'a> Area<'a> {
    pub fn new(source: &'a Source<'a>, terrain: &'a Terrain, cache: &Cache) -> Self {
        Self { source, terrain, losses: cache.losses(source, terrain), doubt: Margin(0.0) }
    }

    /// Its survey gives its own profile to every cell whose bound does not clear the threshold by `doubt`.
    pub fn confirming(self, doubt: Margin) -> Self {
        Self { doubt, ..self }
    }

    pub fn cells(&self) -> usize {
        self.losses.disc.cells()
    }

    pub fn survey(&self, method: AreaMethod, progress: &Progress) -> Survey {
        let (tally, map) = match method {
            // A site that is off the grid can be any distance away, and has no paths to work out.
            _ if !self.has_site() => self.tally(|_| Reading::Unknown, progress),
            AreaMethod::Bounded => self.tally(Bounded::new(self).reader(), progress),
            AreaMethod::EveryCell => self.tally(|cell| self.reading(cell), progress),
        };
        let (worst, path) = tally.worst.and_then(|(_, cell)| self.worst(cell, &tally, method)).unzip();
        let unknown = self.cells() - tally.known;
        let doubt = (unknown > 0 || tally.known == 0).then(|| {
            format!(
                "The terrain does not cover the {} area or the paths to it: {unknown} of its {} cells have no level.",
                self.source.edition.area_radius,
                self.cells()
            )
        });
        Survey { map: worst.is_some().then_some(map), worst, path, doubt }
    }

    /// Whether every cell has a level, and none is over the threshold. It stops at the first that fails.
    pub fn passes(&self) -> bool {
        self.has_site() && Bounded::new(self).passes()
    }

    /// The bearings, left and right, between which every cell that is over the threshold lies. They run on from
    /// the centre's, so they may be under 0° or over 360°.
    pub fn exceeding_bearings(&self) -> Option<[Degrees; 2]> {
        let bounded = Bounded::new(self);
        self.losses
            .fan(self.source, self.terrain)
            .bearings_of(&self.losses.disc, |cell| bounded.exceeds(cell))
    }

    fn has_site(&self) -> bool {
        self.terrain.height(self.source.to_centre.start).is_some()
    }

    /// Over the cell's own profile.
    pub fn margin(&self, cell: usize) -> Option<Margin> {
        let path = self.path(cell);
        let loss = self.losses.exact(cell, || Some(self.loss(&path)?.0.path_loss_db))?;
        Some(self.source.area_margin(self.source.gain(path.azimuth), loss))
            .filter(|margin| margin.0.is_finite())
    }

    fn reading(&self, cell: usize) -> Reading {
        self.margin(cell).map_or(Reading::Unknown, Reading::Exact)
    }

    fn path(&self, cell: usize) -> Path {
        self.source.to_centre.start.path_to(self.losses.disc.position(cell))
    }

    fn loss(&self, path: &Path) -> Option<(PathLoss, Profile)> {
        loss(self.source, self.terrain, path)
    }

    fn tally(&self, read: impl Fn(usize) -> Reading + Sync, progress: &Progress) -> (Tally, AreaPlot) {
        let disc = &self.losses.disc;
        let mut map = AreaPlot::blank(&disc.lattice);
        let tally_row = |span: &Span, band: &mut Band| {
            let mut tally = Tally::default();
            let mut start = span.cells.start;
            while start < span.cells.end {
                let column = span.column(start);
                let end = span.cells.end.min(start + band.left_in_block(column));
                let mut least = f64::INFINITY;
                for cell in start..end {
                    let margin = match read(cell) {
                        Reading::Unknown => continue,
                        Reading::Exact(margin) => {
                            tally = tally.and(Tally { worst: Some((margin, cell)), ..Tally::default() });
                            margin
                        }
                        Reading::AtLeast(margin) => margin,
                    };
                    tally.known += 1;
                    tally.exceeding += usize::from(!margin.passes());
                    least = if margin.0 < least { margin.0 } else { least };
                }
                if least < f64::INFINITY {
                    band.mark(column, Margin(least));
                }
                start = end;
            }
            progress.finish_part(span.row, disc.rows.len());
            tally
        };
        let bands = map.bands().with_max_len(1).map(|mut band| {
            let rows = disc.rows[band.rows.clone()].iter();
            rows.map(|span| tally_row(span, &mut band)).fold(Tally::default(), Tally::and)
        });
        (bands.reduce(Tally::default, Tally::and), map)
    }

    fn worst(&self, cell: usize, tally: &Tally, method: AreaMethod) -> Option<(AreaTest, ProfilePlot)> {
        let source = self.source;
        let path = self.path(cell);
        let (loss, profile) = self.loss(&path)?;
        let gain = source.gain(path.azimuth);
        let test = AreaTest {
            position: path.end,
            distance: path.length,
            azimuth: path.azimuth,
            gain,
            loss,
            level: source.received(gain, loss.path_loss_db),
            threshold: source.row.area_threshold,
            margin: source.area_margin(gain, loss.path_loss_db),
            cells: tally.known,
            exceeding_cells: tally.exceeding,
            method,
        };
        Some((test, ProfilePlot::new(&profile, &source.link)))
    }
}

/// The margin at one cell, for a site whose whole area is not worth working out.
pub fn margin_at(source: &Source, terrain: &Terrain, cell: Position) -> Option<Margin> {
    let path = source.to_centre.start.path_to(cell);
    Some(source.area_margin(source.gain(path.azimuth), loss(source, terrain, &path)?.0.path_loss_db))
}

pub fn step(terrain: &Terrain) -> Kilometres {
    Kilometres((0.025 * terrain.lattice().row_step * 3600.0).min(0.225))
}

fn loss(source: &Source, terrain: &Terrain, path: &Path) -> Option<(PathLoss, Profile)> {
    // Checked first, so that a site far off the grid costs nothing.
    terrain.height(path.start)?;
    let profile = terrain.profile(path, step(terrain)).ok()?;
    Some((source.link.path_loss(&profile), profile))
}

#[cfg(test)]
mod tests;

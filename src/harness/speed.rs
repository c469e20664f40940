//! The work that `benches/area.rs` times.

use std::path::Path;

use anyhow::{Result, anyhow};

use crate::engine::assessment::{self, AreaMethod, Entry, Field, Finding, Progress, Transmitter, Workbench};
use crate::engine::rules::{Edition, Editions};
use crate::engine::terrain::{Lattice, Terrain, generate};
use crate::intake::{self, Purpose};

/// Trenton Hill UHF, which exceeds only at the centre.
const TRENTON_HILL: [(Field, &str); 8] = [
    (Field::Latitude, "-27.476556"),
    (Field::Longitude, "117.832928"),
    (Field::FrequencyMhz, "468.6625"),
    (Field::BandwidthKhz, "12.5"),
    (Field::PowerW, "35.8"),
    (Field::HeightM, "30"),
    (Field::Polarisation, "V"),
    (Field::GainDbi, "5.15"),
];

pub struct Bench {
    edition: Edition,
    transmitter: Transmitter,
    terrain: Terrain,
    workbench: Workbench,
}

impl Bench {
    /// On generated terrain if there is no file.
    pub fn new(file: Option<&Path>) -> Result<Self> {
        let edition = Editions::built_in()?.first().clone();
        let entry: Entry = TRENTON_HILL.into_iter().collect();
        let transmitter =
            intake::parse(&entry, "Trenton Hill UHF", Purpose::Assessment(&edition), &intake::no_patterns)
                .map_err(|errors| anyhow!("{errors:?}"))?;
        let terrain = match file {
            Some(file) => intake::terrain::import(&[file.to_owned()], edition.terrain_window())?,
            None => generate(edition.terrain_window()),
        };
        Ok(Self { edition, transmitter, terrain, workbench: Workbench::default() })
    }

    /// The same ground in smaller cells, over as much of the zone as is ever kept.
    pub fn resampled(self, cell_arcsec: f64) -> Self {
        let lattice = Lattice::over(self.edition.terrain_window(), cell_arcsec);
        let height = |position| self.terrain.height(position).map_or(f32::NAN, |height| height as f32);
        Self {
            terrain: Terrain::from_fn("Resampled", lattice, height),
            workbench: Workbench::default(),
            ..self
        }
    }

    /// Both tests from nothing, giving the worst level in dBm and the count of cells.
    pub fn tests(&self, every_cell: bool) -> Option<(f64, usize)> {
        let method = if every_cell { AreaMethod::EveryCell } else { AreaMethod::Bounded };
        let (finding, _) = assessment::assess_by(method, &self.transmitter, &self.edition, &self.terrain);
        finding.area().map(|area| (area.level.0, area.cells))
    }

    /// The assessment and its advice, which after the first call finds the path losses kept.
    pub fn what_if(&self) -> usize {
        assessment::suggestions(&self.finding(), None).len()
    }

    pub fn search(&self) -> usize {
        let (finding, progress) = (self.finding(), Progress::default());
        assessment::search(&self.transmitter, &finding, &self.edition, &self.terrain, &progress)
            .suggestions
            .len()
    }

    fn finding(&self) -> Finding {
        self.workbench.assess(&self.transmitter, &self.edition, Some(&self.terrain)).0
    }
}

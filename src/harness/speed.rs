//! The work that `benches/area.rs` times.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use rayon::prelude::*;

use crate::engine::assessment::{
    self, AreaMethod, Entry, Field, Finding, PathTo, Plots, Progress, Siting, SitingMap, Transmitter,
    Workbench,
};
use crate::engine::geo::Position;
use crate::engine::rules::{Edition, Editions};
use crate::engine::terrain::{Lattice, Terrain, generate};
use crate::engine::units::{Degrees, Kilometres};
use crate::intake::terrain::Shelf;
use crate::intake::{self, Purpose};

const FIELDS: [Field; 8] = [
    Field::Latitude,
    Field::Longitude,
    Field::FrequencyMhz,
    Field::BandwidthKhz,
    Field::PowerW,
    Field::HeightM,
    Field::Polarisation,
    Field::GainDbi,
];

pub struct Bench {
    edition: Edition,
    transmitter: Transmitter,
    terrain: Arc<Terrain>,
    workbench: Workbench,
}

impl Bench {
    /// It exceeds only at the centre.
    pub const TRENTON_HILL: [&str; 8] =
        ["-27.476556", "117.832928", "468.6625", "12.5", "35.8", "30", "V", "5.15"];
    /// On the 3″ stand-in, it complies by 8 dB in the area.
    pub const NARROW_PASS: [&str; 8] = ["-27.25", "117.5", "3600", "80000", "200", "30", "", "24"];
    /// Its radius is the largest.
    pub const VHF: [&str; 8] = ["-27.476556", "117.832928", "150", "12.5", "50", "30", "V", "3"];

    /// Trenton Hill UHF, on the ground in `file`. With no file, it is generated ground in cells of that size.
    pub fn new(file: Option<&Path>, cell_arcsec: f64) -> Result<Self> {
        let window = Editions::built_in()?.first().terrain_window();
        let Some(file) = file else {
            return Self::on(generate(window).into(), Self::TRENTON_HILL)?.resampled(cell_arcsec);
        };
        Self::on(intake::terrain::import(&[file.to_owned()], window)?.into(), Self::TRENTON_HILL)
    }

    /// Trenton Hill UHF, on the terrain that is installed in `folder`.
    pub fn installed(folder: &Path) -> Result<Self> {
        Self::on(
            Shelf::new(folder.to_owned()).current()?.context("no terrain is installed")?,
            Self::TRENTON_HILL,
        )
    }

    fn on(terrain: Arc<Terrain>, values: [&str; 8]) -> Result<Self> {
        let edition = Editions::built_in()?.first().clone();
        let entry: Entry = FIELDS.into_iter().zip(values).collect();
        let transmitter = intake::parse(&entry, "Bench", Purpose::Assessment(&edition), &intake::no_patterns)
            .map_err(|errors| anyhow!("{errors:?}"))?;
        Ok(Self { edition, transmitter, terrain, workbench: Workbench::default() })
    }

    /// Another transmitter on the same ground.
    pub fn with(&self, values: [&str; 8]) -> Result<Self> {
        Self::on(self.terrain.clone(), values)
    }

    /// The same ground in other cells, over as much of the zone as is ever kept.
    pub fn resampled(&self, cell_arcsec: f64) -> Result<Self> {
        let lattice = Lattice::over(self.edition.terrain_window(), cell_arcsec);
        let height = |position| self.terrain.height(position).map_or(f32::NAN, |height| height as f32);
        Self::on(Terrain::from_fn("Resampled", lattice, height).into(), Self::TRENTON_HILL)
    }

    pub fn install(&self, folder: &Path) -> Result<()> {
        Shelf::new(folder.to_owned()).install(&self.terrain)
    }

    /// Both tests from nothing.
    pub fn tests(&self, every_cell: bool) -> Tested {
        let method = if every_cell { AreaMethod::EveryCell } else { AreaMethod::Bounded };
        let (finding, plots) = assessment::assess_by(method, &self.transmitter, &self.edition, &self.terrain);
        Tested { finding, plots }
    }

    /// As for the record, from nothing. With `advise`, it also searches, as `assess --advise` does.
    pub fn record(&self, advise: bool) -> usize {
        let Self { edition, transmitter, terrain, .. } = self;
        let progress = Progress::default();
        let (results, _) =
            assessment::assess_all(std::slice::from_ref(transmitter), edition, Some(terrain), &progress);
        let finding = &results.findings[0];
        let searched = advise.then(|| assessment::search(transmitter, finding, edition, terrain, &progress));
        assessment::suggestions(finding, searched.as_ref()).len()
    }

    /// The assessment and its advice, which after the first call finds the path losses kept.
    pub fn what_if(&self) -> usize {
        let (finding, _) = self.workbench.assess(&self.transmitter, &self.edition, Some(&self.terrain));
        assessment::suggestions(&finding, None).len()
    }

    /// For the transmitter's frequency, height and polarisation.
    pub fn siting(&self) -> Option<Sited> {
        let Transmitter { frequency, bandwidth, equipment, .. } = &self.transmitter;
        let equipment = equipment.as_ref()?;
        let siting =
            Siting::new(*frequency, (*bandwidth)?, equipment.height, equipment.polarisation, &self.edition)?;
        Some(Sited(siting.sweep(&self.edition, &self.terrain, SitingMap::CELLS_TO_WRITE)))
    }

    /// How far the map is from the centre test, in dB, at a few thousand of its cells.
    pub fn siting_errors(&self, Sited(map): &Sited) -> Vec<f64> {
        let columns = map.lattice.columns;
        let known = (0..map.densities.len()).filter(|cell| !map.densities[*cell].is_nan());
        let cells: Vec<usize> = known.clone().step_by(known.count() / 4000 + 1).collect();
        let error = |cell: usize| {
            let position = map.lattice.centre((cell / columns) as i64, (cell % columns) as i64);
            let there = Transmitter { position, ..self.transmitter.clone() };
            let exact = assessment::highest_eirp(&there, &self.edition, &self.terrain)?;
            Some((map.eirp_at(position, there.bandwidth?)?.0 - exact.0).abs())
        };
        cells.into_par_iter().map(|cell| error(cell).unwrap_or(f64::INFINITY)).collect()
    }

    /// The step in km, and the heights along radials that cross the area and are a cell apart at its far side.
    pub fn radials(&self) -> (f64, Vec<Vec<f64>>) {
        let path = self.transmitter.position.path_to(self.edition.centre);
        let (step, reach) = (PathTo::Area.step(&self.terrain), path.length.0 + self.edition.area_radius.0);
        let half = self.edition.area_half_angle(path.length).0;
        let count = (2.0 * half.to_radians() * reach / self.terrain.lattice().shortest_side().0) as usize;
        let radials = (0..count).filter_map(|index| {
            let bearing = Degrees(path.azimuth.0 + half * (2.0 * index as f64 / count as f64 - 1.0));
            // Each stops where it leaves the area.
            let (aside, along) = (bearing.0 - path.azimuth.0).to_radians().sin_cos();
            let inside =
                (self.edition.area_radius.0.powi(2) - (aside * path.length.0).powi(2)).max(0.0).sqrt();
            let end = path.start.travel(bearing, Kilometres(along * path.length.0 + inside));
            let profile = self.terrain.profile(&path.start.path_to(end), step).ok()?;
            Some(profile.points().iter().map(|(_, height)| *height).collect())
        });
        (step.0, radials.collect())
    }
}

pub struct Sited(SitingMap);

pub struct Tested {
    finding: Finding,
    plots: Plots,
}

impl Tested {
    /// The worst cell's latitude, longitude and level, and the counts of cells with a level and over the threshold.
    pub fn area(&self) -> Option<([f64; 3], [usize; 2])> {
        let area = self.finding.area()?;
        let Position { latitude, longitude } = area.position;
        Some(([latitude, longitude, area.level.0], [area.cells, area.exceeding_cells]))
    }

    /// How much less margin each patch of the map shows than it does in `reference`, in whole dB.
    pub fn understatements(&self, reference: &Self) -> Vec<f64> {
        let [shown, exact] =
            [self, reference].map(|tested| tested.plots.area.iter().flat_map(|plot| plot.margins()));
        shown.zip(exact).map(|(shown, exact)| f64::from(exact - shown)).collect()
    }
}

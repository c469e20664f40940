//! `quietzone terrain`

use std::path::{Path, PathBuf};

use super::input::BadInput;
use super::{edition_in_force, output};
use crate::content::Facts;
use crate::geo::{Bounds, Position};
use crate::intake;
use crate::rules::Edition;
use crate::settings::Settings;
use crate::terrain::{self, Terrain};
use crate::units::{Degrees, Kilometres, trimmed};

/// Read around a point, so that a void is filled there just as an import would fill it.
const NEIGHBOURHOOD: Kilometres = Kilometres(20.0);

#[derive(clap::Subcommand)]
pub enum Command {
    /// Install the zone's part of GeoTIFF files, in place of the current terrain
    Import {
        /// Files, or folders of them
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
    },
    /// Describe the installed terrain
    Info,
    /// Print the ground's height in metres at one place
    #[command(allow_negative_numbers = true)]
    Height {
        /// A GeoTIFF, or a folder of them [default: the installed terrain]
        #[arg(long, value_name = "PATH")]
        terrain: Option<PathBuf>,
        /// Decimal degrees, with south negative
        #[arg(long, value_name = "LAT", value_parser = |text: &str| degrees(text, 90.0))]
        latitude: f64,
        /// Decimal degrees, with west negative
        #[arg(long, value_name = "LON", value_parser = |text: &str| degrees(text, 180.0))]
        longitude: f64,
    },
}

/// Unlike a transmitter's site, this may be anywhere on Earth.
fn degrees(text: &str, most: f64) -> Result<f64, String> {
    let value = intake::number(text, &[])?;
    (value.abs() <= most).then_some(value).ok_or(format!("It must be from −{most} to {most}."))
}

pub fn run(command: &Command, settings: &Settings) -> anyhow::Result<()> {
    let (shelf, edition) = (settings.terrain_shelf(), edition_in_force(settings)?);
    match command {
        Command::Import { paths } => {
            let terrain = terrain::import(paths, edition.terrain_window()).map_err(BadInput::because)?;
            shelf.install(&terrain)?;
            output::print(format!("Installed in {}\n{}", settings.data_dir.display(), describe(&terrain, &edition)))
        }
        Command::Info => output::print(match shelf.current()? {
            Some(terrain) => describe(&terrain, &edition),
            None => "No terrain is installed, so every assessment is indicative. Run `quietzone terrain import`.\n".into(),
        }),
        Command::Height { terrain, latitude, longitude } => {
            let height = height(terrain.as_deref(), Position::new(*latitude, *longitude), settings)?;
            output::print(trimmed(height, 2).replace('−', "-") + "\n")
        }
    }
}

fn height(path: Option<&Path>, position: Position, settings: &Settings) -> anyhow::Result<f64> {
    let terrain = match path {
        Some(path) => terrain::import(&[path.to_owned()], Bounds::around(position, NEIGHBOURHOOD))
            .map_err(BadInput::because)?
            .into(),
        None => settings
            .terrain_shelf()
            .current()?
            .ok_or(BadInput::because("no terrain is installed; give --terrain"))?,
    };
    let missing = || BadInput::because(format!("{} has no height at {position}", terrain.description().name));
    Ok(terrain.height(position).ok_or_else(missing)?)
}

fn describe(terrain: &Terrain, edition: &Edition) -> String {
    let (description, lattice) = (terrain.description(), terrain.lattice());
    let fitness = match description.is_fine_enough() {
        true => "fine enough for MS 32",
        false => "coarser than the 9″ that MS 32 asks for, so every assessment is indicative",
    };
    let radius = edition.largest_radius();
    let mut rim = (0..360).map(|bearing| edition.centre.travel(Degrees(bearing.into()), radius));
    let reach = match rim.all(|position| lattice.bounds().holds(position)) {
        true => format!("all of the {radius} zone"),
        false => format!("only part of the {radius} zone; an assessment that needs more is indicative"),
    };
    let facts = Facts::default()
        .with("Name", &description.name)
        .with("Cell size", format!("{}″, {fitness}", trimmed(description.cell_size_arcsec, 3)))
        .with("Cells", format!("{} rows of {}", lattice.rows, lattice.columns))
        .with("Extent", lattice.bounds())
        .with("Spans", reach)
        .with("Missing cells", description.missing_cells)
        .with("Voids filled", description.filled_cells)
        .with("Checksum", &description.checksum);
    output::aligned(&facts, "")
}

//! `quietzone terrain`

use std::path::{Path, PathBuf};

use super::input::BadInput;
use super::progress::Bar;
use super::{edition_in_force, output, site};
use crate::app::App;
use crate::app::settings::Settings;
use crate::engine::geo::{Bounds, Position};
use crate::engine::rules::Edition;
use crate::engine::terrain::{Description, Lattice};
use crate::engine::units::{Kilometres, trimmed};
use crate::intake;
use crate::intake::terrain::{self, Mosaic, TerrainError, Watcher};
use crate::output::text;

/// Read around a point, so that a void is filled there just as an import would fill it.
const NEIGHBOURHOOD: Kilometres = Kilometres(20.0);
const LONGEST_CREDIT: usize = 400;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Download the zone's Copernicus GLO-90 tiles, and install them in place of the current terrain
    Fetch,
    /// Install the zone's part of GeoTIFF, ESRI ASCII, BIL or .hgt files, in place of the current terrain
    Import {
        /// Files, gzipped or not, and folders or zips of them
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Whom results must credit [default: known from the names of Copernicus, DEM-9S and .hgt files]
        #[arg(long, value_name = "TEXT", value_parser = credit)]
        credit: Option<String>,
    },
    /// Describe the installed terrain
    Info,
    /// Print the ground's height in metres at one place
    #[command(allow_negative_numbers = true)]
    Height {
        /// A terrain file, folder or zip [default: the installed terrain]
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

fn credit(text: &str) -> Result<String, String> {
    let line = intake::one_line(text);
    let fits = (1..=LONGEST_CREDIT).contains(&line.chars().count());
    fits.then_some(line).ok_or(format!("It must be from 1 to {LONGEST_CREDIT} characters."))
}

pub fn run(command: &Command, settings: &Settings) -> anyhow::Result<()> {
    let shelf = settings.terrain_shelf();
    let edition = edition_in_force(settings)?;
    // Opened first, so that a database that is down leaves the data directory as it was.
    let installs = matches!(command, Command::Fetch | Command::Import { .. });
    let shares = installs && settings.database_url.starts_with("postgres");
    let app = shares.then(|| App::for_command(settings.clone())).transpose()?;
    let installed = |description: &Description, lattice: &Lattice| {
        // Servers that share a database take their terrain from it.
        let mut place = format!("in {}", settings.data_dir.display());
        if let Some(app) = &app {
            app.share_terrain(&description.checksum)?;
            place += ", and through the database on every server of the site";
        }
        let facts = describe(description, lattice, &edition);
        output::print(format!("Installed {place}\n{facts}"))
    };
    match command {
        Command::Fetch => {
            let source = &settings.terrain_source;
            source.host().map_err(BadInput::because)?;
            let bar = Bar::new("Downloading terrain");
            let watcher = Watcher {
                advance: &|share| bar.set(share),
                warn: &|cause| bar.note(cause),
                is_stopping: &|| false,
            };
            let (description, lattice) =
                terrain::fetch(source, &shelf, edition.zone_bounds(), edition.terrain_window(), &watcher)?;
            drop(bar);
            installed(&description, &lattice)
        }
        Command::Import { paths, credit } => {
            let bar = Bar::new("Reading terrain");
            let mut mosaic = Mosaic::plan(paths, edition.terrain_window()).map_err(BadInput::because)?;
            mosaic.credit = credit.clone().or(mosaic.credit);
            let description = shelf.import(&mosaic, &|share| bar.set(share)).map_err(|error| match error
                .downcast_ref()
            {
                None | Some(TerrainError::Unwritable(_)) => error,
                Some(fault) => BadInput::because(fault).into(),
            })?;
            drop(bar);
            installed(&description, &mosaic.lattice)
        }
        Command::Info => output::print(match site::terrain(settings)? {
            Some(terrain) => describe(terrain.description(), terrain.lattice(), &edition),
            None => format!(
                "No terrain is installed, so every assessment is indicative. Run: {}\n",
                settings.command_to_install_terrain()
            ),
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
        None => {
            site::terrain(settings)?.ok_or(BadInput::because("no terrain is installed; give --terrain"))?
        }
    };
    let missing = || BadInput::because(format!("{} has no height at {position}", terrain.description().name));
    Ok(terrain.height(position).ok_or_else(missing)?)
}

fn describe(description: &Description, lattice: &Lattice, edition: &Edition) -> String {
    output::aligned(&text::terrain::facts(description, lattice, edition), "")
}

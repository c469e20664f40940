//! `quietzone siting-map`

use std::path::PathBuf;

use anyhow::Context;

use super::input::{self, BadInput};
use super::{edition_in_force, output};
use crate::app::settings::Settings;
use crate::engine::assessment::{Siting, SitingMap};
use crate::engine::propagation::Polarisation;
use crate::engine::units::{Dbm, Kilohertz, Megahertz, Metres, trimmed};
use crate::intake;
use crate::output::documents::geotiff;
use crate::output::text::Facts;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// In MHz, unless a unit is given
    #[arg(long, value_name = "MHZ", value_parser = intake::frequency)]
    frequency: Megahertz,
    /// In kHz, unless a unit is given
    #[arg(long, value_name = "KHZ", value_parser = intake::bandwidth)]
    bandwidth: Kilohertz,
    /// The antenna's height above ground
    #[arg(long, value_name = "M", value_parser = intake::height)]
    height: Metres,
    /// Horizontal or vertical [default: whichever loses less]
    #[arg(long, value_name = "H|V", value_parser = intake::polarisation)]
    polarisation: Option<Polarisation>,
    /// A terrain file, folder or zip [default: the installed terrain]
    #[arg(long, value_name = "PATH")]
    terrain: Option<PathBuf>,
    /// The GeoTIFF to write
    #[arg(long, value_name = "FILE.tif")]
    out: PathBuf,
}

pub fn run(arguments: &Arguments, settings: &Settings) -> anyhow::Result<()> {
    let Arguments { frequency, bandwidth, height, polarisation, ref terrain, ref out } = *arguments;
    let edition = edition_in_force(settings)?;
    intake::check_emission(frequency, bandwidth).map_err(BadInput::because)?;
    let polarisation = polarisation.unwrap_or_default();
    let siting = Siting::new(frequency, bandwidth, height, polarisation, &edition).ok_or_else(|| {
        let range = edition.frequency_range();
        BadInput::because(format!(
            "{frequency} has no threshold: Table 1 covers {range}, without its lower end"
        ))
    })?;
    input::check_destination(out, terrain)?;
    if !out
        .extension()
        .is_some_and(|ending| ["tif", "tiff"].iter().any(|ours| ending.eq_ignore_ascii_case(ours)))
    {
        return Err(BadInput::because(format!("{}: a GeoTIFF must end in .tif", out.display())).into());
    }
    let terrain = input::terrain(terrain.as_deref(), &edition, settings)?
        .ok_or(BadInput::because("there is no terrain. Give --terrain, or run `quietzone terrain fetch`."))?;

    let map = siting.sweep(&edition, &terrain, SitingMap::CELLS_TO_WRITE);
    let (lattice, is_indicative) = (map.lattice, map.is_indicative);
    let eirps = map.into_eirps(bandwidth);
    // Both pass over NaN.
    let [least, most] =
        [f32::min, f32::max].map(|keep| Dbm(eirps.iter().copied().fold(f32::NAN, keep).into()));
    if least.0.is_nan() {
        let name = &terrain.description().name;
        let cause =
            format!("{name} does not cover the path to the centre from any cell beyond the inner zone");
        return Err(BadInput::because(cause).into());
    }
    let plane = match polarisation {
        Polarisation::Horizontal => "horizontal",
        Polarisation::Vertical => "vertical",
        Polarisation::Other => "any polarisation",
    };
    let facts = Facts::default()
        .with("Shows", "The highest EIRP towards the centre that passes the centre test, in dBm")
        .with("Caution", "It is a guide to that test alone. Assess a site before you rely on it.")
        .maybe(
            "Doubt",
            is_indicative.then_some("It is only indicative, since the terrain is coarser than 9″."),
        )
        .with("Emission", format!("{frequency}, {bandwidth} wide, {height} above ground, {plane}"))
        .with("Threshold", siting.threshold.to_string())
        .with(
            "Values",
            format!("{least:.1} to {most:.1}, in cells of {}″", trimmed(lattice.cell_size_arcsec(), 3)),
        )
        .with(
            "No value",
            format!(
                "Within {}, beyond {}, and where a path lacks terrain",
                edition.inner_radius, siting.radius
            ),
        )
        .with("Edition", &edition.name)
        .with("Terrain", terrain.description().to_string());
    let summary = output::aligned(&facts, "");
    geotiff::write(&lattice, &eirps, "dBm", &summary)
        .and_then(|file| std::fs::write(out, file))
        .with_context(|| format!("cannot write {}", out.display()))?;
    output::print(summary)
}

//! `quietzone path-loss`

use std::path::PathBuf;

use super::edition_in_force;
use super::input::{self, BadInput};
use super::output::{self, Format};
use crate::app::settings::Settings;
use crate::engine::propagation::{Link, Polarisation};
use crate::engine::units::{Megahertz, Metres};
use crate::intake;
use crate::output::documents::results::{number, text};
use crate::output::text::Facts;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// Rows of distance_km,height_m, from the transmitter to the receiver
    #[arg(long, value_name = "FILE")]
    profile: PathBuf,
    /// In MHz, unless a unit is given
    #[arg(long, value_name = "MHZ", value_parser = intake::frequency)]
    frequency: Megahertz,
    /// The transmitting antenna's height above ground
    #[arg(long, value_name = "M", value_parser = intake::height)]
    tx_height: Metres,
    /// The receiving antenna's height above ground
    #[arg(long, value_name = "M", value_parser = intake::height)]
    rx_height: Metres,
    /// Horizontal or vertical [default: whichever loses less]
    #[arg(long, value_name = "H|V", value_parser = intake::polarisation)]
    polarisation: Option<Polarisation>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(arguments: &Arguments, settings: &Settings) -> anyhow::Result<()> {
    let path = &arguments.profile;
    let profile =
        intake::read_profile(&input::read(path)?).map_err(|faults| BadInput::in_file(path, &faults))?;
    let link = Link {
        frequency: arguments.frequency,
        transmitter_height: arguments.tx_height,
        receiver_height: arguments.rx_height,
        polarisation: arguments.polarisation.unwrap_or_default(),
        clear_path_loss: edition_in_force(settings)?.clear_path_loss,
    };
    let loss = link.path_loss(&profile);
    let terms = [
        ("free_space_db", "Free-space loss", loss.free_space_db),
        ("bullington_actual_db", "Bullington loss", loss.bullington_actual_db),
        ("bullington_smooth_db", "Smooth Bullington loss", loss.bullington_smooth_db),
        ("spherical_db", "Spherical-Earth loss", loss.spherical_db),
        ("diffraction_db", "Diffraction loss", loss.diffraction_db),
        ("path_loss_db", "Path loss", loss.path_loss_db),
    ];
    match arguments.format {
        Format::Json => output::json(&loss),
        Format::Csv => {
            let numbers = terms.map(|(name, _, value)| (name, number(value.0)));
            output::csv([[("obstructed", text(Some(loss.obstructed)))].into_iter().chain(numbers).collect()])
        }
        Format::Text => {
            let state = match loss.obstructed {
                true => "obstructed".to_owned(),
                false => {
                    format!("unobstructed, so {} stands in for the diffraction loss", link.clear_path_loss)
                }
            };
            let facts =
                Facts::default().with("Path", format!("{} at {}, {state}", profile.length(), link.frequency));
            let facts = terms
                .iter()
                .fold(facts, |facts, (_, label, value)| facts.with(*label, format!("{value:.2}")));
            output::print(output::aligned(&facts, ""))
        }
    }
}

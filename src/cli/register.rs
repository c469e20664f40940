//! `quietzone register`

use std::path::PathBuf;

use super::input::BadInput;
use super::progress::Bar;
use super::{edition_in_force, output};
use crate::app::settings::Settings;
use crate::app::{self, App};
use crate::common::calendar::show_date;
use crate::intake::register;
use crate::output::text::{Facts, REGISTER_CREDIT};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Keep the transmitters near the zone from ACMA's bulk extract, in place of those kept before
    Import {
        /// spectra_rrl.zip, or a folder of its tables
        #[arg(value_name = "PATH")]
        path: PathBuf,
    },
}

pub fn run(Command::Import { path }: &Command, settings: &Settings) -> anyhow::Result<()> {
    let edition = edition_in_force(settings)?;
    let reach = edition.reach();
    let bar = Bar::new("Reading the register");
    let extract =
        register::read(path, edition.centre, reach, &|share| bar.set(share)).map_err(BadInput::because)?;
    drop(bar);
    if !App::exists(settings)? {
        let folder = settings.data_dir.display();
        output::tell(
            "warning",
            format!(
                "{folder} holds no site that has been set up. For one that is running, use the command on its Service page"
            ),
        );
    }
    let app = App::for_command(settings.clone())?;
    app::register::import(&app, &extract)?;
    extract.notes.iter().for_each(|note| output::tell("note", note));
    let facts = Facts::default()
        .with("Devices read", extract.device_rows)
        .with(
            "Transmitters kept",
            format!("{}, of current licences within {reach}", extract.registrations.len()),
        )
        .maybe("Newest licence", extract.latest_issue.map(show_date));
    output::print(format!("{}{REGISTER_CREDIT}\n", output::aligned(&facts, "")))
}

//! The command line. Each command parses, calls the library and prints.

mod advise;
mod assess;
mod check;
mod input;
mod output;
mod path_loss;
mod patterns;
mod progress;
mod records;
mod register;
mod screen;
mod serve;
mod site;
mod siting_map;
mod terrain;
mod watchdog;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::app::settings::{Settings, Sources};
use crate::app::{Mode, folder, mode_of_folder};
use input::BadInput;
use site::edition_in_force;

/// Screening, interference assessment and casework under ACMA's RALI MS 32
#[derive(Parser)]
#[command(name = "quietzone", version)]
struct Arguments {
    /// Where the database, terrain and added editions are kept [default: quietzone-data]
    #[arg(long, global = true, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// A TOML file of settings [default: quietzone.toml, if there is one]
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The address that `serve` and `demo` listen on [default: 127.0.0.1:8080]
    #[arg(long, global = true, value_name = "ADDR")]
    listen: Option<String>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Run the site and its background jobs (the default)
    Serve,
    /// Run a site with sample accounts and cases, on loopback only
    Demo(serve::DemoArguments),
    /// Say what MS 32 asks of each transmitter in a table
    Screen(screen::Arguments),
    /// Screen a table of transmitters, and run the centre and area tests
    Assess(assess::Arguments),
    /// Work out the loss over one terrain profile
    PathLoss(path_loss::Arguments),
    /// Map the highest EIRP that passes the centre test, as a GeoTIFF
    SitingMap(siting_map::Arguments),
    /// Install and describe the terrain
    #[command(subcommand)]
    Terrain(terrain::Command),
    /// Import ACMA's Register of Radiocommunications Licences
    #[command(subcommand)]
    Register(register::Command),
    /// Try the settings, files, database, mail and terrain, and say how to mend each
    Check,
    /// Write one archive of everything, while the site runs
    Backup { file: PathBuf },
    /// Load an archive into an empty SQLite or PostgreSQL database
    Restore { file: PathBuf },
    /// Check the hash chain, the stored files, the derived tables and the accounts
    Verify {
        /// The last hash from an earlier check, which must still be on the chain
        #[arg(long, value_name = "HASH")]
        since: Option<String>,
    },
    /// Make every derived table again from the timelines
    Rebuild,
    /// Run a case's assessments again from their recorded inputs, and compare
    Rerun { reference: String },
    /// Let someone who has lost their device and recovery codes set up a new second factor
    ResetSecondFactor { email: String },
    /// Untie a member of staff from their organisation's sign-in, and print a link that lets them back in
    ResetSignIn { email: String },
    /// Let the site start although the secret_key that encrypted its second factors is lost
    GiveUpSecretKey,
}

/// Exits with 0 when the work was done, whatever the verdict, 2 for bad input and 1 for anything else.
pub fn run() -> ExitCode {
    let Err(error) = dispatch(Arguments::parse()) else { return ExitCode::SUCCESS };
    match error.downcast_ref::<BadInput>() {
        Some(BadInput(faults)) => {
            faults.iter().for_each(|fault| output::tell("error", fault));
            ExitCode::from(2)
        }
        None => {
            output::tell("error", format!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn dispatch(arguments: Arguments) -> anyhow::Result<()> {
    let mut sources = Sources::of_process(arguments.config);
    sources
        .flags
        .extend(arguments.data_dir.map(|folder| ("data_dir", folder.to_string_lossy().into_owned())));
    sources.flags.extend(arguments.listen.map(|address| ("listen", address)));
    if matches!(arguments.command, Some(Command::Demo(_)))
        && sources.flags.iter().all(|(name, _)| *name != "data_dir")
    {
        sources.flags.push((
            "data_dir",
            sources.variables.get("QUIETZONE_DATA_DIR").cloned().unwrap_or("quietzone-demo".to_owned()),
        ));
    }
    let settings = Settings::load(&sources).map_err(BadInput::because)?;
    let command = arguments.command.unwrap_or(Command::Serve);
    let has_its_own_watch = matches!(command, Command::Serve | Command::Demo(_) | Command::Check);
    let _watchdog = (!has_its_own_watch).then(watchdog::start);
    if !command.changes_a_site() {
        return perform(command, settings);
    }
    // A real site and a demonstration refuse each other's directories, which is the better reason.
    let is_mismatch = match command {
        Command::Serve => mode_of_folder(&settings) == Mode::Demonstration,
        Command::Demo(_) => mode_of_folder(&settings) == Mode::Real,
        _ => false,
    };
    if !is_mismatch {
        folder::ensure_reachable(&settings).map_err(BadInput::because)?;
    }
    // Even a command that fails may have made something.
    let outcome = perform(command, settings.clone());
    outcome.and(folder::hand_back(&settings))
}

impl Command {
    /// Even one that only reads may copy shared terrain into the data directory.
    fn changes_a_site(&self) -> bool {
        use terrain::Command::{Height, Info};
        !matches!(
            self,
            Self::Screen(_)
                | Self::Assess(_)
                | Self::PathLoss(_)
                | Self::SitingMap(_)
                | Self::Check
                | Self::Terrain(Info | Height { .. })
        )
    }
}

fn perform(command: Command, settings: Settings) -> anyhow::Result<()> {
    match command {
        Command::Check => check::run(&settings),
        Command::Screen(arguments) => screen::run(&arguments, &settings),
        Command::Assess(arguments) => assess::run(&arguments, &settings),
        Command::PathLoss(arguments) => path_loss::run(&arguments, &settings),
        Command::SitingMap(arguments) => siting_map::run(&arguments, &settings),
        Command::Terrain(command) => terrain::run(&command, &settings),
        Command::Register(command) => register::run(&command, &settings),
        Command::Backup { file } => records::backup(settings, &file),
        Command::Restore { file } => records::restore(settings, &file),
        Command::Verify { since } => records::verify(settings, since.as_deref()),
        Command::Rebuild => records::rebuild(settings),
        Command::Rerun { reference } => records::rerun(settings, &reference),
        Command::ResetSecondFactor { email } => records::reset_second_factor(settings, &email),
        Command::ResetSignIn { email } => records::reset_sign_in(settings, &email),
        Command::GiveUpSecretKey => records::give_up_secret_key(settings),
        Command::Demo(arguments) => serve::demo(&arguments, settings),
        Command::Serve => serve::serve(settings),
    }
}

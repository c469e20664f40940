//! `serve` and `demo`.

use std::net::ToSocketAddrs;
use std::path::PathBuf;

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::input::BadInput;
use super::{output, watchdog};
use crate::app::Mode;
use crate::app::settings::{LogFormat, Settings};
use crate::app::{accounts, database, mail, samples};
use crate::common::calendar::Clock;
use crate::demo;
use crate::engine::terrain::generate;
use crate::intake::terrain;
use crate::web::Server;

#[derive(clap::Args)]
pub struct DemoArguments {
    /// A terrain file or folder, in place of generated ground
    #[arg(long, value_name = "PATH")]
    terrain: Option<PathBuf>,
}

/// Other crates' own logs are left out, so that nothing they print can hold a secret.
fn start_logging(settings: &Settings) {
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
    let lines = match settings.log_format {
        LogFormat::Text => lines.boxed(),
        LogFormat::Json => lines.json().flatten_event(true).with_span_list(false).boxed(),
    };
    tracing_subscriber::registry()
        .with(lines)
        .with(Targets::new().with_target("quietzone", Level::INFO))
        .init();
}

pub fn serve(settings: Settings) -> anyhow::Result<()> {
    start_logging(&settings);
    database::wait_until_up(&settings)?;
    let watchdog = watchdog::start();
    let site = Server::open(settings, Mode::Real, Clock::default())?;
    let app = &site.app;
    let mut text = format!("quietzone is listening on {}: {}\n", site.address, app.base_url);
    if let Some(link) = accounts::set_up_link(app)? {
        text += &format!("Set up the administrator with this one-time link:\n  {link}\n");
    }
    if let Some(folder) = app.mailer.folder() {
        text += &format!("No SMTP server is configured, so mail is written to {}.\n", folder.display());
    }
    if !app.has_terrain()? {
        text += "No terrain is installed, so every assessment is only indicative.\n";
    }
    output::print(text)?;
    drop(watchdog);
    site.run(drop)
}

pub fn demo(arguments: &DemoArguments, mut settings: Settings) -> anyhow::Result<()> {
    let mut addresses =
        settings.listen.to_socket_addrs().map_err(|error| BadInput::because(format!("--listen: {error}")))?;
    if !addresses.all(|address| address.ip().is_loopback()) {
        return Err(BadInput::because(
            "the demonstration's passwords are public, so it listens only on loopback",
        )
        .into());
    }
    // Settings that are meant for a real site must not carry the demonstration's mail or links off this machine.
    mail::keep_on_this_machine(&mut settings);
    settings.base_url.clear();
    start_logging(&settings);
    let site = Server::open(settings, Mode::Demonstration, Clock::default())?;
    let app = &site.app;
    let window = app.edition().terrain_window();
    match &arguments.terrain {
        Some(path) => app.install_terrain(
            &terrain::import(std::slice::from_ref(path), window).map_err(BadInput::because)?,
        )?,
        None if !app.has_terrain()? => app.install_terrain(&generate(window))?,
        None => {}
    }
    demo::seed(app, |done, all| output::tell("note", format!("preparing sample {} of {all}", done + 1)))?;
    let accounts =
        samples::ACCOUNTS.iter().map(|account| format!("  {:<30}{}\n", account.email, account.name));
    output::print(format!(
        "The demonstration is at {}\nSign in with the password {} as:\n{}Its data and mail are in {}. Delete that to start afresh.\n",
        app.base_url,
        samples::PASSWORD,
        accounts.collect::<String>(),
        app.settings.data_dir.display()
    ))?;
    site.run(drop)
}

//! Tries all that a site needs, changes none of it, and says how to mend what fails.

mod files;
mod mail;
mod settings;
mod staff_and_privacy;

use anyhow::Result;

use super::App;
use super::settings::Settings;
use crate::common::calendar::{Clock, perth_date};
use crate::output::text::terrain::spans_the_zone;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Sound,
    /// The site would run, but not as it should.
    Doubtful,
    Broken,
}

type Findings = Vec<(State, String)>;
type Trial = fn(&Settings) -> Findings;

pub const PARTS: &[(&str, Trial)] = &[
    ("Settings", settings::try_them),
    ("Files", files::try_them),
    ("Database", database),
    ("Mail", mail::try_the_server),
    ("Key", mail::try_the_key),
    ("Terrain", terrain),
    ("Sign-in", staff_and_privacy::try_providers),
    ("Scanner", scanner),
    ("Privacy", staff_and_privacy::try_notice),
];

/// These are not tried once the database has a fault, which they would only repeat.
pub const NEED_THE_DATABASE: [&str; 2] = ["Key", "Terrain"];

/// What a trial said, or its error as a fault.
fn found(outcome: Result<(State, String)>) -> Findings {
    vec![outcome.unwrap_or_else(|error| (State::Broken, format!("{error:#}")))]
}

/// `findings`, or `otherwise` if there are none.
fn or_sound(findings: Findings, otherwise: String) -> Findings {
    if findings.is_empty() { vec![(State::Sound, otherwise)] } else { findings }
}

fn database(settings: &Settings) -> Findings {
    let with_remedy = |error: anyhow::Error| match format!("{error:#}") {
        said if said.contains("cannot connect") => anyhow::anyhow!(
            "{}. Check that PostgreSQL is running, and the host, user, password and database in database_url",
            said.trim_end_matches(['.', '?'])
        ),
        _ => error,
    };
    found(
        super::database::check(settings).map(|description| (State::Sound, description)).map_err(with_remedy),
    )
}

fn scanner(settings: &Settings) -> Findings {
    found(super::scanner::check(settings).map(|version| match version {
        Some(version) => (State::Sound, format!("{version} scans each upload")),
        None => (State::Sound, "clamd is not set, so uploads are not scanned".to_owned()),
    }))
}

fn terrain(settings: &Settings) -> Findings {
    let install = format!("Run: {}", settings.command_to_install_terrain());
    let try_it = || {
        let Some(terrain) = App::terrain_of(settings)? else {
            return Ok((
                State::Doubtful,
                format!("None is installed, so every assessment is indicative. {install}"),
            ));
        };
        let (name, editions) = (&terrain.description().name, settings.editions()?);
        Ok(if !terrain.description().is_fine_enough() {
            (
                State::Doubtful,
                format!("{name} is coarser than 9″, so every assessment is indicative. {install}"),
            )
        } else if !spans_the_zone(terrain.lattice(), editions.in_force(perth_date(Clock::default().now()))) {
            (State::Doubtful, format!("{name} spans only part of the zone. {install}"))
        } else {
            (State::Sound, format!("{name} is intact, fine enough, and spans the zone"))
        })
    };
    found(try_it())
}

//! The rules and terrain that a command works with. They are the site's, wherever it keeps them.

use std::sync::{Arc, OnceLock};

use anyhow::Result;

use super::input::BadInput;
use super::output;
use crate::app::settings::Settings;
use crate::app::{App, database, editions, folder};
use crate::common::calendar::{Clock, perth_date};
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;

pub fn edition_in_force(settings: &Settings) -> Result<Edition> {
    let local = settings.editions().map_err(BadInput::because)?;
    let all = if asks_postgres(settings) { editions::shared(settings)? } else { local };
    Ok(all.in_force(perth_date(Clock::default().now())).clone())
}

pub fn terrain(settings: &Settings) -> Result<Option<Arc<Terrain>>> {
    if asks_postgres(settings) { App::terrain_of(settings) } else { settings.terrain_shelf().current() }
}

/// Says once if the site's database cannot be asked.
fn asks_postgres(settings: &Settings) -> bool {
    static ANSWER: OnceLock<bool> = OnceLock::new();
    *ANSWER.get_or_init(|| {
        let asked = match settings.database_url.starts_with("postgres") {
            true => database::check(settings).map(|_| true),
            false => folder::ensure_reachable(settings).map(|()| false),
        };
        asked.unwrap_or_else(|error| {
            let note = "the database cannot be asked which terrain and rules the site uses, so these are the data \
                        directory's, and may be out of date";
            output::tell("note", format!("{note}: {error:#}"));
            false
        })
    })
}

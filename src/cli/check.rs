//! `quietzone check`

use anyhow::{Result, ensure};

use super::output;
use crate::app::check::{self, State};
use crate::app::settings::Settings;
use crate::engine::units::counted;

/// A warning does not fail it.
pub fn run(settings: &Settings) -> Result<()> {
    let mut faults = 0;
    let mut has_database = true;
    for (part, try_it) in check::PARTS {
        let findings = match has_database || !check::NEED_THE_DATABASE.contains(part) {
            true => try_it(settings),
            false => vec![(State::Doubtful, "Not tried, because of the database's fault".to_owned())],
        };
        for (state, text) in findings {
            has_database &= (*part, state) != ("Database", State::Broken);
            let word = match state {
                State::Sound => "ok",
                State::Doubtful => "warning",
                State::Broken => "FAULT",
            };
            faults += usize::from(state == State::Broken);
            // A neighbour's own words may be in it.
            output::print(format!("{word:<9}{part:<10}{}\n", text.replace(char::is_control, " ")))?;
        }
    }
    ensure!(faults == 0, "it found {}", counted(faults, "fault"));
    Ok(())
}

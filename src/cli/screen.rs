//! `quietzone screen`

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::output::{self, Format};
use super::{edition_in_force, input};
use crate::app::settings::Settings;
use crate::engine::assessment::{self, Screening, Transmitter};
use crate::engine::units::counted;
use crate::intake::{Purpose, no_patterns};
use crate::output::documents::results::{self, text};
use crate::output::text::{Facts, json, screening};

#[derive(clap::Args)]
pub struct Arguments {
    /// A CSV file or spreadsheet with latitude, longitude and frequency_mhz columns
    file: PathBuf,
    #[command(flatten)]
    columns: input::Columns,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(arguments: &Arguments, settings: &Settings) -> anyhow::Result<()> {
    let edition = edition_in_force(settings)?;
    let rows = input::rows(&arguments.file, Purpose::Screening, &no_patterns, &arguments.columns)?;
    let transmitters: Vec<Transmitter> = rows.into_iter().map(|(_, transmitter)| transmitter).collect();
    let screenings: Vec<Screening> =
        transmitters.iter().map(|transmitter| assessment::screen(transmitter, &edition)).collect();
    let screened = transmitters.iter().zip(&screenings);
    match arguments.format {
        Format::Json => output::json(&json::screening(&transmitters, &screenings, &edition)),
        Format::Csv => output::csv(screened.map(|(transmitter, screening)| {
            let (_, answer) = screening::headline(screening);
            let mut record = results::screened(transmitter, screening, answer);
            record.push(("edition", text(Some(&edition.name))));
            record
        })),
        Format::Text => {
            let entries = screened.map(|(transmitter, screening)| {
                let (_, answer) = screening::headline(screening);
                entry(transmitter, screening, answer, Facts::default())
            });
            let tally = tally(screenings.iter().map(screening::result));
            output::print(format!("{}{tally}Screened under {}\n", entries.collect::<String>(), edition.name))
        }
    }
}

/// One transmitter as text, with `more` between its position and its cautions.
pub fn entry(transmitter: &Transmitter, screening: &Screening, answer: &str, more: Facts) -> String {
    let row = screening.row.map_or("no row".to_owned(), |row| format!("{row}, radius {}", row.radius));
    let mut facts = Facts::default()
        .with("Site", transmitter.position)
        .maybe(
            "Link",
            transmitter.far_end.as_ref().map(|far| {
                let length = transmitter.position.path_to(far.position).length;
                let azimuth = transmitter.aim().unwrap_or_default();
                format!(
                    "{length:.2} to {}, at an azimuth of {azimuth} and an elevation of {}",
                    far.position, far.elevation
                )
            }),
        )
        .with("To centre", format!("{:.3} on a bearing of {:.2}", screening.distance, screening.azimuth))
        .with("Table 1", row);
    facts.0.extend(more.0);
    let facts =
        screening.cautions.iter().fold(facts, |facts, caution| facts.with("Caution", &caution.message));
    format!(
        "{}, {}\n  {answer}\n{}\n",
        transmitter.name,
        transmitter.frequency,
        output::aligned(&facts, "  ")
    )
}

/// How many transmitters have each result.
pub fn tally(results: impl Iterator<Item = String>) -> String {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for result in results {
        *counts.entry(result).or_default() += 1;
    }
    let lines: String = counts.iter().map(|(result, count)| format!("{count:>6}  {result}\n")).collect();
    format!("{}:\n{lines}\n", counted(counts.values().sum(), "transmitter"))
}

//! `quietzone assess`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Context;

use super::input::{self, BadInput};
use super::output::{self, Format, Record, number, text};
use super::{edition_in_force, screen};
use crate::assessment::{Finding, Plots, Progress, Results, Transmitter, assess_all};
use crate::calendar::Clock;
use crate::content::{Facts, Paper, assessment, json};
use crate::documents;
use crate::intake::Purpose;
use crate::settings::Settings;
use crate::terrain::{self, Terrain};
use crate::units::counted;

#[derive(clap::Args)]
pub struct Arguments {
    /// A CSV file or spreadsheet with the columns for screening, and bandwidth_khz, power_w, height_m and gain_dbi
    file: PathBuf,
    /// A terrain file, folder or zip [default: the installed terrain]
    #[arg(long, value_name = "PATH")]
    terrain: Option<PathBuf>,
    /// Also write the assessment report to this file
    #[arg(long, value_name = "OUT")]
    pdf: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(arguments: &Arguments, settings: &Settings) -> anyhow::Result<()> {
    let edition = edition_in_force(settings)?;
    let transmitters = input::transmitters(&arguments.file, Purpose::Assessment(&edition))?;
    if let Some(out) = &arguments.pdf {
        check_destination(out, arguments)?;
    }
    let terrain = match &arguments.terrain {
        Some(path) => {
            let read = terrain::import(std::slice::from_ref(path), edition.terrain_window());
            Some(Arc::new(read.map_err(BadInput::because)?))
        }
        None => settings.terrain_shelf().current()?,
    };
    let (results, plots) = assess_all(&transmitters, &edition, terrain.as_deref(), &Progress::default());
    if terrain.is_none() && results.any_assessed() {
        output::tell("note", "there is no terrain. Give --terrain, or run `quietzone terrain fetch`.");
    }
    if let Some(out) = &arguments.pdf {
        let paper = paper(&arguments.file, &transmitters, &results, &plots, terrain.as_deref());
        std::fs::write(out, documents::render(&paper)?)
            .with_context(|| format!("cannot write {}", out.display()))?;
    }
    let assessed = transmitters.iter().zip(&results.findings);
    match arguments.format {
        Format::Json => output::json(&json::assessment(&transmitters, &results)),
        Format::Csv => {
            output::csv(assessed.map(|(transmitter, finding)| record(transmitter, finding, &results)))
        }
        Format::Text => {
            let entries: String =
                assessed.map(|(transmitter, finding)| entry(transmitter, finding)).collect();
            let tally = screen::tally(results.findings.iter().map(assessment::result));
            output::print(entries + &tally + &output::aligned(&assessment::basis(&results), ""))
        }
    }
}

/// Checked before the work, which can take minutes.
fn check_destination(out: &Path, arguments: &Arguments) -> Result<(), BadInput> {
    let same = |input: &PathBuf| {
        out.canonicalize().is_ok_and(|out| input.canonicalize().is_ok_and(|input| input == out))
    };
    let cause = if arguments.terrain.iter().chain([&arguments.file]).any(same) {
        "the report would replace an input file"
    } else if out.is_dir() {
        "it is a folder; give the report a file name"
    } else if out.parent().is_some_and(|folder| folder != Path::new("") && !folder.is_dir()) {
        "its folder does not exist"
    } else {
        return Ok(());
    };
    Err(BadInput::because(format!("{}: {cause}", out.display())))
}

fn paper(
    file: &Path,
    transmitters: &[Transmitter],
    results: &Results,
    plots: &[Plots],
    terrain: Option<&Terrain>,
) -> Paper {
    Paper {
        title: "Assessment report".into(),
        subject: match transmitters {
            [only] => format!("{}, {}", only.name, only.frequency),
            all => counted(all.len(), "transmitter"),
        },
        reference: file.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        facts: assessment::basis(results).0,
        date: Clock::default().now(),
        marks: assessment::marks(results),
        blocks: assessment::report(transmitters, results, plots, terrain),
        parts: Vec::new(),
    }
}

fn entry(transmitter: &Transmitter, finding: &Finding) -> String {
    let centre = finding
        .centre()
        .map(|test| format!("{:.2} against {}, margin {:.2}", test.level, test.threshold, test.margin));
    let area = finding.area().map(|test| {
        format!(
            "{:.2} against {}, margin {:.2}, at {}",
            test.level, test.threshold, test.margin, test.position
        )
    });
    let assessment = finding.assessment.as_ref();
    let estimate = assessment
        .and_then(|assessment| assessment.smooth_earth.as_ref())
        .map(|estimate| format!("{:.2} over a smooth Earth, which decides nothing", estimate.level));
    let facts = Facts::default().maybe("Centre", centre).maybe("Area", area).maybe("Estimate", estimate);
    let doubts = assessment.into_iter().flat_map(|assessment| &assessment.doubts);
    let facts = doubts.fold(facts, |facts, doubt| facts.with("Doubt", doubt));
    screen::entry(transmitter, &finding.screening, &assessment::headline(finding).1, facts)
}

fn record(transmitter: &Transmitter, finding: &Finding, results: &Results) -> Record {
    let (centre, area, assessment) = (finding.centre(), finding.area(), finding.assessment.as_ref());
    let estimate = assessment.and_then(|assessment| assessment.smooth_earth.as_ref());
    let mut record = screen::record(transmitter, &finding.screening, &assessment::headline(finding).1);
    record.extend([
        ("verdict", text(finding.verdict().map(<&str>::from))),
        ("doubts", text(assessment.map(|assessment| assessment.doubts.join(" ")))),
        ("centre_gain_dbi", number(centre.map(|test| test.gain.0))),
        ("centre_psd_dbm_hz", number(centre.map(|test| test.psd.0))),
        ("centre_obstructed", text(centre.map(|test| test.loss.obstructed))),
        ("centre_path_loss_db", number(centre.map(|test| test.loss.path_loss_db.0))),
        ("centre_level_dbm_hz", number(centre.map(|test| test.level.0))),
        ("centre_threshold_dbm_hz", number(centre.map(|test| test.threshold.0))),
        ("centre_margin_db", number(centre.map(|test| test.margin.0))),
        ("area_latitude", number(area.map(|test| test.position.latitude))),
        ("area_longitude", number(area.map(|test| test.position.longitude))),
        ("area_gain_dbi", number(area.map(|test| test.gain.0))),
        ("area_path_loss_db", number(area.map(|test| test.loss.path_loss_db.0))),
        ("area_level_dbm", number(area.map(|test| test.level.0))),
        ("area_threshold_dbm", number(area.map(|test| test.threshold.0))),
        ("area_margin_db", number(area.map(|test| test.margin.0))),
        ("area_exceeding_fraction", number(area.map(|test| test.exceeding_fraction()))),
        ("area_method", text(area.map(|test| <&str>::from(test.method)))),
        ("smooth_earth_path_loss_db", number(estimate.map(|estimate| estimate.path_loss.0))),
        ("smooth_earth_level_dbm", number(estimate.map(|estimate| estimate.level.0))),
        ("smooth_earth_margin_db", number(estimate.map(|estimate| estimate.margin.0))),
        ("edition", text(Some(&results.edition.name))),
        ("terrain", text(results.terrain.as_ref())),
    ]);
    record
}

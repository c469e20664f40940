//! `quietzone assess`

use std::path::{Path, PathBuf};

use anyhow::Context;
use strum::IntoEnumIterator;

use super::input::{self, BadInput};
use super::output::{self, Format};
use super::patterns::PatternFiles;
use super::progress::while_showing;
use super::{advise, edition_in_force, screen};
use crate::app::settings::Settings;
use crate::common::calendar::Clock;
use crate::engine::assessment::{
    Entry, Field, Finding, PathTo, Plots, Results, Searched, Transmitter, assess_all,
};
use crate::engine::terrain::Terrain;
use crate::engine::units::counted;
use crate::intake::network::{Keyed, lacks_an_envelope, settle};
use crate::intake::{self, Patterns, Purpose};
use crate::output::documents;
use crate::output::documents::results::{self as rows, Export, profile_csv, text};
use crate::output::text::report::{Alone, report};
use crate::output::text::{Facts, Paper, advice, assessment, json};

#[derive(clap::Args)]
pub struct Arguments {
    /// A CSV file or spreadsheet with the columns for screening, and bandwidth_khz, power_w, height_m and gain_dbi
    file: PathBuf,
    #[command(flatten)]
    columns: input::Columns,
    /// A terrain file, folder or zip [default: the installed terrain]
    #[arg(long, value_name = "PATH")]
    terrain: Option<PathBuf>,
    /// Also write the assessment report to this file
    #[arg(long, value_name = "OUT")]
    pdf: Option<PathBuf>,
    /// Also write the results to a .csv, .xlsx, .json, .kml or .geojson file. It can be repeated.
    #[arg(long, value_name = "OUT")]
    export: Vec<PathBuf>,
    /// Also write each test's path profile into this folder, as CSV that path-loss reads
    #[arg(long, value_name = "DIR")]
    profiles: Option<PathBuf>,
    #[command(flatten)]
    advice: advise::Advising,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(arguments: &Arguments, settings: &Settings) -> anyhow::Result<()> {
    let edition = edition_in_force(settings)?;
    let files = PatternFiles::beside(&arguments.file);
    let patterns: Patterns = &|name| files.get(name);
    let purpose = Purpose::Assessment(&edition);
    let (entries, mut transmitters): (Vec<Entry>, Vec<Transmitter>) =
        input::rows(&arguments.file, purpose, patterns, &arguments.columns)?.into_iter().unzip();
    let mut entries: Vec<Keyed> = (0..).zip(entries).collect();
    let names: Vec<String> = transmitters.iter().map(|own| own.name.clone()).collect();
    let read = |(key, entry): &Keyed| {
        let name = &names[*key as usize];
        let causes =
            |errors: Vec<(Field, String)>| errors.into_iter().map(|(_, cause)| format!("{name}: {cause}"));
        intake::parse(entry, name, purpose, patterns).map_err(|errors| BadInput(causes(errors).collect()))
    };
    for out in arguments.pdf.iter().chain(&arguments.export) {
        input::check_destination(out, arguments.terrain.iter().chain([&arguments.file]))?;
    }
    let exports = arguments
        .export
        .iter()
        .map(|out| format_of(out).map(|format| (out, format)))
        .collect::<Result<Vec<_>, _>>()?;
    let terrain = input::terrain(arguments.terrain.as_deref(), &edition, settings)?;
    if transmitters.iter().any(|own| own.far_end.is_some()) {
        // A link's elevation needs the ground, where the table has not given it.
        settle(&[], &mut entries, &[], terrain.as_deref());
        transmitters = entries.iter().map(read).collect::<Result<_, _>>()?;
        offer_envelope(&entries, &transmitters);
    }
    let (mut results, plots) = while_showing("Assessing", |progress| {
        assess_all(&transmitters, &edition, terrain.as_deref(), progress)
    });
    if terrain.is_none() && results.any_assessed() {
        output::tell("note", "there is no terrain. Give --terrain, or run `quietzone terrain fetch`.");
    }
    let is_advised = arguments.advice.advise;
    let (mut searched, mut plan) = (vec![None; transmitters.len()], None);
    if let Some(terrain) = terrain.as_deref().filter(|_| is_advised) {
        let rows = advise::Rows { entries: &entries, transmitters: &transmitters, read: &read };
        searched = arguments.advice.searches(&rows, &mut results, terrain);
        plan = arguments.advice.plan(&rows, &results, terrain)?;
    }
    let assessed = || transmitters.iter().zip(&results.findings);
    if let Some(out) = &arguments.pdf {
        let paper = paper(&arguments.file, &transmitters, &results, &plots, &searched, terrain.as_deref());
        write(out, &documents::render(&paper)?)?;
    }
    for (out, format) in exports {
        write(out, &format.of_results(&transmitters, &results, &plots, &[])?)?;
    }
    if let Some((folder, terrain)) = arguments.profiles.as_ref().zip(terrain.as_deref()) {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
        for (number, (transmitter, finding)) in (1..).zip(assessed()) {
            for (to, profile) in PathTo::iter()
                .filter_map(|to| Some((to, to.profile(transmitter, finding, &edition, terrain)?)))
            {
                write(&folder.join(format!("{number}-{}.csv", <&str>::from(to))), &profile_csv(&profile)?)?;
            }
        }
    }
    let advised = assessed().zip(&searched).map(|((transmitter, finding), searched)| {
        (transmitter, finding, is_advised.then(|| advice::lines(finding, searched.as_ref())))
    });
    match arguments.format {
        Format::Json if is_advised => {
            let report = json::assessment(&transmitters, &results);
            output::json(&report.with_advice(&results, &searched).with_plan(plan.as_ref()))
        }
        Format::Json => output::json(&json::assessment(&transmitters, &results)),
        Format::Csv => output::csv(advised.map(|(transmitter, finding, lines)| {
            let mut record = rows::assessed(transmitter, finding, &results);
            if let Some(lines) = lines {
                record.push(("advice", text(Some(lines.join(" ")))));
            }
            record
        })),
        Format::Text => {
            let entries: String = advised
                .map(|(transmitter, finding, lines)| entry(transmitter, finding, &lines.unwrap_or_default()))
                .collect();
            let tally = screen::tally(results.findings.iter().map(assessment::result));
            let plan = plan.map(|plan| {
                format!("All at once: {}{}\n", plan.answer().text(), output::aligned(&plan.facts(), "  "))
            });
            output::print(
                entries
                    + &plan.unwrap_or_default()
                    + &tally
                    + &output::aligned(&assessment::basis(&results), ""),
            )
        }
    }
}

fn offer_envelope(entries: &[Keyed], transmitters: &[Transmitter]) {
    let lacking =
        entries.iter().zip(transmitters).filter(|((_, entry), own)| lacks_an_envelope(entry, own)).count();
    if lacking > 0 {
        let ends = counted(lacking, "link end");
        let advice = "For dishes that meet ITU-R F.699, add an antenna column that says f699.";
        output::tell(
            "note",
            format!("no antenna is given for {ends}, so omnidirectional is taken, which is safe. {advice}"),
        );
    }
}

fn write(out: &Path, content: &[u8]) -> anyhow::Result<()> {
    std::fs::write(out, content).with_context(|| format!("cannot write {}", out.display()))
}

fn format_of(out: &Path) -> Result<Export, BadInput> {
    let format = out.extension().and_then(|ending| ending.to_str()?.parse().ok());
    format.ok_or(BadInput::because(format!(
        "{}: an export must end in .csv, .xlsx, .json, .kml or .geojson",
        out.display()
    )))
}

fn paper(
    file: &Path,
    transmitters: &[Transmitter],
    results: &Results,
    plots: &[Plots],
    searched: &[Option<Searched>],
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
        blocks: report(transmitters, results, plots, searched, terrain, &Alone),
        parts: Vec::new(),
    }
}

fn entry(transmitter: &Transmitter, finding: &Finding, advice: &[String]) -> String {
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
    let facts = advice.iter().fold(facts, |facts, line| facts.with("Advice", line));
    let (_, answer) = assessment::headline(finding);
    screen::entry(transmitter, &finding.screening, &answer, facts)
}

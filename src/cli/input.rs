//! The files that a command is given, and what is wrong with them.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::output;
use crate::app::settings::Settings;
use crate::engine::assessment::{Entry, Place, Transmitter};
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::counted;
use crate::intake::{self, Fault, LARGEST_TABLE_BYTES, Patterns, Purpose, Reading, network, places};

/// Faults that the user can put right, one to a line.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.join("\n"))]
pub struct BadInput(pub Vec<String>);

impl BadInput {
    pub fn because(cause: impl Display) -> Self {
        Self(vec![format!("{cause:#}")])
    }

    pub fn in_file(path: &Path, faults: &[Fault]) -> Self {
        Self(faults.iter().map(|fault| format!("{}: {fault}", path.display())).collect())
    }
}

/// A pipe has no size to check first, so the reading is bounded too.
pub fn read(path: &Path) -> Result<Vec<u8>, BadInput> {
    let unreadable = |error| BadInput::because(format!("{}: cannot be read: {error}", path.display()));
    let file = File::open(path).map_err(unreadable)?;
    let too_large =
        || BadInput::because(format!("{}: it is over {} MB", path.display(), LARGEST_TABLE_BYTES >> 20));
    if file.metadata().map_err(unreadable)?.len() > LARGEST_TABLE_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(LARGEST_TABLE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

/// The one at `path`, or else the installed one, if there is one.
pub fn terrain(
    path: Option<&Path>,
    edition: &Edition,
    settings: &Settings,
) -> anyhow::Result<Option<Arc<Terrain>>> {
    let Some(path) = path else { return super::site::terrain(settings) };
    let read = intake::terrain::import(&[path.to_owned()], edition.terrain_window());
    Ok(Some(Arc::new(read.map_err(BadInput::because)?)))
}

/// Checked before the work, which can take minutes.
pub fn check_destination<'a>(
    out: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), BadInput> {
    let same = |input: &PathBuf| {
        out.canonicalize().is_ok_and(|out| input.canonicalize().is_ok_and(|input| input == out))
    };
    let cause = if inputs.into_iter().any(same) {
        "it would replace an input file"
    } else if out.is_dir() {
        "it is a folder; give a file name"
    } else if out.parent().is_some_and(|folder| folder != Path::new("") && !folder.is_dir()) {
        "its folder does not exist"
    } else {
        return Ok(());
    };
    Err(BadInput::because(format!("{}: {cause}", out.display())))
}

#[derive(clap::Args)]
pub struct Columns {
    /// Read the table's column HEADER as one of ours, such as power_dbm, or ignore it. It can be repeated.
    #[arg(long = "column", value_name = "HEADER=OURS|ignore", value_parser = column_match)]
    matches: Vec<(String, String)>,
    /// A KML, KMZ or GPX file with the places of sites that the table only names
    #[arg(long, value_name = "FILE")]
    sites: Option<PathBuf>,
}

fn column_match(text: &str) -> Result<(String, String), String> {
    let (header, ours) = text.rsplit_once('=').ok_or("Write it like \"PA out=power_dbm\".")?;
    Ok((intake::one_line(header), intake::check_match(ours.trim())?))
}

fn sites(path: &Path) -> Result<Vec<Place>, BadInput> {
    let places = places::read(&read(path)?).map_err(|fault| BadInput::in_file(path, &[fault]))?;
    if places.left_out > 0 {
        let left_out = counted(places.left_out, "shape");
        output::tell(
            "note",
            format!("{}: {left_out} left out, since only a point is a site", path.display()),
        );
    }
    Ok(places.sites)
}

/// All of the rows or none, so that a partial answer cannot pass for a whole one.
pub fn rows(
    path: &Path,
    purpose: Purpose,
    patterns: Patterns,
    columns: &Columns,
) -> Result<Vec<(Entry, Transmitter)>, BadInput> {
    let sites = &columns.sites.as_deref().map(sites).transpose()?.unwrap_or_default();
    let content = read(path)?;
    if places::are_in(&content) {
        let cause = "the file has sites, and no frequencies. Give a table that names them, and this file with --sites";
        return Err(BadInput::because(format!("{}: {cause}", path.display())));
    }
    let matches = &|header: &str| {
        let given = columns.matches.iter().find(|(theirs, _)| theirs.eq_ignore_ascii_case(header));
        given.map(|(_, ours)| ours.clone())
    };
    let table =
        intake::read_table(&content, Reading { purpose, patterns, matches, sites, most_rows: usize::MAX });
    let note = |text: String| output::tell("note", format!("{}: {text}", path.display()));
    if !table.ignored_columns.is_empty() {
        note(format!("these columns were ignored: {}", table.ignored_columns.join(", ")));
    }
    if !table.ignored_sheets.is_empty() {
        note(format!("these sheets were ignored: {}", table.ignored_sheets.join(", ")));
    }
    if table.receivers > 0 {
        note(format!(
            "{} left out, since MS 32 covers only transmitters",
            counted(table.receivers, "receiver")
        ));
    }
    if let Some(column) = table.matchable.iter().find(|column| column.cause.is_some()) {
        let header = &column.header;
        note(format!(
            "say which of our columns it is with --column \"{header}=OURS\", or leave it out with --column \"{header}=ignore\""
        ));
    }
    if !table.faults.is_empty() {
        return Err(BadInput::in_file(path, &table.faults));
    }
    let is_in_table = |header: &str| {
        let mut known = table.matchable.iter().map(|column| &column.header).chain(&table.ignored_columns);
        known.any(|known| known.eq_ignore_ascii_case(header))
    };
    if let Some((header, _)) = columns.matches.iter().find(|(header, _)| !is_in_table(header)) {
        return Err(BadInput::because(format!(
            "{}: it has no values under “{header}” to match",
            path.display()
        )));
    }
    for (_, own) in &table.rows {
        let site = if own.site.is_empty() { &own.name } else { &own.site };
        let apart = network::site_named(sites, site).map(|given| given.path_to(own.position).length);
        if let Some(apart) = apart.filter(|apart| apart.0 > 0.1) {
            let cause = format!("{} is {apart:.1} from where --sites puts {site}", own.name);
            return Err(BadInput::because(format!("{}: {cause}", path.display())));
        }
    }
    Ok(table.rows)
}

//! An organisation's library of antenna patterns.

use super::form::Form;
use super::reply::Reply;
use super::request::Request;
use super::view::{self, Cell, Grid, Link, Page, Tag};
use crate::app::casework;
use crate::app::{AppResult, Failure};

use crate::engine::units::counted;
use crate::intake;
use crate::output::figures::pattern_plot;
use crate::output::text::{Block, Facts, Tone};

const NOT_STATED: &str = "Not stated";

fn stated(value: Option<impl ToString>) -> String {
    value.map_or(NOT_STATED.to_owned(), |value| value.to_string())
}

pub fn list(request: &Request) -> AppResult<Reply> {
    let rows = casework::antennas(request.app, request.person()?)?.into_iter().map(|(id, pattern)| {
        let notes = match pattern.warnings.len() {
            0 => Cell::text(""),
            count => Cell::Tag(Tag::new(Tone::Caution, counted(count, "warning")), String::new()),
        };
        vec![
            Cell::Link(Link::new(&pattern.name, format!("/antennas/{id}")), String::new()),
            Cell::Text(stated(pattern.peak)),
            Cell::Text(stated(pattern.frequency)),
            notes,
        ]
    });
    let mut page = Page::new("Antennas").lead("Your organisation's patterns. Choose one in a transmitter's form, or name it in a table's antenna column.");
    page.actions.push(Link::new("Add a pattern", "/antennas/new"));
    let empty =
        "There are none yet. Without one, a transmitter can be omnidirectional or use an ITU-R envelope.";
    Ok(page
        .with([Grid::html("Antennas", &["Pattern", "Peak gain", "Frequency", "Notes"], rows, empty)])
        .into())
}

pub fn show(request: &Request) -> AppResult<Reply> {
    let wanted: i64 = request.parameter("id")?;
    let (_, pattern) = casework::antennas(request.app, request.person()?)?
        .into_iter()
        .find(|(id, _)| *id == wanted)
        .ok_or(Failure::NotFound)?;
    let mut blocks: Vec<Block> = pattern
        .warnings
        .iter()
        .map(|warning| Block::callout(Tone::Caution, "Check this pattern", warning))
        .collect();
    let facts = Facts::default()
        .with("Peak gain", stated(pattern.peak))
        .with("Frequency", stated(pattern.frequency))
        .with("Vertical credit", if pattern.earns_credit() { "Can be claimed" } else { "None" })
        .with("Checksum", pattern.checksum());
    blocks.extend([facts.block(), Block::Figure(pattern_plot(&pattern))]);
    Ok(Page::new(&pattern.name).back("Antennas", "/antennas").with([view::blocks(&blocks)]).into())
}

pub fn add(request: &Request) -> AppResult<Reply> {
    let mut form = Form::post(request, "Add the pattern");
    let name =
        form.line("name", "Name").hint("If you leave it empty, the file's own is used").optional_text();
    let files = form.small_files(
        "files",
        "Pattern file",
        "MSI or Planet, NSMA, Radio Mobile, or SPLAT! with its .az and .el together",
    );
    form.fold("Type a short table instead");
    let typed = form
        .passage("table", "Angles and losses")
        .hint("One to a line: degrees from the main beam, then the loss in dB, such as 90 12")
        .optional_text();
    let read = match (&files[..], &typed) {
        ([], Some(typed)) if name.is_some() => {
            intake::read_pattern("table", typed.as_bytes()).map_err(|cause| ("table", cause))
        }
        ([], Some(_)) => Err(("name", "Give the typed pattern a name.".to_owned())),
        ([], None) => Err(("files", "Choose a file, or type a table.".to_owned())),
        (_, Some(_)) => Err(("table", "Give a file or a table, but not both.".to_owned())),
        (files, None) => intake::read_pattern_files(files).map_err(|cause| ("files", cause)),
    };
    let pattern = read.map_err(|(field, cause)| form.fault(field, cause)).ok();
    let page = Page::new("Add a pattern").back("Antennas", "/antennas").lead("You see how it was read once it is added. A pattern is never changed, so results that used it stay true.");
    form.finish(page, pattern, |mut pattern| {
        // Room is left for the checksum that a form adds to it.
        pattern.name = name.as_deref().unwrap_or(&pattern.name).chars().take(150).collect();
        if intake::is_built_in_antenna(&pattern.name) {
            return Err(Failure::invalid("name", "That name is a built-in antenna's. Choose another."));
        }
        Ok(Reply::Redirect(format!(
            "/antennas/{}",
            casework::add_antenna(request.app, request.person()?, &pattern)?
        )))
    })
}

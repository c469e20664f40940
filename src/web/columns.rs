//! An uploaded table's columns: the lists that match unknown ones to ours, and what became of each.

use std::collections::HashMap;

use super::form::Form;
use super::request::Request;
use crate::app::AppResult;
use crate::app::casework::{self, fingerprint};
use crate::engine::assessment::{Transmitter, screen};
use crate::engine::rules::Edition;
use crate::engine::units::counted;
use crate::intake::licences::{DETAIL_CHOICES, is_header};
use crate::intake::{IGNORE, MATCH_CHOICES, Matchable, Table, check_match};
use crate::output::text::case::parts::capitalised;
use crate::output::text::cautions::input_cautions;
use crate::output::text::{Block, Tone};

const MOST_LISTS: usize = 60;

/// The matches that the form has sent, over those that the organisation made before.
pub struct Matching {
    sent: HashMap<String, String>,
    remembered: HashMap<String, String>,
}

/// By its header and not its place, so that a choice never passes to another file's column.
fn field_name(header: &str) -> String {
    format!("column-{}", &fingerprint(&header)[..16])
}

impl Matching {
    pub fn of(request: &Request) -> AppResult<Self> {
        let values = request.body.iter().flat_map(|body| &body.values.0);
        Ok(Self {
            sent: values.filter(|(name, _)| name.starts_with("column-")).cloned().collect(),
            remembered: casework::remembered_matches(request.app, request.person()?)?,
        })
    }

    pub fn get(&self, header: &str) -> Option<String> {
        check_match(self.chosen(header)?).ok()
    }

    /// In a table of licences, a column can also be one of a licence's details.
    pub fn get_for_licences(&self, header: &str) -> Option<String> {
        self.chosen(header).filter(|name| is_header(name)).cloned().or_else(|| self.get(header))
    }

    fn chosen(&self, header: &str) -> Option<&String> {
        let sent = if self.sent.is_empty() { None } else { self.sent.get(&field_name(header)) };
        sent.or(self.remembered.get(header))
    }
}

/// Puts the table's lists on the form, and its faults by row and column. The file is the form's `field`.
pub fn accepted(form: &mut Form, field: &str, name: &str, table: Table) -> Option<Table> {
    offer(form, field, name, &table, &[]);
    form.is_sound().then_some(table)
}

/// As `accepted` does, with `more` choices on each list.
pub fn offer(form: &mut Form, field: &str, name: &str, table: &Table, more: &[(&str, &str)]) {
    let (leave_out, ours) = MATCH_CHOICES.split_at(1);
    let choices = [leave_out, more, ours].concat();
    let mut columns: Vec<&Matchable> = table.matchable.iter().collect();
    columns.sort_by_key(|column| (column.cause.is_none(), column.matched.is_none()));
    columns.truncate(MOST_LISTS);
    if !table.faults.is_empty() {
        let fix = match columns.is_empty() {
            true => "Correct it and choose it again.",
            false => "Match its columns below, or correct it and choose it again.",
        };
        form.fault(field, format!("“{name}” has {}. {fix}", counted(table.faults.len(), "error")));
    }
    form.section("Match the table's columns to ours");
    for column in &columns {
        let name = field_name(&column.header);
        if form.has_field(&name) {
            continue;
        }
        let hint = format!("Its first value is “{}”.", column.first_value);
        let list =
            form.select(&name, &column.header, "Not matched", choices.iter().copied()).hint(&hint).short();
        list.holding(column.matched.as_deref().unwrap_or_default()).raw();
        if let Some(cause) = &column.cause {
            form.fault(
                &name,
                format!("Column “{}”: {cause} Say what it is, or leave it out.", column.header),
            );
        }
    }
    for fault in &table.faults {
        let is_on_a_list = |own: &&Matchable| {
            fault.column.as_ref() == Some(&own.header)
                && own.cause.as_ref().is_some_and(|own| fault.cause.starts_with(own))
        };
        if !columns.iter().any(is_on_a_list) {
            form.fault("", capitalised(&fault.to_string()));
        }
    }
}

/// For a preview: all that was not simply read as it stands.
pub fn how_it_was_read(table: &Table, transmitters: &[Transmitter], edition: &Edition) -> Vec<Block> {
    let mut blocks = what_was_read(table, "\nYour organisation's next upload is matched in the same way.");
    let screenings: Vec<_> = transmitters.iter().map(|own| screen(own, edition)).collect();
    blocks.extend(input_cautions(transmitters.iter().zip(&screenings)));
    blocks
}

/// The columns, sheets and rows that were matched or left out. `after_matches` follows the list of matches.
pub fn what_was_read(table: &Table, after_matches: &str) -> Vec<Block> {
    let label = |matched: &str| {
        MATCH_CHOICES.iter().chain(&DETAIL_CHOICES).find(|(own, _)| *own == matched).map(|(_, label)| *label)
    };
    let matched = table.matchable.iter().filter_map(|column| {
        let matched = column.matched.as_deref()?;
        let meaning = if matched == IGNORE { "left out" } else { label(matched).unwrap_or(matched) };
        Some(format!("{}: {meaning}", column.header))
    });
    let matched: Vec<String> = matched.collect();
    let mut blocks = Vec::new();
    if !matched.is_empty() {
        let text = matched.join("\n") + after_matches;
        blocks.push(Block::callout(Tone::Neutral, "Columns that are matched to ours", text));
    }
    if !table.ignored_columns.is_empty() {
        let text = format!("{}\nTo use one, go back and match it.", table.ignored_columns.join(", "));
        blocks.push(Block::callout(Tone::Caution, "Some columns were ignored", text));
    }
    if !table.ignored_sheets.is_empty() {
        blocks.push(Block::callout(
            Tone::Caution,
            "Some sheets were ignored",
            table.ignored_sheets.join(", "),
        ));
    }
    if table.receivers > 0 {
        let title = format!("Left out: {}", counted(table.receivers, "receiver"));
        blocks.push(Block::callout(Tone::Neutral, title, "MS 32 covers only transmitters."));
    }
    blocks
}

//! The cautions and advice of several transmitters. What they share is said once.

use std::collections::{BTreeSet, HashMap};

use super::Report;
use crate::engine::assessment::Outcome;
use crate::output::text::{Block, Table, Tone, assessment};

/// Each text, with the indexes of the transmitters that it is said of, in the order that they first came.
#[derive(Default)]
struct Said {
    texts: Vec<(String, Vec<usize>)>,
    places: HashMap<String, usize>,
}

impl Said {
    fn add(&mut self, text: &str, index: usize) {
        let place = *self.places.entry(text.to_owned()).or_insert(self.texts.len());
        if place == self.texts.len() {
            self.texts.push((text.to_owned(), Vec::new()));
        }
        self.texts[place].1.push(index);
    }
}

/// One kind of caution, doubt or claim.
pub(super) struct Warning {
    pub title: String,
    said: Said,
}

impl Warning {
    /// Of transmitters.
    pub fn count(&self) -> usize {
        self.said.texts.iter().flat_map(|(_, indexes)| indexes).collect::<BTreeSet<_>>().len()
    }
}

pub(super) fn warnings(report: &Report) -> Vec<Warning> {
    let mut warnings: Vec<Warning> = Vec::new();
    let mut add = |title: &str, text: &str, index: usize| {
        let place = warnings.iter().position(|known| known.title == title).unwrap_or(warnings.len());
        if place == warnings.len() {
            warnings.push(Warning { title: title.to_owned(), said: Said::default() });
        }
        warnings[place].said.add(text, index);
    };
    for (index, transmitter) in report.transmitters.iter().enumerate() {
        let finding = report.finding(index);
        if finding.screening.outcome == Outcome::InnerZone {
            let text = "A transmitter there is secondary to radio astronomy (sections 3 and 4.2).";
            add("In the inner zone, where a licence is unlikely", text, index);
        }
        for block in assessment::warnings(transmitter, finding) {
            if let Block::Callout { title, text, .. } = block {
                add(&title, &text, index);
            }
        }
        if transmitter.bandwidth.is_none() && finding.screening.outcome != Outcome::OutOfScope {
            let text = "An emission wide enough to reach another row of Table 1 can change the answer.";
            add("No bandwidth was given", text, index);
        }
    }
    warnings
}

pub(super) fn callouts(report: &Report, warnings: &[Warning]) -> Vec<Block> {
    let line = |(text, indexes): &(String, Vec<usize>)| format!("{}: {text}", report.names(indexes, "; "));
    let callout = |warning: &Warning| {
        let lines: Vec<String> = warning.said.texts.iter().map(line).collect();
        Block::callout(Tone::Caution, &warning.title, lines.join("\n"))
    };
    warnings.iter().map(callout).collect()
}

/// A line for each suggestion. Transmitters that need some come first.
pub(super) fn advice(report: &Report) -> Vec<Block> {
    let mut indexes: Vec<usize> = (0..report.transmitters.len()).collect();
    indexes.sort_by_key(|index| !report.finding(*index).needs_advice());
    let mut advised = Said::default();
    for index in indexes {
        let mut lines = Vec::new();
        for block in report.advice(index) {
            match block {
                Block::Heading(_) | Block::Subheading(_) | Block::Figure(_) => {}
                Block::List(notes) => lines.push(notes.join(" ")),
                Block::Table(table) => {
                    // It says whether these comply, or only come nearest.
                    lines.push(table.caption.clone());
                    lines.extend(table.rows.iter().map(|row| in_a_line(&table, &row.cells)));
                }
                words => lines.push(words.text().trim_end().to_owned()),
            }
        }
        if !lines.is_empty() {
            advised.add(&lines.join("\n"), index);
        }
    }
    let mut table = Table::new("", &["Transmitter", "How it could comply, or the room that it has"]).dense();
    for (lines, indexes) in advised.texts {
        table.row([report.names(&indexes, "\n"), lines]);
    }
    if table.rows.is_empty() { Vec::new() } else { vec![Block::Table(table)] }
}

/// The first cell, and then each of the others after its column's title.
fn in_a_line(table: &Table, cells: &[String]) -> String {
    let others = table.columns.iter().zip(cells).skip(1);
    let others = others.map(|(column, cell)| format!(" {}: {cell}.", column.title));
    cells.iter().take(1).cloned().chain(others).collect()
}

//! Everything that users bring, read in one way for forms, commands and the library.

mod antenna;
pub mod archives;
pub mod attachment;
mod bands;
mod coordinates;
mod decimals;
pub mod files;
mod goal;
mod kind;
pub mod layer;
mod library;
pub mod network;
mod pattern;
pub mod places;
mod profile;
pub mod register;
mod search;
mod sheet;
mod table;
pub mod terrain;
mod transmitter;
mod typical;
mod values;

use std::fmt;

use crate::common::characters::{is_hidden, visible};
pub use antenna::{Patterns, is_built_in_antenna, no_patterns};
pub use bands::band;
pub use coordinates::{latitude, longitude};
pub use goal::{furthest_move, target_margin};
pub use pattern::{LARGEST_PATTERN_BYTES, read_pattern, read_pattern_files};
pub use profile::read_profile;
pub use search::{SearchTerm, frequency_range, search_terms};
pub use sheet::{LARGEST_TABLE_BYTES, decode};
pub use table::stations::{
    FURTHEST_STATION, LARGEST_STATION_LIST_MB, MOST_STATIONS, StationFile, read_stations,
};
pub use table::{
    IGNORE, MATCH_CHOICES, Matchable, Matches, Reading, Table, check_match, licences, read_table,
};
pub use transmitter::{Purpose, parse, pasted_pair, understood};
pub use typical::{TYPICAL, Typical};
pub use values::{abn, bandwidth, check_emission, date, frequency, height, number, polarisation, power};

/// Reading stops after this many, so that a file of nothing but faults is as cheap as any other.
const MOST_FAULTS: usize = 500;

/// Something wrong in a file, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// As a spreadsheet numbers it.
    pub row: Option<usize>,
    pub column: Option<String>,
    pub cause: String,
}

impl Fault {
    fn in_file(cause: impl Into<String>) -> Self {
        Self { row: None, column: None, cause: cause.into() }
    }

    fn in_row(row: usize, cause: impl Into<String>) -> Self {
        Self { row: Some(row), column: None, cause: cause.into() }
    }

    fn too_many(row: usize) -> Self {
        Self::in_row(row, format!("reading stopped here, after {MOST_FAULTS} faults"))
    }

    fn at(row: usize, column: &str, cause: impl Into<String>) -> Self {
        Self { row: Some(row), column: Some(column.to_owned()), cause: cause.into() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.row, &self.column) {
            (Some(row), Some(column)) => write!(f, "row {row}, column {column}: {}", self.cause),
            (Some(row), None) => write!(f, "row {row}: {}", self.cause),
            _ => f.write_str(&self.cause),
        }
    }
}

/// A user's text as a message quotes it: short, and on one line.
fn quote(text: &str) -> String {
    let mut characters = text.chars().filter(|c| !is_hidden(*c));
    let mut shown: String =
        characters.by_ref().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if characters.next().is_some() {
        shown.push('…');
    }
    format!("“{shown}”")
}

/// A name with single spaces, and nothing that would move a terminal's cursor.
pub fn one_line(text: &str) -> String {
    visible(&text.replace(char::is_control, " ")).split_whitespace().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests;

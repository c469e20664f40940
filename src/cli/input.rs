//! The files that a command is given, and what is wrong with them.

use std::fmt::Display;
use std::path::Path;

use super::output;
use super::patterns::PatternFiles;
use crate::assessment::Transmitter;
use crate::intake::{self, Fault, Patterns, Purpose};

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

pub fn read(path: &Path) -> Result<Vec<u8>, BadInput> {
    std::fs::read(path)
        .map_err(|error| BadInput::because(format!("{}: cannot be read: {error}", path.display())))
}

/// All of the rows or none, so that a partial answer cannot pass for a whole one.
pub fn transmitters(path: &Path, purpose: Purpose) -> Result<Vec<Transmitter>, BadInput> {
    let files = PatternFiles::beside(path);
    let patterns: Patterns = match purpose {
        Purpose::Screening => &intake::no_patterns,
        Purpose::Assessment(_) => &|name| files.get(name),
    };
    let table = intake::read_table(&read(path)?, purpose, patterns);
    if !table.ignored_columns.is_empty() {
        let columns = table.ignored_columns.join(", ");
        output::tell("note", format!("{}: these columns were ignored: {columns}", path.display()));
    }
    if !table.faults.is_empty() {
        return Err(BadInput::in_file(path, &table.faults));
    }
    Ok(table.rows.into_iter().map(|(_, transmitter)| transmitter).collect())
}

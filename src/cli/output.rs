//! What commands print.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use anyhow::Context;
use serde::Serialize;

use crate::output::documents::results::{Record, tabulate};
use crate::output::documents::sheet;
use crate::output::text::Facts;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Csv,
}

pub fn print(bytes: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(bytes.as_ref()).and_then(|()| out.flush()) {
        // A reader such as `head` has had all that it wants.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write the output"),
    }
}

/// One line on standard error. It may quote a file, whose control characters must not reach the terminal.
pub fn tell(kind: &str, message: impl Display) {
    let message = message.to_string().replace(char::is_control, " ");
    // There is nowhere left to report a failure to.
    writeln!(std::io::stderr(), "{kind}: {message}").ok();
}

pub fn json(value: &impl Serialize) -> anyhow::Result<()> {
    print(serde_json::to_string_pretty(value)? + "\n")
}

pub fn csv(records: impl IntoIterator<Item = Record>) -> anyhow::Result<()> {
    let (titles, rows) = tabulate(records);
    print(sheet::csv(&titles, &rows)?)
}

/// Labels and values in two columns.
pub fn aligned(facts: &Facts, indent: &str) -> String {
    let width = facts.0.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    facts.0.iter().map(|(label, value)| format!("{indent}{label:width$}  {value}\n")).collect()
}

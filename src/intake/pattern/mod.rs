//! Antenna patterns, told apart by their content and never by a file's name.

mod lines;
mod msi;
mod nsma;
mod points;
mod radio_mobile;
mod splat;
mod typed;

use crate::antenna::{Band, Cut, Pattern};
use crate::units::Dbi;

use super::values::Parsed;

pub const LARGEST_PATTERN_BYTES: usize = 2 << 20;
const LONGEST_NAME: usize = 100;

/// What a file says, before it is judged as a pattern.
#[derive(Default)]
struct Reading {
    name: String,
    peak: Option<Dbi>,
    frequency: Option<Band>,
    horizontal: Option<Cut>,
    vertical: Option<Cut>,
    warnings: Vec<String>,
}

/// A pattern file or a typed table. `name` is used in errors, and for a pattern that does not name itself.
pub fn read_pattern(name: &str, bytes: &[u8]) -> Result<Pattern, String> {
    read_pattern_files(&[(name, bytes)])
}

/// One file as [`read_pattern`] takes it, or SPLAT's `.az` and `.el` in either order.
pub fn read_pattern_files(files: &[(&str, &[u8])]) -> Result<Pattern, String> {
    let blame = |name: &str, cause: String| format!("“{}” cannot be used: {cause}", one_line(name));
    let texts = files.iter().map(|(name, bytes)| lines::read(bytes).map_err(|cause| blame(name, cause)));
    let texts = texts.collect::<Parsed<Vec<_>>>()?;
    let (file, reading) = match (files, &texts[..]) {
        ([(name, _)], [only]) => (*name, read_one(only)),
        ([(name, _), _], [azimuth, elevation]) | ([_, (name, _)], [elevation, azimuth])
            if splat::is_azimuth(azimuth) && splat::is_elevation(elevation) =>
        {
            (*name, splat::read(azimuth, Some(elevation)))
        }
        _ => return Err("Give one pattern file, or a SPLAT .az file with its .el file.".into()),
    };
    let reading = reading.map_err(|cause| blame(file, cause))?;
    let horizontal = reading.horizontal.ok_or_else(|| blame(file, "it has no horizontal cut.".into()))?;
    let name = one_line(if reading.name.is_empty() { file } else { &reading.name });
    let mut pattern = Pattern::new(name, horizontal, reading.vertical);
    (pattern.peak, pattern.frequency) = (reading.peak, reading.frequency);
    pattern.warnings.extend(reading.warnings);
    Ok(pattern)
}

fn read_one(lines: &[lines::Line]) -> Parsed<Reading> {
    if nsma::is_one(lines) {
        nsma::read(lines)
    } else if msi::is_one(lines) {
        msi::read(lines)
    } else if radio_mobile::is_one(lines) {
        radio_mobile::read(lines)
    } else if splat::is_azimuth(lines) {
        splat::read(lines, None)
    } else if splat::is_elevation(lines) {
        Err("it looks like a SPLAT elevation file, which needs its .az file too.".into())
    } else {
        typed::read(lines)
    }
}

fn one_line(name: &str) -> String {
    super::one_line(name).chars().take(LONGEST_NAME).collect()
}

#[cfg(test)]
mod tests;

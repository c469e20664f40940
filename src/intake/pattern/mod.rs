//! Antenna patterns, told apart by their content.

mod lines;
mod msi;
mod nsma;
mod points;
mod radio_mobile;
mod splat;
mod stated;
mod typed;

use crate::common::characters::visible;
use crate::engine::antenna::{Band, Cut, Pattern};
use crate::engine::units::Dbi;

use super::values::Parsed;

pub const LARGEST_PATTERN_BYTES: usize = 2 << 20;
const LONGEST_NAME: usize = 100;
const ONE_OR_A_PAIR: &str = "Give one pattern file, or a SPLAT .az file with its .el file.";
const MOST_WARNINGS: usize = 10;

/// What a file says, before it is judged as a pattern.
#[derive(Default)]
struct Reading {
    name: String,
    peak: Option<Dbi>,
    bands: Vec<Band>,
    horizontal: Option<Cut>,
    vertical: Option<Cut>,
    warnings: Vec<String>,
}

impl Reading {
    fn warn(&mut self, warning: String) {
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Sets the shape aside for the one that is always safe.
    fn distrust(&mut self, cause: &str) {
        (self.horizontal, self.vertical) =
            (Cut::new([0.0, 90.0, 180.0, 270.0].map(|angle| (angle, 0.0))), None);
        self.warnings.insert(0, format!("{cause}. The peak gain is used in every direction."));
    }

    fn drop_vertical(&mut self, cause: &str) {
        self.vertical = None;
        self.warn(format!("{cause}. That cut is not used."));
    }
}

/// A pattern file or a typed table. `name` is used in errors, and for a pattern that does not name itself.
pub fn read_pattern(name: &str, bytes: &[u8]) -> Result<Pattern, String> {
    read_pattern_files(&[(name, bytes)])
}

/// One file as [`read_pattern`] takes it, or SPLAT's `.az` and `.el` in either order.
pub fn read_pattern_files(files: &[(&str, &[u8])]) -> Result<Pattern, String> {
    let blame = |name: &str, cause: String| format!("“{}” cannot be used: {cause}", one_line(name));
    if files.len() > 2 {
        return Err(ONE_OR_A_PAIR.into());
    }
    let texts = files.iter().map(|(name, bytes)| lines::read(bytes).map_err(|cause| blame(name, cause)));
    let texts = texts.collect::<Parsed<Vec<_>>>()?;
    let (file, reading) = match (files, &texts[..]) {
        ([(name, _)], [only]) => (*name, read_one(name, only)),
        ([(name, _), _], [azimuth, elevation]) | ([_, (name, _)], [elevation, azimuth])
            if splat::is_azimuth(azimuth, true) && splat::is_elevation(elevation) =>
        {
            (*name, splat::read(azimuth, Some(elevation)))
        }
        _ => return Err(ONE_OR_A_PAIR.into()),
    };
    let mut reading = reading.map_err(|cause| blame(file, cause))?;
    let frequency = reading.span_bands();
    let horizontal = reading.horizontal.ok_or_else(|| blame(file, "it has no horizontal cut.".into()))?;
    let name = one_line(if reading.name.is_empty() { file } else { &reading.name });
    let mut pattern = Pattern::new(name, horizontal, reading.vertical);
    (pattern.peak, pattern.frequency) = (reading.peak, frequency);
    pattern.warnings.extend(reading.warnings);
    Ok(pattern)
}

fn read_one(name: &str, lines: &[lines::Line]) -> Parsed<Reading> {
    if nsma::is_one(lines) {
        nsma::read(lines)
    } else if radio_mobile::is_one(lines) {
        radio_mobile::read(lines)
    } else if msi::is_one(lines) {
        msi::read(lines)
    } else if splat::is_azimuth(lines, name.to_lowercase().ends_with(".az")) {
        splat::read(lines, None)
    } else if splat::is_elevation(lines) {
        Err("it looks like a SPLAT elevation file, which needs its .az file too.".into())
    } else {
        typed::read(lines)
    }
}

fn one_line(name: &str) -> String {
    super::one_line(&visible(name)).chars().take(LONGEST_NAME).collect()
}

#[cfg(test)]
mod tests;

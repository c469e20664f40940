//! How the extract writes its values, and a tally of those that cannot be used.

use anyhow::{Context, Result};
use chrono::NaiveDate;

use super::table::Value;
use crate::engine::units::counted;
use crate::intake;
use crate::intake::archives::Member;

const LONGEST_KEY: usize = 64;

/// Counts one kind of omission, and remembers the first.
#[derive(Default)]
pub struct Omissions {
    count: usize,
    first: String,
}

impl Omissions {
    pub fn add(&mut self, first: impl FnOnce() -> String) {
        if self.count == 0 {
            self.first = first();
        }
        self.count += 1;
    }

    /// A value that a form can do without is left blank if it cannot be read.
    pub fn forgive<T>(&mut self, file: &Member, value: Result<Option<T>>) -> Option<T> {
        value.map_err(|cause| self.add(|| format!("{}, {cause}", file.name()))).ok().flatten()
    }

    pub fn note(&self, noun: &str, fate: &str) -> Option<String> {
        (self.count > 0).then(|| format!("{} {fate}. The first: {}", counted(self.count, noun), self.first))
    }
}

pub fn key(value: Value<'_>) -> Result<&[u8]> {
    (value.key().len() <= LONGEST_KEY).then_some(value.key()).ok_or_else(|| value.fault("is too long"))
}

pub fn shown(number: Option<f64>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}

/// A power with its unit, which is never guessed. None is given as 0.
pub fn level(value: Value, unit: Value) -> Result<Option<String>> {
    let (Some(number), unit) = (value.number()?, unit.text()) else { return Ok(None) };
    if number == 0.0 && !unit.to_lowercase().starts_with("db") {
        return Ok(None);
    }
    let text =
        Some(format!("{number} {unit}")).filter(|text| !unit.is_empty() && intake::power(text).is_ok());
    text.map(Some).ok_or_else(|| value.fault("has no unit that makes it a power"))
}

/// Any time of day after it is dropped.
pub fn date(value: Value) -> Result<Option<NaiveDate>> {
    let text = value.text();
    let day = text.split([' ', 'T']).next().filter(|_| text.contains(':')).unwrap_or(&text);
    (!text.is_empty())
        .then(|| intake::date(day).ok().with_context(|| value.fault("is not a date")))
        .transpose()
}

/// One such date shows that all the others would be misread.
pub fn is_month_first(value: Value) -> bool {
    value.key().contains(&b'/')
        && date(value).is_err()
        && NaiveDate::parse_and_remainder(&value.text(), "%m/%d/%Y").is_ok()
}

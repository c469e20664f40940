//! The forms in which values are stored as JSON, and their versions.
//!
//! `radio.rs` and `casework.rs` lay down every stored name and type, apart from the structs that hold them
//! today. Nothing is written that departs from its form, and a test fails as soon as a struct does.
//! `docs/operation.md` says how to change one.

/// Named fields, each with its form.
macro_rules! record {
    ($($name:ident: $form:expr),* $(,)?) => { Record(&[$((stringify!($name), $form)),*]) };
}

/// Named alternatives, each alone or with a form.
macro_rules! choice {
    (@form) => { Nothing };
    (@form $form:expr) => { $form };
    ($($name:ident $(: $form:expr)?),* $(,)?) => { Choice(&[$((stringify!($name), choice!(@form $($form)?))),*]) };
}

mod casework;
mod form;
mod radio;

use anyhow::{Result, anyhow, bail};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};

use crate::common::calendar::Moment;
use crate::workflow::{Person, Record};
use form::Form;

/// Of stored values, of backups, and of the tables: it is the number of the last migration.
pub const FORMAT: u32 = 5;

pub trait Stored: Serialize + DeserializeOwned {
    const FORM: Form;

    /// The upgrade from format 1, which had no envelope. Most values have kept their form.
    fn from_format_1(text: &str) -> serde_json::Result<Self> {
        serde_json::from_str(text)
    }
}

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: u32,
    #[serde(skip_deserializing, skip_serializing_if = "Vec::is_empty")]
    patterns: Vec<String>,
    value: T,
}

pub fn write<T: Stored>(value: &T) -> Result<String> {
    check(value)?;
    seal(value, Vec::new())
}

/// JSON has no NaN, and an entry that cannot be read back would lock its case for good.
pub fn check<T: Stored>(value: &T) -> Result<()> {
    T::FORM.check(&serde_json::to_value(value)?).map_err(|fault| anyhow!("it cannot be stored: {fault}"))
}

/// For a value that has been checked.
pub fn seal<T: Stored>(value: &T, patterns: Vec<String>) -> Result<String> {
    Ok(serde_json::to_string(&Envelope { format: FORMAT, patterns, value })?)
}

pub fn read<T: Stored>(text: &str) -> Result<T> {
    Mark::of(text).open(text)
}

/// What an envelope says of its value.
#[derive(Deserialize)]
pub struct Mark {
    pub format: u32,
    /// The checksums of the antenna patterns that it uses.
    #[serde(default)]
    pub patterns: Vec<String>,
}

impl Mark {
    pub fn of(text: &str) -> Self {
        // Most have nothing but their format before the value, which then need not be parsed twice.
        let leading = text.strip_prefix(r#"{"format":"#).and_then(|rest| rest.split_once(r#","value":"#));
        if let Some(format) = leading.and_then(|(number, _)| number.parse().ok()) {
            return Self { format, patterns: Vec::new() };
        }
        serde_json::from_str(text).unwrap_or(Self { format: 1, patterns: Vec::new() })
    }

    pub fn open<T: Stored>(&self, text: &str) -> Result<T> {
        match self.format {
            1 => Ok(T::from_format_1(text)?),
            // Each later format only added to format 2.
            2..=FORMAT => Ok(serde_json::from_str::<Envelope<T>>(text)?.value),
            other => bail!("it is in format {other}, which needs a newer version of quietzone"),
        }
    }
}

/// An entry of a case's or a licence's timeline, with what the rules made of it.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "E: Deserialize<'de>, J: Deserialize<'de>"))]
pub struct Judged<E, J> {
    at: Moment,
    by: Option<Person>,
    what: E,
    /// `None` only when read from format 1, which did not record it.
    #[serde(deserialize_with = "required")]
    judgement: Option<J>,
}

fn required<'de, D: Deserializer<'de>, T: Deserialize<'de>>(source: D) -> Result<Option<T>, D::Error> {
    T::deserialize(source).map(Some)
}

impl<E: DeserializeOwned, J> Judged<E, J> {
    pub fn new(Record { at, by, what }: Record<E>, judgement: Option<J>) -> Self {
        Self { at, by, what, judgement }
    }

    pub fn into_parts(self) -> (Record<E>, Option<J>) {
        (Record { at: self.at, by: self.by, what: self.what }, self.judgement)
    }

    fn unjudged(text: &str) -> serde_json::Result<Self> {
        Ok(Self::new(serde_json::from_str(text)?, None))
    }
}

#[cfg(test)]
mod tests;

//! The pieces that timelines are made of.

use std::fmt;
use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::{Person, Side};
use crate::common::calendar::{Moment, show_moment};

/// Something that happened, when, and who did it. The service itself is `None`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record<T> {
    pub at: Moment,
    pub by: Option<Person>,
    pub what: T,
}

impl<T> Record<T> {
    /// The same person and time, for a part of what they did.
    pub fn of<U>(&self, what: U) -> Record<U> {
        Record { at: self.at, by: self.by.clone(), what }
    }

    pub fn side(&self) -> Option<Side> {
        self.by.as_ref()?.role.side()
    }

    /// What shows that the applicant asked for it, if staff did it for them.
    pub fn evidence(&self) -> &[StoredFile] {
        self.by.as_ref().map_or(&[], Person::evidence)
    }

    /// "Demo officer (ACMA officer), 18 December 2026, 11:50 AWST"
    pub fn signature(&self) -> String {
        match &self.by {
            Some(person) => format!("{person}, {}", show_moment(self.at)),
            None => show_moment(self.at),
        }
    }
}

/// What someone wrote. It is never blank.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Text(String);

impl Text {
    pub fn new(typed: &str) -> Option<Self> {
        let lines = typed.replace("\r\n", "\n").replace('\r', "\n");
        let text: String = lines.chars().filter(|c| !c.is_control() || matches!(c, '\n' | '\t')).collect();
        Some(text.trim()).filter(|text| !text.is_empty()).map(|text| Self(text.to_owned()))
    }

    /// On one line, whatever was typed.
    pub fn line(typed: &str) -> Option<Self> {
        Self::new(&typed.split_whitespace().collect::<Vec<_>>().join(" "))
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredFile {
    pub name: String,
    pub media_type: String,
    pub size: usize,
    /// SHA-256, which is also where the file is kept.
    pub checksum: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Message {
    pub text: Text,
    pub files: Vec<StoredFile>,
}

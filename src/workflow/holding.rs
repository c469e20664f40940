//! What a licence holds. A case starts from it, and its decision replaces it.

use std::fmt;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{Proposed, StoredFile, Terms, Text};
use crate::engine::rules::Edition;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grant {
    pub number: String,
    pub starts: NaiveDate,
    /// The last day on which it holds.
    pub expires: NaiveDate,
    pub conditions: Option<Text>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct LicenceId(pub i64);

impl fmt::Display for LicenceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What a licence holds at one time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Held {
    pub grant: Grant,
    pub transmitters: Vec<Proposed>,
    /// The edition that it was granted under. A later one never counts against its renewal.
    pub edition: Edition,
    pub agreement: Option<Terms>,
    /// The transmitters have since been varied to something that the agreement was not made for.
    #[serde(default)]
    pub outgrew_agreement: bool,
}

impl Held {
    pub fn signed_copy(&self) -> &[StoredFile] {
        self.agreement.as_ref().map_or(&[], |terms| &terms.signed_copy)
    }

    pub fn transmitter(&self, key: u32) -> Option<&Proposed> {
        self.transmitters.iter().find(|proposed| proposed.key == key)
    }
}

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
    /// Those that a renewal left behind. No later case starts from them.
    #[serde(default)]
    pub lapsing: Vec<Lapsing>,
}

/// A transmitter that was not renewed, and stays licensed to the end of the term that it had.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lapsing {
    pub proposed: Proposed,
    pub until: NaiveDate,
}

impl Held {
    pub fn signed_copy(&self) -> &[StoredFile] {
        self.agreement.as_ref().map_or(&[], |terms| &terms.signed_copy)
    }

    /// Makes the change from `old` to `new` in the term and the agreement, wherever nothing later has overtaken it.
    pub fn follow(&mut self, old: &Held, new: &Held) {
        fn follow<T: PartialEq + Clone>(now: &mut T, old: &T, new: &T) {
            if now == old {
                *now = new.clone();
            }
        }
        follow(&mut self.grant.number, &old.grant.number, &new.grant.number);
        follow(&mut self.grant.starts, &old.grant.starts, &new.grant.starts);
        follow(&mut self.grant.expires, &old.grant.expires, &new.grant.expires);
        follow(&mut self.grant.conditions, &old.grant.conditions, &new.grant.conditions);
        follow(&mut self.agreement, &old.agreement, &new.agreement);
    }

    pub fn transmitter(&self, key: u32) -> Option<&Proposed> {
        self.transmitters.iter().find(|proposed| proposed.key == key)
    }
}

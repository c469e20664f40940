//! What both cases and licences hold: transmitters, and the terms agreed for them.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{Refusal, StoredFile, Text, ensure_valid};
use crate::engine::assessment::{Entry, Transmitter};

/// A transmitter as it was typed and as it was understood.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proposed {
    /// Follows one transmitter through revisions, licences and renewals.
    pub key: u32,
    pub entry: Entry,
    pub transmitter: Transmitter,
}

/// An agreement's content (sections 4 and 4.6).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    pub solution: Text,
    pub conditions: Option<Text>,
    /// On radio astronomy.
    pub impact: Text,
    pub starts: NaiveDate,
    /// The last day on which it holds.
    pub ends: Option<NaiveDate>,
    pub renegotiate_at_renewal: bool,
    pub operational_terms: Option<Text>,
    /// The advance notice that each use needs (section 4.5).
    pub notice_hours: Option<u32>,
    pub signed_copy: Vec<StoredFile>,
}

impl Terms {
    pub fn ends_before(&self, date: NaiveDate) -> bool {
        self.ends.is_some_and(|ends| ends < date)
    }

    pub(super) fn check(&self) -> Result<(), Refusal> {
        ensure_valid(!self.ends_before(self.starts), "ends", "The agreement cannot end before it starts.")
    }
}

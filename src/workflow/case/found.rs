//! What a search for advice found in a case: the engine's suggestions, and frequencies in use nearby.

use serde::{Deserialize, Serialize};

use crate::engine::assessment::{Searched, Verdict};
use crate::engine::units::{Margin, Megahertz};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Found {
    pub searched: Searched,
    pub in_use: Vec<InUse>,
}

/// A frequency that is licensed or agreed nearby, and this transmitter's result on it.
/// It has no site or holder, since those may be of a private case.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InUse {
    pub frequency: Megahertz,
    pub verdict: Verdict,
    pub centre_margin: Margin,
    pub area_margin: Margin,
    /// From ACMA's register, which must be credited.
    pub registered: bool,
}

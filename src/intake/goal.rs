//! The figures that advice is asked to work within.

use super::values::{self, Parsed};
use crate::engine::assessment::{Goal, SITE_REACH};
use crate::engine::units::{Decibels, Kilometres};

pub fn target_margin(text: &str) -> Parsed<Decibels> {
    let margin = values::number(text, &["dB"])?;
    match (0.0..=Goal::LARGEST_MARGIN.0).contains(&margin) {
        true => Ok(Decibels(margin)),
        false => Err(format!("The margin must be from 0 to {}.", Goal::LARGEST_MARGIN)),
    }
}

/// In kilometres, unless it says metres.
pub fn furthest_move(text: &str) -> Parsed<Kilometres> {
    let distance = values::number(text, &["km"])
        .or_else(|cause| values::number(text, &["m"]).map(|metres| metres / 1000.0).map_err(|_| cause))?;
    match (0.0..=SITE_REACH.0).contains(&distance) {
        true => Ok(Kilometres(distance)),
        false => Err(format!("The move must be from 0 to {SITE_REACH}. For metres, add m.")),
    }
}

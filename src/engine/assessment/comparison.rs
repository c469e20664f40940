//! Whether a transmitter's potential to interfere has increased since it was licensed (section 4.7).

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Transmitter;
use super::area::{Area, Cache};
use super::levels::Source;
use crate::engine::rules::{Edition, Row};
use crate::engine::terrain::Terrain;
use crate::engine::units::Decibels;

/// A level that moves by no more than this has not changed.
pub const TOLERANCE_DB: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    None,
    Added,
    OutsideChannel,
    /// No fine terrain covers it, or a parameter is missing.
    NotComputable,
    /// How much the level rises at the centre, and at the cell where it rises most.
    Levels {
        centre: Decibels,
        area: Decibels,
    },
}

impl Change {
    pub fn is_increase(self) -> bool {
        match self {
            Self::None => false,
            Self::Levels { centre, area } => !(centre.0 <= TOLERANCE_DB && area.0 <= TOLERANCE_DB),
            Self::Added | Self::OutsideChannel | Self::NotComputable => true,
        }
    }
}

pub fn compare(
    old: Option<&Transmitter>,
    new: &Transmitter,
    edition: &Edition,
    terrain: Option<&Terrain>,
) -> Change {
    let Some(old) = old else { return Change::Added };
    if old.is_like(new) {
        return Change::None;
    }
    let ((old_low, old_high), (low, high)) = (old.channel(), new.channel());
    if low < old_low || high > old_high {
        return Change::OutsideChannel;
    }
    // The sums cannot show what these would do.
    let same_kind = kind(old) == kind(new);
    let terrain = terrain.filter(|terrain| same_kind && terrain.description().is_fine_enough());
    terrain.and_then(|terrain| levels(old, new, edition, terrain)).unwrap_or(Change::NotComputable)
}

/// Every field is named, so that a new one must be placed: in the sums, or here.
fn kind(transmitter: &Transmitter) -> impl PartialEq {
    let Transmitter {
        service,
        conforms,
        uniform_emission,
        position: _,
        frequency: _,
        bandwidth: _,
        equipment: _,
        name: _,
        site: _,
        far_end: _,
        unit_assumed: _,
        input_cautions: _,
    } = transmitter;
    (service, conforms, uniform_emission)
}

fn levels(old: &Transmitter, new: &Transmitter, edition: &Edition, terrain: &Terrain) -> Option<Change> {
    // Both are measured against one row, so a fall in margin is a rise in level.
    let row: Row = edition.row(old.frequency).or(edition.rows.first().copied())?;
    let (old, new) = (Source::new(old, edition, row)?, Source::new(new, edition, row)?);
    if !(old.is_clear_of_area() && new.is_clear_of_area()) {
        return None;
    }
    let centre = new.centre_test(terrain).ok()?.0.level.0 - old.centre_test(terrain).ok()?.0.level.0;
    let cache = Cache::default();
    let (before, after) = (Area::new(&old, terrain, &cache), Area::new(&new, terrain, &cache));
    let rises =
        (0..before.cells()).into_par_iter().map(|cell| Some(before.margin(cell)?.0 - after.margin(cell)?.0));
    let area = rises.try_reduce(|| f64::NEG_INFINITY, |a, b| Some(a.max(b)))?;
    area.is_finite().then_some(Change::Levels { centre: Decibels(centre), area: Decibels(area) })
}

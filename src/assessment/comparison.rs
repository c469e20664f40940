//! Whether a transmitter's potential to interfere has increased since it was licensed (section 4.7).

use serde::{Deserialize, Serialize};

use super::area::{self, Cell};
use super::levels::Source;
use super::{Progress, TOO_CLOSE_KM, Transmitter};
use crate::rules::{Edition, Row};
use crate::terrain::Terrain;
use crate::units::Decibels;

const TOLERANCE_DB: f64 = 0.05;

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
    if *old == (Transmitter { name: old.name.clone(), unit_assumed: old.unit_assumed, ..new.clone() }) {
        return Change::None;
    }
    let ((old_low, old_high), (low, high)) = (old.channel(), new.channel());
    if low < old_low || high > old_high {
        return Change::OutsideChannel;
    }
    // The sums cannot show what these would do.
    let same_kind = (old.service, old.conforms, old.uniform_emission)
        == (new.service, new.conforms, new.uniform_emission);
    let terrain = terrain.filter(|terrain| same_kind && terrain.description().is_fine_enough());
    terrain.and_then(|terrain| levels(old, new, edition, terrain)).unwrap_or(Change::NotComputable)
}

fn levels(old: &Transmitter, new: &Transmitter, edition: &Edition, terrain: &Terrain) -> Option<Change> {
    // Both are measured against one row, so a fall in margin is a rise in level.
    let row: Row = edition.row(old.frequency).or(edition.rows.first().copied())?;
    let (old, new) = (Source::new(old, edition, row)?, Source::new(new, edition, row)?);
    if old.to_centre.length.0.min(new.to_centre.length.0) <= edition.area_radius.0 + TOO_CLOSE_KM {
        return None;
    }
    let centre = new.centre_test(terrain).ok()?.0.level.0 - old.centre_test(terrain).ok()?.0.level.0;
    let cells = |source: &Source| area::cells(source, terrain, &Progress::default()).1;
    let mut area = f64::NEG_INFINITY;
    for pair in cells(&old).into_iter().zip(cells(&new)) {
        match pair {
            (Cell::Margin(before), Cell::Margin(after)) => area = area.max(before.0 - after.0),
            (Cell::Outside, _) => {}
            _ => return None,
        }
    }
    area.is_finite().then_some(Change::Levels { centre: Decibels(centre), area: Decibels(area) })
}

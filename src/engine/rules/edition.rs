use std::fmt;

use anyhow::ensure;
use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::engine::geo::{Bounds, Position};
use crate::engine::units::{Dbm, DbmPerHz, Decibels, Degrees, Kilometres, Margin, Megahertz, Metres, plain};

/// Terrain is kept this far beyond the largest radius, for services that are assessed outside it.
pub const TERRAIN_FRINGE_KM: f64 = 40.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edition {
    pub name: String,
    pub effective: NaiveDate,
    pub centre: Position,
    #[serde(rename = "area_radius_km")]
    pub area_radius: Kilometres,
    #[serde(rename = "inner_radius_km")]
    pub inner_radius: Kilometres,
    #[serde(rename = "outer_radius_km")]
    pub outer_radius: Kilometres,
    #[serde(rename = "level_offset_db")]
    pub level_offset: Decibels,
    #[serde(rename = "clear_path_loss_db")]
    pub clear_path_loss: Decibels,
    pub split_mhz: Megahertz,
    pub low_receiver_height_m: Metres,
    pub high_receiver_height_m: Metres,
    pub low_smooth_earth_adjustment_db: Decibels,
    pub high_smooth_earth_adjustment_db: Decibels,
    pub rows: Vec<Row>,
}

/// One row of Table 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Row {
    #[serde(rename = "lower_mhz")]
    pub lower: Megahertz,
    #[serde(rename = "upper_mhz")]
    pub upper: Megahertz,
    #[serde(rename = "radius_km")]
    pub radius: Kilometres,
    #[serde(rename = "centre_dbm_hz")]
    pub centre_threshold: DbmPerHz,
    #[serde(rename = "area_dbm")]
    pub area_threshold: Dbm,
}

impl Row {
    pub fn centre_margin(&self, level: DbmPerHz) -> Margin {
        Margin(self.centre_threshold.0 - level.0)
    }

    pub fn area_margin(&self, level: Dbm) -> Margin {
        Margin(self.area_threshold.0 - level.0)
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}–{}", plain(self.lower.0), self.upper)
    }
}

impl Edition {
    pub fn parse(text: &str) -> anyhow::Result<Self> {
        let edition: Self = toml::from_str(text)?;
        edition.check()?;
        Ok(edition)
    }

    fn check(&self) -> anyhow::Result<()> {
        ensure!(!self.name.trim().is_empty(), "it needs a name");
        ensure!(Bounds::AUSTRALIA.holds(self.centre), "the centre must be in Australia");
        let radii = [1.0, self.area_radius.0, self.inner_radius.0, self.outer_radius.0, 1000.0];
        ensure!(radii.is_sorted(), "the area, inner and outer radii must rise, between 1 and 1000 km");
        let terms = [
            self.level_offset,
            self.clear_path_loss,
            self.low_smooth_earth_adjustment_db,
            self.high_smooth_earth_adjustment_db,
        ];
        ensure!(
            terms.iter().all(|term| (0.0..=100.0).contains(&term.0)),
            "each dB term must be from 0 to 100"
        );
        let positive = [self.split_mhz.0, self.low_receiver_height_m.0, self.high_receiver_height_m.0];
        ensure!(
            positive.iter().all(|value| value.is_finite() && *value > 0.0),
            "the split frequency and receiver heights must be above 0"
        );
        ensure!(!self.rows.is_empty(), "Table 1 has no rows");
        for row in &self.rows {
            ensure!([0.001, row.lower.0, row.upper.0, 3e6].is_sorted(), "the limits of row {row} must rise");
            ensure!(
                (self.inner_radius.0..=1000.0).contains(&row.radius.0),
                "the radius of row {row} must be from the inner radius to 1000 km"
            );
            ensure!(
                [row.centre_threshold.0, row.area_threshold.0]
                    .iter()
                    .all(|limit| (-400.0..0.0).contains(limit)),
                "the thresholds of row {row} must be negative"
            );
        }
        for pair in self.rows.windows(2) {
            ensure!(pair[0].upper == pair[1].lower, "row {} must start where row {} ends", pair[1], pair[0]);
        }
        Ok(())
    }

    pub fn row(&self, frequency: Megahertz) -> Option<Row> {
        self.rows.iter().copied().find(|row| row.lower < frequency && frequency <= row.upper)
    }

    /// Of the rows that a band reaches or touches, the one with the largest radius, and then the lowest threshold.
    pub fn strictest_row(&self, low: Megahertz, high: Megahertz) -> Option<Row> {
        let reached = self.rows.iter().copied().filter(|row| row.lower <= high && low <= row.upper);
        reached.max_by(|a, b| {
            a.radius.0.total_cmp(&b.radius.0).then(b.centre_threshold.0.total_cmp(&a.centre_threshold.0))
        })
    }

    /// "70–25250 MHz"
    pub fn frequency_range(&self) -> String {
        match (self.rows.first(), self.rows.last()) {
            (Some(first), Some(last)) => Row { upper: last.upper, ..*first }.to_string(),
            _ => String::new(),
        }
    }

    pub fn receiver_height(&self, frequency: Megahertz) -> Metres {
        if frequency >= self.split_mhz { self.high_receiver_height_m } else { self.low_receiver_height_m }
    }

    /// The Annex gives both adjustments at exactly 300 MHz; the larger is the cautious one.
    pub fn smooth_earth_adjustment(&self, frequency: Megahertz) -> Decibels {
        if frequency <= self.split_mhz {
            self.low_smooth_earth_adjustment_db
        } else {
            self.high_smooth_earth_adjustment_db
        }
    }

    /// How far either side of the centre's bearing the area reaches, seen from `distance`.
    pub fn area_half_angle(&self, distance: Kilometres) -> Degrees {
        let inside = distance <= self.area_radius;
        Degrees(if inside { 180.0 } else { (self.area_radius.0 / distance.0).asin().to_degrees() })
    }

    pub fn largest_radius(&self) -> Kilometres {
        Kilometres(self.rows.iter().map(|row| row.radius.0).fold(self.outer_radius.0, f64::max))
    }

    /// How far from the centre terrain and registered transmitters are worth keeping.
    pub fn reach(&self) -> Kilometres {
        Kilometres(self.largest_radius().0 + TERRAIN_FRINGE_KM)
    }

    pub fn terrain_window(&self) -> Bounds {
        Bounds::around(self.centre, self.reach())
    }

    pub fn zone_bounds(&self) -> Bounds {
        Bounds::around(self.centre, self.largest_radius())
    }
}

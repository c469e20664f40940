//! The Annex's two tests with path losses from another propagation method.

use serde::{Deserialize, Serialize};

use super::levels::Source;
use super::{Outcome, Transmitter, Verdict, screen};
use crate::engine::antenna::signed;
use crate::engine::rules::Edition;
use crate::engine::units::{Dbi, Dbm, DbmPerHz, Decibels, Degrees, Kilometres, Margin};

/// Bearings tried on each side of the centre's: under 0.01° apart, which is finer than any main beam.
const BEARINGS: i32 = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClaimedLosses {
    pub centre: Decibels,
    /// The least to any point of the area.
    pub area: Decibels,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClaimedLevels {
    pub losses: ClaimedLosses,
    pub centre_level: DbmPerHz,
    pub centre_margin: Margin,
    /// The highest towards any part of the area, since the claim does not say where its point lies.
    pub area_gain: Dbi,
    pub area_level: Dbm,
    pub area_margin: Margin,
    pub verdict: Verdict,
}

impl ClaimedLosses {
    /// Refuses losses that no path could have.
    pub fn apply(self, transmitter: &Transmitter, edition: &Edition) -> Result<ClaimedLevels, String> {
        let screening = screen(transmitter, edition);
        let source = screening.row.and_then(|row| Source::new(transmitter, edition, row));
        let source = source.ok_or("The transmitter's power, antenna height or gain is not given.")?;
        let nearest = Kilometres((screening.distance.0 - edition.area_radius.0).max(0.001));
        // A perfect ground reflection can give back 6 dB.
        let least = Decibels(source.link.free_space_loss(nearest).0 - 6.0);
        if self.area < least || self.centre.0 > 500.0 {
            return Err(format!("A path loss here must be from {least:.0} to 500 dB."));
        }
        if self.area > self.centre {
            return Err(
                "The centre is in the area, so the area's least loss cannot be above the centre's.".into()
            );
        }
        let half_angle = edition.area_half_angle(screening.distance).0;
        let bearing = |step: i32| screening.azimuth.0 + half_angle * f64::from(step) / f64::from(BEARINGS);
        let corners = source
            .equipment
            .antenna
            .corners()
            .into_iter()
            .flat_map(|corner| [corner - 1e-9, corner, corner + 1e-9]);
        let facing = corners.filter(|corner| signed(corner - screening.azimuth.0).abs() <= half_angle);
        let gains =
            (-BEARINGS..=BEARINGS).map(bearing).chain(facing).map(|bearing| source.gain(Degrees(bearing)).0);
        let area_gain = Dbi(gains.fold(f64::NEG_INFINITY, f64::max));

        let centre_level = source.centre_level(self.centre);
        let area_level = source.received(area_gain, self.area);
        let centre_margin = source.row.centre_margin(centre_level);
        let area_margin = source.row.area_margin(area_level);
        let verdict = match screening.outcome {
            Outcome::InnerZone => Verdict::Indicative,
            _ => Verdict::of(centre_margin, area_margin),
        };
        Ok(ClaimedLevels {
            losses: self,
            centre_level,
            centre_margin,
            area_gain,
            area_level,
            area_margin,
            verdict,
        })
    }
}

//! An antenna's gain towards the horizon on any bearing.

mod cut;
mod envelope;
mod pattern;
mod sharing;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use cut::{Cut, signed};
pub use envelope::Envelope;
pub use pattern::{
    BEAM_EDGE_DB, Band, CREDIT_WINDOW, FURTHEST_FREQUENCY_RATIO, Losses, MOST_CREDIT, Pattern,
};
pub use sharing::sharing_patterns;

use crate::engine::units::{Dbi, Decibels, Degrees, Megahertz, plain};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Antenna {
    pub peak: Dbi,
    pub shape: Shape,
    pub notches: Vec<Notch>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    /// The peak gain in every direction, which is always safe.
    Omni,
    Envelope {
        envelope: Envelope,
        azimuth: Degrees,
        elevation: Degrees,
    },
    Pattern {
        #[serde(with = "sharing")]
        pattern: Pattern,
        /// The bearing of the pattern's 0°.
        azimuth: Degrees,
        /// Mechanical, and positive downwards. It bears only on the credit.
        tilt: Degrees,
        /// The applicant asks for the vertical cut's loss at the horizon.
        vertical_credit: bool,
    },
}

impl Shape {
    pub fn azimuth(&self) -> Option<Degrees> {
        match self {
            Self::Omni => None,
            Self::Envelope { azimuth, .. } | Self::Pattern { azimuth, .. } => Some(*azimuth),
        }
    }
}

/// A sector of true bearings, clockwise from `from` to `to`, with an extra loss that the applicant claims.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Notch {
    pub from: Degrees,
    pub to: Degrees,
    pub loss: Decibels,
}

impl Notch {
    fn covers(&self, bearing: Degrees) -> bool {
        (bearing.0 - self.from.0).rem_euclid(360.0) <= (self.to.0 - self.from.0).rem_euclid(360.0)
    }
}

impl fmt::Display for Notch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} from {}° to {}", self.loss, plain(self.from.0), self.to)
    }
}

impl Antenna {
    pub fn gain(&self, frequency: Megahertz, bearing: Degrees) -> Dbi {
        let shaped = match &self.shape {
            Shape::Omni => self.peak,
            Shape::Envelope { envelope, azimuth, elevation } => {
                envelope.gain(self.peak, frequency, off_axis(*azimuth, *elevation, bearing))
            }
            Shape::Pattern { .. } => {
                let Losses { horizontal, credit } = self.pattern_losses(frequency, bearing);
                Dbi(self.peak.0 - horizontal.0 - credit.0)
            }
        };
        Dbi(shaped.0 - self.notch_loss(bearing).0)
    }

    /// Nothing, unless the shape is a pattern.
    pub fn pattern_losses(&self, frequency: Megahertz, bearing: Degrees) -> Losses {
        let Shape::Pattern { pattern, azimuth, tilt, vertical_credit } = &self.shape else {
            return Losses::default();
        };
        pattern.losses(frequency, Degrees(bearing.0 - azimuth.0), vertical_credit.then_some(*tilt))
    }

    /// Whether the vertical credit is both asked for and allowed.
    pub fn takes_credit(&self, frequency: Megahertz) -> bool {
        matches!(
            &self.shape,
            Shape::Pattern { pattern, vertical_credit: true, .. } if pattern.earns_credit() && pattern.suits(frequency)
        )
    }

    /// The pattern's own warnings, and those about this use of it.
    pub fn warnings(&self, frequency: Megahertz) -> Vec<String> {
        let Shape::Pattern { pattern, vertical_credit, .. } = &self.shape else { return Vec::new() };
        let off_band = pattern.frequency.filter(|_| !pattern.suits(frequency)).map(|measured| {
            format!(
                "It was measured at {measured}, too far from {frequency} to rely on, so the peak gain is used in \
                 every direction. Give a pattern for this band."
            )
        });
        let no_cut = (*vertical_credit && pattern.vertical.is_none())
            .then(|| "The vertical credit is asked for, but there is no vertical cut to earn it.".to_owned());
        off_band.into_iter().chain(pattern.warnings.iter().cloned()).chain(no_cut).collect()
    }

    /// The bearings at which the gain turns or jumps, however close together they are.
    pub fn corners(&self) -> Vec<f64> {
        let mut corners: Vec<f64> =
            self.notches.iter().flat_map(|notch| [notch.from.0, notch.to.0]).collect();
        if let Shape::Pattern { pattern, azimuth, .. } = &self.shape {
            corners.extend(pattern.horizontal.points().iter().map(|(angle, _)| azimuth.0 + angle));
        }
        corners
    }

    /// Where notches overlap, only the deepest counts.
    pub fn notch_loss(&self, bearing: Degrees) -> Decibels {
        let covering = self.notches.iter().filter(|notch| notch.covers(bearing));
        Decibels(covering.map(|notch| notch.loss.0).fold(0.0, f64::max))
    }
}

/// The angle between the main beam and the horizon on `bearing`.
pub fn off_axis(azimuth: Degrees, elevation: Degrees, bearing: Degrees) -> Degrees {
    let cosine = elevation.0.to_radians().cos() * (bearing.0 - azimuth.0).to_radians().cos();
    Degrees(cosine.clamp(-1.0, 1.0).acos().to_degrees())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dish(envelope: Envelope, peak: f64, elevation: f64) -> Antenna {
        let shape = Shape::Envelope { envelope, azimuth: Degrees(350.0), elevation: Degrees(elevation) };
        Antenna { peak: Dbi(peak), shape, notches: vec![] }
    }

    #[track_caller]
    fn assert_gain(antenna: &Antenna, frequency: f64, off: f64, expected: f64) {
        for bearing in [350.0 + off, 350.0 - off] {
            let gain = antenna.gain(Megahertz(frequency), Degrees(bearing.rem_euclid(360.0)));
            assert!((gain.0 - expected).abs() < 0.001, "{gain} at {off}°");
        }
    }

    #[test]
    fn f699_follows_each_of_its_three_forms() {
        // 27.7 dBi gives r = 10, and 53.7206 dBi gives r = 200.
        let small = dish(Envelope::F699, 27.7, 0.0);
        for (off, gain) in [(0.0, 27.7), (2.0, 26.7), (8.0, 17.0), (20.0, 9.474), (90.0, 0.0)] {
            assert_gain(&small, 7500.0, off, gain);
        }
        for (off, gain) in [(60.0, -2.454), (100.0, -7.0)] {
            assert_gain(&small, 900.0, off, gain);
        }
        let large = dish(Envelope::F699, 53.7206, 0.0);
        for (off, gain) in [(0.5, 36.515), (10.0, 7.0), (180.0, -10.0)] {
            assert_gain(&large, 18000.0, off, gain);
        }
    }

    #[test]
    fn s465_uses_the_angle_off_the_raised_beam() {
        assert_gain(&dish(Envelope::S465, 46.0, 0.0), 14000.0, 1.0, 46.0);
        assert_gain(&dish(Envelope::S465, 46.0, 10.0), 14000.0, 0.0, 7.0);
        assert_gain(&dish(Envelope::S465, 46.0, 50.0), 14000.0, 0.0, -10.0);
    }

    #[test]
    fn no_gain_exceeds_the_peak() {
        for (envelope, peak, frequency) in
            [(Envelope::F699, 3.8, 150.0), (Envelope::F699, 14.1, 1000.0), (Envelope::S465, 25.0, 2000.0)]
        {
            assert_eq!(envelope.check(Dbi(peak), Megahertz(frequency)), Ok(()));
            let antenna = dish(envelope, peak, 0.0);
            assert!((0..360).all(|b| antenna.gain(Megahertz(frequency), Degrees(b.into())).0 <= peak));
        }
    }

    #[test]
    fn an_envelope_outside_its_range_is_refused() {
        for (envelope, peak, frequency) in [
            (Envelope::F699, 10.0, 99.0),
            (Envelope::F699, 3.6, 400.0),
            (Envelope::F699, 14.0, 1000.0),
            (Envelope::S465, 40.0, 1999.0),
            (Envelope::S465, 24.9, 14000.0),
        ] {
            assert!(envelope.check(Dbi(peak), Megahertz(frequency)).unwrap_err().contains("omni"));
        }
    }

    #[test]
    fn a_notch_may_cross_north_and_overlaps_do_not_add() {
        let notch = |from, to, loss| Notch { from: Degrees(from), to: Degrees(to), loss: Decibels(loss) };
        let notches = vec![notch(340.0, 20.0, 15.0), notch(10.0, 30.0, 6.0)];
        let antenna = Antenna { peak: Dbi(5.0), shape: Shape::Omni, notches };
        let gains =
            [339.9, 340.0, 0.0, 15.0, 25.0, 180.0].map(|b| antenna.gain(Megahertz(450.0), Degrees(b)).0);
        assert_eq!(gains, [5.0, -10.0, -10.0, -10.0, -1.0, 5.0]);
    }
}

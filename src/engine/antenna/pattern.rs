//! A measured pattern, and the losses that it earns towards the horizon.

use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::cut::{Cut, signed};
use crate::engine::units::{Dbi, Decibels, Degrees, Megahertz, plain};

/// The credit is the least loss within this angle of the horizon.
pub const CREDIT_WINDOW: Degrees = Degrees(2.0);
pub const MOST_CREDIT: Decibels = Decibels(20.0);
const FURTHEST_VERTICAL_PEAK: f64 = 30.0;
/// A direction with more loss than this is outside the main beam.
pub const BEAM_EDGE_DB: f64 = 3.0;
/// The nulls move with frequency, so a pattern says little beyond this ratio to its own.
pub const FURTHEST_FREQUENCY_RATIO: f64 = 1.25;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pattern {
    pub name: String,
    /// What a reviewer should know of how it was read.
    pub warnings: Vec<String>,
    /// As its file states it.
    pub peak: Option<Dbi>,
    /// Where it was measured, as its file states it.
    pub frequency: Option<Band>,
    /// Clockwise from the azimuth.
    pub horizontal: Cut,
    /// Downwards from the horizon in front, so 90° is straight down.
    pub vertical: Option<Cut>,
    /// False when there is no vertical cut, or it is not believed.
    earns_credit: bool,
}

/// One frequency, or a range of them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Band {
    pub low: Megahertz,
    pub high: Megahertz,
}

impl Band {
    pub fn spanning(frequencies: &[Megahertz]) -> Option<Self> {
        let end = |pick| frequencies.iter().map(|frequency| frequency.0).reduce(pick).map(Megahertz);
        Some(Self { low: end(f64::min as fn(f64, f64) -> f64)?, high: end(f64::max)? })
    }
}

impl fmt::Display for Band {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.low != self.high {
            write!(f, "{} to ", plain(self.low.0))?;
        }
        write!(f, "{}", self.high)
    }
}

/// How far a pattern is below its peak on one bearing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Losses {
    pub horizontal: Decibels,
    pub credit: Decibels,
}

impl Pattern {
    /// With a warning for anything odd in the cuts.
    pub fn new(name: String, horizontal: Cut, vertical: Option<Cut>) -> Self {
        let doubt = vertical.as_ref().and_then(vertical_doubt);
        let earns_credit = vertical.is_some() && doubt.is_none();
        let warnings = squint(&horizontal).into_iter().chain(doubt).collect();
        Self { name, warnings, peak: None, frequency: None, horizontal, vertical, earns_credit }
    }

    pub fn earns_credit(&self) -> bool {
        self.earns_credit
    }

    /// Whether it was measured near enough to `frequency` to be relied on. One that does not say is.
    pub fn suits(&self, frequency: Megahertz) -> bool {
        self.frequency.is_none_or(|Band { low, high }| {
            (low.0 / FURTHEST_FREQUENCY_RATIO..=high.0 * FURTHEST_FREQUENCY_RATIO).contains(&frequency.0)
        })
    }

    /// `turn` is the bearing less the azimuth. `credit_tilt` is the downtilt, if the credit is asked for.
    pub fn losses(&self, frequency: Megahertz, turn: Degrees, credit_tilt: Option<Degrees>) -> Losses {
        if !self.suits(frequency) {
            return Losses::default();
        }
        let credit = match (&self.vertical, credit_tilt) {
            (Some(cut), Some(tilt)) if self.earns_credit && signed(turn.0).abs() < 90.0 => {
                // Tilting the beam down puts the horizon above it.
                let horizon = -tilt.0 * turn.0.to_radians().cos();
                cut.least_loss(horizon - CREDIT_WINDOW.0, horizon + CREDIT_WINDOW.0).min(MOST_CREDIT.0)
            }
            _ => 0.0,
        };
        Losses { horizontal: Decibels(self.horizontal.loss(turn.0)), credit: Decibels(credit) }
    }

    /// Tells apart two patterns of one name. It covers the cuts, so it is the same in any format.
    pub fn checksum(&self) -> String {
        let mut hash = Sha256::new();
        for cut in [&self.horizontal].into_iter().chain(&self.vertical) {
            hash.update((cut.points().len() as u64).to_be_bytes());
            for (angle, loss) in cut.points() {
                hash.update([angle.to_be_bytes(), loss.to_be_bytes()].as_flattened());
            }
        }
        hex::encode(&hash.finalize()[..4])
    }
}

fn squint(horizontal: &Cut) -> Option<String> {
    let ahead = Decibels(horizontal.loss(0.0));
    (ahead.0 > BEAM_EDGE_DB).then(|| {
        format!(
            "The horizontal cut peaks at {}, and is {ahead:.2} down at 0°. It has not been rotated, so the azimuth \
             must be the bearing of its 0°, not of its beam.",
            Degrees(horizontal.peak_angle().rem_euclid(360.0))
        )
    })
}

fn vertical_doubt(vertical: &Cut) -> Option<String> {
    let from_horizon = |angle: f64| signed(angle).abs().min(180.0 - signed(angle).abs());
    let peaks = vertical.points().iter().filter(|(_, loss)| *loss == 0.0);
    let nearest = peaks.map(|(angle, _)| from_horizon(*angle)).fold(90.0, f64::min);
    let mut ahead =
        vertical.points().iter().filter(|(angle, _)| signed(*angle).abs() <= FURTHEST_VERTICAL_PEAK);
    let fault = if nearest > FURTHEST_VERTICAL_PEAK {
        format!("peaks {} from the horizon, so its angles may start from somewhere else", Degrees(nearest))
    } else if ahead.all(|(_, loss)| *loss > BEAM_EDGE_DB) {
        "peaks behind the antenna, so its loss in front is already in the horizontal cut".to_owned()
    } else {
        return None;
    };
    Some(format!("The vertical cut {fault}. It earns no credit."))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::engine::antenna::{Antenna, Shape};

    const UHF: Megahertz = Megahertz(450.0);

    /// Its vertical loss is `slope` dB for each degree from `peak`.
    fn panel(peak: f64, slope: f64) -> Pattern {
        let horizontal = Cut::new([(0.0, 1.0), (90.0, 10.0), (180.0, 31.0), (270.0, 19.0)]).unwrap();
        let vertical = (0..360).map(f64::from).map(|angle| (angle, slope * signed(angle - peak).abs()));
        Pattern::new("Panel".into(), horizontal, Cut::new(vertical))
    }

    fn mounted(pattern: Pattern, tilt: f64, vertical_credit: bool) -> Antenna {
        let shape = Shape::Pattern { pattern, azimuth: Degrees(350.0), tilt: Degrees(tilt), vertical_credit };
        Antenna { peak: Dbi(10.0), shape, notches: vec![] }
    }

    fn credit(pattern: &Pattern, turn: f64, tilt: f64) -> f64 {
        (pattern.losses(UHF, Degrees(turn), Some(Degrees(tilt))).credit.0 * 1e6).round() / 1e6
    }

    #[test]
    fn the_horizontal_cut_is_shifted_and_runs_clockwise_from_the_azimuth() {
        let antenna = mounted(panel(0.0, 1.0), 10.0, false);
        let gains = [350.0, 35.0, 80.0, 170.0, 260.0, 305.0].map(|b| antenna.gain(UHF, Degrees(b)).0);
        assert_eq!(gains, [10.0, 5.5, 1.0, -20.0, -8.0, 1.0]);
    }

    #[test]
    fn the_credit_is_the_least_loss_near_the_horizon_after_the_tilt() {
        let (level, down) = (panel(0.0, 1.0), panel(4.0, 1.0));
        assert_eq!(
            [0.0, 1.5, 10.0, -10.0, 40.0].map(|tilt| credit(&level, 0.0, tilt)),
            [0.0, 0.0, 8.0, 8.0, 20.0]
        );
        assert_eq!([0.0, 3.5, -4.0].map(|tilt| credit(&down, 0.0, tilt)), [2.0, 5.5, 0.0]);
        assert_eq!(
            [60.0, 300.0, 90.0, -90.0, 180.0].map(|turn| credit(&down, turn, 10.0)),
            [7.0, 7.0, 0.0, 0.0, 0.0]
        );
        assert_eq!(mounted(down, 10.0, true).gain(UHF, Degrees(350.0)), Dbi(-2.0));
    }

    #[test]
    fn a_vertical_cut_in_doubt_earns_nothing_and_says_why() {
        assert_eq!((credit(&panel(30.0, 0.5), 0.0, 0.0), panel(30.0, 0.5).warnings), (14.0, vec![]));
        for (peak, cause) in [(31.0, "31° from the horizon"), (270.0, "90° from"), (180.0, "behind")] {
            let pattern = panel(peak, 0.5);
            assert!(credit(&pattern, 0.0, 0.0) == 0.0 && pattern.warnings[0].contains(cause), "{peak}");
        }
    }

    #[test]
    fn angles_that_were_not_measured_earn_nothing() {
        let vertical = Cut::new((-10..=90).map(f64::from).map(|angle| (angle, angle.abs())));
        let pattern = Pattern::new(String::new(), panel(0.0, 1.0).horizontal, vertical);
        assert_eq!([8.0, 8.5, 30.0].map(|tilt| credit(&pattern, 0.0, tilt)), [6.0, 0.0, 0.0]);
    }

    #[test]
    fn a_pattern_from_another_band_lowers_no_gain() {
        let pattern = Pattern { frequency: Band::spanning(&[Megahertz(800.0)]), ..panel(0.0, 1.0) };
        let antenna = mounted(pattern, 0.0, false);
        for (frequency, gain, warnings) in
            [(639.0, 10.0, 1), (640.0, -20.0, 0), (1000.0, -20.0, 0), (1001.0, 10.0, 1)]
        {
            assert_eq!(antenna.gain(Megahertz(frequency), Degrees(170.0)), Dbi(gain));
            assert_eq!(antenna.warnings(Megahertz(frequency)).len(), warnings);
        }
    }

    #[test]
    fn even_angles_are_not_stored_and_a_damaged_cut_is_refused() {
        assert_eq!(
            serde_json::to_string(&panel(0.0, 1.0).horizontal).unwrap(),
            r#"{"losses":[0.0,9.0,30.0,18.0]}"#
        );
        for damaged in [r#"{"losses":[]}"#, r#"{"angles":[0],"losses":[0,1]}"#] {
            assert!(serde_json::from_str::<Cut>(damaged).is_err());
        }
    }

    fn cuts() -> impl Strategy<Value = Cut> {
        prop::collection::vec((-360.0..360.0, -30.0..90.0), 1..200)
            .prop_map(|points| Cut::new(points).unwrap())
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(32), failure_persistence: None, ..Default::default() })]

        #[test]
        fn no_gain_is_above_the_peak(across in cuts(), down in cuts(), tilt in -90.0..90.0, bearing in 0.0..360.0) {
            let pattern = Pattern::new(String::new(), across, Some(down));
            let gain = |credit| mounted(pattern.clone(), tilt, credit).gain(UHF, Degrees(bearing)).0;
            prop_assert!(gain(false) <= 10.0 && (0.0..=20.000_001).contains(&(gain(false) - gain(true))));
        }

        #[test]
        fn no_loss_in_a_span_is_under_its_least(cut in cuts(), from in -100.0..100.0, share in 0.0..1.0) {
            prop_assert!(cut.least_loss(from, from + 4.0) <= cut.loss(from + 4.0 * share) + 1e-6);
        }

        #[test]
        fn a_stored_pattern_comes_back_the_same(across in cuts(), down in cuts()) {
            let pattern = Pattern::new("Panel".into(), across, Some(down));
            let stored = serde_json::to_string(&pattern).unwrap();
            prop_assert_eq!(serde_json::from_str::<Pattern>(&stored).unwrap(), pattern);
        }
    }
}

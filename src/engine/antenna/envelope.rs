//! ITU-R reference envelopes.

use serde::{Deserialize, Serialize};

use crate::engine::units::{Dbi, Degrees, Megahertz};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
pub enum Envelope {
    /// Fixed links.
    #[strum(to_string = "ITU-R F.699")]
    F699,
    /// Earth stations.
    #[strum(to_string = "ITU-R S.465")]
    S465,
}

/// The diameter in wavelengths that F.699 infers from the peak gain.
fn diameter_ratio(peak: Dbi) -> f64 {
    10f64.powf((peak.0 - 7.7) / 20.0)
}

impl Envelope {
    /// Refuses an antenna that the envelope does not describe.
    pub fn check(self, peak: Dbi, frequency: Megahertz) -> Result<(), String> {
        let f = frequency.0;
        let needs = match self {
            Self::F699 if f < 100.0 => "a frequency of 100 MHz or more",
            Self::F699 if f < 1000.0 && diameter_ratio(peak) <= 0.63 => {
                "a gain of at least 3.7 dBi below 1 GHz"
            }
            Self::F699 if f >= 1000.0 && peak.0 < 14.1 => "a gain of at least 14.1 dBi from 1 GHz up",
            Self::S465 if f < 2000.0 => "a frequency of 2 GHz or more",
            Self::S465 if peak.0 < 25.0 => "a gain of at least 25 dBi",
            _ => return Ok(()),
        };
        Err(format!("The {self} envelope needs {needs}. Use a pattern, or omni, which is always safe."))
    }

    pub(super) fn gain(self, peak: Dbi, frequency: Megahertz, off_axis: Degrees) -> Dbi {
        let gain = match self {
            Self::F699 => f699(peak, frequency, off_axis.0),
            Self::S465 => s465(peak, off_axis.0),
        };
        Dbi(gain.min(peak.0))
    }
}

fn f699(peak: Dbi, frequency: Megahertz, phi: f64) -> f64 {
    let r = diameter_ratio(peak);
    let first_side_lobe = 2.0 + 15.0 * r.log10();
    if phi < 20.0 / r * (peak.0 - first_side_lobe).sqrt() {
        return peak.0 - 0.0025 * (r * phi).powi(2);
    }
    let (slope_from, slope_at_1, slope_to, back) = if frequency.0 < 1000.0 {
        (100.0 / r, 52.0 - 10.0 * r.log10(), 144.5 * r.powf(-0.2), -2.0 - 5.0 * r.log10())
    } else if r > 100.0 {
        (15.85 * r.powf(-0.6), 32.0, 48.0, -10.0)
    } else {
        (100.0 / r, 52.0 - 10.0 * r.log10(), 48.0, 10.0 - 10.0 * r.log10())
    };
    if phi < slope_from {
        first_side_lobe
    } else if phi < slope_to {
        slope_at_1 - 25.0 * phi.log10()
    } else {
        back
    }
}

fn s465(peak: Dbi, phi: f64) -> f64 {
    let r = diameter_ratio(peak);
    let phi_min = if r >= 50.0 { (100.0 / r).max(1.0) } else { (114.0 * r.powf(-1.09)).max(2.0) };
    if phi < phi_min {
        peak.0
    } else if phi < 48.0 {
        32.0 - 25.0 * phi.log10()
    } else {
        -10.0
    }
}

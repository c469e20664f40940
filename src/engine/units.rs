//! Physical quantities, and how their numbers are printed.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

macro_rules! quantity {
    ($name:ident, $unit:literal, $print:expr) => {
        #[derive(
            Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize, utoipa::ToSchema,
        )]
        #[serde(transparent)]
        pub struct $name(pub f64);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let number = match f.precision() {
                    Some(places) => fixed(self.0, places),
                    None => $print(self.0),
                };
                write!(f, "{number}{}", $unit)
            }
        }
    };
}

quantity!(Megahertz, " MHz", plain);
quantity!(Kilohertz, " kHz", plain);
quantity!(Watts, " W", significant);
quantity!(Dbm, " dBm", plain);
quantity!(DbmPerHz, " dBm/Hz", plain);
quantity!(Dbi, " dBi", plain);
quantity!(Decibels, " dB", plain);
quantity!(Metres, " m", plain);
quantity!(Kilometres, " km", plain);
quantity!(Degrees, "°", plain);

/// A half-wave dipole's gain, which dBd and ERP are measured against.
pub const DIPOLE_DBI: f64 = 2.15;

impl Watts {
    /// The powers that can be entered.
    pub const USABLE_DBM: RangeInclusive<f64> = -90.0..=140.0;

    pub fn dbm(self) -> Dbm {
        Dbm(10.0 * self.0.log10() + 30.0)
    }

    /// Rounded down to three figures, and then lower by `steps` in the last of them.
    pub fn three_figures_less(self, steps: f64) -> Self {
        let exponent = self.0.log10().floor() - 2.0;
        let figures = (self.0 / 10f64.powf(exponent)).floor() - steps;
        // Through text, so that it is the very number that someone would type.
        Self(format!("{figures}e{exponent}").parse().unwrap_or(0.0))
    }
}

impl Dbm {
    pub fn watts(self) -> Watts {
        Watts(10f64.powf((self.0 - 30.0) / 10.0))
    }
}

impl Kilohertz {
    /// `10 log` of the bandwidth in hertz.
    pub fn decibels(self) -> Decibels {
        Decibels(10.0 * (self.0 * 1000.0).log10())
    }
}

impl Megahertz {
    pub fn millihertz(self) -> i64 {
        (self.0 * 1e9).round() as i64
    }

    pub fn wavelength(self) -> Metres {
        Metres(299.792458 / self.0)
    }
}

/// A limit minus a level. It never prints as zero when it fails.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(transparent)]
pub struct Margin(pub f64);

impl Margin {
    /// False for NaN, so a broken sum cannot pass.
    pub fn passes(self) -> bool {
        self.0 >= 0.0
    }

    /// The distance from the limit, without its sign: "16.6 dB".
    pub fn size(self, places: usize) -> String {
        let size = self.0.abs();
        if self.passes() {
            return format!("{size:.places$} dB");
        }
        let shows = |places: &usize| size >= 0.6 * 10f64.powi(-(*places as i32));
        match (places..=6).find(shows) {
            Some(places) => format!("{size:.places$} dB"),
            None => format!("{size:.1e} dB"),
        }
    }
}

impl fmt::Display for Margin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.passes() { '+' } else { '−' };
        write!(f, "{sign}{}", self.size(f.precision().unwrap_or(1)))
    }
}

/// A number to so many places, with a true minus sign and no negative zero.
pub fn fixed(value: f64, places: usize) -> String {
    let digits = format!("{:.places$}", value.abs());
    let negative = value < 0.0 && digits.bytes().any(|digit| matches!(digit, b'1'..=b'9'));
    if negative { format!("−{digits}") } else { digits }
}

/// A number to at most six places, without trailing zeros.
pub fn plain(value: f64) -> String {
    trimmed(value, 6)
}

pub fn trimmed(value: f64, places: usize) -> String {
    let text = fixed(value, places);
    if places == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

fn significant(value: f64) -> String {
    trimmed(value, (5.0 - value.abs().log10().floor()).clamp(0.0, 20.0) as usize)
}

/// "1 transmitter", "3 transmitters".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn file_size(bytes: usize) -> String {
    match bytes {
        0..1_000_000 => format!("{} kB", bytes.div_ceil(1000)),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failing_margin_never_prints_as_zero() {
        assert_eq!(Margin(-16.642).to_string(), "−16.6 dB");
        assert_eq!(Margin(-0.04).to_string(), "−0.04 dB");
        assert_eq!(format!("{:.2}", Margin(-0.0004)), "−0.0004 dB");
        assert_eq!(Margin(-1e-12).to_string(), "−1.0e-12 dB");
        assert_eq!(Margin(0.0).to_string(), "+0.0 dB");
    }

    #[test]
    fn a_level_at_the_limit_passes_and_nan_does_not() {
        assert!(Margin(0.0).passes());
        assert!(!Margin(f64::NAN).passes());
    }

    #[test]
    fn quantities_print_with_their_units() {
        assert_eq!(Megahertz(468.6625).to_string(), "468.6625 MHz");
        assert_eq!(Megahertz(100.0).to_string(), "100 MHz");
        assert_eq!(Dbm(47.0).watts().to_string(), "50.1187 W");
        assert_eq!(Watts(2e-9).to_string(), "0.000000002 W");
        assert_eq!(format!("{:.1}", Dbm(-0.01)), "0.0 dBm");
    }
}

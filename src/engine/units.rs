//! Physical quantities, and how their numbers are printed.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

macro_rules! quantity {
    ($name:ident, $unit:literal) => {
        quantity!($name, $unit, |value| plain(value) + $unit);
    };
    ($name:ident, $unit:literal, $print:expr) => {
        #[derive(
            Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize, utoipa::ToSchema,
        )]
        #[serde(transparent)]
        pub struct $name(pub f64);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match f.precision() {
                    Some(places) => write!(f, "{}{}", fixed(self.0, places), $unit),
                    None => f.write_str(&$print(self.0)),
                }
            }
        }
    };
}

quantity!(Megahertz, " MHz");
quantity!(Kilohertz, " kHz", bandwidth);
quantity!(Watts, " W", power);
quantity!(Dbm, " dBm");
quantity!(DbmPerHz, " dBm/Hz");
quantity!(Dbi, " dBi");
quantity!(Decibels, " dB");
quantity!(Metres, " m");
quantity!(Kilometres, " km");
quantity!(Degrees, "°");

/// A half-wave dipole's gain, which dBd and ERP are measured against.
pub const DIPOLE_DBI: f64 = 2.15;

impl Watts {
    /// The powers that can be entered.
    pub const USABLE_DBM: RangeInclusive<f64> = -90.0..=140.0;

    pub fn dbm(self) -> Dbm {
        Dbm(10.0 * self.0.log10() + 30.0)
    }

    /// "50 W (46.99 dBm)", or "24 dBm (251 mW)" for a power that was given so.
    pub fn in_both_units(self) -> String {
        match self.given_dbm() {
            Some(level) => format!("{level} ({})", self.three_figures_less(0.0)),
            None => format!("{self} ({:.2})", self.dbm()),
        }
    }

    /// Only watts are kept, but a power that is a short number in dBm alone was given in decibels.
    pub fn given_dbm(self) -> Option<Dbm> {
        let level = (self.dbm().0 * 1e4).round() / 1e4;
        (typed(self.0).is_none() && (self.dbm().0 - level).abs() < 1e-11).then_some(Dbm(level))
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

fn bandwidth(kilohertz: f64) -> String {
    match kilohertz {
        ..1.0 => format!("{} Hz", plain(kilohertz * 1e3)),
        ..1e3 => format!("{} kHz", plain(kilohertz)),
        _ => format!("{} MHz", trimmed(kilohertz / 1e3, 9)),
    }
}

/// The number of up to nine figures that `value` is, but for the error of arithmetic.
fn typed(value: f64) -> Option<f64> {
    format!("{value:.8e}").parse().ok().filter(|short: &f64| (short - value).abs() <= 1e-13 * value.abs())
}

/// A power can be a licence's limit. So one that was typed prints exactly, and one that was worked out is rounded
/// down, to six figures. Every unit here is one that can be typed.
fn power(watts: f64) -> String {
    if let Some(level) = Watts(watts).given_dbm() {
        return level.to_string();
    }
    let step = 10f64.powf(watts.log10().floor() - 5.0);
    let watts = typed(watts).unwrap_or((watts / step).floor() * step);
    let (number, unit) = match watts {
        0.0 => return "0 W".to_owned(),
        ..1e-3 => (watts * 1e6, "µW"),
        ..1.0 => (watts * 1e3, "mW"),
        ..1e3 => (watts, "W"),
        ..1e6 => (watts / 1e3, "kW"),
        _ => (watts / 1e6, "MW"),
    };
    format!("{} {unit}", trimmed(number, (8.0 - number.log10().floor()).clamp(0.0, 20.0) as usize))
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
        assert_eq!(format!("{:.1}", Dbm(-0.01)), "0.0 dBm");
        let widths = [0.5, 10.1, 999.999, 1000.0, 27_500.0, 40_000.0, 40_000.001];
        assert_eq!(
            widths.map(|width| Kilohertz(width).to_string()),
            ["500 Hz", "10.1 kHz", "999.999 kHz", "1 MHz", "27.5 MHz", "40 MHz", "40.000001 MHz"]
        );
    }

    #[test]
    fn a_power_reads_as_it_was_given() {
        for (power, text) in [
            (Watts(50.0), "50 W"),
            (Watts(50.000001), "50.000001 W"),
            (Watts(0.443), "443 mW"),
            (Watts(1500.0), "1.5 kW"),
            (Watts(47_700_000.0), "47.7 MW"),
            (Watts(2e-9), "0.002 µW"),
            (Dbm(24.0).watts(), "24 dBm"),
            (Dbm(-13.25).watts(), "−13.25 dBm"),
            (Dbm(60.0).watts(), "1 kW"),
            (Dbm(-30.0).watts(), "1 µW"),
            (Watts(50.0).dbm().watts(), "50 W"),
            (Watts(200.0 / 3.0), "66.6666 W"),
            (Watts(999.999_999_9), "999.999 W"),
        ] {
            assert_eq!(power.to_string(), text);
        }
        assert_eq!(Watts(50.0).in_both_units(), "50 W (46.99 dBm)");
        assert_eq!(Dbm(24.0).watts().in_both_units(), "24 dBm (251 mW)");
    }
}

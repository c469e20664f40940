//! A band, for someone who does not know their frequency.

use super::quote;
use super::values::{self, Parsed};
use crate::engine::units::Megahertz;

/// Each name, and its edges in MHz. Where usage differs, a band is taken at its widest. A longer name comes first.
#[rustfmt::skip]
const BANDS: [(&str, f64, f64); 31] = [
    ("uhf cb", 476.4, 477.425), ("hf cb", 26.965, 27.405), ("cb", 26.965, 477.425),
    ("vhf marine", 156.0, 162.05), ("marine vhf", 156.0, 162.05), ("air", 108.0, 137.0), ("airband", 108.0, 137.0),
    ("hf", 3.0, 30.0), ("vhf", 30.0, 300.0), ("uhf", 300.0, 3000.0), ("shf", 3000.0, 30_000.0),
    ("fm", 87.5, 108.0), ("tv", 45.0, 820.0), ("television", 45.0, 820.0),
    ("l", 950.0, 2150.0), ("s", 2000.0, 4000.0), ("c", 3400.0, 8000.0), ("x", 7000.0, 12_000.0),
    ("ku", 10_700.0, 18_000.0), ("k", 18_000.0, 27_000.0), ("ka", 17_700.0, 40_000.0),
    ("microwave", 1000.0, 300_000.0), ("wifi", 915.0, 7125.0), ("wi fi", 915.0, 7125.0), ("lora", 433.0, 928.0),
    ("lte", 400.0, 5925.0), ("3g", 800.0, 2170.0), ("4g", 400.0, 5925.0), ("5g", 400.0, 27_500.0),
    ("cellular", 400.0, 27_500.0), ("mobile phone", 400.0, 27_500.0),
];
/// Words that may stand beside a name, and do not narrow it.
const FILLERS: &str = "a an the and or band bands radio radios repeater link two way high mid low";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub low: Megahertz,
    pub high: Megahertz,
    /// It was a range with no unit, and is taken as MHz.
    pub unit_assumed: bool,
}

/// A name such as `UHF`, several such as `VHF/UHF`, or a range such as `450-470 MHz`. `None` for anything else.
pub fn band(text: &str) -> Option<Parsed<Band>> {
    named(text).map(Ok).or_else(|| range(text))
}

pub(super) fn named(text: &str) -> Option<Band> {
    let lowered = text.to_lowercase();
    let mut words = values::words(&lowered);
    words.retain(|word| !FILLERS.split(' ').any(|filler| filler == *word));
    let mut rest = &words[..];
    let mut edges: Option<(f64, f64)> = None;
    while !rest.is_empty() {
        let parts = |name: &'static str| name.split(' ').collect::<Vec<_>>();
        let (name, low, high) = BANDS.into_iter().find(|(name, ..)| rest.starts_with(&parts(name)))?;
        // "UHF/CB" is both bands, and "UHF CB" is one.
        let is_split = name.contains(' ') && text.contains(['/', ',', '&', '+'])
            || lowered.contains(" and ")
            || lowered.contains(" or ");
        let first = BANDS.into_iter().find(|(name, ..)| *name == rest[0]).filter(|_| is_split);
        let (name, low, high) = first.unwrap_or((name, low, high));
        rest = &rest[parts(name).len()..];
        edges = Some(edges.map_or((low, high), |(least, most)| (least.min(low), most.max(high))));
    }
    edges.map(|(low, high)| Band { low: Megahertz(low), high: Megahertz(high), unit_assumed: false })
}

fn range(text: &str) -> Option<Parsed<Band>> {
    let (first, second) = text.split_once(" to ").or_else(|| text.split_once(['-', '–', '—']))?;
    let (first, second) = (first.trim(), second.trim());
    let high = values::frequency(second).ok()?;
    // In "2.4-2.5 GHz" the unit is for both.
    let unit = second.trim_start_matches(|c: char| !c.is_alphabetic());
    let low =
        values::frequency(&if values::is_bare(first) { format!("{first} {unit}") } else { first.to_owned() })
            .ok()?;
    Some(match (values::is_bare(first), values::is_bare(second)) {
        (false, true) => {
            Err(format!("Give the unit after both ends of {}, or only after the second.", quote(text)))
        }
        _ if low >= high => Err(format!("{} does not rise. Give the lower end first.", quote(text))),
        (_, unit_assumed) => Ok(Band { low, high, unit_assumed }),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_is_read_at_its_widest_and_a_frequency_is_never_one() {
        for (text, low, high) in [
            ("UHF", 300.0, 3000.0),
            ("a UHF repeater", 300.0, 3000.0),
            ("uhf cb", 476.4, 477.425),
            ("UHF/CB", 26.965, 3000.0),
            ("UHF or CB", 26.965, 3000.0),
            ("VHF & UHF", 30.0, 3000.0),
            ("VHF high band", 30.0, 300.0),
            ("Ku-band", 10_700.0, 18_000.0),
            ("Wi-Fi", 915.0, 7125.0),
            ("450-470", 450.0, 470.0),
            ("2.4 – 2.5 GHz", 2400.0, 2500.0),
            ("900 MHz to 1.8 GHz", 900.0, 1800.0),
        ] {
            let band = band(text).unwrap().unwrap();
            assert_eq!((band.low.0, band.high.0), (low, high), "{text}");
        }
        for text in ["468", "-468", "1e-3 GHz", "UHF 468", "band", "", "Ch 40", "UHF thing"] {
            assert_eq!(band(text), None, "{text}");
        }
        assert!(band("470-450").unwrap().is_err() && band("2 GHz-2500").unwrap().is_err());
    }
}

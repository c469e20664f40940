//! The terms that a newcomer meets, each explained once for every page and document.

use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, Match};

use super::Facts;

const TERMS: &[(&str, &str)] = &[
    ("ACMA", "The Australian Communications and Media Authority, which issues radio licences."),
    (
        "MS 32",
        "ACMA’s published instruction (a RALI) on licensing transmitters near the Murchison telescopes.",
    ),
    (
        "MRO",
        "The Murchison Radio-astronomy Observatory. The “MRO entity” runs it: MS 32 gives a CSIRO contact.",
    ),
    ("Table 1", "The table in MS 32 that gives a coordination radius and two thresholds for each band."),
    ("Coordination radius", "The distance within which a transmitter on a given frequency must be assessed."),
    ("Service model", "The usual parameters for a kind of service, mostly in ACMA’s RALIs LM 8 and FX 3."),
    (
        "Threshold",
        "The strongest signal allowed. One applies at the zone’s centre, and one in the area around it.",
    ),
    ("Margin", "How far a signal is under its threshold. A negative margin is over it."),
    ("Indicative", "A guide only. It cannot show that a transmitter complies."),
    ("Revision", "One version of a case’s transmitters, kept exactly as it was assessed."),
    ("Variation", "A change to a transmitter that is already licensed."),
    ("dB", "Decibels compare two powers. 3 dB is twice the power, 10 dB is ten times, and 20 dB a hundred."),
    ("dBm", "Power in decibels above one milliwatt. 30 dBm is 1 W, and the more negative, the weaker."),
    ("dBm/Hz", "The power in each hertz of a signal’s bandwidth."),
    ("dBW", "Power in decibels above one watt."),
    ("dBi", "An antenna’s gain: how much stronger it sends one way than if it sent equally every way."),
    ("dBd", "An antenna’s gain over a dipole. Add 2.15 to get dBi."),
    ("EIRP", "The transmitter’s power, less the cable’s loss, increased by the antenna’s gain."),
    ("ERP", "The same as EIRP but with the gain in dBd, so 2.15 dB less."),
    ("Bandwidth", "The width of the channel that a signal occupies."),
    ("Feeder loss", "The power lost in the cable between a transmitter and its antenna."),
    ("Azimuth", "The way that an antenna points, in degrees clockwise from true north."),
    ("Polarisation", "Which way a wave is turned. An upright whip or pole is vertical."),
    ("Notch", "A range of bearings in which an antenna is built to radiate less."),
    ("Path loss", "How much a signal weakens between two antennas."),
    ("Diffraction", "The bending of a signal over hills and the Earth’s curve."),
    ("Bullington", "A way to work out diffraction, which treats all the hills on a path as one edge."),
    ("Cell", "One square of the terrain’s grid, with one height."),
    ("9″", "Nine seconds of arc: terrain heights about 250 m apart."),
    ("MGA", "The Map Grid of Australia, which gives a place as a zone, an easting and a northing."),
];

pub fn all() -> Facts {
    explained(|_| true)
}

/// The terms that stand in `text` as whole words, singular or plural.
pub fn used_in(text: &str) -> Facts {
    static FINDER: LazyLock<Option<AhoCorasick>> = LazyLock::new(|| {
        AhoCorasick::builder().ascii_case_insensitive(true).build(TERMS.iter().map(|(term, _)| term)).ok()
    });
    let text = text.to_ascii_lowercase();
    let is_whole = |found: &Match| {
        let after = &text[found.end()..];
        let after = after.strip_prefix("es").or(after.strip_prefix('s')).unwrap_or(after);
        !text[..found.start()].ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphanumeric)
    };
    let found = FINDER.iter().flat_map(|finder| finder.find_overlapping_iter(&text)).filter(is_whole);
    let used: Vec<&str> = found.map(|found| TERMS[found.pattern().as_usize()].0).collect();
    explained(|term| used.contains(&term))
}

fn explained(is_wanted: impl Fn(&str) -> bool) -> Facts {
    let wanted = TERMS.iter().filter(|(term, _)| is_wanted(term));
    wanted.fold(Facts::default(), |facts, (term, meaning)| facts.with(*term, meaning))
}

#[cfg(test)]
mod tests {
    use super::used_in;

    #[test]
    fn only_whole_words_are_explained() {
        let terms = |text| used_in(text).0.into_iter().map(|(term, _)| term).collect::<Vec<_>>();
        assert_eq!(terms("Both margins, at −95 dBm, with two notches"), ["Margin", "dBm", "Notch"]);
        assert_eq!(terms("MARGINS AND NOTCHES"), ["Margin", "Notch"]);
        assert_eq!(terms("−224 dBm/Hz on 9″ terrain"), ["dBm", "dBm/Hz", "9″"]);
        assert_eq!(terms("A marginal, excellent interpretation of 59″"), [""; 0]);
    }
}

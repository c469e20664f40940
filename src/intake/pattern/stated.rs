//! What a file says of its antenna, in keys or in the titles above its numbers.

use super::Reading;
use super::lines::{Line, check_titles, number};
use crate::engine::antenna::{Band, FURTHEST_FREQUENCY_RATIO};
use crate::engine::units::{Dbi, Degrees, Megahertz};
use crate::intake::values::{self, Parsed};

/// A smaller tilt than this does not show which way a cut's angles run.
const LEAST_TELLING_TILT: f64 = 1.0;

impl Reading {
    /// Of several gains, the highest counts.
    pub fn state_gain(&mut self, gain: Dbi) {
        self.peak = Some(Dbi(self.peak.map_or(gain.0, |earlier| earlier.0.max(gain.0))));
    }

    /// `text` is such as "791", "2.4 GHz" or "1710-1880".
    pub fn state_frequency(&mut self, line: &Line, text: &str) {
        match band(text) {
            Some(band) => self.bands.push(band),
            None => {
                let fault = line.fault("is not a frequency");
                self.warn(format!("In its file, {fault}. Check that it is for this band."));
            }
        }
    }

    /// From the lowest frequency that was stated to the highest.
    pub fn span_bands(&mut self) -> Option<Band> {
        self.bands.sort_by(|a, b| a.low.0.total_cmp(&b.low.0));
        let mut span = *self.bands.first()?;
        for band in std::mem::take(&mut self.bands) {
            if band.low.0 > span.high.0 * FURTHEST_FREQUENCY_RATIO.powi(2) {
                self.warn(format!(
                    "It names no frequency between {} and {}. Check that it is for this band.",
                    span.high, band.low
                ));
            }
            span.high = Megahertz(span.high.0.max(band.high.0));
        }
        Some(span)
    }

    /// A vertical cut that peaks on the wrong side of the horizon would earn credit for tilting the beam towards it.
    pub fn check_downtilt(&mut self, stated: f64) {
        let peak = self.vertical.as_ref().map_or(0.0, |cut| cut.peak_angle());
        if stated >= LEAST_TELLING_TILT && (-90.0..=-LEAST_TELLING_TILT).contains(&peak) {
            self.drop_vertical(&format!(
                "It states a downtilt of {}, but its vertical cut peaks {} above the horizon",
                Degrees(stated),
                Degrees(-peak)
            ));
        }
    }

    pub fn read_titles(&mut self, titles: &[Line]) -> Parsed<()> {
        check_titles(titles)?;
        for title in titles {
            check_direction(title)?;
            let text = title.text.to_lowercase();
            let words = words(&text);
            for unit in ["mhz", "ghz"] {
                for figures in amounts(&words, unit) {
                    self.state_frequency(title, &format!("{figures} {unit}"));
                }
            }
            let mut gains: Vec<String> = ["dbi", "dbd"]
                .into_iter()
                .flat_map(|unit| amounts(&words, unit).into_iter().map(move |figures| figures + unit))
                .collect();
            match words[..] {
                ["frequency" | "freq", figures] if is_figure(figures) => self.state_frequency(title, figures),
                [.., "gain", figures] | [.., "gain", figures, "db"] | [.., "gain", "db", figures] => {
                    gains.extend(is_figure(figures).then(|| figures.to_owned()))
                }
                _ => {}
            }
            for text in gains {
                let stated =
                    gain(&text, "dbd").map_err(|cause| title.fault(&format!("is not a gain. {cause}")))?;
                self.state_gain(stated);
                self.warn(format!("Its title is read as stating a gain of {stated}."));
            }
        }
        Ok(())
    }
}

/// Reading such a pattern clockwise would swap its sides.
pub fn check_direction(line: &Line) -> Parsed<()> {
    let text = line.text.to_lowercase();
    let joined = text.replace([' ', '-', '_'], "");
    if joined.contains("anticlock") || joined.contains("counterclock") || words(&text).contains(&"ccw") {
        return Err(line.fault("says that its angles run anticlockwise. Give them clockwise."));
    }
    Ok(())
}

/// Its runs of letters, and its figures with the signs and marks inside them.
pub fn words(text: &str) -> Vec<&str> {
    let is_of_figure = |c: char| c.is_ascii_digit() || ".,-/~".contains(c);
    let mut words = Vec::new();
    let mut rest = text;
    while let Some(start) = rest.find(|c: char| c.is_alphabetic() || is_of_figure(c)) {
        let is_word = rest[start..].starts_with(char::is_alphabetic);
        let length =
            rest[start..].find(|c: char| if is_word { !c.is_alphabetic() } else { !is_of_figure(c) });
        let word;
        (word, rest) = rest[start..].split_at(length.unwrap_or(rest.len() - start));
        words.push(if word == "-" {
            "to"
        } else {
            word.trim_start_matches([',', '/']).trim_end_matches([',', '.', '-', '/'])
        });
    }
    words.retain(|word| !word.is_empty());
    words
}

fn is_figure(word: &str) -> bool {
    word.contains(|c: char| c.is_ascii_digit())
}

/// The figures that go with each use of `unit`: "806 to 960 MHz", or "Gain (dBi): 15".
fn amounts(words: &[&str], unit: &str) -> Vec<String> {
    let uses = (0..words.len()).filter(|at| words[*at] == unit);
    let amount = |at: usize| match (&words[..at], &words[at + 1..]) {
        ([.., from, "to", to], _) if unit.ends_with("hz") && is_figure(from) && is_figure(to) => {
            Some(format!("{from}-{to}"))
        }
        ([.., figures], _) | (_, [figures]) if is_figure(figures) => Some((*figures).to_owned()),
        _ => None,
    };
    uses.filter_map(amount).collect()
}

/// The unit may come first, as in "(dBi) 17". With none, it is `usual`.
pub fn gain(text: &str, usual: &str) -> Parsed<Dbi> {
    let text = text.to_lowercase();
    let unit = ["dbi", "dbd"].into_iter().find(|unit| text.contains(unit)).unwrap_or(usual);
    let bare = text.replace(unit, "").replace("db", "");
    let figures = bare.trim_matches([' ', '(', ')', '[', ']', ',', ';', ':', '=', '_', '"', '|']);
    values::gain(&format!("{} {unit}", figures.replace(',', ".")))
}

fn band(text: &str) -> Option<Band> {
    let text = text.to_lowercase().replace(" to ", "-");
    let unit = ["ghz", "khz"].into_iter().find(|unit| text.contains(unit)).unwrap_or("mhz");
    let frequency = |end: &str| {
        let figures = end.trim_matches([' ', '(', ')', '[', ']', ',', ';', ':', '=', '_', '"']);
        // "1,845" is thousands of MHz, and a decimal of GHz.
        let read = |figures: &str| values::frequency(&format!("{figures} {unit}")).ok();
        read(figures).or_else(|| read(&figures.replace(',', ".")))
    };
    let text = text.replace(unit, "");
    let ends: Option<Vec<Megahertz>> =
        text.trim_start_matches('-').split(['-', '~', '/']).map(frequency).collect();
    Band::spanning(&ends?)
}

/// The first number in `text`.
pub fn first_number(text: &str) -> Option<f64> {
    words(text).into_iter().find_map(number)
}

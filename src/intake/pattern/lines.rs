//! A pattern file as numbered lines, whatever its encoding, separators and decimal mark.

use super::LARGEST_PATTERN_BYTES;
use crate::common::characters::is_hidden;
use crate::intake::values::{Parsed, tidy};
use crate::intake::{kind, quote, sheet};

const SEPARATORS: [char; 7] = [' ', ',', ';', '|', ':', '=', '"'];

const UNITS: [&str; 6] = ["degrees", "deg", "°", "º", "db", "'"];
/// Enough for a sheet of the most points that a cut may have.
const MOST_UNZIPPED_MB: usize = 8;
const MOST_LINES: usize = 80_000;
const MOST_TITLES: usize = 200;
const LONGEST_LINE_BYTES: usize = 2000;

/// Not empty. A comment is kept only above the first number, where it may be a title.
pub struct Line {
    number: usize,
    pub text: String,
}

pub fn read(bytes: &[u8]) -> Parsed<Vec<Line>> {
    if bytes.len() > LARGEST_PATTERN_BYTES {
        return Err(format!("it is over {} MB, which no pattern needs.", LARGEST_PATTERN_BYTES >> 20));
    }
    let other = |what| {
        format!("it is {what}. Export the pattern as MSI or NSMA, or type a table of angles and losses.")
    };
    kind::of_bytes(bytes).map(other).map_or(Ok(()), Err)?;
    let sentence = |fault| format!("{fault}.");
    if sheet::is_spreadsheet(bytes) {
        let sheet = sheet::read_within(bytes, |_| false, MOST_UNZIPPED_MB).map_err(sentence)?;
        // Any row may be a pattern's, so a second sheet is refused and not passed over.
        if sheet.others().next().is_some() {
            return Err("it has more than one sheet; keep only one.".into());
        }
        let text = |row: sheet::Line| row.filled().map(|(_, cell)| cell).collect::<Vec<_>>().join(" ");
        return gather(sheet.lines().into_iter().map(|row| (row.number, text(row))));
    }
    let text = sheet::decode(bytes).map_err(sentence)?.replace("\r\n", "\n");
    kind::of_text(&text).map(other).map_or(Ok(()), Err)?;
    gather((1..).zip(text.split(['\n', '\r'])))
}

fn gather(raw: impl Iterator<Item = (usize, impl AsRef<str>)>) -> Parsed<Vec<Line>> {
    let mut lines = Vec::new();
    let mut has_numbers = false;
    for (number, text) in raw.filter(|(_, text)| text.as_ref().contains(char::is_alphanumeric)) {
        // Among these is the Ctrl-Z that DOS programs end a file with.
        let text = tidy(&text.as_ref().replace(is_hidden, ""));
        let line = Line { number, text: text.trim_matches(SEPARATORS).to_owned() };
        if has_numbers && (line.text.starts_with(['#', '!', '*']) || line.text.starts_with("//")) {
            continue;
        }
        if line.text.len() > LONGEST_LINE_BYTES {
            return Err(line.fault("is too long. A pattern has one point on each line."));
        }
        if lines.len() == MOST_LINES {
            return Err(format!("it has over {MOST_LINES} lines, which no pattern needs."));
        }
        has_numbers = has_numbers || !line.is_title();
        lines.push(line);
        if !has_numbers {
            check_titles(&lines)?;
        }
    }
    if lines.is_empty() { Err("it is empty.".into()) } else { Ok(lines) }
}

pub fn check_titles(titles: &[Line]) -> Parsed<()> {
    if titles.len() > MOST_TITLES {
        return Err(format!(
            "it has over {MOST_TITLES} lines of words before any numbers, so it is not a pattern."
        ));
    }
    Ok(())
}

/// From the first line of numbers on, and the titles above it.
pub fn under_titles(lines: &[Line]) -> (&[Line], &[Line]) {
    let (titles, rows) = lines.split_at(lines.iter().take_while(|line| line.is_title()).count());
    (rows, titles)
}

impl Line {
    pub fn fault(&self, cause: &str) -> String {
        format!("line {}, {}, {cause}", self.number, quote(&self.text))
    }

    /// Whether it starts as a number does, even if the rest is faulty.
    pub fn is_numeric(&self) -> bool {
        self.text.trim_start_matches(['-', '+', '.', '\'']).starts_with(|c: char| c.is_ascii_digit())
    }

    /// One may start with figures, as "800 MHz", "15 dBi panel" and "80010465 sector" do.
    fn is_title(&self) -> bool {
        if !self.is_numeric() {
            return true;
        }
        let words = self.words();
        let is_word = |word: &String| word.chars().filter(|c| c.is_alphabetic()).count() > 2;
        let first = words.first().and_then(|word| number(word.split(',').next()?));
        let text = self.text.to_lowercase();
        let has_unit = text.contains("hz")
            || (text.contains("dbi") || text.contains("dbd")) && words.iter().any(is_word);
        let is_angle = first.is_some_and(|angle| angle.abs() <= 360.0);
        (has_unit || !is_angle && words.iter().any(is_word)) && self.without_note().pair().is_err()
    }

    pub fn has_key(&self, key: &str) -> bool {
        self.text.split(SEPARATORS).next().is_some_and(|own| own.eq_ignore_ascii_case(key))
    }

    /// Its first word in capitals, and the rest.
    pub fn keyed(&self) -> (String, &str) {
        let (key, value) = self.text.split_once(SEPARATORS).unwrap_or((&self.text, ""));
        (key.to_uppercase(), value.trim_start_matches(SEPARATORS))
    }

    /// Its one number, in which a comma can only be the decimal mark.
    pub fn single(&self) -> Option<f64> {
        match &self.words()[..] {
            [only] => number(only),
            _ => None,
        }
    }

    /// An angle and a value. A comma parts them only when nothing else does.
    pub fn pair(&self) -> Parsed<(f64, f64)> {
        let words = self.words();
        let texts = match &words[..] {
            [both] => both.split_once(',').filter(|(_, value)| !value.contains(',')),
            [angle, value] => Some((angle.as_str(), value.as_str())),
            _ => None,
        };
        self.checked(texts)
    }

    /// As [`Self::pair`], where a third field is the phase, which does not bear on the gain.
    pub fn pair_before_phase(&self) -> Parsed<(f64, f64)> {
        let words = self.words();
        let has_decimal_commas = words.len() > 1 && !self.text.contains('.');
        let fields: Vec<&str> =
            words.iter().flat_map(|word| word.split(|c| c == ',' && !has_decimal_commas)).collect();
        let has_gap = self.text.replace(' ', "").replace(';', ",").contains(",,");
        match fields[..] {
            _ if has_gap => self.checked(None),
            [angle, value, phase] if number(phase).is_some() => self.checked(Some((angle, value))),
            [angle, value] => self.checked(Some((angle, value))),
            _ => self.checked(None),
        }
    }

    fn checked(&self, texts: Option<(&str, &str)>) -> Parsed<(f64, f64)> {
        let pair = texts.and_then(|(angle, value)| number(angle).zip(number(value)));
        match pair.ok_or_else(|| self.fault("is not an angle and one value."))? {
            (angle, _) if angle.abs() > 360.0 => Err(self.fault("has an angle beyond 360°.")),
            (_, value) if value.abs() > 360.0 => Err(self.fault("has a value that no antenna could.")),
            pair => Ok(pair),
        }
    }

    /// Without the words after its numbers, unless they give the value another meaning or stand in for it.
    pub fn without_note(&self) -> Self {
        let figures = self.text.trim_end_matches(|c: char| !c.is_numeric());
        let note = self.text[figures.len()..].to_lowercase();
        let bare = Self { number: self.number, text: figures.to_owned() };
        let matters = ["dbi", "dbd", "%"].iter().any(|unit| note.contains(unit)) || bare.pair().is_err();
        if matters { Self { text: self.text.clone(), ..bare } } else { bare }
    }

    /// Without units, or a remark at the end.
    fn words(&self) -> Vec<String> {
        let text = self.text.split(['#', '!']).next().unwrap_or("").to_lowercase();
        let bare = UNITS.iter().fold(text, |text, unit| text.replace(unit, " "));
        let words = bare.split(|c| c != ',' && SEPARATORS.contains(&c)).map(|word| word.trim_matches(','));
        words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
    }
}

pub fn number(word: &str) -> Option<f64> {
    word.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

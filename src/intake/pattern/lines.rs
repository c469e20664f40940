//! A pattern file as numbered lines, whatever its encoding, separators and decimal mark.

use super::LARGEST_PATTERN_BYTES;
use crate::intake::values::{Parsed, tidy};
use crate::intake::{quote, sheet};

const SEPARATORS: [char; 7] = [' ', ',', ';', '|', ':', '=', '"'];

/// Neither empty nor a comment.
pub struct Line {
    number: usize,
    pub text: String,
}

pub fn read(bytes: &[u8]) -> Parsed<Vec<Line>> {
    if bytes.len() > LARGEST_PATTERN_BYTES {
        return Err(format!("it is over {} MB, which no pattern needs.", LARGEST_PATTERN_BYTES >> 20));
    }
    let sentence = |fault| format!("{fault}.");
    let raw: Vec<(usize, String)> = if sheet::is_spreadsheet(bytes) {
        let sheet = sheet::read(bytes, |_| false).map_err(sentence)?;
        let text = |row: sheet::Line| row.filled().map(|(_, cell)| cell).collect::<Vec<_>>().join(" ");
        sheet.lines().into_iter().map(|row| (row.number, text(row))).collect()
    } else {
        let text = sheet::decode(bytes).map_err(sentence)?.replace("\r\n", "\n");
        (1..).zip(text.split(['\n', '\r']).map(str::to_owned)).collect()
    };
    let lines = raw.into_iter().filter_map(|(number, text)| {
        // DOS programs end a file with Ctrl-Z.
        let text = tidy(&text.replace('\u{1a}', ""));
        let text = text.trim_end_matches(SEPARATORS).trim_start_matches(SEPARATORS).to_owned();
        let remark = text.starts_with(['#', '!', '*']) || text.starts_with("//");
        (!remark && text.contains(char::is_alphanumeric)).then_some(Line { number, text })
    });
    Some(lines.collect::<Vec<_>>()).filter(|lines| !lines.is_empty()).ok_or("it is empty.".into())
}

/// From the first line of numbers on, and the titles above it.
pub fn under_titles(lines: &[Line]) -> (&[Line], &[Line]) {
    let (titles, rows) = lines.split_at(lines.iter().take_while(|line| !line.is_numeric()).count());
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
        let bare =
            ["degrees", "deg", "°", "º", "db", "'"].iter().fold(text, |text, unit| text.replace(unit, " "));
        let words = bare.split(|c| c != ',' && SEPARATORS.contains(&c)).map(|word| word.trim_matches(','));
        words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
    }
}

fn number(word: &str) -> Option<f64> {
    word.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

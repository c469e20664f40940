//! The page's measures in points, its styles of text, and how text is broken into lines.

use unicode_segmentation::UnicodeSegmentation;

use super::font::Faces;
use super::line;
use crate::output::figures::scene::{Anchor, Colour, INK, MUTED, NAVY, Pen, RULE, Rect, Shape, Text};

pub const A4: Rect = Rect::new(0.0, 0.0, 595.28, 841.89);
/// Between the running head and the foot.
pub const BODY: Rect = Rect::new(57.0, 72.0, A4.width - 114.0, A4.height - 136.0);
pub const HAIRLINE: Pen = Pen::solid(RULE, 0.5);

/// These stay on the line of the number before them.
const UNITS: [&str; 14] =
    ["dB", "dBi", "dBm", "dBm/Hz", "km", "m", "MHz", "kHz", "Hz", "µW", "mW", "W", "kW", "MW"];

#[derive(Clone, Copy)]
pub struct Style {
    pub size: f64,
    pub leading: f64,
    pub bold: bool,
    pub colour: Colour,
}

pub const TITLE: Style = Style { size: 22.0, leading: 28.0, bold: true, colour: NAVY };
pub const SUBJECT: Style = Style { size: 12.0, leading: 17.0, bold: false, colour: MUTED };
pub const PART: Style = Style { size: 17.0, leading: 23.0, bold: true, colour: NAVY };
pub const HEADING: Style = Style { size: 13.0, leading: 18.0, bold: true, colour: NAVY };
pub const SUBHEADING: Style = Style { size: 10.5, leading: 15.0, bold: true, colour: NAVY };
pub const PROSE: Style = Style { size: 9.5, leading: 13.5, bold: false, colour: INK };
pub const CELL: Style = Style { size: 8.5, leading: 11.0, bold: false, colour: INK };
pub const NOTE: Style = Style { size: 8.0, leading: 11.0, bold: false, colour: MUTED };
pub const MARGIN: Style = Style { size: 7.5, leading: 10.0, bold: false, colour: MUTED };

impl Style {
    pub fn bold_if(self, bold: bool) -> Self {
        Self { bold, ..self }
    }

    pub fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    /// A line of printable text whose box starts at `top`.
    pub fn line(self, x: f64, top: f64, anchor: Anchor, words: impl Into<String>) -> Shape {
        let Self { size, bold, colour, .. } = self;
        let baseline = top + self.leading / 2.0 + 0.35 * size;
        Text { size, bold, colour, anchor, ..Text::new((x, baseline), words) }.shape()
    }
}

impl Faces {
    pub fn width(&'static self, text: &str, style: Style) -> f64 {
        let face = self.face(style.bold);
        face.width(&face.printable(text), style.size)
    }

    /// Keeps the text's own line breaks, and cuts a word only if it is wider than a line.
    pub fn wrap(&'static self, text: &str, style: Style, width: f64) -> Vec<String> {
        let lines = self.wrap_spaced(text, style, width).into_iter();
        lines.map(|line| line.trim_end_matches(' ').to_owned()).collect()
    }

    /// As `wrap`, but a space ends each line that breaks between words, or a screen reader would join them.
    pub fn wrap_spaced(&'static self, text: &str, style: Style, width: f64) -> Vec<String> {
        let face = self.face(style.bold);
        // A column that was sized to its text must not lose it to rounding.
        let width = width + 0.01;
        let measure = |text: &str| face.width(text, style.size);
        let mut lines = Vec::new();
        for paragraph in text.trim_end().split('\n') {
            let printable = face.printable(paragraph);
            let words = words(&printable);
            let paragraph = words.join(" ");
            let mut ranges = Vec::new();
            let (mut start, mut at, mut used) = (0, 0, 0.0);
            for word in words {
                let mut gap = if at == 0 { 0.0 } else { measure(" ") };
                let mut rest = word;
                while !rest.is_empty() {
                    let mut piece = rest;
                    if rest.len() < word.len() || measure(word) > width {
                        piece = most_that_fits(rest, width - used - gap, measure);
                    }
                    let advance = measure(piece);
                    if at > start && (rest.len() < word.len() && used > 0.0 || used + gap + advance > width) {
                        ranges.push(start..at);
                        (start, used, gap) = (at, 0.0, 0.0);
                        continue;
                    }
                    used += gap + advance;
                    at += piece.len();
                    rest = &rest[piece.len()..];
                }
                at += 1;
            }
            ranges.push(start..paragraph.len());
            for (mut line, range) in line::cut(&paragraph, ranges.clone()).into_iter().zip(ranges) {
                let cuts_word = range.end < paragraph.len() && !paragraph[range].ends_with(' ');
                if !cuts_word && !line.is_empty() {
                    line.push(' ');
                }
                lines.push(line);
            }
        }
        if let Some(last) = lines.last_mut() {
            last.truncate(last.trim_end_matches(' ').len());
        }
        lines
    }

    /// One line, cut short if it must be.
    pub fn fit(&'static self, text: &str, style: Style, width: f64) -> String {
        let face = self.face(style.bold);
        let line = face.printable(text);
        let measure = |text: &str| face.width(text, style.size);
        if measure(&line) <= width {
            return line;
        }
        format!("{}…", most_that_fits(&line, width - measure("…"), measure).trim_end())
    }
}

/// The start of `text`, cut between letters with their marks. It has at least one, whether or not that fits.
fn most_that_fits(text: &str, room: f64, measure: impl Fn(&str) -> f64) -> &str {
    // Joined letters are not as wide as the sum of their parts, so each try is measured whole.
    let mut ends = text.grapheme_indices(true).map(|(start, letter)| start + letter.len());
    let mut tried: Vec<usize> = ends.by_ref().take(16).collect();
    while tried.last().is_some_and(|end| *end < text.len() && measure(&text[..*end]) <= room) {
        tried.extend(ends.by_ref().take(tried.len()));
    }
    let fitting = tried.partition_point(|end| measure(&text[..*end]) <= room);
    &text[..tried.get(fitting.saturating_sub(1)).copied().unwrap_or(0)]
}

/// The pieces of a line that a break should not fall inside.
pub fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut start = 0;
    for (space, _) in line.match_indices(' ') {
        let next = line[space + 1..].split(' ').next().unwrap_or_default();
        let unit = next.trim_end_matches(['.', ',', ';', ':', ')']);
        let measured = (line[..space].ends_with(|c: char| c.is_ascii_digit()) && UNITS.contains(&unit))
            || (line[..space].ends_with('°') && ["S", "E"].contains(&unit));
        if !measured && (!line[..space].ends_with("MS") || !next.starts_with("32")) {
            words.push(&line[start..space]);
            start = space + 1;
        }
    }
    words.push(&line[start..]);
    words.retain(|word| !word.is_empty());
    words
}

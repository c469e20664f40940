//! One line of text as runs from left to right, each in one face. As on a page, a line starts at the left.

use std::ops::Range;

use unicode_bidi::{Level, ParagraphBidiInfo};
use unicode_bidi_mirroring::get_mirrored;
use unicode_script::{Script, UnicodeScript};

use super::font::{Face, PDF_UNITS, Placed};
use super::installed;
use crate::common::characters::{self, LEFT_TO_RIGHT_MARK, RIGHT_TO_LEFT_MARK};

const MARKS: [char; 2] = [LEFT_TO_RIGHT_MARK, RIGHT_TO_LEFT_MARK];

pub struct Run {
    pub face: &'static Face,
    pub content: Content,
}

pub enum Content {
    /// One glyph for each character, in the order that they are drawn.
    Plain(String),
    /// A word whose letters join or move. `copied` is its text, if a reader cannot work that out from the glyphs.
    Shaped { glyphs: Vec<Placed>, copied: Option<String> },
}

impl Run {
    pub fn width(&self, size: f64) -> f64 {
        let units = match &self.content {
            Content::Plain(text) => self.face.advance(text),
            Content::Shaped { glyphs, .. } => glyphs.iter().map(|glyph| glyph.advance).sum(),
        };
        units * size / f64::from(PDF_UNITS)
    }
}

/// One of our own faces, with the machine's fonts behind it.
#[derive(Clone, Copy)]
pub struct Setter {
    pub face: &'static Face,
    pub bold: bool,
}

impl Setter {
    /// One line as it will print. A character that no font has is spelt out, so that nothing is lost.
    pub fn printable(self, line: &str) -> String {
        let mut printed = String::with_capacity(line.len());
        for character in characters::readable(line).chars() {
            match character {
                '\t' | '\r' | '\n' => printed.push(' '),
                known if self.face_for(known.encode_utf8(&mut [0; 4])).is_some() => printed.push(known),
                other => printed.push_str(&format!("[U+{:04X}]", u32::from(other))),
            }
        }
        printed
    }

    /// The width of printable text.
    pub fn width(self, text: &str, size: f64) -> f64 {
        if text.is_ascii() {
            return self.face.advance(text) * size / f64::from(PDF_UNITS);
        }
        self.runs(text).iter().map(|run| run.width(size)).sum()
    }

    /// Printable text, as it is drawn.
    pub fn runs(self, text: &str) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        for (range, backwards) in directions(text) {
            let stretch = text[range].replace(MARKS, "");
            let mut pieces: Vec<Run> =
                by_script(&stretch).flat_map(|(word, script)| self.set(word, script, backwards)).collect();
            if backwards {
                pieces.reverse();
            }
            for piece in pieces {
                match (runs.last_mut(), &piece.content) {
                    (Some(Run { face, content: Content::Plain(text) }), Content::Plain(more))
                        if std::ptr::eq(*face, piece.face) =>
                    {
                        text.push_str(more)
                    }
                    _ => runs.push(piece),
                }
            }
        }
        runs
    }

    fn face_for(self, text: &str) -> Option<&'static Face> {
        if self.face.has_all(text) { Some(self.face) } else { installed::with_all(text, self.bold) }
    }

    /// Letters join only within one face, so a word takes one that has them all.
    fn set(self, word: &str, script: Option<Script>, backwards: bool) -> Vec<Run> {
        if let Some((script, face)) = script.and_then(|script| Some((script, self.face_for(word)?)))
            && let Some(glyphs) = face.shape(word, script, backwards)
        {
            // Readers turn right-to-left text round themselves, and would do so to this too.
            let copied = (!backwards).then(|| word.to_owned());
            return vec![Run { face, content: Content::Shaped { glyphs, copied } }];
        }
        let alone = |character: char| {
            let mirrored = get_mirrored(character).filter(|_| backwards);
            mirrored
                .into_iter()
                .chain([character])
                .map(String::from)
                .find_map(|text| Some(Run { face: self.face_for(&text)?, content: Content::Plain(text) }))
        };
        word.chars().filter_map(alone).collect()
    }
}

/// Its stretches from left to right, and whether each reads backwards.
fn directions(text: &str) -> Vec<(Range<usize>, bool)> {
    if text.is_ascii() {
        return vec![(0..text.len(), false)];
    }
    let (levels, runs) = ParagraphBidiInfo::new(text, Some(Level::ltr())).visual_runs(0..text.len());
    runs.into_iter().map(|run| (run.clone(), levels[run.start].is_rtl())).collect()
}

/// Its pieces, each with its script if that needs shaping. Marks and joiners go with the letter before them.
fn by_script(mut text: &str) -> impl Iterator<Item = (&str, Option<Script>)> {
    let shaped = |character: char| match character.script() {
        // The stroke that lengthens an Arabic word belongs to several scripts.
        _ if character == '\u{640}' => Some(Script::Arabic),
        Script::Latin | Script::Greek | Script::Cyrillic => None,
        Script::Common | Script::Inherited | Script::Unknown => None,
        other => Some(other),
    };
    std::iter::from_fn(move || {
        let script = shaped(text.chars().next()?);
        let end = text.find(|next: char| shaped(next) != script && next.script() != Script::Inherited);
        let piece;
        (piece, text) = text.split_at(end.unwrap_or(text.len()));
        Some((piece, script))
    })
}

/// Cuts a paragraph into lines. Each is ordered alone, so one that is cut inside right-to-left text is marked there.
pub fn cut(paragraph: &str, lines: Vec<Range<usize>>) -> Vec<String> {
    let has_backwards = paragraph.contains(characters::is_right_to_left);
    let levels =
        if has_backwards { ParagraphBidiInfo::new(paragraph, Some(Level::ltr())).levels } else { Vec::new() };
    let mark = |at: usize| levels.get(at).filter(|level| level.number() > 0).map(|_| RIGHT_TO_LEFT_MARK);
    let line = |Range { start, end }: Range<usize>| {
        let words = paragraph[start..end].trim_end_matches(' ');
        let last = (start + words.len()).saturating_sub(1);
        mark(start).into_iter().chain(words.chars()).chain(mark(last)).collect()
    };
    lines.into_iter().map(line).collect()
}

#[cfg(test)]
mod tests;

//! Keeps the marked content of someone else's drawing (ISO 32000-1 §14.6) from being taken for ours.

use std::ops::Range;

use crate::intake::attachment::Flaw;
use crate::intake::attachment::pdf::Budget;

const OPEN: &[u8] = b"/Span BMC\n";
const CLOSE: &[u8] = b"\nEMC";

/// False if there was nothing to change. The drawing looks the same afterwards.
pub fn untag(drawing: &mut Vec<u8>, budget: &Budget) -> Result<bool, Flaw> {
    let mut has_renamed = false;
    // Where the operands of the next operator start, if they start with a name.
    let mut first_name: Option<Range<usize>> = None;
    let (mut dictionaries, mut unopened, mut unclosed) = (0_usize, 0, 0);
    let mut at = 0;
    while at < drawing.len() {
        let length = token_length(&drawing[at..]);
        let ends_operation = dictionaries == 0 && drawing[at].is_ascii_alphabetic();
        match &drawing[at..at + length] {
            b"<<" => dictionaries += 1,
            b">>" => dictionaries = dictionaries.saturating_sub(1),
            // Some readers would look its number up among our page's. Outside a dictionary it could name a font.
            b"/MCID" if dictionaries > 0 => {
                drawing[at + 1] = b'X';
                has_renamed = true;
            }
            [b'/', ..] => first_name = first_name.or(Some(at..at + length)),
            b"BMC" | b"BDC" => {
                unclosed += 1;
                // An artifact may not lie inside tagged content, as all of this will.
                if let Some(tag) = first_name.take().filter(|tag| drawing[tag.clone()] == *b"/Artifact") {
                    drawing[tag.start + 1] = b'X';
                    has_renamed = true;
                }
            }
            b"EMC" if unclosed > 0 => unclosed -= 1,
            b"EMC" => unopened += 1,
            b"ID" => at += picture_length(&drawing[at + length..]),
            _ => {}
        }
        if ends_operation {
            first_name = None;
        }
        at += length;
    }
    // An end with no beginning would close our figure early, and a beginning with no end would leave it open.
    let growth = unopened * OPEN.len() + unclosed * CLOSE.len();
    if growth > 0 {
        budget.hold(2 * growth)?;
        drawing.reserve_exact(growth);
        drawing.splice(0..0, OPEN.repeat(unopened));
        drawing.extend(CLOSE.repeat(unclosed));
    }
    Ok(has_renamed || growth > 0)
}

/// At least 1. `rest` must not be empty.
fn token_length(rest: &[u8]) -> usize {
    let until = |ends: fn(u8) -> bool| 1 + rest[1..].iter().take_while(|byte| !ends(**byte)).count();
    match rest {
        [b'<', b'<', ..] | [b'>', b'>', ..] => 2,
        [b'<', ..] => (until(|byte| byte == b'>') + 1).min(rest.len()),
        [b'%', ..] => until(|byte| byte == b'\n' || byte == b'\r'),
        [b'(', ..] => string_length(rest),
        [first, ..] if *first != b'/' && ends_word(*first) => 1,
        _ => until(ends_word),
    }
}

fn is_space(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

fn ends_word(byte: u8) -> bool {
    is_space(byte) || matches!(byte, b'(' | b')' | b'<' | b'>' | b'[' | b']' | b'{' | b'}' | b'/' | b'%')
}

fn string_length(rest: &[u8]) -> usize {
    let mut depth = 0_usize;
    let mut bytes = rest.iter().enumerate();
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'(' => depth += 1,
            b')' if depth == 1 => return index + 1,
            b')' => depth -= 1,
            _ => {}
        }
    }
    rest.len()
}

/// The bytes of a picture that is given in line, up to its `EI`.
fn picture_length(rest: &[u8]) -> usize {
    let is_end =
        |four: &[u8]| matches!(four, [before, b'E', b'I', after] if ends_word(*before) && is_space(*after));
    rest.windows(4).position(is_end).map_or(rest.len(), |index| index + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_marks_are_changed() {
        let untouched = "(a (/MCID) \\) << /MCID EMC) Tj /MCID Do /EMC gs % BDC\n\
                         BI /W 9 ID ( << /MCID EMC EI /OC /L BDC <454D43> Tj EMC";
        for (given, expected) in [
            (untouched, untouched),
            ("/P<</Alt<41>/MCID 0>>BDC EMC", "/P<</Alt<41>/XCID 0>>BDC EMC"),
            ("BI ID ( EI /P <</MCID 1>> BDC EMC", "BI ID ( EI /P <</XCID 1>> BDC EMC"),
            ("EMC /A BMC /B BMC", "/Span BMC\nEMC /A BMC /B BMC\nEMC\nEMC"),
            ("/A gs /Artifact <</Type/Page>> BDC EMC", "/A gs /Xrtifact <</Type/Page>> BDC EMC"),
            ("/Artifact Do /OC /Artifact BDC EMC", "/Artifact Do /OC /Artifact BDC EMC"),
            ("(cut \\", "(cut \\"),
            ("<4", "<4"),
        ] {
            let mut drawing = given.as_bytes().to_vec();
            assert_eq!(untag(&mut drawing, &Budget::default()).unwrap(), given != expected, "{given}");
            assert_eq!(String::from_utf8(drawing).unwrap(), expected);
        }
    }
}

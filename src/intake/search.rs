//! What someone types to search: words, and any frequency or range among them.

use super::values::{self, Parsed};
use crate::engine::assessment::Channel;
use crate::engine::units::Megahertz;

const MOST_WORDS: usize = 10;
/// As in "450 MHz to 470 MHz".
const LONGEST_RANGE_WORDS: usize = 5;

/// One thing that a match must have: this text, or else an emission on this channel.
#[derive(Clone, Debug, PartialEq)]
pub struct SearchTerm {
    /// In lower case.
    pub text: String,
    pub channel: Option<Channel>,
}

/// A number could be a frequency or part of a reference, so it finds both.
pub fn search_terms(typed: &str) -> Vec<SearchTerm> {
    let typed = typed.to_lowercase();
    let words: Vec<&str> = typed.split_whitespace().take(MOST_WORDS).collect();
    let mut terms = Vec::new();
    let mut rest = &words[..];
    while let Some(first) = rest.first() {
        let frequency = (1..=rest.len().min(LONGEST_RANGE_WORDS)).rev().find_map(|length| {
            let text = rest[..length].join(" ");
            Some((length, SearchTerm { channel: Some(searched_channel(&text)?), text }))
        });
        let (length, term) =
            frequency.unwrap_or((1, SearchTerm { text: (*first).to_owned(), channel: None }));
        terms.push(term);
        rest = &rest[length..];
    }
    terms
}

fn searched_channel(text: &str) -> Option<Channel> {
    let numbers = || text.split(|c: char| !matches!(c, '0'..='9' | '.')).filter(|number| !number.is_empty());
    // "2027-0001" is part of a reference, and "450 470" is two numbers.
    let is_padded = numbers().any(|number| number.starts_with('0') && !number.starts_with("0."));
    if (is_padded && !text.contains(','))
        || (numbers().count() > 1 && text.contains(' ') && ends(text).is_none())
    {
        return None;
    }
    let channel = frequency_range(text).ok()?;
    // "468" is how someone starts to type 468.6625.
    let is_whole = text.bytes().all(|byte| byte.is_ascii_digit());
    Some(if is_whole {
        Channel { high: channel.low + Megahertz(1.0).millihertz(), ..channel }
    } else {
        channel
    })
}

fn ends(text: &str) -> Option<(&str, &str)> {
    let (low, high) = text.split_once(" to ").or_else(|| text.split_once(['-', '–', '—', '−']))?;
    Some((low.trim(), high.trim())).filter(|(low, high)| !low.is_empty() && !high.is_empty())
}

/// One frequency, or a range such as "450-470 MHz". A number with no unit takes that of the other end, or MHz.
pub fn frequency_range(typed: &str) -> Parsed<Channel> {
    let Some((low, high)) = ends(typed) else { return values::frequency(typed).map(Channel::at) };
    let in_unit_of = |end: &str, other: &str| {
        let unit = &other[other.trim_end_matches(char::is_alphabetic).len()..];
        let end = if values::is_bare(end) { format!("{end} {unit}") } else { end.to_owned() };
        let is_zero = values::number(&end, &["Hz", "kHz", "MHz", "GHz"]) == Ok(0.0);
        if is_zero { Ok(Megahertz(0.0)) } else { values::frequency(end.trim()) }
    };
    let (low, high) = (in_unit_of(low, high)?, in_unit_of(high, low)?);
    if high < low {
        return Err(format!("The range runs down, from {low} to {high}. Give the lower frequency first."));
    }
    Ok(Channel::between(low, high))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(typed: &str) -> Vec<String> {
        let show = |term: SearchTerm| term.channel.map_or(term.text, |channel| format!("[{channel}]"));
        search_terms(typed).into_iter().map(show).collect()
    }

    #[test]
    fn frequencies_and_ranges_are_found_among_words() {
        for (typed, expected) in [
            ("450.5", "[450.5 MHz]"),
            ("1.5 GHz", "[1500 MHz]"),
            ("1.5ghz", "[1500 MHz]"),
            ("468662.5 kHz", "[468.6625 MHz]"),
            ("468", "[468–469 MHz]"),
            ("468 MHz", "[468 MHz]"),
            ("450-470 MHz", "[450–470 MHz]"),
            ("450 – 470", "[450–470 MHz]"),
            ("1.4-1.5 GHz", "[1400–1500 MHz]"),
            ("Minerals 900 MHz to 1.2 GHz link", "minerals [900–1200 MHz] link"),
            ("450 470", "[450–451 MHz] [470–471 MHz]"),
        ] {
            assert_eq!(read(typed).join(" "), expected, "{typed}");
        }
    }

    #[test]
    fn references_and_licence_numbers_stay_text() {
        for typed in ["rqz-2027-0001", "2027-0001", "2027-3001/1", "0001", "263703/1", "470-450", "-", "é"] {
            assert!(!read(typed).concat().contains('['), "{typed}");
            let texts: Vec<String> = search_terms(typed).into_iter().map(|term| term.text).collect();
            assert_eq!(texts.join(" "), typed);
        }
    }

    #[test]
    fn a_range_that_makes_no_sense_says_why() {
        for (typed, cause) in [
            ("470-450", "runs down"),
            ("450-470 W", "not a unit"),
            ("UHF", "a band"),
            ("high", "not a number"),
        ] {
            assert!(frequency_range(typed).unwrap_err().contains(cause), "{typed}");
        }
    }
}

//! Latitudes, longitudes and MGA grid references. A site outside Australia is always a slip.

use std::ops::RangeInclusive;

use proj4rs::Proj;

use super::quote;
use super::values::{Parsed, number, tidy};
use crate::engine::geo::{Bounds, Position};

const LATITUDES: RangeInclusive<f64> = Bounds::AUSTRALIA.south..=Bounds::AUSTRALIA.north;
const LONGITUDES: RangeInclusive<f64> = Bounds::AUSTRALIA.west..=Bounds::AUSTRALIA.east;

pub fn latitude(text: &str) -> Parsed<f64> {
    match angle(text, "north", "south")? {
        value if LATITUDES.contains(&value) => Ok(value),
        value if LATITUDES.contains(&-value) => Err(format!(
            "{} is in the northern hemisphere. If you meant south, write -{} or add S.",
            quote(text),
            crate::engine::units::plain(value)
        )),
        value if LONGITUDES.contains(&value.abs()) => {
            Err(format!("{} looks like a longitude. Check that the two are not swapped.", quote(text)))
        }
        value if is_run_together(value, &LATITUDES) => Err(run_together(text)),
        _ => Err(format!("{} is outside Australia, which lies between 9° S and 44° S.", quote(text))),
    }
}

pub fn longitude(text: &str) -> Parsed<f64> {
    match angle(text, "east", "west")? {
        value if LONGITUDES.contains(&value) => Ok(value),
        value if LONGITUDES.contains(&-value) => {
            Err(format!("{} is west of Greenwich, outside Australia. Did you mean east?", quote(text)))
        }
        value if LATITUDES.contains(&value) => {
            Err(format!("{} looks like a latitude. Check that the two are not swapped.", quote(text)))
        }
        value if is_run_together(value, &LONGITUDES) => Err(run_together(text)),
        _ => Err(format!("{} is outside Australia, which lies between 112° E and 154° E.", quote(text))),
    }
}

fn is_run_together(value: f64, range: &RangeInclusive<f64>) -> bool {
    [1e2, 1e4, -1e2, -1e4].iter().any(|scale| range.contains(&(value / scale)))
}

fn run_together(text: &str) -> String {
    format!(
        "{} looks like degrees, minutes and seconds run together. Space them, or put DMS in the header.",
        quote(text)
    )
}

/// Both at once, as a map gives them to be pasted. `None` unless that can be read in just one way.
pub fn pair(text: &str) -> Option<Position> {
    let text = text.trim().trim_start_matches('(').trim_end_matches(')');
    let is_gap = |c: char| c.is_whitespace() || matches!(c, ',' | ';');
    let mut readings = text.match_indices(is_gap).filter_map(|(gap, _)| {
        let (first, second) = text.split_at(gap);
        Some(Position::new(
            latitude(first.trim_matches(is_gap)).ok()?,
            longitude(second.trim_matches(is_gap)).ok()?,
        ))
    });
    readings.next().filter(|first| readings.all(|other| other == *first))
}

/// Decimal degrees, or degrees and minutes, or degrees, minutes and seconds; signed or with a hemisphere.
fn angle(typed: &str, positive: &str, negative: &str) -> Parsed<f64> {
    let unclear = || {
        let example = if positive == "north" {
            "-27.4766 or 27° 28′ 36″ S"
        } else {
            "117.8329 or 117° 49′ 58″ E"
        };
        format!("{} is not a coordinate. Write it like {example}.", quote(typed))
    };
    let text = tidy(typed).to_lowercase();
    let mut text = text.trim_start_matches('\'');
    let mut hemisphere = None;
    // The last letter of `min` is not for north.
    let ends_in_a_word =
        ["min", "minute", "minutes", "degree", "degrees", "seconds"].iter().any(|own| text.ends_with(own));
    for (word, sign) in [(positive, 1.0), (negative, -1.0), (&positive[..1], 1.0), (&negative[..1], -1.0)] {
        if hemisphere.is_none()
            && let Some(rest) =
                text.strip_prefix(word).or_else(|| text.strip_suffix(word).filter(|_| !ends_in_a_word))
        {
            (text, hemisphere) = (rest.trim(), Some(sign));
        }
    }
    let signed = [('-', -1.0), ('+', 1.0)].into_iter().find(|(mark, _)| text.starts_with(*mark));
    let sign = match (signed, hemisphere) {
        (Some((_, sign)), Some(letter)) if sign != letter => {
            return Err(format!("The sign and the letter of {} disagree. Give only one.", quote(typed)));
        }
        (Some((_, sign)), _) | (None, Some(sign)) => sign,
        (None, None) => 1.0,
    };
    let body = if signed.is_some() { &text[1..] } else { text };
    // Spreadsheets sometimes save a plain number with an exponent.
    if let Some(value) = body.parse::<f64>().ok().filter(|value| value.is_finite() && *value >= 0.0) {
        return Ok(sign * value);
    }
    let body = &with_marks(body).ok_or_else(unclear)?;
    let marks = [' ', '°', 'º', '˚', '\'', '′', '’', '‘', '"', '″', '”', '“', ':', '-'];
    let parts: Vec<&str> = body.split(marks).filter(|part| !part.is_empty()).collect();
    let Some((_, whole)) = parts.split_last().filter(|_| parts.len() <= 3 && !body.starts_with('-')) else {
        return Err(unclear());
    };
    let digits = |part: &&str| part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    // 27° 30″ has no minutes, and must not be read as 27° 30′.
    let skips_minutes = parts.len() == 2 && (body.contains(['"', '″', '”']) || body.contains("''"));
    if !parts.iter().all(digits) || whole.iter().any(|part| part.contains('.')) || skips_minutes {
        return Err(unclear());
    }
    let values: Vec<f64> =
        parts.iter().map(|part| part.parse()).collect::<Result<_, _>>().map_err(|_| unclear())?;
    // A program that rounds the last part can carry it up to 60.
    let is_rounded_up =
        |place: usize| values[place] == 60.0 && values[place + 1..].iter().all(|rest| *rest == 0.0);
    if (1..values.len()).any(|place| values[place] >= 60.0 && !is_rounded_up(place)) {
        return Err(format!("The minutes and seconds of {} must be under 60.", quote(typed)));
    }
    Ok(sign
        * values.iter().zip([1.0, 60.0, 3600.0]).map(|(value, per_degree)| value / per_degree).sum::<f64>())
}

/// `26d 02m 42.36s` as `26° 02′ 42.36″`. `None` if its letters are not those, in that order.
fn with_marks(body: &str) -> Option<String> {
    let spellings = [
        ("°", ["d", "deg", "degree", "degrees"]),
        ("′", ["m", "min", "minute", "minutes"]),
        ("″", ["s", "sec", "second", "seconds"]),
    ];
    let mut marked = String::new();
    let mut rest = body;
    while let Some(start) = rest.find(|c: char| c.is_ascii_alphabetic()) {
        marked.push_str(&rest[..start]);
        let end =
            rest[start..].find(|c: char| !c.is_ascii_alphabetic()).map_or(rest.len(), |end| start + end);
        let numbers =
            marked.split(|c: char| !c.is_ascii_digit() && c != '.').filter(|run| !run.is_empty()).count();
        let (mark, words) = spellings.get(numbers.checked_sub(1)?)?;
        words.contains(&&rest[start..end]).then(|| marked.push_str(mark))?;
        rest = &rest[end..];
    }
    // The last letter of `26d 42s` has been taken for south, and its seconds must not pass for minutes.
    let skips_minutes = marked.ends_with('°') && rest.trim().parse::<f64>().is_ok();
    (!skips_minutes).then_some(marked + rest)
}

/// What follows the degrees, where a coordinate is written as one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// `27.2836` or `272836`, for 27° 28′ 36″.
    Seconds,
    /// `27.286` or `2728.6`, for 27° 28.6′.
    Minutes,
}

/// A coordinate that is one number, with any sign or hemisphere around it.
pub struct LoneNumber<'a> {
    before: &'a str,
    pub whole: &'a str,
    pub fraction: &'a str,
    after: &'a str,
}

pub fn lone_number(text: &str) -> Option<LoneNumber<'_>> {
    let is_digit = |c: char| c.is_ascii_digit();
    let (first, last) = (text.find(is_digit)?, text.rfind(is_digit)?);
    let figures = &text[first..=last];
    let (whole, fraction) = figures.split_once('.').unwrap_or((figures, ""));
    let (before, after) = (&text[..first], &text[last + 1..]);
    let is_lone =
        whole.chars().chain(fraction.chars()).all(is_digit) && !after.contains(['°', 'º', 'd', 'D']);
    is_lone.then_some(LoneNumber { before, whole, fraction, after })
}

impl LoneNumber<'_> {
    pub fn could_be_packed(&self) -> bool {
        self.whole.len() <= 3 && [0, 2].iter().all(|place| self.fraction.as_bytes().get(*place) < Some(&b'6'))
    }
}

/// A packed coordinate with its parts set apart. Any other is left as it is.
pub fn unpack(text: &str, packing: Packing) -> Parsed<String> {
    let Some(LoneNumber { before, whole, fraction, after }) = lone_number(text) else {
        return Ok(text.to_owned());
    };
    let degrees = match (whole.len(), packing) {
        (..=3, _) => whole.len(),
        (4..=5, Packing::Minutes) => whole.len() - 2,
        (6..=7, Packing::Seconds) => whole.len() - 4,
        _ => return Err(format!("{} does not have the digits that its header describes.", quote(text))),
    };
    // A spreadsheet drops the zeros at the end of 25.5500.
    let digits = format!("{:0<4}", format!("{}{fraction}", &whole[degrees..]));
    let with_point =
        |digits: &str| format!("{}.{}", &digits[..2], &digits[2..]).trim_end_matches('.').to_owned();
    let rest = match packing {
        Packing::Seconds => format!("{}′ {}″", &digits[..2], with_point(&digits[2..])),
        Packing::Minutes => format!("{}′", with_point(&digits)),
    };
    // Unlike parts that are set apart, digits of 60 here are far more likely to be a decimal.
    let tens = if packing == Packing::Seconds { &[0, 2][..] } else { &[0] };
    if tens.iter().any(|place| digits.as_bytes()[*place] > b'5') {
        return Err(format!(
            "The header says that {} is packed minutes and seconds, which must be under 60. If it is decimal \
             degrees, change the header.",
            quote(text)
        ));
    }
    Ok(format!("{before}{}° {rest}{after}", &whole[..degrees]))
}

/// Where a site would be if its decimals were `DD.MMSS`.
pub fn as_packed(south: &str, east: &str) -> Option<Position> {
    let unpacked = |text: &str| lone_number(text).and_then(|_| unpack(text, Packing::Seconds).ok());
    Some(Position::new(latitude(&unpacked(south)?).ok()?, longitude(&unpacked(east)?).ok()?))
}

pub fn easting(text: &str) -> Parsed<f64> {
    let value = number(text, &["m", "mE", "E"])?;
    let fits = (100_000.0..=900_000.0).contains(&value);
    fits.then_some(value).ok_or_else(|| "An MGA easting has six digits before the point, like 582300.".into())
}

pub fn northing(text: &str) -> Parsed<f64> {
    let value = number(text, &["m", "mN", "N"])?;
    let fits = (5_000_000.0..=9_100_000.0).contains(&value);
    fits.then_some(value)
        .ok_or_else(|| "An MGA northing has seven digits before the point, like 6960400.".into())
}

pub fn zone(text: &str) -> Parsed<u8> {
    let text = tidy(text).to_uppercase();
    let digits = text.trim_start_matches("MGA").trim().trim_start_matches("ZONE").trim();
    let zone = number(digits.trim_end_matches(['G', 'H', 'J', 'K', 'L', 'S']), &[]).ok();
    (49..=56)
        .find(|whole| zone == Some(f64::from(*whole)))
        .ok_or_else(|| "The MGA zone must be from 49 to 56. The Murchison is in zone 50.".into())
}

pub fn from_grid(zone: u8, easting: f64, northing: f64) -> Parsed<Position> {
    let convert = || {
        let grid = Proj::from_proj_string(&format!("+proj=utm +zone={zone} +south +ellps=GRS80"))?;
        let mut point = (easting, northing, 0.0);
        proj4rs::transform::transform(
            &grid,
            &Proj::from_proj_string("+proj=longlat +ellps=GRS80")?,
            &mut point,
        )?;
        Ok::<_, proj4rs::errors::Error>(Position::new(point.1.to_degrees(), point.0.to_degrees()))
    };
    convert()
        .ok()
        .filter(|site| Bounds::AUSTRALIA.holds(*site))
        .ok_or_else(|| "That grid reference is outside Australia. Check the zone.".into())
}

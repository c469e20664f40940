//! The checks that angles and values must pass in every format.

use std::collections::HashMap;

use super::lines::Line;
use crate::engine::antenna::{BEAM_EDGE_DB, Cut};
use crate::engine::units::Degrees;
use crate::intake::values::Parsed;

/// Rounding can put a value this far on the wrong side of 0 dB.
pub const ROUNDING_DB: f64 = 0.5;
const WIDEST_GAP: f64 = 120.0;
/// With more points than this a cut was measured in steps, and a long last step means that some are lost.
const MOST_TYPED_POINTS: usize = 36;

/// SPLAT allows a point for every 0.01° of its 100° of elevation.
pub const MOST_POINTS: usize = 12_000;
pub const ONLY_VERTICAL: &str = "its header names the vertical cut, and the horizontal one is needed.";

#[derive(Clone, Copy, PartialEq)]
pub enum Plane {
    Horizontal,
    Vertical,
}

impl Plane {
    /// The one that the nearest title names. Further up, "vertical" alone may describe the antenna.
    pub fn named_in(titles: &[Line]) -> Option<Self> {
        titles.iter().rev().enumerate().find_map(|(above, title)| {
            let text = title.text.to_lowercase();
            let says = |words: &[&str]| words.iter().any(|word| text.contains(word));
            let is_of_cut = !says(&["pol"]) && (above == 0 || says(&["pattern", "cut", "plane"]));
            let horizontal = says(&["azimuth"]) || is_of_cut && says(&["horizontal"]);
            match (horizontal, says(&["elevation", "vrp"]) || is_of_cut && says(&["vertical"])) {
                (true, _) => Some(Self::Horizontal),
                (false, true) => Some(Self::Vertical),
                (false, false) => None,
            }
        })
    }
}

/// Degrees, and a value in the format's own terms.
pub type Points = Vec<(f64, f64)>;

pub fn read<'a>(lines: impl IntoIterator<Item = &'a Line>) -> Parsed<Points> {
    read_with(lines, Line::pair)
}

/// An angle may repeat on the next line, which is how an envelope draws a step.
pub fn read_with<'a>(
    lines: impl IntoIterator<Item = &'a Line>,
    pair: impl Fn(&Line) -> Parsed<(f64, f64)>,
) -> Parsed<Points> {
    let mut points = Points::new();
    let mut seen = HashMap::new();
    for line in lines {
        if points.len() == MOST_POINTS {
            return Err(format!("it has a cut of over {MOST_POINTS} points, which no pattern needs."));
        }
        let (angle, value) = pair(line)?;
        let differs = seen.insert(angle.to_bits(), value).is_some_and(|earlier| earlier != value);
        if differs && points.last().is_some_and(|(last, _)| *last != angle) {
            return Err(line.fault("gives another value for an angle that came earlier."));
        }
        points.push((angle, value));
    }
    Ok(points)
}

/// The least and the greatest.
pub fn range(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    numbers
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), number| (low.min(number), high.max(number)))
}

pub fn angles(points: &[(f64, f64)]) -> (f64, f64) {
    range(points.iter().map(|(angle, _)| *angle))
}

pub fn values(points: &[(f64, f64)]) -> (f64, f64) {
    range(points.iter().map(|(_, value)| *value))
}

pub fn negated(points: Points) -> Points {
    points.into_iter().map(|(angle, value)| (angle, -value)).collect()
}

/// Some makers write their losses as negative numbers. Both signs together would be gains.
pub fn as_losses(points: Points) -> Parsed<Points> {
    match values(&points) {
        (low, high) if low < -ROUNDING_DB && high > ROUNDING_DB => {
            Err("it has both positive and negative values, so they cannot be losses from the peak.".into())
        }
        (low, high) if -low > high => Ok(negated(points)),
        _ => Ok(points),
    }
}

/// Gains read as losses would turn a pattern inside out, with its worst direction straight ahead.
pub fn is_highest_ahead(points: &[(f64, f64)]) -> bool {
    let (low, high) = values(points);
    high - low > BEAM_EDGE_DB
        && points.iter().any(|(angle, value)| *angle == 0.0 && *value >= high - ROUNDING_DB)
}

/// A line or two too many is harmless, as when 360° repeats 0°.
pub fn check_count(what: &str, stated: Option<usize>, found: usize) -> Parsed<()> {
    match stated {
        Some(stated) if found < stated || found - stated > 2 => {
            Err(format!("its {what} cut should have {stated} points and has {found}."))
        }
        _ => Ok(()),
    }
}

/// From losses that must go all the way round.
pub fn horizontal(points: Points) -> Parsed<Cut> {
    let (first, last) = angles(&points);
    if last - first > 360.0 {
        return Err("its angles go round more than once.".into());
    }
    let cut = Cut::new(points).ok_or("its horizontal cut has no points.")?;
    let round = cut.points().iter().map(|(angle, _)| *angle);
    let steps = round.clone().zip(round.cycle().skip(1));
    let mut gaps: Vec<(f64, f64)> =
        steps.map(|(from, to)| (from, 360.0 - (from - to).rem_euclid(360.0))).collect();
    gaps.sort_by(|a, b| b.1.total_cmp(&a.1));
    let cut_short = gaps.len() > MOST_TYPED_POINTS && first + 360.0 - last > 2.5 * gaps[1].1;
    match gaps[0] {
        (from, width) if width > WIDEST_GAP || cut_short => Err(format!(
            "it has no points between {} and {}. The horizontal cut must go all the way round.",
            Degrees(from),
            Degrees((from + width) % 360.0)
        )),
        _ => Ok(cut),
    }
}

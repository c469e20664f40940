//! Radio Mobile and other lists of one column: negative dB for each degree round the horizon, then down from the zenith.

use super::Reading;
use super::lines::{Line, under_titles};
use super::points::{self, Plane, ROUNDING_DB};
use crate::engine::antenna::{BEAM_EDGE_DB, Cut};
use crate::engine::units::Degrees;
use crate::intake::values::Parsed;

const ROUND: usize = 360;

/// One number to a line. With decimal commas, only the signs or the sizes tell "-1,4" from an angle and a loss.
pub fn is_one(lines: &[Line]) -> bool {
    let (rows, _) = under_titles(lines);
    let (_, highest) = points::range(rows.iter().filter_map(Line::single));
    let lone = |line: &&Line| match line.single() {
        Some(value) => {
            line.pair().is_err()
                || (rows.len() > 100 && value <= 0.0)
                || (rows.len() >= ROUND && highest < 100.0)
        }
        None => false,
    };
    4 * rows.iter().filter(lone).count() > 3 * rows.len()
}

pub fn read(lines: &[Line]) -> Parsed<Reading> {
    let mut reading = Reading::default();
    let (rest, titles) = under_titles(lines);
    reading.read_titles(titles)?;
    let (first, rest) = rest.split_at(rest.iter().take_while(|line| line.is_numeric()).count());
    let (second, later_titles) = under_titles(rest);
    reading.read_titles(later_titles)?;
    let (first, second) = (losses(first)?, losses(second)?);
    match (Plane::named_in(titles), Plane::named_in(later_titles), later_titles.first()) {
        (Some(Plane::Vertical), _, None) => return Err(points::ONLY_VERTICAL.into()),
        (.., None) => unbroken(&mut reading, &first)?,
        (Some(Plane::Vertical), Some(Plane::Horizontal), _) => titled(&mut reading, &second)?,
        (Some(Plane::Horizontal) | None, Some(Plane::Vertical), _) => titled(&mut reading, &first)?,
        (.., Some(line)) => return Err(line.fault("is not a value, or the title of the other cut.")),
    }
    let peak = reading.horizontal.as_ref().filter(|cut| cut.loss(0.0) > BEAM_EDGE_DB).map(Cut::peak_angle);
    if let Some(peak) = peak.filter(|peak| peak.abs() > 135.0) {
        reading.distrust(&format!(
            "It has no angles and peaks at {}, so its list may start from behind the antenna",
            Degrees(peak.rem_euclid(360.0))
        ));
    }
    Ok(reading)
}

fn losses(rows: &[Line]) -> Parsed<Vec<f64>> {
    let loss = |line: &Line| match line.single() {
        Some(value) if (-360.0..=ROUNDING_DB).contains(&value) => Ok(-value),
        _ => Err(line.fault("is not 0 or a negative dB value, as each line of a Radio Mobile file must be.")),
    };
    rows.iter().map(loss).collect()
}

fn from(first: i32, losses: &[f64]) -> Option<Cut> {
    Cut::new((first..).map(f64::from).zip(losses.iter().copied()))
}

fn unbroken(reading: &mut Reading, losses: &[f64]) -> Parsed<()> {
    if ![360, 540, 541, 720].contains(&losses.len()) {
        return Err(format!(
            "it has {} values in one column. A table needs an angle and a loss on each line, and a Radio Mobile file has 360, 540, 541 or 720.",
            losses.len()
        ));
    }
    let (horizontal, vertical) = losses.split_at(ROUND);
    (reading.horizontal, reading.vertical) = (from(0, horizontal), from(-90, vertical));
    // One cut in half degrees is as long as two in whole ones, but is only half way round after 360.
    let (_, steepest) = points::range(horizontal.windows(2).map(|pair| (pair[0] - pair[1]).abs()));
    let last = horizontal[ROUND - 1];
    let runs_on = vertical.first().is_some_and(|next| (next - last).abs() <= steepest + ROUNDING_DB);
    let closes_later = losses.last().is_some_and(|end| (end - losses[0]).abs() <= BEAM_EDGE_DB);
    if (last - losses[0]).abs() > BEAM_EDGE_DB + if runs_on && closes_later { 0.0 } else { steepest } {
        reading.distrust(
            "Its first 360 values do not end where they start, so they may not be one for each degree",
        );
    }
    Ok(())
}

/// Radio Mobile has no titles between its cuts, so nothing says where this file's vertical cut starts.
fn titled(reading: &mut Reading, horizontal: &[f64]) -> Parsed<()> {
    let closed = horizontal.len() == ROUND + 1 && horizontal[0] == horizontal[ROUND];
    if horizontal.len() != ROUND && !closed {
        return Err(format!(
            "its horizontal cut has {} values, and needs one for each degree.",
            horizontal.len()
        ));
    }
    unbroken(reading, &horizontal[..ROUND])?;
    reading.drop_vertical("It does not say at what angle its vertical cut starts");
    Ok(())
}

//! A short table of angles and losses in dB, typed or pasted from a data sheet.

use std::collections::HashSet;

use super::Reading;
use super::lines::{Line, under_titles};
use super::points::{self, Plane, ROUNDING_DB};
use crate::engine::antenna::BEAM_EDGE_DB;
use crate::intake::values::Parsed;

const AS_LOSSES: &str = "Give each angle’s loss from the peak in dB, such as “0 0” and “180 25”.";

pub fn read(lines: &[Line]) -> Parsed<Reading> {
    let (rows, titles) = under_titles(lines);
    if rows.is_empty() {
        return Err(
            "it has no lines of numbers, so it is not an MSI, NSMA, Radio Mobile or SPLAT file, or a table of angles and losses.".into()
        );
    }
    let mut reading = Reading::default();
    reading.read_titles(titles)?;
    let header = titles.last().map_or(String::new(), |line| line.text.to_lowercase());
    let says = |words: &[&str]| words.iter().filter_map(|word| header.find(word)).min();
    let (angle, loss) = (says(&["angle", "azimuth", "deg"]), says(&["loss", "atten"]));
    if Plane::named_in(titles) == Some(Plane::Vertical) {
        return Err(points::ONLY_VERTICAL.into());
    }
    if says(&["cross-pol", "cross pol", "crosspol"]).is_some() {
        return Err("its header names a cross-polar cut, and the co-polar one is needed.".into());
    }
    if says(&["true", "compass", "magnetic", "north"]).is_some() {
        return Err(
            "its header gives bearings from north. Give angles clockwise from the antenna’s azimuth.".into(),
        );
    }
    // "Loss by angle" is a title, and says nothing of the columns.
    let loss_first = angle.zip(loss).is_some_and(|(angle, loss)| loss < angle)
        && says(&[" by ", " at ", " vs", "against"]).is_none();
    let repeated: HashSet<&str> = titles.iter().map(|title| title.text.as_str()).collect();
    let rows = rows.iter().filter(|row| !repeated.contains(row.text.as_str()));
    let given = points::read_with(rows, |row| {
        row.without_note()
            .pair()
            .map(|(first, second)| if loss_first { (second, first) } else { (first, second) })
    })?;

    let (low, high) = points::values(&given);
    let other_units = ["gain", "dbi", "dbd", "dbm", "field", "linear", "volt", "%", "percent"];
    // Losses from the peak come near 0 dB somewhere.
    let look_like_gains = loss.is_none() && (says(&other_units).is_some() || low > BEAM_EDGE_DB);
    if (high > ROUNDING_DB && (look_like_gains || points::is_highest_ahead(&given)))
        || (low > 0.0 && high == 1.0)
    {
        return Err(format!("its values look like gains or field strengths. {AS_LOSSES}"));
    }
    let mut losses = points::as_losses(given).map_err(|cause| format!("{cause} {AS_LOSSES}"))?;
    if points::angles(&losses) == (0.0, 180.0) {
        losses = losses.into_iter().flat_map(|(angle, loss)| [(angle, loss), (-angle, loss)]).collect();
        reading
            .warnings
            .push("The table stops at 180°, so the pattern is taken as the same on both sides.".into());
    }
    reading.horizontal = Some(points::horizontal(losses)?);
    Ok(reading)
}

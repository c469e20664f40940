//! A short table of angles and losses in dB, typed or pasted from a data sheet.

use super::Reading;
use super::lines::{Line, under_titles};
use super::points::{self, ROUNDING_DB};
use crate::intake::values::Parsed;

const AS_LOSSES: &str = "Give each angle’s loss from the peak in dB, such as “0 0” and “180 25”.";

pub fn read(lines: &[Line]) -> Parsed<Reading> {
    let (rows, titles) = under_titles(lines);
    if rows.is_empty() {
        return Err(
            "it is not an MSI, NSMA, Radio Mobile or SPLAT file, or a table of angles and losses.".into()
        );
    }
    let header = titles.last().map_or(String::new(), |line| line.text.to_lowercase());
    let says = |words: &[&str]| words.iter().filter_map(|word| header.find(word)).min();
    let (angle, loss) = (says(&["angle", "azimuth", "deg"]), says(&["loss", "atten"]));
    if says(&["elevation", "vertical"]).is_some() && says(&["azimuth", "horizontal", "pol"]).is_none() {
        return Err("its header names the vertical cut, and the horizontal one is needed.".into());
    }
    // "Loss by angle" is a title, and says nothing of the columns.
    let loss_first = angle.zip(loss).is_some_and(|(angle, loss)| loss < angle)
        && says(&[" by ", " at ", " vs", "against"]).is_none();
    let rows = rows.iter().filter(|row| titles.iter().all(|title| title.text != row.text));
    let given = points::read_with(rows, |row| {
        row.without_note()
            .pair()
            .map(|(first, second)| if loss_first { (second, first) } else { (first, second) })
    })?;

    // Gains or field strengths, read as losses, would turn the pattern inside out.
    let (low, high) = points::values(&given);
    let highest_ahead = given.iter().any(|(angle, value)| *angle == 0.0 && *value >= high - ROUNDING_DB);
    let named_gains = loss.is_none() && says(&["gain", "dbi", "dbd", "field"]).is_some();
    if (high > ROUNDING_DB && (named_gains || (highest_ahead && high - low > 3.0)))
        || (low > 0.0 && high == 1.0)
    {
        return Err(format!("its values look like gains or field strengths. {AS_LOSSES}"));
    }
    let mut losses = points::as_losses(given).map_err(|cause| format!("{cause} {AS_LOSSES}"))?;
    let mut reading = Reading::default();
    if points::angles(&losses) == (0.0, 180.0) {
        losses = losses.into_iter().flat_map(|(angle, loss)| [(angle, loss), (-angle, loss)]).collect();
        reading
            .warnings
            .push("The table stops at 180°, so the pattern is taken as the same on both sides.".into());
    }
    reading.horizontal = Some(points::horizontal(losses)?);
    Ok(reading)
}

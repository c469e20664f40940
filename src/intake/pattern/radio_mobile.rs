//! Radio Mobile: a line of negative dB for each degree round the horizon, then down from the zenith.

use super::Reading;
use super::lines::{Line, under_titles};
use super::points::ROUNDING_DB;
use crate::antenna::Cut;
use crate::intake::values::Parsed;

/// One number to a line. With decimal commas, only the signs tell "-1,4" from an angle and a loss.
pub fn is_one(lines: &[Line]) -> bool {
    let (rows, _) = under_titles(lines);
    let lone = |line: &&Line| match line.single() {
        Some(value) => line.pair().is_err() || (rows.len() > 100 && value <= 0.0),
        None => false,
    };
    4 * rows.iter().filter(lone).count() > 3 * rows.len()
}

pub fn read(lines: &[Line]) -> Parsed<Reading> {
    let loss = |line: &Line| match line.single() {
        Some(value) if (-360.0..=ROUNDING_DB).contains(&value) => Ok(-value),
        _ => Err(line.fault("is not 0 or a negative dB value, as each line of a Radio Mobile file must be.")),
    };
    let (rows, _) = under_titles(lines);
    if ![360, 540, 541, 720].contains(&rows.len()) {
        return Err(format!(
            "it has {} values in one column. A table needs an angle and a loss on each line, and a Radio Mobile file has 360, 540, 541 or 720.",
            rows.len()
        ));
    }
    let losses = rows.iter().map(loss).collect::<Parsed<Vec<f64>>>()?;
    let (horizontal, vertical) = losses.split_at(360);
    let from = |first: i32, losses: &[f64]| Cut::new((first..).map(f64::from).zip(losses.iter().copied()));
    Ok(Reading { horizontal: from(0, horizontal), vertical: from(-90, vertical), ..Reading::default() })
}

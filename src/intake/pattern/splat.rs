//! SPLAT: field strengths from 0 to 1, under a line of rotation (`.az`) or of tilt (`.el`).

use super::Reading;
use super::lines::{Line, under_titles};
use super::points::{self, Points};
use crate::engine::antenna::Cut;
use crate::engine::units::Degrees;
use crate::intake::values::Parsed;

/// Rounding can put a field strength a little over 1.
const HIGHEST_FIELD: f64 = 1.05;
/// 120 dB down, which is past anything that can be measured.
const LOWEST_FIELD: f64 = 1e-6;

/// The first line of numbers, and the rest.
fn parts(lines: &[Line]) -> Option<(&Line, &[Line])> {
    under_titles(lines).0.split_first().filter(|(_, rows)| !rows.is_empty())
}

/// Small losses in dB look like field strengths, so a file with no rotation line must be `known` for SPLAT's, by its
/// name or its partner.
pub fn is_azimuth(lines: &[Line], known: bool) -> bool {
    let Some((first, rows)) = parts(lines) else { return false };
    let fields =
        rows.iter().filter(|row| row.pair().is_ok_and(|(_, field)| (0.0..=HIGHEST_FIELD).contains(&field)));
    let (_, highest) = points::range(rows.iter().filter_map(|row| Some(row.pair().ok()?.1)));
    let is_bare = known && (0.95..=HIGHEST_FIELD).contains(&highest) && !is_elevation(lines);
    (is_rotation(first, rows) || is_bare) && 2 * fields.count() > rows.len()
}

fn is_rotation(first: &Line, rows: &[Line]) -> bool {
    // "0,0" is a rotation only where the lines under it have decimal commas too.
    first.single().is_some() && (first.pair().is_err() || rows.iter().all(|row| row.single().is_none()))
}

/// A point leads on to the next by the usual step, and a line of tilt does not.
fn is_point(first: &Line, rows: &[Line]) -> bool {
    let [second, third, ..] = rows else { return false };
    let (Ok((a, field)), Ok((b, _)), Ok((c, _))) = (first.pair(), second.pair(), third.pair()) else {
        return false;
    };
    field <= HIGHEST_FIELD && a != b && ((b - a) - (c - b)).abs() < 1e-6
}

pub fn is_elevation(lines: &[Line]) -> bool {
    let fits = |(angle, field): (f64, f64)| angle.abs() <= 90.0 && (0.0..=HIGHEST_FIELD).contains(&field);
    let rows = parts(lines).map_or(&[][..], |(_, rows)| rows);
    let pairs: Points = rows.iter().filter_map(|row| row.pair().ok()).collect();
    pairs.len() > 4 && pairs.into_iter().all(fits)
}

pub fn read(azimuth: &[Line], elevation: Option<&[Line]>) -> Parsed<Reading> {
    let (rotation, rows) = parts(azimuth).ok_or("it has no points.")?;
    let has_rotation = is_rotation(rotation, rows);
    if has_rotation && rotation.single().is_some_and(|degrees| degrees % 360.0 != 0.0) {
        return Err(
            rotation.fault("would rotate a SPLAT pattern. Make it 0, and give the bearing as the azimuth.")
        );
    }
    let across = points::read((!has_rotation).then_some(rotation).into_iter().chain(rows))?;
    let mut reading = Reading::default();
    reading.read_titles(under_titles(azimuth).1)?;
    let per_decade = if holds_powers(&across) {
        reading.warnings.push(
            "SPLAT values should be field strengths, but these fall on steps of 0.1 dB as ratios of power. They are \
             read as power, which halves every loss in dB."
                .into(),
        );
        10.0
    } else {
        20.0
    };
    reading.horizontal = Some(points::horizontal(field_losses(across, per_decade)?)?);
    if let Some((first, rows)) = elevation.and_then(parts) {
        let in_elevation = |cause| format!("in its elevation file, {cause}");
        let point = is_point(first, rows).then_some(first);
        let tilt = first.pair().map(|(tilt, _)| tilt).or_else(|cause| first.single().ok_or(cause));
        match if point.is_some() { 0.0 } else { tilt.map_err(in_elevation)? } {
            0.0 => {
                let losses = points::read(point.into_iter().chain(rows)).and_then(|down| field_losses(down, per_decade));
                reading.vertical = Cut::new(losses.map_err(in_elevation)?);
            }
            tilt => reading.warnings.push(format!(
                "The elevation file starts with a tilt of its own, {}, so it is not used. Make that 0, and give the \
                 tilt with the transmitter.",
                Degrees(tilt)
            )),
        }
    }
    Ok(reading)
}

/// `per_decade` is 20 dB for field strengths and 10 dB for powers.
pub fn field_losses(points: Points, per_decade: f64) -> Parsed<Points> {
    let (low, high) = points::values(&points);
    if low < 0.0 || !(LOWEST_FIELD..=HIGHEST_FIELD).contains(&high) {
        return Err("its values should be field strengths from 0 to 1, and are not.".into());
    }
    // A 0 is only a value too small for the file's decimals.
    let (weakest, _) =
        points::range(points.iter().map(|(_, field)| *field).filter(|field| *field >= LOWEST_FIELD));
    Ok(points.into_iter().map(|(angle, field)| (angle, -per_decade * field.max(weakest).log10())).collect())
}

/// Some converters divide dB by 10 and not by 20, and their files read as twice the true loss. Makers give tenths
/// of a dB, so the mistake shows as many values that all sit on tenths of a dB of power.
fn holds_powers(points: &[(f64, f64)]) -> bool {
    // Weaker values have too few digits to tell.
    let strong = points.iter().filter(|(_, value)| *value >= 0.05);
    let mut tenths: Vec<f64> = strong.map(|(_, value)| -100.0 * value.log10()).collect();
    tenths.sort_by(f64::total_cmp);
    tenths.dedup();
    let all_on = |step: f64| tenths.iter().all(|tenth| (tenth - step * (tenth / step).round()).abs() < 0.1);
    // Field strengths made from whole dB also sit on them, at every fifth.
    tenths.len() >= 12 && all_on(1.0) && !all_on(5.0)
}

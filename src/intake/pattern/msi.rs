//! MSI Planet: lines of keys, then losses under HORIZONTAL and VERTICAL.

use super::lines::Line;
use super::points::{self, ROUNDING_DB};
use super::{Reading, stated};
use crate::engine::antenna::Cut;
use crate::engine::units::Degrees;
use crate::intake::values::Parsed;

/// The name of the cut that a line starts, and its count of points if it gives one.
fn heading(line: &Line) -> Option<(&'static str, Option<usize>)> {
    let (key, rest) = line.keyed();
    let cut = ["horizontal", "vertical"].into_iter().find(|cut| key.eq_ignore_ascii_case(cut))?;
    let count = rest.replace(',', ".").parse::<f64>().ok().map(|count| count as usize);
    (rest.is_empty() || count.is_some()).then_some((cut, count))
}

pub fn is_one(lines: &[Line]) -> bool {
    lines.iter().any(|line| heading(line).is_some())
}

pub fn read(lines: &[Line]) -> Parsed<Reading> {
    let mut reading = Reading::default();
    let mut keys = Vec::new();
    let mut are_gains = false;
    let mut rest = lines;
    while let Some((line, after)) = rest.split_first() {
        rest = after;
        let Some((cut, count)) = heading(line) else {
            if line.pair().is_ok() {
                return Err(line.fault("is not under HORIZONTAL or VERTICAL."));
            }
            keys.push(line);
            continue;
        };
        let rows;
        (rows, rest) = rest.split_at(rest.iter().take_while(|line| line.is_numeric()).count());
        let given = points::read(rows)?;
        are_gains |=
            cut == "horizontal" && points::values(&given).0 > ROUNDING_DB && points::is_highest_ahead(&given);
        let losses = points::as_losses(given)?;
        points::check_count(cut, count, losses.len())?;
        let earlier = match cut {
            "horizontal" => reading.horizontal.replace(points::horizontal(losses)?),
            _ => std::mem::replace(&mut reading.vertical, Cut::new(losses)),
        };
        if earlier.is_some() {
            return Err(line.fault("starts a second pattern. Keep one in each file."));
        }
    }
    for line in keys {
        read_key(line, &mut reading)?;
    }
    if are_gains {
        reading.distrust(
            "Its horizontal cut is highest at 0° and never 0 dB, so it may hold gains and not losses",
        );
    }
    Ok(reading)
}

/// Makers spell the keys as they like: `GAIN`, `Gain(dBi)`, `MAX_GAIN`, `PEAK GAIN`.
fn read_key(line: &Line, reading: &mut Reading) -> Parsed<()> {
    if let (true, (_, name)) = (line.has_key("NAME"), line.keyed()) {
        reading.name = name.to_owned();
        return Ok(());
    }
    stated::check_direction(line)?;
    let text = line.text.to_lowercase();
    let after = |key: &str| text.split_once(key).map_or("", |(_, value)| value);
    let figure = stated::first_number(&text);
    match (&stated::words(&text)[..], figure) {
        _ if !text.starts_with(char::is_alphabetic) => {}
        (["gain" | "frequency"] | ["gain", "unit" | "units" | "tolerance", ..], _) => {}
        (["gain", ..] | ["max" | "maximum" | "peak" | "antenna" | "boresight", "gain", ..], _) => {
            let gain = stated::gain(after("gain"), "dbd");
            reading.state_gain(gain.map_err(|cause| line.fault(&format!("is not a gain. {cause}")))?);
        }
        (["frequency", key @ ("range" | "band"), ..] | [key @ ("frequency" | "freq"), ..], _) => {
            reading.state_frequency(line, after(key))
        }
        (["rotation" | "orientation", ..] | ["azimuth", _] | ["azimuth", "offset", ..], Some(turn))
            if turn % 360.0 != 0.0 =>
        {
            return Err(
                line.fault("would rotate the pattern. Make it 0, and give the bearing as the azimuth.")
            );
        }
        (["mechanical", "tilt", ..] | ["tilt", "mechanical", ..], Some(tilt)) if tilt != 0.0 => reading
            .drop_vertical(&format!(
                "It states a mechanical tilt of {}, which may already be in its vertical cut",
                Degrees(tilt)
            )),
        (["tilt", ..] | ["electrical", "tilt", ..], Some(tilt)) => reading.check_downtilt(tilt),
        _ => {}
    }
    Ok(())
}

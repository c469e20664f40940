//! MSI Planet: lines of keys, then losses under HORIZONTAL and VERTICAL.

use super::Reading;
use super::lines::Line;
use super::points;
use crate::antenna::{Band, Cut};
use crate::intake::values::{self, Parsed};
use crate::units::{Dbi, Megahertz};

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
    let mut rest = lines;
    while let Some((line, after)) = rest.split_first() {
        rest = after;
        let Some((cut, stated)) = heading(line) else {
            read_key(line, &mut reading)?;
            continue;
        };
        let rows;
        (rows, rest) = rest.split_at(rest.iter().take_while(|line| line.is_numeric()).count());
        let losses = points::as_losses(points::read(rows)?)?;
        points::check_count(cut, stated, losses.len())?;
        let earlier = match cut {
            "horizontal" => reading.horizontal.replace(points::horizontal(losses)?),
            _ => std::mem::replace(&mut reading.vertical, Cut::new(losses)),
        };
        if earlier.is_some() {
            return Err(line.fault("starts a second pattern. Keep one in each file."));
        }
    }
    Ok(reading)
}

fn read_key(line: &Line, reading: &mut Reading) -> Parsed<()> {
    match line.keyed() {
        _ if line.pair().is_ok() => return Err(line.fault("is not under HORIZONTAL or VERTICAL.")),
        (_, "") => {}
        (key, name) if key == "NAME" => reading.name = name.to_owned(),
        (key, text) if key == "GAIN" => {
            let stated = gain(text).map_err(|cause| line.fault(&format!("is not a gain. {cause}")))?;
            reading.peak = Some(Dbi(reading.peak.map_or(stated.0, |earlier| earlier.0.max(stated.0))));
        }
        (key, text) if key == "FREQUENCY" => {
            reading.frequency = band(text);
            if reading.frequency.is_none() {
                let fault = line.fault("is not a frequency");
                reading.warnings.push(format!("In its file, {fault}. Check that it is for this band."));
            }
        }
        _ => {}
    }
    Ok(())
}

/// The unit may come first, as in "(dBi) 17". With none, the format's is dBd.
fn gain(text: &str) -> Parsed<Dbi> {
    let text = text.to_lowercase();
    let unit = if text.contains("dbi") { "dbi" } else { "dbd" };
    let bare = text.replace(unit, "").replace("db", "");
    let figures = bare.trim_matches([' ', '(', ')', '[', ']', ',', ';', ':', '"', '|']).replace(',', ".");
    values::gain(&format!("{figures} {unit}"))
}

/// "791", "2.4 GHz" or "1710-1880".
fn band(text: &str) -> Option<Band> {
    let text = text.to_lowercase().replace(" to ", "-");
    let unit = ["ghz", "khz"].into_iter().find(|unit| text.contains(unit)).unwrap_or("mhz");
    let frequency = |end: &str| {
        let figures = end.trim_matches([' ', '(', ')', ',', ';', '"']);
        // "1,845" is thousands of MHz, and a decimal of GHz.
        let read = |figures: &str| values::frequency(&format!("{figures} {unit}")).ok();
        read(figures).or_else(|| read(&figures.replace(',', ".")))
    };
    let ends: Option<Vec<Megahertz>> = text.replace(unit, "").split(['-', '~', '/']).map(frequency).collect();
    Band::spanning(&ends?)
}

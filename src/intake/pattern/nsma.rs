//! NSMA and TIA-804: `KEY:,value` lines, with a cut for each plane, polarisation and frequency.

use super::lines::{Line, number};
use super::points::{self, MOST_POINTS, Plane, ROUNDING_DB};
use super::splat::field_losses;
use super::{Reading, stated};
use crate::engine::antenna::Cut;
use crate::engine::units::{Dbi, Decibels, plain};
use crate::intake::values::{self, Parsed, ROUNDED_DB};

/// Each cut is compared with every other, so a file of thousands would take minutes.
const MOST_CUTS: usize = 200;

struct Measured {
    /// `None` for a cut at some other angle through the beam.
    plane: Option<Plane>,
    is_cross_polar: bool,
    cut: Cut,
    /// Its highest value in dB, from which its losses count.
    top: f64,
}

pub fn is_one(lines: &[Line]) -> bool {
    ["REVNUM", "GUNITS", "PATCUT"].into_iter().any(|key| lines.iter().any(|line| line.has_key(key)))
}

/// Each line of a key that has a value, and that value without its remark.
fn all<'a>(lines: &'a [Line], key: &'a str) -> impl Iterator<Item = (&'a Line, &'a str)> {
    let keyed = lines.iter().filter(move |line| line.has_key(key));
    let values =
        keyed.filter_map(|line| Some((line, line.keyed().1.split('!').next()?.trim_matches([' ', ',']))));
    values.filter(|(_, value)| !value.is_empty())
}

/// The value of a key that must not change within a file.
fn only<'a>(lines: &'a [Line], key: &'a str) -> Parsed<&'a str> {
    let first = all(lines, key).next().map_or("", |(_, value)| value);
    match all(lines, key).find(|(_, value)| !value.eq_ignore_ascii_case(first)) {
        Some((line, _)) => {
            Err(line.fault(&format!("differs from an earlier {key}. Keep one pattern in each file.")))
        }
        None => Ok(first),
    }
}

/// The sum of a key's values.
fn count(lines: &[Line], key: &str) -> Option<usize> {
    all(lines, key)
        .filter_map(|(_, value)| number(value))
        .map(|count| count as usize)
        .reduce(usize::saturating_add)
}

/// A gain or a tilt, without the tolerance that may follow it. "16,8" may be either, and is read as the higher.
fn without_tolerance(text: &str) -> String {
    let text = text.split([';', '±']).next().unwrap_or(text).split("+/-").next().unwrap_or(text);
    let mut fields = text.split(',');
    let (first, second) = (fields.next().unwrap_or(""), fields.next().unwrap_or(""));
    let is_decimal =
        !text.contains('.') && !first.starts_with('-') && second.starts_with(|c: char| c.is_ascii_digit());
    let value = if is_decimal { format!("{first}.{second}") } else { first.to_owned() };
    // A spreadsheet parts the two with a space.
    let words = value.split(' ').enumerate().filter(|(place, word)| *place == 0 || number(word).is_none());
    words.map(|(_, word)| word).collect()
}

pub fn read(lines: &[Line]) -> Parsed<Reading> {
    let units = only(lines, "GUNITS")?.to_lowercase().replace(' ', "");
    let Some((gain_unit @ ("dbi" | "dbd"), cut_unit @ ("dbr" | "dbi" | "dbd" | "lin"))) =
        units.split_once('/')
    else {
        return Err("it needs a GUNITS line, such as DBI/DBR, to say what its values are.".into());
    };
    let mut reading = Reading { name: only(lines, "MODNUM")?.to_owned(), ..Reading::default() };
    for (line, text) in ["LWGAIN", "MDGAIN", "HGGAIN"].into_iter().flat_map(|key| all(lines, key)) {
        let gain = stated::gain(&without_tolerance(text), gain_unit);
        reading.state_gain(gain.map_err(|cause| line.fault(&format!("is not a gain. {cause}")))?);
    }
    for key in ["PATFRE", "LOWFRQ", "HGHFRQ"] {
        // The ends of the antenna's band count only where no cut gives its own frequency.
        if key == "LOWFRQ" && !reading.bands.is_empty() {
            break;
        }
        all(lines, key).for_each(|(line, text)| reading.state_frequency(line, text));
    }
    if let ([low, high], None) = (&mut reading.bands[..], all(lines, "PATFRE").next()) {
        low.high = high.high;
    }

    let cuts = sections(lines)?.into_iter().map(|section| measure(section, cut_unit));
    let cuts = cuts.collect::<Parsed<Vec<Measured>>>()?;
    reading.horizontal = combine(&cuts, Plane::Horizontal, &mut reading)?;
    reading.vertical = combine(&cuts, Plane::Vertical, &mut reading)?;
    if reading.horizontal.is_none() {
        return Err("it has no co-polar cut whose PATCUT is H or AZ.".into());
    }
    if matches!(cut_unit, "dbi" | "dbd") {
        let (_, top) = points::range(cuts.iter().map(|own| own.top));
        let reached = values::gain(&format!("{top:.3} {cut_unit}"));
        raise_peak(
            &mut reading,
            reached.map_err(|cause| format!("its cuts do not peak at a gain. {cause}"))?,
        );
    }
    if let Some(tilt) = all(lines, "ELTILT").find_map(|(_, text)| number(&without_tolerance(text))) {
        reading.check_downtilt(tilt);
    }
    Ok(reading)
}

fn raise_peak(reading: &mut Reading, reached: Dbi) {
    match reading.peak {
        Some(stated) if reached.0 <= stated.0 + ROUNDED_DB => return,
        Some(stated) => reading.warn(format!(
            "Its cuts reach {reached}, which is used in place of the {stated} that it states."
        )),
        None => {}
    }
    reading.peak = Some(reached);
}

/// The lines of each cut, once the file is known to be whole.
fn sections(lines: &[Line]) -> Parsed<Vec<&[Line]>> {
    let mut header = lines.iter().take_while(|line| !line.has_key("PATCUT"));
    if let Some(line) = header.find(|line| line.pair().is_ok()) {
        return Err(line.fault("is not under a PATCUT line."));
    }
    let sections = lines.chunk_by(|_, next| !next.has_key("PATCUT"));
    let sections: Vec<&[Line]> = sections.filter(|section| section[0].has_key("PATCUT")).collect();
    if sections.len() > MOST_CUTS {
        return Err(format!("it has over {MOST_CUTS} cuts. Keep those for the transmitter’s band."));
    }
    let frequencies = lines.iter().filter(|line| line.has_key("PATFRE")).count().max(1);
    for (key, what, found) in [("NUMCUT", "cuts", sections.len()), ("NOFREQ", "frequencies", frequencies)] {
        if let Some(stated) = count(lines, key).filter(|stated| *stated > found) {
            return Err(format!("it should have {stated} {what} and has {found}."));
        }
    }
    Ok(sections)
}

fn measure(section: &[Line], unit: &str) -> Parsed<Measured> {
    let (plane, what) = match only(section, "PATCUT")?.to_uppercase().as_str() {
        "H" | "AZ" | "HORIZONTAL" | "AZIMUTH" => (Some(Plane::Horizontal), "horizontal"),
        "V" | "EL" | "VERTICAL" | "ELEVATION" => (Some(Plane::Vertical), "vertical"),
        _ => (None, "slanting"),
    };
    let polarisations = only(section, "POLARI")?.split_once('/');
    let is_cross_polar =
        polarisations.is_some_and(|(fed, read)| !fed.trim().eq_ignore_ascii_case(read.trim()));
    let points = points::read_with(section.iter().filter(|line| line.is_numeric()), Line::pair_before_phase)?;
    points::check_count(what, count(section, "NUPOIN"), points.len())?;
    let losses = match (unit, points::values(&points).1) {
        ("lin", _) => field_losses(points, 20.0)?,
        ("dbr", highest) if highest > ROUNDING_DB => {
            return Err(format!(
                "GUNITS says that its values are relative to the peak (DBR), but its {what} cut reaches +{} dB. \
                 They could be losses or gains. Use the maker’s own file.",
                plain(highest)
            ));
        }
        _ => points::negated(points),
    };
    let top = -points::values(&losses).0;
    let cut = match plane {
        Some(Plane::Horizontal) if !is_cross_polar => Some(points::horizontal(losses)?),
        // The file's elevations are upwards.
        Some(Plane::Vertical) => Cut::new(losses.into_iter().map(|(angle, loss)| (-angle, loss))),
        _ => Cut::new(losses),
    };
    Ok(Measured { plane, is_cross_polar, cut: cut.ok_or_else(|| section[0].fault("has no points."))?, top })
}

/// The least loss that any cut of a plane has, at each angle that the co-polar ones all cover.
fn combine(cuts: &[Measured], plane: Plane, reading: &mut Reading) -> Parsed<Option<Cut>> {
    let cuts = || cuts.iter().filter(|own| own.plane == Some(plane));
    let (cross, co): (Vec<&Measured>, Vec<&Measured>) = cuts().partition(|own| own.is_cross_polar);
    if co.is_empty() {
        return Ok(None);
    }
    let mut angles: Vec<f64> = cuts().flat_map(|own| own.cut.points()).map(|(angle, _)| *angle).collect();
    angles.sort_by(f64::total_cmp);
    angles.dedup();
    if angles.len() > MOST_POINTS {
        return Err(format!("its cuts have over {MOST_POINTS} different angles, which no pattern needs."));
    }
    angles.retain(|angle| plane == Plane::Horizontal || co.iter().all(|own| own.cut.covers(*angle)));
    // A cross-polar cut has no main beam of its own, so it counts from the weakest co-polar one.
    let (beam, _) = points::range(co.iter().map(|own| own.top));
    let mut most_lost: f64 = 0.0;
    let least = |angle: f64| {
        let (co, _) = points::range(co.iter().map(|own| own.cut.loss(angle)));
        let (cross, _) =
            points::range(cross.iter().map(|own| own.cut.loss(angle) + (beam - own.top).max(0.0)));
        most_lost = most_lost.max(co - cross);
        (angle, co.min(cross))
    };
    let cut = Cut::new(angles.into_iter().map(least));
    if most_lost > ROUNDING_DB {
        reading.warn(format!(
            "A cross-polar cut is up to {:.1} stronger than the co-polar one, and is used where it is.",
            Decibels(most_lost)
        ));
    }
    Ok(cut)
}

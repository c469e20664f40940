//! NSMA and TIA-804: `KEY:,value` lines, with a cut for each plane, polarisation and frequency.

use super::Reading;
use super::lines::Line;
use super::points::{self, Points, ROUNDING_DB};
use super::splat::field_losses;
use crate::antenna::{Band, Cut};
use crate::intake::values::{self, Parsed};
use crate::units::{Dbi, Megahertz, plain};

/// Each cut is compared with every other, so a file of thousands would take minutes.
const MOST_CUTS: usize = 200;

pub fn is_one(lines: &[Line]) -> bool {
    lines.iter().any(|line| ["REVNUM", "GUNITS", "PATCUT"].contains(&line.keyed().0.as_str()))
}

/// The values of a key, without their remarks.
fn all<'a>(lines: &'a [Line], key: &'a str) -> impl Iterator<Item = &'a str> {
    let found = lines.iter().map(Line::keyed).filter(move |(name, _)| name == key);
    found.filter_map(|(_, value)| value.split('!').next()).map(str::trim).filter(|value| !value.is_empty())
}

fn count(lines: &[Line], key: &str) -> Option<usize> {
    all(lines, key).next()?.replace(',', ".").parse::<f64>().ok().map(|count| count as usize)
}

pub fn read(lines: &[Line]) -> Parsed<Reading> {
    let units = all(lines, "GUNITS").next().unwrap_or("").to_uppercase().replace(' ', "");
    let Some((gain_unit @ ("DBI" | "DBD"), cut_unit @ ("DBR" | "DBI" | "DBD" | "LIN"))) =
        units.split_once('/')
    else {
        return Err("it needs a GUNITS line, such as DBI/DBR, to say what its values are.".into());
    };
    let gains = ["LWGAIN", "MDGAIN", "HGGAIN"].into_iter().flat_map(|key| all(lines, key));
    let gains = gains.map(|text| values::gain(&format!("{} {gain_unit}", text.replace(',', "."))));
    let gains =
        gains.collect::<Parsed<Vec<Dbi>>>().map_err(|cause| format!("its gain is unclear. {cause}"))?;

    let sections = lines.chunk_by(|_, next| next.keyed().0 != "PATCUT");
    let sections: Vec<&[Line]> = sections.filter(|section| section[0].keyed().0 == "PATCUT").collect();
    if let Some(stated) = count(lines, "NUMCUT").filter(|stated| *stated > sections.len()) {
        return Err(format!("it should have {stated} cuts and has {}.", sections.len()));
    }
    if sections.len() > MOST_CUTS {
        return Err(format!("it has over {MOST_CUTS} cuts. Keep those for the transmitter’s band."));
    }
    let (mut horizontal, mut vertical) = (Vec::new(), Vec::new());
    for section in sections.into_iter().filter(|section| !is_cross_polar(section)) {
        match all(section, "PATCUT").next().unwrap_or("").to_uppercase().as_str() {
            "H" | "AZ" => horizontal.push(points::horizontal(losses(section, "horizontal", cut_unit)?)?),
            "V" | "EL" => {
                let upwards = losses(section, "vertical", cut_unit)?;
                vertical.extend(Cut::new(upwards.into_iter().map(|(angle, loss)| (-angle, loss))));
            }
            _ => {}
        }
    }
    Ok(Reading {
        name: all(lines, "MODNUM").next().unwrap_or("").to_owned(),
        peak: gains.into_iter().map(|gain| gain.0).reduce(f64::max).map(Dbi),
        frequency: band(lines, &["PATFRE"]).or_else(|| band(lines, &["LOWFRQ", "HGHFRQ"])),
        horizontal: least_of(&horizontal, |_, _| true),
        vertical: least_of(&vertical, Cut::covers),
        warnings: Vec::new(),
    })
}

/// Such as "H/V". It has no main beam to measure from.
fn is_cross_polar(section: &[Line]) -> bool {
    let pair = all(section, "POLARI").next().and_then(|pair| pair.split_once('/'));
    pair.is_some_and(|(fed, received)| !fed.trim().eq_ignore_ascii_case(received.trim()))
}

fn losses(section: &[Line], what: &str, unit: &str) -> Parsed<Points> {
    let points = points::read(section.iter().filter(|line| line.is_numeric()))?;
    points::check_count(what, count(section, "NUPOIN"), points.len())?;
    match (unit, points::values(&points).1) {
        ("LIN", _) => field_losses(points, 20.0),
        ("DBR", highest) if highest > ROUNDING_DB => Err(format!(
            "GUNITS says that its values are relative to the peak (DBR), but its {what} cut reaches +{} dB. They \
             could be losses or gains. Use the maker’s own file.",
            plain(highest)
        )),
        _ => Ok(points::negated(points)),
    }
}

fn band(lines: &[Line], keys: &[&str]) -> Option<Band> {
    let texts = keys.iter().flat_map(|key| all(lines, key));
    let read =
        |text: &str| values::frequency(text).or_else(|_| values::frequency(&text.replace(',', "."))).ok();
    Band::spanning(&texts.filter_map(read).collect::<Vec<Megahertz>>())
}

/// The least loss that any of the cuts has, at each angle that all of them cover.
fn least_of(cuts: &[Cut], covers: impl Fn(&Cut, f64) -> bool) -> Option<Cut> {
    let angles = cuts.iter().flat_map(Cut::points).map(|(angle, _)| *angle);
    let shared = angles.filter(|angle| cuts.iter().all(|cut| covers(cut, *angle)));
    Cut::new(shared.map(|angle| (angle, points::range(cuts.iter().map(|cut| cut.loss(angle))).0)))
}

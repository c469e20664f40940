//! Columns that we do not know. One that could change the answer stops the run, and is never just a note.

use crate::intake::quote;
use crate::intake::sheet::Line;
use crate::intake::values::{keyword, words};

/// Which answer a column could change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bearing {
    Screening,
    Assessment,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Risk {
    None,
    /// It may describe the equipment, but could not stand in for a figure that is used.
    Caution,
    Stop(Bearing, String),
}

#[derive(Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
enum Kind {
    Datum,
    Coordinate,
    #[strum(serialize = "frequency or bandwidth")]
    Frequency,
    Declaration,
    Power,
    Gain,
    Height,
    Direction,
    Unit,
}

/// What a column can look like, with the words that show it. A word of over three letters can be part of another.
const KINDS: [(Kind, Bearing, &str); 9] = [
    (Kind::Datum, Bearing::Screening, "datum epsg srid crs agd amg"),
    (Kind::Coordinate, Bearing::Screening, "latitude longitude lat lon lng long easting northing coord"),
    (Kind::Declaration, Bearing::Screening, "conform uniform"),
    (
        Kind::Power,
        Bearing::Assessment,
        "power pwr txw watt w kw mw dbm dbw eirp erp emrp pep output tpo pout ptx",
    ),
    (Kind::Gain, Bearing::Assessment, "gain txg dbi dbd amplifier amp booster directivity"),
    (
        Kind::Height,
        Bearing::Assessment,
        "height ht hgt agl amsl asl ahd alt altitude elev ft feet rl acl haat",
    ),
    (Kind::Direction, Bearing::Assessment, "azimuth az bearing heading uptilt"),
    (Kind::Frequency, Bearing::Screening, "freq frq bandwidth bw bwi hz khz mhz ghz"),
    (Kind::Unit, Bearing::Assessment, "unit uom mimo pulse duty"),
];

/// Only these excuse a header that names a power or a gain.
const NOT_RADIATED: &str = "rx receive rsl rssi sensitivity consumption battery solar mains supply beamwidth";
/// These make any other column one about the receiver, the plan or a result.
const HARMLESS: &str = "rx receive rsl rssi sensitivity threshold margin expected beamwidth spacing offset \
                        split shift duplex raster tolerance stability ctcss tone consumption loss battery solar mains \
                        supply business";
/// The height of what the antenna is on.
const STRUCTURES: &str = "tower mast structure building pole roof";

/// Cells that give away a column of units or datums, whatever its header.
const SCREENING_CELLS: &str = "hz khz mhz ghz agd agd66 agd84 amg amg66 amg84 dms ddmmss";
const ASSESSMENT_CELLS: &str = "kw mw watts dbm dbw dbi dbd eirp erp ft feet amsl asl msl ahd magnetic";

fn has_any(header: &str, list: &str) -> bool {
    let joined = keyword(header);
    // `TxPwr2` has three words.
    let mut spaced = String::new();
    for (before, c) in " ".chars().chain(header.chars()).zip(header.chars()) {
        let starts_a_word =
            (before.is_lowercase() && c.is_uppercase()) || before.is_numeric() != c.is_numeric();
        spaced.extend(starts_a_word.then_some(' ').into_iter().chain([c]));
    }
    let (typed, split) = (words(header), words(&spaced));
    list.split_ascii_whitespace().any(|wanted| match wanted {
        "long" | "tone" | "unit" => typed
            .iter()
            .chain(&split)
            .any(|word| word.trim_end_matches(['s', 'S']).eq_ignore_ascii_case(wanted)),
        _ if wanted.len() > 3 => joined.contains(wanted),
        // `MHz` and `dBW` are not two words.
        _ => typed.iter().chain(&split).any(|word| word.eq_ignore_ascii_case(wanted)),
    })
}

pub fn is_listed(word: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|own| own.eq_ignore_ascii_case(word))
}

/// What a column's cells show of it.
#[derive(Clone, Default)]
pub struct Sample {
    pub first: String,
    has_figures: bool,
    /// A cell that is a unit or a datum, or a figure with a unit of power or gain.
    telling: Option<(Bearing, String)>,
}

/// Of every column, by its place.
pub fn samples(lines: &[Line], width: usize, is_wanted: impl Fn(usize) -> bool) -> Vec<Sample> {
    let mut samples = vec![Sample::default(); width];
    for (column, cell) in lines.iter().flat_map(|line| line.filled()).filter(|(column, _)| is_wanted(*column))
    {
        let Some(sample) = samples.get_mut(column) else { continue };
        if sample.first.is_empty() {
            sample.first = cell.chars().take(40).collect();
        }
        sample.has_figures |= cell.contains(|c: char| c.is_ascii_digit());
        if sample.telling.is_none() && cell.len() < 20 && cell.ends_with(char::is_alphanumeric) {
            sample.telling = tells(cell).map(|bearing| (bearing, cell.to_owned()));
        }
    }
    samples
}

fn tells(cell: &str) -> Option<Bearing> {
    let unit = cell.trim_start_matches(|c: char| !c.is_alphabetic());
    if unit.is_empty() {
        None
    } else if unit.len() < cell.len() {
        is_listed(unit, "w kw mw watts dbm dbw dbi dbd").then_some(Bearing::Assessment)
    } else if is_listed(&keyword(cell), SCREENING_CELLS) {
        Some(Bearing::Screening)
    } else {
        is_listed(&keyword(cell), ASSESSMENT_CELLS).then_some(Bearing::Assessment)
    }
}

pub fn is_harmless(header: &str) -> bool {
    // `EIRP after loss` and `In-band power` are the transmitter's. `expected_…` holds a result to compare with.
    let is_elsewhere = has_any(header, NOT_RADIATED) || header.starts_with("expected_");
    if has_any(header, "power pwr eirp erp gain") && !is_elsewhere {
        return false;
    }
    let is_both_ways = has_any(header, "tx transmit") && has_any(header, "rx receive");
    let is_a_band =
        words(header).iter().any(|word| word.eq_ignore_ascii_case("band")) && !has_any(header, "width");
    let is_a_serial = has_any(header, "unit") && has_any(header, "no id number name cost price");
    is_a_band
        || is_a_serial
        || (has_any(header, HARMLESS) && (!is_both_ways || has_any(header, "spacing split offset")))
}

pub fn risk(header: &str, sample: &Sample) -> Risk {
    if sample.first.is_empty() || is_harmless(header) {
        return Risk::None;
    }
    if let Some((bearing, cell)) = &sample.telling {
        return Risk::Stop(*bearing, format!("It holds {}, and is not understood.", quote(cell)));
    }
    let Some((kind, bearing, _)) = KINDS.into_iter().find(|(.., list)| has_any(header, list)) else {
        return Risk::None;
    };
    let is_a_figure =
        sample.has_figures && kind != Kind::Unit && !(kind == Kind::Height && has_any(header, STRUCTURES));
    let cause = match kind {
        _ if has_any(header, "agd amg") => OLD_DATUM.to_owned(),
        Kind::Gain if words(header).last().is_some_and(|unit| unit.eq_ignore_ascii_case("db")) => {
            "It looks like a gain, and “dB” does not say whether that is an antenna's dBi or dBd.".to_owned()
        }
        _ => format!("It looks like a {kind}, and is not understood."),
    };
    match bearing {
        _ if is_a_figure || kind == Kind::Declaration || kind == Kind::Datum => Risk::Stop(bearing, cause),
        Bearing::Assessment => Risk::Caution,
        Bearing::Screening => Risk::None,
    }
}

pub const OLD_DATUM: &str =
    "AGD and AMG coordinates are 200 m off here. Convert them to GDA2020, GDA94 or WGS84.";

/// A word in a comment that puts a row's figures in doubt.
pub fn doubt_in(comment: &str) -> Option<Bearing> {
    let mut short =
        comment.split(|c: char| !c.is_alphanumeric()).filter(|word| (2..=8).contains(&word.len()));
    short.find_map(|word| {
        match word.trim_start_matches(|c: char| c.is_ascii_digit()).to_ascii_lowercase().as_str() {
            "agd" | "agd66" | "agd84" | "amg" | "amg66" | "amg84" | "dms" | "mmss" => {
                Some(Bearing::Screening)
            }
            "amsl" | "asl" | "ahd" | "ft" | "feet" | "dbd" | "dbw" | "dbm" | "kw" | "eirp" | "erp"
            | "magnetic" => Some(Bearing::Assessment),
            _ => None,
        }
    })
}

//! What a table's headers mean: the standard names, their usual variants, and the register's own.

use super::values::keyword;
use crate::assessment::Field;

const HERTZ: &[&str] = &["hz", "khz", "mhz", "ghz"];
const POWERS: &[&str] = &["w", "watts", "mw", "kw", "dbm", "dbw"];
const ANGLES: &[&str] = &["deg", "degrees"];
const SITE_WORDS: &[&str] = &["deg", "degrees", "dd", "dms", "decimal", "gda94", "gda2020", "wgs84"];

/// Each field's names, without spaces or a leading "tx", and the units that may follow them.
const NAMES: &[(Field, &[&str], &[&str])] = &[
    (Field::Name, &["name", "sitename", "site", "stationname", "station", "transmitter"], &[]),
    (Field::Latitude, &["latitude", "lat"], &["s", "south", "n"]),
    (Field::Longitude, &["longitude", "long", "lon", "lng"], &["e", "east"]),
    (Field::Easting, &["easting", "mgaeasting"], &["m"]),
    (Field::Northing, &["northing", "mganorthing"], &["m"]),
    (Field::Zone, &["zone", "mgazone", "utmzone"], &[]),
    (Field::FrequencyMhz, &["frequency", "freq", "centrefrequency", "centerfrequency", "centrefreq"], HERTZ),
    (Field::BandwidthKhz, &["bandwidth", "bw", "channelbandwidth", "channelwidth"], HERTZ),
    (Field::BandwidthKhz, &["emission", "emissiondesignator"], &[]),
    (Field::PowerW, &["power", "pwr", "outputpower", "peakpower"], POWERS),
    (Field::EirpW, &["eirp"], POWERS),
    (Field::ErpW, &["erp"], POWERS),
    (Field::Pulsed, &["pulsed"], &[]),
    (Field::FeederLossDb, &["feederloss", "cableloss", "lineloss"], &["db"]),
    (Field::HeightM, &["height", "antennaheight", "antheight"], &["m", "metres", "meters", "ft", "feet"]),
    (Field::GainDbi, &["gain", "antennagain", "antgain", "peakgain"], &["dbi", "dbd"]),
    (Field::Polarisation, &["polarisation", "polarization", "pol"], &[]),
    (Field::Antenna, &["antenna", "antennapattern", "pattern"], &[]),
    (Field::AzimuthDeg, &["azimuth", "az", "bearing", "antennaazimuth"], ANGLES),
    (Field::ElevationDeg, &["elevation", "elevationangle"], ANGLES),
    (Field::TiltDeg, &["tilt", "downtilt"], ANGLES),
    (Field::VerticalCredit, &["verticalcredit"], &[]),
    (Field::Notches, &["notches", "notch"], &[]),
    (Field::Service, &["service"], &[]),
    (Field::Conforms, &["conforms", "conforming"], &[]),
    (Field::UniformEmission, &["uniformemission", "uniform"], &[]),
];

#[derive(Clone, Debug)]
pub struct Column {
    pub index: usize,
    pub header: String,
    pub field: Field,
    /// What a value with no unit of its own is in.
    pub unit: Unit,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unit {
    /// The field's standard unit.
    Standard,
    Named(String),
    /// The register's frequencies, which are in Hz without saying so.
    RegisterHertz,
    /// Units have a column of their own, and the header may name one too.
    InColumn(usize, Option<String>),
    /// A bare "Bandwidth" or "Power" could be out by 30 dB, so each value must say.
    Unstated,
}

pub fn words(header: &str) -> Vec<&str> {
    header.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

/// The field that a header names, and the unit in it.
pub fn recognise(header: &str) -> Option<(Field, Option<&str>)> {
    let mut words = words(header);
    if words.len() > 1 && ["tx", "transmit", "transmitter"].contains(&keyword(words[0]).as_str()) {
        words.remove(0);
    }
    // "Power (W EIRP)" is an EIRP.
    let is_radiated = |word: &&str| ["eirp", "erp"].contains(&keyword(word).as_str());
    if let Some(place) = words.iter().position(is_radiated).filter(|_| keyword(words[0]) == "power") {
        let radiated = words.remove(place);
        words[0] = radiated;
    }
    NAMES.iter().find_map(|&(field, names, units)| {
        let filler: &[&str] = match field {
            Field::Latitude | Field::Longitude => SITE_WORDS,
            Field::HeightM => &["agl", "above", "ground", "level"],
            Field::AzimuthDeg => &["true", "t"],
            _ => &[],
        };
        let words: Vec<&str> =
            words.iter().copied().filter(|word| !filler.contains(&keyword(word).as_str())).collect();
        let joined = words.concat();
        // The unit may be run into the name, as in "FrequencyMHz".
        let (name, unit) = names.iter().find_map(|name| {
            let (start, unit) = joined.split_at_checked(name.len())?;
            let fits = unit.is_empty() || units.contains(&unit.to_lowercase().as_str());
            (start.eq_ignore_ascii_case(name) && fits).then_some((*name, unit.len()))
        })?;
        // A bare "Elevation" is usually the site's height above the sea.
        if name == "elevation" && unit == 0 && !header.contains('°') {
            return None;
        }
        let last = words.last()?;
        Some((field, last.get(last.len().checked_sub(unit)?..).filter(|unit| !unit.is_empty())))
    })
}

/// The columns that are understood, and the headers that are not.
pub fn read(headers: &[String]) -> (Vec<Column>, Vec<String>) {
    let find = |name: &str| headers.iter().position(|header| keyword(header) == name);
    let register =
        find("licenceno").is_some() && (find("transmitterpower").is_some() || find("sddid").is_some());
    let (mut columns, mut ignored) = (Vec::new(), Vec::new());
    for (index, header) in headers.iter().enumerate().filter(|(_, header)| !header.is_empty()) {
        let word = keyword(header);
        // In the register these stand beside the bandwidth and power, and are not the same quantities.
        let secondary = register && ["emission", "eirp", "stationname"].contains(&word.as_str());
        // In our own results it is the bearing to the centre, and not the antenna's.
        let is_bearing = word == "azimuthdeg" && find("outcome").is_some() && find("distancekm").is_some();
        let Some((field, unit)) = recognise(header).filter(|_| !secondary && !is_bearing) else {
            ignored.push(header.clone());
            continue;
        };
        let unit = match (field, unit, unit_column(headers, header, field)) {
            (_, named, Some(column)) => Unit::InColumn(column, named.map(str::to_owned)),
            (Field::FrequencyMhz, None, _) if register => Unit::RegisterHertz,
            (Field::BandwidthKhz, None, _) if register => Unit::Named("Hz".into()),
            (Field::BandwidthKhz | Field::PowerW | Field::EirpW | Field::ErpW, None, _) if !register => {
                Unit::Unstated
            }
            (_, Some(unit), _) if !is_standard(field, unit) => Unit::Named(unit.to_owned()),
            _ => Unit::Standard,
        };
        columns.push(Column { index, header: header.clone(), field, unit });
    }
    ignored.retain(|header| {
        !columns.iter().any(|own| matches!(own.unit, Unit::InColumn(index, _) if headers[index] == *header))
    });
    // A site's name beats a looser header such as "Site", and neither is a quantity that must agree.
    let best_name = columns
        .iter()
        .filter(|c| c.field == Field::Name)
        .min_by_key(|c| !keyword(&c.header).contains("name"));
    let best_name = best_name.map(|column| column.index);
    ignored.extend(
        columns.extract_if(.., |c| c.field == Field::Name && Some(c.index) != best_name).map(|c| c.header),
    );
    (columns, ignored)
}

/// Such as "Gain units" or "TX_POWER_UNIT". Dropping one could leave dBd to be read as dBi.
fn unit_column(headers: &[String], own: &str, field: Field) -> Option<usize> {
    let of = |header: &String| {
        let words = words(header);
        let (last, rest) = words.split_last()?;
        let last = last.to_lowercase();
        let stem = ["units", "unit", "uom"].iter().find_map(|ending| last.strip_suffix(ending))?;
        Some(format!("{} {stem}", rest.join(" ")))
    };
    let exact =
        headers.iter().position(|header| of(header).is_some_and(|stem| keyword(&stem) == keyword(own)));
    let names = |stem: &str| field != Field::Name && recognise(stem).is_some_and(|(named, _)| named == field);
    exact.or(headers.iter().position(|header| of(header).is_some_and(|stem| names(&stem))))
}

/// The header with a row of units from under it folded in, if that is what `below` is.
pub fn with_units(headers: &[String], below: &[String]) -> Option<Vec<String>> {
    let joined = |(index, header): (usize, &String)| {
        format!("{header} {}", below.get(index).map_or("", String::as_str)).trim().to_owned()
    };
    let joined: Vec<String> = headers.iter().enumerate().map(joined).collect();
    let understood = || headers.iter().zip(&joined).filter(|(header, _)| recognise(header).is_some());
    let adds_a_unit = understood().any(|(header, joined)| {
        header != joined && recognise(joined).is_some_and(|(_, unit)| unit.is_some())
    });
    (adds_a_unit && understood().all(|(_, joined)| recognise(joined).is_some())).then_some(joined)
}

fn is_standard(field: Field, unit: &str) -> bool {
    let unit = unit.to_lowercase();
    field.name().ends_with(&format!("_{unit}")) || ["n", "e", "east", "degrees"].contains(&unit.as_str())
}

//! What one header means: the standard names, their usual variants, and the register's own.

use crate::engine::assessment::Field;
use crate::intake::coordinates::Packing;
use crate::intake::values::words;

/// No header that we know is longer, in letters or in words.
const LONGEST: usize = 80;
const MOST_WORDS: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Value(Field),
    /// The antenna's, which needs the ground's to be of use.
    HeightAboveSea,
    Ground,
    /// Whether each row's height is above the ground or the sea.
    HeightReference,
    Datum,
}

/// How a coordinate that is one number is to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Unlabelled,
    Decimal,
    Packed(Packing),
}

#[derive(Clone, Debug)]
pub struct Header {
    pub meaning: Meaning,
    /// In its own capitals, which tell mW from MW.
    pub unit: Option<String>,
    pub notation: Notation,
}

/// A header is one of `names`, with any of `fillers` and at most one of `units`, in any order and spacing.
struct Term {
    meaning: Meaning,
    names: &'static str,
    fillers: &'static str,
    units: &'static str,
}

const fn term(meaning: Meaning, names: &'static str, fillers: &'static str, units: &'static str) -> Term {
    Term { meaning, names, fillers, units }
}

const fn value(field: Field, names: &'static str, fillers: &'static str, units: &'static str) -> Term {
    term(Meaning::Value(field), names, fillers, units)
}

/// Beside any name.
const FILLERS: &str = "tx transmit transmitter in";
const HERTZ: &str = "hz khz mhz ghz";
const POWERS: &str = "w watt watts mw kw uw dbm dbw";
const LENGTHS: &str = "m metres meters metre meter ft feet";
const ANGLES: &str = "deg degs degrees";
const MOST: &str = "max maximum peak power total";
const OF_A_SITE: &str = "site d deg degs degrees dd ddd dddddd decimal dec or gda gda94 gda2020 wgs84";
const OF_A_GRID: &str = "site mga mga94 mga2020 utm grid gda gda94 gda2020 wgs84";
const SEA: &str = "amsl asl msl ahd abovesealevel abovemeansealevel";

#[rustfmt::skip]
const TERMS: &[Term] = &[
    value(Field::Name, "name sitename site stationname station transmitter", "", ""),
    value(Field::Latitude, "latitude lat", OF_A_SITE, "s south n"),
    value(Field::Longitude, "longitude long lon lng", OF_A_SITE, "e east"),
    value(Field::Easting, "easting", OF_A_GRID, "m"),
    value(Field::Northing, "northing", OF_A_GRID, "m"),
    value(Field::Zone, "zone", OF_A_GRID, ""),
    value(Field::FrequencyMhz, "frequency freq frq", "centre center assigned operating", HERTZ),
    value(Field::BandwidthKhz, "bandwidth bw channelwidth", "channel emission necessary occupied", HERTZ),
    value(Field::BandwidthKhz, "emission emissions", "designator designation code", ""),
    value(Field::PowerW, "power pwr", "output out max maximum peak rf conducted", POWERS),
    value(Field::EirpW, "eirp effectiveisotropicradiated equivalentisotropicradiated \
        effectiveisotropicallyradiated equivalentisotropicallyradiated", MOST, POWERS),
    value(Field::ErpW, "erp effectiveradiated", MOST, POWERS),
    value(Field::Pulsed, "pulsed", "", ""),
    value(Field::FeederLossDb, "feederloss feedloss cableloss lineloss feedlineloss coaxloss waveguideloss systemloss \
        feederlosses cablelosses linelosses systemlosses", "total transmission", "db"),
    value(Field::HeightM, "height ht hgt", "antenna ant aerial agl above ground level centreline centerline", LENGTHS),
    value(Field::HeightM, "agl", "antenna ant aerial", LENGTHS),
    value(Field::GainDbi, "gain", "antenna ant aerial max maximum peak boresight forward", "dbi dbd"),
    value(Field::Polarisation, "polarisation polarization polarity pol", "antenna ant hv", ""),
    value(Field::Antenna, "antenna antennapattern pattern", "", ""),
    value(Field::AzimuthDeg, "azimuth azim az bearing", "antenna ant true t tn north from", ANGLES),
    value(Field::ElevationDeg, "elevationangle elevangle", "antenna ant", ANGLES),
    value(Field::ElevationDeg, "elevationdeg elevationdegrees elevdeg", "antenna ant", ""),
    value(Field::TiltDeg, "tilt downtilt", "antenna ant mechanical mech", ANGLES),
    value(Field::VerticalCredit, "verticalcredit", "", ""),
    value(Field::Notches, "notches notch", "", ""),
    value(Field::Service, "service", "", ""),
    value(Field::Conforms, "conforms conforming", "", ""),
    value(Field::UniformEmission, "uniformemission uniform", "", ""),
    value(Field::SiteCaution, "sitecaution", "", ""),
    value(Field::EquipmentCaution, "equipmentcaution", "", ""),
    term(Meaning::Ground, "elevation elev altitude groundlevel groundheight terrainheight",
        "site ground terrain amsl asl msl ahd abovesealevel abovemeansealevel", LENGTHS),
    term(Meaning::Ground, "siteheightamsl siteheightasl siteheightahd", "", LENGTHS),
    term(Meaning::HeightReference, "heighttype heightref heightreference heightdatum heightbasis verticaldatum \
        aglamsl aglasl", "antenna ant", ""),
    term(Meaning::HeightAboveSea, SEA, "antenna ant aerial height ht hgt", LENGTHS),
    term(Meaning::Datum, "datum crs srs epsg coordinatesystem projection", "geodetic horizontal coordinate map", ""),
];

pub fn recognise(header: &str) -> Option<Header> {
    if header.len() > 4 * LONGEST {
        return None;
    }
    // An angle's elevation has its mark, and a height in feet may have only its own.
    let marked = header.replace(['µ', 'μ'], "u").replace("(')", "ft").replace("(′)", "ft");
    let mut letters = words(&marked).concat();
    if letters.len() > LONGEST || !letters.is_ascii() {
        return None;
    }
    let lower = letters.to_ascii_lowercase();
    if header.contains(['°', 'º']) && lower.ends_with("elevation") {
        letters.push_str("deg");
    }
    let is_coordinate = ["lat", "lon", "lng"].iter().any(|name| lower.contains(name));
    let notation = if is_coordinate { take_notation(header, &mut letters) } else { Notation::Unlabelled };
    let lower = letters.to_ascii_lowercase();
    let named =
        TERMS.iter().filter(|term| term.names.split_ascii_whitespace().any(|name| lower.contains(name)));
    named.into_iter().find_map(|term| {
        let unit = fit(term, &lower, 0, Seen::default())?.unit;
        let unit = unit.map(|(start, end)| letters[start..end].to_owned());
        Some(Header { meaning: term.meaning, unit, notation })
    })
}

#[derive(Clone, Copy, Default)]
struct Seen {
    words: usize,
    has_name: bool,
    unit: Option<(usize, usize)>,
}

/// Splits `letters` from `start` into the term's words. They may be run together, as in `TxFrequencyMHz`.
fn fit(term: &Term, letters: &str, start: usize, seen: Seen) -> Option<Seen> {
    if start == letters.len() || seen.words == MOST_WORDS {
        return (start == letters.len() && seen.has_name).then_some(seen);
    }
    let seen = Seen { words: seen.words + 1, ..seen };
    let ends = |list: &'static str| {
        let here = list.split_ascii_whitespace().filter(|word| letters[start..].starts_with(word));
        here.map(|word| start + word.len())
    };
    let names = ends(term.names).filter(|_| !seen.has_name).map(|end| (end, Seen { has_name: true, ..seen }));
    let units = ends(term.units).filter(|_| seen.unit.is_none());
    let units = units.map(|end| (end, Seen { unit: Some((start, end)), ..seen }));
    let fillers = ends(term.fillers).chain(ends(FILLERS)).map(|end| (end, seen));
    names.chain(units).chain(fillers).find_map(|(end, seen)| fit(term, letters, end, seen))
}

/// Takes `DMS`, `dd mm ss.ss` or the like out of a coordinate's `letters`.
fn take_notation(header: &str, letters: &mut String) -> Notation {
    letters.make_ascii_lowercase();
    let spelt = [("degreesminutesseconds", "dms"), ("degminsec", "dms"), ("degreesdecimalminutes", "dm")];
    for (long, short) in spelt.into_iter().chain([("degreesminutes", "dm"), ("degmin", "dm")]) {
        *letters = letters.replace(long, short);
    }
    let has_word = |wanted: &str| words(header).iter().any(|word| word.eq_ignore_ascii_case(wanted));
    // Such as `dd.ddddd`.
    while !letters.contains("dm") && letters.contains("ddd") {
        *letters = letters.replace("ddd", "dd");
    }
    let Some(middle) = letters.find("dm") else {
        let is_decimal = ["dd", "dec", "deg"].iter().any(|word| letters.contains(word));
        return match (header.contains(['°', 'º']), header.contains(['\'', '′', '’'])) {
            (true, true) if header.contains(['"', '″', '”']) => Notation::Packed(Packing::Seconds),
            (true, true) => Notation::Packed(Packing::Minutes),
            (true, false) => Notation::Decimal,
            (false, _) if is_decimal => Notation::Decimal,
            (false, _) => Notation::Unlabelled,
        };
    };
    let start = letters[..middle].trim_end_matches('d').len();
    let after_minutes = letters[middle + 1..].trim_start_matches('m');
    let minutes = letters.len() - middle - 1 - after_minutes.len();
    // The lone S of `ddmm S` is for south.
    let seconds = Some(after_minutes.bytes().take_while(|letter| *letter == b's').count());
    let seconds = seconds.filter(|seconds| *seconds > 1 || minutes == 1).unwrap_or(0);
    letters.replace_range(start..middle + 1 + minutes + seconds, "");
    match seconds {
        // A column for either form says nothing of a lone number.
        _ if has_word("dms")
            && (has_word("decimal") || has_word("dec") || (has_word("dd") && !has_word("mmss"))) =>
        {
            Notation::Unlabelled
        }
        0 => Notation::Packed(Packing::Minutes),
        _ => Notation::Packed(Packing::Seconds),
    }
}

//! What one header means: the standard names, their usual variants, and the register's own.

use strum::IntoEnumIterator;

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

/// Names, fillers and units. A header is one name, with any fillers and at most one unit, in any order and spacing.
pub struct Words(pub &'static str, pub &'static str, pub &'static str);

impl Words {
    /// If the lower-case `letters` are made of these words: the unit among them, which may be empty.
    pub fn unit_in<'a>(&self, letters: &'a str) -> Option<&'a str> {
        let seen = fit(self, letters, 0, Seen::default())?;
        Some(seen.unit.map_or("", |(start, end)| &letters[start..end]))
    }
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
fn words_for(field: Field) -> &'static [Words] {
    use Field::*;
    match field {
        Name => &[Words("name stationname station transmitter", "", "")],
        Site => &[Words("sitename site", "", "")],
        Latitude => &[Words("latitude lat", OF_A_SITE, "s south n")],
        Longitude => &[Words("longitude long lon lng", OF_A_SITE, "e east")],
        Easting => &[Words("easting", OF_A_GRID, "m")],
        Northing => &[Words("northing", OF_A_GRID, "m")],
        Zone => &[Words("zone", OF_A_GRID, "")],
        FrequencyMhz => &[Words("frequency freq frq", "centre center assigned operating", HERTZ)],
        BandwidthKhz => &[
            Words("bandwidth bw channelwidth", "channel emission necessary occupied", HERTZ),
            Words("emission emissions", "designator designation code", ""),
        ],
        PowerW => &[Words("power pwr", "output out max maximum peak rf conducted", POWERS)],
        EirpW => &[Words("eirp effectiveisotropicradiated equivalentisotropicradiated \
        effectiveisotropicallyradiated equivalentisotropicallyradiated", MOST, POWERS)],
        ErpW => &[Words("erp effectiveradiated", MOST, POWERS)],
        Pulsed => &[Words("pulsed", "", "")],
        FeederLossDb => &[Words("feederloss feedloss cableloss lineloss feedlineloss coaxloss waveguideloss systemloss \
        feederlosses cablelosses linelosses systemlosses", "total transmission", "db")],
        HeightM => &[
            Words("height ht hgt", "antenna ant aerial agl aboveground abovetheground level centreline \
            centerline", LENGTHS),
            Words("agl", "antenna ant aerial", LENGTHS),
        ],
        GainDbi => &[Words("gain", "antenna ant aerial max maximum peak boresight forward", "dbi dbd")],
        Polarisation => &[Words("polarisation polarization polarity pol", "antenna ant hv", "")],
        Antenna => &[Words("antenna antennapattern pattern", "", "")],
        AzimuthDeg => &[Words("azimuth azim az bearing", "antenna ant true t tn north from", ANGLES)],
        ElevationDeg => &[
            Words("elevationangle elevangle verticalangle", "antenna ant", ANGLES),
            Words("elevationdeg elevationdegrees elevdeg", "antenna ant", ""),
        ],
        TiltDeg => &[Words("tilt downtilt", "antenna ant mechanical mech", ANGLES)],
        VerticalCredit => &[Words("verticalcredit", "", "")],
        Notches => &[Words("notches notch", "", "")],
        FarSite => &[Words("farsite farend", "name", "")],
        FarLatitude => &[Words("farlatitude", "", "")],
        FarLongitude => &[Words("farlongitude", "", "")],
        Assumed => &[Words("assumed", "", "")],
        Service => &[Words("service", "", "")],
        Conforms => &[Words("conforms conforming", "", "")],
        UniformEmission => &[Words("uniformemission uniform", "", "")],
        SiteCaution => &[Words("sitecaution", "", "")],
        EquipmentCaution => &[Words("equipmentcaution", "", "")],
    }
}

#[rustfmt::skip]
static QUALIFIERS: [(Meaning, Words); 6] = [
    (Meaning::Ground, Words("elevation elev altitude groundlevel groundheight terrainheight groundrl siterl gl terrain",
        "site ground terrain amsl asl msl ahd abovesealevel abovemeansealevel", LENGTHS)),
    (Meaning::Ground, Words("siteheightamsl siteheightasl siteheightahd", "", LENGTHS)),
    (Meaning::HeightReference, Words("heighttype heightref heightreference heightdatum heightbasis verticaldatum \
        aglamsl aglasl", "antenna ant", "")),
    (Meaning::HeightAboveSea, Words(SEA, "antenna ant aerial height ht hgt rl", LENGTHS)),
    (Meaning::HeightAboveSea, Words("antennarl antrl", "", LENGTHS)),
    (Meaning::Datum, Words("datum crs srs srid epsg coordinatesystem projection grid", "geodetic horizontal coordinate map", "")),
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
    let values =
        Field::iter().flat_map(|field| words_for(field).iter().map(move |own| (Meaning::Value(field), own)));
    let mut known = values.chain(QUALIFIERS.iter().map(|(meaning, words)| (*meaning, words)));
    known.find_map(|(meaning, words @ Words(names, ..))| {
        names.split_ascii_whitespace().find(|name| lower.contains(name))?;
        let unit = fit(words, &lower, 0, Seen::default())?.unit;
        let unit = unit.map(|(start, end)| letters[start..end].to_owned());
        Some(Header { meaning, unit, notation })
    })
}

#[derive(Clone, Copy, Default)]
struct Seen {
    words: usize,
    has_name: bool,
    unit: Option<(usize, usize)>,
}

/// Splits `letters` from `start` into these words. They may be run together, as in `TxFrequencyMHz`.
fn fit(
    words @ Words(names, fillers, units): &Words,
    letters: &str,
    start: usize,
    seen: Seen,
) -> Option<Seen> {
    if start == letters.len() || seen.words == MOST_WORDS {
        return (start == letters.len() && seen.has_name).then_some(seen);
    }
    let seen = Seen { words: seen.words + 1, ..seen };
    let ends = |list: &'static str| {
        let here = list.split_ascii_whitespace().filter(|word| letters[start..].starts_with(word));
        here.map(|word| start + word.len())
    };
    let names =
        ends(if seen.has_name { "" } else { names }).map(|end| (end, Seen { has_name: true, ..seen }));
    let units = ends(if seen.unit.is_some() { "" } else { units });
    let units = units.map(|end| (end, Seen { unit: Some((start, end)), ..seen }));
    let fillers = ends(fillers).chain(ends(FILLERS)).map(|end| (end, seen));
    names.chain(units).chain(fillers).find_map(|(end, seen)| fit(words, letters, end, seen))
}

/// Takes `DMS`, `dd mm ss.ss` or the like out of a coordinate's `letters`.
fn take_notation(header: &str, letters: &mut String) -> Notation {
    letters.make_ascii_lowercase();
    let spelt = [("degreesminutesseconds", "dms"), ("degminsec", "dms"), ("degreesdecimalminutes", "dm")];
    for (long, short) in spelt.into_iter().chain([("degreesminutes", "dm"), ("degmin", "dm")]) {
        *letters = letters.replace(long, short);
    }
    // Surveyors call DD.MMSS after the calculators that take it.
    if let Some(name) = letters.strip_suffix("hp") {
        *letters = format!("{name}dms");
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

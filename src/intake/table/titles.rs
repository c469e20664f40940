//! What titles, footnotes and other sheets say. Guessing which column they mean is not safe, so a doubt stops the run.

use super::columns::{Column, Layout, Unit};
use super::headers::{Meaning, Notation};
use super::unknown::{OLD_DATUM, is_listed};
use crate::engine::assessment::Field;
use crate::intake::coordinates::{self, lone_number};
use crate::intake::sheet::Line;
use crate::intake::values::keyword;
use crate::intake::{Fault, latitude, longitude, quote};

/// Of the remarks on one sheet.
const MOST_CELLS: usize = 500;
const LONGEST_CELL: usize = 2000;

/// In lower case, with `a.s.l.` as one word and `DD.MMSS` as `ddmmss`.
pub fn said(text: &str) -> Vec<String> {
    let text: String = text.chars().take(LONGEST_CELL).collect();
    let spaced = text.split(|c: char| !c.is_alphanumeric() && c != '.');
    let words =
        spaced.flat_map(|word| [word].into_iter().chain(word.split('.').filter(move |part| *part != word)));
    words.map(keyword).filter(|word| !word.is_empty()).collect()
}

/// The codes are EPSG's for AGD66 and AGD84, and for their grids.
pub fn names_old_datum(words: &[String]) -> bool {
    let has = |list: &str| words.iter().any(|word| is_listed(word, list));
    let is_old_code = |word: &String| {
        let code = word.trim_start_matches("epsg").parse();
        matches!(code, Ok(4202 | 4203 | 20248..=20258 | 20348..=20358))
            && (word.starts_with("epsg") || has("epsg srid") || words.len() == 1)
    };
    has("agd agd66 agd84 agd1966 agd1984 amg66 amg84")
        || (has("amg") && (has("zone grid coordinates datum 66 84") || words.len() == 1))
        || (has("australian") && has("geodetic map") && has("1966 1984 66 84"))
        || words.iter().any(is_old_code)
}

/// As in `MGA zone 50`, `MGA50` or `EPSG:28350`.
pub fn zone_in(words: &[String]) -> Option<u8> {
    let after_a_word = words.windows(2).filter(|pair| is_listed(&pair[0], "zone mga utm mga94 mga2020"));
    let run_on = words.iter().filter_map(|word| {
        ["mga", "zone", "z", "283", "78", "327"]
            .iter()
            .find_map(|start| word.trim_start_matches("epsg").strip_prefix(start))
    });
    after_a_word.map(|pair| pair[1].as_str()).chain(run_on).find_map(|number| coordinates::zone(number).ok())
}

/// A word in a remark, the column that it puts in doubt, and what to do.
struct Doubt<'a> {
    words: &'static str,
    /// One of these must be there too, unless there are none.
    beside: &'static str,
    column: Option<&'a Column>,
    fix: &'static str,
}

pub struct Titles<'a> {
    layout: &'a Layout,
    doubts: Vec<Doubt<'a>>,
    /// Those that the table's rows are in.
    zones: Vec<u8>,
}

pub fn has_lone_numbers(column: &Column, lines: &[Line]) -> bool {
    column.parts.is_empty() && lines.iter().any(|line| lone_number(line.cell(column.index)).is_some())
}

impl<'a> Titles<'a> {
    pub fn of(layout: &'a Layout, lines: &[Line], is_assessed: bool) -> Self {
        let of = |field: Field| layout.all(Meaning::Value(field));
        let bare =
            |field| of(field).find(|column| column.named_unit.is_none() && column.unit == Unit::Standard);
        let doubt = |words, beside, column, fix| Doubt { words, beside, column, fix };
        // Surveyors write "deg" over DD.MMSS too.
        let is_unsettled = |column: &&Column| {
            let header = keyword(&column.header);
            !matches!(column.notation, Notation::Packed(_))
                && !["dec", "dd"].iter().any(|word| header.contains(word))
                && has_lone_numbers(column, lines)
        };
        let latitude = of(Field::Latitude).find(is_unsettled);
        let say_which = "Add DMS or decimal to the headers.";
        let mut doubts = vec![
            doubt("DMS MMSS DDMMSS DDMMSSSS DDMMMMM DDM", "", latitude, say_which),
            doubt("minutes min mm", "seconds sec ss degrees deg", latitude, say_which),
            doubt(
                "Hz kHz GHz",
                "frequency frequencies freq freqs",
                bare(Field::FrequencyMhz),
                "Add its unit to the header.",
            ),
        ];
        if is_assessed {
            let has_ground = layout.all(Meaning::Ground).next().is_some();
            let height = of(Field::HeightM).find(|column| !column.is_above_ground && !has_ground);
            let is_radiated = layout.has(Field::EirpW) || layout.has(Field::ErpW);
            let power = if is_radiated { None } else { of(Field::PowerW).next() };
            let azimuth = of(Field::AzimuthDeg).find(|column| !keyword(&column.header).contains("true"));
            doubts.extend([
                doubt("dBd", "", bare(Field::GainDbi), "Add dBi or dBd to the header."),
                doubt("dipole", "gain gains relative", bare(Field::GainDbi), "Add dBi or dBd to the header."),
                doubt("ft feet", "", bare(Field::HeightM), "Add m or ft to the header."),
                doubt("AMSL ASL MSL AHD mAHD mASL mAMSL", "", height, "Add AGL or AMSL to the header."),
                doubt("sea RL", "level height heights", height, "Add AGL or AMSL to the header."),
                doubt(
                    "ERP EIRP",
                    "power powers",
                    power,
                    "Head the column ERP or EIRP, or remove the remark.",
                ),
                doubt(
                    "magnetic",
                    "",
                    azimuth,
                    "Give bearings from true north, and add “true” to the header.",
                ),
            ]);
        }
        let zones = lines.iter().flat_map(|line| of(Field::Zone).map(|column| line.cell(column.index)));
        let mut zones: Vec<u8> = zones.filter_map(|cell| coordinates::zone(cell).ok()).collect();
        zones.dedup();
        Self { layout, doubts, zones }
    }

    /// `sheet` names the one that the remarks are on, if it is not the table's.
    pub fn check(&self, remarks: &[Line], sheet: Option<&str>) -> Result<(), Fault> {
        let cells = remarks.iter().flat_map(|line| line.filled().map(|(_, cell)| (line.number, cell)));
        for (row, cell) in cells.take(MOST_CELLS) {
            let Some((column, cause)) = self.doubt_in(&said(cell)) else { continue };
            return Err(match sheet {
                None => Fault::at(row, &column.header, format!("This row mentions {cause}")),
                Some(name) => Fault::in_file(format!(
                    "for column {}, the sheet {} mentions {cause}",
                    column.header,
                    quote(name)
                )),
            });
        }
        Ok(())
    }

    fn doubt_in(&self, words: &[String]) -> Option<(&'a Column, String)> {
        let first = |field| self.layout.all(Meaning::Value(field)).next();
        if names_old_datum(words) {
            return Some((
                first(Field::Latitude).or(first(Field::Easting))?,
                format!("an old datum. {OLD_DATUM}"),
            ));
        }
        if let Some((zone, column)) = zone_in(words).zip(first(Field::Zone))
            && self.zones.iter().any(|given| *given != zone)
        {
            return Some((column, format!("zone {zone}, and a row gives another.")));
        }
        self.doubts.iter().find_map(|doubt| {
            let word =
                doubt.words.split(' ').find(|own| words.iter().any(|word| word.eq_ignore_ascii_case(own)))?;
            let is_meant = doubt.beside.is_empty() || words.iter().any(|word| is_listed(word, doubt.beside));
            let cause = format!("{word}, and the column's header does not settle it. {}", doubt.fix);
            is_meant.then_some((doubt.column?, cause))
        })
    }
}

/// Sites under headers that we do not know would be dropped with their sheet.
pub fn check_no_sites(sheet: &str, lines: &[Line]) -> Result<(), Fault> {
    let has_a_site = |line: &&Line| {
        let cells = || line.filled().take(100).map(|(_, cell)| cell).filter(|cell| cell.len() < 40);
        // A whole number is more likely a count or a level.
        let angles = || cells().filter(|cell| cell.parse::<i32>().is_err());
        (angles().any(|cell| latitude(cell).is_ok()) && angles().any(|cell| longitude(cell).is_ok()))
            || (cells().any(|cell| coordinates::easting(cell).is_ok())
                && cells().any(|cell| coordinates::northing(cell).is_ok()))
    };
    match lines.iter().filter(|line| line.filled().nth(2).is_some()).find(has_a_site) {
        Some(line) => Err(Fault::in_file(format!(
            "the sheet {} also has a site, in row {}; keep only one table",
            quote(sheet),
            line.number
        ))),
        None => Ok(()),
    }
}

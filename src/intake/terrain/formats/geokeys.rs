//! A GeoTIFF's keys, which give its coordinate system by codes, by parameters, or in words.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};

use super::RESTATE;
use super::crs::{Crs, is_degree, is_modern_flattening, is_modern_radius};
use super::declared::{Declared, FOOT, US_FOOT, metres_in};
use super::tiff::{Directory, tag};

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const CITATION: u16 = 1026;
const GEOGRAPHIC_TYPE: u16 = 2048;
const GEOGRAPHIC_CITATION: u16 = 2049;
const DATUM: u16 = 2050;
const MERIDIAN: u16 = 2051;
const ANGULAR_UNITS: u16 = 2054;
const ANGULAR_UNIT_SIZE: u16 = 2055;
const ELLIPSOID: u16 = 2056;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const MERIDIAN_LONGITUDE: u16 = 2061;
const TO_WGS84: u16 = 2062;
const PROJECTED_TYPE: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const VERTICAL_TYPE: u16 = 4096;
const VERTICAL_CITATION: u16 = 4097;
const VERTICAL_DATUM: u16 = 4098;
const VERTICAL_UNITS: u16 = 4099;
const USER_DEFINED: u32 = 32767;
const MOST_KEYS: usize = 100;

#[derive(Default)]
pub struct GeoKeys {
    numbers: BTreeMap<u16, Vec<f64>>,
    texts: BTreeMap<u16, String>,
}

impl GeoKeys {
    pub fn read(directory: &Directory) -> Result<Option<Self>> {
        let table = directory.numbers(tag::GEO_KEYS)?;
        let Some((header, entries)) = table.as_chunks::<4>().0.split_first() else { return Ok(None) };
        ensure!(header[3] as usize <= entries.len(), "it is damaged: it has fewer geo keys than it says");
        let (numbers, text) = (directory.numbers(tag::GEO_NUMBERS)?, directory.text_bytes(tag::GEO_TEXT)?);
        let mut keys = Self::default();
        // Some writers pad the table with zeros.
        for entry in entries.iter().filter(|entry| entry[0] != 0.0) {
            let [key, place, count, value] = entry.map(|field| field as u16);
            let range = usize::from(value)..usize::from(value) + usize::from(count);
            let damaged = || format!("it is damaged: geo key {key} has no value");
            let is_new = if place == tag::GEO_TEXT {
                // Writers differ on whether the count includes the final NUL.
                let bytes = text.get(range.start..range.end.min(text.len())).with_context(damaged)?;
                keys.texts.insert(key, String::from_utf8_lossy(bytes).into_owned()).is_none()
            } else {
                let values = match place {
                    0 => Some(&entry[3..]),
                    tag::GEO_KEYS => table.get(range),
                    tag::GEO_NUMBERS => numbers.get(range),
                    _ => None,
                };
                let values = values.with_context(damaged)?;
                keys.numbers.insert(key, values.to_vec()).is_none_or(|earlier| earlier == values)
            };
            ensure!(is_new, "it is damaged: it gives geo key {key} twice");
            ensure!(
                keys.numbers.len() + keys.texts.len() <= MOST_KEYS,
                "it has more than {MOST_KEYS} geo keys"
            );
        }
        Ok(Some(keys))
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.numbers.get(&key)?.first().copied()
    }

    /// Neither undefined nor user-defined.
    fn code(&self, key: u16) -> Option<u32> {
        self.number(key).map(|code| code as u32).filter(|code| ![0, USER_DEFINED].contains(code))
    }

    fn text(&self, key: u16) -> &str {
        self.texts.get(&key).map_or("", String::as_str)
    }

    pub fn is_pixel_a_point(&self) -> bool {
        self.code(RASTER_TYPE) == Some(2)
    }

    pub fn has_vertical_system(&self) -> bool {
        self.numbers.range(VERTICAL_TYPE..=VERTICAL_UNITS).next().is_some()
            || self.texts.values().any(|text| text.contains("VERTCS["))
    }

    pub fn declare(&self, declared: &mut Declared) -> Result<()> {
        let mut is_geographic = false;
        for key in [CITATION, GEOGRAPHIC_CITATION, PROJECTED_CITATION, VERTICAL_CITATION] {
            let mut crs = Crs { declared, source: "its citation" };
            for part in self.text(key).split('|') {
                match part.split_once('=').map(|(name, value)| (name.trim(), value)) {
                    Some(("ESRI PE String", text)) => {
                        crs.text(text)?;
                        is_geographic |= text.contains("GEOGCS[");
                    }
                    Some(("VUnits" | "ZUnits", unit)) => crs.listed("zunits", unit)?,
                    _ => {}
                }
            }
        }
        let crs = Crs { declared, source: "its geo keys" };
        crs.require_geographic(self.code(MODEL_TYPE).map_or(is_geographic, |model| model == 2))?;
        crs.require_geographic(
            self.code(PROJECTED_TYPE).is_none_or(|code| Some(code) == self.code(GEOGRAPHIC_TYPE)),
        )?;
        self.check_horizontal(&Crs { declared, source: "its CRS" })?;
        self.declare_vertical(declared)
    }

    fn check_horizontal(&self, crs: &Crs) -> Result<()> {
        match self.code(GEOGRAPHIC_TYPE) {
            Some(code) => crs.geographic_code(code)?,
            None => crs.check_datum_name(&[self.text(CITATION), self.text(GEOGRAPHIC_CITATION)].concat())?,
        }
        crs.require_modern_datum(
            matches!(self.code(DATUM), None | Some(6326 | 6283 | 1168 | 6019 | 6030))
                && matches!(self.code(ELLIPSOID), None | Some(7019 | 7030))
                && self.number(SEMI_MAJOR_AXIS).is_none_or(is_modern_radius)
                && self.number(SEMI_MINOR_AXIS).is_none_or(|metres| (metres - 6_356_752.3).abs() < 0.5)
                && self.number(INVERSE_FLATTENING).is_none_or(is_modern_flattening),
        )?;
        crs.check_shift(self.numbers.get(&TO_WGS84).into_iter().flatten().copied())?;
        let in_degrees = match self.code(ANGULAR_UNITS) {
            Some(code) => matches!(code, 9102 | 9122),
            None => self.number(ANGULAR_UNIT_SIZE).is_none_or(is_degree),
        };
        crs.require_degrees(
            in_degrees
                && matches!(self.code(MERIDIAN), None | Some(8901))
                && matches!(self.number(MERIDIAN_LONGITUDE), None | Some(0.0)),
        )
    }

    fn declare_vertical(&self, declared: &mut Declared) -> Result<()> {
        let mut crs = Crs { declared, source: "its vertical CRS" };
        // The codes of horizontal datums, which here stand for their ellipsoids.
        crs.require_sea_level(!matches!(self.code(VERTICAL_DATUM), Some(1168 | 6001..=6999)))?;
        let words = self.text(VERTICAL_CITATION);
        match self.code(VERTICAL_TYPE) {
            Some(code) => crs.vertical_code(code)?,
            None => crs.check_vertical_name(words)?,
        }
        for metres in words.split(|c: char| !c.is_alphabetic()).filter_map(metres_in) {
            declared.doubt_unit(metres, "its vertical citation");
        }
        let metres = match self.number(VERTICAL_UNITS).map(|code| code as u32) {
            None | Some(0) => return Ok(()),
            Some(9001) => 1.0,
            Some(9002) => FOOT,
            Some(9003) => US_FOOT,
            Some(1033) => 0.01,
            Some(1025) => 0.001,
            Some(code) => bail!("its vertical unit (code {code}) is not known here. {RESTATE}"),
        };
        declared.unit(metres, "its vertical units key")
    }
}

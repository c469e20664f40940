//! Coordinate systems in every spelling. Each must be degrees on a modern datum, with heights above the sea.

use anyhow::{Context, Result, bail, ensure};

use super::declared::{Declared, FOOT, US_FOOT, shown, squeezed};
use super::wkt::Node;
use super::{REPROJECT, RESTATE};

const LONGEST_TEXT: usize = 1 << 16;
/// As they are spelt without spaces or punctuation. They agree within 2 m.
const DATUMS: [&str; 9] = [
    "wgs84",
    "wgs1984",
    "worldgeodeticsystem1984",
    "gda94",
    "gda1994",
    "gda2020",
    "geocentricdatumofaustralia",
    "grs80",
    "grs1980",
];

/// Checks what one source says, and passes on the unit of its heights.
pub struct Crs<'a> {
    pub declared: &'a mut Declared,
    /// Such as "its .prj".
    pub source: &'a str,
}

impl Crs<'_> {
    pub fn require_geographic(&self, is_so: bool) -> Result<()> {
        ensure!(is_so, "it is projected, not in latitude and longitude, by {}. {REPROJECT}", self.source);
        Ok(())
    }

    pub fn require_degrees(&self, is_so: bool) -> Result<()> {
        ensure!(is_so, "it is not in degrees north and east from Greenwich, by {}. {REPROJECT}", self.source);
        Ok(())
    }

    pub fn require_modern_datum(&self, is_so: bool) -> Result<()> {
        ensure!(is_so, "{} does not name GDA94, GDA2020 or WGS84. {REPROJECT}", self.source);
        Ok(())
    }

    /// In the zone the ellipsoid lies tens of metres from sea level, and slopes against it.
    pub fn require_sea_level(&self, is_so: bool) -> Result<()> {
        ensure!(
            is_so,
            "its heights are above the ellipsoid, not sea level, by {}. Convert it with: gdalwarp -s_srs EPSG:4979 \
             -t_srs EPSG:4326+5773 -ot Float32 -dstnodata -9999 IN OUT.tif",
            self.source
        );
        Ok(())
    }

    fn require_upwards(&self, is_so: bool) -> Result<()> {
        ensure!(is_so, "its values are depths, not heights, by {}. {RESTATE}", self.source);
        Ok(())
    }

    fn require_unshifted(&self, is_so: bool) -> Result<()> {
        ensure!(is_so, "{} shifts its heights. {RESTATE}", self.source);
        Ok(())
    }

    /// A datum's shift to WGS84 starts with three distances in metres.
    pub fn check_shift(&self, shift: impl IntoIterator<Item = f64>) -> Result<()> {
        self.require_modern_datum(shift.into_iter().take(3).all(|metres| metres.abs() < 3.0))
    }

    /// The older Australian datums lie 200 m from the modern ones.
    pub fn check_datum_name(&self, name: &str) -> Result<()> {
        let name = squeezed(name);
        let old = ["agd66", "agd84", "agd19", "australiangeodetic", "australian19"];
        self.require_modern_datum(!old.iter().any(|old| name.contains(old)))
    }

    pub fn check_vertical_name(&self, name: &str) -> Result<()> {
        let name = squeezed(name);
        self.require_sea_level(!name.contains("ellipsoid"))?;
        self.require_upwards(!name.contains("depth"))
    }

    pub fn geographic_code(&self, code: u32) -> Result<()> {
        self.require_sea_level(!is_three_dimensional(code))?;
        ensure!(
            matches!(code, 4326 | 4283 | 7844),
            "its datum (EPSG:{code}, by {}) is not GDA94, GDA2020 or WGS84. {REPROJECT}",
            self.source
        );
        Ok(())
    }

    pub fn vertical_code(&mut self, code: u32) -> Result<()> {
        let metres = match code {
            // GeoTIFF 1.0 had its own codes for ellipsoids.
            _ if is_three_dimensional(code) || (5001..=5033).contains(&code) => {
                return self.require_sea_level(false);
            }
            5336 | 5612 | 5614 | 5706 | 5715 | 5734 | 5739 | 5789 | 5831 | 5861..=5867 | 5873 => {
                return self.require_upwards(false);
            }
            6357..=6359 | 8051 | 8053 => return self.require_upwards(false),
            // Datums at sea level, which say nothing of the unit.
            1027 | 5100..=5106 | 5111 | 5171 => return Ok(()),
            6130..=6132 | 8050 | 8228 | 5754 => FOOT,
            5702 | 6360 | 8052 => US_FOOT,
            3855 | 5701..=5799 | 9458 => 1.0,
            _ => {
                bail!("{} names a vertical CRS that is not known here (EPSG:{code}). {RESTATE}", self.source)
            }
        };
        self.declared.unit(metres, self.source)
    }

    /// Well-known text, EPSG codes, a PROJ string, or ArcInfo's list of names and values.
    pub fn text(&mut self, text: &str) -> Result<()> {
        ensure!(text.len() <= LONGEST_TEXT, "{} is longer than any coordinate system", self.source);
        let text = text.trim_matches(|c: char| c.is_whitespace() || c.is_control());
        let start = text.split(['[', '(']).next().unwrap_or_default().trim_end();
        if text.is_empty() {
            Ok(())
        } else if start.len() < text.len() && !start.contains(char::is_whitespace) {
            let root =
                Node::parse(text).with_context(|| format!("{} is damaged or cut short", self.source))?;
            self.systems(&root)
        } else if let Some(codes) = text.to_lowercase().strip_prefix("epsg:") {
            let mut codes = codes.split('+').map(|code| code.trim().parse().unwrap_or(0));
            self.geographic_code(codes.next().unwrap_or(0))?;
            codes.try_for_each(|code| self.vertical_code(code))
        } else {
            let separators: &[char] = if text.starts_with('+') { &['+'] } else { &['\r', '\n'] };
            for line in text.split(separators).map(str::trim) {
                let (name, value) = line.split_once([' ', '\t', '=']).unwrap_or((line, ""));
                self.listed(name, value)?;
            }
            self.require_modern_datum(names_modern_datum(text))
        }
    }

    /// One name and value of a list. Any that we do not know must not sound as though it matters.
    pub fn listed(&mut self, name: &str, value: &str) -> Result<()> {
        let word = squeezed(value);
        let is_zero = value.trim().parse() == Ok(0.0);
        match squeezed(name).as_str() {
            "projection" | "proj" => self
                .require_geographic(["geographic", "longlat", "latlon"].iter().any(|w| word.starts_with(w))),
            "datum" => self.check_datum_name(value).and(self.require_modern_datum(
                names_modern_datum(value) || ["", "none", "userdefined", "nad83"].contains(&word.as_str()),
            )),
            "spheroid" | "ellps" => self.require_modern_datum(names_modern_datum(value)),
            "towgs84" => {
                self.check_shift(value.split(',').map(|part| part.trim().parse().unwrap_or(f64::NAN)))
            }
            "units" | "xyunits" => self.require_degrees(word == "dd" || word.contains("degree")),
            "xshift" | "yshift" | "pm" => self.require_degrees(is_zero || word == "greenwich"),
            "axis" => self.require_degrees(word == "enu" || word == "neu"),
            "zunits" | "zunit" | "vunits" => self.declared.named_unit(value, self.source),
            "zshift" => self.require_unshifted(is_zero),
            other => {
                let weighty = [
                    "scale", "offset", "factor", "gain", "mult", "unit", "meter", "datum", "vert", "shift",
                    "rot", "skew", "void", "null", "missing", "nodata", "ignore", "fill", "epsg", "crs",
                    "srs", "nadgrids",
                ];
                ensure!(
                    !weighty.iter().any(|part| other.contains(part)),
                    "{} gives “{}”, which is not understood and may change its heights or their place. Remove that \
                     line if it does not. {RESTATE}",
                    self.source,
                    shown(name)
                );
                Ok(())
            }
        }
    }

    fn systems(&mut self, parent: &Node) -> Result<()> {
        for node in &parent.children {
            match node.keyword.as_str() {
                "COMPD_CS" | "COMPOUNDCRS" | "BOUNDCRS" | "SOURCECRS" | "COORDINATEMETADATA" => {
                    self.systems(node)?;
                }
                "GEOGCS" | "GEOGCRS" | "GEOGRAPHICCRS" | "GEODCRS" | "GEODETICCRS" => {
                    self.geographic(node)?
                }
                "VERT_CS" | "VERTCS" | "VERTCRS" | "VERTICALCRS" => self.vertical(node)?,
                "ABRIDGEDTRANSFORMATION" => {
                    let parameters = node.find(&["PARAMETER"]).into_iter();
                    self.check_shift(parameters.map(|parameter| parameter.number(1)))?;
                }
                "TARGETCRS" | "AUTHORITY" | "ID" | "USAGE" | "SCOPE" | "AREA" | "BBOX" | "REMARK"
                | "EPOCH" => {}
                "PROJCS" | "PROJCRS" | "PROJECTEDCRS" => self.require_geographic(false)?,
                other => {
                    bail!("{} has a {}, not latitude and longitude. {REPROJECT}", self.source, shown(other))
                }
            }
        }
        Ok(())
    }

    fn geographic(&mut self, system: &Node) -> Result<()> {
        self.require_geographic(system.find(&["DERIVINGCONVERSION"]).is_empty())?;
        let datums = system.find(&["DATUM", "GEODETICDATUM", "ENSEMBLE"]);
        let names = datums.iter().fold(system.value(0).to_owned(), |names, datum| names + datum.value(0));
        self.check_datum_name(&names)?;
        self.require_modern_datum(match system.find(&["SPHEROID", "ELLIPSOID"]).first() {
            Some(shape) => is_modern_radius(shape.number(1)) && is_modern_flattening(shape.number(2)),
            None => names_modern_datum(&names),
        })?;
        for shift in system.find(&["TOWGS84"]) {
            self.check_shift((0..3).map(|index| shift.number(index)))?;
        }
        let axes = system.find(&["AXIS"]);
        self.require_sea_level(axes.len() < 3 && system.find(&["LINUNIT"]).is_empty())?;
        self.require_degrees(
            system.find(&["PRIMEM", "PRIMEMERIDIAN"]).iter().all(|meridian| meridian.number(1) == 0.0)
                && axes.iter().all(|axis| ["north", "east"].contains(&squeezed(axis.value(1)).as_str())),
        )?;
        // The ellipsoid and the meridian have units of their own.
        for part in axes.into_iter().chain([system]).flat_map(|node| &node.children) {
            match part.keyword.as_str() {
                "UNIT" | "ANGLEUNIT" => self.require_degrees(is_degree(part.number(1)))?,
                "VERTCS" | "VERT_CS" => self.vertical(part)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn vertical(&mut self, system: &Node) -> Result<()> {
        self.check_vertical_name(system.value(0))?;
        for datum in system.find(&["VERT_DATUM", "VDATUM", "VERTICALDATUM"]) {
            self.check_vertical_name(datum.value(0))?;
            // OGC's number for the kind of datum.
            self.require_sea_level(datum.value(1) != "2002")?;
        }
        self.require_sea_level(system.find(&["SPHEROID"]).is_empty())?;
        self.require_upwards(system.find(&["AXIS"]).iter().all(|axis| squeezed(axis.value(1)) == "up"))?;
        for parameter in system.find(&["PARAMETER"]) {
            match squeezed(parameter.value(0)).as_str() {
                "direction" => self.require_upwards(parameter.number(1) == 1.0)?,
                _ => self.require_unshifted(parameter.number(1) == 0.0)?,
            }
        }
        let axes = system.children.iter().filter(|child| child.keyword == "AXIS");
        for part in axes.chain([system]).flat_map(|node| &node.children) {
            if ["UNIT", "LENGTHUNIT"].contains(&part.keyword.as_str()) {
                self.declared.unit(part.number(1), self.source)?;
            }
        }
        Ok(())
    }
}

fn names_modern_datum(text: &str) -> bool {
    // Every other datum may give its shift to WGS84.
    let text = squeezed(text).replace("towgs84", "");
    DATUMS.iter().any(|datum| text.contains(datum))
}

/// WGS84, GDA94 and GDA2020 with heights above the ellipsoid.
fn is_three_dimensional(code: u32) -> bool {
    matches!(code, 4979 | 4939 | 7843)
}

pub fn is_modern_radius(metres: f64) -> bool {
    (metres - 6_378_137.0).abs() < 0.5
}

pub fn is_modern_flattening(inverse: f64) -> bool {
    (inverse - 298.257).abs() < 0.001
}

pub fn is_degree(radians: f64) -> bool {
    (radians.to_degrees() - 1.0).abs() < 1e-4
}

//! What a grid and its side files declare of its values, gathered so that each thing is applied once.

use anyhow::{Context, Result, bail, ensure};

use super::RESTATE;

pub const FOOT: f64 = 0.3048;
pub const US_FOOT: f64 = 1200.0 / 3937.0;
const MOST_VOIDS: usize = 16;

/// A value, and where it is given, such as "its vertical CRS".
struct Claim<T> {
    value: T,
    source: String,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Scaling {
    pub scale: f64,
    pub offset: f64,
}

#[derive(Default)]
pub struct Declared {
    scaling: Option<Claim<Scaling>>,
    /// In metres.
    unit: Option<Claim<f64>>,
    voids: Vec<f32>,
    /// Where a scale is given that GDAL does not apply. It may be stale, so we neither apply nor ignore it.
    doubtful_scaling: Option<String>,
    /// Likewise for a unit.
    doubtful_unit: Option<String>,
}

/// Turns stored values into metres.
pub struct Conversion {
    scaling: Scaling,
    voids: Vec<f32>,
}

impl Scaling {
    pub const NONE: Self = Self { scale: 1.0, offset: 0.0 };

    /// If either is given.
    pub fn of(scale: Option<f64>, offset: Option<f64>) -> Option<Self> {
        scale.or(offset).map(|_| Self { scale: scale.unwrap_or(1.0), offset: offset.unwrap_or(0.0) })
    }
}

/// Loose enough for rounded text, and for the two kinds of foot.
fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-5 * a.abs().max(b.abs())
}

impl Declared {
    pub fn scaling(&mut self, value: Scaling, source: &str) -> Result<()> {
        let Scaling { scale, offset } = value;
        ensure!(
            scale.is_normal() && offset.is_finite(),
            "{source} gives its heights a scale of {scale:?} and an offset of {offset:?}. {RESTATE}"
        );
        let first = self.scaling.get_or_insert_with(|| Claim { value, source: source.to_owned() });
        ensure!(
            agree(first.value.scale, scale) && agree(first.value.offset, offset),
            "{source} gives its heights a scale of {scale:?} and an offset of {offset:?}, but {} gives {:?} and \
             {:?}. {RESTATE}",
            first.source,
            first.value.scale,
            first.value.offset
        );
        Ok(())
    }

    /// Yields to an earlier scale, and disagrees with a later one.
    pub fn unscaled_by_default(&mut self, source: &str) {
        self.scaling.get_or_insert_with(|| Claim { value: Scaling::NONE, source: source.to_owned() });
    }

    pub fn unit(&mut self, metres: f64, source: &str) -> Result<()> {
        ensure!(metres.is_normal() && metres > 0.0, "{source} gives a unit of {metres:?} m. {RESTATE}");
        let first = self.unit.get_or_insert_with(|| Claim { value: metres, source: source.to_owned() });
        ensure!(
            agree(first.value, metres),
            "{source} gives its heights a unit of {metres:?} m, but {} gives {:?} m. {RESTATE}",
            first.source,
            first.value
        );
        Ok(())
    }

    pub fn named_unit(&mut self, name: &str, source: &str) -> Result<()> {
        match metres_in(name) {
            Some(metres) => self.unit(metres, source),
            None if matches!(squeezed(name).as_str(), "" | "no" | "none" | "unknown" | "unspecified") => {
                Ok(())
            }
            None => bail!(
                "{source} gives its values in “{}”, which is not a known length. {RESTATE}",
                shown(name)
            ),
        }
    }

    pub fn doubt_scaling(&mut self, scaling: Scaling, source: &str) {
        if scaling != Scaling::NONE {
            self.doubtful_scaling = Some(source.to_owned());
        }
    }

    pub fn doubt_unit(&mut self, metres: f64, source: &str) {
        if metres != 1.0 {
            self.doubtful_unit = Some(source.to_owned());
        }
    }

    /// Takes the unit from a file that may belong to another grid.
    pub fn doubt_unit_of(&mut self, other: Declared) {
        if let Some(unit) = other.unit {
            self.doubt_unit(unit.value, &unit.source);
        }
    }

    /// Every marker counts, because a height taken for a void is safer than a void taken for a height.
    pub fn void(&mut self, text: &str, source: &str) -> Result<()> {
        // Windows prints NaN and infinity as 1.#QNAN and 1.#INF, and they are missing anyway.
        if text.trim().is_empty() || text.contains(".#") {
            return Ok(());
        }
        let marker = number(text, &format!("the void marker in {source}"))? as f32;
        if !self.voids.iter().any(|known| known.to_bits() == marker.to_bits()) {
            self.voids.push(marker);
        }
        ensure!(self.voids.len() <= MOST_VOIDS, "it has more than {MOST_VOIDS} void markers");
        Ok(())
    }

    pub fn conversion(self) -> Result<Conversion> {
        if let (None, Some(source)) = (&self.scaling, &self.doubtful_scaling) {
            bail!("{source} gives a scale or offset that may or may not have been applied. {RESTATE}");
        }
        if let (None, Some(source)) = (&self.unit, &self.doubtful_unit) {
            bail!("{source} suggests that its heights are not in metres, but nothing confirms it. {RESTATE}");
        }
        let Scaling { scale, offset } = self.scaling.map_or(Scaling::NONE, |claim| claim.value);
        let unit = self.unit.map_or(1.0, |claim| claim.value);
        ensure!(
            unit == 1.0 || !agree(scale, unit),
            "its heights have both a unit of {unit:?} m and a scale of {scale:?}, which may be one conversion \
             given twice. {RESTATE}"
        );
        Ok(Conversion { scaling: Scaling { scale: scale * unit, offset: offset * unit }, voids: self.voids })
    }
}

impl Conversion {
    /// NaN is missing. Files often leave their void marker undeclared, so what no ground could be is missing too.
    #[inline]
    pub fn height(&self, stored: f64) -> f32 {
        let mut height = stored as f32;
        let mut is_void = self.voids.contains(&height);
        // Adding even 0 would turn −0 into 0, and so change the checksum.
        if self.scaling != Scaling::NONE {
            height = (stored * self.scaling.scale + self.scaling.offset) as f32;
            // A scale can bring the usual markers into the range of real ground.
            is_void |= height < 0.0 && [-999.0, -9999.0, -99999.0, -32767.0, -32768.0].contains(&stored);
            is_void |= self.voids.is_empty() && [-32768.0, -32767.0, 32767.0, 65535.0].contains(&stored);
        }
        is_void |= (-1000.0..=-999.0).contains(&height);
        if !is_void && height.abs() < 9000.0 { height } else { f32::NAN }
    }
}

pub fn metres_in(unit: &str) -> Option<f64> {
    let name = squeezed(unit).replace("meter", "metre").replace("feet", "foot");
    let datums = ["abovemeansealevel", "abovesealevel", "amsl", "asl", "msl", "ahd"];
    let name = datums.iter().find_map(|datum| name.strip_suffix(datum)).unwrap_or(&name);
    Some(match name.replace("metres", "metre").as_str() {
        "m" | "metre" => 1.0,
        "dm" | "decimetre" => 0.1,
        "cm" | "centimetre" => 0.01,
        "mm" | "millimetre" => 0.001,
        "km" | "kilometre" => 1000.0,
        "ft" | "foot" | "ftintl" | "internationalfoot" | "footinternational" => FOOT,
        "ftus" | "usft" | "usfoot" | "footus" | "ussurveyfoot" => US_FOOT,
        _ => return None,
    })
}

/// In lower case, without spaces or punctuation.
pub fn squeezed(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// As much of a file's text as a message should quote.
pub fn shown(text: &str) -> String {
    text.trim().chars().filter(|c| !c.is_control()).take(40).collect()
}

/// ArcGIS writes decimal commas where Windows is set to.
pub fn number(text: &str, what: &str) -> Result<f64> {
    let number = text.trim().replace(',', ".").parse().ok();
    number.with_context(|| format!("{what}, “{}”, is not a number", shown(text)))
}

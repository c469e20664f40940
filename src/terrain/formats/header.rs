//! What ESRI's grids say of themselves: a header of names and values, and a `.prj` file.

use std::collections::HashMap;
use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

use super::{REPROJECT, RESCALE, REWRITE, in_degrees};
use crate::packed::{Member, as_text};
use crate::terrain::Lattice;

/// These formats are read from end to end. This is twice the continent at 3″.
const MOST_CELLS: usize = 4_000_000_000;
/// More than the whole Earth has at 1″.
const MOST_ALONG_A_SIDE: usize = 2_000_000;
/// As they are spelt without spaces or punctuation. They agree within 2 m.
const DATUMS: [&str; 8] =
    ["wgs84", "wgs1984", "gda94", "gda1994", "gda2020", "geocentricdatumofaustralia", "grs80", "grs1980"];

/// Names and values in lower case.
#[derive(Default)]
pub struct Header(HashMap<String, String>);

impl Header {
    pub fn parse(text: &str) -> Result<Self> {
        let mut header = Self::default();
        for mut words in text.split(['\r', '\n']).map(str::split_whitespace) {
            if let (Some(name), Some(value)) = (words.next(), words.next()) {
                header.add(name, value)?;
            }
        }
        Ok(header)
    }

    pub fn add(&mut self, name: &str, value: &str) -> Result<()> {
        let earlier = self.0.insert(name.to_lowercase(), value.to_lowercase());
        ensure!(earlier.is_none(), "its header gives {name} twice");
        Ok(())
    }

    pub fn word(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// ArcGIS writes these where Windows is set to.
    pub fn has_decimal_commas(&self) -> bool {
        self.0.values().any(|value| value.contains(','))
    }

    fn number(&self, name: &str) -> Result<Option<f64>> {
        let parse = |value: &str| {
            value
                .replace(',', ".")
                .parse()
                .ok()
                .with_context(|| format!("its {name}, “{value}”, is not a number"))
        };
        self.word(name).map(parse).transpose()
    }

    pub fn count(&self, name: &str) -> Result<Option<usize>> {
        let parse = |value: &str| {
            value.parse().ok().with_context(|| format!("its {name}, “{value}”, is not a whole number"))
        };
        self.word(name).map(parse).transpose()
    }

    pub fn no_data(&self) -> Result<Option<f32>> {
        Ok(self.number("nodata_value")?.or(self.number("nodata")?).map(|value| value as f32))
    }

    pub fn lattice(&self) -> Result<Lattice> {
        let lacking = |name: &str| format!("its header has no {name}. {REWRITE}");
        let columns = self.count("ncols")?.with_context(|| lacking("ncols"))?;
        let rows = self.count("nrows")?.with_context(|| lacking("nrows"))?;
        ensure!(
            rows.max(columns) <= MOST_ALONG_A_SIDE && rows * columns <= MOST_CELLS,
            "it has {rows} rows of {columns} cells, and the limit for this format is {MOST_CELLS} cells and \
             {MOST_ALONG_A_SIDE} a side. {REWRITE}"
        );
        let step = |names: [&str; 3]| {
            let given = names.iter().find_map(|name| self.number(name).transpose());
            given.with_context(|| lacking("cellsize"))?.map(unrounded)
        };
        let (column_step, row_step) = (step(["cellsize", "dx", "xdim"])?, step(["cellsize", "dy", "ydim"])?);
        // Each name, and how many cells it lies from the first cell's centre.
        let origin = |names: [(&str, f64); 3], step: f64| {
            let given = names.iter().find_map(|(name, cells)| Some((self.number(name).transpose()?, cells)));
            let (value, cells) = given.with_context(|| lacking(names[0].0))?;
            value.map(|value| value + cells * step)
        };
        let west = origin([("xllcorner", 0.5), ("xllcenter", 0.0), ("ulxmap", 0.0)], column_step)?;
        let last = rows as f64 - 1.0;
        let north = origin([("yllcorner", last + 0.5), ("yllcenter", last), ("ulymap", 0.0)], row_step)?;
        in_degrees(Lattice { north, west, row_step, column_step, rows, columns })
    }
}

/// Text gives 3″ as 0.00083333, and over thousands of cells the error would part neighbouring tiles.
fn unrounded(step: f64) -> f64 {
    let whole = (step * 3600.0).round() / 3600.0;
    if (whole / step - 1.0).abs() < 1e-5 { whole } else { step }
}

/// The text of a small file that lies beside a grid.
pub fn companion(grid: &Member, extension: &str) -> Result<Option<String>> {
    let Some(member) = grid.beside(extension)? else { return Ok(None) };
    let mut text = Vec::new();
    member
        .read(&|_| (), |bytes| Ok(as_text(bytes).take(1 << 16).read_to_end(&mut text)?))
        .with_context(|| member.name())?;
    Ok(Some(String::from_utf8_lossy(&text).into_owned()))
}

/// A `.prj` is well-known text, or ArcInfo's older list. A grid with none is judged by its coordinates.
pub fn check_projection(grid: &Member) -> Result<()> {
    let mut text = companion(grid, "prj")?.unwrap_or_default().to_lowercase();
    text.retain(char::is_alphanumeric);
    // Every other datum may give its shift to WGS84.
    let text = text.replace("towgs84", "");
    let has = |words: &[&str]| words.iter().any(|word| text.contains(word));
    if has(&["projcs", "projcrs", "projection"]) && !has(&["projectiongeographic"]) {
        bail!("it is projected, not in latitude and longitude. {REPROJECT}");
    }
    ensure!(text.is_empty() || has(&DATUMS), "its .prj does not name GDA94, GDA2020 or WGS84. {REPROJECT}");
    ensure!(!has(&["foot", "feet"]), RESCALE);
    Ok(())
}

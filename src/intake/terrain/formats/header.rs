//! What ESRI's grids say of themselves: a header of names and values.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::REWRITE;
use super::crs::Crs;
use super::declared::{Declared, number, shown};
use super::place::{in_degrees, unrounded};
use crate::engine::terrain::Lattice;

/// These formats are read from end to end. This is twice the continent at 3″.
const MOST_CELLS: usize = 4_000_000_000;
/// More than the whole Earth has at 1″.
const MOST_ALONG_A_SIDE: usize = 2_000_000;
const SOURCE: &str = "its header";

/// Names and values in lower case.
#[derive(Default)]
pub struct Header(BTreeMap<String, String>);

impl Header {
    pub fn parse(text: &str) -> Result<Self> {
        let mut header = Self::default();
        for line in text.split(['\r', '\n']).filter(|line| !line.starts_with(['#', ';'])) {
            let mut words =
                line.split(|c: char| c.is_whitespace() || c == '=').filter(|word| !word.is_empty());
            if let (Some(name), Some(value)) = (words.next(), words.next()) {
                header.add(name, value)?;
            }
        }
        Ok(header)
    }

    pub fn add(&mut self, name: &str, value: &str) -> Result<()> {
        let earlier = self.0.insert(name.to_lowercase(), value.to_lowercase());
        ensure!(earlier.is_none(), "its header gives {} twice", shown(name));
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
        self.word(name).map(|value| number(value, &format!("its {name}"))).transpose()
    }

    pub fn count(&self, name: &str) -> Result<Option<usize>> {
        let parse = |value: &str| {
            value
                .parse()
                .ok()
                .with_context(|| format!("its {name}, “{}”, is not a whole number", shown(value)))
        };
        self.word(name).map(parse).transpose()
    }

    pub fn no_data(&self) -> Result<Option<f64>> {
        Ok(self.number("nodata_value")?.or(self.number("nodata")?))
    }

    /// Some writers add the lines of an ArcInfo `.prj`, or words of their own.
    pub fn declare(&self, declared: &mut Declared) -> Result<()> {
        self.0.iter().try_for_each(|(name, value)| match name.as_str() {
            "nodata" | "nodata_value" => declared.void(value, SOURCE),
            _ => Crs { declared, source: SOURCE }.listed(name, value),
        })
    }

    /// One quantity that has several names, each with what must be added to it.
    fn any_of(&self, names: [(&str, f64); 3], tolerance: f64) -> Result<f64> {
        let mut first = None;
        for (name, addition) in names {
            let Some(value) = self.number(name)? else { continue };
            ensure!(value.is_finite(), "its {name} is not a number");
            let (first_name, first_value) = *first.get_or_insert((name, value + addition));
            ensure!(
                (value + addition - first_value).abs() <= tolerance.abs(),
                "its header's {first_name} and {name} disagree"
            );
        }
        Ok(first.with_context(|| lacking(names[0].0))?.1)
    }

    pub fn lattice(&self) -> Result<Lattice> {
        let columns = self.count("ncols")?.with_context(|| lacking("ncols"))?;
        let rows = self.count("nrows")?.with_context(|| lacking("nrows"))?;
        ensure!(
            rows.max(columns) <= MOST_ALONG_A_SIDE && rows * columns <= MOST_CELLS,
            "it has {rows} rows of {columns} cells, and the limit for this format is {MOST_CELLS} cells and \
             {MOST_ALONG_A_SIDE} a side. {REWRITE}"
        );
        let step = |names: [&str; 3]| self.any_of(names.map(|name| (name, 0.0)), 1e-8).map(unrounded);
        let (column_step, row_step) = (step(["cellsize", "dx", "xdim"])?, step(["cellsize", "dy", "ydim"])?);
        // Each name, and how many cells it lies from the first cell's centre.
        let origin = |names: [(&str, f64); 3], step: f64| {
            self.any_of(names.map(|(name, cells)| (name, cells * step)), step / 10.0)
        };
        let west = origin([("xllcorner", 0.5), ("xllcenter", 0.0), ("ulxmap", 0.0)], column_step)?;
        let last = rows as f64 - 1.0;
        let north = origin([("yllcorner", last + 0.5), ("yllcenter", last), ("ulymap", 0.0)], row_step)?;
        in_degrees(Lattice { north, west, row_step, column_step, rows, columns })
    }
}

fn lacking(name: &str) -> String {
    format!("its header has no {name}. {REWRITE}")
}

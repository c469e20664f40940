//! Writes invented heights in the layout of GEODATA DEM-9S, for measuring `quietzone terrain import`.
//!
//! `cargo run --release --example continent_grid -- OUT.zip`

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::{Context, Result};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// 112° E to 154° E, and 9° S to 44° S.
const COLUMNS: u32 = 16_800;
const ROWS: u32 = 14_000;

fn main() -> Result<()> {
    let mut zip = ZipWriter::new(File::create(std::env::args().nth(1).context("give the zip to write")?)?);
    zip.start_file("Data_9secDEM_D8/dem-9s.asc", SimpleFileOptions::default().compression_level(Some(2)))?;
    let mut out = BufWriter::new(zip);
    writeln!(
        out,
        "ncols {COLUMNS}\nnrows {ROWS}\nxllcorner 112\nyllcorner -44\ncellsize 0.0025\nNODATA_value -9999"
    )?;
    for row in 0..ROWS {
        let base = 400.0 + 100.0 * (f64::from(row) / 300.0).sin();
        for column in 0..COLUMNS {
            let millimetres = (1000.0 * (base + 80.0 * (f64::from(column) / 170.0).cos())) as u32;
            write!(out, "{}.{:03} ", millimetres / 1000, millimetres % 1000)?;
        }
        writeln!(out)?;
    }
    out.into_inner().map_err(std::io::IntoInnerError::into_error)?.finish()?;
    Ok(())
}

//! Where a grid lies. Several things may say, and they must agree.

use anyhow::{Context, Result, ensure};

use super::{REPROJECT, REWRITE};
use crate::engine::terrain::Lattice;

/// In GDAL's order: a longitude and its change with each column and row, and then the same for latitude.
#[derive(Clone, Copy)]
pub struct Transform(pub [f64; 6]);

pub struct Place {
    rows: usize,
    columns: usize,
    /// The first that was given, and by what.
    first: Option<(Lattice, &'static str)>,
}

impl Place {
    pub fn unknown(rows: usize, columns: usize) -> Self {
        Self { rows, columns, first: None }
    }

    pub fn at(lattice: Lattice, source: &'static str) -> Self {
        Self { rows: lattice.rows, columns: lattice.columns, first: Some((lattice, source)) }
    }

    /// The first cell's centre lies `inset` cells in from the transform's origin.
    pub fn give(&mut self, transform: Transform, inset: f64, source: &'static str) -> Result<()> {
        self.give_within(0.1, transform, inset, source)
    }

    /// World files are rounded, and are often written half a cell out.
    pub fn give_world_file(&mut self, transform: Transform) -> Result<()> {
        self.give_within(0.75, transform, 0.0, "its world file")
    }

    fn give_within(
        &mut self,
        cells: f64,
        transform: Transform,
        inset: f64,
        source: &'static str,
    ) -> Result<()> {
        let Transform([x, column_step, skew_x, y, skew_y, dy]) = transform;
        ensure!([skew_x, skew_y] == [0.0; 2], "it is rotated, by {source}. {REPROJECT}");
        let (north, west) = (y + inset * dy, x + inset * column_step);
        let given =
            Lattice { north, west, row_step: -dy, column_step, rows: self.rows, columns: self.columns };
        let (first, first_source) = *self.first.get_or_insert((given, source));
        let first = in_degrees(first)?;
        let agree = [(0, 0), (self.rows as i64, self.columns as i64)].into_iter().all(|(row, column)| {
            let (down, across) = first.locate(given.centre(row, column));
            (down - row as f64).abs() < cells && (across - column as f64).abs() < cells
        });
        ensure!(
            agree,
            "{source} and {first_source} put it in different places. If gdalinfo is right: {REWRITE}"
        );
        Ok(())
    }

    pub fn lattice(&self) -> Result<Lattice> {
        let (lattice, _) =
            self.first.context("it is a plain TIFF that does not say where it lies, not a GeoTIFF")?;
        in_degrees(lattice)
    }
}

pub fn in_degrees(lattice: Lattice) -> Result<Lattice> {
    let Lattice { north, west, row_step, column_step, rows, columns } = lattice;
    ensure!(rows > 0 && columns > 0, "it has no cells");
    ensure!(
        [row_step, column_step].iter().all(|step| (1e-7..=10.0).contains(step))
            && north.abs() <= 91.0
            && west.abs() <= 361.0,
        "it is projected, or is not a north-up grid in degrees. {REPROJECT} (add -s_srs with its own EPSG code if \
         it names none)"
    );
    Ok(lattice)
}

/// Text gives 3″ as 0.00083333, and over thousands of cells the error would part neighbouring tiles.
pub fn unrounded(step: f64) -> f64 {
    let whole = (step * 3600.0).round() / 3600.0;
    if (whole / step - 1.0).abs() < 1e-5 { whole } else { step }
}

//! Voids that are marked by another image: an internal mask, an alpha band or a `.msk` file.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::Window;
use super::tiff::{Directory, Image};

/// A bit for each cell of a window, which is set where there is ground.
pub struct Mask {
    rows: Range<usize>,
    columns: Range<usize>,
    bits: Vec<u8>,
}

impl Mask {
    /// `size` is the grid's rows and columns.
    pub fn read(image: &Directory, band: usize, size: (usize, usize), window: &Window) -> Result<Self> {
        ensure!(image.size()? == size, "it is not the size of the grid");
        let mut mask = Self { rows: window.rows.clone(), columns: window.columns.clone(), bits: Vec::new() };
        let mut put = |row: usize, column: usize, values: &[f64]| {
            let first = mask.index(row, column);
            mask.bits.resize(mask.bits.len().max((first + values.len()).div_ceil(8)), 0);
            for (index, value) in (first..).zip(values) {
                mask.bits[index / 8] |= u8::from(*value > 0.0) << (index % 8);
            }
            Ok(())
        };
        let (rows, columns) = (window.rows.clone(), window.columns.clone());
        Image::new(image)?.read(band, Window { rows, columns, put: &mut put, advance: &|_| () })?;
        Ok(mask)
    }

    fn index(&self, row: usize, column: usize) -> usize {
        (row - self.rows.start) * self.columns.len() + column - self.columns.start
    }

    pub fn apply(&self, row: usize, column: usize, heights: &mut [f32]) {
        for (index, height) in (self.index(row, column)..).zip(heights) {
            if self.bits.get(index / 8).is_none_or(|byte| byte >> (index % 8) & 1 == 0) {
                *height = f32::NAN;
            }
        }
    }
}

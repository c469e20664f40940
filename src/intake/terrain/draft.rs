//! A grid that is joined in a file and finished a band at a time, so that memory does not grow with it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use sha2::Digest;

use super::import::Canvas;
use crate::engine::terrain::{Description, Lattice, hasher, to_bytes, voids};

const BAND_ROWS: usize = 128;

pub struct Draft<'a> {
    file: &'a mut File,
    /// Where the heights start.
    offset: u64,
    lattice: Lattice,
    /// How many cells the file holds so far.
    written: usize,
}

impl<'a> Draft<'a> {
    pub fn new(file: &'a mut File, offset: u64, lattice: Lattice) -> Self {
        Self { file, offset, lattice, written: 0 }
    }

    fn grow(&mut self, cells: usize) -> io::Result<()> {
        while self.written < cells {
            self.set(self.written, &vec![f32::NAN; self.lattice.columns])?;
            self.written += self.lattice.columns;
        }
        Ok(())
    }

    fn seek(&mut self, cell: usize) -> io::Result<u64> {
        self.file.seek(SeekFrom::Start(self.offset + 4 * cell as u64))
    }

    /// Fills isolated voids and takes the checksum, with the same result as for a grid in memory.
    pub fn finish(mut self, description: &mut Description) -> io::Result<()> {
        let Lattice { rows, columns, .. } = self.lattice;
        let mut hash = hasher(&self.lattice);
        let mut band = Vec::new();
        (description.filled_cells, description.missing_cells) = (0, 0);
        for top in (0..rows).step_by(BAND_ROWS) {
            // A void that starts in the next band's first row has its rim in this one, so this band fills it.
            band.resize((rows - top).min(BAND_ROWS + voids::WIDEST + 1) * columns, f32::NAN);
            self.get(top * columns, &mut band)?;
            let filled = voids::fill(&mut band, columns);
            if filled > 0 {
                self.set(top * columns, &band)?;
            }
            let own = &band[..band.len().min(BAND_ROWS * columns)];
            description.filled_cells += filled;
            description.missing_cells += own.iter().filter(|height| height.is_nan()).count();
            hash.update(to_bytes(own));
        }
        description.checksum = hex::encode(hash.finalize());
        Ok(())
    }
}

impl Canvas for Draft<'_> {
    fn get(&mut self, start: usize, heights: &mut [f32]) -> io::Result<()> {
        self.grow(start + heights.len())?;
        let mut bytes = vec![0; 4 * heights.len()];
        self.seek(start)?;
        self.file.read_exact(&mut bytes)?;
        for (height, bytes) in heights.iter_mut().zip(bytes.as_chunks().0) {
            *height = f32::from_le_bytes(*bytes);
        }
        Ok(())
    }

    fn set(&mut self, start: usize, heights: &[f32]) -> io::Result<()> {
        self.seek(start)?;
        self.file.write_all(&to_bytes(heights))
    }
}

//! One image's cells, read a row of a strip or tile at a time. Both are called tiles here.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use super::codecs::{self, Compression};
use super::{Directory, tag};
use crate::intake::terrain::formats::number::Number;
use crate::intake::terrain::formats::{NOT_ONE_BAND, REWRITE, Window};

const MOST_TILE_BYTES: u64 = 256 << 20;
const MOST_ROW_BYTES: u64 = 16 << 20;
/// Enough for the zone at 1″ in tiles of 16 cells a side.
const MOST_TILES: u64 = 2_000_000;
/// Stored and decoded together. Enough for the zone's rows of the continent at 1″, in strips.
const MOST_BYTES: u64 = 32_000_000_000;
const CLIP: &str = "Cut out the zone with: gdal_translate -projwin 113 -23.5 120 -30 -co COMPRESS=DEFLATE \
                    -co TILED=YES IN OUT.tif";

#[derive(Clone, Copy, PartialEq)]
enum Predictor {
    None,
    Samples,
    Bytes,
}

pub struct Image<'a> {
    directory: &'a Directory,
    pub bands: usize,
    /// `None` is one bit a cell, as masks have.
    pub number: Option<Number>,
    compression: Compression,
    predictor: Predictor,
    /// The bands in each tile: all of them, or one if each has its own tiles.
    interleaved: usize,
    tile_rows: usize,
    tile_columns: usize,
    row_bytes: u64,
    tiles_across: u64,
    tiles_down: u64,
    offsets_tag: u16,
    lengths_tag: u16,
}

impl<'a> Image<'a> {
    pub fn new(directory: &'a Directory) -> Result<Self> {
        let whole = |tag, default| directory.whole(tag).map(|value| value.unwrap_or(default));
        for (tag, name) in [
            (tag::ORIENTATION, "Orientation"),
            (tag::FILL_ORDER, "FillOrder"),
            (tag::IMAGE_DEPTH, "ImageDepth"),
        ] {
            let value = whole(tag, 1)?;
            ensure!(value == 1, "its {name} is {value}, which programs read in different ways. {REWRITE}");
        }
        let bands = whole(tag::SAMPLES_PER_PIXEL, 1)? as usize;
        ensure!((1..=2).contains(&bands), NOT_ONE_BAND);
        let bits = whole(tag::BITS_PER_SAMPLE, 1)?;
        let number = match (whole(tag::SAMPLE_FORMAT, 1)?, bits) {
            (1, 1) if bands == 1 => None,
            (1, 8) => Some(Number::U8),
            (1, 16) => Some(Number::U16),
            (1, 32) => Some(Number::U32),
            (2, 16) => Some(Number::I16),
            (2, 32) => Some(Number::I32),
            (3, 32) => Some(Number::F32),
            (3, 64) => Some(Number::F64),
            (format, _) => {
                bail!("its numbers ({bits} bits, SampleFormat {format}) are not supported. {REWRITE}")
            }
        };
        let compression = Compression::of(whole(tag::COMPRESSION, 1)?)?;
        // libtiff passes over a predictor that the method does not take, and other readers apply it.
        let may_predict =
            number.is_some() && !matches!(compression, Compression::None | Compression::PackBits);
        let predictor = match whole(tag::PREDICTOR, 1)? {
            1 => Predictor::None,
            2 if may_predict => Predictor::Samples,
            3 if directory.big_endian => bail!(
                "it is big-endian with predictor 3, which some versions of GDAL write wrongly. Write it again from \
                 its source with -co ENDIANNESS=LITTLE"
            ),
            3 if may_predict && matches!(number, Some(Number::F32 | Number::F64)) => Predictor::Bytes,
            code => bail!("its encoding is not supported (predictor {code} for these numbers). {REWRITE}"),
        };
        let interleaved = if whole(tag::PLANAR_CONFIGURATION, 1)? == 2 { 1 } else { bands };

        let (rows, columns) = directory.size()?;
        let (tile_rows, tile_columns) = match directory.whole(tag::TILE_WIDTH)? {
            Some(width) => (whole(tag::TILE_LENGTH, 0)? as usize, width as usize),
            None => (rows.min(whole(tag::ROWS_PER_STRIP, u32::MAX)? as usize), columns),
        };
        ensure!(
            ![rows, columns, tile_rows, tile_columns].contains(&0),
            "it is damaged: its tiles have no size"
        );
        let row_bytes = (tile_columns as u64 * interleaved as u64 * u64::from(bits)).div_ceil(8);
        ensure!(
            row_bytes <= MOST_ROW_BYTES && row_bytes * tile_rows as u64 <= MOST_TILE_BYTES,
            "it is damaged, or its strips are too large to read. {REWRITE}"
        );
        let (offsets_tag, lengths_tag) = match directory.count(tag::TILE_OFFSETS) {
            0 => (tag::STRIP_OFFSETS, tag::STRIP_BYTE_COUNTS),
            _ => (tag::TILE_OFFSETS, tag::TILE_BYTE_COUNTS),
        };
        let tiles_across = columns.div_ceil(tile_columns) as u64;
        let tiles_down = rows.div_ceil(tile_rows) as u64;
        let tiles = (tiles_across * tiles_down).checked_mul((bands / interleaved) as u64);
        ensure!(
            [offsets_tag, lengths_tag].iter().all(|tag| Some(directory.count(*tag)) == tiles),
            "it is damaged: its list of tiles does not fit its size"
        );
        Ok(Self {
            directory,
            bands,
            number,
            compression,
            predictor,
            interleaved,
            tile_rows,
            tile_columns,
            row_bytes,
            tiles_across,
            tiles_down,
            offsets_tag,
            lengths_tag,
        })
    }

    /// Nothing is put for the tiles that a sparse file leaves out.
    pub fn read(&self, band: usize, mut window: Window<f64>) -> Result<()> {
        let Range { start: top, end: bottom } = window.rows;
        let down = top / self.tile_rows..bottom.div_ceil(self.tile_rows);
        let across = window.columns.start / self.tile_columns..window.columns.end.div_ceil(self.tile_columns);
        let too_much = || format!("its part of the zone takes more than {MOST_TILES} tiles or 32 GB. {CLIP}");
        let tiles = down.len() as u64 * across.len() as u64;
        let tile_bytes = self.row_bytes * self.tile_rows as u64;
        ensure!(tiles <= MOST_TILES && tiles * tile_bytes <= MOST_BYTES, too_much());

        let plane = (band / self.interleaved) as u64;
        let mut spent = tiles * tile_bytes;
        for tile_row in down {
            let first = (plane * self.tiles_down + tile_row as u64) * self.tiles_across + across.start as u64;
            let listed = |tag| self.directory.some_numbers(tag, first..first + across.len() as u64);
            let places = listed(self.offsets_tag)?.into_iter().zip(listed(self.lengths_tag)?);
            for (tile_column, (offset, length)) in across.clone().zip(places) {
                if length == 0.0 {
                    continue;
                }
                let mut file = &*self.directory.file;
                file.seek(SeekFrom::Start(offset as u64)).context("it is damaged: a tile is misplaced")?;
                let mut stored = file.take(length as u64);
                let corner = (tile_row * self.tile_rows, tile_column * self.tile_columns);
                let decoded = self.read_tile(&mut stored, corner, band, &mut window)?;
                // Many tiles may name the same bytes, so the file's size is no limit.
                spent += length as u64 - stored.limit() + decoded.saturating_sub(tile_bytes);
                ensure!(spent <= MOST_BYTES, too_much());
            }
            (window.advance)(
                (((tile_row + 1) * self.tile_rows).min(bottom) - top) as f64 / (bottom - top) as f64,
            );
        }
        Ok(())
    }

    /// Returns how many bytes it decoded.
    fn read_tile(
        &self,
        stored: impl Read,
        (top, left): (usize, usize),
        band: usize,
        window: &mut Window<f64>,
    ) -> Result<u64> {
        let mut decoder = self.compression.decoder(BufReader::with_capacity(1 << 16, stored))?;
        let first = window.columns.start.max(left);
        let cells = first - left..(window.columns.end - left).min(self.tile_columns);
        let mut bytes = vec![0; self.row_bytes as usize];
        let mut values = Vec::new();
        let rows = top..window.rows.end.min(top + self.tile_rows);
        for row in rows.clone() {
            decoder.read_exact(&mut bytes).context("it is damaged or cut short: a tile does not decode")?;
            if row >= window.rows.start {
                self.convert(&mut bytes, band, cells.clone(), &mut values);
                (window.put)(row, first, &values)?;
            }
        }
        let mut decoded = rows.len() as u64 * self.row_bytes;
        // These two may end with a checksum.
        if matches!(self.compression, Compression::Deflate | Compression::Zstd) {
            decoded += io::copy(&mut decoder.take(MOST_TILE_BYTES), &mut io::sink())
                .context("it is damaged: a tile fails its checksum")?;
        }
        Ok(decoded)
    }

    fn convert(&self, row: &mut [u8], band: usize, cells: Range<usize>, values: &mut Vec<f64>) {
        values.clear();
        let Some(number) = self.number else {
            return values.extend(cells.map(|cell| f64::from(row[cell / 8] >> (7 - cell % 8) & 1)));
        };
        let size = number.bytes();
        let stride = size * self.interleaved;
        let big_endian = self.directory.big_endian || self.predictor == Predictor::Bytes;
        match self.predictor {
            Predictor::None => {}
            Predictor::Samples => {
                codecs::add_samples(&mut row[..cells.end * stride], size, self.interleaved, big_endian);
            }
            Predictor::Bytes => codecs::add_bytes(row, size, self.interleaved),
        }
        let start = band % self.interleaved * size;
        let cells = row[cells.start * stride..cells.end * stride].chunks_exact(stride);
        values.extend(cells.map(|cell| number.value(&cell[start..start + size], big_endian)));
    }
}

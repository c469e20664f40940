//! A TIFF's directories of tags. Each describes one image: the heights, an overview or a mask.

use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};

use crate::intake::terrain::formats::number::{Number, unsigned};

const MOST_DIRECTORIES: usize = 200;
const MOST_TAGS: u64 = 1000;
const MOST_VALUES: u64 = 1 << 20;

pub mod tag {
    pub const SUBFILE_TYPE: u16 = 254;
    pub const WIDTH: u16 = 256;
    pub const LENGTH: u16 = 257;
    pub const BITS_PER_SAMPLE: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const FILL_ORDER: u16 = 266;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const ORIENTATION: u16 = 274;
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTE_COUNTS: u16 = 279;
    pub const PLANAR_CONFIGURATION: u16 = 284;
    pub const PREDICTOR: u16 = 317;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_LENGTH: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTE_COUNTS: u16 = 325;
    pub const SUB_DIRECTORIES: u16 = 330;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const IMAGE_DEPTH: u16 = 32997;
    pub const PIXEL_SCALE: u16 = 33550;
    pub const TIE_POINTS: u16 = 33922;
    pub const TRANSFORMATION: u16 = 34264;
    pub const GEO_KEYS: u16 = 34735;
    pub const GEO_NUMBERS: u16 = 34736;
    pub const GEO_TEXT: u16 = 34737;
    pub const GDAL_METADATA: u16 = 42112;
    pub const GDAL_NO_DATA: u16 = 42113;
}

#[derive(Clone)]
pub struct Directory {
    pub file: Rc<File>,
    pub big_endian: bool,
    /// The bytes in an offset: 4, or 8 in a BigTIFF.
    offset_bytes: u64,
    entries: BTreeMap<u16, Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    kind: u16,
    count: u64,
    /// Where the values are if they fit in an offset's bytes, or else where their offset is.
    place: u64,
}

pub fn all(file: File) -> Result<Vec<Directory>> {
    let mut blank =
        Directory { file: Rc::new(file), big_endian: false, offset_bytes: 4, entries: BTreeMap::new() };
    (blank.big_endian, blank.offset_bytes) = match &blank.bytes(0, 4)?[..] {
        b"II*\0" => (false, 4),
        b"II+\0" => (false, 8),
        b"MM\0*" => (true, 4),
        b"MM\0+" => (true, 8),
        _ => bail!("it is not a TIFF, or is damaged"),
    };
    let mut waiting = VecDeque::from([blank.unsigned_at(blank.offset_bytes, blank.offset_bytes)?]);
    let mut directories = Vec::new();
    while let Some(start) = waiting.pop_front() {
        let mut directory = blank.clone();
        let next = directory.read_entries(start)?;
        waiting.extend((next != 0).then_some(next));
        waiting.extend(directory.numbers(tag::SUB_DIRECTORIES)?.into_iter().map(|start| start as u64));
        directories.push(directory);
        ensure!(
            directories.len() + waiting.len() <= MOST_DIRECTORIES,
            "it is damaged, or has more than {MOST_DIRECTORIES} images"
        );
    }
    Ok(directories)
}

impl Directory {
    fn bytes(&self, start: u64, length: u64) -> Result<Vec<u8>> {
        let mut file = &*self.file;
        let mut bytes = vec![0; length as usize];
        let read = file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut bytes));
        read.ok().context("it is damaged or cut short: its tags lead past its end")?;
        Ok(bytes)
    }

    fn unsigned_at(&self, start: u64, length: u64) -> Result<u64> {
        Ok(unsigned(&self.bytes(start, length)?, self.big_endian))
    }

    /// Returns where the next directory starts.
    fn read_entries(&mut self, start: u64) -> Result<u64> {
        let count_bytes = if self.offset_bytes == 8 { 8 } else { 2 };
        let count = self.unsigned_at(start, count_bytes)?;
        ensure!(count <= MOST_TAGS, "it is damaged, or an image has more than {MOST_TAGS} tags");
        let entry_bytes = 4 + 2 * self.offset_bytes;
        let mut end = start + count_bytes;
        for bytes in self.bytes(end, count * entry_bytes)?.chunks_exact(entry_bytes as usize) {
            end += entry_bytes;
            let field = |range: Range<usize>| unsigned(&bytes[range], self.big_endian);
            let tag = field(0..2) as u16;
            let entry = Entry {
                kind: field(2..4) as u16,
                count: field(4..4 + self.offset_bytes as usize),
                place: end - self.offset_bytes,
            };
            ensure!(self.entries.insert(tag, entry).is_none(), "it is damaged: it gives tag {tag} twice");
        }
        self.unsigned_at(end, self.offset_bytes)
    }

    /// How many values a tag has.
    pub fn count(&self, tag: u16) -> u64 {
        self.entries.get(&tag).map_or(0, |entry| entry.count)
    }

    fn stored(&self, tag: u16, wanted: Range<u64>) -> Result<(Number, Vec<u8>)> {
        let Some(entry) = self.entries.get(&tag) else { return Ok((Number::U8, Vec::new())) };
        let number = match entry.kind {
            1 | 2 | 7 => Number::U8,
            3 => Number::U16,
            4 | 13 => Number::U32,
            8 => Number::I16,
            9 => Number::I32,
            11 => Number::F32,
            12 => Number::F64,
            16..=18 => Number::U64,
            kind => bail!("it is damaged: tag {tag} has values of type {kind}"),
        };
        let count = wanted.end - wanted.start;
        ensure!(count <= MOST_VALUES, "it is damaged, or tag {tag} has more than {MOST_VALUES} values");
        let size = number.bytes() as u64;
        let is_inline = entry.count <= self.offset_bytes / size;
        let first = if is_inline { entry.place } else { self.unsigned_at(entry.place, self.offset_bytes)? };
        Ok((number, self.bytes(first.saturating_add(wanted.start.saturating_mul(size)), count * size)?))
    }

    /// Part of a table, which in a continent's file is too long to read whole.
    pub fn some_numbers(&self, tag: u16, wanted: Range<u64>) -> Result<Vec<f64>> {
        let (number, bytes) = self.stored(tag, wanted)?;
        Ok(bytes.chunks_exact(number.bytes()).map(|bytes| number.value(bytes, self.big_endian)).collect())
    }

    /// Empty if there is no such tag.
    pub fn numbers(&self, tag: u16) -> Result<Vec<f64>> {
        self.some_numbers(tag, 0..self.count(tag))
    }

    /// For a tag that has one value, or the same value for each band.
    pub fn whole(&self, tag: u16) -> Result<Option<u32>> {
        let values = self.numbers(tag)?;
        let Some(first) = values.first().map(|first| *first as u32) else { return Ok(None) };
        ensure!(
            values.iter().all(|value| *value == f64::from(first)),
            "it is damaged, or its bands differ: tag {tag} is not one whole number"
        );
        Ok(Some(first))
    }

    pub fn text_bytes(&self, tag: u16) -> Result<Vec<u8>> {
        Ok(self.stored(tag, 0..self.count(tag))?.1)
    }

    pub fn text(&self, tag: u16) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.text_bytes(tag)?).trim_end_matches('\0').to_owned())
    }

    /// Rows and columns.
    pub fn size(&self) -> Result<(usize, usize)> {
        let side = |tag| Ok::<_, anyhow::Error>(self.whole(tag)?.unwrap_or(0) as usize);
        Ok((side(tag::LENGTH)?, side(tag::WIDTH)?))
    }
}

//! Reads a window of a GeoTIFF of heights in latitude and longitude.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, anyhow, bail, ensure};
use flate2::read::ZlibDecoder;
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::{REPROJECT, RESCALE, REWRITE, Window, height, in_degrees};
use crate::terrain::Lattice;

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_TYPE: u16 = 2048;
const ANGULAR_UNITS: u16 = 2054;
const VERTICAL_UNITS: u16 = 4099;
const GDAL_METADATA: Tag = Tag::Unknown(42112);
/// The two numbers that the compression method goes by.
const DEFLATE: [u16; 2] = [8, 32946];
/// EPSG codes of WGS84, GDA94 and GDA2020, which agree within 2 m, and "user-defined".
const DATUMS: [u16; 7] = [4326, 4979, 4283, 4939, 7844, 7843, 32767];

type Reader = Decoder<BufReader<File>>;

pub struct GeoTiff {
    decoder: Reader,
    pub lattice: Lattice,
    no_data: Option<f32>,
}

impl GeoTiff {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let file = File::open(path).context("it cannot be opened")?;
        let mut limits = Limits::default();
        limits.ifd_value_size = 64 << 20;
        let mut decoder = Decoder::new(BufReader::new(file)).map_err(explain)?.with_limits(limits);
        ensure!(
            matches!(decoder.colortype().map_err(explain)?, ColorType::Gray(16 | 32 | 64)),
            "it is a picture, or has several bands, and not one band of heights. {REWRITE}"
        );
        let lattice = lattice(&mut decoder)?;
        ensure!(
            !is_scaled(&text(&mut decoder, GDAL_METADATA)?),
            "its heights have a scale or offset. {REWRITE}"
        );
        let no_data =
            text(&mut decoder, Tag::GdalNodata)?.trim().parse::<f64>().ok().map(|value| value as f32);
        Ok(Self { decoder, lattice, no_data })
    }

    pub fn read(&mut self, window: Window) -> anyhow::Result<()> {
        let Window { rows, columns, put, advance } = window;
        let (width, depth) = self.decoder.chunk_dimensions();
        let (width, depth) = (width as usize, depth as usize);
        ensure!(width > 0 && depth > 0, "it is damaged: its tiles have no size");
        let tags = match self.decoder.get_chunk_type() {
            ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
            ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
        };
        let [offsets, lengths] = tags.map(|tag| self.decoder.get_tag_u64_vec(tag).map_err(explain));
        let places: Vec<(u64, u64)> = offsets?.into_iter().zip(lengths?).collect();
        let compression = self.decoder.find_tag_unsigned::<u16>(Tag::Compression).map_err(explain)?;
        let across = self.lattice.columns.div_ceil(width);
        for chunk_row in rows.start / depth..rows.end.div_ceil(depth) {
            for chunk_column in columns.start / width..columns.end.div_ceil(width) {
                let index = chunk_row * across + chunk_column;
                let &(offset, length) = places.get(index).context("it is damaged: it has too few tiles")?;
                // A sparse file leaves out the tiles that have no heights.
                if length == 0 {
                    continue;
                }
                let index = u32::try_from(index)?;
                let chunk = self.decoder.read_chunk(index).map_err(explain)?;
                if compression.is_some_and(|method| DEFLATE.contains(&method)) {
                    self.verify(offset, length).context("it is damaged: a tile fails its checksum")?;
                }
                // Tiles on the east and south edges are cut short.
                let stride = self.decoder.chunk_data_dimensions(index).0 as usize;
                let (top, left) = (chunk_row * depth, chunk_column * width);
                let (first, end) = (columns.start.max(left), columns.end.min(left + width));
                for row in rows.start.max(top)..rows.end.min(top + depth) {
                    let start = (row - top) * stride + first - left;
                    put(row, first, &heights(&chunk, start..start + end - first, self.no_data)?)?;
                }
            }
            advance(((chunk_row + 1) * depth - rows.start).min(rows.len()) as f64 / rows.len() as f64);
        }
        Ok(())
    }

    /// The decoder stops once it has the image's rows, and so never reaches the checksum that ends the stream.
    fn verify(&mut self, offset: u64, length: u64) -> io::Result<u64> {
        let file = self.decoder.inner();
        file.seek(SeekFrom::Start(offset))?;
        let most = Limits::default().decoding_buffer_size as u64;
        io::copy(&mut ZlibDecoder::new(file.take(length)).take(most), &mut io::sink())
    }
}

fn lattice(decoder: &mut Reader) -> anyhow::Result<Lattice> {
    let keys: Vec<u16> = decoder
        .find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)
        .map_err(explain)?
        .context("it is a plain TIFF with no coordinate system, not a GeoTIFF")?;
    let key =
        |id: u16| keys.chunks_exact(4).skip(1).find(|key| key[0] == id && key[1] == 0).map(|key| key[3]);
    ensure!(key(MODEL_TYPE) == Some(2), "it is projected, not in latitude and longitude. {REPROJECT}");
    ensure!(matches!(key(ANGULAR_UNITS), None | Some(9102 | 9122)), "it is not in degrees. {REPROJECT}");
    if let Some(datum) = key(GEOGRAPHIC_TYPE).filter(|datum| !DATUMS.contains(datum)) {
        bail!("its datum (EPSG:{datum}) is not GDA94, GDA2020 or WGS84. {REPROJECT}");
    }
    ensure!(matches!(key(VERTICAL_UNITS), None | Some(9001)), RESCALE);

    let scale = numbers(decoder, Tag::ModelPixelScaleTag)?;
    let tie = numbers(decoder, Tag::ModelTiepointTag)?;
    let matrix = numbers(decoder, Tag::ModelTransformationTag)?;
    let (west, north, column_step, row_step) = match (&scale[..], &tie[..], &matrix[..]) {
        (&[dx, dy, ..], &[i, j, _, x, y, _], _) => (x - i * dx, y + j * dy, dx, dy),
        (_, _, &[dx, 0.0, _, x, 0.0, dy, _, y, ..]) => (x, y, dx, -dy),
        _ => bail!("it is rotated, or does not say where it lies. {REPROJECT}"),
    };
    // PixelIsPoint ties the first cell's centre, and PixelIsArea its corner.
    let inset = if key(RASTER_TYPE) == Some(2) { 0.0 } else { 0.5 };
    let (columns, rows) = decoder.dimensions().map_err(explain)?;
    in_degrees(Lattice {
        north: north - inset * row_step,
        west: west + inset * column_step,
        row_step,
        column_step,
        rows: rows as usize,
        columns: columns as usize,
    })
}

fn numbers(decoder: &mut Reader, tag: Tag) -> anyhow::Result<Vec<f64>> {
    let value = decoder.find_tag(tag).map_err(explain)?;
    value.map_or(Ok(Vec::new()), |value| value.into_f64_vec().map_err(explain))
}

fn text(decoder: &mut Reader, tag: Tag) -> anyhow::Result<String> {
    let value = decoder.find_tag(tag).map_err(explain)?;
    value.map_or(Ok(String::new()), |value| value.into_string().map_err(explain))
}

fn is_scaled(metadata: &str) -> bool {
    [("role=\"scale\">", 1.0), ("role=\"offset\">", 0.0)].iter().any(|(marker, neutral)| {
        let value = metadata.split_once(marker).and_then(|(_, rest)| rest.split('<').next());
        value.is_some_and(|value| value.trim().parse() != Ok(*neutral))
    })
}

fn heights(chunk: &DecodingResult, cells: Range<usize>, no_data: Option<f32>) -> anyhow::Result<Vec<f32>> {
    macro_rules! convert {
        ($values:ident) => {
            $values
                .get(cells)
                .map(|values| values.iter().map(|value| height(*value as f32, no_data)).collect())
        };
    }
    let heights = match chunk {
        DecodingResult::F32(values) => convert!(values),
        DecodingResult::I16(values) => convert!(values),
        DecodingResult::U16(values) => convert!(values),
        DecodingResult::I32(values) => convert!(values),
        DecodingResult::U32(values) => convert!(values),
        DecodingResult::F64(values) => convert!(values),
        _ => bail!("its number format is not supported. {REWRITE}"),
    };
    heights.context("it is damaged: a tile is too short")
}

fn explain(error: TiffError) -> anyhow::Error {
    match error {
        TiffError::UnsupportedError(cause) => anyhow!("its encoding is not supported ({cause}). {REWRITE}"),
        TiffError::LimitsExceeded => anyhow!("it is damaged, or its strips are too large to read. {REWRITE}"),
        cause => anyhow!("it is not a GeoTIFF, or is damaged or cut short ({cause})"),
    }
}

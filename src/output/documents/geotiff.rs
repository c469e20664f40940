//! A grid of 32-bit floats as a GeoTIFF, on GDA94, with NaN for no value.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use rayon::prelude::*;

use crate::engine::terrain::{Lattice, to_bytes};

const STRIP_ROWS: usize = 16;
const HEADER_BYTES: usize = 8;

enum Value<'a> {
    Shorts(&'a [u16]),
    Longs(&'a [u32]),
    Doubles(&'a [f64]),
    Text(&'a str),
}

impl Value<'_> {
    /// TIFF's number for the type, the count, and the bytes.
    fn encoded(&self) -> (u16, usize, Vec<u8>) {
        match self {
            Self::Text(text) => (2, text.len() + 1, text.bytes().chain([0]).collect()),
            Self::Shorts(all) => (3, all.len(), all.iter().flat_map(|one| one.to_le_bytes()).collect()),
            Self::Longs(all) => (4, all.len(), all.iter().flat_map(|one| one.to_le_bytes()).collect()),
            Self::Doubles(all) => (12, all.len(), all.iter().flat_map(|one| one.to_le_bytes()).collect()),
        }
    }
}

/// `values` run row by row from the north-west. `unit` must be a plain word, since it goes into XML as it is.
pub fn write(lattice: &Lattice, values: &[f32], unit: &str, description: &str) -> io::Result<Vec<u8>> {
    let strips = values.par_chunks(STRIP_ROWS * lattice.columns).map(|strip| {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&to_bytes(strip))?;
        encoder.finish()
    });
    let mut file = b"II*\0\0\0\0\0".to_vec();
    let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
    for strip in strips.collect::<io::Result<Vec<_>>>()? {
        offsets.push(append(&mut file, &strip)?);
        lengths.push(strip.len() as u32);
    }
    let Lattice { north, west, row_step, column_step, rows, columns } = *lattice;
    let metadata = format!(
        r#"<GDALMetadata><Item name="UNITTYPE" sample="0" role="unittype">{unit}</Item></GDALMetadata>"#
    );
    let tags = [
        (256, Value::Longs(&[columns as u32])),
        (257, Value::Longs(&[rows as u32])),
        // 32 bits, DEFLATE, and black for the least.
        (258, Value::Shorts(&[32])),
        (259, Value::Shorts(&[8])),
        (262, Value::Shorts(&[1])),
        (270, Value::Text(description)),
        (273, Value::Longs(&offsets)),
        (277, Value::Shorts(&[1])),
        (278, Value::Longs(&[STRIP_ROWS as u32])),
        (279, Value::Longs(&lengths)),
        // Floats, then a cell's size, and the outer corner of the first.
        (339, Value::Shorts(&[3])),
        (33550, Value::Doubles(&[column_step, row_step, 0.0])),
        (33922, Value::Doubles(&[0.0, 0.0, 0.0, west - column_step / 2.0, north + row_step / 2.0, 0.0])),
        // Latitude and longitude, with each value standing for its cell, on EPSG:4283.
        (34735, Value::Shorts(&[1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4283])),
        // GDAL's own tags, for the unit and for no value.
        (42112, Value::Text(&metadata)),
        (42113, Value::Text("nan")),
    ];
    let mut directory = (tags.len() as u16).to_le_bytes().to_vec();
    for (tag, value) in tags {
        let (kind, count, mut bytes) = value.encoded();
        if bytes.len() > 4 {
            bytes = append(&mut file, &bytes)?.to_le_bytes().to_vec();
        }
        bytes.resize(4, 0);
        directory.extend(u16::to_le_bytes(tag).into_iter().chain(kind.to_le_bytes()));
        directory.extend((count as u32).to_le_bytes().into_iter().chain(bytes));
    }
    // There is no next directory.
    directory.extend([0; 4]);
    let start = append(&mut file, &directory)?;
    file[4..HEADER_BYTES].copy_from_slice(&start.to_le_bytes());
    Ok(file)
}

/// Gives where the bytes start, which TIFF asks to be even.
fn append(file: &mut Vec<u8>, bytes: &[u8]) -> io::Result<u32> {
    file.resize(file.len().next_multiple_of(2), 0);
    let start = u32::try_from(file.len()).map_err(|_| io::Error::other("a TIFF cannot be over 4 GB"))?;
    file.extend_from_slice(bytes);
    Ok(start)
}

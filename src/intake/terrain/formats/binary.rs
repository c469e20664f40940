//! Rows of plain binary numbers: ESRI's BIL and FLT, which a `.hdr` describes, and SRTM's `.hgt`.

use std::io::{self, BufReader, Read};

use anyhow::{Context, Result, bail, ensure};

use super::declared::Declared;
use super::header::Header;
use super::number::Number;
use super::place::{Place, in_degrees};
use super::side_files::text_beside;
use super::{NOT_ONE_BAND, REWRITE, Summary, Window};
use crate::engine::terrain::Lattice;
use crate::intake::archives::Member;

/// The cells along a side of an `.hgt` tile, at 3″ and 1″. The edges are shared with its neighbours.
const HGT_SIDES: [usize; 2] = [1201, 3601];
const MOST_ROW_PADDING: usize = 1024;

pub struct Layout {
    lattice: Lattice,
    number: Number,
    big_endian: bool,
    leading_bytes: usize,
    row_bytes: usize,
}

pub fn bil(member: &Member, declared: &mut Declared) -> Result<Layout> {
    let text = text_beside(member, "hdr")?.context("the .hdr file that describes it is not beside it")?;
    ensure!(!text.starts_with("ENVI"), "its header is ENVI's, not ESRI's. {REWRITE}");
    let header = Header::parse(&text)?;
    let (lattice, no_data) = (header.lattice()?, header.no_data()?);
    header.declare(declared)?;
    ensure!(header.count("nbands")?.unwrap_or(1) == 1, NOT_ONE_BAND);
    let number = match (header.count("nbits")?, header.word("pixeltype")) {
        (None | Some(32), None) if member.extension() == "flt" => Number::F32,
        (Some(32), Some("float")) => Number::F32,
        (Some(32), Some("signedint")) => Number::I32,
        (Some(16), Some("signedint")) => Number::I16,
        // The format's default is unsigned, but USGS's files give only a negative void marker.
        (Some(16), None) if no_data.is_some_and(|marker| marker < 0.0) => Number::I16,
        (Some(16), None | Some("unsignedint")) => Number::U16,
        _ => bail!("its NBITS and PIXELTYPE are not 16-bit or 32-bit integers, or 32-bit floats. {REWRITE}"),
    };
    let big_endian = match header.word("byteorder") {
        Some("m" | "msbfirst") => true,
        Some("i" | "lsbfirst") => false,
        _ => bail!("its header must give BYTEORDER as I (little-endian) or M (big-endian)"),
    };
    let unpadded = lattice.columns * number.bytes();
    let row_bytes = header.count("totalrowbytes")?.or(header.count("bandrowbytes")?).unwrap_or(unpadded);
    ensure!(
        (unpadded..=unpadded + MOST_ROW_PADDING).contains(&row_bytes),
        "its TOTALROWBYTES does not fit its NCOLS and NBITS"
    );
    let leading_bytes = header.count("skipbytes")?.unwrap_or(0);
    Ok(Layout { lattice, number, big_endian, leading_bytes, row_bytes })
}

pub fn hgt(member: &Member, declared: &mut Declared) -> Result<Layout> {
    let (south, west) = corner(&member.name())
        .context("an .hgt tile's name must start with its south-west corner, as in S27E116.hgt")?;
    let size = |side: usize| (2 * side * side) as u64;
    let length = member
        .read(&|_| (), |bytes| Ok(io::copy(&mut bytes.take(size(HGT_SIDES[1]) + 1), &mut io::sink())?))?;
    let side = HGT_SIDES.into_iter().find(|side| size(*side) == length);
    let side = side.context("it is cut short, or is not an .hgt tile of 1201 or 3601 cells a side")?;
    declared.void("-32768", "its format")?;
    let step = 1.0 / (side - 1) as f64;
    let lattice =
        Lattice { north: south + 1.0, west, row_step: step, column_step: step, rows: side, columns: side };
    Ok(Layout {
        lattice: in_degrees(lattice)?,
        number: Number::I16,
        big_endian: true,
        leading_bytes: 0,
        row_bytes: 2 * side,
    })
}

fn corner(name: &str) -> Option<(f64, f64)> {
    let degrees = |text: &str, positive: char, negative: char| match text.strip_prefix(positive) {
        Some(digits) => digits.parse::<u8>().ok().map(f64::from),
        None => text.strip_prefix(negative)?.parse::<u8>().ok().map(|value| -f64::from(value)),
    };
    let name = name.to_ascii_uppercase();
    degrees(name.get(..3)?, 'N', 'S').zip(degrees(name.get(3..7)?, 'E', 'W'))
}

impl Layout {
    pub fn summary(&self) -> Summary {
        Summary {
            place: Place::at(self.lattice, "its header or name"),
            is_whole: self.number.is_whole(),
            has_own_crs: false,
        }
    }

    /// Reads to the end, because a wrong length is the only sign that the header is another file's.
    pub fn read(&self, bytes: &mut dyn Read, window: Window<f64>) -> Result<()> {
        let mut bytes = BufReader::with_capacity(1 << 18, bytes);
        io::copy(&mut bytes.by_ref().take(self.leading_bytes as u64), &mut io::sink())?;
        let size = self.number.bytes();
        let rows = self.lattice.rows;
        let mut stored = vec![0; self.row_bytes];
        let mut line = Vec::new();
        for row in 0..rows {
            bytes
                .read_exact(&mut stored)
                .with_context(|| format!("it is damaged or cut short in row {} of {rows}", row + 1))?;
            if window.rows.contains(&row) {
                let cells = stored[window.columns.start * size..window.columns.end * size].chunks_exact(size);
                line.clear();
                line.extend(cells.map(|cell| self.number.value(cell, self.big_endian)));
                (window.put)(row, window.columns.start, &line)?;
            }
        }
        ensure!(bytes.read(&mut [0])? == 0, "it is longer than its header says");
        Ok(())
    }
}

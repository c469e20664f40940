//! One file of heights, in any format that we read.

mod ascii;
mod binary;
mod geotiff;
mod header;

use std::io::{self, Read};
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use tempfile::{NamedTempFile, TempPath};

use super::Lattice;
use crate::packed::{Member, as_text};
use geotiff::GeoTiff;

/// Without `-dstnodata`, gdalwarp writes 0 m wherever its input does not reach.
const REPROJECT: &str = "Convert it with: gdalwarp -t_srs EPSG:4283 -r bilinear -dstnodata -9999 IN OUT.tif";
const REWRITE: &str = "Convert it with: gdal_translate -b 1 -unscale -ot Float32 -co COMPRESS=DEFLATE \
                       -co TILED=YES IN OUT.tif";
const RESCALE: &str = "its heights are not in metres. If they are in feet, convert it with: gdal_translate -ot \
                       Float32 -scale 0 1 0 0.3048 IN OUT.tif";

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    GeoTiff,
    Ascii,
    Bil,
    Hgt,
}

impl Format {
    pub fn by_name(member: &Member) -> Option<Self> {
        match member.extension().as_str() {
            "tif" | "tiff" => Some(Self::GeoTiff),
            "asc" => Some(Self::Ascii),
            "bil" | "flt" => Some(Self::Bil),
            "hgt" => Some(Self::Hgt),
            _ => None,
        }
    }

    fn of(member: &Member) -> Result<Self> {
        let named = Self::by_name(member);
        if let Some(format @ (Self::Bil | Self::Hgt)) = named {
            return Ok(format);
        }
        let mut start = Vec::new();
        member.read(&|_| (), |bytes| Ok(as_text(bytes).take(256).read_to_end(&mut start)?))?;
        Ok(match (&start[..], named) {
            ([], _) => bail!("it is empty"),
            ([b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..], _) => Self::GeoTiff,
            (_, Some(Self::Ascii)) => Self::Ascii,
            _ if String::from_utf8_lossy(&start).to_lowercase().contains("ncols") => Self::Ascii,
            (_, Some(_)) => bail!("it is not a GeoTIFF, or is damaged"),
            _ => bail!("it is not a GeoTIFF, an ESRI ASCII or BIL grid, or an .hgt tile. {REWRITE}"),
        })
    }
}

/// Takes a row, a column and the heights from there eastwards. NaN is missing.
type Put<'a> = &'a mut dyn FnMut(usize, usize, &[f32]) -> Result<()>;

/// The part of a grid that is wanted, and where it goes.
pub struct Window<'a> {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    pub put: Put<'a>,
    /// Takes the share of the work that is done.
    pub advance: &'a dyn Fn(f64),
}

pub struct Grid {
    pub member: Member,
    pub lattice: Lattice,
    body: Body,
}

enum Body {
    /// A TIFF is read out of order, so one that is packed is first copied out.
    GeoTiff(Option<TempPath>),
    Ascii,
    Binary(binary::Layout),
}

impl Grid {
    pub fn open(member: &Member) -> Result<Self> {
        let (lattice, body) = match Format::of(member)? {
            Format::GeoTiff => match member.on_disk() {
                Some(path) => (GeoTiff::open(path)?.lattice, Body::GeoTiff(None)),
                None => {
                    let mut copy = NamedTempFile::new().context("cannot make a temporary file")?;
                    member.read(&|_| (), |bytes| Ok(io::copy(bytes, &mut copy)?))?;
                    (GeoTiff::open(copy.path())?.lattice, Body::GeoTiff(Some(copy.into_temp_path())))
                }
            },
            Format::Ascii => {
                header::check_projection(member)?;
                (member.read(&|_| (), ascii::lattice)?, Body::Ascii)
            }
            Format::Bil => {
                header::check_projection(member)?;
                binary::bil(member).map(|layout| (layout.lattice, Body::Binary(layout)))?
            }
            Format::Hgt => binary::hgt(member).map(|layout| (layout.lattice, Body::Binary(layout)))?,
        };
        Ok(Self { member: member.clone(), lattice, body })
    }

    pub fn read(&self, window: Window) -> Result<()> {
        match &self.body {
            Body::GeoTiff(copy) => {
                let path = copy.as_deref().or(self.member.on_disk()).context("it cannot be opened")?;
                GeoTiff::open(path)?.read(window)
            }
            Body::Ascii => self.member.read(window.advance, |bytes| ascii::read(bytes, window)),
            Body::Binary(layout) => self.member.read(window.advance, |bytes| layout.read(bytes, window)),
        }
    }
}

/// Files often leave their void marker undeclared, so what no ground could be is missing too.
fn height(value: f32, no_data: Option<f32>) -> f32 {
    let is_marker = Some(value) == no_data || (-1000.0..=-999.0).contains(&value);
    if !is_marker && value.abs() < 9000.0 { value } else { f32::NAN }
}

fn in_degrees(lattice: Lattice) -> Result<Lattice> {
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

#[cfg(test)]
mod tests;

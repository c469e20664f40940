//! One file of heights, in any format that we read.

mod ascii;
mod binary;
mod crs;
mod declared;
mod geokeys;
mod geotiff;
mod header;
mod mask;
mod metadata;
mod number;
mod place;
mod side_files;
mod tiff;
mod wkt;

use std::io::Read;
use std::ops::Range;

use anyhow::{Context, Result, bail};

use self::tiff::TiffFile;
use crate::engine::terrain::Lattice;
use crate::intake::archives::{Member, as_text};
use declared::{Conversion, Declared};
use mask::Mask;
use place::Place;
pub use side_files::EXTENSIONS as SIDE_FILES;

/// Without `-dstnodata`, gdalwarp writes 0 m wherever its input does not reach. Without `-novshift`, it turns feet
/// into metres and still calls them feet.
const REPROJECT: &str = "Convert it, and then check a known height, with: gdalwarp -t_srs EPSG:4283 -r bilinear \
                         -dstnodata -9999 -ot Float32 -novshift IN OUT.tif";
/// It must keep what the file declares: `-unscale` would drop the unit, and `-b 1` an alpha band.
const REWRITE: &str = "Convert it, and then check a known height, with: gdal_translate -ot Float32 -co \
                       COMPRESS=DEFLATE -co TILED=YES IN OUT.tif";
const NOT_ONE_BAND: &str = "it is a picture, or has several bands. If the first holds heights, take it out with: \
                            gdal_translate -b 1 -mask mask -ot Float32 IN OUT.tif";
/// It replaces every declaration, so that none is applied to heights that are already in metres.
const RESTATE: &str = "If a stored 0 is A metres above sea level and a stored 1 is B, convert it with: \
                       gdal_translate -ot Float32 -scale_1 0 1 A B -a_scale 1 -a_offset 0 -a_srs EPSG:4283+5711 IN \
                       OUT.tif";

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

/// Takes a row, a column and the values from there eastwards.
type Put<'a, T> = &'a mut dyn FnMut(usize, usize, &[T]) -> Result<()>;

/// The part of a grid that is wanted, and where it goes: as metres with NaN for missing, or (in `f64`) as stored.
pub struct Window<'a, T = f32> {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    pub put: Put<'a, T>,
    /// Takes the share of the work that is done.
    pub advance: &'a dyn Fn(f64),
}

/// What a grid's own header says, besides what it declares of its values.
struct Summary {
    place: Place,
    /// Whether its values may be whole numbers, as those that await a scale are.
    is_whole: bool,
    has_own_crs: bool,
}

pub struct Grid {
    pub member: Member,
    pub lattice: Lattice,
    body: Body,
    conversion: Conversion,
}

enum Body {
    GeoTiff(TiffFile),
    Ascii,
    Binary(binary::Layout),
}

impl Grid {
    pub fn open(member: &Member) -> Result<Self> {
        let mut declared = Declared::default();
        let binary = |layout: binary::Layout| (layout.summary(), Body::Binary(layout));
        let (mut summary, body) = match Format::of(member)? {
            Format::GeoTiff => {
                let file = TiffFile::new(member)?;
                (geotiff::summary(&file, &mut declared)?, Body::GeoTiff(file))
            }
            Format::Ascii => {
                (member.read(&|_| (), |bytes| ascii::summary(bytes, &mut declared))?, Body::Ascii)
            }
            Format::Bil => binary(binary::bil(member, &mut declared)?),
            Format::Hgt => binary(binary::hgt(member, &mut declared)?),
        };
        side_files::declare(member, &mut summary, &mut declared)?;
        let lattice = summary.place.lattice()?;
        Ok(Self { member: member.clone(), lattice, body, conversion: declared.conversion()? })
    }

    pub fn read(&self, window: Window) -> Result<()> {
        let masks = self.masks(&window)?;
        let Window { rows, columns, put, advance } = window;
        let mut heights = Vec::new();
        let mut convert = |row: usize, column: usize, stored: &[f64]| {
            heights.clear();
            heights.extend(stored.iter().map(|value| self.conversion.height(*value)));
            masks.iter().for_each(|mask| mask.apply(row, column, &mut heights));
            put(row, column, &heights)
        };
        let window = Window { rows, columns, put: &mut convert, advance };
        match &self.body {
            Body::GeoTiff(file) => geotiff::read(file, window),
            Body::Ascii => self.member.read(advance, |bytes| ascii::read(bytes, self.lattice, window)),
            Body::Binary(layout) => self.member.read(advance, |bytes| layout.read(bytes, window)),
        }
    }

    fn masks(&self, window: &Window) -> Result<Vec<Mask>> {
        let mut masks = match &self.body {
            Body::GeoTiff(file) => geotiff::masks(file, window)?,
            Body::Ascii | Body::Binary(_) => Vec::new(),
        };
        if let Some(member) = self.member.with_suffix("msk") {
            let size = (self.lattice.rows, self.lattice.columns);
            let mask =
                TiffFile::new(&member).and_then(|file| Mask::read(&file.directories()?[0], 0, size, window));
            masks.push(mask.with_context(|| member.name())?);
        }
        Ok(masks)
    }
}

#[cfg(test)]
mod tests;

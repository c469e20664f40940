//! A GeoTIFF of heights: which of its images holds them, and what its tags declare.

use anyhow::{Context, Result, bail, ensure};

use super::declared::{Declared, Scaling};
use super::geokeys::GeoKeys;
use super::mask::Mask;
use super::metadata::Metadata;
use super::number::Number;
use super::place::{Place, Transform};
use super::tiff::{Directory, Image, TiffFile, tag};
use super::{NOT_ONE_BAND, REPROJECT, REWRITE, Summary, Window};

const OVERVIEW: u32 = 1;
const MASK: u32 = 4;

struct Images {
    heights: Directory,
    masks: Vec<Directory>,
}

/// The images may come in any order.
fn images(file: &TiffFile) -> Result<Images> {
    let (mut pages, mut overviews, mut masks) = (Vec::new(), Vec::new(), Vec::new());
    for directory in file.directories()? {
        let kind = directory.whole(tag::SUBFILE_TYPE)?.unwrap_or(0);
        let is_mask = kind & MASK != 0 || directory.whole(tag::PHOTOMETRIC)? == Some(4);
        match (is_mask, kind & OVERVIEW != 0) {
            (false, false) => pages.push(directory),
            (false, true) => overviews.push(directory),
            (true, false) => masks.push(directory),
            (true, true) => {}
        }
    }
    let mut pages = pages.into_iter();
    let heights = pages.next().or(overviews.into_iter().next()).context("it holds only a mask")?;
    for page in pages {
        // Some writers do not mark their overviews.
        ensure!(
            page.size()? < heights.size()?
                && page.count(tag::TIE_POINTS) + page.count(tag::TRANSFORMATION) == 0,
            "it holds several grids. Take out the first, and likewise any other, with: gdal_translate \
             GTIFF_DIR:1:IN OUT.tif"
        );
    }
    ensure!(masks.len() <= 1, "it has several masks. {REWRITE}");
    Ok(Images { heights, masks })
}

pub fn summary(file: &TiffFile, declared: &mut Declared) -> Result<Summary> {
    let directory = images(file)?.heights;
    let image = Image::new(&directory)?;
    let is_grey = matches!(directory.whole(tag::PHOTOMETRIC)?, None | Some(0 | 1));
    let has_alpha = matches!(directory.whole(tag::EXTRA_SAMPLES)?, Some(1 | 2));
    let number =
        image.number.filter(|number| *number != Number::U8 && is_grey && (image.bands == 1 || has_alpha));
    let Some(number) = number else {
        bail!(NOT_ONE_BAND);
    };

    let keys = GeoKeys::read(&directory)?;
    if let Some(keys) = &keys {
        keys.declare(declared)?;
    }
    let has_own_crs = keys.is_some();
    let keys = keys.unwrap_or_default();
    let place = place(&directory, &keys, declared)?;
    Metadata::read(&directory.text(tag::GDAL_METADATA)?, "its GDAL metadata", number.is_whole(), declared)?;
    // Some versions of GDAL let even a Z of 1 override an `.aux.xml`, and others do not.
    if keys.has_vertical_system() && directory.numbers(tag::PIXEL_SCALE)?.get(2) == Some(&1.0) {
        declared.unscaled_by_default("the Z of its pixel scale");
    }
    declared.void(&directory.text(tag::GDAL_NO_DATA)?, "its GDAL_NODATA tag")?;
    Ok(Summary { place, is_whole: number.is_whole(), has_own_crs })
}

/// The tags that place a grid have a third dimension, which scales its heights.
fn place(directory: &Directory, keys: &GeoKeys, declared: &mut Declared) -> Result<Place> {
    let (rows, columns) = directory.size()?;
    let mut place = Place::unknown(rows, columns);
    // PixelIsPoint ties the first cell's centre, and PixelIsArea its corner.
    let inset = if keys.is_pixel_a_point() { 0.0 } else { 0.5 };
    let steps = directory.numbers(tag::PIXEL_SCALE)?;
    let ties = directory.numbers(tag::TIE_POINTS)?;
    let matrix = directory.numbers(tag::TRANSFORMATION)?;
    if let [dx, dy, ref dz @ ..] = steps[..] {
        for &[i, j, k, x, y, z] in ties.as_chunks().0 {
            place.give(Transform([x - i * dx, dx, 0.0, y + j * dy, 0.0, -dy]), inset, "its tie point")?;
            let scale = dz.first().copied().unwrap_or(0.0);
            let scaling = Scaling { scale, offset: z - k * scale };
            let source = "the Z of its pixel scale and tie point";
            // Writers put 0 or 1 there when they have nothing to say.
            if scaling == Scaling::NONE || [scale, k, z] == [0.0; 3] {
                continue;
            }
            if keys.has_vertical_system() {
                declared.scaling(scaling, source)?;
            } else {
                declared.doubt_scaling(scaling, source);
            }
        }
    } else {
        ensure!(ties.is_empty() || !matrix.is_empty(), "it is placed by control points. {REPROJECT}");
    }
    if let [dx, skew_x, _, x, skew_y, dy, _, y, tilt_x, tilt_y, scale, offset, ..] = matrix[..] {
        place.give(Transform([x, dx, skew_x, y, skew_y, dy]), inset, "its transformation")?;
        ensure!([tilt_x, tilt_y] == [0.0; 2], "its transformation tilts its heights. {REWRITE}");
        if [scale, offset] != [0.0; 2] {
            declared.doubt_scaling(Scaling { scale, offset }, "the Z of its transformation");
        }
    }
    Ok(place)
}

/// Its internal mask and its alpha band, if it has them.
pub fn masks(file: &TiffFile, window: &Window) -> Result<Vec<Mask>> {
    let Images { heights, masks } = images(file)?;
    let alpha = (Image::new(&heights)?.bands == 2).then_some((&heights, 1));
    let bands = masks.iter().map(|mask| (mask, 0)).chain(alpha);
    bands.map(|(image, band)| Mask::read(image, band, heights.size()?, window).context("its mask")).collect()
}

pub fn read(file: &TiffFile, window: Window<f64>) -> Result<()> {
    Image::new(&images(file)?.heights)?.read(0, window)
}

//! A square of the moving map, numbered as every web map numbers them.

use std::f64::consts::PI;

use anyhow::Result;

use super::scene::Colour;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tile {
    zoom: u8,
    x: u32,
    y: u32,
}

impl Tile {
    /// In pixels.
    pub(super) const SIDE: usize = 256;
    /// A pixel is then about a metre, and a 1″ cell is 25 across.
    pub const DEEPEST: u8 = 17;

    pub fn new(zoom: u8, x: u32, y: u32) -> Option<Self> {
        (zoom <= Self::DEEPEST && x.max(y) < 1 << zoom).then_some(Self { zoom, x, y })
    }

    /// How far across the world the middle of a pixel is, from −½ to ½.
    fn across(self, tile: u32, pixel: usize) -> f64 {
        (f64::from(tile) + (pixel as f64 + 0.5) / Self::SIDE as f64) / f64::from(1 << self.zoom) - 0.5
    }

    /// Of each row of pixels, and of the next tile's first.
    pub(super) fn latitudes(self) -> Vec<f64> {
        (0..=Self::SIDE)
            .map(|row| (-2.0 * PI * self.across(self.y, row)).sinh().atan().to_degrees())
            .collect()
    }

    /// Of each column of pixels, and of the next tile's first.
    pub(super) fn longitudes(self) -> Vec<f64> {
        (0..=Self::SIDE).map(|column| 360.0 * self.across(self.x, column)).collect()
    }

    /// `colour` takes a row and a column, and gives a place in `palette`, or `None` for a clear pixel.
    pub(super) fn png(palette: &[Colour], colour: impl Fn(usize, usize) -> Option<u8>) -> Result<Vec<u8>> {
        let pixels = (0..Self::SIDE * Self::SIDE)
            .map(|index| colour(index / Self::SIDE, index % Self::SIDE).map_or(0, |place| place + 1));
        let colours = palette.iter().flat_map(|colour| [colour.0, colour.1, colour.2]);
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, Self::SIDE as u32, Self::SIDE as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette([255; 3].into_iter().chain(colours).collect::<Vec<u8>>());
        encoder.set_trns(vec![0]);
        encoder.set_filter(png::Filter::NoFilter);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels.collect::<Vec<u8>>())?;
        writer.finish()?;
        Ok(bytes)
    }
}

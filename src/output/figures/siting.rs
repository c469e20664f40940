//! The siting map's colours, for its tiles and its picture.

use anyhow::Result;
use serde::Serialize;

use super::legend::{self, Legend};
use super::scene::{Colour, Paint, Pen, Point, Shape};
use super::svg::hex;
use super::tile::Tile;
use crate::engine::assessment::SitingMap;
use crate::engine::geo::Position;
use crate::engine::units::{Dbm, Kilohertz};

const HATCHING: Colour = Colour(176, 92, 40);
/// It divides a tile's side, so the lines run on from one tile to the next.
const HATCH_SPACING: usize = 8;

/// Its least value, its meaning and its colour.
type Band = (f64, &'static str, Colour);

/// Of the highest EIRP, in dBm. They lighten in order, so they read in grey.
const BY_EIRP: &[Band] = &[
    (f64::NEG_INFINITY, "Under 1 mW", Colour(60, 22, 92)),
    (0.0, "1 to 10 mW", Colour(64, 64, 136)),
    (10.0, "10 to 100 mW", Colour(48, 104, 146)),
    (20.0, "0.1 to 1 W", Colour(34, 140, 142)),
    (30.0, "1 to 10 W", Colour(48, 174, 126)),
    (40.0, "10 to 100 W", Colour(122, 204, 88)),
    (50.0, "100 W to 1 kW", Colour(200, 226, 70)),
    (60.0, "1 kW or more", Colour(255, 246, 150)),
];

/// Of the margin, in dB. The sweep can be a decibel or two out, so a narrow pass has a band of its own.
const BY_MARGIN: &[Band] = &[
    (f64::NEG_INFINITY, "Would exceed", Colour(250, 214, 178)),
    (0.0, "Too close to call: under 3 dB", Colour(186, 214, 238)),
    (3.0, "Would pass the centre test", Colour(58, 138, 204)),
];

#[derive(Clone, Copy)]
pub struct Shading<'a> {
    pub map: &'a SitingMap,
    pub bandwidth: Kilohertz,
    /// With one, it shows where that would pass. Otherwise it shows the highest that would.
    pub eirp: Option<Dbm>,
}

/// An entry of the key.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Shade {
    words: &'static str,
    colour: String,
    is_hatched: bool,
}

impl Shading<'_> {
    fn bands(&self) -> &'static [Band] {
        if self.eirp.is_some() { BY_MARGIN } else { BY_EIRP }
    }

    fn is_hatched(&self, band: usize) -> bool {
        self.eirp.is_some() && band == 0
    }

    /// Eight at most.
    pub(super) fn palette(&self) -> Vec<Colour> {
        self.bands().iter().map(|(.., colour)| *colour).chain(self.eirp.map(|_| HATCHING)).collect()
    }

    /// A place in the palette, or `None` where the map has no value. `diagonal` is the pixel's row plus its column.
    pub(super) fn colour_at(&self, position: Position, diagonal: usize) -> Option<u8> {
        let value = self.map.eirp_at(position, self.bandwidth)?.0 - self.eirp.map_or(0.0, |eirp| eirp.0);
        let band = self.bands().iter().rposition(|(least, ..)| value >= *least)?;
        let is_line = self.is_hatched(band) && diagonal.is_multiple_of(HATCH_SPACING);
        Some(if is_line { self.bands().len() } else { band } as u8)
    }

    pub fn tile(&self, tile: Tile) -> Result<Vec<u8>> {
        let latitudes = tile.latitudes();
        let longitudes = tile.longitudes();
        Tile::png(&self.palette(), |row, column| {
            self.colour_at(Position::new(latitudes[row], longitudes[column]), row + column)
        })
    }

    /// The best first.
    pub fn key(&self) -> Vec<Shade> {
        let shade = |(band, (_, words, colour)): (usize, &Band)| Shade {
            words,
            colour: hex(*colour),
            is_hatched: self.is_hatched(band),
        };
        self.bands().iter().enumerate().rev().map(shade).collect()
    }

    pub(super) fn explain(&self, legend: &mut Legend) {
        for (band, (_, words, colour)) in self.bands().iter().enumerate().rev() {
            let line = |(x, y): Point, left: f64| {
                Shape::Line(vec![(x + left, y + 6.0), (x + left + 12.0, y - 6.0)], Pen::solid(HATCHING, 1.0))
            };
            legend.add(*words, |at| {
                let lines = self.is_hatched(band).then(|| [-12.0, -6.0, 0.0].map(|left| line(at, left)));
                [legend::patch(at).painted(Paint::fill(*colour))]
                    .into_iter()
                    .chain(lines.into_iter().flatten())
            });
        }
    }
}

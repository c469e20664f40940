//! Margins as bands of colour. The worse the band, the darker it is, and whatever is over the limit is hatched.

use super::legend::{self, Legend};
use super::projection::Projection;
use super::scene::{Colour, INK, Paint, Pen, RULE, Raster, Rect, Shape, WHITE};
use crate::engine::assessment::AreaPlot;

const HATCH_SPACING: usize = 6;

/// Each band's least margin in dB and its colour, worst first. No band lies on both sides of 0.
pub struct Bands(pub Vec<(i16, Colour)>);

/// The multiple of 5 dB at or below a margin.
pub fn edge_below(margin: i16) -> i16 {
    margin.div_euclid(5).saturating_mul(5)
}

impl Bands {
    pub fn image(&self, plot: &AreaPlot, projection: &Projection) -> Shape {
        let frame = projection.frame;
        let positions = projection.pixels(frame.width as usize, frame.height as usize);
        let band = |margin: i16| self.0.iter().rposition(|(least, _)| margin >= *least).unwrap_or(0);
        self.painted(frame, |index| plot.margin_at(positions[index]).map(band))
    }

    /// `blank` says what has no colour.
    pub fn explain(&self, legend: &mut Legend, blank: &str) {
        let edge = Paint::outline(Pen::solid(RULE, 0.8));
        for band in 0..self.0.len() {
            legend.add(self.meaning(band), |at| {
                let place = legend::patch(at);
                [self.painted(place, |_| Some(band)), place.painted(edge)]
            });
        }
        legend.patch(blank, edge);
    }

    fn meaning(&self, band: usize) -> String {
        match (self.0[band].0, self.0.get(band + 1).map(|(next, _)| *next)) {
            (least, None) => format!("Under by {least} dB or more"),
            (least @ 0.., Some(next)) => format!("Under by {least} to {next} dB"),
            (i16::MIN, Some(next)) => format!("Over by more than {} dB", -next),
            (least, Some(0)) => format!("Over by up to {} dB", -least),
            (least, Some(next)) => format!("Over by {} to {} dB", -next, -least),
        }
    }

    /// The worst band is cross-hatched and the others lean alternate ways, so that neighbours differ in grey.
    fn is_hatched(&self, band: usize, row: usize, column: usize) -> bool {
        let rising = (row + column).is_multiple_of(HATCH_SPACING);
        let falling = row % HATCH_SPACING == column % HATCH_SPACING;
        match band {
            _ if self.0[band].0 >= 0 => false,
            0 => rising || falling,
            _ if band.is_multiple_of(2) => falling,
            _ => rising,
        }
    }

    fn painted(&self, place: Rect, band: impl Fn(usize) -> Option<usize>) -> Shape {
        let columns = place.width as usize;
        let blank = self.0.len() as u8;
        let pixels = (0..columns * place.height as usize).map(|index| match band(index) {
            None => blank,
            Some(band) if self.is_hatched(band, index / columns, index % columns) => blank + 1,
            Some(band) => band as u8,
        });
        let palette = self.0.iter().map(|(_, colour)| *colour).chain([WHITE, INK]).collect();
        Shape::Image(place, Raster { columns, palette, pixels: pixels.collect() })
    }
}

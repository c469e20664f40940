//! Margins as bands of colour. The worse the band, the darker it is, and whatever is over the limit is hatched.

use super::legend::{self, Legend};
use super::projection::Projection;
use super::scene::{Colour, INK, Paint, Pen, RULE, Raster, Rect, Shape, WHITE};
use crate::assessment::AreaPlot;

/// Each band's least margin in dB, its colour and its meaning, worst first.
pub struct Bands(pub &'static [(i8, Colour, &'static str)]);

impl Bands {
    pub fn image(&self, plot: &AreaPlot, projection: &Projection) -> Shape {
        let frame = projection.frame;
        let positions = projection.pixels(frame.width as usize, frame.height as usize);
        self.painted(frame, |index| plot.margin_at(positions[index]))
    }

    /// `blank` says what has no colour.
    pub fn explain(&self, legend: &mut Legend, blank: &str) {
        let edge = Paint::outline(Pen::solid(RULE, 0.8));
        for (least, _, meaning) in self.0 {
            legend.add(*meaning, |at| {
                let place = legend::patch(at);
                [self.painted(place, |_| Some(*least)), place.painted(edge)]
            });
        }
        legend.patch(blank, edge);
    }

    fn painted(&self, place: Rect, margin: impl Fn(usize) -> Option<i8>) -> Shape {
        let (columns, blank) = (place.width as usize, self.0.len() as u8);
        let pixels = (0..columns * place.height as usize).map(|index| match margin(index) {
            None => blank,
            Some(..0) if (index % columns + index / columns).is_multiple_of(6) => blank + 1,
            Some(margin) => self.0.iter().rposition(|(least, ..)| margin >= *least).unwrap_or(0) as u8,
        });
        let palette = self.0.iter().map(|(_, colour, _)| *colour).chain([WHITE, INK]).collect();
        Shape::Image(place, Raster { columns, palette, pixels: pixels.collect() })
    }
}

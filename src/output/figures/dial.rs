//! The rings and spokes of a polar plot in decibels.

use super::scene::{Anchor, MUTED, NAVY, Paint, Pen, Point, RULE, Shape, Text, towards};
use crate::engine::units::plain;

pub const RADIUS: f64 = 120.0;
pub const GAIN: Pen = Pen::solid(NAVY, 1.8);
const GRID: Pen = Pen::solid(RULE, 0.7);

/// Its angles run clockwise from the top.
pub struct Dial {
    middle: Point,
    top: f64,
    step: f64,
    rings: f64,
}

impl Dial {
    /// With `top` on the outer ring, and enough rings for `levels`.
    pub fn new(middle: Point, top: f64, levels: impl Iterator<Item = f64>) -> Self {
        let depth = top - levels.fold(top, f64::min);
        let step = if depth > 45.0 { 20.0 } else { 10.0 };
        Self { middle, top, step, rings: (depth / step + 0.5).ceil().clamp(3.0, 5.0) }
    }

    pub fn point(&self, angle: f64, level: f64) -> Point {
        towards(self.middle, angle, self.reach(level))
    }

    /// `name` labels the spoke at an angle. The one that it calls N or 0° is bold.
    pub fn grid(&self, name: impl Fn(f64) -> String) -> Vec<Shape> {
        let spokes = (0..360).step_by(30).map(f64::from).flat_map(|angle| {
            let (x, y) = towards(self.middle, angle, RADIUS + 16.0);
            let label = Text::new((x, y + 4.0), name(angle));
            let label = if ["N", "0°"].contains(&label.words.as_str()) {
                label.bold()
            } else {
                label.coloured(MUTED)
            };
            [Shape::Line(vec![self.middle, towards(self.middle, angle, RADIUS)], GRID), small(label)]
        });
        let ring = |level| Shape::Circle(self.middle, self.reach(level), Paint::outline(GRID));
        spokes.chain(self.levels().map(ring)).collect()
    }

    /// Each ring's level, along one angle.
    pub fn scale(&self, angle: f64) -> impl Iterator<Item = Shape> {
        self.levels().map(move |level| {
            let (x, y) = self.point(angle, level);
            small(Text::new((x, y + 3.5), plain(level)).coloured(MUTED).haloed())
        })
    }

    fn levels(&self) -> impl Iterator<Item = f64> {
        (0..self.rings as u32).map(|ring| self.top - self.step * f64::from(ring))
    }

    fn reach(&self, level: f64) -> f64 {
        RADIUS * (1.0 - (self.top - level) / (self.step * self.rings)).max(0.0)
    }
}

fn small(text: Text) -> Shape {
    Text { size: 10.5, ..text }.anchored(Anchor::Middle).shape()
}

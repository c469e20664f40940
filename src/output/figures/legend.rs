//! A figure's key: symbols and their meanings, in columns.

use super::scene::{Paint, Pen, Point, Rect, Shape, Text};

const ROW_HEIGHT: f64 = 20.0;
const SYMBOL_WIDTH: f64 = 24.0;

pub struct Legend {
    corner: Point,
    columns: usize,
    column_width: f64,
    entries: usize,
    pub shapes: Vec<Shape>,
}

impl Legend {
    pub fn new(corner: Point, columns: usize, column_width: f64) -> Self {
        Self { corner, columns, column_width, entries: 0, shapes: Vec::new() }
    }

    /// `symbol` draws about the point that it is given.
    pub fn add<Symbol: IntoIterator<Item = Shape>>(
        &mut self,
        meaning: impl Into<String>,
        symbol: impl FnOnce(Point) -> Symbol,
    ) {
        let left = self.corner.0 + (self.entries % self.columns) as f64 * self.column_width;
        let y = self.corner.1 + ((self.entries / self.columns) as f64 + 0.5) * ROW_HEIGHT;
        self.shapes.extend(symbol((left + SYMBOL_WIDTH / 2.0, y)));
        self.shapes.push(Text::new((left + SYMBOL_WIDTH + 7.0, y + 4.0), meaning).shape());
        self.entries += 1;
    }

    pub fn line(&mut self, meaning: impl Into<String>, pen: Pen) {
        let half = SYMBOL_WIDTH / 2.0;
        self.add(meaning, |(x, y)| [Shape::Line(vec![(x - half, y), (x + half, y)], pen)]);
    }

    pub fn patch(&mut self, meaning: impl Into<String>, paint: Paint) {
        self.add(meaning, |at| [patch(at).painted(paint)]);
    }

    pub fn bottom(&self) -> f64 {
        self.corner.1 + self.entries.div_ceil(self.columns) as f64 * ROW_HEIGHT
    }
}

/// The place of a sample of colour.
pub fn patch((x, y): Point) -> Rect {
    Rect::new(x - SYMBOL_WIDTH / 2.0, y - 6.0, SYMBOL_WIDTH, 12.0)
}

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::engine::geo::{Bounds, Position};
use crate::engine::units::Kilometres;

/// Where a grid's cells lie. `north` and `west` are the centre of the first cell, and steps are in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lattice {
    pub north: f64,
    pub west: f64,
    pub row_step: f64,
    pub column_step: f64,
    pub rows: usize,
    pub columns: usize,
}

impl Lattice {
    /// Square cells over `bounds`.
    pub fn over(bounds: Bounds, cell_arcsec: f64) -> Self {
        let step = cell_arcsec / 3600.0;
        let unit = Self {
            north: step / 2.0,
            west: step / 2.0,
            row_step: step,
            column_step: step,
            rows: 0,
            columns: 0,
        };
        let (rows, columns) = unit.span(bounds);
        unit.part(rows, columns)
    }

    /// The longer side of a cell, rounded because files store 9″ as 0.0025000000000000001 and the like.
    pub fn cell_size_arcsec(&self) -> f64 {
        (self.row_step.max(self.column_step) * 3600.0 * 1e3).round() / 1e3
    }

    /// The centre of a cell, which may lie beyond the grid's edge.
    pub fn centre(&self, row: i64, column: i64) -> Position {
        Position::new(self.north - row as f64 * self.row_step, self.west + column as f64 * self.column_step)
    }

    /// A position's fractional row and column.
    #[inline(always)]
    pub fn locate(&self, position: Position) -> (f64, f64) {
        (
            (self.north - position.latitude) / self.row_step,
            (position.longitude - self.west) / self.column_step,
        )
    }

    /// The rows and columns that enclose `bounds`, whether or not the grid reaches them.
    pub fn span(&self, bounds: Bounds) -> (Range<i64>, Range<i64>) {
        let (top, left) = self.locate(Position::new(bounds.north, bounds.west));
        let (bottom, right) = self.locate(Position::new(bounds.south, bounds.east));
        (top.floor() as i64..bottom.ceil() as i64 + 1, left.floor() as i64..right.ceil() as i64 + 1)
    }

    pub fn part(&self, rows: Range<i64>, columns: Range<i64>) -> Self {
        let first = self.centre(rows.start, columns.start);
        Self {
            north: first.latitude,
            west: first.longitude,
            rows: (rows.end - rows.start).max(0) as usize,
            columns: (columns.end - columns.start).max(0) as usize,
            ..*self
        }
    }

    /// The box through the outermost cell centres.
    pub fn bounds(&self) -> Bounds {
        let last = self.centre(self.rows as i64 - 1, self.columns as i64 - 1);
        Bounds { north: self.north, west: self.west, south: last.latitude, east: last.longitude }
    }

    /// No cell has a shorter side.
    pub fn shortest_side(&self) -> Kilometres {
        let Bounds { north, south, .. } = self.bounds();
        let narrowing = north.abs().max(south.abs()).min(89.0).to_radians().cos();
        Kilometres((110.5 * self.row_step).min(111.3 * narrowing * self.column_step))
    }

    /// The row and column here of `other`'s first cell, if all its cells fall on this lattice.
    pub fn offset_of(&self, other: &Lattice) -> Option<(i64, i64)> {
        let (row, column) = self.locate(other.centre(0, 0));
        let (end_row, end_column) = self.locate(other.centre(other.rows as i64, other.columns as i64));
        let (top, left) = (row.round(), column.round());
        let slips = [
            row - top,
            column - left,
            end_row - top - other.rows as f64,
            end_column - left - other.columns as f64,
        ];
        slips.iter().all(|slip| slip.abs() < 0.01).then_some((top as i64, left as i64))
    }
}

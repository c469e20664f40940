//! The terrain's cells within the protected area, numbered row by row.

use std::ops::Range;

use rayon::prelude::*;

use crate::engine::geo::{Bounds, Position};
use crate::engine::rules::Edition;
use crate::engine::terrain::Lattice;

pub struct Disc {
    /// A box around the area. It runs on past the grid's edge, so a grid that stops short shows as a gap.
    pub lattice: Lattice,
    /// The terrain's own row and column of the box's first cell.
    pub corner: (i64, i64),
    pub rows: Vec<Span>,
}

/// One row's part of the area.
pub struct Span {
    pub row: usize,
    pub first_column: usize,
    pub cells: Range<usize>,
}

impl Disc {
    pub fn new(edition: &Edition, terrain: &Lattice) -> Self {
        let (rows, columns) = terrain.span(Bounds::around(edition.centre, edition.area_radius));
        let corner = (rows.start, columns.start);
        let lattice = terrain.part(rows, columns);
        let spans: Vec<Range<usize>> =
            (0..lattice.rows).into_par_iter().map(|row| columns_within(edition, &lattice, row)).collect();
        let mut count = 0;
        let rows = spans.into_iter().enumerate().map(|(row, columns)| {
            count += columns.len();
            Span { row, first_column: columns.start, cells: count - columns.len()..count }
        });
        Self { lattice, corner, rows: rows.collect() }
    }

    pub fn cells(&self) -> usize {
        self.rows.last().map_or(0, |span| span.cells.end)
    }

    pub fn span_of(&self, cell: usize) -> &Span {
        &self.rows[self.rows.partition_point(|span| span.cells.end <= cell)]
    }

    pub fn position(&self, cell: usize) -> Position {
        let span = self.span_of(cell);
        self.lattice.centre(span.row as i64, span.column(cell) as i64)
    }
}

impl Span {
    #[inline(always)]
    pub fn column(&self, cell: usize) -> usize {
        self.first_column + cell - self.cells.start
    }
}

/// A flat Earth gives a guess at each end of the row, and exact geodesics settle it.
fn columns_within(edition: &Edition, lattice: &Lattice, row: usize) -> Range<usize> {
    let centre = edition.centre;
    let inside =
        |column: i64| centre.path_to(lattice.centre(row as i64, column)).length <= edition.area_radius;
    let latitude = lattice.centre(row as i64, 0).latitude;
    let across = edition.area_radius.0.powi(2) - (110.8 * (latitude - centre.latitude)).powi(2);
    let km_per_column = 111.4 * ((latitude + centre.latitude) / 2.0).to_radians().cos() * lattice.column_step;
    let middle = lattice.locate(centre).1;
    let half = across.max(0.0).sqrt() / km_per_column;
    let nearest = middle.round() as i64;
    let end = |way: i64| {
        let mut out = (((middle - nearest as f64) * way as f64 + half) as i64).max(0);
        while inside(nearest + way * (out + 1)) {
            out += 1;
        }
        (0..=out).rev().map(|out| nearest + way * out).find(|column| inside(*column))
    };
    end(-1).zip(end(1)).map_or(0..0, |(first, last)| first as usize..last as usize + 1)
}

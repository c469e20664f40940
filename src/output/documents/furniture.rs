//! The head and foot of every page.

use super::font::Faces;
use super::style::{BODY, HAIRLINE, MARGIN};
use crate::common::calendar::{perth_date, show_date};
use crate::output::figures::scene::{Anchor, INK, PALE_ORANGE, Paint, Pen, RUST, Rect, Shape};
use crate::output::text::Paper;

const HEAD: f64 = 38.0;
const FOOT: f64 = BODY.y + BODY.height + 20.0;

/// Measured from the page's top left corner.
pub fn furniture(faces: &'static Faces, paper: &Paper, number: usize, total: usize) -> Vec<Shape> {
    let rule = |y: f64| Shape::Line(vec![(BODY.x, y), (BODY.right(), y)], HAIRLINE);
    let strong = MARGIN.bold_if(true).coloured(INK);
    let mut shapes = vec![rule(HEAD + 16.0), rule(FOOT - 4.0)];
    let mut right = BODY.right();
    for mark in paper.marks.iter().rev() {
        let style = strong.coloured(RUST);
        let width = faces.width(mark, style) + 12.0;
        let badge = Rect::new(right - width, HEAD - 2.0, width, MARGIN.leading + 4.0);
        shapes.push(badge.painted(Paint::both(PALE_ORANGE, Pen::solid(RUST, 0.7))));
        shapes.push(style.line(badge.middle().0, HEAD, Anchor::Middle, *mark));
        right -= width + 5.0;
    }
    let reference = faces.fit(&paper.reference, strong, 0.6 * (right - BODY.x));
    let after = BODY.x + if reference.is_empty() { 0.0 } else { faces.width(&reference, strong) + 10.0 };
    let date = show_date(perth_date(paper.date));
    shapes.extend([
        strong.line(BODY.x, HEAD, Anchor::Start, reference),
        MARGIN.line(after, HEAD, Anchor::Start, faces.fit(&paper.title, MARGIN, right - after - 8.0)),
        MARGIN.line(
            BODY.x,
            FOOT,
            Anchor::Start,
            "Prepared with quietzone. Not an official ACMA or CSIRO document.",
        ),
        MARGIN.line(BODY.right(), FOOT, Anchor::End, format!("{date} · page {number} of {total}")),
    ]);
    shapes
}

//! Azimuthal equidistant about one place. About the zone's centre, every radius of MS 32 is a true circle.

use super::scene::{Anchor, INK, Paint, Pen, Point, Rect, Shape, Text, WHITE, round_step, towards};
use crate::engine::geo::Position;
use crate::engine::units::{Degrees, Kilometres};

/// Pixels between exact geodesics along a row. Between them a straight line is off by a few metres.
const EXACT_EVERY: usize = 16;

pub struct Projection {
    centre: Position,
    pub frame: Rect,
    units_per_km: f64,
}

impl Projection {
    /// `reach` runs from the centre to the frame's top edge.
    pub fn new(centre: Position, frame: Rect, reach: Kilometres) -> Self {
        Self { centre, frame, units_per_km: frame.height / 2.0 / reach.0 }
    }

    pub fn length(&self, distance: Kilometres) -> f64 {
        distance.0 * self.units_per_km
    }

    pub fn point(&self, position: Position) -> Point {
        let path = self.centre.path_to(position);
        towards(self.frame.middle(), path.azimuth.0, self.length(path.length))
    }

    fn position(&self, (x, y): Point) -> Position {
        let (east, north) = (x - self.frame.middle().0, self.frame.middle().1 - y);
        let distance = Kilometres(east.hypot(north) / self.units_per_km);
        self.centre.travel(Degrees(east.atan2(north).to_degrees()), distance)
    }

    /// The middle of each pixel of an image that fills the frame, row by row.
    pub fn pixels(&self, columns: usize, rows: usize) -> Vec<Position> {
        let mut positions = Vec::with_capacity(columns * rows);
        for row in 0..rows {
            let y = self.frame.y + self.frame.height * (row as f64 + 0.5) / rows as f64;
            let x = |column: usize| self.frame.x + self.frame.width * (column as f64 + 0.5) / columns as f64;
            let exact: Vec<Position> = (0..columns + EXACT_EVERY + 1)
                .step_by(EXACT_EVERY)
                .map(|c| self.position((x(c), y)))
                .collect();
            positions.extend((0..columns).map(|column| {
                let (west, east) = (exact[column / EXACT_EVERY], exact[column / EXACT_EVERY + 1]);
                let along = (column % EXACT_EVERY) as f64 / EXACT_EVERY as f64;
                Position::new(
                    west.latitude + (east.latitude - west.latitude) * along,
                    west.longitude + (east.longitude - west.longitude) * along,
                )
            }));
        }
        positions
    }

    /// A bar of a round length, from `left`.
    pub fn scale_bar(&self, (left, y): Point) -> Vec<Shape> {
        let distance = Kilometres(round_step(self.frame.width / 12.0 / self.units_per_km));
        let half = self.length(distance) / 2.0;
        let edge = Pen::solid(INK, 0.8);
        vec![
            Rect::new(left, y, half, 4.0).painted(Paint::both(INK, edge)),
            Rect::new(left + half, y, half, 4.0).painted(Paint::both(WHITE, edge)),
            Text::new((left, y - 5.0), "0").anchored(Anchor::Middle).haloed().shape(),
            Text::new((left + 2.0 * half, y - 5.0), distance.to_string())
                .anchored(Anchor::Middle)
                .haloed()
                .shape(),
        ]
    }
}

pub fn north_arrow((x, y): Point) -> [Shape; 2] {
    [
        Text::new((x, y - 16.0), "N").anchored(Anchor::Middle).bold().haloed().shape(),
        arrowhead((x, y), 0.0, 12.0, Paint::both(INK, Pen::solid(WHITE, 0.8))),
    ]
}

pub fn arrowhead(at: Point, bearing: f64, size: f64, paint: Paint) -> Shape {
    let corners = [(0.0, 1.0), (145.0, 0.95), (180.0, 0.4), (215.0, 0.95)];
    Shape::Polygon(corners.map(|(turn, reach)| towards(at, bearing + turn, reach * size)).into(), paint)
}

/// The mark of the zone's centre.
pub fn cross((x, y): Point) -> Shape {
    let (arm, half) = (6.0, 1.1);
    let quarter = [(-half, -arm), (half, -arm), (half, -half)];
    let turns = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)];
    let corners =
        turns.iter().flat_map(|(c, s)| quarter.map(|(u, v)| (x + u * c - v * s, y + u * s + v * c)));
    Shape::Polygon(corners.collect(), Paint::fill(INK))
}

/// For a figure that is laid out narrower than the rest, so that its text comes out larger.
pub fn enlarged(shape: Shape, factor: f64) -> Shape {
    let point = |(x, y): Point| (x * factor, y * factor);
    let points = |points: Vec<Point>| points.into_iter().map(point).collect();
    let pen = |pen: Pen| Pen { width: pen.width * factor, ..pen };
    let paint = |paint: Paint| Paint { pen: paint.pen.map(pen), ..paint };
    match shape {
        Shape::Line(line, how) => Shape::Line(points(line), pen(how)),
        Shape::Polygon(corners, how) => Shape::Polygon(points(corners), paint(how)),
        Shape::Circle(at, radius, how) => Shape::Circle(point(at), radius * factor, paint(how)),
        Shape::Text(text) => Text { at: point(text.at), size: text.size * factor, ..text }.shape(),
        Shape::Image(Rect { x, y, width, height }, raster) => {
            Shape::Image(Rect::new(x * factor, y * factor, width * factor, height * factor), raster)
        }
        Shape::Named { name, link, shape } => {
            Shape::Named { name, link, shape: Box::new(enlarged(*shape, factor)) }
        }
    }
}

//! The parts of the zone's picture, each with its labels and its entry in the key.

use std::collections::BTreeSet;

use super::labels::{Labels, shortened};
use super::legend::Legend;
use super::marks::Mark;
use super::projection::{Projection, arrowhead, cross, north_arrow};
use super::scene::{
    Anchor, INK, MUTED, NAVY, Paint, Pen, Point, RULE, RUST, Rect, Shape, Text, WHITE, towards,
};
use super::zone_map::{Marker, TOWNS};
use crate::engine::geo::Position;
use crate::engine::rules::Edition;
use crate::engine::units::{Kilometres, counted};

const MOST_LABELLED: usize = 12;
const LONGEST_LABEL: usize = 28;

pub struct Map {
    pub frame: Rect,
    pub projection: Projection,
    pub shapes: Vec<Shape>,
    pub labels: Labels,
    pub legend: Legend,
}

impl Map {
    pub fn circles(&mut self, edition: &Edition, radii: &[Kilometres]) -> Vec<(Kilometres, Pen)> {
        let zones = [
            ("Protected area", edition.area_radius, Pen::dashed(NAVY, 1.4, &[1.5, 2.5])),
            ("Inner zone", edition.inner_radius, Pen::solid(NAVY, 2.2)),
            ("Outer zone", edition.outer_radius, Pen::solid(NAVY, 1.1)),
        ];
        for (name, radius, pen) in zones {
            self.legend.line(format!("{name}, {radius}"), pen);
        }
        let pen = Pen::dashed(RUST, if radii.len() > 1 { 0.8 } else { 1.8 }, &[8.0, 4.0]);
        match radii {
            [] => {}
            [radius] => self.legend.line(format!("Table 1 radius, {radius}"), pen),
            _ => self.legend.line("Table 1 radii, by band", pen),
        }
        let zones = zones.into_iter().map(|(_, radius, pen)| (radius, pen));
        let circles: Vec<(Kilometres, Pen)> =
            zones.chain(radii.iter().map(|radius| (*radius, pen))).collect();
        for (radius, pen) in &circles {
            let reach = self.projection.length(*radius);
            self.shapes.push(Shape::Circle(self.frame.middle(), reach, Paint::outline(*pen)));
        }
        circles
    }

    pub fn label_circles(&mut self, circles: &[(Kilometres, Pen)]) {
        for (radius, pen) in circles {
            let reach = self.projection.length(*radius);
            let bearings = [0.0, 180.0, 25.0, 335.0, 155.0, 205.0, 45.0, 315.0, 135.0, 225.0, 65.0, 295.0];
            self.labels.on_line(bearings.map(|bearing| {
                let (x, y) = towards(self.frame.middle(), bearing, reach);
                Text::new((x, y + 4.0), radius.to_string())
                    .anchored(Anchor::Middle)
                    .coloured(pen.colour)
                    .bold()
            }));
        }
    }

    pub fn furniture(&mut self) {
        let frame = self.frame;
        let north = (frame.right() - 24.0, frame.y + 42.0);
        self.shapes.extend([frame.painted(Paint::outline(Pen::solid(RULE, 1.0))), cross(frame.middle())]);
        self.shapes.extend(north_arrow(north));
        self.shapes.extend(self.projection.scale_bar((frame.x + 18.0, frame.bottom() - 18.0)));
        self.labels.keep_clear(Rect::around(frame.middle(), 7.0));
        self.labels.keep_clear(Rect::around(north, 28.0));
        self.labels.keep_clear(Rect::new(frame.x, frame.bottom() - 36.0, frame.width * 0.267, 36.0));
        self.legend.add("Centre of the zone", |at| [cross(at)]);
    }

    pub fn registered(&mut self, sites: &[Marker]) {
        let square = |at: Point| Rect::around(at, 2.4).painted(Paint::both(NAVY, Pen::solid(WHITE, 0.6)));
        for site in sites {
            let at = self.projection.point(site.position);
            if self.frame.holds(Rect::around(at, 3.0)) {
                let (name, link) = (site.label.clone(), site.link.clone());
                self.shapes.push(Shape::Named { name, link, shape: Box::new(square(at)) });
            }
        }
        if !sites.is_empty() {
            self.legend.add("Site in ACMA's register", |at| [square(at)]);
        }
    }

    pub fn links(&mut self, links: &[[Position; 2]]) {
        let pen = Pen::solid(INK, 1.4);
        let ends = links.iter().map(|ends| ends.map(|end| self.projection.point(end)));
        let on_map = ends.filter(|ends| ends.iter().all(|end| self.frame.holds(Rect::around(*end, 0.0))));
        self.shapes.extend(on_map.map(|ends| Shape::Line(ends.into(), pen)));
        if !links.is_empty() {
            self.legend.line("Link", pen);
        }
    }

    /// Marks the towns, and returns their labels to be placed after those that matter more.
    pub fn towns(&mut self) -> Vec<Text> {
        let dot = |at: Point| Shape::Circle(at, 2.6, Paint::both(WHITE, Pen::solid(INK, 1.2)));
        let mut names = Vec::new();
        for town in TOWNS.iter() {
            let at = self.projection.point(town.position);
            if self.frame.holds(Rect::around(at, 6.0)) {
                self.shapes.push(dot(at));
                self.labels.keep_clear(Rect::around(at, 3.0));
                names.push(Text { size: 11.0, ..Text::new(at, &town.name).coloured(MUTED) });
            }
        }
        self.legend.add("Town", |at| [dot(at)]);
        names
    }

    /// Returns their markers, to go over everything else, and how many are only an arrow at the map's edge.
    pub fn sites(&mut self, sites: &[(Marker, Mark)]) -> (Vec<Shape>, usize) {
        let few = sites.len() <= MOST_LABELLED;
        let size = match sites.len() {
            _ if few => 7.5,
            ..=300 => 5.5,
            _ => 3.5,
        };
        let mut markers = Vec::new();
        let mut marks = BTreeSet::new();
        let mut off_map = 0;
        let mut names: Vec<Text> = Vec::new();
        // The worst goes on top.
        let mut sites: Vec<&(Marker, Mark)> = sites.iter().collect();
        sites.sort_by_key(|(_, mark)| *mark);
        for (site, mark) in sites {
            let true_point = self.projection.point(site.position);
            let (at, shape) = match at_edge(self.frame, true_point) {
                None => {
                    marks.insert(*mark);
                    (true_point, mark.shape(true_point, size))
                }
                Some((at, bearing)) => {
                    off_map += 1;
                    (at, off_map_arrow(at, bearing))
                }
            };
            let (name, link) = (site.label.clone(), site.link.clone());
            markers.push(Shape::Named { name, link, shape: Box::new(shape) });
            if few {
                let note = if at == true_point { "" } else { " (off the map)" };
                self.labels.keep_clear(Rect::around(at, size - 1.0));
                names.push(Text::new(at, shortened(&site.label, LONGEST_LABEL) + note).bold());
            }
        }
        for name in names {
            self.labels.beside(name, size + 3.0);
        }
        for mark in marks {
            self.legend.add(mark.meaning(), |at| [mark.shape(at, 6.5)]);
        }
        if off_map > 0 {
            self.legend
                .add(format!("{} off the map", counted(off_map, "site")), |at| [off_map_arrow(at, 90.0)]);
        }
        (markers, off_map)
    }
}

fn off_map_arrow(at: Point, bearing: f64) -> Shape {
    arrowhead(at, bearing, 8.0, Paint::both(WHITE, Pen::solid(RUST, 1.6)))
}

/// For a point outside the frame: where the line to it leaves, and its bearing.
fn at_edge(frame: Rect, (x, y): Point) -> Option<(Point, f64)> {
    let middle = frame.middle();
    let inset = 10.0;
    let (east, south) = (x - middle.0, y - middle.1);
    let over = (east.abs() / (frame.width / 2.0 - inset)).max(south.abs() / (frame.height / 2.0 - inset));
    (over > 1.0).then(|| ((middle.0 + east / over, middle.1 + south / over), east.atan2(-south).to_degrees()))
}

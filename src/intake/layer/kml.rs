//! The points, lines, tracks and areas of KML's placemarks.

use super::{LARGEST_BYTES, Layer, Pair, Shape};
use crate::intake::sheet::Budget;
use crate::intake::sheet::package::{self, Package, Xml};
use crate::intake::{Fault, quote};

pub fn read(text: &str, layer: &mut Layer) -> Result<(), Fault> {
    let mut budget = Budget::for_file(text.len(), LARGEST_BYTES >> 20);
    let mut reader = Reader::default();
    let size = text.len() as u64;
    package::walk("its XML", text.as_bytes(), size, &mut budget.xml_pieces, |piece| reader.take(piece, layer))
}

pub fn read_zipped(bytes: &[u8], layer: &mut Layer) -> Result<(), Fault> {
    let mut zip = Package::open(bytes, &Budget::for_file(bytes.len(), LARGEST_BYTES >> 20))?;
    let mut reader = Reader::default();
    zip.names_ending(".kml").iter().try_for_each(|name| zip.walk(name, |piece| reader.take(piece, layer)))
}

#[derive(Default)]
struct Reader {
    /// The elements that are open, outermost first.
    within: Vec<String>,
    /// Of the placemark. It may come after the shapes.
    name: String,
    shapes: Vec<Shape>,
    /// Of the coordinates that are open.
    text: String,
}

impl Reader {
    fn is_within(&self, element: &str) -> bool {
        self.within.iter().any(|open| open == element)
    }

    fn take(&mut self, piece: Xml, layer: &mut Layer) -> Result<(), Fault> {
        match piece {
            Xml::Open(element, _) => {
                match element {
                    "Placemark" => (self.name, self.shapes) = Default::default(),
                    "Polygon" => self.shapes.push(Shape::Polygon(Vec::new())),
                    "Track" => self.shapes.push(Shape::LineString(Vec::new())),
                    "NetworkLink" | "GroundOverlay" | "PhotoOverlay" => layer.not_shapes += 1,
                    _ => {}
                }
                self.within.push(element.to_owned());
            }
            Xml::Text(text) => match &self.within[..] {
                [.., holder, element] if holder == "Placemark" && element == "name" => {
                    package::append(&mut self.name, text)?
                }
                [.., element] if element == "coordinates" || element == "coord" => self.text.push_str(text),
                _ => {}
            },
            Xml::Close(element) => {
                self.within.pop();
                match element {
                    "coordinates" | "coord" => self.close_coordinates(element == "coord")?,
                    "Placemark" => {
                        layer.not_shapes += usize::from(self.shapes.is_empty());
                        self.shapes.drain(..).try_for_each(|shape| layer.add(&self.name, shape))?;
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn close_coordinates(&mut self, is_in_track: bool) -> Result<(), Fault> {
        let text = std::mem::take(&mut self.text);
        // A track parts its numbers by spaces. Elsewhere those part positions, but people also put one after a comma.
        let glue = if is_in_track { "," } else { " " };
        let text =
            text.split_whitespace().collect::<Vec<_>>().join(glue).replace(", ", ",").replace(" ,", ",");
        let pairs = text.split_whitespace().map(pair).collect::<Result<Vec<Pair>, Fault>>()?;
        let is_outline = self.is_within("outerBoundaryIs");
        let is_in_polygon = self.is_within("Polygon");
        match (self.within.last().map_or("", String::as_str), self.shapes.last_mut()) {
            ("Point", _) => self.shapes.extend(pairs.into_iter().map(Shape::Point)),
            ("Track", Some(Shape::LineString(line))) => line.extend(pairs),
            ("LinearRing", Some(Shape::Polygon(rings))) if is_in_polygon => {
                rings.insert(if is_outline { 0 } else { rings.len() }, pairs)
            }
            ("LineString" | "LinearRing", _) => self.shapes.push(Shape::LineString(pairs)),
            _ => {}
        }
        Ok(())
    }
}

fn pair(text: &str) -> Result<Pair, Fault> {
    let numbers: Result<Vec<f64>, _> =
        text.trim_end_matches(',').split(',').take(4).map(str::parse).collect();
    match numbers.as_deref() {
        Ok(&[longitude, latitude] | &[longitude, latitude, _]) => Ok([longitude, latitude]),
        _ => Err(Fault::in_file(format!("{} is not a longitude and a latitude", quote(text)))),
    }
}

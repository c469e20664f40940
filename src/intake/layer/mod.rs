//! A layer for the map, from GeoJSON, KML or KMZ. Only its shapes and their names are kept, and only near the zone.

mod geojson;
mod kml;
mod service;

use serde_json::json;

pub use service::TileService;

use super::sheet::decode;
use super::{Fault, kind, one_line, quote};
use crate::engine::geo::{Bounds, Position};
use crate::engine::rules::Edition;
use crate::engine::units::{Kilometres, counted};

/// Of the file, and of a KMZ's KML once it is unzipped.
pub const LARGEST_BYTES: usize = 20 << 20;
/// Of what is kept, since every visitor's browser draws it.
pub const MOST_FEATURES: usize = 20_000;
pub const MOST_POINTS: usize = 200_000;
const LONGEST_NAME: usize = 100;

/// Longitude and then latitude, as both formats have them.
type Pair = [f64; 2];

#[derive(Debug, PartialEq, serde::Serialize)]
#[serde(tag = "type", content = "coordinates")]
enum Shape {
    Point(Pair),
    LineString(Vec<Pair>),
    /// Its outline, and then any holes.
    Polygon(Vec<Vec<Pair>>),
}

impl Shape {
    fn pairs(&mut self) -> Vec<&mut Pair> {
        match self {
            Self::Point(pair) => vec![pair],
            Self::LineString(line) => line.iter_mut().collect(),
            Self::Polygon(rings) => rings.iter_mut().flatten().collect(),
        }
    }
}

#[derive(Debug)]
pub struct Layer {
    region: Bounds,
    features: Vec<(String, Shape)>,
    points: usize,
    /// Shapes that lie wholly outside the region.
    too_far: usize,
    /// Pictures, models, links to other files, and features with no shape.
    not_shapes: usize,
}

/// Where a layer's shapes are kept.
pub fn region(edition: &Edition) -> Bounds {
    Bounds::around(edition.centre, Kilometres(2.0 * edition.largest_radius().0))
}

pub fn read(bytes: &[u8], region: Bounds) -> Result<Layer, Fault> {
    if bytes.len() > LARGEST_BYTES {
        return Err(Fault::in_file(format!("it is larger than {} MB", LARGEST_BYTES >> 20)));
    }
    let mut layer = Layer { region, features: Vec::new(), points: 0, too_far: 0, not_shapes: 0 };
    let unknown = || Fault::in_file("it is not GeoJSON, KML or KMZ. QGIS can save a layer as any of those");
    match kind::of_bytes(bytes) {
        Some(kind::KMZ) => kml::read_zipped(bytes, &mut layer)?,
        Some(_) => return Err(unknown()),
        None => {
            let text = decode(bytes).map_err(|_| unknown())?;
            match text.trim_start().chars().next() {
                Some('{') => geojson::read(&text, &mut layer)?,
                Some('<') if text.contains("kml") => kml::read(&text, &mut layer)?,
                _ => return Err(unknown()),
            }
        }
    }
    match (layer.len(), layer.too_far) {
        (0, 0) => Err(Fault::in_file("it has no point, line or area")),
        (0, _) => Err(Fault::in_file(format!("nothing in it is near the zone, within {region}"))),
        _ => Ok(layer),
    }
}

impl Layer {
    pub fn len(&self) -> usize {
        self.features.len()
    }

    /// Whether the box around these points meets the region.
    fn meets(&self, pairs: &[Pair]) -> bool {
        let Bounds { north, south, west, east } = self.region;
        let spans = |axis: usize, least: f64, most: f64| {
            pairs.iter().any(|pair| pair[axis] >= least) && pairs.iter().any(|pair| pair[axis] <= most)
        };
        spans(0, west, east) && spans(1, south, north)
    }

    /// Keeps whatever part of it is near the zone.
    fn add(&mut self, name: &str, mut shape: Shape) -> Result<(), Fault> {
        for pair in shape.pairs() {
            // Some world maps overshoot the date line by a rounding error.
            if !(pair[0].abs() <= 180.1 && pair[1].abs() <= 90.1) {
                let whose = if name.is_empty() { "a feature".to_owned() } else { quote(name) };
                return Err(Fault::in_file(format!(
                    "{whose} is at {}, {}, which is not a longitude and then a latitude. Save the layer in WGS 84 or \
                     GDA2020 degrees",
                    pair[0], pair[1]
                )));
            }
            // To about a metre.
            *pair = pair.map(|degrees| (degrees * 1e5).round() / 1e5);
        }
        let parts = match shape {
            Shape::Point(pair) => Vec::from_iter(self.meets(&[pair]).then_some(shape)),
            Shape::LineString(line) if line.len() >= 2 => self.stretches(&line),
            Shape::Polygon(mut rings) if rings.first().is_some_and(|outline| outline.len() >= 3) => {
                rings.retain(|ring| self.meets(ring));
                rings
                    .iter_mut()
                    .filter(|ring| ring.first() != ring.last())
                    .for_each(|ring| ring.push(ring[0]));
                Vec::from_iter((!rings.is_empty()).then_some(Shape::Polygon(rings)))
            }
            Shape::LineString(_) | Shape::Polygon(_) => {
                self.not_shapes += 1;
                return Ok(());
            }
        };
        self.too_far += usize::from(parts.is_empty());
        for mut part in parts {
            self.points += part.pairs().len();
            if self.len() == MOST_FEATURES || self.points > MOST_POINTS {
                return Err(Fault::in_file(format!(
                    "it has over {MOST_FEATURES} features or {MOST_POINTS} points near the zone. Simplify it, or \
                     split it"
                )));
            }
            self.features.push((one_line(&name.trim().chars().take(LONGEST_NAME).collect::<String>()), part));
        }
        Ok(())
    }

    /// The parts of a line that are in the region.
    fn stretches(&self, line: &[Pair]) -> Vec<Shape> {
        let mut stretches: Vec<Vec<Pair>> = Vec::new();
        for step in line.windows(2).filter(|step| self.meets(step)) {
            match stretches.last_mut() {
                Some(stretch) if stretch.last() == Some(&step[0]) => stretch.push(step[1]),
                _ => stretches.push(step.to_vec()),
            }
        }
        stretches.into_iter().map(Shape::LineString).collect()
    }

    /// What a search can find: each named point, and the middle of the first line or area of each name.
    pub fn places(&self) -> impl Iterator<Item = (&str, Position)> {
        let mut seen = std::collections::HashSet::new();
        self.features.iter().filter(|(name, _)| !name.is_empty()).filter_map(move |(name, shape)| {
            let [longitude, latitude] = match shape {
                Shape::Point(pair) => *pair,
                _ if !seen.insert(name) => return None,
                Shape::LineString(line) => line[line.len() / 2],
                Shape::Polygon(rings) => {
                    let corners = &rings[0][..(rings[0].len() - 1).max(1)];
                    [0, 1]
                        .map(|axis| corners.iter().map(|pair| pair[axis]).sum::<f64>() / corners.len() as f64)
                }
            };
            Some((name.as_str(), Position::new(latitude, longitude)))
        })
    }

    pub fn geojson(&self) -> String {
        let feature = |(name, shape): &(String, Shape)| {
            json!({ "type": "Feature", "geometry": shape, "properties": { "name": name } }).to_string()
        };
        let features: Vec<String> = self.features.iter().map(feature).collect();
        format!(r#"{{"type":"FeatureCollection","features":[{}]}}"#, features.join(","))
    }

    /// What was kept, and what was not.
    pub fn summary(&self) -> String {
        let named = self.features.iter().filter(|(name, _)| !name.is_empty()).count();
        let mut summary = format!("It has {}, {named} with a name.", counted(self.len(), "feature"));
        if self.too_far > 0 {
            summary += &format!(" Left out as too far from the zone: {}.", self.too_far);
        }
        if self.not_shapes > 0 {
            summary += &format!(" Left out as not a point, line or area: {}.", self.not_shapes);
        }
        summary
    }
}

#[cfg(test)]
mod tests;

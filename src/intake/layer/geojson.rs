//! GeoJSON (RFC 7946), read without holding its properties.

use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::{Layer, Pair, Shape};
use crate::intake::{Fault, one_line, quote};

/// Counted before it is parsed, since each takes more memory than it does text.
const MOST_OBJECTS: usize = 300_000;
const MOST_LISTS: usize = 2_000_000;
/// The properties that can name a feature, the best first.
const NAMES: [&str; 4] = ["name", "title", "label", "name_en"];
/// WGS 84, GDA94 and GDA2020, which no map can tell apart, as an older file's `crs` ends.
const DEGREES: [&str; 6] = ["CRS84", "4326", "4283", "7844", "4979", "7843"];

/// A collection, a feature or a geometry.
#[derive(Deserialize)]
struct Object {
    #[serde(rename = "type")]
    kind: String,
    #[serde(default, alias = "geometries")]
    features: Vec<Object>,
    geometry: Option<Box<Object>>,
    coordinates: Option<Coordinates>,
    properties: Option<Name>,
    crs: Option<Box<Crs>>,
}

#[derive(Deserialize)]
struct Crs {
    properties: Option<Name>,
}

enum Coordinates {
    Number(f64),
    /// Any height is dropped.
    Pair(Pair),
    List(Vec<Coordinates>),
}

impl<'de> Deserialize<'de> for Coordinates {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(CoordinatesReader)
    }
}

struct CoordinatesReader;

impl<'de> Visitor<'de> for CoordinatesReader {
    type Value = Coordinates;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("coordinates as numbers")
    }

    fn visit_f64<E>(self, number: f64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(number))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(number as f64))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Coordinates, A::Error> {
        let mut list = Vec::new();
        while let Some(item) = items.next_element()? {
            match item {
                Coordinates::Number(longitude) if list.is_empty() => {
                    let latitude =
                        items.next_element()?.ok_or(A::Error::custom("a position has no latitude"))?;
                    while items.next_element::<Option<f64>>()?.is_some() {}
                    return Ok(Coordinates::Pair([longitude, latitude]));
                }
                Coordinates::Number(_) => return Err(A::Error::custom("a number stands among positions")),
                item => list.push(item),
            }
        }
        list.shrink_to_fit();
        Ok(Coordinates::List(list))
    }
}

impl Coordinates {
    fn pair(self) -> Option<Pair> {
        if let Self::Pair(pair) = self { Some(pair) } else { None }
    }

    fn each<T>(self, read: impl Fn(Self) -> Option<T>) -> Option<Vec<T>> {
        if let Self::List(list) = self { list.into_iter().map(read).collect() } else { None }
    }
}

/// The best name among an object's properties, or an empty one.
struct Name(String);

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(Name(String::new()))
    }
}

impl<'de> Visitor<'de> for Name {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object of properties")
    }

    /// PHP writes an empty object so.
    fn visit_seq<A: SeqAccess<'de>>(self, _: A) -> Result<Self, A::Error> {
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut properties: A) -> Result<Self, A::Error> {
        let mut best = usize::MAX;
        while let Some(key) = properties.next_key::<String>()? {
            let key = key.trim().to_lowercase();
            // Government layers have the likes of ROAD_NAME.
            let rank =
                NAMES.iter().position(|name| *name == key).or(key.ends_with("name").then_some(NAMES.len()));
            let Some(rank) = rank.filter(|rank| *rank < best) else {
                properties.next_value::<IgnoredAny>()?;
                continue;
            };
            match properties.next_value()? {
                Value::String(name) if !name.trim().is_empty() => (best, self.0) = (rank, name),
                Value::Number(number) => (best, self.0) = (rank, number.to_string()),
                _ => {}
            }
        }
        Ok(self)
    }
}

pub fn read(text: &str, layer: &mut Layer) -> Result<(), Fault> {
    let count = |mark: u8| memchr::memchr_iter(mark, text.as_bytes()).count();
    if count(b'{') > MOST_OBJECTS || count(b'[') > MOST_LISTS {
        let cause = format!(
            "it has over {MOST_OBJECTS} objects or {MOST_LISTS} positions. Clip it to the region first"
        );
        return Err(Fault::in_file(cause));
    }
    // Some tools write one feature to a line, with no collection around them.
    for object in serde_json::Deserializer::from_str(text).into_iter() {
        let object = object.map_err(|error| {
            let error = one_line(&error.to_string());
            let (what, place) = error.rsplit_once(" at line ").unwrap_or((&error, "1"));
            let what: String = what.chars().take(100).collect();
            Fault::in_file(format!("it is not sound GeoJSON: {what}, at line {place}"))
        })?;
        add(object, "", layer)?;
    }
    Ok(())
}

fn add(object: Object, name: &str, layer: &mut Layer) -> Result<(), Fault> {
    let system = object.crs.and_then(|crs| crs.properties).map(|Name(system)| system).unwrap_or_default();
    if !system.is_empty() && !DEGREES.contains(&system.rsplit([':', '/']).next().unwrap_or_default()) {
        let cause =
            format!("its coordinates are in {}. Save the layer in WGS 84 or GDA2020 degrees", quote(&system));
        return Err(Fault::in_file(cause));
    }
    let point = |own: Coordinates| own.pair().map(Shape::Point);
    let line = |own: Coordinates| own.each(Coordinates::pair).map(Shape::LineString);
    let area = |own: Coordinates| own.each(|ring| ring.each(Coordinates::pair)).map(Shape::Polygon);
    let shapes = match (object.kind.as_str(), object.geometry, object.coordinates) {
        ("FeatureCollection" | "GeometryCollection", ..) => {
            return object.features.into_iter().try_for_each(|member| add(member, name, layer));
        }
        ("Feature", Some(geometry), _) => {
            return add(*geometry, &object.properties.map(|Name(name)| name).unwrap_or_default(), layer);
        }
        ("Feature", None, _) => Some(Vec::new()),
        (_, _, Some(Coordinates::List(none))) if none.is_empty() => Some(Vec::new()),
        ("Point", _, Some(own)) => point(own).map(|shape| vec![shape]),
        ("LineString", _, Some(own)) => line(own).map(|shape| vec![shape]),
        ("Polygon", _, Some(own)) => area(own).map(|shape| vec![shape]),
        ("MultiPoint", _, Some(own)) => own.each(point),
        ("MultiLineString", _, Some(own)) => own.each(line),
        ("MultiPolygon", _, Some(own)) => own.each(area),
        _ => None,
    };
    let shapes = shapes.ok_or_else(|| {
        Fault::in_file(format!(
            "its {} is not a GeoJSON shape, or has the wrong coordinates for one",
            quote(&object.kind)
        ))
    })?;
    layer.not_shapes += usize::from(shapes.is_empty());
    shapes.into_iter().try_for_each(|shape| layer.add(name, shape))
}

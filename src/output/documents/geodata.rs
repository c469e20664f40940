//! Sites, zones and area results as GeoJSON and KML.

use askama::Template;
use serde_json::{Value, json};

use super::sheet::{Cell, Record};
use crate::common::characters::{readable_html, visible};
use crate::engine::assessment::{Plots, Results, Transmitter};
use crate::engine::geo::{Bounds, Position};
use crate::engine::rules::Edition;
use crate::engine::units::Degrees;

pub struct Feature {
    name: String,
    properties: Vec<(&'static str, Value)>,
    geometry: Geometry,
}

enum Geometry {
    Point(Position),
    /// Closed and anticlockwise. `filled` is for the places that exceed.
    Rings {
        rings: Vec<Vec<Position>>,
        filled: bool,
    },
}

impl Feature {
    pub fn point(name: String, position: Position, properties: Vec<(&'static str, Value)>) -> Self {
        Self { name, properties, geometry: Geometry::Point(position) }
    }
}

pub fn zones(edition: &Edition) -> Vec<Feature> {
    let named = [
        ("Protected area", edition.area_radius),
        ("Inner zone", edition.inner_radius),
        ("Outer zone", edition.outer_radius),
    ];
    let of_rows = edition.rows.iter().map(|row| (format!("Coordination radius, {row}"), row.radius));
    let circles = named.into_iter().map(|(name, radius)| (name.to_owned(), radius)).chain(of_rows).map(
        |(name, radius)| {
            let ring = (0..=360)
                .rev()
                .map(|bearing| edition.centre.travel(Degrees(f64::from(bearing % 360)), radius))
                .collect();
            Feature {
                name,
                properties: vec![("radius_km", radius.0.into())],
                geometry: Geometry::Rings { rings: vec![ring], filled: false },
            }
        },
    );
    [Feature::point(
        "Centre of the zone".to_owned(),
        edition.centre,
        vec![("edition", edition.name.as_str().into())],
    )]
    .into_iter()
    .chain(circles)
    .collect()
}

/// The zones, then each transmitter with its worst cell and the places where it exceeds.
pub fn of_results(
    transmitters: &[Transmitter],
    results: &Results,
    plots: &[Plots],
    records: impl Iterator<Item = Record>,
) -> Vec<Feature> {
    let mut features = zones(&results.edition);
    for (index, ((transmitter, finding), record)) in
        transmitters.iter().zip(&results.findings).zip(records).enumerate()
    {
        let name = &transmitter.name;
        let properties = record.into_iter().skip(1).map(|(column, cell)| match cell {
            Cell::Text(text) => (column, text.into()),
            Cell::Number(number) => (column, number.into()),
            Cell::Date(date) => (column, date.to_string().into()),
            Cell::Moment(moment) => (column, moment.to_rfc3339().into()),
            Cell::Empty => (column, Value::Null),
        });
        features.push(Feature::point(name.clone(), transmitter.position, properties.collect()));
        features.extend(finding.area().map(|test| {
            Feature::point(
                format!("{name}: worst cell"),
                test.position,
                vec![("level_dbm", test.level.0.into()), ("margin_db", test.margin.0.into())],
            )
        }));
        let exceeding = plots
            .get(index)
            .and_then(|plots| plots.area.as_ref())
            .map(|plot| plot.exceeding())
            .unwrap_or_default();
        let ring = |Bounds { north, south, west, east }| {
            [(south, west), (south, east), (north, east), (north, west), (south, west)]
                .map(|(y, x)| Position::new(y, x))
                .into()
        };
        if !exceeding.is_empty() {
            let geometry = Geometry::Rings { rings: exceeding.into_iter().map(ring).collect(), filled: true };
            features.push(Feature {
                name: format!("{name}: patches with a cell over the threshold"),
                properties: Vec::new(),
                geometry,
            });
        }
    }
    features
}

pub fn geojson(features: &[Feature]) -> anyhow::Result<Vec<u8>> {
    let pair = |position: &Position| {
        [position.longitude, position.latitude].map(|degrees| (degrees * 1e6).round() / 1e6)
    };
    let features = features.iter().map(|feature| {
        let geometry = match &feature.geometry {
            Geometry::Point(position) => json!({ "type": "Point", "coordinates": pair(position) }),
            Geometry::Rings { rings, .. } => {
                let polygons: Vec<[Vec<[f64; 2]>; 1]> =
                    rings.iter().map(|ring| [ring.iter().map(pair).collect()]).collect();
                json!({ "type": "MultiPolygon", "coordinates": polygons })
            }
        };
        let named =
            [("name", visible(&feature.name).into())].into_iter().chain(feature.properties.iter().cloned());
        json!({ "type": "Feature", "geometry": geometry, "properties": named.collect::<Value>() })
    });
    Ok(serde_json::to_vec(&json!({ "type": "FeatureCollection", "features": features.collect::<Value>() }))?)
}

#[derive(Template)]
#[template(path = "features.kml", escape = "html")]
struct Kml<'a> {
    features: &'a [Feature],
}

impl Kml<'_> {
    fn pair(position: &Position) -> String {
        format!("{:.6},{:.6}", position.longitude, position.latitude)
    }

    fn plain(value: &Value) -> String {
        value.as_str().map_or(value.to_string(), str::to_owned)
    }
}

pub fn kml(features: &[Feature]) -> anyhow::Result<Vec<u8>> {
    Ok(readable_html(Kml { features }.render()?).into_bytes())
}

use std::io::{Cursor, Write};

use super::*;
use crate::common::mutation::survives;
use crate::engine::rules::built_in;

const GEOJSON: &str = r#"{"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::7844"}},
  "features": [
    {"type": "Feature", "properties": {"ALT_NAME": "Old", "Name": "Mill & bore", "depth": [1, {}]},
     "geometry": {"type": "Point", "coordinates": [117.620001, -27.3, 431]}},
    {"type": "Feature", "properties": {"ROAD_NAME": "Haul road"}, "geometry": {"type": "GeometryCollection", "geometries": [
      {"type": "MultiLineString", "coordinates": [[[117, -27], [118, -27], [140, -27], [150, -27]]]}]}},
    {"type": "Feature", "properties": {"name": "Lease"}, "geometry": {"type": "Polygon", "coordinates": [
      [[116, -26], [118, -26], [118, -28], [116, -28]], [[117, -27], [117.1, -27], [117, -27.1], [117, -27]]]}},
    {"type": "Feature", "properties": null, "geometry": {"type": "Point", "coordinates": [151, -34]}},
    {"type": "Feature", "properties": [], "geometry": null}]}"#;

const KML: &str = "<?xml version='1.0'?><kml xmlns='http://www.opengis.net/kml/2.2'><Folder><name>All</name>
  <Placemark><Point><coordinates> 117.620001, -27.3, 431 </coordinates></Point><name>Mill &amp; bore</name></Placemark>
  <Placemark><name><![CDATA[Haul road]]></name><gx:Track>
    <gx:coord>117 -27 0</gx:coord><gx:coord>118 -27 0</gx:coord><gx:coord>140 -27 0</gx:coord><gx:coord>150 -27 0</gx:coord>
  </gx:Track></Placemark>
  <Placemark><name>Lease</name><MultiGeometry><Polygon>
    <innerBoundaryIs><LinearRing><coordinates>117,-27 117.1,-27 117,-27.1 117,-27</coordinates></LinearRing></innerBoundaryIs>
    <outerBoundaryIs><LinearRing><coordinates>116,-26,0 118,-26,0
      118,-28,0 116,-28,0</coordinates></LinearRing></outerBoundaryIs>
  </Polygon></MultiGeometry></Placemark>
  <Placemark><LineString><coordinates>151,-34 152,-34</coordinates></LineString></Placemark>
  <NetworkLink/></Folder></kml>";

fn kmz() -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("doc.kml", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(KML.as_bytes()).unwrap();
    zip.finish().unwrap().into_inner()
}

fn near_zone(bytes: &[u8]) -> Result<Layer, Fault> {
    read(bytes, region(&built_in()))
}

#[test]
fn every_format_gives_the_same_shapes_and_says_what_it_left_out() {
    let wide = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let outline = vec![[116.0, -26.0], [118.0, -26.0], [118.0, -28.0], [116.0, -28.0], [116.0, -26.0]];
    let hole = vec![[117.0, -27.0], [117.1, -27.0], [117.0, -27.1], [117.0, -27.0]];
    let expected = [
        ("Mill & bore".to_owned(), Shape::Point([117.62, -27.3])),
        ("Haul road".to_owned(), Shape::LineString(vec![[117.0, -27.0], [118.0, -27.0], [140.0, -27.0]])),
        ("Lease".to_owned(), Shape::Polygon(vec![outline, hole])),
    ];
    for bytes in [GEOJSON.into(), wide(GEOJSON), KML.into(), wide(KML), kmz()] {
        let layer = near_zone(&bytes).unwrap();
        assert_eq!(layer.features, expected);
        assert_eq!(
            layer.summary(),
            "It has 3 features, 3 with a name. Left out as too far from the zone: 1. Left out as not a point, line or \
             area: 1."
        );
        assert_eq!(layer.places().last(), Some(("Lease", Position::new(-27.0, 117.0))));
        assert_eq!(near_zone(layer.geojson().as_bytes()).unwrap().features, expected);
    }
}

#[test]
fn a_file_that_would_be_drawn_wrongly_or_is_too_large_is_refused_with_the_cause() {
    let shape =
        |kind: &str, coordinates: &str| format!(r#"{{"type": "{kind}", "coordinates": {coordinates}}}"#);
    let many = |count: usize| format!("[{}]", vec!["[117,-27]"; count].join(","));
    for (text, cause) in [
        (shape("Point", "[-27.3, 117.6]"), "not a longitude and then a latitude"),
        (shape("Point", "[561000, 6980000]"), "not a longitude and then a latitude"),
        (shape("Point", "[117.6, 27.3]"), "nothing in it is near the zone"),
        (shape("Point", "[117.6]"), "no latitude"),
        (shape("Point", r#"["117.6", "-27"]"#), "coordinates as numbers"),
        (shape("Polygon", "[[117, -27], [118, -27]]"), "wrong coordinates"),
        (shape("Topology", "[117, -27]"), "“Topology” is not a GeoJSON shape"),
        (shape("MultiPoint", &many(MOST_FEATURES + 1)), "over 20000 features"),
        (shape("LineString", &many(MOST_POINTS + 1)), "200000 points"),
        (format!("{{{}", "[".repeat(2_000_001)), "Clip it"),
        (GEOJSON.replace("7844", "4203"), "EPSG::4203"),
        (GEOJSON[..300].to_owned(), "not sound GeoJSON"),
        (KML.replace("117.1,-27", "117,1,-27,0"), "not a longitude and a latitude"),
        (KML.replace("117.1,-27", "NaN,-27"), "“Lease” is at NaN"),
        (KML.replace("</kml>", ""), "cut short"),
        ("<kml><GroundOverlay/></kml>".to_owned(), "no point, line or area"),
        ("name,latitude,longitude".to_owned(), "not GeoJSON, KML or KMZ"),
    ] {
        let fault = near_zone(text.as_bytes()).unwrap_err().to_string();
        assert!(fault.contains(cause), "{cause}: {fault}");
    }
}

#[test]
fn no_damage_to_a_layer_panics() {
    survives("layers", &[GEOJSON.into(), KML.into(), kmz()], 500, |bytes| {
        near_zone(bytes).is_ok_and(|layer| layer.places().count() <= layer.len())
    });
}

#[test]
fn a_tile_service_is_one_host_that_the_content_policy_can_name() {
    for address in ["https://tiles.example.org/{z}/{y}/{x}?key=a", "http://127.0.0.1:9/{z}/{x}/{-y}.png"] {
        assert_eq!(TileService::address(address).as_deref(), Ok(address));
    }
    for (address, cause) in [
        ("http://tiles.example.org/{z}/{x}/{y}", "https://"),
        ("tiles.example.org/{z}/{x}/{y}", "https://"),
        ("https://{s}.example.org/{z}/{x}/{y}", "one host"),
        ("https://*.example.org/{z}/{x}/{y}", "one host"),
        ("https://example.org;script-src/{z}/{x}/{y}", "one host"),
        ("https://me:secret@example.org/{z}/{x}/{y}", "password"),
        ("https://example.org/{z}/{x}", "must hold"),
        ("https://example.org/{z}/{x}/{y}{r}", "must hold"),
        ("https://example.org/{z}/{x}/{y}\nhttps://example.org", "one address"),
    ] {
        let fault = TileService::address(address).unwrap_err();
        assert!(fault.contains(cause), "{address}: {fault}");
    }
}

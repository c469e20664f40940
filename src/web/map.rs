//! The map of what is in the zone, and its exports.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::Value;

use super::register;
use super::reply::Reply;
use super::request::Request;
use super::spectrum::words;
use super::urls::url_of;
use super::view::{self, Link, Page};
use crate::app::casework::Extent;
use crate::app::casework::zone::{self, InZone, Source};
use crate::app::{self, AppResult, Failure};
use crate::engine::units::counted;
use crate::output::documents::geodata;
use crate::output::documents::results::Export;
use crate::output::figures::{Marker, zone_map_over};
use crate::output::text::{Block, REGISTER_CREDIT};

/// Of this site's records, and again of the register.
const MOST_MARKERS: usize = 3000;

fn wants_register(request: &Request) -> bool {
    request.query.get("register") == "yes"
}

/// Those in a licence or a case, and those that only the register has.
fn transmitters(request: &Request) -> AppResult<(Vec<InZone>, Vec<InZone>)> {
    let extent = Extent { with_register: wants_register(request), ..Extent::ALL };
    let all = zone::in_zone(request.app, request.person()?, extent)?;
    Ok(all.into_iter().partition(|own| own.first().source != Source::Register))
}

/// One for each record at each place, the busiest first.
fn markers(transmitters: &[InZone]) -> Vec<Marker> {
    let mut sites: BTreeMap<_, (Marker, usize)> = BTreeMap::new();
    for mention in transmitters.iter().map(InZone::first) {
        let Some(position) = mention.position() else { continue };
        let link = mention.subject.as_ref().map(url_of);
        let label = if link.is_some() { words::record(mention) } else { mention.name.clone() };
        let key = (label.clone(), position.latitude.to_bits(), position.longitude.to_bits());
        sites.entry(key).or_insert((Marker { position, label, link }, 0)).1 += 1;
    }
    let mut sites: Vec<(Marker, usize)> = sites.into_values().collect();
    sites.sort_by_key(|(_, count)| Reverse(*count));
    let markers = sites.into_iter().map(|(mut marker, count)| {
        if marker.link.is_none() {
            marker.label += &format!(": {}", counted(count, "licensed transmitter"));
        }
        marker
    });
    markers.collect()
}

pub fn map(request: &Request) -> AppResult<Reply> {
    let (recorded, registered) = transmitters(request)?;
    let (mut sites, mut licensed) = (markers(&recorded), markers(&registered));
    let mut notes = Vec::new();
    let import = app::register::last_import(request.app)?;
    if let Some(import) = import.as_ref().filter(|_| wants_register(request)) {
        let more = counted(registered.len(), "more transmitter");
        let at = counted(licensed.len(), "licensed site");
        notes.push(Block::paragraph(format!("ACMA's register has {more} at {at}, shown as squares.")));
        notes.push(register::credit(import));
    }
    if sites.len().max(licensed.len()) > MOST_MARKERS {
        let why = format!(
            "Only the busiest {MOST_MARKERS} sites of each kind are drawn. The exports have them all."
        );
        notes.insert(0, Block::paragraph(why));
    }
    sites.truncate(MOST_MARKERS);
    licensed.truncate(MOST_MARKERS);
    let map = zone_map_over(&licensed, request.app.edition(), request.app.relief().as_deref(), &sites, None);

    let query = |value: &str| request.query.query_with("register", value);
    let layers = [("Licences and cases only", ""), ("With ACMA's register", "yes")]
        .map(|(text, value)| Link::new(text, format!("/map{}", query(value))));
    let export = |text: &str, ending: &str| {
        Link::new(text, format!("/map.{ending}{}", request.query.query_with("", "")))
    };
    let page = Page::new("Map of the zone").lead(format!(
        "{}, from the licences and open cases that you can see. Each leads to its licence or case.",
        counted(recorded.len(), "transmitter")
    ));
    Ok(page
        .with(import.map(|_| view::switch("Layers", &layers, usize::from(wants_register(request)))))
        .with_blocks(&[Block::Figure(map)])
        .with([view::links(&[
            Link::new("The cases as a list", "/cases"),
            Link::new("The licences as a list", "/licences"),
            export("Export as KML", "kml"),
            export("Export as GeoJSON", "geojson"),
        ])])
        .with_blocks(&notes)
        .into())
}

pub fn export(request: &Request) -> AppResult<Reply> {
    let mut features = geodata::zones(request.app.edition());
    let (recorded, registered) = transmitters(request)?;
    for transmitter in recorded.iter().chain(&registered) {
        let mention = transmitter.first();
        let Some(position) = mention.position() else { continue };
        // An open case, before the one that granted its licence.
        let case = transmitter.mentions().iter().rev().find_map(|own| own.case.as_ref());
        let mut properties: Vec<(&str, Value)> = vec![
            ("case", case.map(|(reference, _)| reference.as_str()).into()),
            ("stage", case.map(|(_, stage)| <&str>::from(stage)).into()),
            ("frequency_mhz", mention.frequency().0.into()),
            ("source", <&str>::from(mention.source).into()),
            ("licence", mention.number.as_deref().into()),
        ];
        properties.extend((mention.source == Source::Register).then(|| ("credit", REGISTER_CREDIT.into())));
        features.push(geodata::Feature::point(mention.name.clone(), position, properties));
    }
    let format: Export = request.parameter("format")?;
    let content = format.of_features(&features)?.ok_or(Failure::NotFound)?;
    Ok(Reply::export("cases", format, content))
}

//! The map of what is in the zone, and its exports.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::Value;
use strum::IntoEnumIterator;

use super::Map;
use super::sites::{Item, Site, band_of};
use crate::app::casework::Extent;
use crate::app::casework::zone::{self, InZone, Mention, Source};
use crate::app::{self, AppResult, Failure};
use crate::engine::assessment::Channel;
use crate::engine::rules::{Edition, Row};
use crate::engine::units::{counted, plain};
use crate::output::documents::geodata;
use crate::output::documents::results::Export;
use crate::output::figures::{Mark, Marker};
use crate::output::text::{Block, REGISTER_CREDIT};
use crate::web::form::Form;
use crate::web::register;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::spectrum::words;
use crate::web::urls::url_of;
use crate::web::view::{self, Link, Page};
use crate::workflow::case::Stage;

/// Of this site's records, and again of the register.
const MOST_MARKERS: usize = 3000;

struct Filter<'a> {
    form: Form<'a>,
    channel: Channel,
    /// `Licensed` stands for every licence, whether or not a case here granted it.
    stage: Option<Stage>,
    with_register: bool,
}

impl<'a> Filter<'a> {
    fn new(request: &'a Request<'a>) -> Self {
        let mut form = Form::get(request, "Filter");
        form.class = "filters";
        let with_register = form.carry("register", "") == "yes";
        let band =
            |row: &Row| (format!("{}-{}", plain(row.lower.0), plain(row.upper.0)), row.to_string(), *row);
        let bands: Vec<(String, String, Row)> = request.app.edition().rows.iter().map(band).collect();
        let choices = bands.iter().map(|(value, label, _)| (value.as_str(), label.as_str()));
        let row = form.select("band", "Band", "Any", choices).read(|chosen| {
            let known = bands.iter().find(|(value, ..)| value == chosen);
            known.map(|(.., row)| *row).ok_or("Choose a band from the list.".to_owned())
        });
        let stages = Stage::iter().filter(|stage| stage.is_open() || *stage == Stage::Licensed);
        let stage = form
            .select("stage", "Stage", "Any", stages.map(|stage| (stage.into(), stage.label())))
            .read(|chosen| chosen.parse().map_err(|_| "Choose a stage from the list.".to_owned()));
        let channel = row.map_or(Channel::ALL, |row| Channel::between(row.lower, row.upper));
        Self { form, channel, stage, with_register }
    }

    /// The record that a transmitter is drawn as, unless it is left out.
    fn mention<'z>(&self, transmitter: &'z InZone) -> Option<&'z Mention> {
        transmitter.mentions().iter().find(|mention| match (self.stage, mention.source) {
            (None, _) => true,
            (Some(wanted), Source::Case) => mention.case.as_ref().is_some_and(|(_, stage)| *stage == wanted),
            (Some(wanted), Source::Licence | Source::Unconfirmed | Source::Register) => {
                wanted == Stage::Licensed
            }
        })
    }
}

/// Those in a licence or a case, and those that only the register has.
fn transmitters(request: &Request, filter: &Filter) -> AppResult<(Vec<InZone>, Vec<InZone>)> {
    let extent = Extent { with_register: filter.with_register, channel: filter.channel, ..Extent::ALL };
    let all = zone::in_zone(request.app, request.person()?, extent)?.into_iter();
    Ok(all
        .filter(|own| filter.mention(own).is_some())
        .partition(|own| own.first().source != Source::Register))
}

/// One for each record at each place, the busiest first, with what the record has there.
fn markers<'a>(transmitters: &'a [InZone], filter: &Filter) -> Vec<(Marker, Vec<&'a Mention>)> {
    let mut sites = BTreeMap::new();
    for mention in transmitters.iter().filter_map(|own| filter.mention(own)) {
        let Some(position) = mention.position() else { continue };
        let link = mention.subject.as_ref().map(url_of);
        let label = if link.is_some() { words::record(mention) } else { mention.name.clone() };
        let key = (label.clone(), position.latitude.to_bits(), position.longitude.to_bits());
        sites.entry(key).or_insert((Marker { position, label, link }, Vec::new())).1.push(mention);
    }
    let mut sites: Vec<(Marker, Vec<&Mention>)> = sites.into_values().collect();
    sites.sort_by_key(|(_, mentions)| Reverse(mentions.len()));
    sites
}

/// It has a line for each band and result, however many transmitters it has.
fn site(marker: Marker, mentions: &[&Mention], edition: &Edition) -> Site {
    let mut groups: BTreeMap<_, Vec<&Mention>> = BTreeMap::new();
    for mention in mentions {
        let result = mention.result.map(|result| (result.verdict, result.agreed_loss.is_some()));
        groups.entry((result, band_of(mention.frequency(), edition))).or_default().push(mention);
    }
    let items = groups.into_iter().rev().map(|((result, band), mentions)| {
        let what = match mentions.as_slice() {
            [one] => format!("{}, {}", one.name, one.frequency()),
            several => format!("{}, {band}", counted(several.len(), "transmitter")),
        };
        let mark = Mark::from(result.map(|(verdict, _)| verdict));
        let result = match result {
            None => String::new(),
            Some((verdict, false)) => format!(" {}.", verdict.label()),
            Some((verdict, true)) => format!(" {}, by the agreed method.", verdict.label()),
        };
        let words = format!("{what}. {}.{result}", words::standing(mentions[0]));
        Item { aim: None, words, mark, band, beam: None, to: None }
    });
    Site { at: marker.position, name: marker.label, href: marker.link, items: items.collect() }
}

pub fn show(request: &Request) -> AppResult<Reply> {
    let filter = Filter::new(request);
    let (recorded, registered) = transmitters(request, &filter)?;
    let (sites, licensed) = (markers(&recorded, &filter), markers(&registered, &filter));
    let mut notes = Vec::new();
    let import = app::register::last_import(request.app)?;
    if let Some(import) = import.as_ref().filter(|_| filter.with_register) {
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
    let mut map = Map::new(request).tall().on_channels([filter.channel].into_iter());
    for (marker, mentions) in sites.into_iter().take(MOST_MARKERS) {
        map.sites.push(site(marker, &mentions, request.app.edition()));
    }
    for (mut marker, mentions) in licensed.into_iter().take(MOST_MARKERS) {
        marker.label += &format!(": {}", counted(mentions.len(), "licensed transmitter"));
        map.registered.push(marker);
    }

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
        .with_form(&filter.form)
        .with(import.map(|_| view::switch("Layers", &layers, usize::from(filter.with_register))))
        .with([map.html()?])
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
    let (recorded, registered) = transmitters(request, &Filter::new(request))?;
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

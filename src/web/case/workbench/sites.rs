//! The working copy as a network: its sites, which can be moved and renamed, its links, and its shared channels.

use super::super::Viewed;
use super::edits::Edits;
use super::grid::Cell;
use crate::app::AppResult;
use crate::app::casework::{Tried, Workbench};
use crate::engine::assessment::{Entry, Field, Network, Place, Transmitter};
use crate::engine::geo::Position;
use crate::engine::units::counted;
use crate::intake::{self, network};
use crate::output::text::{self, Block};
use crate::web::form::Form;
use crate::web::map::Map;
use crate::web::urls::encode;
use crate::web::view::{Html, Link};
use crate::workflow::case::Draft;

const PARTS: [(&str, &str); 3] = [("name", "Name"), ("latitude", "Latitude"), ("longitude", "Longitude")];

pub(super) struct SiteRow {
    pub name: String,
    pub cells: Vec<Cell>,
    pub holds: String,
    /// Each filters the grid: to the site, to one of its sectors, or to a carrier that they share.
    pub views: Vec<Link>,
    pub additions: Vec<Link>,
}

pub(super) fn of(draft: &Draft) -> Vec<Place> {
    network::sites(draft.entries().iter().map(|(_, entry)| entry), draft.spare_sites())
}

fn stem(site: &Place, part: &str) -> String {
    let (south, east) = site.position.spot();
    format!("site_{part}-{}x{east}", south.abs())
}

/// Those that are complete, as the network knows them.
fn complete(tried: &[Tried]) -> (Vec<&Tried>, Vec<Transmitter>) {
    tried.iter().filter_map(|own| Some((own, own.read.clone().ok()?))).unzip()
}

/// Moves and renames the sites whose cells were typed over.
pub(super) fn change(form: &mut Form, bench: &Workbench, edits: &mut Edits) {
    let mut changes: Vec<(Position, Place)> = Vec::new();
    for site in of(&edits.draft) {
        let [name, latitude, longitude] = PARTS.map(|(part, _)| edits.typed(&stem(&site, part)));
        let was = site.position.rounded();
        let pair: Entry = [(Field::Latitude, latitude.unwrap_or_default())].into_iter().collect();
        let position = intake::pasted_pair(&pair).map(Ok).unwrap_or_else(|| {
            let latitude = latitude.map_or(Ok(was.latitude), intake::latitude)?;
            Ok::<_, String>(Position::new(latitude, longitude.map_or(Ok(was.longitude), intake::longitude)?))
        });
        match position {
            Err(cause) => form.fault("", format!("Site {}: {cause}", site.name)),
            Ok(position) if name.is_some() || !position.is_at(site.position) => {
                let name = name.map_or(site.name, |typed| {
                    intake::one_line(&typed.chars().take(200).collect::<String>())
                });
                changes.push((site.position, Place { name, position }));
            }
            Ok(_) => {}
        }
    }
    let moving = changes.iter().filter(|(from, to)| !from.is_at(to.position)).map(|(from, _)| *from);
    let (entries, spare) = edits.draft.network_mut();
    network::tie_links(entries, &moving.collect::<Vec<_>>(), |(key, entry)| {
        bench.parser.parse(*key, entry).ok()
    });
    network::change_sites(entries, spare, &changes);
}

/// For each transmitter, its site's name and its part in the network.
pub(super) fn places(saved: &[Tried], draft: &Draft) -> Vec<(String, String)> {
    let sites = of(draft);
    let (known, transmitters) = complete(saved);
    let links = Network::of(&transmitters);
    let name = |at: Position| sites.iter().find(|site| site.position.is_at(at)).map(|site| site.name.clone());
    let place = |tried: &Tried| {
        let far = known.iter().position(|own| own.key == tried.key).and_then(|index| links.far_site(index));
        let part = far.map(|far| format!("link to {}", name(far.position).unwrap_or(far.name)));
        (network::position(&tried.entry).and_then(name).unwrap_or_default(), part.unwrap_or_default())
    };
    saved.iter().map(place).collect()
}

pub(super) fn rows(viewed: &Viewed, saved: &[Tried], edits: &Edits) -> Vec<SiteRow> {
    let (known, transmitters) = complete(saved);
    let whole = Network::of(&transmitters);
    let row = |site: Place| {
        let at = site.position.rounded();
        let holding = [site.name.clone(), at.latitude.to_string(), at.longitude.to_string()];
        let cells = PARTS
            .iter()
            .zip(&holding)
            .map(|((part, title), text)| Cell::new(stem(&site, part), title, text, edits));
        let count = saved.iter().filter(|own| network::is_at(&own.entry, site.position)).count();
        let view = |text: String, words: String| {
            viewed.link(text, &format!("/transmitters?site={}&q={}", encode(&site.name), encode(&words)))
        };
        let adding = format!(
            "/transmitters/new?site={}&latitude={}&longitude={}",
            encode(&site.name),
            holding[1],
            holding[2]
        );
        let mut row = SiteRow {
            name: site.name.clone(),
            cells: cells.collect(),
            holds: counted(count, "transmitter"),
            views: Vec::new(),
            additions: vec![viewed.link("Add a transmitter here", &adding)],
        };
        let sectors =
            whole.site_at(site.position).map(|own| whole.sectors(own, &transmitters)).unwrap_or_default();
        if sectors.len() > 1 {
            let mut carriers: Vec<_> =
                sectors.iter().flat_map(|(_, on)| on).map(|own| transmitters[*own].frequency).collect();
            carriers.sort_by(|a, b| a.0.total_cmp(&b.0));
            carriers.dedup();
            row.holds += &format!(
                ", with {} on {}",
                counted(carriers.len(), "carrier"),
                counted(sectors.len(), "sector")
            );
            row.views
                .extend(sectors.iter().map(|(azimuth, _)| view(azimuth.to_string(), azimuth.to_string())));
            row.views.extend(carriers.iter().map(|carrier| view(carrier.to_string(), carrier.0.to_string())));
            let azimuths: Vec<String> = sectors.iter().map(|(azimuth, _)| azimuth.0.to_string()).collect();
            let like = known[sectors[0].1[0]].key;
            let adding = format!("/transmitters/new?copy={like}&azimuth_deg={}", encode(&azimuths.join("/")));
            row.additions.push(viewed.link("Add a carrier to every sector", &adding));
        }
        row
    };
    of(&viewed.case.draft).into_iter().map(row).collect()
}

/// The links and the shared channels.
pub(super) fn network(shown: &[Tried]) -> Vec<Block> {
    let (known, transmitters) = complete(shown);
    let findings: Vec<_> = known.iter().map(|own| own.finding.as_ref()).collect();
    text::network::tables(&transmitters, &findings)
}

/// Sites are marked by their results only where those are all in, and are the ones that count.
pub(super) fn map(viewed: &Viewed, bench: &Workbench, shown: &[Tried]) -> AppResult<Option<Html>> {
    let (known, transmitters) = complete(shown);
    let is_by_the_annex = viewed.case.current().is_none_or(|revision| revision.governing_method().is_none());
    let finding =
        |own: &&Tried| own.finding.clone().filter(|_| is_by_the_annex && own.entry.assumed().is_empty());
    let findings: Vec<_> = known.iter().map(finding).collect::<Option<_>>().unwrap_or_default();
    let map = || Map::of_network(viewed.request, bench.parser.edition, &transmitters, &findings).html();
    (!transmitters.is_empty()).then(map).transpose()
}

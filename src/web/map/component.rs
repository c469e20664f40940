//! The map on a page: a picture, and for the script, all that it needs to put a moving map in its place.

use std::collections::BTreeMap;

use askama::Template;
use serde_json::{Value, json};

use super::sites::{self, Site};
use crate::app::{self, AppResult};
use crate::engine::assessment::{Channel, Finding, Plots, Transmitter};
use crate::engine::geo::Position;
use crate::engine::rules::{Edition, Row};
use crate::engine::terrain::Terrain;
use crate::engine::units::Kilometres;
use crate::output::figures::{Mark, Marker, RELIEF_NOTE, Shading, TOWNS, Tile, ZoneMap};
use crate::output::text::Block;
use crate::web::request::Request;
use crate::web::view::{self, Html};
use crate::workflow::Role;
use crate::workflow::case::Revision;

#[derive(Template)]
#[template(path = "parts/map.html")]
struct Drawn {
    /// `MapData`, in `static/map/scene.js`.
    data: Value,
    picture: Html,
    is_tall: bool,
}

pub struct Map<'a> {
    request: &'a Request<'a>,
    edition: &'a Edition,
    pub(super) sites: Vec<Site>,
    pub(super) registered: Vec<Marker>,
    /// Those of Table 1 whose radii are drawn.
    rows: Vec<Row>,
    area: Option<Value>,
    /// With the query of its tiles.
    siting: Option<(Shading<'a>, String)>,
    is_network: bool,
    picks: bool,
    is_tall: bool,
    has_picture: bool,
}

impl<'a> Map<'a> {
    /// The zone, with every radius and no site.
    pub fn new(request: &'a Request<'a>) -> Self {
        let edition = request.app.edition();
        Self {
            request,
            edition,
            sites: Vec::new(),
            registered: Vec::new(),
            rows: edition.rows.clone(),
            area: None,
            siting: None,
            is_network: false,
            picks: false,
            is_tall: false,
            has_picture: true,
        }
    }

    /// The sites, links and beams of these transmitters, with the radii that apply to them. `findings` are in the same
    /// order, or empty if there is no result to mark them by.
    pub fn of_network(
        request: &'a Request<'a>,
        edition: &'a Edition,
        transmitters: &[Transmitter],
        findings: &[Finding],
    ) -> Self {
        let sites = sites::of_network(transmitters, findings, edition);
        let map = Self { edition, sites, is_network: true, rows: edition.rows.clone(), ..Self::new(request) };
        if transmitters.is_empty() { map } else { map.on_channels(transmitters.iter().map(Channel::of)) }
    }

    /// The findings are the Annex's, so nothing is marked by them where another method governs.
    pub fn of_revision(request: &'a Request<'a>, revision: &'a Revision) -> Self {
        let assessed = revision.assessed().filter(|_| revision.governing_method().is_none());
        let findings = assessed.map_or(&[][..], |assessed| &assessed.results.findings);
        Self::of_network(request, &revision.frozen.what.edition, &revision.transmitters(), findings)
    }

    /// One transmitter, with its area test.
    pub fn of_one(
        request: &'a Request<'a>,
        edition: &'a Edition,
        transmitter: &Transmitter,
        finding: &Finding,
        plots: &Plots,
    ) -> Self {
        Self::of_network(request, edition, std::slice::from_ref(transmitter), std::slice::from_ref(finding))
            .with_area(finding, plots)
    }

    /// For a form that asks for a site. Without the script it shows nothing.
    pub fn picker(request: &'a Request<'a>) -> AppResult<Html> {
        Self { has_picture: false, ..Self::new(request) }.picking().html()
    }

    /// A click, or a drag of the pin, fills in the latitude and longitude of the page's form.
    pub fn picking(self) -> Self {
        Self { picks: true, ..self }
    }

    /// For a page that is there for its map.
    pub fn tall(self) -> Self {
        Self { is_tall: true, ..self }
    }

    /// Draws only the radii of the rows that these lie in.
    pub fn on_channels(mut self, channels: impl Iterator<Item = Channel> + Clone) -> Self {
        self.rows
            .retain(|row| channels.clone().any(|own| own.overlaps(Channel::between(row.lower, row.upper))));
        self
    }

    /// Adds one transmitter's area test as a layer.
    pub fn with_area(self, finding: &Finding, plots: &Plots) -> Self {
        let area = plots.area.as_ref().zip(finding.area()).map(|(plot, worst)| {
            json!({ "plot": plot, "worst": place(worst.position, &format!("Worst cell, {}", worst.margin)) })
        });
        Self { area, ..self }
    }

    /// `query` asks for the same shading as tiles.
    pub fn with_siting(self, shading: Shading<'a>, query: String) -> Self {
        Self { siting: Some((shading, query)), ..self }
    }

    pub fn html(self) -> AppResult<Html> {
        let terrain = self.request.app.relief();
        let radii = self.radii();
        let picture = ZoneMap {
            edition: self.edition,
            terrain: terrain.as_deref(),
            sites: self.sites.iter().map(|site| (site.marker(), site.mark())).collect(),
            links: self.sites.iter().flat_map(Site::links).collect(),
            registered: &self.registered,
            radii: radii.iter().map(|(radius, _)| *radius).collect(),
            shading: self.siting.as_ref().map(|(shading, _)| *shading),
        };
        let data = self.data(picture.description(), terrain.as_deref())?;
        let mut blocks = Vec::new();
        if self.has_picture {
            let mut figure = picture.for_screen();
            if radii.len() > 1 {
                let each: Vec<String> =
                    radii.iter().map(|(radius, rows)| format!("{radius} for {}", bands(rows))).collect();
                figure.caption += &format!(" Table 1's radii are {}.", each.join("; "));
            }
            blocks.push(Block::Figure(figure));
        }
        Ok(Html::of(&Drawn { data, picture: view::blocks(&blocks), is_tall: self.is_tall }))
    }

    /// Smallest first, each with its rows.
    fn radii(&self) -> Vec<(Kilometres, Vec<Row>)> {
        let mut rows = self.rows.clone();
        rows.sort_by(|a, b| a.radius.0.total_cmp(&b.radius.0));
        rows.chunk_by(|a, b| a.radius == b.radius).map(|rows| (rows[0].radius, rows.to_vec())).collect()
    }

    fn rings(&self) -> Vec<Value> {
        let zones = [
            ("area", "Protected area", self.edition.area_radius),
            ("inner", "Inner zone", self.edition.inner_radius),
            ("outer", "Outer zone", self.edition.outer_radius),
        ];
        let zones =
            zones.map(|(kind, name, km)| json!({ "km": km, "kind": kind, "name": name, "bands": [] }));
        let table = self.radii().into_iter().map(|(km, rows)| {
            let each: Vec<String> = rows.iter().map(Row::to_string).collect();
            json!({ "km": km, "kind": "table", "name": bands(&rows), "bands": each })
        });
        zones.into_iter().chain(table).collect()
    }

    fn data(&self, description: String, terrain: Option<&Terrain>) -> AppResult<Value> {
        let app = self.request.app;
        let role = self.request.signed_in().map(|account| account.person.role);
        let relief = terrain.map(|terrain| {
            json!({
                "url": format!("/map/relief/{{z}}/{{x}}/{{y}}.png?v={}", super::parts::version(app, terrain)),
                "deepest": Tile::DEEPEST,
                "bounds": terrain.lattice().bounds(),
                "credit": terrain.description().credit,
                "note": RELIEF_NOTE,
            })
        });
        let siting = self.siting.as_ref().map(|(shading, query)| {
            json!({
                "url": format!("/siting/{{z}}/{{x}}/{{y}}.png{query}"),
                "deepest": Tile::DEEPEST,
                "bounds": shading.map.lattice.bounds(),
                "shades": shading.key(),
            })
        });
        let layers = app::map::layers(app)?.into_iter().map(|layer| {
            let url = format!("/map/layers/{}?v={}", layer.id, layer.checksum);
            json!({ "name": layer.name, "credit": layer.credit, "url": url })
        });
        let marks =
            self.sites.iter().flat_map(|site| site.items.iter().map(|item| item.mark).chain([site.mark()]));
        let mut offers = vec![json!({ "words": "Screen this site", "href": "/screen" })];
        if role == Some(Role::Applicant) {
            offers.push(json!({ "words": "Start a case here", "href": "/cases/new" }));
        }
        Ok(json!({
            "description": description,
            "centre": self.edition.centre,
            "rings": self.rings(),
            "towns": TOWNS.iter().map(|town| place(town.position, &town.name)).collect::<Value>(),
            "sites": self.sites,
            "marks": marks.map(|mark| (mark, mark.meaning())).collect::<BTreeMap<Mark, &str>>(),
            "registered": self.registered.iter().map(|site| place(site.position, &site.label)).collect::<Value>(),
            "relief": relief,
            "service": app::map::tile_service(app)?,
            "siting": siting,
            "area": self.area,
            "layers": layers.collect::<Value>(),
            "stations": (role == Some(Role::Mro)).then_some("/map/stations"),
            "picks": self.picks,
            "isNetwork": self.is_network,
            "offers": offers,
        }))
    }
}

pub(super) fn place(at: Position, name: &str) -> Value {
    json!({ "at": at, "name": name })
}

/// "70–230 MHz", with rows that adjoin as one.
fn bands(rows: &[Row]) -> String {
    let runs = rows.chunk_by(|a, b| a.upper == b.lower);
    let runs: Vec<String> =
        runs.map(|run| Row { upper: run[run.len() - 1].upper, ..run[0] }.to_string()).collect();
    runs.join(" and ")
}

//! The zone's circles, its towns and any transmitter sites.

use std::sync::LazyLock;

use serde::Deserialize;

use super::Figure;
use super::labels::Labels;
use super::legend::Legend;
use super::marks::Mark;
use super::projection::{Projection, enlarged};
use super::relief::relief;
use super::scene::{Paint, Rect, Scene, WASH, WIDTH};
use super::siting::Shading;
use super::zone_drawing::Map;
use crate::engine::geo::Position;
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::{Kilometres, counted};

const ON_PAPER: Rect = Rect::new(1.0, 1.0, WIDTH - 2.0, 520.0);
/// About the width of a phone, so that its labels can be read on one.
const ON_SCREEN: Rect = Rect::new(1.0, 1.0, 358.0, 358.0);
/// The map widens for a site up to this many times the largest radius away.
const FURTHEST_SITE: f64 = 1.25;

#[derive(Clone, Debug)]
pub struct Marker {
    pub position: Position,
    pub label: String,
    pub link: Option<String>,
}

#[derive(Default, Deserialize)]
struct Towns {
    towns: Vec<Town>,
}

#[derive(Deserialize)]
pub struct Town {
    pub name: String,
    #[serde(flatten)]
    pub position: Position,
}

pub static TOWNS: LazyLock<Vec<Town>> = LazyLock::new(|| {
    toml::from_str::<Towns>(include_str!("../../../config/towns.toml")).unwrap_or_default().towns
});

/// For a document. `radius` is the coordination radius of Table 1, where there is just one to show.
pub fn zone_map(
    edition: &Edition,
    terrain: Option<&Terrain>,
    sites: &[Marker],
    radius: Option<Kilometres>,
) -> Figure {
    let sites = sites.iter().map(|site| (site.clone(), Mark::Unassessed)).collect();
    let radii = radius.into_iter().collect();
    ZoneMap { edition, terrain, sites, links: Vec::new(), registered: &[], radii, shading: None }
        .draw(ON_PAPER, 3)
}

pub struct ZoneMap<'a> {
    pub edition: &'a Edition,
    pub terrain: Option<&'a Terrain>,
    pub sites: Vec<(Marker, Mark)>,
    pub links: Vec<[Position; 2]>,
    /// A quieter layer, under the others.
    pub registered: &'a [Marker],
    /// Of Table 1, smallest first.
    pub radii: Vec<Kilometres>,
    pub shading: Option<Shading<'a>>,
}

impl ZoneMap<'_> {
    pub fn for_screen(&self) -> Figure {
        self.draw(ON_SCREEN, if self.shading.is_some_and(|own| own.eirp.is_some()) { 1 } else { 2 })
    }

    fn draw(&self, frame: Rect, key_columns: usize) -> Figure {
        let Self { edition, terrain, sites, .. } = self;
        let projection = Projection::new(edition.centre, frame, self.reach());
        let ground = terrain.map(|terrain| relief(&projection, terrain, self.shading));
        let mut map = Map {
            frame,
            shapes: vec![ground.unwrap_or(frame.painted(Paint::fill(WASH)))],
            labels: Labels::within(frame),
            legend: Legend::new(
                (frame.x, frame.bottom() + 8.0),
                key_columns,
                frame.width / key_columns as f64,
            ),
            projection,
        };
        if let Some(shading) = self.shading {
            shading.explain(&mut map.legend);
        }
        let circles = map.circles(edition, &self.radii);
        map.furniture();
        map.registered(self.registered);
        map.links(&self.links);
        let towns = map.towns();
        let (markers, off_map) = map.sites(sites);
        map.label_circles(&circles);
        for town in towns {
            map.labels.beside(town, 6.0);
        }

        let Map { shapes, labels, legend, .. } = map;
        let factor = WIDTH / (frame.width + 2.0);
        let height = (legend.bottom() + 2.0) * factor;
        let shapes = shapes.into_iter().chain(labels.shapes).chain(markers).chain(legend.shapes);
        let beyond = match (off_map, sites.as_slice()) {
            (0, _) => String::new(),
            (_, [(site, _)]) => {
                format!(" The site is off the map, {:.0} away.", edition.centre.path_to(site.position).length)
            }
            (1, _) => " One site is off the map.".to_owned(),
            (count, _) => format!(" {count} sites are off the map."),
        };
        let credit = terrain.and_then(|terrain| terrain.description().credit.as_ref());
        let credit = credit.map(|credit| format!(" Relief: {credit}")).unwrap_or_default();
        Figure {
            caption: format!(
                "The radio quiet zone. Distances and bearings from the centre are true.{beyond}{credit}"
            ),
            description: self.description() + &beyond,
            scene: Scene { height, shapes: shapes.map(|shape| enlarged(shape, factor)).collect() },
        }
    }

    fn reach(&self) -> Kilometres {
        let edition = self.edition;
        let sites = self.sites.iter().map(|(site, _)| site).chain(self.registered);
        let distances = sites.map(|site| edition.centre.path_to(site.position).length.0);
        let near = distances.filter(|distance| *distance <= FURTHEST_SITE * edition.largest_radius().0);
        // The least reach takes in the nearest towns, which tell a reader where they are.
        let least = 1.2 * edition.outer_radius.0;
        Kilometres(1.07 * near.chain(self.radii.iter().map(|radius| radius.0)).fold(least, f64::max))
    }

    pub fn description(&self) -> String {
        let edition = self.edition;
        let radii = match self.radii.as_slice() {
            [] => String::new(),
            [radius] => format!(" and the coordination radius at {radius}"),
            [least, .., most] => format!(" and coordination radii from {least} to {most}"),
        };
        let circles = format!(
            "Map of the radio quiet zone, with circles at {}, {} and {} from its centre{radii}.",
            edition.area_radius, edition.inner_radius, edition.outer_radius,
        );
        match self.sites.as_slice() {
            [] => circles,
            [(site, _)] => {
                let path = edition.centre.path_to(site.position);
                let label = &site.label;
                let distance = path.length;
                let bearing = path.azimuth;
                format!("{circles} {label} is {distance:.1} from the centre, on a bearing of {bearing:.0}.")
            }
            sites => format!("{circles} There are {}.", counted(sites.len(), "site")),
        }
    }
}

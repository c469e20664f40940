//! The zone's circles, its towns and any transmitter sites.

use std::sync::LazyLock;

use serde::Deserialize;

use super::Figure;
use super::labels::{Labels, shortened};
use super::legend::Legend;
use super::projection::{Projection, arrowhead, cross, north_arrow};
use super::relief::relief;
use super::scene::{
    Anchor, INK, MUTED, NAVY, Paint, Pen, Point, RULE, RUST, Rect, Scene, Shape, Text, WASH, WHITE, WIDTH,
    towards,
};
use crate::engine::geo::Position;
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::{Kilometres, counted};

const FRAME: Rect = Rect::new(1.0, 1.0, WIDTH - 2.0, 520.0);
/// The map widens for a site up to this many times the largest radius away.
const FURTHEST_SITE: f64 = 1.25;
const MOST_LABELLED: usize = 12;
const LONGEST_LABEL: usize = 28;
const SITE: Paint = Paint::both(RUST, Pen::solid(WHITE, 1.0));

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
struct Town {
    name: String,
    #[serde(flatten)]
    position: Position,
}

static TOWNS: LazyLock<Towns> =
    LazyLock::new(|| toml::from_str(include_str!("../../../config/towns.toml")).unwrap_or_default());

/// `radius` is the coordination radius of Table 1, where there is just one to show.
pub fn zone_map(
    edition: &Edition,
    terrain: Option<&Terrain>,
    sites: &[Marker],
    radius: Option<Kilometres>,
) -> Figure {
    zone_map_over(&[], edition, terrain, sites, radius)
}

/// The same, with `licensed` sites as a quieter layer under the others.
pub fn zone_map_over(
    licensed: &[Marker],
    edition: &Edition,
    terrain: Option<&Terrain>,
    sites: &[Marker],
    radius: Option<Kilometres>,
) -> Figure {
    let reach = reach(edition, sites.iter().chain(licensed), radius);
    let projection = Projection::new(edition.centre, FRAME, reach);
    let mut map = Map {
        shapes: vec![
            terrain.map_or(FRAME.painted(Paint::fill(WASH)), |terrain| relief(&projection, terrain)),
        ],
        labels: Labels::within(FRAME),
        legend: Legend::new((FRAME.x, FRAME.bottom() + 8.0), 3, FRAME.width / 3.0),
        projection,
    };
    let circles = map.circles(edition, radius);
    map.furniture();
    map.licensed(licensed);
    let towns = map.towns();
    let (markers, off_map) = map.sites(sites);
    map.label_circles(&circles);
    for town in towns {
        map.labels.beside(town, 6.0);
    }

    let Map { mut shapes, labels, legend, .. } = map;
    let height = legend.bottom() + 2.0;
    shapes.extend(labels.shapes.into_iter().chain(markers).chain(legend.shapes));
    let beyond = match (off_map, sites) {
        (0, _) => String::new(),
        (_, [site]) => {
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
        description: description(edition, sites, radius) + &beyond,
        scene: Scene { height, shapes },
    }
}

/// Where the centre is on that map, and how many of its units make a kilometre.
pub fn zone_scale(edition: &Edition, sites: &[Marker], radius: Option<Kilometres>) -> (Point, f64) {
    (
        FRAME.middle(),
        Projection::new(edition.centre, FRAME, reach(edition, sites.iter(), radius)).length(Kilometres(1.0)),
    )
}

fn reach<'a>(
    edition: &Edition,
    sites: impl Iterator<Item = &'a Marker>,
    radius: Option<Kilometres>,
) -> Kilometres {
    let distances = sites.map(|site| edition.centre.path_to(site.position).length.0);
    let near = distances.filter(|distance| *distance <= FURTHEST_SITE * edition.largest_radius().0);
    // The least reach takes in the nearest towns, which tell a reader where they are.
    let least = 1.2 * edition.outer_radius.0;
    Kilometres(1.07 * near.chain(radius.map(|radius| radius.0)).fold(least, f64::max))
}

fn description(edition: &Edition, sites: &[Marker], radius: Option<Kilometres>) -> String {
    let circles = format!(
        "Map of the radio quiet zone, with circles at {}, {} and {} from its centre{}.",
        edition.area_radius,
        edition.inner_radius,
        edition.outer_radius,
        radius.map(|radius| format!(" and the coordination radius at {radius}")).unwrap_or_default()
    );
    match sites {
        [] => circles,
        [site] => {
            let path = edition.centre.path_to(site.position);
            let label = &site.label;
            let distance = path.length;
            let bearing = path.azimuth;
            format!("{circles} {label} is {distance:.1} from the centre, on a bearing of {bearing:.0}.")
        }
        _ => format!("{circles} There are {}.", counted(sites.len(), "site")),
    }
}

struct Map {
    projection: Projection,
    shapes: Vec<Shape>,
    labels: Labels,
    legend: Legend,
}

impl Map {
    fn circles(&mut self, edition: &Edition, radius: Option<Kilometres>) -> Vec<(Kilometres, Pen)> {
        let zones = [
            ("Protected area", edition.area_radius, Pen::dashed(NAVY, 1.4, &[1.5, 2.5])),
            ("Inner zone", edition.inner_radius, Pen::solid(NAVY, 2.2)),
            ("Outer zone", edition.outer_radius, Pen::solid(NAVY, 1.1)),
        ];
        let coordination =
            radius.map(|radius| ("Table 1 radius", radius, Pen::dashed(RUST, 1.8, &[8.0, 4.0])));
        let draw = |(name, radius, pen): (&str, Kilometres, Pen)| {
            self.shapes.push(Shape::Circle(
                FRAME.middle(),
                self.projection.length(radius),
                Paint::outline(pen),
            ));
            self.legend.line(format!("{name}, {radius}"), pen);
            (radius, pen)
        };
        zones.into_iter().chain(coordination).map(draw).collect()
    }

    fn label_circles(&mut self, circles: &[(Kilometres, Pen)]) {
        for (radius, pen) in circles {
            let reach = self.projection.length(*radius);
            self.labels.on_line([0.0, 180.0, 25.0, 335.0, 155.0, 205.0].map(|bearing| {
                let (x, y) = towards(FRAME.middle(), bearing, reach);
                Text::new((x, y + 4.0), radius.to_string())
                    .anchored(Anchor::Middle)
                    .coloured(pen.colour)
                    .bold()
            }));
        }
    }

    fn furniture(&mut self) {
        let north = (FRAME.right() - 24.0, FRAME.y + 42.0);
        self.shapes.extend([FRAME.painted(Paint::outline(Pen::solid(RULE, 1.0))), cross(FRAME.middle())]);
        self.shapes.extend(north_arrow(north));
        self.shapes.extend(self.projection.scale_bar((FRAME.x + 18.0, FRAME.bottom() - 18.0)));
        self.labels.keep_clear(Rect::around(FRAME.middle(), 7.0));
        self.labels.keep_clear(Rect::around(north, 28.0));
        self.labels.keep_clear(Rect::new(FRAME.x, FRAME.bottom() - 36.0, 170.0, 36.0));
        self.legend.add("Centre of the zone", |at| [cross(at)]);
    }

    fn licensed(&mut self, sites: &[Marker]) {
        let square = |at: Point| Rect::around(at, 2.4).painted(Paint::both(NAVY, Pen::solid(WHITE, 0.6)));
        for site in sites {
            let at = self.projection.point(site.position);
            if FRAME.holds(Rect::around(at, 3.0)) {
                let (name, link) = (site.label.clone(), site.link.clone());
                self.shapes.push(Shape::Named { name, link, shape: Box::new(square(at)) });
            }
        }
        if !sites.is_empty() {
            self.legend.add("Site in ACMA's register", |at| [square(at)]);
        }
    }

    /// Marks the towns, and returns their labels to be placed after those that matter more.
    fn towns(&mut self) -> Vec<Text> {
        let dot = |at: Point| Shape::Circle(at, 2.6, Paint::both(WHITE, Pen::solid(INK, 1.2)));
        let mut names = Vec::new();
        for town in &TOWNS.towns {
            let at = self.projection.point(town.position);
            if FRAME.holds(Rect::around(at, 6.0)) {
                self.shapes.push(dot(at));
                self.labels.keep_clear(Rect::around(at, 3.0));
                names.push(Text { size: 11.0, ..Text::new(at, &town.name).coloured(MUTED) });
            }
        }
        self.legend.add("Town", |at| [dot(at)]);
        names
    }

    /// Returns their markers, to go over everything else, and how many are only an arrow at the map's edge.
    fn sites(&mut self, sites: &[Marker]) -> (Vec<Shape>, usize) {
        let few = sites.len() <= MOST_LABELLED;
        let size = match sites.len() {
            _ if few => 7.5,
            ..=300 => 5.5,
            _ => 3.5,
        };
        let mut markers = Vec::new();
        let mut off_map = 0;
        let mut names: Vec<Text> = Vec::new();
        for site in sites {
            let true_point = self.projection.point(site.position);
            let (at, shape) = match at_edge(true_point) {
                None => (true_point, triangle(true_point, size)),
                Some((at, bearing)) => {
                    off_map += 1;
                    (at, off_map_arrow(at, bearing))
                }
            };
            let (name, link) = (site.label.clone(), site.link.clone());
            markers.push(Shape::Named { name, link, shape: Box::new(shape) });
            if few {
                let note = if at == true_point { "" } else { " (off the map)" };
                self.labels.keep_clear(Rect::around(at, size - 1.0));
                names.push(Text::new(at, shortened(&site.label, LONGEST_LABEL) + note).bold());
            }
        }
        for name in names {
            self.labels.beside(name, size + 3.0);
        }
        if off_map < sites.len() {
            self.legend.add("Transmitter site", |at| [triangle(at, 6.5)]);
        }
        if off_map > 0 {
            self.legend
                .add(format!("{} off the map", counted(off_map, "site")), |at| [off_map_arrow(at, 90.0)]);
        }
        (markers, off_map)
    }
}

fn triangle(at: Point, size: f64) -> Shape {
    Shape::Polygon([0.0, 120.0, 240.0].map(|bearing| towards(at, bearing, size)).into(), SITE)
}

fn off_map_arrow(at: Point, bearing: f64) -> Shape {
    arrowhead(at, bearing, 8.0, Paint::both(WHITE, Pen::solid(RUST, 1.6)))
}

/// For a point outside the frame: where the line to it leaves, and its bearing.
fn at_edge((x, y): Point) -> Option<(Point, f64)> {
    let middle = FRAME.middle();
    let inset = 10.0;
    let (east, south) = (x - middle.0, y - middle.1);
    let over = (east.abs() / (FRAME.width / 2.0 - inset)).max(south.abs() / (FRAME.height / 2.0 - inset));
    (over > 1.0).then(|| ((middle.0 + east / over, middle.1 + south / over), east.atan2(-south).to_degrees()))
}

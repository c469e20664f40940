//! A case's sites at their own scale, each marked by its worst result, with their links and beams.

use std::collections::BTreeSet;

use super::Figure;
use super::labels::{Labels, shortened};
use super::legend::Legend;
use super::projection::{Projection, arrowhead, cross, north_arrow};
use super::relief::relief;
use super::scene::{
    Anchor, INK, NAVY, PALE_BLUE, Paint, Pen, Point, RULE, RUST, Rect, Scene, Shape, Text, WASH, WHITE,
    WIDTH, towards,
};
use crate::engine::assessment::{Finding, Need, Network, Results, Site, Transmitter, Verdict};
use crate::engine::geo::Position;
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::{Degrees, Kilometres, counted};

const FRAME: Rect = Rect::new(1.0, 1.0, WIDTH - 2.0, 330.0);
const LEAST_REACH_KM: f64 = 2.0;
const LONGEST_LABEL: usize = 24;
/// With more sites, they are drawn small and without their beams.
const MOST_IN_DETAIL: usize = 40;
const MOST_DESCRIBED: usize = 12;
const BEAM_LENGTH: f64 = 26.0;
const BEAM: Paint = Paint::both(PALE_BLUE, Pen::solid(NAVY, 0.7));
const LINK: Pen = Pen::solid(NAVY, 1.5);
const ZONE: Pen = Pen::dashed(INK, 1.0, &[6.0, 4.0]);

/// From best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    NotAssessed,
    Complies,
    InDoubt,
    Exceeds,
}

impl Mark {
    fn of(finding: &Finding) -> Self {
        let is_cautioned = finding.screening.cautions.iter().any(|caution| caution.must_consult);
        match finding.verdict() {
            Some(Verdict::Exceeds) => Self::Exceeds,
            Some(Verdict::Complies) if !is_cautioned => Self::Complies,
            None if finding.need() == Need::Nothing && finding.screening.cautions.is_empty() => {
                Self::NotAssessed
            }
            _ => Self::InDoubt,
        }
    }

    fn label(self) -> &'static str {
        match self {
            Self::NotAssessed => "Needs no assessment",
            Self::Complies => "Complies",
            Self::InDoubt => "Indicative, or has a caution",
            Self::Exceeds => "Exceeds a threshold",
        }
    }

    /// Each has its own shape, for grey printing.
    fn shape(self, at: Point, size: f64) -> Shape {
        let polygon = |corners: u32, reach: f64, paint| {
            let corner = |index: u32| towards(at, f64::from(360 * index / corners), reach * size);
            Shape::Polygon((0..corners).map(corner).collect(), paint)
        };
        let edge = Pen::solid(WHITE, 1.0);
        match self {
            Self::NotAssessed => Shape::Circle(at, 0.7 * size, Paint::both(WHITE, Pen::solid(NAVY, 1.6))),
            Self::Complies => Shape::Circle(at, 0.9 * size, Paint::both(NAVY, edge)),
            Self::InDoubt => polygon(4, 1.0, Paint::both(WHITE, Pen::solid(RUST, 2.0))),
            Self::Exceeds => polygon(3, 1.35, Paint::both(RUST, edge)),
        }
    }
}

struct Place {
    name: String,
    position: Position,
    mark: Mark,
}

pub fn network_map(
    transmitters: &[Transmitter],
    network: &Network,
    results: &Results,
    terrain: Option<&Terrain>,
) -> Figure {
    let edition = &results.edition;
    let place = |site: &Site| Place {
        name: site.name.clone(),
        position: site.position,
        mark: site
            .transmitters
            .iter()
            .map(|index| Mark::of(&results.findings[*index]))
            .max()
            .unwrap_or(Mark::InDoubt),
    };
    let mut places: Vec<Place> = network.sites.iter().map(place).collect();
    places.sort_by_key(|place| std::cmp::Reverse(place.mark));
    let links = || network.links.iter().map(|link| (transmitters[link.out].position, link.far.position));
    let shown = places.iter().map(|place| place.position).chain(links().map(|(_, far)| far));
    let (middle, projection) = framing(&shown.collect::<Vec<_>>(), edition.centre);
    let is_detailed = places.len() <= MOST_IN_DETAIL;
    let size = if is_detailed { 6.5 } else { 3.5 };

    let mut shapes =
        vec![terrain.map_or(FRAME.painted(Paint::fill(WASH)), |terrain| relief(&projection, terrain, None))];
    let mut labels = Labels::within(FRAME);
    let mut legend = Legend::new((FRAME.x, FRAME.bottom() + 6.0), 3, FRAME.width / 3.0);
    for mark in places.iter().map(|place| place.mark).collect::<BTreeSet<_>>().into_iter().rev() {
        legend.add(mark.label(), |at| [mark.shape(at, 6.5)]);
    }
    let circles = zone_edges(&projection, middle, edition);
    shapes.extend(circles.iter().map(|(_, arc)| Shape::Line(arc.clone(), ZONE)));
    let beams = if is_detailed { beams(transmitters, network, &projection) } else { Vec::new() };
    if !beams.is_empty() {
        legend.add("Sector or beam, to −3 dB", |(x, y)| [wedge((x - 11.0, y), 90.0, 16.0, 22.0)]);
    }
    shapes.extend(beams);
    shapes.extend(
        links().map(|(near, far)| Shape::Line(vec![projection.point(near), projection.point(far)], LINK)),
    );
    if !network.links.is_empty() {
        legend.line("Link", LINK);
    }
    if !circles.is_empty() {
        legend.line("Edge of a zone", ZONE);
    }
    for place in places.iter().rev() {
        let at = projection.point(place.position);
        labels.keep_clear(Rect::around(at, size));
        shapes.push(place.mark.shape(at, size));
    }
    let to_centre = middle.path_to(edition.centre);
    shapes.extend(furniture(&projection, &mut labels));
    let centre = projection.point(edition.centre);
    let (at, words) = if FRAME.holds(Rect::around(centre, 10.0)) {
        shapes.push(cross(centre));
        (centre, "Centre of the zone")
    } else {
        let at = near_edge(to_centre.azimuth.0);
        shapes.push(arrowhead(at, to_centre.azimuth.0, 13.0, Paint::both(INK, Pen::solid(WHITE, 1.0))));
        (at, "To the centre")
    };
    labels.keep_clear(Rect::around(at, 10.0));
    labels.beside(Text::new(at, words), 15.0);
    let before = labels.shapes.len();
    for place in &places {
        let name = Text::new(projection.point(place.position), shortened(&place.name, LONGEST_LABEL));
        labels.beside(name.bold(), size + 5.0);
    }
    let unlabelled = places.len() - (labels.shapes.len() - before);
    for (radius, arc) in &circles {
        let text = |at: &Point| Text::new((at.0, at.1 + 4.0), radius.to_string()).anchored(Anchor::Middle);
        labels.on_line(arc.iter().map(text));
    }
    let height = legend.bottom() + 2.0;
    shapes.extend(labels.shapes.into_iter().chain(legend.shapes));

    let mut caption = format!(
        "{} at {}, each site marked by its worst result. The centre of the zone is {:.0} from the middle of the map, on a \
         bearing of {:.0}.",
        counted(transmitters.len(), "transmitter"),
        counted(places.len(), "site"),
        to_centre.length,
        to_centre.azimuth
    );
    if unlabelled > 0 {
        caption += &format!(" There is no room to name {}.", counted(unlabelled, "site"));
    }
    if let Some(credit) = terrain.and_then(|terrain| terrain.description().credit.as_ref()) {
        caption += &format!(" Relief: {credit}");
    }
    let worst =
        places.iter().take(MOST_DESCRIBED).map(|place| format!(" {}: {}.", place.name, place.mark.label()));
    let description = format!("Map of the network, with its sites worst first.{}", worst.collect::<String>());
    Figure { caption, description, scene: Scene { height, shapes } }
}

/// The middle of the positions, and a projection that leaves room around them for labels.
fn framing(positions: &[Position], otherwise: Position) -> (Position, Projection) {
    let midway = |part: fn(&Position) -> f64| {
        let values = || positions.iter().map(part);
        Some((values().reduce(f64::min)? + values().reduce(f64::max)?) / 2.0)
    };
    let middle = midway(|at| at.latitude).zip(midway(|at| at.longitude));
    let middle = middle.map_or(otherwise, |(latitude, longitude)| Position::new(latitude, longitude));
    let needs = |position: &Position| {
        let path = middle.path_to(*position);
        let (east, north) = towards((0.0, 0.0), path.azimuth.0, path.length.0);
        1.4 * north.abs().max(east.abs() * FRAME.height / FRAME.width)
    };
    let reach = positions.iter().map(needs).fold(LEAST_REACH_KM, f64::max);
    (middle, Projection::new(middle, FRAME, Kilometres(reach)))
}

/// The runs of the zones' circles that are on the map.
fn zone_edges(projection: &Projection, middle: Position, edition: &Edition) -> Vec<(Kilometres, Vec<Point>)> {
    let outwards = edition.centre.path_to(middle).azimuth.0;
    let across_km = FRAME.width / projection.length(Kilometres(1.0));
    let is_shown = |point: &Point| FRAME.holds(Rect::around(*point, 0.0));
    let mut runs = Vec::new();
    for radius in [edition.area_radius, edition.inner_radius, edition.outer_radius] {
        let turn = (across_km / radius.0).to_degrees().min(180.0) / 300.0;
        let places = (-300..=300)
            .map(|step| edition.centre.travel(Degrees(outwards + f64::from(step) * turn), radius));
        let points: Vec<Point> = places.map(|place| projection.point(place)).collect();
        runs.extend(
            points
                .split(|point| !is_shown(point))
                .filter(|run| run.len() > 1)
                .map(|run| (radius, run.to_vec())),
        );
    }
    runs
}

/// Of the directional antennas that are not the ends of links. The widest are at the back.
fn beams(transmitters: &[Transmitter], network: &Network, projection: &Projection) -> Vec<Shape> {
    let beam = |transmitter: &Transmitter| {
        let antenna = &transmitter.equipment.as_ref()?.antenna;
        let gain = |bearing: f64| antenna.gain(transmitter.frequency, Degrees(bearing.rem_euclid(360.0))).0;
        let azimuth = antenna.shape.azimuth()?.0;
        let is_within = |turn: &f64| gain(azimuth + turn).max(gain(azimuth - turn)) >= gain(azimuth) - 3.0;
        let half = (3..=180).map(f64::from).take_while(is_within).last().unwrap_or(3.0);
        Some((projection.point(transmitter.position), azimuth, half))
    };
    let sectors = network.sites.iter().flat_map(|site| network.sectors(site, transmitters));
    let mut beams: Vec<(Point, f64, f64)> =
        sectors.filter_map(|(_, on_it)| beam(&transmitters[*on_it.first()?])).collect();
    beams.sort_by(|a, b| b.2.total_cmp(&a.2));
    beams.into_iter().map(|(at, azimuth, half)| wedge(at, azimuth, half, BEAM_LENGTH)).collect()
}

fn wedge(at: Point, azimuth: f64, half: f64, length: f64) -> Shape {
    let arc = (-8..=8).map(|step| towards(at, azimuth + half * f64::from(step) / 8.0, length));
    Shape::Polygon(arc.chain([at]).collect(), BEAM)
}

fn furniture(projection: &Projection, labels: &mut Labels) -> Vec<Shape> {
    let north = (FRAME.right() - 18.0, FRAME.y + 36.0);
    labels.keep_clear(Rect::new(north.0 - 12.0, FRAME.y, 30.0, 50.0));
    labels.keep_clear(Rect::new(FRAME.x, FRAME.bottom() - 32.0, 170.0, 32.0));
    let mut shapes = vec![FRAME.painted(Paint::outline(Pen::solid(RULE, 1.0)))];
    shapes.extend(north_arrow(north));
    shapes.extend(projection.scale_bar((FRAME.x + 14.0, FRAME.bottom() - 12.0)));
    shapes
}

/// On a bearing from the middle, and clear of the scale and the north arrow.
fn near_edge(bearing: f64) -> Point {
    let (east, south) = towards((0.0, 0.0), bearing, 1.0);
    let foot = if east < 0.0 && south > 0.0 { 44.0 } else { 16.0 };
    let reach = ((FRAME.width / 2.0 - 46.0) / east.abs()).min((FRAME.height / 2.0 - foot) / south.abs());
    towards(FRAME.middle(), bearing, reach)
}

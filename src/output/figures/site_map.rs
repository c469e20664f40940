//! The margin that a transmitter would have at each place around its proposed site.

use super::Figure;
use super::area_map::{arrow, ring};
use super::bands::{Bands, edge_below};
use super::labels::Labels;
use super::legend::Legend;
use super::projection::{Projection, north_arrow};
use super::scene::{Colour, INK, NAVY, Paint, Pen, Point, RULE, Rect, Scene, Shape, Text, WHITE, towards};
use crate::engine::assessment::{SITE_REACH, Screening, SiteMap};
use crate::engine::geo::Position;
use crate::engine::rules::Edition;
use crate::engine::units::{Degrees, Kilometres, counted};

const FRAME: Rect = Rect::new(0.0, 0.0, 370.0, 370.0);
const RADIUS: Pen = Pen::dashed(INK, 1.6, &[6.0, 4.0]);

/// `sites` are those that are suggested, each with its number.
pub fn site_map(
    map: &SiteMap,
    site: Position,
    sites: &[(usize, Position)],
    screening: &Screening,
    edition: &Edition,
) -> Figure {
    let projection = Projection::new(site, FRAME, Kilometres(1.04 * SITE_REACH.0));
    let middle = FRAME.middle();
    let bearing = screening.azimuth.0;
    let bands = bands(map.margins.best().unwrap_or(0));
    let mut shapes =
        vec![bands.image(&map.margins, &projection), FRAME.painted(Paint::outline(Pen::solid(RULE, 0.8)))];
    let mut legend = Legend::new((FRAME.right() + 20.0, 70.0), 1, 0.0);
    bands.explain(&mut legend, "Inner zone, sea or no terrain");
    legend.add("Proposed site", ring);
    legend.add("Towards the centre", |at| [arrow(at, 90.0)]);
    if let Some(radius) = screening.row.map(|row| row.radius) {
        let arc = arc(&projection, site, radius, edition);
        if arc.len() > 1 {
            shapes.extend([Shape::Line(arc.clone(), Pen::solid(WHITE, 4.0)), Shape::Line(arc, RADIUS)]);
            legend.line(format!("Table 1 radius, {radius}"), RADIUS);
        }
    }
    let pointer = towards(middle, bearing, FRAME.height / 2.0 - 14.0);
    shapes.extend([Shape::Circle(pointer, 11.0, Paint::fill(WHITE)), arrow(pointer, bearing)]);
    shapes.extend(ring(middle));
    // The ground is dark here, so these stand on plates.
    let plates = [Rect::new(4.0, 4.0, 26.0, 46.0), Rect::new(4.0, FRAME.bottom() - 31.0, 72.0, 27.0)];
    shapes.extend(plates.map(|plate| plate.painted(Paint::fill(WHITE))));
    shapes.extend(north_arrow((17.0, 34.0)));
    shapes.extend(projection.scale_bar((13.0, FRAME.bottom() - 12.0)));

    let mut labels = Labels::within(FRAME);
    let points: Vec<Point> = sites.iter().map(|(_, position)| projection.point(*position)).collect();
    points.iter().chain([&middle]).for_each(|point| labels.keep_clear(Rect::around(*point, 6.0)));
    for ((number, _), point) in sites.iter().zip(points) {
        shapes.push(diamond(point));
        labels.beside(Text::new(point, number.to_string()).bold(), 9.0);
    }
    if !sites.is_empty() {
        legend.add("Suggested site, by its number", |at| [diamond(at)]);
    }
    shapes.extend(labels.shapes.into_iter().chain(legend.shapes));

    let description = format!(
        "Map of the margin within {SITE_REACH} of the proposed site, with {}.",
        counted(sites.len(), "suggested site")
    );
    let caption = "The margin if the transmitter were moved: the paler the ground, the better it is shielded. This is \
                   a guide, from the centre test and the area’s most exposed cells. The full area test can give less, \
                   and only the suggested sites have passed it or need none.";
    Figure { caption: caption.into(), description, scene: Scene { height: FRAME.height, shapes } }
}

/// They start from the best margin, so that the best shielded ground stands out even where none complies.
fn bands(best: i16) -> Bands {
    let edge = (edge_below(best) - 5).min(-10);
    Bands(vec![
        (i16::MIN, Colour(116, 40, 4)),
        (edge - 20, Colour(180, 78, 12)),
        (edge - 10, Colour(224, 120, 38)),
        (edge, Colour(245, 168, 92)),
        (0, Colour(178, 208, 233)),
        (10, Colour(220, 233, 245)),
    ])
}

/// The part of a circle about the zone's centre that is on the map.
fn arc(projection: &Projection, site: Position, radius: Kilometres, edition: &Edition) -> Vec<Point> {
    let outwards = edition.centre.path_to(site).azimuth.0;
    let turn = (1.5 * SITE_REACH.0 / radius.0).to_degrees() / 100.0;
    let places =
        (-100..=100).map(|step| edition.centre.travel(Degrees(outwards + f64::from(step) * turn), radius));
    places
        .map(|place| projection.point(place))
        .filter(|point| FRAME.holds(Rect::around(*point, 0.0)))
        .collect()
}

fn diamond(at: Point) -> Shape {
    let corners = [0.0, 90.0, 180.0, 270.0].map(|bearing| towards(at, bearing, 6.5));
    Shape::Polygon(corners.into(), Paint::both(NAVY, Pen::solid(WHITE, 1.5)))
}

//! The margin at every place in the protected area.

use super::Figure;
use super::bands::{Bands, edge_below};
use super::labels::Labels;
use super::legend::Legend;
use super::projection::{Projection, arrowhead, cross, north_arrow};
use super::scene::{Colour, INK, NAVY, Paint, Pen, Point, RUST, Rect, Scene, Shape, Text, WHITE, towards};
use crate::engine::assessment::{AreaMethod, AreaPlot, AreaTest};
use crate::engine::geo::Position;
use crate::engine::rules::Edition;
use crate::engine::units::{Kilometres, Margin};

const FRAME: Rect = Rect::new(0.0, 0.0, 400.0, 370.0);

pub fn area_map(plot: &AreaPlot, worst: &AreaTest, site: Position, edition: &Edition) -> Figure {
    let projection = Projection::new(edition.centre, FRAME, Kilometres(1.13 * edition.area_radius.0));
    let middle = FRAME.middle();
    let radius = projection.length(edition.area_radius);
    let bearing = edition.centre.path_to(site).azimuth.0;
    let worst_point = projection.point(worst.position);
    let bands = bands(worst.margin);
    let mut shapes = vec![
        bands.image(plot, &projection),
        Shape::Circle(middle, radius, Paint::outline(Pen::solid(NAVY, 1.6))),
        cross(middle),
        arrow(towards(middle, bearing, radius + 11.0), bearing),
    ];
    shapes.extend(ring(worst_point));
    shapes.extend(north_arrow((FRAME.x + 20.0, FRAME.y + 36.0)));
    shapes.extend(projection.scale_bar((FRAME.x + 8.0, FRAME.bottom() - 8.0)));

    let mut labels = Labels::within(FRAME);
    labels.keep_clear(Rect::around(middle, 7.0));
    labels.keep_clear(Rect::around(towards(middle, bearing, radius + 11.0), 9.0));
    labels.beside(Text::new(worst_point, worst.margin.to_string()).bold(), 11.0);
    shapes.extend(labels.shapes);
    shapes.extend(key(&bands, worst));

    let description = format!(
        "Map of the margin within {} of the centre. {} of {} cells are over the limit. The worst is at {}, with a \
         margin of {}.",
        edition.area_radius, worst.exceeding_cells, worst.cells, worst.position, worst.margin
    );
    let caption = format!(
        "The margin within {} of the centre. Each patch shows the worst of its cells{}.",
        edition.area_radius,
        match worst.method {
            AreaMethod::EveryCell => "",
            AreaMethod::Bounded => {
                ", from bounds on their levels. A patch’s true margin can be better than is shown, but never worse, \
                 and never on the other side of the limit"
            }
        }
    );
    Figure { caption, description, scene: Scene { height: FRAME.height, shapes } }
}

/// They start from the worst margin, so that the most exposed ground stands out however far it is from the limit.
fn bands(worst: Margin) -> Bands {
    let edge = edge_below(worst.0.floor() as i16);
    let over = [(i16::MIN, Colour(122, 40, 4)), ((edge + 10).min(-10), Colour(217, 104, 22))];
    let under = [
        (0, Colour(128, 174, 214)),
        (10, Colour(174, 205, 231)),
        (20, Colour(208, 226, 241)),
        (40, Colour(232, 240, 248)),
    ];
    let under = under.map(|(above, colour)| (edge.max(0) + above, colour));
    Bands(if worst.passes() { under.into_iter().collect() } else { over.into_iter().chain(under).collect() })
}

fn key(bands: &Bands, worst: &AreaTest) -> Vec<Shape> {
    let left = FRAME.right() + 20.0;
    let top = 90.0;
    let mut legend = Legend::new((left, top), 1, 0.0);
    bands.explain(&mut legend, "No terrain, so no level");
    legend.add("Worst cell", ring);
    legend.add("Centre of the zone", |at| [cross(at)]);
    legend.add("Towards the transmitter", |at| [arrow(at, 90.0)]);
    legend
        .shapes
        .push(Text::new((left, top - 8.0), format!("Against the {} limit", worst.threshold)).bold().shape());
    legend.shapes
}

pub(super) fn ring(at: Point) -> [Shape; 2] {
    [(WHITE, 4.5), (INK, 2.0)]
        .map(|(colour, width)| Shape::Circle(at, 6.0, Paint::outline(Pen::solid(colour, width))))
}

pub(super) fn arrow(at: Point, bearing: f64) -> Shape {
    arrowhead(at, bearing, 8.0, Paint::fill(RUST))
}

//! The margin at every place in the protected area.

use super::Figure;
use super::labels::Labels;
use super::legend::{self, Legend};
use super::projection::{Projection, arrowhead, cross, north_arrow};
use super::scene::{
    Colour, INK, NAVY, Paint, Pen, Point, RULE, RUST, Raster, Rect, Scene, Shape, Text, WHITE, towards,
};
use crate::assessment::{AreaMethod, AreaPlot, AreaTest};
use crate::geo::Position;
use crate::rules::Edition;
use crate::units::Kilometres;

const FRAME: Rect = Rect::new(0.0, 0.0, 400.0, 370.0);
/// Each band's least margin in dB. The worse the band, the darker it is.
const BANDS: [(i8, Colour, &str); 6] = [
    (i8::MIN, Colour(122, 40, 4), "Over by more than 10 dB"),
    (-10, Colour(217, 104, 22), "Over by up to 10 dB"),
    (0, Colour(128, 174, 214), "Under by 0 to 10 dB"),
    (10, Colour(174, 205, 231), "Under by 10 to 20 dB"),
    (20, Colour(208, 226, 241), "Under by 20 to 40 dB"),
    (40, Colour(232, 240, 248), "Under by 40 dB or more"),
];
const BLANK: u8 = BANDS.len() as u8;
const HATCH: u8 = BLANK + 1;

pub fn area_map(plot: &AreaPlot, worst: &AreaTest, site: Position, edition: &Edition) -> Figure {
    let projection = Projection::new(edition.centre, FRAME, Kilometres(1.13 * edition.area_radius.0));
    let (middle, radius) = (FRAME.middle(), projection.length(edition.area_radius));
    let columns = FRAME.width as usize;
    let positions = projection.pixels(columns, FRAME.height as usize);
    let pixels = positions.into_iter().enumerate().map(|(index, position)| {
        plot.margin_at(position).map_or(BLANK, |margin| pixel(margin, index % columns, index / columns))
    });
    let bearing = edition.centre.path_to(site).azimuth.0;
    let worst_point = projection.point(worst.position);
    let mut shapes = vec![
        Shape::Image(FRAME, raster(columns, pixels)),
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
    shapes.extend(key(worst));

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

/// Whatever is over the limit is hatched as well as dark.
fn pixel(margin: i8, column: usize, row: usize) -> u8 {
    if margin < 0 && (column + row).is_multiple_of(6) {
        return HATCH;
    }
    BANDS.iter().rposition(|(least, ..)| margin >= *least).unwrap_or(0) as u8
}

fn raster(columns: usize, pixels: impl Iterator<Item = u8>) -> Raster {
    let palette = BANDS.iter().map(|(_, colour, _)| *colour).chain([WHITE, INK]).collect();
    Raster { columns, palette, pixels: pixels.collect() }
}

fn key(worst: &AreaTest) -> Vec<Shape> {
    let (left, top) = (FRAME.right() + 20.0, 90.0);
    let mut legend = Legend::new((left, top), 1, 0.0);
    let edge = Paint::outline(Pen::solid(RULE, 0.8));
    for (least, _, meaning) in BANDS {
        legend.add(meaning, |at| {
            let place = legend::patch(at);
            let (columns, rows) = (place.width as usize, place.height as usize);
            let pixels = (0..columns * rows).map(|index| pixel(least, index % columns, index / columns));
            [Shape::Image(place, raster(columns, pixels)), place.painted(edge)]
        });
    }
    legend.patch("No terrain, so no level", edge);
    legend.add("Worst cell", ring);
    legend.add("Centre of the zone", |at| [cross(at)]);
    legend.add("Towards the transmitter", |at| [arrow(at, 90.0)]);
    legend
        .shapes
        .push(Text::new((left, top - 8.0), format!("Against the {} limit", worst.threshold)).bold().shape());
    legend.shapes
}

fn ring(at: Point) -> [Shape; 2] {
    [(WHITE, 4.5), (INK, 2.0)]
        .map(|(colour, width)| Shape::Circle(at, 6.0, Paint::outline(Pen::solid(colour, width))))
}

fn arrow(at: Point, bearing: f64) -> Shape {
    arrowhead(at, bearing, 8.0, Paint::fill(RUST))
}

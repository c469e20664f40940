//! A pattern's cuts as they were read, before it is pointed or tilted.

use super::Figure;
use super::dial::{Dial, GAIN};
use super::scene::{Anchor, PALE_BLUE, Paint, Point, Scene, Shape, Text, WIDTH};
use crate::engine::antenna::{Cut, Pattern, signed};
use crate::engine::units::{Decibels, Degrees};

const MIDDLE_Y: f64 = 170.0;
const HEIGHT: f64 = 315.0;

pub fn pattern_plot(pattern: &Pattern) -> Figure {
    let Pattern { name, horizontal, vertical, .. } = pattern;
    let x = WIDTH * if vertical.is_some() { 0.25 } else { 0.5 };
    let mut shapes = plot(horizontal, x, "Horizontal, from above", 0.0, |_| true, |angle| angle);
    let mut description = format!(
        "Polar plot of the pattern “{name}”. Its horizontal cut peaks at {}, and is {:.1} down at 180°.",
        Degrees(horizontal.peak_angle().rem_euclid(360.0)),
        Decibels(horizontal.loss(180.0))
    );
    if let Some(cut) = vertical {
        let title = "Vertical, positive downwards";
        shapes.extend(plot(cut, 0.75 * WIDTH, title, 90.0, |angle| cut.covers(angle), signed));
        description +=
            &format!(" Its vertical cut peaks at {}, positive downwards.", Degrees(cut.peak_angle()));
    }
    let caption = format!("The pattern “{name}” in dB from its peak, before it is pointed or tilted.");
    Figure { caption, description, scene: Scene { height: HEIGHT, shapes } }
}

/// The cut's 0° lies `turn` clockwise from the top. `shown` gives the number that labels an angle.
fn plot(
    cut: &Cut,
    x: f64,
    title: &str,
    turn: f64,
    measured: impl Fn(f64) -> bool,
    shown: fn(f64) -> f64,
) -> Vec<Shape> {
    let middle = (x, MIDDLE_Y);
    let dial = Dial::new(middle, 0.0, cut.points().iter().map(|(_, loss)| -loss));
    let point =
        |angle: f64| if measured(angle) { dial.point(angle + turn, -cut.loss(angle)) } else { middle };
    // Starting on the main beam catches its peak, however narrow it is.
    let peak = cut.peak_angle();
    let outline: Vec<Point> = (0..720).map(|index| point(peak + f64::from(index) / 2.0)).collect();
    let mut shapes = vec![Shape::Polygon(outline.clone(), Paint::fill(PALE_BLUE))];
    shapes.extend(dial.grid(|angle| Degrees(shown(angle - turn)).to_string()));
    shapes.push(Shape::Polygon(outline, Paint::outline(GAIN)));
    shapes.extend(dial.scale(165.0 + turn));
    shapes.push(Text::new((x, 14.0), title).anchored(Anchor::Middle).bold().shape());
    shapes
}

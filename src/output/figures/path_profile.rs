//! The ground along a path, raised by the Earth's bulge so that the ray is straight.

use super::Figure;
use super::legend::Legend;
use super::scene::{
    Anchor, Colour, INK, MUTED, NAVY, Paint, Pen, Point, RULE, RUST, Rect, Scene, Shape, Text, WASH, WIDTH,
    round_step,
};
use crate::engine::assessment::ProfilePlot;
use crate::engine::propagation::bulge;
use crate::engine::units::{Kilometres, Metres, plain};

const FRAME: Rect = Rect::new(46.0, 24.0, WIDTH - 60.0, 168.0);
const GROUND: Paint = Paint::both(Colour(222, 206, 176), Pen::solid(Colour(110, 88, 52), 0.8));
const BULGE: Paint = Paint::both(WASH, Pen::dashed(MUTED, 0.8, &[2.0, 2.0]));
const RAY: Pen = Pen::dashed(RUST, 1.6, &[7.0, 3.0]);
const MAST: Pen = Pen::solid(NAVY, 2.4);

struct Axes {
    length: f64,
    low: f64,
    high: f64,
    step: f64,
}

impl Axes {
    fn new(length: f64, lowest: f64, highest: f64) -> Self {
        let step = round_step((highest - lowest).max(10.0) / 5.0);
        let (low, high) = ((lowest / step - 0.1).floor() * step, (highest / step + 0.1).ceil() * step);
        Self { length, low, high, step }
    }

    fn point(&self, (km, metres): Point) -> Point {
        let up = (metres - self.low) / (self.high - self.low);
        (FRAME.x + FRAME.width * km / self.length, FRAME.bottom() - FRAME.height * up)
    }

    /// The shape between `outline` and the foot of the plot.
    fn under(&self, outline: impl Iterator<Item = Point>, paint: Paint) -> Shape {
        let foot = [(self.length, self.low), (0.0, self.low)];
        Shape::Polygon(outline.chain(foot).map(|point| self.point(point)).collect(), paint)
    }

    fn grid(&self) -> Vec<Shape> {
        let number =
            |at: Point, value: f64, anchor| Text::new(at, plain(value)).anchored(anchor).coloured(MUTED);
        let mut shapes = Vec::new();
        for index in 0..=((self.high - self.low) / self.step).round() as u32 {
            let metres = self.low + f64::from(index) * self.step;
            let (x, y) = self.point((0.0, metres));
            shapes.push(Shape::Line(vec![(x, y), (FRAME.right(), y)], Pen::solid(RULE, 0.6)));
            shapes.push(number((x - 7.0, y + 4.0), metres, Anchor::End).shape());
        }
        let step = round_step(self.length / 9.0);
        for index in 0..=(self.length / step) as u32 {
            let km = f64::from(index) * step;
            let (x, y) = self.point((km, self.low));
            shapes.push(Shape::Line(vec![(x, y), (x, y + 4.0)], Pen::solid(INK, 0.8)));
            shapes.push(number((x, y + 17.0), km, Anchor::Middle).shape());
        }
        let across =
            Text::new((FRAME.middle().0, FRAME.bottom() + 34.0), "Distance from the transmitter (km)");
        shapes.push(across.anchored(Anchor::Middle).coloured(MUTED).shape());
        shapes.push(Text::new((2.0, 12.0), "Height with the Earth’s bulge (m)").coloured(MUTED).shape());
        shapes
    }
}

/// `to` names the far end: "the centre".
pub fn path_profile(plot: &ProfilePlot, obstructed: bool, to: &str) -> Figure {
    let ground: Vec<Point> = plot.ground.iter().map(|&(x, z)| (x.into(), z.into())).collect();
    let (near, (length, far)) =
        (ground.first().map_or(0.0, |at| at.1), ground.last().copied().unwrap_or((1.0, 0.0)));
    let raised = || ground.iter().map(|&(x, z)| (x, z + bulge(x, length)));
    let (start, end) = (near + plot.transmitter_height.0, far + plot.receiver_height.0);
    let lowest = ground.iter().map(|(_, z)| *z).fold(near, f64::min);
    let axes = Axes::new(length, lowest, raised().map(|(_, z)| z).fold(start.max(end), f64::max));

    let mut shapes = axes.grid();
    let line = |from: Point, to: Point, pen| Shape::Line(vec![axes.point(from), axes.point(to)], pen);
    let curve = (0..=60).map(|index| length * f64::from(index) / 60.0);
    shapes.extend([
        axes.under(raised(), GROUND),
        axes.under(curve.map(|x| (x, axes.low + bulge(x, length))), BULGE),
        line((0.0, axes.low), (length, axes.low), Pen::solid(INK, 1.0)),
        line((0.0, start), (length, end), RAY),
    ]);
    for (x, foot, top) in [(0.0, near, start), (length, far, end)] {
        shapes.push(line((x, foot), (x, top), MAST));
        shapes.push(Shape::Circle(axes.point((x, top)), 3.0, Paint::fill(NAVY)));
    }
    let mut legend = Legend::new((FRAME.x, FRAME.bottom() + 42.0), 4, FRAME.width / 4.0);
    legend.patch("Ground", GROUND);
    legend.patch("Earth’s bulge", BULGE);
    legend.line("Straight ray", RAY);
    legend.add("Antenna", |(x, y)| {
        [
            Shape::Line(vec![(x, y + 7.0), (x, y - 4.0)], MAST),
            Shape::Circle((x, y - 4.0), 3.0, Paint::fill(NAVY)),
        ]
    });
    let height = legend.bottom() + 2.0;
    shapes.extend(legend.shapes);

    let caption = format!(
        "The {:.1} path to {to} is {}. The ground is at {:.0} under the transmitter and {:.0} at the far end.",
        Kilometres(length),
        if obstructed { "obstructed" } else { "unobstructed" },
        Metres(near),
        Metres(far)
    );
    Figure { description: format!("Terrain profile. {caption}"), caption, scene: Scene { height, shapes } }
}

//! The ground along a path, raised by the Earth's bulge so that the ray is straight.

mod caption;

use super::Figure;
use super::legend::Legend;
use super::scene::{
    Anchor, Colour, INK, MUTED, NAVY, PALE_BLUE, Paint, Pen, Point, RULE, RUST, Rect, Scene, Shape, Text,
    WASH, WHITE, WIDTH, round_step,
};
use crate::engine::assessment::ProfilePlot;
use crate::engine::propagation::{Edge, Obstacle, PathLoss, bulge, fresnel_radius};
use crate::engine::units::{Kilometres, Megahertz, Metres, plain};
use caption::Fit;

const FRAME: Rect = Rect::new(46.0, 24.0, WIDTH - 60.0, 168.0);
const GROUND: Paint = Paint::both(Colour(222, 206, 176), Pen::solid(Colour(110, 88, 52), 0.8));
const BULGE: Paint = Paint::both(WASH, Pen::dashed(MUTED, 0.8, &[2.0, 2.0]));
const RAY: Pen = Pen::dashed(RUST, 1.6, &[7.0, 3.0]);
const MAST: Pen = Pen::solid(NAVY, 2.4);
const ZONE_EDGE: Pen = Pen::solid(Colour(66, 122, 176), 0.9);
const SIGHT: Pen = Pen::solid(INK, 0.8);
const DROP: Pen = Pen::dashed(INK, 0.9, &[1.5, 2.0]);
const ZONE_POINTS: u32 = 96;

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

    /// The parts of a line that are between the foot and the top of the plot.
    fn clipped(&self, line: &[Point], pen: Pen) -> Vec<Shape> {
        let mut parts: Vec<Vec<Point>> = Vec::new();
        for (&(x0, z0), &(x1, z1)) in line.iter().zip(line.iter().skip(1)) {
            if z0.max(z1) < self.low || z0.min(z1) > self.high {
                continue;
            }
            let [from, to] = [(x0, z0), (x1, z1)].map(|(x, z)| {
                let within = z.clamp(self.low, self.high);
                self.point((if within == z { x } else { x0 + (x1 - x0) * (within - z0) / (z1 - z0) }, within))
            });
            match parts.last_mut().filter(|part| part.last() == Some(&from)) {
                Some(part) => part.push(to),
                None => parts.push(vec![from, to]),
            }
        }
        parts.into_iter().map(|part| Shape::Line(part, pen)).collect()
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

/// The straight line between the antennas.
struct Ray {
    length: f64,
    start: f64,
    end: f64,
}

impl Ray {
    fn point(&self, Edge { distance, above_ray }: Edge) -> Point {
        (distance, self.start + (self.end - self.start) * distance / self.length + above_ray)
    }

    /// Once round the first Fresnel zone, with the points closest where it turns.
    fn zone(&self, frequency: Megahertz) -> Vec<Point> {
        let point = |index: u32| {
            let (sine, cosine) =
                (std::f64::consts::TAU * f64::from(index) / f64::from(ZONE_POINTS)).sin_cos();
            let distance = self.length * (1.0 - cosine) / 2.0;
            self.point(Edge {
                distance,
                above_ray: fresnel_radius(distance, self.length, frequency).copysign(sine),
            })
        };
        (0..=ZONE_POINTS).map(point).collect()
    }
}

fn diamond((x, y): Point) -> Shape {
    let corners = vec![(x, y - 6.0), (x + 5.0, y), (x, y + 6.0), (x - 5.0, y)];
    Shape::Polygon(corners, Paint::both(RUST, Pen::solid(WHITE, 1.0)))
}

fn ring(at: Point) -> Shape {
    Shape::Circle(at, 2.8, Paint::both(WHITE, Pen::solid(INK, 1.2)))
}

/// Marks the obstacle, and adds the marks to the legend.
fn marks(obstacle: &Obstacle, ray: &Ray, axes: &Axes, legend: &mut Legend) -> Vec<Shape> {
    let edge = ray.point(obstacle.edge);
    let mut shapes = axes.clipped(&[ray.point(Edge { above_ray: 0.0, ..obstacle.edge }), edge], DROP);
    if obstacle.obstructs() {
        shapes.extend(axes.clipped(&[(0.0, ray.start), edge, (ray.length, ray.end)], SIGHT));
        legend.line("Horizon line", SIGHT);
    }
    if obstacle.points[0] != obstacle.points[1] {
        shapes.extend(obstacle.horizons.map(|horizon| ring(axes.point(ray.point(horizon)))));
        legend.add("Horizon", |at| [ring(at)]);
    }
    let at = axes.point((edge.0, edge.1.min(axes.high)));
    shapes.push(diamond(at));
    if edge.1 > axes.high {
        // The axis's title takes the left of this line.
        let words = format!("Obstacle is off the scale, at {:.0}", Metres(edge.1));
        shapes.push(Text::new((FRAME.right(), 12.0), words).anchored(Anchor::End).coloured(RUST).shape());
    }
    let name = if obstacle.obstructs() { "Controlling obstacle" } else { "Controlling ground" };
    legend.add(name, |at| [diamond(at)]);
    shapes
}

/// `loss` is the result that the plot came with, and `to` names the far end: "the centre".
pub fn path_profile(plot: &ProfilePlot, loss: &PathLoss, frequency: Megahertz, to: &str) -> Figure {
    let ground: Vec<Point> = plot.ground.iter().map(|&(x, z)| (x.into(), z.into())).collect();
    let (near, (length, far)) =
        (ground.first().map_or(0.0, |at| at.1), ground.last().copied().unwrap_or((1.0, 0.0)));
    let raised = || ground.iter().map(|&(x, z)| (x, z + bulge(x, length)));
    let (start, end) = (near + plot.transmitter_height.0, far + plot.receiver_height.0);
    let lowest = ground.iter().map(|(_, z)| *z).fold(near, f64::min);
    let ray = Ray { length, start, end };
    let zone = ray.zone(frequency);
    let found = Obstacle::on(&ground, plot.transmitter_height, plot.receiver_height);
    let found = found.map(|obstacle| (Fit::of(&obstacle, loss, frequency), obstacle));
    let marked = found.as_ref().filter(|(fit, _)| *fit != Fit::Lost).map(|(_, obstacle)| obstacle);
    let highest = raised().chain(zone.iter().copied()).map(|(_, z)| z).fold(start.max(end), f64::max);
    // Steep horizons can meet kilometres up, and to show that would flatten the ground.
    let edge =
        marked.map(|obstacle| ray.point(obstacle.edge).1).filter(|z| z - lowest < 2.5 * (highest - lowest));
    let axes = Axes::new(length, lowest, edge.map_or(highest, |z| z.max(highest)));

    let inside = zone.iter().map(|&(x, z)| axes.point((x, z.max(axes.low))));
    let mut shapes = vec![Shape::Polygon(inside.collect(), Paint::fill(PALE_BLUE))];
    shapes.extend(axes.grid());
    let line = |from: Point, to: Point, pen| Shape::Line(vec![axes.point(from), axes.point(to)], pen);
    let curve = (0..=60).map(|index| length * f64::from(index) / 60.0);
    shapes.extend([
        axes.under(raised(), GROUND),
        axes.under(curve.map(|x| (x, axes.low + bulge(x, length))), BULGE),
        line((0.0, axes.low), (length, axes.low), Pen::solid(INK, 1.0)),
    ]);
    shapes.extend(axes.clipped(&zone, ZONE_EDGE));
    shapes.push(line((0.0, start), (length, end), RAY));
    for (x, foot, top) in [(0.0, near, start), (length, far, end)] {
        shapes.push(line((x, foot), (x, top), MAST));
        shapes.push(Shape::Circle(axes.point((x, top)), 3.0, Paint::fill(NAVY)));
    }
    let mut legend = Legend::new((4.0, FRAME.bottom() + 42.0), 4, WIDTH / 4.0 - 6.0);
    legend.patch("Ground", GROUND);
    legend.patch("Earth’s bulge", BULGE);
    legend.line("Straight ray", RAY);
    legend.add("Antenna", |(x, y)| {
        [
            Shape::Line(vec![(x, y + 7.0), (x, y - 4.0)], MAST),
            Shape::Circle((x, y - 4.0), 3.0, Paint::fill(NAVY)),
        ]
    });
    legend.patch("First Fresnel zone", Paint::both(PALE_BLUE, ZONE_EDGE));
    if let Some(obstacle) = marked {
        shapes.extend(marks(obstacle, &ray, &axes, &mut legend));
    }
    let height = legend.bottom() + 2.0;
    shapes.extend(legend.shapes);

    let mut caption = format!(
        "The {:.1} path to {to} is {}. The ground is at {:.0} under the transmitter and {:.0} at the far end.",
        Kilometres(length),
        if loss.obstructed { "obstructed" } else { "unobstructed" },
        Metres(near),
        Metres(far)
    );
    if let Some((fit, obstacle)) = &found {
        caption = format!("{caption} {}", caption::describe(obstacle, *fit, length, frequency));
    }
    Figure { description: format!("Terrain profile. {caption}"), caption, scene: Scene { height, shapes } }
}

#[cfg(test)]
mod tests;

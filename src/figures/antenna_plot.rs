//! An antenna's gain towards the horizon on every bearing, against the direction of the protected area.

use super::Figure;
use super::legend::Legend;
use super::scene::{
    Anchor, MUTED, NAVY, PALE_BLUE, PALE_ORANGE, Paint, Pen, Point, RULE, RUST, Scene, Shape, Text, towards,
};
use crate::antenna::{self, Antenna};
use crate::assessment::Screening;
use crate::rules::Edition;
use crate::units::{Dbi, Degrees, Megahertz, plain};

const MIDDLE: Point = (190.0, 145.0);
const RADIUS: f64 = 120.0;
const GAIN: Pen = Pen::solid(NAVY, 1.8);
const TO_CENTRE: Pen = Pen::dashed(RUST, 1.8, &[7.0, 3.0]);
const AREA: Paint = Paint::both(PALE_ORANGE, Pen::solid(RUST, 0.6));

pub fn antenna_plot(
    antenna: &Antenna,
    frequency: Megahertz,
    screening: &Screening,
    edition: &Edition,
) -> Figure {
    let gain = |bearing: f64| antenna.gain(frequency, Degrees(bearing.rem_euclid(360.0))).0;
    // Starting on the main beam catches its peak, however narrow it is.
    let beam = match antenna.shape {
        antenna::Shape::Omni => 0.0,
        antenna::Shape::Envelope { azimuth, .. } => azimuth.0,
    };
    let bearings = (0..720).map(|index| beam + f64::from(index) / 2.0);
    let gains: Vec<(f64, f64)> = bearings.map(|bearing| (bearing, gain(bearing))).collect();
    let top = (gains.iter().map(|(_, gain)| *gain).fold(f64::MIN, f64::max) / 10.0 + 0.01).ceil() * 10.0;
    let least = gains.iter().map(|(_, gain)| *gain).fold(top, f64::min);
    let step = if top - least > 35.0 { 20.0 } else { 10.0 };
    let rings = ((top - least) / step + 0.5).ceil().clamp(3.0, 5.0);
    let reach = |gain: f64| RADIUS * (1.0 - (top - gain) / (step * rings)).max(0.0);

    let (bearing, half) = (screening.azimuth.0, edition.area_half_angle(screening.distance).0);
    let arc = (-30..=30).map(|index| towards(MIDDLE, bearing + half * f64::from(index) / 30.0, RADIUS));
    let sector: Vec<Point> = arc.chain((half < 180.0).then_some(MIDDLE)).collect();
    let outline: Vec<Point> =
        gains.iter().map(|(bearing, gain)| towards(MIDDLE, *bearing, reach(*gain))).collect();
    let mut shapes =
        vec![Shape::Polygon(outline.clone(), Paint::fill(PALE_BLUE)), Shape::Polygon(sector, AREA)];
    shapes.extend(spokes());
    let levels = || (0..rings as u32).map(|ring| top - step * f64::from(ring));
    shapes.extend(
        levels().map(|gain| Shape::Circle(MIDDLE, reach(gain), Paint::outline(Pen::solid(RULE, 0.7)))),
    );
    shapes.extend([
        Shape::Polygon(outline, Paint::outline(GAIN)),
        Shape::Line(vec![MIDDLE, towards(MIDDLE, bearing, RADIUS)], TO_CENTRE),
        Shape::Circle(towards(MIDDLE, bearing, reach(gain(bearing))), 3.5, Paint::fill(RUST)),
    ]);
    // The scale goes in the half away from the area.
    let side = if (90.0..270.0).contains(&bearing) { 15.0 } else { 165.0 };
    shapes.extend(levels().map(|gain| {
        let (x, y) = towards(MIDDLE, side, reach(gain));
        let number = Text::new((x, y + 3.5), plain(gain)).anchored(Anchor::Middle).coloured(MUTED).haloed();
        Text { size: 10.5, ..number }.shape()
    }));

    let towards_centre = Dbi(gain(bearing));
    let edge = |turn: f64| Degrees((bearing + turn).rem_euclid(360.0));
    let span =
        if half < 180.0 { format!("{:.0} to {:.0}", edge(-half), edge(half)) } else { "all round".into() };
    let mut legend = Legend::new((390.0, MIDDLE.1 - 40.0), 1, 0.0);
    legend.line("Gain at the horizon (dBi)", GAIN);
    legend.line(format!("To the centre, {:.1}", screening.azimuth), TO_CENTRE);
    legend
        .add(format!("Gain that way, {towards_centre:.2}"), |at| [Shape::Circle(at, 3.5, Paint::fill(RUST))]);
    legend.patch(format!("The {} area, {span}", edition.area_radius), AREA);
    shapes.extend(legend.shapes);
    Figure {
        caption: "The antenna’s gain by true bearing, with any notches.".into(),
        description: format!(
            "Polar plot of the antenna’s gain. Its peak is {}, and it has {towards_centre:.2} towards the centre, \
             on a bearing of {:.1}. The protected area lies {span}.",
            antenna.peak, screening.azimuth
        ),
        scene: Scene { height: 2.0 * MIDDLE.1, shapes },
    }
}

fn spokes() -> impl Iterator<Item = Shape> {
    (0..360).step_by(30).flat_map(|bearing: u16| {
        let (x, y) = towards(MIDDLE, bearing.into(), RADIUS + 16.0);
        let name = match bearing {
            0 => Text::new((x, y + 6.0), "N").bold(),
            _ => Text::new((x, y + 4.0), format!("{bearing}°")).coloured(MUTED),
        };
        [
            Shape::Line(vec![MIDDLE, towards(MIDDLE, bearing.into(), RADIUS)], Pen::solid(RULE, 0.7)),
            Text { size: 10.5, ..name }.anchored(Anchor::Middle).shape(),
        ]
    })
}

//! An antenna's gain towards the horizon on every bearing, against the direction of the protected area.

use super::Figure;
use super::dial::{Dial, GAIN, RADIUS};
use super::legend::Legend;
use super::scene::{PALE_BLUE, PALE_ORANGE, Paint, Pen, Point, RUST, Scene, Shape, towards};
use crate::engine::antenna::Antenna;
use crate::engine::assessment::Screening;
use crate::engine::rules::Edition;
use crate::engine::units::{Dbi, Degrees, Megahertz};

const MIDDLE: Point = (190.0, 145.0);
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
    let beam = antenna.shape.azimuth().unwrap_or_default().0;
    let bearings = (0..720).map(|index| beam + f64::from(index) / 2.0);
    let gains: Vec<(f64, f64)> = bearings.map(|bearing| (bearing, gain(bearing))).collect();
    let top = (gains.iter().map(|(_, gain)| *gain).fold(f64::MIN, f64::max) / 10.0 + 0.01).ceil() * 10.0;
    let dial = Dial::new(MIDDLE, top, gains.iter().map(|(_, gain)| *gain));

    let bearing = screening.azimuth.0;
    let half = edition.area_half_angle(screening.distance).0;
    let arc = (-30..=30).map(|index| towards(MIDDLE, bearing + half * f64::from(index) / 30.0, RADIUS));
    let sector: Vec<Point> = arc.chain((half < 180.0).then_some(MIDDLE)).collect();
    let outline: Vec<Point> = gains.iter().map(|(bearing, gain)| dial.point(*bearing, *gain)).collect();
    let mut shapes =
        vec![Shape::Polygon(outline.clone(), Paint::fill(PALE_BLUE)), Shape::Polygon(sector, AREA)];
    shapes
        .extend(dial.grid(|bearing| if bearing == 0.0 { "N".into() } else { Degrees(bearing).to_string() }));
    shapes.extend([
        Shape::Polygon(outline, Paint::outline(GAIN)),
        Shape::Line(vec![MIDDLE, towards(MIDDLE, bearing, RADIUS)], TO_CENTRE),
        Shape::Circle(dial.point(bearing, gain(bearing)), 3.5, Paint::fill(RUST)),
    ]);
    // The scale goes in the half away from the area.
    let side = if (90.0..270.0).contains(&bearing) { 15.0 } else { 165.0 };
    shapes.extend(dial.scale(side));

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
        caption: format!(
            "The antenna’s gain by true bearing, with {}any notches.",
            if antenna.takes_credit(frequency) { "the vertical credit and " } else { "" }
        ),
        description: format!(
            "Polar plot of the antenna’s gain. Its peak is {}, and it has {towards_centre:.2} towards the centre, \
             on a bearing of {:.1}. The protected area lies {span}.",
            antenna.peak, screening.azimuth
        ),
        scene: Scene { height: 2.0 * MIDDLE.1, shapes },
    }
}

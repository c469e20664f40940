//! What a profile says in words of its controlling obstacle.

use crate::engine::propagation::{Edge, Obstacle, PathLoss, fresnel_radius};
use crate::engine::units::{Kilometres, Megahertz, Metres};

/// Storing a profile in single precision moves its loss by less than this.
const EXACT_DB: f64 = 0.02;
/// This is about 6% of a tall edge's height.
const NEAR_DB: f64 = 0.5;

/// How well a plot shows the obstacle that its result used. Older plots kept only each stretch's highest point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    Exact,
    Near,
    Lost,
}

impl Fit {
    pub fn of(obstacle: &Obstacle, loss: &PathLoss, frequency: Megahertz) -> Self {
        let error = (obstacle.loss(frequency).0 - loss.bullington_actual_db.0).abs();
        if obstacle.obstructs() != loss.obstructed || error > NEAR_DB {
            Self::Lost
        } else if error > EXACT_DB || loss.bullington_actual_db.0 == 0.0 {
            // Any ground that is well clear gives no loss, so that confirms nothing.
            Self::Near
        } else {
            Self::Exact
        }
    }
}

/// `length` is the path's, in km.
pub fn describe(obstacle: &Obstacle, fit: Fit, length: f64, frequency: Megahertz) -> String {
    let about = match fit {
        Fit::Exact => "",
        Fit::Near => "about ",
        Fit::Lost => {
            return "The controlling obstacle is not marked, because it lies between the points that were kept for \
                    this drawing. The result used every point."
                .to_owned();
        }
    };
    let place = |Edge { distance, above_ray }: Edge| {
        let (distance, end) =
            if length - distance < 1.0 { (length - distance, "far end") } else { (distance, "transmitter") };
        let distance =
            if distance < 1.0 { height(1000.0 * distance) } else { format!("{:.1}", Kilometres(distance)) };
        let side = if above_ray >= 0.0 { "above" } else { "below" };
        format!("{about}{distance} from the {end} and {} {side} the ray", height(above_ray.abs()))
    };
    let radius = fresnel_radius(obstacle.edge.distance, length, frequency);
    let zone = format!("The first Fresnel zone’s radius there is {}", height(radius));
    let edge = place(obstacle.edge);
    if !obstacle.obstructs() {
        let reach = if -obstacle.edge.above_ray < radius { "reaches into" } else { "is clear of" };
        return format!("The controlling ground is {edge}. {zone}, so the ground {reach} the zone.");
    }
    if obstacle.points[0] == obstacle.points[1] {
        return format!("The controlling obstacle is {edge}. {zone}.");
    }
    let [near, far] = obstacle.horizons.map(place);
    format!(
        "The transmitter’s horizon is {near}, and the receiver’s is {far}. The controlling obstacle is the \
         equivalent edge where the lines over them meet, {edge}. {zone}."
    )
}

fn height(metres: f64) -> String {
    match metres {
        ..0.05 => "under 0.1 m".to_owned(),
        ..9.95 => format!("{:.1}", Metres(metres)),
        _ => format!("{:.0}", Metres(metres)),
    }
}

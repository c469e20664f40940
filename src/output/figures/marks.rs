//! How a site is marked for its result. Each has a shape of its own, which `static/map/painter.js` also draws.

use serde::Serialize;

use super::scene::{Colour, NAVY, Paint, Pen, Point, RUST, Shape, WHITE, towards};
use crate::engine::assessment::Verdict;

const GREEN: Colour = Colour(28, 107, 69);
const AMBER: Colour = Colour(138, 90, 0);

/// From the best to the worst, which is the one that a site of several transmitters takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    Clear,
    Complies,
    Unassessed,
    Doubtful,
    Exceeds,
}

impl From<Option<Verdict>> for Mark {
    fn from(verdict: Option<Verdict>) -> Self {
        match verdict {
            None => Self::Unassessed,
            Some(Verdict::Complies) => Self::Complies,
            Some(Verdict::Indicative) => Self::Doubtful,
            Some(Verdict::Exceeds) => Self::Exceeds,
        }
    }
}

impl Mark {
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Clear => "Needs no assessment",
            Self::Complies => "Passes both tests",
            Self::Unassessed => "Transmitter site",
            Self::Doubtful => "Result in doubt",
            Self::Exceeds => "Over a threshold",
        }
    }

    pub(super) fn shape(self, at: Point, size: f64) -> Shape {
        let solid = |colour| Paint::both(colour, Pen::solid(WHITE, 1.0));
        let regular =
            |sides: u16| (0..sides).map(move |corner| towards(at, f64::from(corner * (360 / sides)), size));
        match self {
            Self::Clear => Shape::Polygon(regular(3).collect(), Paint::both(WHITE, Pen::solid(GREEN, 1.6))),
            Self::Complies => Shape::Circle(at, 0.75 * size, solid(GREEN)),
            Self::Unassessed => Shape::Polygon(regular(3).collect(), solid(NAVY)),
            Self::Doubtful => Shape::Polygon(regular(4).collect(), solid(AMBER)),
            Self::Exceeds => {
                let arm = |bearing: f64| {
                    [(-20.0, 1.0), (20.0, 1.0), (45.0, 0.48)]
                        .map(|(turn, reach)| towards(at, bearing + turn, reach * size))
                };
                Shape::Polygon([45.0, 135.0, 225.0, 315.0].into_iter().flat_map(arm).collect(), solid(RUST))
            }
        }
    }
}

//! One plane of a pattern: losses round a circle, linear in dB between its points.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// Points of a vertical cut that are further apart than this are the ends of what was measured.
const WIDEST_MEASURED_STEP: f64 = 45.0;

/// Angles rise from 0° to under 360°, and the least loss is 0 dB. There is at least one point.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Cut(Arc<[(f64, f64)]>);

impl PartialEq for Cut {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

/// Evenly spaced angles are left out.
#[derive(Serialize, Deserialize)]
struct Stored {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    angles: Option<Vec<f64>>,
    losses: Vec<f64>,
}

fn evenly_spaced(count: usize) -> Vec<f64> {
    (0..count).map(|index| 360.0 * index as f64 / count as f64).collect()
}

impl From<Cut> for Stored {
    fn from(cut: Cut) -> Self {
        let (angles, losses): (Vec<f64>, Vec<f64>) = cut.0.iter().copied().unzip();
        Self { angles: (angles != evenly_spaced(losses.len())).then_some(angles), losses }
    }
}

impl TryFrom<Stored> for Cut {
    type Error = &'static str;

    fn try_from(Stored { angles, losses }: Stored) -> Result<Self, Self::Error> {
        let angles = angles.unwrap_or_else(|| evenly_spaced(losses.len()));
        let whole = angles.len() == losses.len();
        Self::new(angles.into_iter().zip(losses)).filter(|_| whole).ok_or("the antenna pattern is damaged")
    }
}

impl Cut {
    /// From angles and losses in any order, shifted so that the best is 0 dB. Of two losses at one angle, the
    /// lesser counts. `None` if there are no points, or a number is not finite.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Option<Self> {
        let mut points: Vec<(f64, f64)> = points.into_iter().collect();
        let best = points.iter().map(|(_, loss)| *loss).reduce(f64::min)?;
        for (angle, loss) in &mut points {
            *angle = ((*angle * 1000.0).round().rem_euclid(360_000.0) / 1000.0).abs();
            // Rounded down, but not for the error in a decimal's binary form.
            *loss = ((*loss - best) * 1000.0 + 1e-6).floor() / 1000.0;
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let finite = points.iter().all(|(angle, loss)| angle.is_finite() && loss.is_finite());
        points.dedup_by_key(|(angle, _)| *angle);
        finite.then(|| Self(points.into()))
    }

    /// Degrees and dB.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.0
    }

    pub fn loss(&self, angle: f64) -> f64 {
        let angle = angle.rem_euclid(360.0);
        let next = self.first_after(angle);
        between(self.point(next - 1), self.point(next), angle)
    }

    /// The least loss from one angle up to another. It is 0 if any of that span was not measured.
    pub fn least_loss(&self, from: f64, to: f64) -> f64 {
        let (from, to) = (from.rem_euclid(360.0), from.rem_euclid(360.0) + (to - from));
        let mut next = self.first_after(from);
        let (mut before, mut after) = (self.point(next - 1), self.point(next));
        let mut least = between(before, after, from);
        while is_measured(before.0, after.0) || before.0 == to {
            if after.0 >= to {
                return least.min(between(before, after, to));
            }
            least = least.min(after.1);
            next += 1;
            (before, after) = (after, self.point(next));
        }
        0.0
    }

    /// Whether a vertical cut says anything of this angle.
    pub fn covers(&self, angle: f64) -> bool {
        let angle = angle.rem_euclid(360.0);
        let next = self.first_after(angle);
        let (before, after) = (self.point(next - 1).0, self.point(next).0);
        before == angle || is_measured(before, after)
    }

    /// The best direction, from −180° to 180°. Of several, the nearest to 0°.
    pub fn peak_angle(&self) -> f64 {
        let peaks = self.0.iter().filter(|(_, loss)| *loss == 0.0).map(|(angle, _)| signed(*angle));
        peaks.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
    }

    fn first_after(&self, angle: f64) -> isize {
        // Nearly every cut is evenly spaced, and then needs no search.
        let guess = (angle * self.0.len() as f64 / 360.0) as usize;
        match self.0.get(guess..guess + 2) {
            Some([before, after]) if before.0 <= angle && angle < after.0 => guess as isize + 1,
            _ => self.0.partition_point(|(at, _)| *at <= angle) as isize,
        }
    }

    /// Counting on past either end goes round again.
    fn point(&self, index: isize) -> (f64, f64) {
        if let Some(point) = self.0.get(index as usize) {
            return *point;
        }
        let count = self.0.len() as isize;
        let (angle, loss) = self.0[index.rem_euclid(count) as usize];
        (angle + 360.0 * index.div_euclid(count) as f64, loss)
    }
}

fn is_measured(from: f64, to: f64) -> bool {
    to - from <= WIDEST_MEASURED_STEP
}

fn between((from, first): (f64, f64), (to, second): (f64, f64), angle: f64) -> f64 {
    (first + (second - first) * (angle - from) / (to - from)).max(0.0)
}

/// The same direction, from −180° to 180°.
pub fn signed(angle: f64) -> f64 {
    180.0 - (180.0 - angle).rem_euclid(360.0)
}

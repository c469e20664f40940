use super::raise;
use crate::engine::units::Kilometres;

/// Ground heights along a path, as `(distance in km, height in m)`. Distances start at 0 and rise.
#[derive(Clone, Debug)]
pub struct Profile(Vec<(f64, f64)>);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ProfileError {
    #[error("a profile needs at least two points")]
    TooShort,
    #[error("the first distance must be 0")]
    DoesNotStartAtZero,
    #[error("each distance must be greater than the one before")]
    DoesNotRise { index: usize },
}

impl ProfileError {
    /// The point at fault.
    pub fn index(&self) -> usize {
        match self {
            Self::DoesNotRise { index } => *index,
            _ => 0,
        }
    }
}

impl Profile {
    pub fn new(points: Vec<(f64, f64)>) -> Result<Self, ProfileError> {
        if points.len() < 2 {
            return Err(ProfileError::TooShort);
        }
        if points[0].0 != 0.0 {
            return Err(ProfileError::DoesNotStartAtZero);
        }
        match points.windows(2).position(|pair| pair[1].0 <= pair[0].0) {
            Some(index) => Err(ProfileError::DoesNotRise { index: index + 1 }),
            None => Ok(Self(points)),
        }
    }

    /// How many gaps a path is sampled in. A sample within half a step of the receiver is dropped.
    #[inline(always)]
    pub fn steps(length: Kilometres, step: Kilometres) -> usize {
        let gaps = length.0 / step.0 - 0.5;
        // Rounded up, without the library call that `ceil` is on most builds.
        let whole = gaps as u32;
        (whole + u32::from(f64::from(whole) < gaps)).max(1) as usize
    }

    /// Samples the `height` of the `place` at every `step` and at the far end. Fails with the distance of the
    /// first missing height.
    #[inline]
    pub fn sample(
        length: Kilometres,
        step: Kilometres,
        place: impl Fn(f64) -> [f64; 2],
        height: impl Fn([f64; 2]) -> Option<f64>,
    ) -> Result<Self, Kilometres> {
        let count = Self::steps(length, step) as u32;
        let distance = |index: u32| if index == count { length.0 } else { f64::from(index) * step.0 };
        // Places first and then heights, because a processor can overlap the turns of two short loops.
        let mut points = vec![(0.0, 0.0); count as usize + 1];
        for (index, point) in (0..).zip(&mut points) {
            *point = place(distance(index)).into();
        }
        for (index, point) in (0..).zip(&mut points) {
            let x = distance(index);
            *point = (x, height((*point).into()).ok_or(Kilometres(x))?);
        }
        Ok(Self(points))
    }

    pub fn points(&self) -> &[(f64, f64)] {
        &self.0
    }

    pub fn length(&self) -> Kilometres {
        Kilometres(self.0[self.0.len() - 1].0)
    }

    pub(super) fn end_heights(&self) -> (f64, f64) {
        (self.0[0].1, self.0[self.0.len() - 1].1)
    }

    pub(super) fn inner(&self) -> &[(f64, f64)] {
        &self.0[1..self.0.len() - 1]
    }

    /// The heights of antennas at `t` and `q` above sea level, over the ground's least-squares line.
    pub(super) fn heights_over_smooth_surface(&self, t: f64, q: f64) -> (f64, f64) {
        let d = self.length().0;
        let (mut v1, mut v2) = (0.0, 0.0);
        let (mut x0, mut z0) = self.0[0];
        for &(x, z) in &self.0[1..] {
            v1 += (x - x0) * (z + z0);
            v2 += (x - x0) * (z * (2.0 * x + x0) + z0 * (x + 2.0 * x0));
            (x0, z0) = (x, z);
        }
        let mut near = (2.0 * v1 * d - v2) / (d * d);
        let mut far = (v2 - v1 * d) / (d * d);

        let ray_slope = (q - t) / d;
        let (mut highest, mut from_near, mut from_far) = (0.0_f64, 0.0_f64, 0.0_f64);
        for &(x, z) in self.inner() {
            let above_ray = z - t - ray_slope * x;
            if above_ray > 0.0 {
                raise(&mut highest, above_ray);
                raise(&mut from_near, above_ray / x);
                raise(&mut from_far, above_ray / (d - x));
            }
        }
        if highest > 0.0 {
            near -= highest * from_near / (from_near + from_far);
            far -= highest * from_far / (from_near + from_far);
        }
        let (first, last) = self.end_heights();
        (t - near.min(first), q - far.min(last))
    }
}

use crate::units::Kilometres;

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

    /// Samples `height` every `step` and at the far end. Fails with the distance of the first missing height.
    #[inline]
    pub fn sample(
        length: Kilometres,
        step: Kilometres,
        height: impl Fn(f64) -> Option<f64>,
    ) -> Result<Self, Kilometres> {
        // A sample within half a step of the receiver is dropped.
        let count = (length.0 / step.0 - 0.5).ceil().max(1.0) as u32;
        let mut points = Vec::with_capacity(count as usize + 1);
        for index in 0..=count {
            let x = if index == count { length.0 } else { f64::from(index) * step.0 };
            match height(x) {
                Some(z) => points.push((x, z)),
                None => return Err(Kilometres(x)),
            }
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
                highest = highest.max(above_ray);
                from_near = from_near.max(above_ray / x);
                from_far = from_far.max(above_ray / (d - x));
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

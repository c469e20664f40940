//! The upper convex hull of a profile that grows outwards from the origin. The method's maxima all lie on it.

#[derive(Clone, Copy)]
struct Corner {
    x: f64,
    y: f64,
    /// Of the edge that ends here.
    slope: f64,
}

impl Corner {
    /// Whether the edge that ends here, carried on, passes over a point.
    #[inline(always)]
    fn clears(&self, x: f64, y: f64) -> bool {
        self.y + self.slope * (x - self.x) > y
    }
}

pub struct Hull(Vec<Corner>);

impl Hull {
    pub fn new() -> Self {
        Self(vec![Corner { x: 0.0, y: 0.0, slope: f64::INFINITY }])
    }

    /// Points come at rising `x`, above 0.
    #[inline(always)]
    pub fn push(&mut self, x: f64, y: f64) {
        while let Some(last) = self.0.last() {
            if last.clears(x, y) {
                return self.0.push(Corner { x, y, slope: (y - last.y) / (x - last.x) });
            }
            self.0.pop();
        }
    }

    /// How much steeper than `ray` the steepest line from the origin to a point is.
    #[inline(always)]
    pub fn slope_from_near(&self, ray: f64) -> f64 {
        self.0.get(1).map_or(f64::NEG_INFINITY, |corner| corner.slope - ray)
    }

    /// The same from the far end of a ray that runs for `d`, and at least 0.
    #[inline(always)]
    pub fn slope_from_far(&self, ray: f64, d: f64) -> f64 {
        let corner = self.last_that(|corner| corner.clears(d, ray * d));
        (corner.y - ray * corner.x) / (d - corner.x)
    }

    /// The greatest height of a point above `ray`, and at least 0.
    #[inline(always)]
    pub fn height_above(&self, ray: f64) -> f64 {
        let corner = self.last_that(|corner| corner.slope > ray);
        corner.y - ray * corner.x
    }

    #[inline(always)]
    fn last_that(&self, holds: impl Fn(&Corner) -> bool) -> &Corner {
        &self.0[self.0[1..].partition_point(holds)]
    }
}

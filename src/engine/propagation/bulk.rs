//! The method's formulas again, for several paths at once. A property test holds them to the plain ones.

use std::f32::consts::LOG10_E;

use pulp::Simd;

use super::lanes::Lanes;
use super::spherical::{FirstTerm, RISE_BEYOND_HORIZON, Sphere};
use super::{CURVE, EARTH_RADIUS_KM, Link};
use crate::engine::units::Kilometres;

/// `h1` and `h2`.
pub type Heights<S> = [Lanes<S>; 2];

/// Paths of length `d`.
pub struct Paths<'a, S: Simd> {
    simd: S,
    sphere: &'a Sphere,
    d: Lanes<S>,
    log_d: Lanes<S>,
    /// `0.002 d / λ`
    fresnel: Lanes<S>,
}

/// What is the same for every path of a link.
pub struct Radio {
    pub link: Link,
    sphere: Sphere,
    wavelength: f32,
    free_space_at_1_km: f32,
}

impl Radio {
    pub fn new(link: Link) -> Self {
        Self {
            link,
            sphere: link.sphere(),
            wavelength: link.frequency.wavelength().0 as f32,
            free_space_at_1_km: link.free_space_loss(Kilometres(1.0)).0 as f32,
        }
    }

    #[inline(always)]
    pub fn paths<S: Simd>(&self, simd: S, d: Lanes<S>) -> Paths<'_, S> {
        Paths {
            simd,
            sphere: &self.sphere,
            d,
            log_d: d.ln() * LOG10_E,
            fresnel: d * (0.002 / self.wavelength),
        }
    }

    #[inline(always)]
    pub fn free_space_loss<S: Simd>(&self, paths: &Paths<S>) -> Lanes<S> {
        paths.log_d.mul_add(20.0, self.free_space_at_1_km)
    }
}

impl<S: Simd> Paths<'_, S> {
    /// `slopes` is `(St − Sr) (Sq + Sr)`.
    #[inline(always)]
    pub fn nu(&self, slopes: Lanes<S>) -> Lanes<S> {
        (self.fresnel * slopes).max(0.0).sqrt()
    }

    #[inline(always)]
    pub fn bullington(&self, nu: Lanes<S>) -> Lanes<S> {
        let shifted = nu.max(-1.0) - 0.1;
        let edge = (shifted.mul_add(shifted, 1.0).sqrt() + shifted).ln().mul_add(20.0 * LOG10_E, 6.9);
        let edge = nu.if_under(-0.78, 0.0, edge);
        edge - ((edge * (-1.0 / 6.0)).exp() - 1.0) * self.d.mul_add(0.02, 10.0)
    }

    /// No sampling of a smooth Earth gives a greater `ν`: this takes the steepest lines to the whole surface.
    #[inline(always)]
    pub fn smooth_nu_at_most(&self, [h1, h2]: Heights<S>) -> Lanes<S> {
        let (near, far) = (self.steepest(h1, h2), self.steepest(h2, h1));
        let nu = self.nu(near * far);
        near.if_under(0.0, nu * -1.0, nu)
    }

    #[inline(always)]
    fn steepest(&self, own: Lanes<S>, other: Lanes<S>) -> Lanes<S> {
        let (d, curve) = (self.d, CURVE as f32);
        let tangent = d * curve + (own - other) / d - (own * curve).sqrt() * 2.0;
        own.if_under(d * d * curve, tangent, other / d * -1.0)
    }

    /// A smooth Earth with `count` inner points, `step` apart, gives no less a `ν`: this takes the best two of them.
    #[inline(always)]
    pub fn smooth_nu_at_least(&self, heights: Heights<S>, step: f32, count: Lanes<S>) -> Lanes<S> {
        let (d, radius) = (self.d, 1.0 / CURVE as f32);
        let (near, far) = ((heights[0] * radius).sqrt(), (heights[1] * radius).sqrt());
        let (x1, first) = self.sample(near, heights, step, count);
        let (x2, second) = self.sample(d - far, heights, step, count);
        let (x, only) = self.sample(d * near / (near + far), heights, step, count);
        let clear = only * (self.fresnel / (x * (d - x))).sqrt();
        first.min(second).if_under(f32::MIN_POSITIVE, clear, self.nu(first / x1 * second / (d - x2)))
    }

    /// The inner point nearest to `x`, and the smooth Earth's height above the ray there.
    #[inline(always)]
    fn sample(&self, x: Lanes<S>, [h1, h2]: Heights<S>, step: f32, count: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
        let x = (x / step).max(1.0).min(count).round() * step;
        (x, x * (self.d - x) * CURVE as f32 - h1 - (h2 - h1) * x / self.d)
    }

    /// The spherical-Earth loss at the heights `at`, and the most that it can rise between `low` and `high`.
    #[inline(always)]
    pub fn spherical(&self, at: Heights<S>, low: Heights<S>, high: Heights<S>) -> (Lanes<S>, Lanes<S>) {
        let mut loss = self.d.like(f32::INFINITY);
        for term in self.sphere.terms.iter().flatten() {
            loss = loss.min(self.first_term(term, at));
        }
        // Any path that is near its horizon, or inside it, goes to the plain formula.
        let horizon = (high[0].sqrt() + high[1].sqrt()) * (1.0001 * (0.002 * EARTH_RADIUS_KM).sqrt()) as f32;
        let beyond = self.d - horizon;
        let rise = loss.like(RISE_BEYOND_HORIZON as f32);
        if beyond.least() > 0.0 {
            return (loss, rise);
        }
        let (mut losses, mut rises) = (loss.each(), rise.each());
        let beyond = beyond.each();
        let inputs = [self.d.each(), at[0].each(), at[1].each(), low[0].min(low[1]).each()];
        let high = [high[0].each(), high[1].each()];
        for lane in (0..S::F32_LANES).filter(|lane| beyond[*lane] <= 0.0) {
            let [d, h1, h2, lowest] = inputs.each_ref().map(|values| f64::from(values[lane]));
            losses[lane] = self.sphere.loss(d, h1, h2) as f32;
            rises[lane] =
                self.sphere.greatest_rise(d, lowest, high[0][lane].into(), high[1][lane].into()) as f32;
        }
        (Lanes::load(self.simd, &losses, 0), Lanes::load(self.simd, &rises, 0))
    }

    #[inline(always)]
    fn first_term(&self, term: &FirstTerm, [h1, h2]: Heights<S>) -> Lanes<S> {
        let x = self.d * (term.beta * term.per_km) as f32;
        let ln_x = x.ln();
        let mut distance_term = ln_x.mul_add(10.0 * LOG10_E, 11.0) - x * 17.6;
        if x.least() < 1.6 {
            let short = ln_x * (-20.0 * LOG10_E) - (ln_x * 1.425).exp() * 5.6488;
            distance_term = x.if_under(1.6, short, distance_term);
        }
        (distance_term + height_gain(term, h1) + height_gain(term, h2)) * -1.0
    }
}

#[inline(always)]
fn height_gain<S: Simd>(term: &FirstTerm, h: Lanes<S>) -> Lanes<S> {
    let b = h * (term.beta * term.beta * term.per_metre) as f32;
    let argument = b.if_under(2.0, (b * b).mul_add(0.1, 1.0) * b, b - 1.1);
    let log = argument.ln() * LOG10_E;
    b.if_under(2.0, log * 20.0, argument.sqrt() * 17.6 - log * 5.0 - 8.0).max(term.floor as f32)
}

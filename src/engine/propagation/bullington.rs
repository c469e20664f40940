//! The Bullington construction: a path's obstacles as one knife edge.

use super::{CURVE, bulge, log10, raise};

pub struct Bullington {
    /// The ground, with the Earth's bulge, reaches the straight ray.
    pub obstructed: bool,
    pub loss: f64,
}

/// The loss over `inner` points between antennas at `t` and `q`. A `relief` of 0 flattens the ground.
pub fn over(inner: &[(f64, f64)], relief: f64, d: f64, t: f64, q: f64, wavelength: f64) -> Bullington {
    if inner.is_empty() {
        return Bullington { obstructed: false, loss: 0.0 };
    }
    let ground = |x: f64, z: f64| relief * z + bulge(x, d);
    let sr = (q - t) / d;
    let st = highest(inner, |x, z| (ground(x, z) - t) / x);
    let obstructed = st >= sr;
    let nu = if obstructed {
        let sq = highest(inner, |x, z| (ground(x, z) - q) / (d - x));
        nu((st - sr) * (sq + sr), d, wavelength)
    } else {
        highest(inner, |x, z| (ground(x, z) - t - sr * x) * (0.002 * d / (wavelength * x * (d - x))).sqrt())
    };
    Bullington { obstructed, loss: loss(nu, d) }
}

#[inline(always)]
fn highest(points: &[(f64, f64)], value: impl Fn(f64, f64) -> f64) -> f64 {
    // Four at a time, so that no division waits for the one before.
    let mut best = [f64::NEG_INFINITY; 4];
    let (fours, rest) = points.as_chunks::<4>();
    for [a, b, c, d] in fours {
        raise(&mut best[0], value(a.0, a.1));
        raise(&mut best[1], value(b.0, b.1));
        raise(&mut best[2], value(c.0, c.1));
        raise(&mut best[3], value(d.0, d.1));
    }
    rest.iter().for_each(|&(x, z)| raise(&mut best[0], value(x, z)));
    best[0].max(best[1]).max(best[2].max(best[3]))
}

/// `slopes` is `(St − Sr) (Sq + Sr)`. Unlike P.526's own form, this one is stable at grazing.
#[inline(always)]
pub fn nu(slopes: f64, d: f64, wavelength: f64) -> f64 {
    (0.002 * d * slopes / wavelength).max(0.0).sqrt()
}

#[inline(always)]
pub fn loss(nu: f64, d: f64) -> f64 {
    let edge =
        if nu > -0.78 { 6.9 + 20.0 * log10(((nu - 0.1) * (nu - 0.1) + 1.0).sqrt() + nu - 0.1) } else { 0.0 };
    edge + (1.0 - (edge * (-1.0 / 6.0)).exp()) * (10.0 + 0.02 * d)
}

/// No sampling of a smooth Earth gives a greater `ν`: this takes the steepest lines to the whole surface.
#[inline(always)]
pub fn smooth_nu_at_most(d: f64, h1: f64, h2: f64, wavelength: f64) -> f64 {
    let ray = (h2 - h1) / d;
    let steepest = |own: f64, other: f64, ray: f64| {
        if own < CURVE * d * d { CURVE * d - ray - 2.0 * (CURVE * own).sqrt() } else { -other / d }
    };
    let (near, far) = (steepest(h1, h2, ray), steepest(h2, h1, -ray));
    nu(near * far, d, wavelength).copysign(near)
}

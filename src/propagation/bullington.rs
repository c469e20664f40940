//! The Bullington construction: a path's obstacles as one knife edge.

use super::bulge;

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
        // Unlike P.526's own form, this one is stable at grazing.
        (0.002 * d * (st - sr) * (sq + sr) / wavelength).max(0.0).sqrt()
    } else {
        highest(inner, |x, z| (ground(x, z) - t - sr * x) * (0.002 * d / (wavelength * x * (d - x))).sqrt())
    };
    let edge = knife_edge(nu);
    Bullington { obstructed, loss: edge + (1.0 - (-edge / 6.0).exp()) * (10.0 + 0.02 * d) }
}

#[inline(always)]
fn highest(points: &[(f64, f64)], value: impl Fn(f64, f64) -> f64) -> f64 {
    let mut best = f64::NEG_INFINITY;
    for &(x, z) in points {
        let candidate = value(x, z);
        if candidate > best {
            best = candidate;
        }
    }
    best
}

fn knife_edge(nu: f64) -> f64 {
    if nu > -0.78 { 6.9 + 20.0 * (((nu - 0.1).powi(2) + 1.0).sqrt() + nu - 0.1).log10() } else { 0.0 }
}

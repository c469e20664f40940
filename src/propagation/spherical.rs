//! Diffraction over a smooth sphere of land (ITU-R P.526, section 3).

use std::f64::consts::FRAC_PI_3;

use super::{EARTH_RADIUS_KM, Polarisation};
use crate::units::Megahertz;

const PERMITTIVITY: f64 = 22.0;
const CONDUCTIVITY: f64 = 0.003;

pub fn loss(frequency: Megahertz, polarisation: Polarisation, d: f64, h1: f64, h2: f64) -> f64 {
    let a = EARTH_RADIUS_KM;
    let over = |radius: f64| {
        let term = |vertical: bool| first_term(frequency.0, vertical, radius, d, h1, h2);
        match polarisation {
            Polarisation::Horizontal => term(false),
            Polarisation::Vertical => term(true),
            Polarisation::Other => term(false).min(term(true)),
        }
    };
    let roots = h1.sqrt() + h2.sqrt();
    if d >= (0.002 * a).sqrt() * roots {
        return over(a);
    }
    let c = (h1 - h2) / (h1 + h2);
    let m = 250.0 * d * d / (a * (h1 + h2));
    let angle = (1.5 * c * (3.0 * m / (m + 1.0).powi(3)).sqrt()).clamp(-1.0, 1.0).acos();
    let u = 2.0 * ((m + 1.0) / (3.0 * m)).sqrt() * (FRAC_PI_3 + angle / 3.0).cos();
    let d1 = d * (1.0 + u.clamp(-1.0, 1.0)) / 2.0;
    let d2 = d - d1;
    let clearance = ((h1 - 500.0 * d1 * d1 / a) * d2 + (h2 - 500.0 * d2 * d2 / a) * d1) / d;
    let needed = 17.456 * (d1 * d2 * frequency.wavelength().0 / d).sqrt();
    if clearance >= needed {
        return 0.0;
    }
    (1.0 - clearance / needed) * over(500.0 * (d / roots).powi(2)).max(0.0)
}

fn first_term(f: f64, vertical: bool, a: f64, d: f64, h1: f64, h2: f64) -> f64 {
    let w = 18000.0 * CONDUCTIVITY / f;
    let mut k = 0.36 / (a * f).cbrt() / (PERMITTIVITY - 1.0).hypot(w).sqrt();
    if vertical {
        k *= PERMITTIVITY.hypot(w);
    }
    let k2 = k * k;
    let beta = (1.0 + 1.6 * k2 + 0.67 * k2 * k2) / (1.0 + 4.5 * k2 + 1.53 * k2 * k2);
    let x = 2.188 * beta * (f / (a * a)).cbrt() * d;
    let distance_term = if x >= 1.6 {
        11.0 + 10.0 * x.log10() - 17.6 * x
    } else {
        -20.0 * x.log10() - 5.6488 * x.powf(1.425)
    };
    let per_metre = 0.009575 * beta * beta * (f * f / a).cbrt();
    let floor = 2.0 + 20.0 * k.log10();
    let height_gain = |h: f64| {
        let b = per_metre * h;
        let gain = if b > 2.0 {
            17.6 * (b - 1.1).sqrt() - 5.0 * (b - 1.1).log10() - 8.0
        } else {
            20.0 * (b + 0.1 * b.powi(3)).log10()
        };
        gain.max(floor)
    };
    -distance_term - height_gain(h1) - height_gain(h2)
}

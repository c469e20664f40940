//! Diffraction over a smooth sphere of land (ITU-R P.526, section 3).

use std::f64::consts::FRAC_PI_3;

use super::{EARTH_RADIUS_KM, Polarisation, log10};
use crate::engine::units::Megahertz;

const PERMITTIVITY: f64 = 22.0;
const CONDUCTIVITY: f64 = 0.003;
/// In dB: see `greatest_rise`.
pub const RISE_BEYOND_HORIZON: f64 = 0.04;

/// The Earth at one frequency and polarisation, for any number of paths.
pub struct Sphere {
    frequency: Megahertz,
    /// One for each polarisation that the wave may have.
    pub(super) terms: [Option<FirstTerm>; 2],
}

impl Sphere {
    pub fn new(frequency: Megahertz, polarisation: Polarisation) -> Self {
        let terms = [Polarisation::Horizontal, Polarisation::Vertical].map(|plane| {
            [plane, Polarisation::Other].contains(&polarisation).then(|| FirstTerm::land(frequency.0, plane))
        });
        Self { frequency, terms }
    }

    #[inline]
    pub fn loss(&self, d: f64, h1: f64, h2: f64) -> f64 {
        if is_beyond_horizon(d, h1, h2) {
            return self.least(|term| term.loss(d, h1, h2));
        }
        let a = EARTH_RADIUS_KM;
        let c = (h1 - h2) / (h1 + h2);
        let m = 250.0 * d * d / (a * (h1 + h2));
        let angle = (1.5 * c * (3.0 * m / (m + 1.0).powi(3)).sqrt()).clamp(-1.0, 1.0).acos();
        let u = 2.0 * ((m + 1.0) / (3.0 * m)).sqrt() * (FRAC_PI_3 + angle / 3.0).cos();
        let d1 = d * (1.0 + u.clamp(-1.0, 1.0)) / 2.0;
        let d2 = d - d1;
        let clearance = ((h1 - 500.0 * d1 * d1 / a) * d2 + (h2 - 500.0 * d2 * d2 / a) * d1) / d;
        let needed = 17.456 * (d1 * d2 * self.frequency.wavelength().0 / d).sqrt();
        if clearance >= needed {
            return 0.0;
        }
        let grazing_radius = 500.0 * (d / (h1.sqrt() + h2.sqrt())).powi(2);
        let shrink = (a / grazing_radius).cbrt();
        (1.0 - clearance / needed) * self.least(|term| term.shrunk(shrink).loss(d, h1, h2)).max(0.0)
    }

    /// The most that `loss` can rise as antennas rise from `lowest` to `h1` and `h2`. It falls, except that
    /// P.526's pieces meet with small steps, and that a very low antenna's height gain has a floor.
    #[inline]
    pub fn greatest_rise(&self, d: f64, lowest: f64, h1: f64, h2: f64) -> f64 {
        match lowest {
            _ if is_beyond_horizon(d, h1, h2) => RISE_BEYOND_HORIZON,
            _ if self.frequency.0 < 30.0 => f64::INFINITY,
            1.0.. => 0.3,
            _ => 1.5,
        }
    }

    #[inline(always)]
    fn least(&self, loss: impl Fn(&FirstTerm) -> f64) -> f64 {
        let of = |term: &Option<FirstTerm>| term.as_ref().map_or(f64::INFINITY, &loss);
        of(&self.terms[0]).min(of(&self.terms[1]))
    }
}

#[inline(always)]
fn is_beyond_horizon(d: f64, h1: f64, h2: f64) -> bool {
    d >= (0.002 * EARTH_RADIUS_KM).sqrt() * (h1.sqrt() + h2.sqrt())
}

/// The parts of the first-term loss that do not depend on the path.
pub struct FirstTerm {
    k: f64,
    pub beta: f64,
    /// `X` for each km and `b` for each metre, before `beta`.
    pub per_km: f64,
    pub per_metre: f64,
    pub floor: f64,
}

impl FirstTerm {
    fn land(f: f64, plane: Polarisation) -> Self {
        let a = EARTH_RADIUS_KM;
        let w = 18000.0 * CONDUCTIVITY / f;
        let mut k = 0.36 / (a * f).cbrt() / (PERMITTIVITY - 1.0).hypot(w).sqrt();
        if plane == Polarisation::Vertical {
            k *= PERMITTIVITY.hypot(w);
        }
        Self::new(k, 2.188 * (f / (a * a)).cbrt(), 0.009575 * (f * f / a).cbrt())
    }

    fn new(k: f64, per_km: f64, per_metre: f64) -> Self {
        let k2 = k * k;
        let beta = (1.0 + 1.6 * k2 + 0.67 * k2 * k2) / (1.0 + 4.5 * k2 + 1.53 * k2 * k2);
        Self { k, beta, per_km, per_metre, floor: 2.0 + 20.0 * log10(k) }
    }

    /// For an Earth whose radius is less by the cube of `factor`.
    fn shrunk(&self, factor: f64) -> Self {
        Self::new(self.k * factor, self.per_km * factor * factor, self.per_metre * factor)
    }

    #[inline(always)]
    fn loss(&self, d: f64, h1: f64, h2: f64) -> f64 {
        let x = self.beta * self.per_km * d;
        let distance_term = if x >= 1.6 {
            11.0 + 10.0 * log10(x) - 17.6 * x
        } else {
            -20.0 * log10(x) - 5.6488 * x.powf(1.425)
        };
        -distance_term - self.height_gain(h1) - self.height_gain(h2)
    }

    #[inline(always)]
    fn height_gain(&self, h: f64) -> f64 {
        let b = self.beta * self.beta * self.per_metre * h;
        let gain = if b > 2.0 {
            17.6 * (b - 1.1).sqrt() - 5.0 * log10(b - 1.1) - 8.0
        } else {
            20.0 * log10(b + 0.1 * b * b * b)
        };
        gain.max(self.floor)
    }
}

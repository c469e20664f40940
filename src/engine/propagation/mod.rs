//! Path loss by the MS 32 Annex: free space plus ITU-R P.526's delta-Bullington diffraction.
//!
//! Distances are in km and heights in m. Short names are the symbols of `docs/method.md`.

mod bulk;
mod bullington;
mod corridor;
mod hull;
mod lanes;
mod obstacle;
mod outward;
mod profile;
mod skyline;
mod spherical;

use serde::{Deserialize, Serialize};

pub use bulk::Radio;
pub use corridor::{Corridor, End, Ground, Side};
pub use lanes::Lanes;
pub use obstacle::{Edge, Obstacle, fresnel_radius};
pub use outward::Outward;
pub use profile::Profile;
use spherical::Sphere;

use crate::engine::units::{Decibels, Kilometres, Megahertz, Metres};

/// The effective Earth radius for k = 4/3.
pub const EARTH_RADIUS_KM: f64 = 8500.0;
/// The Earth falls this many metres below a level ray, times the square of the distance.
const CURVE: f64 = 500.0 / EARTH_RADIUS_KM;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Polarisation {
    Horizontal,
    Vertical,
    /// Slant, circular, dual or not given: whichever of the two loses less.
    #[default]
    Other,
}

/// Everything but the ground that path loss depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub frequency: Megahertz,
    pub transmitter_height: Metres,
    pub receiver_height: Metres,
    pub polarisation: Polarisation,
    /// Added to the free-space loss of an unobstructed path.
    pub clear_path_loss: Decibels,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PathLoss {
    pub obstructed: bool,
    pub free_space_db: Decibels,
    pub bullington_actual_db: Decibels,
    pub bullington_smooth_db: Decibels,
    pub spherical_db: Decibels,
    /// Computed even for a clear path, where it is not used.
    pub diffraction_db: Decibels,
    pub path_loss_db: Decibels,
}

impl Link {
    pub fn path_loss(&self, profile: &Profile) -> PathLoss {
        let length = profile.length();
        let wavelength = self.frequency.wavelength().0;
        let (first, last) = profile.end_heights();
        let (t, q) = (first + self.transmitter_height.0, last + self.receiver_height.0);
        let actual = bullington::over(profile.inner(), 1.0, length.0, t, q, wavelength);
        let (h1, h2) = profile.heights_over_smooth_surface(t, q);
        let smooth = bullington::over(profile.inner(), 0.0, length.0, h1, h2, wavelength);
        let spherical = self.sphere().loss(length.0, h1, h2);
        let diffraction = actual.loss + (spherical - smooth.loss).max(0.0);
        let free_space = self.free_space_loss(length);
        let excess = if actual.obstructed { diffraction } else { self.clear_path_loss.0 };
        PathLoss {
            obstructed: actual.obstructed,
            free_space_db: free_space,
            bullington_actual_db: Decibels(actual.loss),
            bullington_smooth_db: Decibels(smooth.loss),
            spherical_db: Decibels(spherical),
            diffraction_db: Decibels(diffraction),
            path_loss_db: Decibels(free_space.0 + excess),
        }
    }

    pub fn sphere(&self) -> Sphere {
        Sphere::new(self.frequency, self.polarisation)
    }

    #[inline]
    pub fn free_space_loss(&self, length: Kilometres) -> Decibels {
        Decibels(20.0 * log10(4000.0 * std::f64::consts::PI * length.0 / self.frequency.wavelength().0))
    }

    /// Diffraction over a smooth Earth, with both antennas at their heights above ground.
    pub fn smooth_earth_loss(&self, length: Kilometres) -> Decibels {
        let (h1, h2) = (self.transmitter_height.0, self.receiver_height.0);
        Decibels(self.sphere().loss(length.0, h1, h2))
    }
}

/// How far the Earth rises above the chord, `x` km along a path of `d` km.
#[inline(always)]
pub fn bulge(x: f64, d: f64) -> f64 {
    CURVE * x * (d - x)
}

/// One instruction, where `f64::max` takes several to allow for NaN.
#[inline(always)]
fn raise(best: &mut f64, candidate: f64) {
    *best = if candidate > *best { candidate } else { *best };
}

/// Quicker than the C library's own.
#[inline(always)]
fn log10(value: f64) -> f64 {
    value.ln() * std::f64::consts::LOG10_E
}

#[cfg(test)]
mod tests;

//! The profile behind each test, exactly as it was sampled.

use super::levels::CENTRE_STEP;
use super::{Finding, Transmitter, area};
use crate::engine::propagation::Profile;
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::Kilometres;

#[derive(Clone, Copy, Debug, strum::EnumIter, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum PathTo {
    Centre,
    /// Its worst cell.
    Area,
}

impl PathTo {
    pub fn is_in(self, finding: &Finding) -> bool {
        match self {
            Self::Centre => finding.centre().is_some(),
            Self::Area => finding.area().is_some(),
        }
    }

    /// How far apart the ground is sampled.
    pub fn step(self, terrain: &Terrain) -> Kilometres {
        match self {
            Self::Centre => CENTRE_STEP,
            Self::Area => area::step(terrain),
        }
    }

    /// `terrain` must be the one that `finding` used.
    pub fn profile(
        self,
        transmitter: &Transmitter,
        finding: &Finding,
        edition: &Edition,
        terrain: &Terrain,
    ) -> Option<Profile> {
        let end = match self {
            Self::Centre => finding.centre().map(|_| edition.centre)?,
            Self::Area => finding.area()?.position,
        };
        terrain.profile(&transmitter.position.path_to(end), self.step(terrain)).ok()
    }
}

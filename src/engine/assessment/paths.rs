//! The profile behind each test, exactly as it was sampled.

use super::levels::CENTRE_STEP;
use super::{Finding, Transmitter, area};
use crate::engine::propagation::Profile;
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;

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

    /// `terrain` must be the one that `finding` used.
    pub fn profile(
        self,
        transmitter: &Transmitter,
        finding: &Finding,
        edition: &Edition,
        terrain: &Terrain,
    ) -> Option<Profile> {
        let (end, step) = match self {
            Self::Centre => (finding.centre().map(|_| edition.centre)?, CENTRE_STEP),
            Self::Area => (finding.area()?.position, area::step(terrain)),
        };
        terrain.profile(&transmitter.position.path_to(end), step).ok()
    }
}

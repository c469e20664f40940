//! The Annex's sums: the centre test and the Smooth Earth estimate.

use serde::{Deserialize, Serialize};

use super::TOO_CLOSE_KM;
use super::plots::ProfilePlot;
use super::transmitter::{Equipment, Transmitter};
use crate::engine::geo::{Path, Position};
use crate::engine::propagation::{Link, PathLoss};
use crate::engine::rules::{Edition, Row};
use crate::engine::terrain::Terrain;
use crate::engine::units::{Dbi, Dbm, DbmPerHz, Decibels, Degrees, Kilohertz, Kilometres, Margin};

/// This one path usually decides the case, and 225 m steps moved it by up to 11 dB.
pub const CENTRE_STEP: Kilometres = Kilometres(0.025);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CentreTest {
    pub gain: Dbi,
    /// Includes the gain, as in the Annex.
    pub psd: DbmPerHz,
    pub loss: PathLoss,
    pub level: DbmPerHz,
    pub threshold: DbmPerHz,
    pub margin: Margin,
}

/// The Annex's first estimate at the area's nearest edge. It never decides a verdict.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SmoothEarth {
    pub distance: Kilometres,
    pub gain: Dbi,
    pub free_space: Decibels,
    pub spherical: Decibels,
    pub adjustment: Decibels,
    pub path_loss: Decibels,
    pub level: Dbm,
    pub threshold: Dbm,
    pub margin: Margin,
}

/// A transmitter with everything that the sums need.
pub struct Source<'a> {
    pub edition: &'a Edition,
    pub row: Row,
    pub link: Link,
    pub to_centre: Path,
    pub equipment: &'a Equipment,
    bandwidth: Kilohertz,
}

impl<'a> Source<'a> {
    pub fn new(transmitter: &'a Transmitter, edition: &'a Edition, row: Row) -> Option<Self> {
        let equipment = transmitter.equipment.as_ref()?;
        Some(Self {
            edition,
            row,
            link: equipment.link(transmitter.frequency, edition),
            to_centre: transmitter.position.path_to(edition.centre),
            equipment,
            bandwidth: transmitter.bandwidth?,
        })
    }

    pub fn gain(&self, bearing: Degrees) -> Dbi {
        self.equipment.antenna.gain(self.link.frequency, bearing)
    }

    /// Towards the centre.
    fn psd(&self) -> DbmPerHz {
        let gain = self.gain(self.to_centre.azimuth);
        DbmPerHz(self.equipment.power_into_antenna().0 - self.bandwidth.decibels().0 + gain.0)
    }

    pub fn received(&self, gain: Dbi, path_loss: Decibels) -> Dbm {
        Dbm(self.equipment.power_into_antenna().0 + gain.0 - path_loss.0 - self.edition.level_offset.0)
    }

    pub fn centre_level(&self, path_loss: Decibels) -> DbmPerHz {
        DbmPerHz(self.psd().0 - path_loss.0 - self.edition.level_offset.0)
    }

    pub fn area_margin(&self, gain: Dbi, path_loss: Decibels) -> Margin {
        self.row.area_margin(self.received(gain, path_loss))
    }

    /// Fails with the first place on the path that has no height.
    pub fn centre_test(&self, terrain: &Terrain) -> Result<(CentreTest, ProfilePlot), Position> {
        let profile = terrain.profile(&self.to_centre, CENTRE_STEP)?;
        let loss = self.link.path_loss(&profile);
        let gain = self.gain(self.to_centre.azimuth);
        let psd = self.psd();
        let level = self.centre_level(loss.path_loss_db);
        let threshold = self.row.centre_threshold;
        let test = CentreTest { gain, psd, loss, level, threshold, margin: self.row.centre_margin(level) };
        Ok((test, ProfilePlot::new(&profile, &self.link)))
    }

    /// The same test's margin, for a search that has no use for the rest.
    pub fn centre_margin(&self, terrain: &Terrain) -> Option<Margin> {
        let loss = self.link.path_loss(&terrain.profile(&self.to_centre, CENTRE_STEP).ok()?);
        Some(self.row.centre_margin(self.centre_level(loss.path_loss_db)))
    }

    pub fn is_clear_of_area(&self) -> bool {
        self.to_centre.length.0 > self.edition.area_radius.0 + TOO_CLOSE_KM
    }

    pub fn smooth_earth(&self) -> SmoothEarth {
        let distance = Kilometres(self.to_centre.length.0 - self.edition.area_radius.0);
        let gain = self.gain(self.to_centre.azimuth);
        let free_space = self.link.free_space_loss(distance);
        let spherical = self.link.smooth_earth_loss(distance);
        let adjustment = self.edition.smooth_earth_adjustment(self.link.frequency);
        let path_loss = Decibels(free_space.0 + spherical.0 - adjustment.0);
        let level = self.received(gain, path_loss);
        let threshold = self.row.area_threshold;
        let margin = self.row.area_margin(level);
        SmoothEarth { distance, gain, free_space, spherical, adjustment, path_loss, level, threshold, margin }
    }
}

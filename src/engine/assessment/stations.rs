//! Telescopes, and the level that a transmitter gives at each of their stations.

use rayon::prelude::*;

use super::levels::Source;
use super::{PathTo, TOO_CLOSE_KM, Transmitter, screen};
use crate::engine::geo::Position;
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::{Dbm, DbmPerHz, Kilometres, Margin, Megahertz};

#[derive(Clone, Debug, PartialEq)]
pub struct Station {
    pub name: String,
    pub position: Position,
}

/// With the band that it observes.
#[derive(Clone, Debug, PartialEq)]
pub struct Telescope {
    pub name: String,
    pub low: Megahertz,
    pub high: Megahertz,
}

#[derive(Clone, Debug, PartialEq)]
pub struct StationList {
    /// Absent for the stations that were named one by one.
    pub telescope: Option<Telescope>,
    pub stations: Vec<Station>,
}

impl Telescope {
    /// Any part of the emission is in its band.
    pub fn observes(&self, transmitter: &Transmitter) -> bool {
        let (bottom, top) = transmitter.channel();
        bottom < self.high.millihertz() && top > self.low.millihertz()
    }

    /// "ska low" is SKA-Low.
    pub fn is_called(&self, name: &str) -> bool {
        let letters = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        letters(&self.name) == letters(name)
    }
}

impl Station {
    /// MS 32 §4.1: the fourth column of Table 1 protects the stations within 50 km of the centre.
    pub fn is_protected(&self, edition: &Edition) -> bool {
        edition.centre.path_to(self.position).length <= edition.area_radius
    }
}

/// One transmitter at one station.
pub struct Reception<'a> {
    pub station: &'a Station,
    pub telescope: Option<&'a Telescope>,
    pub distance: Kilometres,
    /// There is none if a parameter or some terrain is missing, or the station is within 1 km.
    pub level: Option<(Dbm, DbmPerHz)>,
    /// There is none outside the protected area, or for a transmitter that needs no assessment.
    pub limit: Option<Dbm>,
}

impl Reception<'_> {
    pub fn margin(&self) -> Option<Margin> {
        Some(Margin(self.limit?.0 - self.level?.0.0))
    }
}

/// In the order of `lists`. A list's paths are sampled as the area test's are, and a lone station's as the centre's is.
pub fn receptions<'a>(
    transmitter: &Transmitter,
    edition: &Edition,
    terrain: &Terrain,
    lists: &'a [StationList],
) -> Vec<Reception<'a>> {
    let screening = screen(transmitter, edition);
    let limit = screening.row.filter(|_| screening.outcome.is_assessed()).map(|row| row.area_threshold);
    // A row gives only the thresholds, so any will do for a level.
    let source = edition.rows.first().and_then(|row| Source::new(transmitter, edition, *row));
    let receive = |(list, station): (&'a StationList, &'a Station)| {
        let path = transmitter.position.path_to(station.position);
        let sampling = if list.telescope.is_some() { PathTo::Area } else { PathTo::Centre };
        let level = |source: &Source| {
            // Checked first, so that a site far off the grid costs nothing.
            terrain.height(path.start)?;
            let loss = source.link.path_loss(&terrain.profile(&path, sampling.step(terrain)).ok()?);
            let total = source.received(source.gain(path.azimuth), loss.path_loss_db);
            let density = DbmPerHz(total.0 - transmitter.bandwidth?.decibels().0);
            total.0.is_finite().then_some((total, density))
        };
        Reception {
            station,
            telescope: list.telescope.as_ref(),
            distance: path.length,
            level: source.as_ref().filter(|_| path.length.0 > TOO_CLOSE_KM).and_then(level),
            limit: limit.filter(|_| station.is_protected(edition)),
        }
    };
    let all = lists.iter().flat_map(|list| list.stations.iter().map(move |station| (list, station)));
    all.collect::<Vec<_>>().into_par_iter().map(receive).collect()
}

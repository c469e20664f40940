//! The siting map: the highest EIRP towards the centre that passes the centre test, at each cell of the zone.
//!
//! It is a guide. It leaves out the area test, and neighbouring cells share the far part of their paths.

mod sweep;

use super::levels::Source;
use super::{Channel, Transmitter, caution};
use crate::engine::geo::{Bounds, Position};
use crate::engine::propagation::{Link, Polarisation};
use crate::engine::rules::Edition;
use crate::engine::terrain::{Lattice, Terrain};
use crate::engine::units::{Dbm, DbmPerHz, Kilohertz, Kilometres, Megahertz, Metres};

/// What a map is drawn for. The bandwidth is not here, since it only moves every value by the same amount, so
/// this, the edition and the terrain's checksum are the key for a cache.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Siting {
    pub link: Link,
    /// That of its own row, beyond which nothing is assessed.
    pub radius: Kilometres,
    /// The lowest centre threshold of the rows that the emission is in.
    pub threshold: DbmPerHz,
}

impl Siting {
    /// There is none for a frequency that has no row of Table 1.
    pub fn new(
        frequency: Megahertz,
        bandwidth: Kilohertz,
        height: Metres,
        polarisation: Polarisation,
        edition: &Edition,
    ) -> Option<Self> {
        let own = edition.row(frequency)?;
        let link = Link {
            frequency,
            transmitter_height: height,
            receiver_height: edition.receiver_height(frequency),
            polarisation,
            clear_path_loss: edition.clear_path_loss,
        };
        let mut siting = Self { link, radius: own.radius, threshold: own.centre_threshold };
        let channel = Channel::around(frequency, Some(bandwidth));
        for row in edition.rows.iter().filter(|row| Channel::between(row.lower, row.upper).overlaps(channel))
        {
            siting.threshold.0 = siting.threshold.0.min(row.centre_threshold.0);
        }
        Some(siting)
    }

    /// The map's cells are the terrain's. If there would be over `most_cells`, at 4 bytes each, they are those of
    /// every second row and column, or every third, and so on.
    pub fn sweep(&self, edition: &Edition, terrain: &Terrain, most_cells: usize) -> SitingMap {
        let grid = terrain.lattice();
        let (rows, columns) = grid.span(Bounds::around(edition.centre, self.radius));
        let whole = grid.part(rows, columns);
        let cells = |stride: usize| whole.rows.div_ceil(stride) * whole.columns.div_ceil(stride);
        let stride = (1..).find(|stride| cells(*stride) <= most_cells.max(1)).unwrap_or(1);
        let lattice = Lattice {
            row_step: whole.row_step * stride as f64,
            column_step: whole.column_step * stride as f64,
            rows: whole.rows.div_ceil(stride),
            columns: whole.columns.div_ceil(stride),
            ..whole
        };
        SitingMap {
            densities: sweep::densities(self, edition, terrain, &lattice),
            lattice,
            is_indicative: !terrain.description().is_fine_enough(),
            centre: edition.centre,
            radii: [edition.inner_radius, self.radius],
        }
    }
}

pub struct SitingMap {
    pub lattice: Lattice,
    /// The highest EIRP in each hertz that passes, in dBm/Hz, row by row from the north-west. It is NaN in the
    /// inner zone, beyond the radius, and where terrain is missing at the cell or on or beside its path.
    pub densities: Vec<f32>,
    /// The terrain is too coarse for a verdict.
    pub is_indicative: bool,
    centre: Position,
    radii: [Kilometres; 2],
}

impl SitingMap {
    /// Enough for the largest radius at 9″, in 18 MB.
    pub const CELLS_TO_SHOW: usize = 4_500_000;
    /// Enough for the largest radius at 3″, in 160 MB.
    pub const CELLS_TO_WRITE: usize = 40_000_000;

    /// The highest EIRP of each cell in dBm, or NaN.
    pub fn into_eirps(mut self, bandwidth: Kilohertz) -> Vec<f32> {
        let spread = bandwidth.decibels().0 as f32;
        self.densities.iter_mut().for_each(|density| *density += spread);
        self.densities
    }

    /// The nearest cell's. A place in the inner zone or beyond the radius has none, even if that cell has.
    pub fn eirp_at(&self, position: Position, bandwidth: Kilohertz) -> Option<Dbm> {
        let (row, column) = self.lattice.locate(position);
        let nearest = |index: f64, count: usize| {
            (index > -0.5 && index < count as f64 - 0.5).then_some((index + 0.5) as usize)
        };
        let (row, column) = (nearest(row, self.lattice.rows)?, nearest(column, self.lattice.columns)?);
        let density = self.densities[row * self.lattice.columns + column];
        (!density.is_nan() && is_between(self.radii, self.centre, position))
            .then(|| Dbm(f64::from(density) + bandwidth.decibels().0))
    }
}

/// What the map stands for at one site, by the centre test itself.
pub fn highest_eirp(transmitter: &Transmitter, edition: &Edition, terrain: &Terrain) -> Option<Dbm> {
    let row = caution::strictest(edition.row(transmitter.frequency)?, transmitter, edition);
    let source = Source::new(transmitter, edition, row)?;
    let eirp = source.equipment.power_into_antenna().0 + source.gain(source.to_centre.azimuth).0;
    Some(Dbm(eirp + source.centre_margin(terrain)?.0))
}

/// A flat Earth settles most places, since a picture of the map asks about every pixel.
fn is_between([inner, outer]: [Kilometres; 2], centre: Position, place: Position) -> bool {
    let east = 111.4 * ((centre.latitude + place.latitude) / 2.0).to_radians().cos();
    let rough =
        (111.0 * (place.latitude - centre.latitude)).hypot(east * (place.longitude - centre.longitude));
    if rough > 1.01 * inner.0 && rough < 0.99 * outer.0 {
        return true;
    }
    let distance = place.path_to(centre).length;
    distance > inner && distance <= outer
}

#[cfg(test)]
mod tests;

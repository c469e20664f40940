//! Many transmitters at once: the band that each fills, its level at the centre, and their sum.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::levels::CENTRE_STEP;
use super::{TOO_CLOSE_KM, Transmitter};
use crate::engine::geo::Position;
use crate::engine::propagation::{Link, Polarisation, Profile};
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;
use crate::engine::units::{Dbm, DbmPerHz, Decibels, Kilohertz, Margin, Megahertz, Metres, plain};

/// A stretch of frequencies in whole millihertz, from `low` to just under `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    pub low: i64,
    pub high: i64,
}

impl Channel {
    /// Up to 3 THz, where radio ends.
    pub const ALL: Self = Self { low: 0, high: 3_000_000_000_000_000 };

    pub fn at(frequency: Megahertz) -> Self {
        Self::between(frequency, frequency)
    }

    pub fn between(low: Megahertz, high: Megahertz) -> Self {
        let low = low.millihertz();
        Self { low, high: high.millihertz().max(low.saturating_add(1)) }
    }

    /// Every emission has some width, even when none is given.
    pub fn around(frequency: Megahertz, bandwidth: Option<Kilohertz>) -> Self {
        // The register's values are whatever its file said.
        let most = Self::ALL.high;
        let half = bandwidth.map_or(0, |bandwidth| (bandwidth.0 * 5e5).round() as i64).clamp(1, most);
        let middle = frequency.millihertz().min(most);
        Self { low: middle - half, high: middle + half }
    }

    pub fn of(transmitter: &Transmitter) -> Self {
        Self::around(transmitter.frequency, transmitter.bandwidth)
    }

    /// Channels that only touch do not overlap.
    pub fn overlaps(self, other: Self) -> bool {
        self.low < other.high && other.low < self.high
    }

    /// The narrowest that holds both.
    pub fn with(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// By so many millihertz on each side.
    pub fn widened(self, by: i64) -> Self {
        Self { low: (self.low - by).max(0), high: self.high + by }
    }

    pub fn width(self) -> i64 {
        self.high - self.low
    }

    pub fn is_one_frequency(self) -> bool {
        self.width() == 1
    }

    pub fn edges(self) -> (Megahertz, Megahertz) {
        (Megahertz(self.low as f64 / 1e9), Megahertz(self.high as f64 / 1e9))
    }

    pub fn middle(self) -> Megahertz {
        Megahertz((self.low + self.width() / 2) as f64 / 1e9)
    }
}

/// "468.6625 MHz", or "450–470 MHz".
impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (low, high) = self.edges();
        if plain(low.0) == plain(high.0) {
            write!(f, "{low}")
        } else {
            write!(f, "{}–{high}", plain(low.0))
        }
    }
}

/// All of a transmitter's equipment that its level at the centre depends on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Emitter {
    pub height: Metres,
    pub polarisation: Polarisation,
    bandwidth: Kilohertz,
    centre: Position,
    eirp_to_centre: Dbm,
    peak_eirp: Dbm,
}

impl Emitter {
    /// `None` if the bandwidth, power, height or gain is not given.
    pub fn of(transmitter: &Transmitter, edition: &Edition) -> Option<Self> {
        let equipment = transmitter.equipment.as_ref()?;
        let bearing = transmitter.position.path_to(edition.centre).azimuth;
        let gain = equipment.antenna.gain(transmitter.frequency, bearing);
        // It is stored and later compared, perhaps on a machine whose logarithms differ in the last bit.
        let rounded = |level: f64| Dbm((level * 1e4).round() / 1e4);
        Some(Self {
            height: equipment.height,
            polarisation: equipment.polarisation,
            bandwidth: transmitter.bandwidth?,
            centre: edition.centre,
            eirp_to_centre: rounded(equipment.power_into_antenna().0 + gain.0),
            peak_eirp: rounded(equipment.eirp().0),
        })
    }

    /// `None` if the site is at the centre, or the terrain has a gap on the way there.
    pub fn profile(site: Position, edition: &Edition, terrain: &Terrain) -> Option<Profile> {
        let path = Some(site.path_to(edition.centre)).filter(|path| path.length.0 > TOO_CLOSE_KM)?;
        terrain.profile(&path, CENTRE_STEP).ok()
    }

    pub fn path_loss(&self, frequency: Megahertz, profile: &Profile, edition: &Edition) -> Decibels {
        let link = Link {
            frequency,
            transmitter_height: self.height,
            receiver_height: edition.receiver_height(frequency),
            polarisation: self.polarisation,
            clear_path_loss: edition.clear_path_loss,
        };
        link.path_loss(profile).path_loss_db
    }

    pub fn level(&self, path_loss: Decibels, edition: &Edition) -> DbmPerHz {
        // If a later edition moves the centre, only the peak is known to be safe.
        let eirp = if edition.centre == self.centre { self.eirp_to_centre } else { self.peak_eirp };
        DbmPerHz(eirp.0 - self.bandwidth.decibels().0 - path_loss.0 - edition.level_offset.0)
    }
}

/// A stretch over which the sum, and Table 1's threshold, stay the same.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summed {
    pub channel: Channel,
    pub level: DbmPerHz,
    pub transmitters: usize,
    /// Table 1's for one transmitter, where it gives one.
    pub threshold: Option<DbmPerHz>,
}

impl Summed {
    pub fn margin(&self) -> Option<Margin> {
        self.threshold.map(|threshold| Margin(threshold.0 - self.level.0))
    }

    /// The one with the least margin, or else the highest. Of equals, the lowest in frequency.
    pub fn worst(sums: &[Self]) -> Option<Self> {
        let margin = |sum: &Self| sum.margin().map_or(f64::INFINITY, |margin| margin.0);
        sums.iter()
            .copied()
            .min_by(|a, b| margin(a).total_cmp(&margin(b)).then(b.level.0.total_cmp(&a.level.0)))
    }
}

/// Adds the transmitters' powers at each frequency `within` a channel, leaving out stretches that have none.
/// One transmitter may have several levels, as licensed and as proposed. Only its highest at a frequency is added.
pub fn sum_levels(
    transmitters: &[Vec<(Channel, DbmPerHz)>],
    within: Channel,
    edition: &Edition,
) -> Vec<Summed> {
    let parts: Vec<(Channel, DbmPerHz)> = transmitters.iter().flat_map(|levels| highest(levels)).collect();
    // A row of Table 1 owns its upper limit.
    let limits =
        edition.rows.iter().flat_map(|row| [row.lower, row.upper]).map(|limit| limit.millihertz() + 1);
    let edges = parts.iter().flat_map(|(channel, _)| [channel.low, channel.high]).chain(limits);
    let edges = in_order(edges.map(|edge| edge.clamp(within.low, within.high)));

    // A segment tree needs no subtraction, which would lose a weak level beside a strong one.
    let leaves = edges.len();
    let mut tree = vec![(0.0, 0); 2 * leaves];
    for (channel, level) in parts {
        let leaf =
            |edge: i64| leaves + edges.partition_point(|own| *own < edge.clamp(within.low, within.high));
        let milliwatts = 10f64.powf(level.0 / 10.0);
        let mut add = |node: usize| tree[node] = (tree[node].0 + milliwatts, tree[node].1 + 1);
        let (mut left, mut right) = (leaf(channel.low), leaf(channel.high));
        while left < right {
            if left % 2 == 1 {
                add(left);
            }
            if right % 2 == 1 {
                add(right - 1);
            }
            (left, right) = (left.div_ceil(2), right / 2);
        }
    }
    let sums = edges.windows(2).enumerate().filter_map(|(index, pair)| {
        let nodes = std::iter::successors(Some(leaves + index), |node| (*node > 1).then_some(node / 2));
        let (milliwatts, transmitters) =
            nodes.fold((0.0, 0), |(power, count), node| (power + tree[node].0, count + tree[node].1));
        let channel = Channel { low: pair[0], high: pair[1] };
        let threshold = edition.row(channel.middle()).map(|row| row.centre_threshold);
        let level = DbmPerHz(10.0 * f64::log10(milliwatts));
        (transmitters > 0).then_some(Summed { channel, level, transmitters, threshold })
    });
    sums.collect()
}

/// The highest of `levels` at each frequency, as stretches that do not overlap.
fn highest(levels: &[(Channel, DbmPerHz)]) -> Vec<(Channel, DbmPerHz)> {
    let edges = in_order(levels.iter().flat_map(|(channel, _)| [channel.low, channel.high]));
    let stretches = edges.windows(2).filter_map(|pair| {
        let stretch = Channel { low: pair[0], high: pair[1] };
        let present = levels.iter().filter(|(channel, _)| channel.overlaps(stretch));
        Some((stretch, DbmPerHz(present.map(|(_, level)| level.0).reduce(f64::max)?)))
    });
    stretches.collect()
}

fn in_order(edges: impl Iterator<Item = i64>) -> Vec<i64> {
    let mut edges: Vec<i64> = edges.collect();
    edges.sort_unstable();
    edges.dedup();
    edges
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::engine::rules::built_in;

    fn between(low: f64, high: f64) -> Channel {
        Channel::between(Megahertz(low), Megahertz(high))
    }

    #[test]
    fn a_sum_that_crosses_a_limit_of_table_1_meets_both_thresholds() {
        let levels = [vec![(between(229.0, 231.0), DbmPerHz(-218.0))]];
        let margin =
            |within| Summed::worst(&sum_levels(&levels, within, &built_in())).unwrap().margin().unwrap();
        assert!((margin(Channel::ALL).0 + 4.0).abs() < 1e-9);
        assert!((margin(Channel::at(Megahertz(230.0))).0 - 4.0).abs() < 1e-9);
    }

    proptest! {
        #[test]
        fn the_sum_at_each_frequency_is_that_of_each_transmitters_highest_level_there(
            given in prop::collection::vec(prop::collection::vec((0..40_i64, 1..20_i64, -400.0..-100.0), 1..4), 0..20),
            (low, width) in (0..30_i64, 1..40_i64),
        ) {
            let level = |&(low, width, level)| (Channel { low, high: low + width }, DbmPerHz(level));
            let transmitters: Vec<Vec<_>> = given.iter().map(|own| own.iter().map(level).collect()).collect();
            let within = Channel { low, high: low + width };
            let sums = sum_levels(&transmitters, within, &built_in());
            for low in 0..70 {
                let here = Channel { low, high: low + 1 };
                let powers = transmitters.iter().filter(|_| within.overlaps(here)).filter_map(|own| {
                    let present = own.iter().filter(|(channel, _)| channel.overlaps(here));
                    present.map(|(_, level)| 10f64.powf(level.0 / 10.0)).reduce(f64::max)
                });
                let powers: Vec<f64> = powers.collect();
                let sum = sums.iter().find(|sum| sum.channel.overlaps(here));
                prop_assert_eq!(sum.map_or(0, |sum| sum.transmitters), powers.len());
                let expected = 10.0 * powers.iter().sum::<f64>().log10();
                prop_assert!(sum.is_none_or(|sum| (sum.level.0 - expected).abs() < 1e-9));
            }
        }
    }
}

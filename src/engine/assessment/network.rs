//! Transmitters as a network: the sites that they stand on, the links between those, and the channels that they share.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::{Finding, Transmitter};
use crate::engine::antenna::signed;
use crate::engine::geo::{Path, Position};
use crate::engine::units::{DbmPerHz, Degrees, Kilometres, Margin, Metres};

/// Of the Earth, as a ray bends in a standard atmosphere.
const EFFECTIVE_RADIUS: Kilometres = Kilometres(8495.0);
/// Two antennas that point this nearly at each other are taken for a link.
const FACING_DEGREES: f64 = 1.0;
/// A link's two frequencies differ by less than this share.
const DUPLEX_SHARE: f64 = 0.15;
/// Sectors that face each other share a frequency too, but have less gain than this.
const DISH_DBI: f64 = 22.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub name: String,
    pub position: Position,
}

/// What one end of a link points at.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FarEnd {
    /// It may be empty.
    pub site: String,
    pub position: Position,
    /// Of the beam. It is level where the heights of the ground are not known.
    pub elevation: Degrees,
}

impl FarEnd {
    /// To the two places that a licence gives.
    pub fn azimuth_from(&self, site: Position) -> Degrees {
        Degrees((site.path_to(self.position).azimuth.0 * 100.0).round() / 100.0)
    }

    /// The elevation along `path`, to an antenna that is `rise` higher above the sea.
    pub fn elevation_along(path: &Path, rise: Metres) -> Degrees {
        let angle = (rise.0 / 1000.0).atan2(path.length.0) - path.length.0 / (2.0 * EFFECTIVE_RADIUS.0);
        Degrees((angle.to_degrees() * 100.0).round() / 100.0 + 0.0)
    }
}

/// A site is its position, so transmitters that name none have one too.
pub struct Site {
    /// As given, or else that of its first transmitter.
    pub name: String,
    pub position: Position,
    pub transmitters: Vec<usize>,
}

pub struct RadioLink {
    /// The transmitter at one end.
    pub out: usize,
    pub far: Place,
    /// The one at the far end that answers it.
    pub back: Option<usize>,
}

/// Transmitters are known by their places in the list that it was made from.
pub struct Network {
    pub sites: Vec<Site>,
    pub links: Vec<RadioLink>,
    /// Each is two or more transmitters at one site on one frequency.
    pub shared_channels: Vec<Vec<usize>>,
}

/// The indexes of equal keys, in the order in which each key first comes.
fn grouped<Key: Eq + std::hash::Hash>(keys: impl Iterator<Item = Key>) -> Vec<Vec<usize>> {
    let mut places = HashMap::new();
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (index, key) in keys.enumerate() {
        let place = *places.entry(key).or_insert(groups.len());
        groups.resize(groups.len().max(place + 1), Vec::new());
        groups[place].push(index);
    }
    groups
}

impl Network {
    pub fn of(transmitters: &[Transmitter]) -> Self {
        let site = |members: Vec<usize>| {
            let first = &transmitters[members[0]];
            let given = members.iter().map(|index| &transmitters[*index].site).find(|name| !name.is_empty());
            Site {
                name: given.unwrap_or(&first.name).clone(),
                position: first.position,
                transmitters: members,
            }
        };
        let sites = grouped(transmitters.iter().map(|own| own.position.spot())).into_iter().map(site);
        let mut shared_channels =
            grouped(transmitters.iter().map(|own| (own.position.spot(), own.frequency.millihertz())));
        shared_channels.retain(|group| group.len() > 1);
        let mut network = Self { sites: sites.collect(), links: Vec::new(), shared_channels };
        network.find_links(transmitters);
        network
    }

    fn find_links(&mut self, transmitters: &[Transmitter]) {
        let mut unpaired: Vec<usize> =
            (0..transmitters.len()).rev().filter(|index| transmitters[*index].aim().is_some()).collect();
        while let Some(out) = unpaired.pop() {
            let near = &transmitters[out];
            let answers = unpaired.iter().rposition(|other| are_a_link(near, &transmitters[*other]));
            let back = answers.map(|place| unpaired.remove(place));
            let given = near.far_end.as_ref();
            let Some(position) =
                back.map(|back| transmitters[back].position).or(given.map(|far| far.position))
            else {
                continue;
            };
            let name = self.site_at(position).map(|site| &site.name).or(given.map(|far| &far.site));
            self.links.push(RadioLink {
                out,
                far: Place { name: name.cloned().unwrap_or_default(), position },
                back,
            });
        }
    }

    pub fn site_at(&self, position: Position) -> Option<&Site> {
        self.sites.iter().find(|site| site.position.is_at(position))
    }

    /// Where a transmitter points, if it is one end of a link.
    pub fn far_site(&self, index: usize) -> Option<Place> {
        let link = self.links.iter().find(|link| link.out == index || link.back == Some(index))?;
        if link.out == index {
            return Some(link.far.clone());
        }
        let site = self.sites.iter().find(|site| site.transmitters.contains(&link.out))?;
        Some(Place { name: site.name.clone(), position: site.position })
    }

    /// The transmitters, each with its far end if it is part of a link that was only found by its azimuths.
    pub fn with_far_ends(transmitters: &[Transmitter]) -> Vec<Transmitter> {
        let network = Self::of(transmitters);
        let tied = transmitters.iter().enumerate().map(|(index, own)| {
            let found = || {
                let Place { name, position } = network.far_site(index)?;
                Some(FarEnd { site: name, position, elevation: Degrees(0.0) })
            };
            Transmitter { far_end: own.far_end.clone().or_else(found), ..own.clone() }
        });
        tied.collect()
    }

    /// Each azimuth of a site's directional antennas that are not in a link, with the transmitters on it.
    pub fn sectors(&self, site: &Site, transmitters: &[Transmitter]) -> Vec<(Degrees, Vec<usize>)> {
        let free = site.transmitters.iter().copied().filter(|index| self.far_site(*index).is_none());
        let aimed: Vec<(Degrees, usize)> =
            free.filter_map(|index| Some((transmitters[index].aim()?, index))).collect();
        let sector = |group: Vec<usize>| (aimed[group[0]].0, group.iter().map(|own| aimed[*own].1).collect());
        grouped(aimed.iter().map(|(azimuth, _)| azimuth.0.to_bits())).into_iter().map(sector).collect()
    }
}

/// Those that say so, or that face each other with the same kind of emission.
fn are_a_link(a: &Transmitter, b: &Transmitter) -> bool {
    let is_opposite = a.aim().zip(b.aim()).is_some_and(|(a, b)| signed(a.0 - b.0).abs() > 170.0);
    if !is_opposite || (a.frequency.0 - b.frequency.0).abs() > DUPLEX_SHARE * a.frequency.0 {
        return false;
    }
    let is_a_sector = |own: &Transmitter| {
        a.frequency == b.frequency && own.equipment.as_ref().is_none_or(|own| own.antenna.peak.0 < DISH_DBI)
    };
    let points_at = |own: &Transmitter, other: &Transmitter| match &own.far_end {
        Some(far) => far.position.is_at(other.position),
        None => {
            let faces = |aim: Degrees| {
                signed(aim.0 - own.position.path_to(other.position).azimuth.0).abs() <= FACING_DEGREES
            };
            let is_alike = a.bandwidth == b.bandwidth || other.far_end.is_some();
            is_alike && !is_a_sector(own) && own.aim().is_some_and(faces)
        }
    };
    !a.position.is_at(b.position) && points_at(a, b) && points_at(b, a)
}

/// The sum of these transmitters' levels at the centre, and its margin. MS 32 sets no limit on a sum.
pub fn summed_at_centre<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Option<(DbmPerHz, Margin)> {
    let tests: Vec<_> = findings.into_iter().map(Finding::centre).collect::<Option<_>>()?;
    let level = 10.0 * tests.iter().map(|test| 10f64.powf(test.level.0 / 10.0)).sum::<f64>().log10();
    Some((DbmPerHz(level), Margin(tests.first()?.threshold.0 - level)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::antenna::{Envelope, Shape};
    use crate::engine::assessment::tests::{PLAIN, finding, transmitter};
    use crate::engine::units::Dbi;

    fn aimed(distance: f64, frequency: f64, gain: f64, azimuth: f64) -> Transmitter {
        let mut own = transmitter(distance, frequency);
        let antenna = &mut own.equipment.as_mut().unwrap().antenna;
        antenna.peak = Dbi(gain);
        antenna.shape =
            Shape::Envelope { envelope: Envelope::F699, azimuth: Degrees(azimuth), elevation: Degrees(0.0) };
        own
    }

    #[test]
    fn dishes_that_face_each_other_are_a_link_and_sectors_that_do_are_not() {
        let all = [
            aimed(80.0, 7500.0, 37.0, 89.6),
            aimed(80.0, 1815.0, 17.0, 89.6),
            aimed(80.0, 1815.0, 17.0, 210.0),
            aimed(90.0, 1815.0, 17.0, 269.6),
            aimed(90.0, 7661.0, 37.0, 269.6),
            aimed(90.0, 7700.0, 37.0, 265.0),
            transmitter(80.0, 450.0),
        ];
        let network = Network::of(&all);
        let members: Vec<&[usize]> = network.sites.iter().map(|site| &site.transmitters[..]).collect();
        assert_eq!(members, [&[0, 1, 2, 6][..], &[3, 4, 5]]);
        let links: Vec<_> = network.links.iter().map(|link| (link.out, link.back)).collect();
        assert_eq!(links, [(0, Some(4))]);
        assert_eq!(network.far_site(4).unwrap().position, all[0].position);
        let sectors = network.sectors(&network.sites[0], &all);
        assert_eq!(sectors, [(Degrees(89.6), vec![1]), (Degrees(210.0), vec![2])]);
        assert_eq!(network.shared_channels, [[1, 2]]);
    }

    #[test]
    fn two_equal_levels_sum_to_3_db_more() {
        let one = finding(&transmitter(80.0, 450.0), Some(&PLAIN));
        let (level, margin) = summed_at_centre([&one, &one]).unwrap();
        assert!((level.0 - one.centre().unwrap().level.0 - 3.0103).abs() < 1e-4);
        assert!((one.centre().unwrap().margin.0 - margin.0 - 3.0103).abs() < 1e-4);
        assert_eq!(summed_at_centre([&one, &finding(&transmitter(80.0, 450.0), None)]), None);
    }

    #[test]
    fn both_ends_of_a_level_link_point_down_with_the_earths_curve() {
        let start = Position::new(-27.0, 117.0);
        let path = start.path_to(start.travel(Degrees(0.0), Kilometres(50.0)));
        assert_eq!(FarEnd::elevation_along(&path, Metres(0.0)), Degrees(-0.17));
        assert_eq!(FarEnd::elevation_along(&path, Metres(500.0)), Degrees(0.4));
    }
}

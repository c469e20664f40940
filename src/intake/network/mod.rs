//! Keeping typed transmitters in step as a network: a site's transmitters move together, and a link stays aimed.

mod plans;

use std::collections::HashMap;

pub use plans::take_plans;

use super::transmitter::site;
use super::{coordinates, one_line, values};
use crate::engine::antenna::Envelope;
use crate::engine::assessment::{Entry, Equipment, FarEnd, Field, Network, Place, Transmitter};
use crate::engine::geo::Position;
use crate::engine::terrain::Terrain;
use crate::engine::units::Metres;

pub const COORDINATES: [Field; 5] =
    [Field::Latitude, Field::Longitude, Field::Easting, Field::Northing, Field::Zone];
const MOST_SECTORS: usize = 12;

/// A transmitter as typed, after the key that it is known by.
pub type Keyed = (u32, Entry);

pub fn position(entry: &Entry) -> Option<Position> {
    site(entry).ok()
}

fn far_position(entry: &Entry) -> Option<Position> {
    let latitude = coordinates::latitude(entry.get(Field::FarLatitude)).ok()?;
    Some(Position::new(latitude, coordinates::longitude(entry.get(Field::FarLongitude)).ok()?))
}

pub fn is_at(entry: &Entry, place: Position) -> bool {
    position(entry).is_some_and(|own| own.is_at(place))
}

fn points_at(entry: &Entry, place: Position) -> bool {
    far_position(entry).is_some_and(|far| far.is_at(place))
}

/// A caution on the old coordinates goes with them.
pub fn put_at(entry: &mut Entry, place: Position) {
    COORDINATES.iter().chain([&Field::SiteCaution]).for_each(|field| entry.set(*field, ""));
    entry.set(Field::Latitude, &place.rounded().latitude.to_string());
    entry.set(Field::Longitude, &place.rounded().longitude.to_string());
}

pub(super) fn point_at(entry: &mut Entry, place: Position) {
    entry.set(Field::FarLatitude, &place.rounded().latitude.to_string());
    entry.set(Field::FarLongitude, &place.rounded().longitude.to_string());
}

/// Every site, once: those with transmitters, those that links only point at, and the `spare` ones.
/// One that has no name takes that of its first transmitter.
pub fn sites<'a>(entries: impl Iterator<Item = &'a Entry> + Clone, spare: &[Place]) -> Vec<Place> {
    let place =
        |name: &str, position: Option<Position>| Some(Place { name: one_line(name), position: position? });
    let own = entries.clone().filter_map(|entry| place(entry.get(Field::Site), position(entry)));
    let borrowed = entries.clone().filter_map(|entry| place(entry.get(Field::Name), position(entry)));
    let far = entries.filter_map(|entry| place(entry.get(Field::FarSite), far_position(entry)));
    let mut sites: Vec<Place> = Vec::new();
    let mut places = HashMap::new();
    for new in own.chain(far).chain(spare.iter().cloned()).chain(borrowed) {
        let place = *places.entry(new.position.spot()).or_insert(sites.len());
        match sites.get_mut(place) {
            Some(known) if known.name.is_empty() => known.name = new.name,
            Some(_) => {}
            None => sites.push(new),
        }
    }
    sites
}

/// A name that two sites share singles out neither.
pub fn site_named(sites: &[Place], name: &str) -> Option<Position> {
    let name = one_line(name).to_lowercase();
    let mut named = sites.iter().filter(|site| !name.is_empty() && site.name.to_lowercase() == name);
    named.next().filter(|_| named.next().is_none()).map(|site| site.position)
}

/// Gives the coordinates of a site, or of a far end, that is only named.
pub fn locate(entry: &mut Entry, sites: &[Place]) {
    let name = if entry.has(Field::Site) { Field::Site } else { Field::Name };
    if !COORDINATES.iter().any(|field| entry.has(*field))
        && let Some(position) = site_named(sites, entry.get(name))
    {
        put_at(entry, position);
    }
    if !entry.has(Field::FarLatitude)
        && !entry.has(Field::FarLongitude)
        && let Some(position) = site_named(sites, entry.get(Field::FarSite))
    {
        point_at(entry, position);
    }
}

/// One end of a link that counts as omnidirectional only because its antenna is not given.
pub fn lacks_an_envelope(entry: &Entry, transmitter: &Transmitter) -> bool {
    let fits = |own: &Equipment| Envelope::F699.check(own.antenna.peak, transmitter.frequency).is_ok();
    transmitter.far_end.is_some()
        && !entry.has(Field::Antenna)
        && transmitter.equipment.as_ref().is_some_and(fits)
}

/// An azimuth such as `0/120/240` stands for a transmitter on each sector.
pub fn sectors(entry: Entry) -> Vec<Entry> {
    let azimuths: Vec<&str> = entry.get(Field::AzimuthDeg).splitn(MOST_SECTORS, '/').map(str::trim).collect();
    if azimuths.len() < 2 || azimuths.iter().any(|text| values::azimuth(text).is_err()) {
        return vec![entry];
    }
    let sector = |azimuth: &&str| {
        let mut sector = entry.clone();
        sector.set(Field::AzimuthDeg, azimuth);
        if let Some(degrees) = values::azimuth(azimuth).ok().filter(|_| entry.has(Field::Name)) {
            sector.set(Field::Name, &format!("{} {degrees}", entry.get(Field::Name)));
        }
        sector
    };
    azimuths.iter().map(sector).collect()
}

/// Writes down the far ends of the links that are known only by their azimuths, where an end is at one of
/// `moving`. They can then follow the move. `read` gives those that are complete.
pub fn tie_links(entries: &mut [Keyed], moving: &[Position], read: impl Fn(&Keyed) -> Option<Transmitter>) {
    let complete = entries.iter().enumerate().filter_map(|(place, keyed)| Some((place, read(keyed)?)));
    let (places, transmitters): (Vec<usize>, Vec<Transmitter>) = complete.unzip();
    let network = Network::of(&transmitters);
    for (index, own) in transmitters.iter().enumerate().filter(|(_, own)| own.far_end.is_none()) {
        let is_moving =
            |far: &Place| moving.iter().any(|site| site.is_at(far.position) || site.is_at(own.position));
        if let Some(far) = network.far_site(index).filter(is_moving) {
            let entry = &mut entries[places[index]].1;
            entry.set(Field::FarSite, &far.name);
            point_at(entry, far.position);
        }
    }
}

/// A link that is known only by its azimuths must outlast an edit that leaves them alone, such as a move of one end.
/// So where it would no longer be found, its ends are written down.
pub fn keep_links(before: &[Keyed], after: &mut [Keyed], read: impl Fn(&Keyed) -> Option<Transmitter>) {
    let pairs = |entries: &[Keyed]| -> Vec<[u32; 2]> {
        let complete = entries.iter().filter_map(|keyed| Some((keyed.0, read(keyed)?)));
        let (keys, transmitters): (Vec<u32>, Vec<Transmitter>) = complete.unzip();
        let links = Network::of(&transmitters).links.into_iter();
        links.filter_map(|link| Some([keys[link.out], keys[link.back?]])).collect()
    };
    let find = |entries: &[Keyed], key: u32| entries.iter().position(|(own, _)| *own == key);
    let still_linked = pairs(after).concat();
    for keys in pairs(before).into_iter().filter(|keys| !keys.iter().any(|key| still_linked.contains(key))) {
        let aimed_as_before = keys.map(|key| {
            let (old, place) = (&before[find(before, key)?].1, find(after, key)?);
            let new = after[place].1.clone();
            let aim = [Field::AzimuthDeg, Field::FarSite, Field::FarLatitude, Field::FarLongitude];
            aim.iter().all(|field| old.get(*field) == new.get(*field)).then_some((place, old, new))
        });
        let [Some(first), Some(second)] = &aimed_as_before else { continue };
        for ((place, old, new), (_, far_was, far)) in [(first, second), (second, first)] {
            // One that nothing has happened to may be licensed, and must stay as it is.
            let is_affected = |to: &Position| *old != new || !is_at(far_was, *to);
            if let Some(to) = position(far).filter(|to| is_affected(to) && far_position(new).is_none()) {
                after[*place].1.set(Field::FarSite, far.get(Field::Site));
                point_at(&mut after[*place].1, to);
            }
        }
    }
}

/// Moves and renames sites, each from a position. They change together, so that two can swap.
pub fn change_sites(entries: &mut [Keyed], spare: &mut Vec<Place>, changes: &[(Position, Place)]) {
    for (_, entry) in entries {
        if let Some((from, to)) = changes.iter().find(|(from, _)| is_at(entry, *from)) {
            entry.set(Field::Site, &to.name);
            if !from.is_at(to.position) {
                put_at(entry, to.position);
            }
        }
        if let Some((_, to)) = changes.iter().find(|(from, _)| points_at(entry, *from)) {
            entry.set(Field::FarSite, &to.name);
            point_at(entry, to.position);
        }
    }
    for site in spare.iter_mut() {
        if let Some((_, to)) = changes.iter().find(|(from, _)| from.is_at(site.position)) {
            *site = to.clone();
        }
    }
    spare.retain(|site| !site.name.is_empty());
}

/// Puts `entry` in the place of the one with its key. If that moves it, the rest of its site moves too.
pub fn replace_with_site(
    entries: &mut [Keyed],
    spare: &mut Vec<Place>,
    (key, mut entry): Keyed,
    read: impl Fn(&Keyed) -> Option<Transmitter>,
) {
    let Some(place) = entries.iter().position(|(own, _)| *own == key) else { return };
    let old = entries[place].1.clone();
    let moved = position(&old).zip(position(&entry)).filter(|(from, to)| !from.is_at(*to));
    let site = moved.and_then(|(from, to)| {
        let known = sites(entries.iter().map(|(_, entry)| entry), spare);
        Some((from, Place { position: to, ..known.into_iter().find(|site| site.position.is_at(from))? }))
    });
    // Under another site's name it has left this one.
    if let Some(change) = site.filter(|_| entry.get(Field::Site) == old.get(Field::Site)) {
        tie_links(entries, &[change.0], read);
        change_sites(entries, spare, &[change]);
        let is_aimed_as_before = entry.get(Field::AzimuthDeg) == old.get(Field::AzimuthDeg);
        for field in [Field::FarSite, Field::FarLatitude, Field::FarLongitude] {
            if is_aimed_as_before && entry.get(field) == old.get(field) {
                entry.set(field, entries[place].1.get(field));
            }
        }
    }
    entries[place].1 = entry;
}

/// In a form, naming another site is enough: the old one's coordinates that were left there give way.
pub fn follow_names(entry: &mut Entry, old: &Entry, sites: &[Place]) {
    let far = [Field::FarLatitude, Field::FarLongitude];
    for (name, fields) in [(Field::Site, &COORDINATES[..]), (Field::FarSite, &far)] {
        let is_elsewhere =
            site_named(sites, entry.get(name)).is_some() || (name == Field::FarSite && !entry.has(name));
        if is_elsewhere
            && entry.get(name) != old.get(name)
            && fields.iter().all(|field| entry.get(*field) == old.get(*field))
        {
            fields.iter().for_each(|field| entry.set(*field, ""));
        }
    }
    locate(entry, sites);
}

/// Makes `after` whole again once it has been edited from `before`. What has not changed is left alone.
pub fn settle(before: &[Keyed], after: &mut [Keyed], spare: &[Place], terrain: Option<&Terrain>) {
    let was = |key: u32| before.iter().find(|(own, _)| *own == key).map(|(_, entry)| entry);
    let known = sites(after.iter().map(|(_, entry)| entry), spare);
    after.iter_mut().for_each(|(_, entry)| locate(entry, &known));
    let edited = after.to_vec();
    for (key, entry) in after {
        let old = was(*key);
        if let Some(old) = old {
            entry.confirm_changes_from(old);
        }
        if let Some(moved) = far_position(entry).and_then(|far| moved_from(far, before, &edited)) {
            point_at(entry, moved);
        }
        let Some(ends) = Ends::of(entry, &edited) else { continue };
        // A link that is new keeps whatever was typed for it.
        let were = old.map(|old| (old, Ends::of(old, before)));
        if let Some((old, were)) = were.filter(|(_, were)| were.as_ref() != Some(&ends)) {
            let has_turned = were.is_none_or(|were| were.sites != ends.sites);
            let outdated = [Field::ElevationDeg].into_iter().chain(has_turned.then_some(Field::AzimuthDeg));
            for field in outdated {
                if entry.get(field) == old.get(field) {
                    entry.set(field, "");
                }
            }
        }
        if old != Some(entry)
            && !entry.has(Field::ElevationDeg)
            && let Some(elevation) = terrain.and_then(|terrain| ends.elevation(terrain))
        {
            entry.set(Field::ElevationDeg, &elevation);
        }
    }
}

/// Where every transmitter that stood at `site` has gone, if they have all gone to one place.
fn moved_from(site: Position, before: &[Keyed], after: &[Keyed]) -> Option<Position> {
    let keys: Vec<u32> = before.iter().filter(|(_, entry)| is_at(entry, site)).map(|(key, _)| *key).collect();
    let mut now = after.iter().filter(|(key, _)| keys.contains(key)).map(|(_, entry)| position(entry));
    let first = now.next()??;
    (!first.is_at(site) && now.all(|other| other.is_some_and(|other| other.is_at(first)))).then_some(first)
}

/// All that a link's aim depends on: at its own end, and then at the far one.
#[derive(PartialEq)]
struct Ends {
    sites: [Position; 2],
    heights: [Option<Metres>; 2],
}

impl Ends {
    fn of(entry: &Entry, all: &[Keyed]) -> Option<Self> {
        let far = far_position(entry)?.rounded();
        let near = position(entry)?.rounded();
        let height = |entry: &Entry| values::height(entry.get(Field::HeightM)).ok();
        let apart = |other: &Entry| {
            let [own, theirs] = [entry, other].map(|end| values::frequency(end.get(Field::FrequencyMhz)));
            own.ok().zip(theirs.ok()).map_or(i64::MAX, |(a, b)| (a.millihertz() - b.millihertz()).abs())
        };
        let facing =
            all.iter().map(|(_, other)| other).filter(|other| points_at(other, near) && is_at(other, far));
        // An end that only receives is taken to be on as tall a mast.
        let answering = facing.min_by_key(|other| apart(other)).unwrap_or(entry);
        Some(Self { sites: [near, far], heights: [height(entry), height(answering)] })
    }

    fn elevation(&self, terrain: &Terrain) -> Option<String> {
        let above_sea = |end: usize| Some(terrain.height(self.sites[end])? + self.heights[end]?.0);
        let rise = Metres(above_sea(1)? - above_sea(0)?);
        Some(FarEnd::elevation_along(&self.sites[0].path_to(self.sites[1]), rise).0.to_string())
    }
}

#[cfg(test)]
mod tests;

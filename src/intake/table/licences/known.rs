//! What is already known of a licence number, which fills a row's gaps and may contradict it.

use chrono::NaiveDate;

use super::renewals::in_words;
use crate::engine::antenna::{Pattern, Shape};
use crate::engine::assessment::Field::{self, *};
use crate::engine::assessment::{Entry, Transmitter};
use crate::engine::geo::Position;
use crate::engine::units::Megahertz;
use crate::intake::register::Registration;
use crate::intake::table::row::agree;
use crate::intake::transmitter::{parse, quantity};
use crate::intake::values::{self, keyword};
use crate::intake::{Purpose, no_patterns};

/// Two positions this close are of one site, though they may disagree.
const ONE_SITE_KM: f64 = 1.0;
const SITE_AGREES_KM: f64 = 0.03;
/// Channels such as 468.6625 are often written to the kilohertz.
const ONE_CHANNEL_MHZ: f64 = 0.0006;
const LEVEL_AGREES_DB: f64 = 0.1;

const SITE: &[Field] = &[Latitude, Longitude, Easting, Northing];
const LEVEL: &[Field] = &[PowerW, EirpW, ErpW];
/// What can be filled in. Each is taken whole, and only if the row has none of it.
const GAPS: [(&str, &[Field]); 10] = [
    ("name", &[Name]),
    ("site", SITE),
    ("frequency", &[FrequencyMhz]),
    ("bandwidth", &[BandwidthKhz]),
    ("power", LEVEL),
    ("feeder loss", &[FeederLossDb]),
    ("height", &[HeightM]),
    ("gain", &[GainDbi]),
    ("polarisation", &[Polarisation]),
    ("azimuth", &[AzimuthDeg]),
];

/// What the site's own record, or else ACMA's register, has under a licence number.
#[derive(Default)]
pub struct Known {
    pub(super) is_record: bool,
    pub(super) starts: Option<NaiveDate>,
    pub(super) expires: Option<NaiveDate>,
    /// A number that this one could be, with its stroke or its leading zeros lost.
    pub(super) fuller_number: Option<String>,
    pub(super) transmitters: Vec<KnownTransmitter>,
}

pub(super) struct KnownTransmitter {
    pub entry: Entry,
    position: Position,
    frequency: Megahertz,
    pub read: Option<Transmitter>,
}

impl Known {
    pub fn registered(registrations: Vec<Registration>) -> Self {
        let first = registrations.first();
        let starts = first.and_then(|own| own.issued);
        let expires = first.and_then(|own| own.expires);
        let transmitters = registrations.into_iter().map(|Registration { transmitter, entry, .. }| {
            let read = parse(&entry, "", Purpose::Update, &no_patterns).ok();
            KnownTransmitter { entry, position: transmitter.position, frequency: transmitter.frequency, read }
        });
        Self { starts, expires, transmitters: transmitters.collect(), ..Self::default() }
    }

    pub fn recorded(
        starts: NaiveDate,
        expires: NaiveDate,
        held: impl Iterator<Item = (Entry, Transmitter)>,
    ) -> Self {
        let transmitters = held.map(|(entry, read)| KnownTransmitter {
            entry,
            position: read.position,
            frequency: read.frequency,
            read: Some(read),
        });
        let transmitters = transmitters.collect();
        Self {
            is_record: true,
            starts: Some(starts),
            expires: Some(expires),
            fuller_number: None,
            transmitters,
        }
    }

    pub fn only_as(fuller_number: String) -> Self {
        Self { fuller_number: Some(fuller_number), ..Self::default() }
    }

    /// It has something at this transmitter's site and frequency.
    pub fn has(&self, transmitter: &Transmitter) -> bool {
        self.transmitters.iter().any(|own| own.is_at(Some(transmitter.position), Some(transmitter.frequency)))
    }

    pub fn expires(&self) -> Option<NaiveDate> {
        self.expires
    }

    pub(super) fn name(&self) -> &'static str {
        if self.is_record { "the record" } else { "the register" }
    }

    /// Takes out the transmitter that `entry` is, if that is plain.
    pub(super) fn take(&mut self, entry: &Entry) -> Option<KnownTransmitter> {
        if self.transmitters.is_empty() {
            return None;
        }
        let position = site(entry);
        let frequency = values::frequency(entry.get(FrequencyMhz)).ok();
        let all = &self.transmitters;
        let mut places: Vec<usize> =
            (0..all.len()).filter(|own| all[*own].is_at(position, frequency)).collect();
        let name = keyword(entry.get(Name));
        let is_named = |place: &usize| keyword(all[*place].entry.get(Name)).contains(&name);
        let is_one_site = places.windows(2).all(|pair| all[pair[0]].position == all[pair[1]].position);
        if places.iter().any(is_named) || (position.is_none() && !is_one_site) {
            places.retain(is_named);
        }
        let is_plain = places.len() == 1 || (position.is_some() && frequency.is_some());
        let is_alike = |place: &&usize| {
            let theirs = &all[**place].entry;
            entry.fields().all(|(field, own)| {
                !field.is_equipment()
                    || field.is_caution()
                    || !theirs.has(field)
                    || agree(field, own, theirs.get(field))
            })
        };
        let is_identical = |place: &&usize| all[**place].entry == *entry;
        let best = places.iter().find(is_identical).or_else(|| places.iter().find(is_alike));
        let place = *best.or(places.first().filter(|_| is_plain))?;
        Some(self.transmitters.remove(place))
    }
}

fn site(entry: &Entry) -> Option<Position> {
    let given = entry.fields().filter(|(field, _)| SITE.contains(field) || *field == Zone);
    let alone: Entry = given.chain([(FrequencyMhz, "100")]).collect();
    parse(&alone, "", Purpose::Screening, &no_patterns).ok().map(|read| read.position)
}

impl KnownTransmitter {
    fn is_at(&self, position: Option<Position>, frequency: Option<Megahertz>) -> bool {
        frequency.is_none_or(|own| (own.0 - self.frequency.0).abs() <= ONE_CHANNEL_MHZ)
            && position
                .is_none_or(|own| own == self.position || own.path_to(self.position).length.0 <= ONE_SITE_KM)
    }

    pub fn label(&self) -> String {
        let name = self.entry.get(Name);
        format!(
            "{} at {}",
            self.frequency,
            if name.is_empty() { self.position.to_string() } else { name.to_owned() }
        )
    }

    /// Says what it filled.
    pub fn fill(&self, entry: &mut Entry) -> Vec<&'static str> {
        let has_own_antenna = entry.has(GainDbi) || entry.has(FeederLossDb);
        let mut filled = Vec::new();
        for (what, fields) in GAPS {
            let has_any = |entry: &Entry| fields.iter().any(|field| entry.has(*field));
            if has_any(entry) || !has_any(&self.entry) {
                continue;
            }
            // Its power and its EIRP agree only by its own gain and loss.
            let most = if fields == LEVEL && has_own_antenna { 1 } else { fields.len() };
            let given = fields.iter().filter(|field| self.entry.has(**field)).take(most);
            given.for_each(|field| entry.set(*field, self.entry.get(*field)));
            filled.push(what);
        }
        if filled.iter().any(|what| ["power", "bandwidth", "gain"].contains(what)) {
            entry.add_caution(EquipmentCaution, self.entry.get(EquipmentCaution));
        }
        for (field, text) in self.entry.fields() {
            if !entry.has(field) && !field.is_caution() && GAPS.iter().all(|(_, own)| !own.contains(&field)) {
                entry.set(field, text);
            }
        }
        filled
    }

    /// Each as what it is, the file's value and this one's.
    pub fn differences(
        &self,
        entry: &Entry,
        own: &Transmitter,
        is_record: bool,
    ) -> Vec<(&'static str, String, String)> {
        let mut found = Vec::new();
        if own.position != self.position && own.position.path_to(self.position).length.0 > SITE_AGREES_KM {
            found.push(("site", own.position.to_string(), self.position.to_string()));
        }
        for (what, fields) in GAPS.iter().filter(|(_, fields)| *fields != SITE) {
            for field in fields.iter().filter(|field| entry.get(**field) != self.entry.get(**field)) {
                let [ours, theirs] = [entry, &self.entry].map(|entry| entry.get(*field));
                if let Some(((_, first), (_, second))) = quantity(*field, ours).zip(quantity(*field, theirs))
                    && !agree(*field, ours, theirs)
                {
                    found.push((what, first, second));
                }
            }
        }
        let Some(theirs) = &self.read else { return found };
        let mut is_alike = (own.service, own.conforms, own.uniform_emission, own.bandwidth.is_some())
            == (theirs.service, theirs.conforms, theirs.uniform_emission, theirs.bandwidth.is_some());
        match (&own.equipment, &theirs.equipment) {
            (Some(ours), Some(theirs)) => {
                if found.is_empty() && (ours.eirp().0 - theirs.eirp().0).abs() > LEVEL_AGREES_DB {
                    found.push(("EIRP", ours.eirp().watts().to_string(), theirs.eirp().watts().to_string()));
                }
                if ours.polarisation != theirs.polarisation && self.entry.has(Polarisation) {
                    found.push((
                        "polarisation",
                        entry.get(Polarisation).to_owned(),
                        self.entry.get(Polarisation).to_owned(),
                    ));
                }
                is_alike &= (&ours.antenna.shape, &ours.antenna.notches, ours.pulsed)
                    == (&theirs.antenna.shape, &theirs.antenna.notches, theirs.pulsed);
            }
            (ours, theirs) => is_alike &= ours.is_some() == theirs.is_some(),
        }
        // The register has none of these.
        if is_record && !is_alike && found.is_empty() {
            found.push(("transmitter", in_words(entry), in_words(&self.entry)));
        }
        found
    }

    pub fn pattern(&self) -> Option<&Pattern> {
        let shape = &self.read.as_ref()?.equipment.as_ref()?.antenna.shape;
        if let Shape::Pattern { pattern, .. } = shape { Some(pattern) } else { None }
    }
}

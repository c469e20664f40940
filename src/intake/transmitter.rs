//! Turns a typed transmitter into one that the engine can use, or into everything that is wrong with it.

use super::antenna::{Kind, Patterns};
use super::values::{self, Parsed};
use super::{coordinates, one_line};
use crate::engine::antenna::{Antenna, signed};
use crate::engine::assessment::{self, Entry, Equipment, FarEnd, Field, InputCautions, Transmitter};
use crate::engine::geo::Position;
use crate::engine::rules::Edition;
use crate::engine::units::{DIPOLE_DBI, Dbi, Dbm, Decibels, Degrees, Megahertz, Watts, plain};

const LONGEST_NAME: usize = 200;
/// Closer than a margin is shown.
const SAME_POWER_DB: f64 = 0.005;
/// Two statements of one power or one site may differ by this much, from rounding.
const POWER_AGREES_DB: f64 = 0.5;
const SITE_AGREES_KM: f64 = 0.02;
/// A link's typed azimuth may be this far from its far end's bearing, and more if that end is near.
const AIM_AGREES_DEGREES: f64 = 1.0;

#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    /// Needs only the site and the frequency.
    Screening,
    /// Needs no more than screening, but whatever else it gives will be assessed.
    Update,
    /// Also needs the bandwidth, and the equipment wherever this edition calls for an assessment.
    Assessment(&'a Edition),
}

impl Purpose<'_> {
    pub(super) fn needs_equipment(self) -> bool {
        !matches!(self, Self::Screening)
    }
}

pub type Errors = Vec<(Field, String)>;

pub(super) struct Reader<'a> {
    pub entry: &'a Entry,
    pub purpose: Purpose<'a>,
    pub patterns: Patterns<'a>,
    /// To the far end, for a link.
    pub link_azimuth: Option<Degrees>,
    has_peak: bool,
    errors: Errors,
}

impl Reader<'_> {
    pub fn optional<T>(&mut self, field: Field, parse: impl Fn(&str) -> Parsed<T>) -> Option<T> {
        let parsed = self.entry.has(field).then(|| parse(self.entry.get(field)))?;
        self.keep(field, parsed)
    }

    fn required<T>(&mut self, field: Field, what: &str, parse: impl Fn(&str) -> Parsed<T>) -> Option<T> {
        self.require(field, what);
        self.optional(field, parse)
    }

    pub fn require(&mut self, field: Field, what: &str) {
        if !self.entry.has(field) {
            self.errors.push((field, format!("Give {what}.")));
        }
    }

    pub fn keep<T>(&mut self, field: Field, parsed: Parsed<T>) -> Option<T> {
        parsed.map_err(|cause| self.errors.push((field, cause))).ok()
    }

    fn has_any(&self, fields: &[Field]) -> bool {
        fields.iter().any(|field| self.entry.has(*field))
    }

    fn position(&mut self) -> Option<Position> {
        let on_grid = self.has_any(&[Field::Easting, Field::Northing]);
        let grid = on_grid.then(|| self.grid_reference()).flatten();
        if on_grid && !self.has_any(&[Field::Latitude, Field::Longitude]) {
            return grid;
        }
        let position = self.degrees()?;
        if let Some(apart) =
            grid.map(|grid| grid.path_to(position).length).filter(|apart| apart.0 > SITE_AGREES_KM)
        {
            let cause =
                format!("The grid reference is {apart:.2} from the latitude and longitude. Give only one.");
            self.errors.push((Field::Easting, cause));
        }
        Some(position)
    }

    fn degrees(&mut self) -> Option<Position> {
        if let Some(position) = pasted_pair(self.entry) {
            return Some(position);
        }
        let latitude = self.required(Field::Latitude, "the latitude", coordinates::latitude);
        let longitude = self.required(Field::Longitude, "the longitude", coordinates::longitude);
        Some(Position::new(latitude?, longitude?))
    }

    fn grid_reference(&mut self) -> Option<Position> {
        let easting = self.required(Field::Easting, "the easting", coordinates::easting);
        let northing = self.required(Field::Northing, "the northing", coordinates::northing);
        // Beside a longitude, a grid reference is only checked, and its zone is plain.
        let zone = match coordinates::longitude(self.entry.get(Field::Longitude)) {
            Ok(longitude) if !self.entry.has(Field::Zone) => Some((longitude / 6.0) as u8 + 31),
            _ => self.required(Field::Zone, "the MGA zone", coordinates::zone),
        };
        self.keep(Field::Zone, coordinates::from_grid(zone?, easting?, northing?))
    }

    /// A far site with no coordinates is only a name, and aims nothing.
    fn far_end(&mut self, site: Option<Position>) -> Option<FarEnd> {
        if !self.has_any(&[Field::FarLatitude, Field::FarLongitude]) {
            return None;
        }
        let latitude = self.required(Field::FarLatitude, "the far end's latitude", coordinates::latitude);
        let longitude = self.required(Field::FarLongitude, "the far end's longitude", coordinates::longitude);
        let far = FarEnd {
            site: label(self.entry.get(Field::FarSite)),
            position: Position::new(latitude?, longitude?),
            elevation: values::elevation(self.entry.get(Field::ElevationDeg)).unwrap_or_default(),
        };
        let length = site?.path_to(far.position).length;
        let bearing = far.azimuth_from(site?);
        let allowed = AIM_AGREES_DEGREES + (SITE_AGREES_KM / length.0).atan().to_degrees();
        let typed = values::azimuth(self.entry.get(Field::AzimuthDeg)).ok();
        if length.0 < SITE_AGREES_KM {
            self.errors
                .push((Field::FarLatitude, "The far end is at this site. Check its coordinates.".into()));
        } else if let Some(typed) = typed.filter(|typed| signed(typed.0 - bearing.0).abs() > allowed) {
            let cause =
                format!("The far end is on a bearing of {bearing}, not {typed}. Give only one of them.");
            self.errors.push((Field::AzimuthDeg, cause));
        }
        self.link_azimuth = Some(bearing);
        Some(far)
    }

    fn equipment(&mut self, frequency: Option<Megahertz>) -> Option<Equipment> {
        let radiated_only = self.has_any(&[Field::EirpW, Field::ErpW]) && !self.entry.has(Field::PowerW);
        let kind = Kind::of(self.entry);
        let (peak, shape) = self.antenna(kind, frequency);
        // With a radiated power and an omni, the gain and the feeder cancel out.
        let power_is_eirp = peak.is_none() && radiated_only && kind == Kind::Omni;
        let peak = peak.or(power_is_eirp.then_some(Dbi(0.0)));
        self.has_peak = peak.is_some();
        let feeder_loss = self.optional(Field::FeederLossDb, values::feeder_loss);
        let feeder_loss = feeder_loss.filter(|_| !power_is_eirp).unwrap_or_default();
        let power = self.power(peak, feeder_loss);
        let height = self.optional(Field::HeightM, values::height);
        let pulsed = self.optional(Field::Pulsed, values::yes_or_no).unwrap_or(false);
        let polarisation = self.optional(Field::Polarisation, values::polarisation).unwrap_or_default();
        let notches = self.optional(Field::Notches, values::notches).unwrap_or_default();
        let antenna = Antenna { peak: peak?, shape: shape?, notches };
        Some(Equipment {
            power: power?,
            power_is_eirp,
            pulsed,
            feeder_loss,
            height: height?,
            polarisation,
            antenna,
        })
    }

    /// The transmitter's power, as given or worked back from EIRP or ERP.
    fn power(&mut self, gain: Option<Dbi>, feeder_loss: Decibels) -> Option<Watts> {
        let mut power = self.optional(Field::PowerW, values::power);
        for (field, reference) in [(Field::EirpW, 0.0), (Field::ErpW, DIPOLE_DBI)] {
            let (Some(radiated), Some(gain)) = (self.optional(field, values::power), gain) else { continue };
            let implied = Dbm(radiated.dbm().0 + reference - gain.0 + feeder_loss.0);
            match power {
                // Kept to the last bit, so that advised EIRP reads back as what was checked.
                None if implied == radiated.dbm() => power = Some(radiated),
                None => power = Some(implied.watts()),
                Some(given) if (given.dbm().0 - implied.0).abs() > POWER_AGREES_DB => {
                    let cause =
                        format!("This implies a transmitter power of {}, not {given}.", implied.watts());
                    self.errors.push((field, format!("{cause} Give only one of them.")));
                }
                // Of two that nearly agree, only the higher is safe.
                Some(given) if implied.0 > given.dbm().0 + SAME_POWER_DB => power = Some(implied.watts()),
                Some(_) => {}
            }
        }
        power
    }

    fn require_equipment(&mut self) {
        if !self.has_any(&[Field::EirpW, Field::ErpW]) {
            self.require(Field::PowerW, "the transmitter power");
        }
        self.require(Field::HeightM, "the antenna's height above the ground");
        // A pattern that could not be read may have stated it.
        let unread = self.errors.iter().any(|(field, _)| *field == Field::Antenna);
        if !self.has_peak && !unread {
            self.require(Field::GainDbi, "the antenna's peak gain");
        }
    }
}

/// Both coordinates in one field, as a map gives them.
pub fn pasted_pair(entry: &Entry) -> Option<Position> {
    match (entry.get(Field::Latitude), entry.get(Field::Longitude)) {
        ("", both) | (both, "") => coordinates::pair(both),
        _ => None,
    }
}

fn name(text: &str) -> Parsed<String> {
    if text.chars().count() > LONGEST_NAME {
        return Err(format!("The name must be {LONGEST_NAME} characters or fewer."));
    }
    Ok(one_line(text))
}

/// A site's name bears on no answer, so a long one is cut and not refused.
fn label(text: &str) -> String {
    one_line(&text.chars().take(LONGEST_NAME).collect::<String>())
}

fn equipment_caution(entry: &Entry) -> String {
    let names: Vec<&str> = entry.assumed().into_iter().map(Field::name).collect();
    let assumed = match names.is_empty() {
        true => String::new(),
        false => format!("These are typical values, and are not confirmed: {}.", names.join(", ")),
    };
    one_line(&format!("{} {assumed}", entry.get(Field::EquipmentCaution)))
}

/// `unnamed` names a transmitter that has no name of its own.
pub fn parse(
    entry: &Entry,
    unnamed: &str,
    purpose: Purpose,
    patterns: Patterns,
) -> Result<Transmitter, Errors> {
    let mut reader =
        Reader { entry, purpose, patterns, link_azimuth: None, has_peak: false, errors: Vec::new() };
    let name = reader.optional(Field::Name, name).unwrap_or_else(|| unnamed.to_owned());
    let position = reader.position();
    let frequency = reader.required(Field::FrequencyMhz, "the frequency", values::frequency);
    let bandwidth = reader.optional(Field::BandwidthKhz, values::bandwidth);
    if let (Some(frequency), Some(bandwidth)) = (frequency, bandwidth)
        && let Err(cause) = values::check_emission(frequency, bandwidth)
    {
        reader.errors.push((Field::BandwidthKhz, cause));
    }
    let far_end = reader.far_end(position);
    let equipment = reader.equipment(frequency);
    let service = reader.optional(Field::Service, values::service).unwrap_or_default();
    let conforms = reader.optional(Field::Conforms, values::yes_or_no).unwrap_or(true);
    let uniform_emission = reader.optional(Field::UniformEmission, values::yes_or_no).unwrap_or(true);
    let transmitter = position.zip(frequency).map(|(position, frequency)| Transmitter {
        name,
        site: label(entry.get(Field::Site)),
        position,
        far_end,
        frequency,
        unit_assumed: values::is_bare(entry.get(Field::FrequencyMhz)),
        bandwidth,
        service,
        conforms,
        uniform_emission,
        equipment,
        input_cautions: InputCautions {
            site: one_line(entry.get(Field::SiteCaution)),
            equipment: equipment_caution(entry),
        },
    });
    if let Purpose::Assessment(edition) = purpose {
        reader.require(Field::BandwidthKhz, "the bandwidth");
        if transmitter.as_ref().is_none_or(|known| assessment::screen(known, edition).outcome.is_assessed()) {
            reader.require_equipment();
        }
    }
    reader.errors.sort_by_key(|(field, _)| *field);
    transmitter.filter(|_| reader.errors.is_empty()).ok_or(reader.errors)
}

/// Only the place, by the rules for a transmitter's.
pub(super) fn site(entry: &Entry) -> Result<Position, Errors> {
    let patterns = &super::no_patterns;
    let mut reader = Reader {
        entry,
        purpose: Purpose::Screening,
        patterns,
        link_azimuth: None,
        has_peak: false,
        errors: Vec::new(),
    };
    reader.position().filter(|_| reader.errors.is_empty()).ok_or(reader.errors)
}

/// A numeric field's value in its standard unit, and how that reads.
pub(super) fn quantity(field: Field, text: &str) -> Option<(f64, String)> {
    let with_letter = |value: f64, letter: char| (value, format!("{}° {letter}", plain(value.abs())));
    match field {
        Field::Latitude | Field::FarLatitude => {
            coordinates::latitude(text).map(|value| with_letter(value, 'S'))
        }
        Field::Longitude | Field::FarLongitude => {
            coordinates::longitude(text).map(|value| with_letter(value, 'E'))
        }
        Field::FrequencyMhz => values::frequency(text).map(|value| (value.0, value.to_string())),
        Field::BandwidthKhz => values::bandwidth(text).map(|value| (value.0, value.to_string())),
        Field::PowerW | Field::EirpW | Field::ErpW => {
            values::power(text).map(|value| (value.0, value.in_both_units()))
        }
        Field::HeightM => values::height(text).map(|value| (value.0, value.to_string())),
        Field::GainDbi => values::gain(text).map(|value| (value.0, value.to_string())),
        Field::FeederLossDb => values::feeder_loss(text).map(|value| (value.0, value.to_string())),
        _ => return None,
    }
    .ok()
}

/// How a typed value was understood, to show beside it.
pub fn understood(field: Field, text: &str) -> Option<String> {
    let pair = || coordinates::pair(text).filter(|_| matches!(field, Field::Latitude | Field::Longitude));
    quantity(field, text).map(|(_, reading)| reading).or_else(|| pair().map(|both| both.to_string()))
}

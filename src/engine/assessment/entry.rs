//! A transmitter as it was typed. Drafts hold these, and revisions keep them beside what was understood.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use strum::IntoEnumIterator;

/// The names are those of the standard columns and of the form's fields.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    strum::EnumIter,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Field {
    Name,
    Site,
    Latitude,
    Longitude,
    Easting,
    Northing,
    Zone,
    FrequencyMhz,
    BandwidthKhz,
    PowerW,
    EirpW,
    ErpW,
    Pulsed,
    FeederLossDb,
    HeightM,
    GainDbi,
    Polarisation,
    Antenna,
    AzimuthDeg,
    ElevationDeg,
    TiltDeg,
    VerticalCredit,
    Notches,
    /// The site that a link points at. Its coordinates give the azimuth.
    FarSite,
    FarLatitude,
    FarLongitude,
    Service,
    Conforms,
    UniformEmission,
    /// What the table that it came from left in doubt. It stays until someone clears it.
    SiteCaution,
    EquipmentCaution,
    /// The names of the fields that hold typical values, which nobody has yet confirmed.
    Assumed,
}

impl Field {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn is_numeric(self) -> bool {
        use Field::*;
        match self {
            Latitude | Longitude | Easting | Northing | Zone | FrequencyMhz | BandwidthKhz | PowerW
            | EirpW | ErpW | FeederLossDb | HeightM | GainDbi | AzimuthDeg | ElevationDeg | TiltDeg
            | FarLatitude | FarLongitude => true,
            Name | Site | FarSite | Assumed | Pulsed | Polarisation | Antenna | VerticalCredit | Notches
            | Service | Conforms | UniformEmission | SiteCaution | EquipmentCaution => false,
        }
    }

    /// Screening does not need it.
    pub fn is_equipment(self) -> bool {
        use Field::*;
        match self {
            PowerW | EirpW | ErpW | Pulsed | FeederLossDb | HeightM | GainDbi | Polarisation | Antenna
            | AzimuthDeg | ElevationDeg | TiltDeg | VerticalCredit | Notches | EquipmentCaution | FarSite
            | FarLatitude | FarLongitude => true,
            Name | Site | Assumed | Latitude | Longitude | Easting | Northing | Zone | FrequencyMhz
            | BandwidthKhz | Service | Conforms | UniformEmission | SiteCaution => false,
        }
    }

    pub fn is_caution(self) -> bool {
        matches!(self, Self::SiteCaution | Self::EquipmentCaution)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Entry(BTreeMap<Field, String>);

impl Entry {
    /// Empty when the field is not given.
    pub fn get(&self, field: Field) -> &str {
        self.0.get(&field).map_or("", String::as_str)
    }

    pub fn fields(&self) -> impl Iterator<Item = (Field, &str)> {
        self.0.iter().map(|(field, text)| (*field, text.as_str()))
    }

    pub fn has(&self, field: Field) -> bool {
        self.0.contains_key(&field)
    }

    pub fn set(&mut self, field: Field, text: &str) {
        match text.trim() {
            "" => self.0.remove(&field),
            text => self.0.insert(field, text.to_owned()),
        };
    }

    pub fn assumed(&self) -> Vec<Field> {
        self.get(Field::Assumed).split_whitespace().filter_map(|name| name.parse().ok()).collect()
    }

    pub fn set_assumed(&mut self, fields: impl IntoIterator<Item = Field>) {
        self.set(Field::Assumed, &fields.into_iter().map(Field::name).collect::<Vec<_>>().join(" "));
    }

    /// A value that someone has changed is no longer assumed.
    pub fn confirm_changes_from(&mut self, old: &Self) {
        let mut assumed = self.assumed();
        assumed.retain(|field| self.get(*field) == old.get(*field));
        self.set_assumed(assumed);
    }

    /// The fields that differ from `old`. One that has been cleared is empty.
    pub fn changes_from(&self, old: &Self) -> Vec<(Field, String)> {
        let changed = Field::iter().filter(|field| self.get(*field) != old.get(*field));
        changed.map(|field| (field, self.get(field).to_owned())).collect()
    }

    pub fn add_caution(&mut self, field: Field, sentence: &str) {
        if !self.get(field).contains(sentence) {
            self.set(field, &format!("{} {sentence}", self.get(field)));
        }
    }
}

impl<Text: AsRef<str>> FromIterator<(Field, Text)> for Entry {
    fn from_iter<I: IntoIterator<Item = (Field, Text)>>(fields: I) -> Self {
        let mut entry = Self::default();
        for (field, text) in fields {
            entry.set(field, text.as_ref());
        }
        entry
    }
}

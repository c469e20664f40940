use serde::{Deserialize, Serialize};

use super::{Channel, FarEnd};
use crate::engine::antenna::Antenna;
use crate::engine::geo::Position;
use crate::engine::propagation::{Link, Polarisation};
use crate::engine::rules::Edition;
use crate::engine::units::{Dbm, Decibels, Degrees, Kilohertz, Megahertz, Metres, Watts};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transmitter {
    pub name: String,
    /// The name of its site. It may be empty.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub site: String,
    pub position: Position,
    /// For one end of a link. Only the antenna's own azimuth and elevation enter the sums.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub far_end: Option<FarEnd>,
    pub frequency: Megahertz,
    /// The frequency was typed with no unit and taken as MHz.
    pub unit_assumed: bool,
    pub bandwidth: Option<Kilohertz>,
    pub service: Service,
    /// Conforms to ACMA's service models (section 4.3).
    pub conforms: bool,
    pub uniform_emission: bool,
    /// Absent when only screening is needed.
    pub equipment: Option<Equipment>,
    #[serde(default, skip_serializing_if = "InputCautions::is_empty")]
    pub input_cautions: InputCautions,
}

/// What the table or register that a transmitter came from left in doubt. Either can be empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct InputCautions {
    pub site: String,
    pub equipment: String,
}

impl InputCautions {
    fn is_empty(&self) -> bool {
        self.site.is_empty() && self.equipment.is_empty()
    }
}

impl Transmitter {
    /// The same but for its names, and how it was given.
    pub fn is_like(&self, other: &Self) -> bool {
        let input_cautions = self.input_cautions.clone();
        self.unlabelled() == Self { unit_assumed: self.unit_assumed, input_cautions, ..other.unlabelled() }
    }

    /// All of it that a finding depends on.
    pub fn unlabelled(&self) -> Self {
        Self { name: String::new(), site: String::new(), far_end: None, ..self.clone() }
    }

    /// Where its antenna points, or would if it were directional.
    pub fn aim(&self) -> Option<Degrees> {
        let azimuth = self.equipment.as_ref().and_then(|equipment| equipment.antenna.shape.azimuth());
        azimuth.or_else(|| Some(self.far_end.as_ref()?.azimuth_from(self.position)))
    }

    /// The emission's edges in whole millihertz, so that rounding cannot push one over a limit.
    pub fn channel(&self) -> (i64, i64) {
        let Channel { low, high } = Channel::of(self);
        (low, high)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Equipment {
    /// The peak, if pulsed.
    pub power: Watts,
    /// Only a radiated power is known, so `power` is the EIRP, with no gain or feeder loss beside it.
    pub power_is_eirp: bool,
    pub pulsed: bool,
    pub feeder_loss: Decibels,
    /// Above ground.
    pub height: Metres,
    pub polarisation: Polarisation,
    pub antenna: Antenna,
}

impl Equipment {
    pub fn power_into_antenna(&self) -> Dbm {
        Dbm(self.power.dbm().0 - self.feeder_loss.0)
    }

    /// At the antenna's peak.
    pub fn eirp(&self) -> Dbm {
        Dbm(self.power_into_antenna().0 + self.antenna.peak.0)
    }

    pub fn link(&self, frequency: Megahertz, edition: &Edition) -> Link {
        Link {
            frequency,
            transmitter_height: self.height,
            receiver_height: edition.receiver_height(frequency),
            polarisation: self.polarisation,
            clear_path_loss: edition.clear_path_loss,
        }
    }
}

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    strum::EnumIter,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Service {
    #[default]
    Terrestrial,
    EarthStation,
    Annotated,
    Itinerant,
    Space,
    Existing,
    Spectrum,
    Class,
}

impl Service {
    /// MS 32 §2.2.
    pub fn in_scope(self) -> bool {
        matches!(self, Self::Terrestrial | Self::EarthStation | Self::Annotated)
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Terrestrial => "Terrestrial station (apparatus licence)",
            Self::EarthStation => "Earth station (apparatus licence)",
            Self::Annotated => "Spectrum or class licence, annotated for MS 32",
            Self::Itinerant => "Itinerant, with no fixed site",
            Self::Space => "Space licence",
            Self::Existing => "Already licensed, and unchanged",
            Self::Spectrum => "Spectrum licence, with no annotation",
            Self::Class => "Class licence, with no annotation",
        }
    }
}

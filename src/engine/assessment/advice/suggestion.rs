//! One change to a transmitter, as a value and as the fields that would be typed.

use serde::{Deserialize, Serialize};

use crate::engine::antenna::{Notch, Shape};
use crate::engine::assessment::{Entry, Field, Need, Transmitter};
use crate::engine::geo::Position;
use crate::engine::units::{Degrees, Kilometres, Margin, Metres, Watts};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, strum::EnumDiscriminants)]
#[serde(rename_all = "snake_case")]
#[strum_discriminants(
    name(SuggestionKind),
    derive(Serialize, Deserialize, utoipa::ToSchema),
    serde(rename_all = "snake_case")
)]
pub enum Measure {
    Power(Watts),
    Height(Metres),
    Azimuth(Degrees),
    /// Beside any that the antenna has.
    Notch(Notch),
    /// The distance and bearing are from the proposed site.
    Site {
        position: Position,
        distance: Kilometres,
        bearing: Degrees,
    },
}

impl Measure {
    pub(super) fn taken_by(self, transmitter: &Transmitter) -> Transmitter {
        let mut changed = transmitter.clone();
        match (self, &mut changed.equipment) {
            (Self::Site { position, .. }, _) => changed.position = position,
            (Self::Power(power), Some(equipment)) => equipment.power = power,
            (Self::Height(height), Some(equipment)) => equipment.height = height,
            (Self::Notch(notch), Some(equipment)) => equipment.antenna.notches.push(notch),
            (Self::Azimuth(bearing), Some(equipment)) => match &mut equipment.antenna.shape {
                Shape::Envelope { azimuth, .. } | Shape::Pattern { azimuth, .. } => *azimuth = bearing,
                Shape::Omni => {}
            },
            (_, None) => {}
        }
        changed
    }

    /// A number prints as the shortest text that reads back as itself.
    fn fields(self, changed: &Transmitter) -> Vec<(Field, String)> {
        match self {
            Self::Power(power) if power_is_eirp(changed) => vec![(Field::EirpW, power.0.to_string())],
            Self::Power(power) => vec![(Field::PowerW, power.0.to_string())],
            Self::Height(height) => vec![(Field::HeightM, height.0.to_string())],
            Self::Azimuth(azimuth) => vec![(Field::AzimuthDeg, azimuth.0.to_string())],
            Self::Notch(_) => {
                let notches = changed.equipment.iter().flat_map(|equipment| &equipment.antenna.notches);
                let typed = notches.map(|notch| format!("{}-{}:{}", notch.from.0, notch.to.0, notch.loss.0));
                vec![(Field::Notches, typed.collect::<Vec<_>>().join("; "))]
            }
            Self::Site { position, .. } => vec![
                (Field::Latitude, position.latitude.to_string()),
                (Field::Longitude, position.longitude.to_string()),
            ],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Suggestion {
    pub kind: SuggestionKind,
    pub measure: Measure,
    pub changes: Vec<(Field, String)>,
    /// After the change, against the lowest thresholds of the rows that the emission is in. A site beyond the
    /// radius is not assessed, and has neither margin.
    pub centre_margin: Option<Margin>,
    pub area_margin: Option<Margin>,
    /// It would comply, but MS 32 would still call for consultation.
    pub must_consult: bool,
    /// The transmitter is known only by its radiated power.
    pub power_is_eirp: bool,
}

impl Suggestion {
    pub(super) fn new(
        measure: Measure,
        changed: &Transmitter,
        margins: Option<(Margin, Margin)>,
        need: Need,
    ) -> Self {
        let (centre_margin, area_margin) = margins.unzip();
        Self {
            kind: measure.into(),
            measure,
            changes: measure.fields(changed),
            centre_margin,
            area_margin,
            must_consult: need == Need::Consultation,
            power_is_eirp: power_is_eirp(changed),
        }
    }

    /// It escapes the tests, rather than passing them.
    pub fn is_beyond_radius(&self) -> bool {
        self.centre_margin.is_none()
    }

    /// The entry that reads as the transmitter that was checked, given the one that was advised on.
    pub fn applied_to(&self, entry: &Entry) -> Entry {
        let mut entry = entry.clone();
        let superseded: &[Field] = match self.kind {
            SuggestionKind::Power => &[Field::EirpW, Field::ErpW],
            SuggestionKind::Site => &[Field::Easting, Field::Northing, Field::Zone, Field::SiteCaution],
            _ => &[],
        };
        superseded.iter().for_each(|field| entry.set(*field, ""));
        self.changes.iter().for_each(|(field, text)| entry.set(*field, text));
        entry
    }
}

fn power_is_eirp(transmitter: &Transmitter) -> bool {
    transmitter.equipment.as_ref().is_some_and(|equipment| equipment.power_is_eirp)
}

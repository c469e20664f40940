//! Changes to a transmitter, as a value and as the fields that would be typed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::engine::antenna::{Envelope, Notch, Shape};
use crate::engine::assessment::{Entry, Field, Need, Transmitter};
use crate::engine::geo::Position;
use crate::engine::units::{Dbi, Dbm, Degrees, Kilometres, Margin, Metres, Watts};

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
    /// In place of an omni, with the F.699 envelope.
    Directional {
        gain: Dbi,
        azimuth: Degrees,
    },
    /// The distance and bearing are from the proposed site.
    Site {
        position: Position,
        distance: Kilometres,
        bearing: Degrees,
    },
}

impl Measure {
    pub(super) fn all_taken_by(measures: &[Self], transmitter: &Transmitter) -> Transmitter {
        measures.iter().fold(transmitter.clone(), |changed, measure| measure.taken_by(&changed))
    }

    pub(super) fn taken_by(self, transmitter: &Transmitter) -> Transmitter {
        let mut changed = transmitter.clone();
        match (self, &mut changed.equipment) {
            (Self::Site { position, .. }, _) => {
                changed.position = position;
                if let Some(far) = &changed.far_end {
                    return Self::Azimuth(far.azimuth_from(position)).taken_by(&changed);
                }
            }
            (Self::Directional { gain, azimuth }, Some(equipment)) => {
                let far = changed.far_end.as_ref();
                let azimuth = far.map_or(azimuth, |far| far.azimuth_from(changed.position));
                let elevation = far.map(|far| far.elevation).unwrap_or_default();
                equipment.antenna.peak = gain;
                equipment.antenna.shape = Shape::Envelope { envelope: Envelope::F699, azimuth, elevation };
            }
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
            Self::Power(power) if power_is_eirp(changed) => vec![(Field::EirpW, typed_power(power))],
            Self::Power(power) => vec![(Field::PowerW, typed_power(power))],
            // A link works out its own azimuth.
            Self::Directional { .. } if changed.far_end.is_some() => {
                vec![(Field::Antenna, "f699".into()), (Field::AzimuthDeg, String::new())]
            }
            // With another gain, a radiated power would no longer give the same transmitter power.
            Self::Directional { gain, azimuth } => {
                let power = changed.equipment.iter().map(|own| (Field::PowerW, typed_power(own.power)));
                let antenna = [
                    (Field::Antenna, "f699".into()),
                    (Field::GainDbi, gain.0.to_string()),
                    (Field::AzimuthDeg, azimuth.0.to_string()),
                    (Field::ElevationDeg, String::new()),
                ];
                antenna.into_iter().chain(power).collect()
            }
            Self::Height(height) => vec![(Field::HeightM, height.0.to_string())],
            Self::Azimuth(azimuth) => vec![(Field::AzimuthDeg, azimuth.0.to_string())],
            Self::Notch(_) => {
                let notches = changed.equipment.iter().flat_map(|equipment| &equipment.antenna.notches);
                let typed = notches.map(|notch| format!("{}-{}:{}", notch.from.0, notch.to.0, notch.loss.0));
                vec![(Field::Notches, typed.collect::<Vec<_>>().join("; "))]
            }
            Self::Site { position, .. } => {
                let aim =
                    changed.aim().filter(|_| changed.far_end.is_some()).map(|aim| (Field::AzimuthDeg, aim.0));
                let place = [(Field::Latitude, position.latitude), (Field::Longitude, position.longitude)];
                place.into_iter().chain(aim).map(|(field, value)| (field, value.to_string())).collect()
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Suggestion {
    /// That of `measure`.
    pub kind: SuggestionKind,
    pub measure: Measure,
    /// Those that are taken with it.
    #[serde(default)]
    pub also: Vec<Measure>,
    /// What it asks of the applicant, in points that only rank it.
    #[serde(default)]
    pub cost: f64,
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
        also: &[Measure],
        before: &Transmitter,
        margins: Option<(Margin, Margin)>,
        need: Need,
    ) -> Self {
        let (centre_margin, area_margin) = margins.unzip();
        let measures = [&[measure], also].concat();
        let changed = &Measure::all_taken_by(&measures, before);
        let changes: BTreeMap<Field, String> = measures.iter().flat_map(|own| own.fields(changed)).collect();
        Self {
            kind: measure.into(),
            measure,
            also: also.to_vec(),
            cost: measures.iter().map(|own| own.cost_to(before)).sum(),
            changes: changes.into_iter().collect(),
            centre_margin,
            area_margin,
            must_consult: need == Need::Consultation,
            power_is_eirp: power_is_eirp(changed),
        }
    }

    pub fn measures(&self) -> impl Iterator<Item = Measure> {
        [self.measure].into_iter().chain(self.also.clone())
    }

    pub fn least_margin(&self) -> Option<Margin> {
        self.centre_margin.zip(self.area_margin).map(|(centre, area)| Margin(centre.0.min(area.0)))
    }

    /// It escapes the tests, rather than passing them.
    pub fn is_beyond_radius(&self) -> bool {
        self.centre_margin.is_none()
    }

    /// The entry that reads as the transmitter that was checked, given the one that was advised on.
    pub fn applied_to(&self, entry: &Entry) -> Entry {
        let mut entry = entry.clone();
        let superseded = self.changes.iter().flat_map(|(field, _)| match field {
            Field::PowerW | Field::EirpW => &[Field::EirpW, Field::ErpW][..],
            Field::Latitude => &[Field::Easting, Field::Northing, Field::Zone, Field::SiteCaution],
            _ => &[],
        });
        superseded.for_each(|field| entry.set(*field, ""));
        self.changes.iter().for_each(|(field, text)| entry.set(*field, text));
        entry
    }
}

fn power_is_eirp(transmitter: &Transmitter) -> bool {
    transmitter.equipment.as_ref().is_some_and(|equipment| equipment.power_is_eirp)
}

/// The power in dBm, if that is how it was typed: it is exact to one place there, and long in watts.
pub(super) fn round_dbm(power: Watts) -> Option<Dbm> {
    let rounded = Dbm((power.dbm().0 * 10.0).round() / 10.0);
    (rounded.watts() == power && format!("{:e}", power.0).len() > 10).then_some(rounded)
}

fn typed_power(power: Watts) -> String {
    round_dbm(power).map_or(power.0.to_string(), |dbm| format!("{} dBm", dbm.0))
}

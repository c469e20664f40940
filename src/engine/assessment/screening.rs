//! Whether MS 32 applies to a transmitter, and what it asks (sections 2.2, 3 and 4.1 to 4.3).

use serde::{Deserialize, Serialize};

use super::caution::{self, Caution};
use super::transmitter::Transmitter;
use crate::engine::rules::{Edition, Row};
use crate::engine::units::{Degrees, Kilometres};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[derive(utoipa::ToSchema)]
pub enum Outcome {
    OutOfScope,
    OutsideFrequencyRange,
    BeyondRadius,
    AssessmentRequired,
    ConsultationRequired,
    InnerZone,
}

impl Outcome {
    pub fn is_assessed(self) -> bool {
        self >= Self::AssessmentRequired
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::OutOfScope => "Out of scope",
            Self::OutsideFrequencyRange => "Outside the frequency range",
            Self::BeyondRadius => "Beyond the radius",
            Self::AssessmentRequired => "Assessment required",
            Self::ConsultationRequired => "Consultation required",
            Self::InnerZone => "Inner zone",
        }
    }

    /// The outcome for an in-scope transmitter at `distance`, under one row of Table 1.
    pub(super) fn under(row: Row, distance: Kilometres, conforms: bool, edition: &Edition) -> Self {
        if distance <= edition.inner_radius {
            Self::InnerZone
        } else if distance > row.radius && conforms {
            // MS 32 §4.1: no consultation beyond the radius, even inside 150 km.
            Self::BeyondRadius
        } else if distance <= edition.outer_radius {
            Self::ConsultationRequired
        } else {
            Self::AssessmentRequired
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Screening {
    pub distance: Kilometres,
    /// From the transmitter to the centre.
    pub azimuth: Degrees,
    pub row: Option<Row>,
    pub outcome: Outcome,
    pub cautions: Vec<Caution>,
}

impl Screening {
    /// Consultation is needed whatever an assessment finds.
    pub fn must_consult(&self) -> bool {
        self.outcome >= Outcome::ConsultationRequired
            || self.cautions.iter().any(|caution| caution.must_consult)
    }
}

pub fn screen(transmitter: &Transmitter, edition: &Edition) -> Screening {
    let path = transmitter.position.path_to(edition.centre);
    let row = edition.row(transmitter.frequency);
    let outcome = match row {
        _ if !transmitter.service.in_scope() => Outcome::OutOfScope,
        None => Outcome::OutsideFrequencyRange,
        Some(row) => Outcome::under(row, path.length, transmitter.conforms, edition),
    };
    let mut screening =
        Screening { distance: path.length, azimuth: path.azimuth, row, outcome, cautions: vec![] };
    screening.cautions = caution::of_screening(transmitter, &screening, edition);
    screening
}

//! The library's interface. It is kept for ever, so it has types of its own and shows nothing of the others.
//! `intake/library.rs` has the constructors, which read what users give.

use std::fmt;

use super::assessment::{self, Need, Progress};
use super::propagation::{self, Link, Profile};
use super::rules::{Edition, Editions};
use super::terrain;
use super::units::{Megahertz, Metres};

/// What is wrong with an input, in words for whoever gave it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

/// A transmitter whose values have been checked.
#[derive(Clone, Debug)]
pub struct Transmitter {
    pub(crate) checked: assessment::Transmitter,
    pub(crate) edition: Edition,
    /// Why it can only be screened.
    pub(crate) incomplete: Option<Error>,
}

/// Ground heights around the zone.
pub struct Terrain(pub(crate) terrain::Terrain);

impl fmt::Debug for Terrain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Terrain({})", self.0.description())
    }
}

/// What MS 32 asks of a site and frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// MS 32 does not apply to this kind of service.
    OutOfScope,
    /// Table 1 has no row for the frequency.
    OutsideFrequencyRange,
    /// The site is beyond its row's coordination radius.
    BeyondRadius,
    /// Assess it, and consult if it exceeds a threshold.
    AssessmentRequired,
    /// Assess it, and consult whatever is found.
    ConsultationRequired,
    /// Within 70 km, where a licence is unlikely.
    InnerZone,
}

/// Something that must be shown with a result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Caution {
    /// As in the JSON, such as `near_boundary`.
    pub code: &'static str,
    /// In words, which may change.
    pub message: String,
}

/// The answer of [`screen`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Screening {
    /// What MS 32 asks.
    pub outcome: Outcome,
    /// To the zone's centre.
    pub distance_km: f64,
    /// To the zone's centre, from true north.
    pub azimuth_deg: f64,
    /// Of the frequency's row in Table 1.
    pub radius_km: Option<f64>,
    /// The outcome or a caution calls for consultation, whatever an assessment finds.
    pub must_consult: bool,
    /// Empty if there are none.
    pub cautions: Vec<Caution>,
}

/// The result of the two tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Both pass.
    Complies,
    /// It cannot clear the transmitter. [`Assessment::doubts`] says why.
    Indicative,
    /// Either fails.
    Exceeds,
}

/// The answer of [`assess`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assessment {
    /// With the cautions that only the levels can show.
    pub screening: Screening,
    /// `None` if the screening asks for no assessment.
    pub verdict: Option<Verdict>,
    /// The screening or the verdict calls for consultation.
    pub needs_consultation: bool,
    /// Under the threshold at the centre. A negative margin is over it.
    pub centre_margin_db: Option<f64>,
    /// Under the threshold at the worst place within 50 km of the centre.
    pub area_margin_db: Option<f64>,
    /// Why the verdict is only indicative.
    pub doubts: Vec<String>,
}

/// Of a path's signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Polarisation {
    /// Horizontal.
    Horizontal,
    /// Vertical.
    Vertical,
    /// Slant, circular, dual or not known: whichever of the two loses less.
    Other,
}

/// The answer of [`path_loss`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PathLoss {
    /// The ground reaches the straight ray.
    pub obstructed: bool,
    /// Over the path's length.
    pub free_space_db: f64,
    /// By ITU-R P.526's delta-Bullington method. It is given even for a clear path, where it is not used.
    pub diffraction_db: f64,
    /// The free-space loss, with the diffraction loss or with 10 dB if the path is clear.
    pub path_loss_db: f64,
}

/// Says what MS 32 asks of a transmitter, from its site and frequency.
pub fn screen(transmitter: &Transmitter) -> Screening {
    screening(assessment::screen(&transmitter.checked, &transmitter.edition))
}

/// Screens a transmitter, and runs both tests if MS 32 asks for them.
///
/// It fails if the transmitter lacks a column that the tests need. With no terrain, or terrain coarser than 9″,
/// the verdict is [`Verdict::Indicative`].
pub fn assess(transmitter: &Transmitter, terrain: Option<&Terrain>) -> Result<Assessment, Error> {
    if let Some(error) = &transmitter.incomplete {
        return Err(error.clone());
    }
    let only = std::slice::from_ref(&transmitter.checked);
    let terrain = terrain.map(|terrain| &terrain.0);
    let (mut results, _) = assessment::assess_all(only, &transmitter.edition, terrain, &Progress::default());
    let finding = results.findings.remove(0);
    Ok(Assessment {
        verdict: finding.verdict().map(|verdict| match verdict {
            assessment::Verdict::Complies => Verdict::Complies,
            assessment::Verdict::Indicative => Verdict::Indicative,
            assessment::Verdict::Exceeds => Verdict::Exceeds,
        }),
        needs_consultation: finding.need() == Need::Consultation,
        centre_margin_db: finding.centre().map(|test| test.margin.0),
        area_margin_db: finding.area().map(|test| test.margin.0),
        doubts: finding.assessment.map(|assessment| assessment.doubts).unwrap_or_default(),
        screening: screening(finding.screening),
    })
}

/// The loss over one profile of `(distance in km, ground height in m)`, whose distances start at 0 and rise.
///
/// The antennas' heights are above the ground. It fails if a value is out of range or not a number.
pub fn path_loss(
    profile: &[(f64, f64)],
    frequency_mhz: f64,
    transmitter_height_m: f64,
    receiver_height_m: f64,
    polarisation: Polarisation,
) -> Result<PathLoss, Error> {
    let within = |what: &str, value: f64, low: f64, high: f64| match (low..=high).contains(&value) {
        true => Ok(value),
        false => Err(Error(format!("{what} must be from {low} to {high}, not {value}"))),
    };
    for (distance, height) in profile {
        within("a distance in km", *distance, 0.0, 2000.0)?;
        within("a ground height in m", *height, -500.0, 9000.0)?;
    }
    let link = Link {
        frequency: Megahertz(within("the frequency in MHz", frequency_mhz, 0.003, 300_000.0)?),
        transmitter_height: Metres(within(
            "the transmitter's height in m",
            transmitter_height_m,
            0.001,
            2000.0,
        )?),
        receiver_height: Metres(within("the receiver's height in m", receiver_height_m, 0.001, 2000.0)?),
        polarisation: match polarisation {
            Polarisation::Horizontal => propagation::Polarisation::Horizontal,
            Polarisation::Vertical => propagation::Polarisation::Vertical,
            Polarisation::Other => propagation::Polarisation::Other,
        },
        clear_path_loss: Error::or(Editions::built_in())?.first().clear_path_loss,
    };
    let loss = link.path_loss(&Error::or(Profile::new(profile.to_vec()))?);
    Ok(PathLoss {
        obstructed: loss.obstructed,
        free_space_db: loss.free_space_db.0,
        diffraction_db: loss.diffraction_db.0,
        path_loss_db: loss.path_loss_db.0,
    })
}

impl Error {
    pub(crate) fn or<T>(result: Result<T, impl fmt::Display>) -> Result<T, Self> {
        result.map_err(|cause| Self(format!("{cause:#}")))
    }
}

fn screening(found: assessment::Screening) -> Screening {
    let caution = |own: &assessment::Caution| Caution { code: own.code.into(), message: own.message.clone() };
    Screening {
        outcome: match found.outcome {
            assessment::Outcome::OutOfScope => Outcome::OutOfScope,
            assessment::Outcome::OutsideFrequencyRange => Outcome::OutsideFrequencyRange,
            assessment::Outcome::BeyondRadius => Outcome::BeyondRadius,
            assessment::Outcome::AssessmentRequired => Outcome::AssessmentRequired,
            assessment::Outcome::ConsultationRequired => Outcome::ConsultationRequired,
            assessment::Outcome::InnerZone => Outcome::InnerZone,
        },
        distance_km: found.distance.0,
        azimuth_deg: found.azimuth.0,
        radius_km: found.row.map(|row| row.radius.0),
        must_consult: found.must_consult(),
        cautions: found.cautions.iter().map(caution).collect(),
    }
}

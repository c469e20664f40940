//! Cautions never change an outcome or a verdict, but some mean that the case needs consultation.

use serde::{Deserialize, Serialize};

use super::screening::{Outcome, Screening};
use super::transmitter::Transmitter;
use super::{Assessment, Verdict};
use crate::engine::antenna::{MOST_CREDIT, Shape};
use crate::engine::rules::{Edition, Row};
use crate::engine::units::{Dbm, DbmPerHz, Kilohertz, Kilometres, Megahertz};

/// AGD84 coordinates are 200 m off here.
const BOUNDARY_KM: f64 = 0.25;
/// How far a result can move with the way that terrain is sampled.
const MARGINAL_DB: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[derive(utoipa::ToSchema)]
pub enum CautionCode {
    SpansRows,
    NearBoundary,
    NonUniformEmission,
    Marginal,
    CheckUnit,
    CheckBandwidth,
    AntennaPattern,
    VerticalCredit,
    CheckSite,
    CheckEquipment,
}

impl CautionCode {
    /// It says that what was given may not be what was meant, or was not all used.
    pub fn is_about_input(self) -> bool {
        match self {
            Self::CheckUnit
            | Self::CheckBandwidth
            | Self::AntennaPattern
            | Self::CheckSite
            | Self::CheckEquipment => true,
            Self::SpansRows
            | Self::NearBoundary
            | Self::NonUniformEmission
            | Self::Marginal
            | Self::VerticalCredit => false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Caution {
    pub code: CautionCode,
    pub message: String,
    pub must_consult: bool,
}

impl Caution {
    fn note(code: CautionCode, message: String) -> Self {
        Self { code, message, must_consult: false }
    }

    fn calling_for_consultation(mut self, because: &str) -> Self {
        self.message = format!("{} {because}, so the MRO entity must be consulted.", self.message);
        self.must_consult = true;
        self
    }
}

pub fn of_screening(transmitter: &Transmitter, screening: &Screening, edition: &Edition) -> Vec<Caution> {
    if screening.outcome == Outcome::OutOfScope {
        return Vec::new();
    }
    let spanned = spanned_rows(transmitter, edition).map(|row| {
        let there = Outcome::under(row, screening.distance, transmitter.conforms, edition);
        if there.is_assessed() && !screening.outcome.is_assessed() {
            spans(row).calling_for_consultation("The site is not cleared under that row")
        } else {
            spans(row)
        }
    });
    spanned
        .chain(near_boundary(transmitter, screening, edition))
        .chain(non_uniform(transmitter, screening))
        .chain(check_unit(transmitter, screening, edition))
        .chain(check_bandwidth(transmitter, screening))
        .chain(antenna(transmitter, screening))
        .chain(from_input(transmitter, screening))
        .collect()
}

/// Adds to a screening's cautions what only the levels can show.
pub fn after_assessment(
    cautions: &mut Vec<Caution>,
    transmitter: &Transmitter,
    assessment: &Assessment,
    edition: &Edition,
) {
    let spanning = cautions.iter_mut().filter(|caution| caution.code == CautionCode::SpansRows);
    for (caution, row) in spanning.zip(spanned_rows(transmitter, edition)) {
        let centre = assessment.centre.as_ref().map(|centre| row.centre_margin(centre.level));
        let area = assessment.area.as_ref().map(|area| row.area_margin(area.level));
        if centre.into_iter().chain(area).any(|margin| !margin.passes()) {
            *caution = spans(row).calling_for_consultation("A threshold of that row is exceeded");
        }
    }
    if assessment.verdict == Verdict::Complies
        && let Some(margin) = assessment.least_margin().filter(|margin| margin.0 < MARGINAL_DB)
    {
        let message = format!(
            "It complies by only {}. Under {MARGINAL_DB} dB is within the method's sensitivity to how the terrain \
             is sampled.",
            margin.size(1)
        );
        cautions.push(Caution::note(CautionCode::Marginal, message));
    }
}

/// `row`, with the lowest thresholds of all the rows that the emission is in.
pub fn strictest(row: Row, transmitter: &Transmitter, edition: &Edition) -> Row {
    spanned_rows(transmitter, edition).fold(row, |own, other| Row {
        centre_threshold: DbmPerHz(own.centre_threshold.0.min(other.centre_threshold.0)),
        area_threshold: Dbm(own.area_threshold.0.min(other.area_threshold.0)),
        ..own
    })
}

/// The rows, other than its own, that the emission overlaps. An edge that only touches a row does not.
fn spanned_rows<'a>(transmitter: &Transmitter, edition: &'a Edition) -> impl Iterator<Item = Row> + use<'a> {
    let (low, high) = transmitter.channel();
    let own = edition.row(transmitter.frequency);
    let rows = edition.rows.iter().copied();
    rows.filter(move |row| Some(*row) != own && low < row.upper.millihertz() && high > row.lower.millihertz())
}

fn spans(row: Row) -> Caution {
    let message = format!(
        "The emission reaches into the {row} row of Table 1, which has a radius of {} and thresholds of {} at the \
         centre and {} in the area.",
        row.radius, row.centre_threshold, row.area_threshold
    );
    Caution::note(CautionCode::SpansRows, message)
}

fn near_boundary(transmitter: &Transmitter, screening: &Screening, edition: &Edition) -> Option<Caution> {
    let row = screening.row?;
    let at = |distance: f64| Outcome::under(row, Kilometres(distance), transmitter.conforms, edition);
    let gap = |radius: Kilometres| (screening.distance.0 - radius.0).abs();
    let radius = [edition.inner_radius, edition.outer_radius, row.radius]
        .into_iter()
        .find(|radius| gap(*radius) <= BOUNDARY_KM && at(radius.0) != at(radius.0.next_up()))?;
    let message = format!(
        "The site is {:.0} m from the {radius} radius that decides this outcome. Check that the coordinates are \
         GDA94, GDA2020 or WGS84: AGD84 coordinates are 200 m off here.",
        gap(radius) * 1000.0
    );
    Some(Caution::note(CautionCode::NearBoundary, message))
}

fn non_uniform(transmitter: &Transmitter, screening: &Screening) -> Option<Caution> {
    if transmitter.uniform_emission {
        return None;
    }
    let caution =
        Caution::note(CautionCode::NonUniformEmission, "The emission is declared non-uniform.".into());
    Some(if screening.outcome.is_assessed() {
        caution.calling_for_consultation("The Annex assumes a uniform one (footnote 7)")
    } else {
        caution
    })
}

/// A pattern matters only where levels are worked out.
fn antenna(transmitter: &Transmitter, screening: &Screening) -> Vec<Caution> {
    let Some(equipment) = transmitter.equipment.as_ref().filter(|_| screening.outcome.is_assessed()) else {
        return Vec::new();
    };
    let antenna = &equipment.antenna;
    let frequency = transmitter.frequency;
    let Shape::Pattern { pattern, tilt, .. } = &antenna.shape else { return Vec::new() };
    let warning =
        |text| Caution::note(CautionCode::AntennaPattern, format!("Pattern “{}”: {text}", pattern.name));
    let credit = antenna.takes_credit(frequency).then(|| {
        let message = format!(
            "At the applicant’s request, the gains take credit for the vertical cut with a downtilt of {tilt}: {:.2} \
             towards the centre, and at most {MOST_CREDIT} on any bearing. The result holds only for that tilt.",
            antenna.pattern_losses(frequency, screening.azimuth).credit
        );
        Caution::note(CautionCode::VerticalCredit, message)
    });
    antenna.warnings(frequency).into_iter().map(warning).chain(credit).collect()
}

/// Each is raised only where it could change the answer.
fn from_input(transmitter: &Transmitter, screening: &Screening) -> impl Iterator<Item = Caution> {
    let doubts = &transmitter.input_cautions;
    let site = (CautionCode::CheckSite, &doubts.site, screening.outcome != Outcome::OutsideFrequencyRange);
    let equipment = (CautionCode::CheckEquipment, &doubts.equipment, screening.outcome.is_assessed());
    let raised = [site, equipment].into_iter().filter(|(_, text, matters)| *matters && !text.is_empty());
    raised.map(|(code, text, _)| Caution::note(code, text.clone()))
}

/// A narrow channel typed in Hz lowers the level at the centre by 30 dB.
fn check_bandwidth(transmitter: &Transmitter, screening: &Screening) -> Option<Caution> {
    let is_narrow_in_hertz =
        |bandwidth: &Kilohertz| [6250.0, 8330.0, 12_500.0, 25_000.0].contains(&bandwidth.0);
    let bandwidth = transmitter.bandwidth.filter(|own| {
        is_narrow_in_hertz(own) && transmitter.frequency.0 < 1000.0 && screening.outcome.is_assessed()
    })?;
    let message = format!(
        "The bandwidth is read as {bandwidth}, which is very wide for {}. If you meant {}, the level at the centre is 30 dB higher.",
        transmitter.frequency,
        Kilohertz(bandwidth.0 / 1000.0)
    );
    Some(Caution::note(CautionCode::CheckBandwidth, message))
}

fn check_unit(transmitter: &Transmitter, screening: &Screening, edition: &Edition) -> Option<Caution> {
    if !transmitter.unit_assumed || screening.row.is_some() {
        return None;
    }
    let typed = transmitter.frequency;
    let (unit, _) = [("GHz", typed.0 * 1000.0), ("kHz", typed.0 / 1000.0)]
        .into_iter()
        .find(|(_, megahertz)| edition.row(Megahertz(*megahertz)).is_some())?;
    let message = format!(
        "The frequency has no unit and was read as {typed}. If you meant {} {unit}, MS 32 covers it: give the \
         frequency again with its unit.",
        typed.0
    );
    Some(Caution::note(CautionCode::CheckUnit, message))
}

//! Screening and the Annex's interference assessment. No I/O and no clock.

mod area;
mod caution;
mod comparison;
mod entry;
mod levels;
mod other_method;
mod plots;
mod screening;
mod transmitter;

use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};

pub use area::AreaTest;
pub use caution::{Caution, CautionCode};
pub use comparison::{Change, compare};
pub use entry::{Entry, Field};
pub use levels::{CentreTest, SmoothEarth};
pub use other_method::{ClaimedLevels, ClaimedLosses};
pub use plots::{AreaPlot, Plots, ProfilePlot};
pub use screening::{Outcome, Screening, screen};
pub use transmitter::{Equipment, Service, Transmitter};

use crate::rules::Edition;
use crate::terrain::{self, Terrain};
use crate::units::{Margin, trimmed};
use levels::Source;

/// Raised with every change that can move a result.
pub const ENGINE_VERSION: &str = "1";

/// No figure is given for a site within this distance of what is being protected.
const TOO_CLOSE_KM: f64 = 1.0;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Verdict {
    Complies,
    Indicative,
    Exceeds,
}

impl Verdict {
    pub fn label(self) -> &'static str {
        match self {
            Self::Complies => "Complies",
            Self::Indicative => "Indicative only",
            Self::Exceeds => "Exceeds",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assessment {
    pub verdict: Verdict,
    /// Why the verdict is only indicative.
    pub doubts: Vec<String>,
    pub centre: Option<CentreTest>,
    pub area: Option<AreaTest>,
    pub smooth_earth: Option<SmoothEarth>,
}

impl Assessment {
    pub fn least_margin(&self) -> Option<Margin> {
        let centre = self.centre.as_ref().map(|centre| centre.margin);
        let area = self.area.as_ref().map(|area| area.margin);
        centre.into_iter().chain(area).min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

/// What MS 32 says of one transmitter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub screening: Screening,
    /// Absent when the screening asks for none.
    pub assessment: Option<Assessment>,
}

/// What MS 32 asks before an application, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    Nothing,
    AssessmentOnly,
    Consultation,
}

impl Finding {
    pub fn verdict(&self) -> Option<Verdict> {
        self.assessment.as_ref().map(|assessment| assessment.verdict)
    }

    pub fn centre(&self) -> Option<&CentreTest> {
        self.assessment.as_ref()?.centre.as_ref()
    }

    pub fn area(&self) -> Option<&AreaTest> {
        self.assessment.as_ref()?.area.as_ref()
    }

    pub fn need(&self) -> Need {
        match self.verdict() {
            _ if self.screening.must_consult() => Need::Consultation,
            None if !self.screening.outcome.is_assessed() => Need::Nothing,
            Some(Verdict::Complies) => Need::AssessmentOnly,
            _ => Need::Consultation,
        }
    }
}

/// The findings for a set of transmitters, in their order, and what they rest on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Results {
    pub edition: Edition,
    pub engine_version: String,
    pub terrain: Option<terrain::Description>,
    pub findings: Vec<Finding>,
}

impl Results {
    /// The strictest transmitter decides.
    pub fn need(&self) -> Need {
        self.findings.iter().map(Finding::need).max().unwrap_or(Need::Consultation)
    }

    pub fn any(&self, verdict: Verdict) -> bool {
        self.findings.iter().any(|finding| finding.verdict() == Some(verdict))
    }

    pub fn any_assessed(&self) -> bool {
        self.findings.iter().any(|finding| finding.assessment.is_some())
    }

    pub fn has_caution(&self, code: CautionCode) -> bool {
        self.findings
            .iter()
            .flat_map(|finding| &finding.screening.cautions)
            .any(|caution| caution.code == code)
    }
}

/// How far an assessment has got, readable from another thread.
#[derive(Default)]
pub struct Progress {
    done: AtomicUsize,
    total: AtomicUsize,
}

impl Progress {
    const STEPS_PER_TRANSMITTER: usize = 1000;

    pub fn percent(&self) -> usize {
        (100 * self.done.load(Ordering::Relaxed) / self.total.load(Ordering::Relaxed).max(1)).min(100)
    }

    /// For work that knows what share of it is done, from 0 to 1.
    pub fn set(&self, share: f64) {
        self.total.store(100, Ordering::Relaxed);
        self.done.store((100.0 * share) as usize, Ordering::Relaxed);
    }

    /// Records that part `index` of one transmitter's `parts` is done.
    fn finish_part(&self, index: usize, parts: usize) {
        let steps = |index: usize| index * Self::STEPS_PER_TRANSMITTER / parts;
        self.done.fetch_add(steps(index + 1) - steps(index), Ordering::Relaxed);
    }
}

/// Screens every transmitter and assesses those that need it. The plots are in the same order.
pub fn assess_all(
    transmitters: &[Transmitter],
    edition: &Edition,
    terrain: Option<&Terrain>,
    progress: &Progress,
) -> (Results, Vec<Plots>) {
    let assessed = transmitters.iter().filter(|t| screen(t, edition).outcome.is_assessed()).count();
    progress.total.store(assessed * Progress::STEPS_PER_TRANSMITTER, Ordering::Relaxed);
    let (findings, plots) = transmitters.iter().map(|t| assess(t, edition, terrain, progress)).unzip();
    let terrain = terrain.map(|terrain| terrain.description().clone());
    (
        Results { edition: edition.clone(), engine_version: ENGINE_VERSION.to_owned(), terrain, findings },
        plots,
    )
}

fn assess(
    transmitter: &Transmitter,
    edition: &Edition,
    terrain: Option<&Terrain>,
    progress: &Progress,
) -> (Finding, Plots) {
    let mut screening = screen(transmitter, edition);
    let mut plots = Plots::default();
    let Some(row) = screening.row.filter(|_| screening.outcome.is_assessed()) else {
        return (Finding { screening, assessment: None }, plots);
    };
    let doubts = doubts_before(&screening, edition, terrain);
    let mut assessment =
        Assessment { verdict: Verdict::Indicative, doubts, centre: None, area: None, smooth_earth: None };
    match Source::new(transmitter, edition, row) {
        Some(source) => run_tests(&source, terrain, progress, &mut assessment, &mut plots),
        None => assessment.doubts.push("The bandwidth, power, antenna height or gain is not given.".into()),
    }
    if let (Some(centre), Some(area), true) =
        (&assessment.centre, &assessment.area, assessment.doubts.is_empty())
    {
        // MS 32 §4.2 says "column 3 and 4"; failing either one counts.
        let passes = centre.margin.passes() && area.margin.passes();
        assessment.verdict = if passes { Verdict::Complies } else { Verdict::Exceeds };
    }
    caution::after_assessment(&mut screening.cautions, transmitter, &assessment, edition);
    (Finding { screening, assessment: Some(assessment) }, plots)
}

fn doubts_before(screening: &Screening, edition: &Edition, terrain: Option<&Terrain>) -> Vec<String> {
    let mut doubts = Vec::new();
    if screening.outcome == Outcome::InnerZone {
        doubts.push(
            "The site is in the inner zone, where the Annex's procedure does not apply (section 4.2).".into(),
        );
    }
    match terrain.map(Terrain::description) {
        None => doubts.push(
            "No terrain is installed, so the centre and area tests cannot be run. They need a 9″ or finer \
             elevation model."
                .into(),
        ),
        Some(description) if !description.is_fine_enough() => doubts.push(format!(
            "The terrain's cells are {}″ across, and the Annex asks for 9″ or finer.",
            trimmed(description.cell_size_arcsec, 3)
        )),
        Some(_) => {}
    }
    if screening.distance.0 <= edition.area_radius.0 + TOO_CLOSE_KM {
        let lacks =
            if screening.distance.0 <= TOO_CLOSE_KM { "centre figure, area figure" } else { "area figure" };
        doubts.push(format!("The site is in or at the protected area, so it has no {lacks} or estimate."));
    }
    doubts
}

/// Fills in every figure that can be computed, and a doubt for each gap in the terrain.
fn run_tests(
    source: &Source,
    terrain: Option<&Terrain>,
    progress: &Progress,
    assessment: &mut Assessment,
    plots: &mut Plots,
) {
    let distance = source.to_centre.length.0;
    let clear_of_area = distance > source.edition.area_radius.0 + TOO_CLOSE_KM;
    assessment.smooth_earth = clear_of_area.then(|| source.smooth_earth());
    let Some(terrain) = terrain else { return };
    if distance > TOO_CLOSE_KM {
        match source.centre_test(terrain) {
            Ok((test, plot)) => (assessment.centre, plots.centre_path) = (Some(test), Some(plot)),
            Err(gap) => assessment.doubts.push(format!(
                "The terrain does not cover the path to the centre: it has no height at {gap}."
            )),
        }
    }
    if clear_of_area {
        let survey = area::survey(source, terrain, progress);
        assessment.doubts.extend(survey.doubt);
        (assessment.area, plots.area_path, plots.area) = (survey.worst, survey.path, survey.map);
    }
}

#[cfg(test)]
pub mod tests;

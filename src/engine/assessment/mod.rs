//! Screening and the Annex's interference assessment. No I/O and no clock.

mod advice;
mod area;
mod caution;
mod comparison;
mod entry;
mod levels;
mod network;
mod other_method;
mod paths;
mod plots;
mod progress;
mod screening;
mod siting;
mod spectrum;
mod stations;
mod transmitter;
mod verdicts;

use serde::{Deserialize, Serialize};

pub use advice::{
    Advice, DEEPEST_CUT, Goal, LOWEST_ANTENNA, Measure, SITE_REACH, Searched, Sector, SiteMap, SitePlan,
    Suggestion, SuggestionKind, ranked, search, suggestions,
};
pub use area::{AreaMethod, AreaTest};
pub use caution::{Caution, CautionCode};
pub use comparison::{Change, TOLERANCE_DB, compare};
pub use entry::{Entry, Field};
pub use levels::{CentreTest, SmoothEarth};
pub use network::{FarEnd, Network, Place, Site, summed_at_centre};
pub use other_method::{ClaimedLevels, ClaimedLosses};
pub use paths::PathTo;
pub use plots::{AreaPlot, Plots, ProfilePlot};
pub use progress::Progress;
pub use screening::{Outcome, Screening, screen};
pub use siting::{Siting, SitingMap, highest_eirp};
pub use spectrum::{Channel, Emitter, Summed, sum_levels};
pub use stations::{Reception, Station, StationList, Telescope, receptions};
pub use transmitter::{Equipment, InputCautions, Service, Transmitter};
pub use verdicts::{Workbench, assess_all, assess_by};

use crate::engine::rules::Edition;
use crate::engine::terrain;
use crate::engine::units::Margin;

/// Raised with every change that can move a result.
pub const ENGINE_VERSION: &str = "1";

/// No figure is given for a site within this distance of what is being protected.
const TOO_CLOSE_KM: f64 = 1.0;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[derive(utoipa::ToSchema)]
pub enum Verdict {
    Complies,
    Indicative,
    Exceeds,
}

impl Verdict {
    /// MS 32 §4.2 says "column 3 and 4"; failing either one counts.
    fn of(centre: Margin, area: Margin) -> Self {
        if centre.passes() && area.passes() { Self::Complies } else { Self::Exceeds }
    }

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
    /// Absent when the verdict is indicative.
    pub advice: Option<Advice>,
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
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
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
    pub fn new(findings: Vec<Finding>, edition: &Edition, terrain: Option<&terrain::Terrain>) -> Self {
        let terrain = terrain.map(|terrain| terrain.description().clone());
        Self { edition: edition.clone(), engine_version: ENGINE_VERSION.to_owned(), terrain, findings }
    }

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

#[cfg(test)]
pub mod tests;

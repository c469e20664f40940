//! What would make a transmitter comply. Each suggestion has passed the assessment that it would be given.

mod combining;
mod goal;
mod instant;
mod planning;
mod search;
mod sites;
mod suggestion;

use serde::{Deserialize, Serialize};

pub use goal::Goal;
pub use planning::SitePlan;
pub use search::{LOWEST_ANTENNA, Searched, Sector, search};
pub use sites::{SITE_REACH, SiteMap};
pub use suggestion::{Measure, Suggestion, SuggestionKind};

use super::levels::Source;
use super::verdicts::Engine;
use super::{Finding, Transmitter, Verdict, caution};
use crate::engine::rules::Row;
use crate::engine::terrain::Terrain;
use crate::engine::units::{Dbm, DbmPerHz, Decibels, Margin, Watts};

/// Under a hundredth of the power is no longer the same service, and no ordinary screen gives a deeper notch.
pub const DEEPEST_CUT: Decibels = Decibels(20.0);

/// The advice that comes with every verdict that is not indicative.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Advice {
    /// The least margin, against the thresholds of every row that the emission is in.
    pub headroom: Margin,
    /// What the rest of it aims at.
    #[serde(default, skip_serializing_if = "Goal::is_default")]
    pub goal: Goal,
    /// The highest transmitter power that leaves the goal's margin, unless it is too low to be entered.
    pub max_power: Option<Watts>,
    /// The EIRP at that power. Absent when the transmitter is known only by its EIRP, which `max_power` then is.
    pub max_eirp: Option<Dbm>,
    /// A lower power and a notch, where they are needed and would work.
    pub suggestions: Vec<Suggestion>,
}

impl Finding {
    pub fn advice(&self) -> Option<&Advice> {
        self.assessment.as_ref()?.advice.as_ref()
    }

    /// It lacks the goal's margin, under its own row or one that it spans, so there is something to search for.
    pub fn needs_advice(&self) -> bool {
        self.advice().is_some_and(|advice| advice.headroom.0 < advice.goal.margin.0)
    }
}

impl Advice {
    fn is_practical(&self, suggestion: &Suggestion) -> bool {
        let cut = match suggestion.measure {
            Measure::Power(_) => suggestion.least_margin().map_or(0.0, |margin| margin.0) - self.headroom.0,
            Measure::Notch(notch) => notch.loss.0,
            Measure::Height(_) | Measure::Azimuth(_) | Measure::Directional { .. } | Measure::Site { .. } => {
                0.0
            }
        };
        cut <= DEEPEST_CUT.0 && self.goal.allows(suggestion.measure)
    }
}

/// The single measures that someone could build: power, notch, height, azimuths, then sites.
pub fn suggestions(finding: &Finding, searched: Option<&Searched>) -> Vec<Suggestion> {
    let Some(advice) = finding.advice() else { return Vec::new() };
    let all =
        advice.suggestions.iter().chain(searched.into_iter().flat_map(|searched| &searched.suggestions));
    all.filter(|own| advice.is_practical(own)).cloned().collect()
}

/// Every way to reach the goal, single or combined, with the cheapest first.
pub fn ranked(finding: &Finding, searched: Option<&Searched>) -> Vec<Suggestion> {
    let mut ways = suggestions(finding, searched);
    ways.extend(searched.into_iter().flat_map(|searched| &searched.combined).cloned());
    ways.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    ways
}

/// Tries changes to one transmitter.
pub(super) struct Adviser<'a> {
    engine: Engine<'a>,
    terrain: &'a Terrain,
    transmitter: &'a Transmitter,
    goal: Goal,
    /// Its row of Table 1, with the lowest thresholds of any that it spans, less the goal's margin.
    limits: Row,
}

impl<'a> Adviser<'a> {
    /// Towards the goal of the advice that the finding has.
    pub fn new(engine: Engine<'a>, transmitter: &'a Transmitter, finding: &Finding) -> Option<Self> {
        Self::towards(
            finding.advice().map(|advice| advice.goal).unwrap_or_default(),
            engine,
            transmitter,
            finding,
        )
    }

    /// There is no advice on an indicative result.
    fn towards(
        goal: Goal,
        engine: Engine<'a>,
        transmitter: &'a Transmitter,
        finding: &Finding,
    ) -> Option<Self> {
        finding.verdict().filter(|verdict| *verdict != Verdict::Indicative)?;
        let row = caution::strictest(finding.screening.row?, transmitter, engine.edition);
        let limits = Row {
            centre_threshold: DbmPerHz(row.centre_threshold.0 - goal.margin.0),
            area_threshold: Dbm(row.area_threshold.0 - goal.margin.0),
            ..row
        };
        Some(Self { engine, terrain: engine.terrain?, transmitter, goal, limits })
    }

    /// A margin against `limits`, as one against the thresholds themselves.
    fn in_hand(&self, spare: Margin) -> Margin {
        Margin(spare.0 + self.goal.margin.0)
    }

    /// At the centre, and in the area.
    fn margins(&self, finding: &Finding) -> Option<(Margin, Margin)> {
        Some((
            self.limits.centre_margin(finding.centre()?.level),
            self.limits.area_margin(finding.area()?.level),
        ))
    }

    fn headroom(&self, finding: &Finding) -> Option<Margin> {
        self.margins(finding).map(|(centre, area)| Margin(centre.0.min(area.0)))
    }

    fn complies(&self, finding: &Finding) -> bool {
        finding.verdict() == Some(Verdict::Complies) && self.headroom(finding).is_some_and(Margin::passes)
    }

    fn source<'b>(&'b self, transmitter: &'b Transmitter) -> Option<Source<'b>> {
        Source::new(transmitter, self.engine.edition, self.limits)
    }

    fn centre_margin(&self, source: &Source) -> Option<Margin> {
        source.centre_margin(self.terrain)
    }

    fn check(&self, measure: Measure) -> Result<Suggestion, Box<Finding>> {
        self.check_all(measure, &[])
    }

    /// It fails with what the assessment found instead.
    fn check_all(&self, first: Measure, also: &[Measure]) -> Result<Suggestion, Box<Finding>> {
        let (suggestion, finding) = self.try_out(first, also);
        let left_out = finding.assessment.is_none() && !finding.screening.must_consult();
        if left_out || self.complies(&finding) { Ok(suggestion) } else { Err(Box::new(finding)) }
    }

    /// The one way that a suggestion is made.
    fn try_out(&self, first: Measure, also: &[Measure]) -> (Suggestion, Finding) {
        let changed = Measure::all_taken_by(also, &first.taken_by(self.transmitter));
        let (finding, _) = self.engine.test(&changed);
        let margins = self.margins(&finding).map(|(centre, area)| (self.in_hand(centre), self.in_hand(area)));
        (Suggestion::new(first, also, self.transmitter, margins, finding.need()), finding)
    }
}

#[cfg(test)]
mod tests;

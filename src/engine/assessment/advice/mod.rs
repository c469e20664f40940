//! What would make a transmitter comply. Each suggestion has passed the assessment that it would be given.

mod instant;
mod search;
mod sites;
mod suggestion;

use serde::{Deserialize, Serialize};

pub use search::{LOWEST_ANTENNA, Searched, Sector, search};
pub use sites::{SITE_REACH, SiteMap};
pub use suggestion::{Measure, Suggestion, SuggestionKind};

use super::levels::Source;
use super::verdicts::Engine;
use super::{Finding, Transmitter, Verdict, caution};
use crate::engine::rules::Row;
use crate::engine::terrain::Terrain;
use crate::engine::units::{Dbm, Decibels, Margin, Watts};

/// Under a hundredth of the power is no longer the same service, and no ordinary screen gives a deeper notch.
pub const DEEPEST_CUT: Decibels = Decibels(20.0);

/// The advice that comes with every verdict that is not indicative.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Advice {
    /// The least margin, against the thresholds of every row that the emission is in.
    pub headroom: Margin,
    /// The highest transmitter power that complies, unless it is too low to be entered.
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

    /// A threshold of its own row or of one that it spans is exceeded, so there is something to search for.
    pub fn needs_advice(&self) -> bool {
        self.advice().is_some_and(|advice| !advice.headroom.passes())
    }
}

impl Advice {
    fn is_practical(&self, suggestion: &Suggestion) -> bool {
        let cut = match suggestion.measure {
            Measure::Power(_) => {
                let margins = [suggestion.centre_margin, suggestion.area_margin].into_iter().flatten();
                margins.map(|margin| margin.0).reduce(f64::min).unwrap_or_default() - self.headroom.0
            }
            Measure::Notch(notch) => notch.loss.0,
            Measure::Height(_) | Measure::Azimuth(_) | Measure::Site { .. } => 0.0,
        };
        cut <= DEEPEST_CUT.0
    }
}

/// Those that someone could build: power, notch, height, azimuths, then sites. A suggestion keeps its place when
/// the searches add theirs.
pub fn suggestions(finding: &Finding, searched: Option<&Searched>) -> Vec<Suggestion> {
    let instant = finding
        .advice()
        .into_iter()
        .flat_map(|advice| advice.suggestions.iter().filter(|own| advice.is_practical(own)));
    instant.chain(searched.into_iter().flat_map(|searched| &searched.suggestions)).cloned().collect()
}

/// Tries changes to one transmitter.
pub(super) struct Adviser<'a> {
    engine: Engine<'a>,
    terrain: &'a Terrain,
    transmitter: &'a Transmitter,
    /// Its row of Table 1, with the lowest thresholds of any that it spans.
    limits: Row,
}

impl<'a> Adviser<'a> {
    /// There is no advice on an indicative result.
    pub fn new(engine: Engine<'a>, transmitter: &'a Transmitter, finding: &Finding) -> Option<Self> {
        finding.verdict().filter(|verdict| *verdict != Verdict::Indicative)?;
        let limits = caution::strictest(finding.screening.row?, transmitter, engine.edition);
        Some(Self { engine, terrain: engine.terrain?, transmitter, limits })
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
        Some(source.centre_test(self.terrain).ok()?.0.margin)
    }

    /// The one way that a suggestion is made. It fails with what the assessment found instead.
    fn check(&self, measure: Measure) -> Result<Suggestion, Box<Finding>> {
        let changed = measure.taken_by(self.transmitter);
        let (finding, _) = self.engine.test(&changed);
        let left_out = finding.assessment.is_none() && !finding.screening.must_consult();
        if !(left_out || self.complies(&finding)) {
            return Err(Box::new(finding));
        }
        Ok(Suggestion::new(measure, &changed, self.margins(&finding), finding.need()))
    }
}

#[cfg(test)]
mod tests;

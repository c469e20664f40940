//! Power and notch advice, which need no new path losses.

use super::{Advice, Adviser, Measure, Suggestion};
use crate::engine::antenna::Notch;
use crate::engine::assessment::area::Area;
use crate::engine::assessment::verdicts::Engine;
use crate::engine::assessment::{Equipment, Finding};
use crate::engine::units::{Dbm, Decibels, Degrees, Margin, Watts};

/// Reflections from the mast and the ground fill in anything deeper.
const DEEPEST_NOTCH: Decibels = Decibels(40.0);
/// A notch's edges are multiples of this, and at least a degree clear of what it must cover.
const NOTCH_STEP: f64 = 5.0;
/// Nothing narrower could be built, or kept on its bearing.
const NARROWEST_NOTCH: f64 = 20.0;

impl Adviser<'_> {
    pub fn advise(&self, finding: &Finding) -> Option<Advice> {
        let headroom = self.headroom(finding)?;
        let equipment = self.transmitter.equipment.as_ref()?;
        let power = equipment.power;
        let advice = |max_power: Option<Watts>, suggestions| {
            let at = |power| Equipment { power, ..equipment.clone() }.eirp();
            let max_eirp = max_power.filter(|_| !equipment.power_is_eirp).map(at);
            Some(Advice {
                headroom: self.in_hand(headroom),
                goal: self.goal,
                max_power,
                max_eirp,
                suggestions,
            })
        };
        if headroom.passes() {
            // No change is suggested, so there is nothing for the every-cell method to confirm.
            let quick = Self { engine: Engine { confirms: false, ..self.engine }, ..*self };
            let higher = quick.highest_power(power, headroom).map(|(highest, _)| highest);
            let max_power = higher.filter(|highest| *highest > power).or(Some(power));
            return advice(max_power, Vec::new());
        }
        let (max_power, lower) = self.highest_power(power, headroom).unzip();
        advice(max_power, lower.into_iter().chain(self.notch(finding)).collect())
    }

    /// To three figures, rounded down.
    fn highest_power(&self, power: Watts, headroom: Margin) -> Option<(Watts, Suggestion)> {
        let limit = Dbm((power.dbm().0 + headroom.0).min(*Watts::USABLE_DBM.end())).watts();
        // The first can be over the limit by a rounding error.
        [0.0, 1.0].into_iter().find_map(|less| {
            let power = limit.three_figures_less(less);
            Watts::USABLE_DBM.contains(&power.dbm().0).then_some(())?;
            Some((power, self.check(Measure::Power(power)).ok()?))
        })
    }

    fn notch(&self, finding: &Finding) -> Option<Suggestion> {
        let mut depth = (-self.headroom(finding)?.0).ceil();
        if depth > DEEPEST_NOTCH.0 {
            return None;
        }
        let (from, to) = self.sector(finding)?;
        // Notches do not add, so over one that the antenna has already, the first depth falls short.
        while depth <= DEEPEST_NOTCH.0 {
            match self.check(Measure::Notch(Notch { from, to, loss: Decibels(depth) })) {
                Ok(suggestion) => return Some(suggestion),
                Err(found) => depth += (-self.headroom(&found)?.0).ceil().max(1.0),
            }
        }
        None
    }

    /// The bearings on which a threshold is exceeded.
    fn sector(&self, finding: &Finding) -> Option<(Degrees, Degrees)> {
        let (source, (centre, area)) = (self.source(self.transmitter)?, self.margins(finding)?);
        let centre = (!centre.passes()).then_some([source.to_centre.azimuth; 2]);
        let area = (!area.passes())
            .then(|| Area::new(&source, self.terrain, self.engine.cache).exceeding_bearings());
        let bearings = || centre.into_iter().chain(area.flatten()).flatten().map(|bearing| bearing.0);
        let (first, last) = (bearings().reduce(f64::min)?, bearings().reduce(f64::max)?);
        let clearance = ((NARROWEST_NOTCH - (last - first)) / 2.0).max(1.0);
        let from = ((first - clearance) / NOTCH_STEP).floor();
        let to = ((last + clearance) / NOTCH_STEP).ceil();
        let edge = |steps: f64| Degrees((steps * NOTCH_STEP + 360.0) % 360.0);
        Some((edge(from), edge(to)))
    }
}

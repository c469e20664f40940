//! Advice towards a goal: for one transmitter, and for a whole site, whose transmitters can only move together.

use std::sync::LazyLock;

use super::goal::COST_OF_ANY_MOVE;
use super::{Adviser, Goal, Measure, Searched, Suggestion, suggestions};
use crate::engine::assessment::verdicts::Engine;
use crate::engine::assessment::{Finding, Progress, Transmitter, Verdict, Workbench};
use crate::engine::geo::Position;
use crate::engine::rules::Edition;
use crate::engine::terrain::Terrain;

const MOST_COMBINED: usize = 4;

/// The changes that bring one site's transmitters to the goal, or nearest to it.
#[derive(Clone, Debug)]
pub struct SitePlan {
    pub site: Position,
    pub moved: Option<Measure>,
    /// By the transmitter's key. They are taken after the move.
    pub steps: Vec<(u32, Suggestion)>,
    /// How many transmitters would exceed a threshold, and how many would lack the margin.
    failures: [usize; 2],
    cost: f64,
}

impl SitePlan {
    pub fn step_for(&self, key: u32) -> Option<&Suggestion> {
        self.steps.iter().find(|(own, _)| *own == key).map(|(_, step)| step)
    }
}

pub struct Planner<'a> {
    engine: Engine<'a>,
    goal: Goal,
}

impl Workbench {
    /// Advice that is `for_the_record` is checked exactly as a recorded result is.
    pub fn planner<'a>(
        &'a self,
        goal: Goal,
        edition: &'a Edition,
        terrain: Option<&'a Terrain>,
        for_the_record: bool,
    ) -> Planner<'a> {
        static UNWATCHED: LazyLock<Progress> = LazyLock::new(Progress::default);
        let engine =
            Engine { edition, terrain, cache: &self.0, progress: &UNWATCHED, confirms: for_the_record };
        Planner { engine, goal }
    }
}

impl Planner<'_> {
    /// Gives the finding advice towards the goal, which later searches then follow.
    pub fn aim(&self, transmitter: &Transmitter, finding: &mut Finding) {
        if finding.advice().is_none_or(|advice| advice.goal == self.goal) {
            return;
        }
        let adviser = Adviser::towards(self.goal, self.engine, transmitter, finding);
        let advice = adviser.and_then(|adviser| adviser.advise(finding));
        if let Some(assessment) = &mut finding.assessment {
            assessment.advice = advice;
        }
    }

    /// The quick part of a search: only the measures that are taken together.
    pub fn combine(&self, transmitter: &Transmitter, finding: &Finding) -> Option<Searched> {
        let adviser = Adviser::new(self.engine, transmitter, finding).filter(|_| finding.needs_advice())?;
        Some(adviser.with_combined(Searched::default(), finding))
    }

    /// For the transmitters of one site, each after its key. `None` if there are none.
    pub fn plan(&self, members: &[(u32, &Transmitter)]) -> Option<SitePlan> {
        let (mut best, moves) = self.plan_after(None, members)?;
        for measure in moves {
            if best.failures == [0, 0] && best.cost <= COST_OF_ANY_MOVE {
                break;
            }
            let (plan, _) = self.plan_after(Some(measure), members)?;
            if (plan.failures, plan.cost) < (best.failures, best.cost) {
                best = plan;
            }
        }
        Some(best)
    }

    /// With no move, it also gives those that would most help the worst transmitter.
    fn plan_after(
        &self,
        moved: Option<Measure>,
        members: &[(u32, &Transmitter)],
    ) -> Option<(SitePlan, Vec<Measure>)> {
        let (_, first) = members.first()?;
        let cost = moved.map_or(0.0, |measure| measure.cost_to(first));
        let mut plan = SitePlan { site: first.position, moved, steps: Vec::new(), failures: [0, 0], cost };
        let (mut least_spare, mut moves) = (0.0, Vec::new());
        for (key, member) in members {
            let transmitter = Measure::all_taken_by(moved.as_slice(), member);
            let (finding, _) = self.engine.test(&transmitter);
            let Some(adviser) = Adviser::towards(self.goal, self.engine, &transmitter, &finding) else {
                plan.failures[0] += usize::from(finding.verdict() == Some(Verdict::Indicative));
                continue;
            };
            let spare = adviser.spare(&finding);
            if spare >= 0.0 {
                continue;
            } else if moved.is_none() && spare < least_spare {
                (least_spare, moves) = (spare, adviser.moves(&finding));
            }
            let step = adviser.cheapest(&finding, &[], 1).pop().or_else(|| {
                let partial = adviser.best_partial(&finding, &[]);
                let margin = partial.as_ref().and_then(Suggestion::least_margin);
                let complies = margin.map_or(spare + self.goal.margin.0 >= 0.0, |margin| margin.passes());
                plan.failures[usize::from(complies)] += 1;
                partial
            });
            plan.cost += step.as_ref().map_or(0.0, |step| step.cost);
            plan.steps.extend(step.map(|step| (*key, step)));
        }
        Some((plan, moves))
    }
}

impl Adviser<'_> {
    pub(super) fn with_combined(&self, mut searched: Searched, finding: &Finding) -> Searched {
        let moves = self.moves(finding);
        let single = suggestions(finding, Some(&searched));
        let is_known =
            |way: &Suggestion| way.also.is_empty() && single.iter().any(|own| own.kind == way.kind);
        searched.combined = self.cheapest(finding, &moves, MOST_COMBINED);
        searched.combined.retain(|way| !is_known(way));
        if single.is_empty() && searched.combined.is_empty() {
            searched.partial = self.best_partial(finding, &moves);
        }
        searched
    }
}

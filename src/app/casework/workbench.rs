//! The working copy's results and advice, before anything is frozen. Nothing here is stored.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Parser, fingerprint, name_of};
use crate::app::recent::Recent;
use crate::app::{App, AppResult, Failure};
use crate::engine::assessment::{
    Entry, Field, Finding, Goal, Network, Results, SitePlan, Transmitter, screen,
};
use crate::engine::terrain::Terrain;
use crate::intake::network::take_plans;
use crate::output::text::plan::{Plan, Planned};
use crate::workflow::case::{Case, Draft};
use crate::workflow::{Person, Side};

/// A request starts no more work after this long. The next one carries on from what is kept.
const PATIENCE: Duration = Duration::from_secs(8);
/// For each kind of result, over all cases.
const KEPT_BYTES: usize = 16 << 20;
/// About what a finding or a site's plan takes.
const RESULT_BYTES: usize = 4 << 10;

/// The latest results, each by the fingerprint of all that it rests on.
pub struct Kept {
    findings: Recent<String, Finding>,
    plans: Recent<String, SitePlan>,
}

impl Default for Kept {
    fn default() -> Self {
        Self { findings: Recent::new(KEPT_BYTES), plans: Recent::new(KEPT_BYTES) }
    }
}

/// One transmitter of a working copy.
pub struct Tried {
    pub key: u32,
    pub entry: Entry,
    pub name: String,
    pub read: Result<Transmitter, Vec<(Field, String)>>,
    /// Absent while it is incomplete, or until a request gets to it.
    pub finding: Option<Finding>,
    /// MS 32 §2.2 leaves out one that is just as it is licensed.
    pub is_as_licensed: bool,
}

impl Tried {
    pub fn is_waiting(&self) -> bool {
        self.read.is_ok() && self.finding.is_none()
    }

    pub fn lacks(&self, goal: Goal) -> bool {
        let advice = self.finding.as_ref().and_then(Finding::advice);
        !self.is_as_licensed && advice.is_some_and(|advice| advice.headroom.0 < goal.margin.0)
    }
}

pub enum Planning {
    Underway {
        percent: usize,
    },
    /// With the working copy as it would be.
    Ready(Plan, Draft),
}

pub struct Workbench<'a> {
    app: &'a App,
    case: &'a Case,
    pub parser: Parser<'a>,
    pub terrain: Option<Arc<Terrain>>,
    deadline: Instant,
}

impl<'a> Workbench<'a> {
    pub fn open(app: &'a App, person: &Person, case: &'a Case) -> AppResult<Self> {
        case.side_of(person).filter(|side| *side == Side::Applicant).ok_or(Failure::NotFound)?;
        let parser = Parser::for_case(app, case)?;
        Ok(Self { app, case, parser, terrain: app.relief(), deadline: Instant::now() + PATIENCE })
    }

    /// Each transmitter of `draft`. One that has been assessed as it stands is not assessed again.
    pub fn try_out(&self, draft: &Draft) -> Vec<Tried> {
        let tried = draft.entries().iter().map(|(key, entry)| {
            let read = self.parser.parse(*key, entry);
            let licensed = self.case.basis.as_ref().and_then(|basis| basis.held.transmitter(*key));
            Tried {
                key: *key,
                entry: entry.clone(),
                name: name_of(*key, entry),
                finding: read.as_ref().ok().and_then(|transmitter| self.finding(transmitter)),
                is_as_licensed: licensed
                    .zip(read.as_ref().ok())
                    .is_some_and(|(old, new)| old.transmitter.is_like(new)),
                read,
            }
        });
        tried.collect()
    }

    /// Of those that count, if every one of them has its finding.
    pub fn results(&self, tried: &[Tried]) -> Option<Results> {
        let counting = tried.iter().filter(|own| !own.is_as_licensed);
        let findings = counting.map(|own| own.finding.clone()).collect::<Option<Vec<_>>>()?;
        (!findings.is_empty()).then(|| Results::new(findings, self.parser.edition, self.terrain.as_deref()))
    }

    fn finding(&self, transmitter: &Transmitter) -> Option<Finding> {
        let (edition, terrain) = (self.parser.edition, self.terrain.as_deref());
        if let Some((assessed, index)) =
            self.case.result_for(transmitter, edition, terrain.map(Terrain::description))
        {
            return assessed.results.findings.get(index).cloned();
        }
        let finding =
            self.app.kept.findings.get_or(self.key_of(&transmitter.unlabelled()), RESULT_BYTES, || {
                let is_quick = terrain.is_none() || !screen(transmitter, edition).outcome.is_assessed();
                (is_quick || self.has_time())
                    .then(|| self.app.workbench.assess(transmitter, edition, terrain).0)
            });
        finding.as_deref().cloned()
    }

    fn key_of(&self, inputs: &impl serde::Serialize) -> String {
        fingerprint(&(
            inputs,
            self.parser.edition,
            self.terrain.as_ref().map(|own| &own.description().checksum),
        ))
    }

    fn has_time(&self) -> bool {
        Instant::now() < self.deadline
    }

    /// The cheapest changes to the whole working copy that reach `goal`. `before` is that copy, tried out.
    pub fn plan(&self, goal: Goal, before: &[Tried]) -> Planning {
        let complete: Vec<(&Tried, &Transmitter)> =
            before.iter().filter_map(|own| Some((own, own.read.as_ref().ok()?))).collect();
        let tied =
            Network::with_far_ends(&complete.iter().map(|(_, own)| (*own).clone()).collect::<Vec<_>>());
        let mut sites = Network::of(&tied).sites;
        sites.retain(|site| site.transmitters.iter().any(|index| complete[*index].0.lacks(goal)));
        let plans = sites.iter().map_while(|site| {
            let free = site.transmitters.iter().filter(|index| !complete[**index].0.is_as_licensed);
            let members: Vec<(u32, &Transmitter)> =
                free.map(|index| (complete[*index].0.key, &tied[*index])).collect();
            // A move would reopen what is licensed at the site.
            let may_move = members.len() == site.transmitters.len();
            let goal = Goal { furthest_move: goal.furthest_move.filter(|_| may_move), ..goal };
            let planner =
                self.app.workbench.planner(goal, self.parser.edition, self.terrain.as_deref(), false);
            self.app.kept.plans.get_or(self.key_of(&(goal, &members)), RESULT_BYTES, || {
                self.has_time().then(|| planner.plan(&members))?
            })
        });
        let plans: Vec<SitePlan> = plans.map(Arc::unwrap_or_clone).collect();
        let underway = Planning::Underway { percent: 90 * plans.len() / sites.len().max(1) };
        if plans.len() < sites.len() {
            return underway;
        }
        let mut draft = self.case.draft.clone();
        let (entries, spare) = draft.network_mut();
        let read = |(key, entry): &(u32, Entry)| self.parser.parse(*key, entry).ok();
        let moves = take_plans(entries, spare, &plans, read, self.terrain.as_deref());
        let after = self.try_out(&draft);
        if before.iter().chain(&after).any(Tried::is_waiting) {
            return underway;
        }
        let counting = before.iter().zip(after).filter(|(_, new)| !new.is_as_licensed);
        let planned = counting.filter_map(|(old, new)| {
            Some(Planned {
                step: plans.iter().find_map(|plan| plan.step_for(new.key)).cloned(),
                changes: new.entry.changes_from(&old.entry),
                before: old.finding.clone()?,
                after: new.finding,
                name: new.name,
            })
        });
        Planning::Ready(Plan { goal, moves, transmitters: planned.collect() }, draft)
    }
}

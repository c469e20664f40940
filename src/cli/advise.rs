//! `quietzone assess --advise`: its flags, each transmitter's search, and the plan for them all.

use super::input::BadInput;
use super::progress::while_showing;
use crate::engine::assessment::{
    Goal, Network, Results, Searched, SitePlan, Transmitter, Workbench, assess_all, search,
};
use crate::engine::terrain::Terrain;
use crate::engine::units::{Decibels, Kilometres, Metres, Watts};
use crate::intake::network::{Keyed, take_plans};
use crate::intake::{furthest_move, height, power, target_margin};
use crate::output::text::plan::{Plan, Planned};

#[derive(clap::Args)]
pub struct Advising {
    /// Also say how each transmitter could comply, and what to change in the table as a whole
    #[arg(long)]
    pub advise: bool,
    /// The margin that advice must leave [default: 0]
    #[arg(long, value_name = "DB", requires = "advise", allow_negative_numbers = true, value_parser = target_margin)]
    margin: Option<Decibels>,
    /// Advise no lower transmitter power than this, in watts or with a unit
    #[arg(long, value_name = "POWER", requires = "advise", allow_hyphen_values = true, value_parser = power)]
    least_power: Option<Watts>,
    /// Advise no lower antenna than this
    #[arg(long, value_name = "M", requires = "advise", value_parser = height)]
    least_height: Option<Metres>,
    /// A site can move this far, alone or with other measures [default: 10, and only alone]
    #[arg(long, value_name = "KM", requires = "advise", value_parser = furthest_move)]
    furthest_move: Option<Kilometres>,
    /// Advise no directional antenna, turn or notch
    #[arg(long, requires = "advise")]
    keep_antenna: bool,
}

/// A table's rows, and how to read one again.
pub struct Rows<'a> {
    pub entries: &'a [Keyed],
    pub transmitters: &'a [Transmitter],
    pub read: &'a dyn Fn(&Keyed) -> Result<Transmitter, BadInput>,
}

impl Advising {
    fn goal(&self) -> Goal {
        Goal {
            margin: self.margin.unwrap_or_default(),
            least_power: self.least_power,
            least_height: self.least_height,
            furthest_move: self.furthest_move,
            keeps_antenna: self.keep_antenna,
        }
    }

    /// Aims the results' advice at the goal, and searches for each transmitter that falls short of it.
    pub fn searches(&self, rows: &Rows, results: &mut Results, terrain: &Terrain) -> Vec<Option<Searched>> {
        let workbench = Workbench::default();
        let edition = &results.edition;
        let planner = workbench.planner(self.goal(), edition, Some(terrain), true);
        let tied = Network::with_far_ends(rows.transmitters);
        let searches = tied.iter().zip(&mut results.findings).map(|(transmitter, finding)| {
            planner.aim(transmitter, finding);
            finding.needs_advice().then(|| {
                while_showing("Searching", |progress| {
                    search(transmitter, finding, edition, terrain, progress)
                })
            })
        });
        searches.collect()
    }

    /// `None` for a table of one, and for one that needs no advice.
    pub fn plan(&self, rows: &Rows, results: &Results, terrain: &Terrain) -> Result<Option<Plan>, BadInput> {
        let findings = &results.findings;
        if findings.len() < 2 || !findings.iter().any(|finding| finding.needs_advice()) {
            return Ok(None);
        }
        let workbench = Workbench::default();
        let planner = workbench.planner(self.goal(), &results.edition, Some(terrain), false);
        let tied = Network::with_far_ends(rows.transmitters);
        let sites = Network::of(&tied).sites.into_iter().map(|site| site.transmitters);
        let plans = sites.filter(|site| site.iter().any(|index| findings[*index].needs_advice())).filter_map(
            |site| {
                planner.plan(
                    &site.iter().map(|index| (rows.entries[*index].0, &tied[*index])).collect::<Vec<_>>(),
                )
            },
        );
        let plans: Vec<SitePlan> = plans.collect();
        let mut entries = rows.entries.to_vec();
        let moves =
            take_plans(&mut entries, &mut Vec::new(), &plans, |own| (rows.read)(own).ok(), Some(terrain));
        let changed: Vec<usize> =
            (0..entries.len()).filter(|index| entries[*index] != rows.entries[*index]).collect();
        let read: Vec<Transmitter> =
            changed.iter().map(|index| (rows.read)(&entries[*index])).collect::<Result<_, _>>()?;
        let (after, _) = while_showing("Checking", |progress| {
            assess_all(&read, &results.edition, Some(terrain), progress)
        });
        let planned = entries.iter().enumerate().map(|(index, (key, entry))| Planned {
            name: rows.transmitters[index].name.clone(),
            step: plans.iter().find_map(|plan| plan.step_for(*key)).cloned(),
            changes: entry.changes_from(&rows.entries[index].1),
            before: findings[index].clone(),
            after: Some(
                changed
                    .binary_search(&index)
                    .map_or(&findings[index], |place| &after.findings[place])
                    .clone(),
            ),
        });
        Ok(Some(Plan { goal: self.goal(), moves, transmitters: planned.collect() }))
    }
}

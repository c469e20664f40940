//! Advice on a whole case: what to change, and what the assessment then finds.

use super::advice::{clause, describe};
use super::case::parts::capitalised;
use super::{Block, Facts, Table, Tone};
use crate::engine::assessment::{Field, Finding, Goal, Measure, Need, Suggestion};
use crate::engine::units::{Margin, counted};
use crate::output::text::Title::{Figures, Words};

/// Every transmitter before and after a plan, as assessed.
pub struct Plan {
    pub goal: Goal,
    /// Each after its site's name.
    pub moves: Vec<(String, Measure)>,
    pub transmitters: Vec<Planned>,
}

pub struct Planned {
    pub name: String,
    pub step: Option<Suggestion>,
    /// The fields that differ. One that is cleared is empty.
    pub changes: Vec<(Field, String)>,
    pub before: Finding,
    /// Absent if the changes would leave it incomplete.
    pub after: Option<Finding>,
}

fn headroom(finding: &Finding) -> Option<Margin> {
    finding.advice().map(|advice| advice.headroom)
}

impl Planned {
    pub fn headroom(&self) -> Option<Margin> {
        headroom(self.after.as_ref()?)
    }

    /// Now, and after the plan.
    fn margins(&self) -> [String; 2] {
        let shown = |finding: &Finding| match headroom(finding) {
            Some(margin) => margin.to_string(),
            None => finding.verdict().map_or("Not assessed", |verdict| verdict.label()).to_owned(),
        };
        [shown(&self.before), self.after.as_ref().map_or("Incomplete".into(), shown)]
    }

    pub fn describe(&self) -> String {
        match &self.step {
            Some(step) => describe(step),
            None if self.changes.iter().any(|(field, _)| *field == Field::Latitude) => {
                "It moves with its site.".into()
            }
            None if self.changes.is_empty() => "Nothing that is allowed helps.".into(),
            None => "It is aimed again at the far end of its link.".into(),
        }
    }
}

impl Plan {
    fn is_short(&self, planned: &Planned) -> bool {
        planned.headroom().is_some_and(|margin| margin.0 < self.goal.margin.0)
    }

    /// Those that change, or that fall short.
    pub fn listed(&self) -> impl Iterator<Item = &Planned> {
        self.transmitters.iter().filter(|own| !own.changes.is_empty() || self.is_short(own))
    }

    pub fn changes_any(&self) -> bool {
        self.transmitters.iter().any(|own| !own.changes.is_empty())
    }

    pub fn answer(&self) -> Block {
        let count =
            |test: &dyn Fn(&Planned) -> bool| self.transmitters.iter().filter(|own| test(own)).count();
        let exceeding = count(&|own| own.headroom().is_some_and(|margin| !margin.passes()));
        let short = count(&|own| self.is_short(own));
        let unsure = count(&|own| {
            own.after.as_ref().is_none_or(|after| after.assessment.is_some()) && own.headroom().is_none()
        });
        let changed = counted(count(&|own| !own.changes.is_empty()), "transmitter");
        let margin = self.goal.margin;
        let consult = match self
            .transmitters
            .iter()
            .any(|own| own.after.as_ref().is_none_or(|after| after.need() == Need::Consultation))
        {
            true => "MS 32 still calls for consultation.",
            false => "No consultation is then needed.",
        };
        if exceeding > 0 {
            let best =
                if self.changes_any() { "These changes are the best partial improvement. " } else { "" };
            let text = format!(
                "{best}Consult the MRO entity: section 4.2 lets it agree to a level that is over a threshold."
            );
            Block::callout(
                Tone::Bad,
                format!("Nothing practical complies for {}", counted(exceeding, "transmitter")),
                text,
            )
        } else if unsure > 0 {
            let title = format!("There is no advice for {}", counted(unsure, "transmitter"));
            Block::callout(Tone::Caution, title, format!("An indicative result gets none. {consult}"))
        } else if short > 0 {
            let title =
                format!("All can comply, but {} cannot leave {margin}", counted(short, "transmitter"));
            Block::callout(Tone::Caution, title, consult)
        } else if self.changes_any() {
            let whole = match self.transmitters.len() {
                1 => "With this change it complies".to_owned(),
                _ => format!("With changes to {changed}, all comply"),
            };
            let leaves = if margin.0 > 0.0 { format!(", with {margin} in hand") } else { String::new() };
            Block::callout(Tone::Good, format!("{whole}{leaves}"), consult)
        } else {
            Block::callout(Tone::Neutral, "Nothing needs to change", consult)
        }
    }

    /// The moves and the changes, for where there are no tables.
    pub fn facts(&self) -> Facts {
        let moves =
            self.moves.iter().map(|(site, moved)| (site.clone(), capitalised(&clause(*moved, false)) + "."));
        let changes = self.listed().map(|own| {
            let [now, after] = own.margins();
            (own.name.clone(), format!("{} Margin: {now} → {after}.", own.describe()))
        });
        Facts(moves.chain(changes).collect())
    }

    pub fn blocks(&self) -> Vec<Block> {
        let titles = [Words("Transmitter"), Words("Change"), Figures("Margin now"), Figures("Margin after")];
        let mut table =
            Table::with_figures("The cheapest changes found, each checked by the full assessment", &titles);
        for own in self.listed() {
            let [now, after] = own.margins();
            table.row([own.name.clone(), own.describe(), now, after]);
        }
        let moves = self.moves.iter().map(|(site, moved)| format!("{site}: {}.", clause(*moved, false)));
        let moves = (!self.moves.is_empty()).then(|| Block::List(moves.collect()));
        let table = (!table.rows.is_empty()).then_some(Block::Table(table));
        [self.answer()].into_iter().chain(moves).chain(table).collect()
    }
}

//! What happened in a period, counted from spells. Nothing that came after the period is used.

mod period;
mod spells;

use std::collections::HashSet;

use chrono::{Months, NaiveDate, TimeDelta};

pub use period::{Period, Span};
pub use spells::{Matter, Outcome, Spell, spells_of_case, spells_of_licence};

use super::case::Kind;
use super::{Side, Today};

/// A spell, and the case or licence that it is of.
pub struct Counted {
    /// A case's reference, or `licence-N`.
    pub subject: String,
    pub spell: Spell,
}

/// The days that a report looks at.
#[derive(Clone, Copy)]
pub struct Scope {
    pub viewer: Side,
    pub period: Period,
    /// The period's last day, or today if that is sooner.
    pub as_at: NaiveDate,
    /// Whatever ends by this day is about to end.
    pub horizon: NaiveDate,
}

impl Scope {
    pub fn new(viewer: Side, period: Period, today: Today) -> Self {
        let as_at = period.last.min(today.date);
        let renewable = as_at.checked_add_months(Months::new(today.periods.renewal_opens_months));
        Self { viewer, period, as_at, horizon: renewable.unwrap_or(NaiveDate::MAX).max(period.last) }
    }
}

pub struct Report {
    pub scope: Scope,
    spells: Vec<Counted>,
}

/// The first two, less the third, give the last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flow {
    pub open_before: usize,
    pub received: usize,
    pub closed: usize,
    pub open_after: usize,
}

/// In days.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turnaround {
    pub cases: usize,
    pub median: f64,
    pub mean: f64,
    pub longest: f64,
}

pub fn days(time: TimeDelta) -> f64 {
    time.num_seconds() as f64 / 86_400.0
}

impl Report {
    pub fn new(scope: Scope, mut spells: Vec<Counted>) -> Self {
        spells.retain(|Counted { spell, .. }| {
            spell.viewer == scope.viewer
                && spell.starts <= scope.as_at
                && spell.ends.is_none_or(|ends| ends >= scope.period.first || ends > scope.as_at)
        });
        for Counted { spell, .. } in &mut spells {
            if spell.ends > Some(scope.as_at) {
                (spell.ends, spell.outcome) = (None, None);
            }
        }
        spells.sort_by(|a, b| {
            (a.spell.due, a.spell.starts, &a.subject).cmp(&(b.spell.due, b.spell.starts, &b.subject))
        });
        Self { scope, spells }
    }

    /// Soonest due first, and otherwise oldest first.
    fn about(&self, is_wanted: impl Fn(Matter) -> bool) -> impl Iterator<Item = &Counted> {
        self.spells.iter().filter(move |counted| is_wanted(counted.spell.matter))
    }

    /// Those of `kind`, or all, that were open at some time in the period.
    pub fn cases(&self, kind: Option<Kind>) -> impl Iterator<Item = &Counted> {
        self.about(move |matter| matches!(matter, Matter::Case(own) if kind.is_none_or(|kind| kind == own)))
    }

    pub fn closed_cases(&self) -> impl Iterator<Item = &Counted> {
        self.cases(None).filter(|case| case.spell.ends.is_some())
    }

    pub fn exceptions(&self) -> impl Iterator<Item = &Counted> {
        self.about(|matter| matches!(matter, Matter::Exception(_)))
    }

    /// Over the cases that closed and that waited on `side` at all, or with none over their whole time.
    pub fn turnaround(&self, side: Option<Side>) -> Option<Turnaround> {
        let waited = |Counted { spell, .. }: &Counted| {
            let waits =
                Side::ALL.iter().zip(spell.waits).filter(|(own, _)| side.is_none_or(|side| side == **own));
            days(waits.map(|(_, wait)| wait).sum())
        };
        let mut times: Vec<f64> =
            self.closed_cases().map(waited).filter(|time| side.is_none() || *time > 0.0).collect();
        times.sort_by(f64::total_cmp);
        let longest = *times.last()?;
        let cases = times.len();
        let median = (times[(cases - 1) / 2] + times[cases / 2]) / 2.0;
        Some(Turnaround { cases, median, mean: times.iter().sum::<f64>() / cases as f64, longest })
    }

    /// The steps of `side`, or of any, that were awaited after their due date at some time in the period.
    fn late(&self, side: Option<Side>) -> impl Iterator<Item = &Counted> {
        let tasks = self.about(move |matter| {
            matches!(matter, Matter::Task(whose, _) if side.is_none_or(|side| side == whose.side()))
        });
        tasks.filter(|task| task.spell.due < Some(task.spell.ends.unwrap_or(self.scope.as_at)))
    }

    pub fn cases_that_ran_late(&self, side: Option<Side>) -> usize {
        count_subjects(self.late(side))
    }

    /// At the end.
    pub fn overdue(&self, side: Option<Side>) -> impl Iterator<Item = &Counted> {
        self.late(side).filter(|task| task.spell.ends.is_none())
    }

    /// The agreements or licences that stood at the end, and end by the horizon.
    pub fn ending(&self, wanted: Matter) -> impl Iterator<Item = &Counted> {
        let standing =
            self.about(move |matter| matter == wanted).filter(|counted| counted.spell.ends.is_none());
        standing.filter(|counted| counted.spell.due <= Some(self.scope.horizon))
    }
}

pub fn count_subjects<'a>(spells: impl Iterator<Item = &'a Counted>) -> usize {
    spells.map(|counted| &counted.subject).collect::<HashSet<_>>().len()
}

impl Flow {
    pub fn of<'a>(spells: impl Iterator<Item = &'a Counted>, period: Period) -> Self {
        let mut flow = Self::default();
        for Counted { spell, .. } in spells {
            let stands_on = |day: NaiveDate| spell.ends.is_none_or(|ends| ends >= day);
            flow.open_before += usize::from(spell.starts < period.first && stands_on(period.first));
            flow.received += usize::from(period.holds(spell.starts));
            flow.closed += usize::from(spell.ends.is_some_and(|ends| period.holds(ends)));
        }
        Self { open_after: (flow.open_before + flow.received).saturating_sub(flow.closed), ..flow }
    }
}

#[cfg(test)]
mod tests;

//! What the rules made of each entry when it was added. It is stored with the entry, so a later change to
//! a rule governs open cases from then on, and leaves the past as it was.

use serde::{Deserialize, Serialize};

use super::needs::{Renegotiation, Reservation};
use super::{Action, Case, Event, Kind, Measure, Record, Side};
use crate::engine::assessment::Need;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Judgement {
    /// The entry is a result that is worse than the one that MRO staff last replied to.
    pub reply_lapsed: bool,
    /// The entry closed the case.
    pub conclusion: Option<Conclusion>,
}

/// What a case needed and was allowed when it closed. Each field answers the method of the same name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Conclusion {
    pub kind: Kind,
    pub need: Option<Need>,
    pub must_consult: bool,
    pub increases: Vec<bool>,
    pub renegotiation: Option<Renegotiation>,
    pub calls_for_measures: bool,
    pub measures_taken: Vec<Measure>,
    pub reserved_for_manager: Option<Reservation>,
    pub departs_from_agreement: bool,
    #[serde(default)]
    pub existing: Vec<u32>,
}

impl Case {
    /// Today's rules on the latest entry.
    pub(super) fn judge(&self) -> Judgement {
        let has_just_closed = !self.stage.is_open() && self.conclusion.is_none();
        Judgement {
            reply_lapsed: self.has_reply_lapsed(),
            conclusion: has_just_closed.then(|| self.conclude()),
        }
    }

    fn conclude(&self) -> Conclusion {
        Conclusion {
            kind: self.kind(),
            existing: self.existing(),
            need: self.need(),
            must_consult: self.must_consult(),
            increases: self.increases(),
            renegotiation: self.renegotiation(),
            calls_for_measures: self.calls_for_measures(),
            measures_taken: self.measures_taken().collect(),
            reserved_for_manager: self.reserved_for_manager(),
            departs_from_agreement: self
                .decision
                .iter()
                .any(|decision| decision.what.departs_from_agreement(self)),
        }
    }

    /// The number of the revision that the latest entry gave its first result, if it did that.
    pub fn just_assessed(&self) -> Option<usize> {
        let revision_of = |record: &Record<Event>| {
            if let Event::Assessed(assessed) = &record.what { Some(assessed.revision) } else { None }
        };
        let (latest, earlier) = self.timeline.split_last()?;
        revision_of(latest).filter(|number| earlier.iter().all(|record| revision_of(record) != Some(*number)))
    }

    /// What MRO staff said of one proposal is no answer to a worse one.
    fn has_reply_lapsed(&self) -> bool {
        let Some(new) = self.just_assessed().and_then(|number| self.revision(number)) else { return false };
        let is_reply =
            |record: &Record<Event>| record.side() == Some(Side::Mro) && !record.what.is_internal();
        let since_reply = self.timeline.iter().rev().take_while(|record| !is_reply(record));
        let added =
            since_reply.filter(|record| matches!(record.what.action(), Some(Action::AddRevision(_)))).count();
        let answered = self.revision(self.revisions.len().saturating_sub(added));
        answered.is_some_and(|answered| new.number > answered.number && new.is_worse_than(answered))
    }
}

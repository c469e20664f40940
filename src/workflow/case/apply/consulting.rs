//! Rounds of consultation, and the agreements that they reach.

use crate::workflow::case::{Agreement, AgreementStatus, Case, Consultation, Event, Stage};
use crate::workflow::{Record, Side, Terms};

impl Case {
    /// Starts or resumes consultation, which sets aside whatever it had come to.
    pub(super) fn consult(&mut self, record: &Record<Event>, awaiting: Side) {
        self.supersede_agreements();
        self.statements.clear();
        let resumed = self.stage != Stage::Consulting;
        let due = crate::common::calendar::perth_date(record.at);
        let fresh =
            Consultation { due, due_agreed: false, proposed_date: None, awaiting, mro_replied: false };
        let consultation = self.consultation.get_or_insert(fresh);
        consultation.awaiting = awaiting;
        if resumed {
            consultation.proposed_date = None;
            // A reply in an earlier round is no answer to this one.
            consultation.mro_replied = record.side() == Some(Side::Mro);
        }
        self.stage = Stage::Consulting;
        self.seen_by_mro = true;
    }

    pub(super) fn spoke(&mut self, side: Side, hands_over: bool) {
        self.with_consultation(|consultation| {
            consultation.mro_replied |= side == Side::Mro;
            if hands_over {
                consultation.awaiting = side.counterpart();
            }
        });
    }

    pub(super) fn record_agreement(&mut self, terms: Record<Terms>, no_objection: bool) {
        self.supersede_agreements();
        self.spoke(Side::Mro, true);
        let status = if no_objection { AgreementStatus::InForce } else { AgreementStatus::Proposed };
        self.agreements.push(Agreement {
            revision: self.revisions.len(),
            terms,
            no_objection,
            confirmed: None,
            status,
        });
        if no_objection {
            self.stage = Stage::Agreed;
        }
    }

    /// Whatever was being worked out towards them, or was to mend them, goes too.
    pub(super) fn supersede_agreements(&mut self) {
        self.counter_proposal = None;
        self.correction = None;
        self.corrections.clear();
        self.with_agreement(|agreement| agreement.status = AgreementStatus::Superseded);
    }

    pub(super) fn with_consultation(&mut self, change: impl FnOnce(&mut Consultation)) {
        self.consultation.as_mut().map(change);
    }

    pub(super) fn with_agreement(&mut self, change: impl FnOnce(&mut Agreement)) {
        self.agreements.last_mut().map(change);
    }
}

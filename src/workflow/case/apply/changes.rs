//! What reaches a case from outside its own course: a changed licence, a new keeper, or a correction.

use crate::workflow::case::{Case, Consultant, Corrected, Event, Fix};
use crate::workflow::{Agent, Held, Organisation, Record, Side};

impl Case {
    pub(super) fn rebase(&mut self, held: &Held) {
        if let Some(basis) = &mut self.basis {
            if basis.held.transmitters != held.transmitters {
                self.outdated_revisions = self.revisions.len();
            }
            basis.held = held.clone();
        }
    }

    /// A consultant that filed the case stays on it, until the applicant removes them or lets them bind it.
    pub(super) fn take_over(&mut self, record: &Record<Event>, organisation: &Organisation) {
        let was_filed_for_it = matches!(self.organisation.agent, Some(Agent::Consultant { .. }));
        self.organisation = organisation.clone();
        let owner = record.by.clone().and_then(|person| self.owners.insert(Side::Applicant, person));
        self.consultants.retain(|consultant| !consultant.person.belongs_to(organisation));
        self.consultants.iter_mut().for_each(|consultant| consultant.may_bind = false);
        if let Some(person) = owner.filter(|owner| was_filed_for_it && self.consultant(owner).is_none()) {
            self.consultants.push(Consultant { person, may_bind: false });
        }
    }

    pub(super) fn make_correction(&mut self) {
        let Some(proposal) = self.correction.take() else { return };
        let was = match (proposal.correction.what.to.clone(), &mut self.decision, self.agreements.last_mut())
        {
            (Fix::Decision(to), Some(decision), _) => {
                Fix::Decision(std::mem::replace(&mut decision.what, to))
            }
            (Fix::Agreement(mut to), _, Some(agreement)) => {
                // A signed copy may have been added while the correction waited.
                let signed = &agreement.terms.what.signed_copy;
                to.signed_copy.retain(|file| !signed.contains(file));
                to.signed_copy.splice(..0, signed.clone());
                Fix::Agreement(std::mem::replace(&mut agreement.terms.what, to))
            }
            _ => return,
        };
        self.corrections.push(Corrected { was, proposal });
    }
}

//! What a case's corrections can change, and the limits on them.

use super::granting::check_decision;
use super::{AgreementStatus, Case, Decision};
use crate::common::calendar::perth_date;
use crate::workflow::{Audience, Correctable, Proposal, Refusal, Terms, ensure_valid};

#[derive(Clone, Debug)]
pub enum Fix {
    Decision(Decision),
    Agreement(Terms),
}

impl Correctable for Fix {
    fn needs_consent_of(&self) -> &'static [Audience] {
        match self {
            Self::Decision(_) => &[Audience::Manager],
            Self::Agreement(_) => &[Audience::Mro, Audience::Applicant],
        }
    }
}

/// A correction that was made.
#[derive(Clone, Debug)]
pub struct Corrected {
    pub was: Fix,
    pub proposal: Proposal<Fix>,
}

const SAME: &str = "Nothing differs from the record. Change what is wrong.";

/// A correction mends how a decision was written down. Deciding otherwise needs it to be set aside.
pub(super) fn check_decision_fix(case: &Case, corrected: &Decision) -> Result<(), Refusal> {
    let Some(decision) = &case.decision else { return Err(Refusal::NotNow) };
    let licence_of_each = |decision: &Decision| -> Vec<Option<usize>> {
        let grants = decision.grants();
        let place =
            |ruling: &super::Ruling| grants.iter().position(|grant| Some(*grant) == ruling.grant.as_ref());
        decision.rulings.iter().map(place).collect()
    };
    let why = "A correction cannot change what is granted, or under which licence. Set the decision aside for that.";
    ensure_valid(licence_of_each(corrected) == licence_of_each(&decision.what), "", why)?;
    ensure_valid(*corrected != decision.what, "", SAME)?;
    check_decision(case, corrected, perth_date(decision.at))
}

pub(super) fn check_agreement_fix(case: &Case, corrected: &Terms) -> Result<(), Refusal> {
    corrected.check()?;
    let standing = case.agreement(AgreementStatus::InForce).map(|agreement| &agreement.terms.what);
    ensure_valid(standing != Some(corrected), "", SAME)
}

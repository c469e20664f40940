//! How an assessment report reads in a case, where a licence, another method or an exception can change its meaning.

use super::exceptions::effect;
use super::revisions::verdict;
use super::standing;
use crate::engine::assessment::{Finding, Need, Verdict};
use crate::output::text::report::Setting;
use crate::output::text::{Block, Tone, assessment, qualified};
use crate::workflow::case::{Case, Exception, Requirement, Revision, Standing};

pub(super) struct InCase<'a> {
    pub case: &'a Case,
    pub revision: &'a Revision,
    pub in_pack: bool,
}

impl InCase<'_> {
    fn granted(&self) -> impl Iterator<Item = &Exception> {
        self.case.granted_exceptions().filter(|exception| exception.revision == self.revision.number)
    }

    fn is_excepted_from(&self, requirement: Requirement) -> bool {
        self.granted().any(|exception| exception.request.what.requirement == requirement)
    }

    /// A callout for each exception that has been granted, to be read before the results.
    pub fn exceptions(&self) -> Vec<Block> {
        let callout = |exception: &Exception| {
            let text = format!(
                "{} Where this report calls for consultation or measures, it says what MS 32 asks without the \
                 exception (section 5).",
                effect(exception.request.what.requirement)
            );
            Block::callout(Tone::Neutral, "An exception has been granted", text)
        };
        self.granted().map(callout).collect()
    }

    /// What an exception makes of a transmitter's duty to consult.
    fn relief(&self, finding: &Finding) -> Option<&'static str> {
        let only_exceeds = finding.verdict() == Some(Verdict::Exceeds) && !finding.screening.must_consult();
        if finding.need() != Need::Consultation {
            None
        } else if self.is_excepted_from(Requirement::Consultation)
            || (only_exceeds && self.is_excepted_from(Requirement::Thresholds))
        {
            Some("consultation lifted by an exception")
        } else if self.is_excepted_from(Requirement::Agreement) {
            Some("consultation cut short by an exception")
        } else {
            self.granted().next().map(|_| "consultation still needed, despite the exception")
        }
    }
}

impl Setting for InCase<'_> {
    fn answers(&self, mut answers: Vec<Block>) -> Vec<Block> {
        if self.granted().next().is_some() {
            answers = qualified(answers, "Without the exception");
        }
        let only = (self.revision.proposed().len() == 1).then_some(0);
        standing::in_case(self.case, self.revision, only, answers)
    }

    fn result(&self, index: usize, finding: &Finding) -> String {
        if self.is_for_information(index) {
            return format!("For information: {}", verdict(&Standing::of(finding)));
        }
        let result = assessment::result(finding);
        match self.relief(finding) {
            Some(relief) => format!("{}; {relief}", result.trim_end_matches("; must consult")),
            None => result,
        }
    }

    fn is_for_information(&self, index: usize) -> bool {
        standing::is_for_information(self.case, self.revision, index)
    }

    fn proviso(&self) -> &'static str {
        match self.revision.governing_method() {
            Some(_) => " By the Annex’s method, for comparison only.",
            None => "",
        }
    }

    fn has_schedule(&self) -> bool {
        self.in_pack
    }
}

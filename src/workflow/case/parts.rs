//! The things that a case is made of.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::Assessed;
use crate::engine::assessment::{ClaimedLevels, Transmitter};
use crate::engine::rules::Edition;
use crate::workflow::{Grant, Message, Person, Proposed, Record, Side, StoredFile, Terms, Text};

/// What assessing a draft fixes for good.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frozen {
    pub transmitters: Vec<Proposed>,
    /// The edition in force that day.
    pub edition: Edition,
    pub measures: Vec<Measure>,
    pub note: Option<Text>,
}

#[derive(Clone, Debug)]
pub struct Revision {
    /// From 1.
    pub number: usize,
    pub frozen: Record<Frozen>,
    pub result: Option<Record<Assessed>>,
    pub failed: bool,
    pub method: Option<ProposedMethod>,
}

impl Revision {
    pub fn proposed(&self) -> &[Proposed] {
        &self.frozen.what.transmitters
    }

    pub fn transmitters(&self) -> Vec<Transmitter> {
        self.proposed().iter().map(|proposed| proposed.transmitter.clone()).collect()
    }

    pub fn assessed(&self) -> Option<&Assessed> {
        self.result.as_ref().map(|result| &result.what)
    }

    pub fn is_running(&self) -> bool {
        self.result.is_none() && !self.failed
    }

    /// Another propagation method governs once the MRO entity has agreed to it.
    pub fn governing_method(&self) -> Option<&Method> {
        let method = self.method.as_ref()?;
        method.answer.as_ref()?.what.in_favour.then_some(&method.proposal.what)
    }

    /// Empty unless another method governs.
    pub fn agreed_levels(&self) -> &[Option<ClaimedLevels>] {
        self.governing_method().map_or(&[], |method| &method.levels)
    }
}

/// Section 4.5.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    strum::EnumIter,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Measure {
    Power,
    Height,
    Relocation,
    Antenna,
    Notch,
    FrequencyInUse,
    OtherCarriage,
    Operational,
    Other,
    /// The revision is not a mitigation.
    Correction,
}

impl Measure {
    pub fn label(self) -> &'static str {
        match self {
            Self::Power => "Lower power",
            Self::Height => "Lower antenna",
            Self::Relocation => "Another site",
            Self::Antenna => "Another antenna or pointing",
            Self::Notch => "A notch in the pattern",
            Self::FrequencyInUse => "A frequency already in use",
            Self::OtherCarriage => "Other carriage, such as fibre",
            Self::Operational => "An operational arrangement",
            Self::Other => "Another measure",
            Self::Correction => "No measure: a correction or a fresh assessment",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RejectedMeasure {
    pub measure: Measure,
    pub reason: Text,
}

/// A propagation method other than the Annex's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Method {
    pub description: Text,
    /// In the revision's order. `None` for a transmitter that is not assessed.
    pub levels: Vec<Option<ClaimedLevels>>,
    pub report: Vec<StoredFile>,
}

#[derive(Clone, Debug)]
pub struct ProposedMethod {
    pub proposal: Record<Method>,
    pub answer: Option<Record<Opinion>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Opinion {
    pub in_favour: bool,
    pub reasons: Text,
}

#[derive(Clone, Debug)]
pub struct Consultation {
    pub due: NaiveDate,
    pub due_agreed: bool,
    pub proposed_date: Option<(Side, NaiveDate)>,
    pub awaiting: Side,
    pub mro_replied: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AgreementStatus {
    Proposed,
    ChangesRequested,
    InForce,
    Superseded,
}

#[derive(Clone, Debug)]
pub struct Agreement {
    pub revision: usize,
    pub terms: Record<Terms>,
    pub no_objection: bool,
    pub confirmed: Option<Record<()>>,
    pub status: AgreementStatus,
}

/// One side's account of why no agreement was reached (section 4.6).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statement {
    pub basis: Text,
    pub measures_taken: Text,
    pub matters_agreed: Text,
    /// On radio astronomy. Only an old statement lacks it.
    #[serde(default)]
    pub impact: Option<Text>,
}

/// What an exception can lift (section 5).
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    strum::EnumIter,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Requirement {
    Thresholds,
    Consultation,
    Agreement,
    Mitigation,
    Other,
}

impl Requirement {
    pub fn label(self) -> &'static str {
        match self {
            Self::Thresholds => "Meeting the Table 1 thresholds (section 4.1)",
            Self::Consultation => "Consulting the MRO entity before applying (section 4.2)",
            Self::Agreement => "Concluding the consultation, with or without agreement (sections 4 and 4.6)",
            Self::Mitigation => "Taking reasonable measures to reduce the levels (section 4.2)",
            Self::Other => "Another requirement, named in the reasons",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ExceptionRequest {
    pub requirement: Requirement,
    pub reasons: Text,
    /// Of the MRO entity's support.
    pub evidence: Vec<StoredFile>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ExceptionStage {
    AwaitingSupport,
    Lodged,
    InformationRequested,
    Recommended,
    Granted,
    Refused,
    Withdrawn,
    Superseded,
}

impl ExceptionStage {
    pub fn is_open(self) -> bool {
        self <= Self::Recommended
    }

    fn label(self) -> &'static str {
        match self {
            Self::AwaitingSupport => "Awaiting MRO support",
            Self::Lodged => "Lodged",
            Self::InformationRequested => "Information requested",
            Self::Recommended => "With the manager, after a recommendation",
            Self::Granted => "Granted",
            Self::Refused => "Refused",
            Self::Withdrawn => "Withdrawn",
            Self::Superseded => "Superseded by a later revision",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Exception {
    pub revision: usize,
    pub request: Record<ExceptionRequest>,
    pub stage: ExceptionStage,
    /// Everything that MRO staff have said of it, oldest first.
    pub positions: Vec<Record<Opinion>>,
    /// Later evidence, and ACMA's questions with their answers.
    pub correspondence: Vec<Record<Message>>,
    pub recommendation: Option<Record<Opinion>>,
    pub decision: Option<Record<ExceptionDecision>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ExceptionDecision {
    pub opinion: Opinion,
    pub conditions: Option<Text>,
}

impl Exception {
    pub fn stage_label(&self) -> &'static str {
        match self.stage {
            ExceptionStage::AwaitingSupport if self.is_opposed() => "Opposed by MRO staff",
            stage => stage.label(),
        }
    }

    /// The evidence, and whatever was attached later.
    pub fn files(&self) -> impl Iterator<Item = &StoredFile> {
        let later = self.correspondence.iter().flat_map(|message| &message.what.files);
        self.request.what.evidence.iter().chain(later)
    }

    pub fn is_opposed(&self) -> bool {
        self.positions.last().is_some_and(|position| !position.what.in_favour)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Submission {
    pub cover_note: Option<Text>,
    /// Why no measure, or no further one, is reasonable (section 4.2).
    pub no_measure_reasons: Option<Text>,
    pub unit_confirmed: bool,
    pub files: Vec<StoredFile>,
}

#[derive(Clone, Debug)]
pub struct InformationRequest {
    pub message: Message,
    pub reply_by: Option<NaiveDate>,
}

/// One ruling for each transmitter of the current revision, in order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decision {
    pub rulings: Vec<Ruling>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ruling {
    pub reasons: Text,
    /// `None` is a refusal.
    pub grant: Option<Grant>,
}

impl Decision {
    /// Each licence once, however many transmitters it covers.
    pub fn grants(&self) -> Vec<&Grant> {
        let mut grants: Vec<&Grant> = Vec::new();
        for grant in self.rulings.iter().filter_map(|ruling| ruling.grant.as_ref()) {
            if !grants.contains(&grant) {
                grants.push(grant);
            }
        }
        grants
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Consultant {
    pub person: Person,
    /// May confirm, submit and close the case for the organisation.
    pub may_bind: bool,
}

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{Action, Kind, Reference};
use crate::engine::assessment::{Change, Finding, Results};
use crate::workflow::{Held, LicenceId, Organisation, StoredFile, Text};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    Opened(Box<Opening>),
    Acted(Box<Action>),
    /// The default due date of a round of consultation.
    ConsultationDue(NaiveDate),
    Assessed(Box<Assessed>),
    AssessmentFailed {
        revision: usize,
    },
    Issued(Document),
    /// The licence that it varies or renews has changed, and is now this.
    Rebased(Box<Held>),
    /// That licence has ended or changed hands, which closes the case.
    Overtaken(Text),
    /// The applicant now acts for itself, as this organisation.
    TakenOver(Organisation),
    /// The open correction has every consent that it needs.
    CorrectionMade,
}

impl Event {
    pub fn action(&self) -> Option<&Action> {
        if let Self::Acted(action) = self { Some(action) } else { None }
    }

    pub fn is_internal(&self) -> bool {
        match self {
            Self::Acted(action) => action.kind().is_internal(),
            Self::Opened(_)
            | Self::ConsultationDue(_)
            | Self::Assessed(_)
            | Self::AssessmentFailed { .. }
            | Self::Issued(_)
            | Self::Rebased(_)
            | Self::Overtaken(_)
            | Self::TakenOver(_)
            | Self::CorrectionMade => false,
        }
    }

    pub fn files(&self) -> &[StoredFile] {
        match self {
            Self::Acted(action) => action.files(),
            Self::Issued(document) => std::slice::from_ref(&document.file),
            Self::Opened(opening) => opening.basis.as_ref().map_or(&[], |basis| basis.held.signed_copy()),
            Self::Rebased(held) => held.signed_copy(),
            Self::ConsultationDue(_)
            | Self::Assessed(_)
            | Self::AssessmentFailed { .. }
            | Self::Overtaken(_)
            | Self::TakenOver(_)
            | Self::CorrectionMade => &[],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Opening {
    pub reference: Reference,
    pub kind: Kind,
    pub organisation: Organisation,
    pub details: Details,
    pub basis: Option<Basis>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Details {
    pub title: Text,
    pub purpose: Option<Text>,
    pub client_number: Option<Text>,
    pub application_reference: Option<Text>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Basis {
    pub licence: LicenceId,
    pub held: Held,
    /// The expiry that a renewal asks for.
    pub renew_until: Option<NaiveDate>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assessed {
    pub revision: usize,
    pub results: Results,
    /// For a renewal, each transmitter against the licensed one. Otherwise empty.
    pub changes: Vec<Change>,
    /// The checksum of each transmitter's stored plots.
    pub plots: Vec<String>,
    /// By key, each licensed transmitter that the revision changes or removes, assessed alike.
    #[serde(default)]
    pub as_licensed: Vec<(u32, Finding)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Document {
    pub kind: DocumentKind,
    pub revision: usize,
    /// Printed on it, for the public page that checks documents.
    pub code: String,
    pub file: StoredFile,
}

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    strum::EnumIter,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "kebab-case")]
pub enum DocumentKind {
    ScreeningStatement,
    AssessmentReport,
    Agreement,
    Disagreement,
    ExceptionRequest,
    ExceptionDecision,
    RenewalStatement,
    SubmissionPack,
    DecisionNotice,
}

impl DocumentKind {
    pub fn slug(self) -> &'static str {
        self.into()
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::ScreeningStatement => "Screening statement",
            Self::AssessmentReport => "Assessment report",
            Self::Agreement => "Agreement",
            Self::Disagreement => "Statement of disagreement",
            Self::ExceptionRequest => "Exception request",
            Self::ExceptionDecision => "Exception decision",
            Self::RenewalStatement => "Renewal statement",
            Self::SubmissionPack => "Submission pack",
            Self::DecisionNotice => "Decision notice",
        }
    }
}

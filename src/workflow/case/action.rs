use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::parts::*;
use super::{Details, Stage};
use crate::workflow::{Message, Person, StoredFile, Terms, Text};

/// Something that a person does to a case. It is stored on the timeline as it stands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, strum::EnumDiscriminants)]
#[serde(rename_all = "snake_case")]
#[strum_discriminants(
    name(ActionKind),
    derive(PartialOrd, Ord, strum::EnumIter, strum::EnumString, strum::IntoStaticStr)
)]
#[strum_discriminants(strum(serialize_all = "kebab-case"))]
pub enum Action {
    ChangeDetails(Details),
    AddRevision(Frozen),
    RejectMeasure(RejectedMeasure),
    Clear {
        unit_confirmed: bool,
    },

    RequestConsultation(Message),
    Write {
        message: Message,
        keep_turn: bool,
    },
    ProposeDate {
        date: NaiveDate,
        reason: Option<Text>,
    },
    AnswerDate {
        date: NaiveDate,
        accepted: bool,
    },
    ProposeMethod(Method),
    AnswerMethod(Opinion),

    RecordAgreement(Terms),
    RecordNoObjection(Terms),
    ConfirmAgreement,
    AskForChanges(Message),
    AddSignedCopy(Vec<StoredFile>),
    RecordNoAgreement(Statement),
    Reopen(Text),

    RequestException(ExceptionRequest),
    /// The MRO entity's support or objection.
    GivePosition(Opinion),
    /// Evidence of support that was given elsewhere.
    LodgeException(Message),
    QueryException(Message),
    AnswerExceptionQuery(Message),
    CancelExceptionQuery,
    RecommendException(Opinion),
    DecideException {
        opinion: Opinion,
        conditions: Option<Text>,
    },
    WithdrawException(Text),

    Submit(Submission),
    AskForInformation {
        message: Message,
        reply_by: Option<NaiveDate>,
    },
    GiveInformation(Message),
    CancelRequest,
    Return {
        to: Stage,
        reasons: Text,
    },
    Decide(Decision),
    Withdraw(Text),

    AddNote(Message),
    AssignOwner(Person),
    Share(Consultant),
    Unshare(Person),
}

impl Action {
    pub fn kind(&self) -> ActionKind {
        self.into()
    }

    pub fn files(&self) -> &[StoredFile] {
        match self {
            Self::RequestConsultation(message)
            | Self::Write { message, .. }
            | Self::AskForChanges(message)
            | Self::LodgeException(message)
            | Self::QueryException(message)
            | Self::AnswerExceptionQuery(message)
            | Self::AskForInformation { message, .. }
            | Self::GiveInformation(message)
            | Self::AddNote(message) => &message.files,
            Self::RecordAgreement(terms) | Self::RecordNoObjection(terms) => &terms.signed_copy,
            Self::AddSignedCopy(files) => files,
            Self::ProposeMethod(method) => &method.report,
            Self::RequestException(request) => &request.evidence,
            Self::Submit(submission) => &submission.files,
            _ => &[],
        }
    }
}

impl ActionKind {
    pub fn slug(self) -> &'static str {
        self.into()
    }

    /// Seen only by the side that did it.
    pub fn is_internal(self) -> bool {
        matches!(self, Self::AddNote | Self::AssignOwner | Self::Share | Self::Unshare)
    }

    /// Part of the exchange between the applicant and the MRO entity.
    pub fn is_consultation(self) -> bool {
        matches!(
            self,
            Self::AddRevision
                | Self::RejectMeasure
                | Self::RequestConsultation
                | Self::Write
                | Self::ProposeDate
                | Self::AnswerDate
                | Self::ProposeMethod
                | Self::AnswerMethod
                | Self::RecordAgreement
                | Self::RecordNoObjection
                | Self::ConfirmAgreement
                | Self::AskForChanges
                | Self::AddSignedCopy
                | Self::RecordNoAgreement
                | Self::Reopen
                | Self::GivePosition
        )
    }

    /// Every party to the case is told.
    pub fn is_outcome(self) -> bool {
        matches!(
            self,
            Self::Clear
                | Self::RecordNoObjection
                | Self::ConfirmAgreement
                | Self::RecordNoAgreement
                | Self::DecideException
                | Self::WithdrawException
                | Self::Submit
                | Self::Return
                | Self::Decide
                | Self::Withdraw
        )
    }
}

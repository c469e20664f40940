use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::parts::*;
use super::{Details, Stage};
use crate::workflow::{Correction, Message, Person, Proof, StoredFile, Terms, Text};

/// Something that a person does to a case. Its other properties are a row of `profile.rs`.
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
    /// The revision that MRO staff ask for, with their reasons as its note.
    CounterPropose(Frozen),
    TakeUpCounterProposal,
    DropCounterProposal(Text),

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
    AskForAdvice {
        message: Message,
        reply_by: Option<NaiveDate>,
    },
    GiveAdvice(Message),
    Return {
        to: Stage,
        reasons: Text,
    },
    Decide(Decision),
    Withdraw(Text),

    CorrectDecision(Correction<Decision>),
    CorrectAgreement(Correction<Terms>),
    AnswerCorrection(Opinion),
    WithdrawCorrection(Text),
    /// On review. The case is then to be decided again.
    SetAside(Message),
    /// To take over, at this address.
    InviteApplicant(String),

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
            | Self::AskForAdvice { message, .. }
            | Self::GiveAdvice(message)
            | Self::SetAside(message)
            | Self::AddNote(message) => &message.files,
            Self::RecordAgreement(terms)
            | Self::RecordNoObjection(terms)
            | Self::CorrectAgreement(Correction { to: terms, .. }) => &terms.signed_copy,
            Self::AddSignedCopy(files) => files,
            Self::ProposeMethod(method) => &method.report,
            Self::RequestException(request) => &request.evidence,
            Self::Submit(submission) => &submission.files,
            Self::ChangeDetails(_)
            | Self::AddRevision(_)
            | Self::RejectMeasure(_)
            | Self::Clear { .. }
            | Self::ProposeDate { .. }
            | Self::AnswerDate { .. }
            | Self::AnswerMethod(_)
            | Self::ConfirmAgreement
            | Self::RecordNoAgreement(_)
            | Self::Reopen(_)
            | Self::GivePosition(_)
            | Self::CancelExceptionQuery
            | Self::RecommendException(_)
            | Self::DecideException { .. }
            | Self::WithdrawException(_)
            | Self::CancelRequest
            | Self::Return { .. }
            | Self::Decide(_)
            | Self::Withdraw(_)
            | Self::AssignOwner(_)
            | Self::Share(_)
            | Self::CounterPropose(_)
            | Self::TakeUpCounterProposal
            | Self::DropCounterProposal(_)
            | Self::CorrectDecision(_)
            | Self::AnswerCorrection(_)
            | Self::WithdrawCorrection(_)
            | Self::InviteApplicant(_)
            | Self::Unshare(_) => &[],
        }
    }
}

impl ActionKind {
    /// What staff must show to take it for the applicant.
    pub fn proof(self) -> Proof {
        let binds = matches!(self, Self::ConfirmAgreement | Self::CorrectAgreement | Self::AnswerCorrection);
        if binds { Proof::File } else { Proof::NoteOrFile }
    }

    pub fn slug(self) -> &'static str {
        self.into()
    }
}

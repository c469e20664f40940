//! What is fixed about each action, in one table with no defaults.

use super::{ActionKind, DocumentKind};

pub struct Profile {
    pub by: By,
    pub visibility: Visibility,
    pub addressee: Addressee,
    pub confirmation: Confirmation,
    pub issues: Option<DocumentKind>,
    /// The first that is not met is the reason given for refusing it.
    pub only_if: &'static [Condition],
}

/// Who may take it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum By {
    /// The organisation or its consultants.
    Applicant,
    /// The organisation, and not its consultants.
    Members,
    Mro,
    /// The applicant or MRO staff.
    Parties,
    Acma,
    Manager,
    AnySide,
    /// The staff or the consultant that act for an applicant with no account.
    Agent,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    /// Seen only by the side that did it.
    Internal,
    /// Seen by every side that sees the case.
    Shared,
    /// Shared, and part of the exchange between the applicant and the MRO entity.
    Consultation,
}

/// Who is emailed, besides anyone whose turn it becomes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Addressee {
    Nobody,
    ApplicantAlone,
    /// The other party to the consultation.
    Counterpart,
    OtherSides,
    /// ACMA, if it was looking at an exception request.
    Reviewers,
    /// It is an outcome, so every side is told, and all of the applicant's people.
    Everyone,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Confirmation {
    AtOnce,
    /// The answers are shown back before they take effect.
    Checked,
}

/// `guards.rs` says what each one asks.
#[derive(Clone, Copy)]
pub enum Condition {
    MayBind,
    SomethingToAssess,
    Assessed,
    AsTyped,
    NoOpenException,
    CurrentEdition,
    NothingNeeded,
    HasLevels,
    AllComply,
    TermsNotEnded,
    MroHeard,
    ReadyForAcma,
    ManagerIfReserved,
    ManagerOnly,
    OnPresentLicence,
    NoCounterProposal,
    NoOpenCorrection,
}

impl ActionKind {
    #[rustfmt::skip]
    pub fn profile(self) -> Profile {
        use {Addressee::*, By::*, Condition::*, Confirmation::*, DocumentKind::*, Visibility::*};
        let row = |by, visibility, addressee, confirmation, issues, only_if: &'static [Condition]| {
            Profile { by, visibility, addressee, confirmation, issues, only_if }
        };
        match self {
            Self::ChangeDetails        => row(Applicant, Shared,       Nobody,         AtOnce,  None, &[]),
            Self::AddRevision          => row(Applicant, Consultation, Reviewers,      AtOnce,  None,
                                              &[SomethingToAssess]),
            Self::RejectMeasure        => row(Applicant, Consultation, Nobody,         AtOnce,  None, &[]),
            Self::Clear                => row(Applicant, Shared,       Everyone,       Checked, Some(ScreeningStatement),
                    &[MayBind, Assessed, AsTyped, NoOpenException, CurrentEdition, NothingNeeded]),

            Self::RequestConsultation  => row(Applicant, Consultation, Counterpart,    AtOnce,  None,
                                              &[Assessed, AsTyped]),
            Self::Write                => row(Parties,   Consultation, Counterpart,    AtOnce,  None, &[]),
            Self::ProposeDate          => row(Parties,   Consultation, Counterpart,    AtOnce,  None, &[]),
            Self::AnswerDate           => row(Parties,   Consultation, Counterpart,    AtOnce,  None, &[]),
            Self::ProposeMethod        => row(Applicant, Consultation, Nobody,         AtOnce,  None,
                                              &[Assessed, HasLevels]),
            Self::AnswerMethod         => row(Mro,       Consultation, Counterpart,    Checked, None, &[]),
            Self::CounterPropose       => row(Mro,       Consultation, Counterpart,    Checked, None,
                                              &[Assessed]),
            Self::TakeUpCounterProposal => row(Applicant, Consultation, Reviewers,     AtOnce,  None,
                                              &[AsTyped, OnPresentLicence]),
            Self::DropCounterProposal  => row(Parties,   Consultation, Counterpart,    AtOnce,  None, &[]),

            Self::RecordAgreement      => row(Mro,       Consultation, Counterpart,    Checked, None,
                                              &[Assessed, NoCounterProposal]),
            Self::RecordNoObjection    => row(Mro,       Consultation, Everyone,       Checked, Some(Agreement),
                                              &[Assessed, AllComply, NoCounterProposal]),
            Self::ConfirmAgreement     => row(Applicant, Consultation, Everyone,       Checked, Some(Agreement),
                                              &[MayBind, TermsNotEnded]),
            Self::AskForChanges        => row(Applicant, Consultation, Nobody,         AtOnce,  None, &[]),
            Self::AddSignedCopy        => row(Parties,   Consultation, Counterpart,    AtOnce,  None, &[]),
            Self::RecordNoAgreement    => row(Parties,   Consultation, Everyone,       Checked, Some(Disagreement),
                                              &[Assessed, MroHeard]),
            Self::Reopen               => row(Parties,   Consultation, Counterpart,    AtOnce,  None, &[]),

            Self::RequestException     => row(Applicant, Shared,       OtherSides,     Checked, None,
                                              &[Assessed, AsTyped, NoOpenException]),
            Self::GivePosition         => row(Mro,       Consultation, OtherSides,     Checked, None, &[]),
            Self::LodgeException       => row(Applicant, Shared,       OtherSides,     AtOnce,  None, &[]),
            Self::QueryException       => row(Acma,      Shared,       Nobody,         AtOnce,  None, &[]),
            Self::AnswerExceptionQuery => row(Applicant, Shared,       Nobody,         AtOnce,  None, &[]),
            Self::CancelExceptionQuery => row(Acma,      Shared,       ApplicantAlone, AtOnce,  None, &[]),
            Self::RecommendException   => row(Acma,      Shared,       Nobody,         Checked, None, &[]),
            Self::DecideException      => row(Manager,   Shared,       Everyone,       Checked, Some(ExceptionDecision),
                                              &[]),
            Self::WithdrawException    => row(Applicant, Shared,       Everyone,       Checked, None, &[]),

            Self::Submit               => row(Applicant, Shared,       Everyone,       Checked, Some(SubmissionPack),
                    &[MayBind, Assessed, OnPresentLicence, AsTyped, NoOpenException, CurrentEdition, ReadyForAcma]),
            Self::AskForInformation    => row(Acma,      Shared,       Nobody,         AtOnce,  None, &[]),
            Self::GiveInformation      => row(Applicant, Shared,       Nobody,         AtOnce,  None, &[]),
            Self::CancelRequest        => row(Acma,      Shared,       ApplicantAlone, AtOnce,  None, &[]),
            Self::AskForAdvice         => row(Acma,      Shared,       OtherSides,     AtOnce,  None, &[]),
            Self::GiveAdvice           => row(Mro,       Shared,       OtherSides,     AtOnce,  None, &[]),
            Self::Return               => row(Acma,      Shared,       Everyone,       Checked, None, &[]),
            Self::Decide               => row(Acma,      Shared,       Everyone,       Checked, Some(DecisionNotice),
                                              &[OnPresentLicence, ManagerIfReserved]),
            Self::Withdraw             => row(Applicant, Shared,       Everyone,       Checked, None,
                                              &[MayBind]),

            Self::CorrectDecision      => row(Acma,      Shared,       Everyone,       Checked, None,
                                              &[NoOpenCorrection]),
            Self::CorrectAgreement     => row(Parties,   Consultation, Counterpart,    Checked, None,
                                              &[MayBind, NoOpenCorrection]),
            Self::AnswerCorrection     => row(AnySide,   Shared,       Everyone,       Checked, None,
                                              &[MayBind]),
            Self::WithdrawCorrection   => row(AnySide,   Shared,       OtherSides,     AtOnce,  None, &[]),
            Self::SetAside             => row(Acma,      Shared,       Everyone,       Checked, None,
                                              &[ManagerOnly]),
            Self::InviteApplicant      => row(Agent,     Shared,       OtherSides,     AtOnce,  None, &[]),

            Self::AddNote              => row(AnySide,   Internal,     Nobody,         AtOnce,  None, &[]),
            Self::AssignOwner          => row(AnySide,   Internal,     Nobody,         AtOnce,  None, &[]),
            Self::Share                => row(Members,   Internal,     Nobody,         AtOnce,  None, &[]),
            Self::Unshare              => row(Members,   Internal,     Nobody,         AtOnce,  None, &[]),
        }
    }

    pub fn is_internal(self) -> bool {
        self.profile().visibility == Visibility::Internal
    }

    pub fn is_consultation(self) -> bool {
        self.profile().visibility == Visibility::Consultation
    }

    pub fn is_checked_first(self) -> bool {
        self.profile().confirmation == Confirmation::Checked
    }
}

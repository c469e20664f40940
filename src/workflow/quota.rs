//! Whose quota a step uses, and which steps no quota may stop.

use super::case::{self, Case, Kind};
use super::{OrganisationId, Person, licence};

/// An amount of each thing that has a quota.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Amounts<T = i64> {
    pub bytes: T,
    /// Cases that are at the stage of a draft.
    pub drafts: T,
    /// On one day in Perth.
    pub messages: T,
}

/// Set aside for each transmitter's plots and its part of the report, until its assessment ends.
pub const ASSESSMENT_BYTES: i64 = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Charge {
    /// It ends something, answers staff or is time-bound. Its bytes count, but it is never refused.
    Spared,
    Storage,
    /// It is also a message, since it can be repeated at will.
    Message,
}

impl Person {
    /// Whoever acts pays, so that nobody can use up or learn of another's quota. Staff never do.
    pub fn payer(&self) -> Option<OrganisationId> {
        self.organisation.as_ref().filter(|_| self.proxy.is_none()).map(|own| own.id)
    }
}

impl case::ActionKind {
    pub fn charge(self) -> Charge {
        use case::ActionKind::*;
        match self {
            Withdraw | WithdrawException | WithdrawCorrection | ConfirmAgreement | AnswerCorrection
            | AnswerDate | AnswerExceptionQuery | GiveInformation | DropCounterProposal | Share | Unshare
            | InviteApplicant => Charge::Spared,
            ChangeDetails
            | AddRevision
            | RejectMeasure
            | Clear
            | TakeUpCounterProposal
            | Submit
            | AssignOwner => Charge::Storage,
            RequestConsultation | Write | ProposeDate | ProposeMethod | AskForChanges | AddSignedCopy
            | RecordNoAgreement | Reopen | RequestException | LodgeException | CorrectAgreement | AddNote => {
                Charge::Message
            }
            // Only staff take these.
            AnswerMethod | CounterPropose | RecordAgreement | RecordNoObjection | GivePosition
            | QueryException | CancelExceptionQuery | RecommendException | DecideException
            | AskForInformation | CancelRequest | AskForAdvice | GiveAdvice | Return | Decide
            | CorrectDecision | SetAside => Charge::Spared,
        }
    }
}

impl Case {
    /// A licence lapses if its renewal is late.
    pub fn is_open_renewal(&self) -> bool {
        self.opened_as == Kind::Renewal && self.stage.is_open()
    }

    /// On a renewal, only what lodging it never needs can be refused.
    pub fn charge_for(&self, kind: case::ActionKind) -> Charge {
        use case::ActionKind::*;
        let is_aside = matches!(kind, Write | AddNote | AddSignedCopy | AssignOwner | ProposeDate);
        if self.is_open_renewal() && !is_aside { Charge::Spared } else { kind.charge() }
    }
}

impl licence::ActionKind {
    pub fn charge(self) -> Charge {
        use licence::ActionKind::*;
        match self {
            Renew | LodgeNotice | Surrender | AnswerCorrection | WithdrawCorrection | InviteHolder => {
                Charge::Spared
            }
            Vary => Charge::Storage,
            CorrectLicence | CorrectTransmitters | CorrectAgreement => Charge::Message,
            // Only staff take these.
            Confirm | Reject | RecordAgreement | ConfirmNoAgreement | Transfer | Suspend | Cancel
            | Reinstate => Charge::Spared,
        }
    }
}

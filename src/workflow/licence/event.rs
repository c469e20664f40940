//! What can happen to a licence.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::common::calendar::Moment;
use crate::workflow::case::{Kind, Opinion, Reference};
use crate::workflow::{
    Correction, Grant, Held, Message, Organisation, Proof, Proposed, StoredFile, Terms, Text, unlikely,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    /// A licence that predates the system, as its holder describes it.
    Entered {
        organisation: Organisation,
        held: Box<Held>,
        account: Message,
    },
    /// Issued, varied or renewed by a decision.
    Granted {
        organisation: Organisation,
        held: Box<Held>,
        case: Reference,
        kind: Kind,
        seen_by_mro: bool,
    },
    Acted(Box<Action>),
    CaseOpened {
        case: Reference,
        kind: Kind,
    },
    /// Refused or withdrawn.
    CaseClosed {
        case: Reference,
    },
    /// From a spreadsheet of staff's. Their own side has confirmed it by that.
    Imported {
        organisation: Organisation,
        held: Box<Held>,
        source: Text,
    },
    /// The holder now acts for itself, as this organisation.
    TakenOver(Organisation),
    /// The open correction has every consent that it needs.
    CorrectionMade,
    /// The decision or agreement that it came from was corrected.
    CorrectedWithCase {
        case: Reference,
        held: Box<Held>,
        reason: Text,
    },
    /// The decision was set aside. With nothing to go back to, the licence falls with it.
    SetAside {
        case: Reference,
        restored: Option<Box<Held>>,
        reason: Text,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, strum::EnumDiscriminants)]
#[serde(rename_all = "snake_case")]
#[strum_discriminants(name(ActionKind), derive(strum::EnumIter, strum::EnumString, strum::IntoStaticStr))]
#[strum_discriminants(strum(serialize_all = "kebab-case"))]
pub enum Action {
    Confirm,
    Reject(Text),
    RecordAgreement(Terms),
    ConfirmNoAgreement,
    LodgeNotice(Notice),
    /// These two open a case.
    Vary,
    Renew {
        until: NaiveDate,
    },

    Transfer {
        to: Organisation,
        /// Where the new holder is told.
        contact: Option<String>,
        dated: Dated,
    },
    Surrender(Dated),
    Suspend(Dated),
    Cancel(Dated),
    Reinstate(Message),

    CorrectLicence(Correction<Grant>),
    CorrectTransmitters(Correction<Vec<Proposed>>),
    CorrectAgreement(Correction<Option<Terms>>),
    AnswerCorrection(Opinion),
    WithdrawCorrection(Text),

    /// To this address.
    InviteHolder(String),
}

/// A change to a licence's standing, and why.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dated {
    /// The first day on which it has effect.
    pub on: NaiveDate,
    pub message: Message,
}

impl Action {
    pub fn kind(&self) -> ActionKind {
        self.into()
    }

    /// Warnings about its values.
    pub fn unlikely(&self, today: NaiveDate) -> Vec<String> {
        match self {
            Self::RecordAgreement(terms) | Self::CorrectAgreement(Correction { to: Some(terms), .. }) => {
                unlikely::of_terms(terms, today)
            }
            Self::CorrectLicence(correction) => unlikely::of_grant(&correction.to, today),
            _ => Vec::new(),
        }
    }

    pub fn files(&self) -> &[StoredFile] {
        match self {
            Self::RecordAgreement(terms) | Self::CorrectAgreement(Correction { to: Some(terms), .. }) => {
                &terms.signed_copy
            }
            Self::Transfer { dated, .. }
            | Self::Surrender(dated)
            | Self::Suspend(dated)
            | Self::Cancel(dated) => &dated.message.files,
            Self::Reinstate(message) => &message.files,
            Self::Confirm
            | Self::Reject(_)
            | Self::ConfirmNoAgreement
            | Self::LodgeNotice(_)
            | Self::Vary
            | Self::Renew { .. }
            | Self::CorrectLicence(_)
            | Self::CorrectTransmitters(_)
            | Self::CorrectAgreement(_)
            | Self::AnswerCorrection(_)
            | Self::WithdrawCorrection(_)
            | Self::InviteHolder(_) => &[],
        }
    }
}

impl ActionKind {
    /// Its answers are shown back before they take effect.
    pub fn is_checked_first(self) -> bool {
        match self {
            Self::Reject
            | Self::RecordAgreement
            | Self::Transfer
            | Self::Surrender
            | Self::Suspend
            | Self::Cancel
            | Self::Reinstate
            | Self::CorrectLicence
            | Self::CorrectTransmitters
            | Self::CorrectAgreement
            | Self::AnswerCorrection => true,
            Self::Confirm
            | Self::ConfirmNoAgreement
            | Self::LodgeNotice
            | Self::Vary
            | Self::Renew
            | Self::WithdrawCorrection
            | Self::InviteHolder => false,
        }
    }

    /// What staff must show to take it for the holder.
    pub fn proof(self) -> Proof {
        if matches!(self, Self::CorrectAgreement | Self::AnswerCorrection) {
            Proof::File
        } else {
            Proof::NoteOrFile
        }
    }

    pub fn slug(self) -> &'static str {
        self.into()
    }
}

/// Advance notice of use (section 4.5).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Notice {
    pub starts: Moment,
    pub ends: Moment,
    pub purpose: Text,
}

impl Event {
    pub fn notice(&self) -> Option<&Notice> {
        let Self::Acted(action) = self else { return None };
        if let Action::LodgeNotice(notice) = &**action { Some(notice) } else { None }
    }

    pub fn files(&self) -> &[StoredFile] {
        match self {
            Self::Entered { account, .. } => &account.files,
            Self::Granted { held, .. }
            | Self::Imported { held, .. }
            | Self::CorrectedWithCase { held, .. } => held.signed_copy(),
            Self::Acted(action) => action.files(),
            Self::CaseOpened { .. }
            | Self::CaseClosed { .. }
            | Self::TakenOver(_)
            | Self::CorrectionMade
            | Self::SetAside { .. } => &[],
        }
    }

    pub fn action(&self) -> Option<&Action> {
        if let Self::Acted(action) = self { Some(action) } else { None }
    }
}

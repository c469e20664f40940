//! What can happen to a licence.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::common::calendar::Moment;
use crate::workflow::case::{Kind, Reference};
use crate::workflow::{Held, Message, Organisation, StoredFile, Terms, Text};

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
}

impl Action {
    pub fn kind(&self) -> ActionKind {
        self.into()
    }
}

impl ActionKind {
    /// Its answers are shown back before they take effect.
    pub fn is_checked_first(self) -> bool {
        match self {
            Self::Reject | Self::RecordAgreement => true,
            Self::Confirm | Self::ConfirmNoAgreement | Self::LodgeNotice | Self::Vary | Self::Renew => false,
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
            Self::Granted { held, .. } => held.signed_copy(),
            Self::Acted(action) => match &**action {
                Action::RecordAgreement(terms) => &terms.signed_copy,
                Action::Confirm
                | Action::Reject(_)
                | Action::ConfirmNoAgreement
                | Action::LodgeNotice(_)
                | Action::Vary
                | Action::Renew { .. } => &[],
            },
            Self::CaseOpened { .. } | Self::CaseClosed { .. } => &[],
        }
    }
}

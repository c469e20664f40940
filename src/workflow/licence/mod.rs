//! A licence: what it holds, how it came to, and the notices of use lodged under it.

mod outcome;
mod rules;

use std::fmt;

use std::ops::RangeInclusive;

use chrono::{NaiveDate, TimeDelta};
use serde::{Deserialize, Serialize};

pub use outcome::held_after;
pub use rules::{available, decide};

use super::case::{Grant, Kind, Reference};
use super::{Audience, Message, Organisation, Person, Proposed, Record, Side, StoredFile, Terms, Text};
use crate::calendar::Moment;
use crate::rules::Edition;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct LicenceId(pub i64);

impl fmt::Display for LicenceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What a licence holds at one time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Held {
    pub grant: Grant,
    pub transmitters: Vec<Proposed>,
    /// The edition that it was granted under. A later one never counts against its renewal.
    pub edition: Edition,
    pub agreement: Option<Terms>,
    /// The transmitters have since been varied to something that the agreement was not made for.
    #[serde(default)]
    pub outgrew_agreement: bool,
}

impl Held {
    pub fn signed_copy(&self) -> &[StoredFile] {
        self.agreement.as_ref().map_or(&[], |terms| &terms.signed_copy)
    }

    pub fn transmitter(&self, key: u32) -> Option<&Proposed> {
        self.transmitters.iter().find(|proposed| proposed.key == key)
    }
}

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

#[derive(Clone, Debug)]
pub struct LodgedNotice {
    pub notice: Record<Notice>,
    pub late: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Status {
    Unconfirmed,
    Rejected,
    Future,
    Current,
    Expired,
}

impl Status {
    pub fn of(rejected: bool, confirmed: bool, term: RangeInclusive<NaiveDate>, today: NaiveDate) -> Self {
        match () {
            () if rejected => Self::Rejected,
            () if !confirmed => Self::Unconfirmed,
            () if today < *term.start() => Self::Future,
            () if *term.end() < today => Self::Expired,
            () => Self::Current,
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Unconfirmed => "To be confirmed",
            Self::Rejected => "Not confirmed",
            Self::Future => "Not yet started",
            Self::Current => "Current",
            Self::Expired => "Expired",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Licence {
    pub id: LicenceId,
    pub organisation: Organisation,
    pub held: Held,
    pub timeline: Vec<Record<Event>>,
    pub confirmed_by_acma: bool,
    pub confirmed_by_mro: bool,
    pub rejected: bool,
    pub seen_by_mro: bool,
    /// The one variation or renewal that may be open.
    pub open_case: Option<Reference>,
    pub notices: Vec<LodgedNotice>,
}

impl Licence {
    /// `None` unless the timeline starts with the licence being entered or granted.
    pub fn replay(id: LicenceId, timeline: impl IntoIterator<Item = Record<Event>>) -> Option<Self> {
        let mut records = timeline.into_iter().peekable();
        let (Event::Entered { organisation, held, .. } | Event::Granted { organisation, held, .. }) =
            &records.peek()?.what
        else {
            return None;
        };
        let mut licence = Self {
            id,
            organisation: organisation.clone(),
            held: (**held).clone(),
            timeline: Vec::new(),
            confirmed_by_acma: false,
            confirmed_by_mro: false,
            rejected: false,
            seen_by_mro: false,
            open_case: None,
            notices: Vec::new(),
        };
        records.for_each(|record| licence.apply(record));
        Some(licence)
    }

    pub fn apply(&mut self, record: Record<Event>) {
        match &record.what {
            Event::Entered { .. } => self.seen_by_mro = true,
            Event::Granted { held, seen_by_mro, .. } => {
                (self.held, self.open_case) = ((**held).clone(), None);
                (self.confirmed_by_acma, self.confirmed_by_mro) = (true, true);
                self.seen_by_mro |= seen_by_mro;
            }
            Event::CaseOpened { case, .. } => self.open_case = Some(case.clone()),
            Event::CaseClosed { .. } => self.open_case = None,
            Event::Acted(action) => match &**action {
                Action::Confirm => self.confirmed_by_acma = true,
                Action::Reject(_) => self.rejected = true,
                Action::RecordAgreement(terms) => {
                    (self.held.agreement, self.confirmed_by_mro) = (Some(terms.clone()), true)
                }
                Action::ConfirmNoAgreement => (self.held.agreement, self.confirmed_by_mro) = (None, true),
                Action::LodgeNotice(notice) => {
                    let needed = TimeDelta::hours(self.notice_hours().unwrap_or(0).into());
                    let late = notice.starts - record.at < needed;
                    self.notices.push(LodgedNotice { notice: record.of(notice.clone()), late });
                }
                Action::Vary | Action::Renew { .. } => {}
            },
        }
        self.timeline.push(record);
    }

    /// The side that someone is on, or `None` if they may not know that the licence exists.
    pub fn side_of(&self, person: &Person) -> Option<Side> {
        person.role.side().filter(|side| match side {
            Side::Applicant => person.belongs_to(&self.organisation),
            Side::Mro => self.seen_by_mro,
            Side::Acma => true,
        })
    }

    /// A variation or renewal starts as a private draft, so only the holder sees it open and close.
    pub fn timeline_for(&self, side: Side) -> impl DoubleEndedIterator<Item = &Record<Event>> {
        let private = |event: &Event| match event {
            Event::CaseOpened { .. } | Event::CaseClosed { .. } => true,
            Event::Acted(action) => matches!(**action, Action::Vary | Action::Renew { .. }),
            Event::Entered { .. } | Event::Granted { .. } => false,
        };
        self.timeline.iter().filter(move |record| side == Side::Applicant || !private(&record.what))
    }

    pub fn is_confirmed(&self) -> bool {
        self.confirmed_by_acma && self.confirmed_by_mro
    }

    pub fn status(&self, today: NaiveDate) -> Status {
        let grant = &self.held.grant;
        Status::of(self.rejected, self.is_confirmed(), grant.starts..=grant.expires, today)
    }

    pub fn notice_hours(&self) -> Option<u32> {
        self.held.agreement.as_ref()?.notice_hours
    }

    /// Whether an entered licence is waiting on this audience.
    pub fn waits_for(&self, audience: Audience) -> bool {
        !self.rejected
            && match audience.side() {
                Side::Applicant => false,
                Side::Mro => !self.confirmed_by_mro,
                Side::Acma => !self.confirmed_by_acma,
            }
    }
}

impl Event {
    pub fn files(&self) -> &[StoredFile] {
        match self {
            Self::Entered { account, .. } => &account.files,
            Self::Granted { held, .. } => held.signed_copy(),
            Self::Acted(action) => match &**action {
                Action::RecordAgreement(terms) => &terms.signed_copy,
                _ => &[],
            },
            _ => &[],
        }
    }
}

#[cfg(test)]
mod tests;

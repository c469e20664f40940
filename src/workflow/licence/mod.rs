//! A licence: what it holds, how it came to, and the notices of use lodged under it.

mod event;
mod rules;

use std::ops::RangeInclusive;

use chrono::{NaiveDate, TimeDelta};
use serde::{Deserialize, Serialize};

pub use event::{Action, ActionKind, Event, Notice};
pub use rules::{available, decide};

use super::case::Reference;
use super::{Audience, Organisation, Person, Record, Side};
pub use super::{Held, LicenceId};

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
        if rejected {
            Self::Rejected
        } else if !confirmed {
            Self::Unconfirmed
        } else if today < *term.start() {
            Self::Future
        } else if *term.end() < today {
            Self::Expired
        } else {
            Self::Current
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

/// What the rules made of an entry when it was added. It is stored with the entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Judgement {
    /// The entry is a notice that gave less time than the agreement asks for.
    pub late: bool,
}

#[derive(Clone, Debug)]
pub struct Licence {
    pub id: LicenceId,
    pub organisation: Organisation,
    pub held: Held,
    pub timeline: Vec<Record<Event>>,
    /// One for each entry of the timeline.
    pub judgements: Vec<Judgement>,
    pub confirmed_by_acma: bool,
    pub confirmed_by_mro: bool,
    pub rejected: bool,
    pub seen_by_mro: bool,
    /// The one variation or renewal that may be open.
    pub open_case: Option<Reference>,
    pub notices: Vec<LodgedNotice>,
}

impl Licence {
    /// `None` unless `first` is the licence being entered or granted.
    pub fn open(id: LicenceId, first: Record<Event>) -> Option<Self> {
        let (Event::Entered { organisation, held, .. } | Event::Granted { organisation, held, .. }) =
            &first.what
        else {
            return None;
        };
        let mut licence = Self {
            id,
            organisation: organisation.clone(),
            held: (**held).clone(),
            timeline: Vec::new(),
            judgements: Vec::new(),
            confirmed_by_acma: false,
            confirmed_by_mro: false,
            rejected: false,
            seen_by_mro: false,
            open_case: None,
            notices: Vec::new(),
        };
        licence.apply(first);
        Some(licence)
    }

    /// Adds a new event, judged by today's rules.
    pub fn apply(&mut self, record: Record<Event>) {
        let needed = TimeDelta::hours(self.notice_hours().unwrap_or(0).into());
        let late = record.what.notice().is_some_and(|notice| notice.starts - record.at < needed);
        self.apply_judged(record, Judgement { late });
    }

    /// Stored timelines are replayed through this, so what an existing event does must never change.
    pub fn apply_judged(&mut self, record: Record<Event>, judgement: Judgement) {
        match &record.what {
            Event::Entered { .. } => self.seen_by_mro = true,
            Event::Granted { held, seen_by_mro, .. } => {
                self.held = (**held).clone();
                self.open_case = None;
                self.confirmed_by_acma = true;
                self.confirmed_by_mro = true;
                self.seen_by_mro |= seen_by_mro;
            }
            Event::CaseOpened { case, .. } => self.open_case = Some(case.clone()),
            Event::CaseClosed { .. } => self.open_case = None,
            Event::Acted(action) => match &**action {
                Action::Confirm => self.confirmed_by_acma = true,
                Action::Reject(_) => self.rejected = true,
                Action::RecordAgreement(terms) => {
                    self.held.agreement = Some(terms.clone());
                    self.confirmed_by_mro = true;
                }
                Action::ConfirmNoAgreement => {
                    self.held.agreement = None;
                    self.confirmed_by_mro = true;
                }
                Action::LodgeNotice(notice) => {
                    self.notices
                        .push(LodgedNotice { notice: record.of(notice.clone()), late: judgement.late });
                }
                Action::Vary | Action::Renew { .. } => {}
            },
        }
        self.timeline.push(record);
        self.judgements.push(judgement);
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
            Event::Acted(action) => match **action {
                Action::Vary | Action::Renew { .. } => true,
                Action::Confirm
                | Action::Reject(_)
                | Action::RecordAgreement(_)
                | Action::ConfirmNoAgreement
                | Action::LodgeNotice(_) => false,
            },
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

#[cfg(test)]
mod tests;

//! A licence: what it holds, how it came to, and the notices of use lodged under it.

mod apply;
mod event;
mod rules;
mod status;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

pub use event::{Action, ActionKind, Dated, Event, Notice};
pub use rules::{available, decide};
pub use status::Status;

use super::case::{Kind, Reference};
use super::{
    Audience, Correctable, Grant, Message, Organisation, Person, Proposal, Proposed, Record, Side,
    StoredFile, Terms,
};
pub use super::{Held, LicenceId};

#[derive(Clone, Debug)]
pub struct LodgedNotice {
    pub notice: Record<Notice>,
    /// Who held the licence then.
    pub holder: String,
    pub late: bool,
    /// Its place on the timeline.
    pub entry: usize,
}

/// What the rules made of an entry when it was added. It is stored with the entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Judgement {
    /// The entry is a notice that gave less time than the agreement asks for.
    pub late: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OpenCase {
    pub reference: Reference,
    pub kind: Kind,
}

/// A case whose decision issued, varied or renewed the licence.
#[derive(Clone, Debug)]
pub struct Granting {
    pub case: Reference,
    pub is_renewal: bool,
    /// It brought new terms, between the MRO entity and the present holder.
    pub made_agreement: bool,
}

#[derive(Clone, Debug)]
pub struct Ending {
    pub status: Status,
    pub record: Record<Dated>,
}

/// What a correction of a licence changes.
#[derive(Clone, Debug)]
pub enum Fix {
    Licence(Grant),
    Transmitters(Vec<Proposed>),
    Agreement(Option<Terms>),
}

impl Correctable for Fix {
    fn needs_consent_of(&self) -> &'static [Audience] {
        match self {
            Self::Licence(_) => &[Audience::Manager],
            // Otherwise calling it a slip would license more power with no consultation.
            Self::Transmitters(_) => &[Audience::Manager, Audience::Mro],
            Self::Agreement(_) => &[Audience::Mro, Audience::Applicant],
        }
    }
}

/// A transmitter, with its first and last licensed days.
pub struct Holding<'a> {
    pub proposed: &'a Proposed,
    pub from: NaiveDate,
    pub until: NaiveDate,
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
    /// A variation and a renewal may both be open.
    pub open_cases: Vec<OpenCase>,
    /// Those that stand, oldest first.
    pub decisions: Vec<Granting>,
    /// Every holder's. `notices_for` gives those that a side may see.
    pub notices: Vec<LodgedNotice>,
    /// The entry at which the present holder came to it.
    pub holder_since: usize,
    pub suspended: Option<Record<Dated>>,
    /// Before its term was out.
    pub ended: Option<Ending>,
    /// One that waits for consent.
    pub correction: Option<Proposal<Fix>>,
}

impl Licence {
    /// The side that someone is on, or `None` if they may not know that the licence exists.
    pub fn side_of(&self, person: &Person) -> Option<Side> {
        let is_seen_by = |side: Side| side != Side::Mro || self.seen_by_mro;
        person.role.side().filter(|side| match side {
            Side::Applicant => {
                person.belongs_to(&self.organisation) && person.proxy_side().is_none_or(is_seen_by)
            }
            Side::Mro | Side::Acma => is_seen_by(*side),
        })
    }

    /// A holder sees nothing from before a transfer to it.
    fn first_entry_for(&self, side: Side) -> usize {
        if side == Side::Applicant { self.holder_since } else { 0 }
    }

    /// A variation or renewal starts as a private draft, so only the holder sees it open and close.
    pub fn timeline_for(&self, side: Side) -> impl DoubleEndedIterator<Item = &Record<Event>> {
        let is_private = |event: &Event| {
            matches!(event, Event::CaseOpened { .. } | Event::CaseClosed { .. })
                || matches!(event.action(), Some(Action::Vary | Action::Renew { .. }))
        };
        let entries = self.timeline[self.first_entry_for(side)..].iter();
        entries.filter(move |record| side == Side::Applicant || !is_private(&record.what))
    }

    pub fn notices_for(&self, side: Side) -> impl DoubleEndedIterator<Item = &LodgedNotice> {
        let first = self.first_entry_for(side);
        self.notices.iter().filter(move |lodged| lodged.entry >= first)
    }

    /// The signed agreement goes with the licence, whoever holds it.
    pub fn files_for(&self, side: Side) -> impl Iterator<Item = &StoredFile> {
        let attached =
            self.timeline_for(side).flat_map(|record| record.what.files().iter().chain(record.evidence()));
        attached.chain(self.held.signed_copy())
    }

    pub fn predates_the_site(&self) -> bool {
        self.timeline.first().is_some_and(|first| !matches!(first.what, Event::Granted { .. }))
    }

    pub fn is_confirmed(&self) -> bool {
        self.confirmed_by_acma && self.confirmed_by_mro
    }

    /// Why it is not in force, whatever its term.
    pub fn halt(&self) -> Option<Status> {
        self.ended.as_ref().map(|ending| ending.status).or(self.suspended.as_ref().map(|_| Status::Suspended))
    }

    pub fn status(&self, today: NaiveDate) -> Status {
        let grant = &self.held.grant;
        Status::of(self.rejected, self.is_confirmed(), self.halt(), grant.starts..=grant.expires, today)
    }

    /// A suspended licence still holds its transmitters, since they may come back at any time.
    pub fn holdings(&self) -> Vec<Holding<'_>> {
        if self.rejected || self.halt() == Some(Status::SetAside) {
            return Vec::new();
        }
        let Held { grant, transmitters, lapsing, .. } = &self.held;
        let ended = self.ended.as_ref().and_then(|ending| ending.record.what.on.pred_opt());
        let renewed = transmitters.iter().map(|proposed| (proposed, grant.expires));
        let all = renewed.chain(lapsing.iter().map(|left| (&left.proposed, left.until)));
        let holding = |(proposed, until): (_, NaiveDate)| Holding {
            proposed,
            from: grant.starts,
            until: ended.map_or(until, |ended| until.min(ended)),
        };
        all.map(holding).collect()
    }

    pub fn notice_hours(&self) -> Option<u32> {
        self.held.agreement.as_ref()?.notice_hours
    }

    /// The case in which the present holder reached the agreement, if it did so here.
    pub fn agreed_in(&self) -> Option<&Reference> {
        self.decisions.iter().rfind(|decision| decision.made_agreement).map(|decision| &decision.case)
    }

    /// Whether an entered or imported licence is waiting for this audience to confirm it.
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

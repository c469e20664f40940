//! A case: its state, and the rules that move it.

mod action;
mod apply;
mod correcting;
mod decide;
mod documents;
mod draft;
mod event;
mod found;
mod granting;
mod guards;
mod judgement;
mod measures;
mod needs;
mod parts;
mod profile;
mod room;
mod step;
mod tasks;
mod unlikely;

use std::collections::BTreeMap;
use std::fmt;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

pub use action::{Action, ActionKind};
pub use correcting::{Corrected, Fix};
pub use decide::decide;
pub use documents::Fate;
pub use draft::{Draft, name_of};
pub use event::{Assessed, Basis, Details, Document, DocumentKind, Event, Opening};
pub use found::{Found, InUse};
pub use granting::held_after;
pub use guards::{available, ensure_assessed_as_typed};
pub use judgement::{Conclusion, Judgement};
pub use needs::{Renegotiation, Reservation, Standing};
pub use parts::*;
pub use profile::Addressee;
pub use room::Room;
pub use step::Step;
pub use tasks::Task;

pub use super::Grant;
use super::{Message, Organisation, Person, Proposal, Record, Role, Side, StoredFile, Terms};
use crate::engine::assessment::{ENGINE_VERSION, Transmitter};
use crate::engine::rules::Edition;
use crate::engine::terrain::Description;

/// Such as `RQZ-2026-0001`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Reference(String);

impl Reference {
    pub fn new(year: i32, number: i64) -> Self {
        Self(format!("RQZ-{year}-{number:04}"))
    }

    pub fn parse(text: &str) -> Option<Self> {
        let (year, number) = text.strip_prefix("RQZ-")?.split_once('-')?;
        Some(Self::new(year.parse().ok()?, number.parse().ok()?)).filter(|reference| reference.0 == text)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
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
#[strum(serialize_all = "snake_case")]
pub enum Stage {
    Draft,
    Consulting,
    Agreed,
    NotAgreed,
    Submitted,
    InformationRequested,
    Licensed,
    Refused,
    Cleared,
    Withdrawn,
}

impl Stage {
    pub fn is_open(self) -> bool {
        self <= Self::InformationRequested
    }

    /// The applicant can still change the proposal.
    pub fn is_before_submission(self) -> bool {
        self <= Self::NotAgreed
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Draft => "Draft",
            Self::Consulting => "Consulting",
            Self::Agreed => "Agreed",
            Self::NotAgreed => "Not agreed",
            Self::Submitted => "Submitted",
            Self::InformationRequested => "Information requested",
            Self::Licensed => "Licensed",
            Self::Refused => "Refused",
            Self::Cleared => "Cleared",
            Self::Withdrawn => "Withdrawn",
        }
    }
}

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    strum::EnumIter,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Kind {
    NewLicence,
    Variation,
    Renewal,
}

impl Kind {
    pub fn label(self) -> &'static str {
        match self {
            Self::NewLicence => "New licence",
            Self::Variation => "Variation",
            Self::Renewal => "Renewal",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    pub reference: Reference,
    pub opened_as: Kind,
    pub organisation: Organisation,
    /// The licence that is being varied or renewed, as it stood.
    pub basis: Option<Basis>,
    pub details: Details,
    pub stage: Stage,
    pub timeline: Vec<Record<Event>>,
    /// One for each entry of the timeline.
    pub judgements: Vec<Judgement>,
    /// Absent while the case is open.
    pub conclusion: Option<Conclusion>,
    /// The applicant's working copy. It is not on the timeline, and no other side sees it.
    pub draft: Draft,
    pub revisions: Vec<Revision>,
    pub rejected_measures: Vec<Record<RejectedMeasure>>,
    pub consultation: Option<Consultation>,
    pub agreements: Vec<Agreement>,
    /// Those that stand. Earlier ones are on the timeline.
    pub statements: Vec<Record<Statement>>,
    pub exceptions: Vec<Exception>,
    /// The latest, unless ACMA has returned it.
    pub submission: Option<Record<Submission>>,
    pub information_request: Option<Record<InformationRequest>>,
    pub decision: Option<Record<Decision>>,
    pub documents: Vec<Record<Document>>,
    pub owners: BTreeMap<Side, Person>,
    pub consultants: Vec<Consultant>,
    pub seen_by_mro: bool,
    pub seen_by_acma: bool,
    /// One that the applicant has yet to take up.
    pub counter_proposal: Option<Record<Frozen>>,
    /// ACMA's, until MRO staff answer it.
    pub advice_request: Option<Record<InformationRequest>>,
    /// One that waits for consent.
    pub correction: Option<Proposal<Fix>>,
    /// Those made to the decision and the agreement that stand.
    pub corrections: Vec<Corrected>,
    /// Why a decision was last set aside.
    pub set_aside: Option<Record<Message>>,
    /// How many revisions were made before the licence's transmitters last changed.
    pub outdated_revisions: usize,
    /// Its `terrain_in_use` is no longer the site's. This is found as the case is loaded for someone, and never stored.
    pub terrain_is_replaced: bool,
}

impl Case {
    /// The terrain of the result that an open case rests on.
    pub fn terrain_in_use(&self) -> Option<&Description> {
        let results = &self.assessed()?.results;
        results.terrain.as_ref().filter(|_| self.stage.is_open() && results.any_assessed())
    }

    /// The side that someone is on in this case, or `None` if they may not know that it exists.
    pub fn side_of(&self, person: &Person) -> Option<Side> {
        let side = person.role.side()?;
        let allowed = match side {
            Side::Applicant => person.belongs_to(&self.organisation) || self.consultant(person).is_some(),
            Side::Mro | Side::Acma => self.is_seen_by(side),
        };
        (allowed && person.proxy_side().is_none_or(|own| self.is_seen_by(own))).then_some(side)
    }

    pub fn is_seen_by(&self, side: Side) -> bool {
        match side {
            Side::Applicant => true,
            Side::Mro => self.seen_by_mro,
            Side::Acma => self.seen_by_acma,
        }
    }

    pub fn consultant(&self, person: &Person) -> Option<&Consultant> {
        self.consultants
            .iter()
            .find(|consultant| person.role == Role::Applicant && consultant.person.id == person.id)
    }

    /// The timeline without other sides' internal entries, oldest first.
    pub fn timeline_for(&self, side: Side) -> impl DoubleEndedIterator<Item = &Record<Event>> {
        self.timeline.iter().filter(move |record| !record.what.is_internal() || record.side() == Some(side))
    }

    pub fn files_for(&self, side: Side) -> impl Iterator<Item = &StoredFile> {
        self.timeline_for(side).flat_map(|record| record.what.files().iter().chain(record.evidence()))
    }

    /// The entries that every side sees, oldest first.
    pub fn shared_timeline(&self) -> impl DoubleEndedIterator<Item = &Record<Event>> {
        self.timeline.iter().filter(|record| !record.what.is_internal())
    }

    /// The shared entries after the submission that stands.
    pub fn since_submission(&self) -> impl Iterator<Item = &Record<Event>> {
        let is_submission = |record: &Record<Event>| matches!(record.what.action(), Some(Action::Submit(_)));
        let last = self.timeline.iter().rposition(is_submission).filter(|_| self.submission.is_some());
        let later = last.map_or(&[][..], |index| &self.timeline[index + 1..]);
        later.iter().filter(|record| !record.what.is_internal())
    }

    pub fn current(&self) -> Option<&Revision> {
        self.revisions.last()
    }

    pub fn revision(&self, number: usize) -> Option<&Revision> {
        self.revisions.get(number.checked_sub(1)?)
    }

    /// The current revision's results, once they are in.
    pub fn assessed(&self) -> Option<&Assessed> {
        self.current()?.assessed()
    }

    /// The latest result, and the place in it, that an assessment of this transmitter would only repeat.
    pub fn result_for(
        &self,
        transmitter: &Transmitter,
        edition: &Edition,
        terrain: Option<&Description>,
    ) -> Option<(&Assessed, usize)> {
        let wanted = transmitter.unlabelled();
        self.revisions.iter().rev().find_map(|revision| {
            let assessed = revision.assessed().filter(|Assessed { results, .. }| {
                results.engine_version == ENGINE_VERSION
                    && results.edition == *edition
                    && results.terrain.as_ref() == terrain
            })?;
            let is_it = |own: &Transmitter| own.frequency == wanted.frequency && own.unlabelled() == wanted;
            Some((assessed, revision.proposed().iter().position(|own| is_it(&own.transmitter))?))
        })
    }

    /// The latest agreement, if it has this status.
    pub fn agreement(&self, status: AgreementStatus) -> Option<&Agreement> {
        self.agreements.last().filter(|agreement| agreement.status == status)
    }

    /// With no new agreement a licence's old one stays, so that its terms are still asked about at renewal.
    pub fn terms_that_stand(&self) -> Option<&Terms> {
        let agreed = self.agreement(AgreementStatus::InForce).map(|agreement| &agreement.terms.what);
        agreed.or(self.basis.as_ref().and_then(|basis| basis.held.agreement.as_ref()))
    }

    pub fn open_exception(&self) -> Option<&Exception> {
        self.exceptions.last().filter(|exception| exception.stage.is_open())
    }

    /// MS 32 §4.7: a later edition asks nothing more of a renewal's transmitters.
    pub fn edition_for_draft<'a>(&'a self, in_force: &'a Edition) -> &'a Edition {
        self.basis
            .as_ref()
            .filter(|_| self.opened_as == Kind::Renewal)
            .map_or(in_force, |basis| &basis.held.edition)
    }

    /// Granting the current revision would undo a later change to the licence.
    pub fn is_outdated(&self) -> bool {
        self.stage.is_open()
            && self.current().is_some_and(|revision| revision.number <= self.outdated_revisions)
    }

    /// The working copy differs from what was last frozen.
    pub fn has_unfrozen_changes(&self) -> bool {
        self.current().is_none_or(|revision| !self.draft.matches(&revision.frozen.what.transmitters))
    }
}

#[cfg(test)]
pub mod tests;

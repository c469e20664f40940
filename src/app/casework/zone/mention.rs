//! What one licence, case or row of the register says of one transmitter.

use chrono::NaiveDate;

use crate::engine::assessment::{Channel, Emitter, Entry};
use crate::engine::geo::Position;
use crate::engine::units::{Decibels, Kilohertz, Megahertz};
use crate::intake::SearchTerm;
use crate::intake::register::Registration;
use crate::store::{LicenceListing, Listing, Site, SiteResult, Subject};
use crate::workflow::LicenceId;
use crate::workflow::case::{Reference, Stage};
use crate::workflow::licence::Status;

const UNNAMED: &str = "A transmitter that was licensed without consultation";

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    strum::EnumIter,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[strum(serialize_all = "snake_case")]
pub enum Source {
    /// Granted here, or entered and then confirmed by ACMA.
    Licence,
    /// An entered or imported licence that ACMA has yet to confirm.
    Unconfirmed,
    Case,
    Register,
}

impl Source {
    pub fn label(self) -> &'static str {
        match self {
            Self::Licence => "Licence",
            Self::Unconfirmed => "Unconfirmed licence",
            Self::Case => "Open case",
            Self::Register => "ACMA's register",
        }
    }
}

/// The public fields hold only what the person may know.
#[derive(Clone, Debug)]
pub struct Mention {
    pub source: Source,
    /// `None` for the register, and for a record that the person may not see.
    pub subject: Option<Subject>,
    pub name: String,
    pub number: Option<String>,
    pub holder: Option<String>,
    /// A licence's.
    pub status: Option<Status>,
    /// Its own case, or the one that last granted its licence.
    pub case: Option<(Reference, Stage)>,
    /// Of that case. `None` if it has never asked for one.
    pub exception_is_open: Option<bool>,
    pub channel: Channel,
    pub bandwidth: Option<Kilohertz>,
    pub starts: Option<NaiveDate>,
    pub ends: Option<NaiveDate>,
    /// As it was assessed in a case.
    pub result: Option<SiteResult>,
    pub(super) position: Position,
    pub(super) equipment: Equipment,
    /// Its licence's number, in the form that numbers are compared in.
    pub(super) family: Option<String>,
    pub(super) licence: Option<LicenceId>,
    pub(super) key: Option<u32>,
    pub(super) was_granted_here: bool,
    /// Its licence's expiry, whatever ended it sooner.
    pub(super) expires: NaiveDate,
    pub(super) counted_until: Option<NaiveDate>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Equipment {
    Recorded(Option<Emitter>),
    /// Parsed only if its level is wanted.
    Registered(Entry),
}

pub(super) fn same_number(number: &str) -> String {
    number.split_whitespace().collect::<String>().to_lowercase()
}

pub(super) fn case_of(site: &Site) -> Option<&Reference> {
    match &site.subject {
        Subject::Case(reference) => Some(reference),
        Subject::Licence(_) => site.details.term.as_ref()?.cases.last(),
    }
}

impl Mention {
    /// `licence` and `case` are given only if the person may see them.
    pub(super) fn of_site(
        site: Site,
        number: Option<&str>,
        licence: Option<&LicenceListing>,
        case: Option<&Listing>,
        result: Option<SiteResult>,
    ) -> Self {
        let (source, holder) = match site.subject {
            Subject::Case(_) => (Source::Case, case.map(|case| &case.organisation)),
            Subject::Licence(_) => {
                let source = if site.settled_until.is_some() { Source::Licence } else { Source::Unconfirmed };
                (source, licence.map(|licence| &licence.organisation))
            }
        };
        let is_seen = holder.is_some();
        let term = site.details.term.as_ref();
        Self {
            source,
            number: licence.map(|licence| licence.number.clone()),
            holder: holder.cloned(),
            status: licence.filter(|_| source != Source::Case).map(|licence| licence.status),
            case: case_of(&site).cloned().zip(case.map(|case| case.stage)),
            exception_is_open: case.and_then(|case| case.exception_is_open),
            channel: site.channel,
            bandwidth: site.details.bandwidth,
            starts: term.filter(|_| is_seen).map(|term| term.starts),
            ends: site.counted_until.filter(|_| is_seen && term.is_some()),
            result: result.filter(|_| is_seen),
            position: site.position,
            equipment: Equipment::Recorded(site.details.emitter),
            family: number.map(same_number),
            licence: site.licence,
            key: site.details.key,
            was_granted_here: term.is_some_and(|term| !term.cases.is_empty()),
            expires: term.map_or(NaiveDate::MAX, |term| term.expires),
            counted_until: site.counted_until,
            name: if is_seen { site.name } else { UNNAMED.to_owned() },
            subject: is_seen.then_some(site.subject),
        }
    }

    pub(super) fn of_registration(
        Registration { transmitter, issued, expires, entry }: Registration,
    ) -> Self {
        Self {
            source: Source::Register,
            subject: None,
            holder: None,
            status: None,
            case: None,
            exception_is_open: None,
            channel: Channel::around(transmitter.frequency, transmitter.bandwidth),
            bandwidth: transmitter.bandwidth,
            starts: issued,
            ends: expires,
            result: None,
            position: transmitter.position,
            equipment: Equipment::Registered(entry),
            family: Some(same_number(&transmitter.licence)),
            licence: None,
            key: None,
            was_granted_here: false,
            expires: expires.unwrap_or(NaiveDate::MIN),
            counted_until: Some(expires.unwrap_or(NaiveDate::MAX)),
            name: transmitter.site,
            number: Some(transmitter.licence),
        }
    }

    pub fn frequency(&self) -> Megahertz {
        self.channel.middle()
    }

    /// `None` if the person may not know where it is.
    pub fn position(&self) -> Option<Position> {
        (!self.is_unnamed()).then_some(self.position)
    }

    pub fn is_unnamed(&self) -> bool {
        self.subject.is_none() && self.source != Source::Register
    }

    /// It is something that a case asks for, and not an account of what is licensed already.
    pub(super) fn is_proposal(&self) -> bool {
        self.source == Source::Case
    }

    pub(super) fn agreed_loss(&self) -> Option<Decibels> {
        self.result?.agreed_loss
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.position == other.position && self.channel == other.channel && self.equipment == other.equipment
    }

    pub(super) fn counts(&self, today: NaiveDate) -> bool {
        self.counted_until.is_some_and(|last_day| today <= last_day)
    }

    pub fn matches(&self, terms: &[SearchTerm]) -> bool {
        terms.iter().all(|term| {
            let case = self.case.as_ref().map(|(reference, _)| reference.as_str());
            let texts = [Some(self.name.as_str()), self.number.as_deref(), self.holder.as_deref(), case];
            term.channel.is_some_and(|channel| channel.overlaps(self.channel))
                || texts.into_iter().flatten().any(|text| text.to_lowercase().contains(&term.text))
        })
    }
}

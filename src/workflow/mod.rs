//! Who may do what to a case or a licence, and what follows. No I/O and no clock.
//!
//! Both are a timeline of events, replayed to give their state. Buttons, guards and queues all ask this module.

mod agents;
pub mod case;
mod correction;
mod holding;
mod letter;
pub mod licence;
mod people;
pub mod quota;
mod record;
pub mod report;
mod terms;
pub mod unlikely;

use chrono::{Days, Months, NaiveDate};
use serde::Deserialize;

pub use agents::{Agent, Evidence, Proof, Proxy, name_key};
pub use correction::{Correctable, Correction, Proposal};
pub use holding::{Grant, Held, Lapsing, LicenceId};
pub use letter::{Letter, token_in};
pub use people::{AccessChange, Audience, Deed, Organisation, OrganisationId, Person, Role, Side, UserId};
pub use record::{Message, Record, StoredFile, Text};
pub use terms::{Proposed, Terms};

use crate::common::calendar::days_after;

/// Why an action is not allowed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// It is not for this person.
    NotYours,
    /// It does not belong to this stage.
    NotNow,
    /// It belongs here, but something must happen first.
    Blocked(String),
    /// A value is wrong. The first part is the form field's name.
    Invalid(String, String),
}

fn ensure_stage(right_stage: bool) -> Result<(), Refusal> {
    if right_stage { Ok(()) } else { Err(Refusal::NotNow) }
}

fn ensure_ready(ready: bool, otherwise: impl Into<String>) -> Result<(), Refusal> {
    if ready { Ok(()) } else { Err(Refusal::Blocked(otherwise.into())) }
}

fn ensure_valid(valid: bool, field: &str, otherwise: impl Into<String>) -> Result<(), Refusal> {
    if valid { Ok(()) } else { Err(Refusal::Invalid(field.to_owned(), otherwise.into())) }
}

/// The periods that an operator can set.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Periods {
    pub consultation_days: u32,
    pub due_reminder_days: u32,
    pub agreement_reminder_days: u32,
    pub renewal_opens_months: u32,
    pub renewal_closes_days: u32,
    pub first_renewal_reminder_days: u32,
    pub second_renewal_reminder_days: u32,
}

impl Periods {
    /// The first and last days on which a licence that expires on `expiry` can be renewed.
    pub fn renewal_window(&self, expiry: NaiveDate) -> (NaiveDate, NaiveDate) {
        let opens =
            expiry.checked_sub_months(Months::new(self.renewal_opens_months)).unwrap_or(NaiveDate::MIN);
        (opens, days_after(expiry, self.renewal_closes_days))
    }

    /// The first and last expiry dates whose window is open on `date`.
    pub fn renewable_expiries(&self, date: NaiveDate) -> (NaiveDate, NaiveDate) {
        let first =
            date.checked_sub_days(Days::new(self.renewal_closes_days.into())).unwrap_or(NaiveDate::MIN);
        (first, date.checked_add_months(Months::new(self.renewal_opens_months)).unwrap_or(NaiveDate::MAX))
    }
}

/// The day in Perth, and the settings that rules depend on.
#[derive(Clone, Copy)]
pub struct Today<'a> {
    pub date: NaiveDate,
    pub periods: &'a Periods,
    /// When the edition that is in force took effect.
    pub edition_since: NaiveDate,
}

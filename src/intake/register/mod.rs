//! ACMA's Register of Radiocommunications Licences: the current transmitters near the zone.

mod extract;
pub mod meanings;
mod table;
mod values;

use chrono::NaiveDate;

pub use extract::read;

use crate::engine::assessment::Entry;
use crate::engine::geo::Position;
use crate::engine::units::{Kilohertz, Megahertz};

#[derive(Clone, Debug, PartialEq)]
pub struct RegisteredTransmitter {
    pub licence: String,
    pub site: String,
    pub position: Position,
    pub frequency: Megahertz,
    pub bandwidth: Option<Kilohertz>,
}

/// All that is kept of a transmitter. Nothing is kept of who holds its licence.
#[derive(Clone, Debug, PartialEq)]
pub struct Registration {
    pub transmitter: RegisteredTransmitter,
    pub issued: Option<NaiveDate>,
    pub expires: Option<NaiveDate>,
    /// As it would be typed into a form.
    pub entry: Entry,
}

#[derive(Debug, Default)]
pub struct Extract {
    pub registrations: Vec<Registration>,
    pub device_rows: usize,
    /// Of any licence. An extract does not give its own date, and is no older than this.
    pub latest_issue: Option<NaiveDate>,
    /// What was left out, for whoever imports it.
    pub notes: Vec<String>,
}

#[cfg(test)]
mod tests;

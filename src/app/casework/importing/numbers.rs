//! What the record and the register have under each licence number, as far as the importer may know.

use std::collections::HashMap;

use anyhow::{Context, Result};
use chrono::NaiveDate;

use crate::intake::licences::Known;
use crate::store::{Db, LicenceFilter, Window};
use crate::workflow::Person;
use crate::workflow::licence::{Event, Licence, LicenceId, Status};

/// The licences that have one number.
#[derive(Default)]
pub(super) struct Namesakes {
    /// The one that ACMA has issued or confirmed, or else one that MRO staff have imported.
    pub standing: Option<Licence>,
    pub is_hidden: bool,
    /// A holder has entered it, and ACMA has not confirmed that. It proves nothing.
    pub is_claimed: bool,
    pub declined: Vec<Licence>,
}

#[derive(Default)]
pub(super) struct Numbers {
    /// By their numbers in lower case.
    visible: HashMap<String, Vec<LicenceId>>,
    by_stem: HashMap<String, Vec<String>>,
}

/// Without its stroke or leading zeros, which a spreadsheet's number cannot keep.
fn stem(number: &str) -> &str {
    number.split('/').next().unwrap_or(number).trim_start_matches('0')
}

impl Numbers {
    pub fn seen_by(db: &mut Db, person: &Person, today: NaiveDate) -> Result<Self> {
        let mut numbers = Self::default();
        for listing in db.licences(person, &LicenceFilter::default(), today, Window::ALL)? {
            numbers.visible.entry(listing.number.to_lowercase()).or_default().push(listing.id);
            numbers.by_stem.entry(stem(&listing.number).to_owned()).or_default().push(listing.number);
        }
        Ok(numbers)
    }

    pub fn namesakes(&self, db: &mut Db, number: &str) -> Result<Namesakes> {
        let visible = self.visible.get(&number.to_lowercase()).map_or(&[][..], Vec::as_slice);
        let issued = db.issued_licence(number)?;
        let mut found =
            Namesakes { is_hidden: issued.is_some_and(|id| !visible.contains(&id)), ..Namesakes::default() };
        for id in visible {
            let licence = db.licence(*id)?.context("a listed licence has no timeline")?;
            let is_imported = matches!(licence.timeline[0].what, Event::Imported { .. });
            if licence.rejected {
                found.declined.push(licence);
            } else if issued == Some(*id) || (issued.is_none() && is_imported) {
                found.standing = Some(licence);
            } else {
                found.is_claimed |= licence.halt() != Some(Status::SetAside);
            }
        }
        Ok(found)
    }

    /// For a number that is not on the record. One that is only digits may be the remains of another.
    pub fn in_the_register(&self, db: &mut Db, number: &str) -> Result<Known> {
        let registrations = db.registrations(number)?;
        if registrations.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit()) {
            for fuller in self.by_stem.get(stem(number)).into_iter().flatten() {
                if self.namesakes(db, fuller)?.standing.is_some() {
                    return Ok(Known::only_as(fuller.clone()));
                }
            }
            let with_stroke = format!("{number}/1");
            if !db.registrations(&with_stroke)?.is_empty() {
                return Ok(Known::only_as(with_stroke));
            }
        }
        Ok(Known::registered(registrations))
    }
}

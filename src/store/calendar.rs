//! The dates of the cases that someone may see.

use anyhow::Result;
use chrono::NaiveDate;
use diesel::prelude::*;
use strum::IntoEnumIterator;

use super::listings::viewer_keys;
use super::schema::{deadlines, listings};
use super::{Db, Deadline, DeadlineKind, Subject, date_text};
use crate::workflow::Person;

impl Db {
    /// Each with its case's title and applicant.
    pub fn case_deadlines(
        &mut self,
        person: &Person,
        first: NaiveDate,
        last: NaiveDate,
    ) -> Result<Vec<(Deadline, String, String)>> {
        let rows: Vec<(String, String, String, String, String)> = deadlines::table
            .inner_join(listings::table.on(listings::reference.eq(deadlines::subject)))
            .filter(listings::viewer.eq_any(viewer_keys(person)))
            .filter(deadlines::live.and(deadlines::date.between(date_text(first), date_text(last))))
            .select((
                deadlines::subject,
                deadlines::kind,
                deadlines::date,
                listings::title,
                listings::organisation,
            ))
            .distinct()
            .order((deadlines::subject, deadlines::kind))
            .load(self.sql())?;
        // A row that makes no sense is for `verify` to report.
        let read = |(subject, kind, date, title, organisation): (String, String, String, String, String)| {
            let kind = DeadlineKind::iter().find(|own| <&str>::from(*own) == kind)?;
            Some((
                Deadline { subject: Subject::parse(&subject)?, kind, date: date.parse().ok()? },
                title,
                organisation,
            ))
        };
        Ok(rows.into_iter().filter_map(read).collect())
    }
}

//! Dates that bring reminders, and how many have gone out for each.

use anyhow::Result;
use chrono::NaiveDate;
use diesel::prelude::*;

use super::schema::deadlines;
use super::{Db, Subject, date_text};
use crate::workflow::case::{AgreementStatus, Case, Stage};
use crate::workflow::licence::Licence;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum DeadlineKind {
    Consultation,
    Reply,
    Advice,
    AgreementEnd,
    Expiry,
}

pub struct Deadline {
    pub subject: Subject,
    pub kind: DeadlineKind,
    pub date: NaiveDate,
}

/// A date that applies now.
#[derive(PartialEq, Queryable, serde::Serialize)]
pub(super) struct DeadlineRow {
    kind: String,
    date: String,
}

pub(super) fn of_case(case: &Case) -> Vec<DeadlineRow> {
    let consultation = case.consultation.as_ref().filter(|_| case.stage == Stage::Consulting);
    let agreement = case.agreement(AgreementStatus::InForce).filter(|_| case.stage.is_open());
    rows(&[
        (DeadlineKind::Consultation, consultation.map(|consultation| consultation.due)),
        (DeadlineKind::Reply, case.information_request.as_ref().and_then(|request| request.what.reply_by)),
        (DeadlineKind::Advice, case.advice_request.as_ref().and_then(|request| request.what.reply_by)),
        (DeadlineKind::AgreementEnd, agreement.and_then(|agreement| agreement.terms.what.ends)),
    ])
}

pub(super) fn of_licence(licence: &Licence) -> Vec<DeadlineRow> {
    if !licence.is_confirmed() || licence.rejected || licence.ended.is_some() {
        return Vec::new();
    }
    rows(&[
        (DeadlineKind::Expiry, Some(licence.held.grant.expires)),
        (DeadlineKind::AgreementEnd, licence.held.agreement.as_ref().and_then(|terms| terms.ends)),
    ])
}

fn rows(dates: &[(DeadlineKind, Option<NaiveDate>)]) -> Vec<DeadlineRow> {
    let row =
        |kind: DeadlineKind, date| DeadlineRow { kind: <&str>::from(kind).to_owned(), date: date_text(date) };
    dates.iter().filter_map(|(kind, date)| Some(row(*kind, (*date)?))).collect()
}

impl Db {
    /// A date that no longer applies keeps its row, so that its reminders stay sent if it comes back.
    pub(super) fn watch(&mut self, subject: &str, dates: &[DeadlineRow]) -> Result<()> {
        let all = deadlines::table.filter(deadlines::subject.eq(subject));
        let live = all.filter(deadlines::live).select((deadlines::kind, deadlines::date)).load(self.sql());
        let is_same =
            |live: Vec<DeadlineRow>| live.len() == dates.len() && live.iter().all(|row| dates.contains(row));
        // A row that cannot be read is mended below.
        if live.is_ok_and(is_same) {
            return Ok(());
        }
        diesel::update(all).set(deadlines::live.eq(false)).execute(self.sql())?;
        for DeadlineRow { kind, date } in dates {
            let live = deadlines::live.eq(true);
            let known = deadlines::table.find((subject, kind, date));
            if diesel::update(known).set(live).execute(self.sql())? == 0 {
                let key =
                    (deadlines::subject.eq(subject), deadlines::kind.eq(kind), deadlines::date.eq(date));
                let row = (key, live, deadlines::reminders_sent.eq(0));
                diesel::insert_into(deadlines::table).values(row).execute(self.sql())?;
            }
        }
        Ok(())
    }

    /// The deadlines on or before `until` that have not had reminder number `reminder` or a later one.
    pub fn unreminded(
        &mut self,
        kind: DeadlineKind,
        until: NaiveDate,
        reminder: i64,
    ) -> Result<Vec<Deadline>> {
        let rows: Vec<(String, String)> = deadlines::table
            .filter(deadlines::kind.eq(<&str>::from(kind)).and(deadlines::live.eq(true)))
            .filter(deadlines::reminders_sent.lt(reminder).and(deadlines::date.le(date_text(until))))
            .select((deadlines::subject, deadlines::date))
            .load(self.sql())?;
        // A row that makes no sense is for `verify` to report.
        let read = |(subject, date): (String, String)| {
            Some(Deadline { subject: Subject::parse(&subject)?, kind, date: date.parse().ok()? })
        };
        Ok(rows.into_iter().filter_map(read).collect())
    }

    /// Says whether the reminder was still owed, since another server may have got there first.
    pub fn mark_reminded(&mut self, deadline: &Deadline, reminder: i64) -> Result<bool> {
        let key = (deadline.subject.to_string(), <&str>::from(deadline.kind), date_text(deadline.date));
        let owed =
            deadlines::table.find(key).filter(deadlines::live.and(deadlines::reminders_sent.lt(reminder)));
        Ok(diesel::update(owed).set(deadlines::reminders_sent.eq(reminder)).execute(self.sql())? > 0)
    }
}

//! Dates that bring reminders, and how many have gone out for each.

use anyhow::{Context, Result};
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
    AgreementEnd,
    Expiry,
}

pub struct Deadline {
    pub subject: Subject,
    pub kind: DeadlineKind,
    pub date: NaiveDate,
}

impl Db {
    pub(super) fn watch_case(&mut self, case: &Case) -> Result<()> {
        let consultation = case.consultation.as_ref().filter(|_| case.stage == Stage::Consulting);
        let agreement = case.agreement(AgreementStatus::InForce).filter(|_| case.stage.is_open());
        let dates = [
            (DeadlineKind::Consultation, consultation.map(|consultation| consultation.due)),
            (DeadlineKind::Reply, case.information_request.as_ref().and_then(|request| request.what.1)),
            (DeadlineKind::AgreementEnd, agreement.and_then(|agreement| agreement.terms.what.ends)),
        ];
        self.watch(case.reference.as_str(), &dates)
    }

    pub(super) fn watch_licence(&mut self, licence: &Licence) -> Result<()> {
        let held = Some(&licence.held).filter(|_| licence.is_confirmed() && !licence.rejected);
        let dates = [
            (DeadlineKind::Expiry, held.map(|held| held.grant.expires)),
            (DeadlineKind::AgreementEnd, held.and_then(|held| held.agreement.as_ref()?.ends)),
        ];
        self.watch(&Subject::Licence(licence.id).to_string(), &dates)
    }

    /// A date that no longer applies keeps its row, so that its reminders stay sent if it comes back.
    fn watch(&mut self, subject: &str, dates: &[(DeadlineKind, Option<NaiveDate>)]) -> Result<()> {
        let all = deadlines::table.filter(deadlines::subject.eq(subject));
        diesel::update(all).set(deadlines::live.eq(false)).execute(self.sql())?;
        for (kind, date) in
            dates.iter().filter_map(|(kind, date)| Some((<&str>::from(kind), date_text((*date)?))))
        {
            let live = deadlines::live.eq(true);
            if diesel::update(deadlines::table.find((subject, kind, &date))).set(live).execute(self.sql())?
                == 0
            {
                let key =
                    (deadlines::subject.eq(subject), deadlines::kind.eq(kind), deadlines::date.eq(&date));
                let row = (key, live, deadlines::reminders_sent.eq(0));
                diesel::insert_into(deadlines::table).values(row).execute(self.sql())?;
            }
        }
        Ok(())
    }

    /// A deadline on or before `until` that has not had reminder number `reminder` or a later one.
    pub fn unreminded(
        &mut self,
        kind: DeadlineKind,
        until: NaiveDate,
        reminder: i64,
    ) -> Result<Option<Deadline>> {
        let row: Option<(String, String)> = deadlines::table
            .filter(deadlines::kind.eq(<&str>::from(kind)).and(deadlines::live.eq(true)))
            .filter(deadlines::reminders_sent.lt(reminder).and(deadlines::date.le(date_text(until))))
            .select((deadlines::subject, deadlines::date))
            .first(self.sql())
            .optional()?;
        let Some((subject, date)) = row else { return Ok(None) };
        Ok(Some(Deadline {
            subject: Subject::parse(&subject).context("unknown subject")?,
            kind,
            date: date.parse()?,
        }))
    }

    pub fn mark_reminded(&mut self, deadline: &Deadline, reminder: i64) -> Result<()> {
        let key = (deadline.subject.to_string(), <&str>::from(deadline.kind), date_text(deadline.date));
        diesel::update(deadlines::table.find(key))
            .set(deadlines::reminders_sent.eq(reminder))
            .execute(self.sql())?;
        Ok(())
    }
}

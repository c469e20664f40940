//! What reports count. Each side has its own rows, holding only what it could see, from the day that it could.

use anyhow::{Context, Result, bail};
use chrono::{NaiveDate, TimeDelta};
use diesel::prelude::*;

use super::schema::spells;
use super::{Db, NO_DATE, date_text};
use crate::workflow::Side;
use crate::workflow::case::Step;
use crate::workflow::report::{Counted, Matter, Scope, Spell};

#[derive(PartialEq, Insertable, Queryable, serde::Serialize)]
#[diesel(table_name = spells, treat_none_as_default_value = false)]
pub(super) struct SpellRow {
    subject: String,
    position: i64,
    viewer: String,
    matter: String,
    title: String,
    organisation: String,
    starts: String,
    ends: String,
    due: String,
    outcome: String,
    applicant_seconds: i64,
    mro_seconds: i64,
    acma_seconds: i64,
}

fn viewer_code(side: Side) -> &'static str {
    match side {
        Side::Applicant => "applicant",
        Side::Mro => "mro",
        Side::Acma => "acma",
    }
}

/// Such as `case renewal` or `task mro advise:2`.
fn matter_code(matter: Matter) -> String {
    match matter {
        Matter::Case(kind) => format!("case {}", <&str>::from(kind)),
        Matter::Exception(requirement) => format!("exception {}", <&str>::from(requirement)),
        Matter::Task(whose, step) => format!("task {} {}", <&str>::from(whose), step.code()),
        Matter::Agreement => "agreement".to_owned(),
        Matter::Licence => "licence".to_owned(),
    }
}

fn read_matter(code: &str) -> Result<Matter> {
    Ok(match code.split(' ').collect::<Vec<_>>()[..] {
        ["case", kind] => Matter::Case(kind.parse()?),
        ["exception", requirement] => Matter::Exception(requirement.parse()?),
        ["task", whose, step] => Matter::Task(whose.parse()?, Step::from_code(step).context("unknown step")?),
        ["agreement"] => Matter::Agreement,
        ["licence"] => Matter::Licence,
        _ => bail!("{code} is nothing that a report counts"),
    })
}

pub(super) fn rows_of(subject: &str, spells: Vec<Spell>) -> Vec<SpellRow> {
    let text = |date: Option<NaiveDate>| date.map_or(NO_DATE.to_owned(), date_text);
    let row = |(position, spell): (i64, Spell)| {
        let [applicant_seconds, mro_seconds, acma_seconds] = spell.waits.map(|wait| wait.num_seconds());
        SpellRow {
            subject: subject.to_owned(),
            position,
            viewer: viewer_code(spell.viewer).to_owned(),
            matter: matter_code(spell.matter),
            title: spell.title,
            organisation: spell.organisation,
            starts: date_text(spell.starts),
            ends: text(spell.ends),
            due: text(spell.due),
            outcome: spell.outcome.map_or("", Into::into).to_owned(),
            applicant_seconds,
            mro_seconds,
            acma_seconds,
        }
    };
    (1..).zip(spells).map(row).collect()
}

impl SpellRow {
    fn read(self, viewer: Side) -> Result<Counted> {
        let date = |text: &str| (text != NO_DATE).then(|| text.parse::<NaiveDate>()).transpose();
        let waits = [self.applicant_seconds, self.mro_seconds, self.acma_seconds];
        let spell = Spell {
            viewer,
            matter: read_matter(&self.matter)?,
            title: self.title,
            organisation: self.organisation,
            starts: self.starts.parse()?,
            ends: date(&self.ends)?,
            due: date(&self.due)?,
            outcome: self.outcome.parse().ok(),
            waits: waits.map(|seconds| TimeDelta::try_seconds(seconds).unwrap_or_default()),
        };
        Ok(Counted { subject: self.subject, spell })
    }
}

impl Db {
    /// At least those that a report of `scope` counts.
    pub fn spells(&mut self, scope: Scope) -> Result<Vec<Counted>> {
        let as_at = date_text(scope.as_at);
        let is_late = spells::due.lt(&as_at);
        let is_ending = spells::due.le(date_text(scope.horizon)).and(spells::matter.not_like("task %"));
        let rows: Vec<SpellRow> = spells::table
            .filter(spells::viewer.eq(viewer_code(scope.viewer)))
            .filter(spells::ends.ge(date_text(scope.period.first.min(scope.as_at))))
            .filter(spells::starts.le(&as_at))
            .filter(spells::due.eq(NO_DATE).or(is_late).or(is_ending))
            .load(self.sql())?;
        rows.into_iter().map(|row| row.read(scope.viewer)).collect()
    }
}

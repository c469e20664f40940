//! Which forms have been acted on, and what each led to.

use anyhow::Result;
use diesel::prelude::*;

use super::schema::receipts;
use super::{Db, Subject};
use crate::common::calendar::Moment;

impl Db {
    pub fn receipt(&mut self, fingerprint: &str) -> Result<Option<Subject>> {
        let outcome = receipts::table.find(fingerprint).select(receipts::outcome);
        Ok(outcome.first::<String>(self.sql()).optional()?.and_then(|outcome| Subject::parse(&outcome)))
    }

    pub fn add_receipt(&mut self, fingerprint: &str, outcome: &Subject, now: Moment) -> Result<()> {
        let row = (
            receipts::fingerprint.eq(fingerprint),
            receipts::outcome.eq(outcome.to_string()),
            receipts::written_at.eq(now.timestamp_micros()),
        );
        diesel::insert_into(receipts::table).values(row).execute(self.sql())?;
        Ok(())
    }

    pub fn forget_receipts_before(&mut self, moment: Moment) -> Result<()> {
        let old = receipts::table.filter(receipts::written_at.lt(moment.timestamp_micros()));
        diesel::delete(old).execute(self.sql())?;
        Ok(())
    }
}

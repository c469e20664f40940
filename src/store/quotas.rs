//! What each organisation is using, and the quotas that an administrator has given it.

use std::collections::HashMap;

use anyhow::Result;
use chrono::NaiveDate;
use diesel::dsl::{count_star, sql};
use diesel::prelude::*;
use diesel::sql_types::BigInt;

use super::listings::organisation_key;
use super::schema::{listings, organisations, quotas, uploads, usage, users};
use super::{Db, date_text};
use crate::workflow::OrganisationId;
use crate::workflow::case::Stage;
use crate::workflow::quota::Amounts;

/// PostgreSQL would give a decimal.
const HELD_BYTES: &str = "CAST(COALESCE(SUM(counted), 0) AS BIGINT)";

pub struct Usage {
    pub id: OrganisationId,
    pub name: String,
    pub used: Amounts,
    /// The part of its bytes that came with forms, and is on no record.
    pub held_bytes: i64,
    /// Those that stand over the site's.
    pub quotas: Amounts<Option<i64>>,
}

type UsageRow = (i64, i64, String, i64);
type QuotaRow = (i64, Option<i64>, Option<i64>, Option<i64>);

impl Usage {
    fn new(id: i64, name: String, drafts: i64, held_bytes: i64) -> Self {
        let used = Amounts { bytes: held_bytes, drafts, messages: 0 };
        Self { id: OrganisationId(id), name, used, held_bytes, quotas: Amounts::default() }
    }

    fn with(mut self, totals: Option<UsageRow>, quotas: Option<QuotaRow>, today: NaiveDate) -> Self {
        if let Some((_, bytes, day, messages)) = totals {
            self.used.bytes += bytes;
            self.used.messages = if day == date_text(today) { messages } else { 0 };
        }
        if let Some((_, bytes, drafts, messages)) = quotas {
            self.quotas = Amounts { bytes, drafts, messages };
        }
        self
    }
}

impl Db {
    /// It reads no timeline, and no row of any other organisation.
    pub fn usage(&mut self, id: OrganisationId, today: NaiveDate) -> Result<Usage> {
        let joined = organisations::table
            .left_join(usage::table.on(usage::organisation_id.eq(organisations::id)))
            .left_join(quotas::table.on(quotas::organisation_id.eq(organisations::id)));
        let columns = (organisations::name, usage::all_columns.nullable(), quotas::all_columns.nullable());
        let (name, totals, quotas) =
            joined.filter(organisations::id.eq(id.0)).select(columns).get_result(self.sql())?;
        let is_draft = listings::stage.eq(<&str>::from(Stage::Draft));
        let drafts = listings::table.filter(listings::viewer.eq(organisation_key(id)).and(is_draft));
        let drafts = drafts.count().get_result(self.sql())?;
        let held = uploads::table.filter(uploads::organisation_id.eq(id.0).and(uploads::counted.gt(0)));
        let held = held.select(sql::<BigInt>(HELD_BYTES)).get_result(self.sql())?;
        Ok(Usage::new(id.0, name, drafts, held).with(totals, quotas, today))
    }

    /// Of every organisation that has an account. A client's name is part of its cases, so it is left out.
    pub fn all_usage(&mut self, today: NaiveDate) -> Result<Vec<Usage>> {
        let named =
            users::table.inner_join(organisations::table).select((organisations::id, organisations::name));
        let named: Vec<(i64, String)> = named.distinct().load(self.sql())?;
        let drafts = listings::table.filter(listings::stage.eq(<&str>::from(Stage::Draft)));
        let drafts = drafts.group_by(listings::viewer).select((listings::viewer, count_star()));
        let drafts: HashMap<String, i64> = drafts.load(self.sql())?.into_iter().collect();
        let held = uploads::table.group_by(uploads::organisation_id);
        let held = held.select((uploads::organisation_id, sql::<BigInt>(HELD_BYTES)));
        let held: HashMap<Option<i64>, i64> = held.load(self.sql())?.into_iter().collect();
        let totals = usage::table.load::<UsageRow>(self.sql())?;
        let mut totals: HashMap<i64, UsageRow> = totals.into_iter().map(|row| (row.0, row)).collect();
        let quotas = quotas::table.load::<QuotaRow>(self.sql())?;
        let mut quotas: HashMap<i64, QuotaRow> = quotas.into_iter().map(|row| (row.0, row)).collect();
        let all = named.into_iter().map(|(id, name)| {
            let drafts = drafts.get(&organisation_key(OrganisationId(id))).copied().unwrap_or(0);
            let held = held.get(&Some(id)).copied().unwrap_or(0);
            Usage::new(id, name, drafts, held).with(totals.remove(&id), quotas.remove(&id), today)
        });
        Ok(all.collect())
    }

    pub fn set_quotas(&mut self, id: OrganisationId, given: Amounts<Option<i64>>) -> Result<()> {
        diesel::delete(quotas::table.find(id.0)).execute(self.sql())?;
        let row = (
            quotas::organisation_id.eq(id.0),
            quotas::bytes.eq(given.bytes),
            quotas::drafts.eq(given.drafts),
            quotas::messages.eq(given.messages),
        );
        diesel::insert_into(quotas::table).values(row).execute(self.sql())?;
        Ok(())
    }
}

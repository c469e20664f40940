//! Who staff are to their organisation's provider, and the sign-ins that are under way there.

use anyhow::Result;
use diesel::prelude::*;

use super::Db;
use super::schema::{provider_visits, ties, users};
use crate::common::calendar::Moment;
use crate::workflow::UserId;

#[derive(Queryable)]
pub struct Tie {
    pub issuer: String,
    pub subject: String,
    /// The address that the provider gave when it was tied, if any. It is only shown.
    pub known_as: Option<String>,
}

impl Db {
    pub fn tie(&mut self, user: UserId) -> Result<Option<Tie>> {
        let columns = (ties::issuer, ties::subject, ties::known_as);
        Ok(ties::table.find(user.0).select(columns).first(self.sql()).optional()?)
    }

    pub fn tied_to(&mut self, issuer: &str, subject: &str) -> Result<Option<UserId>> {
        let tie = ties::table.filter(ties::issuer.eq(issuer)).filter(ties::subject.eq(subject));
        Ok(tie.select(ties::user_id).first(self.sql()).optional()?.map(UserId))
    }

    /// It takes the place of the account's password, second factor and recovery codes.
    pub fn add_tie(&mut self, user: UserId, tie: &Tie) -> Result<()> {
        let row = (
            ties::user_id.eq(user.0),
            ties::issuer.eq(&tie.issuer),
            ties::subject.eq(&tie.subject),
            ties::known_as.eq(&tie.known_as),
        );
        diesel::insert_into(ties::table).values(row).execute(self.sql())?;
        let nothing = (users::password_hash.eq(""), users::totp_secret.eq(None::<String>));
        diesel::update(users::table.find(user.0)).set(nothing).execute(self.sql())?;
        self.replace_recovery_codes(user, &[])
    }

    /// Says whether there was one.
    pub fn end_tie(&mut self, user: UserId) -> Result<bool> {
        Ok(diesel::delete(ties::table.find(user.0)).execute(self.sql())? == 1)
    }

    /// Also forgets those that have expired.
    pub fn add_visit(&mut self, key: &str, errand: &str, now: Moment, expires: Moment) -> Result<()> {
        let expired = provider_visits::expires_at.le(now.timestamp_micros());
        diesel::delete(provider_visits::table.filter(expired)).execute(self.sql())?;
        let row = (
            provider_visits::key_hash.eq(key),
            provider_visits::errand.eq(errand),
            provider_visits::expires_at.eq(expires.timestamp_micros()),
        );
        diesel::insert_into(provider_visits::table).values(row).execute(self.sql())?;
        Ok(())
    }

    /// The errand of one that has not expired.
    pub fn visit(&mut self, key: &str, now: Moment) -> Result<Option<String>> {
        let live =
            provider_visits::table.find(key).filter(provider_visits::expires_at.gt(now.timestamp_micros()));
        Ok(live.select(provider_visits::errand).first(self.sql()).optional()?)
    }

    /// Says whether it was there to be ended.
    pub fn end_visit(&mut self, key: &str) -> Result<bool> {
        Ok(diesel::delete(provider_visits::table.find(key)).execute(self.sql())? == 1)
    }
}

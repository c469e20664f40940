//! What proves who someone is, and the count of failed attempts at it.

use anyhow::Result;
use diesel::prelude::*;

use super::schema::{recovery_codes, users};
use super::{Db, to_moment};
use crate::common::calendar::Moment;
use crate::workflow::UserId;

/// Not `Debug`, because it holds secrets.
pub struct Credentials {
    pub password_hash: String,
    pub totp_secret: Option<String>,
    pub totp_step: i64,
    pub failures: i64,
    pub failed_at: Moment,
}

impl Db {
    pub fn credentials(&mut self, user: UserId) -> Result<Credentials> {
        let columns =
            (users::password_hash, users::totp_secret, users::totp_step, users::failures, users::failed_at);
        let (password_hash, totp_secret, totp_step, failures, failed_at) =
            users::table.find(user.0).select(columns).first(self.sql())?;
        Ok(Credentials { password_hash, totp_secret, totp_step, failures, failed_at: to_moment(failed_at) })
    }

    pub fn change_credentials(&mut self, user: UserId, change: impl FnOnce(&mut Credentials)) -> Result<()> {
        let mut own = self.credentials(user)?;
        change(&mut own);
        let row = (
            users::password_hash.eq(own.password_hash),
            users::totp_secret.eq(own.totp_secret),
            users::totp_step.eq(own.totp_step),
            users::failures.eq(own.failures),
            users::failed_at.eq(own.failed_at.timestamp_micros()),
        );
        diesel::update(users::table.find(user.0)).set(row).execute(self.sql())?;
        Ok(())
    }

    pub fn replace_recovery_codes(&mut self, user: UserId, hashes: &[String]) -> Result<()> {
        diesel::delete(recovery_codes::table.filter(recovery_codes::user_id.eq(user.0)))
            .execute(self.sql())?;
        for hash in hashes {
            let row = (recovery_codes::code_hash.eq(hash), recovery_codes::user_id.eq(user.0));
            diesel::insert_into(recovery_codes::table).values(row).execute(self.sql())?;
        }
        Ok(())
    }

    /// Says whether the code was there to be used.
    pub fn use_recovery_code(&mut self, user: UserId, hash: &str) -> Result<bool> {
        let code = recovery_codes::table.find(hash).filter(recovery_codes::user_id.eq(user.0));
        Ok(diesel::delete(code).execute(self.sql())? == 1)
    }

    pub fn recovery_codes_left(&mut self, user: UserId) -> Result<i64> {
        Ok(recovery_codes::table.filter(recovery_codes::user_id.eq(user.0)).count().get_result(self.sql())?)
    }
}

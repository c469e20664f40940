//! Every stored value that must be read back and that would let someone in. Any other is kept only as a hash.

use anyhow::{Result, ensure};
use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::Integer;

use super::connection::AnyConnection;
use super::schema::{jobs, users};
use super::{Db, Job, Lane, forms};
use crate::workflow::UserId;

/// A counter, which is 1 while the database's files may hold what has since been encrypted.
const UNSCRUBBED: &str = "unscrubbed";

/// Where a secret is kept, and whose it is.
#[derive(Clone)]
pub enum Holder {
    SecondFactor(UserId),
    /// The path of a queued letter.
    Letter {
        job: i64,
        to: String,
    },
}

#[derive(QueryableByName)]
struct Checkpoint {
    #[diesel(sql_type = Integer)]
    busy: i32,
}

impl Db {
    /// It asks only for columns that every format has.
    pub fn secrets(&mut self) -> Result<Vec<(Holder, String)>> {
        let mut secrets = Vec::new();
        let factors =
            users::table.filter(users::totp_secret.is_not_null()).select((users::id, users::totp_secret));
        for (user, secret) in factors.load::<(i64, Option<String>)>(self.sql())? {
            secrets.extend(secret.map(|secret| (Holder::SecondFactor(UserId(user)), secret)));
        }
        let letters =
            jobs::table.filter(jobs::lane.eq(<&str>::from(Lane::Mail))).select((jobs::id, jobs::payload));
        for (job, payload) in letters.load::<(i64, String)>(self.sql())? {
            if let Ok(Job::Send(letter)) = forms::read(&payload) {
                secrets.push((Holder::Letter { job, to: letter.to }, letter.path));
            }
        }
        Ok(secrets)
    }

    pub fn replace_secret(&mut self, holder: &Holder, value: String) -> Result<()> {
        match holder {
            Holder::SecondFactor(user) => {
                self.change_credentials(*user, |credentials| credentials.totp_secret = Some(value))?;
            }
            Holder::Letter { job, .. } => {
                let row = jobs::table.find(job);
                let mut job = forms::read(&row.select(jobs::payload).first::<String>(self.sql())?)?;
                if let Job::Send(letter) = &mut job {
                    letter.path = value;
                }
                diesel::update(row).set(jobs::payload.eq(forms::write(&job)?)).execute(self.sql())?;
            }
        }
        self.set_unscrubbed(true)
    }

    pub fn is_key_lost(&mut self, id: &str) -> Result<bool> {
        Ok(self.counter(&format!("lost key {id}"))? > 0)
    }

    pub fn note_lost_key(&mut self, id: &str) -> Result<()> {
        self.set_counter(&format!("lost key {id}"), 1)
    }

    pub fn is_unscrubbed(&mut self) -> Result<bool> {
        Ok(self.counter(UNSCRUBBED)? > 0)
    }

    pub fn set_unscrubbed(&mut self, is_so: bool) -> Result<()> {
        self.set_counter(UNSCRUBBED, is_so.into())
    }

    /// Writes SQLite's file afresh and empties its log, so that neither holds a row's earlier value.
    /// It cannot be done in a transaction. PostgreSQL's files are its administrator's to see to.
    pub fn scrub(&mut self) -> Result<()> {
        if let AnyConnection::Sqlite(connection) = self.sql() {
            connection.batch_execute("VACUUM")?;
            let done: Checkpoint =
                diesel::sql_query("PRAGMA wal_checkpoint(TRUNCATE)").get_result(connection)?;
            ensure!(done.busy == 0, "another program is reading the database");
        }
        Ok(())
    }
}

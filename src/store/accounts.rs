//! People, their organisations and sessions, and the links that are emailed to them.

use anyhow::Result;
use diesel::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::schema::{links, organisations, sessions, users};
use super::{Db, Window, search_patterns, to_moment};
use crate::calendar::Moment;
use crate::workflow::{Organisation, OrganisationId, Person, Role, UserId};

diesel::define_sql_function!(fn lower(text: diesel::sql_types::Text) -> diesel::sql_types::Text);

#[derive(Clone, Debug)]
pub struct Account {
    pub person: Person,
    pub email: String,
    pub active: bool,
}

pub struct Session {
    pub user: UserId,
    pub started: Moment,
    pub seen: Moment,
}

type AccountRow = ((i64, String, String, String, bool), Option<(i64, String, Option<String>)>);

macro_rules! accounts {
    () => {
        users::table.left_join(organisations::table).order((users::name, users::id)).select((
            (users::id, users::email, users::name, users::role, users::active),
            organisations::all_columns.nullable(),
        ))
    };
}

fn to_accounts(rows: Vec<AccountRow>) -> Result<Vec<Account>> {
    let convert = |((id, email, name, role, active), organisation): AccountRow| {
        let organisation =
            organisation.map(|(id, name, abn)| Organisation { id: OrganisationId(id), name, abn });
        Ok(Account {
            person: Person { id: UserId(id), name, role: role.parse()?, organisation },
            email,
            active,
        })
    };
    rows.into_iter().map(convert).collect()
}

impl Db {
    pub fn add_organisation(&mut self, name: &str, abn: Option<&str>) -> Result<OrganisationId> {
        let id = self.next_number("organisations")?;
        let row = (organisations::id.eq(id), organisations::name.eq(name), organisations::abn.eq(abn));
        diesel::insert_into(organisations::table).values(row).execute(self.sql())?;
        Ok(OrganisationId(id))
    }

    pub fn add_account(
        &mut self,
        email: &str,
        name: &str,
        role: Role,
        organisation: Option<OrganisationId>,
        password_hash: &str,
    ) -> Result<UserId> {
        let id = self.next_number("users")?;
        let row = (
            users::id.eq(id),
            users::email.eq(email),
            users::name.eq(name),
            users::role.eq(<&str>::from(role)),
            users::organisation_id.eq(organisation.map(|id| id.0)),
            users::password_hash.eq(password_hash),
            users::active.eq(true),
        );
        diesel::insert_into(users::table).values(row).execute(self.sql())?;
        Ok(UserId(id))
    }

    pub fn account(&mut self, id: UserId) -> Result<Option<Account>> {
        Ok(to_accounts(accounts!().filter(users::id.eq(id.0)).load(self.sql())?)?.pop())
    }

    pub fn account_at(&mut self, email: &str) -> Result<Option<Account>> {
        Ok(to_accounts(accounts!().filter(users::email.eq(email)).load(self.sql())?)?.pop())
    }

    pub fn members(&mut self, organisation: OrganisationId) -> Result<Vec<Account>> {
        to_accounts(accounts!().filter(users::organisation_id.eq(organisation.0)).load(self.sql())?)
    }

    /// The active accounts with this role.
    pub fn staff(&mut self, role: Role) -> Result<Vec<Account>> {
        to_accounts(
            accounts!().filter(users::role.eq(<&str>::from(role)).and(users::active)).load(self.sql())?,
        )
    }

    pub fn search_accounts(&mut self, search: &str, window: Window) -> Result<Vec<Account>> {
        let mut query = accounts!().into_boxed();
        for pattern in search_patterns(search) {
            let by_name = lower(users::name).like(pattern.clone()).escape('\\');
            query = query.filter(users::email.like(pattern).escape('\\').or(by_name));
        }
        to_accounts(query.offset(window.offset).limit(window.limit).load(self.sql())?)
    }

    pub fn password_hash(&mut self, user: UserId) -> Result<String> {
        Ok(users::table.find(user.0).select(users::password_hash).first(self.sql())?)
    }

    pub fn set_password_hash(&mut self, user: UserId, hash: &str) -> Result<()> {
        diesel::update(users::table.find(user.0)).set(users::password_hash.eq(hash)).execute(self.sql())?;
        Ok(())
    }

    pub fn set_active(&mut self, user: UserId, active: bool) -> Result<()> {
        diesel::update(users::table.find(user.0)).set(users::active.eq(active)).execute(self.sql())?;
        Ok(())
    }

    pub fn add_session(&mut self, token_hash: &str, user: UserId, now: Moment) -> Result<()> {
        let row = (
            sessions::token_hash.eq(token_hash),
            sessions::user_id.eq(user.0),
            sessions::started_at.eq(now.timestamp_micros()),
            sessions::seen_at.eq(now.timestamp_micros()),
        );
        diesel::insert_into(sessions::table).values(row).execute(self.sql())?;
        Ok(())
    }

    pub fn session(&mut self, token_hash: &str) -> Result<Option<Session>> {
        let columns = (sessions::user_id, sessions::started_at, sessions::seen_at);
        let row = sessions::table.find(token_hash).select(columns).first(self.sql()).optional()?;
        Ok(row.map(|(user, started, seen)| Session {
            user: UserId(user),
            started: to_moment(started),
            seen: to_moment(seen),
        }))
    }

    pub fn touch_session(&mut self, token_hash: &str, now: Moment) -> Result<()> {
        let seen = sessions::seen_at.eq(now.timestamp_micros());
        diesel::update(sessions::table.find(token_hash)).set(seen).execute(self.sql())?;
        Ok(())
    }

    pub fn end_session(&mut self, token_hash: &str) -> Result<()> {
        diesel::delete(sessions::table.find(token_hash)).execute(self.sql())?;
        Ok(())
    }

    pub fn end_sessions(&mut self, user: UserId) -> Result<()> {
        diesel::delete(sessions::table.filter(sessions::user_id.eq(user.0))).execute(self.sql())?;
        Ok(())
    }

    pub fn add_link(
        &mut self,
        token_hash: &str,
        email: &str,
        purpose: &impl Serialize,
        expires: Moment,
    ) -> Result<()> {
        let row = (
            links::token_hash.eq(token_hash),
            links::email.eq(email),
            links::purpose.eq(serde_json::to_string(purpose)?),
            links::expires_at.eq(expires.timestamp_micros()),
        );
        diesel::insert_into(links::table).values(row).execute(self.sql())?;
        Ok(())
    }

    /// The address that an unexpired link was sent to, and what it is for.
    pub fn link<P: DeserializeOwned>(
        &mut self,
        token_hash: &str,
        now: Moment,
    ) -> Result<Option<(String, P)>> {
        let live = links::table.find(token_hash).filter(links::expires_at.gt(now.timestamp_micros()));
        let row: Option<(String, String)> =
            live.select((links::email, links::purpose)).first(self.sql()).optional()?;
        row.map(|(email, purpose)| Ok((email, serde_json::from_str(&purpose)?))).transpose()
    }

    pub fn end_links(&mut self, email: &str) -> Result<()> {
        diesel::delete(links::table.filter(links::email.eq(email))).execute(self.sql())?;
        Ok(())
    }

    /// Removes sessions and links that were already dead at `moment`.
    pub fn forget_access_before(&mut self, moment: Moment) -> Result<()> {
        let micros = moment.timestamp_micros();
        diesel::delete(sessions::table.filter(sessions::seen_at.lt(micros))).execute(self.sql())?;
        diesel::delete(links::table.filter(links::expires_at.lt(micros))).execute(self.sql())?;
        Ok(())
    }
}

//! Sessions, API tokens and emailed links. Each is kept only as its hash.

use anyhow::Result;
use diesel::prelude::*;
use serde::{Deserialize, Serialize};

use super::schema::{api_tokens, links, sessions};
use super::{Db, forms, to_moment};
use crate::common::calendar::Moment;
use crate::workflow::case::Reference;
use crate::workflow::{Organisation, Role, UserId};

pub struct Session {
    pub token_hash: String,
    pub user: UserId,
    /// A second factor has been given, or none is needed.
    pub verified: bool,
    /// The browser, as it described itself.
    pub agent: String,
    pub started: Moment,
    pub seen: Moment,
}

pub struct ApiToken {
    pub token_hash: String,
    pub user: UserId,
    pub name: String,
    pub expires: Moment,
}

/// What an emailed link is for.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    SetUp,
    /// `onward` is the page that they were going to.
    Register {
        name: String,
        organisation: String,
        abn: Option<String>,
        onward: Option<String>,
    },
    Join {
        role: Role,
        organisation: Option<Organisation>,
        invited_by: UserId,
    },
    Consult {
        case: Reference,
        organisation: Organisation,
        may_bind: bool,
        invited_by: UserId,
    },
    Reset,
    /// To tie an account to the provider of its role. With no sender, it was printed on the command line.
    Tie {
        role: Role,
        sent_by: Option<UserId>,
    },
    /// Kept under its client, so that a new one replaces it.
    TakeOver {
        client: Organisation,
        email: String,
        invited_by: UserId,
    },
}

pub(super) type SessionRow = (String, i64, bool, String, i64, i64);

pub(super) fn to_session((token_hash, user, verified, agent, started, seen): SessionRow) -> Session {
    Session {
        token_hash,
        user: UserId(user),
        verified,
        agent,
        started: to_moment(started),
        seen: to_moment(seen),
    }
}

fn to_api_token((token_hash, user, name, expires): (String, i64, String, i64)) -> ApiToken {
    ApiToken { token_hash, user: UserId(user), name, expires: to_moment(expires) }
}

impl Db {
    pub fn add_session(&mut self, session: &Session) -> Result<()> {
        let row = (
            sessions::token_hash.eq(&session.token_hash),
            sessions::user_id.eq(session.user.0),
            sessions::verified.eq(session.verified),
            sessions::agent.eq(&session.agent),
            sessions::started_at.eq(session.started.timestamp_micros()),
            sessions::seen_at.eq(session.seen.timestamp_micros()),
        );
        diesel::insert_into(sessions::table).values(row).execute(self.sql())?;
        Ok(())
    }

    /// Last used first.
    pub fn sessions(&mut self, user: UserId) -> Result<Vec<Session>> {
        let own = sessions::table.filter(sessions::user_id.eq(user.0)).order(sessions::seen_at.desc());
        Ok(own.load(self.sql())?.into_iter().map(to_session).collect())
    }

    pub fn touch_session(&mut self, token_hash: &str, now: Moment) -> Result<()> {
        let now = now.timestamp_micros();
        let behind = sessions::table.find(token_hash).filter(sessions::seen_at.lt(now));
        diesel::update(behind).set(sessions::seen_at.eq(now)).execute(self.sql())?;
        Ok(())
    }

    pub fn end_session(&mut self, token_hash: &str) -> Result<()> {
        diesel::delete(sessions::table.find(token_hash)).execute(self.sql())?;
        Ok(())
    }

    /// Every session and API token of one person.
    pub fn end_access(&mut self, user: UserId) -> Result<()> {
        diesel::delete(sessions::table.filter(sessions::user_id.eq(user.0))).execute(self.sql())?;
        diesel::delete(api_tokens::table.filter(api_tokens::user_id.eq(user.0))).execute(self.sql())?;
        Ok(())
    }

    pub fn add_api_token(&mut self, token: &ApiToken) -> Result<()> {
        let row = (
            api_tokens::token_hash.eq(&token.token_hash),
            api_tokens::user_id.eq(token.user.0),
            api_tokens::name.eq(&token.name),
            api_tokens::expires_at.eq(token.expires.timestamp_micros()),
        );
        diesel::insert_into(api_tokens::table).values(row).execute(self.sql())?;
        Ok(())
    }

    pub fn api_token(&mut self, token_hash: &str) -> Result<Option<ApiToken>> {
        Ok(api_tokens::table.find(token_hash).first(self.sql()).optional()?.map(to_api_token))
    }

    pub fn api_tokens(&mut self, user: UserId) -> Result<Vec<ApiToken>> {
        let own = api_tokens::table.filter(api_tokens::user_id.eq(user.0)).order(api_tokens::expires_at);
        Ok(own.load(self.sql())?.into_iter().map(to_api_token).collect())
    }

    /// One of `user`'s sessions or API tokens.
    pub fn revoke(&mut self, user: UserId, token_hash: &str) -> Result<()> {
        diesel::delete(sessions::table.find(token_hash).filter(sessions::user_id.eq(user.0)))
            .execute(self.sql())?;
        diesel::delete(api_tokens::table.find(token_hash).filter(api_tokens::user_id.eq(user.0)))
            .execute(self.sql())?;
        Ok(())
    }

    pub fn add_link(
        &mut self,
        token_hash: &str,
        email: &str,
        purpose: &Purpose,
        expires: Moment,
    ) -> Result<()> {
        let row = (
            links::token_hash.eq(token_hash),
            links::email.eq(email),
            links::purpose.eq(forms::write(purpose)?),
            links::expires_at.eq(expires.timestamp_micros()),
        );
        diesel::insert_into(links::table).values(row).execute(self.sql())?;
        Ok(())
    }

    /// The address that an unexpired link was sent to, and what it is for. An unreadable one is dead.
    pub fn link(&mut self, token_hash: &str, now: Moment) -> Result<Option<(String, Purpose)>> {
        let live = links::table.find(token_hash).filter(links::expires_at.gt(now.timestamp_micros()));
        let row: Option<(String, String)> =
            live.select((links::email, links::purpose)).first(self.sql()).optional()?;
        Ok(row.and_then(|(email, purpose)| Some((email, forms::read(&purpose).ok()?))))
    }

    /// Every unexpired link: its hash, address, purpose and expiry.
    pub fn links(&mut self, now: Moment) -> Result<Vec<(String, String, Purpose, Moment)>> {
        let live = links::table.filter(links::expires_at.gt(now.timestamp_micros())).order(links::expires_at);
        let read = |(hash, email, purpose, expires): (String, String, String, i64)| {
            Some((hash, email, forms::read(&purpose).ok()?, to_moment(expires)))
        };
        Ok(live.load(self.sql())?.into_iter().filter_map(read).collect())
    }

    /// What a link is for and when it expires, even if that is past.
    pub fn link_and_expiry(&mut self, token_hash: &str) -> Result<Option<(Purpose, Moment)>> {
        let row = links::table.find(token_hash).select((links::purpose, links::expires_at));
        let row: Option<(String, i64)> = row.first(self.sql()).optional()?;
        Ok(row.and_then(|(purpose, expires)| Some((forms::read(&purpose).ok()?, to_moment(expires)))))
    }

    pub fn extend_link(&mut self, token_hash: &str, expires: Moment) -> Result<()> {
        let expiry = links::expires_at.eq(expires.timestamp_micros());
        diesel::update(links::table.find(token_hash)).set(expiry).execute(self.sql())?;
        Ok(())
    }

    pub fn end_link(&mut self, token_hash: &str) -> Result<()> {
        diesel::delete(links::table.find(token_hash)).execute(self.sql())?;
        Ok(())
    }

    pub fn end_links(&mut self, email: &str) -> Result<()> {
        diesel::delete(links::table.filter(links::email.eq(email))).execute(self.sql())?;
        Ok(())
    }

    /// Removes sessions, tokens and links that were already dead at `moment`.
    pub fn forget_access_before(&mut self, moment: Moment) -> Result<()> {
        let micros = moment.timestamp_micros();
        diesel::delete(sessions::table.filter(sessions::seen_at.lt(micros))).execute(self.sql())?;
        diesel::delete(api_tokens::table.filter(api_tokens::expires_at.lt(micros))).execute(self.sql())?;
        diesel::delete(links::table.filter(links::expires_at.lt(micros))).execute(self.sql())?;
        Ok(())
    }
}

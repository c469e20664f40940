//! People and their organisations.

use anyhow::{Context, Result};
use diesel::prelude::*;

use super::access::{SessionRow, to_session};
use super::schema::{organisations, sessions, users};
use super::{Db, Session, Window, search_patterns};
use crate::workflow::{Organisation, OrganisationId, Person, Role, UserId, name_key};

diesel::define_sql_function!(fn lower(text: diesel::sql_types::Text) -> diesel::sql_types::Text);

#[derive(Clone, Debug)]
pub struct Account {
    pub person: Person,
    pub email: String,
    pub active: bool,
    /// Not once it has been tied to a provider.
    pub has_password: bool,
    pub has_second_factor: bool,
}

type AccountRow = ((i64, String, String, String, bool, bool, bool), Option<(i64, String, Option<String>)>);

macro_rules! columns {
    () => {
        (
            (
                users::id,
                users::email,
                users::name,
                users::role,
                users::active,
                users::password_hash.ne(""),
                users::totp_secret.is_not_null(),
            ),
            organisations::all_columns.nullable(),
        )
    };
}

macro_rules! accounts {
    () => {
        users::table.left_join(organisations::table).order((users::name, users::id)).select(columns!())
    };
}

fn to_account(row: AccountRow) -> Result<Account> {
    let ((id, email, name, role, active, has_password, has_second_factor), organisation) = row;
    let organisation =
        organisation.map(|(id, name, abn)| Organisation { id: OrganisationId(id), name, abn, agent: None });
    let role = role.parse().with_context(|| format!("the account {email} has an unknown role"))?;
    let person = Person { id: UserId(id), name, role, organisation, proxy: None };
    Ok(Account { person, email, active, has_password, has_second_factor })
}

fn to_accounts(rows: Vec<AccountRow>) -> Result<Vec<Account>> {
    rows.into_iter().map(to_account).collect()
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
            (users::totp_step.eq(0), users::failures.eq(0), users::failed_at.eq(0)),
        );
        diesel::insert_into(users::table).values(row).execute(self.sql())?;
        let account = self.account(UserId(id))?.context("the account was not added")?;
        self.enrol(account.person, account.email)?;
        Ok(UserId(id))
    }

    pub fn account(&mut self, id: UserId) -> Result<Option<Account>> {
        Ok(to_accounts(accounts!().filter(users::id.eq(id.0)).load(self.sql())?)?.pop())
    }

    /// A session, and whose it is.
    pub fn session(&mut self, token_hash: &str) -> Result<Option<(Session, Account)>> {
        let own = sessions::user_id.eq(users::id).and(sessions::token_hash.eq(token_hash));
        let joined = users::table.left_join(organisations::table).inner_join(sessions::table.on(own));
        let query = joined.select((sessions::all_columns, columns!()));
        let row: Option<(SessionRow, AccountRow)> =
            directly!(self, |sql| query.get_result(sql)).optional()?;
        row.map(|(session, account)| Ok((to_session(session), to_account(account)?))).transpose()
    }

    pub fn account_at(&mut self, email: &str) -> Result<Option<Account>> {
        Ok(to_accounts(accounts!().filter(users::email.eq(email)).load(self.sql())?)?.pop())
    }

    pub fn members(&mut self, organisation: OrganisationId) -> Result<Vec<Account>> {
        to_accounts(accounts!().filter(users::organisation_id.eq(organisation.0)).load(self.sql())?)
    }

    /// Whether an organisation that has members goes by this one's name or ABN.
    pub fn has_accounts_like(&mut self, other: &Organisation) -> Result<bool> {
        let key = name_key(&other.name);
        let word = key.split(' ').max_by_key(|word| word.len()).unwrap_or_default();
        let mut query =
            accounts!().into_boxed().filter(organisations::abn.eq(other.abn.as_deref().unwrap_or_default()));
        for pattern in search_patterns(word) {
            query = query.or_filter(lower(organisations::name).like(pattern).escape('\\'));
        }
        let mut found =
            to_accounts(query.load(self.sql())?)?.into_iter().filter_map(|own| own.person.organisation);
        Ok(found.any(|own| own.is_same_body(&other.name, other.abn.as_deref())))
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

    pub fn set_active(&mut self, user: UserId, active: bool) -> Result<()> {
        diesel::update(users::table.find(user.0)).set(users::active.eq(active)).execute(self.sql())?;
        Ok(())
    }

    pub fn set_role(&mut self, user: UserId, role: Role) -> Result<()> {
        diesel::update(users::table.find(user.0))
            .set(users::role.eq(<&str>::from(role)))
            .execute(self.sql())?;
        Ok(())
    }
}

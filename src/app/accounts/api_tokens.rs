//! Tokens that let a program act as the person who made them.

use chrono::TimeDelta;

use super::{Token, attempts, must_have_second_factor, ties};
use crate::app::{App, AppResult, Failure};
use crate::output::text::letters;
use crate::store::{Account, ApiToken, Db};

pub const API_TOKEN_DAYS: i64 = 90;
const MOST_TOKENS: usize = 100;

pub fn create_api_token(app: &App, account: &Account, name: &str, current: &str) -> AppResult<Token> {
    attempts::confirm_password(app, account, current)?;
    app.write(|db| add(app, db, account, name))
}

/// The caller has just had the account's owner prove who they are again.
pub(super) fn add(app: &App, db: &mut Db, account: &Account, name: &str) -> AppResult<Token> {
    // It may have been tied while its password was being checked.
    let is_unchanged =
        db.account(account.person.id)?.is_some_and(|now| now.has_password == account.has_password);
    if !is_unchanged {
        return Err(Failure::blocked("This account now signs in through its organisation."));
    }
    if db.api_tokens(account.person.id)?.len() >= MOST_TOKENS {
        return Err(Failure::blocked(format!("An account can have {MOST_TOKENS} tokens. Revoke one first.")));
    }
    let token = Token::generate()?;
    let expires = app.clock.now() + TimeDelta::days(API_TOKEN_DAYS);
    db.add_api_token(&ApiToken {
        token_hash: token.hash(),
        user: account.person.id,
        name: name.to_owned(),
        expires,
    })?;
    db.send(letters::account_changed(
        &account.email,
        "An API token was made",
        "You can revoke it from your account's page.",
    ))?;
    Ok(token)
}

pub fn api_tokens(app: &App, account: &Account) -> anyhow::Result<Vec<ApiToken>> {
    app.store.db()?.api_tokens(account.person.id)
}

pub fn bearer(app: &App, token: &Token) -> anyhow::Result<Option<Account>> {
    let mut db = app.store.db()?;
    let Some(live) = db.api_token(&token.hash())?.filter(|known| known.expires > app.clock.now()) else {
        return Ok(None);
    };
    let in_order = |account: &Account| {
        account.active
            && ties::has_a_way_in(app, account)
            && (account.has_second_factor || !must_have_second_factor(app, account))
    };
    Ok(db.account(live.user)?.filter(in_order))
}

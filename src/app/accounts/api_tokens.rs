//! Tokens that let a program act as the person who made them.

use chrono::TimeDelta;

use super::{Token, attempts, must_have_second_factor};
use crate::app::{App, AppResult, Failure};
use crate::output::text::letters;
use crate::store::{Account, ApiToken};

pub const API_TOKEN_DAYS: i64 = 90;
const MOST_TOKENS: usize = 100;

pub fn create_api_token(app: &App, account: &Account, name: &str, current: &str) -> AppResult<Token> {
    attempts::confirm_password(app, account, current)?;
    let token = Token::generate()?;
    let expires = app.clock.now() + TimeDelta::days(API_TOKEN_DAYS);
    app.write(|db| {
        if db.api_tokens(account.person.id)?.len() >= MOST_TOKENS {
            return Err(Failure::blocked(format!(
                "An account can have {MOST_TOKENS} tokens. Revoke one first."
            )));
        }
        db.add_api_token(&ApiToken {
            token_hash: token.hash(),
            user: account.person.id,
            name: name.to_owned(),
            expires,
        })?;
        Ok(db.send(letters::account_changed(
            &account.email,
            "An API token was made",
            "You can revoke it from your account's page.",
        ))?)
    })?;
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
        account.active && (account.has_second_factor || !must_have_second_factor(app, account))
    };
    Ok(db.account(live.user)?.filter(in_order))
}

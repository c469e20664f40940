//! Tokens that let a program act as the person who made them.

use chrono::TimeDelta;

use super::{Token, attempts, must_have_second_factor};
use crate::content::letters;
use crate::service::{Outcome, Service};
use crate::store::{Account, ApiToken};

pub const API_TOKEN_DAYS: i64 = 90;

pub fn create_api_token(service: &Service, account: &Account, name: &str, current: &str) -> Outcome<Token> {
    attempts::confirm_password(service, account, current)?;
    let token = Token::generate()?;
    let expires = service.clock.now() + TimeDelta::days(API_TOKEN_DAYS);
    service.write(|db| {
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
        ))
    })?;
    Ok(token)
}

pub fn bearer(service: &Service, token: &Token) -> anyhow::Result<Option<Account>> {
    let mut db = service.store.db()?;
    let Some(live) = db.api_token(&token.hash())?.filter(|known| known.expires > service.clock.now()) else {
        return Ok(None);
    };
    let in_order = |account: &Account| {
        account.active && (account.has_second_factor || !must_have_second_factor(service, account))
    };
    Ok(db.account(live.user)?.filter(in_order))
}

//! A member of staff's visit to their organisation's provider: setting off, and what is done on coming back.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use super::{Client, Token, api_tokens, attempts, sessions, ties};
use crate::app::oidc::{Employer, Identity, Provider, Secrets};
use crate::app::{App, AppResult, Failure};
use crate::common::calendar::Moment;
use crate::store::{Account, Db, checksum};

const MINUTES_ALLOWED: i64 = 15;
/// How far a provider's clock may be behind ours.
const CLOCK_SLIP: TimeDelta = TimeDelta::minutes(2);

/// Why someone went. It is kept only for minutes, and so is not a stored form.
#[derive(Serialize, Deserialize)]
enum Errand {
    SignIn { onward: String, afresh: bool },
    FollowLink(ties::Followed),
    TieOwnAccount,
    MakeToken { name: String, asked: Moment },
}

/// What the provider sent the browser back with. Each is empty if it is absent.
pub struct Answer<'a> {
    pub state: &'a str,
    pub code: &'a str,
    pub issuer: &'a str,
    pub error: &'a str,
    pub description: &'a str,
}

pub enum Outcome {
    /// A new session, and the page to go on to.
    SignedIn(Token, String),
    ApiToken(Token),
}

/// Only the browser that set off can give its token, so nothing here can be worked out from the database or the address.
fn derived(what: &str, employer: Employer, state: &str, client: Client) -> String {
    checksum(format!("{what} {employer} {} {state}", client.token.reveal()).as_bytes())
}

fn secrets(employer: Employer, state: &str, client: Client) -> Secrets {
    Secrets {
        state: state.to_owned(),
        nonce: derived("nonce", employer, state, client),
        verifier: derived("verifier", employer, state, client),
    }
}

fn failed(provider: &Provider, error: &anyhow::Error) -> Failure {
    let cause = format!("{:.600}", crate::intake::one_line(&format!("{error:#}")));
    tracing::warn!(provider = %provider.employer(), "single sign-on failed: {cause}");
    Failure::blocked(format!("Signing in through {} did not work: {cause}.", provider.label()))
}

fn named(app: &App, employer: Employer) -> AppResult<&Provider> {
    let absent =
        || Failure::blocked(format!("This site is not set up to sign in through {}.", employer.label()));
    app.providers.of(employer).ok_or_else(absent)
}

/// Returns the address at the provider to send the browser to.
fn set_off(app: &App, provider: &Provider, errand: &Errand, client: Client) -> AppResult<String> {
    let now = app.clock.now();
    let state = Token::generate()?;
    // Whoever last used this browser may still be signed in there.
    let afresh = !matches!(errand, Errand::SignIn { afresh: false, .. });
    let address = provider
        .address(&app.base_url, secrets(provider.employer(), state.reveal(), client), afresh, now)
        .map_err(|error| failed(provider, &error))?;
    let key = derived("visit", provider.employer(), state.reveal(), client);
    let errand = serde_json::to_string(errand).map_err(anyhow::Error::from)?;
    app.store.write(|db| db.add_visit(&key, &errand, now, now + TimeDelta::minutes(MINUTES_ALLOWED)))?;
    Ok(address)
}

pub fn go_to_sign_in(
    app: &App,
    employer: Employer,
    onward: String,
    afresh: bool,
    client: Client,
) -> AppResult<String> {
    set_off(app, named(app, employer)?, &Errand::SignIn { onward, afresh }, client)
}

/// The link is used up only on coming back.
pub fn go_with_link(
    app: &App,
    provider: &Provider,
    link: ties::Followed,
    client: Client,
) -> AppResult<String> {
    set_off(app, provider, &Errand::FollowLink(link), client)
}

pub fn go_to_tie(app: &App, account: &Account, current: &str, client: Client) -> AppResult<String> {
    let provider = ties::provider_of(app, account)?;
    attempts::confirm_password(app, account, current)?;
    set_off(app, provider, &Errand::TieOwnAccount, client)
}

/// For an account that has no password to be asked for again.
pub fn go_to_make_token(app: &App, account: &Account, name: &str, client: Client) -> AppResult<String> {
    let errand = Errand::MakeToken { name: name.to_owned(), asked: app.clock.now() };
    set_off(app, ties::provider_of(app, account)?, &errand, client)
}

/// A visit can be finished once, whatever comes of it.
fn take_errand(app: &App, key: &str) -> AppResult<Errand> {
    // Read first, so that a stranger's guess never waits to write.
    let errand = app.store.db()?.visit(key, app.clock.now())?;
    match errand {
        Some(errand) if app.store.write(|db| db.end_visit(key))? => {
            Ok(serde_json::from_str(&errand).map_err(anyhow::Error::from)?)
        }
        _ => Err(Failure::blocked(format!(
            "That sign-in has been used, took over {MINUTES_ALLOWED} minutes, or began in another browser. Start again."
        ))),
    }
}

fn identify(app: &App, provider: &Provider, answer: &Answer, client: Client) -> anyhow::Result<Identity> {
    let Answer { state, code, issuer, error, description } = *answer;
    anyhow::ensure!(issuer.is_empty() || issuer == provider.issuer(), "the answer came from another issuer");
    anyhow::ensure!(
        error.is_empty(),
        "it answered {}",
        format!("{error} {description}").trim_end_matches([' ', '.'])
    );
    anyhow::ensure!(!code.is_empty(), "it sent no code");
    provider.identify(&app.base_url, code, secrets(provider.employer(), state, client), app.clock.now())
}

pub fn come_back(app: &App, employer: Employer, answer: &Answer, client: Client) -> AppResult<Outcome> {
    let provider = named(app, employer)?;
    let errand = take_errand(app, &derived("visit", employer, answer.state, client))?;
    let identity = identify(app, provider, answer, client).map_err(|error| failed(provider, &error))?;
    app.write(|db| {
        let (account, onward) = match errand {
            Errand::SignIn { onward, .. } => (ties::account_of(db, provider, &identity)?, onward),
            Errand::FollowLink(link) => (ties::follow(app, db, provider, &identity, &link)?, "/".to_owned()),
            Errand::TieOwnAccount => {
                let account = still_signed_in(app, db, client)?;
                (ties::tie_existing(app, db, provider, &identity, account)?, "/account?done=1".to_owned())
            }
            Errand::MakeToken { name, asked } => {
                let account = still_signed_in(app, db, client)?;
                if ties::account_of(db, provider, &identity)?.person.id != account.person.id {
                    return Err(Failure::blocked(
                        "You signed in there as someone else, so no token was made.",
                    ));
                }
                if identity.proved_at.is_none_or(|moment| moment < asked - CLOCK_SLIP) {
                    let cause =
                        anyhow::anyhow!("its auth_time does not show that you have just signed in again");
                    return Err(failed(provider, &cause));
                }
                return Ok(Outcome::ApiToken(api_tokens::add(app, db, &account, &name)?));
            }
        };
        Ok(Outcome::SignedIn(sessions::start(app, db, &account, client, true)?, onward))
    })
}

/// The session that set off, unless something has ended it meanwhile.
fn still_signed_in(app: &App, db: &mut Db, client: Client) -> AppResult<Account> {
    db.session(&client.token.hash())?
        .filter(|(session, _)| sessions::is_live(app, session))
        .map(|(_, account)| account)
        .filter(|account| account.active && ties::has_a_way_in(app, account))
        .ok_or(Failure::blocked("Your session here has ended. Sign in, and start again."))
}

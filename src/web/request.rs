//! What a handler is given.

use std::str::FromStr;

use super::body::{Body, Values};
use super::limits::Allowance;

use crate::app::accounts::{Account, Client, Presence, Token};
use crate::app::casework::Actor;
use crate::app::{App, AppResult, Failure};

use crate::workflow::Person;

/// What the request's headers say of who sent it.
#[derive(Clone)]
pub struct Caller {
    /// The browser's, whether or not it is signed in.
    pub token: Token,
    pub bearer: String,
    pub agent: String,
    /// A browser is going to this address, and can show a page in place of a file.
    pub is_browser: bool,
    /// From this machine, and not through a proxy.
    pub is_local: bool,
    pub allowance: Allowance,
}

pub struct Request<'a> {
    pub app: &'a App,
    pub caller: Caller,
    pub presence: Presence,
    pub path: String,
    pub parameters: Values,
    pub query: Values,
    /// Present for a POST.
    pub body: Option<Body>,
    /// Of a signed-in person's POST.
    pub fingerprint: Option<String>,
}

impl Request<'_> {
    pub fn signed_in(&self) -> Option<&Account> {
        if let Presence::SignedIn(account) = &self.presence { Some(account) } else { None }
    }

    pub fn account(&self) -> AppResult<&Account> {
        self.signed_in().ok_or(Failure::NotFound)
    }

    pub fn client(&self) -> Client<'_> {
        Client { token: &self.caller.token, agent: &self.caller.agent }
    }

    /// The path with its query, to come back to. A link's token is kept out of it, and so out of proxies' logs.
    pub fn address(&self) -> String {
        match Token::parse(self.parameters.get("token")) {
            Some(_) if self.path.starts_with("/welcome/") => "/".to_owned(),
            Some(token) => format!("/invitations/{}", token.hash()),
            None => format!("{}{}", self.path, self.query.query_with("", "")),
        }
    }

    pub fn person(&self) -> AppResult<&Person> {
        Ok(&self.account()?.person)
    }

    pub fn actor(&self) -> AppResult<Actor<'_>> {
        Ok(Actor { person: self.person()?, fingerprint: self.fingerprint.as_deref(), seen: None })
    }

    /// A part of the path. One that does not parse names nothing.
    pub fn parameter<T: FromStr>(&self, name: &str) -> AppResult<T> {
        self.parameters.get(name).parse().map_err(|_| Failure::NotFound)
    }

    /// Which button sent the form.
    pub fn step(&self) -> &str {
        self.body.as_ref().map_or("", |body| body.values.get("step"))
    }
}

/// Covers everything sent, so that a form that is sent again with other words is not taken for a double click.
pub fn fingerprint(person: &Person, path: &str, body: &Body) -> String {
    crate::app::casework::fingerprint(&(person.id, path, &body.values.0, &body.checksums))
}

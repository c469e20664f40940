//! What a handler is given, and what it gives back.

use std::str::FromStr;

use super::body::{Body, Values};
use super::view::Page;
use crate::app::accounts::{Client, Presence, Token};
use crate::app::casework::Actor;
use crate::app::{App, AppResult, Failure};
use crate::common::characters::file_name;
use crate::output::documents::results::Export;
use crate::store::{Account, Db, Subject};
use crate::workflow::{Person, StoredFile};

pub const HTML: &str = "text/html; charset=utf-8";

/// What the request's headers say of who sent it.
#[derive(Clone)]
pub struct Caller {
    /// The browser's, whether or not it is signed in.
    pub token: Token,
    pub bearer: String,
    pub agent: String,
    /// From this machine, and not through a proxy.
    pub is_local: bool,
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

pub enum Reply {
    Page(Box<Page>),
    Redirect(String),
    /// Also gives the browser a new token.
    Rotate(Token, Box<Reply>),
    Download {
        name: String,
        media_type: String,
        content: Vec<u8>,
    },
    /// One of our own PDFs, which the browser may show.
    Document {
        name: String,
        content: Vec<u8>,
    },
    Text {
        status: u16,
        media_type: &'static str,
        content: String,
    },
    Asset {
        media_type: &'static str,
        content: &'static str,
    },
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

    /// The path with its query.
    pub fn address(&self) -> String {
        format!("{}{}", self.path, self.query.query_with("", ""))
    }

    pub fn person(&self) -> AppResult<&Person> {
        Ok(&self.account()?.person)
    }

    pub fn actor(&self) -> AppResult<Actor<'_>> {
        Ok(Actor { person: self.person()?, fingerprint: self.fingerprint.as_deref(), seen: None })
    }

    pub fn db(&self) -> anyhow::Result<Db> {
        self.app.store.db()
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

pub fn url_of(subject: &Subject) -> String {
    match subject {
        Subject::Case(reference) => format!("/cases/{reference}"),
        Subject::Licence(id) => format!("/licences/{id}"),
    }
}

pub fn encode(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes())
        .collect::<String>()
        .replace('+', "%20")
        .replace('*', "%2A")
}

/// `under` is the URL of the case or licence. The name is there only for the reader.
pub fn file_url(under: &str, file: &StoredFile) -> String {
    format!("{under}/files/{}/{}", file.checksum, encode(&file.name))
}

impl Reply {
    pub fn text(media_type: &'static str, content: String) -> Self {
        Self::Text { status: 200, media_type, content }
    }

    pub fn export(name: &str, format: Export, content: Vec<u8>) -> Self {
        Self::Download {
            name: format!("{name}.{}", <&str>::from(format)),
            media_type: format.media_type().to_owned(),
            content,
        }
    }

    pub fn with_token(self, token: Token) -> Self {
        Self::Rotate(token, Box::new(self))
    }
}

impl From<Page> for Reply {
    fn from(page: Page) -> Self {
        Self::Page(Box::new(page))
    }
}

impl From<(StoredFile, Vec<u8>)> for Reply {
    fn from((file, content): (StoredFile, Vec<u8>)) -> Self {
        Self::Download { name: file_name(&file.name), media_type: file.media_type, content }
    }
}

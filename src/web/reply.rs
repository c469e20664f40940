//! What a handler gives back.

use std::borrow::Cow;

use super::request::Request;
use super::view::Page;
use crate::app::AppResult;
use crate::app::accounts::Token;
use crate::app::spool::Spool;
use crate::common::characters::file_name;
use crate::output::documents::results::Export;
use crate::workflow::StoredFile;

pub const HTML: &str = "text/html; charset=utf-8";

pub type Handler = fn(&Request) -> AppResult<Reply>;

pub enum Reply {
    Page(Box<Page>),
    Redirect(String),
    /// Also gives the browser a new token.
    Rotate(Token, Box<Reply>),
    Download {
        name: String,
        media_type: String,
        content: Spool,
    },
    /// One of our own PDFs, which the browser may show.
    Document {
        name: String,
        content: Spool,
    },
    Text {
        status: u16,
        media_type: &'static str,
        content: String,
    },
    /// A page that stands in for a file, and that the browser leaves by itself.
    Refreshing {
        content: String,
        seconds: u32,
        to: String,
    },
    /// A job is making the file. The request is held, and handled again with `waiting=yes` in its query.
    NotYet,
    /// The same for everyone who asks.
    Asset {
        media_type: &'static str,
        content: Cow<'static, [u8]>,
        /// Its address names its version, so a browser may keep it for good.
        is_lasting: bool,
    },
}

impl Reply {
    pub fn text(media_type: &'static str, content: String) -> Self {
        Self::Text { status: 200, media_type, content }
    }

    pub fn export(name: &str, format: Export, content: Vec<u8>) -> Self {
        Self::Download {
            name: format!("{name}.{}", <&str>::from(format)),
            media_type: format.media_type().to_owned(),
            content: content.into(),
        }
    }

    pub fn file(&mut self) -> Option<&mut Spool> {
        match self {
            Self::Download { content, .. } | Self::Document { content, .. } => Some(content),
            _ => None,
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

impl From<(StoredFile, Spool)> for Reply {
    fn from((file, content): (StoredFile, Spool)) -> Self {
        Self::Download { name: file_name(&file.name), media_type: file.media_type, content }
    }
}

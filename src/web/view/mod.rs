//! Pages, and the parts that they share. HTML comes only from templates.
//!
//! A [`Page`] is a heading and what goes under it. That is a struct with a template of its own in `templates/pages`,
//! or for a page that is only a form or a document's blocks, a run of parts.

pub mod errors;
pub mod filters;
mod frame;
mod grid;
mod parts;

use std::fmt;

use askama::Template;

pub use frame::frame;
pub use grid::{Cell, Grid, Pager};
pub use parts::*;

use crate::output::text::{Block, Tone};
use crate::workflow::case::Stage;
use crate::workflow::licence::Status;

/// Text that a template has already escaped.
#[derive(Clone, Default)]
pub struct Html(String);

impl askama::filters::HtmlSafe for Html {}

impl Html {
    /// Ours write only strings into a string, which cannot fail.
    pub fn of(template: &impl Template) -> Self {
        Self(template.render().unwrap_or_default())
    }

    pub fn joined(parts: impl IntoIterator<Item = Self>) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The runs of text between its tags.
    fn words(&self) -> impl Iterator<Item = &str> {
        let after_tags = memchr::memchr_iter(b'>', self.0.as_bytes()).map(|end| &self.0[end + 1..]);
        after_tags.map(|rest| &rest[..memchr::memchr(b'<', rest.as_bytes()).unwrap_or(rest.len())])
    }
}

impl fmt::Display for Html {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[derive(Clone)]
pub struct Link {
    pub text: String,
    pub href: String,
}

impl Link {
    pub fn new(text: impl ToString, href: impl Into<String>) -> Self {
        Self { text: text.to_string(), href: href.into() }
    }
}

#[derive(Clone)]
pub struct Tag {
    pub text: String,
    pub tone: &'static str,
}

impl Tag {
    pub fn new(tone: Tone, text: impl ToString) -> Self {
        Self { text: text.to_string(), tone: tone.into() }
    }

    /// A draft that has asked for an exception is no longer private, and is not called one.
    /// `exception_is_open` is `None` if it has never asked.
    pub fn of_case(stage: Stage, exception_is_open: Option<bool>) -> Self {
        match (stage, exception_is_open) {
            (Stage::Draft, Some(true)) => Self::new(Tone::Caution, "Exception requested"),
            (Stage::Draft, Some(false)) => Self::new(Tone::Neutral, "Not yet submitted"),
            _ => Self::of_stage(&stage),
        }
    }

    pub fn of_stage(stage: &Stage) -> Self {
        let tone = match stage {
            Stage::Agreed | Stage::Licensed | Stage::Cleared => Tone::Good,
            Stage::NotAgreed | Stage::InformationRequested => Tone::Caution,
            Stage::Refused => Tone::Bad,
            Stage::Draft | Stage::Consulting | Stage::Submitted | Stage::Withdrawn => Tone::Neutral,
        };
        Self::new(tone, stage.label())
    }

    pub fn of_status(status: &Status) -> Self {
        let tone = match status {
            Status::Future => Tone::Neutral,
            Status::Current => Tone::Good,
            Status::Unconfirmed | Status::Suspended => Tone::Caution,
            Status::Rejected
            | Status::Expired
            | Status::Surrendered
            | Status::Cancelled
            | Status::SetAside => Tone::Bad,
        };
        Self::new(tone, status.label())
    }
}

#[derive(Default)]
pub struct Page {
    pub status: u16,
    pub title: String,
    /// Above the title.
    pub context: String,
    pub tags: Vec<Tag>,
    pub lead: String,
    pub back: Option<Link>,
    /// Beside the title.
    pub actions: Vec<Link>,
    pub tabs: Vec<Link>,
    /// Under the tabs, on each of them.
    pub caution: Option<Html>,
    /// A form's error summary.
    pub problems: Option<Html>,
    /// What its own template drew. It takes the place of `main` and `aside`.
    pub content: Option<Html>,
    pub main: Vec<Html>,
    pub aside: Vec<Html>,
    /// The aside comes first, as a column of controls.
    pub aside_first: bool,
    /// The browser goes on to this address at once.
    pub leaving_for: Option<String>,

    /// It explains its own terms, so none are listed for it.
    pub is_plain: bool,
}

impl Page {
    pub fn new(title: impl ToString) -> Self {
        Self { status: 200, title: title.to_string(), ..Self::default() }
    }

    pub fn lead(mut self, lead: impl Into<String>) -> Self {
        self.lead = lead.into();
        self
    }

    pub fn back(mut self, text: impl ToString, href: impl Into<String>) -> Self {
        self.back = Some(Link::new(text, href));
        self
    }

    pub fn showing(self, template: &impl Template) -> Self {
        Self { content: Some(Html::of(template)), ..self }
    }

    pub fn with(mut self, part: impl IntoIterator<Item = Html>) -> Self {
        self.main.extend(part);
        self
    }

    pub fn with_blocks(self, content: &[Block]) -> Self {
        self.with([blocks(content)])
    }
}

//! The smaller parts of pages.

use askama::Template;
use askama::filters::HtmlSafe;
use chrono::NaiveDate;

use super::{Html, Link, filters};
use crate::engine::units::file_size;
use crate::output::text::Block;
use crate::output::text::case::timeline::Told;
use crate::web::urls::file_url;
use crate::workflow::{Refusal, StoredFile};

#[derive(Template)]
#[template(path = "parts/blocks.html")]
struct Blocks<'a> {
    blocks: &'a [Block],
}

impl Blocks<'_> {
    /// A figure escapes its own text.
    fn svg(figure: &crate::output::figures::Figure) -> Html {
        Html(figure.svg())
    }
}

pub fn blocks(blocks: &[Block]) -> Html {
    Html::of(&Blocks { blocks })
}

pub fn heading(text: &str) -> Html {
    blocks(&[Block::heading(text)])
}

#[derive(Template)]
#[template(path = "parts/links.html")]
struct Links<'a> {
    links: &'a [Link],
    as_buttons: bool,
}

/// A row of buttons, the first of them the main one.
pub fn buttons(links: &[Link]) -> Html {
    Html::of(&Links { links, as_buttons: true })
}

pub fn links(links: &[Link]) -> Html {
    Html::of(&Links { links, as_buttons: false })
}

#[derive(Template)]
#[template(path = "parts/switch.html")]
struct Switch<'a> {
    label: &'a str,
    links: &'a [Link],
    current: usize,
}

/// A choice of views.
pub fn switch(label: &str, links: &[Link], current: usize) -> Html {
    Html::of(&Switch { label, links, current })
}

#[derive(Template)]
#[template(path = "parts/panel.html")]
struct Panel<'a> {
    title: &'a str,
    parts: &'a [Html],
}

pub fn panel(title: &str, parts: &[Html]) -> Html {
    Html::of(&Panel { title, parts })
}

#[derive(Template)]
#[template(path = "parts/fold.html")]
struct Fold<'a> {
    summary: &'a str,
    parts: &'a [Html],
    open: bool,
}

/// One that starts `open` is closed by the script on a narrow screen.
pub fn fold(summary: &str, parts: &[Html], open: bool) -> Html {
    Html::of(&Fold { summary, parts, open })
}

/// What someone can do, and why they cannot yet do the rest.
#[derive(Default)]
pub struct Choices {
    pub open: Vec<Link>,
    pub blocked: Vec<Blocked>,
}

pub struct Blocked {
    pub label: &'static str,
    pub why: String,
}

impl Choices {
    /// An action that is refused outright is left out.
    pub fn offer(&mut self, label: &'static str, href: String, available: Result<(), Refusal>) {
        match available {
            Ok(()) => self.open.push(Link::new(label, href)),
            Err(Refusal::Blocked(why)) => self.blocked.push(Blocked { label, why }),
            Err(Refusal::NotYours | Refusal::NotNow | Refusal::Invalid(..)) => {}
        }
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty() && self.blocked.is_empty()
    }
}

/// Whose turn it is.
#[derive(Template)]
#[template(path = "parts/turn.html")]
pub struct Turn {
    pub is_yours: bool,
    /// It is the turn of an applicant that this person can act for.
    pub is_carried: bool,
    pub whose: &'static str,
    pub text: String,
    pub due: Option<NaiveDate>,
    pub is_overdue: bool,
    pub choices: Choices,
}

impl HtmlSafe for Turn {}

/// A progress bar.
#[derive(Template)]
#[template(path = "parts/progress.html")]
pub struct Underway {
    pub label: String,
    pub percent: i64,
    /// The script asks this until it answers that the work is done. With none, it loads the page again.
    pub url: String,
}

impl HtmlSafe for Underway {}

impl Underway {
    /// For work that goes on each time that the page is asked for.
    pub fn on_this_page(label: &str, percent: usize) -> Self {
        Self { label: label.to_owned(), percent: percent as i64, url: String::new() }
    }
}

#[derive(Template)]
#[template(path = "parts/timeline.html")]
pub struct Timeline<'a> {
    entries: Vec<Told<'a>>,
    under: &'a str,
}

impl HtmlSafe for Timeline<'_> {}

impl<'a> Timeline<'a> {
    /// `under` is the URL of the case or licence.
    pub fn new(entries: impl IntoIterator<Item = Told<'a>>, under: &'a str) -> Self {
        Self { entries: entries.into_iter().collect(), under }
    }

    fn link(&self, file: &StoredFile) -> Link {
        Link::new(format!("{} ({})", file.name, file_size(file.size)), file_url(self.under, file))
    }
}

//! An answer from the site, and the checks that tests make of it.
//!
//! Nothing can be read from an error page, or from the sign-in page that a request was turned away to, until the test
//! has said that it expects one. Otherwise a check for a leak would pass without looking.

use scraper::Html;

use super::Browser;
use super::reading::{content, everything, select, words};

#[derive(Clone)]
pub struct Page {
    pub(super) browser: Browser,
    pub status: u16,
    /// With its query.
    pub path: String,
    pub headers: ureq::http::HeaderMap,
    pub bytes: Vec<u8>,
    pub(super) expected: u16,
    /// The site asked who this is, in place of answering.
    pub(super) is_diverted: bool,
}

impl Page {
    pub fn followed(self) -> Page {
        if self.status != 303 {
            return self;
        }
        let page = self.browser.get(self.header("Location"));
        let is_diverted = ["/sign-in", "/second-factor"].iter().any(|gate| page.path.starts_with(gate));
        Page { is_diverted, ..page }
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub(super) fn html(&self) -> Html {
        Html::parse_document(&String::from_utf8_lossy(&self.bytes))
    }

    /// For the message of a check that fails.
    pub(super) fn summary(&self) -> String {
        format!("({}) {}", self.status, content(&self.bytes))
    }

    #[track_caller]
    fn as_expected(&self) -> &[u8] {
        assert!(!self.is_diverted, "the request was diverted to {}", self.path);
        assert!(self.status == self.expected, "{} is not {}: {}", self.path, self.expected, self.summary());
        &self.bytes
    }

    #[track_caller]
    pub fn source(&self) -> String {
        String::from_utf8_lossy(self.as_expected()).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(self.as_expected()).unwrap()
    }

    /// What a page, a PDF or a zip says. A page's frame, glossary, buttons and fields are left out.
    #[track_caller]
    pub fn text(&self) -> String {
        content(self.as_expected())
    }

    /// All that is in it, with its markup and attributes.
    #[track_caller]
    pub fn everything(&self) -> String {
        everything(self.as_expected())
    }

    #[track_caller]
    pub fn shows(self, expected: &str) -> Self {
        assert!(
            self.text().contains(expected),
            "{} does not show “{expected}”:\n{}",
            self.path,
            self.summary()
        );
        self
    }

    /// It is nowhere in it, even out of sight.
    #[track_caller]
    pub fn lacks(self, unexpected: &str) -> Self {
        assert!(
            !self.everything().contains(unexpected),
            "{} holds “{unexpected}”:\n{}",
            self.path,
            self.summary()
        );
        self
    }

    /// One of the parts that `selector` picks says this.
    #[track_caller]
    pub fn shows_in(self, selector: &str, expected: &str) -> Self {
        self.as_expected();
        let parts: Vec<String> =
            select(self.html().root_element(), selector).into_iter().map(words).collect();
        assert!(
            parts.iter().any(|part| part.contains(expected)),
            "{} does not show “{expected}” in {selector}: {parts:?}\n{}",
            self.path,
            self.summary()
        );
        self
    }

    #[track_caller]
    pub fn titled(self, title: &str) -> Self {
        self.shows_in("h1", title)
    }

    /// The stage of a case, or the status of a licence, beside its title.
    #[track_caller]
    pub fn tagged(self, tag: &str) -> Self {
        self.shows_in(".tags", tag)
    }

    /// It has a button or a link with these words.
    #[track_caller]
    pub fn offers(self, words: &str) -> Self {
        self.shows_in("main button, main a", words)
    }

    #[track_caller]
    pub fn signed_in(self) -> Self {
        self.shows_in("header button", "Sign out")
    }

    #[track_caller]
    pub fn with_status(self, status: u16) -> Self {
        assert!(![403, 409, 422].contains(&status), "{status} has many causes, so name one with `refused`");
        let page = Page { expected: status, ..self };
        page.as_expected();
        page
    }

    /// `cause` is in the refusal itself, and not merely somewhere on the form that came back with it.
    #[track_caller]
    pub fn refused(self, status: u16, cause: &str) -> Self {
        let page = Page { expected: status, ..self };
        if page.header("Content-Type").starts_with("application/json") {
            assert!(page.json()["error"].as_str().unwrap().contains(cause), "{}", page.summary());
            return page;
        }
        let has_problems = !select(page.html().root_element(), ".problems").is_empty();
        page.shows_in(if has_problems { ".problems" } else { "h1, .lead" }, cause)
    }

    /// The site sent the browser to `path` to say who it is.
    #[track_caller]
    pub fn diverted_to(self, path: &str) -> Self {
        let reached = self.path.split('?').next().unwrap();
        assert!(self.is_diverted && reached == path, "{} is not a diversion to {path}", self.path);
        Page { is_diverted: false, ..self }.with_status(200)
    }

    /// What the page gives the script of its map.
    #[track_caller]
    pub fn map(&self) -> serde_json::Value {
        self.as_expected();
        serde_json::from_str(select(self.html().root_element(), "zone-map")[0].attr("data-map").unwrap())
            .unwrap()
    }

    /// Each link's words and address.
    pub fn links(&self) -> Vec<(String, String)> {
        select(self.html().root_element(), "a[href]")
            .into_iter()
            .map(|link| (words(link), link.attr("href").unwrap().to_owned()))
            .collect()
    }

    /// Follows the first link whose words start with `text`.
    #[track_caller]
    pub fn click(&self, text: &str) -> Page {
        match self.links().into_iter().find(|(words, _)| words.starts_with(text)) {
            Some((_, path)) => self.browser.get(&path),
            None => panic!("{} has no link “{text}”:\n{}", self.path, self.summary()),
        }
    }
}

//! Tables whose cells can be links, tags and buttons, and the paging under them.

use askama::Template;
use askama::filters::HtmlSafe;

use super::{Html, Link, Tag};
use crate::app::{AppResult, Window};
use crate::web::request::Request;

const PAGE_SIZE: usize = 25;

pub enum Cell {
    Text(String),
    /// The second part is a quieter line under the first.
    Noted(String, String),
    Link(Link, String),
    Links(Vec<Link>),
    Tag(Tag, String),
    Html(Html),
}

impl Cell {
    pub fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }
}

#[derive(Template)]
#[template(path = "parts/grid.html")]
pub struct Grid {
    pub caption: String,
    pub titles: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// Shown in place of a table with no rows.
    pub empty: String,
}

impl Grid {
    pub fn html(
        caption: &str,
        titles: &[&str],
        rows: impl IntoIterator<Item = Vec<Cell>>,
        empty: &str,
    ) -> Html {
        let caption = caption.to_owned();
        let empty = empty.to_owned();
        let titles = titles.iter().map(|title| (*title).to_owned()).collect();
        Html::of(&Self { caption, titles, rows: rows.into_iter().collect(), empty })
    }
}

#[derive(Template)]
#[template(path = "parts/pager.html")]
pub struct Pager {
    number: usize,
    previous: Option<String>,
    next: Option<String>,
}

impl HtmlSafe for Pager {}

impl Pager {
    /// Fetches one row more than a page holds, to learn whether there is another page without counting.
    pub fn fetch<T>(
        request: &Request,
        load: impl FnOnce(Window) -> AppResult<Vec<T>>,
    ) -> AppResult<(Vec<T>, Self)> {
        let number = request.query.get("page").parse().unwrap_or(1).clamp(1, 1_000_000);
        let mut rows =
            load(Window { offset: ((number - 1) * PAGE_SIZE) as i64, limit: PAGE_SIZE as i64 + 1 })?;
        let url = |number: usize| {
            format!("{}{}", request.path, request.query.query_with("page", &number.to_string()))
        };
        let pager = Self {
            number,
            previous: (number > 1).then(|| url(number - 1)),
            next: (rows.len() > PAGE_SIZE).then(|| url(number + 1)),
        };
        rows.truncate(PAGE_SIZE);
        Ok((rows, pager))
    }
}

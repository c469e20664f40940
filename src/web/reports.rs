//! What happened in a period: as a page, a workbook and a PDF.

use askama::Template;

use super::form::Form;
use super::reply::Reply;
use super::request::Request;
use super::urls::url_of;
use super::view::{self, Cell, Grid, Html, Link, Page};
use crate::app::casework::{self, Subject};
use crate::app::{AppResult, Mode};
use crate::output::documents::results::Export;
use crate::output::documents::{self, sheet};
use crate::output::text::Block;
use crate::output::text::reports::{self as text, Part, ROWS_SHOWN};
use crate::workflow::report::{Period, Report, Span};

#[derive(Template)]
#[template(path = "pages/reports.html")]
struct Reports<'a> {
    periods: Vec<Link>,
    /// Past the end of `periods` for any other.
    current: usize,
    form: &'a Form<'a>,
    /// Empty until the form is sound.
    parts: Vec<Html>,
}

fn query(period: Period) -> String {
    format!("?from={}&to={}", period.first, period.last)
}

/// This calendar year, until the form is sent.
fn read_period(request: &Request, form: &mut Form) -> Option<Period> {
    form.class = "filters";
    form.target = "/reports".to_owned();
    let year = Span::Year.around(request.app.today().date);
    let first = form.date("from", "First day").initial(Some(year.first)).day();
    let last = form.date("to", "Last day").initial(Some(year.last)).day();
    let period = Period { first: first?, last: last? };
    if period.last < period.first {
        form.fault("to", "The last day cannot be before the first.");
    }
    Some(period)
}

/// On the page, each row of a list leads to its case or licence.
fn drawn(part: &Part) -> Vec<Html> {
    let Part::List(list @ text::List { total: 1.., .. }) = part else {
        return vec![view::blocks(&part.blocks())];
    };
    let rows = list.sheet.rows.iter().zip(&list.subjects).map(|(row, subject)| {
        let mut cells: Vec<Cell> = row.iter().map(|cell| Cell::Text(text::shown(cell))).collect();
        if let Some((subject, first)) = Subject::parse(subject).zip(row.first()) {
            cells[0] = Cell::Link(Link::new(text::shown(first), url_of(&subject)), String::new());
        }
        cells
    });
    let titles: Vec<&str> = list.sheet.titles.iter().map(String::as_str).collect();
    let shortfall: Vec<Block> = list.shortfall().map(Block::SmallPrint).into_iter().collect();
    let name = &list.sheet.name;
    vec![
        view::blocks(&[Block::subheading(name)]),
        Grid::html(name, &titles, rows, ""),
        view::blocks(&shortfall),
    ]
}

fn page(request: &Request, form: &Form, report: Option<&Report>) -> Page {
    let today = request.app.today().date;
    let spans = [(Span::Year, "year"), (Span::FinancialYear, "financial year"), (Span::Quarter, "quarter")];
    let choices = spans.into_iter().flat_map(|(span, name)| {
        [(format!("This {name}"), span.around(today)), (format!("Last {name}"), span.before(today))]
    });
    let (periods, choices): (Vec<Link>, Vec<Period>) =
        choices.map(|(name, period)| (Link::new(name, format!("/reports{}", query(period))), period)).unzip();
    let mut content = Reports { current: periods.len(), periods, form, parts: Vec::new() };
    let Some(report) = report else { return Page::new("Reports").reporting(form).showing(&content) };

    let period = report.scope.period;
    content.current = choices.iter().position(|choice| *choice == period).unwrap_or(content.current);
    content.parts.push(view::blocks(&[text::answer(report), text::basis(report).block()]));
    for section in text::sections(report, ROWS_SHOWN) {
        content.parts.push(view::heading(section.heading));
        content.parts.extend(section.parts.iter().flat_map(drawn));
        content.parts.push(view::blocks(&[section.how_it_is_counted()]));
    }
    let download = |format: &str| {
        Link::new(
            format!("Download as {}", format.to_uppercase()),
            format!("/reports.{format}{}", query(period)),
        )
    };
    Page { actions: vec![download("pdf"), download("xlsx")], ..Page::new(text::title(report)) }
        .showing(&content)
}

/// A period that cannot be read is shown on the page's form, whatever was asked for.
fn answer(request: &Request, reply: impl FnOnce(&Form, &Report) -> AppResult<Reply>) -> AppResult<Reply> {
    let mut form = Form::get(request, "Show the report");
    let period = read_period(request, &mut form);
    let Some(period) = period.filter(|_| !form.is_sent() || form.is_sound()) else {
        return Ok(page(request, &form, None).into());
    };
    reply(&form, &casework::report(request.app, request.person()?, period)?)
}

fn marks(request: &Request) -> Vec<&'static str> {
    if request.app.mode == Mode::Demonstration { vec!["Demonstration data"] } else { Vec::new() }
}

fn file_stem(report: &Report) -> String {
    format!("report-{}-to-{}", report.scope.period.first, report.scope.period.last)
}

pub fn show(request: &Request) -> AppResult<Reply> {
    answer(request, |form, report| Ok(page(request, form, Some(report)).into()))
}

pub fn workbook(request: &Request) -> AppResult<Reply> {
    answer(request, |_, report| {
        let content = sheet::workbook(&text::sheets(report, &marks(request)))?;
        Ok(Reply::export(&file_stem(report), Export::Xlsx, content))
    })
}

pub fn pdf(request: &Request) -> AppResult<Reply> {
    answer(request, |_, report| {
        let content = documents::render(&text::paper(report, request.app.clock.now(), marks(request)))?;
        Ok(Reply::Document { name: format!("{}.pdf", file_stem(report)), content: content.into() })
    })
}

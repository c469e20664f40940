//! Daily work: the queue, the list of cases, and its export.

use askama::Template;
use chrono::NaiveDate;
use strum::IntoEnumIterator;

use super::form::Form;
use super::outline;
use super::reply::Reply;
use super::request::Request;
use super::view::{Link, Page, Pager, Tag, filters};
use crate::app::casework::{self, CaseFilter, LicenceListing, Listing, Outlined};
use crate::app::{AppResult, Failure, Window};
use crate::output::documents::results::Export;
use crate::output::documents::sheet::Cell;
use crate::output::text::Tone;
use crate::output::text::case::parts::capitalised;
use crate::workflow::case::{Kind, Stage, Step};
use crate::workflow::{Audience, Role};

pub const SEARCH_LABEL: &str = "Search by words or frequency";

/// A queue has no use for the stage or turn.
fn read_filters<'a>(request: &'a Request, waiting: bool) -> AppResult<(Form<'a>, CaseFilter)> {
    let mut form = Form::get(request, "Filter");
    form.class = "filters";
    let search = form.line("q", SEARCH_LABEL).raw();
    let mut filter = CaseFilter { search, waiting, ..CaseFilter::default() };
    if !waiting {
        filter.stage = form
            .select("stage", "Stage", "Any", Stage::iter().map(|stage| (stage.into(), stage.label())))
            .raw()
            .parse()
            .ok();
        let turns = [
            ("applicant", "Applicant"),
            ("mro", "MRO staff"),
            ("officer", "ACMA officer"),
            ("manager", "ACMA manager"),
        ];
        filter.turn = form.select("turn", "Whose turn", "Anyone's", turns).raw().parse::<Audience>().ok();
    }
    filter.kind = form
        .select("kind", "Kind", "Any", Kind::iter().map(|kind| (kind.into(), kind.label())))
        .raw()
        .parse()
        .ok();
    filter.owner =
        match form.select("owner", "Owner", "Anyone", [("me", "Me"), ("none", "Nobody")]).raw().as_str() {
            "me" => Some(Some(request.person()?.id)),
            "none" => Some(None),
            _ => None,
        };
    let overdue = form.select("due", "Due", "Any time", [("overdue", "Overdue")]).raw() == "overdue";
    filter.due_before = overdue.then(|| request.app.today().date);
    Ok((form, filter))
}

pub fn stage_of(case: &Listing) -> Tag {
    match case.step {
        Some(Step::AgreeAgain(_)) => Tag::new(Tone::Caution, "Agreement ended"),
        _ => Tag::of_case(case.stage, case.exception_is_open),
    }
}

/// One page of cases, and the filters that chose them.
struct CaseList<'a> {
    form: Form<'a>,
    cases: Vec<Outlined<Listing>>,
    pager: Pager,
    today: NaiveDate,
    /// Gives an export the same filters.
    query: String,
}

impl<'a> CaseList<'a> {
    fn fetch(
        request: &'a Request,
        waiting: bool,
        list: impl FnOnce(&CaseFilter, Window) -> AppResult<Vec<Outlined<Listing>>>,
    ) -> AppResult<Self> {
        let (form, filter) = read_filters(request, waiting)?;
        let (cases, pager) = Pager::fetch(request, |window| list(&filter, window))?;
        let query = request.query.query_with("waiting", if waiting { "yes" } else { "" });
        Ok(Self { form, cases, pager, today: request.app.today().date, query })
    }

    fn is_overdue(&self, case: &Listing) -> bool {
        case.due.is_some_and(|due| due < self.today)
    }

    fn page(&self, title: &str, is_applicant: bool) -> Page {
        let mut page = Page::new(title).reporting(&self.form);
        let start = if is_applicant { "Start a case" } else { "Start a case for an applicant" };
        page.actions.push(Link::new(start, "/cases/new"));
        page
    }
}

#[derive(Template)]
#[template(path = "pages/queue.html")]
struct Queue<'a> {
    is_applicant: bool,
    list: CaseList<'a>,
    /// To renew, to confirm, or with a correction to consent to.
    licences: Vec<Outlined<LicenceListing>>,
    has_corrections: bool,
    has_confirmations: bool,
}

pub fn queue(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let mut licences = Vec::new();
    let list = CaseList::fetch(request, true, |filter, window| {
        let queue = casework::queue(request.app, person, filter, window)?;
        licences = queue.licences;
        Ok(queue.cases)
    })?;
    let queue = Queue {
        is_applicant: person.role == Role::Applicant,
        list,
        has_corrections: licences.iter().any(|licence| licence.awaits_consent),
        has_confirmations: person.role != Role::Applicant
            && licences.iter().any(|licence| !licence.awaits_consent),
        licences,
    };
    let page = queue.list.page("Waiting for you", queue.is_applicant);
    Ok(page.lead("Cases where it is your turn, with the soonest due first.").showing(&queue).into())
}

#[derive(Template)]
#[template(path = "pages/cases.html")]
struct Cases<'a> {
    is_applicant: bool,
    list: CaseList<'a>,
}

pub fn cases(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let is_applicant = person.role == Role::Applicant;
    let list = CaseList::fetch(request, false, |filter, window| {
        casework::list_cases(request.app, person, filter, window)
    })?;
    let cases = Cases { is_applicant, list };
    Ok(cases.list.page("Cases", is_applicant).showing(&cases).into())
}

/// In the format that the path names.
pub fn spreadsheet(
    request: &Request,
    name: &str,
    titles: &[&str],
    rows: impl Iterator<Item = Vec<Cell>>,
) -> AppResult<Reply> {
    let rows: Vec<Vec<Cell>> = rows.collect();
    let format: Export = request.parameter("format")?;
    Ok(Reply::export(name, format, format.of_table(titles, &rows)?.ok_or(Failure::NotFound)?))
}

pub fn export(request: &Request) -> AppResult<Reply> {
    let (_, filter) = read_filters(request, !request.query.get("waiting").is_empty())?;
    let cases = casework::list_cases(request.app, request.person()?, &filter, Window::ALL)?;
    let titles = [
        "Reference",
        "Title",
        "Applicant",
        "Kind",
        "Stage",
        "Whose turn",
        "Next step",
        "Due",
        "Owner",
        "Last changed",
    ];
    let rows = cases.into_iter().map(|Outlined { listing: case, outline }| {
        let stage = stage_of(&case).text;
        let cells = [
            Cell::Text(case.reference.to_string()),
            Cell::Text(case.title),
            Cell::Text(case.organisation),
            Cell::Text(case.kind.label().to_owned()),
            Cell::Text(stage),
            Cell::text(case.turn.map(|audience| capitalised(audience.label()))),
            Cell::text(case.step),
            Cell::date(case.due),
            Cell::text(case.owner),
            Cell::Moment(case.updated),
        ];
        cells.into_iter().chain(outline.cells()).collect()
    });
    spreadsheet(request, "cases", &[&titles[..], &outline::TITLES].concat(), rows)
}

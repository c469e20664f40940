//! Daily work: the queue, the list of cases, its export and its map.

use askama::Template;
use chrono::NaiveDate;
use strum::IntoEnumIterator;

use super::form::Form;
use super::register;
use super::reply::Reply;
use super::request::Request;
use super::view::{self, Link, Page, Pager, Tag, filters};
use crate::app::casework::{self, CaseFilter, LicenceListing, Listing, SiteFilter};
use crate::app::{AppResult, Failure, Window};
use crate::common::calendar::show_moment;
use crate::engine::units::counted;
use crate::output::documents::results::Export;
use crate::output::documents::{geodata, sheet};
use crate::output::figures::{Marker, zone_map_over};
use crate::output::text::Block;
use crate::output::text::case::parts::capitalised;
use crate::workflow::case::{Kind, Stage};
use crate::workflow::{Audience, Role};

const SITES_MAPPED: i64 = 2000;

/// A queue has no use for the stage or turn.
fn read_filters<'a>(request: &'a Request, waiting: bool) -> AppResult<(Form<'a>, CaseFilter)> {
    let mut form = Form::get(request, "Filter");
    form.class = "filters";
    let mut filter = CaseFilter { search: form.line("q", "Search").raw(), waiting, ..CaseFilter::default() };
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

/// One page of cases, and the filters that chose them.
struct CaseList<'a> {
    form: Form<'a>,
    cases: Vec<Listing>,
    pager: Pager,
    today: NaiveDate,
    /// Gives an export the same filters.
    query: String,
}

impl<'a> CaseList<'a> {
    fn fetch(request: &'a Request, waiting: bool) -> AppResult<Self> {
        let person = request.person()?;
        let (form, filter) = read_filters(request, waiting)?;
        let (cases, pager) =
            Pager::fetch(request, |window| casework::list_cases(request.app, person, &filter, window))?;
        let query = request.query.query_with("waiting", if waiting { "yes" } else { "" });
        Ok(Self { form, cases, pager, today: request.app.today().date, query })
    }

    fn is_overdue(&self, case: &Listing) -> bool {
        case.due.is_some_and(|due| due < self.today)
    }

    fn page(&self, title: &str, is_applicant: bool) -> Page {
        let mut page = Page::new(title).reporting(&self.form);
        if is_applicant {
            page.actions.push(Link::new("Start a case", "/cases/new"));
        }
        page
    }
}

#[derive(Template)]
#[template(path = "pages/queue.html")]
struct Queue<'a> {
    is_applicant: bool,
    list: CaseList<'a>,
    /// To renew, or for staff to confirm.
    licences: Vec<LicenceListing>,
}

pub fn queue(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let queue = Queue {
        is_applicant: person.role == Role::Applicant,
        list: CaseList::fetch(request, true)?,
        licences: casework::licences_waiting_for(request.app, person)?,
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
    let is_applicant = request.person()?.role == Role::Applicant;
    let cases = Cases { is_applicant, list: CaseList::fetch(request, false)? };
    Ok(cases.list.page("Cases", is_applicant).showing(&cases).into())
}

/// In the format that the path names.
pub fn spreadsheet(
    request: &Request,
    name: &str,
    titles: &[&str],
    rows: impl Iterator<Item = Vec<String>>,
) -> AppResult<Reply> {
    let rows: Vec<Vec<sheet::Cell>> =
        rows.map(|row| row.into_iter().map(sheet::Cell::Text).collect()).collect();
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
    let rows = cases.into_iter().map(|case| {
        vec![
            case.reference.to_string(),
            case.title,
            case.organisation,
            case.kind.label().to_owned(),
            case.stage.label().to_owned(),
            case.turn.map(|audience| capitalised(audience.label())).unwrap_or_default(),
            case.step.map(|step| step.to_string()).unwrap_or_default(),
            case.due.map(|due| due.to_string()).unwrap_or_default(),
            case.owner.unwrap_or_default(),
            show_moment(case.updated),
        ]
    });
    spreadsheet(request, "cases", &titles, rows)
}

pub fn map(request: &Request) -> AppResult<Reply> {
    let sites = casework::list_sites(request.app, request.person()?, &SiteFilter::default(), SITES_MAPPED)?;
    let markers = sites.iter().map(|site| Marker {
        position: site.position,
        label: site.case.reference.to_string(),
        link: Some(format!("/cases/{}", site.case.reference)),
    });
    let layer = register::layer(request)?;
    let map = zone_map_over(
        &layer.sites,
        request.app.edition(),
        request.app.relief().as_deref(),
        &markers.collect::<Vec<_>>(),
        None,
    );
    let which = if sites.len() as i64 == SITES_MAPPED {
        "the cases that changed last"
    } else {
        "the assessed cases that you can see"
    };
    let page = Page::new("Map of cases")
        .lead(format!("{}, from {which}. Each leads to its case.", counted(sites.len(), "transmitter")));
    Ok(page
        .with(layer.switch)
        .with_blocks(&[Block::Figure(map)])
        .with([view::links(&[
            Link::new("The same cases as a list", "/cases"),
            Link::new("Export as KML", "/map.kml"),
            Link::new("Export as GeoJSON", "/map.geojson"),
        ])])
        .with_blocks(&layer.notes)
        .into())
}

pub fn export_map(request: &Request) -> AppResult<Reply> {
    let mut features = geodata::zones(request.app.edition());
    for site in casework::list_sites(request.app, request.person()?, &SiteFilter::default(), i64::MAX)? {
        let properties = [
            ("case", site.case.reference.as_str().into()),
            ("stage", <&str>::from(site.case.stage).into()),
            ("frequency_mhz", site.frequency.0.into()),
        ];
        features.push(geodata::Feature::point(site.name, site.position, properties.into()));
    }
    let format: Export = request.parameter("format")?;
    let content = format.of_features(&features)?.ok_or(Failure::NotFound)?;
    Ok(Reply::export("cases", format, content))
}

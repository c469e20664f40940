//! Daily work: the queue, the list of cases, its export and its map.

use strum::IntoEnumIterator;

use super::case::stage_tag;
use super::form::Form;
use super::request::{Reply, Request};
use super::view::{self, Cell, Grid, Html, Link, Page, Pager, Tag};
use super::{licence, register};
use crate::app::{AppResult, Failure};
use crate::common::calendar::{perth_date, show_date, show_moment};
use crate::engine::units::counted;
use crate::output::documents::results::Export;
use crate::output::documents::{geodata, sheet};
use crate::output::figures::{Marker, zone_map_over};
use crate::output::text::case::parts::capitalised;
use crate::output::text::{Block, Tone};
use crate::store::{CaseFilter, LicenceFilter, Listing, SiteFilter, Window};
use crate::workflow::case::{Kind, Stage};
use crate::workflow::{Audience, Role};

const SITES_MAPPED: i64 = 2000;

/// A queue has no use for the stage or turn.
fn filters<'a>(request: &'a Request, waiting: bool) -> AppResult<(Form<'a>, CaseFilter)> {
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

fn listed(request: &Request, mut page: Page, waiting: bool, none: &str) -> AppResult<Page> {
    let person = request.person()?;
    let (form, filter) = filters(request, waiting)?;
    let (cases, pager) = Pager::fetch(request, |window| request.db()?.cases(person, &filter, window))?;
    if person.role == Role::Applicant {
        page.actions.push(Link::new("Start a case", "/cases/new"));
    }
    let query = request.query.query_with("waiting", if waiting { "yes" } else { "" });
    let exports = (!cases.is_empty()).then(|| export_links("/cases", &query));
    let titles = ["Case", "Applicant", "Stage", "Next step", "Due", "Owner"];
    let rows = cases.into_iter().map(|case| row(request, case));
    let grid = Grid::html("Cases", &titles, rows, if form.is_sent() { "No case matches." } else { none });
    let filters = (exports.is_some() || form.is_sent()).then(|| form.html());
    Ok(page.reporting(&form).with(filters).with([grid, pager]).with(exports))
}

fn row(request: &Request, case: Listing) -> Vec<Cell> {
    let whose = match case.turn {
        Some(_) if case.waiting => format!("Your turn. Last changed {}", show_date(perth_date(case.updated))),
        Some(audience) => format!("With {}", audience.label()),
        None => format!("Closed on {}", show_date(perth_date(case.updated))),
    };
    let due = match case.due {
        Some(due) if due < request.app.today().date => {
            Cell::Tag(Tag::new(Tone::Bad, "Overdue"), show_date(due))
        }
        due => Cell::Text(due.map(show_date).unwrap_or_default()),
    };
    vec![
        Cell::Link(Link::new(&case.reference, format!("/cases/{}", case.reference)), case.title),
        Cell::Text(case.organisation),
        Cell::Tag(stage_tag(case.stage), case.kind.label().to_owned()),
        Cell::Noted(case.step.map(|step| step.to_string()).unwrap_or_default(), whose),
        due,
        Cell::Text(case.owner.unwrap_or("Nobody".to_owned())),
    ]
}

pub fn queue(request: &Request) -> AppResult<Reply> {
    let page = Page::new("Waiting for you").lead("Cases where it is your turn, with the soonest due first.");
    let (person, today) = (request.person()?, request.app.today());
    let none = match person.role {
        Role::Applicant => {
            "No case is waiting for you. For a new transmitter, screen its site or start a case."
        }
        _ => "No case is waiting for you.",
    };
    let mut page = listed(request, page, true, none)?;
    let (title, filter) = match person.role {
        Role::Applicant => (
            "Licences that can be renewed",
            LicenceFilter {
                expires_between: Some(today.periods.renewable_expiries(today.date)),
                ..LicenceFilter::default()
            },
        ),
        _ => ("Licences to confirm", LicenceFilter { waiting: true, ..LicenceFilter::default() }),
    };
    let licences = request.db()?.licences(person, &filter, today.date, Window { offset: 0, limit: 50 })?;
    if !licences.is_empty() {
        page = page.with([view::heading(title), licence::register::grid(licences, "")]);
    }
    Ok(page.into())
}

pub fn cases(request: &Request) -> AppResult<Reply> {
    let none = match request.person()?.role {
        Role::Applicant => "You have no cases yet. Start one, or screen a site first.",
        _ => "No case has reached you yet.",
    };
    Ok(listed(request, Page::new("Cases"), false, none)?.into())
}

pub fn export_links(path: &str, query: &str) -> Html {
    view::links(&[
        Link::new("Export as CSV", format!("{path}.csv{query}")),
        Link::new("Export as XLSX", format!("{path}.xlsx{query}")),
    ])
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
    let (_, filter) = filters(request, !request.query.get("waiting").is_empty())?;
    let cases = request.db()?.cases(request.person()?, &filter, Window::ALL)?;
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
    let found = request.db()?.sites(request.person()?, &SiteFilter::default(), SITES_MAPPED)?;
    let sites = found.iter().map(|site| Marker {
        position: site.position,
        label: site.case.reference.to_string(),
        link: Some(format!("/cases/{}", site.case.reference)),
    });
    let layer = register::layer(request)?;
    let map = zone_map_over(
        &layer.sites,
        request.app.edition(),
        request.app.relief().as_deref(),
        &sites.collect::<Vec<_>>(),
        None,
    );
    let which = if found.len() as i64 == SITES_MAPPED {
        "the cases that changed last"
    } else {
        "the assessed cases that you can see"
    };
    let page = Page::new("Map of cases")
        .lead(format!("{}, from {which}. Each leads to its case.", counted(found.len(), "transmitter")));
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
    for site in request.db()?.sites(request.person()?, &SiteFilter::default(), i64::MAX)? {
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

//! The register of licences, and its export.

use askama::Template;
use strum::IntoEnumIterator;

use crate::app::casework::{self, LicenceFilter, LicenceListing, Outlined};
use crate::app::{AppResult, Window};
use crate::output::documents::sheet::Cell;
use crate::web::form::Form;
use crate::web::lists::{SEARCH_LABEL, spreadsheet};
use crate::web::outline;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{Link, Page, Pager, Tag, filters};
use crate::workflow::Role;
use crate::workflow::licence::Status;

fn read_filters<'a>(request: &'a Request) -> (Form<'a>, LicenceFilter) {
    let mut form = Form::get(request, "Filter");
    form.class = "filters";
    let search = form.line("q", SEARCH_LABEL).raw();
    let status = form
        .select("status", "Status", "Any", Status::iter().map(|status| (status.into(), status.label())))
        .raw();
    (form, LicenceFilter { search, status: status.parse().ok(), ..LicenceFilter::default() })
}

pub fn agreement(licence: &LicenceListing) -> String {
    match licence.has_agreement {
        Some(true) if licence.agreement_has_ended => "Ended",
        Some(true) => "Yes",
        Some(false) => "None",
        None => "Not yet known",
    }
    .to_owned()
}

#[derive(Template)]
#[template(path = "pages/licences.html")]
struct Licences<'a> {
    form: Form<'a>,
    licences: Vec<Outlined<LicenceListing>>,
    pager: Pager,
    /// Gives an export the same filters.
    query: String,
}

pub fn list(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let (form, filter) = read_filters(request);
    let (licences, pager) =
        Pager::fetch(request, |window| casework::list_licences(request.app, person, &filter, window))?;
    let mut page = Page::new("Licences")
        .reporting(&form)
        .lead("Those granted through this site, and earlier ones that have been entered or imported.");
    if person.role == Role::Applicant {
        page.actions.push(Link::new("Enter an existing licence", "/licences/new"));
    } else {
        page.actions.push(Link::new("Import licences", "/licences/import"));
    }
    let query = request.query.query_with("page", "");
    Ok(page.showing(&Licences { form, licences, pager, query }).into())
}

pub fn export(request: &Request) -> AppResult<Reply> {
    let (_, filter) = read_filters(request);
    let mut licences = casework::list_licences(request.app, request.person()?, &filter, Window::ALL)?;
    casework::estimate_margins(request.app, &mut licences);
    let rows = licences.into_iter().map(|Outlined { listing: licence, outline }| {
        let agreement = agreement(&licence);
        let term = outline.0.first().and_then(|own| own.site.details.term.as_ref());
        let cells = [
            Cell::Text(licence.number),
            Cell::Text(licence.organisation),
            Cell::Text(licence.status.label().to_owned()),
            Cell::Date(licence.expires),
            Cell::Text(agreement),
            Cell::Text(licence.transmitters),
            Cell::date(term.map(|term| term.starts)),
            Cell::date(licence.agreement_ends),
        ];
        cells.into_iter().chain(outline.cells()).collect()
    });
    let titles =
        ["Licence", "Holder", "Status", "Expires", "Agreement", "Transmitters", "Starts", "Agreement ends"];
    spreadsheet(request, "licences", &[&titles[..], &outline::TITLES].concat(), rows)
}

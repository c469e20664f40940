//! The register of licences, and its export.

use askama::Template;
use strum::IntoEnumIterator;

use crate::app::casework::{self, LicenceFilter, LicenceListing};
use crate::app::{AppResult, Window};
use crate::web::form::Form;
use crate::web::lists::spreadsheet;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{Link, Page, Pager, Tag, filters};
use crate::workflow::Role;
use crate::workflow::licence::Status;

fn read_filters<'a>(request: &'a Request) -> (Form<'a>, LicenceFilter) {
    let mut form = Form::get(request, "Filter");
    form.class = "filters";
    let search = form.line("q", "Search").raw();
    let status = form
        .select("status", "Status", "Any", Status::iter().map(|status| (status.into(), status.label())))
        .raw();
    (form, LicenceFilter { search, status: status.parse().ok(), ..LicenceFilter::default() })
}

pub fn agreement(licence: &LicenceListing) -> String {
    match licence.has_agreement {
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
    licences: Vec<LicenceListing>,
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
        .lead("Those granted through this site, and earlier ones that their holders have entered.");
    if person.role == Role::Applicant {
        page.actions.push(Link::new("Enter an existing licence", "/licences/new"));
    }
    let query = request.query.query_with("page", "");
    Ok(page.showing(&Licences { form, licences, pager, query }).into())
}

pub fn export(request: &Request) -> AppResult<Reply> {
    let (_, filter) = read_filters(request);
    let licences = casework::list_licences(request.app, request.person()?, &filter, Window::ALL)?;
    let rows = licences.into_iter().map(|licence| {
        let agreement = agreement(&licence);
        let status = licence.status.label().to_owned();
        vec![
            licence.number,
            licence.organisation,
            status,
            licence.expires.to_string(),
            agreement,
            licence.transmitters,
        ]
    });
    spreadsheet(
        request,
        "licences",
        &["Licence", "Holder", "Status", "Expires", "Agreement", "Transmitters"],
        rows,
    )
}

//! The register of licences, and its export.

use strum::IntoEnumIterator;

use crate::app::AppResult;
use crate::common::calendar::show_date;
use crate::output::text::Tone;
use crate::store::{LicenceFilter, LicenceListing, Window};
use crate::web::form::Form;
use crate::web::lists::{export_links, spreadsheet};
use crate::web::request::{Reply, Request};
use crate::web::view::{Cell, Grid, Html, Link, Page, Pager, Tag};
use crate::workflow::Role;
use crate::workflow::licence::Status;

pub fn status_tag(status: Status) -> Tag {
    let tone = match status {
        Status::Future => Tone::Neutral,
        Status::Current => Tone::Good,
        Status::Unconfirmed => Tone::Caution,
        Status::Rejected | Status::Expired => Tone::Bad,
    };
    Tag::new(tone, status.label())
}

fn filters<'a>(request: &'a Request) -> (Form<'a>, LicenceFilter) {
    let mut form = Form::get(request, "Filter");
    form.class = "filters";
    let search = form.line("q", "Search").raw();
    let status = form
        .select("status", "Status", "Any", Status::iter().map(|status| (status.into(), status.label())))
        .raw();
    (form, LicenceFilter { search, status: status.parse().ok(), ..LicenceFilter::default() })
}

fn agreement(licence: &LicenceListing) -> String {
    match licence.has_agreement {
        Some(true) => "Yes",
        Some(false) => "None",
        None => "Not yet known",
    }
    .to_owned()
}

pub fn grid(licences: Vec<LicenceListing>, empty: &str) -> Html {
    let rows = licences.into_iter().map(|licence| {
        let agreement = agreement(&licence);
        let mut transmitters: String = licence.transmitters.chars().take(100).collect();
        transmitters.extend((transmitters.len() < licence.transmitters.len()).then_some('…'));
        vec![
            Cell::Link(Link::new(licence.number, format!("/licences/{}", licence.id)), transmitters),
            Cell::Text(licence.organisation),
            Cell::Tag(status_tag(licence.status), String::new()),
            Cell::Text(show_date(licence.expires)),
            Cell::Text(agreement),
        ]
    });
    Grid::html("Licences", &["Licence", "Holder", "Status", "Expires", "Agreement"], rows, empty)
}

pub fn list(request: &Request) -> AppResult<Reply> {
    let (person, today) = (request.person()?, request.app.today().date);
    let (form, filter) = filters(request);
    let (licences, pager) =
        Pager::fetch(request, |window| request.db()?.licences(person, &filter, today, window))?;
    let mut page = Page::new("Licences")
        .lead("Those granted through this site, and earlier ones that their holders have entered.");
    if person.role == Role::Applicant {
        page.actions.push(Link::new("Enter an existing licence", "/licences/new"));
    }
    let exports =
        (!licences.is_empty()).then(|| export_links("/licences", &request.query.query_with("page", "")));
    let empty = if form.is_sent() { "No licence matches." } else { "There are no licences yet." };
    Ok(page.with_form(&form).with([grid(licences, empty), pager]).with(exports).into())
}

pub fn export(request: &Request) -> AppResult<Reply> {
    let licences = request.db()?.licences(
        request.person()?,
        &filters(request).1,
        request.app.today().date,
        Window::ALL,
    )?;
    let rows = licences.into_iter().map(|licence| {
        let (agreement, status) = (agreement(&licence), licence.status.label().to_owned());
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

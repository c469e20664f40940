//! What a visitor sees: screening and the method.

use super::form::Form;
use super::request::{Reply, Request};
use super::transmitter;
use super::view::{self, Link, Page};
use crate::assessment::{self, Entry, Field};
use crate::content::{self, Block};
use crate::figures::zone_map;
use crate::intake::{self, Purpose};
use crate::service::Outcome;
use crate::workflow::Role;

pub fn health(request: &Request) -> Outcome<Reply> {
    request.db()?.counter("users")?;
    Ok(Reply::Text { media_type: "text/plain; charset=utf-8", content: "ok\n".to_owned() })
}

pub fn home(request: &Request) -> Outcome<Reply> {
    match request.account.as_ref().map(|account| account.person.role) {
        None => screen(request),
        Some(Role::Administrator) => Ok(Reply::Redirect("/admin".to_owned())),
        Some(_) => Ok(Reply::Redirect("/queue".to_owned())),
    }
}

pub fn method(request: &Request) -> Outcome<Reply> {
    Ok(Page::new("How quietzone calculates")
        .with_blocks(&content::method::explain(request.service.edition()))
        .into())
}

pub fn screen(request: &Request) -> Outcome<Reply> {
    let edition = request.service.edition();
    let mut form = Form::get(request, "Screen this site");
    form.target = "/screen".to_owned();
    let entry = transmitter::screening_fields(&mut form);
    let parsed = intake::parse(&entry, "Your site", Purpose::Screening, &intake::no_patterns);
    let site =
        parsed.map_err(|errors| transmitter::report(&mut form, errors)).ok().filter(|_| form.is_sound());

    let mut page = Page::new("Does your transmitter need to be coordinated?").reporting(&form).lead(format!(
        "A new transmitter within {} of the Murchison radio telescopes may have to be assessed, and agreed with the \
         observatory, before ACMA will license it. Find out from its site and frequency. You need no account.",
        edition.largest_radius()
    ));
    let screening = site.as_ref().map(|site| assessment::screen(site, edition));
    if let (Some(site), Some(screening)) = (&site, &screening) {
        page = page.with_blocks(&content::screening::answer(site, screening, edition));
        let needs_case = screening.outcome.is_assessed() || screening.must_consult();
        if request.account.as_ref().is_none_or(|account| account.person.role == Role::Applicant) {
            let text = if needs_case {
                "Start a case for this site"
            } else {
                "Start a case, for a screening statement"
            };
            page = page.with([view::buttons(&[Link::new(text, format!("/cases/new{}", as_query(&entry)))])]);
        }
    }
    let sites = content::screening::sites(site.as_slice());
    let radius = screening.and_then(|screening| screening.row).map(|row| row.radius);
    let map = zone_map(edition, request.service.relief().as_deref(), &sites, radius);
    (page.aside, page.aside_first) = (vec![form.html()], true);
    Ok(page.with_blocks(&[Block::Figure(map)]).into())
}

fn as_query(entry: &Entry) -> String {
    let fields = <Field as strum::IntoEnumIterator>::iter()
        .map(|field| (field.name().to_owned(), entry.get(field).to_owned()));
    super::body::Values(fields.collect()).query_with("", "")
}

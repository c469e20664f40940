//! What a visitor sees: screening, the method, and the check of a document.

use askama::Template;

use super::form::Form;
use super::map::Map;
use super::reply::Reply;
use super::request::Request;
use super::transmitter;
use super::view::{Html, Page};
use crate::app::AppResult;
use crate::app::database::{self, Health};
use crate::app::records::{self, Provenance};
use crate::common::calendar::show_moment;
use crate::engine::assessment::{self, Entry, Field, Finding};
use crate::engine::rules::Edition;
use crate::engine::units::Megahertz;
use crate::intake::{self, Purpose};
use crate::output::text::{self, Block, Tone};
use crate::workflow::Role;

pub fn health(request: &Request) -> AppResult<Reply> {
    let (status, content) = match database::health(request.app) {
        Health::Sound => (200, "ok\n"),
        Health::ReadsOnly if request.query.get("only") == "reads" => (200, "ok\n"),
        Health::ReadsOnly => (503, "the database answers, but takes no writes\n"),
        Health::Down => (503, "the database does not answer\n"),
    };
    Ok(Reply::Text { status, media_type: "text/plain; charset=utf-8", content: content.to_owned() })
}

pub fn home(request: &Request) -> AppResult<Reply> {
    match request.signed_in().map(|account| account.person.role) {
        None => screen(request),
        Some(Role::Administrator) => Ok(Reply::Redirect("/admin".to_owned())),
        Some(_) => Ok(Reply::Redirect("/queue".to_owned())),
    }
}

/// Tells whether a file is exactly what was issued, and nothing of its case.
pub fn verify(request: &Request) -> AppResult<Reply> {
    let mut form = Form::post(request, "Check it");
    let checksum = form.file_checksum("document", "The PDF");
    let code = form
        .line("document_code", "Its document code")
        .hint("On its first page. It tells an altered file from an unknown one.")
        .short()
        .optional_text();
    let answer = form.submit(checksum, |checksum| {
        Ok(match records::check_document(request.app, &checksum, code.as_deref())? {
            Provenance::Issued { code, at, fate: Some(fate) } => Block::callout(
                Tone::Caution,
                "This file was issued here, but no longer stands",
                format!(
                    "{fate}. It was issued on {}, with the code {code}. Ask for the latest one.",
                    show_moment(at)
                ),
            ),
            Provenance::Issued { code, at, fate: None } => Block::callout(
                Tone::Good,
                "This file is exactly what was issued",
                format!(
                    "It was issued on {}, with the code {code}. Nothing has replaced it.",
                    show_moment(at)
                ),
            ),
            Provenance::Altered => Block::callout(
                Tone::Bad,
                "This is not the file that was issued with that code",
                "It has been changed, saved again by another program, or replaced. Ask for the original.",
            ),
            Provenance::WrongCode => Block::callout(
                Tone::Caution,
                "The file was issued here, but not with that code",
                "Check the code against its first page.",
            ),
            Provenance::Unknown => Block::callout(
                Tone::Bad,
                "This file was not issued here",
                "Any change counts, even printing it to a new PDF. Drafts are never issued.",
            ),
        })
    })?;
    let page = Page::new("Check a document")
        .lead("Find out whether a PDF is exactly as this site issued it. The file is not kept.");
    Ok(page.with_blocks(answer.as_slice()).with_form(&form).into())
}

pub fn method(request: &Request) -> AppResult<Reply> {
    Ok(Page { is_plain: true, ..Page::new("How quietzone calculates") }
        .with_blocks(&text::method::explain(request.app.edition()))
        .into())
}

#[derive(Template)]
#[template(path = "pages/home.html")]
struct Home<'a> {
    form: Form<'a>,
    /// Absent until a sound form is sent.
    answer: Option<Answer>,
    /// Staff cannot.
    may_start_case: bool,
    map: Html,
}

struct Answer {
    blocks: Vec<Block>,
    /// They come after the way on, which a phone would otherwise hide below them.
    figures: Vec<Block>,
    needs_case: bool,
    /// Takes the site into a new case.
    query: String,
}

pub fn screen(request: &Request) -> AppResult<Reply> {
    let edition = request.app.edition();
    let mut form = Form::get(request, "Screen this site");
    form.target = "/screen".to_owned();
    let entry = transmitter::screening_fields(&mut form);
    let mut band_fault = None;
    let (screened, band) = by_strictest_row(&entry, edition).unwrap_or_else(|cause| {
        band_fault = Some((Field::FrequencyMhz, cause));
        (entry.clone(), None)
    });
    let parsed = intake::parse(&screened, "Your site", Purpose::Screening, &intake::no_patterns);
    let parsed = parsed.map_err(|mut errors| {
        errors.retain(|(field, _)| band_fault.is_none() || *field != Field::FrequencyMhz);
        transmitter::report(&mut form, errors.into_iter().chain(band_fault).collect())
    });
    let parsed = parsed.ok();
    let site = form.if_sound(parsed);
    let screening = site.as_ref().map(|site| assessment::screen(site, edition));
    let answer = site.as_ref().zip(screening.as_ref()).map(|(site, screening)| {
        let mut blocks = text::screening::answer(site, screening, edition);
        let figures =
            blocks.split_off(blocks.iter().position(|own| matches!(own, Block::Facts(_))).unwrap_or(0));
        blocks.extend(band);
        let needs_case = screening.outcome.is_assessed() || screening.must_consult();
        Answer { blocks, figures, needs_case, query: as_query(&entry) }
    });
    let finding = screening.map(|screening| Finding { screening, assessment: None });

    let page = Page::new("Does your transmitter need to be coordinated?").reporting(&form).lead(format!(
        "A new transmitter within {} of the Murchison radio telescopes may have to be assessed, and agreed with the \
         observatory, before ACMA will license it. Find out from its site and frequency. You need no account.",
        edition.largest_radius()
    ));
    let home = Home {
        form,
        answer,
        may_start_case: request.signed_in().is_none_or(|account| account.person.role == Role::Applicant),
        map: Map::of_network(request, edition, site.as_slice(), finding.as_slice()).picking().html()?,
    };
    Ok(page.showing(&home).into())
}

/// A band gives way to a frequency in its strictest row, with a note that says so. Anything else is left as it is.
fn by_strictest_row(entry: &Entry, edition: &Edition) -> Result<(Entry, Option<Block>), String> {
    let mut entry = entry.clone();
    let Some(band) = intake::band(entry.get(Field::FrequencyMhz)).transpose()? else {
        return Ok((entry, None));
    };
    let half_width = intake::bandwidth(entry.get(Field::BandwidthKhz)).map_or(0.0, |width| width.0 / 2000.0);
    let row = edition.strictest_row(Megahertz(band.low.0 - half_width), Megahertz(band.high.0 + half_width));
    let frequency = match row {
        Some(row) => {
            let middle = band.low.0.max(row.lower.0).midpoint(band.high.0.min(row.upper.0));
            Megahertz(middle.max(row.lower.0 + 0.001).min(row.upper.0))
        }
        None if band.unit_assumed => return Err("Add the range's unit, such as MHz or GHz.".to_owned()),
        None => band.high,
    };
    entry.set(Field::FrequencyMhz, &format!("{} MHz", frequency.0));
    Ok((entry, Some(text::screening::band(band.low, band.high, frequency, row))))
}

pub fn as_query(entry: &Entry) -> String {
    let fields = entry.fields().map(|(field, text)| (field.name().to_owned(), text.to_owned()));
    super::body::Values(fields.collect()).query_with("", "")
}

//! What organisations are using of their quotas. It is only ever totals, and nothing of any case.

use super::form::Form;
use super::reply::Reply;
use super::request::Request;
use super::view::{Cell, Grid, Html, Link, Page, Pager, Tag};
use crate::app::AppResult;
use crate::app::quotas::{self, MEGABYTE, Standing, size};
use crate::output::text::{Block, Facts, Tone};
use crate::workflow::OrganisationId;
use crate::workflow::quota::Amounts;

const LARGEST: i64 = 1_000_000_000;
const NEAR_PERCENT: i64 = 80;
const TITLES: [&str; 3] = ["Storage", "Drafts", "Messages today"];

/// In the order of `TITLES`.
fn figures(Standing { usage, quotas }: &Standing) -> [String; 3] {
    [
        format!("{} of {}", size(usage.used.bytes), size(quotas.bytes)),
        format!("{} of {}", usage.used.drafts, quotas.drafts),
        format!("{} of {}", usage.used.messages, quotas.messages),
    ]
}

fn facts(standing: &Standing) -> Block {
    let held = standing.usage.held_bytes;
    let all = TITLES.into_iter().zip(figures(standing));
    all.fold(Facts::default(), |facts, (title, figure)| facts.with(title, figure))
        .maybe("Uploads on no record", (held > 0).then(|| format!("{}, freed within a week", size(held))))
        .block()
}

fn fullness(standing: &Standing) -> Tag {
    match standing.percent_used() {
        100.. => Tag::new(Tone::Bad, "At a quota"),
        NEAR_PERCENT..100 => Tag::new(Tone::Caution, "Near a quota"),
        _ => Tag::new(Tone::Good, "Has room"),
    }
}

/// For an applicant's own organisation.
pub fn own(request: &Request) -> AppResult<[Block; 3]> {
    let (standing, contact) = quotas::own(request.app, request.person()?)?;
    let more = format!("For more, ask {contact}.");
    let more = match standing.percent_used() {
        ..NEAR_PERCENT => Block::small_print(more),
        _ => Block::callout(Tone::Caution, fullness(&standing).text, more),
    };
    Ok([Block::heading("Quotas"), facts(&standing), more])
}

pub fn list(request: &Request) -> AppResult<Reply> {
    let mut form = Form::get(request, "Search");
    form.class = "filters";
    let search = form.line("q", "Organisation").raw();
    let (found, pager) =
        Pager::fetch(request, |window| quotas::list(request.app, request.person()?, &search, window))?;
    let rows = found.iter().map(|standing| {
        let link = Link::new(&standing.usage.name, format!("/admin/quotas/{}", standing.usage.id.0));
        let first = [Cell::Link(link, String::new()), Cell::Tag(fullness(standing), String::new())];
        first.into_iter().chain(figures(standing).map(Cell::Text)).collect()
    });
    let titles = [&["Organisation", "State"][..], &TITLES].concat();
    let page =
        Page::new("Quotas").lead("Those nearest to a quota come first. Choose one to raise its quotas.");
    Ok(page
        .with_form(&form)
        .with([Grid::html("Quotas", &titles, rows, "No organisation matches."), Html::of(&pager)])
        .into())
}

fn quota(form: &mut Form, name: &str, label: &str, given: Option<i64>, usual: i64) -> Option<i64> {
    let field = form.line(name, label).short().hint(&format!("Leave it empty for the usual {usual}"));
    field.initial(given).optional(|typed| {
        let number = typed.parse().ok().filter(|number| (1..=LARGEST).contains(number));
        number.ok_or(format!("“{label}” must be a whole number from 1 to {LARGEST}, in digits alone."))
    })
}

pub fn change(request: &Request) -> AppResult<Reply> {
    let id = OrganisationId(request.parameter("id")?);
    let standing = quotas::view(request.app, request.person()?, id)?;
    let given = standing.usage.quotas;
    let usual = quotas::usual(request.app);
    let mut form = Form::post(request, "Save the quotas");
    let megabytes = given.bytes.map(|bytes| bytes / MEGABYTE);
    let megabytes = quota(&mut form, "storage_mb", "Storage in MB", megabytes, usual.bytes / MEGABYTE);
    let typed = Amounts {
        bytes: megabytes.map(|megabytes| megabytes * MEGABYTE),
        drafts: quota(&mut form, "drafts", "Drafts", given.drafts, usual.drafts),
        messages: quota(&mut form, "messages", "Messages a day", given.messages, usual.messages),
    };
    let done = (!request.query.get("changed").is_empty() && !form.is_sent())
        .then(|| Block::callout(Tone::Good, "The quotas are saved", "They apply at once."));
    let mut page = Page::new(&standing.usage.name)
        .back("Quotas", "/admin/quotas")
        .with_blocks(done.as_slice())
        .with_blocks(&[facts(&standing), Block::paragraph("Lowering a quota removes nothing.")]);
    page.tags.push(fullness(&standing));
    form.finish(page, Some(typed), |typed| {
        quotas::set(request.app, request.person()?, id, typed)?;
        Ok(Reply::Redirect(format!("{}?changed=1", request.path)))
    })
}

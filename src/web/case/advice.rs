//! Advice on the results page, the search for more, and taking it.

use super::{Viewed, load, overview, reference};
use crate::assessment::suggestions;
use crate::casework::{self, Actor};
use crate::content::case::found::frequencies;
use crate::content::{Block, advice};
use crate::service::{Failure, Outcome};
use crate::store::Job;
use crate::web::form::Form;
use crate::web::request::{Reply, Request};
use crate::web::view::{self, Cell, Grid, Html, Page, Underway};
use crate::workflow::case::{ActionKind, Revision, Stage};

/// `None` unless a search is waiting or running.
pub(super) fn progress(viewed: &Viewed, revision: &Revision, transmitter: usize) -> Outcome<Option<i64>> {
    let job = Job::Search { case: viewed.case.reference.clone(), revision: revision.number, transmitter };
    Ok(viewed.request.db()?.job_progress(&job)?)
}

fn button<'a>(viewed: &Viewed<'a>, path: &str, label: &str, revision: &Revision, index: usize) -> Form<'a> {
    let mut form = Form::aimed_at(viewed.request, format!("{}/advice/{path}", viewed.url), label);
    form.carry("revision", &revision.number.to_string());
    form.carry("transmitter", &index.to_string());
    form
}

pub(super) fn with_advice(
    mut page: Page,
    viewed: &Viewed,
    revision: &Revision,
    index: usize,
) -> Outcome<Page> {
    let (case, results) = (&viewed.case, &revision.assessed().ok_or(Failure::NotFound)?.results);
    let (transmitter, finding) = (&revision.proposed()[index].transmitter, &results.findings[index]);
    // Asked first, so that a search that ends meanwhile is not offered again.
    let searching = progress(viewed, revision, index)?;
    let found = viewed.request.db()?.search(&case.reference, revision.number, index)?;
    let searched = found.as_ref().map(|found| &found.searched);
    page = page.with_blocks(&advice::blocks(transmitter, finding, searched, &results.edition));
    if !finding.needs_advice() {
        return Ok(page);
    }
    page = match (&found, searching) {
        (Some(found), _) => page.with_blocks(&frequencies(&found.in_use)),
        (None, Some(percent)) => {
            page.progress_url =
                Some(format!("{}/progress?revision={}&search={index}", viewed.url, revision.number));
            page.with([Html::of(&Underway {
                label: "Searching for heights, directions, sites and frequencies",
                percent,
            })])
        }
        (None, None) => page.with([button(
            viewed,
            "search",
            "Search for heights, directions, sites and frequencies",
            revision,
            index,
        )
        .html()]),
    };
    if revision.number < case.revisions.len() || viewed.may(ActionKind::AddRevision).is_err() {
        return Ok(page);
    }
    if case.has_unfrozen_changes() {
        return Ok(page.with(overview::unassessed_changes(viewed)));
    }
    let retunings = found.iter().flat_map(|found| &found.in_use).map(|own| own.describe());
    let rows: Vec<Vec<Cell>> = suggestions(finding, searched)
        .iter()
        .map(advice::describe)
        .chain(retunings)
        .zip(1..)
        .map(|(wording, number): (String, usize)| {
            let mut form = button(viewed, "take", "Use this", revision, index);
            form.seen(case.timeline_for(viewed.side).count());
            form.carry("advice", &wording);
            vec![Cell::Text(format!("{number}. {wording}")), Cell::Html(form.html())]
        })
        .collect();
    let effect = match case.stage {
        Stage::Draft if case.exceptions.is_empty() => "It is assessed at once, with its measure filled in.",
        _ => "It is assessed at once, and MRO staff see it. Any agreement or exception is superseded.",
    };
    let heading = [Block::subheading("Make one of these the next revision"), Block::paragraph(effect)];
    let choices = (!rows.is_empty()).then(|| {
        [view::blocks(&heading), Grid::html("Advice that can be taken", &["Change", "Action"], rows, "")]
    });
    Ok(page.with(choices.into_iter().flatten()))
}

fn sent(request: &Request, name: &str) -> Outcome<usize> {
    request
        .body
        .as_ref()
        .and_then(|body| body.values.get(name).parse().ok())
        .ok_or(Failure::invalid(name, "The form is not complete."))
}

pub fn search(request: &Request) -> Outcome<Reply> {
    let viewed = load(request)?;
    let (revision, index) = (sent(request, "revision")?, sent(request, "transmitter")?);
    casework::request_search(request.service, viewed.person, &viewed.case.reference, revision, index)?;
    Ok(Reply::Redirect(format!("{}/results?revision={revision}&transmitter={}", viewed.url, index + 1)))
}

pub fn take(request: &Request) -> Outcome<Reply> {
    let viewed = load(request)?;
    let actor = Actor { seen: Some(sent(request, "seen")?), ..request.actor()? };
    let wording = request.body.as_ref().map_or("", |body| body.values.get("advice"));
    casework::take_advice(
        request.service,
        actor,
        &reference(request)?,
        sent(request, "transmitter")?,
        wording,
    )?;
    Ok(Reply::Redirect(format!("{}?done={}", viewed.url, ActionKind::AddRevision.slug())))
}

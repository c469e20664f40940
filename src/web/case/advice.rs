//! Advice on the results page, the search for more, and taking it.

use super::{Viewed, load, overview, reference};
use crate::app::casework::{self, Actor};
use crate::app::{AppResult, Failure};
use crate::engine::assessment::suggestions;
use crate::output::text::case::found::frequencies;
use crate::output::text::{Block, advice};
use crate::store::Job;
use crate::web::form::Form;
use crate::web::request::{Reply, Request};
use crate::web::view::{self, Cell, Grid, Html, Page, Underway};
use crate::workflow::case::InUse;
use crate::workflow::case::{ActionKind, Revision, Stage};

const GATHER: &str = "Add to my changes";
/// The step that gathers advice without assessing it.
const LATER: &str = "later";

/// `None` unless a search is waiting or running.
pub(super) fn progress(viewed: &Viewed, revision: &Revision, transmitter: usize) -> AppResult<Option<i64>> {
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
) -> AppResult<Page> {
    let (case, results) = (&viewed.case, &revision.assessed().ok_or(Failure::NotFound)?.results);
    let (proposed, finding) = (&revision.proposed()[index], &results.findings[index]);
    // Asked first, so that a search that ends meanwhile is not offered again.
    let searching = progress(viewed, revision, index)?;
    let found = viewed.request.db()?.search(&case.reference, revision.number, index)?;
    let searched = found.as_ref().map(|found| &found.searched);
    let blocks = advice::blocks(&proposed.transmitter, finding, searched, &results.edition);
    if !finding.needs_advice() {
        return Ok(page.with_blocks(&blocks));
    }
    let may_revise = revision.number == case.revisions.len() && viewed.may(ActionKind::AddRevision).is_ok();
    let may_take = may_revise && case.draft.get(proposed.key) == Some(&proposed.entry);
    let offer = |blocks: &[Block], wordings: Vec<String>| match may_take {
        true => with_buttons(blocks, wordings.iter().map(|wording| taking(viewed, revision, index, wording))),
        false => vec![view::blocks(blocks)],
    };
    page = page.with(offer(&blocks, suggestions(finding, searched).iter().map(advice::describe).collect()));
    page = match (&found, searching) {
        (Some(found), _) => {
            page.with(offer(&frequencies(&found.in_use), found.in_use.iter().map(InUse::describe).collect()))
        }
        (None, Some(percent)) => {
            page.progress_url =
                Some(format!("{}/progress?revision={}&search={index}", viewed.url, revision.number));
            let label = "Searching for heights, directions, sites and frequencies";
            page.with([Html::of(&Underway { label, percent })])
        }
        (None, None) => {
            let label = "Search for heights, directions, sites and frequencies";
            page.with([button(viewed, "search", label, revision, index).html()])
        }
    };
    if may_revise && case.has_unfrozen_changes() {
        return Ok(page.with(overview::unassessed_changes(viewed)));
    }
    let effect = match case.stage {
        Stage::Draft if case.exceptions.is_empty() => "with its measure filled in.",
        _ => "which MRO staff see. Any agreement or exception is superseded.",
    };
    let effect =
        may_take.then(|| Block::small_print(format!("“Use this” assesses a new revision at once, {effect}")));
    Ok(page.with_blocks(effect.as_slice()))
}

/// With several transmitters, changes can be gathered and assessed together.
fn taking(viewed: &Viewed, revision: &Revision, index: usize, wording: &str) -> Html {
    let mut form = button(viewed, "take", "Use this", revision, index);
    form.seen(viewed.case.timeline_for(viewed.side).count());
    form.carry("advice", wording);
    if viewed.case.has_unfrozen_changes() {
        form.relabel(GATHER);
        form.carry("step", LATER);
    } else if revision.proposed().len() > 1 {
        form.button(LATER, GATHER);
    }
    form.html()
}

/// Gives each row of the table among `blocks` its button.
fn with_buttons(blocks: &[Block], mut buttons: impl Iterator<Item = Html>) -> Vec<Html> {
    let draw = |block: &Block| match block {
        Block::Table(table) => {
            let titles = table.columns.iter().map(|column| column.title.as_str()).chain(["Action"]);
            let rows = table.rows.iter().zip(&mut buttons).map(|(row, button)| {
                row.cells.iter().map(Cell::text).chain([Cell::Html(button)]).collect::<Vec<_>>()
            });
            let grid = Grid::html(&table.caption, &titles.collect::<Vec<_>>(), rows, "");
            vec![view::blocks(&[Block::paragraph(&table.caption)]), grid]
        }
        other => vec![view::blocks(std::slice::from_ref(other))],
    };
    blocks.iter().flat_map(draw).collect()
}

fn sent(request: &Request, name: &str) -> AppResult<usize> {
    request
        .body
        .as_ref()
        .and_then(|body| body.values.get(name).parse().ok())
        .ok_or(Failure::invalid(name, "The form is not complete."))
}

pub fn search(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let (revision, index) = (sent(request, "revision")?, sent(request, "transmitter")?);
    casework::request_search(request.app, viewed.person, &viewed.case.reference, revision, index)?;
    Ok(Reply::Redirect(format!("{}/results?revision={revision}&transmitter={}", viewed.url, index + 1)))
}

pub fn take(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let actor = Actor { seen: Some(sent(request, "seen")?), ..request.actor()? };
    let wording = request.body.as_ref().map_or("", |body| body.values.get("advice"));
    let (reference, index) = (reference(request)?, sent(request, "transmitter")?);
    if request.step() == LATER {
        casework::draft_advice(request.app, actor, &reference, index, wording)?;
        return Ok(Reply::Redirect(format!("{}/results", viewed.url)));
    }
    casework::take_advice(request.app, actor, &reference, index, wording)?;
    Ok(Reply::Redirect(format!("{}?done={}", viewed.url, ActionKind::AddRevision.slug())))
}

//! Advice on the results page, the search for more, and taking it.

use super::{Viewed, load, progress, reference};
use crate::app::casework::{self, Actor};
use crate::app::{AppResult, Failure};
use crate::engine::assessment::Results;
use crate::output::text::case::found::frequencies;
use crate::output::text::{Block, advice};

use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::Underway;
use crate::workflow::case::InUse;
use crate::workflow::case::{ActionKind, Revision, Stage};

const GATHER: &str = "Add to my changes";
/// The step that gathers advice without assessing it.
const LATER: &str = "later";

#[derive(Default)]
pub(super) struct Advice<'a> {
    pub parts: Vec<Part<'a>>,
    pub searching: Option<Underway>,
    /// Until a search has been asked for.
    pub search_button: Option<Form<'a>>,
    /// The revision is the current one, and this person may make another.
    pub may_revise: bool,
    /// “Use this” is offered, and makes a revision at once.
    pub assesses_at_once: bool,
    /// Nobody but the applicant's side has seen the case.
    pub is_private: bool,
}

pub(super) enum Part<'a> {
    Block(Block),
    /// A table of advice, with a button for each row.
    Ways {
        caption: String,
        titles: Vec<String>,
        ways: Vec<Way<'a>>,
    },
}

pub(super) struct Way<'a> {
    pub cells: Vec<String>,
    pub button: Form<'a>,
}

fn button<'a>(viewed: &Viewed<'a>, path: &str, label: &str, revision: &Revision, index: usize) -> Form<'a> {
    let mut form = Form::aimed_at(viewed.request, format!("{}/advice/{path}", viewed.url), label);
    form.carry("revision", &revision.number.to_string());
    form.carry("transmitter", &index.to_string());
    form
}

pub(super) fn of<'a>(
    viewed: &Viewed<'a>,
    revision: &Revision,
    results: &Results,
    index: usize,
) -> AppResult<Advice<'a>> {
    let case = &viewed.case;
    let proposed = &revision.proposed()[index];
    let finding = &results.findings[index];
    // Asked first, so that a search that ends meanwhile is not offered again.
    let searching = progress::of_search(viewed, revision, index)?;
    let search = casework::search_result(viewed.request.app, viewed.person, case, revision.number, index)?;
    let searched = search.as_ref().map(|search| &search.searched);
    let blocks = advice::blocks(&proposed.transmitter, finding, searched, &results.edition);
    if !finding.needs_advice() {
        return Ok(Advice { parts: blocks.into_iter().map(Part::Block).collect(), ..Advice::default() });
    }
    let may_revise = revision.number == case.revisions.len() && viewed.may(ActionKind::AddRevision).is_ok();
    let may_take = may_revise && case.draft.get(proposed.key) == Some(&proposed.entry);
    let offer = |blocks: Vec<Block>, wordings: Vec<String>| {
        if may_take {
            with_buttons(blocks, wordings.iter().map(|wording| taking(viewed, revision, index, wording)))
        } else {
            blocks.into_iter().map(Part::Block).collect()
        }
    };
    let wordings: Vec<String> = advice::offered(finding, searched).iter().map(advice::describe).collect();
    let has_a_way = !wordings.is_empty() || search.as_ref().is_some_and(|search| !search.in_use.is_empty());
    let mut advice = Advice {
        parts: offer(blocks, wordings),
        may_revise,
        assesses_at_once: may_take && has_a_way && !case.has_unfrozen_changes(),
        is_private: case.stage == Stage::Draft && case.exceptions.is_empty(),
        ..Advice::default()
    };
    if let Some(search) = &search {
        advice
            .parts
            .extend(offer(frequencies(&search.in_use), search.in_use.iter().map(InUse::describe).collect()));
    } else if searching.is_some() {
        advice.searching = searching;
    } else {
        let label = "Search for heights, directions, sites and frequencies";
        advice.search_button = Some(button(viewed, "search", label, revision, index));
    }
    Ok(advice)
}

/// With several transmitters, changes can be gathered and assessed together.
fn taking<'a>(viewed: &Viewed<'a>, revision: &Revision, index: usize, wording: &str) -> Form<'a> {
    let mut form = button(viewed, "take", "Use this", revision, index);
    form.seen(viewed.case.timeline_for(viewed.side).count());
    form.carry("advice", wording);
    if viewed.case.has_unfrozen_changes() {
        form.relabel(GATHER);
        form.carry("step", LATER);
    } else if revision.proposed().len() > 1 {
        form.button(LATER, GATHER);
    }
    form
}

/// Gives each row of the table among `blocks` its button.
fn with_buttons<'a>(blocks: Vec<Block>, mut buttons: impl Iterator<Item = Form<'a>>) -> Vec<Part<'a>> {
    let part = |block: Block| {
        let Block::Table(table) = block else { return Part::Block(block) };
        let titles = table.columns.into_iter().map(|column| column.title).chain(["Action".to_owned()]);
        let ways =
            table.rows.into_iter().zip(&mut buttons).map(|(row, button)| Way { cells: row.cells, button });
        Part::Ways { caption: table.caption, titles: titles.collect(), ways: ways.collect() }
    };
    blocks.into_iter().map(part).collect()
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
    let revision = sent(request, "revision")?;
    let index = sent(request, "transmitter")?;
    casework::request_search(request.app, viewed.person, &viewed.case.reference, revision, index)?;
    Ok(Reply::Redirect(format!("{}/results?revision={revision}&transmitter={}", viewed.url, index + 1)))
}

pub fn take(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let actor = Actor { seen: Some(sent(request, "seen")?), ..request.actor()? };
    let wording = request.body.as_ref().map_or("", |body| body.values.get("advice"));
    let reference = reference(request)?;
    let index = sent(request, "transmitter")?;
    if request.step() == LATER {
        casework::draft_advice(request.app, actor, &reference, index, wording)?;
        return Ok(Reply::Redirect(format!("{}/results", viewed.url)));
    }
    casework::take_advice(request.app, actor, &reference, index, wording)?;
    Ok(Reply::Redirect(format!("{}?done={}", viewed.url, ActionKind::AddRevision.slug())))
}

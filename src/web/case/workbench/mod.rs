//! The workbench: every transmitter of the working copy with its margins, to edit, try out and take advice on.

mod answer;
mod edits;
mod grid;
mod planning;
mod sites;

use askama::Template;

pub use planning::take;

use super::{Viewed, draft, load_for_applicant};
use crate::app::casework::{DraftChange, Tried, Workbench, fingerprint, name_of};
use crate::app::{AppResult, Failure};
use crate::output::text::{Block, Facts};
use crate::web::form::Form;
use crate::web::on_behalf;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{Html, Link};
use answer::Answer;
use edits::Edits;
use grid::Filter;
use planning::Advice;

/// The step that shows what the edits would do, and saves nothing.
const TRY: &str = "try";
/// With no more than this, there is no filter, and advice comes without being asked for.
const FEW: usize = 3;

#[derive(Template)]
#[template(path = "pages/workbench.html")]
struct WorkbenchPage<'a> {
    acting: Option<Block>,
    answer: Answer<'a>,
    advice: Option<Advice<'a>>,
    /// The ways to add transmitters, and to take them away.
    links: Vec<Link>,
    filter: Option<Form<'a>>,
    /// It holds the grid and the sites. Absent while there are neither.
    editor: Option<Form<'a>>,
    network: Vec<Block>,
    map: Option<Html>,
}

fn open<'a>(viewed: &'a Viewed) -> AppResult<Workbench<'a>> {
    Workbench::open(viewed.request.app, viewed.applicant().ok_or(Failure::NotFound)?, &viewed.case)
}

pub fn workbench(request: &Request) -> AppResult<Reply> {
    let viewed = load_for_applicant(request)?;
    let case = &viewed.case;
    if !case.stage.is_before_submission() && request.body.is_none() {
        return Ok(as_last_typed(&viewed));
    }
    let bench = open(&viewed)?;
    let mut form = Form::post(request, "Save the changes");
    form.class = "bench";
    form.button(TRY, "Try them first");
    let was = form.guard("was", fingerprint(&case.draft));
    let edits = Edits::read(&mut form, request, &bench, &case.draft);
    let saved = bench.try_out(&case.draft);
    let trial = (edits.draft != case.draft).then(|| bench.try_out(&edits.draft));
    report_spoiled(&mut form, &saved, trial.as_deref().unwrap_or_default());
    if request.step() != TRY {
        let change = DraftChange::Whole { was: &was, draft: edits.draft.clone() };
        if form.submit(Some(change), |change| draft::change(&viewed, change))?.is_some() {
            return Ok(Reply::Redirect(request.address()));
        }
    }

    let shown = trial.as_deref().unwrap_or(&saved);
    let mut filter_form = Form::get(request, "Filter");
    let filter = Filter::read(&mut filter_form, &case.draft);
    let rows = grid::rows(&viewed, &saved, trial.as_deref(), &edits, &filter);
    form.holding(Html::of(&grid::Editor {
        count: saved.len(),
        rows,
        sites: sites::rows(&viewed, &saved, &edits),
    }));
    let advice = if trial.is_none() { planning::advice(&viewed, &bench, &saved) } else { None };
    let mut page = viewed.page().reporting(&form);
    if let Some(advice) = advice.as_ref().filter(|_| page.problems.is_none()) {
        page = page.reporting(&advice.form);
    }
    let has_any = !saved.is_empty() || !case.draft.spare_sites().is_empty();
    let content = WorkbenchPage {
        acting: viewed.proxy.as_ref().and_then(on_behalf::reminder),
        answer: Answer::of(&viewed, &bench, shown, trial.is_some()),
        advice,
        links: links(&viewed),
        filter: (saved.len() > FEW).then_some(filter_form),
        editor: (has_any || form.is_sent()).then_some(form),
        network: sites::network(shown),
        map: sites::map(&viewed, &bench, shown)?,
    };
    Ok(page.showing(&content).into())
}

/// An edit may leave a transmitter incomplete only if it was so already.
fn report_spoiled(form: &mut Form, saved: &[Tried], trial: &[Tried]) {
    for new in trial {
        let was_incomplete = saved.iter().any(|old| old.key == new.key && old.read.is_err());
        for (_, cause) in new.read.as_ref().err().filter(|_| !was_incomplete).into_iter().flatten() {
            form.fault("", format!("{}: {cause}", new.name));
        }
    }
}

fn links(viewed: &Viewed) -> Vec<Link> {
    let case = &viewed.case;
    let mut links = vec![
        viewed.link("Add a transmitter", "/transmitters/new"),
        viewed.link("Upload a table, links or sites", "/transmitters/upload"),
    ];
    if !case.draft.entries().is_empty() {
        links.push(
            viewed.link("Download them as a table (XLSX), to change and upload again", "/transmitters.xlsx"),
        );
    }
    if case.current().is_some() && case.has_unfrozen_changes() && !case.is_outdated() {
        links.push(viewed.link("Discard the changes", "/transmitters/discard"));
    }
    links
}

fn as_last_typed(viewed: &Viewed) -> Reply {
    let typed = viewed.case.draft.entries().iter().flat_map(|(key, entry)| {
        let facts =
            entry.fields().fold(Facts::default(), |facts, (field, text)| facts.with(field.name(), text));
        [Block::heading(name_of(*key, entry)), facts.block()]
    });
    let note = Block::paragraph("These can no longer be changed. They are shown as they were last typed.");
    viewed.page().with_blocks(&[note].into_iter().chain(typed).collect::<Vec<_>>()).into()
}

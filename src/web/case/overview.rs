//! A case's front page: whose turn it is, where it stands, and what can be done.

use askama::Template;
use strum::IntoEnumIterator;

use super::{Viewed, documents, fields, load, progress, ranking, wording};
use crate::app::AppResult;
use crate::app::casework::{self, CaseLicence};
use crate::output::text::case::timeline::{self, Told};
use crate::output::text::case::{margins, outcome, parts, standing};
use crate::output::text::{Block, Facts, assessment, without_next_steps};
use crate::web::form::Form;
use crate::web::on_behalf;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{Choices, Link, Timeline, Turn, Underway, filters};
use crate::workflow::case::{
    Action, ActionKind, AgreementStatus, Case, Consultant, Consultation, Event, Requirement, Stage, Standing,
    Task,
};
use crate::workflow::{Audience, Person, Side};

const RECENT_ENTRIES: usize = 4;
const RESULTS_SHOWN: usize = 8;

#[derive(Template)]
#[template(path = "pages/overview.html")]
struct Overview<'a> {
    case: &'a Case,
    url: &'a str,
    just_done: Option<Done>,
    cautions: Vec<Block>,
    unassessed_changes: Option<Vec<Link>>,
    /// This person's come first.
    turns: Vec<Turn>,
    assessing: Option<Underway>,
    message_to_answer: Option<Timeline<'a>>,
    outcome: Vec<Block>,
    result: Option<Summary>,
    /// What a request for consultation does, and its form, while that is the way on.
    consulting: Option<(&'static str, Form<'a>)>,
    latest_steps: Timeline<'a>,
    /// Both leave out what `turns` offer.
    shared_choices: Choices,
    internal_choices: Choices,
    /// What staff can do for an applicant with no account.
    for_applicant: Choices,
    documents: Vec<Link>,
    application: Facts,
    consultation: Option<&'a Consultation>,
    owner: Option<&'a Person>,
    /// Only the applicant's side sees them.
    consultants: &'a [Consultant],
    licences: Vec<CaseLicence>,
}

struct Done {
    title: String,
    is_internal: bool,
}

/// The current revision's result.
struct Summary {
    revision: usize,
    other_method: Vec<Block>,
    is_agreed: bool,
    /// Empty if another method governs.
    verdict: Vec<Block>,
    exceeds: bool,
    /// The applicant can still change the proposal, or seek agreement to it.
    seeks_a_way: bool,
    worst: Vec<ranking::Row>,
    transmitters: usize,
}

pub fn overview(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let case = &viewed.case;
    let is_applicant = viewed.side == Side::Applicant;
    let is_theirs = |task: &Task| task.audience.includes(viewed.person.role);
    let mut tasks = case.tasks();
    tasks.retain(|task| !task.actions.is_empty());
    tasks.sort_by_key(|task| !is_theirs(task));

    let is_in_a_turn =
        |kind: &ActionKind| tasks.iter().any(|task| is_theirs(task) && task.actions.contains(kind));
    let other_actions = || ActionKind::iter().filter(|kind| !is_in_a_turn(kind));
    let mut shared_choices = viewed.choices(other_actions().filter(|kind| !kind.is_internal()));
    if is_applicant && case.stage.is_before_submission() {
        shared_choices.open.insert(0, viewed.link("Edit the transmitters", "/transmitters"));
    }
    let is_in_their_turn = |kind: &ActionKind| {
        tasks.iter().any(|task| task.audience == Audience::Applicant && task.actions.contains(kind))
    };
    let mut for_applicant = Choices::default();
    if viewed.proxy.is_some() {
        for_applicant = viewed.applicants_choices(ActionKind::iter().filter(|kind| !is_in_their_turn(kind)));
        // The turns say what is holding the case up.
        for_applicant.blocked.clear();
    }
    let recent = timeline::timeline(case, Some(viewed.side)).into_iter().rev().take(RECENT_ENTRIES);
    let namesake = match case.stage.is_open() {
        true => on_behalf::namesake(request, &case.organisation)?,
        false => None,
    };
    let licences = viewed.licences()?;
    let consulting = consulting(&viewed, &tasks)?;
    let mut turns: Vec<Turn> = tasks.iter().map(|task| turn(&viewed, task)).collect();
    if let Some((_, form)) = &consulting {
        let links = turns.iter_mut().flat_map(|turn| &mut turn.choices.open);
        links
            .filter(|link| link.href == form.target)
            .for_each(|link| link.href = format!("{}#consult", request.address()));
    }
    let overview = Overview {
        cautions: super::ended_early(&licences).into_iter().chain(namesake).collect(),
        case,
        url: &viewed.url,
        just_done: just_done(&viewed),
        unassessed_changes: viewed.unassessed_changes(),
        turns,
        consulting,
        assessing: case.current().map_or(Ok(None), |revision| progress::of_assessment(&viewed, revision))?,
        message_to_answer: message_to_answer(&viewed),
        outcome: outcome::so_far(case, request.app.today().date),
        result: summary(&viewed),
        latest_steps: Timeline::new(recent.map(|entry| Told { blocks: Vec::new(), ..entry }), &viewed.url),
        shared_choices,
        internal_choices: viewed.choices(other_actions().filter(|kind| kind.is_internal())),
        for_applicant,
        documents: documents::latest(&viewed),
        application: parts::application(case)
            .maybe("Reached at", casework::contact_of(request.app, &case.organisation)?),
        consultation: viewed.open_consultation(),
        owner: case.owners.get(&viewed.side),
        consultants: if is_applicant { &case.consultants } else { &[] },
        licences,
    };
    Ok(viewed.page().showing(&overview).into())
}

fn consulting<'a>(viewed: &Viewed<'a>, tasks: &[Task]) -> AppResult<Option<(&'static str, Form<'a>)>> {
    let kind = ActionKind::RequestConsultation;
    let link =
        viewed.choices([kind]).open.pop().filter(|_| tasks.iter().any(|task| task.actions.contains(&kind)));
    let Some(link) = link else { return Ok(None) };
    let mut form = Form::aimed_at(viewed.request, link.href, &link.text);
    form.seen(viewed.case.timeline_for(viewed.side).count());
    fields::read(&mut form, kind, viewed)?;
    Ok(Some((wording::of(kind, &viewed.case, viewed.person).effect, form)))
}

/// What the query says was just done, if the timeline bears it out.
fn just_done(viewed: &Viewed) -> Option<Done> {
    let kind: ActionKind = viewed.request.query.get("done").parse().ok()?;
    let latest = || viewed.case.timeline_for(viewed.side).rev();
    let last = latest().find(|record| record.by.is_some())?;
    // Taking up a counter-proposal ends in its revision.
    let kind = if kind == ActionKind::TakeUpCounterProposal { ActionKind::AddRevision } else { kind };
    let action = last.what.action().filter(|action| action.kind() == kind)?;
    let is_corrected =
        latest().take_while(|record| record.by.is_none()).any(|record| record.what == Event::CorrectionMade);
    Some(Done {
        title: match is_corrected {
            true => "Correction made, and its document issued again".to_owned(),
            false => timeline::title(action, viewed.case.revisions.len()),
        },
        is_internal: kind.is_internal(),
    })
}

pub(super) fn turn(viewed: &Viewed, task: &Task) -> Turn {
    let is_yours = task.audience.includes(viewed.person.role);
    let is_carried = task.audience == Audience::Applicant && viewed.proxy.is_some();
    Turn {
        is_yours,
        is_carried,
        whose: task.audience.label(),
        text: task.step.on(viewed.request.app.today().date).to_string(),
        due: task.due,
        is_overdue: task.due.is_some_and(|due| due < viewed.request.app.today().date),
        choices: if is_yours || is_carried { ways_to_do(viewed, task) } else { Choices::default() },
    }
}

fn ways_to_do(viewed: &Viewed, task: &Task) -> Choices {
    use ActionKind::{AddRevision, RequestConsultation, Submit, Write};
    if viewed.case.draft.entries().is_empty() && task.actions == [AddRevision] {
        let open = vec![
            viewed.link("Add a transmitter", "/transmitters/new"),
            viewed.link("Upload a table", "/transmitters/upload"),
        ];
        return Choices { open, blocked: Vec::new() };
    }
    if task.audience != Audience::Applicant {
        return viewed.choices(task.actions.iter().copied());
    }
    let mut choices = viewed.applicants_choices(task.actions.iter().copied());
    if task.actions.contains(&Submit) && viewed.case.is_spared_on_replaced_terrain() {
        choices.open.splice(..0, viewed.applicants_choices([AddRevision]).open);
    }
    if matches!(task.actions, [AddRevision | Write | RequestConsultation]) {
        choices.open.push(viewed.link("Edit the transmitters", "/transmitters"));
        if viewed.case.stage == Stage::Draft && viewed.case.could_comply_instead() {
            choices.open.insert(0, viewed.link("See what would comply", "/transmitters?advise=yes#advice"));
        }
    }
    choices
}

fn summary(viewed: &Viewed) -> Option<Summary> {
    let case = &viewed.case;
    let revision = case.current()?;
    let results = &case.assessed()?.results;
    let exceeds = case.deciding_standings().iter().any(Standing::has_negative_margin);
    let mut worst = ranking::rows(viewed, revision);
    worst.truncate(RESULTS_SHOWN);
    Some(Summary {
        revision: revision.number,
        other_method: standing::other_method(revision)
            .into_iter()
            .chain(margins::annex_excess(case, revision))
            .collect(),
        is_agreed: case.agreement(AgreementStatus::InForce).is_some(),
        verdict: match revision.governing_method() {
            Some(_) => Vec::new(),
            None => match standing::variation(case, revision) {
                Some(answer) => vec![answer],
                None => without_next_steps(assessment::overall(results).into()),
            },
        },
        exceeds,
        seeks_a_way: exceeds
            && viewed.side == Side::Applicant
            && matches!(case.stage, Stage::Draft | Stage::Consulting)
            && case.must_consult()
            && !case.is_excepted_from(Requirement::Agreement)
            && case.agreement(AgreementStatus::Proposed).is_none(),
        worst,
        transmitters: revision.proposed().len(),
    })
}

/// The other side's words, while they are what is to be answered.
fn message_to_answer<'a>(viewed: &'a Viewed) -> Option<Timeline<'a>> {
    use ActionKind::*;
    let last = viewed.case.shared_timeline().rev().find(|record| record.by.is_some())?;
    let kind = last.what.action().map(Action::kind)?;
    let is_message = matches!(
        kind,
        RequestConsultation
            | Write
            | AskForChanges
            | Reopen
            | Return
            | GiveInformation
            | GiveAdvice
            | DropCounterProposal
    );
    if !is_message || last.side() == Some(viewed.side) {
        return None;
    }
    let signature = last.signature();
    let entry =
        timeline::timeline(&viewed.case, None).into_iter().rev().find(|entry| entry.signature == signature);
    Some(Timeline::new(entry, &viewed.url))
}

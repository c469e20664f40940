//! A case's front page: whose turn it is, where it stands, and what can be done.

use strum::IntoEnumIterator;

use super::{Viewed, documents, load, ranking, results};
use crate::app::AppResult;
use crate::common::calendar::show_date;
use crate::output::text::case::{outcome, parts, standing, timeline};
use crate::output::text::{Block, Facts, Tone, assessment, without_next_steps};
use crate::web::request::{Reply, Request};
use crate::web::view::{self, Html, Link, Turn};
use crate::workflow::case::{Action, ActionKind, AgreementStatus, Stage, Task};
use crate::workflow::{Record, Side};

const RECENT_ENTRIES: usize = 4;
const RESULTS_SHOWN: usize = 8;

pub fn overview(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let case = &viewed.case;
    let mut tasks = case.tasks();
    tasks.sort_by_key(|task| !task.audience.includes(viewed.person.role));
    let turns = tasks.iter().filter(|task| !task.actions.is_empty()).map(|task| turn(&viewed, task));
    let mut page = viewed.page().with(confirmation(&viewed)).with(unassessed_changes(&viewed)).with(turns);
    if let Some(revision) = case.current() {
        page = results::with_progress(page, &viewed, revision)?;
    }
    page = page.with(last_word(&viewed)).with_blocks(&outcome::so_far(case)).with(result(&viewed));
    let recent = timeline::timeline(case, Some(viewed.side)).into_iter().rev().take(RECENT_ENTRIES);
    let recent = recent.map(|told| timeline::Told { blocks: Vec::new(), ..told });
    page = page.with([
        view::heading("Latest steps"),
        view::timeline(recent, &viewed.url),
        view::links(&[viewed.link("The whole timeline", "/timeline")]),
    ]);

    let own_tasks = tasks.iter().filter(|task| task.audience.includes(viewed.person.role));
    let offered: Vec<ActionKind> = own_tasks.flat_map(|task| task.actions).copied().collect();
    let (own_side, shared): (Vec<_>, Vec<_>) =
        ActionKind::iter().filter(|kind| !offered.contains(kind)).partition(|kind| kind.is_internal());
    let mut choices = viewed.choices(shared);
    if viewed.side == Side::Applicant && case.stage.is_before_submission() {
        choices.open.insert(0, viewed.link("Edit the transmitters", "/transmitters"));
    }
    page.aside.extend(choices.panel("You can also"));
    page.aside.extend(viewed.choices(own_side).panel("On your side"));
    let documents = documents::latest(&viewed);
    page.aside.extend((!documents.is_empty()).then(|| view::panel("Documents", &[view::links(&documents)])));
    page.aside
        .push(view::panel("Details", &[view::blocks(&[details(&viewed).block()]), licence_links(&viewed)?]));
    Ok(page.into())
}

/// Says what was just done, if the timeline bears it out.
fn confirmation(viewed: &Viewed) -> Option<Html> {
    let kind: ActionKind = viewed.request.query.get("done").parse().ok()?;
    let last = viewed.case.timeline_for(viewed.side).rev().find(|record| record.by.is_some())?;
    let action = last.what.action().filter(|action| action.kind() == kind)?;
    let next = match viewed.case.stage {
        _ if kind.is_internal() => "Only your side sees this.",
        stage if stage.is_open() => "What happens next is below.",
        _ => "The case is closed. Its documents stay here.",
    };
    Some(view::blocks(&[Block::callout(
        Tone::Good,
        timeline::title(action, viewed.case.revisions.len()),
        next,
    )]))
}

pub(super) fn turn(viewed: &Viewed, task: &Task) -> Html {
    let own = task.audience.includes(viewed.person.role);
    let mut choices = viewed.choices(task.actions.iter().copied().filter(|_| own));
    if own && viewed.case.draft.entries().is_empty() && task.actions == [ActionKind::AddRevision] {
        choices.open = vec![
            viewed.link("Add a transmitter", "/transmitters/new"),
            viewed.link("Upload a table", "/transmitters/upload"),
        ];
        choices.blocked.clear();
    } else if own
        && viewed.side == Side::Applicant
        && matches!(
            task.actions,
            [ActionKind::AddRevision | ActionKind::Write | ActionKind::RequestConsultation]
        )
    {
        choices.open.push(viewed.link("Edit the transmitters", "/transmitters"));
        if viewed.case.stage == Stage::Draft && viewed.case.could_comply_instead() {
            choices.open.insert(0, viewed.link("See what would comply", "/results"));
        }
    }
    Html::of(&Turn {
        own,
        whose: task.audience.label().to_owned(),
        text: task.step.to_string(),
        due: task.due.map(show_date),
        overdue: task.due.is_some_and(|due| due < viewed.request.app.today().date),
        choices,
    })
}

/// The current revision's result, with the way to its working.
fn result(viewed: &Viewed) -> Vec<Html> {
    let case = &viewed.case;
    let (Some(revision), Some(assessed)) = (case.current(), case.assessed()) else { return Vec::new() };
    let (count, exceeds) = (revision.proposed().len(), revision.over_a_threshold() > 0);
    let mut blocks = vec![Block::heading(format!("Result of revision {}", revision.number))];
    blocks.extend(standing::other_method(revision));
    if case.renews_as_it_stands() {
        blocks.push(Block::paragraph("For information: these levels do not count against the renewal."));
    } else if case.agreement(AgreementStatus::InForce).is_some() {
        blocks.extend(
            exceeds.then(|| Block::paragraph("It is over a threshold, and was agreed on that basis.")),
        );
    } else if revision.governing_method().is_none() {
        blocks.extend(without_next_steps(assessment::overall(&assessed.results).into()));
    }
    let is_advised = exceeds && seeks_a_way(viewed);
    blocks.extend(is_advised.then(|| {
        Block::paragraph(
            "That is not a refusal. You can change the proposal, or seek the observatory's agreement to it.",
        )
    }));
    blocks.push(Block::small_print(
        "A margin is how far a signal is under its threshold. A negative one is over it.",
    ));
    let text = match () {
        () if count > RESULTS_SHOWN => format!("See all {count} results"),
        () if is_advised => "See how to comply, and the working".to_owned(),
        () => "See the working, profiles and maps".to_owned(),
    };
    vec![
        view::blocks(&blocks),
        ranking::grid(viewed, revision, RESULTS_SHOWN),
        view::links(&[viewed.link(text, "/results")]),
    ]
}

fn seeks_a_way(viewed: &Viewed) -> bool {
    viewed.side == Side::Applicant
        && matches!(viewed.case.stage, Stage::Draft | Stage::Consulting)
        && !viewed.case.renews_as_it_stands()
}

/// The other side's words, while they are what is to be answered.
fn last_word(viewed: &Viewed) -> Vec<Html> {
    let last = viewed.case.shared_timeline().rev().find(|record| record.by.is_some());
    let is_to_answer = last.filter(|record| record.side() != Some(viewed.side)).is_some_and(|record| {
        use ActionKind::*;
        let kind = record.what.action().map(Action::kind);
        matches!(kind, Some(RequestConsultation | Write | AskForChanges | Reopen | Return | GiveInformation))
    });
    let Some(signature) = last.filter(|_| is_to_answer).map(Record::signature) else { return Vec::new() };
    let told =
        timeline::timeline(&viewed.case, None).into_iter().rev().find(|told| told.signature == signature);
    vec![view::heading("Latest message"), view::timeline(told.into_iter(), &viewed.url)]
}

/// They block the next step, so they come before it.
pub(super) fn unassessed_changes(viewed: &Viewed) -> Vec<Html> {
    let case = &viewed.case;
    if viewed.side != Side::Applicant
        || !case.stage.is_before_submission()
        || case.current().is_none()
        || !case.has_unfrozen_changes()
    {
        return Vec::new();
    }
    let warning = Block::callout(
        Tone::Caution,
        "You have changes that are not assessed",
        "The result here is for the transmitters as they were.",
    );
    let mut ways = viewed.choices([ActionKind::AddRevision]).open;
    ways.push(viewed.link("Discard the changes", "/transmitters/discard"));
    vec![view::blocks(&[warning]), view::buttons(&ways)]
}

fn details(viewed: &Viewed) -> Facts {
    let case = &viewed.case;
    let consultation = case.consultation.as_ref().filter(|_| case.stage == Stage::Consulting);
    let due = consultation.map(|own| {
        format!("{} ({})", show_date(own.due), if own.due_agreed { "agreed" } else { "the default" })
    });
    let consultants = case.consultants.iter().filter(|_| viewed.side == Side::Applicant);
    let consultants = consultants.map(|own| {
        format!("{}{}", own.person, if own.may_bind { ", who may confirm and submit" } else { "" })
    });
    let consultants = Some(consultants.collect::<Vec<_>>().join("\n")).filter(|names| !names.is_empty());
    parts::application(case)
        .maybe("Consultation due by", due)
        .with("Owner on your side", case.owners.get(&viewed.side).map_or("Nobody yet", |owner| &owner.name))
        .maybe("Consultants", consultants)
}

/// The licences that the case starts from or led to, where this person may see them.
fn licence_links(viewed: &Viewed) -> AppResult<Html> {
    let (case, request) = (&viewed.case, viewed.request);
    let granted = case.decision.iter().flat_map(|decision| decision.what.grants());
    let mut numbers: Vec<&String> =
        granted.chain(case.basis.iter().map(|basis| &basis.held.grant)).map(|grant| &grant.number).collect();
    numbers.dedup();
    let mut links = Vec::new();
    for number in numbers {
        let id = request.db()?.issued_licence(number)?;
        let id = id.filter(|id| crate::app::casework::view_licence(request.app, viewed.person, *id).is_ok());
        links.extend(id.map(|id| Link::new(format!("Licence {number}"), format!("/licences/{id}"))));
    }
    Ok(view::links(&links))
}

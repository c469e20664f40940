//! A case's front page: whose turn it is, where it stands, and what can be done.

use strum::IntoEnumIterator;

use super::{Viewed, documents, load, results};
use crate::assessment::Verdict;
use crate::calendar::show_date;
use crate::content::case::{exceptions, papers, parts, revisions, standing, timeline};
use crate::content::{Block, Facts, Tone, assessment, without_next_steps};
use crate::service::Outcome;
use crate::web::request::{Reply, Request};
use crate::web::view::{self, Html, Link, Turn};
use crate::workflow::Side;
use crate::workflow::case::{ActionKind, AgreementStatus, ExceptionStage, Stage, Task};

const RECENT_ENTRIES: usize = 4;

pub fn overview(request: &Request) -> Outcome<Reply> {
    let viewed = load(request)?;
    let case = &viewed.case;
    let mut tasks = case.tasks();
    tasks.sort_by_key(|task| !task.audience.includes(viewed.person.role));
    let turns = tasks.iter().filter(|task| !task.actions.is_empty()).map(|task| turn(&viewed, task));
    let mut page = viewed.page().with(confirmation(&viewed)).with(unassessed_changes(&viewed)).with(turns);
    if let Some(revision) = case.current() {
        page = results::with_progress(page, &viewed, revision)?;
    }
    page = page.with_blocks(&so_far(&viewed));
    if case.assessed().is_some() {
        page = page.with([view::links(&[viewed.link(
            if case.assessed().is_some_and(|assessed| assessed.results.any(Verdict::Exceeds)) {
                "See how to comply, and the working"
            } else {
                "See the working, profiles and maps"
            },
            "/results",
        )])]);
    }
    let recent = timeline::timeline(case, Some(viewed.side)).into_iter().rev().take(RECENT_ENTRIES);
    let recent = recent.map(|told| timeline::Told { blocks: Vec::new(), ..told });
    page = page.with([
        view::heading("Latest"),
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
    if choices.open.len() + choices.blocked.len() > 0 {
        page.aside.push(view::panel("You can also", &[Html::of(&choices)]));
    }
    page.aside.push(view::panel("On your side", &[Html::of(&viewed.choices(own_side))]));
    page.aside.extend(documents::latest(&viewed));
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
    }
    Html::of(&Turn {
        own,
        whose: task.audience.label().to_owned(),
        text: task.text.clone(),
        due: task.due.map(show_date),
        overdue: task.due.is_some_and(|due| due < viewed.request.service.today().date),
        choices,
    })
}

/// The outcome so far, with the latest development first.
fn so_far(viewed: &Viewed) -> Vec<Block> {
    let case = &viewed.case;
    let mut blocks = Vec::new();
    let mut section = |title: &str, body: Vec<Block>| {
        if !body.is_empty() {
            blocks.push(Block::heading(title));
            blocks.extend(body);
        }
    };
    section("Decision", papers::decision(case));
    if let Some(request) = &case.information_request {
        section(
            "ACMA's request",
            vec![Block::paragraph(request.what.0.text.to_string()), Block::small_print(request.signature())],
        );
    }
    if let Some(agreement) =
        case.agreements.last().filter(|agreement| agreement.status != AgreementStatus::Superseded)
    {
        section("Agreement", parts::agreement(agreement));
    }
    if !case.statements.is_empty() {
        section("No agreement", parts::disagreement(case));
    }
    let ungranted =
        case.exceptions.last().filter(|exception| exception.stage != ExceptionStage::Granted).map(
            |exception| {
                Facts::default()
                    .with("Requirement", exception.request.what.requirement.label())
                    .with("Stage", exception.stage.label())
                    .block()
            },
        );
    section(
        "Exception",
        ungranted
            .into_iter()
            .chain(exceptions::granted_exceptions(case).into_iter().filter(|_| case.decision.is_none()))
            .collect(),
    );
    section("Renewal", standing::renewal(case));
    if let (Some(revision), Some(assessed)) = (case.current(), case.assessed()) {
        let mut result = standing::other_method(revision);
        if case.renews_as_it_stands() {
            result.extend([
                Block::paragraph("For information: these levels do not count against the renewal."),
                revisions::margins(revision),
            ]);
        } else if revision.governing_method().is_none() {
            result
                .extend(without_next_steps(assessment::summary(&revision.transmitters(), &assessed.results)));
        }
        section(&format!("Result of revision {}", revision.number), result);
    }
    section("The licence's agreement", parts::licence_agreement(case));
    blocks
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
fn licence_links(viewed: &Viewed) -> Outcome<Html> {
    let (case, request) = (&viewed.case, viewed.request);
    let granted = case.decision.iter().flat_map(|decision| decision.what.grants());
    let mut numbers: Vec<&String> =
        granted.chain(case.basis.iter().map(|basis| &basis.held.grant)).map(|grant| &grant.number).collect();
    numbers.dedup();
    let mut links = Vec::new();
    for number in numbers {
        let id = request.db()?.issued_licence(number)?;
        let id = id.filter(|id| crate::casework::view_licence(request.service, viewed.person, *id).is_ok());
        links.extend(id.map(|id| Link::new(format!("Licence {number}"), format!("/licences/{id}"))));
    }
    Ok(view::links(&links))
}

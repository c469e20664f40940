//! What a reviewer needs on one page: an exception in its setting.

use super::nearby::{self, MOST_LISTED, NEARBY};
use super::{Viewed, documents, load, overview};
use crate::app::casework;
use crate::app::{AppResult, Failure};
use crate::output::text::Block;
use crate::output::text::case::{exceptions, margins, revisions};
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{self, Cell, Grid, Html, Link};
use crate::workflow::Side;
use crate::workflow::case::ActionKind::{self, *};

const EXCEPTION_ACTIONS: [ActionKind; 8] = [
    GivePosition,
    LodgeException,
    RecommendException,
    QueryException,
    AnswerExceptionQuery,
    CancelExceptionQuery,
    DecideException,
    WithdrawException,
];

pub fn exception(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let case = &viewed.case;
    let (latest, earlier) = case.exceptions.split_last().ok_or(Failure::NotFound)?;
    let tasks = case.tasks();
    let turns = tasks.iter().filter(|task| task.actions.iter().any(|kind| EXCEPTION_ACTIONS.contains(kind)));
    let mut page = viewed.page().with(turns.map(|task| Html::of(&overview::turn(&viewed, task))));
    page = page
        .with([view::heading("The request")])
        .with([documents::file_links(&viewed, latest.files())])
        .with_blocks(&exceptions::exception(latest));

    let mut blocks = vec![Block::heading("Margins")];
    blocks.extend(
        case.revision(latest.revision).into_iter().flat_map(|revision| margins::margins(case, revision)),
    );
    blocks.extend(revisions::mitigation_tried(case));
    blocks.extend(if case.revisions.len() > 1 { revisions::side_by_side(case) } else { Vec::new() });
    page = page.with_blocks(&blocks);
    if viewed.side != Side::Applicant {
        page = page
            .with([view::heading(&format!("Other exceptions within {NEARBY}")), exceptions_nearby(&viewed)?]);
    }
    for exception in earlier.iter().rev() {
        page = page
            .with([view::heading("An earlier request in this case")])
            .with_blocks(&exceptions::exception(exception));
    }
    Ok(page.with([view::links(&viewed.choices(EXCEPTION_ACTIONS).open)]).into())
}

fn exceptions_nearby(viewed: &Viewed) -> AppResult<Html> {
    let own = nearby::transmitters(viewed);
    let around = nearby::surroundings(&own);
    let sites = around
        .map(|bounds| casework::exceptions_within(viewed.request.app, viewed.person, bounds))
        .transpose()?;
    let measured = sites
        .into_iter()
        .flatten()
        .filter_map(|(case, position)| Some((nearby::distance_if_near(&own, position)?, case)));
    let mut cases: Vec<_> = measured.collect();
    cases.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0));
    let mut listed = std::collections::BTreeSet::from([viewed.case.reference.clone()]);
    cases.retain(|(_, case)| listed.insert(case.reference.clone()));
    let mut rows = Vec::new();
    for (distance, case) in cases.iter().take(MOST_LISTED) {
        let (other, _) = casework::view_case(viewed.request.app, viewed.person, &case.reference)?;
        let link = Link::new(&case.reference, format!("/cases/{}/exception", case.reference));
        rows.extend(other.exceptions.iter().map(|exception| {
            let requirement = Cell::text(exception.request.what.requirement.label());
            vec![
                Cell::Link(link.clone(), case.organisation.clone()),
                Cell::Text(format!("{distance:.1}")),
                requirement,
                Cell::text(exception.stage_label()),
            ]
        }));
    }
    Ok(Grid::html(
        "Other exceptions",
        &["Case", "Distance", "Requirement", "Outcome"],
        rows,
        "There are none among the cases that you can see.",
    ))
}

//! What a reviewer needs on one page: an exception in its setting, and the cases around this one.

use super::{Viewed, channel, documents, load, observatory, overview};
use crate::app::casework::{self, ListedSite, SiteFilter};
use crate::app::{AppResult, Failure};
use crate::engine::assessment::Transmitter;
use crate::engine::geo::Bounds;
use crate::engine::units::Kilometres;
use crate::output::text::Block;
use crate::output::text::case::{exceptions, margins, revisions};

use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{self, Cell, Grid, Html, Link, Tag};
use crate::workflow::Side;
use crate::workflow::case::ActionKind::{self, *};

const NEARBY: Kilometres = Kilometres(50.0);
const MOST_SITES: usize = 100;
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

/// Sites of other cases that this person may see, nearest first, each with its distance from this case.
fn others(
    viewed: &Viewed,
    filter: impl Fn(&Transmitter) -> SiteFilter,
) -> AppResult<Vec<(Kilometres, ListedSite)>> {
    let mut nearest: Vec<(Kilometres, ListedSite)> = Vec::new();
    for transmitter in viewed.case.current().map(|revision| revision.transmitters()).unwrap_or_default() {
        let filter = filter(&transmitter);
        let sites = casework::list_sites(viewed.request.app, viewed.person, &filter, 10 * MOST_SITES as i64)?;
        let sites = sites.into_iter().filter(|site| site.case.reference != viewed.case.reference);
        let measured = sites.map(|site| (transmitter.position.path_to(site.position).length, site));
        nearest.extend(measured.filter(|(distance, _)| filter.within.is_none() || *distance <= NEARBY));
    }
    nearest.sort_by(|(Kilometres(a), _), (Kilometres(b), _)| a.total_cmp(b));
    let mut listed = std::collections::HashSet::new();
    nearest.retain(|(_, site)| {
        listed.insert((site.case.reference.to_string(), site.name.clone(), site.frequency.millihertz()))
    });
    Ok(nearest)
}

fn around(transmitter: &Transmitter) -> SiteFilter {
    SiteFilter { within: Some(Bounds::around(transmitter.position, NEARBY)), channel: None }
}

fn case_cell(site: &ListedSite, path: &str) -> Cell {
    Cell::Link(
        Link::new(&site.case.reference, format!("/cases/{}{path}", site.case.reference)),
        site.case.organisation.clone(),
    )
}

fn sites_grid(sites: Vec<(Kilometres, ListedSite)>, caption: &str) -> Html {
    let rows = sites.into_iter().take(MOST_SITES).map(|(distance, site)| {
        let stage = Cell::Tag(Tag::of_stage(&site.case.stage), String::new());
        vec![
            case_cell(&site, ""),
            Cell::Text(site.name),
            Cell::text(site.frequency),
            Cell::Text(format!("{distance:.1}")),
            stage,
        ]
    });
    Grid::html(
        caption,
        &["Case", "Transmitter", "Frequency", "Distance", "Stage"],
        rows,
        "There are none among the cases that you can see.",
    )
}

pub fn nearby(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let near = format!("Other cases within {NEARBY}");
    let same = "Other cases on the same frequency";
    let sharing =
        others(&viewed, |transmitter| SiteFilter { within: None, channel: Some(transmitter.channel()) })?;
    let parts = [
        view::heading(&near),
        sites_grid(others(&viewed, around)?, &near),
        view::heading(same),
        sites_grid(sharing, same),
    ];
    let for_observatory = if viewed.side == Side::Mro { observatory::levels(&viewed)? } else { Vec::new() };
    let total = if viewed.side == Side::Mro { channel::total(&viewed)? } else { Vec::new() };
    Ok(viewed.page().with(parts).with(for_observatory).with(total).into())
}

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
    blocks.extend(case.revision(latest.revision).map(|revision| margins::margins(case, revision)));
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
    let mut sites = others(viewed, around)?;
    let mut listed = std::collections::HashSet::new();
    sites.retain(|(_, site)| site.has_exception && listed.insert(site.case.reference.to_string()));
    let mut rows = Vec::new();
    for (distance, site) in sites.iter().take(MOST_SITES) {
        let (other, _) = casework::view_case(viewed.request.app, viewed.person, &site.case.reference)?;
        rows.extend(other.exceptions.iter().map(|exception| {
            let requirement = Cell::text(exception.request.what.requirement.label());
            vec![
                case_cell(site, "/exception"),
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

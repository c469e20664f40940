//! A revision's results with their working, and revisions side by side.

use askama::Template;

use super::advice::{self, Advice, Part};
use super::{Viewed, export, load, progress, ranking};
use crate::app::{AppResult, Failure, casework};
use crate::output::text::case::{revisions as compared, standing};
use crate::output::text::{Block, Facts, assessment};
use crate::web::map::Map;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{self, Html, Link, Underway};
use crate::workflow::case::{ActionKind, Assessed, Revision};

/// More transmitters get a list of their own.
const SWITCHED_BETWEEN: usize = 4;

#[derive(Template)]
#[template(path = "pages/results.html")]
struct ResultsPage<'a> {
    url: &'a str,
    revision: &'a Revision,
    /// The number of the current revision.
    latest: usize,
    assessing: Option<Underway>,
    /// What bears on the results: an agreement, another method or a renewal.
    standing: Vec<Block>,
    /// Every transmitter, worst first.
    rows: Vec<ranking::Row>,
    shown: Shown<'a>,
    unassessed_changes: Option<Vec<Link>>,
    downloads: Vec<Link>,
}

enum Shown<'a> {
    /// It is being assessed, or that failed.
    Nothing,
    All {
        verdict: Vec<Block>,
        map: Html,
    },
    One(Box<Working<'a>>),
}

/// One transmitter's answer, what would change it, and the sums.
struct Working<'a> {
    /// Among the page's rows.
    place: usize,
    name: &'a str,
    answer: Vec<Block>,
    advice: Option<Advice<'a>>,
    /// To try changes to it, and to edit it.
    links: Vec<Link>,
    sums: Vec<Block>,
    map: Html,
    basis: Facts,
}

pub fn results(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let case = &viewed.case;
    let revision = viewed.chosen_revision()?;
    let mut content = ResultsPage {
        url: &viewed.url,
        revision,
        latest: case.revisions.len(),
        assessing: progress::of_assessment(&viewed, revision)?,
        standing: Vec::new(),
        rows: Vec::new(),
        shown: Shown::Nothing,
        unassessed_changes: viewed.unassessed_changes(),
        downloads: Vec::new(),
    };
    if let Some(assessed) = revision.assessed() {
        content.standing = standing::standing_of_results(case, revision);
        content.rows = ranking::rows(&viewed, revision);
        let place = chosen_place(request, &content.rows)?;
        let index = place.map(|place| content.rows[place].index);
        content.downloads = export::links(&viewed, revision, index);
        content.shown = match place.zip(index) {
            Some((place, index)) => Shown::One(Box::new(working(&viewed, revision, assessed, place, index)?)),
            None => Shown::All {
                map: Map::of_revision(request, revision).html()?,
                verdict: standing::in_case(
                    case,
                    revision,
                    None,
                    assessment::overall(&assessed.results).into(),
                ),
            },
        };
    }
    Ok(viewed.page().showing(&content).into())
}

/// The row that the query names, or else the worst of a few. `None` stands for the list of them all.
fn chosen_place(request: &Request, rows: &[ranking::Row]) -> AppResult<Option<usize>> {
    let asked = request.query.get("transmitter").parse().ok().and_then(|number: usize| number.checked_sub(1));
    if asked.is_none() && rows.len() > SWITCHED_BETWEEN {
        return Ok(None);
    }
    let place = rows.iter().position(|row| asked.is_none_or(|index| row.index == index));
    place.map(Some).ok_or(Failure::NotFound)
}

fn working<'a>(
    viewed: &Viewed<'a>,
    revision: &'a Revision,
    assessed: &Assessed,
    place: usize,
    index: usize,
) -> AppResult<Working<'a>> {
    let app = viewed.request.app;
    let results = &assessed.results;
    let proposed = &revision.proposed()[index];
    let transmitter = &proposed.transmitter;
    let finding = &results.findings[index];
    let plots = casework::plots(app, assessed, index)?;
    let blocks = assessment::working(transmitter, finding, &plots, &results.edition);
    let mut answer = standing::in_case(&viewed.case, revision, Some(index), blocks);
    let sums =
        answer.split_off(answer.iter().position(|block| matches!(block, Block::Subheading(_))).unwrap_or(0));
    let may_edit = !viewed.applicants_choices([ActionKind::AddRevision]).open.is_empty()
        && viewed.case.draft.get(proposed.key).is_some();
    let edit =
        may_edit.then(|| viewed.link("Edit this transmitter", &format!("/transmitters/{}", proposed.key)));
    let what_if = (revision.number == viewed.case.revisions.len())
        .then(|| viewed.link("What if it changed?", &format!("/what-if/{}", proposed.key)));
    Ok(Working {
        place,
        name: &transmitter.name,
        answer,
        // Advice rests on our path losses.
        advice: match revision.governing_method() {
            Some(_) => None,
            None if standing::is_for_information(&viewed.case, revision, index) => None,
            None => Some(advice::of(viewed, revision, results, index)?),
        },
        links: what_if.into_iter().chain(edit).collect(),
        sums,
        map: Map::of_revision(viewed.request, revision).with_area(finding, &plots).html()?,
        basis: assessment::basis(results),
    })
}

pub fn revisions(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let blocks = [
        compared::mitigation_tried(&viewed.case),
        vec![Block::heading("Side by side")],
        compared::side_by_side(&viewed.case),
    ];
    Ok(viewed
        .page()
        .with_blocks(&blocks.concat())
        .with([view::links(&viewed.applicants_choices([ActionKind::RejectMeasure]).open)])
        .into())
}

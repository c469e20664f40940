//! A revision's results with their working, and revisions side by side.

use super::{Viewed, advice, export, load, overview, ranking};
use crate::app::casework;
use crate::app::{AppResult, Failure};
use crate::output::figures::zone_map;
use crate::output::text::case::{revisions as compared, standing};
use crate::output::text::{Block, Tone, assessment, screening};
use crate::store::{Job, Lane};
use crate::web::request::{Reply, Request};
use crate::web::view::{self, Html, Link, Page, Underway};
use crate::workflow::case::{ActionKind, Revision, Standing};

/// More transmitters get a list of their own.
const SWITCHED_BETWEEN: usize = 4;

/// What the progress bar says, and how full it is.
fn underway(viewed: &Viewed, revision: &Revision) -> AppResult<(String, i64)> {
    let (mut db, number) = (viewed.request.db()?, revision.number);
    let queued = db.queued(&Job::Assess { case: viewed.case.reference.clone(), revision: number })?;
    let is_waiting =
        queued.as_ref().is_some_and(|own| own.attempts == 0) && db.count_jobs(Lane::Assessment, false)? > 1;
    let state = if is_waiting { ": waiting for another assessment to finish" } else { "" };
    Ok((format!("Assessing revision {number}{state}"), queued.map_or(0, |own| own.percent)))
}

/// Adds a progress bar while the revision is being assessed.
pub(super) fn with_progress(mut page: Page, viewed: &Viewed, revision: &Revision) -> AppResult<Page> {
    if !revision.is_running() {
        return Ok(page);
    }
    page.progress_url = Some(format!("{}/progress?revision={}", viewed.url, revision.number));
    let (label, percent) = underway(viewed, revision)?;
    Ok(page.with([Html::of(&Underway { label: &label, percent })]))
}

/// The one that the query names, or else the current one.
pub(super) fn chosen<'a>(viewed: &'a Viewed) -> AppResult<&'a Revision> {
    let number = viewed.request.query.get("revision").parse().unwrap_or(viewed.case.revisions.len());
    viewed.case.revision(number).ok_or(Failure::NotFound)
}

pub fn progress(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let revision = chosen(&viewed)?;
    let searching = request
        .query
        .get("search")
        .parse()
        .ok()
        .map(|index| advice::progress(&viewed, revision, index))
        .transpose()?;
    let state = match searching {
        Some(percent) => serde_json::json!({ "done": percent.is_none(), "percent": percent.unwrap_or(100) }),
        None => {
            let (label, percent) = underway(&viewed, revision)?;
            serde_json::json!({ "done": !revision.is_running(), "percent": percent, "label": label })
        }
    };
    Ok(Reply::text("application/json", state.to_string()))
}

pub fn results(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let (case, revision) = (&viewed.case, chosen(&viewed)?);
    let mut page = viewed.page();
    if case.revisions.len() > 1 {
        let links: Vec<Link> = case
            .revisions
            .iter()
            .map(|own| viewed.link(own.number, &format!("/results?revision={}", own.number)))
            .collect();
        page = page.with([view::switch("Revision", &links, revision.number - 1)]);
    }
    let Some(assessed) = revision.assessed() else {
        let failed = revision.failed.then(|| {
            Block::callout(
                Tone::Bad,
                "The assessment failed",
                "The administrator can see why. Assess the transmitters again.",
            )
        });
        return Ok(with_progress(page, &viewed, revision)?.with_blocks(failed.as_slice()).into());
    };
    if revision.number < case.revisions.len() {
        let text = format!("The current one is revision {}.", case.revisions.len());
        page = page.with_blocks(&[Block::callout(Tone::Neutral, "This is an earlier revision", text)]);
    }
    page = page.with_blocks(&standing::standing_of_results(case, revision));

    let asked = request.query.get("transmitter").parse().ok().and_then(|number: usize| number.checked_sub(1));
    let ranked = ranking::ranked(revision);
    if asked.is_none() && ranked.len() > SWITCHED_BETWEEN {
        let overall = standing::in_case(case, revision, assessment::overall(&assessed.results).into());
        return Ok(page
            .with_blocks(&overall)
            .with(overview::unassessed_changes(&viewed))
            .with([ranking::grid(&viewed, revision, usize::MAX), downloads(&viewed, revision, None)])
            .into());
    }
    let index = asked.or(ranked.first().map(|(index, _)| *index));
    let index = index.filter(|index| *index < ranked.len()).ok_or(Failure::NotFound)?;
    Ok(of_one(page.with(others(&viewed, revision, &ranked, index)), &viewed, revision, index)?.into())
}

/// The ways from one transmitter's result to the others'.
fn others(viewed: &Viewed, revision: &Revision, ranked: &[(usize, Standing)], index: usize) -> Option<Html> {
    let name = |index: usize| &revision.proposed()[index].transmitter.name;
    let place = ranked.iter().position(|(own, _)| *own == index).filter(|_| ranked.len() > 1)?;
    if ranked.len() > SWITCHED_BETWEEN {
        let all = viewed
            .link(format!("All {} results", ranked.len()), &format!("/results?revision={}", revision.number));
        let next = ranked
            .get(place + 1)
            .map(|(next, _)| ranking::link(viewed, format!("Next: {}", name(*next)), revision, *next));
        return Some(view::links(&[all].into_iter().chain(next).collect::<Vec<_>>()));
    }
    let link = |(index, standing): &(usize, Standing)| {
        let verdict = standing.verdict.map(|verdict| format!(" ({})", verdict.label().to_lowercase()));
        ranking::link(viewed, format!("{}{}", name(*index), verdict.unwrap_or_default()), revision, *index)
    };
    Some(view::switch("Transmitter", &ranked.iter().map(link).collect::<Vec<_>>(), place))
}

fn downloads(viewed: &Viewed, revision: &Revision, index: Option<usize>) -> Html {
    view::panel("Download", &[view::links(&export::links(viewed, revision, index))])
}

/// The answer, then what would change it, then the sums.
fn of_one(page: Page, viewed: &Viewed, revision: &Revision, index: usize) -> AppResult<Page> {
    let (app, assessed) = (viewed.request.app, revision.assessed().ok_or(Failure::NotFound)?);
    let (proposed, results) = (&revision.proposed()[index], &assessed.results);
    let (transmitter, finding) = (&proposed.transmitter, &results.findings[index]);
    let plots = casework::plots(app, assessed, index)?;
    let working = assessment::working(transmitter, finding, &plots, &results.edition);
    let mut answer = standing::in_case(&viewed.case, revision, working);
    let mut sums =
        answer.split_off(answer.iter().position(|block| matches!(block, Block::Subheading(_))).unwrap_or(0));
    let sites = screening::sites(std::slice::from_ref(transmitter));
    let radius = finding.screening.row.map(|row| row.radius);
    sums.extend([
        Block::subheading("Site"),
        Block::Figure(zone_map(&results.edition, app.relief().as_deref(), &sites, radius)),
        Block::subheading("What this rests on"),
        assessment::basis(results).block(),
    ]);
    let mut page = page.with_blocks(&[Block::heading(&transmitter.name)]).with_blocks(&answer);
    // Advice rests on our path losses.
    if revision.governing_method().is_none() {
        page = advice::with_advice(page, viewed, revision, index)?;
    }
    let editable =
        viewed.may(ActionKind::AddRevision).is_ok() && viewed.case.draft.get(proposed.key).is_some();
    let edit =
        editable.then(|| viewed.link("Edit this transmitter", &format!("/transmitters/{}", proposed.key)));
    Ok(page.with([
        view::links(edit.as_slice()),
        view::fold("The working, profiles and maps", &[view::blocks(&sums)], true),
        downloads(viewed, revision, Some(index)),
    ]))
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
        .with([view::links(&viewed.choices([ActionKind::RejectMeasure]).open)])
        .into())
}

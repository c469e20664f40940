//! A revision's results with their working, and revisions side by side.

use super::{Viewed, advice, export, load};
use crate::assessment::{Finding, Transmitter};
use crate::casework;
use crate::content::case::{revisions as compared, standing};
use crate::content::{Block, Tone, assessment, screening, without_next_steps};
use crate::figures::zone_map;
use crate::service::{Failure, Outcome};
use crate::store::Job;
use crate::web::request::{Reply, Request};
use crate::web::view::{self, Html, Link, Page, Underway};
use crate::workflow::case::{ActionKind, Revision};

fn percent(viewed: &Viewed, revision: &Revision) -> Outcome<i64> {
    let job = Job::Assess { case: viewed.case.reference.clone(), revision: revision.number };
    Ok(viewed.request.db()?.job_progress(&job)?.unwrap_or(0))
}

/// Adds a progress bar while the revision is being assessed.
pub(super) fn with_progress(mut page: Page, viewed: &Viewed, revision: &Revision) -> Outcome<Page> {
    if !revision.is_running() {
        return Ok(page);
    }
    page.progress_url = Some(format!("{}/progress?revision={}", viewed.url, revision.number));
    let label = format!("Assessing revision {}", revision.number);
    Ok(page.with([Html::of(&Underway { label: &label, percent: percent(viewed, revision)? })]))
}

/// The one that the query names, or else the current one.
pub(super) fn chosen<'a>(viewed: &'a Viewed) -> Outcome<&'a Revision> {
    let number = viewed.request.query.get("revision").parse().unwrap_or(viewed.case.revisions.len());
    viewed.case.revision(number).ok_or(Failure::NotFound)
}

pub fn progress(request: &Request) -> Outcome<Reply> {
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
        None => serde_json::json!({ "done": !revision.is_running(), "percent": percent(&viewed, revision)? }),
    };
    Ok(Reply::text("application/json", state.to_string()))
}

pub fn results(request: &Request) -> Outcome<Reply> {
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
    let (transmitters, results) = (revision.transmitters(), &assessed.results);
    if revision.number < case.revisions.len() {
        let text = format!("The current one is revision {}.", case.revisions.len());
        page = page.with_blocks(&[Block::callout(Tone::Neutral, "This is an earlier revision", text)]);
    }
    page = page.with_blocks(&standing::standing_of_results(case, revision));

    // The transmitter that needs most is shown first.
    let strictest = (0..results.findings.len())
        .rev()
        .max_by_key(|index| (results.findings[*index].need(), results.findings[*index].verdict()));
    let asked = request.query.get("transmitter").parse().ok().and_then(|number: usize| number.checked_sub(1));
    let index = asked.or(strictest).filter(|index| *index < transmitters.len()).ok_or(Failure::NotFound)?;
    if transmitters.len() > 1 {
        let link = |(number, (own, finding)): (usize, (&Transmitter, &Finding))| {
            let verdict = finding
                .verdict()
                .map(|verdict| format!(" ({})", verdict.label().to_lowercase()))
                .unwrap_or_default();
            viewed.link(
                format!("{}{verdict}", own.name),
                &format!("/results?revision={}&transmitter={number}", revision.number),
            )
        };
        let links: Vec<Link> = (1..).zip(transmitters.iter().zip(&results.findings)).map(link).collect();
        page = page.with([view::switch("Transmitter", &links, index)]);
    }
    let (transmitter, finding) =
        (&transmitters[index], results.findings.get(index).ok_or(Failure::NotFound)?);
    let working = assessment::working(
        transmitter,
        finding,
        &casework::plots(request.service, assessed, index)?,
        &results.edition,
    );
    let sites = screening::sites(std::slice::from_ref(transmitter));
    let map = zone_map(
        &results.edition,
        request.service.relief().as_deref(),
        &sites,
        finding.screening.row.map(|row| row.radius),
    );
    let basis = [
        Block::subheading("Site"),
        Block::Figure(map),
        Block::subheading("What this rests on"),
        assessment::basis(results).block(),
    ];
    let working = without_next_steps(working);
    // The answer, then what would change it, then the sums.
    let (answer, sums) =
        working.split_at(working.iter().position(|block| matches!(block, Block::Subheading(_))).unwrap_or(0));
    page = page.with_blocks(&[Block::heading(&transmitter.name)]).with_blocks(answer);
    page = advice::with_advice(page, &viewed, revision, index)?.with_blocks(sums).with_blocks(&basis);
    Ok(page
        .with([
            view::blocks(&[Block::subheading("Download")]),
            view::links(&export::links(&viewed, revision, index)),
        ])
        .into())
}

pub fn revisions(request: &Request) -> Outcome<Reply> {
    let viewed = load(request)?;
    let blocks = [
        vec![Block::heading("Side by side")],
        compared::side_by_side(&viewed.case),
        vec![Block::heading("Measures")],
        compared::measures_tried(&viewed.case),
    ];
    Ok(viewed
        .page()
        .with_blocks(&blocks.concat())
        .with([view::links(&viewed.choices([ActionKind::RejectMeasure]).open)])
        .into())
}

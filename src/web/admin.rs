//! Running the service: terrain, mail and jobs. No page here shows a case's content.

use super::form::Form;
use super::request::{Reply, Request};
use super::view::{self, Cell, Grid, Link, Page, Tag};
use super::{register, terrain};
use crate::calendar::show_moment;
use crate::content::{Block, Facts, Tone};
use crate::service::Outcome;
use crate::store::QueuedJob;
use crate::workflow::Role;

const JOBS_SHOWN: i64 = 100;

pub fn status(request: &Request) -> Outcome<Reply> {
    let service = request.service;
    let mut blocks = Vec::new();
    for role in [Role::Mro, Role::Officer, Role::Manager] {
        if request.db()?.staff(role)?.is_empty() {
            let title = format!("Nobody has the role {}", role.label());
            blocks.push(Block::callout(
                Tone::Caution,
                title,
                "Cases that need it will wait. Invite someone from People.",
            ));
        }
    }
    blocks.extend([Block::heading("Terrain"), terrain::state(service)]);
    let link = if service.has_terrain()? { "See or replace the terrain" } else { "Install the terrain" };
    let page =
        Page::new("Service").with_blocks(&blocks).with([view::buttons(&[Link::new(link, "/admin/terrain")])]);
    let mut blocks = register::state(request)?;
    blocks.push(Block::heading("Mail"));
    blocks.push(match service.mailer.folder() {
        Some(folder) => {
            let text = format!(
                "Nobody receives it. It is written to {} until the smtp_url setting names a server.",
                folder.display()
            );
            Block::callout(Tone::Caution, "Mail is not being sent", text)
        }
        None => Block::callout(
            Tone::Good,
            "Mail is sent over SMTP",
            format!("It comes from {}.", service.settings.mail_from),
        ),
    });
    let facts = Facts::default()
        .with("Links in mail lead to", &service.base_url)
        .with("Edition in force", &service.edition().name);
    blocks.extend([facts.block(), Block::heading("Jobs")]);
    let jobs = request.db()?.jobs(JOBS_SHOWN)?;
    let several_failed = jobs.iter().filter(|job| job.failed).count() > 1;
    let retry_all = several_failed
        .then(|| Form::aimed_at(request, "/admin/jobs/all/retry".to_owned(), "Retry all that failed").html());
    let jobs = Grid::html(
        "Jobs",
        &["Job", "State", "Last error", "Action"],
        jobs.iter().map(|job| job_row(request, job)),
        "No job is waiting, and none has failed.",
    );
    Ok(page.with_blocks(&blocks).with(retry_all).with([jobs]).into())
}

fn job_row(request: &Request, job: &QueuedJob) -> Vec<Cell> {
    let state = match (job.failed, &job.error) {
        (true, _) => Cell::Tag(Tag::new(Tone::Bad, "Failed"), show_moment(job.run_at)),
        (false, Some(_)) => Cell::Tag(Tag::new(Tone::Caution, "Will be retried"), show_moment(job.run_at)),
        (false, None) => Cell::Tag(
            Tag::new(Tone::Neutral, if job.attempts > 0 { "Running" } else { "Waiting" }),
            String::new(),
        ),
    };
    let retry =
        job.failed.then(|| Form::aimed_at(request, format!("/admin/jobs/{}/retry", job.id), "Retry").html());
    vec![
        Cell::Text(job.job.subject()),
        state,
        Cell::Text(job.error.clone().unwrap_or_default()),
        Cell::Html(retry.unwrap_or_default()),
    ]
}

pub fn retry(request: &Request) -> Outcome<Reply> {
    let id = if request.parameters.get("id") == "all" { None } else { Some(request.parameter("id")?) };
    request.service.write(|db| db.retry_jobs(id))?;
    Ok(Reply::Redirect("/admin".to_owned()))
}

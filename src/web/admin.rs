//! Running the service: terrain, mail and jobs. No page here shows a case's content.

use super::form::Form;
use super::request::{Reply, Request};
use super::view::{Cell, Grid, Page, Tag};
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
    blocks.push(Block::heading("Terrain"));
    let install = "Install a 9″ or finer elevation model with: quietzone terrain import FILE. The site can keep running.";
    blocks.push(match service.terrain() {
        Ok(Some(terrain)) if terrain.description().is_fine_enough() => {
            Block::callout(Tone::Good, "Terrain is installed", terrain.description().to_string())
        }
        Ok(Some(terrain)) => Block::callout(
            Tone::Caution,
            "The terrain is too coarse for a final verdict",
            format!("{}. {install}", terrain.description()),
        ),
        Ok(None) => Block::callout(
            Tone::Caution,
            "No terrain is installed",
            format!("Every assessment is only indicative. {install}"),
        ),
        Err(error) => Block::callout(Tone::Bad, "The terrain cannot be read", format!("{error:#}")),
    });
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
    Ok(Page::new("Service").with_blocks(&blocks).with(retry_all).with([jobs]).into())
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

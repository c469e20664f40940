//! Running the site: terrain, mail and jobs. No page here shows a case's content.

use super::form::Form;
use super::reply::Reply;
use super::request::Request;
use super::view::{self, Cell, Grid, Html, Link, Page, Tag};
use super::{mail, privacy, register, single_sign_on, terrain};
use crate::app::database::{self, Health};
use crate::app::operations::{self, QueuedJob};
use crate::app::{App, AppResult, editions, secrets};
use crate::common::calendar::{real_time, show_date, show_moment};
use crate::output::text::{Block, Facts, Tone};

pub fn status(request: &Request) -> AppResult<Reply> {
    let app = request.app;
    let link = if app.has_terrain()? { "See or replace the terrain" } else { "Install the terrain" };
    let discarded = (request.query.get("done") == "discard")
        .then(|| Block::callout(Tone::Good, "The letter has been discarded", ""));
    let page = Page::new("Service")
        .lead("What this site needs before people rely on it, and how it is running.")
        .with_blocks(discarded.as_slice())
        .with_blocks(&[Block::heading("Database"), database_state(app)])
        .with(mail::section(request)?)
        .with_blocks(&[Block::heading("Secrets"), key(request)?])
        .with_blocks(&[Block::heading("Terrain"), terrain::state(app)])
        .with([view::links(&[Link::new(link, "/admin/terrain")])])
        .with_blocks(&[Block::heading("Staff"), staff(request)?])
        .with([view::links(&[Link::new("Invite staff", "/admin/people/invite")])])
        .with_blocks(&single_sign_on::state(app))
        .with_blocks(&privacy::state(app))
        .with_blocks(&register::state(request)?)
        .with_blocks(&super::scanning::state(app))
        .with_blocks(&editions(app))
        .with([view::heading("Jobs")]);
    let jobs = operations::jobs(app, request.person()?)?;
    let several_failed = jobs.iter().filter(|job| job.failed).count() > 1;
    let retry_all = several_failed
        .then(|| Form::aimed_at(request, "/admin/jobs/all/retry".to_owned(), "Retry all that failed").html());
    let jobs = Grid::html(
        "Jobs",
        &["Job", "State", "Last error", "Action"],
        jobs.iter().map(|job| job_row(request, job)),
        "No job is waiting, and none has failed.",
    );
    Ok(page.with(retry_all).with([jobs]).into())
}

fn database_state(app: &App) -> Block {
    match database::health(app) {
        Health::Sound => {
            let text = format!("This is quietzone {}.", env!("CARGO_PKG_VERSION"));
            Block::callout(Tone::Good, "The database takes writes", text)
        }
        Health::ReadsOnly | Health::Down => {
            let text = "Pages can be read, but no form can be sent. The log gives the cause, such as a full disk or who \
                        holds the write lock.";
            Block::callout(Tone::Bad, "The database takes no writes", text)
        }
    }
}

fn key(request: &Request) -> AppResult<Block> {
    Ok(match secrets::state(request.app, request.person()?)? {
        Some(warning) => Block::callout(Tone::Caution, "The secret key needs attention", warning),
        None => {
            let text = "A restored backup will need the same secret_key, so keep a copy of it apart.";
            Block::callout(Tone::Good, "Second factors and queued links are encrypted", text)
        }
    })
}

fn staff(request: &Request) -> AppResult<Block> {
    let vacant = operations::vacant_roles(request.app, request.person()?)?;
    let vacant: Vec<&str> = vacant.into_iter().map(|role| role.label()).collect();
    Ok(match vacant.is_empty() {
        true => Block::callout(Tone::Good, "Every role is held", "Applicants register themselves."),
        false => Block::callout(
            Tone::Caution,
            format!("Roles that nobody holds: {}", vacant.join(", ")),
            "Cases that need them will wait.",
        ),
    })
}

fn editions(app: &App) -> Vec<Block> {
    let facts = app.editions.all().fold(Facts::default(), |facts, edition| {
        let state = if edition.name == app.edition().name { ", in force now" } else { "" };
        facts.with(format!("From {}", show_date(edition.effective)), format!("{}{state}", edition.name))
    });
    let folder = app.settings.data_dir.join("editions");
    let later = format!("A later edition is a file in {}, which is read at start-up.", folder.display());
    let behind =
        editions::unloaded(app).map(|why| Block::callout(Tone::Bad, "The rules are out of date", why));
    [Block::heading("Rules")]
        .into_iter()
        .chain(behind)
        .chain([facts.block(), Block::small_print(later)])
        .collect()
}

fn job_row(request: &Request, job: &QueuedJob) -> Vec<Cell> {
    let state = match (job.failed, &job.error) {
        (true, _) => Cell::Tag(Tag::new(Tone::Bad, "Failed"), show_moment(job.run_at)),
        (false, Some(_)) => Cell::Tag(Tag::new(Tone::Caution, "Will be retried"), show_moment(job.run_at)),
        (false, None) if job.attempts == 0 && job.run_at > real_time() => {
            Cell::Tag(Tag::new(Tone::Neutral, "Held for more messages"), show_moment(job.run_at))
        }
        (false, None) => Cell::Tag(
            Tag::new(Tone::Neutral, if job.attempts > 0 { "Running" } else { "Waiting" }),
            String::new(),
        ),
    };
    let retry =
        job.failed.then(|| Form::aimed_at(request, format!("/admin/jobs/{}/retry", job.id), "Retry").html());
    let discard = Link::new("Discard", format!("/admin/jobs/{}/discard", job.id));
    let discard = job.is_undelivered_letter().then(|| view::links(&[discard]));
    vec![
        Cell::Text(crate::app::jobs::describe(job)),
        state,
        Cell::Text(job.error.clone().unwrap_or_default()),
        Cell::Html(Html::joined(retry.into_iter().chain(discard))),
    ]
}

pub fn retry(request: &Request) -> AppResult<Reply> {
    let id = if request.parameters.get("id") == "all" { None } else { Some(request.parameter("id")?) };
    operations::retry_jobs(request.app, request.person()?, id)?;
    Ok(Reply::Redirect("/admin".to_owned()))
}

pub fn discard(request: &Request) -> AppResult<Reply> {
    let (person, id) = (request.person()?, request.parameter("id")?);
    let jobs = operations::jobs(request.app, person)?;
    let Some(letter) = jobs.iter().find(|job| job.id == id && job.is_undelivered_letter()) else {
        return Ok(Reply::Redirect("/admin".to_owned()));
    };
    let facts = Facts::default().with("To", &letter.subject).maybe("Last error", letter.error.as_ref());
    let page = Page::new("Discard this letter?")
        .back("Service", "/admin")
        .lead("It will never be sent, and its reader is not told. No case or licence changes.")
        .with_blocks(&[facts.block()]);
    Form::post(request, "Discard the letter").finish(page, Some(()), |()| {
        operations::discard_letter(request.app, person, id)?;
        Ok(Reply::Redirect("/admin?done=discard".to_owned()))
    })
}

//! Running the service: terrain, mail, jobs and people. No page here shows a case's content.

use strum::IntoEnumIterator;

use super::form::Form;
use super::request::{Reply, Request};
use super::view::{self, Cell, Grid, Link, Page, Pager, Tag};
use super::{register, terrain};
use crate::calendar::show_moment;
use crate::content::{Block, Facts, Tone};
use crate::service::{Failure, Outcome};
use crate::store::QueuedJob;
use crate::workflow::{Role, UserId};
use crate::{accounts, mail};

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
    let link = if service.shelf.is_stocked() { "See or replace the terrain" } else { "Install the terrain" };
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
    let jobs = Grid::html(
        "Jobs",
        &["Job", "State", "Last error", "Action"],
        jobs.iter().map(|job| job_row(request, job)),
        "No job is waiting, and none has failed.",
    );
    Ok(page.with_blocks(&blocks).with([jobs]).into())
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
    let id = request.parameter("id")?;
    request.service.write(|db| db.retry_job(id))?;
    Ok(Reply::Redirect("/admin".to_owned()))
}

pub fn people(request: &Request) -> Outcome<Reply> {
    let mut form = Form::get(request, "Search");
    form.class = "filters";
    let search = form.line("q", "Name or email address").raw();
    let (accounts, pager) = Pager::fetch(request, |window| request.db()?.search_accounts(&search, window))?;
    let rows = accounts.into_iter().map(|account| {
        let (tone, state) =
            if account.active { (Tone::Good, "Active") } else { (Tone::Neutral, "Deactivated") };
        let person = account.person;
        vec![
            Cell::Link(Link::new(&person.name, format!("/admin/people/{}", person.id.0)), account.email),
            Cell::Noted(
                person.role.label().to_owned(),
                person.organisation.map(|own| own.name).unwrap_or_default(),
            ),
            Cell::Tag(Tag::new(tone, state), String::new()),
        ]
    });
    let mut page = Page::new("People");
    page.actions.push(Link::new("Invite staff", "/admin/people/invite"));
    if !request.query.get("invited").is_empty() {
        page = page.with_blocks(&[Block::callout(
            Tone::Good,
            "Invitation sent",
            "They appear here once they accept it, within 7 days.",
        )]);
    }
    Ok(page
        .with_form(&form)
        .with([Grid::html("People", &["Person", "Role", "Account"], rows, "Nobody matches."), pager])
        .into())
}

pub fn invite(request: &Request) -> Outcome<Reply> {
    let mut form = Form::post(request, "Send the invitation");
    let email = form.email("Their email address").required(mail::address);
    let roles = Role::iter()
        .filter(|role| *role != Role::Applicant)
        .map(|role| (<&str>::from(role), role.label(), role));
    let role = form.choose("role", "Role", roles.collect());
    let page = Page::new("Invite staff")
        .back("People", "/admin/people")
        .lead("Applicants register themselves, and invite their own colleagues.");
    form.finish(page, email.zip(role), |(email, role)| {
        accounts::invite(request.service, request.person()?, &email, role)?;
        Ok(Reply::Redirect("/admin/people?invited=1".to_owned()))
    })
}

pub fn person(request: &Request) -> Outcome<Reply> {
    let account = request.db()?.account(UserId(request.parameter("id")?))?.ok_or(Failure::NotFound)?;
    let (button, effect) = match account.active {
        true => (
            "Deactivate this account",
            "Deactivating it ends their sessions and links. What they did stays on the record.",
        ),
        false => ("Reactivate this account", "It is deactivated, so they cannot sign in."),
    };
    let mut form = Form::post(request, button);
    let active = form.carry("active", if account.active { "no" } else { "yes" }) == "yes";
    let facts = Facts::default()
        .with("Email address", &account.email)
        .with("Role", account.person.role.label())
        .maybe("Organisation", account.person.organisation.as_ref().map(|own| &own.name));
    let page = Page::new(&account.person.name)
        .back("People", "/admin/people")
        .with([view::blocks(&[facts.block(), Block::paragraph(effect)])]);
    form.finish(page, Some(()), |()| {
        accounts::set_active(request.service, request.person()?, account.person.id, active)?;
        Ok(Reply::Redirect("/admin/people".to_owned()))
    })
}

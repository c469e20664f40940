//! The administrator's pages for people, and the log of what was done to them.

use strum::IntoEnumIterator;

use super::form::Form;
use super::invitations;
use super::reply::Reply;
use super::request::Request;
use super::single_sign_on;
use super::view::{Cell, Grid, Html, Link, Page, Pager, Tag};
use crate::app::AppResult;
use crate::app::accounts::{self, Adjustment};
use crate::app::mail;
use crate::output::text::{Block, Facts, Tone};
use crate::workflow::{Role, UserId};

pub fn list(request: &Request) -> AppResult<Reply> {
    let mut form = Form::get(request, "Search");
    form.class = "filters";
    let search = form.line("q", "Name or email address").raw();
    let (accounts, pager) =
        Pager::fetch(request, |window| accounts::search(request.app, request.person()?, &search, window))?;
    let rows = accounts.into_iter().map(|account| {
        let (tone, state) =
            if account.active { (Tone::Good, "Active") } else { (Tone::Neutral, "Deactivated") };
        let is_untied = account.has_password && request.app.providers.serving(account.person.role).is_some();
        let person = account.person;
        vec![
            Cell::Link(Link::new(&person.name, format!("/admin/people/{}", person.id.0)), account.email),
            Cell::Noted(
                person.role.label().to_owned(),
                person.organisation.map(|organisation| organisation.name).unwrap_or_default(),
            ),
            Cell::Tag(Tag::new(tone, state), if is_untied { "Has a password" } else { "" }.to_owned()),
        ]
    });
    let mut page = Page::new("People").with_blocks(invitations::just_sent(request).as_slice());
    page.actions.push(Link::new("Invite staff", "/admin/people/invite"));
    Ok(page
        .with_form(&form)
        .with([
            Grid::html("People", &["Person", "Role", "Account"], rows, "Nobody matches."),
            Html::of(&pager),
        ])
        .with(invitations::open(request)?)
        .into())
}

fn duties(role: Role) -> &'static str {
    match role {
        Role::Applicant => "files cases for one organisation",
        Role::Mro => "advises for the observatory, and records agreements",
        Role::Officer => "reviews submissions, and records decisions",
        Role::Manager => {
            "as an officer, and decides exceptions, cases with no agreement and inner-zone cases"
        }
        Role::Administrator => "invites staff and runs the service, and sees no case",
    }
}

pub fn invite(request: &Request) -> AppResult<Reply> {
    let mut form = Form::post(request, "Send the invitation");
    let email = form.email("Their email address").required(mail::address);
    let roles = Role::iter()
        .filter(|role| *role != Role::Applicant)
        .map(|role| (<&str>::from(role), format!("{}: {}", role.label(), duties(role)), role));
    let role = form.choose("role", "Role", roles.collect());
    let page = Page::new("Invite staff")
        .back("People", "/admin/people")
        .lead("Applicants register themselves, and invite their own colleagues.");
    form.finish(page, email.zip(role), |(email, role)| {
        accounts::invite(request.app, request.person()?, &email, role)?;
        Ok(Reply::Redirect("/admin/people?invited=1".to_owned()))
    })
}

pub fn person(request: &Request) -> AppResult<Reply> {
    let account = accounts::view_account(request.app, request.person()?, UserId(request.parameter("id")?))?;
    let tie = accounts::tie_of(request.app, request.person()?, &account)?;
    let choices = Adjustment::open_for(request.app, &account, tie.is_some()).into_iter().map(|adjustment| {
        match adjustment {
            Adjustment::Deactivate => ("deactivate", "Deactivate the account".to_owned(), adjustment),
            Adjustment::Reactivate => ("reactivate", "Reactivate the account".to_owned(), adjustment),
            Adjustment::ResetSecondFactor => {
                ("reset", "Reset the second factor, once you are sure who is asking".to_owned(), adjustment)
            }
            Adjustment::SendTieLink => {
                ("tie", "Email a link that ties it to their organisation's sign-in".to_owned(), adjustment)
            }
            Adjustment::Untie => {
                ("untie", "Untie it from their organisation's sign-in".to_owned(), adjustment)
            }
            Adjustment::MoveTo(role) => {
                (role.into(), format!("Change the role to {}", role.label()), adjustment)
            }
        }
    });
    let mut form = Form::post(request, "Make the change");
    let adjustment = form.choose("change", "Change", choices.collect());
    let facts = Facts::default()
        .with("Email address", &account.email)
        .with("Role", format!("{}: {}", account.person.role.label(), duties(account.person.role)))
        .maybe("Organisation", account.person.organisation.as_ref().map(|organisation| &organisation.name))
        .with("Account", if account.active { "Active" } else { "Deactivated" })
        .with("Signs in", single_sign_on::way_in(request.app, &account, tie.as_ref()))
        .maybe(
            "Second factor",
            account.has_password.then_some(if account.has_second_factor { "On" } else { "Off" }),
        );
    let effect = "Any change ends their sessions and tokens, and is logged and announced. What they did stays on the record.";
    let done = (!request.query.get("changed").is_empty() && !form.is_sent()).then(|| {
        Block::callout(Tone::Good, "The change is made", "It is in the access log, and is being announced.")
    });
    let page = Page::new(&account.person.name)
        .back("People", "/admin/people")
        .with_blocks(done.as_slice())
        .with_blocks(&[facts.block()]);
    if account.person.id == request.person()?.id && !form.is_sent() {
        let note = "This is you. Only another administrator can change your access.";
        return Ok(page.with_blocks(&[Block::paragraph(note)]).into());
    }
    form.finish(page.with_blocks(&[Block::paragraph(effect)]), adjustment, |adjustment| {
        accounts::adjust(request.app, request.person()?, account.person.id, adjustment)?;
        Ok(Reply::Redirect(format!("{}?changed=1", request.path)))
    })
}

pub fn access_log(request: &Request) -> AppResult<Reply> {
    let (records, pager) =
        Pager::fetch(request, |window| accounts::access_log(request.app, request.person()?, window))?;
    let rows = records.iter().map(|record| vec![Cell::text(&record.what), Cell::Text(record.signature())]);
    let page = Page::new("Access log")
        .lead("Every change to who holds a role. It is on the hash chain, so a later edit can be found.");
    Ok(page
        .with([
            Grid::html("Access log", &["Change", "By"], rows, "Nothing has changed yet."),
            Html::of(&pager),
        ])
        .into())
}

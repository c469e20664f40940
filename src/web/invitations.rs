//! Open invitations, and accepting one with an account.

use super::form::Form;
use super::on_behalf;
use super::reply::Reply;
use super::request::Request;
use super::view::{self, Cell, Grid, Html, Page, Tag};
use crate::app::accounts::{self, Place, Purpose, Token};
use crate::app::{AppResult, Failure};
use crate::app::{casework, mail};
use crate::common::calendar::show_moment;
use crate::output::text::{Block, Tone};
use crate::workflow::Role;

/// For the page that follows an invitation.
pub fn just_sent(request: &Request) -> Option<Block> {
    let life = "Its link works for 7 days, unless you withdraw it below.";
    let is_sent = !request.query.get("invited").is_empty() && request.body.is_none();
    let is_held_up = || mail::status(request.app).is_ok_and(|status| status.outage.is_some());
    is_sent.then(|| match request.app.mailer.folder() {
        None if is_held_up() => Block::callout(
            Tone::Caution,
            "The invitation is waiting to be sent",
            "This site's mail is held up. It will go by itself once that is mended, and its 7 days start then.",
        ),
        None => Block::callout(Tone::Good, "Invitation sent", life),
        Some(_) => Block::callout(
            Tone::Caution,
            "The invitation is written, but was not sent",
            format!(
                "This site has no mail server, so whoever runs it must pass the message on from the mail folder of \
                 its data directory. {life}"
            ),
        ),
    })
}

/// Nothing, if there are none.
pub fn open(request: &Request) -> AppResult<Vec<Html>> {
    let open = accounts::invitations(request.app, request.person()?)?;
    let rows = open.iter().map(|invitation| {
        let button = |action: &str, label: &str| {
            Form::aimed_at(request, format!("/invitations/{}/{action}", invitation.token_hash), label).html()
        };
        vec![
            Cell::text(&invitation.email),
            match &invitation.to {
                Place::Role(role) => Cell::text(role.label()),
                Place::ConsultantOn(case) => Cell::Text(format!("Consultant on {case}")),
            },
            match invitation.expires > request.app.clock.now() {
                true => Cell::Text(show_moment(invitation.expires)),
                false => Cell::Tag(Tag::new(Tone::Caution, "Expired"), show_moment(invitation.expires)),
            },
            Cell::Html(button("resend", "Send again")),
            Cell::Html(button("withdraw", "Withdraw")),
        ]
    });
    let grid = Grid::html(
        "Open invitations",
        &["Address", "Invited as", "Expires", "If it is lost", "If it is a mistake"],
        rows,
        "",
    );
    Ok(if open.is_empty() { Vec::new() } else { vec![view::heading("Open invitations"), grid] })
}

pub fn withdraw(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    accounts::withdraw_invitation(request.app, person, request.parameters.get("hash"))?;
    Ok(Reply::Redirect(list_of(person.role).to_owned()))
}

fn list_of(inviter: Role) -> &'static str {
    if inviter == Role::Applicant { "/organisation" } else { "/admin/people" }
}

/// It is invited afresh, so the old link stops working. A second click finds that done.
pub fn resend(request: &Request) -> AppResult<Reply> {
    let (app, person) = (request.app, request.person()?);
    let list = list_of(person.role);
    let mut open = accounts::invitations(app, person)?.into_iter();
    let Some(invitation) = open.find(|open| open.token_hash == request.parameters.get("hash")) else {
        return Ok(Reply::Redirect(list.to_owned()));
    };
    match &invitation.to {
        Place::Role(role) => accounts::invite(app, person, &invitation.email, *role)?,
        Place::ConsultantOn(reference) => {
            let (case, _) = casework::view_case(app, person, reference)?;
            casework::share(app, person.into(), &case, &invitation.email, invitation.may_bind)?;
        }
    }
    Ok(Reply::Redirect(format!("{list}?invited=1")))
}

/// Where the emailed link leads a consultant.
pub fn consult(request: &Request) -> AppResult<Reply> {
    let token = Token::parse(request.parameters.get("token")).ok_or(Failure::NotFound)?;
    offer(request, &token.hash())
}

/// Where someone who had to sign in first comes back to.
pub fn by_hash(request: &Request) -> AppResult<Reply> {
    offer(request, request.parameters.get("hash"))
}

/// An invitation to whoever is signed in.
pub fn offer(request: &Request, hash: &str) -> AppResult<Reply> {
    let account = request.account()?;
    match accounts::invitation_to(request.app, account, hash)? {
        Purpose::Consult { case, organisation, may_bind, .. } => {
            let limit = if may_bind { "You may also" } else { "You may not" };
            let lead = format!(
                "{} asks you to act for it on {case}. {limit} confirm agreements, submit or withdraw for it.",
                organisation.name
            );
            Form::post(request, "Accept").finish(
                Page::new("Act as a consultant").lead(lead),
                Some(()),
                |()| {
                    Ok(Reply::Redirect(format!(
                        "/cases/{}",
                        casework::accept_share(request.app, account, hash)?
                    )))
                },
            )
        }
        Purpose::TakeOver { client, .. } => {
            let own = account.person.organisation.as_ref().map_or("your organisation", |own| &own.name);
            let page = on_behalf::taking_over(&client, &format!("They move to {own}."));
            Form::post(request, "Take them over").finish(page, Some(()), |()| {
                casework::accept_takeover(request.app, account, hash)?;
                Ok(Reply::Redirect("/cases".to_owned()))
            })
        }
        _ => Err(Failure::NotFound),
    }
}

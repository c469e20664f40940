//! Open invitations, and accepting one with an account.

use super::form::Form;
use super::on_behalf;
use super::reply::Reply;
use super::request::Request;
use super::view::{self, Cell, Grid, Html, Page};
use crate::app::accounts::{self, Place, Purpose, Token};
use crate::app::casework;
use crate::app::{AppResult, Failure};
use crate::common::calendar::show_moment;
use crate::output::text::{Block, Tone};
use crate::workflow::Role;

/// For the page that follows an invitation.
pub fn just_sent(request: &Request) -> Option<Block> {
    let life = "Its link works for 7 days, unless you withdraw it below.";
    let is_sent = !request.query.get("invited").is_empty() && request.body.is_none();
    is_sent.then(|| match request.app.mailer.folder() {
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
        let withdraw =
            Form::aimed_at(request, format!("/invitations/{}/withdraw", invitation.token_hash), "Withdraw");
        vec![
            Cell::text(&invitation.email),
            match &invitation.to {
                Place::Role(role) => Cell::text(role.label()),
                Place::ConsultantOn(case) => Cell::Text(format!("Consultant on {case}")),
            },
            Cell::Text(show_moment(invitation.expires)),
            Cell::Html(withdraw.html()),
        ]
    });
    let grid = Grid::html("Open invitations", &["Address", "Invited as", "Expires", "Action"], rows, "");
    Ok(if open.is_empty() { Vec::new() } else { vec![view::heading("Open invitations"), grid] })
}

pub fn withdraw(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    accounts::withdraw_invitation(request.app, person, request.parameters.get("hash"))?;
    Ok(Reply::Redirect(
        if person.role == Role::Applicant { "/organisation" } else { "/admin/people" }.to_owned(),
    ))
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

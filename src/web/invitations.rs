//! Open invitations, and a consultant's side of one.

use super::form::Form;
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

pub fn consult(request: &Request) -> AppResult<Reply> {
    let account = request.account()?;
    let token = Token::parse(request.parameters.get("token")).ok_or(Failure::NotFound)?;
    let Purpose::Consult { case, organisation, may_bind, .. } =
        casework::consultant_link(request.app, account, &token)?
    else {
        return Err(Failure::NotFound);
    };
    let limit = if may_bind { "You may also" } else { "You may not" };
    let lead = format!(
        "{} asks you to act for it on {case}. {limit} confirm agreements, submit or withdraw for it.",
        organisation.name
    );
    Form::post(request, "Accept").finish(Page::new("Act as a consultant").lead(lead), Some(()), |()| {
        Ok(Reply::Redirect(format!("/cases/{}", casework::accept_share(request.app, account, &token)?)))
    })
}

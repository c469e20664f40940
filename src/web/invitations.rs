//! Open invitations, and a consultant's side of one.

use super::form::Form;
use super::request::{Reply, Request};
use super::view::{self, Cell, Grid, Html, Page};
use crate::accounts::{self, Purpose, Token};
use crate::calendar::show_moment;
use crate::casework;
use crate::service::{Failure, Outcome};
use crate::workflow::Role;

/// Nothing, if there are none.
pub fn open(request: &Request) -> Outcome<Vec<Html>> {
    let open = accounts::invitations(request.service, &mut request.db()?, request.person()?)?;
    let rows = open.iter().map(|own| {
        let withdraw =
            Form::aimed_at(request, format!("/invitations/{}/withdraw", own.token_hash), "Withdraw");
        vec![
            Cell::text(&own.email),
            Cell::text(&own.to),
            Cell::Text(show_moment(own.expires)),
            Cell::Html(withdraw.html()),
        ]
    });
    let grid = Grid::html("Open invitations", &["Address", "Invited as", "Expires", "Action"], rows, "");
    Ok(if open.is_empty() { Vec::new() } else { vec![view::heading("Open invitations"), grid] })
}

pub fn withdraw(request: &Request) -> Outcome<Reply> {
    let person = request.person()?;
    accounts::withdraw_invitation(request.service, person, request.parameters.get("hash"))?;
    Ok(Reply::Redirect(
        if person.role == Role::Applicant { "/organisation" } else { "/admin/people" }.to_owned(),
    ))
}

pub fn consult(request: &Request) -> Outcome<Reply> {
    let (account, token) =
        (request.account()?, Token::parse(request.parameters.get("token")).ok_or(Failure::NotFound)?);
    let Purpose::Consult { case, organisation, may_bind, .. } =
        casework::consultant_link(request.service, account, &token)?
    else {
        return Err(Failure::NotFound);
    };
    let limit = if may_bind { "You may also" } else { "You may not" };
    let lead = format!(
        "{} asks you to act for it on {case}. {limit} confirm agreements, submit or withdraw for it.",
        organisation.name
    );
    Form::post(request, "Accept").finish(Page::new("Act as a consultant").lead(lead), Some(()), |()| {
        Ok(Reply::Redirect(format!("/cases/{}", casework::accept_share(request.service, account, &token)?)))
    })
}

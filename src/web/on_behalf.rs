//! The fields and pages for an applicant that has no account.

use super::form::{Control, Form};
use super::reply::Reply;
use super::request::Request;
use super::urls::encode;
use super::view::Page;
use super::{invitations, sign_in};
use crate::app::accounts::{self, Token, Typed};
use crate::app::casework::{self, Holder};
use crate::app::{AppResult, Failure, mail};
use crate::intake;
use crate::output::text::{Block, Tone};
use crate::workflow::{Evidence, Organisation, Person, Proof};

/// Who staff or a consultant are filing for.
pub fn holder(form: &mut Form, label: &str, email_hint: &str) -> Option<Holder> {
    let name = form.line("holder", label).hint("Its legal name, as it goes on the licence").text();
    let abn = form.line("abn", "ABN").short().optional(intake::abn);
    let email = contact(form).hint(email_hint).required(mail::address);
    Some(Holder { name: name?.to_string(), abn, email: Some(email?) })
}

/// The browser must not fill it in with the address of whoever is typing.
fn contact<'f, 'a>(form: &'f mut Form<'a>) -> super::form::Field<'f, 'a> {
    form.field("email", "Its email address", Control::Line("email", "off"))
}

pub fn invitation(form: &mut Form, request: &Request, client: &Organisation) -> AppResult<Option<String>> {
    let known = casework::contact_of(request.app, client)?;
    let hint = "If you change it, the old address is told, and later steps are emailed to the new one.";
    Ok(contact(form).hint(hint).initial(known).required(mail::address))
}

/// `person`, with what shows that the applicant asked for the step if they stand in for it.
pub fn with_evidence(form: &mut Form, person: &Person, proof: Proof) -> Person {
    if person.proxy.is_some() { person.clone().with_evidence(evidence(form, proof)) } else { person.clone() }
}

pub fn evidence(form: &mut Form, proof: Proof) -> Evidence {
    form.section("Evidence that the applicant asked for this");
    let files = form.attachments_named("evidence", "Their email or letter", proof == Proof::NoteOrFile);
    let hint = match proof {
        Proof::NoteOrFile => {
            "Needed if you attach nothing. Such as “By telephone from the manager, 3 March”."
        }
        Proof::File => "",
    };
    let note = form.line("asked", "How they asked").hint(hint).optional_text();
    Evidence { note, files }
}

/// Heads each page on which staff stand in for the applicant.
pub fn reminder(person: &Person) -> Option<Block> {
    let client = person.organisation.as_ref().filter(|_| person.proxy.is_some())?;
    let text = "Do only what it has asked for. The record names you, and says that you acted on its behalf.";
    Some(Block::callout(Tone::Caution, format!("You are acting for {}", client.name), text))
}

/// Anyone can register under any name, so this only warns.
pub fn namesake(request: &Request, client: &Organisation) -> AppResult<Option<Block>> {
    let title = format!("An organisation like {} has an account", client.name);
    let text = "It has the same name or ABN, and cannot see this record. If it is the same body, use the address of its account, or invite it to take over.";
    let is_so = casework::has_a_namesake(request.app, request.person()?, client)?;
    Ok(is_so.then(|| Block::callout(Tone::Caution, title, text)))
}

pub fn taking_over(client: &Organisation, first: &str) -> Page {
    Page::new(format!("Take over the records of {}", client.name)).lead(format!(
        "{first} You and your colleagues then see its cases and licences, and act on them yourselves."
    ))
}

pub fn take_over(request: &Request) -> AppResult<Reply> {
    let token = Token::parse(request.parameters.get("token")).ok_or(Failure::NotFound)?;
    let Some((email, client)) = casework::takeover_link(request.app, &token)? else {
        return Ok(sign_in::dead_link().into());
    };
    if request.signed_in().is_some_and(|account| account.email == email) {
        return invitations::offer(request, &token.hash());
    }
    if accounts::is_link_for_an_account(request.app, &token)? {
        return Ok(Reply::Redirect(format!("/sign-in?next={}", encode(&request.address()))));
    }
    let mut form = Form::post(request, "Create my account");
    let name = sign_in::own_name(&mut form, None);
    let password = sign_in::new_password(&mut form, "Password");
    let page = taking_over(&client, &format!("This makes an account for {email}."));
    form.finish(page, name, |name| {
        let typed = Typed { email: "", name: &name, password: &password };
        let session = accounts::follow_link(request.app, &token, &typed, request.client())?;
        sign_in::proceed(request, session, "/cases".to_owned())
    })
}

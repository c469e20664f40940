//! Registering, signing in and out, passwords, and an organisation's people.

use super::form::{Control, Form};
use super::request::{Reply, Request};
use super::view::{self, Cell, Grid, Link, Page};
use crate::accounts::{self, Credentials, Purpose, SHORTEST_PASSWORD, Token};
use crate::content::{Block, Facts, Tone};
use crate::service::{Failure, Mode, Outcome};
use crate::workflow::{Role, Text};
use crate::{demo, intake, mail};

fn new_password(form: &mut Form, label: &str) -> String {
    let hint = format!("At least {SHORTEST_PASSWORD} characters. A few unrelated words work well.");
    form.password("password", label, &hint, "new-password")
}

fn own_name(form: &mut Form, initial: Option<&str>) -> Option<Text> {
    form.field("name", "Your name", Control::Line("text", "name")).initial(initial).text()
}

/// Only a path on this site, so that a link cannot send someone elsewhere once they have signed in.
fn local(next: &str) -> String {
    let is_local = next.starts_with('/')
        && !next.starts_with("//")
        && next.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    if is_local { next } else { "/" }.to_owned()
}

pub fn sign_in(request: &Request) -> Outcome<Reply> {
    let mut form = Form::post(request, "Sign in");
    let email = form.email("Email address").required(|typed| Ok(typed.to_owned()));
    let password = form.password("password", "Password", "", "current-password");
    let signed_in =
        form.submit(email, |email| accounts::sign_in(request.service, &email, &password, &request.token))?;
    if let Some(token) = signed_in {
        return Ok(Reply::Rotate(token, local(request.query.get("next"))));
    }
    let others = [
        Link::new("I have forgotten my password", "/reset"),
        Link::new("Register as an applicant", "/register"),
    ];
    let mut page = Page::new("Sign in").with_form(&form).with([view::links(&others)]);
    if request.service.mode == Mode::Demonstration {
        let accounts = demo::ACCOUNTS
            .iter()
            .fold(Facts::default(), |facts, account| facts.with(account.name, account.email));
        page.aside.push(view::panel(
            "Sample accounts",
            &[view::blocks(&[accounts.with("Password for all", demo::PASSWORD).block()])],
        ));
    }
    Ok(page.into())
}

pub fn sign_out(request: &Request) -> Outcome<Reply> {
    accounts::sign_out(request.service, &request.token)?;
    Ok(Reply::Rotate(Token::generate()?, "/sign-in".to_owned()))
}

pub fn register(request: &Request) -> Outcome<Reply> {
    let mut form = Form::post(request, "Send me a link");
    let name = own_name(&mut form, None);
    let email = form
        .email("Email address")
        .hint("We send a link to it, and you then choose a password.")
        .required(mail::address);
    let organisation = form
        .line("organisation", "Organisation")
        .hint("Who will hold the licence. It can be your own name.")
        .text();
    let abn = form.line("abn", "ABN").short().optional(intake::abn);
    let page = Page::new("Register as an applicant")
        .lead("This founds a new organisation. If yours is already here, ask a colleague to invite you. MRO and ACMA staff are invited by the administrator.");
    form.finish(page, name.zip(email).zip(organisation), |((name, email), organisation)| {
        accounts::register(request.service, &email, &name, &organisation, abn)?;
        Ok(Reply::Redirect("/check-your-email".to_owned()))
    })
}

pub fn reset(request: &Request) -> Outcome<Reply> {
    let mut form = Form::post(request, "Send me a link");
    let email = form.email("Email address").required(mail::address);
    let page = Page::new("Reset your password")
        .back("Sign in", "/sign-in")
        .lead("If the address has an account, we send it a link.");
    form.finish(page, email, |email| {
        accounts::request_reset(request.service, &email)?;
        Ok(Reply::Redirect("/check-your-email".to_owned()))
    })
}

pub fn check_your_email(request: &Request) -> Outcome<Reply> {
    let mut page = Page::new("Check your email")
        .lead("If we can act on that address, a message is on its way. Follow the link in it to go on.");
    if request.service.mailer.folder().is_some() {
        let text = "Its messages are written to the mail folder of its data directory. Ask whoever runs it for your link.";
        page = page.with_blocks(&[Block::callout(Tone::Caution, "This site has no mail server", text)]);
    }
    Ok(page.into())
}

/// Where every emailed link leads.
pub fn welcome(request: &Request) -> Outcome<Reply> {
    let token = Token::parse(request.parameters.get("token")).ok_or(Failure::NotFound)?;
    let Some((sent_to, purpose)) = accounts::open_link(request.service, &token)? else {
        let page = Page { status: 410, ..Page::new("That link no longer works") }
            .lead("It has been used, or it has expired. Ask for a new one.");
        let ways = [
            Link::new("Sign in", "/sign-in"),
            Link::new("Reset a password", "/reset"),
            Link::new("Register", "/register"),
        ];
        return Ok(page.with([view::links(&ways)]).into());
    };
    let (title, lead, button) = match &purpose {
        Purpose::SetUp => (
            "Set up this site",
            "This account is the administrator. It invites staff and runs the service, and sees no case."
                .to_owned(),
            "Create the administrator",
        ),
        Purpose::Register { organisation, .. } => (
            "Choose a password",
            format!("This confirms {sent_to}, and founds the organisation {organisation}."),
            "Create my account",
        ),
        Purpose::Join { role, organisation, .. } => {
            let place = organisation.as_ref().map_or(role.label(), |organisation| &organisation.name);
            ("Accept your invitation", format!("{sent_to} is invited to: {place}."), "Create my account")
        }
        Purpose::Reset => (
            "Choose a new password",
            format!("It is for {sent_to}. Your other sessions will end."),
            "Change my password",
        ),
    };
    let mut form = Form::post(request, button);
    let name = match &purpose {
        Purpose::Reset => None,
        Purpose::Register { name, .. } => own_name(&mut form, Some(name)),
        _ => own_name(&mut form, None),
    };
    let email = matches!(purpose, Purpose::SetUp)
        .then(|| form.email("Email address").required(mail::address))
        .flatten();
    let password = new_password(&mut form, "Password");
    let typed = Credentials {
        email: email.as_deref().unwrap_or_default(),
        name: name.as_deref().unwrap_or_default(),
        password: &password,
    };
    form.finish(Page::new(title).lead(lead), Some(typed), |typed| {
        Ok(Reply::Rotate(accounts::follow_link(request.service, &token, &typed)?, "/".to_owned()))
    })
}

fn done(request: &Request, title: &str, text: &str) -> Vec<Block> {
    (!request.query.get("done").is_empty() && request.body.is_none())
        .then(|| Block::callout(Tone::Good, title, text))
        .into_iter()
        .collect()
}

pub fn own_account(request: &Request) -> Outcome<Reply> {
    let account = request.account()?;
    let mut form = Form::post(request, "Change my password");
    let current = form.password("current", "Present password", "", "current-password");
    let password = new_password(&mut form, "New password");
    let facts = Facts::default()
        .with("Name", &account.person.name)
        .with("Email address", &account.email)
        .with("Role", account.person.role.label())
        .maybe("Organisation", account.person.organisation.as_ref().map(|organisation| &organisation.name));
    let page = Page::new("Your account")
        .with_blocks(&done(request, "Your password is changed", "Your other sessions have ended."))
        .with_blocks(&[facts.block(), Block::heading("Change your password")]);
    form.finish(page, Some(()), |()| {
        Ok(Reply::Rotate(
            accounts::change_password(request.service, account, &current, &password)?,
            "/account?done=1".to_owned(),
        ))
    })
}

pub fn organisation(request: &Request) -> Outcome<Reply> {
    let person = request.person()?;
    let organisation = person.organisation.as_ref().ok_or(Failure::NotFound)?;
    let mut form = Form::post(request, "Send the invitation");
    let hint = "They will see and act on all of your cases and licences. Give a consultant one case from that case's page.";
    let email = form.email("Their email address").hint(hint).required(mail::address);
    let members = request.db()?.members(organisation.id)?.into_iter().map(|member| {
        vec![
            Cell::Text(member.person.name),
            Cell::Text(member.email),
            Cell::text(if member.active { "Active" } else { "Deactivated" }),
        ]
    });
    let abn = organisation.abn.as_ref().map(|abn| format!("ABN {abn}. ")).unwrap_or_default();
    let page = Page::new(&organisation.name)
        .lead(format!("{abn}When someone leaves, ask this site's administrator to deactivate their account."))
        .with_blocks(&done(request, "Invitation sent", "Its link works for 7 days."))
        .with([
            Grid::html("People", &["Name", "Email address", "Account"], members, ""),
            view::heading("Invite a colleague"),
        ]);
    form.finish(page, email, |email| {
        accounts::invite(request.service, person, &email, Role::Applicant)?;
        Ok(Reply::Redirect("/organisation?done=1".to_owned()))
    })
}

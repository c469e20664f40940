//! Getting in: registering, following a link, signing in, and picking up after a time-out.

use serde::{Deserialize, Serialize};

use super::body::{Body, SECRET_FIELDS};
use super::form::{Control, Form};
use super::reply::Reply;
use super::request::Request;
use super::single_sign_on;
use super::urls::encode;
use super::view::{self, Link, Page};
use crate::app::accounts::{self, Presence, Purpose, SHORTEST_PASSWORD, Token, Typed};
use crate::app::{AppResult, Failure, Mode};
use crate::app::{casework, mail, samples};
use crate::intake;
use crate::output::text::{Block, Facts, Tone};
use crate::workflow::{Text, UserId};

const INTERRUPTED: &str = "application/x-interrupted-form";

#[derive(Serialize, Deserialize)]
struct Interrupted {
    address: String,
    values: Vec<(String, String)>,
    had_files: bool,
}

pub fn new_password(form: &mut Form, label: &str) -> String {
    let hint = format!("At least {SHORTEST_PASSWORD} characters. A few unrelated words work well.");
    form.password("password", label, &hint, "new-password")
}

pub fn own_name(form: &mut Form, initial: Option<&str>) -> Option<Text> {
    form.field("name", "Your name", Control::Line("text", "name")).initial(initial).text()
}

/// Where someone was going. Only a path on this site, so that a link cannot send them elsewhere.
pub fn onward(request: &Request) -> String {
    let next = request.query.get("next");
    let is_local = next.starts_with('/')
        && !next.starts_with("//")
        && next.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    if is_local { next } else { "/" }.to_owned()
}

/// The new case that a visitor was starting. No other page is kept, since its address could hold a token.
fn case_being_started(request: &Request) -> Option<String> {
    Some(onward(request)).filter(|next| next.starts_with("/cases/new?"))
}

/// The page that someone who is not yet signed in needs next.
pub fn next_step(presence: &Presence) -> &'static str {
    match presence {
        Presence::Halfway(account) if account.has_second_factor => "/sign-in/code",
        Presence::Halfway(_) => "/second-factor",
        _ => "/sign-in",
    }
}

/// Takes a new session on to its second factor if it needs one, and otherwise to where it was going.
pub fn proceed(request: &Request, token: Token, onward: String) -> AppResult<Reply> {
    let to = match accounts::presence(request.app, &token)? {
        Presence::SignedIn(_) => onward,
        halfway => format!("{}?next={}", next_step(&halfway), encode(&onward)),
    };
    Ok(Reply::Redirect(to).with_token(token))
}

pub fn code(request: &Request) -> AppResult<Reply> {
    let account = match &request.presence {
        Presence::Halfway(account) if account.has_second_factor => account,
        Presence::SignedIn(_) => return Ok(Reply::Redirect(onward(request))),
        other => return Ok(Reply::Redirect(next_step(other).to_owned())),
    };
    let mut form = Form::post(request, "Sign in");
    let hint = "The six digits from your authenticator app, or one of your recovery codes";
    let code = form.field("code", "Code", Control::Line("text", "one-time-code")).hint(hint).text();
    form.finish(Page::new("Enter your code"), code, |code| {
        proceed(request, accounts::give_code(request.app, account, &code, request.client())?, onward(request))
    })
}

pub fn sign_in(request: &Request) -> AppResult<Reply> {
    let mut form = Form::post(request, "Sign in");
    let email = form.email("Email address").required(|typed| Ok(typed.to_owned()));
    let password = form.password("password", "Password", "", "current-password");
    let signed_in =
        form.submit(email, |email| accounts::sign_in(request.app, &email, &password, request.client()))?;
    if let Some(token) = signed_in {
        return proceed(request, token, onward(request));
    }
    let starting = case_being_started(request).map(|next| format!("?next={}", encode(&next)));
    let others = [
        Link::new("I have forgotten my password", "/reset"),
        Link::new(
            "Register as an applicant",
            format!("/register{}", starting.as_deref().unwrap_or_default()),
        ),
    ];
    let mut page = Page::new("Sign in").with_form(&form).with([view::links(&others)]);
    if request.query.get("next").starts_with("/resume/") {
        page = page.lead("Your session timed out. What you typed is kept: sign in to carry on.");
    } else if starting.is_some() {
        page = page
            .lead("A case needs an account. Sign in, or register below: the site that you screened is kept.");
    }
    page.aside.extend(single_sign_on::buttons(request));
    if request.app.mode == Mode::Demonstration {
        let accounts = samples::ACCOUNTS
            .iter()
            .fold(Facts::default(), |facts, account| facts.with(account.name, account.email));
        page.aside.push(view::panel(
            "Sample accounts",
            &[view::blocks(&[accounts.with("Password for all", samples::PASSWORD).block()])],
        ));
    }
    Ok(page.into())
}

pub fn sign_out(request: &Request) -> AppResult<Reply> {
    accounts::sign_out(request.app, &request.caller.token)?;
    Ok(Reply::Redirect("/sign-in".to_owned()).with_token(Token::generate()?))
}

pub fn register(request: &Request) -> AppResult<Reply> {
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
        accounts::register(request.app, &email, &name, &organisation, abn, case_being_started(request))?;
        Ok(Reply::Redirect("/check-your-email".to_owned()))
    })
}

pub fn reset(request: &Request) -> AppResult<Reply> {
    let mut form = Form::post(request, "Send me a link");
    let email = form.email("Email address").required(mail::address);
    let page = Page::new("Reset your password")
        .back("Sign in", "/sign-in")
        .lead("If the address has an account, we send it a link.");
    form.finish(page, email, |email| {
        accounts::request_reset(request.app, &email)?;
        Ok(Reply::Redirect("/check-your-email".to_owned()))
    })
}

pub fn check_your_email(request: &Request) -> AppResult<Reply> {
    let mut page = Page::new("Check your email")
        .lead("If we can act on that address, a message is on its way. Follow the link in it to go on.");
    if request.app.mailer.folder().is_some() {
        let text = "Its messages are written to the mail folder of its data directory. Ask whoever runs it for your link.";
        page = page.with_blocks(&[Block::callout(Tone::Caution, "This site has no mail server", text)]);
    }
    Ok(page.into())
}

pub fn dead_link() -> Page {
    let page = Page { status: 410, ..Page::new("That link no longer works") }
        .lead("It has been used, or it has expired. Ask for a new one.");
    let ways = [
        Link::new("Sign in", "/sign-in"),
        Link::new("Reset a password", "/reset"),
        Link::new("Register", "/register"),
    ];
    page.with([view::links(&ways)])
}

/// Where the links to register, join or reset a password lead.
pub fn welcome(request: &Request) -> AppResult<Reply> {
    let token = Token::parse(request.parameters.get("token")).ok_or(Failure::NotFound)?;
    let Some((sent_to, purpose)) = accounts::open_link(request.app, &token)? else {
        return Ok(dead_link().into());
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
            let place = match organisation {
                Some(organisation) => format!("to join {}", organisation.name),
                None => format!("with the role {}", role.label()),
            };
            ("Accept your invitation", format!("You are invited {place}, as {sent_to}."), "Create my account")
        }
        Purpose::Consult { .. } | Purpose::TakeOver { .. } => return Err(Failure::NotFound),
        Purpose::Tie { .. } => (
            "Sign in through your organisation",
            format!(
                "This ties the account of {sent_to} to your sign-in there. Its sessions and API tokens will end."
            ),
            "",
        ),
        Purpose::Reset => (
            "Choose a new password",
            format!("It is for {sent_to}. Your other sessions will end."),
            "Change my password",
        ),
    };
    let wants_password = request.query.get("with") == "password" && !matches!(purpose, Purpose::Tie { .. });
    if let Some(provider) = accounts::provider_of_link(request.app, &purpose)
        && (provider.is_required() || !wants_password)
    {
        return single_sign_on::follow(request, provider, &token, &purpose, Page::new(title).lead(lead));
    }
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
    let typed = Typed {
        email: email.as_deref().unwrap_or_default(),
        name: name.as_deref().unwrap_or_default(),
        password: &password,
    };
    let to = match &purpose {
        Purpose::Register { onward: Some(kept), .. } => kept.clone(),
        _ => onward(request),
    };
    form.finish(Page::new(title).lead(lead), Some(typed), |typed| {
        proceed(request, accounts::follow_link(request.app, &token, &typed, request.client())?, to)
    })
}

/// Keeps a form that was sent after its session timed out, and asks its owner to sign in.
pub fn interrupted(request: &Request, user: UserId, body: &Body) -> AppResult<Reply> {
    let values =
        body.values.0.iter().filter(|(name, _)| !SECRET_FIELDS.contains(&name.as_str()) && name != "step");
    let kept = Interrupted {
        address: request.address(),
        values: values.cloned().collect(),
        had_files: !body.dropped_files.is_empty(),
    };
    let content = serde_json::to_vec(&kept).map_err(anyhow::Error::from)?;
    let file = match casework::hold_upload(request.app, user, "form", INTERRUPTED, &content, None) {
        // With no room to keep it, what was typed is handed back.
        Err(Failure::Refused(_)) => return Ok(view::errors::expired_form(request).into()),
        held => held?,
    };
    Ok(Reply::Redirect(format!("/sign-in?next=/resume/{}", file.checksum)))
}

/// Offers the interrupted form again, filled in and not yet acted on.
pub fn resume(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let checksum = request.parameters.get("checksum");
    let file = casework::held_upload(request.app, person, checksum)?;
    file.filter(|file| file.media_type == INTERRUPTED).ok_or(Failure::NotFound)?;
    let content = casework::held_content(request.app, person, checksum)?.ok_or(Failure::NotFound)?;
    let kept: Interrupted = serde_json::from_slice(&content).map_err(anyhow::Error::from)?;
    let mut form = Form::aimed_at(request, kept.address, "Go back to the form");
    for (name, value) in
        kept.values.iter().map(|(name, value)| (name.as_str(), value.as_str())).chain([("step", "change")])
    {
        form.carry(name, value);
    }
    let files = if kept.had_files { " Choose its files again." } else { "" };
    let lead =
        format!("Your session had timed out, so the form was not acted on. What you typed is kept.{files}");
    Ok(Page::new("Carry on where you left off").lead(lead).with_form(&form).into())
}

//! One's own account: password, second factor, sessions and API tokens. And one's organisation.

use askama::Template;
use base64::Engine;

use super::form::{Control, Form};
use super::invitations;
use super::reply::Reply;
use super::request::Request;
use super::sign_in::{new_password, next_step, onward};
use super::single_sign_on;
use super::view::{self, Cell, Grid, Html, Link, Page, filters};
use crate::app::accounts::{self, API_TOKEN_DAYS, Account, ApiToken, Offer, Presence, Session, Token};
use crate::app::mail;
use crate::app::{AppResult, Failure};

use crate::output::text::{Block, Facts, Tone};

use crate::workflow::Role;

#[derive(Template)]
#[template(path = "parts/picture.html")]
struct Picture {
    svg_base64: String,
    description: &'static str,
}

pub fn present_password(form: &mut Form) -> String {
    form.password("current", "Present password", "", "current-password")
}

pub fn subpage(title: &str) -> Page {
    Page::new(title).back("Your account", "/account")
}

fn back_to_account() -> Reply {
    Reply::Redirect("/account?done=1".to_owned())
}

#[derive(Template)]
#[template(path = "pages/account.html")]
struct AccountPage<'a> {
    request: &'a Request<'a>,
    account: &'a Account,
    is_just_changed: bool,
    way_in: String,
    /// Whose provider serves its role.
    employer: Option<&'static str>,
    recovery_codes_left: i64,
    must_have_second_factor: bool,
    sessions: Vec<Session>,
    tokens: Vec<ApiToken>,
}

impl AccountPage<'_> {
    fn is_this_one(&self, session: &Session) -> bool {
        session.token_hash == self.request.caller.token.hash()
    }

    fn revoke_button(&self, token_hash: &str, label: &str) -> Html {
        Form::aimed_at(self.request, format!("/account/revoke/{token_hash}"), label).html()
    }
}

pub fn overview(request: &Request) -> AppResult<Reply> {
    let account = request.account()?;
    let tie = accounts::tie_of(request.app, &account.person, account)?;
    let content = AccountPage {
        request,
        account,
        is_just_changed: !request.query.get("done").is_empty(),
        way_in: single_sign_on::way_in(request.app, account, tie.as_ref()),
        employer: request.app.providers.serving(account.person.role).map(|provider| provider.label()),
        recovery_codes_left: accounts::recovery_codes_left(request.app, account)?,
        must_have_second_factor: accounts::must_have_second_factor(request.app, account),
        sessions: accounts::live_sessions(request.app, account)?,
        tokens: accounts::api_tokens(request.app, account)?,
    };
    Ok(Page::new("Your account").showing(&content).into())
}

pub fn revoke(request: &Request) -> AppResult<Reply> {
    accounts::revoke(request.app, request.account()?, request.parameters.get("hash"))?;
    Ok(back_to_account())
}

pub fn password(request: &Request) -> AppResult<Reply> {
    if let Some(reply) = single_sign_on::nothing_to_change(request, request.account()?)? {
        return Ok(reply);
    }
    let mut form = Form::post(request, "Change my password");
    let current = present_password(&mut form);
    let password = new_password(&mut form, "New password");
    form.finish(
        subpage("Change your password").lead("Your other sessions and your API tokens will end."),
        Some(()),
        |()| {
            let token = accounts::change_password(
                request.app,
                request.account()?,
                &current,
                &password,
                request.client(),
            )?;
            Ok(back_to_account().with_token(token))
        },
    )
}

pub fn token(request: &Request) -> AppResult<Reply> {
    let account = request.account()?;
    let mut form = Form::post(request, "Make the token");
    let name = form.line("name", "What it is for").text();
    let page = subpage("Make an API token").lead(format!(
        "For {API_TOKEN_DAYS} days, a program that holds it can read your cases and start drafts."
    ));
    if !account.has_password {
        let employer = accounts::provider_of(request.app, account)?.employer();
        form.relabel(&format!("Confirm through {}", employer.label()));
        return form.finish(page, name, |name| {
            let address = accounts::go_to_make_token(request.app, account, &name, request.client())?;
            Ok(single_sign_on::leave(employer, address))
        });
    }
    let current = present_password(&mut form);
    form.finish(page, name, |name| {
        Ok(new_token(&accounts::create_api_token(request.app, account, &name, &current)?))
    })
}

pub fn new_token(token: &Token) -> Reply {
    let facts = Facts::default()
        .with("Token", token.reveal())
        .with("Send it as the header", "Authorization: Bearer TOKEN");
    subpage("Your new API token")
        .with_blocks(&[Block::callout(Tone::Caution, "Copy it now", "It is not shown again."), facts.block()])
        .into()
}

pub fn second_factor_off(request: &Request) -> AppResult<Reply> {
    if let Some(reply) = single_sign_on::nothing_to_change(request, request.account()?)? {
        return Ok(reply);
    }
    let mut form = Form::post(request, "Turn it off");
    let current = present_password(&mut form);
    form.finish(
        subpage("Turn the second factor off").lead("Your password alone will then sign you in."),
        Some(()),
        |()| {
            accounts::withdraw_second_factor(request.app, request.account()?, &current)
                .map(|()| back_to_account())
        },
    )
}

/// Both for someone who is signed in, and for someone who cannot be until they have one.
pub fn second_factor(request: &Request) -> AppResult<Reply> {
    let (account, signed_in): (&Account, bool) = match &request.presence {
        Presence::SignedIn(account) => (account, true),
        Presence::Halfway(account) if !account.has_second_factor => (account, false),
        other => return Ok(Reply::Redirect(format!("{}?next=/second-factor", next_step(other)))),
    };
    if let Some(reply) = single_sign_on::nothing_to_change(request, account)? {
        return Ok(reply);
    }
    let mut form = Form::post(request, "Turn it on");
    let offer = Offer::new(account, request.body.as_ref().map_or("", |body| body.values.get("secret")))?;
    form.carry("secret", &offer.secret);
    let code =
        form.field("code", "The app's six-digit code", Control::Line("text", "one-time-code")).short().text();
    let current = signed_in.then(|| present_password(&mut form));

    let svg = qrcode::QrCode::new(&offer.url)
        .map_err(anyhow::Error::from)?
        .render::<qrcode::render::svg::Color>()
        .build();
    let picture = Picture {
        svg_base64: base64::engine::general_purpose::STANDARD.encode(svg),
        description: "A QR code of the key below",
    };
    let why = if signed_in {
        "Signing in will need a code as well as your password. Your other sessions and API tokens will end."
    } else {
        "Your account needs one before it can be used."
    };
    let page = Page::new("Set up a second factor")
        .lead(format!("{why} Scan this with an authenticator app, or type the key into it."));
    let page = page.with([Html::of(&picture)]).with_blocks(&[Facts::default()
        .with(
            "Key",
            offer.secret.as_bytes().chunks(4).map(String::from_utf8_lossy).collect::<Vec<_>>().join(" "),
        )
        .block()]);
    form.finish(page, code, |code| {
        let (token, codes) =
            accounts::enrol(request.app, account, &offer, &code, current.as_deref(), request.client())?;
        let warning = Block::callout(
            Tone::Caution,
            "Save these now",
            "Each signs you in once if you lose the device. They are not shown again.",
        );
        let page = Page::new("Your recovery codes").with_blocks(&[warning, Block::List(codes)]);
        Ok(Reply::from(page.with([view::buttons(&[Link::new("I have saved them", onward(request))])]))
            .with_token(token))
    })
}

pub fn organisation(request: &Request) -> AppResult<Reply> {
    let person = request.person()?;
    let organisation = person.organisation.as_ref().ok_or(Failure::NotFound)?;
    let mut form = Form::post(request, "Send the invitation");
    let hint = "They will see and act on all of your cases and licences. Give a consultant one case from that case's page.";
    let email = form.email("Their email address").hint(hint).required(mail::address);
    let members = accounts::members(request.app, person)?.into_iter().map(|member| {
        vec![
            Cell::Text(member.person.name),
            Cell::Text(member.email),
            Cell::text(if member.active { "Active" } else { "Deactivated" }),
        ]
    });
    let abn = organisation.abn.as_ref().map(|abn| format!("ABN {abn}. ")).unwrap_or_default();
    let page = Page::new(&organisation.name)
        .lead(format!("{abn}When someone leaves, ask this site's administrator to deactivate their account."))
        .with_blocks(invitations::just_sent(request).as_slice())
        .with([Grid::html("People", &["Name", "Email address", "Account"], members, "")])
        .with(invitations::open(request)?)
        .with_blocks(&super::quotas::own(request)?)
        .with([view::heading("Invite a colleague")]);
    form.finish(page, email, |email| {
        accounts::invite(request.app, person, &email, Role::Applicant)?;
        Ok(Reply::Redirect("/organisation?invited=1".to_owned()))
    })
}

//! One's own account: password, second factor, sessions and API tokens. And one's organisation.

use askama::Template;
use base64::Engine;

use super::form::{Control, Form};
use super::invitations;
use super::request::{Reply, Request};
use super::sign_in::{new_password, next_step, onward};
use super::view::{self, Cell, Grid, Html, Link, Page};
use crate::app::accounts::{self, API_TOKEN_DAYS, Offer, Presence};
use crate::app::mail;
use crate::app::{AppResult, Failure};
use crate::common::calendar::show_moment;
use crate::output::text::{Block, Facts, Tone};
use crate::store::Account;
use crate::workflow::Role;

#[derive(Template)]
#[template(path = "parts/picture.html")]
struct Picture {
    svg_base64: String,
    description: &'static str,
}

fn present_password(form: &mut Form) -> String {
    form.password("current", "Present password", "", "current-password")
}

fn subpage(title: &str) -> Page {
    Page::new(title).back("Your account", "/account")
}

fn back_to_account() -> Reply {
    Reply::Redirect("/account?done=1".to_owned())
}

pub fn overview(request: &Request) -> AppResult<Reply> {
    let account = request.account()?;
    let person = &account.person;
    let left = request.db()?.recovery_codes_left(person.id)?;
    let facts = Facts::default()
        .with("Name", &person.name)
        .with("Email address", &account.email)
        .with("Role", person.role.label())
        .maybe("Organisation", person.organisation.as_ref().map(|organisation| &organisation.name))
        .with(
            "Second factor",
            if account.has_second_factor {
                format!("On, with {left} recovery codes left")
            } else {
                "Off".to_owned()
            },
        );
    let factor = if account.has_second_factor {
        "Replace the second factor and codes"
    } else {
        "Set up a second factor"
    };
    let mut links =
        vec![Link::new("Change your password", "/account/password"), Link::new(factor, "/second-factor")];
    if account.has_second_factor && !accounts::must_have_second_factor(request.app, account) {
        links.push(Link::new("Turn the second factor off", "/account/second-factor-off"));
    }
    links.extend((person.role != Role::Applicant).then(|| Link::new("Access log", "/access-log")));

    let revoke = |hash: &str, button: &str| {
        Cell::Html(Form::aimed_at(request, format!("/account/revoke/{hash}"), button).html())
    };
    let sessions = accounts::live_sessions(request.app, person.id)?.into_iter().map(|session| {
        let action = if session.token_hash == request.caller.token.hash() {
            Cell::text("This one")
        } else {
            revoke(&session.token_hash, "End it")
        };
        vec![
            Cell::Text(session.agent),
            Cell::Text(show_moment(session.started)),
            Cell::Text(show_moment(session.seen)),
            action,
        ]
    });
    let done = (!request.query.get("done").is_empty())
        .then(|| Block::callout(Tone::Good, "Done", "Your account is changed."));
    let mut page = Page::new("Your account").with_blocks(done.as_slice()).with_blocks(&[facts.block()]);
    page = page.with([
        view::links(&links),
        view::heading("Sessions"),
        Grid::html("Sessions", &["Browser", "Started", "Last used", "Action"], sessions, ""),
    ]);
    if person.role != Role::Administrator {
        let tokens = request.db()?.api_tokens(person.id)?.into_iter();
        let tokens = tokens.map(|token| {
            vec![
                Cell::Text(token.name),
                Cell::Text(show_moment(token.expires)),
                revoke(&token.token_hash, "Revoke it"),
            ]
        });
        let grid = Grid::html(
            "API tokens",
            &["Name", "Expires", "Action"],
            tokens,
            "You have none. A token lets a program act as you.",
        );
        let links = [
            Link::new("Make a token", "/account/token"),
            Link::new("The API's description", "/api/v1/openapi.json"),
        ];
        page = page.with([view::heading("API tokens"), grid, view::links(&links)]);
    }
    Ok(page.into())
}

pub fn revoke(request: &Request) -> AppResult<Reply> {
    let user = request.person()?.id;
    request.app.store.write(|db| db.revoke(user, request.parameters.get("hash")))?;
    Ok(back_to_account())
}

pub fn password(request: &Request) -> AppResult<Reply> {
    let mut form = Form::post(request, "Change my password");
    let (current, password) = (present_password(&mut form), new_password(&mut form, "New password"));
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
    let mut form = Form::post(request, "Make the token");
    let name = form.line("name", "What it is for").text();
    let current = present_password(&mut form);
    let page = subpage("Make an API token").lead(format!(
        "For {API_TOKEN_DAYS} days, a program that holds it can read your cases and start drafts."
    ));
    form.finish(page, name, |name| {
        let token = accounts::create_api_token(request.app, request.account()?, &name, &current)?;
        let facts = Facts::default()
            .with("Token", token.reveal())
            .with("Send it as the header", "Authorization: Bearer TOKEN");
        Ok(subpage("Your new API token")
            .with_blocks(&[
                Block::callout(Tone::Caution, "Copy it now", "It is not shown again."),
                facts.block(),
            ])
            .into())
    })
}

pub fn second_factor_off(request: &Request) -> AppResult<Reply> {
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
        .with_blocks(invitations::just_sent(request).as_slice())
        .with([Grid::html("People", &["Name", "Email address", "Account"], members, "")])
        .with(invitations::open(request)?)
        .with([view::heading("Invite a colleague")]);
    form.finish(page, email, |email| {
        accounts::invite(request.app, person, &email, Role::Applicant)?;
        Ok(Reply::Redirect("/organisation?invited=1".to_owned()))
    })
}

//! Staff signing in through their own organisation.

use strum::IntoEnumIterator;

use super::account::{new_token, present_password, subpage};
use super::form::Form;
use super::reply::Reply;
use super::request::Request;
use super::sign_in::{onward, own_name};
use super::urls::encode;
use super::view::{self, Html, Link, Page};
use crate::app::accounts::{self, Account, Answer, Followed, Outcome, Purpose, Tie, Token};
use crate::app::oidc::{Employer, Provider};
use crate::app::{App, AppResult, Failure, mail};
use crate::output::text::case::parts::capitalised;
use crate::output::text::{Block, Facts, Tone};
use crate::workflow::{Refusal, Role};

/// The content policy lets no form lead to another host, even by a redirect. So a page of ours moves on by itself.
pub fn leave(employer: Employer, address: String) -> Reply {
    let page = Page::new(format!("Going to {}", employer.label()))
        .lead("You sign in there, and are then brought back.")
        .with([view::buttons(&[Link::new("Continue", &address)])]);
    Page { leaving_for: Some(address), ..page }.into()
}

/// For the sign-in page. Nothing, if no provider is set up.
pub fn buttons(request: &Request) -> Option<Html> {
    let button = |provider: &Provider| {
        let target = format!("/sign-in/{}?next={}", provider.employer(), encode(&onward(request)));
        Form::aimed_at(request, target, &format!("Sign in through {}", provider.label())).html()
    };
    let buttons: Vec<Html> = request.app.providers.all().iter().map(button).collect();
    (!buttons.is_empty()).then(|| view::panel("Staff", &buttons))
}

/// Shows a refusal with its cause, and a way to start again.
fn or_cause(request: &Request, employer: Employer, outcome: AppResult<Reply>) -> AppResult<Reply> {
    let Err(Failure::Refused(Refusal::Blocked(cause))) = outcome else { return outcome };
    let page = |title: &str| Page { status: 409, ..Page::new(title) }.lead(cause);
    if request.signed_in().is_some() {
        return Ok(page("Nothing was changed").back("Your account", "/account").into());
    }
    // Otherwise the provider would answer at once with the same weak sign-in, or the same wrong person.
    let mut again = Form::aimed_at(request, format!("/sign-in/{employer}"), "Sign in there afresh");
    again.hide("step", "afresh");
    let page = page("You are not signed in").back("Sign in", "/sign-in");
    let note = Block::paragraph("If you were following a link that you were sent, open that again instead.");
    Ok(page.with([again.html()]).with_blocks(&[note]).into())
}

pub fn sign_in(request: &Request) -> AppResult<Reply> {
    let employer = request.parameter("employer")?;
    let afresh = request.step() == "afresh";
    let address = accounts::go_to_sign_in(request.app, employer, onward(request), afresh, request.client());
    or_cause(request, employer, address.map(|address| leave(employer, address)))
}

/// The provider sends the browser here by GET, so that it brings our `SameSite=Lax` cookie.
pub fn callback(request: &Request) -> AppResult<Reply> {
    let employer = request.parameter("employer")?;
    let query = &request.query;
    let answer = Answer {
        state: query.get("state"),
        code: query.get("code"),
        issuer: query.get("iss"),
        error: query.get("error"),
        description: query.get("error_description"),
    };
    let outcome = accounts::come_back(request.app, employer, &answer, request.client());
    let reply = outcome.map(|outcome| match outcome {
        Outcome::SignedIn(token, onward) => Reply::Redirect(onward).with_token(token),
        Outcome::ApiToken(token) => new_token(&token),
    });
    or_cause(request, employer, reply)
}

/// The form of a link that is followed through a provider. `page` says what the link is for.
pub fn follow(
    request: &Request,
    provider: &Provider,
    token: &Token,
    purpose: &Purpose,
    page: Page,
) -> AppResult<Reply> {
    let is_new = !matches!(purpose, Purpose::Tie { .. });
    let mut form = Form::post(request, &format!("Continue through {}", provider.label()));
    let name = is_new.then(|| own_name(&mut form, None)).flatten();
    let email =
        matches!(purpose, Purpose::SetUp).then(|| form.email("Email address").required(mail::address));
    let link = Followed {
        token_hash: token.hash(),
        name: name.as_deref().unwrap_or_default().to_owned(),
        email: email.flatten().unwrap_or_default(),
    };
    if let Some(address) =
        form.submit(Some(link), |link| accounts::go_with_link(request.app, provider, link, request.client()))?
    {
        return Ok(leave(provider.employer(), address));
    }
    let how =
        format!("You will sign in through {}, and need no password or code for this site.", provider.label());
    let otherwise = (is_new && !provider.is_required()).then(|| {
        view::links(&[Link::new("Use a password instead", format!("{}?with=password", request.path))])
    });
    Ok(page.with_blocks(&[Block::paragraph(how)]).with_form(&form).with(otherwise).into())
}

pub fn tie(request: &Request) -> AppResult<Reply> {
    let account = request.account()?;
    let provider = accounts::provider_of(request.app, account)?;
    if let Some(reply) = nothing_to_change(request, account)? {
        return Ok(reply);
    }
    let mut form = Form::post(request, &format!("Continue through {}", provider.label()));
    let current = present_password(&mut form);
    let page = subpage(&format!("Sign in through {} from now on", provider.label())).lead(
        "Your password and second factor for this site will be removed, and your other sessions and API tokens will \
         end. Only an administrator can undo it.",
    );
    form.finish(page, Some(()), |()| {
        Ok(leave(provider.employer(), accounts::go_to_tie(request.app, account, &current, request.client())?))
    })
}

/// What the pages for passwords and second factors say to someone who has neither.
pub fn nothing_to_change(request: &Request, account: &Account) -> AppResult<Option<Reply>> {
    if account.has_password {
        return Ok(None);
    }
    let employer = accounts::provider_of(request.app, account)?.label();
    let page = subpage(&format!("You sign in through {employer}"));
    Ok(Some(page.lead("You have no password or second factor on this site. Change them there.").into()))
}

/// How an account signs in.
pub fn way_in(app: &App, account: &Account, tie: Option<&Tie>) -> String {
    let provider = app.providers.serving(account.person.role);
    match (tie, provider) {
        (Some(tie), Some(provider)) if tie.issuer == provider.issuer() => {
            format!("Through {}, as {}", provider.label(), tie.known_as.as_ref().unwrap_or(&tie.subject))
        }
        (Some(tie), _) => format!("Not until it is untied: {} no longer serves this role", tie.issuer),
        (None, Some(provider)) if provider.is_required() => "Not until it is tied, by a link".to_owned(),
        (None, _) if account.has_password => "With a password".to_owned(),
        (None, Some(_)) => "Not until it is tied by a link, or its owner resets the password".to_owned(),
        (None, None) => "Not until its owner resets the password".to_owned(),
    }
}

/// For the Service page. The providers are tried side by side, since each may be slow to fail.
pub fn state(app: &App) -> Vec<Block> {
    let mut blocks = vec![Block::heading("Single sign-on")];
    std::thread::scope(|scope| {
        let trials: Vec<_> =
            Employer::iter().map(|employer| scope.spawn(move || state_of(app, employer))).collect();
        blocks.extend(trials.into_iter().flat_map(|trial| trial.join().unwrap_or_default()));
    });
    blocks
}

fn state_of(app: &App, employer: Employer) -> Vec<Block> {
    let label = employer.label();
    let Some(provider) = app.providers.of(employer) else {
        let text =
            format!("They use a password and a code until the {employer}_oidc settings name a provider.");
        return vec![Block::callout(Tone::Neutral, format!("Staff do not sign in through {label}"), text)];
    };
    let state = match provider.try_it(&app.base_url, app.clock.now()) {
        Ok(found) => Block::callout(
            Tone::Good,
            capitalised(&format!("{label}'s provider answers")),
            format!("{found}."),
        ),
        Err(error) => Block::callout(
            Tone::Bad,
            format!("Staff cannot sign in through {label}"),
            format!("The cause: {error:#}."),
        ),
    };
    let roles: Vec<&str> = Role::iter().filter(|role| provider.serves(*role)).map(Role::label).collect();
    let facts = Facts::default()
        .with("Serves", roles.join(", "))
        .with(
            "Passwords",
            if provider.is_required() { "Refused" } else { "Allowed until an account is tied" },
        )
        .with(
            "Demands",
            provider.demand().unwrap_or("Nothing, so its own policy decides the factor".to_owned()),
        )
        .with("Redirect URI", employer.redirect_uri(&app.base_url));
    vec![state, facts.block()]
}

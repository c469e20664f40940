//! Error pages. Each says what happened and has a way back.

use super::Page;
use crate::app::Failure;
use crate::output::text::case::parts::capitalised;
use crate::output::text::{Block, Facts};
use crate::web::body::SECRET_FIELDS;
use crate::web::request::Request;
use crate::web::urls::encode;
use crate::workflow::Refusal;
use crate::workflow::case::Reference;

fn error(status: u16, title: &str, lead: &str) -> Page {
    Page { status, ..Page::new(title) }.lead(lead).back("Home", "/")
}

pub fn page(failure: &Failure, request: &Request) -> Page {
    let page = match failure {
        // The same for what does not exist and for what this person may not see.
        Failure::NotFound => error(
            404,
            "Not found",
            "There is nothing at this address that you can see. Check it, or start again from the home page.",
        ),
        Failure::Refused(Refusal::NotYours) => wrong_role(),
        Failure::Refused(Refusal::NotNow) => error(
            409,
            "That cannot be done now",
            "It has been done already, or it does not apply as things now stand.",
        ),
        Failure::Refused(Refusal::Blocked(why) | Refusal::Invalid(_, why)) => {
            error(409, "That cannot be done yet", why)
        }
        Failure::Stale(changes) => error(409, "That page was out of date", "Nothing was done.")
            .with_blocks(&[Block::List(changes.clone())]),
        Failure::Internal(_) if failure.may_pass() => error(
            503,
            "The service is busy",
            "Wait a minute, then reload this page. If you were sending a form, reloading sends it again.",
        ),
        Failure::Internal(_) => error(
            500,
            "Something went wrong",
            "The fault is ours, and it has been logged. Try again shortly.",
        ),
    };
    let page = match Reference::parse(request.parameters.get("reference")) {
        Some(case) if page.status == 409 => page.back("Back to the case", format!("/cases/{case}")),
        _ => page,
    };
    with_typed_text(page, request)
}

pub fn wrong_role() -> Page {
    error(403, "That is not for your role", "Your account cannot use this page.")
}

pub fn too_many(request: &Request) -> Page {
    with_typed_text(
        error(429, "Too many requests", "Nothing was done. Wait a few minutes, and try again."),
        request,
    )
}

pub fn expired_form(request: &Request) -> Page {
    let page = error(
        403,
        "That form has expired",
        "Nothing was done. Your session has ended, or the form did not come from this site.",
    );
    let page = if request.signed_in().is_some() {
        page
    } else {
        page.back("Sign in", format!("/sign-in?next={}", encode(&request.address())))
    };
    with_typed_text(page, request)
}

/// Hands back what was typed, when the form itself cannot be shown again.
fn with_typed_text(page: Page, request: &Request) -> Page {
    let unseen = [&SECRET_FIELDS[..], &["seen", "was", "step", "revision", "transmitter", "advice"]].concat();
    let typed = request.body.iter().flat_map(|body| &body.values.0);
    let typed = typed.filter(|(name, value)| {
        !value.is_empty() && !name.starts_with("held_") && !unseen.contains(&name.as_str())
    });
    let facts =
        Facts(typed.map(|(name, value)| (capitalised(&name.replace('_', " ")), value.clone())).collect());
    if facts.0.is_empty() {
        page
    } else {
        page.with_blocks(&[Block::heading("What you typed"), facts.block()])
    }
}

/// For when not even the frame can be drawn, because the database does not answer.
pub fn bare_failure() -> &'static str {
    include_str!("../../../templates/unavailable.html")
}

//! The page for any action: its form, a check of the answers where it binds, and then the deed.

use super::{Viewed, background, counter, fields, load, wording};
use crate::app::casework::{self, Actor};
use crate::app::{AppResult, Failure, mail};
use crate::output::text::case::parts;
use crate::output::text::case::timeline::{self, Then};
use crate::output::text::{Block, Facts, corrections, on_behalf as taken};
use crate::web::form::Form;
use crate::web::on_behalf;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::Page;
use crate::workflow::case::{Action, ActionKind};
use crate::workflow::{Person, Refusal, Side};

pub fn action(request: &Request) -> AppResult<Reply> {
    take(&load(request)?, request.parameter("action")?)
}

/// It has a route of its own, since it emails any address that is typed.
pub fn invite(request: &Request) -> AppResult<Reply> {
    take(&load(request)?, ActionKind::InviteApplicant)
}

/// The same pages, as the applicant would have them.
pub fn for_applicant(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let proxy = viewed.proxy.clone().ok_or(Failure::NotFound)?;
    take(&Viewed { person: &proxy, side: Side::Applicant, ..viewed }, request.parameter("action")?)
}

fn take(viewed: &Viewed, kind: ActionKind) -> AppResult<Reply> {
    let Viewed { request, case, .. } = viewed;
    let words = wording::of(kind, case, viewed.person);
    let page = viewed.form_page(words.label, "").lead(words.effect);
    match viewed.may(kind) {
        Err(Refusal::NotYours) => return Err(Refusal::NotYours.into()),
        // A form that was sent is shown again with its text, whatever has changed.
        Err(refusal) if request.body.is_none() => {
            let why = if let Refusal::Blocked(why) = refusal {
                why
            } else {
                "It does not apply to the case as it now stands.".to_owned()
            };
            return Ok(Page { status: 409, ..page }.lead(format!("This is not available. {why}")).into());
        }
        _ => {}
    }
    let replaced = super::replaced_terrain(case).filter(|_| kind.is_checked_first());
    let page =
        page.with_blocks(on_behalf::reminder(viewed.person).as_slice()).with_blocks(replaced.as_slice());

    let mut form = Form::post(request, words.label);
    let seen = form.seen(case.timeline_for(viewed.side).count());
    let is_unwarned = kind.is_checked_first()
        && form.guard("replaced", case.terrain_is_replaced) == "false"
        && case.terrain_is_replaced;
    let ensure_warned = || match is_unwarned {
        true => Err(Failure::Stale(vec!["The site's terrain was replaced.".to_owned()])),
        false => Ok(()),
    };
    let action = fields::read(&mut form, kind, viewed)?;
    let person = &on_behalf::with_evidence(&mut form, viewed.person, kind.proof());
    let actor = Actor { seen, person, ..request.actor()? };
    let background = background::of(kind, viewed)?;
    if kind.is_checked_first() && form.has_inputs() {
        form.relabel("Check your answers");
        if request.step() != "confirm" {
            let checked = form.submit(action, |action| {
                ensure_warned()?;
                casework::check(request.app, actor, case, &action).map(|_| action)
            })?;
            return Ok(match checked {
                Some(action) => page
                    .with_blocks(&answers(viewed, person, &action)?)
                    .with_form(&form.for_checking(wording::confirmation(&action).unwrap_or(words.label)))
                    .with(background),
                None => page.with(background).with_form(&form),
            }
            .into());
        }
    }
    form.finish(page.with(background), action, |action| {
        ensure_warned()?;
        casework::act(request.app, actor, case, &action)?;
        Ok(Reply::Redirect(format!("{}?done={}", viewed.url, kind.slug())))
    })
}

pub fn share(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    viewed.may(ActionKind::Share)?;
    let words = wording::of(ActionKind::Share, &viewed.case, viewed.person);
    let mut form = Form::post(request, words.label);
    let email = form
        .email("The consultant's email address")
        .hint("They are sent a link, and get the case when they accept.")
        .required(mail::address);
    let may_bind = form.check("may_bind", "They may confirm agreements, submit and withdraw for us", false);
    form.finish(viewed.form_page(words.label, "").lead(words.effect), email, |email| {
        let at_once = casework::share(request.app, request.actor()?, &viewed.case, &email, may_bind)?;
        Ok(Reply::Redirect(if at_once {
            format!("{}?done=share", viewed.url)
        } else {
            "/organisation?invited=1".to_owned()
        }))
    })
}

fn answers(viewed: &Viewed, person: &Person, action: &Action) -> AppResult<Vec<Block>> {
    let case = &viewed.case;
    let mut blocks = vec![
        Block::heading("Check your answers"),
        Block::paragraph("Nothing is recorded until you confirm."),
    ];
    blocks.extend(corrections::unlikely(&case.unlikely(action, viewed.request.app.today().date)));
    let summary = Facts::default()
        .with("The timeline will say", timeline::title(action, case.revisions.len()))
        .maybe("Attached", parts::file_names(action.files()));
    blocks.push(summary.block());
    blocks.extend(timeline::action(case, action, &Then::now(case)));
    if let Action::CounterPropose(frozen) = action {
        blocks.extend(counter::effect(viewed, frozen)?);
    }
    blocks.extend(taken::how_asked(person));
    Ok(blocks)
}

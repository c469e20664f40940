//! The page for any action on a licence: its form, a check of the answers where it binds, and then the deed.

use super::{fields, load, wording};
use crate::app::casework::{self, Actor, Subject};
use crate::app::{AppResult, Failure};
use crate::output::text::case::parts;
use crate::output::text::{Block, Facts, corrections, licence as words, on_behalf as taken};
use crate::web::form::Form;
use crate::web::on_behalf;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::urls::url_of;
use crate::web::view::Page;
use crate::workflow::licence::{Action, ActionKind, Licence, available};
use crate::workflow::{Person, Refusal};

pub fn action(request: &Request) -> AppResult<Reply> {
    let (licence, _) = load(request)?;
    take(request, &licence, request.person()?, request.parameter("action")?)
}

/// It has a route of its own, since it emails any address that is typed.
pub fn invite(request: &Request) -> AppResult<Reply> {
    let (licence, _) = load(request)?;
    take(request, &licence, request.person()?, ActionKind::InviteHolder)
}

pub fn for_holder(request: &Request) -> AppResult<Reply> {
    let (licence, _) = load(request)?;
    let proxy = request.person()?.acting_for(&licence.organisation).ok_or(Failure::NotFound)?;
    take(request, &licence, &proxy, request.parameter("action")?)
}

fn take(request: &Request, licence: &Licence, person: &Person, kind: ActionKind) -> AppResult<Reply> {
    match available(licence, person, kind, request.app.today()) {
        // A form that was sent is shown again with its text, whatever has changed.
        Err(refusal) if request.body.is_none() || refusal == Refusal::NotYours => return Err(refusal.into()),
        _ => {}
    }
    let (label, effect) = wording::of(kind, licence);
    let page = Page { context: format!("Licence {}", licence.held.grant.number), ..Page::new(label) };
    let page = page.back("Back to the licence", format!("/licences/{}", licence.id)).lead(effect);
    let page = page.with_blocks(on_behalf::reminder(person).as_slice());
    if let Some(choice) = fields::choice_of_transmitter(request, kind, licence) {
        return Ok(page.with([choice]).into());
    }

    let needs_check = kind.is_checked_first();
    let mut form = Form::post(request, if needs_check { "Check your answers" } else { label });
    let side = licence.side_of(person).ok_or(Failure::NotFound)?;
    let seen = form.seen(licence.timeline_for(side).count());
    let action = fields::read(&mut form, request, kind, licence, person)?;
    let shown = match kind {
        ActionKind::AnswerCorrection | ActionKind::WithdrawCorrection => {
            corrections::waiting_on_licence(licence)
        }
        _ if form.has_inputs() => Vec::new(),
        _ => words::holding(&licence.held).into(),
    };
    let person = &on_behalf::with_evidence(&mut form, person, kind.proof());
    let actor = Actor { seen, person, ..request.actor()? };
    if needs_check && request.step() != "confirm" {
        let checked =
            form.submit(action, |action| casework::check_on_licence(request.app, actor, licence, action))?;
        let namesake = match &checked {
            Some(Action::Transfer { to, .. }) => on_behalf::namesake(request, to)?,
            _ => None,
        };
        return Ok(match checked {
            Some(action) => page
                .with_blocks(namesake.as_slice())
                .with_blocks(&answers(request, licence, person, &action))
                .with_form(&form.for_checking(wording::confirmation(&action).unwrap_or(label))),
            None => page.with_blocks(&shown).with_form(&form),
        }
        .into());
    }
    form.finish(page.with_blocks(&shown), action, |action| {
        Ok(Reply::Redirect(match casework::act_on_licence(request.app, actor, licence.id, &action)? {
            case @ Subject::Case(_) => format!("{}/transmitters", url_of(&case)),
            licence => format!("{}?done=1", url_of(&licence)),
        }))
    })
}

fn answers(request: &Request, licence: &Licence, person: &Person, action: &Action) -> Vec<Block> {
    let (title, typed) = words::action(action, licence);
    let attached = parts::file_names(&[action.files(), person.evidence()].concat());
    let summary = Facts::default().with("The history will say", title).maybe("Attached", attached);
    let warnings = corrections::unlikely(&action.unlikely(request.app.today().date));
    let heading = [Block::heading("Check your answers")].into_iter().chain(warnings);
    heading.chain([summary.block()]).chain(typed).chain(taken::how_asked(person)).collect()
}

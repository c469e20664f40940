//! Advice on the whole working copy, and the buttons that change all of it at once.

use super::super::{Viewed, draft, load_for_applicant};
use super::{FEW, open};
use crate::app::casework::{DraftChange, Planning, Tried, Workbench, fingerprint};
use crate::app::{AppResult, Failure};
use crate::engine::assessment::{Field, Goal};
use crate::intake::network::lacks_an_envelope;
use crate::output::text::Block;
use crate::web::form::Form;
use crate::web::goal;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::Underway;

#[derive(Clone, Copy, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Offer {
    Advice,
    Assumed,
    Envelopes,
}

pub(super) struct Advice<'a> {
    /// What the applicant can give up.
    pub form: Form<'a>,
    pub underway: Option<Underway>,
    pub blocks: Vec<Block>,
    pub button: Option<Form<'a>>,
    /// Measures that are taken before the first revision are not on the record.
    pub is_before_any_revision: bool,
}

pub(super) fn offer<'a>(viewed: &Viewed<'a>, what: Offer, label: &str) -> Form<'a> {
    let target = format!("{}/transmitters/take/{}", viewed.url, <&str>::from(what));
    let mut form = Form::aimed_at(viewed.request, target, label);
    form.hide("was", &fingerprint(&viewed.case.draft));
    form
}

/// `None` unless some transmitter has a verdict to improve on.
pub(super) fn advice<'a>(viewed: &Viewed<'a>, bench: &Workbench, saved: &[Tried]) -> Option<Advice<'a>> {
    let request = viewed.request;
    let mut form = Form::get(request, "Advise on the whole case");
    form.class = "goal";
    form.target = format!("{}#advice", request.path);
    form.hide("advise", "yes");
    form.fold("The margin to leave, and what you can give up");
    let goal = goal::fields(&mut form);
    let is_asked = !request.query.get("advise").is_empty();
    let is_all_licensed = saved.iter().all(|own| own.is_as_licensed);
    if is_all_licensed || (!is_asked && !saved.iter().any(|own| own.lacks(Goal::USUAL))) {
        return None;
    }
    // One cut is not followed by the offer of another, which together could be too deep to build.
    let is_offered = saved.len() <= FEW && request.query.get("taken").is_empty();
    let is_wanted = if is_asked { form.is_sound() } else { is_offered };
    let is_before_any_revision = viewed.case.current().is_none();
    let mut advice =
        Advice { form, underway: None, blocks: Vec::new(), button: None, is_before_any_revision };
    match is_wanted.then(|| bench.plan(goal, saved)) {
        None => {}
        Some(Planning::Underway { percent }) => {
            advice.underway = Some(Underway::on_this_page("Working out the advice", percent))
        }
        Some(Planning::Ready(plan, planned)) => {
            advice.blocks = plan.blocks();
            advice.form.relabel("Advise again");
            advice.button = plan.changes_any().then(|| {
                let mut button = offer(viewed, Offer::Advice, "Make these changes");
                goal::typed(&request.query).iter().for_each(|(name, text)| button.hide(name, text));
                button.hide("advised", &fingerprint(&planned));
                button
            });
        }
    }
    Some(advice)
}

pub fn take(request: &Request) -> AppResult<Reply> {
    let viewed = load_for_applicant(request)?;
    let bench = open(&viewed)?;
    let mut form = Form::post(request, "");
    let was = form.guard("was", fingerprint(&viewed.case.draft));
    let mut draft = viewed.case.draft.clone();
    let entries = draft.network_mut().0.iter_mut();
    let offer = request.parameter("offer")?;
    match offer {
        Offer::Assumed => entries.for_each(|(_, entry)| entry.set_assumed([])),
        Offer::Envelopes => {
            for (key, entry) in entries {
                if bench.parser.parse(*key, entry).is_ok_and(|read| lacks_an_envelope(entry, &read)) {
                    entry.set(Field::Antenna, "f699");
                }
            }
        }
        // A stale page, or a second click, is told apart where the change is saved.
        Offer::Advice if was != fingerprint(&draft) => {}
        Offer::Advice => {
            let advised = form.carry("advised", "");
            match bench.plan(goal::fields(&mut form), &bench.try_out(&draft)) {
                Planning::Ready(_, planned) if fingerprint(&planned) == advised => draft = planned,
                _ => return Err(Failure::blocked("That advice is no longer at hand. Ask for it again.")),
            }
        }
    }
    let back = draft::change(&viewed, DraftChange::Whole { was: &was, draft })?;
    Ok(match offer {
        Offer::Advice => Reply::Redirect(format!("{}/transmitters?taken=advice", viewed.url)),
        Offer::Assumed | Offer::Envelopes => back,
    })
}

//! The forms that add, edit and remove one transmitter of the applicant's working copy.

use strum::IntoEnumIterator;

use super::{Viewed, load_for_applicant};
use crate::app::casework::{self, Actor, DraftChange, Parser, fingerprint};
use crate::app::{AppResult, Failure};
use crate::engine::assessment::{Entry, Field};
use crate::intake::{TYPICAL, Typical, network};
use crate::web::form::Form;
use crate::web::map::Map;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::transmitter;
use crate::web::view::{self, Link};
use crate::workflow::case::Draft;

pub(super) fn change(viewed: &Viewed, change: DraftChange) -> AppResult<Reply> {
    let actor = Actor { person: viewed.applicant().ok_or(Failure::NotFound)?, ..viewed.request.actor()? };
    casework::edit_draft(viewed.request.app, actor, &viewed.case.reference, change)?;
    Ok(Reply::Redirect(format!("{}/transmitters", viewed.url)))
}

/// The transmitters that were typed. Only a new one can be several, on sectors.
fn transmitter_form<'a>(
    viewed: &Viewed<'a>,
    initial: &Entry,
    is_new: bool,
) -> AppResult<(Form<'a>, Vec<Entry>)> {
    let mut form = Form::post(viewed.request, "Save");
    form.button("incomplete", "Save, to finish later");
    let mut entry = transmitter::all_fields(&mut form, initial, &transmitter::own_patterns(viewed.request)?);
    transmitter::confirm_assumed(&mut form, initial, &mut entry);
    let parser = Parser::for_case(viewed.request.app, &viewed.case)?;
    network::follow_names(&mut entry, initial, parser.sites());
    let entries = if is_new { network::sectors(entry) } else { vec![entry] };
    if viewed.request.step() != "incomplete"
        && let Some(errors) = entries.iter().find_map(|entry| parser.parse(0, entry).err())
    {
        transmitter::report(&mut form, errors);
    }
    Ok((form, entries))
}

/// The query can name a transmitter to copy, give any field, and choose typical equipment for the rest.
fn starting_point(viewed: &Viewed) -> Entry {
    let query = &viewed.request.query;
    let copied = query.get("copy").parse().ok().and_then(|key| viewed.case.draft.get(key));
    let given =
        Field::iter().map(|field| (field, query.get(field.name()))).filter(|(_, text)| !text.is_empty());
    let entry: Entry = copied.into_iter().flat_map(Entry::fields).chain(given).collect();
    Typical::coded(query.get("typical")).map_or(entry.clone(), |typical| typical.completing(&entry))
}

pub fn add(request: &Request) -> AppResult<Reply> {
    let viewed = load_for_applicant(request)?;
    let (form, entries) = transmitter_form(&viewed, &starting_point(&viewed), true)?;
    let kinds = TYPICAL.iter().map(|own| {
        Link::new(own.label, format!("{}{}", request.path, request.query.query_with("typical", own.code)))
    });
    let typical =
        view::fold("Start from typical equipment", &[view::links(&kinds.collect::<Vec<_>>())], false);
    let upload = viewed.link("Upload a table of them instead", "/transmitters/upload");
    let page = viewed.form_page("Add a transmitter", "/transmitters").with([view::links(&[upload]), typical]);
    let page = page.with([Map::picker(request)?]);
    form.finish(page, Some(entries), |entries| change(&viewed, DraftChange::Add(entries)))
}

/// Asks whether a move takes the whole site along, if there is more to the site than this transmitter.
pub(super) fn moves_site(form: &mut Form, draft: &Draft, key: u32) -> bool {
    let Some((entry, site)) = draft.get(key).and_then(|entry| Some((entry, network::position(entry)?)))
    else {
        return false;
    };
    let is_named = entry.has(Field::Site);
    let is_shared = draft.entries().iter().any(|(other, entry)| *other != key && network::is_at(entry, site));
    let label = "If its coordinates change, move the whole site, and aim the site's links again";
    (is_named || is_shared) && form.check("moves_site", label, is_named)
}

/// One that a colleague has removed is still there for a form that was sent, so that its text is kept.
fn existing(viewed: &Viewed) -> AppResult<(u32, Entry)> {
    let key = viewed.request.parameter("key")?;
    let entry =
        viewed.case.draft.get(key).cloned().or(viewed.request.body.as_ref().map(|_| Entry::default()));
    Ok((key, entry.ok_or(Failure::NotFound)?))
}

pub fn edit(request: &Request) -> AppResult<Reply> {
    let viewed = load_for_applicant(request)?;
    let (key, current) = existing(&viewed)?;
    let (mut form, mut entries) = transmitter_form(&viewed, &current, false)?;
    let with_site = moves_site(&mut form, &viewed.case.draft, key);
    let was = form.guard("was", fingerprint(&current));
    let page = viewed.form_page(&format!("Edit {}", casework::name_of(key, &current)), "/transmitters");
    let page = page.with([Map::picker(request)?]);
    form.finish(page, entries.pop(), |entry| match with_site {
        true => change(&viewed, DraftChange::ReplaceWithSite { key, was: &was, entry }),
        false => change(&viewed, DraftChange::Replace { key, was: &was, entry }),
    })
}

pub fn remove(request: &Request) -> AppResult<Reply> {
    let viewed = load_for_applicant(request)?;
    let (key, current) = existing(&viewed)?;
    let mut form = Form::post(request, "Remove it");
    let was = form.guard("was", fingerprint(&current));
    let page = viewed.form_page(&format!("Remove {}?", casework::name_of(key, &current)), "/transmitters");
    form.finish(page.lead("It stays in any revision that has been assessed."), Some(()), |()| {
        change(&viewed, DraftChange::Remove { key, was: &was })
    })
}

pub fn discard(request: &Request) -> AppResult<Reply> {
    let viewed = load_for_applicant(request)?;
    let mut form = Form::post(request, "Discard the changes");
    let was = form.guard("was", fingerprint(&viewed.case.draft));
    let page = viewed
        .form_page("Discard the changes?", "/transmitters")
        .lead("The transmitters go back to those of the current revision.");
    form.finish(page, Some(()), |()| change(&viewed, DraftChange::Discard { was: &was }))
}

//! The applicant's working copy of its transmitters.

use super::{Viewed, load_for_applicant, ranking};
use crate::app::casework::{self, Actor, DraftChange, Parser, fingerprint};
use crate::app::{AppResult, Failure};
use crate::engine::assessment::{self, Entry, Field};
use crate::output::text::{Block, Facts, Tone};
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{self, Cell, Grid, Link, Tag};
use crate::web::{on_behalf, transmitter};
use crate::workflow::case::{ActionKind, Revision, Standing};

pub fn list(request: &Request) -> AppResult<Reply> {
    let viewed = load_for_applicant(request)?;
    let case = &viewed.case;
    if !case.stage.is_before_submission() {
        let typed = case.draft.entries().iter().flat_map(|(key, entry)| {
            let facts =
                entry.fields().fold(Facts::default(), |facts, (field, text)| facts.with(field.name(), text));
            [Block::heading(casework::name_of(*key, entry)), facts.block()]
        });
        let note =
            Block::paragraph("These can no longer be changed. They are shown as they were last typed.");
        return Ok(viewed.page().with_blocks(&[note].into_iter().chain(typed).collect::<Vec<_>>()).into());
    }
    let parser = Parser::for_case(request.app, case)?;
    let proposed = case.current().map(Revision::proposed).unwrap_or_default();
    let standings = case.current().map(Revision::standings).unwrap_or_default();
    let rows = case.draft.entries().iter().map(|(key, entry)| {
        let place = proposed.iter().position(|assessed| assessed.key == *key && assessed.entry == *entry);
        row(&viewed, &parser, *key, entry, place.and_then(|place| standings.get(place)))
    });
    let titles = ["Transmitter", "Site", "Frequency", "Result", "Actions"];
    let grid = Grid::html(
        "Transmitters",
        &titles,
        rows,
        "There are no transmitters yet. A link has two: one at each end.",
    );
    let acting = viewed.proxy.as_ref().and_then(on_behalf::reminder);
    let mut page = viewed.page().with([view::heading("Transmitters")]).with_blocks(acting.as_slice());
    let mut buttons = viewed.applicants_choices([ActionKind::AddRevision]).open;
    buttons.extend([
        viewed.link("Add a transmitter", "/transmitters/new"),
        viewed.link("Upload a table", "/transmitters/upload"),
    ]);
    if case.current().is_some() && case.has_unfrozen_changes() {
        let text = "Only your side sees them until you assess them as a new revision.";
        page = page.with_blocks(&[Block::callout(
            Tone::Caution,
            "There are changes that are not assessed",
            text,
        )]);
        buttons.push(viewed.link("Discard the changes", "/transmitters/discard"));
    } else if case.current().is_some() {
        page = page.with_blocks(&[Block::paragraph("To mitigate, edit a transmitter and assess it as a new revision. Earlier revisions stay as they are.")]);
    }
    let download =
        viewed.link("Download them as a table (XLSX), to change and upload again", "/transmitters.xlsx");
    Ok(match case.draft.entries().len() {
        0 => page.with([grid, view::buttons(&buttons)]),
        _ => page.with([view::buttons(&buttons), grid, view::links(&[download])]),
    }
    .into())
}

/// One that is as it was assessed has a `standing`. Any other shows its screening.
fn row(viewed: &Viewed, parser: &Parser, key: u32, entry: &Entry, standing: Option<&Standing>) -> Vec<Cell> {
    let path = format!("/transmitters/{key}");
    let actions = Cell::Links(vec![
        viewed.link("Edit", &path),
        viewed.link("Copy", &format!("/transmitters/new?copy={key}")),
        viewed.link("Remove", &format!("{path}/remove")),
    ]);
    match parser.parse(key, entry) {
        Ok(transmitter) => {
            let screening = assessment::screen(&transmitter, parser.edition);
            let tone = if screening.outcome.is_assessed() || !screening.cautions.is_empty() {
                Tone::Caution
            } else {
                Tone::Good
            };
            let cautions: Vec<&str> =
                screening.cautions.iter().map(|caution| caution.message.as_str()).collect();
            vec![
                Cell::Link(viewed.link(&transmitter.name, &path), String::new()),
                Cell::Noted(
                    transmitter.position.to_string(),
                    format!("{:.1} from the centre", screening.distance),
                ),
                Cell::text(transmitter.frequency),
                match standing.and_then(|standing| Some((standing, standing.least_margin()?))) {
                    Some((standing, least)) => Cell::Tag(
                        ranking::tag(standing),
                        format!("Least margin {least}. {}", cautions.join(" ")),
                    ),
                    None => Cell::Tag(Tag::new(tone, screening.outcome.label()), cautions.join(" ")),
                },
                actions,
            ]
        }
        Err(errors) => {
            let causes: Vec<String> = errors.into_iter().map(|(_, cause)| cause).collect();
            vec![
                Cell::Link(viewed.link(casework::name_of(key, entry), &path), String::new()),
                Cell::Text(format!("{} {}", entry.get(Field::Latitude), entry.get(Field::Longitude))),
                Cell::text(entry.get(Field::FrequencyMhz)),
                Cell::Tag(Tag::new(Tone::Bad, "Incomplete"), causes.join(" ")),
                actions,
            ]
        }
    }
}

pub(super) fn change(viewed: &Viewed, change: DraftChange) -> AppResult<Reply> {
    let actor = Actor { person: viewed.applicant().ok_or(Failure::NotFound)?, ..viewed.request.actor()? };
    casework::edit_draft(viewed.request.app, actor, &viewed.case.reference, change)?;
    Ok(Reply::Redirect(format!("{}/transmitters", viewed.url)))
}

fn transmitter_form<'a>(viewed: &Viewed<'a>, initial: &Entry) -> AppResult<(Form<'a>, Entry)> {
    let mut form = Form::post(viewed.request, "Save");
    form.button("incomplete", "Save, to finish later");
    let entry = transmitter::all_fields(&mut form, initial, &transmitter::own_patterns(viewed.request)?);
    if viewed.request.step() != "incomplete"
        && let Err(errors) = Parser::for_case(viewed.request.app, &viewed.case)?.parse(0, &entry)
    {
        transmitter::report(&mut form, errors);
    }
    Ok((form, entry))
}

pub fn add(request: &Request) -> AppResult<Reply> {
    let viewed = load_for_applicant(request)?;
    let copied = request.query.get("copy").parse().ok().and_then(|key| viewed.case.draft.get(key));
    let (form, entry) = transmitter_form(&viewed, &copied.cloned().unwrap_or_default())?;
    let page = viewed.form_page("Add a transmitter", "/transmitters");
    let page = page.with([view::links(&[Link::new(
        "Upload a table of them instead",
        format!("{}/transmitters/upload", viewed.url),
    )])]);
    form.finish(page, Some(entry), |entry| change(&viewed, DraftChange::Add(vec![entry])))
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
    let (mut form, entry) = transmitter_form(&viewed, &current)?;
    let was = form.guard("was", fingerprint(&current));
    let page = viewed.form_page(&format!("Edit {}", casework::name_of(key, &current)), "/transmitters");
    form.finish(page, Some(entry), |entry| change(&viewed, DraftChange::Replace { key, was: &was, entry }))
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

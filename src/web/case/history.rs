//! The consultation thread and the timeline, newest first.

use super::{fields, load};
use crate::app::AppResult;
use crate::common::calendar::show_date;
use crate::output::text::Block;
use crate::output::text::case::timeline::timeline as entries;
use crate::web::form::Form;
use crate::web::request::{Reply, Request};
use crate::web::view;
use crate::workflow::case::{ActionKind, Stage};

pub fn timeline(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let all = view::timeline(entries(&viewed.case, Some(viewed.side)).into_iter().rev(), &viewed.url);
    Ok(viewed
        .page()
        .with([view::heading("Timeline"), view::links(&viewed.choices([ActionKind::AddNote]).open), all])
        .into())
}

pub fn consultation(request: &Request) -> AppResult<Reply> {
    use ActionKind::*;
    let viewed = load(request)?;
    let case = &viewed.case;
    let thread = entries(case, Some(viewed.side)).into_iter().rev().filter(|told| told.in_consultation);
    let mut page = viewed.page().with([view::heading("Consultation with the MRO entity")]);
    if let Some(consultation) = case.consultation.as_ref().filter(|_| case.stage == Stage::Consulting) {
        let basis = if consultation.due_agreed {
            "as both sides agreed"
        } else {
            "until the two sides agree another date"
        };
        page = page.with_blocks(&[Block::paragraph(format!(
            "It is due by {}, {basis}.",
            show_date(consultation.due)
        ))]);
    }
    page = page.with([view::timeline(thread, &viewed.url)]);
    if viewed.may(Write).is_ok() {
        let mut form = Form::aimed_at(request, format!("{}/actions/{}", viewed.url, Write.slug()), "Send");
        form.seen(case.timeline_for(viewed.side).count());
        fields::read(&mut form, Write, &viewed)?;
        page.aside.push(view::panel("Send a message", &[form.html()]));
    }
    let choices = viewed.choices([
        AnswerDate,
        ProposeDate,
        AnswerMethod,
        ProposeMethod,
        ConfirmAgreement,
        AskForChanges,
        RecordAgreement,
        RecordNoObjection,
        RecordNoAgreement,
        Reopen,
        AddNote,
    ]);
    page.aside.extend(choices.panel("You can also"));
    Ok(page.into())
}

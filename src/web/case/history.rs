//! The consultation thread and the timeline, newest first.

use askama::Template;
use chrono::NaiveDate;

use super::{fields, load};
use crate::app::AppResult;

use crate::output::text::Block;
use crate::output::text::case::timeline::timeline as entries;
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::view::{self, Choices, Html, Timeline, filters};
use crate::workflow::case::{ActionKind, Consultation};

pub fn timeline(request: &Request) -> AppResult<Reply> {
    let viewed = load(request)?;
    let all = Timeline::new(entries(&viewed.case, Some(viewed.side)).into_iter().rev(), &viewed.url);
    Ok(viewed
        .page()
        .with([
            view::heading("Timeline"),
            view::links(&viewed.choices([ActionKind::AddNote]).open),
            Html::of(&all),
        ])
        .into())
}

#[derive(Template)]
#[template(path = "pages/consultation.html")]
struct ConsultationPage<'a> {
    /// While it is going on.
    consultation: Option<&'a Consultation>,
    today: NaiveDate,
    ended: Vec<Block>,
    thread: Timeline<'a>,
    message_form: Option<Form<'a>>,
    choices: Choices,
}

pub fn consultation(request: &Request) -> AppResult<Reply> {
    use ActionKind::*;
    let viewed = load(request)?;
    let case = &viewed.case;
    let thread = entries(case, Some(viewed.side)).into_iter().rev().filter(|entry| entry.in_consultation);
    let mut message_form = None;
    if viewed.may(Write).is_ok() {
        let mut form = Form::aimed_at(request, format!("{}/actions/{}", viewed.url, Write.slug()), "Send");
        form.seen(case.timeline_for(viewed.side).count());
        fields::read(&mut form, Write, &viewed)?;
        message_form = Some(form);
    }
    let choices = viewed.choices([
        AnswerDate,
        ProposeDate,
        AnswerMethod,
        ProposeMethod,
        CounterPropose,
        TakeUpCounterProposal,
        DropCounterProposal,
        ConfirmAgreement,
        AskForChanges,
        RecordAgreement,
        RecordNoObjection,
        RecordNoAgreement,
        Reopen,
        AddNote,
    ]);
    let content = ConsultationPage {
        consultation: viewed.open_consultation(),
        today: request.app.today().date,
        ended: super::ended_early(&viewed.licences()?),
        thread: Timeline::new(thread, &viewed.url),
        message_form,
        choices,
    };
    Ok(viewed.page().showing(&content).into())
}

//! A licence's page.

pub mod forms;
pub mod register;

use askama::Template;
use chrono::NaiveDate;
use strum::IntoEnumIterator;

use super::reply::Reply;
use super::request::Request;
use super::view::{Choices, Page, Tag, Timeline, Turn, filters};
use crate::app::AppResult;
use crate::app::casework;
use crate::output::text::case::parts;
use crate::output::text::{Block, Facts, licence as words, schedule};
use crate::workflow::Side;
use crate::workflow::case::Case;
use crate::workflow::licence::{ActionKind, Event, Licence, LicenceId, LodgedNotice, available};

fn load(request: &Request) -> AppResult<(Licence, Side)> {
    casework::view_licence(request.app, request.person()?, LicenceId(request.parameter("id")?))
}

pub fn file(request: &Request) -> AppResult<Reply> {
    let id = LicenceId(request.parameter("id")?);
    Ok(casework::licence_file(request.app, request.person()?, id, request.parameters.get("checksum"))?.into())
}

#[derive(Template)]
#[template(path = "pages/licence.html")]
struct LicencePage<'a> {
    licence: &'a Licence,
    /// The title of what this person has just done.
    just_done: Option<String>,
    turns: Vec<Turn>,
    grant: Facts,
    renewal_opens: NaiveDate,
    renewal_closes: NaiveDate,
    /// A warning, if it has been varied to something that its agreement was not made for.
    outgrown: Option<Block>,
    agreement: Option<Facts>,
    transmitters: Vec<Block>,
    /// Newest first.
    notices: Vec<(&'a Licence, &'a LodgedNotice)>,
    history: Timeline<'a>,
    choices: Choices,
    cases: Vec<Case>,
}

pub fn show(request: &Request) -> AppResult<Reply> {
    let (licence, side) = load(request)?;
    let url = format!("/licences/{}", licence.id);
    let today = request.app.today();
    let holding = &licence.held;
    let history = words::timeline(&licence, side);
    let is_just_done = !request.query.get("done").is_empty();
    let mut choices = choices(request, &licence, &url)?;
    let (renewal_opens, renewal_closes) = today.periods.renewal_window(holding.grant.expires);
    let transmitters: Vec<_> =
        holding.transmitters.iter().map(|licensed| licensed.transmitter.clone()).collect();
    let content = LicencePage {
        licence: &licence,
        just_done: if is_just_done { history.last().map(|entry| entry.title.clone()) } else { None },
        turns: turns(&licence, side, &mut choices),
        grant: parts::grant(&holding.grant),
        renewal_opens,
        renewal_closes,
        outgrown: parts::outgrown(holding),
        agreement: holding.agreement.as_ref().map(parts::terms),
        transmitters: schedule::in_full(&transmitters),
        notices: licence.notices.iter().rev().map(|lodged| (&licence, lodged)).collect(),
        history: Timeline::new(history.into_iter().rev(), &url),
        choices,
        cases: cases(request, &licence, side)?,
    };
    let mut page = Page::new(format!("Licence {}", holding.grant.number)).back("Licences", "/licences");
    page.context = licence.organisation.name.clone();
    page.tags.push(Tag::of_status(&licence.status(today.date)));
    Ok(page.showing(&content).into())
}

/// Who must still confirm it. The person's own turn comes first, and takes their `choices`.
fn turns(licence: &Licence, side: Side, choices: &mut Choices) -> Vec<Turn> {
    let mut tasks = [
        (Side::Acma, "Confirm the licence against ACMA's records"),
        (Side::Mro, "Confirm its agreement, or that it has none"),
    ];
    tasks.sort_by_key(|(whose, _)| *whose != side);
    let turn = |(whose, text): (Side, &str)| Turn {
        is_yours: whose == side,
        whose: whose.label(),
        text: text.to_owned(),
        due: None,
        is_overdue: false,
        choices: if whose == side { std::mem::take(choices) } else { Choices::default() },
    };
    tasks.into_iter().filter(|(whose, _)| licence.waits_for((*whose).into())).map(turn).collect()
}

fn choices(request: &Request, licence: &Licence, url: &str) -> AppResult<Choices> {
    let mut choices = Choices::default();
    for kind in ActionKind::iter() {
        let (label, _) = forms::wording(kind);
        let available = available(licence, request.person()?, kind, request.app.today());
        choices.offer(label, format!("{url}/actions/{}", kind.slug()), available);
    }
    Ok(choices)
}

/// The licence's cases that this person may see.
fn cases(request: &Request, licence: &Licence, side: Side) -> AppResult<Vec<Case>> {
    let person = request.person()?;
    let granted = licence.timeline_for(side).filter_map(|record| match &record.what {
        Event::Granted { case, .. } => Some(case),
        Event::Entered { .. } | Event::Acted(_) | Event::CaseOpened { .. } | Event::CaseClosed { .. } => None,
    });
    let references = granted.chain(&licence.open_case);
    let visible = references.filter_map(|reference| casework::view_case(request.app, person, reference).ok());
    Ok(visible.map(|(case, _)| case).collect())
}

//! A licence's page.

pub mod forms;
pub mod register;

use strum::IntoEnumIterator;

use super::calendar::notices_grid;
use super::request::{Reply, Request};
use super::view::{self, Choices, Html, Link, Page, Turn};
use crate::app::AppResult;
use crate::app::casework;
use crate::common::calendar::show_date;
use crate::output::text::case::parts;
use crate::output::text::schedule;
use crate::output::text::{Block, Tone, licence as words};
use crate::workflow::licence::{ActionKind, Event, Licence, LicenceId, available};
use crate::workflow::{Refusal, Side};

fn load(request: &Request) -> AppResult<(Licence, Side)> {
    casework::view_licence(request.app, request.person()?, LicenceId(request.parameter("id")?))
}

pub fn file(request: &Request) -> AppResult<Reply> {
    let id = LicenceId(request.parameter("id")?);
    Ok(casework::licence_file(request.app, request.person()?, id, request.parameters.get("checksum"))?.into())
}

pub fn show(request: &Request) -> AppResult<Reply> {
    let (licence, side) = load(request)?;
    let (url, today, held) = (format!("/licences/{}", licence.id), request.app.today(), &licence.held);
    let mut page = Page::new(format!("Licence {}", held.grant.number)).back("Licences", "/licences");
    page.context = licence.organisation.name.clone();
    page.tags.push(register::status_tag(licence.status(today.date)));

    let history = words::timeline(&licence, side);
    let mut blocks = Vec::new();
    if let Some(latest) = history.last().filter(|_| !request.query.get("done").is_empty()) {
        blocks.push(Block::callout(Tone::Good, &latest.title, "Those who need to know are being emailed."));
    }
    let mut choices = choices(request, &licence, &url)?;
    page = page.with_blocks(&std::mem::take(&mut blocks)).with(turns(&licence, side, &mut choices));
    let (opens, closes) = today.periods.renewal_window(held.grant.expires);
    let window = format!("{} to {}", show_date(opens), show_date(closes));
    blocks.push(
        parts::grant(&held.grant)
            .with("Renewal window", window)
            .with("Granted under", &held.edition.name)
            .block(),
    );
    blocks.push(Block::heading("Agreement with the MRO entity"));
    blocks.extend(parts::outgrown(held));
    blocks.push(match &held.agreement {
        Some(terms) => parts::terms(terms).block(),
        None if licence.confirmed_by_mro => Block::paragraph("It has none."),
        None => Block::paragraph("MRO staff have yet to say whether it has one."),
    });
    blocks.push(Block::heading("Transmitters"));
    blocks.extend(schedule::in_full(
        &held.transmitters.iter().map(|held| held.transmitter.clone()).collect::<Vec<_>>(),
    ));
    page = page.with_blocks(&blocks);
    if licence.notice_hours().is_some() || !licence.notices.is_empty() {
        let notices: Vec<_> = licence.notices.iter().rev().map(|lodged| (&licence, lodged)).collect();
        page = page.with([view::heading("Notices of use"), notices_grid(&notices, "None has been lodged.")]);
    }
    page = page.with([view::heading("History"), view::timeline(history.into_iter().rev(), &url)]);
    page.aside.extend(choices.panel("What you can do").into_iter().chain(cases(request, &licence, side)?));
    Ok(page.into())
}

/// Who must still confirm it. The person's own turn comes first, and takes their `choices`.
fn turns(licence: &Licence, side: Side, choices: &mut Choices) -> Vec<Html> {
    let mut tasks = [
        (Side::Acma, "Confirm the licence against ACMA's records"),
        (Side::Mro, "Confirm its agreement, or that it has none"),
    ];
    tasks.sort_by_key(|(whose, _)| *whose != side);
    let turn = |(whose, text): (Side, &str)| {
        let own = whose == side;
        let choices = if own { std::mem::take(choices) } else { Choices::default() };
        let (whose, text) = (whose.label().to_owned(), text.to_owned());
        Html::of(&Turn { own, whose, text, due: None, overdue: false, choices })
    };
    tasks.into_iter().filter(|(whose, _)| licence.waits_for((*whose).into())).map(turn).collect()
}

fn choices(request: &Request, licence: &Licence, url: &str) -> AppResult<Choices> {
    let mut choices = Choices::default();
    for kind in ActionKind::iter() {
        let (label, _) = forms::wording(kind);
        match available(licence, request.person()?, kind, request.app.today()) {
            Ok(()) => choices.open.push(Link::new(label, format!("{url}/actions/{}", kind.slug()))),
            Err(Refusal::Blocked(why)) => choices.blocked.push((label, why)),
            Err(_) => {}
        }
    }
    Ok(choices)
}

/// The licence's cases that this person may see.
fn cases(request: &Request, licence: &Licence, side: Side) -> AppResult<Option<Html>> {
    let person = request.person()?;
    let granted = licence.timeline_for(side).filter_map(|record| match &record.what {
        Event::Granted { case, .. } => Some(case),
        Event::Entered { .. } | Event::Acted(_) | Event::CaseOpened { .. } | Event::CaseClosed { .. } => None,
    });
    let visible = granted
        .chain(&licence.open_case)
        .filter_map(|case| casework::view_case(request.app, person, case).ok());
    let links: Vec<Link> = visible
        .map(|(case, _)| {
            Link::new(
                format!("{}: {}", case.reference, case.stage.label().to_lowercase()),
                format!("/cases/{}", case.reference),
            )
        })
        .collect();
    Ok((!links.is_empty()).then(|| view::panel("Cases", &[view::links(&links)])))
}

//! A licence's page.

pub mod forms;
pub mod register;

use strum::IntoEnumIterator;

use super::calendar::notices_grid;
use super::request::{Reply, Request};
use super::view::{self, Choices, Html, Link, Page};
use crate::calendar::show_date;
use crate::casework;
use crate::content::case::{papers, parts};
use crate::content::{Block, Tone, licence as words};
use crate::service::Outcome;
use crate::workflow::licence::{ActionKind, Event, Licence, LicenceId, available};
use crate::workflow::{Refusal, Side};

fn load(request: &Request) -> Outcome<(Licence, Side)> {
    casework::view_licence(request.service, request.person()?, LicenceId(request.parameter("id")?))
}

pub fn file(request: &Request) -> Outcome<Reply> {
    let id = LicenceId(request.parameter("id")?);
    Ok(casework::licence_file(request.service, request.person()?, id, request.parameters.get("checksum"))?
        .into())
}

pub fn show(request: &Request) -> Outcome<Reply> {
    let (licence, side) = load(request)?;
    let (url, today, held) = (format!("/licences/{}", licence.id), request.service.today(), &licence.held);
    let mut page = Page::new(format!("Licence {}", held.grant.number)).back("Licences", "/licences");
    page.context = licence.organisation.name.clone();
    page.tags.push(register::status_tag(licence.status(today.date)));

    let history = words::timeline(&licence, side);
    let mut blocks = Vec::new();
    if let Some(latest) = history.last().filter(|_| !request.query.get("done").is_empty()) {
        blocks.push(Block::callout(Tone::Good, &latest.title, "Those who need to know are being emailed."));
    }
    for waited_for in [Side::Acma, Side::Mro].into_iter().filter(|side| licence.waits_for((*side).into())) {
        let what = if waited_for == Side::Acma {
            "ACMA must confirm the licence"
        } else {
            "MRO staff must confirm the agreement, or that there is none,"
        };
        let title = if waited_for == side {
            "Your turn".to_owned()
        } else {
            format!("Waiting for {}", waited_for.label())
        };
        blocks.push(Block::callout(
            Tone::Caution,
            title,
            format!("{what} before this can be varied or renewed."),
        ));
    }
    let (opens, closes) = today.periods.renewal_window(held.grant.expires);
    let window = format!("{} to {}", show_date(opens), show_date(closes));
    blocks.push(
        parts::grant(&held.grant)
            .with("Renewal window", window)
            .with("Granted under", &held.edition.name)
            .block(),
    );
    blocks.push(Block::heading("Agreement with the MRO entity"));
    blocks.push(match &held.agreement {
        Some(terms) => parts::terms(terms).block(),
        None if licence.confirmed_by_mro => Block::paragraph("It has none."),
        None => Block::paragraph("MRO staff have yet to say whether it has one."),
    });
    blocks.push(Block::heading("Transmitters"));
    blocks.extend(papers::in_full(
        &held.transmitters.iter().map(|held| held.transmitter.clone()).collect::<Vec<_>>(),
    ));
    page = page.with_blocks(&blocks);
    if licence.notice_hours().is_some() || !licence.notices.is_empty() {
        let notices: Vec<_> = licence.notices.iter().rev().map(|lodged| (&licence, lodged)).collect();
        page = page.with([view::heading("Notices of use"), notices_grid(&notices, "None has been lodged.")]);
    }
    page = page.with([view::heading("History"), view::timeline(history.into_iter().rev(), &url)]);
    page.aside.extend(choices(request, &licence, &url)?.into_iter().chain(cases(request, &licence, side)?));
    Ok(page.into())
}

fn choices(request: &Request, licence: &Licence, url: &str) -> Outcome<Option<Html>> {
    let mut choices = Choices::default();
    for kind in ActionKind::iter() {
        let (label, _) = forms::wording(kind);
        match available(licence, request.person()?, kind, request.service.today()) {
            Ok(()) => choices.open.push(Link::new(label, format!("{url}/actions/{}", kind.slug()))),
            Err(Refusal::Blocked(why)) => choices.blocked.push((label, why)),
            Err(_) => {}
        }
    }
    Ok((choices.open.len() + choices.blocked.len() > 0)
        .then(|| view::panel("What you can do", &[Html::of(&choices)])))
}

/// The licence's cases that this person may see.
fn cases(request: &Request, licence: &Licence, side: Side) -> Outcome<Option<Html>> {
    let person = request.person()?;
    let granted = licence.timeline_for(side).filter_map(|record| match &record.what {
        Event::Granted { case, .. } => Some(case),
        _ => None,
    });
    let visible = granted
        .chain(&licence.open_case)
        .filter_map(|case| casework::view_case(request.service, person, case).ok());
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

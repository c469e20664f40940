//! A licence's page.

pub mod action;
pub mod confirming;
pub mod entering;
mod fields;
pub mod import;
pub mod register;
mod wording;

use askama::Template;
use chrono::NaiveDate;
use strum::IntoEnumIterator;

use super::reply::Reply;
use super::request::Request;
use super::view::{Choices, Link, Page, Tag, Timeline, Turn, filters};
use crate::app::AppResult;
use crate::app::casework;
use crate::output::text::case::parts;
use crate::output::text::{Block, Facts, corrections, licence as words, on_behalf, schedule};
use crate::workflow::case::{self, Case};
use crate::workflow::licence::ActionKind::{
    AnswerCorrection, Confirm, ConfirmNoAgreement, RecordAgreement, Reject,
};
use crate::workflow::licence::{ActionKind, Event, Licence, LicenceId, LodgedNotice, available};
use crate::workflow::{Audience, Person, Side};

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
    /// A suspension or an early end, and any correction that waits.
    warnings: Vec<Block>,
    grant: Facts,
    renewal_opens: NaiveDate,
    renewal_closes: NaiveDate,
    agreement: Vec<Block>,
    transmitters: Vec<Block>,
    /// Newest first.
    notices: Vec<(&'a Licence, &'a LodgedNotice)>,
    history: Timeline<'a>,
    choices: Choices,
    /// What staff can do for a holder with no account.
    for_holder: Choices,
    cases: Vec<Case>,
}

pub fn show(request: &Request) -> AppResult<Reply> {
    let (licence, side) = load(request)?;
    let url = format!("/licences/{}", licence.id);
    let today = request.app.today();
    let holding = &licence.held;
    let history = words::timeline(&licence, side);
    let is_just_done = !request.query.get("done").is_empty();
    let person = request.person()?;
    let proxy = person.acting_for(&licence.organisation);
    let turns = turns(request, &licence, person);
    let is_in_a_turn = |kind: &ActionKind| {
        matches!(kind, Confirm | Reject | RecordAgreement | ConfirmNoAgreement | AnswerCorrection)
    };
    let other_actions = || ActionKind::iter().filter(|kind| !is_in_a_turn(kind));
    let cases = cases(request, &licence, side)?;
    let mut own_choices = choices(request, &licence, person, other_actions());
    own_choices.open.extend(corrections_in_cases(request, &licence, &cases)?);
    let (renewal_opens, renewal_closes) = today.periods.renewal_window(holding.grant.expires);
    let transmitters: Vec<_> =
        holding.transmitters.iter().map(|licensed| licensed.transmitter.clone()).collect();
    let content = LicencePage {
        licence: &licence,
        just_done: if is_just_done { history.last().map(|entry| entry.title.clone()) } else { None },
        turns,
        warnings: words::halt(&licence, today.date)
            .into_iter()
            .chain(corrections::waiting_on_licence(&licence))
            .collect(),
        grant: parts::grant(&holding.grant)
            .with("Holder", &licence.organisation.name)
            .maybe("ABN", licence.organisation.abn.as_ref())
            .maybe("Represented by", on_behalf::represented_by(&licence.organisation))
            .maybe("Reached at", casework::contact_of(request.app, &licence.organisation)?),
        renewal_opens,
        renewal_closes,
        agreement: words::agreement(&licence, today.date),
        transmitters: [vec![schedule::schedule(&transmitters)], words::lapsing(&licence, today.date)]
            .concat(),
        notices: licence.notices_for(side).rev().map(|lodged| (&licence, lodged)).collect(),
        history: Timeline::new(history.into_iter().rev(), &url),
        choices: own_choices,
        for_holder: proxy
            .map(|proxy| choices(request, &licence, &proxy, other_actions()))
            .unwrap_or_default(),
        cases,
    };
    let mut page = Page::new(format!("Licence {}", holding.grant.number)).back("Licences", "/licences");
    page.context = licence.organisation.name.clone();
    page.tags.push(Tag::of_status(&licence.status(today.date)));
    Ok(page.showing(&content).into())
}

/// Who must still confirm it, or consent to a correction. The person's own turns come first.
fn turns(request: &Request, licence: &Licence, person: &Person) -> Vec<Turn> {
    let confirmations: [(Audience, &str, &[ActionKind]); 2] = [
        (Audience::Officer, "Confirm the licence against ACMA's records", &[Confirm, Reject]),
        (Audience::Mro, "Confirm its agreement, or that it has none", &[RecordAgreement, ConfirmNoAgreement]),
    ];
    let consents = licence.correction.iter().flat_map(|proposal| proposal.awaiting());
    let consents =
        consents.map(|whose| (whose, "Consent to the correction, or decline it", &[AnswerCorrection][..]));
    let tasks = confirmations.into_iter().filter(|(whose, ..)| licence.waits_for(*whose)).chain(consents);
    let proxy = person.acting_for(&licence.organisation);
    let turn = |(whose, text, actions): (Audience, &str, &[ActionKind])| {
        let doer =
            [Some(person), proxy.as_ref()].into_iter().flatten().find(|doer| whose.includes(doer.role));
        Turn {
            is_yours: whose.includes(person.role),
            is_carried: doer.is_some_and(|doer| doer.proxy.is_some()),
            whose: match whose {
                Audience::Applicant => "the holder",
                Audience::Manager => whose.label(),
                Audience::Mro | Audience::Officer => whose.side().label(),
            },
            text: text.to_owned(),
            due: None,
            is_overdue: false,
            choices: doer
                .map(|doer| choices(request, licence, doer, actions.iter().copied()))
                .unwrap_or_default(),
        }
    };
    let mut turns: Vec<Turn> = tasks.map(turn).collect();
    turns.sort_by_key(|turn| !turn.is_yours);
    turns
}

fn choices(
    request: &Request,
    licence: &Licence,
    person: &Person,
    kinds: impl Iterator<Item = ActionKind>,
) -> Choices {
    let way = if person.proxy.is_some() { "for-holder" } else { "actions" };
    let mut choices = Choices::default();
    for kind in kinds {
        let (label, _) = wording::of(kind, licence);
        let available = available(licence, person, kind, request.app.today());
        choices.offer(label, format!("/licences/{}/{way}/{}", licence.id, kind.slug()), available);
    }
    choices
}

/// What came from a case is corrected there, so that its document is issued again.
fn corrections_in_cases(request: &Request, licence: &Licence, cases: &[Case]) -> AppResult<Vec<Link>> {
    let person = request.person()?;
    let latest = licence.decisions.last().map(|decision| &decision.case);
    let ways = [
        (latest, case::ActionKind::CorrectDecision, "Correct the decision"),
        (latest, case::ActionKind::SetAside, "Record the decision as set aside"),
        (licence.agreed_in(), case::ActionKind::CorrectAgreement, "Correct the agreement"),
    ];
    let links = ways.into_iter().filter_map(|(reference, kind, label)| {
        let case = cases.iter().find(|case| Some(&case.reference) == reference)?;
        case::available(case, person, kind, request.app.today()).ok()?;
        Some(Link::new(label, format!("/cases/{}/actions/{}", case.reference, kind.slug())))
    });
    Ok(links.collect())
}

/// The licence's cases that this person may see.
fn cases(request: &Request, licence: &Licence, side: Side) -> AppResult<Vec<Case>> {
    let person = request.person()?;
    let granted = licence
        .timeline_for(side)
        .filter_map(|record| if let Event::Granted { case, .. } = &record.what { Some(case) } else { None });
    let mut references: Vec<_> =
        granted.chain(licence.open_cases.iter().map(|open| &open.reference)).collect();
    references.sort();
    references.dedup();
    let visible = references
        .into_iter()
        .filter_map(|reference| casework::view_case(request.app, person, reference).ok());
    Ok(visible.map(|(case, _)| case).collect())
}

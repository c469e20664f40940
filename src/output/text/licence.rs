//! A licence's standing and events in words.

use chrono::NaiveDate;

use super::case::parts;
use super::case::timeline::Told;
use super::{Block, Facts, Tone, corrections, schedule};
use crate::common::calendar::{show_date, show_moment};
use crate::workflow::case::Kind;
use crate::workflow::licence::{Action, Dated, Event, Fix, Held, Licence, Status};
use crate::workflow::{Correction, Record, Side};

/// What `side` may see, oldest first.
pub fn timeline(licence: &Licence, side: Side) -> Vec<Told<'_>> {
    let mut visible = licence.timeline_for(side).peekable();
    let mut told = Vec::new();
    // A correction or a transfer is set against the licence as it then stood.
    let mut then: Option<Licence> = None;
    for (record, judgement) in licence.timeline.iter().zip(&licence.judgements) {
        if visible.next_if(|next| std::ptr::eq(*next, record)).is_some() {
            let (title, blocks) = event(&record.what, then.as_ref().unwrap_or(licence), &licence.held);
            told.push(Told::of(record, title, blocks, record.what.files()));
        }
        match &mut then {
            Some(then) => then.apply_judged(record.clone(), *judgement),
            None => then = Licence::open(licence.id, record.clone()),
        }
    }
    told
}

/// `before` is the licence as it stood.
fn event(event: &Event, before: &Licence, now: &Held) -> (String, Vec<Block>) {
    // The page has the present schedule already, and it can be long.
    let holding = |held: &Held| match held.transmitters == now.transmitters {
        true => {
            [parts::grant(&held.grant).block(), Block::small_print("With the parameters that it has now.")]
        }
        false => holding(held),
    };
    let with_holding = |first: Block, held: &Held| [first].into_iter().chain(holding(held)).collect();
    match event {
        Event::Entered { account, held, .. } => (
            "Entered by its holder".to_owned(),
            with_holding(Block::paragraph(account.text.to_string()), held),
        ),
        Event::Imported { held, source, .. } => (
            "Imported from a spreadsheet".to_owned(),
            with_holding(Block::paragraph(source.to_string()), held),
        ),
        Event::Granted { held, case, kind, .. } => {
            let verb = match kind {
                Kind::NewLicence => "Issued",
                Kind::Variation => "Varied",
                Kind::Renewal => "Renewed",
            };
            (format!("{verb} by {case}"), holding(held).into())
        }
        Event::CaseOpened { case, kind } => (format!("{} opened as {case}", kind.label()), Vec::new()),
        Event::CaseClosed { case } => (format!("{case} closed, with no change to the licence"), Vec::new()),
        Event::Acted(acted) => action(acted, before),
        Event::TakenOver(organisation) => {
            (format!("{} took over the record, and now acts for itself", organisation.name), Vec::new())
        }
        Event::CorrectionMade => ("Correction made".to_owned(), Vec::new()),
        // Neither names its case, which may be an earlier holder's.
        Event::CorrectedWithCase { held, reason, .. } => {
            let (title, fix) = if held.agreement == before.held.agreement {
                ("Corrected with its decision", Fix::Licence(held.grant.clone()))
            } else {
                ("Agreement corrected", Fix::Agreement(held.agreement.clone()))
            };
            (title.to_owned(), vec![corrections::of_licence(&before.held, &fix), corrections::reason(reason)])
        }
        Event::SetAside { restored, reason, .. } => {
            let reasons = Facts::default().with("Reasons", reason).block();
            match restored {
                Some(held) => (
                    "Its latest decision was set aside, and it went back to this".to_owned(),
                    with_holding(reasons, held),
                ),
                None => ("Set aside, with the decision that issued it".to_owned(), vec![reasons]),
            }
        }
    }
}

pub fn holding(held: &Held) -> [Block; 2] {
    let transmitters: Vec<_> =
        held.transmitters.iter().map(|licensed| licensed.transmitter.clone()).collect();
    [parts::grant(&held.grant).block(), schedule::schedule(&transmitters)]
}

/// `before` is the licence as it stood.
pub fn action(action: &Action, before: &Licence) -> (String, Vec<Block>) {
    let none = Facts::default();
    let from = |dated: &Dated| {
        Facts::default().with("From", show_date(dated.on)).with("Reasons", &dated.message.text)
    };
    let correction = |what: &str, Correction { to, reason }: Correction<Fix>| {
        let blocks = vec![corrections::of_licence(&before.held, &to), corrections::reason(&reason)];
        (format!("Correction of {what} proposed"), blocks)
    };
    let (title, facts) = match action {
        Action::Confirm => ("Confirmed by ACMA", none),
        Action::Reject(reasons) => ("Not confirmed by ACMA", none.with("Reasons", reasons)),
        Action::RecordAgreement(terms) => ("Agreement confirmed by MRO staff", parts::terms(terms)),
        Action::ConfirmNoAgreement => ("MRO staff confirmed that it has no agreement", none),
        Action::LodgeNotice(notice) => {
            let facts = none.with("From", show_moment(notice.starts)).with("Until", show_moment(notice.ends));
            ("Notice of use lodged", facts.with("Purpose", &notice.purpose))
        }
        Action::Vary => ("Variation started", none),
        Action::Renew { until } => ("Renewal started", none.with("Until", show_date(*until))),
        Action::Transfer { to, dated, .. } => {
            let facts = none
                .with("Old holder", &before.organisation.name)
                .with("New holder", &to.name)
                .maybe("Its ABN", to.abn.as_ref())
                .with("It has an account here", super::yes_or_no(to.agent.is_none()))
                .with("Transferred on", show_date(dated.on))
                .with("Reasons", &dated.message.text);
            return (format!("Transferred to {}", to.name), vec![facts.block()]);
        }
        Action::Surrender(dated) => ("Surrendered", from(dated)),
        Action::Suspend(dated) => ("Suspended", from(dated)),
        Action::Cancel(dated) => ("Cancelled", from(dated)),
        Action::Reinstate(message) => ("Reinstated", none.with("Reasons", &message.text)),
        Action::CorrectLicence(typed) => return correction("the licence", typed.clone().map(Fix::Licence)),
        Action::CorrectTransmitters(typed) => {
            return correction("a transmitter", typed.clone().map(Fix::Transmitters));
        }
        Action::CorrectAgreement(typed) => {
            return correction("the agreement", typed.clone().map(Fix::Agreement));
        }
        Action::AnswerCorrection(opinion) => {
            let title = if opinion.in_favour { "Correction consented to" } else { "Correction declined" };
            (title, none.with("Reasons", &opinion.reasons))
        }
        Action::WithdrawCorrection(reasons) => ("Correction withdrawn", none.with("Reasons", reasons)),
        Action::InviteHolder(email) => ("The holder was invited to take over", none.with("Sent to", email)),
    };
    (title.to_owned(), if facts.0.is_empty() { Vec::new() } else { vec![facts.block()] })
}

/// Nothing, unless it is suspended or was ended early.
pub fn halt(licence: &Licence, today: NaiveDate) -> Option<Block> {
    let status = licence.status(today);
    let (record, effect): (&Record<Dated>, _) = match (&licence.ended, &licence.suspended) {
        (Some(ending), _) => (&ending.record, "Its transmitters are no longer licensed."),
        (None, Some(record)) if status == Status::Suspended => (record, "Nothing may transmit under it."),
        (None, _) => return None,
    };
    let title = format!("{} from {}", status.label(), show_date(record.what.on));
    let text = format!("{effect}\n{}\nRecorded by {}.", record.what.message.text, record.signature());
    Some(Block::callout(Tone::Bad, title, text))
}

/// The agreement, and whatever has overtaken it.
pub fn agreement(licence: &Licence, today: NaiveDate) -> Vec<Block> {
    let Some(terms) = &licence.held.agreement else {
        let text = if licence.confirmed_by_mro {
            "It has none."
        } else {
            "MRO staff have yet to say whether it has one."
        };
        return vec![Block::paragraph(text)];
    };
    let unconfirmed =
        (!licence.confirmed_by_mro).then(|| Block::paragraph("MRO staff have yet to confirm these terms."));
    let with_licence = licence.ended.as_ref().map(|_| {
        Block::callout(
            Tone::Neutral,
            "The agreement ended with the licence",
            "Its terms are kept for the record.",
        )
    });
    let ended = parts::ended(terms, today).or(with_licence);
    let warnings = [ended, parts::outgrown(&licence.held), unconfirmed].into_iter().flatten();
    warnings.chain([parts::terms(terms).block()]).collect()
}

/// Nothing, unless a renewal left transmitters behind whose term has not run out.
pub fn lapsing(licence: &Licence, today: NaiveDate) -> Vec<Block> {
    let left = licence.held.lapsing.iter().filter(|left| left.until >= today && licence.ended.is_none());
    let Some(until) = left.clone().map(|left| left.until).max() else { return Vec::new() };
    let transmitters: Vec<_> = left.map(|left| left.proposed.transmitter.clone()).collect();
    let title = format!("These were not renewed, and stay licensed only until {}", show_date(until));
    vec![Block::callout(Tone::Caution, title, ""), schedule::schedule(&transmitters)]
}

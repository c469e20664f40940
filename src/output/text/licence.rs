//! A licence's events in words.

use super::case::parts;
use super::case::timeline::Told;
use super::{Block, Facts};
use crate::common::calendar::{show_date, show_moment};
use crate::workflow::Side;
use crate::workflow::case::Kind;
use crate::workflow::licence::{Action, Event, Held, Licence};

/// What `side` may see, oldest first.
pub fn timeline(licence: &Licence, side: Side) -> Vec<Told<'_>> {
    let told = licence.timeline_for(side).map(|record| {
        let (title, blocks) = event(&record.what);
        let (signature, files) = (record.signature(), record.what.files());
        Told { title, signature, blocks, files, internal: false, in_consultation: false }
    });
    told.collect()
}

pub fn event(event: &Event) -> (String, Vec<Block>) {
    match event {
        Event::Entered { account, held, .. } => {
            let said = Block::paragraph(account.text.to_string());
            ("Entered by its holder".to_owned(), [said].into_iter().chain(holding(held)).collect())
        }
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
        Event::Acted(acted) => action(acted),
    }
}

pub fn holding(held: &Held) -> [Block; 2] {
    let transmitters: Vec<_> = held.transmitters.iter().map(|own| own.transmitter.clone()).collect();
    [parts::grant(&held.grant).block(), super::schedule::schedule(&transmitters)]
}

pub fn action(action: &Action) -> (String, Vec<Block>) {
    let (title, facts) = match action {
        Action::Confirm => ("Confirmed by ACMA", None),
        Action::Reject(reasons) => ("Not confirmed by ACMA", Some(Facts::default().with("Reasons", reasons))),
        Action::RecordAgreement(terms) => ("Agreement confirmed by MRO staff", Some(parts::terms(terms))),
        Action::ConfirmNoAgreement => ("MRO staff confirmed that it has no agreement", None),
        Action::LodgeNotice(notice) => {
            let facts = Facts::default()
                .with("From", show_moment(notice.starts))
                .with("Until", show_moment(notice.ends));
            ("Notice of use lodged", Some(facts.with("Purpose", &notice.purpose)))
        }
        Action::Vary => ("Variation started", None),
        Action::Renew { until } => {
            ("Renewal started", Some(Facts::default().with("Until", show_date(*until))))
        }
    };
    (title.to_owned(), facts.map(Facts::block).into_iter().collect())
}

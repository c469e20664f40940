//! Where a case has got to, for its front page and for whoever decides it.

use super::{changes, exceptions, parts, standing};
use crate::calendar::show_date;
use crate::content::{Block, Facts, Tone};
use crate::workflow::Terms;
use crate::workflow::case::{AgreementStatus, Case, Decision, ExceptionStage};

/// With the latest development first.
pub fn so_far(case: &Case) -> Vec<Block> {
    let request = case.information_request.iter().flat_map(|request| {
        [Block::paragraph(request.what.0.text.to_string()), Block::small_print(request.signature())]
    });
    let submission = case.submission.iter().map(|record| parts::submission(&record.what));
    let agreement = case.agreements.last().filter(|own| own.status != AgreementStatus::Superseded);
    let ungranted = case.exceptions.last().filter(|own| own.stage != ExceptionStage::Granted).map(|own| {
        Facts::default()
            .with(exceptions::ASKED, own.request.what.requirement.label())
            .with("Stage", own.stage_label())
            .block()
    });
    let granted = exceptions::granted_exceptions(case).into_iter().filter(|_| case.decision.is_none());
    let sections = [
        ("Decision", decision(case)),
        ("ACMA's request", request.collect()),
        ("Submission", submission.filter(|facts| !facts.0.is_empty()).map(Facts::block).collect()),
        ("Agreement", agreement.map(parts::agreement).unwrap_or_default()),
        ("No agreement", if case.statements.is_empty() { Vec::new() } else { parts::disagreement(case) }),
        ("Exception", ungranted.into_iter().chain(granted).collect()),
        ("Renewal", standing::renewal(case)),
        ("Changes to the licence", changes::to_licence(case)),
        ("The licence's agreement", parts::licence_agreement(case)),
    ];
    sections.into_iter().flat_map(|(title, body)| section(title, body)).collect()
}

/// Nothing, if there is no body.
pub(super) fn section(title: &str, mut body: Vec<Block>) -> Vec<Block> {
    if !body.is_empty() {
        body.insert(0, Block::heading(title));
    }
    body
}

/// Nothing, until the case is decided.
pub(super) fn decision(case: &Case) -> Vec<Block> {
    let Some(decision) = &case.decision else { return Vec::new() };
    let mut blocks = rulings(&decision.what, case);
    blocks.extend(exceptions::granted_exceptions(case));
    let next = match (decision.what.grants().is_empty(), case.terms_that_stand()) {
        (true, _) => "This records ACMA's decision. Ask ACMA about any right of review.",
        (_, Some(_)) => {
            "This records ACMA's decision, and is not itself a licence. Transmit only once you hold ACMA's licence, \
             and keep to its conditions and to the agreement with the MRO entity."
        }
        (_, None) => {
            "This records ACMA's decision, and is not itself a licence. Transmit only once you hold ACMA's licence, \
             and keep to its conditions."
        }
    };
    blocks.extend([
        Block::paragraph(next),
        Block::small_print(format!("Recorded by {}.", decision.signature())),
    ]);
    blocks
}

/// What is decided, and what a grant brings with it that is easily missed.
pub(super) fn rulings(decision: &Decision, case: &Case) -> Vec<Block> {
    let mut blocks = parts::rulings(decision, case);
    let Some(expires) = decision.grants().iter().map(|grant| grant.expires).max() else { return blocks };
    let removed = changes::removed(case).join(", ");
    if !removed.is_empty() {
        blocks.push(Block::callout(
            Tone::Caution,
            "These leave the licence, as the applicant asked",
            removed,
        ));
    }
    if let Some(Terms { ends: Some(ends), .. }) =
        case.terms_that_stand().filter(|own| own.ends_before(expires))
    {
        let text =
            format!("It ends on {}, and the licence runs to {}.", show_date(*ends), show_date(expires));
        blocks.push(Block::callout(Tone::Caution, "The agreement ends before the licence does", text));
    }
    blocks
}

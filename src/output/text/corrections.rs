//! What a correction changes, why, and whose consent it has.

use super::case::{changes, parts};
use super::{Block, Facts, Tone};
use crate::common::calendar::{perth_date, show_date};
use crate::workflow::case::{self, Case, Decision, Revision, Ruling};
use crate::workflow::licence::{Fix, Held, Licence};
use crate::workflow::{Correctable, Proposal, Proposed, Terms, Text};

/// Nothing, if every value is likely.
pub fn unlikely(warnings: &[String]) -> Option<Block> {
    let title = "Check this before you confirm: it is unusual";
    (!warnings.is_empty()).then(|| Block::callout(Tone::Caution, title, warnings.join("\n")))
}

/// Each fact that differs, as it was and as it is corrected.
pub(super) fn between(old: &Facts, new: &Facts) -> Vec<(String, String)> {
    let value = |facts: &Facts, label: &str| {
        facts.0.iter().find(|(known, _)| known == label).map_or("None".to_owned(), |(_, value)| value.clone())
    };
    let dropped = old.0.iter().filter(|(label, _)| new.0.iter().all(|(kept, _)| kept != label));
    let changed = new.0.iter().filter(|fact| !old.0.contains(fact)).chain(dropped);
    let set_out = |(label, _): &(String, String)| {
        (label.clone(), format!("Was: {}\nCorrected to: {}", value(old, label), value(new, label)))
    };
    changed.map(set_out).collect()
}

pub(super) fn of_terms(old: Option<&Terms>, new: Option<&Terms>) -> Block {
    let facts = |terms: Option<&Terms>| terms.map(parts::terms).unwrap_or_default();
    match new {
        Some(_) => Block::Facts(between(&facts(old), &facts(new))),
        None => Block::paragraph("The licence has no agreement."),
    }
}

pub(super) fn of_licence(held: &Held, fix: &Fix) -> Block {
    match fix {
        Fix::Licence(grant) => Block::Facts(between(&parts::grant(&held.grant), &parts::grant(grant))),
        Fix::Transmitters(transmitters) => changes::between(&held.transmitters, transmitters),
        Fix::Agreement(terms) => of_terms(held.agreement.as_ref(), terms.as_ref()),
    }
}

/// Transmitters whose rulings change alike are set out once.
pub(super) fn of_decision(old: &Decision, new: &Decision, transmitters: &[Proposed]) -> Block {
    let facts = |ruling: &Ruling| {
        ruling.grant.as_ref().map(parts::grant).unwrap_or_default().with("Reasons", &ruling.reasons)
    };
    let mut groups: Vec<(Facts, Vec<&str>)> = Vec::new();
    for ((old, new), proposed) in old.rulings.iter().zip(&new.rulings).zip(transmitters) {
        let changed = between(&facts(old), &facts(new));
        let name = proposed.transmitter.name.as_str();
        match groups.iter_mut().find(|(known, _)| known.0 == changed) {
            Some((_, names)) => names.push(name),
            None => groups.push((Facts(changed), vec![name])),
        }
    }
    let is_for_all = groups.len() == 1;
    let set_out =
        groups.into_iter().filter(|(changed, _)| !changed.0.is_empty()).flat_map(|(changed, names)| {
            (!is_for_all).then(|| ("For".to_owned(), names.join(", "))).into_iter().chain(changed.0)
        });
    Block::Facts(set_out.collect())
}

fn of_case(case: &Case, old: &case::Fix, new: &case::Fix) -> Option<Block> {
    match (old, new) {
        (case::Fix::Decision(old), case::Fix::Decision(new)) => {
            Some(of_decision(old, new, case.current().map_or(&[], Revision::proposed)))
        }
        (case::Fix::Agreement(old), case::Fix::Agreement(new)) => Some(of_terms(Some(old), Some(new))),
        _ => None,
    }
}

/// Nothing, unless one waits for consent.
pub fn waiting_on_case(case: &Case) -> Vec<Block> {
    let Some(proposal) = &case.correction else { return Vec::new() };
    let decision = case.decision.as_ref().map(|decision| case::Fix::Decision(decision.what.clone()));
    let terms = case.agreements.last().map(|agreement| case::Fix::Agreement(agreement.terms.what.clone()));
    let change =
        decision.iter().chain(&terms).find_map(|old| of_case(case, old, &proposal.correction.what.to));
    change.map(|change| waiting(proposal, change)).unwrap_or_default()
}

/// Those of the case's corrections that `which` picks, newest first.
pub(super) fn made(case: &Case, which: fn(&case::Fix) -> bool) -> Vec<Block> {
    let set_out = case.corrections.iter().rev().filter(|made| which(&made.was)).flat_map(|made| {
        let correction = &made.proposal.correction;
        let last = made.proposal.consents.last().map_or(correction.at, |consent| consent.at);
        let what = if matches!(made.was, case::Fix::Decision(_)) { "decision" } else { "agreement" };
        let title = format!("The {what} was corrected on {}", show_date(perth_date(last)));
        let callout = Block::callout(Tone::Caution, title, "What was issued before that no longer stands.");
        [Some(callout), of_case(case, &made.was, &correction.what.to), Some(grounds(&made.proposal))]
    });
    set_out.flatten().collect()
}

pub(super) fn reason(reason: &Text) -> Block {
    Facts::default().with("Reason for the correction", reason).block()
}

/// Why it was proposed and by whom, and who has consented.
pub(super) fn grounds<T>(proposal: &Proposal<T>) -> Block {
    let facts = Facts::default()
        .with("Reason for the correction", &proposal.correction.what.reason)
        .with("Proposed by", proposal.correction.signature());
    proposal
        .consents
        .iter()
        .fold(facts, |facts, consent| facts.with("Consent of", consent.signature()))
        .block()
}

pub(super) fn waiting<T: Correctable>(proposal: &Proposal<T>, change: Block) -> Vec<Block> {
    let whose: Vec<&str> = proposal.awaiting().into_iter().map(|audience| audience.label()).collect();
    let text = format!("The record stands as it is, until it has the consent of {}.", whose.join(" and "));
    vec![Block::callout(Tone::Caution, "A correction is proposed", text), change, grounds(proposal)]
}

/// Nothing, unless one waits for consent.
pub fn waiting_on_licence(licence: &Licence) -> Vec<Block> {
    let Some(proposal) = &licence.correction else { return Vec::new() };
    waiting(proposal, of_licence(&licence.held, &proposal.correction.what.to))
}

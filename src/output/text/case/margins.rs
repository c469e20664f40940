//! A revision's margins in a table, beside those as licensed or those of a change.

use super::revisions::{margin, verdict};
use super::standing::is_for_information;
use crate::engine::assessment::Finding;
use crate::output::text::Title::{Figures, Words};
use crate::output::text::assessment::with_claims;
use crate::output::text::schedule::numbered;
use crate::output::text::{Block, Table};
use crate::workflow::Proposed;
use crate::workflow::case::{Case, Revision, Standing};

/// A revision's transmitters, with the results that govern, and any excess that those pass over.
pub fn margins(case: &Case, revision: &Revision) -> Vec<Block> {
    [governing_margins(case, revision)].into_iter().chain(annex_excess(case, revision)).collect()
}

/// For a licence's transmitters, with those as licensed.
pub(super) fn governing_margins(case: &Case, revision: &Revision) -> Block {
    let method =
        if revision.governing_method().is_some() { ", by the agreed propagation method" } else { "" };
    margins_table(case, revision, method, revision.standings())
}

/// Nothing, unless another method governs and the Annex's has a threshold exceeded.
pub fn annex_excess(case: &Case, revision: &Revision) -> Option<Block> {
    let mut findings = revision.assessed()?.results.findings.iter();
    annex_margins(case, revision)
        .filter(|_| findings.any(|finding| Standing::of(finding).has_negative_margin()))
}

/// Nothing, unless another method governs.
pub(super) fn annex_margins(case: &Case, revision: &Revision) -> Option<Block> {
    let findings = &revision.assessed().filter(|_| revision.governing_method().is_some())?.results.findings;
    Some(margins_table(
        case,
        revision,
        ", by the Annex’s method, for comparison",
        findings.iter().map(Standing::of).collect(),
    ))
}

fn margins_table(case: &Case, revision: &Revision, method: &str, standings: Vec<Standing>) -> Block {
    let titles = [
        Words("Transmitter"),
        Figures("Frequency"),
        Words("Result"),
        Figures("Centre margin"),
        Figures("Area margin"),
        Words("As licensed"),
    ];
    let caption = format!("Revision {}{method}. A negative margin is over the threshold.", revision.number);
    let mut table = Table::with_figures(caption, &titles[..5 + usize::from(case.basis.is_some())]);
    table.is_dense = standings.len() > Table::MOST_SET_LARGE;
    let transmitters = revision.transmitters();
    let mut ranked: Vec<_> = revision.proposed().iter().zip(standings).enumerate().collect();
    let least = |standing: &Standing| standing.least_margin().map_or(f64::INFINITY, |margin| margin.0);
    ranked.sort_by(|(_, (_, a)), (_, (_, b))| least(a).total_cmp(&least(b)));
    for (index, (Proposed { key, transmitter, .. }, standing)) in ranked {
        let is_spared = is_for_information(case, revision, index);
        let result = with_claims(verdict(&standing), transmitter, standing.verdict);
        let result = if is_spared { format!("For information: {result}") } else { result };
        let cells = [
            numbered(&transmitters, index),
            transmitter.frequency.to_string(),
            result,
            margin(standing.centre_margin),
            margin(standing.area_margin),
        ];
        table.row_emphasised_if(
            revision.proposed().len() > 1 && standing.has_negative_margin() && !is_spared,
            cells.into_iter().chain(as_licensed(case, revision, *key)),
        );
    }
    Block::Table(table)
}

/// The licensed transmitter's result, on the terrain of this revision.
pub(super) fn licensed_standing(case: &Case, revision: &Revision, key: u32) -> Option<Standing> {
    let assessed = revision.assessed()?;
    let licensed = &case.basis.as_ref()?.held.transmitter(key)?.transmitter;
    let mut findings = revision.proposed().iter().zip(&assessed.results.findings);
    let same = findings.find(|(new, _)| new.key == key && new.transmitter.is_like(licensed));
    let changed = assessed.as_licensed.iter().find(|(known, _)| *known == key);
    same.map(|(_, finding)| finding).or(changed.map(|(_, finding)| finding)).map(Standing::of)
}

pub const ADDED: &str = "Newly added";

/// A transmitter's margins as it is licensed, in words. `None` unless the case is for a licence.
pub fn as_licensed(case: &Case, revision: &Revision, key: u32) -> Option<String> {
    let Some(licensed) = case.basis.as_ref()?.held.transmitter(key) else {
        return Some(ADDED.to_owned());
    };
    if revision.proposed().iter().any(|new| new.key == key && new.transmitter.is_like(&licensed.transmitter))
    {
        return Some("Unchanged".to_owned());
    }
    Some(
        licensed_standing(case, revision, key)
            .map_or("Changed".to_owned(), |standing| both_margins(&standing)),
    )
}

fn both_margins(standing: &Standing) -> String {
    match standing.least_margin() {
        Some(_) => {
            format!("Centre {}, area {}", margin(standing.centre_margin), margin(standing.area_margin))
        }
        None => verdict(standing),
    }
}

/// What some changes would do, beside the current revision by the Annex's method.
pub fn tried(case: &Case, tried: &[(u32, Finding)]) -> Vec<Block> {
    let mut table =
        Table::new("The margins, by the Annex’s method", &["Transmitter", "Now", "With the change"]);
    let findings = case.assessed().into_iter().flat_map(|assessed| &assessed.results.findings);
    for (proposed, now) in case.current().into_iter().flat_map(Revision::proposed).zip(findings) {
        if let Some((_, finding)) = tried.iter().find(|(key, _)| *key == proposed.key) {
            let margins = [now, finding].map(|finding| both_margins(&Standing::of(finding)));
            table.row([proposed.transmitter.name.clone()].into_iter().chain(margins));
        }
    }
    vec![Block::Table(table)]
}

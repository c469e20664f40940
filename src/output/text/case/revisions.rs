//! Revisions side by side: what changed, and what it did to the margins.

use super::changes::differences;
use super::margins::licensed_standing;
use super::parts::signed;
use super::timeline::measures;
use crate::engine::assessment::{Outcome, TOLERANCE_DB};
use crate::engine::units::{Margin, counted};
use crate::output::text::Title::{Figures, Words};
use crate::output::text::cautions::caution_title;
use crate::output::text::schedule::parameters;
use crate::output::text::{Block, Facts, Table};
use crate::workflow::Proposed;
use crate::workflow::case::{Case, Revision, Standing};

/// More would not fit across a page.
const COLUMNS_PER_TABLE: usize = 4;
/// With more transmitters, only the parameters that change are shown.
const SET_OUT_IN_FULL: usize = 2;
/// With more that change, each revision has one table for them all.
const TABLES_OF_THEIR_OWN: usize = 4;
const ABSENT: &str = "–";

/// One transmitter on the licence or in one revision.
struct Version {
    title: String,
    parameters: Vec<(String, String)>,
    standing: Option<Standing>,
    by_other_method: bool,
}

impl Version {
    fn result(&self) -> Option<String> {
        let method = if self.by_other_method { ", by the agreed method" } else { "" };
        self.standing.as_ref().map(|standing| format!("{}{method}", verdict(standing)))
    }
}

type Pick = fn(Standing) -> Option<Margin>;
const TESTS: [(&str, Pick); 2] =
    [("Centre", |standing| standing.centre_margin), ("Area", |standing| standing.area_margin)];

/// The verdict, or the outcome if there is none, with anything that takes its reassurance away.
pub fn verdict(standing: &Standing) -> String {
    let label = standing.verdict.map_or(standing.outcome.label(), |verdict| verdict.label());
    match standing.caution {
        Some(code) => format!("{label}. {}", caution_title(code)),
        None if standing.verdict.is_some() && standing.outcome == Outcome::InnerZone => {
            format!("{label}; inner zone")
        }
        None => label.to_owned(),
    }
}

pub fn margin(margin: Option<Margin>) -> String {
    margin.map_or(ABSENT.to_owned(), |margin| margin.to_string())
}

pub fn mitigation_tried(case: &Case) -> Vec<Block> {
    vec![Block::heading("Mitigation tried"), measures_tried(case)]
}

/// The measures taken and those rejected.
pub(super) fn measures_tried(case: &Case) -> Block {
    if case.revisions.len() < 2 && case.rejected_measures.is_empty() {
        return Block::paragraph("No measure has been recorded in this case.");
    }
    let taken = case.revisions.iter().map(|revision| {
        let Revision { number, frozen, .. } = revision;
        let all = revision.proposed().len();
        let over = revision.over_a_threshold();
        let tally =
            (all > 1 && revision.result.is_some()).then(|| format!("\nOver a threshold: {over} of {all}"));
        let tally = tally.unwrap_or_default();
        let named = measures(&frozen.what).unwrap_or("The first proposal".to_owned());
        let note = frozen.what.note.as_ref().map(|note| format!("\n{note}")).unwrap_or_default();
        (format!("Revision {number}"), format!("{named}{note}{tally}\n{}", signed(frozen)))
    });
    let rejected = case.rejected_measures.iter().map(|record| {
        (
            "Considered and rejected".to_owned(),
            format!("{}\n{}\n{}", record.what.measure.label(), record.what.reason, record.signature()),
        )
    });
    Block::Facts(taken.chain(rejected).collect())
}

pub fn side_by_side(case: &Case) -> Vec<Block> {
    let licensed = case.basis.iter().flat_map(|basis| &basis.held.transmitters);
    let mut transmitters: Vec<&Proposed> =
        licensed.chain(case.revisions.iter().flat_map(Revision::proposed)).collect();
    // The stable sort leaves each transmitter's latest name first.
    transmitters.reverse();
    transmitters.sort_by_key(|proposed| proposed.key);
    transmitters.dedup_by_key(|proposed| proposed.key);

    let standings: Vec<Vec<Standing>> = case.revisions.iter().map(Revision::standings).collect();
    let mut changed = Vec::new();
    for proposed in &transmitters {
        let versions = versions(case, &standings, proposed.key);
        let results: Vec<&Standing> =
            versions.iter().filter_map(|version| version.standing.as_ref()).collect();
        let same = versions.windows(2).all(|pair| pair[0].parameters == pair[1].parameters)
            && results.windows(2).all(|pair| pair[0] == pair[1]);
        if !same || transmitters.len() == 1 {
            changed.push((proposed.transmitter.name.as_str(), versions));
        }
    }
    let unchanged = transmitters.len() - changed.len();
    let in_full = transmitters.len() <= SET_OUT_IN_FULL;
    let (tables, key): (Vec<Table>, _) = if changed.len() > TABLES_OF_THEIR_OWN {
        ((1..changed[0].1.len()).filter_map(|step| step_table(&changed, step)).collect(), "")
    } else {
        let tables = changed.iter().flat_map(|(name, versions)| {
            (0..versions.len()).step_by(COLUMNS_PER_TABLE).map(|start| table(name, versions, start, in_full))
        });
        (tables.collect(), "A row in bold has changed. ")
    };
    let mut blocks: Vec<Block> = tables.into_iter().map(Block::Table).collect();
    let rest = (unchanged > 0)
        .then(|| format!(" Not shown, because nothing changed: {}.", counted(unchanged, "transmitter")));
    blocks.push(Block::small_print(format!("{key}A positive margin complies.{}", rest.unwrap_or_default())));
    blocks
}

fn versions(case: &Case, standings: &[Vec<Standing>], key: u32) -> Vec<Version> {
    let parameters =
        |proposed: Option<&Proposed>| proposed.map(|own| parameters(&own.transmitter).0).unwrap_or_default();
    let licensed = case.basis.iter().map(|basis| Version {
        title: "As licensed".to_owned(),
        parameters: parameters(basis.held.transmitter(key)),
        standing: case.current().and_then(|revision| licensed_standing(case, revision, key)),
        by_other_method: false,
    });
    let revised = case.revisions.iter().zip(standings).map(|(revision, standings)| {
        let index = revision.proposed().iter().position(|proposed| proposed.key == key);
        Version {
            title: format!("Revision {}", revision.number),
            parameters: parameters(index.map(|index| &revision.proposed()[index])),
            standing: index.and_then(|index| standings.get(index).copied()),
            by_other_method: revision.governing_method().is_some(),
        }
    });
    licensed.chain(revised).collect()
}

/// What the version at `step` changed, a line for each transmitter. `None` if it changed nothing.
fn step_table(transmitters: &[(&str, Vec<Version>)], step: usize) -> Option<Table> {
    let [from, to] = [step - 1, step].map(|index| &transmitters[0].1[index].title);
    let titles = [
        Words("Transmitter"),
        Words("Change"),
        Words("Result"),
        Figures("Centre margin"),
        Figures("Area margin"),
    ];
    let mut table = Table::with_figures(format!("{from} → {to}"), &titles);
    for (name, versions) in transmitters {
        let (old, new) = (&versions[step - 1], &versions[step]);
        let change = match (old.parameters.is_empty(), new.parameters.is_empty()) {
            _ if old.parameters == new.parameters && old.standing == new.standing => continue,
            _ if old.parameters == new.parameters => "No parameter".to_owned(),
            (true, _) => "Added".to_owned(),
            (_, true) => "Removed".to_owned(),
            _ => differences(&Facts(old.parameters.clone()), &Facts(new.parameters.clone())).join("\n"),
        };
        let both = |pick: Pick| match [old, new].map(|version| version.standing.and_then(pick)) {
            [None, None] => ABSENT.to_owned(),
            [before, after] => format!("{} → {}", margin(before), margin(after)),
        };
        let margins = TESTS.map(|(_, pick)| both(pick));
        table.row([(*name).to_owned(), change, new.result().unwrap_or_default()].into_iter().chain(margins));
    }
    (!table.rows.is_empty()).then_some(table)
}

fn table(name: &str, versions: &[Version], start: usize, in_full: bool) -> Table {
    let shown = start..versions.len().min(start + COLUMNS_PER_TABLE);
    let titles: Vec<&str> =
        ["Parameter"].into_iter().chain(versions[shown.clone()].iter().map(|v| v.title.as_str())).collect();
    let mut table = Table::new(name, &titles).ruled();
    let mut add = |label: &str, may_change: bool, value: &dyn Fn(usize) -> Option<String>| {
        let changed = may_change && shown.clone().any(|index| index > 0 && value(index) != value(index - 1));
        if (in_full || changed || !may_change) && shown.clone().any(|index| value(index).is_some()) {
            let cells = shown.clone().map(|index| value(index).unwrap_or(ABSENT.to_owned()));
            table.row_emphasised_if(changed, [label.to_owned()].into_iter().chain(cells));
        }
    };
    let mut labels: Vec<&String> = Vec::new();
    for (label, _) in versions.iter().flat_map(|version| &version.parameters) {
        if !labels.contains(&label) {
            labels.push(label);
        }
    }
    for label in labels {
        add(label, true, &|index| {
            versions[index].parameters.iter().find(|(own, _)| own == label).map(|(_, value)| value.clone())
        });
    }
    add("Result", false, &|index| versions[index].result());
    for (test, pick) in TESTS {
        let margin = |index: usize| versions[index].standing.and_then(pick);
        add(&format!("{test} margin"), false, &|index| margin(index).map(|margin| margin.to_string()));
        add(&format!("Effect on the {} margin", test.to_lowercase()), false, &|index| {
            let gain = margin(index)?.0 - margin(index.checked_sub(1)?)?.0;
            Some(match gain {
                _ if gain.abs() < TOLERANCE_DB => "No change".to_owned(),
                0.0.. => format!("{gain:.1} dB better"),
                _ => format!("{:.1} dB worse", -gain),
            })
        });
    }
    table
}

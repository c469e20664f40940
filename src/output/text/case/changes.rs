//! What differs between two sets of transmitters, in a line for each.

use super::parts;
use crate::engine::units::counted;
use crate::output::text::schedule::parameters;
use crate::output::text::{Block, Facts, Table};
use crate::workflow::Proposed;
use crate::workflow::case::Case;
use crate::workflow::case::held_after;

pub(super) fn differences(old: &Facts, new: &Facts) -> Vec<String> {
    let value = |facts: &Facts, label: &str| {
        // Each change has one line, so that its two sides can be told apart.
        facts
            .0
            .iter()
            .find(|(own, _)| own == label)
            .map_or("none".to_owned(), |(_, value)| value.replace('\n', " "))
    };
    let changed = new.0.iter().filter(|fact| !old.0.contains(fact));
    let dropped = old.0.iter().filter(|(label, _)| new.0.iter().all(|(own, _)| own != label));
    let line =
        |(label, _): &(String, String)| format!("{label}: {} → {}", value(old, label), value(new, label));
    changed.chain(dropped).map(line).collect()
}

fn gone<'a>(before: &'a [Proposed], after: &[Proposed]) -> impl Iterator<Item = &'a Proposed> {
    before.iter().filter(|old| after.iter().all(|new| new.key != old.key))
}

pub fn between(before: &[Proposed], after: &[Proposed]) -> Block {
    let lines = after.iter().map(|new| match before.iter().find(|old| old.key == new.key) {
        Some(old) => {
            (new, differences(&parameters(&old.transmitter), &parameters(&new.transmitter)).join("\n"))
        }
        None => (new, "Added".to_owned()),
    });
    let (same, changed): (Vec<_>, Vec<_>) = lines.partition(|(_, change)| change.is_empty());
    let caption = match same.len() {
        0 => "What changes".to_owned(),
        count => format!("What changes. Unchanged: {}.", counted(count, "transmitter")),
    };
    let mut table = Table::new(caption, &["Transmitter", "Change"]);
    for (own, change) in changed.into_iter().chain(gone(before, after).map(|old| (old, "Removed".to_owned())))
    {
        table.row([own.transmitter.name.clone(), change]);
    }
    if table.rows.is_empty() { Block::paragraph("No parameter changes.") } else { Block::Table(table) }
}

/// The licensed transmitters and the proposed ones, once a variation or renewal has a revision.
fn licensed_and_proposed(case: &Case) -> Option<(&[Proposed], &[Proposed])> {
    Some((&case.basis.as_ref()?.held.transmitters, case.current()?.proposed()))
}

/// Nothing, unless the case would change a licence. Once it is decided, only what was granted.
pub(super) fn to_licence(case: &Case) -> Vec<Block> {
    let granted = held_after(case).pop();
    let changes = licensed_and_proposed(case).and_then(|(before, proposed)| match case.stage.is_open() {
        true => Some((before, proposed)),
        false => Some((before, &granted.as_ref()?.transmitters[..])),
    });
    let differing = changes.filter(|(before, after)| before != after);
    let term = case.basis.as_ref().zip(granted.as_ref()).map(|(basis, now)| {
        differences(&parts::grant(&basis.held.grant), &parts::grant(&now.grant)).join("\n")
    });
    let term = term.filter(|lines| !lines.is_empty()).map(Block::Paragraph);
    differing.map(|(before, after)| between(before, after)).into_iter().chain(term).collect()
}

/// The names of the licensed transmitters that the case leaves out.
pub(super) fn removed(case: &Case) -> Vec<&str> {
    let gone = licensed_and_proposed(case).into_iter().flat_map(|(before, after)| gone(before, after));
    gone.map(|old| old.transmitter.name.as_str()).collect()
}

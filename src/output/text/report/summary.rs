//! The results at the head of a report, which stay within two pages however many there are.

use super::Report;
use super::notes::Warning;
use crate::engine::assessment::Need;
use crate::engine::units::{counted, plain};
use crate::output::figures::shortened;
use crate::output::text::Title::{Figures, Words};
use crate::output::text::assessment::{excess, with_claims};
use crate::output::text::case::revisions::margin;
use crate::output::text::{Block, Span, Table, Tone};

/// The lines of results that fit on a page with the note on cautions.
const MOST_LINES: usize = 36;
/// About as many letters as fit on a line of the table's columns of words.
const LETTERS_TO_A_LINE: usize = 62;
const LONGEST_SITE: usize = 20;

/// What the summary shows, and the results that it has no room for.
pub(super) fn tables(report: &Report) -> (Vec<Block>, Vec<Block>) {
    let is_cleared = |index: &usize| {
        let finding = report.finding(*index);
        finding.need() == Need::Nothing && finding.screening.cautions.is_empty()
    };
    let (cleared, mut ranked): (Vec<usize>, Vec<usize>) =
        (0..report.transmitters.len()).partition(is_cleared);
    let order = |index: usize| {
        let finding = report.finding(index);
        let least = finding.assessment.as_ref().and_then(|own| own.least_margin());
        // A result that could not be worked out may be the worst.
        let unknown = if finding.need() == Need::Nothing { f64::INFINITY } else { 0.0 };
        (report.setting.is_for_information(index), least.map_or(unknown, |margin| margin.0))
    };
    ranked.sort_by(|a, b| order(*a).0.cmp(&order(*b).0).then(order(*a).1.total_cmp(&order(*b).1)));
    let mut lines = 0;
    let fits = |index: &&usize| {
        let words = [
            report.name(**index),
            shortened(&report.transmitters[**index].site, LONGEST_SITE),
            result(report, **index),
        ];
        lines += words.concat().chars().count().div_ceil(LETTERS_TO_A_LINE);
        lines <= MOST_LINES
    };
    let (shown, further) = ranked.split_at(ranked.iter().take_while(fits).count());
    let mut rest = Vec::new();
    if !further.is_empty() {
        rest.push(format!("“The other results” has {} more.", further.len()));
    }
    if !cleared.is_empty() {
        let count = counted(cleared.len(), "transmitter");
        rest.push(format!(
            "No assessment or consultation is needed for {count}. “Screening” gives the reason."
        ));
    }
    let table = |caption, indexes: &[usize]| (!indexes.is_empty()).then(|| results(report, caption, indexes));
    let rest = (!rest.is_empty()).then(|| Block::paragraph(rest.join(" ")));
    (
        table("Results, worst first", shown).into_iter().chain(rest).collect(),
        table("Results, continued", further).into_iter().collect(),
    )
}

fn result(report: &Report, index: usize) -> String {
    let finding = report.finding(index);
    with_claims(report.setting.result(index, finding), &report.transmitters[index], finding.verdict())
}

pub(super) fn results(report: &Report, caption: &str, indexes: &[usize]) -> Block {
    let has_sites = indexes.iter().any(|index| !report.transmitters[*index].site.is_empty());
    let mut titles = vec![Words("Transmitter")];
    titles.extend(has_sites.then_some(Words("Site")));
    titles.extend([Figures("MHz"), Words("Result"), Figures("Centre margin"), Figures("Area margin")]);
    let mut table = Table::with_figures(format!("{caption}.{}", report.setting.proviso()), &titles);
    table.is_dense = indexes.len() > Table::MOST_SET_LARGE;
    for &index in indexes {
        let (transmitter, finding) = (&report.transmitters[index], report.finding(index));
        let mut cells = vec![report.name(index)];
        cells.extend(has_sites.then(|| shortened(&transmitter.site, LONGEST_SITE)));
        cells.extend([
            plain(transmitter.frequency.0),
            result(report, index),
            margin(finding.centre().map(|test| test.margin)),
            margin(finding.area().map(|test| test.margin)),
        ]);
        let stands_out = report.transmitters.len() > 1 && !report.setting.is_for_information(index);
        table.row_emphasised_if(stands_out && excess(finding).is_some(), cells);
    }
    table.across(Span::Note, "A negative margin is over the threshold.");
    Block::Table(table)
}

/// Nothing, unless a result comes with a caution, a doubt or a claim.
pub(super) fn pointer_to(warnings: &[Warning]) -> Option<Block> {
    let line = |warning: &Warning| format!("{}: {}.", warning.title, counted(warning.count(), "transmitter"));
    let lines: Vec<String> = warnings.iter().map(line).collect();
    (!lines.is_empty()).then(|| {
        Block::callout(Tone::Caution, "Read “Cautions” before you rely on these results", lines.join(" "))
    })
}

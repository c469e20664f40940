//! The assessment report: the summary, each transmitter's working and advice, and the method.

use super::assessment::{summary, working};
use super::{Block, Table, advice, glossary, method, screening};
use crate::engine::assessment::{Finding, Need, Plots, Results, Searched, Transmitter};
use crate::engine::terrain::Terrain;
use crate::engine::units::{fixed, plain};
use crate::output::text::Title::{Figures, Words};

/// With more, those that need no assessment share one table.
const SCREENED_SINGLY: usize = 3;

/// `in_setting` may reword the answers for one transmitter, by its index, or for them all.
pub fn report(
    transmitters: &[Transmitter],
    results: &Results,
    plots: &[Plots],
    searched: &[Option<Searched>],
    terrain: Option<&Terrain>,
    in_setting: &dyn Fn(Option<usize>, Vec<Block>) -> Vec<Block>,
) -> Vec<Block> {
    let mut blocks = vec![Block::heading("Summary")];
    blocks.extend(in_setting(None, summary(transmitters, results)));
    blocks.push(screening::map(transmitters, results, terrain));
    let none = Plots::default();
    let is_plain =
        |finding: &Finding| finding.need() == Need::Nothing && finding.screening.cautions.is_empty();
    let tabled = results.findings.iter().filter(|finding| is_plain(finding)).count() > SCREENED_SINGLY;
    let all = transmitters.iter().zip(&results.findings).enumerate();
    let (screened, worked): (Vec<_>, Vec<_>) = all.partition(|(_, (_, finding))| tabled && is_plain(finding));
    if tabled {
        blocks.extend([Block::heading("Transmitters that need no assessment"), only_screened(&screened)]);
    }
    for (index, (transmitter, finding)) in worked {
        blocks.push(screening::numbered_heading(index, transmitter, transmitters.len() > 1));
        let mut answers = working(transmitter, finding, plots.get(index).unwrap_or(&none), &results.edition);
        let searched = searched.get(index).and_then(Option::as_ref);
        answers.extend(advice::blocks(transmitter, finding, searched, &results.edition));
        blocks.extend(in_setting(Some(index), answers));
    }
    blocks.push(Block::heading("Method"));
    blocks.extend(method::for_report(&results.edition));
    let terms = glossary::used_in(&blocks.iter().map(Block::text).collect::<String>());
    blocks.extend([Block::subheading("Terms"), terms.block()]);
    blocks
}

fn only_screened(screened: &[(usize, (&Transmitter, &Finding))]) -> Block {
    let titles = [
        Figures("No."),
        Words("Transmitter"),
        Words("Site"),
        Words("Emission"),
        Figures("Distance (km)"),
        Figures("Radius (km)"),
        Words("Outcome"),
    ];
    let mut table = Table::with_figures("Sections 2.2, 4.1 and 4.3", &titles);
    for (index, (transmitter, Finding { screening, .. })) in screened {
        let width = transmitter.bandwidth.map(|width| format!(", {width} wide")).unwrap_or_default();
        table.row([
            (index + 1).to_string(),
            transmitter.name.clone(),
            transmitter.position.to_string(),
            format!("{}{width}. {}", transmitter.frequency, transmitter.service.label()),
            fixed(screening.distance.0, 3),
            screening.row.map_or("–".to_owned(), |row| plain(row.radius.0)),
            screening.outcome.label().to_owned(),
        ]);
    }
    Block::Table(table)
}

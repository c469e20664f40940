//! The assessment report: a summary, the working, advice and the method.

mod budgets;
mod notes;
mod sites;
mod summary;

use super::assessment::{self, overall, working};
use super::schedule::{LONGEST_NAME, numbered, schedule};
use super::{Block, advice, glossary, method, screening};
use crate::engine::assessment::{Finding, Network, Plots, Results, Searched, Transmitter};
use crate::engine::terrain::Terrain;
use crate::output::figures;

/// What a report stands in, which can change what its results mean.
pub trait Setting {
    /// May reword the answer for the whole report, and its next step.
    fn answers(&self, answers: Vec<Block>) -> Vec<Block> {
        answers
    }

    fn result(&self, _index: usize, finding: &Finding) -> String {
        assessment::result(finding)
    }

    /// Nothing depends on this transmitter's result.
    fn is_for_information(&self, _index: usize) -> bool {
        false
    }

    /// A sentence to follow the caption of anything that shows results.
    fn proviso(&self) -> &'static str {
        ""
    }

    /// The schedule of parameters is there already.
    fn has_schedule(&self) -> bool {
        false
    }
}

/// A report that belongs to no case.
pub struct Alone;

impl Setting for Alone {}

struct Report<'a> {
    transmitters: &'a [Transmitter],
    results: &'a Results,
    plots: &'a [Plots],
    searched: &'a [Option<Searched>],
    terrain: Option<&'a Terrain>,
    setting: &'a dyn Setting,
    network: Network,
}

pub fn report(
    transmitters: &[Transmitter],
    results: &Results,
    plots: &[Plots],
    searched: &[Option<Searched>],
    terrain: Option<&Terrain>,
    setting: &dyn Setting,
) -> Vec<Block> {
    let network = Network::of(transmitters);
    let report = Report { transmitters, results, plots, searched, terrain, setting, network };
    let mut blocks = vec![Block::heading("Summary")];
    blocks.extend(if transmitters.len() == 1 { report.of_one() } else { report.of_several() });
    blocks.push(Block::heading("Method"));
    blocks.extend(method::for_report(&results.edition));
    let terms = glossary::used_in(&blocks.iter().map(Block::text).collect::<String>());
    blocks.extend([Block::subheading("Terms"), terms.block()]);
    blocks
}

impl Report<'_> {
    fn of_one(&self) -> Vec<Block> {
        let none = Plots::default();
        let plots = self.plots.first().unwrap_or(&none);
        let answers = working(&self.transmitters[0], self.finding(0), plots, &self.results.edition);
        let mut blocks = self.setting.answers(answers);
        let first_sum = blocks.iter().position(|block| matches!(block, Block::Subheading(_)));
        let mut sums = blocks.split_off(first_sum.unwrap_or(blocks.len()));
        if let [Block::Subheading(_), parameters @ Block::Facts(_), ..] = sums.as_mut_slice() {
            *parameters = schedule(self.transmitters);
        }
        let results = vec![summary::results(self, "Results", &[0])];
        let map = screening::map(self.transmitters, self.results, self.terrain);
        [blocks, results, self.advice(0), vec![Block::heading(&self.transmitters[0].name), map], sums]
            .concat()
    }

    fn of_several(&self) -> Vec<Block> {
        let mut blocks = self.setting.answers(overall(self.results).into());
        let mut map = figures::network_map(self.transmitters, &self.network, self.results, self.terrain);
        map.caption += self.setting.proviso();
        blocks.push(Block::Figure(map));
        let warnings = notes::warnings(self);
        let (leading, further) = summary::tables(self);
        blocks.extend(summary::pointer_to(&warnings).into_iter().chain(leading));
        let parameters = if self.setting.has_schedule() { vec![] } else { vec![schedule(self.transmitters)] };
        let zone = screening::map(self.transmitters, self.results, self.terrain);
        let sections = [
            ("The other results", further),
            ("Cautions", notes::callouts(self, &warnings)),
            ("Advice", notes::advice(self)),
            ("Parameters", parameters),
            ("Screening", vec![sites::screenings(self), zone]),
            ("Transmitters that share a channel", sites::shared_channels(self)),
            ("Link budgets", budgets::budgets(self)),
            ("Paths, site by site", sites::drawings(self)),
            ("Antenna patterns", sites::patterns(self)),
        ];
        for (title, body) in sections.into_iter().filter(|(_, body)| !body.is_empty()) {
            blocks.push(Block::heading(title));
            blocks.extend(body);
        }
        blocks
    }

    fn finding(&self, index: usize) -> &Finding {
        &self.results.findings[index]
    }

    /// The schedule has it in full.
    fn name(&self, index: usize) -> String {
        figures::shortened(&numbered(self.transmitters, index), LONGEST_NAME)
    }

    fn is_assessed(&self, index: usize) -> bool {
        self.finding(index).assessment.is_some()
    }

    fn advice(&self, index: usize) -> Vec<Block> {
        let searched = self.searched.get(index).and_then(Option::as_ref);
        advice::blocks(&self.transmitters[index], self.finding(index), searched, &self.results.edition)
    }

    /// A few by name, and more by their numbers: "Transmitters 1 to 4, 9, 11".
    fn names(&self, indexes: &[usize], between: &str) -> String {
        if indexes.len() <= 3 {
            return indexes.iter().map(|index| self.name(*index)).collect::<Vec<_>>().join(between);
        }
        let run = |run: &[usize]| match run {
            [first, .., last] => format!("{} to {}", first + 1, last + 1),
            _ => (run[0] + 1).to_string(),
        };
        let runs: Vec<String> = indexes.chunk_by(|a, b| a + 1 == *b).map(run).collect();
        format!("Transmitters {}", runs.join(", "))
    }
}

#[cfg(test)]
mod tests;

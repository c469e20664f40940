//! What a report says and draws once for each site.

use super::Report;
use crate::engine::antenna::{Pattern, Shape};
use crate::engine::assessment::{Outcome, Site, Verdict, summed_at_centre};
use crate::engine::units::{Margin, fixed, plain};
use crate::output::figures::{self, Figure};
use crate::output::text::Title::{Figures, Words};
use crate::output::text::schedule::place;
use crate::output::text::{Block, Span, Table};

/// A line for every transmitter.
pub(super) fn screenings<'a>(report: &'a Report) -> Block {
    let edition = &report.results.edition;
    let titles = [
        Words("Transmitter"),
        Figures("MHz"),
        Words("Table 1 row"),
        Figures("Radius"),
        Words("Outcome"),
        Words("Section"),
    ];
    let caption = "What MS 32 asks of each, before any assessment";
    let mut table = Table::with_figures(caption, &titles).dense();
    let members = |site: &'a Site| site.transmitters.iter().map(move |index| (site, *index));
    for (site, index) in report.network.sites.iter().flat_map(members) {
        let (transmitter, screening) = (&report.transmitters[index], &report.finding(index).screening);
        if site.transmitters.first() == Some(&index) {
            let way =
                format!("the centre is {:.3} away, on {:.2} true", screening.distance, screening.azimuth);
            table.across(Span::Group, format!("{}: {way}", place(site, report.transmitters)));
        }
        let is_beyond = screening.row.is_some_and(|row| screening.distance > row.radius);
        let (why, section) = match screening.outcome {
            Outcome::OutOfScope => (format!(": {}", transmitter.service.label()), "2.2"),
            Outcome::OutsideFrequencyRange => (String::new(), "2.2"),
            Outcome::BeyondRadius => (String::new(), "4.1, 4.3"),
            Outcome::InnerZone => (format!(": within {}", edition.inner_radius), "3, 4.2"),
            _ if is_beyond => (", as it does not conform".to_owned(), "4.3"),
            Outcome::ConsultationRequired => (format!(": within {}", edition.outer_radius), "3, 4.2"),
            Outcome::AssessmentRequired => (String::new(), "4.2"),
        };
        let caution = if screening.cautions.is_empty() { "" } else { "; see “Cautions”" };
        table.row([
            report.name(index),
            plain(transmitter.frequency.0),
            screening.row.map_or("None".to_owned(), |row| row.to_string()),
            screening.row.map_or("–".to_owned(), |row| row.radius.to_string()),
            format!("{}{why}{caution}", screening.outcome.label()),
            section.to_owned(),
        ]);
    }
    Block::Table(table)
}

/// Nothing, unless assessed transmitters share a site and a frequency.
pub(super) fn shared_channels(report: &Report) -> Vec<Block> {
    let titles = [
        Words("Transmitters"),
        Figures("MHz"),
        Words("Levels at the centre (dBm/Hz)"),
        Figures("Sum (dBm/Hz)"),
        Figures("Margin"),
    ];
    let mut table =
        Table::with_figures(format!("Summed for information.{}", report.setting.proviso()), &titles);
    for channel in &report.network.shared_channels {
        let indexes: Vec<usize> =
            channel.iter().copied().filter(|index| report.is_assessed(*index)).collect();
        let findings = || indexes.iter().map(|index| report.finding(*index));
        let Some((sum, margin)) = summed_at_centre(findings()).filter(|_| indexes.len() > 1) else {
            continue;
        };
        let levels: Vec<String> =
            findings().filter_map(|own| Some(fixed(own.centre()?.level.0, 2))).collect();
        let is_indicative = findings().any(|own| own.verdict() == Some(Verdict::Indicative));
        table.row_emphasised_if(
            !margin.passes(),
            [
                report.names(&indexes, "; "),
                plain(report.transmitters[indexes[0]].frequency.0),
                levels.join(", ") + if is_indicative { " (indicative)" } else { "" },
                fixed(sum.0, 2),
                margin.to_string(),
            ],
        );
    }
    let how = "MS 32 tests each transmitter by itself, so these sums decide nothing. They show what the centre would \
               receive with all of a site’s sectors on one channel sending at once: 10 log of the sum of 10^(level / 10).";
    if table.rows.is_empty() { Vec::new() } else { vec![Block::paragraph(how), Block::Table(table)] }
}

pub(super) fn drawings(report: &Report) -> Vec<Block> {
    let mut blocks = Vec::new();
    for site in &report.network.sites {
        let figures = figures_of(report, site);
        if !figures.is_empty() {
            blocks.push(Block::subheading(place(site, report.transmitters)));
            blocks.extend(figures.into_iter().map(Block::Figure));
        }
    }
    if !blocks.is_empty() {
        let why = "A site’s transmitters share the ground to the centre, so it is drawn once, for the one with the least \
                   margin there. So is the path to a worst cell. Each budget used its own height, frequency and worst cell.";
        blocks.insert(0, Block::paragraph(why));
    }
    blocks
}

fn figures_of(report: &Report, site: &Site) -> Vec<Figure> {
    let edition = &report.results.edition;
    let worst = |margin: &dyn Fn(usize) -> Option<Margin>| {
        let margins = site.transmitters.iter().filter_map(|index| Some((*index, margin(*index)?)));
        margins.min_by(|a, b| a.1.0.total_cmp(&b.1.0)).map(|(index, _)| index)
    };
    let mut drawn = Vec::new();
    let mut add = |index: usize, figure: Option<Figure>| {
        let whose = |figure: Figure| Figure {
            caption: format!("For {}. {}", report.name(index), figure.caption),
            ..figure
        };
        drawn.extend(figure.map(whose));
    };
    if let Some(index) = worst(&|index| Some(report.finding(index).centre()?.margin)) {
        let plot = report.plots.get(index).and_then(|plots| plots.centre_path.as_ref());
        let frequency = report.transmitters[index].frequency;
        let both = plot.zip(report.finding(index).centre());
        add(index, both.map(|(plot, test)| figures::path_profile(plot, &test.loss, frequency, "the centre")));
    }
    if let Some(index) = worst(&|index| Some(report.finding(index).area()?.margin))
        && let Some((plots, test)) = report.plots.get(index).zip(report.finding(index).area())
    {
        let transmitter = &report.transmitters[index];
        let profile = |plot| figures::path_profile(plot, &test.loss, transmitter.frequency, "the worst cell");
        add(index, plots.area_path.as_ref().map(profile));
        add(
            index,
            plots.area.as_ref().map(|plot| figures::area_map(plot, test, transmitter.position, edition)),
        );
    }
    // A plain omni's plot is a circle.
    let antenna = |index: usize| {
        let antenna = &report.transmitters[index].equipment.as_ref()?.antenna;
        (report.is_assessed(index) && (antenna.shape != Shape::Omni || !antenna.notches.is_empty()))
            .then_some(antenna)
    };
    let least = |index: usize| report.finding(index).assessment.as_ref()?.least_margin();
    if let Some(index) = worst(&|index| antenna(index).map(|_| least(index).unwrap_or(Margin(0.0)))) {
        let (frequency, screening) = (report.transmitters[index].frequency, &report.finding(index).screening);
        add(
            index,
            antenna(index).map(|antenna| figures::antenna_plot(antenna, frequency, screening, edition)),
        );
    }
    drawn
}

/// Each pattern that an assessment used, once.
pub(super) fn patterns(report: &Report) -> Vec<Block> {
    let mut patterns: Vec<&Pattern> = Vec::new();
    for (index, transmitter) in report.transmitters.iter().enumerate() {
        if let Some(Shape::Pattern { pattern, .. }) =
            transmitter.equipment.as_ref().map(|own| &own.antenna.shape)
            && report.is_assessed(index)
            && !patterns.contains(&pattern)
        {
            patterns.push(pattern);
        }
    }
    patterns.into_iter().map(|pattern| Block::Figure(figures::pattern_plot(pattern))).collect()
}

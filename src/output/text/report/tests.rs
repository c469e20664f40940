//! A report of a network, as it is read from its PDF.

use std::sync::LazyLock;

use super::*;
use crate::engine::antenna::{Envelope, Notch, Shape};
use crate::engine::assessment::tests::{PLAIN, small_edition, transmitter};
use crate::engine::assessment::{Progress, assess_all};
use crate::engine::units::{Dbi, Dbm, Decibels, Degrees, Kilohertz, Metres};
use crate::output::documents::render;
use crate::output::documents::tests::{pages, paper};

/// Six sites, each with three sectors on a channel, a notched omni, and a radio known only by its EIRP.
fn network() -> Vec<Transmitter> {
    let at_site = |site: u8| {
        [0.0, 120.0, 240.0, 1.0, 2.0].into_iter().enumerate().map(move |(place, azimuth)| {
            let mut own = transmitter(72.0 + 3.0 * f64::from(site), if place < 3 { 1815.0 } else { 462.0 });
            (own.site, own.name) = (format!("Site {site}"), format!("Radio {site}/{place}"));
            let equipment = own.equipment.as_mut().unwrap();
            match place {
                0..3 => {
                    own.bandwidth = Some(Kilohertz(20_000.0));
                    (equipment.power, equipment.feeder_loss) = (Dbm(43.0).watts(), Decibels(0.5));
                    equipment.antenna.peak = Dbi(17.5);
                    let (azimuth, elevation) = (Degrees(azimuth), Degrees(-2.0));
                    equipment.antenna.shape =
                        Shape::Envelope { envelope: Envelope::F699, azimuth, elevation };
                }
                3 => {
                    let notch = Notch { from: Degrees(260.0), to: Degrees(280.0), loss: Decibels(12.0) };
                    equipment.antenna.notches.push(notch);
                }
                // From this height the path is clear.
                _ => (equipment.power_is_eirp, equipment.height) = (true, Metres(450.0)),
            }
            own
        })
    };
    (0..6).flat_map(at_site).collect()
}

fn printed(transmitters: &[Transmitter], terrain: Option<&Terrain>) -> (Results, Vec<String>) {
    let (results, plots) = assess_all(transmitters, &small_edition(), terrain, &Progress::default());
    let blocks = report(transmitters, &results, &plots, &[], terrain, &Alone);
    let pages = pages(&render(&paper(blocks, Vec::new())).unwrap());
    // A line that was wrapped ends in a space.
    (results, pages.into_iter().map(|page| page.replace(" \n", " ")).collect())
}

static NETWORK: LazyLock<(Results, Vec<String>)> = LazyLock::new(|| printed(&network(), Some(&PLAIN)));

struct Line<'a> {
    term: &'a str,
    working: &'a str,
    values: &'a [&'a str],
}

/// In hertz or metres, where the line has a multiple of those.
fn value(line: &Line, column: usize) -> f64 {
    let text = line.values[column].replace('−', "-").replace('–', "0");
    let (number, unit) = text.split_once(' ').unwrap_or((&text, line.term));
    let scales = [("MHz", 1e6), ("kHz", 1e3), ("(km)", 1e3)];
    number.parse::<f64>().unwrap()
        * scales.iter().find(|(own, _)| unit.contains(own)).map_or(1.0, |own| own.1)
}

/// `None` if the working is words, and not a sum.
fn redo(working: &str, cited: &dyn Fn(&str) -> f64) -> Option<f64> {
    if let Some(product) = working.strip_prefix("20 log(4π × ") {
        let (distance, frequency) = product.strip_suffix(" / c)")?.split_once(" × ")?;
        return Some(
            20.0 * (4.0 * std::f64::consts::PI * cited(distance) * cited(frequency) / 299_792_458.0).log10(),
        );
    }
    if let Some((first, rest)) = working.split_once(" + max(") {
        return Some(cited(first) + redo(rest.strip_suffix(", 0)")?, cited)?.max(0.0));
    }
    let term = |term: &str| {
        let (sign, term) = term.strip_prefix('-').map_or((1.0, term), |rest| (-1.0, rest));
        let size = match term.strip_prefix("10 log") {
            Some(line) => 10.0 * cited(line).log10(),
            None if term.starts_with('(') => cited(term),
            None => term.parse().ok()?,
        };
        Some(sign * size)
    };
    working.replace(" − ", " + -").split(" + ").map(term).sum()
}

#[test]
fn every_sum_can_be_redone_from_the_text_of_the_pdf() {
    let (results, pages) = &*NETWORK;
    let mut checked = Vec::new();
    for table in pages.iter().flat_map(|page| page.split("Link budgets: ").skip(1)) {
        let is_group = |cell: &&str| {
            ["Centre test", "Area test", "Smooth Earth"].iter().any(|own| cell.starts_with(own))
        };
        let cells: Vec<&str> = table.lines().filter(|cell| !is_group(cell)).collect();
        let titles = cells[4..].iter().map_while(|title| title.split_once(". "));
        let numbers: Vec<usize> = titles.map(|(number, _)| number.parse().unwrap()).collect();
        let mut lines: Vec<Line> = Vec::new();
        let mut rest = &cells[4 + numbers.len()..];
        while rest.first() == Some(&(lines.len() + 1).to_string().as_str()) {
            let next = (lines.len() + 2).to_string();
            let has_working = rest.get(2 + numbers.len()) != Some(&next.as_str());
            let (own, later) = rest.split_at(2 + usize::from(has_working) + numbers.len());
            let working = if has_working { own[2] } else { "" };
            lines.push(Line { term: own[1], working, values: &own[own.len() - numbers.len()..] });
            rest = later;
        }
        for (column, number) in numbers.iter().enumerate() {
            let cited = |line: &str| {
                value(&lines[line.trim_matches(['(', ')']).parse::<usize>().unwrap() - 1], column)
            };
            let mut redone = 0;
            for line in lines.iter().filter(|line| line.values[column] != "–") {
                let Some(sum) = redo(line.working, &cited) else { continue };
                assert!((sum - value(line, column)).abs() < 0.021, "{number}: {} is not {sum}", line.term);
                redone += 1;
            }
            assert!(redone >= 16, "{number} has only {redone} sums");
            let assessment = results.findings[number - 1].assessment.as_ref().unwrap();
            let margins =
                lines.iter().filter(|line| line.term == "Margin (dB)").map(|line| value(line, column));
            let expected = [
                assessment.centre.as_ref().unwrap().margin,
                assessment.area.as_ref().unwrap().margin,
                assessment.smooth_earth.as_ref().unwrap().margin,
            ];
            assert_eq!(margins.zip(expected).filter(|(ours, own)| (ours - own.0).abs() < 0.006).count(), 3);
            checked.push(*number);
        }
    }
    assert_eq!(checked, (1..=30).collect::<Vec<_>>());
    assert!(
        ["Unobstructed path", "Diffraction loss", "Notch (dB)"]
            .iter()
            .all(|term| pages.concat().contains(term))
    );
}

#[test]
fn thirty_assessed_transmitters_take_35_pages_at_most_and_each_sites_path_is_drawn_once() {
    let (results, pages) = &*NETWORK;
    assert!(results.findings.iter().all(|finding| finding.assessment.is_some()));
    assert!(pages.len() <= 35, "{} pages", pages.len());
    let all = pages.concat();
    assert_eq!(all.matches("km path to the centre is").count(), 6);
    assert!(
        ["To the centre", "Site 5", "Sector or beam", "30 transmitters at 6 sites"]
            .iter()
            .all(|own| pages[0].contains(own))
    );
    let summary = pages[..2].concat();
    assert!(network().iter().all(|own| summary.contains(&own.name)));
    assert!(summary.contains("Notches claimed by the applicant: 6 transmitters"));
    let levels = results.findings[..3].iter().map(|own| 10f64.powf(own.centre().unwrap().level.0 / 10.0));
    let sum = format!("\n−{:.2}\n", -10.0 * levels.sum::<f64>().log10());
    assert!(all.split("Summed for information").nth(1).unwrap().contains(&sum), "{sum}");
}

#[test]
fn no_caution_or_doubt_is_lost_among_hundreds_and_the_summary_keeps_to_two_pages() {
    let transmitters: Vec<Transmitter> = (0..200)
        .map(|number| {
            let mut own =
                transmitter(60.0 + f64::from(number), if number % 7 == 0 { 519.999 } else { 450.0 });
            own.name = format!("Radio {number} {}", "with a long name ".repeat(number as usize % 9));
            own.input_cautions.site =
                if number % 5 == 0 { format!("Doubt <{number}>.") } else { String::new() };
            own
        })
        .collect();
    let (results, pages) = printed(&transmitters, None);
    assert!(pages[..2].concat().contains("Read “Cautions” before you rely"));
    let all = pages.concat().split_whitespace().collect::<Vec<_>>().join(" ");
    for finding in &results.findings {
        let doubts = finding.assessment.iter().flat_map(|own| &own.doubts);
        for words in doubts.chain(finding.screening.cautions.iter().map(|caution| &caution.message)) {
            assert!(all.contains(words), "{words}");
        }
    }
    let indicative = results.findings.iter().filter(|own| own.assessment.is_some()).count();
    assert!(indicative > 100 && all.matches("Indicative only;").count() == indicative);
    assert!((0..200).all(|number| all.contains(&format!("{}. Radio {number} ", number + 1))));
}

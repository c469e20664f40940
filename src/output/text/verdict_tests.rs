//! A reassuring headline must be earned.

use super::{Block, Tone, assessment, screening};
use crate::engine::assessment::tests::{PLAIN, finding, transmitter, with_centre_margin};
use crate::engine::assessment::{Finding, Plots, Results, Transmitter, screen};
use crate::engine::rules::built_in;

fn lead(blocks: &[Block]) -> (Tone, &str) {
    match &blocks[0] {
        Block::Callout { tone, title, .. } => (*tone, title),
        other => panic!("{other:?} is not an answer"),
    }
}

fn at_margin(distance: f64, margin: f64) -> (Transmitter, Finding) {
    let transmitter = with_centre_margin(transmitter(distance, 150.0), margin);
    let finding = finding(&transmitter, Some(&PLAIN));
    (transmitter, finding)
}

fn unassessed(transmitter: Transmitter) -> (Transmitter, Finding) {
    let finding = finding(&transmitter, None);
    (transmitter, finding)
}

#[test]
fn a_screening_reassures_only_when_no_caution_undoes_it() {
    for (transmitter, expected_tone, words) in [
        (transmitter(180.0, 450.0), Tone::Good, "No coordination"),
        (transmitter(180.0, 519.999), Tone::Caution, "Consultation is required"),
        (transmitter(180.0, 70.0), Tone::Caution, "Consultation is required"),
        (transmitter(165.1, 450.0), Tone::Caution, "check the coordinates"),
        (Transmitter { unit_assumed: true, ..transmitter(100.0, 2.4) }, Tone::Caution, "unit"),
        (Transmitter { uniform_emission: false, ..transmitter(160.0, 450.0) }, Tone::Caution, "consultation"),
        (transmitter(60.0, 450.0), Tone::Bad, "inner zone"),
    ] {
        let blocks = screening::answer(&transmitter, &screen(&transmitter, &built_in()), &built_in());
        let (tone, title) = lead(&blocks);
        assert!(tone == expected_tone && title.contains(words), "{title}");
    }
}

#[test]
fn an_assessment_leads_with_its_margin_and_what_is_still_needed() {
    for ((_, finding), tone, title) in [
        (at_margin(160.0, -6.64), Tone::Bad, "Exceeds the centre threshold by 6.6 dB"),
        (at_margin(160.0, -0.01), Tone::Bad, "Exceeds the centre threshold by 0.01 dB"),
        (at_margin(160.0, 1.0), Tone::Caution, "Complies by only 1.0 dB"),
        (at_margin(160.0, 8.0), Tone::Good, "Complies by 8.0 dB"),
        (at_margin(140.0, 8.0), Tone::Caution, "Complies by 8.0 dB, but consultation is still required"),
        (
            unassessed(transmitter(160.0, 150.0)),
            Tone::Caution,
            "Indicative only: compliance has not been shown",
        ),
    ] {
        assert_eq!(assessment::headline(&finding), (tone, title.to_owned()));
    }
}

#[test]
fn the_worst_transmitter_sets_the_summary() {
    for (other, tone) in [
        (at_margin(160.0, 8.0), Tone::Good),
        (at_margin(160.0, -1.0), Tone::Bad),
        (at_margin(140.0, 8.0), Tone::Caution),
        (unassessed(transmitter(160.0, 150.0)), Tone::Caution),
        (unassessed(transmitter(180.0, 519.999)), Tone::Caution),
        (unassessed(Transmitter { unit_assumed: true, ..transmitter(100.0, 2.4) }), Tone::Caution),
    ] {
        let (transmitters, findings): (Vec<_>, Vec<_>) =
            [unassessed(transmitter(300.0, 450.0)), other].into_iter().unzip();
        let results = Results { edition: built_in(), engine_version: "1".into(), terrain: None, findings };
        assert_eq!(lead(&assessment::overall(&results)).0, tone, "{:?}", transmitters[1]);
    }
}

/// Works out a line such as "C − D + E − 3.9" from the printed values.
fn redo(working: &str, value_of: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let sum = working.split(':').next()?;
    if let Some((first, rest)) = sum.split_once(" + max(") {
        let (sphere, smooth) = rest.strip_suffix(", 0)")?.split_once(" − ")?;
        return Some(value_of(first)? + (value_of(sphere)? - value_of(smooth)?).max(0.0));
    }
    let signed = sum.replace(" − ", " + -");
    let term = |term: &str| match term.strip_prefix('-') {
        Some(negated) => Some(-value_of(negated).or(negated.parse().ok())?),
        None => value_of(term),
    };
    signed.split(" + ").map(term).sum()
}

#[test]
fn every_sum_in_a_budget_can_be_redone_from_the_page() {
    let (mut transmitter, _) = at_margin(160.0, -5.0);
    let equipment = transmitter.equipment.as_mut().unwrap();
    (equipment.feeder_loss.0, equipment.antenna.peak.0) = (1.5, 7.0);
    let blocks = assessment::working(
        &transmitter,
        &finding(&transmitter, Some(&PLAIN)),
        &Plots::default(),
        &built_in(),
    );
    let mut redone = 0;
    for block in &blocks {
        let Block::Table(table) = block else { continue };
        let value_of = |letter: &str| {
            table.rows.iter().find(|row| row.cells[0] == letter)?.cells[3].replace('−', "-").parse().ok()
        };
        for row in &table.rows {
            let Some(sum) = redo(&row.cells[2], value_of) else { continue };
            assert!((sum - value_of(&row.cells[0]).unwrap()).abs() < 0.021, "{row:?}");
            redone += 1;
        }
    }
    assert_eq!(redone, 6 + 5 + 4);
}

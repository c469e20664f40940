use std::sync::LazyLock;

use super::*;
use crate::engine::antenna::{Antenna, Notch, Shape};
use crate::engine::geo::{Bounds, Position};
use crate::engine::propagation::Polarisation;
use crate::engine::rules::built_in;
use crate::engine::terrain::{Lattice, Terrain};
use crate::engine::units::*;

/// A 10 W omni on a 30 m mast, `distance` km east of the centre.
pub fn transmitter(distance: f64, frequency: f64) -> Transmitter {
    Transmitter {
        name: "Test".into(),
        site: String::new(),
        far_end: None,
        position: built_in().centre.travel(Degrees(90.0), Kilometres(distance)),
        frequency: Megahertz(frequency),
        unit_assumed: false,
        input_cautions: InputCautions::default(),
        bandwidth: Some(Kilohertz(12.5)),
        service: Service::Terrestrial,
        conforms: true,
        uniform_emission: true,
        equipment: Some(Equipment {
            power: Watts(10.0),
            power_is_eirp: false,
            pulsed: false,
            feeder_loss: Decibels(0.0),
            height: Metres(30.0),
            polarisation: Polarisation::Vertical,
            antenna: Antenna { peak: Dbi(0.0), shape: Shape::Omni, notches: vec![] },
        }),
    }
}

pub fn ground(radius: f64, cell: f64, height: impl Fn(Position) -> f32 + Sync) -> Terrain {
    Terrain::from_fn(
        "test",
        Lattice::over(Bounds::around(built_in().centre, Kilometres(radius)), cell),
        height,
    )
}

pub static PLAIN: LazyLock<Terrain> = LazyLock::new(|| ground(170.0, 9.0, |_| 400.0));

/// The area is cut to 5 km, which runs the same code a hundred times faster.
pub fn small_edition() -> Edition {
    Edition { area_radius: Kilometres(5.0), ..built_in() }
}

pub fn finding(transmitter: &Transmitter, terrain: Option<&Terrain>) -> Finding {
    Workbench::default().assess(transmitter, &small_edition(), terrain).0
}

fn codes(screening: &Screening) -> Vec<CautionCode> {
    screening.cautions.iter().map(|caution| caution.code).collect()
}

/// Sets the power so that the centre margin is `margin`.
pub fn with_centre_margin(mut transmitter: Transmitter, margin: f64) -> Transmitter {
    let now = finding(&transmitter, Some(&PLAIN)).centre().unwrap().margin.0;
    let equipment = transmitter.equipment.as_mut().unwrap();
    equipment.power = Dbm(equipment.power.dbm().0 + now - margin).watts();
    transmitter
}

#[test]
fn the_first_matching_line_gives_the_outcome() {
    use Outcome::*;
    for (distance, frequency, conforms, expected) in [
        (69.999, 450.0, true, InnerZone),
        (70.001, 450.0, true, ConsultationRequired),
        (149.999, 450.0, true, ConsultationRequired),
        (150.001, 450.0, true, AssessmentRequired),
        (165.001, 450.0, true, BeyondRadius),
        (165.001, 450.0, false, AssessmentRequired),
        (110.0, 7500.0, true, BeyondRadius),
        (110.0, 7500.0, false, ConsultationRequired),
        (10.0, 60.0, true, OutsideFrequencyRange),
    ] {
        let transmitter = Transmitter { conforms, ..transmitter(distance, frequency) };
        assert_eq!(screen(&transmitter, &built_in()).outcome, expected, "{distance} km, {frequency} MHz");
    }
    let itinerant = Transmitter { service: Service::Itinerant, ..transmitter(10.0, 450.0) };
    assert_eq!(finding(&itinerant, None).need(), Need::Nothing);
}

#[test]
fn an_emission_that_spills_into_a_wider_row_must_consult() {
    let spill = |frequency, bandwidth: Option<f64>| {
        let transmitter =
            Transmitter { bandwidth: bandwidth.map(Kilohertz), ..transmitter(180.0, frequency) };
        let screening = screen(&transmitter, &built_in());
        (codes(&screening).contains(&CautionCode::SpansRows), screening.must_consult())
    };
    assert_eq!(spill(519.999, Some(12.5)), (true, true));
    assert_eq!(spill(698.0, Some(10_000.0)), (true, true));
    assert_eq!(spill(70.0, None), (true, true));
    assert_eq!(spill(1000.0, Some(12.5)), (true, false));
    assert_eq!(spill(519.99375, Some(12.5)), (false, false));
    assert_eq!(spill(699.0, Some(10_000.0)), (false, false));
}

#[test]
fn exceeding_only_the_spanned_row_complies_but_must_consult() {
    // The next row's centre threshold is 8 dB lower.
    let spanning = |margin| finding(&with_centre_margin(transmitter(160.0, 229.999), margin), Some(&PLAIN));
    assert_eq!(
        (spanning(7.0).verdict(), spanning(7.0).need()),
        (Some(Verdict::Complies), Need::Consultation)
    );
    assert_eq!(spanning(9.0).need(), Need::AssessmentOnly);
}

#[test]
fn only_a_radius_that_decides_the_outcome_is_a_boundary() {
    let near = |distance, frequency| codes(&screen(&transmitter(distance, frequency), &built_in()));
    assert_eq!(near(165.2, 450.0), [CautionCode::NearBoundary]);
    assert_eq!(near(149.8, 450.0), [CautionCode::NearBoundary]);
    assert_eq!(near(165.3, 450.0), []);
    assert_eq!(near(150.1, 7500.0), []);
}

#[test]
fn a_non_uniform_emission_must_consult_unless_beyond_the_radius() {
    let uneven = |distance| {
        screen(&Transmitter { uniform_emission: false, ..transmitter(distance, 450.0) }, &built_in())
    };
    assert!(uneven(160.0).must_consult());
    assert!(!uneven(170.0).must_consult());
    assert_eq!(codes(&uneven(170.0)), [CautionCode::NonUniformEmission]);
}

#[test]
fn a_bare_frequency_that_would_fit_in_another_unit_is_queried() {
    let typed = |frequency, unit_assumed| {
        codes(&screen(&Transmitter { unit_assumed, ..transmitter(100.0, frequency) }, &built_in()))
    };
    assert_eq!(typed(2.4, true), [CautionCode::CheckUnit]);
    assert_eq!(typed(468_662.5, true), [CautionCode::CheckUnit]);
    assert_eq!(typed(2.4, false), []);
    assert_eq!(typed(40.0, true), []);
}

#[test]
fn the_centre_level_is_the_annex_sum() {
    let mut transmitter = transmitter(80.0, 1000.0);
    let equipment = transmitter.equipment.as_mut().unwrap();
    equipment.height = Metres(600.0);
    equipment.feeder_loss = Decibels(2.0);
    equipment.antenna.peak = Dbi(9.0);
    equipment.antenna.notches = vec![Notch { from: Degrees(260.0), to: Degrees(280.0), loss: Decibels(4.0) }];
    let found = finding(&transmitter, Some(&PLAIN));
    let centre = found.centre().unwrap();
    assert!(!centre.loss.obstructed);
    // 40 − 2 − 40.969 + 5 − (130.510 + 10) − 3.9
    assert!((centre.level.0 + 142.379).abs() < 0.001, "{centre:?}");
    // At the area's near edge, 75 km off: 40 − 2 + 5 − (129.949 + 10) − 3.9. Its far edge is 1.1 dB lower.
    let area = found.area().unwrap();
    assert!((area.level.0 + 100.849).abs() < 0.03, "{area:?}");
    assert_eq!(area.exceeding_fraction(), 0.0);
    transmitter.equipment.as_mut().unwrap().power = Watts(100.0);
    assert_eq!(finding(&transmitter, Some(&PLAIN)).area().unwrap().exceeding_fraction(), 1.0);
}

#[test]
fn the_verdict_turns_at_the_threshold_without_rounding() {
    let at = |margin| finding(&with_centre_margin(transmitter(160.0, 150.0), margin), Some(&PLAIN));
    assert_eq!((at(-0.001).verdict(), at(-0.001).need()), (Some(Verdict::Exceeds), Need::Consultation));
    assert_eq!((at(0.001).verdict(), at(0.001).need()), (Some(Verdict::Complies), Need::AssessmentOnly));
    assert_eq!(codes(&at(2.9).screening), [CautionCode::Marginal]);
    assert_eq!(codes(&at(3.1).screening), []);
}

#[test]
fn one_exposed_hilltop_fails_the_area_test_alone() {
    let top = built_in().centre.travel(Degrees(0.0), Kilometres(4.0));
    let hill = ground(90.0, 9.0, |at| if at.path_to(top).length.0 < 0.2 { 900.0 } else { 400.0 });
    // A wide channel spreads the power thinly enough for the centre test, which is by the hertz.
    let mut link = Transmitter { bandwidth: Some(Kilohertz(28_000.0)), ..transmitter(80.0, 9000.0) };
    link.equipment.as_mut().unwrap().antenna.peak = Dbi(35.0);
    let finding = finding(&link, Some(&hill));
    let area = finding.area().unwrap();
    // 40 + 35 − (149.6 + 10) − 3.9
    assert!((area.level.0 + 88.5).abs() < 0.05, "{area:?}");
    assert!(finding.centre().unwrap().margin.passes());
    assert_eq!(finding.verdict(), Some(Verdict::Exceeds));
    assert!(area.position.path_to(top).length.0 < 0.2);
    assert!(area.exceeding_cells <= 4);
}

#[test]
fn anything_doubtful_is_indicative_with_the_reason() {
    let quiet = with_centre_margin(transmitter(80.0, 450.0), 40.0);
    assert_eq!(finding(&quiet, Some(&PLAIN)).verdict(), Some(Verdict::Complies));
    let centre = built_in().centre;
    let hole = |azimuth, distance| {
        let middle = centre.travel(Degrees(azimuth), Kilometres(distance));
        ground(90.0, 9.0, move |at| if at.path_to(middle).length.0 < 0.7 { f32::NAN } else { 400.0 })
    };
    for (terrain, reason) in [
        (None, "No terrain"),
        (Some(ground(90.0, 9.1, |_| 400.0)), "9.1″"),
        (Some(ground(60.0, 9.0, |_| 400.0)), "path to the centre"),
        (Some(hole(0.0, 4.0)), "cells have no level"),
        (Some(hole(93.0, 30.0)), "cells have no level"),
    ] {
        let assessment = finding(&quiet, terrain.as_ref()).assessment.unwrap();
        assert_eq!(assessment.verdict, Verdict::Indicative);
        assert!(assessment.doubts[0].contains(reason), "{:?}", assessment.doubts);
        assert!(assessment.smooth_earth.is_some());
    }
}

#[test]
fn a_site_in_the_inner_zone_gets_the_figures_that_make_sense() {
    let parts = |distance| {
        let (finding, _) =
            Workbench::default().assess(&transmitter(distance, 450.0), &built_in(), Some(&PLAIN));
        let assessment = finding.assessment.unwrap();
        assert_eq!(assessment.verdict, Verdict::Indicative);
        (assessment.centre.is_some(), assessment.area.is_some(), assessment.smooth_earth.is_some())
    };
    assert_eq!(parts(0.0), (false, false, false));
    assert_eq!(parts(50.9), (true, false, false));
    assert_eq!(parts(51.1), (true, true, true));
}

#[test]
fn the_potential_to_interfere_increases_with_any_level_or_a_wider_channel() {
    let old = transmitter(100.0, 450.0);
    let edition = small_edition();
    let after = |terrain: Option<&Terrain>, edit: &dyn Fn(&mut Transmitter)| {
        let mut new = old.clone();
        edit(&mut new);
        compare(Some(&old), &new, &edition, terrain)
    };
    let power =
        |watts: f64| move |new: &mut Transmitter| new.equipment.as_mut().unwrap().power = Watts(watts);
    assert_eq!(after(None, &|new| new.name = "Renamed".into()), Change::None);
    assert_eq!(after(None, &power(9.0)), Change::NotComputable);
    assert_eq!(after(Some(&PLAIN), &|new| new.frequency.0 += 0.001), Change::OutsideChannel);
    assert!(!after(Some(&PLAIN), &power(10.1)).is_increase());
    assert!(after(Some(&PLAIN), &power(10.2)).is_increase());
    assert!(after(Some(&PLAIN), &|new| new.bandwidth = Some(Kilohertz(6.25))).is_increase());
    assert!(compare(None, &old, &edition, None).is_increase());

    // A notch towards the centre hides a rise everywhere else in the area.
    let lopsided = after(Some(&PLAIN), &|new| {
        power(20.0)(new);
        let notch = Notch { from: Degrees(269.0), to: Degrees(270.0), loss: Decibels(10.0) };
        new.equipment.as_mut().unwrap().antenna.notches = vec![notch];
    });
    assert!(
        matches!(lopsided, Change::Levels { centre, area } if centre.0 < -6.0 && area.0 > 3.0),
        "{lopsided:?}"
    );
}

#[test]
fn another_methods_losses_use_the_highest_gain_towards_the_area() {
    let mut transmitter = transmitter(100.0, 450.0);
    let notch = Notch { from: Degrees(260.0), to: Degrees(280.0), loss: Decibels(10.0) };
    transmitter.equipment.as_mut().unwrap().antenna.notches = vec![notch];
    let apply = |centre, area| {
        ClaimedLosses { centre: Decibels(centre), area: Decibels(area) }.apply(&transmitter, &built_in())
    };
    let levels = apply(210.0, 131.0).unwrap();
    assert!((levels.centre_level.0 + 224.869).abs() < 0.001);
    assert_eq!((levels.area_gain, levels.verdict), (Dbi(0.0), Verdict::Exceeds));
    assert_eq!(apply(210.0, 131.2).unwrap().verdict, Verdict::Complies);
    assert!(apply(210.0, 90.0).is_err() && apply(150.0, 160.0).is_err());
}

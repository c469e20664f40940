//! The siting map is held to the centre test.

use super::*;
use crate::engine::assessment::tests::{ground, transmitter};
use crate::engine::rules::built_in;
use crate::engine::units::Degrees;

const NARROW: Kilohertz = Kilohertz(12.5);

/// A zone from 6 to 12 km, which runs the same code five hundred times faster.
fn small_zone() -> Edition {
    let mut edition = Edition { inner_radius: Kilometres(6.0), ..built_in() };
    edition.rows.iter_mut().for_each(|row| row.radius = Kilometres(12.0));
    edition
}

fn hills(Position { latitude: y, longitude: x }: Position) -> f32 {
    (400.0 + 60.0 * (x * 61.0).sin() * (y * 47.0).cos() + 8.0 * (x * 370.0 + y * 410.0).sin()) as f32
}

fn map(edition: &Edition, terrain: &Terrain, most_cells: usize) -> SitingMap {
    let siting = Siting::new(Megahertz(450.0), NARROW, Metres(30.0), Polarisation::Vertical, edition);
    siting.unwrap().sweep(edition, terrain, most_cells)
}

/// Each cell's position and value, and what the centre test allows there.
fn compared(map: &SitingMap, edition: &Edition, terrain: &Terrain) -> Vec<(Position, f32, Option<f64>)> {
    let cells = map.densities.iter().enumerate().map(|(index, density)| {
        let columns = map.lattice.columns;
        let position = map.lattice.centre((index / columns) as i64, (index % columns) as i64);
        let there = Transmitter { position, ..transmitter(80.0, 450.0) };
        let distance = position.path_to(edition.centre).length.0;
        let exact = (distance > 6.0 && distance <= 12.0).then(|| highest_eirp(&there, edition, terrain));
        (position, density + NARROW.decibels().0 as f32, exact.flatten().map(|eirp| eirp.0))
    });
    cells.collect()
}

#[test]
fn every_cell_of_the_zone_is_close_to_the_centre_test_however_the_map_is_thinned() {
    let edition = small_zone();
    for (cell, most_cells) in [(9.0, usize::MAX), (3.0, 4000), (1.0, 2000), (60.0, usize::MAX)] {
        let terrain = ground(18.0, cell, hills);
        let map = map(&edition, &terrain, most_cells);
        assert!(map.densities.len() <= most_cells);
        assert_eq!(map.is_indicative, cell > 9.0);
        let mut errors = Vec::new();
        for (position, eirp, exact) in compared(&map, &edition, &terrain) {
            assert_eq!(eirp.is_nan(), exact.is_none(), "{cell}″ at {position}");
            assert_eq!(map.eirp_at(position, NARROW).is_some(), exact.is_some());
            errors.extend(exact.map(|exact| (f64::from(eirp) - exact).abs()));
        }
        errors.sort_by(f64::total_cmp);
        let (median, high) = (errors[errors.len() / 2], errors[errors.len() * 95 / 100]);
        assert!(median < 0.3 && high < 1.5, "{cell}″: {median}, {high}");
    }
}

#[test]
fn no_cell_has_a_value_if_its_path_lacks_terrain() {
    let edition = small_zone();
    let holes = [(20.0, 3.0), (135.0, 8.0), (260.0, 5.5)]
        .map(|(bearing, distance)| edition.centre.travel(Degrees(bearing), Kilometres(distance)));
    // The grid also stops short of the radius.
    let terrain = ground(11.0, 9.0, |place| {
        if holes.iter().any(|hole| hole.path_to(place).length.0 < 0.6) { f32::NAN } else { hills(place) }
    });
    let cells = compared(&map(&edition, &terrain, usize::MAX), &edition, &terrain);
    assert!(cells.iter().all(|(_, eirp, exact)| eirp.is_nan() || exact.is_some()));
    let shown = cells.iter().filter(|(_, eirp, _)| !eirp.is_nan()).count();
    assert!(shown * 10 > cells.iter().filter(|(.., exact)| exact.is_some()).count() * 8);

    let elsewhere = Edition { centre: Position::new(-30.0, 120.0), ..edition };
    assert!(map(&elsewhere, &terrain, usize::MAX).densities.iter().all(|density| density.is_nan()));
}

#[test]
fn a_place_just_inside_the_inner_zone_has_no_value() {
    let edition = small_zone();
    let map = map(&edition, &ground(18.0, 9.0, hills), usize::MAX);
    for bearing in 0..360 {
        let at = |km| map.eirp_at(edition.centre.travel(Degrees(bearing.into()), Kilometres(km)), NARROW);
        assert_eq!([5.999, 6.3, 11.7, 12.001].map(|km| at(km).is_some()), [false, true, true, false]);
    }
}

#[test]
fn the_lowest_threshold_of_the_emissions_rows_applies_out_to_the_radius_of_its_own() {
    let limits = |frequency, bandwidth| {
        let (frequency, bandwidth) = (Megahertz(frequency), Kilohertz(bandwidth));
        let siting = Siting::new(frequency, bandwidth, Metres(30.0), Polarisation::Other, &built_in())?;
        Some((siting.threshold.0, siting.radius.0))
    };
    assert_eq!(limits(399.0, 2000.0), Some((-222.0, 180.0)));
    assert_eq!(limits(399.0, 2001.0), Some((-224.0, 180.0)));
    assert_eq!(limits(401.0, 2001.0), Some((-224.0, 165.0)));
    assert_eq!(limits(60.0, 12.5), None);
}

//! For each kind of advice: what is advised complies as it would be recorded, and a little more does not.

mod goals;

use std::sync::LazyLock;

use super::*;
use crate::engine::antenna::{Cut, Notch, Pattern};
use crate::engine::assessment::tests::{
    PLAIN, finding, ground, small_edition, transmitter, with_centre_margin,
};
use crate::engine::assessment::{Emitter, Entry, Field, Need, Outcome, Progress, assess_all};
use crate::engine::geo::Position;
use crate::engine::units::*;
use crate::intake::{Purpose, parse};
use crate::output::text::{self, Block};

/// The centre is in a pit, so that the area test can be the one that decides.
static HILLS: LazyLock<Terrain> = LazyLock::new(|| {
    let centre = small_edition().centre;
    ground(100.0, 9.0, |Position { latitude: y, longitude: x }| {
        if (y - centre.latitude).hypot(x - centre.longitude) < 0.005 {
            return 100.0;
        }
        (400.0 + 25.0 * (x * 60.0).sin() * (y * 45.0).cos() + 6.0 * (x * 310.0 + y * 270.0).sin()) as f32
    })
});

/// A narrow channel that the centre test decides, and a wide one on a dish that the area test decides.
const MOBILE: &[(Field, &str)] =
    &[(Field::FrequencyMhz, "450"), (Field::BandwidthKhz, "12.5"), (Field::GainDbi, "2")];
const DISH: &[(Field, &str)] = &[
    (Field::FrequencyMhz, "7500"),
    (Field::BandwidthKhz, "56000"),
    (Field::GainDbi, "50"),
    (Field::Antenna, "f699"),
    (Field::AzimuthDeg, "272.5"),
    (Field::HeightM, "260"),
];

fn read(entry: &Entry) -> Transmitter {
    let horizontal = Cut::new([(0.0, 0.0), (30.0, 20.0), (180.0, 20.0), (330.0, 20.0)]).unwrap();
    let mut yagi = Pattern::new("Yagi".into(), horizontal, None);
    yagi.peak = Some(Dbi(11.0));
    parse(entry, "Test", Purpose::Assessment(&small_edition()), &|_| Ok(yagi.clone())).unwrap()
}

fn recorded(transmitter: &Transmitter, terrain: &Terrain) -> Finding {
    let table = std::slice::from_ref(transmitter);
    assess_all(table, &small_edition(), Some(terrain), &Progress::default()).0.findings.remove(0)
}

fn searched(transmitter: &Transmitter, terrain: &Terrain) -> Searched {
    search(transmitter, &finding(transmitter, Some(terrain)), &small_edition(), terrain, &Progress::default())
}

/// 80 km east of the centre, with its power in `power` set to leave this headroom.
fn entry(fields: &[(Field, &str)], power: Field, headroom: f64) -> Entry {
    let usual =
        [(Field::Latitude, "-26.702"), (Field::Longitude, "117.463"), (Field::HeightM, "40"), (power, "1")];
    let mut entry: Entry = usual.iter().chain(fields).copied().collect();
    let now = finding(&read(&entry), Some(&HILLS)).advice().unwrap().headroom.0;
    entry.set(power, &format!("{} dBW", now - headroom));
    entry
}

/// Each suggestion of a kind, having shown that its entry reads as what was checked, and complies.
fn advised(entry: &Entry, kind: SuggestionKind) -> Vec<Measure> {
    let before = read(entry);
    let found = recorded(&before, &HILLS);
    let instant = matches!(kind, SuggestionKind::Power | SuggestionKind::Notch);
    let all = suggestions(&found, (!instant).then(|| searched(&before, &HILLS)).as_ref());
    let checked = all.into_iter().filter(|suggestion| suggestion.kind == kind).map(|suggestion| {
        let after = read(&suggestion.applied_to(entry));
        assert_eq!(after, suggestion.measure.taken_by(&before));
        let found = recorded(&after, &HILLS);
        assert!(found.verdict() == Some(Verdict::Complies) && !found.needs_advice(), "{suggestion:?}");
        assert!(suggestion.area_margin.unwrap() <= found.area().unwrap().margin && suggestion.must_consult);
        suggestion.measure
    });
    checked.collect()
}

fn exceeds(entry: &Entry, measure: Measure) -> bool {
    finding(&measure.taken_by(&read(entry)), Some(&HILLS)).needs_advice()
}

#[test]
fn the_advised_power_complies_and_one_percent_more_does_not() {
    let spanning = [(Field::FrequencyMhz, "229.999"), (Field::BandwidthKhz, "12.5"), (Field::GainDbi, "2")];
    for entry in [
        entry(MOBILE, Field::PowerW, -16.6),
        entry(DISH, Field::ErpW, -3.0),
        entry(&MOBILE[..2], Field::EirpW, -0.001),
        entry(&spanning, Field::PowerW, -2.0),
    ] {
        let [Measure::Power(power)] = advised(&entry, SuggestionKind::Power)[..] else { panic!("{entry:?}") };
        assert!(exceeds(&entry, Measure::Power(Watts(power.0 * 1.0101))));
        assert!(format!("{:e}", power.0).split('e').next().unwrap().len() <= 4, "{power:?}");
    }
}

#[test]
fn a_transmitter_that_complies_is_told_its_headroom_and_nothing_else() {
    let entry = entry(DISH, Field::PowerW, 6.0);
    let found = recorded(&read(&entry), &HILLS);
    let Advice { headroom, max_power, suggestions, .. } = found.advice().unwrap();
    assert!((headroom.0 - 6.0).abs() < 1e-9 && suggestions.is_empty());
    assert!(found.area().unwrap().margin < found.centre().unwrap().margin, "the area should decide");
    let at = |factor: f64| exceeds(&entry, Measure::Power(Watts(max_power.unwrap().0 * factor)));
    assert_eq!((at(1.0), at(1.0101)), (false, true));
    assert_eq!(searched(&read(&entry), &HILLS), Searched::default());
}

#[test]
fn the_advised_notch_complies_and_could_be_built_and_a_shallower_one_does_not_comply() {
    let notched = [MOBILE, &[(Field::Notches, "200-300:7.25")]].concat();
    for (entry, depth) in [
        (entry(MOBILE, Field::PowerW, -16.6), 17.0),
        (entry(DISH, Field::EirpW, -8.2), 9.0),
        (entry(&notched, Field::PowerW, -3.0), 11.0),
    ] {
        let [Measure::Notch(notch)] = advised(&entry, SuggestionKind::Notch)[..] else { panic!("{entry:?}") };
        assert_eq!(notch.loss.0, depth);
        assert!(exceeds(&entry, Measure::Notch(Notch { loss: Decibels(depth - 1.0), ..notch })));
        // The narrowest that is advised, out to the next multiples of 5°.
        assert!([20.0, 25.0].contains(&(notch.to.0 - notch.from.0)), "{notch}");
    }
}

#[test]
fn the_advised_power_is_also_given_as_an_eirp() {
    let site = with_centre_margin(transmitter(80.0, 450.0), -4.5);
    let equipment = site.equipment.as_ref().unwrap();
    let found = finding(&site, Some(&PLAIN));
    let Advice { headroom, max_eirp, .. } = found.advice().unwrap();
    let limit = equipment.power_into_antenna().0 + equipment.antenna.peak.0 + headroom.0;
    assert!((0.0..0.05).contains(&(limit - max_eirp.unwrap().0)));
}

#[test]
fn no_cut_or_notch_of_over_20_db_is_offered_but_the_highest_power_is_still_known() {
    for (headroom, offered) in [(-19.9, 2), (-20.1, 0), (-45.0, 0)] {
        let found = recorded(&read(&entry(MOBILE, Field::PowerW, headroom)), &HILLS);
        assert_eq!(suggestions(&found, None).len(), offered, "{headroom}");
        assert!(found.advice().unwrap().max_power.is_some());
    }
}

#[test]
fn a_notch_may_cross_north() {
    let position = small_edition().centre.travel(Degrees(180.0), Kilometres(80.0));
    let south = with_centre_margin(Transmitter { position, ..transmitter(80.0, 450.0) }, -4.5);
    let notch = suggestions(&finding(&south, Some(&PLAIN)), None).remove(1);
    assert_eq!(notch.changes, [(Field::Notches, "350-10:5".to_owned())]);
}

#[test]
fn the_advised_height_complies_and_none_above_it_does() {
    for entry in [entry(MOBILE, Field::EirpW, -1.5), entry(DISH, Field::PowerW, -4.0)] {
        let [Measure::Height(height)] = advised(&entry, SuggestionKind::Height)[..] else {
            panic!("{entry:?}")
        };
        let mut above = height.0 as u32 + 1..=read(&entry).equipment.unwrap().height.0 as u32;
        assert!(above.all(|height| exceeds(&entry, Measure::Height(Metres(height.into())))));
    }
}

#[test]
fn the_advised_azimuths_comply_and_a_degree_less_of_a_turn_does_not() {
    let entry = entry(DISH, Field::PowerW, -12.0);
    let [Measure::Azimuth(first), Measure::Azimuth(second)] = advised(&entry, SuggestionKind::Azimuth)[..]
    else {
        panic!("two turns are expected")
    };
    assert!((first.0 - 272.5).abs() <= (second.0 - 272.5).abs());
    for azimuth in [first.0, second.0] {
        assert!(exceeds(&entry, Measure::Azimuth(Degrees(azimuth + (272.5 - azimuth).signum()))));
    }
    let sectors = searched(&read(&entry), &HILLS).azimuths.unwrap();
    for degrees in (255..290).map(f64::from) {
        let holds = |sector: &Sector| {
            (degrees - sector.from.0).rem_euclid(360.0) <= (sector.to.0 - sector.from.0).rem_euclid(360.0)
        };
        assert_ne!(
            sectors.iter().any(holds),
            exceeds(&entry, Measure::Azimuth(Degrees(degrees))),
            "{degrees}"
        );
    }
}

#[test]
fn a_pattern_is_turned_or_turned_down_and_keeps_its_own_gain() {
    let yagi = [&MOBILE[..2], &[(Field::Antenna, "yagi"), (Field::AzimuthDeg, "270")]].concat();
    let entry = entry(&yagi, Field::EirpW, -9.5);
    assert_eq!(advised(&entry, SuggestionKind::Power).len(), 1);
    // The centre is at 269.6°, and the pattern falls by 2 dB in 3°.
    assert_eq!(
        advised(&entry, SuggestionKind::Azimuth),
        [285.0, 255.0].map(|to| Measure::Azimuth(Degrees(to)))
    );
}

#[test]
fn sectors_join_across_north() {
    let ends = |complies: fn(usize) -> bool| -> Vec<(f64, f64)> {
        let sectors = search::sectors(&(0..360).map(complies).collect::<Vec<_>>());
        sectors.iter().map(|sector| (sector.from.0, sector.to.0)).collect()
    };
    assert_eq!(ends(|degrees| !(10..350).contains(&degrees) || degrees == 90), [(90.0, 90.0), (350.0, 9.0)]);
    assert_eq!((ends(|_| true), ends(|_| false)), (vec![(0.0, 359.0)], vec![]));
}

#[test]
fn the_advised_sites_comply_and_no_nearer_one_does() {
    let grid = [
        (Field::Latitude, ""),
        (Field::Longitude, ""),
        (Field::Easting, "546000"),
        (Field::Northing, "7046500"),
    ];
    let on_grid = [MOBILE, &grid, &[(Field::Zone, "50")]].concat();
    for entry in [entry(&on_grid, Field::PowerW, -6.0), entry(DISH, Field::PowerW, -6.0)] {
        let sites = advised(&entry, SuggestionKind::Site);
        let Measure::Site { position, distance, bearing } = sites[0] else { panic!("{sites:?}") };
        let site = read(&entry).position;
        for (down, across) in (-20..=20).flat_map(|down| (-20..=20).map(move |across| (down, across))) {
            let position = Position::new(
                position.latitude + f64::from(down) * 0.005,
                position.longitude + f64::from(across) * 0.005,
            );
            let nearer = site.path_to(position).length.0 < distance.0 - 1e-6;
            assert!(!nearer || exceeds(&entry, Measure::Site { position, distance, bearing }), "{position}");
        }
    }
}

#[test]
fn a_site_that_only_escapes_the_radius_says_so() {
    let sites = |frequency: f64| {
        let loud = with_centre_margin(transmitter(163.0, frequency), -45.0);
        (searched(&loud, &PLAIN).suggestions, loud)
    };
    let (found, loud) = sites(450.0);
    let [site] = &found[..] else { panic!("{found:?}") };
    assert!(site.is_beyond_radius() && text::advice::describe(site).contains("only because it is beyond"));
    let there = finding(&site.measure.taken_by(&loud), Some(&PLAIN));
    assert_eq!((there.screening.outcome, there.need()), (Outcome::BeyondRadius, Need::Nothing));
    assert!(there.screening.cautions.is_empty());
    // This emission reaches a row whose radius is 190 km.
    assert_eq!(sites(519.999).0, []);
}

#[test]
fn no_site_is_advised_in_the_inner_zone_however_well_shielded() {
    let centre = small_edition().centre;
    let walled =
        ground(
            90.0,
            9.0,
            |at| if (66.0..69.0).contains(&centre.path_to(at).length.0) { 1.0 } else { 5000.0 },
        );
    let loud = with_centre_margin(transmitter(71.0, 450.0), -41.0);
    let sunk = Transmitter { position: centre.travel(Degrees(90.0), Kilometres(66.5)), ..loud.clone() };
    assert!(finding(&sunk, Some(&walled)).centre().unwrap().margin.passes());
    let searched = searched(&loud, &walled);
    assert_eq!(searched.suggestions, []);
    assert_eq!(searched.map.as_ref().unwrap().margins.margin_at(sunk.position), None);

    let blocks =
        text::advice::blocks(&loud, &finding(&loud, Some(&walled)), Some(&searched), &small_edition());
    assert!(
        blocks.iter().any(
            |block| matches!(block, Block::Callout { title, .. } if title.contains("Nothing practical"))
        )
    );
}

#[test]
fn no_advice_rests_on_an_indicative_result() {
    let loud = with_centre_margin(transmitter(80.0, 450.0), -5.0);
    let coarse = ground(90.0, 30.0, |_| 400.0);
    assert_eq!(finding(&loud, Some(&coarse)).advice(), None);
    assert_eq!(searched(&loud, &coarse), Searched::default());
    // Nor when the terrain has changed since the finding.
    let found = finding(&loud, Some(&PLAIN));
    assert_eq!(search(&loud, &found, &small_edition(), &coarse, &Progress::default()), Searched::default());
}

#[test]
fn advice_survives_storage() {
    let transmitter = read(&entry(DISH, Field::PowerW, -6.0));
    let advice = (recorded(&transmitter, &HILLS), searched(&transmitter, &HILLS));
    assert_eq!(
        serde_json::from_str::<(Finding, Searched)>(&serde_json::to_string(&advice).unwrap()).unwrap(),
        advice
    );
}

#[test]
fn the_spectrum_gives_the_centre_tests_level_and_none_without_a_path() {
    let (transmitter, edition) = (transmitter(80.0, 450.0), small_edition());
    let profile = |site| Emitter::profile(site, &edition, &HILLS);
    let emitter = Emitter::of(&transmitter, &edition).unwrap();
    let loss = emitter.path_loss(transmitter.frequency, &profile(transmitter.position).unwrap(), &edition);
    let assessed = finding(&transmitter, Some(&HILLS)).centre().unwrap().level;
    assert!((emitter.level(loss, &edition).0 - assessed.0).abs() < 1e-4);
    assert!(profile(edition.centre).is_none() && profile(Position::new(-30.0, 116.0)).is_none());
}

//! Advice towards a margin and within limits, with measures taken together.

use super::*;
use crate::engine::assessment::Workbench;
use crate::intake::network::take_plans;

/// The finding with its advice aimed at `goal`, and all that a search then finds.
fn towards(goal: Goal, entry: &Entry) -> (Finding, Searched) {
    let (transmitter, edition) = (read(entry), small_edition());
    let mut found = finding(&transmitter, Some(&HILLS));
    Workbench::default().planner(goal, &edition, Some(&HILLS), true).aim(&transmitter, &mut found);
    let searched = search(&transmitter, &found, &edition, &HILLS, &Progress::default());
    (found, searched)
}

fn headroom(entry: &Entry) -> f64 {
    recorded(&read(entry), &HILLS).advice().unwrap().headroom.0
}

#[test]
fn every_way_leaves_the_margin_keeps_to_the_limits_and_reads_back_as_what_was_checked() {
    for (fields, power, now) in
        [(MOBILE, Field::PowerW, -9.3), (MOBILE, Field::ErpW, -22.0), (DISH, Field::PowerW, 1.0)]
    {
        let entry = entry(fields, power, now);
        let before = read(&entry);
        let was = before.equipment.clone().unwrap();
        let least = Dbm(was.power.dbm().0 - 12.0).watts();
        let goal = Goal {
            margin: Decibels(5.0),
            least_power: Some(least),
            least_height: Some(Metres(8.0)),
            furthest_move: Some(Kilometres(2.0)),
            keeps_antenna: false,
        };
        let (found, searched) = towards(goal, &entry);
        assert!((found.advice().unwrap().headroom.0 - now).abs() < 1e-6);
        let ways = ranked(&found, Some(&searched));
        assert!(!ways.is_empty() && ways.is_sorted_by_key(|way| way.cost), "{ways:?}");
        assert!(fields == DISH || ways.iter().any(|way| !way.also.is_empty()), "{ways:?}");
        for way in ways {
            let changed = way.applied_to(&entry);
            let after = read(&changed);
            assert_eq!(after, Measure::all_taken_by(&way.measures().collect::<Vec<_>>(), &before));
            let margin = headroom(&changed);
            assert!(margin >= 5.0 && (margin - way.least_margin().unwrap().0).abs() < 1e-6, "{way:?}");
            let is = after.equipment.unwrap();
            assert!(is.power >= least && is.height.0 >= 8.0, "{way:?}");
            assert!(before.position.path_to(after.position).length.0 <= 2.0);
        }
    }
}

#[test]
fn a_margin_lowers_the_highest_power_by_as_much() {
    let entry = entry(MOBILE, Field::PowerW, -4.0);
    let highest = |margin: f64| {
        let (found, _) = towards(Goal { margin: Decibels(margin), ..Goal::default() }, &entry);
        found.advice().unwrap().max_power.unwrap().dbm().0
    };
    assert!((highest(0.0) - highest(6.0) - 6.0).abs() < 0.05);
}

#[test]
fn what_no_single_measure_mends_a_yagi_a_lower_mast_and_less_power_can() {
    let (found, searched) = towards(Goal::USUAL, &entry(MOBILE, Field::PowerW, -25.0));
    assert!(suggestions(&found, None).is_empty());
    let best = text::advice::describe(&searched.combined[0]);
    assert!(
        ["Lower the antenna", "a Yagi of 12 dBi", "lower the transmitter power"]
            .iter()
            .all(|part| best.contains(part)),
        "{best}"
    );
}

#[test]
fn what_nothing_mends_is_said_first_and_gets_a_modest_partial_improvement() {
    let entry = entry(MOBILE, Field::PowerW, -70.0);
    let (found, searched) =
        towards(Goal { keeps_antenna: true, furthest_move: Some(Kilometres(0.0)), ..Goal::USUAL }, &entry);
    assert_eq!(ranked(&found, Some(&searched)), []);
    let partial = searched.partial.as_ref().unwrap();
    let [was, is] = [&entry, &partial.applied_to(&entry)].map(|own| read(own).equipment.unwrap());
    assert!(
        (was.power.dbm().0 - is.power.dbm().0 - 6.0).abs() < 0.11
            && is.height.0 >= 20.0
            && is.antenna == was.antenna
    );
    assert!((headroom(&partial.applied_to(&entry)) - partial.least_margin().unwrap().0).abs() < 1e-6);
    let lines = text::advice::lines(&found, Some(&searched));
    assert!(lines[0].starts_with("Nothing practical complies") && lines[0].contains("section 4.2"));
    assert!(lines[1].starts_with("The best partial improvement"));
}

#[test]
fn a_link_is_never_turned_and_is_aimed_again_if_it_moves() {
    let far = [(Field::AzimuthDeg, ""), (Field::FarLatitude, "-26.7"), (Field::FarLongitude, "117.3")];
    let entry = entry(&[DISH, &far].concat(), Field::PowerW, -6.0);
    let (found, searched) = towards(Goal::default(), &entry);
    let ways = ranked(&found, Some(&searched));
    assert!(ways.iter().all(|way| way.kind != SuggestionKind::Azimuth));
    let moved = ways.iter().find(|way| way.kind == SuggestionKind::Site).unwrap().applied_to(&entry);
    assert!(read(&moved).aim() != read(&entry).aim() && headroom(&moved) >= 0.0);
}

#[test]
fn a_sites_plan_moves_all_of_its_transmitters_or_none() {
    let mut entries = vec![(1, entry(MOBILE, Field::PowerW, -4.0)), (2, entry(MOBILE, Field::PowerW, 9.0))];
    let transmitters: Vec<Transmitter> = entries.iter().map(|(_, own)| read(own)).collect();
    let members = [(1, &transmitters[0]), (2, &transmitters[1])];
    let (bench, edition) = (Workbench::default(), small_edition());
    let plan = |goal| bench.planner(goal, &edition, Some(&HILLS), false).plan(&members).unwrap();
    let free = plan(Goal { furthest_move: Some(Kilometres(5.0)), ..Goal::USUAL });
    assert!(free.moved.is_none() && free.step_for(1).is_some() && free.step_for(2).is_none());

    let fixed = Goal {
        least_power: Some(Watts(1e9)),
        least_height: Some(Metres(40.0)),
        furthest_move: Some(Kilometres(8.0)),
        keeps_antenna: true,
        ..Goal::default()
    };
    let moves =
        take_plans(&mut entries, &mut Vec::new(), &[plan(fixed)], |(_, own)| Some(read(own)), Some(&HILLS));
    let [first, second] = [0, 1].map(|index| read(&entries[index].1).position);
    assert!(moves.len() == 1 && first == second && first != transmitters[0].position);
    assert!(entries.iter().all(|(_, own)| headroom(own) >= 0.0));
}

use super::*;
use crate::engine::antenna::Shape;
use crate::engine::geo::Bounds;
use crate::engine::rules::built_in;
use crate::engine::terrain::Lattice;
use crate::engine::units::{Degrees, Kilometres};
use crate::intake::tests::{faults, rows, table_of};
use crate::intake::{Purpose, Reading, no_patterns, parse, read_table};

const PIT: Position = Position { latitude: -27.26, longitude: 117.55 };
const BORE: Position = Position { latitude: -27.18, longitude: 117.48 };

/// A link that is known only by its azimuths, and a repeater beside one end.
const MINE: &str =
    "Site,Name,Lat,Long,Freq (MHz),Bandwidth (MHz),Power (dBm),Height (m),Gain (dBi),Antenna,Azimuth
Pit,Out,-27.26,117.55,7452.5,14,24,30,37,f699,322.1
Bore,Back,-27.18,117.48,7613.5,14,24,25,37,f699,142.1
Pit,Repeater,-27.26,117.55,463,0.0125,44,20,8,,
";

fn link_table(a: &str, b: &str) -> String {
    let columns =
        ["Site", "Lat", "Long", "Elevation (m)", "Height (m)", "Gain (dBi)", "Power (dBm)", "Freq (MHz)"];
    let headers = columns.map(|column| {
        let (name, unit) = column.split_once(' ').unwrap_or((column, ""));
        [a, b].map(|mark| format!("{} {unit}", mark.replace('*', name))).join(",")
    });
    let row = "Pit,Bore,-27.26,-27.18,117.55,117.48,431,418,30,25,37,35,24,21,5945.2,6197.24";
    format!("{},Emission,Loss (dB)\n{row},29M6D7W,\n", headers.join(","))
}

fn entries(table: &str) -> Vec<Keyed> {
    let table = table_of(table.as_bytes(), Purpose::Assessment(&built_in()));
    assert_eq!(table.faults, []);
    (1..).zip(table.rows.into_iter().map(|(entry, _)| entry)).collect()
}

fn read((_, entry): &Keyed) -> Option<Transmitter> {
    parse(entry, "", Purpose::Assessment(&built_in()), &no_patterns).ok()
}

/// It rises by 100 m for each tenth of a degree northwards.
fn slope() -> Terrain {
    let lattice = Lattice::over(Bounds::around(PIT, Kilometres(20.0)), 9.0);
    Terrain::from_fn("slope", lattice, |at| (1000.0 + 1000.0 * (at.latitude - PIT.latitude)) as f32)
}

#[test]
fn a_row_with_two_ends_is_two_transmitters_that_face_each_other() {
    for (a, b) in [
        ("* A", "* B"),
        ("*_1", "*_2"),
        ("* S1", "* S2"),
        ("*1", "*2"),
        ("*A", "*B"),
        ("A *", "B *"),
        ("End A *", "End B *"),
        ("* (A)", "* (B)"),
    ] {
        let [out, back] = &rows(link_table(a, b))[..] else { panic!("{a}") };
        assert_eq!([&out.name, &back.name], ["Pit to Bore", "Bore to Pit"], "{a}");
        assert_eq!((out.position, back.position), (PIT, BORE));
        assert_eq!([out.aim(), back.aim()], [321.95, 141.98].map(|own| Some(Degrees(own))));
        let [up, down] = [out, back].map(|end| end.far_end.as_ref().unwrap().elevation.0);
        assert_eq!((up, down), (-0.13, 0.05));
        let equipment = back.equipment.as_ref().unwrap();
        let figures = (back.frequency.0, equipment.height.0, equipment.antenna.peak.0);
        assert_eq!(figures, (6197.24, 25.0, 35.0));
        assert!((equipment.power.dbm().0 - 21.0).abs() < 1e-9);
        assert_eq!(equipment.antenna.shape, Shape::Omni);
    }
}

#[test]
fn a_link_loses_no_end_and_hides_no_doubt() {
    let table = link_table("* A", "* B");
    assert_eq!(rows(table.replacen('\n', "\n,,,,,,m,m,m,m,dBi,dBi,,,,,,\n", 1)), rows(&table));
    let one_way = table_of(table.replace(",21,", ",,").replace("6197.24", "").as_bytes(), Purpose::Screening);
    assert_eq!((one_way.rows.len(), one_way.receivers), (1, 1));
    assert_eq!(one_way.ignored_columns, ["Loss (dB)"]);
    for (from, to, cause) in [
        ("6197.24", "", "column Freq B (MHz): Give the frequency"),
        (",21,", ",,", "column Power B (dBm): Give the transmitter power"),
        ("Power B (dBm)", "Power B", "has no unit"),
        ("Height B (m)", "Site B Height (m)", "looks like a height"),
        ("Freq B (MHz)", "Notes", "no column for frequency_mhz"),
        ("-27.18,117.55,117.48", "-27.26,117.55,117.55", "The far end is at this site"),
        ("Loss (dB)\n", "Azimuth A\n", ""),
    ] {
        let text = table
            .replace(from, to)
            .replace("29M6D7W,", if cause.is_empty() { "29M6D7W,142" } else { "29M6D7W," });
        let cause = if cause.is_empty() { "on a bearing of 321.95°, not 142°" } else { cause };
        let found = faults(&text).join(" ");
        assert!(found.contains(cause), "{to}: {found}");
    }
}

#[test]
fn rows_can_name_their_sites_and_far_ends_and_list_their_sectors() {
    let table =
        "Site,Name,Far site,Freq (MHz),Bandwidth (MHz),Power (dBm),Height (m),Gain (dBi),Antenna,Azimuth
pit,Out,Bore,7452.5,14,24,30,37,f699,
Pit,LTE,,1815,10,43,30,17,f699,0/120/240
";
    let sites = [("Pit", PIT), ("Bore", BORE)].map(|(name, position)| Place { name: name.into(), position });
    let edition = built_in();
    let reading = |sites| Reading {
        purpose: Purpose::Assessment(&edition),
        patterns: &no_patterns,
        matches: &|_| None,
        sites,
        most_rows: 4,
    };
    let read = read_table(table.as_bytes(), reading(&sites));
    let aims: Vec<_> = read.rows.iter().map(|(_, own)| (&*own.name, own.aim().unwrap().0)).collect();
    assert_eq!(aims, [("Out", 321.95), ("LTE 0°", 0.0), ("LTE 120°", 120.0), ("LTE 240°", 240.0)]);
    assert!(read.rows.iter().all(|(_, own)| own.position == PIT));
    assert!(read_table(table.as_bytes(), reading(&sites[1..])).faults[0].cause.contains("latitude"));
    assert!(read_table(table.replace("240", "240/300").as_bytes(), reading(&sites)).rows.is_empty());
}

#[test]
fn moving_a_site_moves_its_transmitters_and_aims_both_ends_of_its_link_again() {
    let before = entries(MINE);
    let north = Place { name: "New pit".into(), position: Position::new(-27.18, 117.55) };
    let mut after = before.clone();
    tie_links(&mut after, &[PIT], read);
    change_sites(&mut after, &mut Vec::new(), &[(PIT, north.clone())]);
    settle(&before, &mut after, &[], Some(&slope()));
    let [out, back, repeater] = [0, 1, 2].map(|index| read(&after[index]).unwrap());
    assert_eq!((out.position, repeater.position, back.position), (north.position, north.position, BORE));
    assert_eq!([out.aim(), back.aim()], [269.98, 90.02].map(|own| Some(Degrees(own))));
    let far = back.far_end.unwrap();
    assert_eq!((&*far.site, far.elevation), ("New pit", Degrees(0.02)));
}

#[test]
fn a_link_follows_an_edit_of_either_end_and_nothing_else_changes() {
    let before = entries(&link_table("* A", "* B"));
    let edited = |field: Field, text: &str, terrain: Option<&Terrain>| {
        let mut after = before.clone();
        after[1].1.set(field, text);
        settle(&before, &mut after, &[], terrain);
        after
    };
    assert_eq!(edited(Field::PowerW, "1", Some(&slope()))[0], before[0]);
    let taller = edited(Field::HeightM, "125", Some(&slope()));
    assert_eq!([0, 1].map(|end| taller[end].1.get(Field::ElevationDeg)), ["0.85", "-0.93"]);
    let moved = edited(Field::Longitude, "117.55", None);
    let out = read(&moved[0]).unwrap();
    assert_eq!((out.aim(), out.far_end.unwrap().elevation), (Some(Degrees(0.0)), Degrees(0.0)));
}

#[test]
fn a_table_with_only_a_site_column_still_names_its_transmitters_by_it() {
    let named = |headers: &str| {
        let own = rows(MINE.replace("Site,Name", headers)).remove(0);
        (own.name, own.site)
    };
    assert_eq!(named("Site,Name"), ("Out".into(), "Pit".into()));
    assert_eq!(named("Site,Remarks"), ("Pit".into(), String::new()));
}

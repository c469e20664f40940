use super::*;
use crate::common::mutation::survives;

const CENTRE: Position = Position { latitude: -26.704167, longitude: 116.658889 };
const BARE: &str = "A1,116.765,-26.826\nA2,116.7636,-26.8236\n";
/// The first is at 26.7° S, 116.6° E and 360 m, by GDAL.
const CONFIGURATION: &str = "# observatory=Example \r\n# coordsys=local\r\n# observatory (long,lat)= 116.63 -26.70\r\n\
    # X Y Z Diam Station\r\n-2553221.326 5098665.170 -2848720.591 12 pad.01 \r\n";

fn read(text: &str) -> StationFile {
    read_stations(text.as_bytes(), CENTRE).unwrap_or_else(|faults| panic!("{text}: {faults:?}"))
}

fn faults(text: &str) -> Vec<String> {
    read_stations(text.as_bytes(), CENTRE).expect_err(text).iter().map(Fault::to_string).collect()
}

#[track_caller]
fn assert_first(text: &str, name: &str, latitude: f64, longitude: f64) {
    let station = read(text).stations.remove(0);
    assert_eq!(station.name, name, "{text}");
    let apart = station.position.path_to(Position::new(latitude, longitude)).length;
    assert!(apart.0 < 0.001, "{text} is out by {apart}");
}

#[test]
fn bare_columns_are_read_in_the_only_order_that_fits() {
    for text in [
        BARE,
        "A1,-26.826,116.765\n",
        "A1;116,7650;-26,8260\n",
        "A1 116.765 -26.826\n",
        "116.765\t-26.826\t370.2\tA1\n",
        "Our stations\n# as built\nA1, 116.765, -26.826, 38\n",
        "Station,X,Y\nA1,116.765,-26.826\n",
    ] {
        assert_first(text, "A1", -26.826, 116.765);
    }
    assert_first("Pad 1 116.765 -26.826\n", "Pad 1", -26.826, 116.765);
    assert_first("116.765 -26.826\n", "Row 1", -26.826, 116.765);
    assert_eq!(read(BARE).stations.len(), 2);
    assert!(read(BARE).notes[0].ends_with("name, longitude, latitude."));
}

#[test]
fn earth_centred_metres_are_read_whatever_the_comments_call_them() {
    assert_first(CONFIGURATION, "pad.01", -26.7, 116.6);
    assert!(read(CONFIGURATION).notes[1].contains("although the file says “local”"));
    assert_first("-2553221.326 5098665.170 -2848720.591 12 pad.01\n", "pad.01", -26.7, 116.6);
    assert_first("Dish,Z (m),X (m),Y (m)\nD1,-2848720.591,-2553221.326,5098665.170\n", "D1", -26.7, 116.6);
}

#[test]
fn a_table_with_headers_is_read_as_a_table_of_transmitters_is() {
    for text in [
        "Station,Longitude,Latitude,Height (m)\nA1,116.765,-26.826,370\n",
        "# id,lat,lon\nA1,-26.826,116.765\n",
        "Antenna,Lat (S),Long (E)\nA1,26.826,116.765\n",
        "Name,Latitude DMS,Longitude DMS\nA1,-26.49336,116.4554\n",
        "Name,Lat deg,Lat min,Long deg,Long min\nA1,-26,49.56,116,45.9\n",
        "Name,Easting,Northing,Zone\nA1,476648.6,7032815.0,50\n",
    ] {
        assert_first(text, "A1", -26.826, 116.765);
    }
}

#[test]
fn whatever_could_misplace_a_station_is_refused() {
    for (text, cause) in [
        ("# coordsys=local\n# X Y Z Diam Station\n-175.2 1673.4 0 12 pad\n", "local origin"),
        ("-175.2 1673.4 0 12 pad\n", "local origin"),
        (&CONFIGURATION.replace(" 509", " 508"), "not on the ground"),
        ("Name,Latitude,Longitude\nA1,116.765,-26.826\n", "swapped"),
        ("Name,Latitude,Longitude\nA1,-36.826,116.765\n", "the limit is 300 km"),
        ("Name,Latitude,Longitude\nA1,-26.4933,116.4554\n", "DD.MMSS"),
        ("A1,116.765,26.826\n", "south is negative"),
        ("116,-26.826,116.765\n", "two ways"),
        ("A1,116.765,-26.826\nA2,-26.826,116.765\n", "two ways"),
        (&format!("{BARE}A3,116.765,-26,826\n"), "row 3: it has 4 cells"),
        (&format!("{BARE}A3,116.765,-26"), "whole number"),
        (&format!("# AGD66\n{BARE}"), "200 m off"),
        ("A1,116.765,-26.826,AGD84\n", "200 m off"),
        ("Name,Lat,Lon,Datum\nA1,-26.826,116.765,AGD66\n", "200 m off"),
        ("A0,-26.8,116.7\nName,Lat,Lon\nA1,-26.826,116.765\n", "header is below"),
        ("Telescope,Name,Lat,Lon\nOne,A1,-26.826,116.765\nTwo,A2,-26.8,116.7\n", "second telescope"),
        ("Name,Lat,Lon\n", "no station"),
        (&"A,116.765,-26.826\n".repeat(MOST_STATIONS + 1), "the limit is 5000"),
        (&" ".repeat((LARGEST_STATION_LIST_MB << 20) + 1), "larger than 2 MB"),
    ] {
        let faults = faults(text);
        assert!(faults[0].contains(cause), "{text:.80}: {faults:?}");
    }
}

#[test]
fn every_fault_is_listed_by_its_row() {
    let faults = faults(&format!("A0,east,-26.826\n{BARE}a1,116.7,-26.8\n,116.7,-26.8\nA5,116.7,26.8\n"));
    let rows: Vec<&str> = faults.iter().map(|fault| &fault[..5]).collect();
    assert_eq!(rows, ["row 1", "row 4", "row 5", "row 6"], "{faults:?}");
    assert!(faults[1].contains("also the name in row 2"));
}

#[test]
fn a_station_that_is_commented_out_is_reported() {
    let file = read(&format!("{BARE}#A3,116.7,-26.8\n"));
    assert_eq!(file.stations.len(), 2);
    assert!(file.notes.last().unwrap().ends_with("left out: 3."));
}

#[test]
fn damage_never_panics_or_puts_a_station_out_of_reach() {
    let samples = [BARE, CONFIGURATION, "Name,Lat,Lon\nA1,26° 49′ 33″ S,116.765\n"];
    survives("stations", &samples, 80, |bytes| {
        let Ok(file) = read_stations(bytes, CENTRE) else { return false };
        assert!(file.stations.iter().all(|own| CENTRE.path_to(own.position).length <= FURTHEST_STATION));
        !file.stations.is_empty()
    });
}

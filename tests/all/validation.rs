//! The program against independent results. `--nocapture` shows the worst error of each figure.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;

use crate::support::{Program, shared};

type Row = HashMap<String, String>;

fn rows(path: &str, count: usize) -> Vec<Row> {
    let rows: Vec<Row> = csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), count);
    rows
}

fn paired<'a>(rows: &'a [Row], report: &'a Value) -> impl Iterator<Item = (&'a Row, &'a Value)> {
    let found = report["transmitters"].as_array().unwrap();
    assert_eq!(found.len(), rows.len());
    rows.iter().zip(found)
}

#[derive(Default)]
struct Errors(BTreeMap<&'static str, f64>);

impl Errors {
    /// An empty cell expects no figure.
    #[track_caller]
    fn check(&mut self, row: &Row, column: &'static str, found: &Value, tolerance: f64) {
        if row[column].is_empty() {
            return assert!(found.is_null(), "{column} is {found} for {row:?}");
        }
        let error = (found.as_f64().unwrap() - row[column].parse::<f64>().unwrap()).abs();
        assert!(error <= tolerance, "{column} is {found} for {row:?}");
        let worst = self.0.entry(column).or_default();
        *worst = worst.max(error);
    }

    fn show(self) {
        for (column, worst) in self.0 {
            println!("{column}: worst error {worst:.5}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn diffraction_matches_the_itu_examples() {
    let (program, mut errors) = (Program::new(), Errors::default());
    for row in rows(&shared("validation/itu-delta-bullington.csv"), 20) {
        let profile = shared(&format!("validation/profiles/{}", row["profile"]));
        let options = [
            ["--profile", &profile],
            ["--frequency", &row["frequency_mhz"]],
            ["--tx-height", &row["tx_height_m"]],
            ["--rx-height", &row["rx_height_m"]],
            ["--polarisation", &row["polarisation"]],
        ];
        let loss = program.json(&[&["path-loss"], options.as_flattened()].concat());
        for column in ["bullington_actual_db", "bullington_smooth_db", "spherical_db", "diffraction_db"] {
            errors.check(&row, column, &loss[column], 0.02);
        }
    }
    errors.show();
}

#[test]
#[ignore = "needs ../shared"]
fn screening_is_exact_either_side_of_every_limit() {
    let (table, mut errors) = (shared("validation/screening.csv"), Errors::default());
    let report = Program::new().json(&["screen", &table]);
    for (row, found) in paired(&rows(&table, 240), &report) {
        assert_eq!(found["outcome"], row["expected_outcome"], "{row:?}");
        errors.check(row, "expected_distance_km", &found["distance_km"], 0.001);
        errors.check(row, "expected_azimuth_deg", &found["azimuth_deg"], 0.001);
        errors.check(row, "expected_radius_km", &found["radius_km"], 0.0);
    }
    errors.show();
}

#[test]
#[ignore = "needs ../shared"]
fn assessments_match_the_independent_program() {
    let (table, mut errors) = (shared("validation/assessment.csv"), Errors::default());
    let report = Program::new().json(&["assess", &table, "--terrain", &shared("terrain/stand-in-9s.tif")]);
    for (row, found) in paired(&rows(&table, 18), &report) {
        let (centre, area) = (&found["centre"], &found["area"]);
        assert_eq!(found["verdict"], row["expected_verdict"], "{row:?}");
        assert_eq!(centre["obstructed"].to_string(), row["expected_centre_obstructed"], "{row:?}");
        errors.check(row, "expected_centre_gain_dbi", &centre["gain_dbi"], 0.05);
        errors.check(row, "expected_centre_path_loss_db", &centre["path_loss_db"], 0.05);
        errors.check(row, "expected_centre_level_dbm_hz", &centre["level_dbm_hz"], 0.05);
        errors.check(row, "expected_area_level_dbm", &area["level_dbm"], 0.1);
        errors.check(row, "expected_area_exceeding_fraction", &area["exceeding_fraction"], 0.002);
        errors.check(row, "expected_smooth_earth_level_dbm", &found["smooth_earth"]["level_dbm"], 0.05);
        errors.check(row, "expected_area_latitude", &area["latitude"], 1e-5);
        errors.check(row, "expected_area_longitude", &area["longitude"], 1e-5);
    }
    errors.show();
}

#[test]
#[ignore = "needs ../shared"]
fn the_register_is_screened_as_it_stands() {
    let report = Program::new().json(&["screen", &shared("register/transmitters-2022.csv")]);
    let found = report["transmitters"].as_array().unwrap();
    let counts = ["beyond_radius", "outside_frequency_range", "assessment_required", "consultation_required"]
        .map(|outcome| found.iter().filter(|transmitter| transmitter["outcome"] == outcome).count());
    assert_eq!((found.len(), counts), (170, [79, 64, 23, 4]));
}

#[test]
#[ignore = "needs ../shared"]
fn every_kind_of_geotiff_gives_the_same_height() {
    for name in [
        "srtm3_S36E149_int16_point",
        "like_glo90_f32_deflate_p3_point",
        "bigtiff_f32_deflate_area",
        "i16_lzw_p2_bigendian_point",
    ] {
        let file = shared(&format!("terrain/formats/{name}.tif"));
        let arguments =
            ["terrain", "height", "--terrain", &file, "--latitude", "-35.275", "--longitude", "149.0975"];
        assert_eq!(Program::new().out(&arguments), "805\n", "{name}");
    }
}

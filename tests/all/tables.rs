//! Tables on the command line, and the reference files with a trap in each.

use serde_json::Value;

use crate::support::*;

#[test]
fn a_column_that_stops_the_run_can_be_matched_or_left_out() {
    let program = Program::new();
    program.write(
        "t.csv",
        "lat,long,freq,bw_khz,PA output,agl,gain,Spare gain\n-27.47,117.83,468,25,47,30,2,9\n",
    );
    let refusal = program.refusal(&["assess", "t.csv"]);
    assert!(
        refusal.contains("row 1, column PA output: It looks like a power") && refusal.contains("--column")
    );
    let matched = ["assess", "t.csv", "--column", "pa output=power_dbm", "--column", "Spare gain=ignore"];
    assert!(program.out(&[&matched[..], &["--format", "csv"]].concat()).contains(",50.118"));
    assert!(program.refusal(&[&matched[..], &["--column", "Typo=name"]].concat()).contains("“Typo”"));
}

#[test]
#[ignore = "needs ../shared"]
fn each_faulty_reference_table_is_read_rightly() {
    let (program, terrain) = (Program::new(), shared("terrain/stand-in-9s.tif"));
    let file = |name: &str| shared(&format!("inputs/faults/{name}"));
    let screened = |name: &str| program.json(&["screen", &file(name)])["transmitters"][0].clone();
    let assessed =
        |name: &str| program.json(&["assess", &file(name), "--terrain", &terrain])["transmitters"][0].clone();
    let is_near =
        |value: &Value, expected: f64, within: f64| (value.as_f64().unwrap() - expected).abs() < within;

    let packed = screened("dms-packed.csv");
    assert!(is_near(&packed["distance_km"], 120.032, 5e-4) && packed["outcome"] == "consultation_required");
    let register = assessed("register-eirp.csv");
    assert!(is_near(&register["centre"]["margin_db"], -25.4, 0.05), "{register}");
    let caution = register["cautions"][0]["message"].as_str().unwrap();
    assert!(caution.contains("1 µW") && caution.contains("5 kW"));
    assert_eq!(screened("register-zero.csv")["outcome"], "consultation_required");
    assert!(program.refusal(&["assess", &file("register-zero.csv")]).contains("Give the antenna's height"));
    assert!(is_near(&screened("sixty-seconds.csv")["latitude"], -27.45, 1e-9));
    let density = 10.0 * (10_000.0_f64 / 7e6).log10() + 2.15;
    assert!(is_near(&assessed("usual-headers.csv")["centre"]["psd_dbm_hz"], density, 1e-9));
    assert!(program.refusal(&["assess", &file("height-amsl.csv")]).contains("above sea level"));
    assert_eq!(assessed("height-beside-ground.csv")["cautions"][0]["code"], "check_equipment");
    assert!(program.refusal(&["screen", &file("far-cell.ods")]).contains("row 99004"));
    assert!(program.refusal(&["screen", &file("note-filled-down.xlsx")]).contains("MB of text"));
}

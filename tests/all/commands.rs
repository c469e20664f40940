//! The commands as a script sees them: output, messages and exit status.

use std::process::Stdio;

use serde_json::{Value, json};
use tiff::decoder::{Decoder, DecodingResult};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::support::{ONE_LINK, Program, kml};

const HEADER: &str = "name,latitude,longitude,frequency_mhz,bandwidth_khz,power_w,height_m,gain_dbi";
/// 74 km east of the centre.
const NEAR: &str = "Bore,-26.7,117.4,450,12.5,10,30,0";
const FAR: &str = "Port,-28.77,114.61,450,12.5,,,";

fn with_table(rows: &[&str]) -> Program {
    let program = Program::new();
    program.write("sites.csv", format!("{HEADER}\n{}\n", rows.join("\n")));
    program
}

/// Level ground at 400 m under the area and the near site.
fn write_terrain(program: &Program, cell_arcsec: f64) {
    let step = cell_arcsec / 3600.0;
    let side = (1.5 / step) as u32;
    let mut encoder = TiffEncoder::new(std::fs::File::create(program.path("plain.tif")).unwrap()).unwrap();
    let mut image = encoder.new_image::<colortype::Gray32Float>(side, side).unwrap();
    let keys: &[u16] = &[1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4283];
    image.encoder().write_tag(Tag::GeoKeyDirectoryTag, keys).unwrap();
    image.encoder().write_tag(Tag::ModelPixelScaleTag, &[step, step, 0.0][..]).unwrap();
    image.encoder().write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, 116.0, -26.0, 0.0][..]).unwrap();
    image.write_data(&vec![400.0; (side * side) as usize]).unwrap();
}

#[track_caller]
fn assert_keys(object: &Value, expected: &str) {
    let mut keys: Vec<&str> = object.as_object().unwrap().keys().map(String::as_str).collect();
    let mut expected: Vec<&str> = expected.split_whitespace().collect();
    keys.sort();
    expected.sort();
    assert_eq!(keys, expected);
}

fn pdf_text(program: &Program, name: &str) -> Vec<String> {
    let document = lopdf::Document::load(program.path(name)).unwrap();
    assert!(!document.get_pages().is_empty());
    document.get_pages().keys().map(|page| document.extract_text(&[*page]).unwrap()).collect()
}

const SITING: [&str; 7] = ["siting-map", "--frequency", "7500", "--bandwidth", "28 MHz", "--height", "30"];

#[test]
fn the_siting_map_is_a_geotiff_of_what_the_centre_test_allows() {
    let program = with_table(&["Link,-26.7125,117.4375,7500,28000,1,30,0"]);
    write_terrain(&program, 30.0);
    let said = program.out(&[&SITING[..], &["--terrain", "plain.tif", "--out", "map.tif"]].concat());
    assert!(said.contains("that test alone") && said.contains("only indicative"), "{said}");

    let mut map = Decoder::new(std::fs::File::open(program.path("map.tif")).unwrap()).unwrap();
    assert_eq!(map.get_tag_ascii_string(Tag::GdalNodata).unwrap(), "nan");
    let (columns, _) = map.dimensions().unwrap();
    let [corner, size] =
        [Tag::ModelTiepointTag, Tag::ModelPixelScaleTag].map(|tag| map.get_tag_f64_vec(tag).unwrap());
    let DecodingResult::F32(values) = map.read_image().unwrap() else { panic!("it is not of 32-bit floats") };
    let at = |latitude: f64, longitude: f64| {
        let (row, column) = ((corner[4] - latitude) / size[1], (longitude - corner[3]) / size[0]);
        values[row as usize * columns as usize + column as usize]
    };
    let report = program.json(&["assess", "sites.csv", "--terrain", "plain.tif"]);
    let allowed = 30.0 + report["transmitters"][0]["centre"]["margin_db"].as_f64().unwrap();
    assert!((f64::from(at(-26.7125, 117.4375)) - allowed).abs() < 0.05);
    // The inner zone, ground that the terrain lacks, and ground beyond the radius.
    assert!([at(-26.7, 117.3), at(-26.7, 115.8), at(-27.4, 117.45)].iter().all(|value| value.is_nan()));
}

#[test]
fn the_siting_map_refuses_what_it_cannot_draw() {
    let program = Program::new();
    write_terrain(&program, 30.0);
    for (changed, value, cause) in [
        ("--frequency", "60", "Table 1 covers 70–25250 MHz"),
        ("--frequency", "10", "cannot be centred"),
        ("--height", "0", "above 0"),
        ("--terrain", "absent.tif", "absent.tif"),
        ("--out", "plain.tif", "replace an input"),
        ("--out", "map.png", "must end in .tif"),
        ("--out", "absent/map.tif", "folder does not exist"),
    ] {
        let mut arguments = [&SITING[..], &["--terrain", "plain.tif", "--out", "map.tif"]].concat();
        let place = arguments.iter().position(|argument| *argument == changed).unwrap();
        arguments[place + 1] = value;
        let said = program.refusal(&arguments);
        assert!(said.contains(cause), "{said}");
    }
    assert!(program.refusal(&[&SITING[..], &["--out", "map.tif"]].concat()).contains("there is no terrain"));
    assert!(!program.path("map.tif").exists());
}

#[test]
fn screening_gives_the_published_json_and_leaves_no_files() {
    let program = with_table(&[NEAR, FAR, "Dish,-26.7,117.4,2.4,,,,"]);
    let report = program.json(&["screen", "sites.csv"]);
    let found = &report["transmitters"];
    assert_keys(&report, "edition terrain transmitters");
    assert_keys(
        &found[0],
        "name latitude longitude frequency_mhz distance_km azimuth_deg outcome radius_km must_consult cautions \
         site link",
    );
    assert_eq!(
        (&found[0]["outcome"], &found[0]["radius_km"]),
        (&json!("consultation_required"), &json!(165.0))
    );
    assert_eq!(found[1]["outcome"], "beyond_radius");
    assert_eq!(
        (&found[2]["radius_km"], &found[2]["cautions"][0]["code"]),
        (&Value::Null, &json!("check_unit"))
    );
    assert!(!program.path("quietzone-data").exists());
}

#[test]
fn text_and_csv_never_reassure_over_a_caution_that_needs_consultation() {
    let program = with_table(&["Spill,-26.7,118.45,519.999,12.5,,,"]);
    for arguments in [["screen", "text"], ["screen", "csv"], ["assess", "text"], ["assess", "csv"]] {
        let out = program.out(&[arguments[0], "sites.csv", "--format", arguments[1]]);
        assert!(out.contains("Consultation is required") && !out.contains("No coordination"), "{out}");
    }
}

#[test]
fn a_name_cannot_become_a_formula_in_csv() {
    let out = with_table(&["=1+1,-26.7,117.4,450,,,,"]).out(&["screen", "sites.csv", "--format", "csv"]);
    assert!(out.starts_with("name,latitude,") && out.contains("\n'=1+1,-26.7,117.4,450,"), "{out}");
}

#[test]
fn every_fault_is_named_by_file_row_and_column() {
    let errors = with_table(&[NEAR, "A,-26.7,117.4,lots,12.5,10,30,0", "B,-26.7,117.4,450,12.5,10,0,0"])
        .refusal(&["assess", "sites.csv"]);
    assert!(errors.contains("sites.csv: row 3, column frequency_mhz: "), "{errors}");
    assert!(errors.contains("sites.csv: row 4, column height_m: "), "{errors}");
}

#[test]
fn unusable_files_and_settings_are_bad_input() {
    let program = with_table(&[NEAR]);
    program.write("slip.toml", "lisen = 'x'");
    for (arguments, cause) in [
        (&["screen", "absent.csv"][..], "absent.csv"),
        (&["screen", "sites.csv", "--config", "slip.toml"], "lisen"),
        (&["assess", "sites.csv", "--terrain", "slip.toml"], "slip.toml"),
        (&["assess", "sites.csv", "--pdf", "./sites.csv"], "would replace"),
        (&["assess", "sites.csv", "--pdf", "nowhere/out.pdf"], "folder does not exist"),
    ] {
        assert!(program.refusal(arguments).contains(cause), "{arguments:?}");
    }
}

#[test]
fn an_ignored_column_is_noted_beside_the_result() {
    let program = Program::new();
    program.write("sites.csv", "Lat,Long,Freq (GHz),Colour\n-26.7,117.4,7.5,red\n");
    let run = program.run(&["screen", "sites.csv"]);
    assert!(
        run.status == Some(0) && run.errors.contains("Colour") && run.out.contains("7500 MHz"),
        "{run:?}"
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let program = with_table(&[NEAR; 2000]);
    let mut command = program.command(&["screen", "sites.csv"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn without_terrain_the_verdict_and_every_page_are_indicative() {
    let program = with_table(&[NEAR, FAR]);
    let report = program.json(&["assess", "sites.csv", "--pdf", "out.pdf"]);
    let [near, far] = [0, 1].map(|index| &report["transmitters"][index]);
    assert_eq!((&near["verdict"], &near["centre"]), (&json!("indicative"), &Value::Null));
    assert!(near["doubts"][0].as_str().unwrap().contains("No terrain"));
    assert_eq!(far["outcome"], "beyond_radius");
    assert!(report["terrain"].is_null() && far["verdict"].is_null() && far["smooth_earth"].is_null());
    assert!(pdf_text(&program, "out.pdf").iter().all(|page| page.contains("Indicative")));
}

#[test]
fn installed_terrain_is_used_until_a_file_is_named() {
    let program = with_table(&[NEAR]);
    assert!(program.out(&["terrain", "info"]).contains("No terrain is installed"));
    write_terrain(&program, 9.0);
    assert!(program.out(&["terrain", "import", "plain.tif", "--data-dir", "data"]).contains("only part of"));
    let report = program.json(&["--data-dir", "data", "assess", "sites.csv", "--pdf", "out.pdf"]);
    let found = &report["transmitters"][0];
    assert_eq!(found["verdict"], "exceeds");
    assert_keys(&report["terrain"], "name cell_size_arcsec checksum credit");
    assert_keys(
        &found["centre"],
        "gain_dbi psd_dbm_hz obstructed path_loss_db level_dbm_hz threshold_dbm_hz margin_db",
    );
    assert_keys(
        &found["area"],
        "latitude longitude gain_dbi path_loss_db level_dbm threshold_dbm margin_db exceeding_fraction method",
    );
    assert_keys(&found["smooth_earth"], "path_loss_db level_dbm margin_db");
    let checksum = report["terrain"]["checksum"].as_str().unwrap();
    assert!(program.out(&["terrain", "info", "--data-dir", "data"]).contains(checksum));

    let text = pdf_text(&program, "out.pdf").concat();
    let margin = format!("−{:.2}", -found["centre"]["margin_db"].as_f64().unwrap());
    assert!(text.contains(&margin) && text.contains(&checksum[..12]), "{text}");

    write_terrain(&program, 60.0);
    let coarse = program.json(&["--data-dir", "data", "assess", "sites.csv", "--terrain", "plain.tif"]);
    assert_eq!(coarse["transmitters"][0]["verdict"], "indicative");
}

#[test]
fn damaged_installed_terrain_is_a_failure_and_not_an_absence() {
    let program = with_table(&[NEAR]);
    std::fs::create_dir_all(program.path("quietzone-data/terrain")).unwrap();
    program.write("quietzone-data/terrain/current", "0123");
    let run = program.run(&["assess", "sites.csv"]);
    assert!(run.status == Some(1) && run.errors.contains("damaged"), "{run:?}");
}

#[test]
fn a_height_off_the_terrain_is_refused_and_never_zero() {
    let program = Program::new();
    write_terrain(&program, 60.0);
    let at = |latitude| {
        ["terrain", "height", "--terrain", "plain.tif", "--latitude", latitude, "--longitude", "117"]
    };
    assert_eq!(program.out(&at("-26.5")), "400\n");
    for outside in ["-25.95", "26.5"] {
        assert!(program.refusal(&at(outside)).contains("no height"));
    }
}

#[test]
fn a_clear_path_loses_free_space_and_ten_decibels() {
    let program = Program::new();
    program.write("path.csv", "distance_km,height_m\n0,400\n0.5,400\n1,400\n");
    let arguments = |height| {
        [
            "path-loss",
            "--profile",
            "path.csv",
            "--frequency",
            "1000",
            "--tx-height",
            height,
            "--rx-height",
            "30",
        ]
    };
    let loss = program.json(&arguments("30"));
    assert_keys(
        &loss,
        "obstructed free_space_db bullington_actual_db bullington_smooth_db spherical_db diffraction_db path_loss_db",
    );
    assert!(loss["obstructed"] == false && (loss["path_loss_db"].as_f64().unwrap() - 102.448).abs() < 0.001);
    assert!(program.refusal(&arguments("0")).contains("--tx-height"));
    program.write("path.csv", "distance_km,height_m\n0,400\n2,400\n1,400\n");
    assert!(program.refusal(&arguments("30")).contains("path.csv: row 4, column distance_km"));
}

#[test]
fn advice_is_given_only_when_asked_for_and_its_power_complies() {
    let program = with_table(&[NEAR]);
    write_terrain(&program, 9.0);
    let assess = ["assess", "sites.csv", "--terrain", "plain.tif"];
    assert!(!program.json(&assess)["transmitters"][0].as_object().unwrap().contains_key("advice"));
    let advise = [&assess[..], &["--advise", "--pdf", "out.pdf"]].concat();
    let at_power = |watts: &str| {
        let mut cells: Vec<&str> = NEAR.split(',').collect();
        cells[HEADER.split(',').position(|column| column == "power_w").unwrap()] = watts;
        program.write("sites.csv", format!("{HEADER}\n{}\n", cells.join(",")));
    };
    // Too deep a cut is not offered, but its power is still given.
    let hopeless = program.json(&advise)["transmitters"][0]["advice"].take();
    assert!(hopeless["headroom_db"].as_f64().unwrap() < -20.0);
    assert!(hopeless["suggestions"].as_array().unwrap().iter().all(|own| own["kind"] != "power"));
    at_power(&(hopeless["max_power_w"].as_f64().unwrap() * 10.0).to_string());
    let advice = program.json(&advise)["transmitters"][0]["advice"].take();
    assert_keys(
        &advice,
        "headroom_db target_margin_db max_power_w max_height_m azimuths_deg suggestions combined best_partial summary",
    );
    let power = &advice["suggestions"][0];
    let sentence = power["description"].as_str().unwrap();
    assert!(program.out(&advise).contains(sentence));
    let text = pdf_text(&program, "out.pdf").concat();
    assert!(text.contains("How to comply") && text.contains("Proposed site"), "{text}");

    let typed = power["changes"]["power_w"].as_str().unwrap();
    assert_eq!(typed.parse().ok(), advice["max_power_w"].as_f64());
    at_power(typed);
    assert_eq!(program.json(&assess)["transmitters"][0]["verdict"], "complies");
}

#[test]
fn a_pattern_is_found_beside_its_table_and_its_credit_is_declared() {
    let program = Program::new();
    write_terrain(&program, 60.0);
    std::fs::create_dir(program.path("job")).unwrap();
    let columns = "antenna,azimuth_deg,tilt_deg,vertical_credit";
    program.write("job/sites.csv", format!("{HEADER},{columns}\n{NEAR},yagi.az,270,12,yes\n"));
    assert!(program.out(&["screen", "job/sites.csv"]).contains("Bore"));
    assert!(program.refusal(&["assess", "job/sites.csv"]).contains("row 2, column antenna"));

    program.write("job/yagi.az", "0\n0 1\n10 1\n90 0.1\n180 0.1\n270 0.1\n350 1\n");
    let assess =
        || program.json(&["assess", "job/sites.csv", "--terrain", "plain.tif"])["transmitters"][0].clone();
    let alone = assess();
    assert_eq!(
        (&alone["centre"]["gain_dbi"], &alone["cautions"][0]["code"]),
        (&json!(0.0), &json!("antenna_pattern"))
    );

    program.write("job/yagi.el", "0 0\n-30 0.1\n-5 0.1\n0 1\n5 0.1\n30 0.1\n");
    let paired = assess();
    assert_eq!(paired["centre"]["gain_dbi"], -20.0);
    assert_eq!(paired["cautions"][0]["code"], "vertical_credit");
}

#[test]
fn a_unit_is_honoured_wherever_a_table_gives_it_and_never_dropped() {
    let program = Program::new();
    let site = "-27.476556,117.832928,468.6625,12.5";
    let level = |table: String| {
        program.write("sites.csv", table);
        program.json(&["assess", "sites.csv"])["transmitters"][0]["smooth_earth"]["level_dbm"]
            .as_f64()
            .unwrap()
    };
    let plain = level(format!("lat,lon,freq,bw kHz,power W,height m,gain dBi\n{site},1,30.48,10.15"));
    for table in [
        format!(
            "lat,lon,freq,bw kHz,Tx Power,Power units,Height,HeightUnit,Antenna gain,Gain units\n{site},30,dBm,100,ft,8,dBd"
        ),
        format!(
            "lat,lon,freq,bw,power,height,gain\n,,MHz,kHz,(dBm),ft,dBd\n{site},30,100,8\nNotes: to be confirmed"
        ),
        format!("lat,lon,freq,bw kHz,Power (dBm EIRP),height m\n{site},40.15,30.48"),
    ] {
        assert!((level(table.clone()) - plain).abs() < 1e-6, "{table}");
    }
    for (table, cause) in [
        (
            format!("lat,lon,freq,bw kHz,Power (W),Power unit,height,gain\n{site},0.2,dBW,30,8"),
            "The header says W",
        ),
        (format!("All gains in dBd\nlat,lon,freq,bw kHz,power W,height,gain\n{site},1,30,8"), "mentions dBd"),
        (
            format!("name,lat,lon,freq,bw kHz,power W,height,gain\nA,{site},1,30,8\nUnfinished site"),
            "Give the latitude",
        ),
    ] {
        program.write("sites.csv", table);
        assert!(program.refusal(&["assess", "sites.csv"]).contains(cause), "{cause}");
    }
    program.write("sites.csv", format!("lat,lon,freq,bw kHz\n{}", site.replace("12.5", "12500")));
    assert_eq!(
        program.json(&["screen", "sites.csv"])["transmitters"][0]["cautions"][0]["code"],
        "check_bandwidth"
    );
}

#[test]
fn advice_leaves_the_margin_that_is_asked_for_and_covers_the_table_as_a_whole() {
    let program =
        with_table(&["Bore,-26.7,117.4,450,12.5,0.00001,30,0", "Mill,-26.7,117.4,460,12.5,0.00003,30,0"]);
    write_terrain(&program, 9.0);
    let assess = ["assess", "sites.csv", "--terrain", "plain.tif", "--advise"];
    let headroom = |report: &Value| report["transmitters"][0]["advice"]["headroom_db"].as_f64().unwrap();
    let plain = program.json(&assess[..5]);
    let margin = (headroom(&plain).max(0.0) + 4.0).ceil();
    let text = margin.to_string();
    let report = program.json(&[&assess[..], &["--margin", &text, "--least-height", "10"]].concat());
    assert!((headroom(&report) - headroom(&plain)).abs() < 1e-9);
    let advice = &report["transmitters"][0]["advice"];
    let ways: Vec<&Value> =
        ["suggestions", "combined"].iter().flat_map(|list| advice[list].as_array().unwrap()).collect();
    assert!(!ways.is_empty() && advice["target_margin_db"] == margin);
    for way in ways {
        assert!(
            ["centre_margin_db", "area_margin_db"].iter().all(|test| way[test].as_f64().unwrap() >= margin)
        );
    }
    let planned = report["plan"]["transmitters"].as_array().unwrap();
    assert!(planned.len() == 2 && planned.iter().all(|own| own["headroom_db"].as_f64().unwrap() >= margin));
    assert!(program.refusal(&[&assess[..], &["--margin", "-3"]].concat()).contains("from 0 to 60 dB"));
    assert!(program.refusal(&["assess", "sites.csv", "--margin", "3"]).contains("--advise"));
}

#[test]
fn a_link_gives_its_bearings_and_a_table_can_take_its_sites_from_another_file() {
    let program = Program::new();
    program.write("links.csv", ONE_LINK);
    let ends = program.json(&["screen", "links.csv"]);
    assert_eq!(
        [0, 1].map(|end| ends["transmitters"][end]["link"]["azimuth_deg"].as_f64()),
        [Some(321.95), Some(141.98)]
    );
    assert!(program.run(&["assess", "links.csv"]).errors.contains("no antenna is given for 2 link ends"));

    program.write("sites.kml", kml(&[("Pit", -27.26, 117.55)]));
    program.write("plan.csv", "Site,Frequency\nPit,468\n");
    assert_eq!(
        program.json(&["screen", "plan.csv", "--sites", "sites.kml"])["transmitters"][0]["latitude"],
        -27.26
    );
    assert!(program.refusal(&["screen", "plan.csv"]).contains("no column for latitude"));
    assert!(program.refusal(&["screen", "sites.kml"]).contains("with --sites"));
    program.write("plan.csv", "Site,Lat,Lon,Frequency\nPit,-30,121,468\n");
    assert!(
        program.refusal(&["screen", "plan.csv", "--sites", "sites.kml"]).contains("where --sites puts Pit")
    );
}

#[test]
fn each_end_of_a_link_gets_the_frequency_that_it_sends_on() {
    let program = Program::new();
    let write = |headers: &str, cells: &str| {
        let sites = "-27.425,117.895,-27.26,117.55";
        program.write("links.csv", format!("Lat A,Lon A,Lat B,Lon B,{headers}\n{sites},{cells}\n"));
    };
    for headers in [
        "Tx Freq (MHz),Rx Freq (MHz)",
        "Freq (MHz),Receive frequency (MHz)",
        "Tx Freq A (MHz),Rx Freq A (MHz)",
        "Rx Freq B (MHz),Rx Freq A (MHz)",
        "Freq to B (MHz),Freq to A (MHz)",
        "Freq to site B (MHz),Freq to site A (MHz)",
        "Freq from A (MHz),Freq from B (MHz)",
        "Freq A to B (MHz),Freq A from B (MHz)",
        "Freq A->B (MHz),Freq A<-B (MHz)",
        "Freq B←A (MHz),Freq B→A (MHz)",
    ] {
        write(headers, "6197.24,5945.2");
        let ends = program.json(&["screen", "links.csv"]);
        let sent = [0, 1].map(|end| ends["transmitters"][end]["frequency_mhz"].as_f64());
        assert_eq!(sent, [Some(6197.24), Some(5945.2)], "{headers}");
    }
    write("Freq A (MHz),Freq B (MHz),Rx Freq A (MHz)", "6197.24,6226.89,5945.2");
    assert!(program.refusal(&["screen", "links.csv"]).contains("disagrees"));
    write("Freq (MHz),T/R spacing (MHz)", "6197.24,252.04");
    assert!(program.refusal(&["screen", "links.csv"]).contains("frequencies differ"));
}

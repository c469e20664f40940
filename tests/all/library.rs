//! `quietzone::engine`, as another program uses it. These calls must compile and hold in every later release.

use quietzone::engine::{self, Outcome, Polarisation, Terrain, Transmitter, Verdict};

use crate::support::*;

#[test]
fn the_library_gives_the_results_that_the_command_does() {
    let program = Program::new();
    let (names, values): (Vec<_>, Vec<_>) = TRENTON_HILL.iter().copied().unzip();
    program.write("site.csv", format!("{}\n{}\n", names.join(","), values.join(",")));
    let heights = format!("{}\n", "400 ".repeat(90)).repeat(80);
    program.write(
        "level.asc",
        format!("ncols 90\nnrows 80\nxllcorner 115.5\nyllcorner -28\ncellsize 0.03\n{heights}"),
    );
    let expected = &program.json(&["assess", "site.csv", "--terrain", "level.asc"])["transmitters"][0];

    let transmitter = Transmitter::from_columns(TRENTON_HILL.iter().copied()).unwrap();
    let screening = engine::screen(&transmitter);
    assert_eq!((screening.outcome, screening.radius_km), (Outcome::ConsultationRequired, Some(165.0)));
    assert!(screening.must_consult && expected["distance_km"] == screening.distance_km);
    let found =
        engine::assess(&transmitter, Some(&Terrain::read(program.path("level.asc")).unwrap())).unwrap();
    assert!(
        found.verdict == Some(Verdict::Indicative) && found.needs_consultation && !found.doubts.is_empty()
    );
    assert_eq!(expected["centre"]["margin_db"], found.centre_margin_db.unwrap());
    assert_eq!(expected["area"]["margin_db"], found.area_margin_db.unwrap());

    program.write("path.csv", "0,400\n20,520\n50,380\n");
    let link = ["--frequency", "468", "--tx-height", "30", "--rx-height", "15", "--polarisation", "V"];
    let expected = program.json(&[&["path-loss", "--profile", "path.csv"], &link[..]].concat());
    let profile = [(0.0, 400.0), (20.0, 520.0), (50.0, 380.0)];
    let loss = engine::path_loss(&profile, 468.0, 30.0, 15.0, Polarisation::Vertical).unwrap();
    assert!(loss.obstructed && expected["path_loss_db"] == loss.path_loss_db);
}

#[test]
fn the_library_refuses_bad_input_with_the_cause() {
    let site = [("latitude", "-27.4"), ("longitude", "117.8"), ("frequency_mhz", "468")];
    let refusal = |more: (&str, &str)| {
        Transmitter::from_columns(site.into_iter().chain([more])).unwrap_err().to_string()
    };
    assert!(refusal(("power", "5")).contains("“power” is not a column"));
    assert!(refusal(("latitude", "-26")).contains("given twice"));
    assert!(refusal(("power_w", "NaN")).starts_with("power_w: "));
    let unequipped = engine::assess(&Transmitter::from_columns(site).unwrap(), None);
    assert!(unequipped.unwrap_err().to_string().contains("Give the transmitter power"));
    assert!(Terrain::read("missing.tif").unwrap_err().to_string().contains("missing.tif"));
    for profile in [[(0.0, 1.0), (1.0, f64::NAN)], [(1.0, 1.0), (2.0, 1.0)]] {
        assert!(engine::path_loss(&profile, 468.0, 30.0, 15.0, Polarisation::Other).is_err());
    }
}

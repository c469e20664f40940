//! `terrain fetch` against a mock, and `terrain import` on files that other programs wrote.

use crate::support::*;

fn fetching_from(tiles: &Tiles) -> Program {
    let program = Program::new();
    program.write("quietzone.toml", format!("terrain_url = '{}/'\nterrain_retry_ms = 1", tiles.url));
    program
}

fn height<'a>(latitude: &'a str, longitude: &'a str) -> [&'a str; 6] {
    ["terrain", "height", "--latitude", latitude, "--longitude", longitude]
}

#[test]
fn a_download_outlasts_a_cut_connection_a_503_and_an_error_page() {
    let tiles = Tiles::start(1200);
    tiles.fail("S27E116", Fault::Cut, 7);
    tiles.fail("S27E117", Fault::Unavailable, 2);
    tiles.fail("S28E116", Fault::Page("text/html; charset=utf-8"), 1);
    tiles.fail("S28E117", Fault::Page("image/tiff"), 1);
    let program = fetching_from(&tiles);
    let run = program.run(&["terrain", "fetch"]);
    assert_eq!(run.status, Some(0), "{run:?}");
    for said in ["Copernicus GLO-90", "3″, fine enough", "all of the 260 km zone", "Airbus"] {
        assert!(run.out.contains(said), "{run:?}");
    }
    for said in ["S27E116: the connection was cut", "S27E117: it answered 503", "a web page", "not a GeoTIFF"]
    {
        assert!(run.errors.contains(said), "{run:?}");
    }
    let starts = tiles.requests("S27E116");
    assert!(starts.len() == 8 && starts.is_sorted_by(|a, b| a < b), "it did not resume: {starts:?}");
    assert_eq!(tiles.requests("S").len(), 42 + 7 + 2 + 1 + 1);

    // Half-way between one tile's last column and the next one's first.
    assert_eq!(program.out(&height("-26.5", "116.99958333333")), "424.88\n");
    assert!(
        program.refusal(&height("-29.2", "113.8")).contains("has no height"),
        "the ocean tile is not 0 m"
    );
    assert!(!program.path("quietzone-data/terrain/downloads").exists());
}

#[test]
fn a_tile_that_never_arrives_installs_nothing_and_the_next_try_carries_on() {
    let tiles = Tiles::start(60);
    let program = fetching_from(&tiles);
    program.write("old.asc", "ncols 2 nrows 2 xllcorner 116 yllcorner -27 cellsize 0.5 1 2 3 4");
    program.out(&["terrain", "import", "old.asc"]);
    for (fault, cause) in [
        (Fault::Missing, "does not have tile S27E116, which holds land"),
        (Fault::Unavailable, "it was tried 5 times: it answered 503"),
        (Fault::Page("text/html"), "it sent a web page"),
        (Fault::AnotherTile, "it covers latitude -26.983 to -26.000, longitude 117.000"),
        (Fault::Damaged, "what it sent is not that tile: it is damaged"),
    ] {
        tiles.fail("S27E116", fault, usize::MAX);
        let run = program.run(&["terrain", "fetch"]);
        assert!(run.status == Some(1) && run.errors.lines().last().unwrap().contains(cause), "{run:?}");
        assert!(program.out(&["terrain", "info"]).contains("old.asc"));
    }
    tiles.mend();
    assert!(program.out(&["terrain", "fetch"]).contains("Copernicus GLO-90"));
    assert_eq!(tiles.requests("S25E113"), [0]);
}

#[test]
fn proxy_variables_do_not_divert_a_download_from_this_machine() {
    let (tiles, proxy) = (Tiles::start(60), Tiles::start(60));
    let program = fetching_from(&tiles);
    let mut command = program.command(&["terrain", "fetch"]);
    for name in ["ALL_PROXY", "HTTPS_PROXY", "HTTP_PROXY"] {
        command.env(name, &proxy.url).env(name.to_lowercase(), &proxy.url);
    }
    assert!(command.env_remove("NO_PROXY").env_remove("no_proxy").output().unwrap().status.success());
    assert_eq!((tiles.requests("").len(), proxy.requests("").len()), (42, 0));
}

#[test]
fn the_terrain_is_described_while_the_database_is_down() {
    let program = Program::new();
    program.write("own.asc", "ncols 2 nrows 2 xllcorner 116 yllcorner -27 cellsize 0.5 1 2 3 4");
    program.out(&["terrain", "import", "own.asc"]);
    let unused = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    program.write("quietzone.toml", format!("database_url = 'postgres://quietzone@{unused}/quietzone'"));
    let run = program.run(&["terrain", "info"]);
    assert!(run.out.contains("own.asc") && run.errors.contains("cannot be asked"), "{run:?}");

    program.write("new.asc", "ncols 2 nrows 2 xllcorner 116 yllcorner -27 cellsize 0.5 5 6 7 8");
    assert_eq!(program.run(&["terrain", "import", "new.asc"]).status, Some(1));
    assert!(program.run(&["terrain", "info"]).out.contains("own.asc"));
}

#[test]
fn an_empty_address_switches_downloading_off() {
    let program = Program::new();
    program.write("quietzone.toml", "terrain_url = ''");
    assert!(program.refusal(&["terrain", "fetch"]).contains("switched off"));
}

#[test]
fn a_credit_is_named_with_results_and_a_refused_import_changes_nothing() {
    let program = Program::new();
    let grid = "ncols 2 nrows 2 xllcorner 116 yllcorner -27 cellsize 0.5 1 2 3";
    program.write("whole.txt", format!("{grid} 4"));
    program.write("short.asc", grid);
    program.write("far.csv", "latitude,longitude,frequency_mhz,bandwidth_khz\n-33,116,450,25");
    program.out(&["terrain", "import", "whole.txt", "--credit", "Example Surveys"]);
    assert!(program.refusal(&["terrain", "import", "short.asc"]).contains("short.asc: it is cut short"));
    assert_eq!(program.path("quietzone-data/terrain").read_dir().unwrap().count(), 2);
    assert_eq!(program.json(&["assess", "far.csv"])["terrain"]["credit"], "Example Surveys");
    assert!(program.out(&["assess", "far.csv", "--format", "csv"]).contains("Example Surveys"));
}

#[test]
#[ignore = "needs ../shared"]
fn every_reference_file_gives_its_known_height() {
    let canberra = [
        "srtm3_S36E149_int16_point.tif",
        "like_glo90_f32_deflate_p3_point.tif",
        "bigtiff_f32_deflate_area.tif",
        "i16_lzw_p2_bigendian_point.tif",
        "clip_asc.asc",
        "clip_bil.bil",
    ];
    let others =
        [("N00E011.hgt.zip", "0.5", "11.333333", 369.0), ("etopo1_mtpy.asc", "-22.75", "143.166667", 267.0)];
    for (file, latitude, longitude, expected) in
        canberra.map(|file| (file, "-35.275", "149.0975", 805.0)).into_iter().chain(others)
    {
        let path = shared(&format!("terrain/formats/{file}"));
        let out = Program::new().out(&[&height(latitude, longitude)[..], &["--terrain", &path]].concat());
        assert!((out.trim().parse::<f64>().unwrap() - expected).abs() < 0.02, "{file}: {out}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn files_with_traps_give_their_true_heights() {
    let program = Program::new();
    let at =
        |path: &str| program.run(&[&height("-26.50125", "116.10125")[..], &["--terrain", path]].concat());
    let trap = |file: &str| shared(&format!("inputs/faults/{file}"));
    for file in ["decimetres.tif", "feet.tif", "min-is-white.tif"] {
        assert_eq!(at(&trap(file)).out, "400\n", "{file}");
    }
    assert!(at(&trap("masked.tif")).errors.contains("has no height at"));
    assert!(program.out(&["terrain", "import", &trap("lzw-tiled.tif")]).contains("lzw-tiled.tif"));
}

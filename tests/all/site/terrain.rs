//! Downloading the terrain from the administrator's page.

use crate::support::*;

const PAGE: &str = "/admin/terrain";
const GRANT: Fields =
    &[("outcome", "grant"), ("reasons", "It complies."), ("number", "500/1"), ("expires", "2028-03-31")];
const BUTTON: &str = "Download the terrain";

fn progress(world: &World) -> serde_json::Value {
    serde_json::from_str(&world.admin.get("/admin/terrain/progress").source()).unwrap()
}

#[test]
fn the_button_queues_one_download_which_shows_its_progress_and_survives_a_restart() {
    let mut world = World::new();
    let case = world.assessed(&[TRENTON_HILL]);
    let page = world.admin.get("/admin").click("Install the terrain").shows("No terrain is installed");
    assert!(world.tiles.requests("").is_empty(), "nobody has asked yet");

    world.tiles.fail("S28E116", Fault::Slow, usize::MAX);
    page.send(BUTTON, &[]).shows("Downloading Copernicus GLO-90").lacks(BUTTON);
    page.send(BUTTON, &[]);
    while progress(&world)["percent"].as_i64() < Some(51) {
        std::thread::yield_now();
    }
    assert_eq!(progress(&world)["done"], false);
    assert_eq!(world.admin.get("/admin").text().matches("Download of the terrain").count(), 1);

    world.stop();
    world.tiles.mend();
    world.restart();
    world.settle();
    assert_eq!(progress(&world)["done"], true);
    assert_eq!(world.tiles.requests("S25E113"), [0]);
    let page = world.admin.get(PAGE).shows("Cell size 60″").shows("all of the 260 km zone").shows("Airbus");
    assert!(page.shows("Voids filled 0").source().contains("data:image/png"));

    world.applicant.get(&format!("{case}/results")).shows("Terrain None");
    let later = world.assessed(&[TRENTON_HILL]);
    world.applicant.get(&format!("{later}/results")).shows("Terrain Copernicus GLO-90");
    world.applicant.document(&later, "Assessment report").shows("Airbus");
}

#[test]
fn a_failed_download_gives_its_cause_and_can_be_tried_again() {
    let world = World::new();
    world.tiles.fail("S27E116", Fault::Missing, 1);
    world.admin.get(PAGE).send(BUTTON, &[]);
    world.settle();
    let page = world.admin.get(PAGE).shows("The download failed").shows("S27E116, which holds land");
    page.shows("No terrain is installed").send(BUTTON, &[]);
    world.settle();
    world.admin.get(PAGE).shows("Name Copernicus GLO-90").lacks("failed");
}

#[test]
fn a_result_on_terrain_that_has_been_replaced_spares_no_case_from_consultation() {
    let (world, program) = (World::with_terrain(), Program::new());
    let quiet =
        changed(TRENTON_HILL, &[("latitude", "-27.45"), ("longitude", "118.0"), ("power_w", "0.001")]);
    let [draft, sent] = [(); 2].map(|()| world.assessed(&[&quiet]));
    world.submit(&sent);
    let consulting = world.consulting(&[&changed(TRENTON_HILL, &[("power_w", "0.001")])]);
    world.applicant.get(&draft).lacks("has been replaced");
    let deciding = world.officer.action(&sent, "decide").send("Check your answers", GRANT);
    program.write("other.asc", "ncols 2 nrows 2 xllcorner 116 yllcorner -27 cellsize 0.5 1 2 3 4");
    assert_eq!(Run::of(world.command(&program, &["terrain", "import", "other.asc"])).status, Some(0));

    world.applicant.get(&draft).shows("The terrain has been replaced");
    world.applicant.action(&draft, "submit").refused(409, "terrain has been replaced");
    world.mro.action(&consulting, "record-no-objection").shows("The terrain has been replaced");
    world.officer.get(&format!("{sent}/results")).shows("The terrain has been replaced");
    deciding.confirmed().refused(409, "terrain was replaced");
    world.officer.get(&sent).shows("The terrain has been replaced");
    world.officer.action(&sent, "decide").shows("The terrain has been replaced");
    world.officer.act(&sent, "decide", GRANT);
    world.applicant.document(&sent, "Decision notice").shows("The terrain has been replaced");
    world
        .assess(&draft, &[("measures", "correction")])
        .lacks("has been replaced")
        .offers("Request consultation");

    // A directory that has never held it, as on another server.
    if !world.database.is_empty() {
        program.write(
            "one.csv",
            "name,latitude,longitude,frequency_mhz,bandwidth_khz,power_w,height_m,gain_dbi\nA,-26.5,116.5,468,25,5,30,5",
        );
        let elsewhere = |arguments: &[&str]| {
            let mut command = world.command(&program, arguments);
            command.env("QUIETZONE_DATA_DIR", program.path("elsewhere"));
            Run::of(command).out
        };
        assert!(elsewhere(&["terrain", "info"]).contains("other.asc"));
        assert!(elsewhere(&["assess", "one.csv"]).contains("other.asc"));
        assert_eq!(elsewhere(&["terrain", "height", "--latitude=-26.5", "--longitude=116.5"]), "2.5\n");
    }
}

#[test]
fn what_is_added_beside_another_server_reaches_this_ones_commands_and_an_unloaded_edition_is_reported() {
    let (mut world, program) = (World::with_terrain(), Program::new());
    // Only PostgreSQL lets a site have a second data directory.
    let other =
        if world.database.is_empty() { world.folder.path().to_owned() } else { program.path("other") };
    let later = include_str!("../../../config/ms32-2014-12.toml")
        .replace("December 2014", "January 2020")
        .replace("2014-12-19", "2020-01-01");
    std::fs::create_dir_all(other.join("editions")).unwrap();
    std::fs::write(other.join("editions/later.toml"), later).unwrap();
    program.write("other.asc", "ncols 2 nrows 2 xllcorner 116 yllcorner -27 cellsize 0.5 1 2 3 4");
    let mut import = world.command(&program, &["terrain", "import", "other.asc"]);
    import.env("QUIETZONE_DATA_DIR", &other);
    assert_eq!(Run::of(import).status, Some(0));

    program.write("one.csv", "latitude,longitude,frequency_mhz\n-28.33,116.66,468");
    assert!(Run::of(world.command(&program, &["screen", "one.csv"])).out.contains("January 2020"));
    world.admin.get("/admin").shows("does not apply RALI MS 32, January 2020");
    world.restart();
    world.admin.get("/admin").lacks("out of date");
    world.travel_to("2027-03-01T02:05:00Z");
    let mut unaided = world.command(&program, &["terrain", "info"]);
    unaided.env("QUIETZONE_DATABASE_URL", "");
    assert!(Run::of(unaided).out.contains("other.asc"));
}

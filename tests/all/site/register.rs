//! ACMA's register: importing it, and each place where the site uses it.

use std::io::Write;

use crate::support::*;

pub const CREDIT: &str = "Based on Australian Communications and Media Authority information";
const ABOUT: Fields = &[("text", "It has no agreement.")];
pub const DEVICES: &str = "LICENCE_NO,DEVICE_TYPE,SITE_ID,FREQUENCY,BANDWIDTH,ANTENNA_ID,TRANSMITTER_POWER,\
    TRANSMITTER_POWER_UNIT,EIRP,EIRP_UNIT,FEEDER_LOSS,HEIGHT,AZIMUTH,POLARISATION
    1/1,T,1,468662500,12500,7,35.8,W,,,,30,0,V
    2/1,T,1,468675000,12500,7,25,W,,,,20,0,V
    2/1,T,2,160000000,25000,7,44,dBm,,,,15,0,H
    3/1,T,1,78725000,12500,7,-3,dBW,,,,12,0,V
    3/1,T,2,79850000,12500,7,50,W,,,,,0,V\n";

/// Runs `register import` on a zip with these devices, while the site is running.
pub fn import(world: &World, devices: &str) -> Run {
    let program = Program::new();
    let licences =
        (1..=3).map(|number| format!("{number}/1,1,2020-07-01,2027-06-30,9\n")).collect::<String>();
    let tables = [
        (
            "site.csv",
            "SITE_ID,LATITUDE,LONGITUDE,NAME\n1,-27.476556,117.832928,Trenton Hill\n2,-27.42,117.89,<b>Cue\n",
        ),
        ("licence.csv", &format!("LICENCE_NO,STATUS,DATE_ISSUED,DATE_OF_EXPIRY,CLIENT_NO\n{licences}")),
        ("client.csv", "CLIENT_NO,LICENCEE,CLIENT_TYPE_ID\n9,A natural person,7\n"),
        ("antenna.csv", "ANTENNA_ID,GAIN\n7,5.15\n"),
        ("device_details.csv", devices),
    ];
    let mut zip = zip::ZipWriter::new(std::fs::File::create(program.path("rrl.zip")).unwrap());
    for (name, text) in tables {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
    program.write("quietzone.toml", format!("database_url = '{}'", world.database));
    let run =
        program.run(&["register", "import", "rrl.zip", "--data-dir", world.folder.path().to_str().unwrap()]);
    assert!(run.status != Some(0) || run.out.contains(CREDIT));
    run
}

pub fn with_register() -> World {
    let world = World::new();
    assert_eq!(import(&world, DEVICES).status, Some(0));
    world
}

fn look_up(world: &World, number: &str) -> Page {
    world.applicant.get("/licences/new").send("Look it up", &[("lookup", number)]).shows(CREDIT)
}

#[test]
fn an_import_replaces_the_register_whole_or_not_at_all_and_keeps_no_client() {
    let world = World::new();
    world.admin.get("/admin").shows("The register has not been imported");
    world.applicant.get("/licences/new").lacks("Look it up");
    import(&world, DEVICES);
    let state = || world.admin.get("/admin").shows(CREDIT).shows("Newest licence in it 1 July 2020");
    state().shows("Transmitters near the zone 5");
    import(&world, &DEVICES[..DEVICES.len() - 9]).failed(2, "device_details.csv");
    state().shows("Transmitters near the zone 5");
    import(&world, &DEVICES.replace("3/1,T", "3/1,R"));
    state().shows("Transmitters near the zone 3");
    look_up(&world, "3/1").shows("That number was not found");
    // Only SQLite's files can be searched from here.
    if world.database.is_empty() {
        let files = world.folder.path().read_dir().unwrap().map(|file| file.unwrap().path());
        let stored: Vec<u8> =
            files.filter(|path| path.is_file()).flat_map(|path| std::fs::read(path).unwrap()).collect();
        let stored = String::from_utf8_lossy(&stored);
        assert!(stored.contains("Trenton Hill") && !stored.contains("natural person"));
    }
}

#[test]
fn a_number_fills_in_a_licence_which_can_then_be_renewed() {
    let world = with_register();
    let page = look_up(&world, " 1 / 1");
    for (field, value) in
        [("number", "1/1"), ("starts", "2020-07-01"), ("expires", "2027-06-30"), ("power_w", "35.8 W")]
    {
        assert_eq!(page.value(field), value);
    }
    page.send("Check your answers", &changed(ABOUT, &[("height_m", "32")])).shows(CREDIT).confirmed();
    world.officer.act("/licences/1", "confirm", &[]);
    world
        .mro
        .act("/licences/1", "confirm-no-agreement", &[])
        .shows("468.6625 MHz 12.5 kHz 35.8 W 0 dB 32 m 5.15 dBi");
    world.applicant.act("/licences/1", "renew", &[]).shows("Trenton Hill");
}

#[test]
fn every_transmitter_of_a_licence_is_taken_as_it_was_shown() {
    let world = with_register();
    let checked = || look_up(&world, "2/1").shows("has 2 transmitters").send("Check your answers", ABOUT);
    let stale = checked();
    import(&world, &DEVICES.replace("25,W", "26,W"));
    stale.confirmed().refused(422, "The register has changed");
    checked().confirmed().tagged("To be confirmed").shows("468.675 MHz 12.5 kHz 26 W").shows("<b>Cue");
}

#[test]
fn what_the_register_lacks_is_asked_for_through_a_table() {
    let world = with_register();
    let page = look_up(&world, "3/1").shows("Not given");
    let refused =
        page.send("Check your answers", ABOUT).refused(422, "Transmitter 2: Give the antenna's height");
    let table = refused.click("Download these as a table to correct (CSV)").source();
    assert!(table.contains(CREDIT));
    let corrected =
        refused.fill("Check your answers", &[]).attach("table", "a.csv", table.replace("50 W,,", "50 W,9,"));
    corrected.send().confirmed().tagged("To be confirmed").shows("12.5 kHz 27 dBm").shows("50 W 0 dB 9 m");
}

#[test]
fn the_map_has_a_layer_that_can_be_switched_on() {
    let world = with_register();
    let map = world.mro.get("/map").lacks("Trenton Hill").click("With ACMA's register");
    let map = map.shows(CREDIT).shows("2 licensed sites").shows("Site in ACMA's register");
    assert!(map.source().contains("Trenton Hill: 3 licensed transmitters"));
    map.click("Licences and cases only").lacks("Site in ACMA's register");
}

#[test]
fn its_sites_are_places_only_for_those_who_can_put_it_on_their_map() {
    let world = with_register();
    let found = world.other.get("/map/places?q=trenton").json();
    assert_eq!((found.as_array().unwrap().len(), &found[0]["name"]), (1, &"Trenton Hill".into()));
    assert!(found[0]["source"].as_str().unwrap().contains(CREDIT));
    for browser in [&world.visitor(), &world.admin] {
        assert_eq!(browser.get("/map/places?q=trenton").source(), "[]");
    }
}

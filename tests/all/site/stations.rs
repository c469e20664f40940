//! Lists of telescope stations, and a case's levels at them.

use crate::support::*;

/// The last is 60 km from the centre, towards Trenton Hill.
const LIST: &str = "A1,116.765,-26.826\nA2,116.7636,-26.8236\nFar,117.145,-27.026\n";

fn read(world: &World, fields: Fields, content: impl Into<Vec<u8>>) -> Page {
    world.mro.get("/stations/import").fill("Read the list", fields).attach("list", "list.txt", content).send()
}

#[test]
fn a_list_is_previewed_imported_once_replaced_and_removed() {
    let world = World::new();
    let named = [("name", "A1"), ("latitude", "-26.7"), ("longitude", "116.6")];
    world.mro.get("/stations").send("Save the station", &named).shows("SKA-Low 50–350 MHz No list");
    let preview = read(&world, &[("telescope", "ska low")], LIST).shows("name, longitude, latitude");
    let preview = preview.shows("A1 26.826000° S, 116.765000° E").shows("2 of 3");
    world.mro.get("/stations").lacks("2 of 3");
    let imported =
        preview.send("Import 3 stations", &[]).shows("SKA-Low 50–350 MHz 2 of 3").shows("MWA 80–300");

    let again = read(&world, &[("telescope", "SKA-Low")], LIST).shows("changes nothing");
    assert_eq!(again.send("Keep the list", &[]).text(), imported.text());

    read(&world, &[("telescope", "SKA-Low"), ("high", "0.4 GHz")], "A1,116.766,-26.826\nB1,116.77,-26.87\n")
        .shows("New: 1. Removed: 2. Moved: 1, by up to 0.099 km. The same: 0.")
        .send("Replace the list", &[])
        .shows("SKA-Low 50–400 MHz 2 of 2")
        .click("See or remove the list")
        .shows("B1")
        .send("Remove these 2 stations", &[])
        .shows("SKA-Low 50–350 MHz No list")
        .shows("A1 26.700000° S");
}

#[test]
fn a_faulty_list_or_band_imports_nothing() {
    let world = World::new();
    read(&world, &[("telescope", "MWA")], format!("{LIST}A1,116.7,-26.8\nA5,116.7,26.8\n"))
        .refused(422, "has 2 errors")
        .shows("Row 4: “A1” is also the name in row 1")
        .shows("northern hemisphere");
    read(&world, &[("telescope", "New")], LIST).refused(422, "Give the band that New observes");
    read(&world, &[("telescope", "New"), ("low", "200"), ("high", "100")], LIST)
        .refused(422, "above the lowest");
    world.mro.get("/stations").lacks("New").lacks(" of 3");
}

#[test]
fn a_case_shows_its_worst_stations_against_table_1_and_who_observes_it() {
    let world = World::with_terrain();
    let case = world.consulting(&[&changed(TRENTON_HILL, &[("frequency_mhz", "160"), ("power_w", "50000")])]);
    let area = &world.mro.get(&format!("{case}/results.json")).json()["transmitters"][0]["area"];
    let crowd: String = (1..=40).map(|number| format!("C{number},116.66{number:02},-26.7071\n")).collect();
    let list = format!("{LIST}{crowd}Worst,{},{}\n", area["longitude"], area["latitude"]);
    read(&world, &[("telescope", "SKA-Low")], list).send("Import 44 stations", &[]);

    let margin = area["margin_db"].as_f64().unwrap();
    let page = world.mro.get(&format!("{case}/nearby"));
    page.shows(&format!("Over the limit at a station, by {:.1} dB", -margin))
        .shows("at Worst (SKA-Low)")
        .shows("SKA-Low, 50–350 MHz Observes 160 MHz")
        .shows("ASKAP, 700–1800 MHz Observes none")
        .shows("Shown: 6 of 44 stations. The limit is −90 dBm")
        .shows("of 43 protected stations")
        .shows("No limit");
    world.agree(&case, &[]);
    world.submit(&case);
    world.officer.get(&format!("{case}/nearby")).with_status(200).lacks("Worst (SKA-Low)");
}

#[test]
#[ignore = "needs ../shared"]
fn the_observatorys_own_lists_are_read_as_they_are_kept() {
    let world = World::new();
    let file = |name: &str| std::fs::read(shared(&format!("stations/{name}"))).unwrap();
    read(&world, &[("telescope", "SKA-Low")], file("LOW_SKA-TEL-SKO-0000422_Rev4.txt"))
        .shows("506 of 512")
        .shows("C1 26.826162° S, 116.765696° E");
    read(&world, &[("telescope", "ASKAP")], file("askap.cfg"))
        .shows("36 of 36")
        .shows("Pad01 26.697001° S, 116.631424° E");
}

//! A case as a network, on the workbench: sites, links, edits in bulk, advice on it all, and typical equipment.

use crate::support::*;

const SAVE: &str = "Save the changes";
const TRY: &str = "Try them first";

fn upload(world: &World, case: &str, name: &str, content: &str) -> Page {
    let form = world.applicant.get(&format!("{case}/transmitters/upload")).fill("Read the table", &[]);
    form.attach("table", name, content).send()
}

fn with_table(world: &World, table: &str) -> (String, Page) {
    let case = world.draft(&[]);
    let bench = upload(world, &case, "table.csv", table).confirmed();
    (case, bench)
}

/// The full name of the grid's cell that starts so.
fn cell(page: &Page, stem: &str) -> String {
    let names = page.fill(SAVE, &[]).values.into_iter().map(|(name, _)| name);
    names.into_iter().find(|name| name.starts_with(&format!("{stem}-"))).unwrap()
}

fn typed(world: &World, case: &str, key: u32, field: &str) -> String {
    world.applicant.get(&format!("{case}/transmitters/{key}")).value(field)
}

fn order(page: &Page) -> Vec<String> {
    page.fill(SAVE, &[]).values.into_iter().filter(|(name, _)| name == "shown").map(|(_, key)| key).collect()
}

fn centre_margin(page: &Page, key: u32) -> f64 {
    let source = page.source();
    let cell = source.split(&format!("id=\"margin-1-{key}\" data-live>")).nth(1).unwrap();
    cell.split(" dB").next().unwrap().replace('−', "-").parse().unwrap()
}

#[test]
fn margins_follow_a_trial_and_nothing_is_saved_or_frozen_until_it_is_asked_for() {
    let world = World::with_terrain();
    let case = world.draft(&[&changed(TRENTON_HILL, &[("name", "Weak"), ("power_w", "1e-6")]), TRENTON_HILL]);
    let bench = world.applicant.get(&format!("{case}/transmitters")).shows("exceeded by 1 of 2 transmitters");
    assert_eq!(order(&bench), ["2", "1"]);
    let power = cell(&bench, "power_w-2");
    let tried = bench.send(TRY, &[(&power, "3.58")]).shows("not saved").lacks("Assess the transmitters");
    assert!((centre_margin(&tried, 2) - centre_margin(&bench, 2) - 10.0).abs() < 0.11);
    assert_eq!(typed(&world, &case, 2, "power_w"), "35.8");
    tried
        .send(SAVE, &[(&cell(&bench, "height_m-1"), "0")])
        .refused(422, "Weak: The antenna's height above the ground must be above 0");

    let saved = tried.send(SAVE, &[]);
    assert_eq!(typed(&world, &case, 2, "power_w"), "3.58");
    world.applicant.get(&case).lacks("Revision 1");
    saved.send("Assess the transmitters", &[]).shows("Revision 1 added");
    world.settle();
    let recorded = world.applicant.get(&format!("{case}/results.json")).json();
    let margin = recorded["transmitters"][1]["centre"]["margin_db"].as_f64().unwrap();
    assert!((margin - centre_margin(&saved, 2)).abs() < 0.051);
}

#[test]
fn a_stale_grid_is_refused_and_then_keeps_both_peoples_edits() {
    let world = World::new();
    let case = world.draft(&[TRENTON_HILL]);
    let bench = world.applicant.get(&format!("{case}/transmitters"));
    world.edit(&case, &[("height_m", "12")]);
    let refused = bench.send(SAVE, &[(&cell(&bench, "power_w-1"), "5")]).refused(409, "were edited");
    refused.send(SAVE, &[]).with_status(200);
    assert_eq!(["power_w", "height_m"].map(|field| typed(&world, &case, 1, field)), ["5", "12"]);
}

#[test]
fn a_filter_chooses_what_a_change_in_bulk_applies_to() {
    let world = World::new();
    let (case, bench) = with_table(&world, SMALL_MINE);
    let bench = bench.shows("2 carriers on 3 sectors");
    bench.send(SAVE, &[("cut", "3")]).refused(422, "Tick the transmitters");
    let carrier = bench.click("2140 MHz").shows("The filter shows 3 of the 10");
    carrier
        .send(SAVE, &[("which", "shown"), ("cut", "3"), ("all_height_m", "18")])
        .shows("The filter shows 3");
    let of = |key: u32| ["power_w", "height_m"].map(|field| typed(&world, &case, key, field));
    assert_eq!([of(5), of(6), of(8)], [["43 dBm", "30"], ["40 dBm", "18"], ["40 dBm", "18"]]);

    let bench = world.applicant.get(&format!("{case}/transmitters"));
    assert_eq!(order(&bench.click("0°")), ["3", "6"]);
    let copied =
        bench.send(SAVE, &[("ticked", "3"), ("ticked", "6"), ("doing", "copy"), ("all_azimuth_deg", "60")]);
    let copied = copied.shows("2 carriers on 4 sectors");
    let removed = copied.click("120°").send(SAVE, &[("which", "shown"), ("doing", "remove")]);
    let added = removed
        .click("Add a carrier to every sector")
        .send("Save", &[("name", "NR"), ("frequency_mhz", "3600")]);
    added.shows("3 carriers on 3 sectors").shows_in(".named", "NR 240°").lacks("LTE 1815 120°");
}

#[test]
fn a_site_that_moves_takes_its_transmitters_and_its_links_stay_aimed() {
    let world = World::new();
    let (case, bench) = with_table(&world, SMALL_MINE);
    let latitude = cell(&bench, "site_latitude-27260000x117550000");
    bench.send(SAVE, &[(&latitude, "north")]).refused(422, "Site Pit");
    let moved = bench.send(SAVE, &[(&latitude, "27.18 S")]);
    moved.shows("7452.5 MHz at 269.98°").shows("7613.5 MHz at 90.02°");
    assert_eq!([1, 3, 9].map(|key| typed(&world, &case, key, "latitude")), ["-27.18"; 3]);
    assert_eq!(typed(&world, &case, 4, "azimuth_deg"), "120");

    // The same from one transmitter's own form, unless its box is cleared.
    let form = || world.applicant.get(&format!("{case}/transmitters/9"));
    form().send("Save", &[("latitude", "-27.26")]).shows("7452.5 MHz at 321.95°");
    let apart = form().send("Save", &[("latitude", "-27.3"), ("moves_site", "")]);
    apart.shows("7452.5 MHz at 321.95°").shows("Two sites are named Pit");
    form().send("Save", &[("site", "bore")]);
    assert_eq!(["latitude", "longitude"].map(|field| typed(&world, &case, 9, field)), ["-27.18", "117.48"]);
}

#[test]
fn a_link_that_is_known_by_its_azimuths_outlasts_an_upload_and_an_edit_of_one_end() {
    let world = World::new();
    let (case, _) = with_table(&world, SMALL_MINE);
    let moved = upload(&world, &case, "table.csv", &SMALL_MINE.replace("-27.26", "-27.18")).confirmed();
    moved.shows("7452.5 MHz at 269.98°").shows("7613.5 MHz at 90.02°");

    let (case, _) = with_table(&world, SMALL_MINE);
    let bench =
        world.applicant.get(&format!("{case}/transmitters/1")).send("Save", &[("bandwidth_khz", "28 MHz")]);
    assert_eq!(typed(&world, &case, 2, "azimuth_deg"), "142.1");
    let latitude = cell(&bench, "site_latitude-27260000x117550000");
    bench.send(SAVE, &[(&latitude, "-27.18")]).shows("7613.5 MHz at 90.02°");
    // Turning an end is a choice.
    let (case, _) = with_table(&world, SMALL_MINE);
    world.edit(&case, &[("azimuth_deg", "10")]);
    assert_eq!([1, 2].map(|key| typed(&world, &case, key, "azimuth_deg")), ["10", "142.1"]);
}

#[test]
fn a_link_row_is_omnidirectional_until_the_envelope_is_taken() {
    let world = World::with_terrain();
    let (case, bench) = with_table(&world, ONE_LINK);
    let bench = bench.shows("No antenna is given for 2 link ends").shows("5945.2 MHz at 321.95°");
    assert_ne!(typed(&world, &case, 1, "elevation_deg"), "");
    let enveloped = bench.send("Use the F.699 envelope for them", &[]).lacks("No antenna is given");
    assert!(centre_margin(&enveloped, 2) > centre_margin(&bench, 2) + 30.0);
    world.assess(&case, &[]);
    let link = &world.applicant.get(&format!("{case}/results.json")).json()["transmitters"][1]["link"];
    assert_eq!((&link["far_site"], &link["azimuth_deg"]), (&"Pit".into(), &141.98.into()));
    // Its own table reads back as the same network.
    let table = world.applicant.get(&format!("{case}/transmitters.xlsx")).bytes;
    let form = world.applicant.get(&format!("{case}/transmitters/upload")).fill("Read the table", &[]);
    form.attach("table", "again.xlsx", table).send().shows("Changed: 0. The same: 2. New: 0");
}

#[test]
fn a_file_of_sites_adds_and_moves_them_and_a_table_can_then_name_them() {
    let world = World::new();
    let case = world.draft(&[]);
    let sites = kml(&[("Plant", -27.3, 117.62), ("Pit", -27.26, 117.55)]);
    upload(&world, &case, "sites.kml", &sites).shows("It is added").confirmed().shows("0 transmitters");
    let table = "Site,Name,Freq (MHz),Bandwidth (kHz),Power (W),Height,Gain\nPit,Repeater,463,12.5,25,20,8\n";
    upload(&world, &case, "table.csv", &table.replace("Pit", "Mill")).refused(422, "Give the latitude");
    upload(&world, &case, "table.csv", table).confirmed();
    assert_eq!(["latitude", "height_m"].map(|field| typed(&world, &case, 1, field)), ["-27.26", "20"]);

    upload(&world, &case, "sites.kml", &kml(&[("Pit", 27.0, 117.55)])).refused(422, "north of the equator");
    let preview = upload(&world, &case, "sites.kml", &kml(&[("pit", -27.25, 117.55)]));
    preview.shows("It moves 1.108 km, with 1 transmitter").confirmed();
    assert_eq!(typed(&world, &case, 1, "latitude"), "-27.25");
}

#[test]
fn advice_on_the_whole_case_keeps_to_the_limits_and_leaves_the_margin_when_it_is_assessed() {
    let world = World::with_terrain();
    let near = |name, frequency| changed(TRENTON_HILL, &[("name", name), ("frequency_mhz", frequency)]);
    let case = world.assessed(&[&near("A", "468"), &near("B", "469"), &near("C", "470"), &near("D", "30")]);
    let bench = world.applicant.get(&format!("{case}/transmitters")).lacks("Make these changes");
    let ask = |limits: Fields| bench.send("Advise on the whole case", limits);
    ask(&[("margin", "-1")]).refused(422, "from 0 to 60 dB").lacks("Make these changes");
    ask(&[("least_power", "35.8"), ("least_height", "30"), ("keep_antenna", "yes")])
        .shows("Nothing practical complies for 3 transmitters")
        .shows("section 4.2")
        .lacks("Make these changes");

    let advised = ask(&[("margin", "4"), ("least_height", "12")])
        .shows("With changes to 3 transmitters, all comply, with 4 dB");
    let taking = advised.fill("Make these changes", &[]);
    let changed = taking.send().lacks("Exceeds");
    taking.send().with_status(200);
    assert!(typed(&world, &case, 1, "height_m").parse::<f64>().unwrap() >= 12.0);
    changed.send("Assess a new revision", &[]).shows("Revision 2 added");
    world.settle();
    let results = world.applicant.get(&format!("{case}/results.json")).json();
    for result in &results["transmitters"].as_array().unwrap()[..3] {
        assert!(["centre", "area"].iter().all(|test| result[test]["margin_db"].as_f64().unwrap() >= 4.0));
    }
    advised.send("Make these changes", &[("once", "again")]).refused(409, "out of date");
}

#[test]
fn what_if_saves_back_for_the_applicant_and_shows_staff_only_what_is_frozen() {
    let world = World::with_terrain();
    let case = world.consulting(&[TRENTON_HILL]);
    let trial = world.applicant.get(&format!("{case}/what-if/1")).lacks("Save this");
    let better = trial.click("Try this").shows("Complies by");
    let overtaken = trial.send("Update", &[("height_m", "7.25")]);
    better.send("Save this to the case", &[]).shows("not assessed").lacks("Exceeds");
    overtaken.send("Update", &[]).send("Save this to the case", &[]).refused(409, "was edited");
    world.edit(&case, &[("name", "Private name")]);

    let theirs =
        world.mro.get(&format!("{case}/results")).click("What if it").shows("Exceeds").lacks("Private name");
    let weaker = theirs.send("Update", &[("power_w", "2")]).lacks("Save this");
    assert_eq!(weaker.click("Counter-propose this").value("power_w_1"), "2");
    world.applicant.get(&format!("{case}/transmitters/new")).send("Save", TRENTON_HILL);
    world.mro.get(&format!("{case}/what-if/2")).with_status(404);
}

#[test]
fn typical_values_are_marked_and_nothing_is_frozen_until_they_are_confirmed() {
    let world = World::with_terrain();
    let screened = world.applicant.get("/screen?latitude=-27.4766&longitude=117.8329&frequency=UHF");
    let form = screened.click("Start a case for this site");
    assert_eq!(form.value("way_in"), "uhf-repeater");
    for (band, kind) in
        [("LTE", "mobile-cell"), ("UHF+CB", "cb-repeater"), ("TV", ""), ("150-174", "vhf-repeater")]
    {
        assert_eq!(world.applicant.get(&format!("/cases/new?frequency_mhz={band}")).value("way_in"), kind);
    }
    let bench =
        form.complete(&[("title", "Homestead")]).shows("With typical values").shows("frequency 465 MHz");
    let case = bench.path.strip_suffix("/transmitters").unwrap();
    world.applicant.action(case, "add-revision").refused(409, "Some values are assumed");
    world.applicant.get(&format!("{case}/what-if/1")).shows("With typical values");

    let bench = bench.send(SAVE, &[(&cell(&bench, "frequency_mhz-1"), "472.1")]).lacks("frequency 472.1 MHz");
    world
        .applicant
        .get(&format!("{case}/transmitters/1"))
        .shows_in(".hint", "Assumed: check it")
        .send("Save", &[]);
    let bench = bench.shows("transmitter power 25 W").lacks("Assess the transmitters");
    let confirmed = bench.send("Confirm that they are right", &[]).lacks("assumed");
    confirmed.send("Assess the transmitters", &[]).shows("Revision 1 added");
}

#[test]
fn a_band_is_cleared_only_where_every_frequency_in_it_would_be() {
    let world = World::new();
    // The sites are 182 km and 199 km from the centre.
    let screen = |longitude: &str, band: &str| {
        world.visitor().get(&format!("/screen?latitude=-26.7&longitude={longitude}&frequency={band}"))
    };
    screen("118.49", "468").shows("No coordination is needed");
    screen("118.49", "450-470").shows("No coordination is needed").shows("400–520 MHz");
    for band in ["UHF", "400-520", "5G", "wi-fi%2Fuhf", "0.5-0.6%20GHz"] {
        screen("118.49", band).shows("An assessment is required").shows("520–694 MHz");
    }
    screen("118.49", "500-519&bandwidth=5000").shows("An assessment is required");
    screen("118.66", "UHF").shows("No coordination is needed");
    screen("118.66", "VHF%2FUHF").shows("An assessment is required");
    screen("117", "HF").shows("does not apply at this frequency");
    screen("117", "18-40").refused(422, "Add the range's unit");
}

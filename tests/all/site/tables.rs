//! Tables as people bring them: columns that need matching, and cautions that must reach the results.

use crate::support::*;

const READ: &str = "Read the table";

fn uploaded(browser: &Browser, case: &str, content: impl Into<Vec<u8>>) -> Page {
    let form = browser.get(&format!("{case}/transmitters/upload"));
    form.fill(READ, &[]).attach("table", "sites.csv", content).send()
}

/// The name of the list that matches a column.
fn list_for(page: &Page, header: &str) -> String {
    let source = page.source();
    let before = &source[..source.find(&format!("\">{header}</label>")).unwrap()];
    before.rsplit_once("for=\"field-").unwrap().1.to_owned()
}

#[test]
fn unknown_columns_are_matched_with_a_preview_and_remembered_for_the_organisation() {
    let world = World::new();
    let table = "Site,Y,Long,Freq (MHz),BW (kHz),PA output,AGL (m),Gain (dBi),Spare gain\n\
                 Bore,-27.476556,117.832928,468,12.5,47,30,2,9\n";
    let case = world.draft(&[]);
    let form = uploaded(&world.applicant, &case, table).refused(422, "“PA output”: It looks like a power");
    let form = form.shows_in(".hint", "Its first value is “-27.476556”");
    let lists = ["Y", "PA output", "Spare gain"].map(|header| list_for(&form, header));
    let choices = [(&*lists[0], "latitude_deg"), (&*lists[1], "power_dbm"), (&*lists[2], "ignore")];
    let preview = form.send(READ, &choices).shows("PA output: Transmitter power (dBm)").shows("47 dBm");
    let back = preview.send("Go back and change", &[]);
    assert_eq!(back.value(&lists[1]), "power_dbm");
    back.send(READ, &[]).send("Add 1 transmitter", &[]).shows("Bore");
    assert_eq!(world.applicant.get(&format!("{case}/transmitters/1")).value("power_w"), "47 dbm");

    let preview = uploaded(&world.applicant, &world.draft(&[]), table).shows("Spare gain: left out");
    let forgotten = preview.send("Go back and change", &[]).send(READ, &[(&lists[1], "")]);
    forgotten.refused(422, "It looks like a power");
    let theirs = world.other.get("/cases/new").complete(&[("title", "Theirs")]);
    let theirs = theirs.path.split("/transmitters").next().unwrap();
    uploaded(&world.other, theirs, table).refused(422, "It looks like a power");
}

#[test]
fn a_caution_on_how_a_row_was_read_reaches_the_results_and_stays_until_it_is_cleared() {
    let world = World::new();
    let case = world.draft(&[]);
    let table = "LICENCE_NO,NAME,LATITUDE,LONGITUDE,FREQUENCY,BANDWIDTH,TRANSMITTER_POWER,EIRP,EIRP_UNIT,HEIGHT,GAIN\n\
                 1/1,Hill,-27.45,117.80,99100000,200000,1E-06,5000,W,40,2.2\n";
    let said = "states an EIRP of 5 kW";
    uploaded(&world.applicant, &case, table).shows(said).send("Add 1 transmitter", &[]).shows(said);
    let own = world.applicant.get(&format!("{case}/transmitters")).click("Download them");
    uploaded(&world.applicant, &case, own.bytes).shows("Changed: 0. The same: 1.").shows(said);
    world.edit(&case, &[("height_m", "41")]);
    world.assess(&case, &[]);
    world.applicant.get(&format!("{case}/results")).shows(said);
    world.edit(&case, &[("equipment_caution", "")]);
    world.applicant.get(&format!("{case}/transmitters")).shows("Hill").lacks(said);
}

#[test]
#[ignore = "needs ../shared"]
fn the_reference_tables_upload_to_the_results_that_the_command_gives() {
    let (world, program) = (World::new(), Program::new());
    let terrain = shared("terrain/stand-in-9s.tif");
    assert!(world.command(&program, &["terrain", "import", &terrain]).output().unwrap().status.success());
    for (file, count) in
        [("inputs/faults/register-eirp.csv", "1 transmitter"), ("inputs/mine.csv", "30 transmitters")]
    {
        let case = world.draft(&[]);
        uploaded(&world.applicant, &case, std::fs::read(shared(file)).unwrap())
            .send(&format!("Add {count}"), &[]);
        world.assess(&case, &[]);
        let on_site = world.applicant.get(&format!("{case}/results")).click("Results as JSON").json();
        let by_command = program.json(&["assess", &shared(file), "--terrain", &terrain]);
        assert_eq!(
            on_site["transmitters"].as_array().unwrap().len(),
            by_command["transmitters"].as_array().unwrap().len()
        );
        assert!(count.starts_with(&format!("{} ", by_command["transmitters"].as_array().unwrap().len())));
        for (index, expected) in by_command["transmitters"].as_array().unwrap().iter().enumerate() {
            for part in ["frequency_mhz", "outcome", "verdict", "cautions", "centre", "area"] {
                assert!(expected.get(part).is_some(), "{part}");
                assert_eq!(on_site["transmitters"][index][part], expected[part], "{file} {index} {part}");
            }
        }
    }
}

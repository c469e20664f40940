//! Each organisation's library of patterns.

use crate::support::*;

const PANEL: &str = "0 0\n90 10\n180 20\n270 10";

fn add(browser: &Browser, name: &str, table: &str) -> Page {
    browser.get("/antennas/new").complete(&[("name", name), ("table", table)])
}

#[test]
fn a_pattern_from_the_library_changes_the_gain_and_belongs_to_one_organisation() {
    let world = World::with_terrain();
    add(&world.applicant, "Panel", PANEL).with_status(200).shows("Checksum");
    add(&world.applicant, "panel", "0 0\n90 1\n180 2\n270 1").refused(422, "has that name");
    add(&world.applicant, "Omni", PANEL).refused(422, "built-in");
    add(&world.applicant, "Broken", "0 0\n90 loud").refused(422, "loud");
    world.other.get("/antennas").lacks("Panel");
    let pointed = changed(TRENTON_HILL, &[("antenna", "Panel"), ("azimuth_deg", "126.05")]);
    world.other.get("/what-if").send("Update", &pointed).refused(422, "known pattern");

    let case = world.assessed(&[&pointed]);
    let gain =
        world.applicant.get(&format!("{case}/results.json")).json()["transmitters"][0]["centre"]["gain_dbi"]
            .as_f64()
            .unwrap();
    assert!((gain - (5.15 - 20.0)).abs() < 0.01, "{gain}");
    world.applicant.document(&case, "Assessment report").shows("Panel");
}

#[test]
fn a_consultants_pattern_of_the_same_name_is_never_mistaken_for_the_clients() {
    let world = World::new();
    add(&world.applicant, "Panel", PANEL);
    add(&world.other, "Panel", "0 0\n90 1\n180 2\n270 1");
    let case = world.draft(&[]);
    world.share(&case);
    let form = world.other.get(&format!("{case}/transmitters/new"));
    let own = form
        .source()
        .split("<option value=\"")
        .find(|option| option.starts_with("Panel"))
        .unwrap()
        .split('"')
        .next()
        .unwrap()
        .to_owned();
    let pointed = |antenna| {
        changed(TRENTON_HILL, &[("azimuth_deg", "126.05")])
            .into_iter()
            .chain([("antenna", antenna)])
            .collect::<Vec<_>>()
    };
    form.send("Save", &pointed("Panel")).refused(422, "More than one pattern");
    form.send("Save", &pointed(&own)).with_status(200);
    world.assess(&case, &[]);
    world.applicant.get(&format!("{case}/results")).shows("Gain that way, 3.15 dBi");
}

#[test]
#[ignore = "needs ../shared"]
fn manufacturers_files_are_uploaded_singly_or_in_pairs() {
    let world = World::new();
    let upload = |names: &[&str]| {
        let form = world.applicant.get("/antennas/new").fill("Add the pattern", &[("name", names[0])]);
        names
            .iter()
            .fold(form, |form, name| {
                form.attach("files", name, std::fs::read(shared(&format!("antennas/{name}"))).unwrap())
            })
            .send()
    };
    upload(&["kathrein_80010465_791.msi"]).with_status(200).shows("791 MHz");
    upload(&["DB413-B.az", "DB413-B.el"]).with_status(200).shows("Checksum");
}

//! The spectrum: levels at the centre, their sum, and what is said when a level is not known.

use serde_json::Value;

use super::register::{CREDIT, DEVICES, import};
use super::zone::{grant, licensed, reopened};
use crate::support::*;

const CHANNEL: &str = "/spectrum?frequency=468.6625";

fn shown(level: f64) -> String {
    format!("{level:.1} dBm/Hz").replace('-', "−")
}

fn assessed_level(world: &World, case: &str) -> f64 {
    let results = world.applicant.get(&format!("{case}/results.json")).json();
    results["transmitters"][0]["centre"]["level_dbm_hz"].as_f64().unwrap()
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 1e-3, "{value} is not {expected}");
}

#[test]
fn the_total_on_a_channel_adds_a_case_a_licence_and_the_register_as_an_assessment_would() {
    let world = World::with_terrain();
    let level = assessed_level(&world, &world.consulting(&[TRENTON_HILL]));
    licensed(&world, "900/1", &[("name", "Twice the power"), ("power_w", "71.6")]);
    import(&world, DEVICES);
    let total = level + 10.0 * 4_f64.log10();
    let page = world.mro.get("/queue").click("Spectrum").send("Show", &[("frequency", "468.6625")]);
    let page = page
        .shows_in(".callout", &format!("The total level on 468.6625 MHz is {}", shown(total)))
        .shows(&format!("from 3 transmitters. It is {:.1} dB over Table 1's threshold", total + 224.0))
        .shows("Taken as omnidirectional. No feeder loss is assumed.")
        .shows_in("h2", "3 transmitters")
        .shows(CREDIT);
    // A filter shortens the table, and never the sum.
    page.send("Show", &[("source", "register")]).shows(&shown(total)).lacks("Twice the power");
    world.mro.get("/spectrum?q=468.6625+MHz").shows("The total level on 468.6625 MHz");

    let api = world.mro.api(&world.mro.api_token(), "/spectrum?from_mhz=400&to_mhz=500", None).json();
    assert_near(&api["total"]["level_dbm_hz"], total);
    assert_eq!((&api["counted"], &api["missing_from_sum"]), (&Value::from(4), &Value::from(0)));
    let csv = page.click("Export as CSV").bytes;
    let rows: Vec<std::collections::HashMap<String, String>> =
        csv::Reader::from_reader(&csv[..]).deserialize().map(Result::unwrap).collect();
    assert_eq!(
        (rows.len(), rows[0]["frequency_mhz"].as_str(), rows[0]["licence"].as_str()),
        (3, "468.6625", "900/1")
    );
    assert_near(&rows[0]["summed_level_dbm_hz"].parse().unwrap(), total);

    let whole = world.mro.get("/spectrum").shows("The worst total level in the zone is at least");
    for part in ["SKA-Low, 50–350 MHz", "ASKAP, 700–1800 MHz", "Table 1's threshold", "Summed level"] {
        assert!(whole.text().contains(part), "{part}");
    }
    whole
        .send("Show", &[("level", "missing")])
        .shows("1 transmitter")
        .shows("The register gives no antenna height.");
}

#[test]
fn a_transmitter_counts_at_the_higher_of_its_licence_and_its_variation() {
    let world = World::with_terrain();
    let licence = licensed(&world, "900/1", &[]);
    let case = reopened(&world, &licence, "vary", &[("power_w", "3.58")]);
    let lower = assessed_level(&world, &case);
    world.applicant.act(&case, "request-consultation", &[("text", "Please advise.")]);
    let page = world
        .mro
        .get(CHANNEL)
        .shows_in(".callout", &format!("is {} That is at the centre, from 1", shown(lower + 10.0)));
    page.shows(&format!("RQZ-2027-0001 also has it, at 468.6625 MHz with {}", shown(lower)));
    world.edit(&case, &[("power_w", "358")]);
    world.assess(&case, &[("measures", "correction")]);
    world.mro.get(CHANNEL).shows_in(".callout", &shown(lower + 20.0));
    world.officer.get(CHANNEL).shows_in(".callout", &shown(lower + 10.0));
}

#[test]
fn what_has_no_level_or_only_overlaps_the_channel_is_never_passed_over() {
    let world = World::with_terrain();
    licensed(&world, "900/1", &[]);
    let header = DEVICES.lines().next().unwrap();
    import(
        &world,
        &format!("{header}\n1/1,T,2,468662500,12500,7,5,W,,,,,0,V\n2/1,T,2,468670000,12500,7,5,W,,,,9,0,V\n"),
    );
    world
        .mro
        .get(CHANNEL)
        .shows_in(".callout", "is at least")
        .shows("1 of the 2 transmitters is missing from the sum")
        .shows("The register gives no antenna height. It is missing from the sum.")
        .shows("The rest of this channel, 468.65625–468.66875 MHz, has 1 more transmitter.")
        .click("See all of")
        .shows("1 of the 3 transmitters is missing");
    world.mro.get("/spectrum?frequency=1.5+GHz").shows("No transmitter is known on 1500 MHz");
}

#[test]
fn with_no_terrain_there_is_no_total_and_with_coarse_terrain_it_is_indicative() {
    let world = World::new();
    licensed(&world, "900/1", &[]);
    let page = world.mro.get(CHANNEL).shows("The total level on 468.6625 MHz is not known");
    page.shows("It has 1 transmitter, and no level can be computed, because no terrain is installed.");
    world.admin.get("/admin/terrain").send("Download the terrain", &[]);
    world.settle();
    world.mro.get(CHANNEL).shows("Indicative only. The total level").shows("cells are 60″ across");
    assert!(world.mro.get("/spectrum.csv").source().contains(",annex,yes,"));
}

#[test]
fn an_agreed_method_governs_in_the_spectrum_and_the_lists_and_then_for_the_licence() {
    let world = World::with_terrain();
    let case = world.consulting(&[TRENTON_HILL]);
    let annex = shown(assessed_level(&world, &case));
    let form = world.applicant.action(&case, "propose-method");
    form.fill(&form.button(), &[("description", "P.452"), ("centre_1", "240"), ("area_1", "200")])
        .attach("files", "report.pdf", pdf("Losses"))
        .send();
    world.mro.get(CHANNEL).shows_in(".callout", &annex);
    world.mro.get("/queue").shows("468.6625 MHz −").lacks("agreed method");
    world.mro.act(&case, "answer-method", &[("answer", "yes"), ("reasons", "It is sound.")]);
    world.mro.get("/cases").shows("468.6625 MHz +10.2 dB By the agreed method");

    // 45.54 dBm − 40.97 dB + 5.15 dBi − 240 dB − 3.9 dB
    let check = || {
        let page = world.mro.get(CHANNEL).shows_in(".callout", "is −234.2 dBm/Hz");
        page.shows(&format!("which governs. The Annex's method gives {annex}."))
    };
    check();
    world.mro.act(&case, "record-no-objection", &[("impact", "None.")]);
    world.submit(&case);
    grant(&world, &case, "500/1");
    check().shows("Licence 500/1");
    assert!(world.mro.get("/licences.csv").source().contains(",By the agreed method,"));

    let variation = reopened(&world, "/licences/1", "vary", &[("name", "Renamed")]);
    world.submit(&variation);
    world.officer.get(CHANNEL).shows("RQZ-2027-0002 also has it").shows_in(".callout", "is −234.2 dBm/Hz");
}

#[test]
fn a_question_that_makes_no_sense_is_refused_on_the_page_in_an_export_and_by_the_api() {
    let world = World::new();
    let token = world.officer.api_token();
    for (query, cause) in [
        ("frequency=high", "is not a number"),
        ("frequency=UHF", "is a band"),
        ("from_mhz=470&to_mhz=450", "runs down"),
        ("frequency=1e99", "looks like hertz"),
        ("source=rumour", "not one of the choices"),
    ] {
        world.officer.get(&format!("/spectrum?{query}")).refused(422, cause).lacks("No transmitter");
        world.officer.get(&format!("/spectrum.csv?{query}")).refused(422, cause);
        world.officer.api(&token, &format!("/spectrum?{query}"), None).refused(422, cause);
    }
    for query in
        ["from_mhz=0", "to_mhz=500", "from_mhz=450&to_mhz=450", "frequency=3+kHz-4+kHz", "frequency=0-0"]
    {
        world.officer.get(&format!("/spectrum?{query}")).with_status(200).shows("No transmitter is known");
    }
}

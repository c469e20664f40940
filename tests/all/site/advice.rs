//! Advice in a case, the what-if page, and levels for the observatory.

use crate::support::*;

const SEARCH: &str = "Search for heights, directions, sites and frequencies";

fn query(fields: Fields) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish()
}

#[test]
fn one_click_makes_a_suggestion_the_next_revision_and_it_complies() {
    let world = World::with_terrain();
    let case = world.assessed(&[&changed(TRENTON_HILL, &[("power_w", ""), ("eirp_w", "11.7")])]);
    let results =
        world.applicant.get(&case).click("See how to comply").shows("How to comply").shows("or an ERP of");
    let taking = results.fill("Use this", &[]);
    taking.send().shows("Revision 2 added");
    taking.send();
    world.settle();
    world.applicant.get(&case).shows("Result of revision 2").shows("Complies");
    world.applicant.get(&format!("{case}/revisions")).shows("Lower power").lacks("Revision 3");
    world.applicant.get(&format!("{case}/results")).shows("Headroom").lacks("Use this");
    results
        .send("Use this", &[("advice", "Something else")])
        .refused(409, "out of date")
        .shows("Revision 2 added");
}

#[test]
fn a_search_runs_as_a_job_and_shows_frequencies_in_use_without_their_cases() {
    let world = World::with_terrain();
    let neighbour = |frequency| {
        changed(
            TRENTON_HILL,
            &[("name", "Private neighbour"), ("latitude", "-27.4"), ("frequency_mhz", frequency)],
        )
    };
    world.agree(&world.consulting(&[&neighbour("469.1")]), &[]);
    world.consulting(&[&neighbour("469.2")]);
    let case = world.assessed(&[TRENTON_HILL]);
    let results = format!("{case}/results");
    world.applicant.get(&results).send(SEARCH, &[]);
    world.settle();
    let page = world
        .applicant
        .get(&results)
        .lacks(SEARCH)
        .shows("469.1 MHz")
        .lacks("469.2 MHz")
        .lacks("Private neighbour")
        .lacks("RQZ-2027-0001");
    world
        .applicant
        .get(&format!("{case}/documents"))
        .click("Draft assessment report")
        .shows("How to comply")
        .shows("469.1 MHz");

    page.send("Use this", &[("advice", "Move to 469.1 MHz, which is already in use nearby.")]);
    world.settle();
    world
        .applicant
        .get(&format!("{case}/revisions"))
        .shows("A frequency already in use")
        .shows("468.6625 MHz 469.1 MHz");
}

#[test]
fn what_if_works_as_a_plain_form_and_matches_a_case() {
    let world = World::with_terrain();
    let margin = |page: &Page| {
        page.text().split("Margin at the centre ").nth(1).unwrap().split(" dB").next().unwrap().to_owned()
    };
    let page = world.applicant.get("/what-if").send("Update", TRENTON_HILL).shows("How to comply");
    let weaker = page.send("Update", &[("power_w", "3.58")]);
    let [first, second] = [&page, &weaker].map(|page| margin(page).replace('−', "-").parse::<f64>().unwrap());
    assert!((second - first - 10.0).abs() < 0.11, "{first} {second}");
    page.send("Update", &[("height_m", "0")]).refused(422, "must be above 0").lacks("Margin at the centre");
    world.applicant.get("/cases").shows("no cases yet");

    let form = page.click("Start a case with this transmitter").complete(&[("title", "Tried out")]);
    assert_eq!(form.value("power_w"), "35.8");
    world.assess("/cases/RQZ-2027-0001", &[]).shows(&format!("{} dB", margin(&page)));
    world.mro.get(&format!("/what-if?{}", query(TRENTON_HILL))).shows("Exceeds").lacks("Start a case");
}

#[test]
fn mro_staff_see_levels_at_their_stations_and_the_sum_on_a_channel() {
    let world = World::with_terrain();
    world
        .mro
        .get("/stations")
        .send(
            "Save the station",
            &[("name", "At the centre"), ("latitude", "26.704167 S"), ("longitude", "116.658889")],
        )
        .shows("0.0 km");
    let case = world.consulting(&[TRENTON_HILL]);
    world.consulting(&[&changed(TRENTON_HILL, &[("name", "Twin")])]);
    world.assessed(&[&changed(TRENTON_HILL, &[("name", "Private draft")])]);
    let level =
        world.mro.get(&format!("{case}/results.json")).json()["transmitters"][0]["centre"]["level_dbm_hz"]
            .as_f64()
            .unwrap();
    let shown = |level: f64| format!("{level:.1} dBm/Hz").replace('-', "−");
    let page = world
        .mro
        .get(&format!("{case}/nearby"))
        .shows("Table 1 applies to the stations")
        .lacks("Private draft");
    page.shows(&format!("dBm {}", shown(level)))
        .shows(&format!("The sum of 2 levels {}", shown(level + 3.0103)));
    world.mro.get("/stations").send("Remove", &[]).shows("No station");
}

#[test]
fn advice_for_several_transmitters_is_gathered_into_one_revision() {
    let world = World::with_terrain();
    let names = ["A", "B", "C", "D", "E"];
    let sites = names.map(|name| {
        changed(TRENTON_HILL, &[("name", name), ("power_w", if name < "D" { "0.000001" } else { "3.58" })])
    });
    let case = world.assessed(&sites.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let list = world.applicant.get(&format!("{case}/results")).shows("exceeded by 2 of 5 transmitters");
    let results = list.links().into_iter().filter(|(_, path)| path.contains("&transmitter="));
    assert_eq!(results.map(|(name, _)| name).collect::<String>(), "DEABC");

    let gather = |number: usize| {
        let page = world.applicant.get(&format!("{case}/results?transmitter={number}"));
        page.send("Add to my changes", &[]).shows("You have changed it since")
    };
    gather(4);
    gather(5).lacks("Revision 2");
    world.applicant.get(&format!("{case}/results?transmitter=4")).lacks("Add to my changes");
    world
        .applicant
        .action(&case, "add-revision")
        .shows("Unchanged: 3 transmitters")
        .shows("3.58 W (35.54 dBm) →");
    world.assess(&case, &[]).shows("Result of revision 2").lacks("Exceeds");
    world.applicant.get(&format!("{case}/revisions")).shows("Lower power Over a threshold: 0 of 5");
}

#[test]
fn a_result_that_rests_on_a_claimed_notch_always_says_so() {
    let world = World::with_terrain();
    let case = world.consulting(&[&changed(TRENTON_HILL, &[("notches", "270-340:40")])]);
    world.applicant.get(&format!("{case}/results")).shows("has not been verified");
    for page in [world.applicant.get(&case), world.mro.action(&case, "record-agreement")] {
        page.shows("with a claimed notch");
    }
}

#[test]
fn a_page_explains_its_excess_and_its_terms_to_a_newcomer() {
    let world = World::with_terrain();
    let case = world.assessed(&[TRENTON_HILL]);
    world.applicant.get(&case).shows("times the strongest that is allowed").shows("That is not a refusal");
    world
        .applicant
        .get(&format!("{case}/results"))
        .shows_in(".terms", "dBm Power in decibels above one milliwatt");
    world.applicant.document(&case, "Assessment report").shows("Power in decibels above one milliwatt");
    world.applicant.get("/account").lacks("Power in decibels");
}

#[test]
fn a_transmitter_known_only_by_its_erp_is_never_given_a_power_or_a_gain() {
    let world = World::with_terrain();
    let case =
        world.assessed(&[&changed(TRENTON_HILL, &[("power_w", ""), ("gain_dbi", ""), ("erp_w", "5")])]);
    let results =
        world.applicant.get(&format!("{case}/results")).shows("EIRP 8.20294 W").lacks("Transmitter power");
    results.shows("Lower the EIRP to").lacks("Peak gain 0 dBi").send("Use this", &[]);
    world.settle();
    world.applicant.get(&format!("{case}/results")).shows("Complies").shows("The highest EIRP that complies");
    let form = world.applicant.get(&format!("{case}/transmitters/1"));
    assert_eq!(["power_w", "gain_dbi", "erp_w"].map(|name| form.value(name)), ["", "", ""]);
}

#[test]
fn a_transmitter_in_the_inner_zone_is_counted_and_ranked_by_its_margin() {
    let world = World::with_terrain();
    let inner = changed(TRENTON_HILL, &[("name", "Inner"), ("latitude", "-27.1"), ("longitude", "117.1")]);
    let case = world.assessed(&[TRENTON_HILL, &inner]);
    let text = world.applicant.get(&case).shows("exceeded by 2 of 2 transmitters").text();
    assert!(text.find("Inner 468").unwrap() < text.find("Trenton Hill UHF 468").unwrap());
}

#[test]
fn only_what_an_edit_shows_is_offered_as_a_measure() {
    let world = World::new();
    let other = |name, latitude, frequency| {
        changed(TRENTON_HILL, &[("name", name), ("latitude", latitude), ("frequency_mhz", frequency)])
    };
    let case = world.assessed(&[TRENTON_HILL, &other("Old", "-27.3", "160")]);
    world.edit(&case, &[("notches", "280-320:9"), ("power_w", "20"), ("gain_dbi", "9")]);
    world.applicant.get(&format!("{case}/transmitters/2/remove")).complete(&[]);
    world
        .applicant
        .get(&format!("{case}/transmitters/new"))
        .send("Save", &other("Unrelated", "-27.2", "900"));
    let form = world.applicant.action(&case, "add-revision");
    let offered = form.fill(&form.button(), &[]).values.into_iter().filter(|(name, _)| name == "measures");
    assert_eq!(offered.map(|(_, value)| value).collect::<Vec<_>>(), ["antenna", "notch"]);
    form.complete(&[("measures", "relocation")]).refused(422, "No transmitter's change shows");
}

#[test]
fn what_nothing_practical_mends_leads_to_consultation() {
    let world = World::with_terrain();
    let case = world.assessed(&[&changed(TRENTON_HILL, &[("power_w", "3580")])]);
    let results = world.applicant.get(&format!("{case}/results"));
    results
        .shows("How to comply No practical power or notch complies")
        .shows("section 4.2")
        .lacks("Use this");
}

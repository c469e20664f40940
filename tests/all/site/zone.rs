//! What is in the zone: each transmitter once, and only as the person may see it.

use serde_json::Value;

use super::register::{CREDIT, DEVICES, import};
use crate::support::*;

const ENTERED: Fields = &[("starts", "2020-07-01"), ("expires", "2027-06-30"), ("text", "An old licence.")];

/// Returns the licence's path.
pub fn enter(holder: &Browser, number: &str, changes: Fields) -> String {
    let fields = changed(&changed(&changed(TRENTON_HILL, ENTERED), &[("number", number)]), changes);
    let page = holder.get("/licences/new").send("Check your answers", &fields).confirmed();
    page.tagged("To be confirmed").path.replace("?done=1", "")
}

pub fn licensed(world: &World, number: &str, changes: Fields) -> String {
    let licence = enter(&world.applicant, number, changes);
    world.officer.act(&licence, "confirm", &[]);
    world.mro.act(&licence, "confirm-no-agreement", &[]);
    licence
}

/// An assessed variation or renewal, still private.
pub fn reopened(world: &World, licence: &str, action: &str, changes: Fields) -> String {
    let case = world.applicant.act(licence, action, &[]).path.replace("/transmitters", "");
    world.edit(&case, changes);
    world.assess(&case, &[]);
    case
}

pub fn grant(world: &World, case: &str, number: &str) {
    let ruling =
        [("outcome", "grant"), ("reasons", "Agreed."), ("number", number), ("expires", "2028-02-29")];
    world.officer.act(case, "decide", &ruling);
}

/// The properties of each transmitter in the map's export.
fn mapped(browser: &Browser) -> Vec<Value> {
    let map = browser.get("/map.geojson?register=yes").json();
    let properties = map["features"].as_array().unwrap().iter().map(|feature| feature["properties"].clone());
    properties.filter(|own| own["frequency_mhz"].is_number()).collect()
}

/// Each as its source and frequency, in order.
fn listed(transmitters: &[Value]) -> Vec<String> {
    let show = |own: &Value| {
        format!("{} {}", own["source"].as_str().unwrap(), own["frequency_mhz"].as_f64().unwrap())
    };
    let mut listed: Vec<String> = transmitters.iter().map(show).collect();
    listed.sort();
    listed
}

/// A row for each transmitter in the spectrum's export.
fn exported(browser: &Browser, query: &str) -> usize {
    browser.get(&format!("/spectrum.csv?{query}")).with_status(200).source().lines().count() - 1
}

#[test]
fn a_licensed_case_is_its_licence_and_a_closed_one_is_nothing() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let withdrawn = world.consulting(&[&changed(TRENTON_HILL, &[("frequency_mhz", "160")])]);
    assert_eq!(listed(&mapped(&world.mro)), ["case 160", "case 468.6625"]);
    assert!(mapped(&world.officer).is_empty());
    world.applicant.act(&withdrawn, "withdraw", &[("reasons", "Not needed.")]);
    world.agree(&case, &[]);
    world.submit(&case);
    grant(&world, &case, "500/1");
    for browser in [&world.applicant, &world.mro, &world.officer] {
        let [only] = &mapped(browser)[..] else { panic!("{:?}", mapped(browser)) };
        assert_eq!([&only["case"], &only["stage"], &only["licence"]], ["RQZ-2027-0001", "licensed", "500/1"]);
        browser.get("/map").shows("1 transmitter, from");
    }
    assert!(mapped(&world.other).is_empty());
}

#[test]
fn a_licence_with_a_variation_and_a_renewal_is_one_transmitter_on_both_of_its_channels() {
    let world = World::new();
    let licence = licensed(&world, "900/1", &[]);
    let neighbour =
        world.consulting(&[&changed(TRENTON_HILL, &[("name", "Neighbour"), ("frequency_mhz", "160")])]);
    let pages = ["/map.geojson", "/spectrum.csv", &format!("{neighbour}/nearby")];
    let seen = || pages.map(|path| world.mro.get(path).with_status(200).text());
    let before = seen();
    assert!(before[2].contains("Licence 900/1"), "{}", before[2]);

    let variation = reopened(&world, &licence, "vary", &[("frequency_mhz", "470")]);
    let renewal = reopened(&world, &licence, "renew", &[("power_w", "50")]);
    assert_eq!(seen(), before, "a private draft changes nothing for staff");
    assert_eq!(listed(&mapped(&world.applicant)), ["case 160", "licence 468.6625"]);

    for case in [&variation, &renewal] {
        world.applicant.act(case, "request-consultation", &[("text", "Please advise.")]);
    }
    assert_eq!(listed(&mapped(&world.mro)), ["case 160", "licence 468.6625"]);
    let on = |query| exported(&world.mro, query);
    assert_eq!(["", "frequency=468.6625", "frequency=470", "frequency=460-480"].map(on), [2, 1, 1, 1]);
    assert_eq!(exported(&world.officer, "frequency=470"), 0, "ACMA has not seen the variation");
    world
        .mro
        .get(&format!("{variation}/nearby"))
        .shows("Neighbour 160 MHz")
        .lacks("Example Minerals. Current");
}

#[test]
fn claims_to_one_number_count_once_and_a_rejected_one_not_at_all() {
    let world = World::new();
    let first = enter(&world.applicant, "900/1", &[]);
    let second = enter(&world.other, "900 / 1", &[("frequency_mhz", "160")]);
    let third = enter(&world.other, "901/1", &[]);
    assert_eq!(exported(&world.mro, ""), 2);
    assert_eq!(exported(&world.mro, "frequency=160"), 1, "either claim may be the true one");
    assert_eq!(listed(&mapped(&world.other)), ["unconfirmed 160", "unconfirmed 468.6625"]);
    world.officer.act(&third, "reject", &[("reasons", "There is no such licence.")]);
    world.officer.act(&first, "confirm", &[]);
    assert_eq!(listed(&mapped(&world.mro)), ["licence 468.6625"]);
    assert_eq!(exported(&world.mro, "frequency=160"), 0, "{second} is overruled");
}

#[test]
fn the_register_adds_only_what_the_licences_here_lack() {
    let world = World::new();
    import(&world, DEVICES);
    assert_eq!(exported(&world.mro, ""), 5);
    // The register has one transmitter for the first number, and two for each of the others.
    licensed(&world, "1/1", &[("frequency_mhz", "469")]);
    licensed(&world, "2/1", &[("frequency_mhz", "468.675"), ("latitude", "-27.477")]);
    enter(&world.other, "3/1", &[("frequency_mhz", "900")]);
    let expected = [
        "licence 468.675",
        "licence 469",
        "register 160",
        "register 78.725",
        "register 79.85",
        "unconfirmed 900",
    ];
    assert_eq!(listed(&mapped(&world.mro)), expected);
    assert_eq!(
        ["", "frequency=160", "frequency=468.6625"].map(|query| exported(&world.mro, query)),
        [6, 1, 1]
    );
    // Either of them may have the slip.
    world
        .mro
        .get("/spectrum?frequency=468.6625")
        .shows("Licence 1/1 ACMA's register")
        .shows("The total level");
    world.mro.get("/map").shows("3 transmitters").click("With ACMA's register").shows("3 more transmitters");
    assert!(!world.mro.get("/map.kml").source().contains("78.725"));

    let case = world.consulting(&[TRENTON_HILL]);
    let page = world.mro.get(&format!("{case}/nearby")).shows("Licence 3/1 ACMA's register").shows(CREDIT);
    assert_eq!(page.text().matches("468.675 MHz").count(), 1, "it is near, and its channel only touches");
}

#[test]
fn what_has_ended_does_not_count_and_neither_does_its_row_in_the_register() {
    let mut world = World::new();
    import(&world, &DEVICES.replace("2/1,T", "2/1,R").replace("3/1,T", "3/1,R"));
    let reasons = [("reasons", "As the letter says.")];
    let surrendered = licensed(&world, "1/1", &[]);
    let cancelled = licensed(&world, "8/1", &[]);
    let suspended = licensed(&world, "9/1", &[("frequency_mhz", "160")]);
    world.applicant.act(&surrendered, "surrender", &reasons);
    world.manager.act(&cancelled, "cancel", &reasons);
    world.manager.act(&suspended, "suspend", &reasons);
    assert_eq!(listed(&mapped(&world.mro)), ["licence 160"]);
    world.mro.get("/spectrum").shows("Suspended");
    world.travel_to("2027-06-30T15:00:00Z");
    assert_eq!(exported(&world.mro, ""), 1);
    world.travel_to("2027-06-30T16:00:00Z");
    assert_eq!(exported(&world.mro, ""), 0);
    import(&world, DEVICES);
    world.mro.get("/spectrum").shows("Left out as expired: 4 transmitters in ACMA's register");
}

#[test]
fn a_transferred_licence_is_its_new_holders_without_the_old_holders_case() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.agree(&case, &[]);
    world.submit(&case);
    grant(&world, &case, "500/1");
    let transfer =
        [("holder", "Example Pastoral"), ("email", "other@example.org"), ("reasons", "It was sold.")];
    world.officer.act("/licences/1", "transfer", &transfer);
    assert!(mapped(&world.applicant).is_empty());
    let [only] = &mapped(&world.other)[..] else { panic!("{:?}", mapped(&world.other)) };
    assert_eq!((&only["licence"], &only["case"]), (&Value::from("500/1"), &Value::Null));
    world.mro.get("/spectrum").shows("Example Pastoral").lacks("Example Minerals");

    let [old, new] = [&world.applicant, &world.other].map(Browser::api_token);
    world.visitor().api(&old, "/licences/1", None).with_status(404);
    world.visitor().api(&new, "/licences/1", None).shows("Example Pastoral").lacks("RQZ-2027-0001");
}

#[test]
fn a_decision_that_is_set_aside_leaves_the_open_case_and_then_its_new_licence() {
    let world = World::new();
    import(&world, &DEVICES.replace("2/1,T", "2/1,R").replace("3/1,T", "3/1,R"));
    let case = world.consulting(&[TRENTON_HILL]);
    world.agree(&case, &[]);
    world.submit(&case);
    grant(&world, &case, "1/1");
    assert_eq!(listed(&mapped(&world.officer)), ["licence 468.6625"]);
    world.manager.act(&case, "set-aside", &[("reasons", "The reviewer found an error.")]);
    assert_eq!(listed(&mapped(&world.officer)), ["case 468.6625"]);
    grant(&world, &case, "1/1");
    assert_eq!(listed(&mapped(&world.officer)), ["licence 468.6625"]);
}

#[test]
fn a_transmitter_that_a_variation_adds_counts_and_one_that_a_renewal_drops_counts_to_the_end_of_its_term() {
    let mut world = World::new();
    let licence = licensed(&world, "900/1", &[]);
    let variation = world.applicant.act(&licence, "vary", &[]).path.replace("/transmitters", "");
    let added = changed(TRENTON_HILL, &[("name", "Second mast"), ("height_m", "12")]);
    world.applicant.get(&format!("{variation}/transmitters/new")).send("Save", &added).with_status(200);
    world.assess(&variation, &[]);
    world.applicant.act(&variation, "request-consultation", &[("text", "Please advise.")]);
    assert_eq!(listed(&mapped(&world.mro)), ["case 468.6625", "licence 468.6625"]);
    world.agree(&variation, &[]);
    world.submit(&variation);
    let granted = [("outcome", "grant"), ("reasons", "Agreed.")];
    world.officer.act(&variation, "decide", &granted);

    let renewal = reopened(&world, &licence, "renew", &[]);
    world.submit(&renewal);
    world.officer.act(
        &renewal,
        "decide",
        &changed(&granted, &[("outcome_2", "refuse"), ("reasons_2", "Unused.")]),
    );
    assert_eq!(exported(&world.mro, ""), 2);
    world.travel_to("2027-07-01T02:00:00Z");
    world.mro.get("/spectrum").shows("Trenton Hill UHF").lacks("Second mast");
}

#[test]
fn a_licence_that_mro_staff_may_not_see_is_in_their_sum_but_never_named() {
    let world = World::with_terrain();
    let far =
        changed(TRENTON_HILL, &[("name", "Distant mast"), ("latitude", "-27.63125"), ("power_w", "0.001")]);
    let case = world.assessed(&[&far]);
    world.submit(&case);
    grant(&world, &case, "500/1");
    let token = world.mro.api_token();
    let pages = [
        world.mro.get("/spectrum"),
        world.mro.get("/spectrum.csv"),
        world.mro.api(&token, "/spectrum", None),
    ];
    for page in pages {
        let page = page.shows("licensed without consultation");
        for private in ["Distant mast", "500/1", "Example Minerals", "RQZ-", "27.63125", "2028-02-29"] {
            assert!(!page.everything().contains(private), "{private} in {}", page.path);
        }
    }
    assert_eq!(["q=distant", "q=500/1", "q=minerals"].map(|query| exported(&world.mro, query)), [0; 3]);
    assert!(mapped(&world.mro).is_empty());
    world.officer.get("/spectrum").shows("Distant mast");
}

//! Entered licences, notices of use, variations and renewals.

use crate::support::*;

const LICENCE: &str = "/licences/1";
const ENTERED: Fields = &[
    ("number", "900/1"),
    ("starts", "2020-07-01"),
    ("expires", "2027-06-30"),
    ("text", "It has an agreement."),
];
const TERMS: Fields = &[("solution", "As licensed."), ("impact", "One channel is flagged.")];
const GRANT: Fields = &[("outcome", "grant"), ("reasons", "It meets the instruction.")];

fn confirmed(world: &World, transmitter: Fields, terms: Fields) {
    world.applicant.get("/licences/new").complete(&changed(transmitter, ENTERED)).tagged("To be confirmed");
    world.officer.act(LICENCE, "confirm", &[]);
    world.mro.act(LICENCE, "record-agreement", &changed(TERMS, terms)).tagged("Current");
}

fn start(world: &World, action: &str) -> String {
    world.applicant.act(LICENCE, action, &[]).path.replace("/transmitters", "")
}

/// Assessed, with `changes` to its transmitter.
fn renewal(world: &World, changes: Fields) -> (String, Page) {
    let case = start(world, "renew");
    world.edit(&case, changes);
    let page = world.assess(&case, &[]);
    (case, page)
}

#[test]
fn an_earlier_licence_needs_both_confirmations_before_it_is_varied_or_renewed() {
    let world = World::new();
    world.applicant.get("/licences/new").complete(&changed(TRENTON_HILL, ENTERED));
    assert_eq!(world.told("to be confirmed"), ["manager", "mro", "officer"]);
    world.other.get(LICENCE).with_status(404);
    world.applicant.action(LICENCE, "renew").refused(409, "ACMA has yet to confirm");
    world.officer.get("/queue").click("900/1").click("Confirm the licence").complete(&[]);
    world.applicant.action(LICENCE, "vary").refused(409, "MRO staff have yet to confirm");
    world.mro.get("/queue").click("900/1").click("Confirm that it has no agreement").complete(&[]);
    world.mro.get("/queue").lacks("900/1");
    let case = start(&world, "vary");
    world.applicant.action(LICENCE, "vary").refused(409, "is already open");
    world.applicant.get(LICENCE).shows("RQZ-2027");
    world.officer.get(LICENCE).lacks("RQZ-2027");
    world.applicant.act(&case, "withdraw", &[("reasons", "Not needed.")]);
    world.applicant.action(LICENCE, "vary").with_status(200);

    // Another organisation's claim to the number learns nothing, and cannot be confirmed.
    world.other.get("/licences/new").complete(&changed(TRENTON_HILL, ENTERED)).tagged("To be confirmed");
    world
        .officer
        .action("/licences/2", "confirm")
        .complete(&[])
        .refused(409, "Another licence in the register");
    world.officer.act("/licences/2", "reject", &[("reasons", "It is not yours.")]).tagged("Not confirmed");
}

#[test]
fn a_variation_shows_its_differences_and_changes_the_licence_only_when_granted() {
    let world = World::new();
    confirmed(&world, TRENTON_HILL, &[]);
    let case = start(&world, "vary");
    world.edit(&case, &[("height_m", "45")]);
    world.assess(&case, &[]);
    world.applicant.get(&format!("{case}/revisions")).shows("As licensed").shows("30 m 45 m");
    world.applicant.action(&case, "submit").refused(409, "must be consulted first");
    world.applicant.act(&case, "request-consultation", &[("text", "A taller mast.")]);
    world.agree(&case, &[("solution", "The taller mast is accepted.")]);
    world.submit(&case);
    world.applicant.get(LICENCE).shows("30 m").lacks("45 m");
    world.officer.act(&case, "decide", GRANT);
    world
        .applicant
        .get(LICENCE)
        .shows("45 m")
        .shows("The taller mast is accepted.")
        .shows("Varied by RQZ-2027-0001")
        .shows("30 June 2027");
}

#[test]
fn a_variations_notice_lists_only_the_changes_that_were_granted() {
    let world = World::new();
    let licence = changed(TRENTON_HILL, &[("conditions", "Keep a log.\nBy day only.")]);
    confirmed(&world, &licence, &[("conditions", "By day only.")]);
    let case = start(&world, "vary");
    world.edit(&case, &[("height_m", "45")]);
    world
        .applicant
        .get(&format!("{case}/transmitters/new"))
        .send("Save", &changed(TRENTON_HILL, &[("name", "Spare")]));
    world.assess(&case, &[]);
    world.applicant.act(&case, "request-consultation", &[("text", "A taller mast, and a spare.")]);
    world.agree(&case, &[("conditions", "By night only.")]);
    world.submit(&case);
    let form = world.officer.action(&case, "decide").shows("30 m → 45 m");
    assert_eq!(form.value("conditions").trim(), "Keep a log.\nBy night only.");
    form.complete(&changed(GRANT, &[("starts", "2027-05-01")])).refused(422, "cannot start after");
    form.complete(&changed(GRANT, &[("starts", "1990-01-01")])).refused(422, "backdated");
    let in_part =
        changed(GRANT, &[("outcome_1", "refuse"), ("reasons_1", "Too tall."), ("expires", "2027-05-31")]);
    form.complete(&in_part).refused(422, "leave this decision to the manager");
    world.manager.act(&case, "decide", &in_part);
    for page in [world.applicant.get(&case), world.applicant.document(&case, "Decision notice")] {
        let page = page.shows("Spare Added").shows("30 June 2027 → 31 May 2027").lacks("30 m → 45 m");
        page.shows("not the combination that the MRO entity agreed to");
    }
    let html = world.applicant.get(&case).source();
    assert!(html.contains("Keep a log. By day only. → Keep a log. By night only."));
    world.mro.get(LICENCE).shows("agreed for other parameters");
}

#[test]
fn an_officer_may_refuse_more_power_and_grant_the_rest_of_what_was_agreed() {
    let world = World::new();
    confirmed(&world, TRENTON_HILL, &[]);
    let case = start(&world, "vary");
    world.edit(&case, &[("power_w", "50")]);
    world.applicant.get(&format!("{case}/transmitters/new")).send("Save", TRENTON_HILL);
    world.assess(&case, &[]);
    world.applicant.act(&case, "request-consultation", &[("text", "More of everything.")]);
    world.agree(&case, &[]);
    world.submit(&case);
    world.officer.act(
        &case,
        "decide",
        &changed(GRANT, &[("outcome_1", "refuse"), ("reasons_1", "Too loud.")]),
    );
    world.mro.get(LICENCE).shows("35.8 W").lacks("50 W").lacks("other parameters");
}

#[test]
fn a_licensed_station_cannot_leave_the_instruction_by_naming_another_service() {
    let world = World::new();
    confirmed(&world, TRENTON_HILL, &[]);
    let itinerant = changed(TRENTON_HILL, &[("power_w", "500"), ("service", "itinerant")]);
    for (action, transmitter) in [("renew", "1"), ("vary", "1"), ("vary", "new")] {
        let case = start(&world, action);
        world.applicant.get(&format!("{case}/transmitters/{transmitter}")).send("Save", &itinerant);
        world.applicant.action(&case, "add-revision").complete(&[]).refused(409, "another kind of licence");
        world.applicant.act(&case, "withdraw", &[("reasons", "Only a trial.")]);
    }
}

#[test]
fn terms_that_a_variation_went_beyond_are_never_again_said_to_cover_the_licence() {
    let world = World::new();
    confirmed(&world, TRENTON_HILL, &[("conditions", "No more than 40 W.")]);
    let case = start(&world, "vary");
    world.edit(&case, &[("power_w", "90")]);
    world.assess(&case, &[]);
    world.applicant.act(&case, "request-consultation", &[("text", "We need more.")]);
    disagree(&world, &case);
    world.manager.document(&case, "Submission pack").shows("No more than 40 W.");
    world.manager.act(&case, "decide", GRANT);
    world.mro.get(LICENCE).shows("agreed for other parameters").shows("35.8 W");

    let (case, _) = renewal(&world, &[]);
    world.submit(&case);
    let pack = world.officer.document(&case, "Submission pack").shows("agreed for other parameters");
    pack.lacks("agreed for the parameters as licensed");
    world.officer.act(&case, "decide", &changed(GRANT, &[("starts", "2027-07-01")]));
    world
        .mro
        .get(LICENCE)
        .shows("agreed for other parameters")
        .shows("Starts 1 July 2020 Expires 30 June 2028");
}

/// MRO staff state that there is no agreement, and the applicant submits.
fn disagree(world: &World, case: &str) {
    world.mro.act(case, "write", &[("text", "We cannot agree.")]);
    let statement = [
        ("basis", "It spoils a survey."),
        ("measures_taken", "We met."),
        ("matters_agreed", "None."),
        ("impact", "A survey is spoiled."),
    ];
    world.mro.act(case, "record-no-agreement", &statement);
    world.submit(case);
}

#[test]
fn a_notice_that_grants_over_a_disagreement_says_so() {
    let world = World::new();
    confirmed(&world, TRENTON_HILL, &[("renegotiate", "yes")]);
    let (case, _) = renewal(&world, &[]);
    world.applicant.act(&case, "request-consultation", &[("text", "We need new terms.")]);
    disagree(&world, &case);
    world.manager.act(&case, "decide", GRANT);
    let notice = world.applicant.document(&case, "Decision notice").shows("It spoils a survey.");
    notice.shows("earlier agreement").lacks("The agreement with the MRO entity");
}

#[test]
fn an_unchanged_renewal_needs_no_consultation() {
    let world = World::with_terrain();
    confirmed(&world, TRENTON_HILL, &[]);
    let (case, page) = renewal(&world, &[]);
    page.shows("No renegotiation is needed").shows("Your turn : Submit");
    world.submit(&case);
    world.mro.get(&case).with_status(404);
    world.officer.document(&case, "Renewal statement").shows("Every parameter is as licensed");
    world.officer.document(&case, "Submission pack").lacks("There is no agreement").lacks("Not stated");
    world.officer.act(&case, "decide", GRANT);
    world
        .applicant
        .get(LICENCE)
        .shows("Expires 30 June 2028")
        .shows("Renewed by")
        .shows("One channel is flagged.");
}

#[test]
fn a_renewal_under_an_agreement_that_ends_or_says_so_goes_back_to_consultation() {
    for (terms, why) in [
        (("ends", "2027-02-01"), "ends before the renewed licence would"),
        (("renegotiate", "yes"), "must be renegotiated at renewal"),
    ] {
        let world = World::new();
        confirmed(&world, TRENTON_HILL, &[terms]);
        let (case, page) = renewal(&world, &[]);
        page.shows(why);
        world.applicant.action(&case, "submit").refused(409, "must be consulted first");
        world.applicant.act(&case, "request-consultation", &[("text", "We need new terms.")]);
        world.agree(&case, &[("solution", "Fresh terms."), ("ends", "")]);
        world.submit(&case);
        world.officer.document(&case, "Submission pack").shows(why);
        world.officer.act(&case, "decide", GRANT);
        world.mro.get(LICENCE).shows("Fresh terms.");
    }
}

#[test]
fn a_renewal_with_more_power_or_a_narrower_channel_becomes_a_variation() {
    let world = World::with_terrain();
    confirmed(&world, TRENTON_HILL, &[]);
    for (change, comparison) in [
        (("power_w", "71.6"), "+3.01 dB at the centre, and by at most +3.01 dB"),
        (("bandwidth_khz", "6.25"), "+3.01 dB at the centre, and by at most +0.00 dB"),
        (("bandwidth_khz", "25"), "reaches outside the licensed channel"),
    ] {
        let (case, page) = renewal(&world, &[change]);
        page.shows("This renewal is a variation").shows(comparison);
        world.applicant.action(&case, "submit").refused(409, "must be consulted first");
        world.applicant.act(&case, "withdraw", &[("reasons", "Only a trial.")]);
    }
    renewal(&world, &[("power_w", "17.9")])
        .1
        .shows("No renegotiation is needed")
        .shows("−3.01 dB at the centre");
}

#[test]
fn a_changed_renewal_that_cannot_be_computed_counts_as_an_increase() {
    let world = World::new();
    confirmed(&world, TRENTON_HILL, &[]);
    renewal(&world, &[("height_m", "29")]).1.shows("This renewal is a variation").shows("cannot be computed");
}

#[test]
fn a_stricter_edition_governs_new_cases_and_never_an_unchanged_renewal() {
    let mut world = World::new();
    let beyond_165_km = changed(TRENTON_HILL, &[("latitude", "-28.3"), ("longitude", "116.66")]);
    confirmed(&world, &beyond_165_km, &[]);
    let assessed_before = world.assessed(&[&beyond_165_km]);

    let stricter = include_str!("../../../config/ms32-2014-12.toml")
        .replace("December 2014", "April 2027")
        .replace("2014-12-19", "2027-04-01");
    let editions = world.folder.path().join("editions");
    std::fs::create_dir(&editions).unwrap();
    std::fs::write(editions.join("later.toml"), stricter.replace("radius_km = 165.0", "radius_km = 250.0"))
        .unwrap();
    world.restart();
    world.travel_to("2027-03-31T16:00:00Z");

    world
        .applicant
        .action(&assessed_before, "clear")
        .refused(409, "A later edition of the rules is in force");
    world.applicant.get(&format!("{assessed_before}/results")).shows("December 2014");
    world.assess(&assessed_before, &[("measures", "correction")]).shows("Your turn : Request consultation");
    world.applicant.document(&assessed_before, "Assessment report").shows("MS 32, April 2027");
    let (case, page) = renewal(&world, &[]);
    page.shows("No renegotiation is needed");
    world.submit(&case);
    world.officer.document(&case, "Submission pack").shows("December 2014").lacks("MS 32, April 2027");
}

#[test]
fn the_renewal_window_and_its_reminders_follow_the_days_in_perth() {
    let mut world = World::new();
    confirmed(&world, TRENTON_HILL, &[]);
    world.applicant.get("/queue").shows("Licences that can be renewed");
    for (moment, reminded) in [
        ("2027-03-31T15:59:59Z", false),
        ("2027-03-31T16:00:00Z", true),
        ("2027-05-30T15:59:59Z", false),
        ("2027-05-30T16:00:00Z", true),
        ("2027-06-30T15:59:59Z", false),
    ] {
        world.restart();
        world.set_clock(moment);
        assert_eq!(world.told("expires on 30 June 2027").len(), usize::from(reminded), "{moment}");
    }
    world.travel_to("2027-06-30T16:00:00Z");
    assert_eq!(world.told("expired on 30 June 2027"), ["applicant"]);
    world.officer.get("/licences?status=expired").shows("900/1");
    world.applicant.action(LICENCE, "vary").refused(409, "expired on 30 June 2027");
    world.travel_to("2027-08-29T15:59:59Z");
    world.applicant.action(LICENCE, "renew").with_status(200);
    world.travel_to("2027-08-29T16:00:00Z");
    world.applicant.action(LICENCE, "renew").refused(409, "closed on 29 August 2027");
}

#[test]
fn notices_of_use_reach_the_mro_calendar_and_late_ones_are_marked() {
    let world = World::new();
    confirmed(&world, TRENTON_HILL, &[("operational_terms", "Surveys only."), ("notice_hours", "48")]);
    world.mail();
    world.applicant.act(
        LICENCE,
        "lodge-notice",
        &[("starts", "2027-03-03T09:59"), ("ends", "2027-03-03T12:00"), ("purpose", "Urgent survey.")],
    );
    assert!(world.mail()[0].text.contains("marked late"));
    world.applicant.act(
        LICENCE,
        "lodge-notice",
        &[("starts", "2027-04-01T00:30"), ("ends", "2027-04-01T02:00"), ("purpose", "Night survey.")],
    );
    let march =
        world.mro.get("/calendar").shows("900/1 (late)").shows("Urgent survey.").lacks("Night survey.");
    march.click("April 2027").shows("1 April 2027, 00:30 AWST").shows("In time").lacks("Urgent survey.");
    world.other.get("/calendar").lacks("900/1");
}

#[test]
fn no_objection_to_a_variation_gives_up_none_of_the_licences_terms() {
    let world = World::with_terrain();
    confirmed(
        &world,
        TRENTON_HILL,
        &[("conditions", "Daylight only."), ("notice_hours", "48"), ("renegotiate", "yes")],
    );
    let case = start(&world, "vary");
    world.edit(&case, &[("power_w", "-30 dBm")]);
    world.assess(&case, &[]);
    world.applicant.act(&case, "request-consultation", &[("text", "Much less power.")]);
    assert_eq!(world.mro.action(&case, "record-agreement").value("conditions"), "Daylight only.");
    world.mro.act(&case, "record-no-objection", &[("impact", "None.")]);
    world.submit(&case);
    world.officer.act(&case, "decide", GRANT);
    world.mro.get(LICENCE).shows("Daylight only.").shows("48 hours").shows("Renegotiated at renewal Yes");
}

#[test]
fn a_transmitter_that_is_refused_at_renewal_is_not_renewed() {
    let world = World::new();
    let table = "name,latitude,longitude,frequency_mhz,bandwidth_khz\nKept,-28.776,114.6,900,25\nRefused,-28.776,114.6,910,25\n";
    world
        .applicant
        .get("/licences/new")
        .fill("Check your answers", ENTERED)
        .attach("table", "sites.csv", table)
        .send()
        .confirmed();
    world.officer.act(LICENCE, "confirm", &[]);
    world.mro.act(LICENCE, "record-agreement", TERMS);
    let case = start(&world, "renew");
    world.applicant.get(&format!("{case}/transmitters/2")).send("Save", &[("frequency_mhz", "911")]);
    world.assess(&case, &[]);
    world.submit(&case);
    world.mail();
    world
        .officer
        .act(&case, "decide", &changed(GRANT, &[("outcome_2", "refuse"), ("reasons_2", "It has moved.")]))
        .shows("is not renewed, and stays licensed");
    assert_eq!(world.told("Licence 900/1: Variation granted"), ["mro"]);
    world.applicant.get("/licences").shows("Kept").lacks("Refused");
}

#[test]
fn a_licence_is_current_from_its_first_day_in_perth() {
    let mut world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.agree(&case, &[]);
    world.submit(&case);
    let term = [("number", "900/1"), ("starts", "2027-07-01"), ("expires", "2028-06-30")];
    world.officer.act(&case, "decide", &changed(GRANT, &term));
    for (moment, status, label, other) in [
        ("2027-06-30T15:59:59Z", "future", "Not yet started", "current"),
        ("2027-06-30T16:00:00Z", "current", "Current", "future"),
    ] {
        world.travel_to(moment);
        world.applicant.get(LICENCE).tagged(label);
        world.officer.get(&format!("/licences?status={status}")).shows("900/1");
        world.officer.get(&format!("/licences?status={other}")).lacks("900/1");
    }
}

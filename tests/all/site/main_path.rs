//! From screening to a recorded decision.

use crate::support::*;

const MITIGATED: Fields = &[("power_w", "5"), ("height_m", "15")];

/// Returns the case's page after each revision, and the pack.
fn walk(world: &World) -> [Page; 3] {
    let screened = world.applicant.get("/screen?latitude=-27.476556&longitude=117.832928&frequency=468.6625");
    let form = screened.click("Start a case for this site").complete(&[("title", "Trenton Hill repeater")]);
    assert_eq!(form.value("frequency_mhz"), "468.6625");
    let case = form.path.split("/transmitters").next().unwrap().to_owned();
    assert_eq!(case, "/cases/RQZ-2027-0001");
    form.send("Save", TRENTON_HILL).shows("Consultation required");
    let first = world.assess(&case, &[]).shows("Your turn : Request consultation");
    assert_eq!(world.told("Revision 1 assessed"), [""; 0], "they watched it end");
    world.applicant.action(&case, "submit").refused(409, "must be consulted first");
    world.applicant.get(&format!("{case}/results")).shows("Free-space loss").shows("−224 dBm/Hz");
    world.mro.get(&case).with_status(404);

    let request = world
        .applicant
        .action(&case, "request-consultation")
        .fill("Request consultation", &[("text", "Please advise.")]);
    request
        .attach("files", "site plan.pdf", pdf("The plan of the site"))
        .send()
        .shows("Waiting for MRO staff");
    assert_eq!(world.told("Consultation requested"), ["mro"]);
    world
        .mro
        .get("/queue")
        .shows("31 March 2027")
        .click("RQZ-2027-0001")
        .click("Consultation")
        .send("Send", &[("text", "Try a lower mast.")]);
    assert_eq!(world.told("New message from the MRO entity"), ["applicant"]);

    world.edit(&case, MITIGATED);
    let second = world.assess(&case, &[("measures", "power"), ("measures", "height")]);
    assert_eq!(world.told("Revision 2 assessed"), ["mro"]);
    world
        .mro
        .get(&format!("{case}/revisions"))
        .shows("35.8 W")
        .shows("dB better")
        .shows("Lower power; Lower antenna");

    let terms = [
        ("solution", "5 W at 15 m, level ≤ −220 dBm/Hz."),
        ("impact", "One narrow channel is lost."),
        ("conditions", "No change of antenna."),
    ];
    world.mro.act(&case, "record-agreement", &terms);
    assert_eq!(world.told("Agreement recorded"), ["applicant"]);
    world.applicant.action(&case, "confirm-agreement").click("Draft agreement").shows("Draft RQZ-");
    world.applicant.act(&case, "confirm-agreement", &[]).shows("Agreed by both sides");
    assert_eq!(world.told("Agreement confirmed"), ["mro"]);
    world
        .mro
        .document(&case, "Agreement")
        .shows("One narrow channel is lost.")
        .shows("Test applicant")
        .lacks("Draft");
    world.officer.get(&case).with_status(404);

    world.applicant.act(&case, "submit", &[]).shows("Waiting for an ACMA officer");
    assert_eq!(world.told("Submitted to ACMA"), ["mro", "officer"]);
    let pack = world
        .officer
        .document(&case, "Submission pack")
        .shows(terms[0].1)
        .shows(terms[1].1)
        .shows("Try a lower mast.");
    let pack = pack.shows("Checklist against section 4.6").shows("Attachment: site plan.pdf");

    let grant = [
        ("outcome", "grant"),
        ("reasons", "The parties agree."),
        ("number", "1234567/1"),
        ("expires", "2028-02-29"),
    ];
    world.officer.act(&case, "decide", &grant).tagged("Licensed");
    assert_eq!(world.told("Decision recorded: licensed"), ["applicant", "mro"]);
    world.applicant.document(&case, "Decision notice").shows("1234567/1").shows("29 February 2028");
    world
        .applicant
        .get("/licences")
        .click("1234567/1")
        .tagged("Current")
        .shows("One narrow channel is lost.")
        .shows("12.5 kHz 5 W 0 dB 15 m");
    assert_eq!(
        world.officer.document(&case, "Submission pack").bytes,
        pack.bytes,
        "an issued document changed"
    );
    for browser in [&world.applicant, &world.mro, &world.officer] {
        browser.get("/queue").shows("No case is waiting for you");
    }
    [first, second, pack]
}

#[test]
fn a_transmitter_goes_from_screening_to_a_licence() {
    let [first, _, pack] = walk(&World::with_terrain());
    first.shows("Exceeds");
    pack.shows("Generated terrain").lacks("Indicative RQZ-");
}

#[test]
#[ignore = "needs ../shared"]
fn trenton_hill_exceeds_by_16_6_db_and_is_licensed_once_mitigated() {
    let (world, terrain) = (World::new(), shared("terrain/stand-in-9s.tif"));
    let program = Program::new();
    assert_eq!(Run::of(world.command(&program, &["terrain", "import", &terrain])).status, Some(0));
    let [first, second, pack] = walk(&world);

    let mitigated = changed(TRENTON_HILL, MITIGATED);
    let (names, values): (Vec<&str>, Vec<&str>) = mitigated.into_iter().unzip();
    program.write("mitigated.csv", format!("{}\n{}\n", names.join(","), values.join(",")));
    let assessed = program.json(&["assess", "mitigated.csv", "--terrain", &terrain]);
    let margin = assessed["transmitters"][0]["centre"]["margin_db"].as_f64().unwrap();
    assert!(margin > -16.6 + 8.5, "{margin}");
    let printed = format!("{margin:+.1} dB").replace('-', "−");
    first.shows("Exceeds the centre threshold by 16.6 dB");
    second.shows(&printed);
    pack.shows("−16.6 dB").shows(&printed).shows("stand-in-9s.tif");
}

#[test]
fn with_no_terrain_a_result_is_indicative_and_must_be_consulted_on() {
    let world = World::new();
    let beyond_150_km =
        changed(TRENTON_HILL, &[("latitude", "-28.1"), ("longitude", "116.4"), ("power_w", "0.001")]);
    let case = world.assessed(&[&beyond_150_km]);
    world
        .applicant
        .get(&format!("{case}/results"))
        .shows("No terrain is installed")
        .shows("Smooth Earth")
        .lacks("Complies");
    world.applicant.document(&case, "Assessment report").shows("Indicative RQZ-");
    for (action, cause) in
        [("submit", "must be consulted first"), ("clear", "asks for an assessment or consultation")]
    {
        world.applicant.action(&case, action).refused(409, cause);
    }
    world.applicant.act(&case, "request-consultation", &[("text", "Please advise.")]);
    world
        .mro
        .action(&case, "record-no-objection")
        .refused(409, "It needs every assessed transmitter to comply");
}

#[test]
fn a_complying_site_goes_straight_to_acma_beyond_150_km_and_gets_no_objection_inside() {
    let world = World::with_terrain();
    let faint = changed(TRENTON_HILL, &[("power_w", "-30 dBm"), ("height_m", "3")]);
    let far = world.assessed(&[&changed(&faint, &[("latitude", "-28.1"), ("longitude", "116.4")])]);
    world.applicant.get(&far).shows("Complies");
    world.submit(&far);
    world.officer.document(&far, "Submission pack").shows("MS 32 does not call for consultation");
    world.mro.get(&far).with_status(404);

    let near = world.consulting(&[&faint]);
    world.mro.act(&near, "record-no-objection", &[("impact", "None is expected.")]).tagged("Agreed");
    world.applicant.document(&near, "Agreement").shows("has no objection").shows("None is expected.");
}

#[test]
fn a_site_that_needs_nothing_is_cleared_with_a_statement() {
    let world = World::new();
    let case = world.assessed(&[&changed(TRENTON_HILL, &[("latitude", "-28.776"), ("longitude", "114.6")])]);
    world.applicant.act(&case, "clear", &[]).tagged("Cleared");
    world
        .applicant
        .document(&case, "Screening statement")
        .shows("beyond the 165 km coordination radius")
        .shows("RQZ-2027-0001");
    world.applicant.action(&case, "withdraw").refused(409, "does not apply");
}

#[test]
fn a_frequency_that_may_be_in_ghz_must_be_confirmed_before_clearing() {
    let world = World::new();
    let case = world.assessed(&[&changed(TRENTON_HILL, &[("frequency_mhz", "7.5")])]);
    world.applicant.action(&case, "clear").complete(&[]).refused(422, "Confirm that the frequency is in MHz");
    world.applicant.act(&case, "clear", &[("unit_confirmed", "yes")]);
}

#[test]
fn a_withdrawal_tells_everyone_who_can_see_the_case() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.applicant.act(&case, "withdraw", &[("reasons", "We will use fibre.")]).tagged("Withdrawn");
    assert_eq!(world.told("Case withdrawn"), ["mro"]);
    world.mro.get("/queue").lacks("RQZ-");
}

#[test]
fn a_new_licence_cannot_be_cleared_as_already_licensed_and_a_withdrawn_draft_stays_readable() {
    let world = World::new();
    let case = world.draft(&[&changed(TRENTON_HILL, &[("service", "existing")])]);
    world
        .applicant
        .action(&case, "add-revision")
        .complete(&[])
        .refused(409, "is not “already licensed, and unchanged”");
    world
        .applicant
        .act(&case, "withdraw", &[("reasons", "A mistake.")])
        .click("Transmitters")
        .shows("468.6625");
}

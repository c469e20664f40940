//! ACMA's review of a submitted case.

use crate::support::*;

const GRANT: Fields = &[
    ("outcome", "grant"),
    ("reasons", "The parties agree."),
    ("number", "500/1"),
    ("expires", "2028-02-29"),
];

fn submitted(world: &World, transmitters: &[Fields]) -> String {
    let case = world.consulting(transmitters);
    world.agree(&case, &[]);
    world.submit(&case);
    world.mail();
    case
}

#[test]
fn acma_asks_for_information_cancels_and_returns() {
    let mut world = World::new();
    let case = submitted(&world, &[TRENTON_HILL]);
    world.officer.act(&case, "ask-for-information", &[("text", "Which mast?"), ("reply_by", "2027-03-20")]);
    assert_eq!(world.told("Information requested"), ["applicant"]);
    world.officer.action(&case, "decide").refused(409, "does not apply");
    world.travel_to("2027-03-15T00:00:00Z");
    assert_eq!(world.told("The reply to ACMA is due"), ["applicant"]);
    world
        .applicant
        .get(&case)
        .shows("Which mast?")
        .click("Reply to ACMA")
        .complete(&[("text", "The new one.")])
        .tagged("Submitted");
    assert_eq!(world.told("Information given"), ["officer"]);
    world.officer.action(&case, "decide").shows("Which mast?").shows("The new one.");
    world.officer.act(&case, "ask-for-information", &[("text", "Which feeder?")]);
    world.officer.act(&case, "cancel-request", &[]);
    assert_eq!(world.told("cancelled"), ["applicant"]);

    world
        .applicant
        .get(&format!("{case}/transmitters/1"))
        .send("Save", &[("power_w", "99")])
        .refused(409, "cannot change now");
    world.applicant.get(&case).offers("Agreement (PDF)");
    world.officer.act(&case, "return", &[("to", "draft"), ("reasons", "The site is wrong.")]);
    assert_eq!(world.told("Returned"), ["applicant", "mro"]);
    world.applicant.action(&case, "submit").refused(409, "must be consulted first");
    world.applicant.get(&case).shows("The agreement is superseded").lacks("Agreement (PDF)");
    let documents = world.applicant.get(&format!("{case}/documents"));
    assert_eq!(documents.text().matches(". Superseded").count(), 2, "the agreement and the pack");
    documents
        .click("Draft submission pack")
        .shows("Consultation with the MRO entity 4.2 Missing")
        .lacks("Lifted by an exception");
}

#[test]
fn each_transmitter_is_decided_and_only_those_granted_are_licensed() {
    let world = World::new();
    let named = ["East end", "West end", "Spare"]
        .map(|name| [TRENTON_HILL[1..].to_vec(), vec![("name", name)]].concat());
    let case = submitted(&world, &[&named[0], &named[1], &named[2]]);
    let form = world.officer.action(&case, "decide");
    form.complete(&changed(GRANT, &[("number", "")])).refused(422, "needs a number");
    form.complete(&changed(GRANT, &[("outcome_3", "refuse")])).refused(422, "Give the reasons for Spare");
    let rulings = [("number_2", "500/2"), ("outcome_3", "refuse"), ("reasons_3", "It is not needed.")];
    form.complete(&changed(GRANT, &rulings)).shows("licensed in part");
    world
        .applicant
        .document(&case, "Decision notice")
        .shows("Granted only in part")
        .shows("1 of the 3 transmitters is refused")
        .shows("Refused for 1 transmitter")
        .shows("It is not needed.");
    world.applicant.get("/licences").lacks("Spare").click("500/2").shows("West end").lacks("East end");

    let another = submitted(&world, &[TRENTON_HILL]);
    world
        .officer
        .action(&another, "decide")
        .complete(GRANT)
        .refused(422, "Licence 500/1 is already in the register");
}

#[test]
fn an_inner_zone_case_needs_reasons_and_the_manager_even_with_an_agreement() {
    let world = World::with_terrain();
    let case = world.consulting(&[&changed(
        TRENTON_HILL,
        &[("latitude", "-27.2"), ("longitude", "116.9"), ("power_w", "-30 dBm")],
    )]);
    world.applicant.get(&case).shows("Indicative").lacks("Complies");
    world
        .mro
        .action(&case, "record-no-objection")
        .refused(409, "It needs every assessed transmitter to comply");
    world.agree(&case, &[]);
    world.applicant.action(&case, "submit").complete(&[]).refused(422, "Why no measure is reasonable");
    world.mail();
    world.submit(&case);
    assert!(world.told("Submitted").contains(&"manager".to_owned()));
    world.officer.action(&case, "decide").refused(409, "inner zone");
    world.manager.act(&case, "decide", GRANT).tagged("Licensed");
}

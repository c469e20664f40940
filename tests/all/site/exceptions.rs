//! Section 5.

use crate::support::*;

const REQUEST: Fields = &[("requirement", "consultation"), ("reasons", "It is for flood warnings.")];
const YES: Fields = &[("answer", "yes"), ("reasons", "It is brief and for safety.")];
const NO: Fields = &[("answer", "no"), ("reasons", "It would spoil a survey.")];

fn recommended(world: &World) -> String {
    let case = world.assessed(&[TRENTON_HILL]);
    world.applicant.act(&case, "request-exception", REQUEST);
    world.mro.act(&case, "give-position", YES);
    world.officer.act(&case, "recommend-exception", YES);
    case
}

#[test]
fn an_exception_is_supported_reviewed_and_granted_and_the_case_is_then_submitted_from_draft() {
    let world = World::new();
    let earlier = recommended(&world);
    world.manager.act(&earlier, "decide-exception", NO);

    let case = world.assessed(&[&changed(TRENTON_HILL, &[("latitude", "-27.4")])]);
    world.applicant.act(
        &case,
        "reject-measure",
        &[("measure", "relocation"), ("reason", "The gauge is at the river.")],
    );
    world.mail();
    world.applicant.act(&case, "request-exception", REQUEST);
    assert_eq!(world.told("Exception requested"), ["mro"]);
    world.mro.act(&case, "give-position", YES);
    assert_eq!(world.told("supported"), ["applicant", "officer"]);

    let page = world
        .officer
        .get(&format!("{case}/exception"))
        .shows("Consulting the MRO entity before applying")
        .shows("Trenton Hill UHF 468.6625 MHz");
    page.shows("The gauge is at the river.").shows("Supports").shows("RQZ-2027-0001").shows("Refused");
    world.officer.act(&case, "query-exception", &[("text", "How often?")]);
    world.applicant.get("/queue").shows("Answer ACMA's question");
    world.applicant.act(&case, "answer-exception-query", &[("text", "Hourly.")]);
    world.manager.action(&case, "decide-exception").refused(409, "does not apply");
    world.mail();
    world.officer.act(&case, "recommend-exception", YES);
    assert_eq!(world.told("Recommendation made"), ["manager"]);
    world.officer.action(&case, "decide-exception").refused(403, "not for your role");
    world.applicant.action(&case, "submit").refused(409, "An exception request is open");

    world.manager.act(&case, "decide-exception", &changed(YES, &[("conditions", "Two seconds an hour.")]));
    assert_eq!(world.told("Exception granted"), ["applicant", "mro", "officer"]);
    world
        .applicant
        .document(&case, "Exception request")
        .shows("It is for flood warnings.")
        .lacks("Two seconds");
    world.applicant.document(&case, "Exception decision").shows("Two seconds an hour.").shows("Hourly.");
    world.submit(&case);
    world
        .manager
        .document(&case, "Submission pack")
        .shows("It rests on an exception")
        .shows("An exception has been granted")
        .shows("Without the exception: Indicative only")
        .shows("consultation lifted by an exception")
        .lacks("must consult")
        .shows("Two seconds an hour.");
    assert_eq!(world.manager.action(&case, "decide").value("conditions"), "Two seconds an hour.");
    world.manager.act(
        &case,
        "decide",
        &[("outcome", "grant"), ("reasons", "As excepted."), ("number", "5/1"), ("expires", "2028-01-01")],
    );
    world.applicant.document(&case, "Decision notice").shows("Exception granted from");
}

#[test]
fn a_refused_exception_leaves_the_requirement_in_place() {
    let world = World::new();
    let case = recommended(&world);
    let with_conditions = changed(NO, &[("conditions", "By day.")]);
    world
        .manager
        .action(&case, "decide-exception")
        .complete(&with_conditions)
        .refused(422, "A refusal has no conditions");
    world.manager.act(&case, "decide-exception", NO).shows("Exception refused");
    world.applicant.document(&case, "Exception decision").shows("lifts nothing").lacks("may submit");
    world.applicant.action(&case, "submit").refused(409, "must be consulted first");
    world.applicant.get("/queue").shows("Request consultation");
}

#[test]
fn without_mro_support_an_exception_never_reaches_acma() {
    let world = World::new();
    let case = world.assessed(&[TRENTON_HILL]);
    let premature = world
        .applicant
        .action(&case, "request-exception")
        .complete(&changed(REQUEST, &[("requirement", "agreement")]));
    premature.refused(422, "No consultation has begun");
    world.applicant.act(&case, "request-exception", REQUEST).shows("Awaiting MRO support");
    world
        .applicant
        .action(&case, "lodge-exception")
        .complete(&[("text", "They said yes.")])
        .refused(422, "Choose a file");
    world.mro.act(&case, "give-position", NO);
    world.applicant.get("/queue").shows("MRO staff oppose the exception");
    for acma in [&world.officer, &world.manager] {
        acma.get(&case).with_status(404);
    }
    world.applicant.action(&case, "submit").refused(409, "An exception request is open");
    world.applicant.act(&case, "withdraw-exception", &[("reasons", "We will consult.")]);
    let mut readers = world.told("RQZ-");
    readers.dedup();
    assert_eq!(readers, ["applicant", "mro"]);
}

#[test]
fn attached_evidence_lodges_it_and_the_manager_sees_an_objection() {
    let world = World::new();
    let case = world.assessed(&[TRENTON_HILL]);
    let form = world.applicant.action(&case, "request-exception").fill("Check your answers", REQUEST);
    form.attach("files", "letter.pdf", pdf("We support it")).send().confirmed().shows("Stage Lodged");
    assert_eq!(world.told("Exception requested"), ["mro", "officer"]);
    world.officer.act(&case, "recommend-exception", YES);
    world.mro.get("/queue").shows("Confirm or dispute");
    world.mro.act(&case, "give-position", NO);
    assert_eq!(world.told("opposed"), ["applicant", "manager", "officer"]);
    world.mro.get("/queue").lacks("Confirm or dispute");
    world
        .manager
        .action(&case, "decide-exception")
        .shows("MRO staff object")
        .shows("It would spoil a survey.");
    world.manager.act(&case, "decide-exception", YES);
    world.submit(&case);
    world.manager.action(&case, "decide").shows("It would spoil a survey.");
    world.manager.document(&case, "Submission pack").shows("MRO staff object to it");
}

#[test]
fn a_new_revision_supersedes_a_granted_exception() {
    let world = World::new();
    let case = recommended(&world);
    world.manager.act(&case, "decide-exception", YES);
    world.edit(&case, &[("power_w", "100")]);
    world.assess(&case, &[("measures", "correction")]).shows("Superseded by a later revision");
    world.applicant.action(&case, "submit").refused(409, "must be consulted first");
}

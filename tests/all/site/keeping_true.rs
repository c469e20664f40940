//! Corrections, transfers, early ends and reviews.

use super::access::everything_seen_by;
use crate::support::*;

const CASE: &str = "/cases/RQZ-2027-0001";
const LICENCE: &str = "/licences/1";
const SLIP: (&str, &str) = ("reason", "It was mistyped.");
const CONSENT: Fields = &[("answer", "yes")];
const WHY: Fields = &[("reasons", "By ACMA's letter.")];
const TO_OTHER: Fields =
    &[("holder", "Example Pastoral"), ("email", "other@example.org"), ("reasons", "The lease was sold.")];

fn decide(world: &World, expires: &str) {
    let grant = [("outcome", "grant"), ("reasons", "Agreed."), ("number", "5/1"), ("expires", expires)];
    world.officer.act(CASE, "decide", &grant);
}

fn submitted(terms: Fields) -> World {
    let world = World::new();
    world.consulting(&[TRENTON_HILL]);
    world.agree(CASE, terms);
    world.submit(CASE);
    world
}

/// Licence 5/1, whose renewal window is open.
fn licensed(terms: Fields) -> World {
    let world = submitted(terms);
    decide(&world, "2027-06-30");
    world.mail();
    world
}

fn start(world: &World, action: &str) -> String {
    world.applicant.act(LICENCE, action, &[]).path.replace("/transmitters", "")
}

fn checked(world: &World, document: &Page) -> Page {
    world
        .visitor()
        .get("/verify")
        .fill("Check it", &[])
        .attach("document", "a.pdf", document.bytes.clone())
        .send()
}

#[track_caller]
fn verifies(world: &World) {
    let run = Run::of(world.command(&Program::new(), &["verify"]));
    assert_eq!(run.status, Some(0), "{run:?}");
}

#[test]
fn a_46_year_term_is_warned_of_and_corrected_with_the_managers_consent() {
    let world = submitted(&[]);
    let typed = [("outcome", "grant"), ("reasons", "Agreed."), ("number", "5/1"), ("expires", "2073-03-01")];
    world
        .officer
        .action(CASE, "decide")
        .send("Check your answers", &typed)
        .shows("would run for 46 years")
        .confirmed();
    let old = world.applicant.document(CASE, "Decision notice");
    checked(&world, &old).shows("exactly what was issued");
    world.mail();

    let form = world.officer.get(LICENCE).click("Correct the decision");
    form.complete(&[SLIP]).refused(422, "Nothing differs");
    form.complete(&[("number", "5/2"), ("expires", "2028-02-29"), SLIP]).shows("A correction is proposed");
    assert_eq!(world.told("Correction of the decision"), ["applicant", "manager", "mro"]);
    world.applicant.get(LICENCE).shows("1 March 2073");
    world.officer.action(CASE, "answer-correction").refused(409, "not available");
    world
        .manager
        .get("/queue")
        .click("RQZ-2027-0001")
        .click("Answer the correction")
        .complete(CONSENT)
        .shows("Correction made");
    assert_eq!(world.told("Decision corrected"), ["applicant", "mro", "officer"]);

    world
        .applicant
        .get(LICENCE)
        .titled("Licence 5/2")
        .shows("Was: 1 March 2073 Corrected to: 29 February 2028")
        .shows("It was mistyped.");
    world.applicant.get(&format!("{CASE}/documents")).shows("Replaced by a corrected one");
    world
        .applicant
        .document(CASE, "Decision notice")
        .shows("was corrected on")
        .shows("Consent of Test manager");
    assert_eq!(world.applicant.get(&old.path).bytes, old.bytes);
    checked(&world, &old).shows("no longer stands");
    world.manager.get("/queue").lacks("RQZ-2027-0001");
    verifies(&world);
}

#[test]
fn an_agreement_is_corrected_by_both_parties_and_its_licence_and_open_renewal_follow() {
    let world = licensed(&[("ends", "2027-12-31")]);
    let renewal = start(&world, "renew");
    world.assess(&renewal, &[]).shows("must be renegotiated");
    world.officer.action(CASE, "correct-agreement").refused(403, "not for your role");
    world.mro.get(LICENCE).click("Correct the agreement").complete(&[("ends", "2037-12-31"), SLIP]);
    world.applicant.act(CASE, "answer-correction", CONSENT);
    world.applicant.get(LICENCE).shows("Ends 31 December 2037");
    world.applicant.document(CASE, "Agreement").shows("Corrected to: 31 December 2037");
    world.applicant.get(&renewal).shows("No renegotiation is needed").lacks("Calls for consultation");
    verifies(&world);
}

#[test]
fn an_entered_licence_is_corrected_on_its_own_page() {
    let world = World::new();
    let entered = [("number", "9/1"), ("starts", "2020-07-01"), ("expires", "2027-06-30"), ("text", "Old.")];
    world.applicant.get("/licences/new").complete(&changed(TRENTON_HILL, &entered));
    world.officer.act(LICENCE, "confirm", &[]);
    world.mro.act(LICENCE, "confirm-no-agreement", &[]);
    world
        .manager
        .act(LICENCE, "correct-licence", &[("starts", "2019-07-01"), SLIP])
        .shows("Starts 1 July 2019");

    let form = world.applicant.action(LICENCE, "correct-transmitters").click("Trenton Hill UHF");
    form.complete(&[("power_w", "358"), SLIP]).shows("35.8 W (45.54 dBm) → 358 W");
    world.manager.get("/queue").click("9/1").click("Answer the correction").complete(CONSENT);
    world
        .mro
        .action(LICENCE, "answer-correction")
        .complete(&[("answer", "no")])
        .refused(422, "why you decline");
    world.mro.act(LICENCE, "answer-correction", &[("answer", "no"), ("reasons", "It was never that.")]);
    world.applicant.get(LICENCE).shows_in("h2 + .scroll", "12.5 kHz 35.8 W");

    world.mro.act(
        LICENCE,
        "correct-agreement",
        &[("solution", "Found in the archive."), ("impact", "Slight."), SLIP],
    );
    world
        .applicant
        .get("/queue")
        .click("9/1")
        .click("Answer the correction")
        .complete(CONSENT)
        .shows("Technical solution Found");
    verifies(&world);
}

#[test]
fn a_new_holder_sees_the_licence_and_its_agreement_and_none_of_the_old_holders_cases() {
    let world = licensed(&[("solution", "Daylight use only."), ("notice_hours", "24")]);
    world.applicant.act(
        LICENCE,
        "lodge-notice",
        &[("starts", "2027-03-09T09:00"), ("ends", "2027-03-09T12:00"), ("purpose", "secret-survey")],
    );
    let variation = start(&world, "vary");
    world.mail();
    for refused in [&world.applicant, &world.mro] {
        refused.action(LICENCE, "transfer").refused(403, "not for your role");
    }
    let form = world.officer.action(LICENCE, "transfer").lacks("RQZ-2027-0002");
    form.complete(&changed(TO_OTHER, &[("holder", "Example Dairy")]))
        .refused(422, "not of an applicant with this name");
    form.complete(TO_OTHER).shows("Transferred to Example Pastoral");
    assert_eq!(world.told("Transferred"), ["applicant", "manager", "mro", "other"]);

    world.other.get(LICENCE).shows("Daylight use only.");
    let seen = everything_seen_by(&world.other) + &world.other.get("/calendar").source();
    for secret in ["RQZ-2027", "secret-survey", "Haul road"] {
        assert!(!seen.contains(secret), "the new holder sees {secret}");
    }
    world.applicant.get(LICENCE).with_status(404);
    world.applicant.get("/licences").lacks("5/1");
    world.applicant.get(&variation).tagged("Withdrawn").shows("transferred to another holder");

    world.mro.get("/calendar").shows("5/1 Example Minerals 9 March");

    // The old holder has no more say in the agreement, but ACMA's correction still changes the licence.
    let form = world.applicant.action(CASE, "correct-agreement");
    form.complete(&[("solution", "Any time."), SLIP]).refused(409, "has been transferred");
    world.manager.act(CASE, "correct-decision", &[("expires", "2027-07-31"), SLIP]);
    world.other.get(LICENCE).shows("31 July 2027").lacks("Any time.").lacks("RQZ-2027");
    let renewal = world.other.act(LICENCE, "renew", &[]).path.replace("/transmitters", "");
    world.applicant.get(&renewal).with_status(404);

    // Deciding it again would give the licence back to the seller.
    world.manager.act(CASE, "set-aside", WHY).tagged("Withdrawn").shows("changed hands");
    world.other.get(LICENCE).tagged("Set aside");
    verifies(&world);
}

#[test]
fn a_licence_is_transferred_to_a_holder_with_no_account() {
    let world = licensed(&[]);
    world
        .officer
        .action(LICENCE, "transfer")
        .send("Check your answers", &changed(TO_OTHER, &[("email", "buyer@example.org")]))
        .shows("An organisation like Example Pastoral has an account")
        .confirmed()
        .offers("Invite the holder");
    assert!(world.told("Transferred").contains(&"buyer".to_owned()));
    world.other.get(LICENCE).with_status(404);
}

#[test]
fn a_suspended_surrendered_or_cancelled_licence_says_so_and_can_be_reinstated() {
    let mut world = licensed(&[("notice_hours", "24")]);
    let listed_as = |world: &World, status: &str| {
        world.mro.get(&format!("/licences?status={status}")).text().contains("5/1")
    };
    world.officer.act(LICENCE, "suspend", WHY).tagged("Suspended").shows("Nothing may transmit");
    assert!(listed_as(&world, "suspended") && !listed_as(&world, "current"));
    world.applicant.action(LICENCE, "lodge-notice").refused(409, "is suspended");
    world.officer.act(LICENCE, "reinstate", WHY).tagged("Current");

    world.officer.action(LICENCE, "cancel").refused(409, "Only the manager");
    let survey = [("starts", "2027-03-09T09:00"), ("ends", "2027-03-09T12:00"), ("purpose", "A survey")];
    world.applicant.act(LICENCE, "lodge-notice", &survey);
    let renewal = start(&world, "renew");
    world
        .manager
        .act(LICENCE, "cancel", WHY)
        .tagged("Cancelled")
        .shows("The agreement ended with the licence");
    world.applicant.get(&renewal).shows("was cancelled on 1 March 2027");
    for tab in ["", "/consultation", "/documents"] {
        world.mro.get(&format!("{CASE}{tab}")).shows("Licence 5/1 was cancelled Any agreement ended");
    }
    world.mro.get("/calendar").lacks("A survey");
    world.applicant.action(LICENCE, "renew").refused(409, "cannot be done now");
    world.manager.act(LICENCE, "reinstate", WHY).tagged("Current");

    world.officer.action(LICENCE, "surrender").complete(WHY).refused(422, "Attach the holder's letter");
    world.mail();
    world.applicant.act(LICENCE, "surrender", WHY).tagged("Surrendered");
    assert_eq!(world.told("Surrendered"), ["manager", "mro", "officer"]);
    assert!(listed_as(&world, "surrendered") && !listed_as(&world, "current"));
    world.travel_to("2027-06-20T02:00:00Z");
    assert_eq!(world.told("expires"), [""; 0]);
    verifies(&world);
}

#[test]
fn a_decision_that_is_set_aside_takes_back_what_it_granted_and_is_made_again() {
    let world = licensed(&[]);
    let variation = start(&world, "vary");
    world.edit(&variation, &[("latitude", "-29.5")]);
    world.assess(&variation, &[]);
    world.submit(&variation);
    let grant = [("outcome", "grant"), ("reasons", "It is further away.")];
    world.officer.act(&variation, "decide", &grant);
    world.manager.action(CASE, "set-aside").complete(WHY).refused(409, "Set that aside first");
    world.officer.action(&variation, "set-aside").refused(409, "Only the manager");
    world.manager.act(&variation, "set-aside", WHY).tagged("Submitted");
    world.applicant.get(LICENCE).shows_in("h2 + .scroll .group", "Site at 27.476556° S").tagged("Current");
    world.applicant.action(LICENCE, "vary").refused(409, "is already open");

    let notice = world.applicant.document(CASE, "Decision notice");
    world.manager.act(CASE, "set-aside", WHY);
    world.applicant.get(LICENCE).tagged("Set aside");
    world.applicant.get(&variation).tagged("Withdrawn");
    checked(&world, &notice).shows("Set aside on review");
    decide(&world, "2028-06-30");
    world.applicant.get(CASE).click("Licence 5/1").tagged("Current").shows("30 June 2028");
    verifies(&world);
}

#[test]
fn an_ended_agreement_shows_as_ended_everywhere() {
    let mut world = submitted(&[("ends", "2027-03-31")]);
    decide(&world, "2028-06-30");
    let waiting = world.consulting(&[TRENTON_HILL]);
    world.agree(&waiting, &[("ends", "2027-03-31")]);
    world.travel_to("2027-04-01T02:00:00Z");
    let variation = start(&world, "vary");
    for path in [CASE, LICENCE, &waiting, &variation] {
        world.applicant.get(path).shows("The agreement ended on 31 March 2027").lacks("Agreed by both sides");
    }
    world
        .applicant
        .get("/queue")
        .shows("The agreement ended on 31 March 2027: reopen")
        .lacks("Submit the case");
    world.applicant.get("/cases").shows("Agreement ended");
    for list in ["/licences", "/licences.csv"] {
        assert!(world.mro.get(list).everything().contains("Ended"), "{list}");
    }
    assert!(world.mail().iter().all(|mail| !mail.text.contains("Submit the case")));
}

#[test]
fn neither_a_decision_nor_a_transfer_drops_a_correction_that_waits() {
    let world = World::new();
    super::zone::licensed(&world, "9/1", &[]);
    let variation = start(&world, "vary");
    world.edit(&variation, &[("latitude", "-29.5")]);
    world.assess(&variation, &[]);
    world.submit(&variation);
    world.mro.act(LICENCE, "correct-licence", &[("starts", "2019-07-01"), SLIP]);
    let grant = [("outcome", "grant"), ("reasons", "It is further away.")];
    world.officer.action(&variation, "decide").complete(&grant).refused(409, "must be answered first");
    world.officer.action(LICENCE, "transfer").complete(TO_OTHER).refused(409, "must be answered first");
    world.manager.act(LICENCE, "answer-correction", CONSENT);
    world.officer.act(&variation, "decide", &grant).shows("Keep to your present licence");
    world.applicant.get(LICENCE).shows("Starts 1 July 2019");
}

#[test]
fn lists_and_the_api_end_an_agreement_with_its_licence() {
    let world = licensed(&[]);
    let token = world.mro.api_token();
    let ended = || {
        let agreement = world.mro.api(&token, LICENCE, None).json()["agreement"].clone();
        (world.mro.get("/licences.csv").source().contains("Ended"), agreement["has_ended"] == true)
    };
    world.officer.act(LICENCE, "suspend", WHY);
    assert_eq!(ended(), (false, false));
    world.manager.act(LICENCE, "cancel", WHY);
    assert_eq!(ended(), (true, true));
    world.manager.act(LICENCE, "reinstate", WHY);
    assert_eq!(ended(), (false, false));
}

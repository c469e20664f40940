//! Dates, other methods, agreements, and the lack of one.

use crate::support::*;

pub const STATEMENT: Fields = &[
    ("basis", "The level is too high."),
    ("measures_taken", "We met twice."),
    ("matters_agreed", "The figures."),
    ("impact", "One channel is lost."),
];

#[test]
fn no_agreement_goes_to_the_manager_with_both_statements() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.applicant.action(&case, "record-no-agreement").refused(409, "have until 31 March 2027");
    world.mro.act(&case, "write", &[("text", "We cannot accept this.")]);
    world.mail();
    world
        .applicant
        .act(&case, "record-no-agreement", STATEMENT)
        .shows("Your turn : Submit without agreement");
    assert_eq!(world.told("No agreement"), ["manager", "mro"]);
    world
        .manager
        .document(&case, "Statement of disagreement")
        .shows("The level is too high.")
        .shows("None has been given");

    world.mro.get("/queue").shows("statement of the disagreement");
    world.mro.act(
        &case,
        "record-no-agreement",
        &changed(STATEMENT, &[("basis", "It would blind the array.")]),
    );
    world.submit(&case);
    world.officer.get("/queue").lacks("RQZ-");
    world.officer.action(&case, "decide").refused(409, "only the manager may decide");
    world.manager.get("/queue").shows("RQZ-2027-0001");
    world
        .manager
        .document(&case, "Submission pack")
        .shows("The level is too high.")
        .shows("It would blind the array.");
    world
        .manager
        .act(&case, "decide", &[("outcome", "refuse"), ("reasons", "The harm outweighs the need.")])
        .tagged("Refused");
    world.applicant.document(&case, "Decision notice").shows("The harm outweighs the need.");
    world.applicant.get("/licences").shows("no licences yet");
}

#[test]
fn a_due_date_passes_at_midnight_in_perth_and_decides_nothing() {
    let mut world = World::new();
    // Already 2 March in Perth.
    world.travel_to("2027-03-01T16:00:00Z");
    let case = world.consulting(&[TRENTON_HILL]);
    world.mro.get(&case).shows("Due by 1 April 2027").shows("2 March 2027, 00:00 AWST");
    world.travel_to("2027-04-01T15:59:59Z");
    assert_eq!(world.told("is due to end on 1 April 2027"), ["applicant", "mro"]);
    world.mro.get("/queue?due=overdue").lacks("RQZ-");
    world.applicant.action(&case, "record-no-agreement").refused(409, "have until 1 April 2027");

    world.travel_to("2027-04-01T16:00:00Z");
    assert_eq!(world.told("was due to end on 1 April 2027"), ["applicant", "mro"]);
    world.mro.get("/queue?due=overdue").shows("RQZ-2027-0001").shows("Consulting");
    world.restart();
    world.travel_to("2027-04-09T00:00:00Z");
    assert!(world.mail().is_empty(), "a reminder went out twice");
    world.applicant.act(&case, "record-no-agreement", STATEMENT);
    world.submit(&case);
}

#[test]
fn a_references_year_is_the_year_in_perth() {
    let mut world = World::new();
    world.travel_to("2027-12-31T15:59:59Z");
    assert_eq!(world.draft(&[]), "/cases/RQZ-2027-0001");
    world.travel_to("2027-12-31T16:00:00Z");
    assert_eq!(world.draft(&[]), "/cases/RQZ-2028-0001");
}

#[test]
fn a_completion_date_or_an_extension_holds_once_the_other_side_accepts_it() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.mro.action(&case, "propose-date").complete(&[("date", "2027-02-28")]).refused(422, "in the past");
    world.mro.act(&case, "propose-date", &[("date", "2027-05-01")]).shows("Due by 31 March 2027");
    assert_eq!(world.told("proposed"), ["applicant"]);
    world.mro.action(&case, "answer-date").refused(409, "does not apply");
    world.applicant.act(&case, "answer-date", &[("answer", "yes")]).shows("1 May 2027 (agreed)");
    world.applicant.act(&case, "propose-date", &[("date", "2027-06-01"), ("reason", "More trials.")]);
    world.mro.act(&case, "answer-date", &[("answer", "no")]).shows("1 May 2027 (agreed)");
}

#[test]
fn another_method_stands_beside_ours_and_governs_once_agreed() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let propose = |area: &str| {
        let form = world.applicant.action(&case, "propose-method");
        form.fill(&form.button(), &[("description", "P.452"), ("centre_1", "240"), ("area_1", area)])
            .attach("files", "report.pdf", pdf("Losses"))
            .send()
    };
    propose("20").refused(422, "A path loss here must be");
    // 45.54 dBm − 40.97 dB + 5.15 dBi − 240 dB − 3.9 dB = −234.18 dBm/Hz
    propose("200").shows("The Annex's method governs").shows("+10.2 dB").shows("Indicative");
    world
        .mro
        .action(&case, "record-no-objection")
        .refused(409, "It needs every assessed transmitter to comply");
    world
        .mro
        .act(&case, "answer-method", &[("answer", "yes"), ("reasons", "It is sound.")])
        .shows("Another propagation method governs");
    world.mro.act(&case, "record-no-objection", &[("impact", "None.")]);
    world.submit(&case);
    world
        .officer
        .document(&case, "Submission pack")
        .shows("The Annex’s method gives only an indicative result")
        .shows("by the agreed propagation method")
        .shows("Attachment: report.pdf");
}

#[test]
fn an_excess_that_an_agreed_method_passes_over_is_shown_to_whoever_decides() {
    let world = World::with_terrain();
    let case = world.consulting(&[TRENTON_HILL]);
    let form = world.applicant.action(&case, "propose-method");
    form.fill(&form.button(), &[("description", "P.452"), ("centre_1", "240"), ("area_1", "200")])
        .attach("files", "report.pdf", pdf("Losses"))
        .send();
    world.mro.act(&case, "answer-method", &[("answer", "yes"), ("reasons", "It is sound.")]);
    world.mro.act(&case, "record-no-objection", &[("impact", "None.")]);
    world.submit(&case);
    let officer = &world.officer;
    officer
        .document(&case, "Submission pack")
        .shows("By the Annex’s method, it is exceeded by 1 transmitter");
    for page in [officer.get(&case), officer.action(&case, "decide"), officer.document(&case, "Agreement")] {
        page.shows("by the Annex’s method, for comparison").shows("Exceeds");
    }
}

#[test]
fn an_agreement_can_be_sent_back_signed_and_superseded_and_every_version_is_kept() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.applicant.act(
        &case,
        "reject-measure",
        &[("measure", "other_carriage"), ("reason", "Fibre is 200 km away.")],
    );
    world.mro.act(&case, "record-agreement", &[("solution", "First terms."), ("impact", "Slight.")]);
    world
        .applicant
        .act(&case, "ask-for-changes", &[("text", "Add an end date.")])
        .shows("Waiting for MRO staff");
    world.agree(&case, &[("solution", "Second terms."), ("ends", "2029-01-01")]);
    let form = world.applicant.action(&case, "add-signed-copy");
    form.fill(&form.button(), &[])
        .attach("files", "signed.pdf", pdf("Signed"))
        .send()
        .shows("Signed copy signed.pdf");

    world.applicant.get(&case).shows("Agreed by both sides");
    world.edit(&case, &[("power_w", "5")]);
    world.assess(&case, &[("measures", "power")]).tagged("Consulting").lacks("Agreed by both sides");
    world.applicant.action(&case, "submit").refused(409, "The consultation must end first");
    world.applicant.document(&case, "Agreement").shows("Second terms.").shows("1 January 2029");
    world.agree(&case, &[("solution", "Third terms.")]);
    world.submit(&case);
    world
        .officer
        .document(&case, "Submission pack")
        .shows("First terms.")
        .shows("Third terms.")
        .shows("Fibre is 200 km away.");
}

#[test]
fn an_agreement_that_has_ended_cannot_be_submitted() {
    let mut world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.agree(&case, &[("ends", "2027-06-30")]);
    world.travel_to("2027-06-30T15:59:59Z");
    assert_eq!(world.told("The agreement ends on 30 June 2027"), ["applicant", "mro"]);
    world.applicant.action(&case, "submit").with_status(200);
    world.travel_to("2027-06-30T16:00:00Z");
    world.applicant.get(&case).shows("The agreement has ended");
    world.applicant.act(&case, "reopen", &[("reasons", "New terms are needed.")]).tagged("Consulting");
}

#[test]
fn a_reply_to_one_proposal_is_no_answer_to_a_worse_one() {
    let world = World::with_terrain();
    let case = world.consulting(&[TRENTON_HILL]);
    world.mro.act(&case, "write", &[("text", "Please use less power.")]);
    world.edit(&case, &[("power_w", "20")]);
    world.assess(&case, &[("measures", "power")]);
    world.applicant.action(&case, "record-no-agreement").with_status(200);

    world.edit(&case, &[("power_w", "5000")]);
    world
        .applicant
        .action(&case, "add-revision")
        .complete(&[("measures", "power")])
        .refused(422, "No transmitter's change shows");
    world.assess(&case, &[("measures", "correction")]);
    world.applicant.action(&case, "record-no-agreement").refused(409, "have not replied");
    world.mro.act(&case, "write", &[("text", "That is far worse.")]);
    world.mro.act(&case, "record-no-agreement", STATEMENT);
    world.applicant.get("/queue").shows("Give your statement");
    // The lower power was undone, so it is no longer a measure taken.
    world.applicant.action(&case, "submit").complete(&[]).refused(422, "Why no measure is reasonable");
}

#[test]
fn an_agreed_method_that_exceeds_is_never_shown_under_our_pass() {
    let world = World::with_terrain();
    let faint = changed(
        TRENTON_HILL,
        &[("latitude", "-28.1"), ("longitude", "116.4"), ("power_w", "1 mW"), ("height_m", "3")],
    );
    let case = world.consulting(&[&faint]);
    // The words that must go, as they are shown for such a site outside a case.
    world.applicant.get("/what-if").send("Update", &faint).shows("asks for no consultation");
    let form = world.applicant.get(&case).shows("Complies").click("Propose another propagation method");
    form.fill(&form.button(), &[("description", "Survey"), ("centre_1", "150"), ("area_1", "140")])
        .attach("files", "report.txt", "Losses")
        .send();
    world
        .mro
        .act(&case, "answer-method", &[("answer", "yes"), ("reasons", "It is measured.")])
        .shows("by it a threshold is exceeded")
        .lacks("Complies");
    world.mro.get(&format!("{case}/results")).shows("for comparison only").lacks("asks for no consultation");
    world
        .mro
        .get(&format!("{case}/drafts/submission-pack.pdf"))
        .shows("for comparison only")
        .lacks("asks for no consultation");
}

#[test]
fn our_pass_is_only_for_comparison_once_an_agreed_method_fails() {
    let world = World::with_terrain();
    let case = world.consulting(&[&changed(TRENTON_HILL, &[("power_w", "0.001")])]);
    let results = format!("{case}/results");
    world.mro.get(&results).shows("Headroom");
    let form = world.applicant.action(&case, "propose-method");
    form.fill(&form.button(), &[("description", "P.452"), ("centre_1", "150"), ("area_1", "140")])
        .attach("files", "report.pdf", pdf("Losses"))
        .send();
    world.mro.action(&case, "answer-method").click("Open report.pdf").shows("Losses");
    world.mro.act(&case, "answer-method", &[("answer", "yes"), ("reasons", "It is sound.")]);

    for page in [results.clone(), format!("{case}/drafts/submission-pack.pdf")] {
        world.applicant.get(&page).shows("for comparison only: Complies").lacks("Headroom");
    }
    let json = world.mro.get(&format!("{results}.json")).json();
    assert_eq!(json["transmitters"][0]["agreed_method"]["verdict"], "exceeds");
    for format in ["csv", "kml", "geojson"] {
        let export = world.mro.get(&format!("{results}.{format}")).source();
        assert!(export.contains("Exceeds, by the agreed propagation method"), "{export}");
    }
}

#[test]
fn the_decision_and_its_notice_carry_the_agreement() {
    let world = World::with_terrain();
    let case = world.consulting(&[TRENTON_HILL]);
    world.agree(&case, &[("conditions", "Mustering only."), ("ends", "2027-06-30")]);
    world.submit(&case);
    let form = world.officer.action(&case, "decide").shows("One channel is flagged.").shows("No other site");
    assert_eq!(form.value("conditions").trim(), "Mustering only.");
    let grant = [("outcome", "grant"), ("reasons", "Agreed."), ("number", "9/1"), ("expires", "2031-12-31")];
    world.mail();
    form.send("Check your answers", &grant)
        .shows("The agreement ends before the licence does")
        .send("Record the grant", &[]);
    assert!(world.mail().iter().any(|mail| mail.text.contains("Licence 9/1 runs until 31 December 2031")));
    world
        .applicant
        .document(&case, "Decision notice")
        .shows("One channel is flagged.")
        .shows("Transmit only once");
}

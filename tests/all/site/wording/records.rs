//! The emails and documents of a carried case, and of a record that is corrected, varied and transferred.

use super::transcript::{Transcript, compare, document, document_for};
use crate::site::on_behalf::carried;
use crate::support::*;

const LICENCE: &str = "/licences/1";
const ASKED: (&str, &str) = ("asked", "By telephone");
const SLIP: (&str, &str) = ("reason", "It was mistyped.");
const WHY: Fields = &[("reasons", "By ACMA's letter.")];
const TERMS: Fields = &[("solution", "As revised."), ("impact", "One channel is flagged.")];
const GRANT: Fields = &[("outcome", "grant"), ("reasons", "The parties agree.")];

#[test]
fn a_case_that_staff_carry_and_correct_and_its_applicant_takes_over() {
    let world = World::new();
    let mut sent = Transcript::default();
    let case = &carried(&world, &world.mro);
    sent.after(&world, "mro: opens and assesses it for the applicant");
    let for_applicant = |sent: &mut Transcript, action: &str, fields: Fields| {
        world.mro.act_for(case, action, &changed(fields, &[ASKED]));
        sent.after(&world, &format!("mro, for the applicant: {action}"));
    };
    for_applicant(&mut sent, "request-consultation", &[("text", "Please advise.")]);
    sent.act(&world, "mro", case, "counter-propose", &[("power_w_1", "5"), ("reasons", "Less would do.")]);
    for_applicant(&mut sent, "take-up-counter-proposal", &[]);
    sent.act(&world, "mro", case, "record-agreement", TERMS);
    let form = world.mro.get(&format!("{case}/for-applicant/confirm-agreement"));
    form.fill("Check your answers", &[]).attach("evidence", "yes.txt", "We accept.").send().confirmed();
    sent.after(&world, "mro, for the applicant: confirm-agreement");
    compare("agreement_on_behalf", &document_for(&world, &world.mro, case, "Agreement"));
    for_applicant(&mut sent, "submit", &[]);
    sent.act(&world, "officer", case, "ask-for-advice", &[("text", "Is that all?")]);
    sent.act(&world, "mro", case, "give-advice", &[("text", "It is.")]);
    sent.act(
        &world,
        "officer",
        case,
        "decide",
        &changed(GRANT, &[("number", "5/1"), ("expires", "2073-02-28")]),
    );
    sent.act(&world, "officer", case, "correct-decision", &[("expires", "2028-02-29"), SLIP]);
    sent.act(&world, "manager", case, "answer-correction", &[("answer", "yes")]);
    compare("decision_notice_corrected", &document_for(&world, &world.mro, case, "Decision notice"));

    world.mro.act(LICENCE, "invite-holder", &[("email", "owner@example.org")]);
    let mail = sent.after(&world, "mro: invite-holder");
    let link = mail.iter().find(|mail| mail.to == "owner@example.org").unwrap().link();
    world.visitor().get(&link).complete(&[("name", "Test owner"), ("password", PASSWORD)]);
    sent.after(&world, "The holder takes over");
    compare("emails_of_a_carried_case", &sent.text);
}

#[test]
fn a_licence_that_is_varied_reviewed_suspended_and_transferred() {
    let mut world = World::with_terrain();
    let mut sent = Transcript::default();
    let entered = [("number", "9/1"), ("starts", "2020-07-01"), ("expires", "2028-06-30"), ("text", "Old.")];
    world.applicant.get("/licences/new").complete(&changed(TRENTON_HILL, &entered));
    world.officer.act(LICENCE, "confirm", &[]);
    world.mro.act(LICENCE, "record-agreement", &changed(TERMS, &[("ends", "2027-04-15")]));
    world.mail();
    sent.on(&mut world, "2027-03-20");
    sent.act(&world, "mro", LICENCE, "correct-agreement", &[("conditions", "By day only."), SLIP]);
    sent.act(&world, "applicant", LICENCE, "answer-correction", &[("answer", "yes")]);

    let case = &world.applicant.act(LICENCE, "vary", &[]).path.replace("/transmitters", "");
    let link_end = changed(TRENTON_HILL, &[("name", "Far link end"), ("latitude", "-29.5")]);
    world.applicant.get(&format!("{case}/transmitters/new")).send("Save", &link_end);
    sent.act(&world, "applicant", case, "add-revision", &[]);
    sent.act(&world, "applicant", case, "submit", &[]);
    compare("submission_pack_variation", &document(&world, case, "Submission pack"));
    sent.act(&world, "officer", case, "decide", &changed(GRANT, &[("reasons", "It is beyond the radius.")]));
    compare("decision_notice_varied", &document(&world, case, "Decision notice"));
    sent.act(&world, "manager", case, "set-aside", WHY);
    sent.act(&world, "officer", LICENCE, "suspend", WHY);
    sent.act(&world, "officer", LICENCE, "reinstate", WHY);
    sent.act(
        &world,
        "officer",
        LICENCE,
        "transfer",
        &changed(WHY, &[("holder", "Example Pastoral"), ("email", "other@example.org")]),
    );
    sent.act(&world, "other", LICENCE, "surrender", WHY);
    compare("emails_of_a_changing_licence", &sent.text);
}

//! The emails and documents of new cases.

use super::transcript::{Transcript, compare, document};
use crate::site::consultation::STATEMENT;
use crate::support::*;

const TEXT: Fields = &[("text", "Please see to this.")];
const WHY: Fields = &[("reasons", "Things have changed.")];
const YES: Fields = &[("answer", "yes"), ("reasons", "It is sound.")];
const NO: Fields = &[("answer", "no"), ("reasons", "It would spoil a survey.")];
const TERMS: Fields = &[
    ("solution", "5 W at 15 m."),
    ("impact", "One narrow channel is lost."),
    ("conditions", "No change of antenna."),
    ("ends", "2029-06-30"),
];
const GRANT: Fields = &[
    ("outcome", "grant"),
    ("reasons", "The parties agree."),
    ("number", "1234/1"),
    ("expires", "2028-02-29"),
];
const REFUSAL: Fields = &[("outcome", "refuse"), ("reasons", "The harm outweighs the need.")];

#[test]
fn a_case_that_is_mitigated_agreed_and_licensed() {
    let mut world = World::with_terrain();
    let mut sent = Transcript::default();
    let case = &world.draft(&[TRENTON_HILL]);
    sent.act(&world, "applicant", case, "add-revision", &[]);
    compare("assessment_report", &document(&world, case, "Assessment report"));
    sent.act(&world, "applicant", case, "change-details", &[("purpose", "Safety on the haul road.")]);
    sent.act(
        &world,
        "applicant",
        case,
        "reject-measure",
        &[("measure", "relocation"), ("reason", "No other hill.")],
    );
    sent.act(&world, "applicant", case, "request-consultation", &[("text", "Please advise.")]);
    sent.act(&world, "mro", case, "add-note", TEXT);
    sent.act(&world, "mro", case, "write", &[("text", "Try a lower mast.")]);
    world.edit(case, &[("power_w", "5"), ("height_m", "15")]);
    sent.act(&world, "applicant", case, "add-revision", &[("measures", "power"), ("measures", "height")]);
    sent.act(&world, "mro", case, "record-agreement", TERMS);
    sent.act(&world, "applicant", case, "confirm-agreement", &[]);
    compare("agreement", &document(&world, case, "Agreement"));
    sent.act_with_file(&world, "applicant", case, "add-signed-copy", &[]);
    sent.act(&world, "applicant", case, "submit", &[("cover_note", "We hope to start in May.")]);
    compare("submission_pack", &document(&world, case, "Submission pack"));

    sent.act(&world, "manager", case, "assign-owner", &[("owner", "3")]);
    sent.act(&world, "officer", case, "ask-for-information", &changed(TEXT, &[("reply_by", "2027-03-20")]));
    sent.on(&mut world, "2027-03-15");
    sent.on(&mut world, "2027-03-21");
    sent.act(&world, "applicant", case, "give-information", TEXT);
    sent.act(&world, "officer", case, "ask-for-information", TEXT);
    sent.act(&world, "officer", case, "cancel-request", &[]);
    sent.act(&world, "officer", case, "decide", GRANT);
    compare("decision_notice_granted", &document(&world, case, "Decision notice"));
    compare("emails_of_an_agreed_case", &sent.text);
}

#[test]
fn a_case_that_is_argued_returned_and_refused() {
    let mut world = World::new();
    let mut sent = Transcript::default();
    let case = &world.consulting(&[TRENTON_HILL]);
    world.mail();
    for (proposer, answerer, answer) in [("mro", "applicant", "no"), ("applicant", "mro", "yes")] {
        sent.act(&world, proposer, case, "propose-date", &[("date", "2027-04-15")]);
        sent.act(&world, answerer, case, "answer-date", &[("answer", answer)]);
    }
    let method = [("description", "P.452"), ("centre_1", "200"), ("area_1", "180")];
    for answer in [NO, YES] {
        sent.act_with_file(&world, "applicant", case, "propose-method", &method);
        sent.act(&world, "mro", case, "answer-method", answer);
    }
    sent.on(&mut world, "2027-04-10");
    sent.on(&mut world, "2027-04-16");
    sent.act(&world, "applicant", case, "record-no-agreement", STATEMENT);
    sent.act(&world, "mro", case, "reopen", WHY);
    world.mro.act(case, "record-agreement", TERMS);
    world.mail();
    sent.act(&world, "applicant", case, "ask-for-changes", TEXT);
    world.agree(case, &[("ends", "2027-09-30")]);
    world.mail();
    sent.on(&mut world, "2027-09-25");
    sent.on(&mut world, "2027-10-01");
    sent.act(&world, "applicant", case, "reopen", WHY);
    world.agree(case, &[("ends", "")]);
    world.submit(case);
    world.mail();
    sent.act(&world, "officer", case, "return", &changed(WHY, &[("to", "consulting")]));
    world.mro.act(case, "write", &[("text", "We can no longer agree.")]);
    world.mail();
    sent.act(&world, "mro", case, "record-no-agreement", STATEMENT);
    let statement = changed(STATEMENT, &[("basis", "The road needs it.")]);
    sent.act(&world, "applicant", case, "record-no-agreement", &statement);
    compare("statement_of_disagreement", &document(&world, case, "Statement of disagreement"));
    world.submit(case);
    sent.after(&world, "applicant: submit");
    sent.act(&world, "manager", case, "decide", REFUSAL);
    compare("decision_notice_refused", &document(&world, case, "Decision notice"));
    compare("emails_of_a_disputed_case", &sent.text);
}

#[test]
fn exceptions_that_are_withdrawn_refused_and_granted() {
    let world = World::new();
    let mut sent = Transcript::default();
    let request = [("requirement", "consultation"), ("reasons", "It is for flood warnings.")];
    let case = &world.draft(&[TRENTON_HILL]);
    sent.act(&world, "applicant", case, "add-revision", &[]);
    sent.act(&world, "applicant", case, "request-exception", &request);
    sent.act(&world, "mro", case, "give-position", NO);
    sent.act_with_file(&world, "applicant", case, "lodge-exception", TEXT);
    sent.act(&world, "applicant", case, "withdraw-exception", WHY);
    sent.act_with_file(&world, "applicant", case, "request-exception", &request);
    sent.act(&world, "officer", case, "recommend-exception", NO);
    sent.act(&world, "manager", case, "decide-exception", NO);

    world.applicant.act(case, "request-exception", &request);
    world.mail();
    sent.act(&world, "mro", case, "give-position", YES);
    compare("exception_request", &document(&world, case, "Exception request"));
    sent.act(&world, "officer", case, "query-exception", &[("text", "How often?")]);
    sent.act(&world, "applicant", case, "answer-exception-query", &[("text", "Hourly.")]);
    world.officer.act(case, "query-exception", &[("text", "For how long?")]);
    world.mail();
    sent.act(&world, "officer", case, "cancel-exception-query", &[]);
    sent.act(&world, "officer", case, "recommend-exception", YES);
    sent.act(
        &world,
        "manager",
        case,
        "decide-exception",
        &changed(YES, &[("conditions", "Two seconds an hour.")]),
    );
    compare("exception_decision", &document(&world, case, "Exception decision"));
    sent.act(&world, "applicant", case, "withdraw", WHY);
    compare("emails_of_exceptions", &sent.text);
}

#[test]
fn cases_that_are_shared_cleared_unopposed_or_cannot_be_assessed() {
    let world = World::with_terrain();
    let mut sent = Transcript::default();
    let far = changed(TRENTON_HILL, &[("name", "Port"), ("latitude", "-28.776"), ("longitude", "114.6")]);
    let case = &world.draft(&[&far]);
    world.applicant.act(case, "share", &[("email", "other@example.org")]);
    let invitation = sent.after(&world, "applicant: share").remove(0);
    world.other.get(&invitation.link()).send("Accept", &[]).with_status(200);
    sent.after(&world, "The consultant accepts");
    sent.act(&world, "applicant", case, "unshare", &[("consultant", "6")]);
    sent.act(&world, "applicant", case, "add-revision", &[]);
    sent.act(&world, "applicant", case, "clear", &[]);
    compare("screening_statement", &document(&world, case, "Screening statement"));

    let faint = changed(TRENTON_HILL, &[("power_w", "-30 dBm"), ("height_m", "3")]);
    let case = &world.draft(&[&faint, &changed(&faint, &[("name", "Spare")])]);
    sent.act(&world, "applicant", case, "add-revision", &[]);
    world.applicant.act(case, "request-consultation", TEXT);
    world.mail();
    sent.act(&world, "mro", case, "record-no-objection", &[("impact", "None is expected.")]);
    compare("no_objection", &document(&world, case, "Agreement"));
    world.submit(case);
    world.mail();
    let in_part = changed(GRANT, &[("outcome_2", "refuse"), ("reasons_2", "It is not needed.")]);
    sent.act(&world, "officer", case, "decide", &in_part);

    let beyond_150_km = [("latitude", "-28.1"), ("longitude", "116.4"), ("power_w", "500")];
    let case = &world.draft(&[&changed(TRENTON_HILL, &beyond_150_km)]);
    sent.act(&world, "applicant", case, "add-revision", &[]);
    world.edit(case, &[("power_w", "1 mW")]);
    sent.act(&world, "applicant", case, "add-revision", &[("measures", "power")]);
    world.submit(case);
    world.mail();
    sent.act(&world, "officer", case, "return", &changed(WHY, &[("to", "draft")]));

    let case = &world.draft(&[TRENTON_HILL]);
    std::fs::write(world.folder.path().join("terrain/current"), "missing").unwrap();
    sent.act(&world, "applicant", case, "add-revision", &[]);
    compare("emails_of_short_cases", &sent.text);
}

//! The emails and documents of a licence.

use super::transcript::{Transcript, compare, document};
use crate::support::*;

const LICENCE: &str = "/licences/1";

fn enter(world: &World, number: &str, expires: &str) {
    let licence =
        [("number", number), ("starts", "2020-07-01"), ("expires", expires), ("text", "An old licence.")];
    world.applicant.get("/licences/new").complete(&changed(TRENTON_HILL, &licence)).tagged("To be confirmed");
}

#[test]
fn a_licence_that_is_entered_used_renewed_and_left_to_expire() {
    let mut world = World::new();
    let mut sent = Transcript::default();
    enter(&world, "900/1", "2027-06-30");
    sent.after(&world, "Entering a licence");
    sent.act(&world, "officer", LICENCE, "confirm", &[]);
    let terms = [
        ("solution", "As licensed."),
        ("impact", "One channel is flagged."),
        ("notice_hours", "48"),
        ("ends", "2028-12-31"),
    ];
    sent.act(&world, "mro", LICENCE, "record-agreement", &terms);
    for (starts, ends) in [("2027-03-02T09:00", "2027-03-02T12:00"), ("2027-03-09T09:00", "2027-03-09T12:00")]
    {
        sent.act(
            &world,
            "applicant",
            LICENCE,
            "lodge-notice",
            &[("starts", starts), ("ends", ends), ("purpose", "Survey.")],
        );
    }
    enter(&world, "900/2", "2035-06-30");
    world.mail();
    sent.act(&world, "mro", "/licences/2", "confirm-no-agreement", &[]);
    sent.act(&world, "officer", "/licences/2", "reject", &[("reasons", "It is not yours.")]);

    sent.on(&mut world, "2027-04-01");
    let case = &world.applicant.act(LICENCE, "renew", &[]).path.replace("/transmitters", "");
    sent.on(&mut world, "2027-05-31");
    sent.act(&world, "applicant", case, "add-revision", &[]);
    sent.act(&world, "applicant", case, "submit", &[]);
    compare("renewal_statement", &document(&world, case, "Renewal statement"));
    sent.act(&world, "officer", case, "decide", &[("outcome", "grant"), ("reasons", "Nothing has changed.")]);
    compare("decision_notice_renewed", &document(&world, case, "Decision notice"));
    for date in ["2028-07-01", "2028-12-20", "2029-01-01"] {
        sent.on(&mut world, date);
    }
    compare("emails_of_licences", &sent.text);
}

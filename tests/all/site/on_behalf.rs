//! Cases that staff carry for an applicant with no account, and that a consultant files for a client.

use super::access::everything_seen_by;
use crate::support::*;

const CASE: &str = "/cases/RQZ-2027-0001";
const LICENCE: &str = "/licences/1";
const STATION: Fields =
    &[("holder", "Example Downs Pty Ltd"), ("email", "downs@example.org"), ("title", "Homestead repeater")];
const BY_PHONE: (&str, &str) = ("asked", "By telephone");
const GRANT: Fields =
    &[("outcome", "grant"), ("reasons", "Agreed."), ("number", "5/1"), ("expires", "2027-08-31")];

/// Assessed. Returns its path.
pub fn carried(world: &World, staff: &Browser) -> String {
    let form = staff.get("/cases/new").complete(&changed(STATION, &[BY_PHONE]));
    let case = form.path.replace("/transmitters/new", "");
    form.send("Save", TRENTON_HILL).shows("You are acting for Example Downs");
    staff.act_for(&case, "add-revision", &[BY_PHONE]);
    world.settle();
    case
}

fn licensed(world: &World) {
    carried(world, &world.mro);
    world.mro.act_for(CASE, "request-consultation", &[("text", "Please advise."), BY_PHONE]);
    world.mro.act(CASE, "record-agreement", &[("solution", "As assessed."), ("impact", "Slight.")]);
    let form = world.mro.get(&format!("{CASE}/for-applicant/confirm-agreement"));
    form.complete(&[BY_PHONE]).refused(422, "Their email or letter");
    form.fill("Check your answers", &[]).attach("evidence", "yes.pdf", pdf("We accept")).send().confirmed();
    world.mro.act_for(CASE, "submit", &[BY_PHONE]);
    world.officer.act(CASE, "decide", GRANT);
}

/// Follows the invitation that `inviter` sends from `path`.
fn invited(world: &World, inviter: &Browser, path: &str, email: &str) -> String {
    world.mail();
    let action = if path.starts_with("/cases") { "invite-applicant" } else { "invite-holder" };
    inviter.act(path, action, &[("email", email)]);
    let mail = world.mail().into_iter().find(|mail| mail.subject.contains("You are invited")).unwrap();
    assert_eq!(mail.to, email);
    mail.link()
}

#[test]
fn staff_carry_an_email_only_applicant_to_a_decision_and_every_step_says_so() {
    let world = World::new();
    world
        .mro
        .get("/queue")
        .click("Start a case for an applicant")
        .complete(STATION)
        .refused(422, "say how they asked");
    licensed(&world);
    let label = "Test mro (MRO staff), on behalf of Example Downs Pty Ltd";
    world
        .officer
        .get(&format!("{CASE}/timeline"))
        .shows(label)
        .shows("By telephone")
        .click("yes.pdf")
        .with_status(200);
    for title in ["Agreement", "Submission pack", "Decision notice"] {
        world.officer.document(CASE, title).shows("on behalf of").shows("yes.pdf");
    }
    assert!(world.officer.document(CASE, "Submission pack").everything().contains("(We accept)"));
    world.officer.get(LICENCE).shows("Example Downs Pty Ltd").shows("It has no account");

    world.settle();
    let to_applicant: Vec<Mail> =
        world.mailbox.all().into_iter().filter(|mail| mail.to == "downs@example.org").collect();
    for step in ["Case opened", "Revision 1 added", "Agreement confirmed", "Submitted", "licensed"] {
        assert!(to_applicant.iter().any(|mail| mail.subject.contains(step)), "it was not told of {step}");
    }
    assert!(to_applicant.iter().all(|mail| !mail.text.contains("/cases/")));
    for applicant in [&world.applicant, &world.other] {
        assert!(!everything_seen_by(applicant).contains("Example Downs"));
    }
    assert_eq!(Run::of(world.command(&Program::new(), &["verify"])).status, Some(0));
}

#[test]
fn nobody_stands_in_for_another_side_or_for_an_applicant_that_has_an_account() {
    let world = World::new();
    let own = world.consulting(&[TRENTON_HILL]);
    for path in ["/for-applicant/withdraw", "/transmitters", "/transmitters/1"] {
        world.mro.get(&format!("{own}{path}")).with_status(404);
    }
    let here = changed(STATION, &[("email", "applicant@example.org"), BY_PHONE]);
    world.mro.get("/cases/new").complete(&here).refused(422, "has an account");

    let case = carried(&world, &world.officer);
    world.officer.get("/queue").shows("Homestead repeater");
    world.mro.get(&case).with_status(404);
    world.mro.get(&format!("{case}/for-applicant/withdraw")).with_status(404);
    world.officer.act_for(&case, "request-consultation", &[("text", "Please advise."), BY_PHONE]);
    for action in
        ["record-agreement", "record-no-objection", "decide", "add-note", "share", "invite-applicant"]
    {
        for staff in [&world.officer, &world.mro] {
            staff.get(&format!("{case}/for-applicant/{action}")).refused(403, "not for your role");
        }
    }
    world.officer.action(&case, "record-agreement").refused(403, "not for your role");
    world.officer.get(&format!("{case}/for-applicant/record-no-agreement")).refused(409, "have not replied");
    world
        .officer
        .action(&case, "invite-applicant")
        .complete(&[("email", "mro@example.org")])
        .refused(422, "staff account");
}

#[test]
fn the_applicant_takes_over_with_a_new_account_and_sees_no_note_of_staffs() {
    let world = World::new();
    licensed(&world);
    world.mro.act(CASE, "add-note", &[("text", "secret-mro")]);
    let renewal = world.officer.act_for(LICENCE, "renew", &[BY_PHONE]).path.replace("/transmitters", "");
    let replaced = invited(&world, &world.mro, CASE, "downs@example.org");
    let link = invited(&world, &world.officer, LICENCE, "owner@example.org");
    assert!(
        world
            .mailbox
            .all()
            .iter()
            .any(|mail| mail.to == "downs@example.org" && mail.subject.contains("another contact"))
    );
    let owner = world.visitor();
    owner.get(&replaced).with_status(410);
    owner.get(&link).complete(&[("name", "The owner"), ("password", PASSWORD)]).shows("Homestead repeater");
    world.visitor().get(&link).with_status(410);

    let seen = everything_seen_by(&owner);
    assert!(seen.contains("Licence 5/1") && !seen.contains("secret-mro"));
    owner.act(&renewal, "add-revision", &[]);
    world.officer.get(&format!("{renewal}/for-applicant/withdraw")).with_status(404);
    world.officer.get(&format!("{LICENCE}/for-holder/vary")).with_status(404);
    world.mro.get("/cases/new").complete(&changed(STATION, &[BY_PHONE])).refused(422, "has taken over");
    assert_eq!(Run::of(world.command(&Program::new(), &["verify"])).status, Some(0));
}

#[test]
fn an_invitation_moves_a_licence_only_to_the_same_body() {
    let world = World::new();
    licensed(&world);
    let link = invited(&world, &world.mro, LICENCE, "other@example.org");
    world.applicant.get(&link).diverted_to("/sign-in");
    world.other.get(&link).complete(&[]).refused(409, "belongs to Example Pastoral");

    // Registering under its name gives nothing, until the invitation is accepted.
    let namesake = world.visitor();
    world.register(&namesake, "namesake", "EXAMPLE DOWNS");
    namesake.get(LICENCE).with_status(404);
    namesake.get(&invited(&world, &world.mro, LICENCE, "namesake@example.org")).complete(&[]);
    namesake.get(LICENCE).shows("took over the record").offers("Start a variation");
}

#[test]
fn a_consultant_files_for_a_client_who_holds_the_licence_and_can_take_over() {
    let world = World::new();
    let consultant = &world.applicant;
    let form = consultant.get("/cases/new").click("I am a consultant");
    form.complete(&changed(STATION, &[("holder", "Example Minerals Ltd")]))
        .refused(422, "your own organisation");
    form.complete(STATION).send("Save", TRENTON_HILL);
    world.assess(CASE, &[]);
    consultant.act(CASE, "request-consultation", &[("text", "Please advise.")]);
    world.mro.get(&format!("{CASE}/for-applicant/withdraw")).with_status(404);
    world.mro.action(CASE, "invite-applicant").refused(403, "not for your role");
    world.agree(CASE, &[]);
    world.submit(CASE);
    world.officer.act(CASE, "decide", GRANT);
    world.officer.document(CASE, "Decision notice").shows("Applicant Example Downs Pty Ltd");
    consultant.get("/licences").shows("Example Downs Pty Ltd");
    assert!(world.told("licensed").contains(&"downs".to_owned()));

    // Another firm's client of the same name is another record.
    world.other.get("/cases/for-client").complete(STATION);
    world.other.get(CASE).with_status(404);
    let link = invited(&world, consultant, CASE, "applicant@example.org");
    consultant.get(&link).complete(&[]).refused(409, "belongs to Example Minerals");

    let client = world.visitor();
    let link = invited(&world, consultant, CASE, "downs@example.org");
    client.get(&link).complete(&[("name", "The client"), ("password", PASSWORD)]).lacks("RQZ-2027-0002");
    client.get(LICENCE).offers("Start a renewal");
    consultant.get(LICENCE).with_status(404);
    consultant.action(CASE, "correct-agreement").refused(409, "has not allowed you");
    client.get(CASE).shows("Test applicant (Example Minerals)").offers("Remove a consultant");
}

#[test]
fn two_applicants_are_never_taken_for_one() {
    let world = World::new();
    let open = |changes: Fields| {
        world.mro.get("/cases/new").complete(&changed(&changed(STATION, &[BY_PHONE]), changes))
    };
    open(&[("abn", "51824753556")]).shows("RQZ-2027-0001");
    open(&[("email", "cousin@example.org")]).refused(422, "on the record with another address");
    open(&[("holder", "Beta Mining"), ("abn", "51824753556")])
        .refused(422, "on the record for Example Downs");
    open(&[("holder", "Example Downs (Cue)"), ("email", "cousin@example.org")]).shows("RQZ-2027-0002");
    open(&[]).shows("RQZ-2027-0003");
    world.mro.get("/cases/RQZ-2027-0002").shows("Example Downs (Cue)").shows("cousin@example.org");
    world.mro.get(CASE).lacks("An organisation like");
    world.register(&world.visitor(), "namesake", "EXAMPLE DOWNS");
    world.mro.get(CASE).shows("An organisation like Example Downs Pty Ltd has an account");
}

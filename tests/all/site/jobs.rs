//! The queue outlasts outages and restarts, and a job that fails blocks nothing.

use crate::support::*;

#[test]
fn mail_that_could_not_be_sent_is_sent_after_a_restart() {
    let mut world = World::new();
    world.mailbox.refuse_with(Some("451 Try later"));
    world.visitor().get("/reset").complete(&[("email", "applicant@example.org")]);
    while !world.admin.get("/admin").text().contains("Will be retried") {
        std::thread::yield_now();
    }
    world.stop();
    world.mailbox.refuse_with(None);
    world.restart();
    assert_eq!(world.told("Reset your password"), ["applicant"]);
}

#[test]
fn mail_that_is_refused_for_good_is_shown_to_the_administrator_who_can_retry_it() {
    let world = World::new();
    world.mailbox.refuse_with(Some("550 No such mailbox"));
    world.visitor().get("/reset").complete(&[("email", "applicant@example.org")]);
    assert!(world.mail().is_empty());
    let page = world
        .admin
        .get("/admin")
        .shows("Email to applicant@example.org")
        .shows("No such mailbox")
        .lacks("/welcome/");
    world.mailbox.refuse_with(None);
    page.send("Retry", &[]);
    assert_eq!(world.told("Reset your password"), ["applicant"]);
}

#[test]
fn an_assessment_that_keeps_failing_gives_no_verdict_and_can_be_run_again() {
    let world = World::new();
    let shelf = world.folder.path().join("terrain");
    std::fs::create_dir(&shelf).unwrap();
    std::fs::write(shelf.join("current"), "missing").unwrap();
    let case = world.draft(&[TRENTON_HILL]);
    world.applicant.act(&case, "add-revision", &[]).shows("Assessing revision 1");
    assert!(world.applicant.get(&format!("{case}/progress")).source().contains(r#""done":false"#));
    assert_eq!(world.told("failed"), ["applicant"]);
    world.admin.get("/admin").shows("The terrain cannot be read").shows("Failed").lacks("Haul road");
    world.applicant.action(&case, "request-consultation").with_status(409);

    std::fs::remove_dir_all(shelf).unwrap();
    world.assess(&case, &[("measures", "correction")]).shows("Result of revision 2");
}

//! `serve` and `demo`, as an operator runs them.

use super::access::everything_seen_by;
use crate::support::*;

fn command(program: &Program, arguments: &[&str], database: &str) -> std::process::Command {
    let mut command = program.command(arguments);
    command.env("QUIETZONE_DATABASE_URL", database).stderr(std::process::Stdio::null());
    command
}

#[test]
fn a_first_run_prints_a_link_that_sets_up_the_administrator_once() {
    let (program, database) = (Program::new(), fresh_database());
    let start = || Server::start(command(&program, &[], &database), "No terrain");
    let server = start();
    let link = server
        .greeting
        .split_whitespace()
        .find(|word| word.contains("/welcome/"))
        .unwrap()
        .replace(&server.url, "");
    let browser = Browser::new(&server.url);
    browser.get("/healthz").with_status(200);
    let page = browser.get(&link).complete(&[
        ("name", "Test admin"),
        ("email", "admin@example.org"),
        ("password", PASSWORD),
    ]);
    Authenticator::default()
        .pass("admin", page, chrono::Utc::now())
        .shows("Mail is not being sent")
        .shows("No terrain is installed")
        .lacks("Demonstration");
    browser.get(&link).with_status(410);

    browser.get("/admin/people/invite").complete(&[("email", "mro@example.org"), ("role", "mro")]);
    let letter = program.path("quietzone-data/mail/000002.eml");
    while !letter.exists() {
        std::thread::yield_now();
    }
    let letter = std::fs::read_to_string(letter).unwrap();
    assert!(letter.contains("To: mro@example.org"));
    let copied = letter.lines().find_map(|line| line.strip_prefix(&server.url)).unwrap();
    Browser::new(&server.url).get(copied).shows("Accept your invitation");
    drop(server);
    assert!(!start().greeting.contains("/welcome/"));
    let refused = program.run(&["demo", "--data-dir", "quietzone-data", "--listen", "127.0.0.1:0"]);
    assert!(refused.status != Some(0) && refused.errors.contains("a real site's data"), "{refused:?}");
}

#[test]
fn the_demonstration_has_every_stage_and_document_and_work_for_every_role() {
    let program = Program::new();
    let server = Server::start(command(&program, &["demo"], &fresh_database()), "start afresh");
    let signed_in = |who: &str| {
        let browser = Browser::new(&server.url);
        browser
            .sign_in(&format!("{who}@example.org"), "quiet-zone-demo")
            .signed_in()
            .shows_in("header", "Demonstration");
        browser
    };
    let (applicant, other) = (signed_in("applicant"), signed_in("other-applicant"));
    let stages = applicant.get("/cases.csv").source() + &other.get("/cases.csv").source();
    for stage in [
        "Draft",
        "Consulting",
        "Agreed",
        "Not agreed",
        "Submitted",
        "Information requested",
        "Licensed",
        "Refused",
        "Cleared",
        "Withdrawn",
    ] {
        assert!(stages.contains(&format!(",{stage},")), "no case is {stage}");
    }
    applicant.get("/cases").shows("Example Minerals");
    other.get("/cases").lacks("Example Minerals");
    let seen = everything_seen_by(&applicant);
    let documents = "screening-statement assessment-report agreement disagreement exception-request exception-decision renewal-statement submission-pack decision-notice";
    for document in documents.split(' ') {
        assert!(seen.contains(&format!("-{document}.pdf")), "no {document}");
    }
    assert!(seen.contains("Demonstration data"));
    for who in ["applicant", "mro", "officer", "manager"] {
        signed_in(who).get("/queue").shows("Your turn");
    }
    signed_in("admin").get("/admin").shows("Generated terrain");

    let refused = program.run(&["serve", "--data-dir", "quietzone-demo", "--listen", "127.0.0.1:0"]);
    assert!(refused.status != Some(0) && refused.errors.contains("holds a demonstration"), "{refused:?}");
}

#[test]
fn the_demonstration_listens_only_on_loopback() {
    assert!(Program::new().refusal(&["demo", "--listen", "0.0.0.0:0"]).contains("only on loopback"));
}

#[test]
fn a_bad_database_address_is_named_without_its_password() {
    let program = Program::new();
    for (database, cause) in [
        ("mysql://localhost/x", "must start with postgres://"),
        ("postgres://me:se%zzcret@127.0.0.1:1/x", "cannot connect to PostgreSQL"),
    ] {
        let output = command(&program, &["serve", "--listen", "127.0.0.1:0"], database)
            .stderr(std::process::Stdio::piped())
            .output()
            .unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && errors.contains(cause) && !errors.contains("cret"), "{errors}");
    }
}

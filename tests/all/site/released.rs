//! What a release stored opens in every later one.

use super::access::seen_by;
use crate::support::*;

#[test]
fn a_backup_in_format_1_restores_and_every_page_of_it_opens() {
    let (program, database) = (Program::new(), fresh_database());
    let command = |arguments: &[&str]| {
        let mut command = program.command(arguments);
        command.env("QUIETZONE_DATABASE_URL", &database).env("QUIETZONE_DATA_DIR", "restored");
        command.env("QUIETZONE_CALCULATIONS_PER_MINUTE", "10000");
        command
    };
    let archive = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/format-1.zip");
    let restored = Run::of(command(&["restore", archive]));
    // The PDFs and terrain were taken out for their size, and must be all that is missed.
    let faults: Vec<&str> = restored.errors.lines().filter(|line| line.starts_with("fault")).collect();
    assert!(restored.errors.contains("Restored, but"), "{restored:?}");
    assert!(faults.iter().all(|fault| fault.contains(".pdf, but") || fault.contains(".grid")), "{faults:#?}");

    let mut demo = command(&["demo"]);
    demo.stderr(std::process::Stdio::null());
    let server = Server::start(demo, "start afresh");
    let seen = ["applicant", "other-applicant", "mro", "manager", "admin"].map(|who| {
        let browser = Browser::new(&server.url);
        browser.sign_in(&format!("{who}@example.org"), "quiet-zone-demo");
        seen_by(&browser, |path| !path.contains(".pdf") && !path.contains(".zip"))
    });
    for kept in [
        "Exceeds the centre threshold by 45.0 dB",
        "One narrow channel may be flagged in long integrations.",
        "Urgent survey after a wall slip.",
        "The use is brief and for safety",
        "Lower the EIRP to 1.45 W",
        "No lower antenna complies",
        "Pattern “Panel”",
    ] {
        assert!(seen.iter().any(|own| own.contains(kept)), "{kept}");
    }
}

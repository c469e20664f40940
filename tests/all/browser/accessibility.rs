//! Every kind of page, against WCAG 2.2 AA and at the width of a small phone.

use std::collections::BTreeSet;

use super::chromium::Chromium;
use crate::support::*;

const CHECK: &str = "
    const tags = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'];
    return axe.run({ runOnly: tags }).then((found) => found.violations.map((one) => `${one.id}: ${one.nodes[0].html}`));";
const OVERFLOW: &str = "return document.documentElement.scrollWidth - document.documentElement.clientWidth";

/// Of the page that is open. `axe` is axe-core's script.
pub fn faults_of(browser: &Chromium, axe: &str, what: &str) -> Vec<String> {
    browser.evaluate(axe);
    let violations = browser.evaluate(CHECK);
    let mut faults: Vec<String> =
        violations.as_array().unwrap().iter().map(|violation| format!("{what}: {violation}")).collect();
    browser.resize(320);
    faults.extend(
        Some(browser.evaluate(OVERFLOW))
            .filter(|over| *over != 0)
            .map(|over| format!("{what} overflows by {over} px")),
    );
    browser.resize(1280);
    faults
}

/// The same for pages that differ only in which record they show.
fn kind_of(path: &str) -> String {
    path.split('?')
        .next()
        .unwrap()
        .split('/')
        .map(|part| if part.contains(|c: char| c.is_ascii_digit()) { "*" } else { part })
        .collect::<Vec<_>>()
        .join("/")
}

/// One path for each kind of page that `visitor` can reach and that is not yet in `kinds`.
fn new_kinds(visitor: &Browser, kinds: &mut BTreeSet<String>) -> Vec<String> {
    let (mut waiting, mut visited, mut found) = (vec!["/".to_owned()], BTreeSet::new(), Vec::new());
    while let Some(path) = waiting.pop() {
        let is_overview =
            matches!(kind_of(&path).as_str(), "/cases/*" | "/licences/*" | "/cases" | "/licences" | "/");
        let is_page = path.starts_with('/') && !path.split('?').next().unwrap().contains('.');
        if is_page && visited.insert(path.clone()) && (kinds.insert(kind_of(&path)) || is_overview) {
            waiting.extend(visitor.get(&path).with_status(200).links().into_iter().map(|(_, path)| path));
            found.push(path);
        }
    }
    let mut seen = BTreeSet::new();
    found.retain(|path| seen.insert(kind_of(path)));
    found
}

#[test]
#[ignore = "needs Chromium, chromedriver, and TEST_AXE: the path of axe-core's axe.min.js"]
fn no_kind_of_page_has_a_violation_or_overflows_at_320_pixels() {
    let axe = std::fs::read_to_string(std::env::var("TEST_AXE").unwrap()).unwrap();
    let program = Program::new();
    let mut command = program.command(&["demo"]);
    command.stderr(std::process::Stdio::null());
    let server = Server::start(command, "start afresh");
    let browser = Chromium::start(&server.url, true);
    let (mut kinds, mut faults, mut checked) = (BTreeSet::new(), Vec::new(), 0);
    let mut check = |what: &str| {
        faults.extend(faults_of(&browser, &axe, what));
        checked += 1;
    };
    for who in ["", "applicant", "mro", "officer", "manager", "admin"] {
        let visitor = Browser::new(&server.url);
        if !who.is_empty() {
            visitor.sign_in(&format!("{who}@example.org"), "quiet-zone-demo").signed_in();
            browser.adopt(&visitor.cookie());
        }
        for path in new_kinds(&visitor, &mut kinds) {
            browser.open(&path);
            check(&format!("{path} as {who}"));
        }
        if who == "officer" {
            program.write("list.xlsx", ten_years(4));
            browser.open("/licences/import").fill("Spreadsheet", program.path("list.xlsx").to_str().unwrap());
            browser
                .fill("Reason", "Our own list.")
                .press("Preview the import")
                .shows("The file can be imported");
            check("an import's preview");
            browser.open("/licences/confirm");
            check("the licences to confirm");
            browser.open("/licences/confirm?choose=all").shows("What you confirm");
            check("confirming them all");
        }
        if who == "admin" {
            browser.open("/admin").press("Send me a test message").shows("The message was written");
            check("a test message");
        }
        if who == "applicant" {
            browser.open("/licences/new").press("Check your answers").shows("There is a problem");
            check("a form with errors");
            browser.open("/cases/RQZ-2026-9999").shows("Not found");
            check("an error page");
            browser
                .open("/screen?latitude=-27.4&longitude=117.8&frequency=468")
                .shows("consultation are required");
            check("a screening");
            browser.open("/siting?frequency=7500&bandwidth=28000&height=10&latitude=-27.3&longitude=117.2");
            browser.press("−").click("//summary[. = 'Layers and controls']").fill_search("Cue").shows("Town");
            check("the siting map, with its layers and a search");
            browser.open("/map").click("//canvas[@role = 'application']").shows("Start a case here");
            check("a place on the map");
            browser
                .open("/cases/new?latitude=-27.4&longitude=117.8&frequency_mhz=UHF")
                .fill("Title", "Homestead");
            browser
                .press("Start the case")
                .shows("These values are assumed")
                .shows("The cheapest changes found");
            check("typical equipment, with its advice");
            for (name, content, words) in [
                ("mine.csv", SMALL_MINE.to_owned(), "3 sectors"),
                ("link.csv", ONE_LINK.to_owned(), "No antenna is given"),
                ("sites.kml", kml(&[("Mill", -27.3, 117.6)]), "0 transmitters"),
            ] {
                program.write(name, content);
                browser.press("Upload a table, links or sites");
                browser
                    .fill("Table of transmitters", program.path(name).to_str().unwrap())
                    .press("Read the table");
                browser.shows("Go back and change");
                check(&format!("the preview of {name}"));
                browser.click("//button[@value = 'confirm']").shows(words);
                check(&format!("the workbench with {name}"));
            }
            browser
                .open("/queue")
                .click("//table//a")
                .press("Withdraw the case")
                .fill("Reasons", "None.")
                .press("Check your answers")
                .shows("The timeline will say");
            check("check your answers");
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(checked > 70, "only {checked} pages were reached");
    println!("{checked} pages");
}

#[test]
#[ignore = "needs Chromium, chromedriver, and TEST_AXE: the path of axe-core's axe.min.js"]
fn the_pages_of_a_large_pack_have_no_violation() {
    let axe = std::fs::read_to_string(std::env::var("TEST_AXE").unwrap()).unwrap();
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    attach_all(&world.applicant, &case, "write", &[("scan.pdf".to_owned(), scan("A scan", 10_100_000))]);
    // With its attachment changed, the job fails, and the page turns by itself from one state to the other.
    world.tamper("UPDATE files SET content = 'changed' WHERE length(content) > 10000000");
    let browser = Chromium::start(world.url(), true);
    browser.adopt(&world.applicant.cookie());
    browser.open(&format!("{case}/drafts/submission-pack.pdf")).shows("The draft pack is being prepared");
    let check = || {
        browser.resize(320);
        browser.evaluate(&axe);
        assert_eq!(browser.evaluate(CHECK), serde_json::json!([]));
        assert_eq!(browser.evaluate(OVERFLOW), 0);
    };
    browser.evaluate("window.stop()");
    check();
    browser.press("Check now").shows("The draft pack could not be prepared");
    check();
}

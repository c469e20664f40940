//! Whole jobs, with scripts on and off.

use super::chromium::{Chromium, ENTER};
use crate::support::*;

const CASE: &str = "/cases/RQZ-2027-0001";

fn as_person<'a>(browser: &'a Chromium, person: &Browser) -> &'a Chromium {
    browser.adopt(&person.cookie());
    browser.open("/queue").press("RQZ-2027-0001")
}

/// With scripts the page notices by itself.
fn await_result(world: &World, browser: &Chromium, scripts: bool, revision: usize) {
    browser.shows(&format!("Revision {revision} added"));
    if !scripts {
        world.settle();
        browser.open(CASE);
    }
    browser.shows(&format!("Result of revision {revision}"));
}

/// From the public page to an assessed case.
fn start(world: &World, scripts: bool) -> Chromium {
    let browser = Chromium::start(world.url(), scripts);
    browser
        .open("/")
        .fill("Latitude", "27°28′35.6″S")
        .fill("Longitude", "117.832928")
        .fill("Frequency", "468.6625")
        .press("Screen this site");
    assert_eq!(
        browser
            .shows("consultation are required")
            .evaluate("return document.querySelector('zone-map.ready') != null"),
        scripts
    );
    browser
        .press("Start a case for this site")
        .fill("Email address", "applicant@example.org")
        .fill("Password", PASSWORD);
    browser.click("//main//button").fill("Title", "Haul road radio").press("Start the case");
    browser
        .fill("Bandwidth", "12.5")
        .fill("Transmitter power", "3.58")
        .fill("Height", "30")
        .fill("Peak gain", "3 dBd")
        .press("Save");
    browser.press("Assess the transmitters");
    await_result(world, &browser, scripts, 1);
    browser
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn the_main_path_works_with_and_without_scripts() {
    for scripts in [true, false] {
        let world = World::with_terrain();
        let browser = start(&world, scripts);
        let letter = world.folder.path().join("plan.pdf");
        std::fs::write(&letter, pdf("The plan")).unwrap();
        browser.shows("Exceeds").press("Request consultation").fill("Message to MRO staff", "Please advise.");
        browser
            .fill("Attachments", letter.to_str().unwrap())
            .click("//main//button")
            .shows("Waiting for MRO staff");

        as_person(&browser, &world.mro)
            .press("Consultation")
            .shows("plan.pdf")
            .fill("Message", "Use less power.")
            .press("Send")
            .shows("Message sent");
        as_person(&browser, &world.applicant).press("See how to comply, and the working").press("Use this");
        await_result(&world, &browser, scripts, 2);
        as_person(&browser, &world.mro)
            .press("Record an agreement")
            .fill("Technical solution", "As revised.")
            .press("Check your answers");
        browser
            .shows("There is a problem")
            .fill("Impact on radio astronomy", "Slight.")
            .press("Check your answers");
        browser.press("Record an agreement").shows("Not yet confirmed");
        as_person(&browser, &world.applicant)
            .press("Confirm the agreement")
            .click("//main//button")
            .shows("Agreed by both sides");
        browser
            .press("Submit to ACMA")
            .press("Check your answers")
            .press("Submit to ACMA")
            .shows("Submission pack (PDF)");
        as_person(&browser, &world.officer)
            .press("Record the decision")
            .press("Grant")
            .fill("Reasons", "The parties agree.");
        browser
            .fill("Licence number", "1/1")
            .fill("Expires", "2028-02-29")
            .press("Check your answers")
            .press("Record the grant");
        browser.shows("Granted for 1 transmitter").press("Licence 1/1: current").shows("29 February 2028");
    }
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn the_exception_path_works_with_and_without_scripts() {
    for scripts in [true, false] {
        let world = World::new();
        let browser = start(&world, scripts);
        let answer = |browser: &Chromium, action: &str, option: &str| {
            browser
                .press(action)
                .press(option)
                .fill("Reasons", "It is for flood warnings.")
                .press("Check your answers")
                .shows("Nothing is recorded until you confirm")
                .click("//button[@value = 'confirm']")
                .shows("Latest steps");
        };
        answer(&browser, "Request an exception", "Consulting the MRO entity before applying (section 4.2)");
        answer(as_person(&browser, &world.mro), "Support or oppose the exception", "Support the exception");
        answer(
            as_person(&browser, &world.officer).press("Exception").shows("Mitigation tried"),
            "Recommend on the exception",
            "Grant the exception",
        );
        answer(as_person(&browser, &world.manager), "Decide the exception", "Grant the exception");
        as_person(&browser, &world.applicant)
            .press("Submit to ACMA")
            .press("Check your answers")
            .press("Submit to ACMA")
            .shows("Waiting for the ACMA manager");
    }
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn what_if_follows_typing_and_a_click_on_the_map() {
    let world = World::with_terrain();
    let browser = Chromium::start(world.url(), true);
    browser.adopt(&world.applicant.cookie());
    browser.open("/what-if").shows("Exceeds").evaluate("window.sameLoad = true");
    browser.fill("Transmitter power", "-30 dBm").shows("Complies by").shows("Read as 1 µW");
    browser.fill("Height", "0").shows("There is a problem").fill("Height", "10").shows("Complies by");
    // The map opens on the whole zone.
    browser.click("//canvas[@role = 'application']").shows("inner zone");
    let place = browser.evaluate("const form = document.querySelector('form.live'); return [+form.latitude.value, +form.longitude.value, window.sameLoad]");
    let [latitude, longitude] = [0, 1].map(|index| place[index].as_f64().unwrap());
    assert!(
        (-26.75..-26.65).contains(&latitude) && (longitude - 116.659).abs() < 0.02 && place[2] == true,
        "{place}"
    );
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_case_can_be_started_with_the_keyboard_alone() {
    let world = World::new();
    let browser = Chromium::start(world.url(), true);
    browser
        .open("/sign-in")
        .tab_to("Skip to the content")
        .type_keys(ENTER)
        .tab_to("email")
        .type_keys("applicant@example.org");
    browser
        .tab_to("password")
        .type_keys(PASSWORD)
        .type_keys(ENTER)
        .shows("No case is waiting")
        .tab_to("Start a case")
        .type_keys(ENTER);
    browser.shows("stays private").tab_to("Start the case").type_keys(ENTER).shows("There is a problem");
    browser
        .tab_to("Fill in “Title”.")
        .type_keys(ENTER)
        .type_keys("By keyboard")
        .type_keys(ENTER)
        .shows("Add a transmitter");
    for (name, value) in &TRENTON_HILL[..8] {
        browser.tab_to(name).type_keys(value);
    }
    browser
        .type_keys(ENTER)
        .shows("Consultation required")
        .tab_to("Assess the transmitters")
        .type_keys(ENTER)
        .shows("Result of revision 1");
}

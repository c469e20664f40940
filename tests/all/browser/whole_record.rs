//! From an empty site: an applicant who only writes email, through to a corrected decision, a transfer and a report.

use super::chromium::Chromium;
use crate::support::*;

const MAIN_BUTTON: &str = "//main//button";
const CONFIRM: &str = "//button[@value = 'confirm']";

fn as_person<'a>(browser: &'a Chromium, person: &Browser) -> &'a Chromium {
    browser.adopt(&person.cookie());
    browser.open("/queue")
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn staff_carry_correct_and_transfer_a_licence_and_find_it_in_the_spectrum_and_the_report() {
    let world = World::with_terrain();
    let letter = world.folder.path().join("reply.pdf");
    std::fs::write(&letter, pdf("We accept")).unwrap();
    let browser = Chromium::start(world.url(), true);
    let asked = || browser.fill("How they asked", "By email");

    as_person(&browser, &world.mro)
        .press("Start a case for an applicant")
        .fill("The applicant", "Example Downs");
    browser.fill("Its email address", "downs@example.org").fill("Title", "Homestead repeater");
    asked().press("Start the case").fill("Latitude", "-27.476556").fill("Longitude", "117.832928");
    browser.fill("Frequency", "468.6625").fill("Bandwidth", "12.5").fill("Transmitter power", "35.8");
    browser.fill("Height", "30").fill("Peak gain", "5.15").press("Save").press("Assess the transmitters");
    asked().click(MAIN_BUTTON).shows("Result of revision 1").press("Request consultation");
    asked().fill("Message to MRO staff", "Please advise.").click(MAIN_BUTTON).press("Record an agreement");
    browser.fill("Technical solution", "As assessed.").fill("Impact on radio astronomy", "Slight.");
    browser.press("Check your answers").click(CONFIRM).press("Confirm the agreement");
    browser
        .fill("Their email or letter", letter.to_str().unwrap())
        .press("Check your answers")
        .click(CONFIRM);
    browser
        .shows("on behalf of Example Downs")
        .press("Submit to ACMA")
        .fill("Why no measure is reasonable", "No other hill.");
    asked().press("Check your answers").click(CONFIRM).shows("Waiting for an ACMA officer");

    as_person(&browser, &world.officer).press("RQZ-2027-0001").press("Record the decision").press("Grant");
    browser.fill("Reasons", "Agreed.").fill("Licence number", "5/1").fill("Expires", "2073-02-28");
    browser.press("Check your answers").shows("46 years").click(CONFIRM).press("Correct the decision");
    browser.fill("Expires", "2028-02-29").fill("Reason for the correction", "Mistyped.");
    browser.press("Check your answers").click(CONFIRM).shows("A correction is proposed");
    as_person(&browser, &world.manager)
        .press("RQZ-2027-0001")
        .press("Answer the correction")
        .press("Consent to it");
    browser.press("Check your answers").click(CONFIRM).shows("The decision was corrected");

    as_person(&browser, &world.officer).press("Licences").press("5/1").press("Record a transfer");
    browser.fill("The new holder", "Example Pastoral").fill("Its email address", "other@example.org");
    browser
        .fill("Reasons", "The lease was sold.")
        .press("Check your answers")
        .click(CONFIRM)
        .shows("Transferred to");
    as_person(&browser, &world.other)
        .press("Licences")
        .press("5/1")
        .shows("29 February 2028")
        .shows("As assessed.");

    as_person(&browser, &world.mro)
        .press("Spectrum")
        .fill("Frequency or range", "468.6625")
        .click(MAIN_BUTTON);
    browser.shows("dBm/Hz").shows("Example Pastoral").press("Reports").shows("Licensed");
    world.mro.get("/reports.pdf").shows("Licensed");
}

//! A mine's job on a desktop, and a station owner's on a phone.

use super::chromium::Chromium;
use crate::support::*;

/// How many pages this tab has been to.
fn pages(browser: &Chromium) -> u64 {
    browser.evaluate("return history.length").as_u64().unwrap()
}

fn take_a_mine_to_consultation(table: &[u8], count: usize) {
    for scripts in [true, false] {
        let world = World::with_terrain();
        let file = world.folder.path().join("mine.csv");
        std::fs::write(&file, table).unwrap();
        let browser = Chromium::start(world.url(), scripts);
        browser.adopt(&world.applicant.cookie());
        let before = pages(&browser);
        browser
            .open("/cases/new")
            .fill("Title", "Mine")
            .click("//option[@value = 'upload']")
            .press("Start the case");
        browser.fill("Table of transmitters", file.to_str().unwrap()).press("Read the table");
        browser.press(&format!("Add {count} transmitters"));
        // A slow machine may need more than one load, which a script asks for by itself.
        let finish = |words: &str| {
            let is_waiting = "return document.querySelector('progress') != null";
            while !scripts && browser.shows("Transmitters").evaluate(is_waiting) == true {
                browser.reload();
            }
            browser.shows(words);
        };
        finish("A threshold is exceeded by");
        browser.press("Advise on the whole case").shows("Advice");
        finish("The cheapest changes found");
        browser.press("Make these changes").shows("Nothing here is on the record");
        browser.press("Assess the transmitters").shows("Revision 1 added");
        if !scripts {
            world.settle();
            browser.reload();
        }
        browser
            .fill("Message to MRO staff", "Please advise.")
            .click("//button[normalize-space() = 'Request consultation']");
        browser.shows("Waiting for MRO staff");
        assert_eq!(pages(&browser) - before, 8);
    }
}

#[test]
#[ignore = "needs Chromium, chromedriver, and the reference data in ../shared"]
fn the_mine_goes_from_a_new_case_to_consultation_in_eight_pages() {
    take_a_mine_to_consultation(&std::fs::read(shared("inputs/mine.csv")).unwrap(), 30);
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn the_grid_follows_typing_without_losing_the_focus() {
    let world = World::with_terrain();
    let case = world.draft(&[TRENTON_HILL, &changed(TRENTON_HILL, &[("name", "Twin")])]);
    let browser = Chromium::start(world.url(), true);
    browser.adopt(&world.applicant.cookie());
    browser
        .open(&format!("{case}/transmitters"))
        .shows("exceeded by 2 of 2")
        .evaluate("window.sameLoad = true");
    browser.click("//input[@aria-label = 'Power of Twin']").evaluate("document.activeElement.select()");
    browser.type_keys("-30 dBm").shows("exceeded by 1 of 2").shows("not saved");
    let state = "return [window.sameLoad, document.activeElement.value, document.querySelector('.freezing')]";
    assert_eq!(browser.evaluate(state), serde_json::json!([true, "-30 dBm", null]));
    browser.press("Save the changes").shows("Nothing here is on the record").shows("exceeded by 1 of 2");
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_station_owner_on_a_phone_starts_from_a_band_and_sees_each_answer_first() {
    let world = World::with_terrain();
    let browser = Chromium::start(world.url(), true);
    browser.resize(360);
    browser.adopt(&world.applicant.cookie());
    let answers_first = |words: &str| {
        let place = "const page = document.documentElement, top = (part) => document.querySelector(part).getBoundingClientRect().top + scrollY;
            return [top('main'), top('main .callout'), page.scrollWidth - page.clientWidth]";
        let place = browser.shows(words).evaluate(place);
        let [header, answer, overflow] = [0, 1, 2].map(|index| place[index].as_f64().unwrap());
        assert!(header < 100.0 && answer < 330.0 && overflow == 0.0, "{words}: {place}");
    };
    browser
        .open("/screen")
        .fill("Latitude", "-27.4766, 117.8329")
        .fill("Frequency", "UHF")
        .press("Screen this site");
    answers_first("You gave a band");
    browser.press("Start a case for this site").fill("Title", "Homestead repeater").press("Start the case");
    answers_first("These values are assumed");
    browser.click("//main//a[. = 'What if']");
    answers_first("Margin at the centre");
    browser.press("Try this").press("Save this to the case").press("Confirm that they are right");
    browser.press("Assess the transmitters").shows("Result of revision 1").shows("Complies");
    browser
        .fill("Message to MRO staff", "It is for the muster.")
        .click("//button[normalize-space() = 'Request consultation']");
    browser.shows("Waiting for MRO staff");
}

//! From an empty site to ten years of confirmed licences and agreements.

use super::chromium::Chromium;
use crate::support::*;

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn ten_years_of_agreements_are_imported_and_confirmed_without_scripts() {
    let world = World::new();
    let file = world.folder.path().join("agreements.xlsx");
    std::fs::write(&file, ten_years(60)).unwrap();
    let browser = Chromium::start(world.url(), false);
    browser.adopt(&world.mro.cookie());
    browser
        .open("/licences/import")
        .fill("Spreadsheet", file.to_str().unwrap())
        .fill("Reason", "Our own list.");
    browser.press("Preview the import").shows("The file can be imported").press("Import 60 licences");
    browser.shows("60 licences imported");

    browser.adopt(&world.officer.cookie());
    browser
        .open(&world.mail()[0].link())
        .click("//input[@aria-label = 'Confirm 500003/1']")
        .press("Confirm those ticked");
    browser.shows("What you confirm (1)").press("Confirm").shows("1 licence confirmed");
    browser.press("Confirm all that were imported (59)").press("Confirm").shows("No licence is waiting");
    browser.open("/licences?q=500009").press("500009/1").shows("It runs at 10 W.").shows("Confirmed by ACMA");
}

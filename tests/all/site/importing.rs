//! Importing licences from a spreadsheet, and confirming them together.

use super::register::{DEVICES, import, with_register};
use crate::support::*;

const HEADERS: &str = "Licence,Holder,Issued,Expires,Agreement,Solution,Impact,Site,Latitude,Longitude,Frequency (MHz),\
                       Bandwidth (kHz),Power (W),Height (m),Gain (dBi)";
const HILL: &str = "Hill,-27.476556,117.832928,468.6625,12.5,25,30,5.15";

/// Each row is a licence's number, and then its three columns of an agreement.
fn sheet(rows: &[(&str, &str)]) -> String {
    let rows = rows
        .iter()
        .map(|(number, agreed)| format!("\n{number},Example Minerals,1/7/2020,30/6/2028,{agreed},{HILL}"));
    HEADERS.to_owned() + &rows.collect::<String>()
}

fn confirm_all(browser: &Browser, count: usize) -> Page {
    browser.get("/licences/confirm").send(&format!("Confirm all that were imported ({count})"), &[])
}

fn enter(world: &World, number: &str) -> String {
    let details =
        [("number", number), ("starts", "2020-01-01"), ("expires", "2028-01-01"), ("text", "It is ours.")];
    let entered =
        world.applicant.get("/licences/new").send("Check your answers", &changed(TRENTON_HILL, &details));
    entered.confirmed().path.replace("?done=1", "")
}

#[test]
fn ten_years_come_in_once_with_one_letter_and_no_reminder_of_the_past() {
    let mut world = World::new();
    let preview = world.mro.preview_import(ten_years(30), &[]).shows("Licences to add 30");
    let preview = preview.shows("Agreements with no impact recorded 20");
    world.mro.get("/licences").shows("no licences yet");
    let form = preview.fill("Import 30 licences", &[]);
    form.send().shows("30 licences imported");
    form.send().shows("That has been done");
    assert_eq!(world.told(""), ["manager", "officer"]);
    let licence = world
        .officer
        .get("/licences/1")
        .tagged("To be confirmed")
        .shows("Impact on radio astronomy Not recorded");
    licence
        .shows("From “list”, rows 4–6. Reason: Our own list.")
        .shows("Expires 30 June 2018")
        .lacks("500001");

    world
        .mro
        .preview_import(ten_years(30), &[])
        .shows("would change nothing")
        .shows("Already there 30")
        .lacks("value=\"confirm\"");
    world.mro.get("/licences/31").with_status(404);
    let form = confirm_all(&world.officer, 30).shows("500029/1").fill("Confirm", &[]);
    form.send().shows("30 licences confirmed").shows("No licence is waiting");
    form.send().shows("That has been done");
    assert_eq!(world.told(""), ["mro"]);
    world.mro.get("/licences/1").tagged("Expired");
    world.mro.get("/licences/10").tagged("Current");
    world.set_clock("2027-03-02T02:00:00Z");
    assert_eq!(world.told(""), [""; 0]);
    // What was still to come at the import is reminded of.
    world.set_clock("2027-06-29T02:00:00Z");
    assert_eq!(world.told("The agreement ends on 30 June 2027"), ["mro", "mro"]);
    assert_eq!(Run::of(world.command(&Program::new(), &["verify"])).status, Some(0));
}

#[test]
fn both_templates_are_read_but_their_examples_are_never_stored() {
    let world = World::new();
    let [xlsx, csv] = ["XLSX", "CSV"].map(|kind| {
        world.mro.get("/licences/import").click(&format!("Download the template ({kind})")).bytes
    });
    let page = world.mro.preview_import(xlsx, &[]).refused(422, "This is the template's example");
    assert_eq!(page.text().matches("Row ").count(), 1, "and it has no other fault");
    let csv = String::from_utf8(csv).unwrap().replace("EXAMPLE-", "");
    world.mro.preview_import(csv.clone(), &[]).confirmed().shows("2 licences imported");
    world
        .mro
        .get("/licences/1")
        .shows("48 hours before each use")
        .shows("Example base")
        .shows("Two channels are flagged.");
    world.mro.preview_import(csv.clone(), &[]).shows("Already there 2");
    let without_notice = csv.replace(",48,", ",none,");
    world.mro.preview_import(without_notice, &[]).shows("advance notice: “None” in the file");
}

#[test]
fn a_fault_stores_nothing_and_an_unknown_column_is_matched_on_the_page() {
    let world = World::new();
    let faulty = sheet(&[("1/1", "no,,"), ("2/1", "perhaps,,"), ("3/1", ",,")]);
    let page = world
        .mro
        .preview_import(faulty, &[])
        .refused(422, "Row 3, column Agreement: “perhaps” is not yes or no.");
    page.refused(422, "Row 4, column Agreement: Say whether the licence has an agreement");
    world.officer.get("/licences").shows("no licences yet");

    let noted = sheet(&[("1/1", ",,<b>Call first")]).replace("Impact", "Remarks");
    let page = world.mro.preview_import(noted, &[("blank", "yes")]).refused(422, "Column “Remarks”");
    let source = page.source();
    let list = &source[source.find("name=\"column-").unwrap() + 6..][..23];
    page.send("Preview the import", &[(list, "kept_note")]).confirmed().shows("1 licence imported");
    world.officer.get("/licences/1").shows("Remarks: <b>Call first");
}

#[test]
fn the_register_fills_gaps_and_the_record_says_so() {
    let world = with_register();
    let file = "Licence,Holder,Power (W)\n1/1,Example Minerals,10\n2/1,Example Minerals,";
    let preview = world.officer.preview_import(file, &[]).shows("Filled from the register 2");
    preview.shows("Row 2, power: 10 W").shows("Based on Australian Communications").confirmed();
    world
        .mro
        .get("/licences/2")
        .shows("Taken from ACMA's register: Its start date. Its expiry date. The transmitter on 468.675 MHz");
    world.officer.preview_import(file, &[]).shows("Already there 2");
    world.officer.preview_import("Licence,Holder\n3,A", &[]).refused(422, "3 may be licence 3/1");
    world.officer.preview_import("Licence,Holder\n3/1,A", &[]).refused(422, "too little of 79.85 MHz");
}

#[test]
fn the_other_sides_sheet_confirms_what_matches_and_overwrites_nothing() {
    let world = World::new();
    world.officer.import(sheet(&[
        ("1/1", ",,"),
        ("2/1", "yes,,"),
        ("3/1", "yes,Low power,"),
        ("4/1", ",,"),
        ("5/1", ",,"),
    ]));
    assert_eq!(world.told("5 licences imported"), ["mro"]);
    let agreements = "Licence,Agreement,Solution,Impact\n1/1,,By day,Small\n2/1,,By night,\n3/1,,High power,\n4/1,no,,\n5/1,,,";
    let preview = world
        .mro
        .preview_import(agreements, &[])
        .shows("On the record, to confirm 3")
        .shows("“Correct” action");
    let preview = preview
        .shows("“High power” in the file, and “Low power” in the record")
        .shows("does not say whether");
    preview.confirmed().shows("3 licences confirmed");
    assert_eq!(world.told(""), ["manager", "officer"]);
    world.mro.get("/licences/1").tagged("Current").shows("Impact on radio astronomy Small");
    world.mro.get("/licences/2").tagged("Current").shows("By night");
    world.mro.get("/licences/3").tagged("To be confirmed").lacks("High power");
    world.mro.get("/licences/4").tagged("Current");
    world.mro.get("/licences/5").tagged("To be confirmed");
    world.mro.preview_import(agreements, &[]).shows("would change nothing");

    let ours = sheet(&[("6/1", "no,,"), ("7/1", "no,,"), ("8/1", "no,,")]);
    world.mro.import(ours);
    world.mro.preview_import(sheet(&[("6", "no,,")]), &[]).refused(422, "6 may be licence 6/1");
    let theirs = sheet(&[("6/1", ",,")])
        + &format!(
            "\n7/1,Another,1/7/2020,30/6/2029,,,,{}\n8/1,Example Minerals",
            HILL.replace(",25,", ",50,")
        );
    let preview = world.officer.preview_import(theirs, &[]).shows("Neither the file nor the register");
    let preview = preview.shows("power: 50 W").shows("Holder: “Another”").shows("30 June 2029 in the file");
    preview.confirmed().shows("1 licence confirmed");
    world.mro.get("/licences/6").tagged("Current");
    world.mro.get("/licences/7").tagged("To be confirmed").lacks("50 W");

    world.officer.act("/licences/7", "reject", &[("reasons", "Wrong power.")]);
    world
        .mro
        .preview_import(sheet(&[("7/1", "no,,")]), &[])
        .shows("would change nothing")
        .shows("ACMA declined");
    world.mro.import(sheet(&[("7/1", "no,,")]).replace(",25,", ",50,"));
}

#[test]
fn having_no_agreement_is_a_deliberate_answer() {
    let world = World::new();
    world.officer.import(sheet(&[("1/1", ",Low power,"), ("2/1", ",,")]));
    let entered = enter(&world, "3/1");
    let check = confirm_all(&world.mro, 2).shows("Low power").lacks("3/1");
    check.send("Confirm", &[]).refused(422, "Choose an answer");
    check.send("Confirm", &[("none", "later")]).shows("1 licence confirmed");
    world.mro.get("/licences/2").tagged("To be confirmed");
    world.mail();
    let list = world.mro.get("/licences/confirm").shows("The holder says: It is ours.");
    list.send("Confirm those ticked", &[]).shows("No waiting licence was chosen");
    let check = list.send("Confirm those ticked", &[("licence", "2"), ("licence", "3")]);
    check.send("Confirm", &[("none", "none")]).shows("2 licences confirmed");
    assert_eq!(world.told(""), ["applicant", "manager", "officer"]);
    world.applicant.get(&entered).shows("confirmed that it has no agreement");
}

#[test]
fn a_stale_page_does_nothing() {
    let world = World::new();
    let both = sheet(&[("1/1", "no,,"), ("2/1", "no,,")]);
    let preview = world.mro.preview_import(both.clone(), &[]);
    world.mro.import(sheet(&[("1/1", "no,,")]));
    let again = preview.confirmed().refused(409, "changed since the preview");
    world.mro.get("/licences/2").with_status(404);
    let check = confirm_all(&world.officer, 1);
    again.send("Preview the import", &[]).shows("Already there 1").confirmed().shows("1 licence imported");
    let again = check.send("Confirm", &[]).refused(409, "The licences that wait have changed");
    world.mro.get("/licences/1").tagged("To be confirmed");
    again.send("Confirm", &[]).shows("2 licences confirmed");
}

#[test]
fn a_holders_claim_neither_blocks_an_import_nor_sees_it() {
    let world = World::new();
    let claim = enter(&world, "1/1");
    world
        .mro
        .preview_import(sheet(&[("1/1", "yes,Low power,")]), &[])
        .shows("A holder has entered")
        .confirmed();
    // The applicant registered under the very name that the file gives.
    world.applicant.get("/licences/2").with_status(404);
    world.applicant.get(&claim).lacks("Low power");
    let both = world
        .officer
        .get("/licences/confirm")
        .send("Confirm those ticked", &[("licence", "1"), ("licence", "2")]);
    both.send("Confirm", &[]).refused(409, "Only one licence can have the number 1/1");
    confirm_all(&world.officer, 1)
        .send("Confirm", &[])
        .shows("Another licence has this number")
        .lacks("type=\"checkbox\"");
    world.mro.get("/licences/2").tagged("Current");
}

#[test]
fn mro_staff_learn_only_that_a_hidden_licences_number_is_taken() {
    let world = World::with_terrain();
    let far = [
        ("name", "Far away"),
        ("latitude", "-28.1"),
        ("longitude", "116.4"),
        ("power_w", "-30 dBm"),
        ("height_m", "3"),
    ];
    let case = world.assessed(&[&changed(TRENTON_HILL, &far)]);
    world.submit(&case);
    world.officer.act(
        &case,
        "decide",
        &[("outcome", "grant"), ("reasons", "Far off."), ("number", "1/1"), ("expires", "2028-02-29")],
    );
    world.mro.get("/licences/1").with_status(404);
    let preview = world.mro.preview_import(sheet(&[("1/1", "no,,")]), &[]).shows("Numbers that are taken 1");
    preview.shows("would change nothing").lacks("Far away").lacks("/licences/1\"").lacks("in the record");
    world.mro.preview_import("Licence,Agreement\n1/1,no", &[]).refused(422, "gives no transmitter");
    world.officer.preview_import(sheet(&[("1/1", "no,,")]), &[]).shows("Far away is in the record");
}

#[test]
fn a_slip_in_the_file_neither_passes_unseen_nor_lowers_the_sum() {
    let world = World::with_terrain();
    import(&world, DEVICES);
    let total = || world.officer.get("/spectrum.csv?frequency=468.6625").source();
    let before = total();
    let level = before.lines().nth(1).unwrap().split(',');
    let level = level.filter(|cell| cell.parse().is_ok_and(|level: f64| level < -150.0)).collect::<Vec<_>>();
    assert!(!level.is_empty(), "{before}");
    let file = "Licence,Holder,Agreement,Power (W)\n1/1,Example Minerals,no,3.58\n2/1,Example Minerals,no,";
    world.mro.preview_import(file, &[]).confirmed();
    confirm_all(&world.officer, 1).shows("2/1").lacks("1/1").send("Confirm", &[]);
    world.officer.get("/licences/confirm").shows("ACMA's register disagrees: Row 2, power: 3.58 W");
    let page = world.officer.get("/licences/confirm?choose=ticked&licence=1").shows("register disagrees");
    page.send("Confirm", &[]).shows("1 licence confirmed");
    assert!(level.iter().all(|level| total().contains(level)), "{level:?} in {}", total());
}

#[test]
fn a_term_that_has_not_begun_takes_nothing_off_the_air() {
    let mut world = World::new();
    let yard = HILL.replace("Hill", "Yard").replace("468.6625", "470");
    let [running, next] =
        ["1/7/2020,30/6/2027", "1/7/2027,30/6/2028"].map(|term| format!("\n1/1,A,{term},no,,"));
    let file = format!("{HEADERS}{running},{HILL}{running},{yard}{next},{yard}");
    world.officer.preview_import(file.replace("1/7/2027", "1/9/2027"), &[]).refused(422, "is still running");
    world
        .officer
        .preview_import(file.clone(), &[])
        .shows("stays licensed only until 30 June 2027")
        .confirmed();
    world.officer.preview_import(file, &[]).shows("Already there 1");
    world.officer.get("/spectrum?frequency=468.6625").shows("The total level").shows("Hill");
    world.travel_to("2027-06-30T16:00:00Z");
    world.officer.get("/spectrum?frequency=468.6625").shows("No transmitter is known");
    world.officer.get("/spectrum?frequency=470").shows("Yard");
}

#[test]
fn a_licence_that_was_cut_short_comes_in_as_ended_and_cannot_be_renewed() {
    let world = World::new();
    let file = |rows: &[(&str, &str)]| {
        sheet(rows).replace("Impact", "Licence status").replace("30/6/2028", "20/2/2027")
    };
    let rows = [("1/1", "no,,Cancelled"), ("2/1", "no,,Surrendered"), ("3/1", "no,,Expired")];
    world.mro.preview_import(file(&rows), &[]).shows("cannot be renewed").confirmed();
    confirm_all(&world.officer, 3).shows("Its status in the file: Cancelled").send("Confirm", &[]);
    for (id, status) in [(1, "Cancelled"), (2, "Surrendered")] {
        world.officer.get(&format!("/licences/{id}")).tagged(status);
        world.officer.get(&format!("/licences/{id}/for-holder/renew")).refused(409, "does not apply");
    }
    world.officer.get("/licences/3").tagged("Expired");
    world.officer.get("/licences/3/for-holder/renew").with_status(200);
    world.officer.get("/licences/1").shows("Cancelled from 21 February 2027");
    world.mro.preview_import(file(&rows), &[]).shows("Already there 3");
    world.mro.preview_import(file(&[("3/1", "no,,Cancelled")]), &[]).shows("and the record does not");
}

#[test]
fn a_suspended_licence_keeps_its_term() {
    let world = World::new();
    let file = sheet(&[("1/1", "no,,Suspended")]).replace("Impact", "Licence status");
    world.officer.preview_import(file, &[]).shows("ACMA can then record its suspension").confirmed();
    world.officer.get("/licences/1").shows("Its status in the file: Suspended").shows("30 June 2028");
}

//! Reports on a period.

use calamine::{Data, DataType, Reader};

use crate::support::*;

const YEAR: &str = "?from=2027-01-01&to=2027-12-31";
const GRANT: Fields =
    &[("outcome", "grant"), ("reasons", "Agreed."), ("number", "500/1"), ("expires", "2028-03-31")];
const YES: Fields = &[("answer", "yes"), ("reasons", "It is brief.")];

fn report(browser: &Browser, first: &str, last: &str) -> Page {
    browser.get(&format!("/reports?from={first}&to={last}")).with_status(200)
}

fn sheet(browser: &Browser, name: &str) -> Vec<Vec<Data>> {
    let file = browser.get(&format!("/reports.xlsx{YEAR}")).with_status(200);
    let mut book = calamine::Xlsx::new(std::io::Cursor::new(file.bytes)).unwrap();
    book.worksheet_range(name).unwrap().rows().map(<[Data]>::to_vec).collect()
}

#[test]
fn turnaround_is_by_side_and_leaves_out_the_private_draft() {
    let mut world = World::new();
    let case = world.assessed(&[TRENTON_HILL]);
    world.applicant.act(&case, "change-details", &[("title", "=1+1")]);
    world.assessed(&[TRENTON_HILL]);
    world.travel_to("2027-06-01T02:00:00Z");
    world.applicant.act(&case, "request-consultation", &[("text", "Please advise.")]);
    world.travel_to("2027-06-11T02:00:00Z");
    world.agree(&case, &[]);
    world.travel_to("2027-06-13T14:00:00Z");
    world.submit(&case);
    // It is already 1 July in Perth.
    world.travel_to("2027-06-30T20:00:00Z");
    world.officer.act(&case, "decide", GRANT);

    for browser in [&world.mro, &world.officer, &world.manager] {
        let page = browser.get("/reports").titled("Report for 2027").shows("1 case received, and 1 closed");
        for page in [page.click("Download as PDF"), page] {
            page.shows("New licence 0 1 1 0")
                .shows("New licence 1 0 0 0 0")
                .shows("The applicant 1 2.5 2.5 2.5")
                .shows("MRO staff 1 10 10 10")
                .shows("Any side 1 29.8");
        }
        report(browser, "2027-03-01", "2027-05-31").shows("All 0 0 0 0");
        browser
            .get("/reports")
            .click("Last financial year")
            .titled("Report for 2026–27")
            .shows("All 0 1 0 1");
        browser.get("/reports").click("This quarter").shows("All 1 0 1 0");
    }
    report(&world.mro, "2027-06-01", "2027-06-12").shows("All 0 1 0 1");
    report(&world.officer, "2027-06-01", "2027-06-12").shows("All 0 0 0 0");

    let closed = sheet(&world.officer, "Closed cases");
    assert_eq!(closed.len(), 2);
    assert_eq!(closed[1][1], Data::String("=1+1".into()));
    let day = |cell: &Data| cell.get_datetime().unwrap().to_ymd_hms_milli();
    assert_eq!(
        [day(&closed[1][4]), day(&closed[1][5])],
        [(2027, 6, 13, 0, 0, 0, 0), (2027, 7, 1, 0, 0, 0, 0)]
    );
    assert_eq!(closed[1][7..], [2.5, 10.0, 17.25].map(Data::Float));
}

#[test]
fn a_past_periods_report_is_not_changed_by_what_came_after() {
    let mut world = World::new();
    let late = world.consulting(&[TRENTON_HILL]);
    world.applicant.act(&late, "propose-date", &[("date", "2027-03-20")]);
    world.mro.act(&late, "answer-date", &[("answer", "yes")]);
    let excepted = world.assessed(&[TRENTON_HILL]);
    world.applicant.act(
        &excepted,
        "request-exception",
        &[("requirement", "consultation"), ("reasons", "Floods.")],
    );
    let entered =
        [("number", "900/1"), ("starts", "2020-07-01"), ("expires", "2027-06-30"), ("text", "Old.")];
    world.applicant.get("/licences/new").complete(&changed(TRENTON_HILL, &entered));
    world.officer.act("/licences/1", "confirm", &[]);
    let terms = [("solution", "As licensed."), ("impact", "Small."), ("ends", "2027-08-31")];
    world.mro.act("/licences/1", "record-agreement", &terms);

    world.travel_to("2027-04-05T02:00:00Z");
    report(&world.mro, "2027-03-01", "2027-03-20").shows("MRO staff 0 0").shows("Overdue at the end: none");
    report(&world.mro, "2026-01-01", "2026-12-31").shows("900/1 Example Minerals 30 June 2027 181");
    let quarter = |browser| report(browser, "2027-01-01", "2027-03-31");
    let as_mro = quarter(&world.mro)
        .shows("MRO staff 1 1")
        .shows("20 March 2027 11")
        .shows("1 March 2027 Open")
        .shows("900/1 Example Minerals 31 August 2027 153")
        .shows("900/1 Example Minerals 30 June 2027 91")
        .text();
    let as_officer = quarter(&world.officer).shows("All 0 0 0 0").lacks("RQZ-").text();
    world.officer.get(&format!("/reports.xlsx{YEAR}")).shows("900/1").lacks("RQZ-");

    world.agree(&late, &[]);
    world.submit(&late);
    world.officer.act(&late, "decide", GRANT);
    world.mro.act(&excepted, "give-position", YES);
    world.officer.act(&excepted, "recommend-exception", YES);
    world.manager.act(&excepted, "decide-exception", YES);
    let renewal = world.applicant.act("/licences/1", "renew", &[]).path.replace("/transmitters", "");
    world.assess(&renewal, &[]);
    world.applicant.act(&renewal, "request-consultation", &[("text", "Please advise.")]);
    world.agree(&renewal, &[]);
    world.submit(&renewal);
    world.officer.act(&renewal, "decide", &GRANT[..2]);

    assert_eq!(quarter(&world.mro).text(), as_mro);
    assert_eq!(quarter(&world.officer).text(), as_officer);
    world.mro.get("/reports").click("This quarter").shows("MRO staff 1 0").shows("Granted 5 April 2027");
    world.officer.get("/reports").shows("Renewal 1 0 0 0 0").lacks("30 June 2027");
}

#[test]
fn a_decision_that_is_set_aside_opens_the_case_again_and_ends_its_licence() {
    let mut world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    world.agree(&case, &[]);
    world.submit(&case);
    world.officer.act(&case, "decide", &changed(GRANT, &[("expires", "2027-08-31")]));
    world.travel_to("2027-04-01T02:00:00Z");
    world.manager.act(&case, "set-aside", &[("reasons", "On review.")]);
    world.travel_to("2027-04-05T02:00:00Z");
    world.manager.act(&case, "decide", &[("outcome", "refuse"), ("reasons", "It is too loud.")]);

    world.mro.get("/reports").click("Last quarter").shows("All 1 0 0 0 0").shows("500/1");
    let quarter = world.mro.get("/reports").click("This quarter");
    quarter.shows("All 0 1 1 0").shows("All 0 0 1 0 0").shows("Any side 1 4 4 4").lacks("500/1");
}

#[test]
fn a_period_that_cannot_be_read_is_refused_in_every_form() {
    let world = World::new();
    for path in ["/reports", "/reports.xlsx", "/reports.pdf"] {
        world.mro.get(&format!("{path}?from=2027-02-01&to=2027-01-31")).refused(422, "before the first");
        world.mro.get(&format!("{path}?from=2027-02-30&to=2027-03-31")).refused(422, "is not a date");
        world.mro.get(&format!("{path}?from=1950-01-01&to=2200-12-31")).with_status(200);
        world.mro.get(&format!("{path}?from=2030-01-01&to=2030-01-01")).with_status(200);
    }
}

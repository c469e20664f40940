//! The calendar's dates, and its export.

use crate::support::*;

/// Unfolded.
fn exported(browser: &Browser) -> String {
    let file = browser.get("/calendar").click("Download as iCalendar").with_status(200);
    assert_eq!(file.header("Content-Type"), "text/calendar; charset=utf-8");
    file.source().replace("\r\n ", "")
}

fn uids(calendar: &str) -> Vec<&str> {
    calendar.lines().filter(|line| line.starts_with("UID:")).collect()
}

#[test]
fn the_calendar_holds_the_notices_and_dates_that_the_person_may_see() {
    let world = World::new();
    let entered =
        [("number", "900/1"), ("starts", "2020-07-01"), ("expires", "2027-06-30"), ("text", "Old.")];
    world.applicant.get("/licences/new").complete(&changed(TRENTON_HILL, &entered));
    world.officer.act("/licences/1", "confirm", &[]);
    let terms = [
        ("solution", "As licensed."),
        ("impact", "Small."),
        ("ends", "2027-05-31"),
        ("operational_terms", "Surveys."),
        ("notice_hours", "48"),
    ];
    world.mro.act("/licences/1", "record-agreement", &terms);
    let notice =
        [("starts", "2027-04-01T00:30"), ("ends", "2027-04-01T02:00"), ("purpose", "Pit; north, east")];
    world.applicant.act("/licences/1", "lodge-notice", &notice);
    let case = world.consulting(&[TRENTON_HILL]);

    let before = exported(&world.mro);
    for expected in [
        "DTSTART:20270331T163000Z\r\nDTEND:20270331T180000Z\r\nSUMMARY:In use: 900/1\r\n",
        "\\nPit\\; north\\, east\\n",
        "DATE:20270531\r\nDTEND;VALUE=DATE:20270601\r\nSUMMARY:Last day of the agreement: 900/1",
        "DATE:20270630\r\nDTEND;VALUE=DATE:20270701\r\nSUMMARY:Last day of the licence: 900/1",
        "SUMMARY:Consultation due to end: RQZ-2027-0001\\, Haul road radio",
    ] {
        assert!(before.contains(expected), "{expected} is not in {before}");
    }
    assert_eq!(uids(&exported(&world.applicant)), uids(&before));
    assert_eq!(uids(&before).len(), 4);
    assert!(!exported(&world.officer).contains("RQZ-"), "ACMA has not seen the case");
    assert!(uids(&exported(&world.other)).is_empty());

    world.applicant.act(&case, "propose-date", &[("date", "2027-04-20")]);
    world.mro.act(&case, "answer-date", &[("answer", "yes")]);
    let after = exported(&world.mro);
    assert!(after.contains("DTSTART;VALUE=DATE:20270420"));
    assert_eq!(uids(&after), uids(&before));
    world.mro.get("/calendar?month=2027-04").shows("20 April 2027 Consultation due to end");

    let sale = [("holder", "Example Pastoral"), ("email", "other@example.org"), ("reasons", "It was sold.")];
    world.officer.act("/licences/1", "transfer", &sale);
    let bought = exported(&world.other);
    assert!(bought.contains("Last day of the licence: 900/1") && !bought.contains("Pit"));
    world.other.get("/calendar?month=2027-04").lacks("Pit");
    assert!(!exported(&world.applicant).contains("900/1"));
}

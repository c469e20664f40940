//! Finding cases and licences by frequency, and what their lists and exports carry.

use calamine::{Data, Reader};
use serde_json::json;

use super::zone::{enter, licensed};
use crate::support::*;

#[test]
fn a_frequency_or_a_range_finds_cases_licences_and_the_spectrums_rows() {
    let world = World::new();
    for (number, name, frequency, bandwidth) in [
        ("2027/1", "Alpha", "450.5", "25"),
        ("7450/1", "Bravo", "1450.5", "25"),
        ("9/1", "Charlie", "1.49 GHz", "40 MHz"),
    ] {
        let fields = [
            ("name", name),
            ("frequency_mhz", frequency),
            ("bandwidth_khz", bandwidth),
            ("latitude", "-27.2"),
        ];
        let case = world.draft(&[&changed(TRENTON_HILL, &fields)]);
        world.assess(&case, &[]);
        enter(&world.applicant, number, &fields);
    }
    let found = |browser: &Browser, path: &str, typed: &str| {
        let export =
            browser.get(&format!("{path}.csv?q={}", typed.replace(' ', "+"))).with_status(200).source();
        ["Alpha", "Bravo", "Charlie"]
            .into_iter()
            .filter(|name| export.contains(name))
            .collect::<Vec<_>>()
            .join(" ")
    };
    for (typed, expected) in [
        ("450.5", "Alpha"),
        ("450.51 MHz", "Alpha"),
        ("450.52", ""),
        ("450-470 MHz", "Alpha"),
        ("1.5 GHz", "Charlie"),
        ("1.4 to 1.5 GHz", "Bravo Charlie"),
        ("bravo 1400-1500", "Bravo"),
        ("1450", "Bravo"),
    ] {
        for (browser, path) in
            [(&world.applicant, "/cases"), (&world.applicant, "/licences"), (&world.mro, "/spectrum")]
        {
            assert_eq!(found(browser, path, typed), expected, "{typed} in {path}");
        }
        assert_eq!(found(&world.other, "/licences", typed) + &found(&world.mro, "/cases", typed), "");
    }
    for (typed, expected) in [("2027-0002", "Bravo"), ("0003", "Charlie"), ("2027", "Alpha Bravo Charlie")] {
        assert_eq!(found(&world.applicant, "/cases", typed), expected, "{typed}");
    }
    for (typed, expected) in [("2027", "Alpha"), ("7450/1", "Bravo"), ("450", "Alpha Bravo")] {
        assert_eq!(found(&world.applicant, "/licences", typed), expected, "{typed}");
        assert_eq!(found(&world.mro, "/spectrum", typed), expected, "{typed}");
    }
}

/// The first row's cell under each title.
fn first_row(export: Page) -> impl Fn(&str) -> Data {
    let sheet = calamine::Xlsx::new(std::io::Cursor::new(export.bytes))
        .unwrap()
        .worksheet_range_at(0)
        .unwrap()
        .unwrap();
    move |title| sheet[(1, sheet[0].iter().position(|own| own == title).unwrap())].clone()
}

#[track_caller]
fn serial(cell: Data) -> f64 {
    let Data::DateTime(time) = cell else { panic!("{cell:?} is not a date") };
    time.as_f64()
}

#[test]
fn lists_and_exports_carry_the_worst_transmitter_and_real_dates() {
    let world = World::with_terrain();
    let weak = changed(TRENTON_HILL, &[("name", "Weak"), ("frequency_mhz", "470"), ("power_w", "0.001")]);
    let case = world.consulting(&[&weak, TRENTON_HILL]);
    let results = world.mro.get(&format!("{case}/results.json")).json();
    let [centre, area] =
        ["centre", "area"].map(|test| results["transmitters"][1][test]["margin_db"].as_f64().unwrap());
    world.mro.get("/queue").shows(&format!("468.6625 MHz and 1 other −{:.1} dB", -centre.min(area)));

    let header = world.mro.get("/cases.csv").source();
    assert!(header.starts_with(
        "\u{feff}Reference,Title,Applicant,Kind,Stage,Whose turn,Next step,Due,Owner,Last changed,"
    ));
    let cell = first_row(world.mro.get("/cases.xlsx"));
    assert_eq!([cell("Frequency (MHz)"), cell("Latitude")], [468.6625, -27.476556]);
    assert_eq!([cell("Site"), cell("All frequencies (MHz)")], ["Trenton Hill UHF", "468.6625; 470"]);
    for (title, expected) in [("Centre margin (dB)", centre), ("Area margin (dB)", area)] {
        assert!(matches!(cell(title), Data::Float(margin) if (margin - expected).abs() < 1e-3), "{title}");
    }
    // 1 March 2027 is day 46,447, and it is 10:00 in Perth.
    assert!((serial(cell("Last changed")) - 46_447.0 - 10.0 / 24.0).abs() < 1e-6);
    assert!(serial(cell("Due")) > 46_447.0);

    licensed(&world, "900/1", &[]);
    let header = world.mro.get("/licences.csv").source();
    assert!(header.starts_with("\u{feff}Licence,Holder,Status,Expires,Agreement,Transmitters,"));
    let cell = first_row(world.mro.get("/licences.xlsx"));
    assert_eq!([serial(cell("Starts")), serial(cell("Expires"))], [44_013.0, 46_568.0]);
    assert_eq!(cell("Frequency (MHz)"), 468.6625);
    // It is the case's transmitter again, which nobody has assessed for this licence.
    assert!(matches!(cell("Centre margin (dB)"), Data::Float(margin) if (margin - centre).abs() < 1e-3));
    assert_eq!(
        (cell("Area margin (dB)"), cell("Margins are")),
        (Data::Empty, Data::String("Indicative, at the centre only".into()))
    );
}

#[test]
fn the_api_reads_the_licences_that_its_owner_may_see_and_no_private_history() {
    let world = World::new();
    let licence = licensed(&world, "900/1", &[]);
    world.applicant.act(&licence, "vary", &[]);
    let [holder, other, mro] = [&world.applicant, &world.other, &world.mro].map(Browser::api_token);
    let client = world.visitor();
    let list = client.api(&mro, "/licences?q=450-470+MHz&status=current", None).json();
    assert_eq!(
        (&list["licences"][0]["number"], &list["licences"][0]["frequencies_mhz"]),
        (&json!("900/1"), &json!([468.6625]))
    );
    assert_eq!(client.api(&mro, "/licences?q=160", None).json()["licences"], json!([]));
    client.api(&mro, "/licences?status=mislaid", None).refused(422, "no such status");

    let detail = client.api(&holder, &licence, None).shows("RQZ-2027-0001").json();
    assert_eq!(
        (&detail["status"], &detail["transmitters"][0]["licensed_until"]),
        (&json!("current"), &json!("2027-06-30"))
    );
    client.api(&mro, &licence, None).shows("Confirmed by ACMA").lacks("RQZ-").lacks("Variation");
    assert_eq!(client.api(&other, "/licences", None).json()["licences"], json!([]));
    assert_eq!(
        client.api(&other, &licence, None).with_status(404).bytes,
        client.api(&other, "/licences/99", None).bytes
    );
}

#[test]
fn no_list_calls_a_case_with_an_exception_a_draft() {
    let world = World::new();
    let case = world.assessed(&[TRENTON_HILL]);
    world.applicant.act(
        &case,
        "request-exception",
        &[("requirement", "consultation"), ("reasons", "Urgent.")],
    );
    world.mro.get("/queue").shows_in("table", "Exception requested");
    for path in ["/cases.csv", "/spectrum"] {
        world.mro.get(path).shows("Exception requested").lacks("Draft");
    }
}

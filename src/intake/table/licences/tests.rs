use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::*;
use crate::common::mutation::survives;
use crate::engine::assessment::Field;
use crate::engine::geo::Position;
use crate::engine::rules::built_in;
use crate::engine::units::Megahertz;
use crate::intake::register::{RegisteredTransmitter, Registration};

const RADIO: &str =
    "Site,Lat (decimal),Long (decimal),Freq (MHz),Bandwidth (kHz),Power (W),Height (m),Gain (dBi)";
const HILL: &str = "Hill,-27.47,117.83,468.5,12.5,25,30,5";
const CAMP: &str = "Camp,-27.42,117.89,160,25,10,12,2";

fn day(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

/// Licence 9/1 has two transmitters, at the sites of `HILL` and `CAMP`.
fn register(number: &str) -> Known {
    use Field::*;
    let registration = |row: &str| {
        let fields = [Name, Latitude, Longitude, FrequencyMhz, BandwidthKhz, PowerW, HeightM, GainDbi];
        let entry: Entry = fields.into_iter().zip(row.split(',')).collect();
        let [latitude, longitude, frequency] =
            [Latitude, Longitude, FrequencyMhz].map(|own| entry.get(own).parse().unwrap());
        let transmitter = RegisteredTransmitter {
            licence: number.to_owned(),
            site: entry.get(Name).to_owned(),
            position: Position::new(latitude, longitude),
            frequency: Megahertz(frequency),
            bandwidth: None,
        };
        Registration { transmitter, issued: Some(day("2020-07-01")), expires: Some(day("2028-06-30")), entry }
    };
    Known::registered([HILL, CAMP].into_iter().filter(|_| number == "9/1").map(registration).collect())
}

fn table_matched(bytes: &[u8], matches: Matches) -> LicenceTable {
    let reading = Reading {
        matches,
        edition: &built_in(),
        today: day("2027-03-01"),
        renewable_since: day("2027-01-01"),
        needs_agreements: false,
        most_transmitters: 3,
        address: |text| if text.contains('@') { Ok(text.to_owned()) } else { Err("No address.".to_owned()) },
        name_key: |name| name.to_lowercase(),
    };
    read(bytes, &reading, &mut |number| Ok(register(number))).unwrap()
}

fn table(bytes: impl AsRef<[u8]>) -> LicenceTable {
    table_matched(bytes.as_ref(), &|_| None)
}

#[track_caller]
fn licences(bytes: impl AsRef<[u8]>) -> Vec<Listed> {
    let read = table(bytes);
    assert_eq!(read.table.faults, []);
    read.licences
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, expected: &[&str]) {
    let read = table(bytes);
    let faults: Vec<String> = read.table.faults.iter().map(Fault::to_string).collect();
    assert!(read.licences.is_empty() && faults.len() == expected.len(), "{faults:#?}");
    for (fault, parts) in faults.iter().zip(expected) {
        assert!(parts.split(" … ").all(|part| fault.contains(part)), "{fault}");
    }
}

/// `more` are the headers between the expiry and the transmitter.
fn sheet(more: &str, rows: &[String]) -> String {
    format!("Licence No.,Licensee,Date issued,Expiry date,{more}{RADIO}\n{}", rows.join("\n"))
}

#[test]
fn a_date_is_read_however_it_is_written() {
    for text in [
        "2019-04-03",
        "3/4/2019",
        "03/04/19",
        "3.4.2019",
        "3-4-19",
        "3 Apr 19",
        "3-Apr-19",
        "03APR2019",
        "3rd April 2019",
        "April 3, 2019",
        "Wednesday, 3 April 2019",
        "43558",
        "43558.5",
        "20190403",
        "2019/04/03",
        "3/4/2019 0:00",
        "3/04/2019 12:00:00 AM",
        "2019-04-03T00:00:00",
        "2019-04-02T16:00:00Z",
    ] {
        assert_eq!(dates::date(text), Ok(day("2019-04-03")), "{text}");
    }
    assert_eq!(dates::date("1 Sept 98"), Ok(day("1998-09-01")));
    for text in [
        "2019",
        "Apr-19",
        "4/2019",
        "31/4/2019",
        "3/4/219",
        "TBA",
        "3/4/2019 - 2/4/2020",
        "12",
        "-43558",
        "before 3/4/2019",
        "3/4/2019?",
    ] {
        assert!(dates::date(text).unwrap_err().contains("is not a date"), "{text}");
    }
}

#[test]
fn any_sign_of_american_order_stops_the_import() {
    let dated = |starts: &str, expires: &str| sheet("", &[format!("1/1,A,{starts},{expires},{HILL}")]);
    refused(dated("7/1/2019", "6/30/2020"), &["row 2, column Expiry date … month first"]);
    refused(dated("2019-01-07", "30/6/2020"), &["row 2, column Date issued … swapped"]);
    refused(
        format!("Dates are MM/DD/YYYY\n{}", dated("7/1/2019", "7/1/2020")),
        &["row 1 … month comes first"],
    );
    assert!(
        table(dated("7/1/2019", "7/1/2020")).remarks[0].ends_with("“7/1/2019” in row 2 is 7 January 2019.")
    );
}

#[test]
fn a_number_that_a_spreadsheet_has_changed_is_refused() {
    let numbered = |number: &str| sheet("", &[format!("{number},A,1/7/2019,30/6/2020,{HILL}")]);
    for number in ["2019-01-03", "3/01/2019", "1/13/2019", "Jan-19", "3-Jan"] {
        refused(numbered(number), &["row 2, column Licence No. … into a date"]);
    }
    for number in ["1.03172E+07", "131851.5"] {
        refused(numbered(number), &["rounded or divided"]);
    }
    for number in ["TBA", "1/1 and 2/1", "1/1*"] {
        refused(numbered(number), &["is not one licence number"]);
    }
    for (typed, number) in
        [("263703.0", "263703"), ("'263703 / 1", "263703/1"), ("3/1", "3/1"), ("WA-17/2", "WA-17/2")]
    {
        assert_eq!(licences(numbered(typed))[0].number, number);
    }
}

#[test]
fn a_workbook_with_titles_groups_merged_cells_and_date_cells_is_read() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write(0, 0, "Agreements, 2015 to 2025").unwrap();
    sheet.write(2, 0, "Licence").unwrap().write(2, 4, "Agreement").unwrap().write(2, 7, "Radio").unwrap();
    let headers = "Number,Holder,Start,End,Start,End,Conditions".split(',').chain(RADIO.split(','));
    sheet.write_row(3, 0, headers).unwrap();
    sheet
        .merge_range(4, 0, 5, 0, "5/1", &Format::new())
        .unwrap()
        .merge_range(4, 1, 5, 1, "A", &Format::new())
        .unwrap();
    let american = Format::new().set_num_format("m/d/yy");
    for (column, date) in (2..).zip(["2016-04-03", "2017-04-02", "2016-02-01", "2021-01-31"]) {
        sheet.write_with_format(4, column, ExcelDateTime::parse_from_str(date).unwrap(), &american).unwrap();
    }
    sheet.write(4, 6, "At most 25 W EIRP\nby day").unwrap();
    sheet.write_row(4, 7, HILL.split(',')).unwrap().write_row(5, 7, CAMP.split(',')).unwrap();
    let bytes = book.save_to_buffer().unwrap();
    let [read] = &licences(&bytes)[..] else { panic!() };
    assert_eq!(
        (read.starts, read.expires, &read.rows[..]),
        (day("2016-04-03"), day("2017-04-02"), &[5, 6][..])
    );
    let conditions = Some("At most 25 W EIRP\nby day".to_owned());
    let agreed = Agreed {
        conditions,
        starts: Some(day("2016-02-01")),
        ends: Some(Some(day("2021-01-31"))),
        ..Agreed::default()
    };
    assert_eq!(read.agreement, Agreement::Terms(agreed));
    assert!(read.transmitters.len() == 2 && !read.transmitters[0].0.has(Field::EquipmentCaution));
    survives("licences", &[bytes], 60, |bytes| table(bytes).table.faults.is_empty());
}

#[test]
fn every_fault_is_listed_by_its_row_and_column() {
    let rows = [
        format!("1/1,A,1/7/2019,30/6/2020,\"Two\nlines\",,,{HILL}"),
        format!("1/1,B,,30/6/2021,,,,{CAMP}"),
        format!("2/1,,1/7/2020,30/6/2019,x,no,12,{HILL}"),
        format!(",C,,,,,,{}", CAMP.replace("160", "lots")),
        format!("3/1,,1/7/2019,30/6/2030,#REF!,,,{}", HILL.replace(",30,", ",,")),
        format!("1/1,ditto,1/7/2019,30/6/2020,,,,{HILL}"),
    ];
    refused(
        sheet("Solution,Agreement?,ABN,", &rows),
        &[
            "row 3, column Expiry date … disagrees with “30 June 2020” in row 2",
            "row 4, column ABN … 11 digits",
            "row 4, column Expiry date … before it starts",
            "row 4, column Licensee: Give the holder's name. So too in row 6.",
            "row 4, column Solution … no agreement",
            "row 5, column Freq (MHz) … not a number",
            "row 5, column Licence No.: Give the licence number",
            "row 6, column Height (m)",
            "row 6, column Solution … spreadsheet's error",
            "row 7, column Licensee … Write the value",
        ],
    );
    let of_one = |second: String| sheet("", &[format!("1/1,A,1/7/2019,30/6/2020,{HILL}"), second]);
    refused(of_one(format!("1/1,B,,,{CAMP}")), &["row 3, column Licensee: “B” disagrees with “A” in row 2"]);
    refused(of_one(format!(",,,,{HILL}")), &["row 3: it repeats the transmitter in row 2"]);
    refused(of_one([1, 2, 3].map(|own| format!(",,,,{own}{CAMP}")).join("\n")), &["over 3 transmitters"]);
    refused(format!("Holder,{RADIO}\nA,{HILL}"), &["no column for the licence number"]);
    let many: Vec<String> = (0..=MOST_LICENCES).map(|number| format!("{number}/9")).collect();
    refused(format!("Licence\n{}", many.join("\n")), &["over 5000 licences"]);
}

#[test]
fn yearly_renewals_make_one_licence_as_its_latest_term_has_it() {
    let rows = [
        format!("1/1,A,1/7/2017,30/6/2018,Run at 25 W,30/6/2019,{HILL}"),
        format!("1/1,A,1/7/2015,30/6/2016,Run at 50 W,1/1/2017,{}", HILL.replace(",25,", ",50,")),
        format!("1/1,,1/7/2016,30/6/2017,Run at 25 W,,{HILL}"),
        format!("1/1,,1/7/2018,30/6/2019,,,{HILL}"),
        format!("2/1,Old,1/7/2015,30/6/2016,Secret,,{CAMP}"),
        format!("2/1,New,1/7/2018,30/6/2019,,,{CAMP}"),
    ];
    let [renewed, lapsed] = &licences(sheet("Solution,Agreement ends,", &rows))[..] else { panic!() };
    assert_eq!((renewed.starts, renewed.expires), (day("2015-07-01"), day("2019-06-30")));
    assert_eq!(
        renewed.transmitters.iter().map(|(entry, _)| entry.get(Field::PowerW)).collect::<Vec<_>>(),
        ["25"]
    );
    let agreed = Agreed {
        solution: Some("Run at 25 W".into()),
        ends: Some(Some(day("2019-06-30"))),
        ..Agreed::default()
    };
    assert_eq!(renewed.agreement, Agreement::Terms(agreed));
    let notes = renewed.notes.join("\n");
    assert!(
        notes.contains("1 July 2016 to 30 June 2017 (row 4)") && notes.contains("Solution: Run at 50 W"),
        "{notes}"
    );
    assert!(notes.contains("power_w 50"), "{notes}");
    assert_eq!((lapsed.starts, &lapsed.agreement), (day("2018-07-01"), &Agreement::Unsaid));
    assert!(lapsed.doubts[0].contains("lapsed") && !lapsed.notes.concat().contains("Secret"));
}

#[test]
fn a_column_that_is_unknown_or_could_be_two_things_must_be_matched() {
    let text = sheet(
        "Solution,Conditions,Remarks,Rx freq,",
        &[format!("1/1,A,1/7/2019,30/6/2020,Low power,By day,Cancelled?,459,{HILL}")],
    );
    refused(
        &text,
        &[
            "column Conditions … the licence's or the agreement's",
            "column Remarks … could bear on the record",
        ],
    );
    let matches = |header: &str| match header {
        "Conditions" => Some("licence_conditions".to_owned()),
        "Remarks" => Some("kept_note".to_owned()),
        _ => None,
    };
    let read = table_matched(text.as_bytes(), &matches).licences.remove(0);
    assert_eq!(
        (read.conditions.as_deref(), &read.notes[..]),
        (Some("By day"), &["Remarks: Cancelled?".to_owned()][..])
    );
    assert!(read.doubts[0].contains("Cancelled"));
    for (name, label) in DETAIL_CHOICES {
        let read = table_matched(b"Licence,It\n1/1,x", &|header| (header == "It").then(|| name.to_owned()));
        assert!(read.columns.iter().any(|(_, own)| *own == label), "{name}");
    }
}

#[test]
fn a_status_must_fit_the_term() {
    let with = |status: &str, expires: &str| {
        sheet("Status,", &[format!("1/1,A,1/7/2019,{expires},{status},{HILL}")])
    };
    refused(with("Cancelled", "30/6/2030"), &["column Status … Give its last day"]);
    refused(with("Refused", "30/6/2020"), &["not the status of an issued licence"]);
    assert_eq!(licences(with("Surrendered", "30/6/2020"))[0].notes, ["Its status in the file: Surrendered."]);
    for (status, cut_short) in [
        ("Cancelled", Some(CutShort::Cancelled)),
        ("REVOKED", Some(CutShort::Cancelled)),
        ("Surrendered", Some(CutShort::Surrendered)),
        ("Suspended", None),
        ("Not renewed", None),
    ] {
        assert_eq!(licences(with(status, "30/6/2020"))[0].cut_short, cut_short, "{status}");
    }
    assert!(licences(with("Current", "30/6/2020"))[0].doubts[0].contains("expired on 30 June 2020"));
}

#[test]
fn the_register_fills_gaps_and_never_replaces_a_value() {
    let whole = licences("Licence,Holder\n9/1,A").remove(0);
    assert_eq!(
        (whole.starts, whole.expires, whole.transmitters.len()),
        (day("2020-07-01"), day("2028-06-30"), 2)
    );
    assert_eq!(whole.filled[1..3], ["Its expiry date.", "The transmitter on 468.5 MHz at Hill."]);

    let part = licences("Licence No,Holder,Expires,Frequency,Transmitter power (W)\n9/1,A,30/6/2029,160,40")
        .remove(0);
    let equipment = part.transmitters[0].1.equipment.as_ref().unwrap();
    assert_eq!((equipment.power.0, equipment.height.0, part.unlisted), (40.0, 12.0, 1));
    assert_eq!(part.filled[1], "Row 2: name, site, bandwidth, height, gain.");
    assert!(
        part.contradictions[0].contains("30 June 2029 in the file")
            && part.contradictions[1].contains("power: 40 W")
    );

    let stranger = licences(sheet("", &[format!("9/1,A,,,{}", HILL.replace("468.5", "486.5"))])).remove(0);
    assert_eq!((stranger.transmitters.len(), stranger.contradictions.len()), (1, 3));
    refused(
        "Licence,Holder\n8/1,A",
        &["gives no transmitter", "Give the licence's expiry", "Give the licence's start"],
    );
}

#[test]
fn only_a_licence_that_can_no_longer_be_renewed_may_lack_its_equipment() {
    let until =
        |expires: &str| sheet("", &[format!("1/1,A,1/7/2012,{expires},Hill,-27.47,117.83,468.5,12.5,25,,5")]);
    refused(until("30/1/2027"), &["row 2, column Height (m)"]);
    assert!(licences(until("30/6/2014"))[0].notes[0].contains("power_w 25"));
}

#[test]
fn one_holder_has_one_abn_and_one_contact() {
    let with = |second: &str| {
        let rows = [
            format!("1/1,A,1/7/2019,30/6/2020,51824753556,old@example.org,{HILL}"),
            format!("2/1,{second},{CAMP}"),
        ];
        sheet("ABN,Email,", &rows)
    };
    let read = licences(with("a,1/7/2021,30/6/2022,,new@example.org"));
    let holder = Holder {
        name: "a".into(),
        abn: Some("51 824 753 556".into()),
        email: Some("new@example.org".into()),
    };
    assert!(
        read.iter().all(|own| own.holder.as_ref() == Some(&holder)) && read[0].doubts[0].contains("not old@")
    );
    refused(with("B,1/7/2021,30/6/2022,51 824 753 556,"), &["column ABN: This is the ABN of “B”"]);
    refused(with("A,1/7/2021,30/6/2022,53 004 085 616,"), &["name them apart"]);
}

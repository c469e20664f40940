use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::engine::assessment::Field;
use crate::engine::rules::built_in;
use crate::intake::{self, Purpose};

const TABLES: [(&str, &str); 4] = [
    (
        "site.csv",
        "SITE_ID,LATITUDE,LONGITUDE,NAME\n1,-27.476556,117.832928,\"Trenton Hill,\nCUE\"\n2,-31.95,115.86,Perth\n",
    ),
    (
        "licence.csv",
        "LICENCE_NO,STATUS,DATE_ISSUED,DATE_OF_EXPIRY\n1/1,1,2020-07-01,2027-06-30 00:00:00\n2/1,3,1/2/2021,\n\
         3/1,10,2026-05-04,2026-06-30\n",
    ),
    ("antenna.csv", "ANTENNA_ID,GAIN\n7,5.15\n"),
    (
        "device_details.csv",
        "LICENCE_NO,DEVICE_TYPE,SITE_ID,FREQUENCY,BANDWIDTH,ANTENNA_ID,TRANSMITTER_POWER,TRANSMITTER_POWER_UNIT,EIRP,\
         EIRP_UNIT,FEEDER_LOSS,HEIGHT,AZIMUTH,POLARISATION\n\
         1/1,T,1,468662500,12500,7,500,mW,1.1,W,1.5,30,0,V\n\
         2/1,T,1,78725000,,,50,W,19,dBW,,0,45,SR\n\
         1/1,R,1,459162500,12500,7,,,,,,30,0,V\n\
         1/1,T,2,468662500,12500,7,25,W,,,,30,0,V\n\
         3/1,T,1,160000000,12500,7,25,W,,,,30,0,V\n",
    ),
];

/// The tables above, after `change` has had each one's name and text.
fn read_changed(change: impl Fn(&str, &str) -> Vec<u8>) -> Result<Extract, String> {
    let (folder, edition) = (tempfile::tempdir().unwrap(), built_in());
    for (name, text) in TABLES {
        std::fs::write(folder.path().join(name), change(name, text)).unwrap();
    }
    read(folder.path(), edition.centre, edition.reach(), &|_| ()).map_err(|error| format!("{error:#}"))
}

fn replacing(from: &str, to: &str) -> Result<Extract, String> {
    read_changed(|_, text| text.replace(from, to).into())
}

#[test]
fn only_the_transmitters_of_current_licences_near_the_zone_are_kept() {
    use Field::*;
    let extract = replacing("", "").unwrap();
    let [first, second] = &extract.registrations[..] else { panic!("{extract:?}") };
    assert_eq!((extract.device_rows, extract.latest_issue), (5, "2026-05-04".parse().ok()));
    assert!(extract.notes.is_empty());
    assert_eq!((first.issued, first.expires), ("2020-07-01".parse().ok(), "2027-06-30".parse().ok()));
    let site = [(Name, "Trenton Hill, CUE"), (Latitude, "-27.476556"), (Longitude, "117.832928")];
    let emission = [(FrequencyMhz, "468.6625 MHz"), (BandwidthKhz, "12.5"), (PowerW, "500 mW")];
    let antenna = [(FeederLossDb, "1.5"), (HeightM, "30"), (GainDbi, "5.15"), (Polarisation, "V")];
    assert_eq!(first.entry, [&site[..], &emission, &antenna].concat().into_iter().collect());
    // With no gain the EIRP stands in, and a height of 0 is not a height.
    let rest = [(FrequencyMhz, "78.725 MHz"), (EirpW, "19 dBW"), (AzimuthDeg, "45")];
    let said = "The register gives a power of 50 W, with no gain, and states an EIRP of 49 dBm. The stated EIRP \
                gives the higher level, and is used.";
    assert_eq!(second.entry, [&site[..], &rest, &[(EquipmentCaution, said)]].concat().into_iter().collect());
}

#[test]
fn a_device_has_the_higher_of_its_two_levels_whatever_stands_for_unknown() {
    let level = |device: &str, antennas: &str| {
        let extract = read_changed(|_, text| {
            text.replace("7,500,mW,1.1,W,1.5", device).replace("7,5.15", antennas).into()
        });
        let entry = extract.unwrap().registrations.remove(0).entry;
        let parsed =
            intake::parse(&entry, "", Purpose::Assessment(&built_in()), &intake::no_patterns).ok()?;
        Some((format!("{:.1}", parsed.equipment?.eirp().watts()), entry.has(Field::EquipmentCaution)))
    };
    let some = |eirp: &str, has_caution| Some((eirp.to_owned(), has_caution));
    assert_eq!(level("1,20,W,66,W,0", "1,3"), some("66.0 W", true));
    assert_eq!(level("7,20,W,66,W,0", "7,0"), some("66.0 W", true));
    assert_eq!(level("7,2,W,6,W,9", "7,8"), some("6.0 W", true));
    assert_eq!(level("7,1E-06,W,5000,W,", "7,2.2"), some("5000.0 W", true));
    assert_eq!(level("7,10,W,1,W,", "7,3\n7,10"), some("100.0 W", true));
    assert_eq!(level("7,10,W,101,W,", "7,10"), some("101.0 W", false));
    assert_eq!(level("7,10,W,500,,", "7,10"), some("100.0 W", true));
    assert_eq!(level("7,1E-06,W,,,", "7,10"), None);
    assert_eq!(level("1,20,W,,,", "1,0"), None);
}

#[test]
fn a_damaged_extract_is_read_or_refused() {
    use std::io::Write;
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in TABLES {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    let (folder, edition) = (tempfile::tempdir().unwrap(), built_in());
    let path = folder.path().join("extract.zip");
    crate::common::mutation::survives("register", &[zip.finish().unwrap().into_inner()], 500, |bytes| {
        std::fs::write(&path, bytes).unwrap();
        read(&path, edition.centre, edition.reach(), &|_| ()).is_ok()
    });
}

#[test]
fn tables_read_the_same_however_they_were_saved() {
    let forms: [fn(&str) -> Vec<u8>; 7] = [
        |text| text.replace(",T,1,", ",T,1.0,").replace("\n7,", "\n7.0,").replace(",-27", ",−27").into(),
        |text| format!("\u{feff}{}\u{1a}", text.replace('\n', "\r\n")).into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.replace(',', ";").replace('.', ",").replace("Hill;", "Hill,").into(),
        |text| text.replace(',', "\t").replace("Hill\t", "Hill,").into(),
        |text| format!("An extract\n\n{text}\n,,\n").into(),
        |text| text.replace("SITE_ID", " site_id ").replace('\n', "\r").into(),
    ];
    for form in forms {
        let extract = read_changed(|_, text| form(text)).unwrap();
        assert_eq!(extract.registrations, replacing("", "").unwrap().registrations);
    }
}

#[test]
fn damage_is_refused_with_its_file_row_and_column() {
    for (from, to, cause) in [
        (
            "468662500",
            "468.66 MHz",
            "device_details.csv: row 2, column FREQUENCY: “468.66 MHz” is not a plain number",
        ),
        ("-31.95", "31 57 S", "site.csv: row 3, column LATITUDE"),
        ("1/2/2021", "6/30/2021", "“6/30/2021” has its month first"),
        (",GAIN", ",GAINS", "antenna.csv: its header has no column for GAIN"),
        ("160000000,12500,7,25,W,,,,30,0,V\n", "1600", "row 6 has 4 cells and the header has 14"),
        (",Perth", ",\"Perth\n3,-27,117,Cue", "row 3: a quotation mark is not closed"),
        ("5.15", &format!("\"{}", "x".repeat(2 << 20)), "the row is over 1 MB"),
        ("-27.476556", "-17.476556", "no transmitter of a current licence within 300 km"),
    ] {
        let error = replacing(from, to).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn what_is_left_out_is_counted_and_a_unit_is_never_guessed() {
    let extract = replacing("500,mW,1.1,W", "500,,,").unwrap();
    assert!(!extract.registrations[0].entry.has(Field::PowerW));
    assert!(extract.notes[0].contains("row 2, column TRANSMITTER_POWER: “500” has no unit"));
    assert!(replacing("-31.95", "").unwrap().notes[0].contains("row 3, column SITE_ID: “2” has no position"));
    assert!(replacing("2/1,T,1,", "2/1,T,9,").unwrap().notes[0].contains("“9” is not in site.csv"));
    assert!(replacing("-31.95,115.86", "27.45,117.8").unwrap().notes[0].contains("north of the equator"));
    let extract = replacing("2/1,3", "9/1,3").unwrap();
    assert_eq!(
        extract.notes,
        ["1 transmitter had to be left out. The first: licence 2/1 has no status in licence.csv"]
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(32), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_printed_device_reads_back_the_same_through_the_forms_parser(
        hertz in 30_000_000_u64..90_000_000_000,
        width in 1_u64..20_000_000,
        name in "[A-Za-z=é]{1,9}([ ,\"'][A-Za-z0-9]{1,9}){0,3}",
    ) {
        let extract = read_changed(|_, text| {
            let text = text.replace("Trenton Hill,\nCUE", &name.replace('"', "\"\""));
            text.replace("468662500,12500", &format!("{hertz},{width}")).into()
        });
        let Registration { transmitter, entry, .. } = &extract.unwrap().registrations[0];
        prop_assert_eq!(transmitter.frequency.millihertz(), 1000 * hertz as i64);
        let parsed = intake::parse(entry, "", Purpose::Assessment(&built_in()), &intake::no_patterns).unwrap();
        prop_assert_eq!((&parsed.name, parsed.position), (&name, transmitter.position));
        prop_assert_eq!((parsed.frequency, parsed.bandwidth), (transmitter.frequency, transmitter.bandwidth));
    }

    #[test]
    fn any_bytes_give_transmitters_or_a_refusal(
        table in 0..TABLES.len(),
        place in any::<usize>(),
        noise in prop::collection::vec(prop_oneof![any::<u8>(), Just(b'"'), Just(b','), b'-'..=b'9'], 0..30),
    ) {
        let outcome = read_changed(|name, text| {
            let (before, after) = text.as_bytes().split_at(place % text.len());
            [before, if name == TABLES[table].0 { &noise } else { &[] }, after].concat()
        });
        match outcome {
            Ok(extract) => for Registration { transmitter, .. } in extract.registrations {
                prop_assert!(transmitter.frequency.0 > 0.0 && !transmitter.site.contains('\0'));
            },
            Err(error) => prop_assert!(error.contains(".csv") || error.contains("no transmitter"), "{error}"),
        }
    }
}

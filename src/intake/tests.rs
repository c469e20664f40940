use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use strum::IntoEnumIterator;

use super::*;
use crate::engine::assessment::{Entry, Field, Transmitter};
use crate::engine::rules::built_in;
use crate::engine::units::*;

pub const CLEAN: &str = "name,latitude,longitude,frequency_mhz,bandwidth_khz,power_w,height_m,gain_dbi\n\
                     Café hill,-27.5,117.75,1842.5,12.5,10,30,5.15\n";

pub fn table_of(bytes: &[u8], purpose: Purpose) -> Table {
    read_table(
        bytes,
        Reading { purpose, patterns: &no_patterns, matches: &|_| None, sites: &[], most_rows: usize::MAX },
    )
}

pub fn rows(bytes: impl AsRef<[u8]>) -> Vec<Transmitter> {
    let table = table_of(bytes.as_ref(), Purpose::Assessment(&built_in()));
    assert_eq!(table.faults, []);
    table
        .rows
        .into_iter()
        .map(|(_, transmitter)| Transmitter { unit_assumed: false, ..transmitter })
        .collect()
}

pub fn faults(text: impl AsRef<[u8]>) -> Vec<String> {
    table_of(text.as_ref(), Purpose::Assessment(&built_in())).faults.iter().map(Fault::to_string).collect()
}

#[test]
fn values_are_read_whole_with_their_units() {
    for (field, typed, reading) in [
        (Field::Latitude, "−26.5", "26.5° S"),
        (Field::Latitude, "26° 30′ 36″ S", "26.51° S"),
        (Field::Latitude, "S 26 30.6", "26.51° S"),
        (Field::Latitude, "26d 30m 36s S", "26.51° S"),
        (Field::Latitude, "-26d30m36.0s", "26.51° S"),
        (Field::Latitude, "S 26 deg 30.6 min", "26.51° S"),
        (Field::Latitude, "27 26 60S", "27.45° S"),
        (Field::Longitude, "116d 15m 00s", "116.25° E"),
        (Field::Longitude, "116:15:00 East", "116.25° E"),
        (Field::FrequencyMhz, "0.694 GHz", "694 MHz"),
        (Field::FrequencyMhz, "18,700", "18700 MHz"),
        (Field::BandwidthKhz, "10K1F3E", "10.1 kHz"),
        (Field::BandwidthKhz, "500 Hz", "500 Hz"),
        (Field::PowerW, "-20 dBW", "10 mW (10.00 dBm)"),
        (Field::PowerW, "1 MW", "1 MW (90.00 dBm)"),
        (Field::GainDbi, "-1 dBd", "1.15 dBi"),
        (Field::HeightM, "50 ft", "15.24 m"),
    ] {
        assert_eq!(understood(field, typed).as_deref(), Some(reading), "{typed}");
    }
    assert_eq!(values::frequency("0.694 GHz"), Ok(Megahertz(694.0)));
}

#[test]
fn slips_are_refused_with_the_cause() {
    for (field, typed, cause) in [
        (Field::Latitude, "26.5", "northern hemisphere"),
        (Field::Latitude, "116.5", "swapped"),
        (Field::Latitude, "26 61 S", "under 60"),
        (Field::Latitude, "26° 30″ S", "not a coordinate"),
        (Field::Latitude, "26d 30s", "not a coordinate"),
        (Field::Latitude, "26m 30d S", "not a coordinate"),
        (Field::Latitude, "26 60 01 S", "under 60"),
        (Field::HeightM, "480 m AMSL", "above sea level"),
        (Field::Latitude, "--26.5", "not a coordinate"),
        (Field::Longitude, "116.5 W", "east"),
        (Field::FrequencyMhz, "150000000", "hertz"),
        (Field::FrequencyMhz, "450 Hz", "Check the unit"),
        (Field::FrequencyMhz, "450 - 460", "range"),
        (Field::BandwidthKhz, "0", "above 0"),
        (Field::BandwidthKhz, "12,5", "point for decimals"),
        (Field::BandwidthKhz, "12.5 GHz", "must be from"),
        (Field::PowerW, "5 mw", "milliwatts"),
        (Field::PowerW, "1e999", "not a number"),
        (Field::FeederLossDb, "-3", "must be from 0"),
        (Field::HeightM, "0", "above 0"),
        (Field::Antenna, "f699", "azimuth"),
        (Field::Notches, "0-360:20", "different bearings"),
        (Field::Service, "mobile", "not a service"),
        (Field::Conforms, "maybe", "yes or no"),
        (Field::EirpW, "10", "implies"),
    ] {
        let mut entry = table_of(CLEAN.as_bytes(), Purpose::Screening).rows.remove(0).0;
        entry.set(field, typed);
        let errors = parse(&entry, "", Purpose::Screening, &no_patterns).unwrap_err();
        assert!(errors.iter().any(|(_, error)| error.contains(cause)), "{typed}: {errors:?}");
    }
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let clean = rows(CLEAN);
    let utf16: Vec<u8> = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(rows(utf16), clean);
    assert_eq!(rows(encoding_rs::WINDOWS_1252.encode(CLEAN).0), clean);
    assert_eq!(rows(format!("\u{feff}Site list\r\r{}", CLEAN.replace('\n', "\r"))), clean);
    assert_eq!(rows(CLEAN.replace(',', "\t")), clean);
    assert_eq!(rows(CLEAN.replace(',', ";").replace('.', ",").replace("1842", "1.842")), clean);
    let usual = "Gain (dBi),Site Name,Lat (°S),Long,Freq (GHz),Emission,Tx Power (dBm),Height AGL\n\
                 5.15,Café hill,27.5,117.75,1.8425,12K5F3E,40,30\n";
    assert_eq!(rows(usual), clean);
}

#[test]
fn a_spreadsheet_reads_like_its_csv() {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "Notes").unwrap();
    let sheet = book.add_worksheet();
    for (row, line) in (2..).zip(CLEAN.lines()) {
        for (column, cell) in (1..).zip(line.split(',')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number),
                Err(_) => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    assert_eq!(rows(book.save_to_buffer().unwrap()), rows(CLEAN));
}

#[test]
fn a_number_that_a_spreadsheet_turned_into_a_date_is_refused() {
    use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row_matrix(0, 0, CLEAN.lines().map(|line| line.split(','))).unwrap();
    let may = ExcelDateTime::from_ymd(2026, 5, 12).unwrap();
    sheet.write_datetime_with_format(1, 4, may, &Format::new().set_num_format("d.m")).unwrap();
    let table = table_of(&book.save_to_buffer().unwrap(), Purpose::Screening);
    assert!(table.faults[0].to_string().starts_with("row 2, column bandwidth_khz: “2026-05-12”"));
}

#[test]
fn a_transmitter_above_the_header_is_not_taken_for_a_title() {
    let sorted = format!("Bore,-26.9,116.7,450,12.5,10,30,0\n{CLEAN}");
    assert!(faults(&sorted)[0].starts_with("row 1: it looks like a transmitter"));
    let joined = format!("freq,lat,long\n450,-26.9,116.7\n{CLEAN}");
    assert!(faults(&joined)[0].starts_with("row 2: it looks like a transmitter"));
    assert_eq!(rows(format!("Job 12,Rev 3,1/2/2026,Page 1\nCentre,-26.704,116.659\n{CLEAN}")), rows(CLEAN));
}

#[test]
fn two_gains_agree_only_within_rounding() {
    let both = |dbi: &str, dbd: &str| {
        faults(CLEAN.replace("gain_dbi", "gain_dbi,gain_dbd").replace("5.15", &format!("{dbi},{dbd}")))
    };
    assert!(both("2.2", "0").is_empty());
    assert!(both("45", "43.35")[0].contains("disagrees"));
}

#[test]
fn a_grid_reference_and_a_radiated_power_are_converted() {
    let text =
        "Easting,Northing,Zone,Freq (MHz),BW (kHz),ERP (W),Height (m)\n582300 E,6960400 N,50,450,25,100,20\n";
    let transmitter = rows(text).remove(0);
    assert_eq!(transmitter.position.to_string(), "27.477494° S, 117.833041° E");
    assert!((transmitter.equipment.unwrap().power_into_antenna().0 - 52.15).abs() < 1e-9);
}

#[test]
fn the_higher_of_two_powers_that_nearly_agree_is_used() {
    let header = "latitude,longitude,frequency_mhz,bandwidth_khz,height_m,gain_dbi,power_w,eirp_w";
    for (given, used) in [("1.4,1.56", 1.56), ("1.56,1.4", 1.56), ("1.4,1.401", 1.4)] {
        let transmitter = rows(format!("{header}\n-27,117,450,25,20,0,{given}\n")).remove(0);
        assert!((transmitter.equipment.unwrap().power.0 - used).abs() < 1e-12, "{given}");
    }
}

#[test]
fn the_registers_columns_are_in_hertz() {
    let header = "LICENCE_NO,FREQUENCY,BANDWIDTH,TRANSMITTER_POWER,LATITUDE,LONGITUDE\n";
    let read = |row: &str| table_of(format!("{header}{row}").as_bytes(), Purpose::Screening);
    let (_, transmitter) = read("1/1,4561500,3000.0,100.0,-27.4,117.9").rows.remove(0);
    assert_eq!((transmitter.frequency, transmitter.bandwidth), (Megahertz(4.5615), Some(Kilohertz(3.0))));
    assert!(!transmitter.unit_assumed);
    assert!(read("1/1,18700,3000,1,-27.4,117.9").faults[0].cause.contains("no unit"));
}

#[test]
fn every_fault_is_reported_with_its_row_and_column() {
    let found = faults(format!("{CLEAN}\nB,27.5,117.75,450,0,10,30,0\nC,-27.5,117.75,450,25,,30,0\n"));
    assert_eq!(found.len(), 3);
    assert!(found[0].starts_with("row 4, column latitude: “27.5” is in the northern"));
    assert!(found[1].starts_with("row 4, column bandwidth_khz"));
    assert_eq!(found[2], "row 5, column power_w: Give the transmitter power.");
}

#[test]
fn a_table_that_could_be_misread_is_refused() {
    for (text, cause) in [
        (String::new(), "empty"),
        ("latitude,longitude,frequency_mhz\n".into(), "no transmitters"),
        (CLEAN.replace("longitude", "x"), "no column for longitude"),
        ("lat,".repeat(1001), "1000 columns"),
        (CLEAN.replace("12.5", "12,5"), "9 cells"),
        (CLEAN.replace("bandwidth_khz", "Bandwidth"), "no unit"),
        (
            CLEAN
                .replace(",10,", ",1.250,")
                .replace(',', ";")
                .replace(".5", ",5")
                .replace(".75", ",75")
                .replace(".15", ",15"),
            "thousands",
        ),
        (CLEAN.replace("name,", "Freq (GHz),").replace("Café hill", "2"), "disagrees"),
        ("lat,long,freq,name\n-27,117,450,\"A\n-27,117,450,B\n".into(), "not closed"),
    ] {
        assert!(faults(&text).iter().any(|fault| fault.contains(cause)), "{text}: {:?}", faults(&text));
    }
}

#[test]
fn a_profile_names_the_row_at_fault() {
    assert_eq!(read_profile(b"0,10\n1.5,20\n").unwrap().points(), [(0.0, 10.0), (1.5, 20.0)]);
    assert_eq!(read_profile(b"Height (m);Distance (m)\n10;0\n20,5;1500\n").unwrap().points()[1], (1.5, 20.5));
    let faults = read_profile(b"distance_km,height_m\n0,10\n2,20\n1,20\n").unwrap_err();
    assert!(faults[0].to_string().starts_with("row 4, column distance_km"));
    for (text, cause) in [
        ("distance_km,height_m,Clutter height\n0,10,5\n2,20,5\n", "would not be used"),
        ("Heights in feet\nDistance,Height\n0,10\n2,20\n", "a unit above the header"),
    ] {
        assert!(read_profile(text.as_bytes()).unwrap_err()[0].cause.contains(cause), "{text}");
    }
    assert_eq!(read_profile("x,y\n".repeat(5000).as_bytes()).unwrap_err().len(), MOST_FAULTS + 1);
    let samples = ["0,10\n1.5,20\n3,15\n", "Path\nHeight (m);Distance (m)\n10;0\n20,5;1500\n"];
    crate::common::mutation::survives("profile", &samples, 1000, |bytes| read_profile(bytes).is_ok());
}

#[test]
fn an_abn_must_pass_its_check() {
    assert_eq!(abn("51824753556").as_deref(), Ok("51 824 753 556"));
    assert!(abn("51 824 753 557").is_err());
}

#[test]
#[ignore = "needs ../shared"]
fn every_typed_value_in_the_reference_list_means_what_it_says() {
    let mut reader = csv::Reader::from_path("../shared/inputs/values.csv").unwrap();
    let records: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert!(records.len() > 50);
    for record in records {
        let field = Field::iter().find(|field| field.name() == &record[0]).unwrap();
        let value = transmitter::quantity(field, &record[1]).map(|(value, _)| value);
        match record[2].parse::<f64>() {
            Ok(means) => assert!((value.unwrap() - means).abs() <= 1e-6 * means.abs(), "{record:?}"),
            Err(_) => assert_eq!(value, None, "{record:?}"),
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(32), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_text_makes_the_parser_panic(texts in prop::collection::vec("[-+0-9.,eE °′″:;KMSdBm−é']{0,12}", 25)) {
        let entry: Entry = Field::iter().zip(&texts).collect();
        let parsed = parse(&entry, "", Purpose::Assessment(&built_in()), &no_patterns);
        prop_assert!(parsed.is_ok() || !parsed.unwrap_err().is_empty());
        let table = table_of(format!("{CLEAN}{}", texts.join(",")).as_bytes(), Purpose::Screening);
        prop_assert!(table.rows.len() + table.faults.len() >= 1);
    }

    #[test]
    fn what_is_printed_reads_back_the_same(latitude in -44.0..-9.0f64, megahertz in 1.0..25250.0f64, watts in 1e-6..1e6f64) {
        for (field, value) in [(Field::Latitude, latitude), (Field::FrequencyMhz, megahertz), (Field::HeightM, -latitude)] {
            let printed = understood(field, &value.to_string()).unwrap();
            prop_assert_eq!(understood(field, &printed), Some(printed));
        }
        for power in [watts, watts / 1e6, watts * 1e5] {
            let share = values::power(&Watts(power).to_string()).unwrap().0 / power;
            prop_assert!(share > 1.0 - 1e-5 && share < 1.0 + 1e-11, "a limit is never rounded up");
        }
        let width = crate::engine::units::Kilohertz((megahertz * 1e3).round() / 1e2);
        prop_assert_eq!(values::bandwidth(&width.to_string()), Ok(width));
    }
}

#[test]
fn one_stray_byte_does_not_garble_the_other_names() {
    let mixed = [CLEAN.as_bytes(), b"No\xebl,-27.5,117.75,1842.5,12.5,10,30,5.15\n"].concat();
    let names: Vec<String> = rows(mixed).into_iter().map(|transmitter| transmitter.name).collect();
    assert_eq!(names, ["Café hill", "Noël"]);
}

#[test]
fn both_coordinates_can_be_pasted_into_either_field() {
    let read = |latitude: &str, longitude: &str| {
        let fields =
            [(Field::Latitude, latitude), (Field::Longitude, longitude), (Field::FrequencyMhz, "468")];
        parse(&fields.into_iter().collect(), "", Purpose::Screening, &no_patterns)
            .ok()
            .map(|own| own.position)
    };
    let expected = read("-27.5", "117.75");
    for both in ["-27.5, 117.75", "(-27.5,117.75)", "27°30'00.0\"S 117°45'00.0\"E", "27.5° S, 117.75° E"]
    {
        assert!(expected.is_some() && read(both, "") == expected && read("", both) == expected, "{both}");
    }
    for (latitude, longitude) in [("-27.5, 117.75", "118"), ("117.75, -27.5", ""), ("27.5, 117.75", "")] {
        assert_eq!(read(latitude, longitude), None, "{latitude}");
    }
}

#[test]
fn a_channel_or_a_gain_in_plain_decibels_is_refused_with_what_to_give() {
    for typed in ["UHF CB channel 3", "ch3", "3 CB"] {
        assert!(values::frequency(typed).unwrap_err().contains("Give its frequency"), "{typed}");
    }
    assert!(values::gain("6 dB").unwrap_err().contains("dBd is the safer"));
}

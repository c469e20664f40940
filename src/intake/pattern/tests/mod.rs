mod damage;
mod statements;

use super::*;
use crate::engine::antenna::{Shape, signed};
use crate::engine::assessment::{Entry, Field, Transmitter};
use crate::engine::rules::built_in;
use crate::engine::units::{Degrees, Megahertz};
use crate::intake::{Purpose, no_patterns, parse};

/// Lopsided, so that a mirror image shows: 9 dB at 90°, 18 dB at 180° and 13.5 dB at 270°.
fn across(angle: i32) -> f64 {
    let turn = signed(angle.into());
    if turn < 0.0 { (-0.15 * turn).min(18.0) } else { 0.1 * turn }
}

/// The beam is 4° below the horizon.
fn down(angle: i32) -> f64 {
    0.5 * signed(f64::from(angle - 4)).abs().min(60.0)
}

fn rows(angles: std::ops::Range<i32>, row: impl Fn(i32) -> String) -> String {
    angles.map(|angle| row(angle) + "\n").collect()
}

fn msi() -> String {
    let cut = |loss: fn(i32) -> f64| rows(0..360, |angle| format!("{angle}.0 {:.2}", loss(angle)));
    format!(
        "NAME Panel é\nFREQUENCY 450.5\nGAIN 7.85\nHORIZONTAL 360\n{}VERTICAL 360\n{}",
        cut(across),
        cut(down)
    )
}

fn nsma_cut(plane: &str, polarisation: &str, value: impl Fn(i32) -> f64) -> String {
    let points = rows(-179..181, |angle| format!("{angle},{:.2},", value(angle)));
    format!("PATCUT:,{plane}\nPOLARI:,{polarisation}\nNUPOIN:,360\nFSTLST:,-179,180\n{points}")
}

fn nsma() -> String {
    format!(
        "REVNUM:,TIA/EIA-804-B\nMODNUM:,Panel é\nGUNITS:,DBD/DBR\nMDGAIN:,7.85\nPATFRE:,450.5\nNUMCUT:,3\n{}{}{}",
        nsma_cut("AZ", "V/V", |angle| -across(angle)),
        nsma_cut("AZ", "V/H", |_| -40.0),
        nsma_cut("EL", "V/V", |angle| -down(-angle)),
    )
}

fn radio_mobile(lines: i32) -> String {
    rows(0..lines, |line| format!("{:.2}", if line < 360 { -across(line) } else { -down(line - 450) }))
}

fn splat(per_decade: f64) -> [String; 2] {
    let row = |angle, loss: f64| format!("{angle}\t{:.7}", 10f64.powf(-loss / per_decade));
    [
        format!("0.0\n{}", rows(0..360, |angle| row(angle, (across(angle) * 10.0).round() / 10.0))),
        format!("0.0 0.0\n{}", rows(-10..91, |angle| row(angle, down(angle)))),
    ]
}

fn read(text: &str) -> Pattern {
    read_pattern("file", text.as_bytes()).unwrap()
}

#[track_caller]
fn assert_losses(cut: &Cut, expected: &[(f64, f64)]) {
    for (angle, loss) in expected {
        assert!((cut.loss(*angle) - loss).abs() < 0.011, "{} dB at {angle}°", cut.loss(*angle));
    }
}

#[track_caller]
fn assert_panel(pattern: &Pattern) {
    assert_losses(&pattern.horizontal, &[(0.0, 0.0), (90.0, 9.0), (180.0, 18.0), (270.0, 13.5)]);
    assert_losses(pattern.vertical.as_ref().unwrap(), &[(-6.0, 5.0), (4.0, 0.0), (10.0, 3.0)]);
}

#[test]
fn every_format_gives_the_same_antenna() {
    for text in [msi(), nsma(), radio_mobile(540), radio_mobile(541), radio_mobile(720)] {
        assert_panel(&read(&text));
        assert_eq!(read(&text).warnings, [""; 0]);
    }
    let pattern = read(&msi());
    assert_eq!((pattern.name.as_str(), pattern.peak), ("Panel é", Some(Dbi(10.0))));
    assert_eq!(pattern.frequency.unwrap().to_string(), "450.5 MHz");
    assert_eq!(read(&nsma()), pattern);
    assert_eq!(read(&radio_mobile(360)), Pattern::new("file".into(), pattern.horizontal, None));
}

#[test]
fn splat_files_pair_up_and_powers_are_not_taken_for_field_strengths() {
    for (per_decade, warnings) in [(20.0, 0), (10.0, 1)] {
        let [az, el] = splat(per_decade);
        let (az, el) = (("a.az", az.as_bytes()), ("a.el", el.as_bytes()));
        let pattern = read_pattern_files(&[el, az]).unwrap();
        assert_panel(&pattern);
        assert_eq!((pattern.name.as_str(), pattern.warnings.len()), ("a.az", warnings));
        assert_eq!(read_pattern_files(&[az, el]), Ok(pattern));
        assert!(read_pattern_files(&[az, az]).unwrap_err().contains("one pattern file"));
    }
    let [az, el] = splat(20.0);
    let tilted =
        read_pattern_files(&[("", az.as_bytes()), ("", el.replacen("0.0", "3", 1).as_bytes())]).unwrap();
    assert!(tilted.vertical.is_none() && tilted.warnings[0].contains("3°"));
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let [az, _] = splat(20.0);
    for text in [msi(), nsma().replace(',', ";"), radio_mobile(720), az] {
        let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for saved in [
            utf16,
            encoding_rs::WINDOWS_1252.encode(&text).0.into(),
            text.replace('\n', "\r").into(),
            format!("Exported pattern\n\n{}\u{1a}", text.replace('\n', " \t\r\n")).into(),
            text.replace('.', ",").into(),
        ] {
            assert_eq!(read_pattern("file", &saved), Ok(read(&text)), "{}", &text[..20]);
        }
    }
}

#[test]
fn msi_gains_and_frequencies_come_in_many_spellings() {
    for gain in ["10 dBi", "(dBi) 10", "7,85dBd", "7.85 dB"] {
        assert_eq!(
            read(&msi().replace("GAIN 7.85", &format!("Gain {gain}"))).peak,
            Some(Dbi(10.0)),
            "{gain}"
        );
    }
    for (typed, band) in [("2.4 GHz", "2400 MHz"), ("1710 - 1,880MHz", "1710 to 1880 MHz")] {
        assert_eq!(read(&msi().replace("450.5", typed)).frequency.unwrap().to_string(), band);
    }
    assert!(read(&msi().replace("450.5", "UHF")).warnings[0].contains("not a frequency"));
}

#[test]
fn several_cuts_of_one_plane_give_their_least_loss() {
    let pattern = read(&(nsma() + "PATFRE:,470\n" + &nsma_cut("H", "H/H", |angle| -across(-angle))));
    assert_losses(&pattern.horizontal, &[(90.0, 9.0), (270.0, 9.0)]);
    assert_eq!(pattern.frequency.unwrap().to_string(), "450.5 to 470 MHz");
}

#[test]
fn a_typed_table_may_have_commas_units_and_a_header() {
    let plain = read("0 0\n90 10.5\n180 25\n270 12");
    assert_losses(&plain.horizontal, &[(45.0, 5.25), (180.0, 25.0), (315.0, 6.0)]);
    for text in [
        "Angle (°), Loss (dB)\n0,0\n90,10.5\n180,25\n270,12\n360,0",
        "0°: 0 dB\n90 deg, 10.5dB\n180° = 25 dB # back\n−90°, 12 dB",
        "loss_db,angle,note\n0,0,main beam\n10.5,90,\n25,180,back\n12,270,side",
        "0,0\n90, 10.5\n180, 25\n270, 12",
        "angle;gain\n0;0\n90;-10,5\n180;-25\n270;-12",
        "\"0\",\"0\"\n\"180\",\"25\"\n\"90\",\"10,5\"\n\"270\",\"12\"",
        "| Angle | Loss |\n|---|---|\n| 0 | 0 |\n| 90 | 10.5 |\n| 180 | 25 |\n| 270 | 12 |",
    ] {
        assert_eq!(read(text), plain, "{text}");
    }
    let half = read("0 0\n60 10\n180 25");
    assert_losses(&half.horizontal, &[(300.0, 10.0)]);
    assert!(half.warnings[0].contains("both sides"));
}

#[test]
fn what_could_be_misread_is_refused_with_the_cause() {
    let [az, el] = splat(20.0);
    let first = |text: &str, lines: usize| text.lines().take(lines).collect::<Vec<_>>().join("\n");
    for (text, cause) in [
        (" \n".into(), "empty"),
        ("Dear Sir".into(), "not an MSI"),
        (first(&msi(), 300), "should have 360 points and has 296"),
        (msi().replace("\n9.0 0.90", "\n9.0 O.90"), "line 14"),
        (msi().replace("\n9.0 0.90", "\n9.0 -9"), "positive and negative"),
        (msi().replace("GAIN 7.85", "GAIN high"), "not a gain"),
        (msi().repeat(2), "second pattern"),
        (first(&nsma(), 370), "3 cuts"),
        (nsma().replace("GUNITS", "UNITS"), "GUNITS"),
        (nsma().replace(",-", ","), "losses or gains"),
        (radio_mobile(719), "719 values"),
        (radio_mobile(720).replace('-', ""), "negative"),
        (first(&az, 300), "between 298° and 0°"),
        (az.replacen("0.0", "45", 1), "rotate"),
        (az.replacen("0.0\n", "", 1), "field strengths"),
        (el, ".az file"),
        ("0 0\n30 3\n90 20".into(), "all the way round"),
        ("0 15\n90 5\n180 1\n270 5".into(), "look like gains"),
        ("angle,gain_dbi\n0,5\n90,15\n180,5\n270,1".into(), "look like gains"),
        ("0 0\n90 10 3\n180 25\n270 12".into(), "line 2"),
        ("0 0\n90 10\n180 25\n270 12\n90 30".into(), "came earlier"),
        ("0,\n90,10\n180,25\n270,12".into(), "line 1"),
        ("0 0\n90 10 dBi\n180 25\n270 12".into(), "line 2"),
        ("0 0\n90 NaN\n180 25\n270 12".into(), "line 2"),
    ] {
        let error = read_pattern("file", text.as_bytes()).unwrap_err();
        assert!(error.contains(cause), "{cause}: {error}");
    }
}

fn with_panel(more: &[(Field, &str)]) -> Entry {
    use Field::*;
    let site = [(Latitude, "-27.5"), (Longitude, "117.75"), (FrequencyMhz, "450"), (BandwidthKhz, "12.5")];
    let equipment = [(PowerW, "10"), (HeightM, "30"), (Antenna, "panel"), (AzimuthDeg, "90")];
    site.iter().chain(&equipment).chain(more).copied().collect()
}

fn assessed(more: &[(Field, &str)]) -> Result<Transmitter, Vec<(Field, String)>> {
    parse(&with_panel(more), "", Purpose::Assessment(&built_in()), &|name| {
        read_pattern(name, msi().as_bytes())
    })
}

#[test]
fn the_peak_is_the_higher_of_the_typed_and_stated_gains() {
    for (typed, peak, warnings) in [("", 10.0, 0), ("12", 12.0, 0), ("9.96", 9.96, 0), ("7.85", 10.0, 1)] {
        let antenna = assessed(&[(Field::GainDbi, typed)]).unwrap().equipment.unwrap().antenna;
        assert_eq!(
            (antenna.peak, antenna.warnings(Megahertz(450.0)).len()),
            (Dbi(peak), warnings),
            "{typed}"
        );
    }
}

#[test]
fn an_entry_mounts_its_pattern_and_screening_does_without_it() {
    let tilted = assessed(&[(Field::TiltDeg, "6"), (Field::VerticalCredit, "yes")]).unwrap();
    let (pattern, azimuth, tilt) = (read(&msi()), Degrees(90.0), Degrees(6.0));
    let shape = Shape::Pattern { pattern, azimuth, tilt, vertical_credit: true };
    assert_eq!(tilted.equipment.unwrap().antenna.shape, shape);
    for (field, text) in [(Field::AzimuthDeg, ""), (Field::ElevationDeg, "5")] {
        assert_eq!(assessed(&[(field, text)]).unwrap_err()[0].0, field);
    }
    let entry = with_panel(&[(Field::GainDbi, "10")]);
    assert_eq!(parse(&entry, "", Purpose::Screening, &no_patterns).unwrap().equipment, None);
    let errors = parse(&entry, "", Purpose::Assessment(&built_in()), &no_patterns).unwrap_err();
    assert!(matches!(errors[..], [(Field::Antenna, _)]), "{errors:?}");
}

#[test]
#[ignore = "needs ../shared"]
fn real_files_give_their_known_readings() {
    let folder = std::path::Path::new("../shared/antennas");
    let bytes = |name: &str| std::fs::read(folder.join(name)).unwrap();
    // The stated gain, some horizontal losses, and a phrase from the only warning.
    type Known = (&'static str, Option<f64>, &'static [(f64, f64)], Option<&'static str>);
    let known: [Known; 12] = [
        ("kathrein_80010465_791.msi", Some(5.25), &[(180.0, 41.8)], None),
        ("huawei_AMB4520R8v06_1845.msi", Some(19.02), &[(32.0, 0.0), (0.0, 7.08)], Some("peaks at 32°")),
        ("amphenol_B800A065-18-4E.pln", Some(15.75), &[(90.0, 15.5), (270.0, 14.8)], None),
        ("sinclair_SV460_920.msi", Some(17.15), &[(20.0, 13.3)], None),
        ("galtronics_LTE-L_1960.txt", Some(3.43), &[], None),
        ("radioinnovation_763.msi", Some(18.5), &[(180.0, 23.42)], None),
        ("anonymous_2450.msi", Some(9.84), &[(334.0, 0.0), (180.0, 0.4)], None),
        ("tongyu_TQJ-8010_826.msi", Some(10.0), &[(0.0, 0.36)], Some("earns no credit")),
        ("ubiquiti_U7-Outdoor-5GHz.ant", None, &[(30.0, 5.0)], Some("earns no credit")),
        ("radiomobile_yagi_v2.ant", None, &[(90.0, 16.46)], None),
        ("DB413-B.ant", None, &[(90.0, 4.9), (180.0, 9.5)], None),
        ("DB413-B.az", None, &[(90.0, 4.9), (180.0, 9.5)], Some("ratios of power")),
    ];
    for (name, peak, losses, warning) in known {
        let pattern = read_pattern(name, &bytes(name)).unwrap();
        assert_eq!(pattern.peak.map(|peak| (peak.0 * 100.0).round() / 100.0), peak, "{name}");
        assert_losses(&pattern.horizontal, losses);
        assert_eq!(pattern.warnings.len(), usize::from(warning.is_some()), "{name}: {:?}", pattern.warnings);
        assert!(pattern.warnings.concat().contains(warning.unwrap_or("")), "{name}: {:?}", pattern.warnings);
    }
    let converted = read_pattern("", &bytes("tongyu_TQJ-8010_826_converted.adf"));
    assert!(converted.unwrap_err().contains("losses or gains"));
    let pair = read_pattern_files(&[("", &bytes("DB413-B.az")), ("", &bytes("DB413-B.el"))]).unwrap();
    let same = read_pattern("", &bytes("DB413-B.ant")).unwrap().vertical.unwrap();
    assert_losses(&pair.vertical.unwrap(), &[-4.0, 0.0, 4.0].map(|angle| (angle, same.loss(angle))));
    // Those two, and the README.
    assert_eq!(std::fs::read_dir(folder).unwrap().count(), known.len() + 3);
}

//! Files that are too large, damaged, or not patterns at all.

use std::io::{Cursor, Write};

use super::*;
use crate::common::mutation::survives;

const TABLE: &str = "Panel, 900 MHz, 15 dBi\nangle,loss\n0,0\n45,3.5\n90,10,side\n180,25\n270,12\n315,3\n";

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn workbook(sheets: usize) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for _ in 0..sheets {
        let sheet = book.add_worksheet().write_row(0, 0, ["Angle", "Loss (dB)"]).unwrap();
        sheet.write_row_matrix(1, 0, [[0.0, 0.0], [90.0, 10.5], [180.0, 25.0], [270.0, 12.0]]).unwrap();
    }
    book.save_to_buffer().unwrap()
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let error = read_pattern("file", bytes.as_ref()).unwrap_err();
    assert!(error.contains(cause), "{cause}: {error}");
}

#[test]
fn another_kind_of_file_is_refused_as_what_it_is() {
    assert_refused(zip(&[("antenna.paf", b"<a/>"), ("0920.pap", b"<a/>")]), "Planet .pafx");
    assert_refused(zip(&[("panel.msi", msi().as_bytes())]), "needs unzipping");
    assert_refused(zip(&[("[Content_Types].xml", b""), ("word/document.xml", b"")]), "not a spreadsheet");
    assert_refused(&workbook(1)[..200], "cut short");
    assert_refused(b"\n%PDF-1.7\n0 0", "a PDF");
    assert_refused(b"\x89PNG\r\n\x1a\n\0\0", "a picture");
    assert_refused(b"\xFF\xD8\xFF\xE0", "a picture");
    assert_refused(b"\x1F\x8B\x08", "gzip");
    assert_refused("\u{feff}<?xml version=\"1.0\"?>\n<Gains>\n0 0\n</Gains>", "XML");
    assert_refused("<!DOCTYPE html><html><p>Sign in</p></html>", "web page");
    assert_refused("{\"gain\": 15}", "JSON");
}

#[test]
fn a_spreadsheet_holds_one_table() {
    assert_eq!(read_pattern("file", &workbook(1)), Ok(read("0 0\n90 10.5\n180 25\n270 12")));
    assert_refused(workbook(2), "keep only one");
}

#[test]
fn every_budget_is_named_when_it_is_passed() {
    assert_refused(" ".repeat(LARGEST_PATTERN_BYTES + 1), "over 2 MB");
    assert_refused("0\n".repeat(80_001), "over 80000 lines");
    assert_refused("a\n".repeat(200) + TABLE, "over 200 lines");
    assert_refused("0 ".repeat(1100), "too long");
    assert_refused(rows(0..12_001, |step| format!("{} 0", f64::from(step) / 40.0)), "over 12000 points");
    assert_refused(nsma() + &"PATCUT:,H\n".repeat(200), "over 200 cuts");
    assert_refused(
        zip(&[("xl/workbook.xml", &vec![b' '; 9 << 20]), ("xl/_rels/workbook.xml.rels", b"")]),
        "over 8 MB",
    );
}

/// A refusal names its cause, and a pattern can be used and stored.
fn is_accepted(files: &[(&str, &[u8])]) -> bool {
    let pattern = match read_pattern_files(files) {
        Ok(pattern) => pattern,
        Err(cause) => {
            assert!(cause.contains("cannot be used: ") || cause == ONE_OR_A_PAIR, "{cause}");
            return false;
        }
    };
    assert!(pattern.peak.is_none_or(|peak| (-30.0..=85.0).contains(&peak.0)));
    assert!(pattern.frequency.is_none_or(|band| 0.0 < band.low.0 && band.low.0 <= band.high.0));
    assert!(pattern.horizontal.points().iter().any(|(_, loss)| *loss == 0.0));
    let frequency = pattern.frequency.map_or(Megahertz(450.0), |band| band.low);
    for turn in (0..360).step_by(7) {
        let losses = pattern.losses(frequency, Degrees(turn.into()), Some(Degrees(5.0)));
        assert!((0.0..=720.0).contains(&losses.horizontal.0) && (0.0..=20.0).contains(&losses.credit.0));
    }
    assert_eq!(serde_json::from_str::<Pattern>(&serde_json::to_string(&pattern).unwrap()).unwrap(), pattern);
    true
}

fn alone(bytes: &[u8]) -> bool {
    is_accepted(&[("file.az", bytes)])
}

#[test]
fn damaged_msi_files_are_read_or_refused() {
    survives("msi", &[format!("ELECTRICAL_TILT 4\n{}", msi())], 60, alone);
}

#[test]
fn damaged_nsma_files_are_read_or_refused() {
    let short = "GUNITS:,DBI/DBI\nMDGAIN:,9,0.5\nLOWFRQ:,800\nHGHFRQ:,900\nELTILT:,2\nPATCUT:,H\n0,9,1\n90,0,2\n180,-9\n270,0";
    survives("nsma", &[nsma()], 20, alone);
    survives("short-nsma", &[short, "GUNITS:,DBI/LIN\nPATCUT:,H\n0,1\n90,0.5\n180,0\n270,0.5"], 400, alone);
}

#[test]
fn damaged_radio_mobile_files_are_read_or_refused() {
    survives("radio-mobile", &[radio_mobile(720), statements::titled_column()], 20, alone);
}

#[test]
fn damaged_splat_files_are_read_or_refused() {
    let [az, el] = splat(20.0);
    survives("splat-az", &[&az, &az[4..]], 20, alone);
    survives("splat-el", &[el], 20, |el| is_accepted(&[("a.az", az.as_bytes()), ("a.el", el)]));
}

#[test]
fn damaged_tables_are_read_or_refused() {
    survives("pattern-table", &[TABLE], 1000, alone);
    survives("pattern-sheet", &[workbook(1)], 60, alone);
}

use std::io::{Cursor, Write};

use super::check;
use crate::common::mutation::survives;

mod pdfs;

pub use pdfs::{one_page, pdf_samples, stream};

fn png(width: u32) -> Vec<u8> {
    let chunk = |body: &[u8]| {
        let mut sum = flate2::Crc::new();
        sum.update(body);
        [&(body.len() as u32 - 4).to_be_bytes(), body, &sum.sum().to_be_bytes()].concat()
    };
    let header = [&b"IHDR"[..], &width.to_be_bytes(), &width.to_be_bytes(), &[8, 0, 0, 0, 0]].concat();
    let pixels = b"IDAT\x78\x9c\x63\x60\0\0\0\x02\0\x01";
    [b"\x89PNG\r\n\x1a\n".to_vec(), chunk(&header), chunk(pixels), chunk(b"IEND")].concat()
}

/// Its first segment holds a thumbnail, with a scan and an end of its own.
fn jpeg() -> Vec<u8> {
    b"\xFF\xD8\xFF\xE1\0\x0A\xFF\xD8\xFF\xDA\0\x02\xFF\xD9\xFF\xDA\0\x02ab\xFF\0cd\xFF\xD0efghijkl\xFF\xD9"
        .into()
}

fn tiff() -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut bytes).unwrap();
    for _ in 0..2 {
        encoder.write_image::<tiff::encoder::colortype::Gray8>(4, 4, &[7; 16]).unwrap();
    }
    bytes.into_inner()
}

fn zipped(members: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (index, content) in members.into_iter().enumerate() {
        writer.start_file(index.to_string(), zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(&content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn compound(member: &str) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    file.create_stream(member).unwrap().write_all(&[b'a'; 5000]).unwrap();
    file.into_inner().into_inner()
}

/// An ending, the media type, and a whole file that can show that it is cut short.
fn kinds() -> Vec<(&'static str, &'static str, Vec<u8>)> {
    let heic = b"\0\0\0\x10ftypheic\0\0\0\0\0\0\0\x0Cmeta\0\0\0\0\0\0\0\x18mdat0123456789abcdef";
    let gif = b"GIF89a\x01\0\x01\0\x80\0\0\0\0\0\xFF\xFF\xFF!\xF9\x04\0\0\0\0\0,\0\0\0\0\x01\0\x01\0\0\x02\x02D\x01\0;";
    vec![
        ("pdf", "application/pdf", one_page("", "", &[])),
        ("png", "image/png", png(1)),
        ("jpg", "image/jpeg", jpeg()),
        ("gif", "image/gif", gif.into()),
        ("webp", "image/webp", b"RIFF\x14\0\0\0WEBPVP8L\x08\0\0\0/\0\0\0\0\0\0\0".into()),
        ("bmp", "image/bmp", [&b"BM\x3A\0\0\0\0\0\0\0\x36\0\0\0\x28"[..], &[0; 43]].concat()),
        ("tif", "image/tiff", tiff()),
        ("heic", "image/heif", heic.into()),
        ("pafx", "application/zip", zipped([b"<antenna/>".into(), vec![0; 900]])),
        ("docx", "application/zip", zipped([b"<document/>".into()])),
        ("msg", "application/x-ole-storage", compound("__substg1.0_1000001F")),
        ("doc", "application/x-ole-storage", compound("WordDocument")),
        ("rtf", "application/rtf", br"{\rtf1 {\b 5 W\}} {\pict\bin2 }}} and no more}".into()),
        ("gpx", "text/plain", br#"<gpx><wpt lat="-27" lon="117"/><wpt lat="-26" lon="116"/></gpx>"#.into()),
        ("geojson", "text/plain", br#"{"type": "Point", "coordinates": [117, -27]}"#.into()),
    ]
}

#[track_caller]
fn refused(name: &str, bytes: &[u8], cause: &str) {
    let refusal = check(name, bytes).unwrap_err();
    assert!(refusal.contains(name) && refusal.contains(cause), "{refusal}");
}

#[test]
fn each_kind_is_accepted_whole_and_refused_when_cut_short() {
    for (ending, media_type, bytes) in kinds() {
        let name = format!("a.{}", ending.to_uppercase());
        assert_eq!(check(&name, &bytes), Ok(media_type));
        assert!(super::is_checked(media_type));
        refused(&name, &bytes[..bytes.len() * 2 / 3], "cut short");
        refused(&name, b"MZ\x90\0\x03\0\0\0\x04\0\0\0\xFF\xFF\0\0", "not really");
    }
}

#[test]
fn pattern_files_and_markup_are_plain_text() {
    for ending in ["msi", "pln", "ant", "adf", "az", "el", "xml", "xls"] {
        assert_eq!(check(&format!("a.{ending}"), b"<html>0 1.0\r\n"), Ok("text/plain"));
    }
    refused("installer.msi", &compound("Setup"), "not really");
    refused("drawing.svg", b"<svg/>", "not a kind");
}

#[test]
fn a_picture_is_known_by_its_content_and_may_carry_a_video() {
    let motion = [&jpeg()[..], b"\0\0\0\x18ftypmp42\xFF\xD9\xFF\xDA\0"].concat();
    assert_eq!(check("a.png", &motion), Ok("image/jpeg"));
    assert_eq!(check("a.jpg", &png(1)), Ok("image/png"));
    // Nothing is decoded, so its size costs nothing.
    assert_eq!(check("a.png", &png(1 << 30)), Ok("image/png"));
}

#[test]
fn an_office_file_with_a_password_is_refused_for_that() {
    refused("a.docx", &compound("EncryptedPackage"), "needs a password");
}

#[test]
fn a_zip_is_bounded_before_it_is_unpacked() {
    let whole = zipped([vec![0; 900]]);
    let entry = memchr::memmem::find(&whole, b"PK\x01\x02").unwrap();
    let with = |offset: usize, number: u32| {
        let mut bytes = whole.clone();
        bytes[entry + offset..][..4].copy_from_slice(&number.to_le_bytes());
        bytes
    };
    refused("a.zip", &with(24, 600 << 20), "unpacks to more than 500 MB");
    refused("a.zip", &with(24, 10), "damaged");
    refused("a.zip", &with(20, 5000), "damaged");
    refused("a.zip", &with(8, 1), "needs a password");
    refused("a.zip", &[&whole[..], &b"PK\x01\x02".repeat(10_000)].concat(), "more than 10000 files");
}

#[test]
fn the_checks_survive_damage() {
    for (ending, _, bytes) in kinds() {
        survives(ending, &[bytes], 300, |bytes| check(&format!("a.{ending}"), bytes).is_ok());
    }
    survives("pdf", &pdf_samples(), 150, |bytes| check("a.pdf", bytes).is_ok());
}

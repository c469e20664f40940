//! Files that hold no table or pattern, named by what they really are.

use std::io::{Cursor, Read};

use zip::ZipArchive;

const MOST_MEMBERS: usize = 10_000;
pub const KMZ: &str = "a Google Earth file (KMZ)";
const OTHER_OFFICE: &str = "an office document that is not a spreadsheet";

/// Where each kind of file has its mark.
const MARKS: [(usize, &[u8], &str); 14] = [
    (0, b"\x89PNG", "a picture"),
    (0, b"\xFF\xD8\xFF", "a picture"),
    (0, b"GIF8", "a picture"),
    (0, b"II*\0", "a picture"),
    (0, b"MM\0*", "a picture"),
    (6, b"\0\0\0\0\x36\0\0\0", "a picture"),
    (8, b"WEBPVP8", "a picture"),
    (4, b"ftyp", "a picture or a video"),
    (0, b"\x1F\x8B", "a gzip archive"),
    (0, b"7z\xBC\xAF", "a 7-Zip archive"),
    (0, b"Rar!\x1A", "a RAR archive"),
    (257, b"ustar", "a tar archive"),
    (0, b"PK\x05\x06", "an empty zip archive"),
    (0, b"{\\rtf", "a word processor’s document"),
];

/// `None` for a spreadsheet, and for whatever may be text.
pub fn of_bytes(bytes: &[u8]) -> Option<&'static str> {
    let has = |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
    if let Some((.., what)) = MARKS.iter().find(|(at, mark, _)| has(*at, mark)) {
        Some(what)
    } else if has(0, b"PK\x03\x04") {
        of_zip(bytes)
    } else if has(0, b"\xD0\xCF\x11\xE0") {
        of_office(bytes)
    } else {
        (0..1024).any(|at| has(at, b"%PDF-")).then_some("a PDF")
    }
}

/// Some programs save a web page or XML under a spreadsheet's name.
pub fn of_text(text: &str) -> Option<&'static str> {
    let start = text.trim_start().chars().take(500).collect::<String>().to_lowercase();
    if start.starts_with('<') && (start.starts_with("<?xml") || text.contains("</")) {
        let kinds =
            [("<svg", "a picture"), ("<html", "a web page"), ("<kml", "a KML file"), ("<gpx", "a GPX file")];
        return Some(
            kinds.iter().find(|(tag, _)| start.contains(tag)).map_or("an XML file", |(_, what)| what),
        );
    }
    (start.starts_with(['{', '[']) && text.trim_end().ends_with(['}', ']'])).then_some("a JSON file")
}

fn of_zip(bytes: &[u8]) -> Option<&'static str> {
    // Each member's entry in the directory starts with this, and opening the zip holds them all.
    if bytes.windows(4).filter(|mark| mark == b"PK\x01\x02").count() > MOST_MEMBERS {
        return Some("a zip archive of over 10,000 files");
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
    let names: Vec<String> = archive.file_names().flatten().map(|name| name.to_lowercase()).collect();
    let mut media_type = String::new();
    if let Ok(member) = archive.by_name("mimetype") {
        member.take(100).read_to_string(&mut media_type).ok();
    }
    let has = |ending: &str| names.iter().any(|name| name.ends_with(ending));
    let others = [
        ("workbook.bin", "a binary Excel workbook (XLSB)"),
        (".iwa", "an Apple Numbers or Pages document"),
        (".kml", KMZ),
        (".paf", "a Planet .pafx archive"),
        (".pap", "a Planet .pafx archive"),
        ("[content_types].xml", OTHER_OFFICE),
    ];
    if has("workbook.xml")
        || media_type.contains("spreadsheet")
        || (media_type.is_empty() && has("content.xml"))
    {
        return None;
    }
    let plain = if media_type.is_empty() { "a zip archive, which needs unzipping" } else { OTHER_OFFICE };
    Some(others.iter().find(|(ending, _)| has(ending)).map_or(plain, |(_, what)| what))
}

/// Older Office files and Outlook's messages share a container. Its directory names the streams in UTF-16.
fn of_office(bytes: &[u8]) -> Option<&'static str> {
    let names = |stream: &str| {
        let name: Vec<u8> = stream.encode_utf16().flat_map(u16::to_le_bytes).collect();
        bytes.chunks(128).any(|entry| entry.starts_with(&name))
    };
    if names("Workbook") {
        None
    } else if names("__substg1.0_") {
        Some("an Outlook message")
    } else {
        (names("WordDocument") || names("PowerPoint Document")).then_some(OTHER_OFFICE)
    }
}

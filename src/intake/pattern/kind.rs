//! Files that hold no pattern we can read, named by what they really are.

use std::io::{Cursor, Read, copy, sink};

use zip::ZipArchive;

use crate::intake::values::Parsed;

/// Enough for a sheet of the most points that a cut may have.
const MOST_UNZIPPED_BYTES: u64 = 8 << 20;
const MOST_MEMBERS: usize = 1000;
const EXPORT: &str = "Export the pattern as MSI or NSMA, or type a table of angles and losses.";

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

fn refuse(what: &str) -> Parsed<()> {
    Err(format!("it is {what}. {EXPORT}"))
}

/// Passes a small spreadsheet, and whatever may be text.
pub fn check(bytes: &[u8]) -> Parsed<()> {
    let has = |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
    if let Some((.., what)) = MARKS.iter().find(|(at, mark, _)| has(*at, mark)) {
        refuse(what)
    } else if has(0, b"PK\x03\x04") {
        check_zip(bytes)
    } else if has(0, b"\xD0\xCF\x11\xE0") {
        check_office(bytes)
    } else if (0..1024).any(|at| has(at, b"%PDF-")) {
        refuse("a PDF")
    } else {
        Ok(())
    }
}

pub fn check_text(text: &str) -> Parsed<()> {
    let start = text.trim_start().chars().take(500).collect::<String>().to_lowercase();
    let is_markup = start.starts_with('<') && (start.starts_with("<?xml") || text.contains("</"));
    if is_markup && start.contains("<svg") {
        refuse("a picture")
    } else if is_markup && start.contains("<html") {
        refuse("a web page, which may have been saved in place of the file")
    } else if is_markup {
        refuse("an XML file")
    } else if start.starts_with(['{', '[']) && text.trim_end().ends_with(['}', ']']) {
        refuse("a JSON file")
    } else {
        Ok(())
    }
}

fn check_zip(bytes: &[u8]) -> Parsed<()> {
    let Ok(mut archive) = ZipArchive::new(Cursor::new(bytes)) else {
        return Err("it is a zip archive or spreadsheet that is damaged or cut short.".into());
    };
    let names: Vec<String> = archive.file_names().flatten().map(|name| name.to_lowercase()).collect();
    let any = |fits: fn(&str) -> bool| names.iter().any(|name| fits(name));
    let mut media_type = String::new();
    if let Ok(member) = archive.by_name("mimetype") {
        member.take(100).read_to_string(&mut media_type).ok();
    }
    if any(|name| name.ends_with(".paf") || name.ends_with(".pap")) {
        return refuse("a Planet .pafx archive");
    }
    if !any(|name| name.starts_with("xl")) && !media_type.contains("spreadsheet") {
        if !media_type.is_empty() || any(|name| name == "[content_types].xml") {
            return refuse("an office document that is not a spreadsheet");
        }
        return Err("it is a zip archive. Unzip it, and give the one pattern file for this band.".into());
    }
    // A zip's own sizes can lie.
    let mut left = MOST_UNZIPPED_BYTES;
    for index in 0..archive.len().min(MOST_MEMBERS) {
        if let Ok(member) = archive.by_index(index) {
            let mut member = member.take(left);
            copy(&mut member, &mut sink()).ok();
            left = member.limit();
        }
    }
    if left == 0 || archive.len() > MOST_MEMBERS {
        return Err(format!(
            "it is a spreadsheet that unzips to over {} MB or {MOST_MEMBERS} parts, which no pattern needs.",
            MOST_UNZIPPED_BYTES >> 20
        ));
    }
    Ok(())
}

/// Older Office files and Outlook's messages share a container. Its directory names the streams in UTF-16.
fn check_office(bytes: &[u8]) -> Parsed<()> {
    let names = |stream: &str| {
        let name: Vec<u8> = stream.encode_utf16().flat_map(u16::to_le_bytes).collect();
        bytes.chunks(128).any(|entry| entry.starts_with(&name))
    };
    if names("__substg1.0_") {
        refuse("an Outlook message")
    } else if names("WordDocument") || names("PowerPoint Document") {
        refuse("an office document that is not a spreadsheet")
    } else {
        Ok(())
    }
}

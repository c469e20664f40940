//! Checks an uploaded file by its content, so that a pack can always be built from it.

use std::io::{Cursor, Read};

pub const LARGEST_BYTES: usize = 20 << 20;
const MOST_PAGES: usize = 500;
const LONGEST_NAME: usize = 120;
pub const PDF: &str = "application/pdf";

/// The media type is one that `check` gives.
pub fn is_checked(media_type: &str) -> bool {
    [PDF, "image/png", "image/jpeg", "application/zip", "text/plain"].contains(&media_type)
}

/// A file name with no folders or control characters.
pub fn clean_name(name: &str) -> String {
    let base = name.rsplit(['/', '\\']).next().unwrap_or_default();
    // Direction overrides can disguise a name's ending.
    let hidden = |c: &char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let characters: Vec<char> = base.trim().chars().filter(|c| !hidden(c)).collect();
    match characters.len() {
        0 => "attachment".to_owned(),
        length => characters[length.saturating_sub(LONGEST_NAME)..].iter().collect(),
    }
}

/// The file's media type, or why it is refused.
pub fn check(name: &str, bytes: &[u8]) -> Result<&'static str, String> {
    let ending = name.rsplit_once('.').map(|(_, ending)| ending.to_lowercase()).unwrap_or_default();
    let damaged_unless = |sound: bool, media_type: &'static str| {
        sound.then_some(media_type).ok_or(format!("is damaged, encrypted or not really a .{ending} file"))
    };
    let checked = match ending.as_str() {
        _ if bytes.is_empty() => Err("is empty".to_owned()),
        _ if bytes.len() > LARGEST_BYTES => Err(format!("is larger than {} MB", LARGEST_BYTES >> 20)),
        "pdf" => pdf(bytes).map(|()| PDF),
        "png" => damaged_unless(is_png(bytes), "image/png"),
        "jpg" | "jpeg" => damaged_unless(is_jpeg(bytes), "image/jpeg"),
        "docx" | "xlsx" | "pptx" | "odt" | "ods" | "kmz" | "zip" => {
            damaged_unless(is_zip(bytes), "application/zip")
        }
        "txt" | "csv" | "kml" | "geojson" | "json" | "eml" | "msi" | "pln" | "ant" | "adf" => {
            damaged_unless(super::sheet::decode(bytes).is_ok(), "text/plain")
        }
        _ => Err("is not a kind that can be attached. Use PDF, PNG, JPEG, DOCX, XLSX, ZIP, KML, CSV or text"
            .to_owned()),
    };
    checked.map_err(|cause| format!("“{name}” {cause}."))
}

fn pdf(bytes: &[u8]) -> Result<(), String> {
    let damaged = || "is damaged or cut short, or is not a PDF".to_owned();
    // lopdf reads what it can of a truncated file, so the ending is checked here.
    let tail = &bytes[bytes.len().saturating_sub(1024)..];
    if !bytes.starts_with(b"%PDF-") || !tail.windows(5).any(|window| window == b"%%EOF") {
        return Err(damaged());
    }
    let encrypted = || "is encrypted. Save a copy without a password or restrictions".to_owned();
    let document = match lopdf::Document::load_mem(bytes) {
        Ok(document) if document.is_encrypted() || document.was_encrypted() => return Err(encrypted()),
        Ok(document) => document,
        Err(_) if bytes.windows(8).any(|window| window == b"/Encrypt") => return Err(encrypted()),
        Err(_) => return Err(damaged()),
    };
    let pages = document.get_pages();
    let declared = document.catalog().and_then(|catalog| {
        catalog.get_deref(b"Pages", &document)?.as_dict()?.get_deref(b"Count", &document)?.as_i64()
    });
    let whole = |page: &lopdf::ObjectId| {
        document
            .get_page_contents(*page)
            .iter()
            .all(|id| document.get_object(*id).is_ok_and(|o| o.as_stream().is_ok()))
    };
    if pages.is_empty() || declared.ok() != Some(pages.len() as i64) || !pages.values().all(whole) {
        return Err(damaged());
    }
    if pages.len() > MOST_PAGES {
        return Err(format!("has more than {MOST_PAGES} pages"));
    }
    Ok(())
}

fn is_png(bytes: &[u8]) -> bool {
    png::Decoder::new(Cursor::new(bytes)).read_info().and_then(|mut reader| reader.finish()).is_ok()
}

/// Starts as a JPEG, and has an end marker after its last scan.
fn is_jpeg(bytes: &[u8]) -> bool {
    let last = |marker: u8| bytes.windows(2).rposition(|pair| pair == [0xFF, marker]);
    bytes.starts_with(&[0xFF, 0xD8, 0xFF]) && last(0xDA).is_some() && last(0xD9) > last(0xDA)
}

/// Every member unpacks and matches its checksum, within a bound on the total.
fn is_zip(bytes: &[u8]) -> bool {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return false };
    let mut left = 25 * LARGEST_BYTES as u64;
    (0..archive.len()).all(|index| {
        let Ok(member) = archive.by_index(index) else { return false };
        std::io::copy(&mut member.take(left), &mut std::io::sink()).is_ok_and(|size| {
            left -= size;
            left > 0
        })
    })
}

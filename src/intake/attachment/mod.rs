//! Checks an uploaded file by its content: that it is what its name says, is whole, and opens with no password.

mod containers;
mod name;
pub mod pdf;
mod pictures;
mod text;

pub use name::clean_name;

pub const LARGEST_BYTES: usize = 20 << 20;
pub const PDF: &str = "application/pdf";
const ZIP: &str = "application/zip";
const COMPOUND: &str = "application/x-ole-storage";
const RTF: &str = "application/rtf";
/// Markup is given this type too, so that no browser runs it.
const TEXT: &str = "text/plain";

/// Why a file cannot be read. Each reads on from the file's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error("is not the kind of file that its name says")]
    Misnamed,
    #[error("is damaged: it is cut short")]
    CutShort,
    #[error("is damaged")]
    Damaged,
    #[error("is encrypted, and needs a password to open")]
    Locked,
    #[error("has more than {0} {1}")]
    TooMany(usize, &'static str),
    #[error("unpacks to more than {0} MB")]
    Expands(usize),
    #[error("is too complex to draw")]
    TooComplex,
}

/// The media type is one that `check` gives.
pub fn is_checked(media_type: &str) -> bool {
    [PDF, ZIP, COMPOUND, RTF, TEXT].contains(&media_type) || media_type.starts_with("image/")
}

/// The file's media type, or why it is refused.
pub fn check(name: &str, bytes: &[u8]) -> Result<&'static str, String> {
    let refusal = |cause: &str| format!("“{name}” {cause}.");
    if bytes.is_empty() {
        return Err(refusal("is empty"));
    }
    if bytes.len() > LARGEST_BYTES {
        return Err(refusal(&format!("is larger than {} MB", LARGEST_BYTES >> 20)));
    }
    let ending = name.rsplit_once('.').map(|(_, ending)| ending.to_lowercase()).unwrap_or_default();
    let checked = match ending.as_str() {
        "pdf" => match pdf::Pdf::open(bytes) {
            // A pack lists such a file, and says why it is not drawn.
            Ok(_) | Err(Flaw::TooComplex) => Ok(PDF),
            Err(flaw) => Err(flaw),
        },
        "png" | "jpg" | "jpeg" | "jpe" | "jfif" | "gif" | "webp" | "bmp" | "tif" | "tiff" | "dng"
        | "heic" | "heif" | "hif" | "avif" => pictures::check(bytes),
        "zip" | "kmz" | "pafx" | "odt" | "ods" | "odp" | "odg" => containers::zip(bytes).map(|()| ZIP),
        "docx" | "xlsx" | "xlsm" | "xlsb" | "pptx" | "vsdx" | "ppt" | "rtf" => office(bytes),
        // Many programs export text under these endings, and Word and Excel open it.
        "doc" | "xls" => match office(bytes) {
            Err(Flaw::Misnamed) => text::plain(&ending, bytes).map(|()| TEXT),
            checked => checked,
        },
        "msg" => containers::compound(bytes).map(|()| COMPOUND),
        "txt" | "md" | "log" | "csv" | "tsv" | "eml" | "ics" | "xml" | "json" | "geojson" | "kml" | "gpx"
        | "dxf" | "asc" | "prj" | "qth" | "lrp" | "msi" | "pln" | "prn" | "ant" | "adf" | "nsma" | "pat"
        | "az" | "el" | "dat" => text::plain(&ending, bytes).map(|()| TEXT),
        _ => {
            return Err(refusal(
                "is not a kind that can be attached. Use a PDF, picture, Office document, email, map, \
                 antenna pattern or text file, or put it in a ZIP",
            ));
        }
    };
    checked.map_err(|flaw| match flaw {
        Flaw::Misnamed => refusal(&format!("is damaged, or is not really a .{ending} file")),
        Flaw::Locked => refusal(&format!("{flaw}. Save a copy without one")),
        _ => refusal(&flaw.to_string()),
    })
}

/// Office opens each of its formats under the ending of another.
fn office(bytes: &[u8]) -> Result<&'static str, Flaw> {
    if bytes.starts_with(b"PK") {
        containers::zip(bytes).map(|()| ZIP)
    } else if bytes.starts_with(b"{\\rtf") {
        text::rtf(bytes).map(|()| RTF)
    } else {
        containers::compound(bytes).map(|()| COMPOUND)
    }
}

/// `length` bytes from `start`, which a file that is whole must hold.
fn span(bytes: &[u8], start: usize, length: usize) -> Result<&[u8], Flaw> {
    bytes.get(start..start.saturating_add(length)).ok_or(Flaw::CutShort)
}

fn big_endian(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |number, byte| number << 8 | usize::from(*byte))
}

fn little_endian(bytes: &[u8]) -> usize {
    bytes.iter().rfold(0, |number, byte| number << 8 | usize::from(*byte))
}

#[cfg(test)]
pub mod tests;

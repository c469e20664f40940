//! Addresses within the site.

use crate::app::casework::Subject;
use crate::workflow::StoredFile;

pub fn url_of(subject: &Subject) -> String {
    match subject {
        Subject::Case(reference) => format!("/cases/{reference}"),
        Subject::Licence(id) => format!("/licences/{id}"),
    }
}

pub fn encode(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes())
        .collect::<String>()
        .replace('+', "%20")
        .replace('*', "%2A")
}

/// `under` is the URL of the case or licence. The name is there only for the reader.
pub fn file_url(under: &str, file: &StoredFile) -> String {
    format!("{under}/files/{}/{}", file.checksum, encode(&file.name))
}

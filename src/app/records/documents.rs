//! Whether a file is one that this site issued. Anyone may ask, so the answer has nothing of its case.

use anyhow::Result;

use crate::app::App;
use crate::app::accounts::tidy_code;
use crate::common::calendar::Moment;

pub enum Provenance {
    Issued {
        code: String,
        at: Moment,
    },
    /// The code is that of another file.
    Altered,
    /// The file was issued, and the code never was.
    WrongCode,
    Unknown,
}

pub fn check_document(app: &App, checksum: &str, typed_code: Option<&str>) -> Result<Provenance> {
    let mut db = app.store.db()?;
    Ok(match (db.issued_with(checksum)?, typed_code.map(tidy_code)) {
        (Some((code, at)), typed) if typed.as_ref().is_none_or(|typed| *typed == code) => {
            Provenance::Issued { code, at }
        }
        (_, Some(typed)) if db.is_issued_code(&typed)? => Provenance::Altered,
        (Some(_), _) => Provenance::WrongCode,
        (None, _) => Provenance::Unknown,
    })
}

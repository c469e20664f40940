//! Whether a file is one that this site issued. Anyone may ask, so the answer says only whether it still stands.

use anyhow::Result;

use crate::app::App;
use crate::app::accounts::tidy_code;
use crate::common::calendar::Moment;
use crate::workflow::case::Fate;

pub enum Provenance {
    Issued {
        code: String,
        at: Moment,
        /// `None` while it stands.
        fate: Option<Fate>,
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
            let case = db.issuer_of(&code)?.map(|reference| db.case(&reference)).transpose()?.flatten();
            let fate = case.and_then(|case| {
                case.fate_of(case.documents.iter().position(|document| document.what.code == code)?)
            });
            Provenance::Issued { code, at, fate }
        }
        (_, Some(typed)) if db.is_issued_code(&typed)? => Provenance::Altered,
        (Some(_), _) => Provenance::WrongCode,
        (None, _) => Provenance::Unknown,
    })
}

//! Telling the database's errors apart.

use diesel::r2d2::PoolError;
use diesel::result::{DatabaseErrorKind, Error};

/// The database cannot be reached or is busy, which may pass by itself.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unavailable(pub String);

/// Whether it has one of PostgreSQL's `codes`, or classes of them, or one of SQLite's `words`.
fn is_among(error: &anyhow::Error, codes: &[&str], words: &[&str]) -> bool {
    let Some(Error::DatabaseError(_, details)) = error.downcast_ref() else { return false };
    match details.sqlstate() {
        Some(state) => codes.iter().any(|code| state.as_str().starts_with(code)),
        None => words.iter().any(|words| details.message().contains(words)),
    }
}

pub(super) fn is_locked(error: &anyhow::Error) -> bool {
    is_among(error, &["55P03"], &["database is locked"])
}

/// Nothing was wrong with what was asked, so it is worth asking again later.
pub fn is_unavailable(error: &anyhow::Error) -> bool {
    use DatabaseErrorKind::{ClosedConnection, ReadOnlyTransaction, UnableToSendCommand};
    let is_cut_off = matches!(
        error.downcast_ref(),
        Some(
            Error::DatabaseError(ClosedConnection | ReadOnlyTransaction | UnableToSendCommand, _)
                | Error::BrokenTransactionManager
        )
    );
    // The connection, a lack of resources, a time-out or a shutdown, and being thrown off as idle.
    let is_refused = is_among(error, &["08", "53", "57", "25P03"], &["disk is full"]);
    is_cut_off || is_refused || is_locked(error) || error.is::<Unavailable>() || error.is::<PoolError>()
}

/// PostgreSQL was given text with a NUL, which is the only way that a Rust string is not text to it.
pub fn is_nul(error: &anyhow::Error) -> bool {
    is_among(error, &["22021"], &[])
}

//! Use cases for looking after the records: proving them, and copying them.

mod accounts;
mod archive;
mod documents;
mod rerun;
mod verify;

pub use archive::{NotEmpty, backup, restore};
pub use documents::{Provenance, check_document};
pub use rerun::rerun;
pub use verify::{Verified, rebuild, verify};

//! What is said of a case: its parts, its timeline, its revisions and its documents.

pub mod exceptions;
pub mod found;
pub mod pack;
pub mod papers;
pub mod parts;
pub mod revisions;
pub mod standing;
pub mod timeline;

fn yes_or_no(value: bool) -> &'static str {
    if value { "Yes" } else { "No" }
}

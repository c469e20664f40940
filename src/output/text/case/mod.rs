//! What is said of a case: its parts, its timeline, its revisions and its documents.

pub mod changes;
mod cover;
mod dossier;
pub mod entries;
pub mod exceptions;
pub mod found;
pub mod margins;
pub mod outcome;
pub mod pack;
pub mod papers;
pub mod parts;
pub mod revisions;
mod setting;
pub mod standing;
pub mod timeline;

//! The names of uploaded files.

use crate::common::characters::{file_name, visible};

/// Without its folders, and safe to show and to save.
pub fn clean_name(name: &str) -> String {
    let base = name.rsplit(['/', '\\']).next().unwrap_or_default();
    if visible(base).trim().is_empty() { "attachment".to_owned() } else { file_name(base) }
}

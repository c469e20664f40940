//! The pattern files that a table names.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::engine::antenna::Pattern;
use crate::intake::{self, LARGEST_PATTERN_BYTES};

pub struct PatternFiles<'a> {
    folder: &'a Path,
    read: RefCell<HashMap<PathBuf, Result<Pattern, String>>>,
}

impl<'a> PatternFiles<'a> {
    pub fn beside(table: &'a Path) -> Self {
        Self { folder: table.parent().unwrap_or(Path::new("")), read: RefCell::default() }
    }

    pub fn get(&self, name: &str) -> Result<Pattern, String> {
        // The table may have been written on Windows.
        let path = self.folder.join(name.replace('\\', "/"));
        self.read.borrow_mut().entry(path).or_insert_with_key(|path| pattern(path)).clone()
    }
}

fn pattern(path: &Path) -> Result<Pattern, String> {
    let (name, bytes) = read(path)?;
    match partner(path).as_deref().map(read).transpose()? {
        Some((other, more)) => intake::read_pattern_files(&[(&name, &bytes), (&other, &more)]),
        None => intake::read_pattern(&name, &bytes),
    }
}

/// The other half of a SPLAT pattern, if it is there.
fn partner(path: &Path) -> Option<PathBuf> {
    let others = match path.extension()?.to_ascii_lowercase().to_str()? {
        "az" => ["el", "EL"],
        "el" => ["az", "AZ"],
        _ => return None,
    };
    others.into_iter().map(|other| path.with_extension(other)).find(|other| other.is_file())
}

/// A file's name, and enough of it to tell that it is too large.
fn read(path: &Path) -> Result<(String, Vec<u8>), String> {
    if !path.is_file() {
        return Err(format!(
            "It is not omni, f699 or s465, and there is no pattern file at {}.",
            path.display()
        ));
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_PATTERN_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| format!("{} cannot be read: {error}.", path.display()))?;
    Ok((path.file_name().unwrap_or_default().to_string_lossy().into_owned(), bytes))
}

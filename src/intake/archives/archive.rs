//! A zip's directory, read once for all its files, and the budget that they share.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, ensure};
use zip::ZipArchive;

use super::{MOST_FILES, Watched, is_hidden};

/// Room for the most files with long names.
const MOST_DIRECTORY_BYTES: u64 = 16_000_000;
/// From all its files, and from the gzips among them.
const MOST_BYTES: u64 = 32_000_000_000;

#[derive(Debug)]
pub struct Archive {
    zip: ZipArchive<Source>,
    /// Names and numbers, in order of name.
    files: Vec<(String, usize)>,
    /// Places in `files`.
    by_lower_case_name: HashMap<String, usize>,
    unzipped_bytes: AtomicU64,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self> {
        // Folders and hidden files are entries too.
        ensure!(declared_entries(path)? <= 2 * MOST_FILES as u64, "there are more than {MOST_FILES} files");
        let source = Source { path: path.to_owned(), file: None, bytes_left: MOST_DIRECTORY_BYTES };
        let zip = ZipArchive::new(source).context("it is not a zip, or is cut short")?;
        let mut files = Vec::new();
        for (index, name) in zip.file_names().enumerate() {
            let name = name?.replace('\\', "/");
            if !name.ends_with('/') && !name.split('/').any(is_hidden) {
                files.push((name, index));
            }
        }
        files.sort();
        let by_lower_case_name = files.iter().map(|(name, _)| name.to_lowercase()).zip(0..).collect();
        Ok(Self { zip: zip.clone(), files, by_lower_case_name, unzipped_bytes: AtomicU64::new(0) })
    }

    pub fn files(&self) -> &[(String, usize)] {
        &self.files
    }

    /// In these capitals, or else in any.
    pub fn find(&self, name: &str) -> Option<&(String, usize)> {
        let exact = self.files.binary_search_by(|(own, _)| own.as_str().cmp(name)).ok();
        self.files.get(exact.or_else(|| self.by_lower_case_name.get(&name.to_lowercase()).copied())?)
    }

    pub fn reader(&self) -> ZipArchive<Source> {
        self.zip.clone()
    }

    /// Charges what is read from `content` to the whole zip.
    pub fn metered(&self, content: impl Read) -> impl Read {
        let mut charged = 0;
        Watched::new(content, move |count| {
            let more = count - std::mem::replace(&mut charged, count);
            if self.unzipped_bytes.fetch_add(more, Ordering::Relaxed) + more > MOST_BYTES {
                let most = MOST_BYTES / 1_000_000_000;
                return Err(io::Error::other(format!("the zip holds more than {most} GB; unzip it first")));
            }
            Ok(())
        })
    }
}

/// The zip crate makes room for as many entries as the ZIP64 record at the end declares.
fn declared_entries(path: &Path) -> io::Result<u64> {
    let mut file = File::open(path)?;
    // A comment of up to 64 kB may follow it.
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(66_000)))?;
    let mut tail = Vec::new();
    file.take(66_000).read_to_end(&mut tail)?;
    let records = tail
        .windows(60)
        .filter(|record| record.starts_with(b"PK\x06\x06") && record.ends_with(b"PK\x06\x07"));
    Ok(records
        .filter_map(|record| record[32..].first_chunk().copied())
        .map(u64::from_le_bytes)
        .max()
        .unwrap_or(0))
}

/// A copy starts closed, because a folder may hold more zips than a process may have open files.
#[derive(Debug)]
pub struct Source {
    path: PathBuf,
    file: Option<File>,
    bytes_left: u64,
}

impl Clone for Source {
    fn clone(&self) -> Self {
        Self { path: self.path.clone(), file: None, bytes_left: u64::MAX }
    }
}

impl Source {
    fn file(&mut self) -> io::Result<&mut File> {
        let file = self.file.take().map_or_else(|| File::open(&self.path), Ok)?;
        Ok(self.file.insert(file))
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file()?.read(buffer)?;
        let exhausted = || {
            io::Error::other(format!(
                "no directory of under {} MB was found",
                MOST_DIRECTORY_BYTES / 1_000_000
            ))
        };
        self.bytes_left = self.bytes_left.checked_sub(length as u64).ok_or_else(exhausted)?;
        Ok(length)
    }
}

impl Seek for Source {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.file()?.seek(place)
    }
}

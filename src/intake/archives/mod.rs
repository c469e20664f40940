//! Large files as people have them: loose, in folders, zipped or gzipped. All are read as streams.

mod archive;

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use flate2::read::MultiGzDecoder;

use archive::Archive;

/// Several times the national 9″ grid as text, which is the largest file that comes zipped.
const MOST_UNZIPPED_BYTES: u64 = 8_000_000_000;
const MOST_FILES: usize = 50_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    path: PathBuf,
    /// If `path` is a zip.
    entry: Option<Entry>,
}

#[derive(Clone, Debug)]
struct Entry {
    archive: Arc<Archive>,
    index: usize,
    name: String,
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

/// The file at `path`, or every file in that folder or zip, in order of name.
pub fn list(path: &Path) -> Result<Vec<Member>> {
    let mut members = Vec::new();
    gather(path, &mut members)?;
    Ok(members)
}

fn gather(path: &Path, members: &mut Vec<Member>) -> Result<()> {
    let named = || path.display().to_string();
    if path.metadata().context("it cannot be opened").with_context(named)?.is_dir() {
        let mut entries: Vec<_> = path.read_dir().and_then(Iterator::collect).with_context(named)?;
        entries.sort_by_key(std::fs::DirEntry::file_name);
        for entry in entries {
            // A link to a folder could lead round in a circle.
            let is_linked_folder = entry.path().is_symlink() && entry.path().is_dir();
            if !is_hidden(&entry.file_name().to_string_lossy()) && !is_linked_folder {
                gather(&entry.path(), members)?;
            }
        }
    } else if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("zip")) {
        let archive = Arc::new(Archive::open(path).with_context(named)?);
        for (name, index) in archive.files() {
            let entry = Entry { archive: archive.clone(), index: *index, name: name.clone() };
            members.push(Member { path: path.to_owned(), entry: Some(entry) });
        }
    } else {
        members.push(Member::loose(path));
    }
    ensure!(members.len() <= MOST_FILES, "{}: there are more than {MOST_FILES} files", path.display());
    Ok(())
}

/// Such as the `._name` that macOS leaves beside each file.
fn is_hidden(name: &str) -> bool {
    name.starts_with('.') && !matches!(name, "." | "..")
}

impl Member {
    pub fn loose(path: &Path) -> Self {
        Self { path: path.to_owned(), entry: None }
    }

    fn stored_name(&self) -> String {
        let path = self.entry.as_ref().map_or(&*self.path, |entry| Path::new(&entry.name));
        path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Without its folders or a final `.gz`.
    pub fn name(&self) -> String {
        let mut name = self.stored_name();
        if self.is_gzipped() {
            name.truncate(name.len() - ".gz".len());
        }
        name
    }

    /// In lower case.
    pub fn extension(&self) -> String {
        self.name().rsplit_once('.').map(|(_, end)| end.to_ascii_lowercase()).unwrap_or_default()
    }

    fn is_gzipped(&self) -> bool {
        self.stored_name().to_ascii_lowercase().ends_with(".gz")
    }

    /// Where it can be read at any offset, if it is not packed.
    pub fn on_disk(&self) -> Option<&Path> {
        (self.entry.is_none() && !self.is_gzipped()).then_some(&self.path)
    }

    /// The file of the same name and another extension, in the same folder.
    pub fn beside(&self, extension: &str) -> Result<Option<Self>> {
        Ok(self.sibling(&Path::new(&self.name()).with_extension("").to_string_lossy(), extension))
    }

    /// The file whose name is this one's with a further extension, as in `dem.tif.aux.xml`.
    pub fn with_suffix(&self, extension: &str) -> Option<Self> {
        self.sibling(&self.stored_name(), extension).or_else(|| self.sibling(&self.name(), extension))
    }

    /// Files that have come from Windows may differ in capitals.
    fn sibling(&self, stem: &str, extension: &str) -> Option<Self> {
        let name = format!("{stem}.{extension}");
        let Some(Entry { archive, name: own, .. }) = &self.entry else {
            let capitals = format!("{stem}.{}", extension.to_uppercase());
            let names =
                [name.clone(), capitals, format!("{name}.gz"), name.to_lowercase(), name.to_uppercase()];
            let mut paths = names.iter().map(|name| self.path.with_file_name(name));
            return paths.find(|path| path.is_file()).map(|path| Self::loose(&path));
        };
        let folder = &own[..own.rfind('/').map_or(0, |slash| slash + 1)];
        let (name, index) =
            ["", ".gz"].iter().find_map(|end| archive.find(&format!("{folder}{name}{end}")))?;
        let entry = Entry { archive: archive.clone(), index: *index, name: name.clone() };
        Some(Self { path: self.path.clone(), entry: Some(entry) })
    }

    /// Gives `work` the content, and tells `advance` the share of it that has been read.
    pub fn read<T>(&self, advance: &dyn Fn(f64), work: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        let mut zip;
        let (size, stored): (u64, Box<dyn Read>) = match &self.entry {
            None => {
                let file = File::open(&self.path).context("it cannot be opened")?;
                (file.metadata()?.len(), Box::new(file))
            }
            Some(Entry { archive, index, .. }) => {
                zip = archive.reader();
                let entry = zip.by_index(*index).context("it cannot be unzipped here; unzip it first")?;
                ensure!(entry.size() <= MOST_UNZIPPED_BYTES, too_large());
                (entry.size(), Box::new(entry))
            }
        };
        let mut stored = Watched::new(stored, |count| {
            advance(count as f64 / size.max(1) as f64);
            // The size that a zip declares can lie.
            match self.entry.is_some() && count > size {
                true => Err(io::Error::other("the zip is damaged: it holds more than it declares")),
                false => Ok(()),
            }
        });
        let mut gzip;
        let content: &mut dyn Read = if self.is_gzipped() {
            gzip = Watched::new(MultiGzDecoder::new(stored), |count| match count {
                ..=MOST_UNZIPPED_BYTES => Ok(()),
                _ => Err(io::Error::other(too_large())),
            });
            &mut gzip
        } else {
            &mut stored
        };
        match &self.entry {
            Some(entry) => work(&mut entry.archive.metered(content)),
            None => work(content),
        }
    }
}

fn too_large() -> String {
    format!("it unzips to more than {} GB; unzip it first", MOST_UNZIPPED_BYTES / 1_000_000_000)
}

impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.entry {
            Some(Entry { name, .. }) => write!(f, "{}/{name}", self.path.display()),
            None => write!(f, "{}", self.path.display()),
        }
    }
}

/// A stream that tells `watch` how many bytes have passed, and stops when that fails.
pub struct Watched<R, F> {
    inner: R,
    count: u64,
    watch: F,
}

impl<R: Read, F: FnMut(u64) -> io::Result<()>> Watched<R, F> {
    pub fn new(inner: R, watch: F) -> Self {
        Self { inner, count: 0, watch }
    }
}

impl<R: Read, F: FnMut(u64) -> io::Result<()>> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(buffer)?;
        self.count += length as u64;
        (self.watch)(self.count)?;
        Ok(length)
    }
}

/// Drops a byte-order mark, and turns UTF-16 that has one into UTF-8. Other bytes pass unchanged.
pub fn as_text(bytes: impl Read) -> impl Read {
    encoding_rs_io::DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes)
}

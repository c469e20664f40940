//! Files that one user may make and another must read, as when root runs a command for a site.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A file to be renamed into place, which holds no secret. The data directory's own mode still guards it.
pub fn new_in(folder: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder)?;
    let file = NamedTempFile::new_in(folder)?;
    #[cfg(unix)]
    file.as_file().set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o644))?;
    Ok(file)
}

/// `path` and all that is under it. Links are not followed, and what cannot be read is left out.
pub fn walk(path: &Path) -> Vec<(PathBuf, Metadata)> {
    let Ok(metadata) = path.symlink_metadata() else { return Vec::new() };
    let within = metadata.is_dir().then(|| path.read_dir().ok()).flatten().into_iter().flatten().flatten();
    [(path.to_owned(), metadata)].into_iter().chain(within.flat_map(|entry| walk(&entry.path()))).collect()
}

/// Who has a file, and what they and others may do with it.
#[derive(Clone, Copy)]
pub struct Ownership {
    pub user: u32,
    pub group: u32,
    pub mode: u32,
}

impl Ownership {
    pub const ROOT: u32 = 0;

    /// `None` on a system with no such thing.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            Some(Self { user: metadata.uid(), group: metadata.gid(), mode: metadata.mode() })
        }
        #[cfg(not(unix))]
        None
    }

    pub fn at(path: &Path) -> Option<Self> {
        Self::of(&path.metadata().ok()?)
    }

    /// Gives this owner whatever root has under `path`.
    pub fn take_from_root(self, path: &Path) -> io::Result<()> {
        #[cfg(unix)]
        for (path, metadata) in walk(path) {
            use std::os::unix::fs::{MetadataExt, lchown};
            // A file with a second name is also somewhere else, and is not ours to give.
            if metadata.uid() == Self::ROOT && (metadata.is_dir() || metadata.nlink() == 1) {
                lchown(path, Some(self.user), Some(self.group))?;
            }
        }
        Ok(())
    }
}

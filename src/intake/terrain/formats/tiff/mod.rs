//! TIFF as a container of numbers. Libraries for pictures invert some samples and cannot read masks.

mod codecs;
mod directory;
mod image;

use std::fs::File;
use std::io;

use anyhow::{Context, Result};
use tempfile::{NamedTempFile, TempPath};

use crate::intake::archives::Member;
pub use directory::{Directory, tag};
pub use image::Image;

/// A TIFF is read out of order, so one that is packed is first copied out.
pub struct TiffFile {
    member: Member,
    copy: Option<TempPath>,
}

impl TiffFile {
    pub fn new(member: &Member) -> Result<Self> {
        let mut copy = None;
        if member.on_disk().is_none() {
            let mut file = NamedTempFile::new().context("cannot make a temporary file")?;
            member.read(&|_| (), |bytes| Ok(io::copy(bytes, &mut file)?))?;
            copy = Some(file.into_temp_path());
        }
        Ok(Self { member: member.clone(), copy })
    }

    /// It is not kept open, because a mosaic may have more tiles than a process may have files.
    pub fn directories(&self) -> Result<Vec<Directory>> {
        let path = self.copy.as_deref().or(self.member.on_disk()).context("it cannot be opened")?;
        directory::all(File::open(path).context("it cannot be opened")?)
    }
}

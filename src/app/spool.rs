//! Bytes on their way in or out, which wait on disk once there are too many for memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use anyhow::Result;

/// What one request or reply may keep in memory while it waits on the network.
pub const IN_MEMORY_BYTES: usize = 256 << 10;

/// Its file has no name, so it is gone when this is dropped or the process dies.
#[derive(Default)]
pub struct Spool {
    file: Option<File>,
    on_disk: usize,
    /// What follows the part on disk.
    tail: Vec<u8>,
}

impl From<Vec<u8>> for Spool {
    fn from(tail: Vec<u8>) -> Self {
        Self { tail, ..Self::default() }
    }
}

impl Spool {
    /// What `write` puts in a new file. The system's temporary folder may be memory, so it is used only if
    /// `folder` is full.
    pub fn written(folder: &Path, mut write: impl FnMut(&mut File) -> Result<()>) -> Result<Self> {
        let mut attempt = |folder: &Path| {
            let mut file = tempfile::tempfile_in(folder)?;
            write(&mut file)?;
            anyhow::Ok(Self { on_disk: file.metadata()?.len() as usize, file: Some(file), tail: Vec::new() })
        };
        let is_full = |error: &anyhow::Error| {
            let mut kinds = error.chain().filter_map(|cause| Some(cause.downcast_ref::<io::Error>()?.kind()));
            kinds.any(|kind| matches!(kind, io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded))
        };
        match attempt(folder) {
            Err(error) if is_full(&error) => attempt(&std::env::temp_dir()),
            outcome => outcome,
        }
    }

    pub fn size(&self) -> usize {
        self.on_disk + self.tail.len()
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.tail.extend_from_slice(bytes);
    }

    pub fn should_spill(&self) -> bool {
        self.tail.len() > IN_MEMORY_BYTES
    }

    /// Moves what is in memory to disk. If that fails, it is still in memory.
    pub fn spill(&mut self, folder: &Path) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(folder)?),
        };
        file.seek(SeekFrom::Start(self.on_disk as u64))?;
        file.write_all(&self.tail)?;
        self.on_disk += std::mem::take(&mut self.tail).len();
        Ok(())
    }

    /// All of it, or else itself if any is on disk.
    pub fn into_memory(self) -> Result<Vec<u8>, Self> {
        if self.on_disk == 0 { Ok(self.tail) } else { Err(self) }
    }

    /// It moves the file's position, so one thread at a time may read.
    pub fn read(&self, range: Range<usize>) -> io::Result<Vec<u8>> {
        let split = self.on_disk.clamp(range.start, range.end);
        let mut bytes = vec![0; range.len()];
        let (from_disk, from_memory) = bytes.split_at_mut(split - range.start);
        if let Some(mut file) = self.file.as_ref() {
            file.seek(SeekFrom::Start(range.start as u64))?;
            file.read_exact(from_disk)?;
        }
        self.tail.get(split.saturating_sub(self.on_disk)..).unwrap_or_default().read_exact(from_memory)?;
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_reads_the_same_wherever_its_bytes_wait() {
        let folder = tempfile::tempdir().unwrap();
        let mut spool = Spool::from(b"abc".to_vec());
        assert!(spool.spill(&folder.path().join("missing")).is_err());
        spool.spill(folder.path()).unwrap();
        assert_eq!(spool.read(0..1).unwrap(), b"a");
        spool.push(b"de");
        spool.spill(folder.path()).unwrap();
        spool.push(b"fgh");
        for start in 0..=8 {
            for end in start..=8 {
                assert_eq!(spool.read(start..end).unwrap(), b"abcdefgh"[start..end]);
            }
        }
        assert!(spool.read(7..9).is_err());
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }

    #[test]
    fn only_a_full_folder_is_worth_another_try() {
        let folder = tempfile::tempdir().unwrap();
        for (kind, is_written) in [(io::ErrorKind::StorageFull, true), (io::ErrorKind::InvalidData, false)] {
            let has_failed = std::cell::Cell::new(false);
            let spool = Spool::written(folder.path(), |file| {
                file.write_all(b"whole")?;
                if has_failed.replace(true) { Ok(()) } else { Err(io::Error::from(kind).into()) }
            });
            assert_eq!(spool.ok().map(|spool| spool.size()), is_written.then_some(5));
        }
    }
}

//! Installed terrain. Each grid is kept under its checksum, so earlier results can still name theirs.
//!
//! A `.grid` file is one line of JSON and then little-endian 32-bit heights. `current` holds a checksum.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use super::{Description, Lattice, Terrain, checksum, to_bytes};

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    format: u32,
    description: Description,
    lattice: Lattice,
}

pub struct Shelf {
    folder: PathBuf,
    loaded: Mutex<Option<Arc<Terrain>>>,
}

impl Shelf {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, loaded: Mutex::default() }
    }

    /// Makes `terrain` the current one. A running site picks it up with its next assessment.
    pub fn install(&self, terrain: &Terrain) -> anyhow::Result<()> {
        fs::create_dir_all(&self.folder)
            .with_context(|| format!("cannot create {}", self.folder.display()))?;
        let header =
            Header { format: FORMAT, description: terrain.description.clone(), lattice: terrain.lattice };
        self.replace(&self.grid_path(&terrain.description.checksum), |file| {
            writeln!(file, "{}", serde_json::to_string(&header)?)?;
            terrain.heights.chunks(1 << 16).try_for_each(|block| file.write_all(&to_bytes(block)))
        })?;
        self.replace(&self.folder.join("current"), |file| {
            file.write_all(terrain.description.checksum.as_bytes())
        })
    }

    pub fn is_stocked(&self) -> bool {
        self.folder.join("current").exists()
    }

    pub fn current(&self) -> anyhow::Result<Option<Arc<Terrain>>> {
        let checksum = match fs::read_to_string(self.folder.join("current")) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            other => other.context("cannot read which terrain is installed")?,
        };
        self.with_checksum(&checksum).map(Some)
    }

    /// Any terrain that was ever installed.
    pub fn with_checksum(&self, checksum: &str) -> anyhow::Result<Arc<Terrain>> {
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if loaded.as_ref().is_none_or(|terrain| terrain.description.checksum != checksum) {
            // Freed first, because two fine grids may not fit in memory.
            *loaded = None;
            let path = self.grid_path(checksum);
            let terrain = read(&path).with_context(|| {
                format!(
                    "the installed terrain {} is damaged; run `quietzone terrain import` again",
                    path.display()
                )
            })?;
            *loaded = Some(Arc::new(terrain));
        }
        loaded.clone().context("the terrain is not loaded")
    }

    fn grid_path(&self, checksum: &str) -> PathBuf {
        self.folder.join(format!("{checksum}.grid"))
    }

    /// A reader sees the old file or the new one, never half of it.
    fn replace(
        &self,
        path: &Path,
        write: impl FnOnce(&mut File) -> std::io::Result<()>,
    ) -> anyhow::Result<()> {
        let attempt = || {
            let mut file = NamedTempFile::new_in(&self.folder)?;
            write(file.as_file_mut())?;
            file.as_file().sync_all()?;
            file.persist(path).map(drop).map_err(|error| error.error)
        };
        attempt().with_context(|| format!("cannot write {}", path.display()))
    }
}

fn read(path: &Path) -> anyhow::Result<Terrain> {
    let file = File::open(path)?;
    let size = file.metadata()?.len() as usize;
    let mut reader = BufReader::new(file);
    let mut line = String::new();
    reader.read_line(&mut line)?;
    let Header { format, description, lattice } = serde_json::from_str(&line)?;
    ensure!(format == FORMAT, "it was written by a newer version of quietzone");
    let cells = lattice.rows.saturating_mul(lattice.columns);
    ensure!(size.checked_sub(line.len()) == cells.checked_mul(4), "it has the wrong length");
    let mut heights = Vec::with_capacity(cells);
    let mut row = vec![0; lattice.columns * 4];
    for _ in 0..lattice.rows {
        reader.read_exact(&mut row)?;
        heights.extend(row.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)));
    }
    ensure!(checksum(&lattice, &heights) == description.checksum, "its checksum does not match");
    Ok(Terrain { description, lattice, heights })
}

//! Installed terrain. Each grid is kept under its checksum, so earlier results can still name theirs.
//!
//! A `.grid` file is one line of JSON and then little-endian 32-bit heights. `current` holds a checksum.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use super::Mosaic;
use super::draft::Draft;
use crate::engine::terrain::{Description, Lattice, Terrain, checksum, to_bytes};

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

    pub(super) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Makes `terrain` the current one. A running site picks it up with its next assessment.
    pub fn install(&self, terrain: &Terrain) -> anyhow::Result<()> {
        let mut file = self.new_file()?;
        let mut write = || {
            writeln!(file, "{}", header(terrain.description(), *terrain.lattice())?)?;
            terrain.heights().chunks(1 << 16).try_for_each(|block| file.write_all(&to_bytes(block)))
        };
        write().with_context(|| self.unwritable())?;
        self.make_current(file, &terrain.description().checksum)
    }

    /// Installs `mosaic` without holding its heights in memory.
    pub fn import(&self, mosaic: &Mosaic, advance: &dyn Fn(f64)) -> anyhow::Result<Description> {
        // The header is written last, into the room that the longest one would need.
        let mut description = Description {
            name: mosaic.name.clone(),
            cell_size_arcsec: mosaic.lattice.cell_size_arcsec(),
            checksum: checksum(&mosaic.lattice, &[]),
            missing_cells: usize::MAX,
            filled_cells: usize::MAX,
            credit: mosaic.credit.clone(),
        };
        let room = header(&description, mosaic.lattice)?.len();
        let mut file = self.new_file()?;
        let mut draft = Draft::new(file.as_file_mut(), room as u64 + 1, mosaic.lattice);
        mosaic.paint(&mut draft, advance)?;
        draft.finish(&mut description).with_context(|| self.unwritable())?;
        let line = header(&description, mosaic.lattice)?;
        file.rewind()?;
        writeln!(file, "{line}{}", " ".repeat(room - line.len())).with_context(|| self.unwritable())?;
        self.make_current(file, &description.checksum)?;
        Ok(description)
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
        let path = self.grid_path(checksum);
        // The whole description is compared, because the same ground can be imported again with a credit.
        let is_stale = |terrain: &Arc<Terrain>| match open(&path) {
            Ok((header, ..)) => header.description != *terrain.description(),
            Err(_) => terrain.description().checksum != checksum,
        };
        if loaded.as_ref().is_none_or(is_stale) {
            // Freed first, because two fine grids may not fit in memory.
            *loaded = None;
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

    fn unwritable(&self) -> String {
        format!("cannot write in {}", self.folder.display())
    }

    fn new_file(&self) -> anyhow::Result<NamedTempFile> {
        fs::create_dir_all(&self.folder)
            .and_then(|()| NamedTempFile::new_in(&self.folder))
            .with_context(|| self.unwritable())
    }

    /// A reader sees the old terrain or the new one, never half of it.
    fn make_current(&self, grid: NamedTempFile, checksum: &str) -> anyhow::Result<()> {
        let mut current = self.new_file()?;
        current.write_all(checksum.as_bytes()).with_context(|| self.unwritable())?;
        for (file, path) in [(grid, self.grid_path(checksum)), (current, self.folder.join("current"))] {
            file.as_file().sync_all().with_context(|| self.unwritable())?;
            file.persist(path).with_context(|| self.unwritable())?;
        }
        Ok(())
    }
}

fn header(description: &Description, lattice: Lattice) -> serde_json::Result<String> {
    serde_json::to_string(&Header { format: FORMAT, description: description.clone(), lattice })
}

/// The header, and then the heights and their length in bytes.
fn open(path: &Path) -> anyhow::Result<(Header, BufReader<File>, Option<usize>)> {
    let file = File::open(path)?;
    let size = file.metadata()?.len() as usize;
    let mut reader = BufReader::new(file);
    let mut line = String::new();
    reader.read_line(&mut line)?;
    Ok((serde_json::from_str(&line)?, reader, size.checked_sub(line.len())))
}

fn read(path: &Path) -> anyhow::Result<Terrain> {
    let (Header { format, description, lattice }, mut reader, length) = open(path)?;
    ensure!(format == FORMAT, "it was written by a newer version of quietzone");
    let cells = lattice.rows.saturating_mul(lattice.columns);
    ensure!(length == cells.checked_mul(4), "it has the wrong length");
    let mut heights = Vec::with_capacity(cells);
    let mut row = vec![0; lattice.columns * 4];
    for _ in 0..lattice.rows {
        reader.read_exact(&mut row)?;
        heights.extend(row.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)));
    }
    Terrain::restored(description, lattice, heights).context("its checksum does not match")
}

//! Installed terrain. Each grid is kept under its checksum, so earlier results can still name theirs.
//!
//! A `.grid` file is one line of JSON and then little-endian 32-bit heights. `current` holds a checksum.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize};
use sha2::Digest;
use tempfile::NamedTempFile;

use super::draft::Draft;
use super::{Mosaic, credit};
use crate::common::lock;
use crate::engine::terrain::{Description, Lattice, Terrain, checksum, hasher, to_bytes};
use crate::intake::files;

const FORMAT: u32 = 1;
/// 256 MB, which is more than the whole zone at 3″. A larger grid stays on disk, and is read where it is needed.
const MOST_CELLS_HELD: usize = 64_000_000;

#[derive(Serialize, Deserialize)]
struct Header {
    format: u32,
    description: Description,
    lattice: Lattice,
}

pub struct Shelf {
    folder: PathBuf,
    most_cells_held: usize,
    current: Slot,
    /// The last that was read for an earlier result.
    earlier: Slot,
}

type Slot = Mutex<Option<Arc<Terrain>>>;

impl Shelf {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, most_cells_held: MOST_CELLS_HELD, current: Slot::default(), earlier: Slot::default() }
    }

    #[cfg(test)]
    pub fn holding(self, most_cells_held: usize) -> Self {
        Self { most_cells_held, ..self }
    }

    pub(super) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Makes `terrain` the current one. A running site picks it up with its next assessment.
    pub fn install(&self, terrain: &Terrain) -> anyhow::Result<()> {
        ensure!(!terrain.heights().is_empty(), "its heights are not in memory");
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

    pub fn current_checksum(&self) -> anyhow::Result<Option<String>> {
        match fs::read_to_string(self.folder.join("current")) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            other => other.map(Some).context("cannot read which terrain is installed"),
        }
    }

    pub fn current(&self) -> anyhow::Result<Option<Arc<Terrain>>> {
        self.current_checksum()?.map(|checksum| self.in_use(&checksum)).transpose()
    }

    /// The terrain that new assessments use. It stays loaded until another takes its place.
    pub fn in_use(&self, checksum: &str) -> anyhow::Result<Arc<Terrain>> {
        let mut current = lock(&self.current);
        if !holds(&current, checksum) {
            *current = lock(&self.earlier).take_if(|terrain| terrain.description().checksum == checksum);
        }
        self.load(&mut current, checksum)
    }

    /// Any terrain that was ever installed. Reading it neither evicts the one in use nor holds up its users.
    pub fn with_checksum(&self, checksum: &str) -> anyhow::Result<Arc<Terrain>> {
        let mut current = lock(&self.current);
        if holds(&current, checksum) {
            return self.load(&mut current, checksum);
        }
        drop(current);
        self.load(&mut lock(&self.earlier), checksum)
    }

    fn load(&self, slot: &mut Option<Arc<Terrain>>, checksum: &str) -> anyhow::Result<Arc<Terrain>> {
        let path = self.grid_path(checksum);
        // The whole description is compared, because the same ground can be imported again with a credit.
        let is_fresh = |terrain: &Arc<Terrain>| match open(&path) {
            Ok((header, ..)) => header.description == *terrain.description(),
            Err(_) => terrain.description().checksum == checksum,
        };
        // What is stale is freed before another is read.
        let terrain = match slot.take().filter(is_fresh) {
            Some(terrain) if terrain.is_full() => terrain.afresh().map_or(terrain, Arc::new),
            Some(terrain) => terrain,
            None => Arc::new(read(&path, self.most_cells_held).map_err(|error| {
                let fault = match error.downcast_ref().map(std::io::Error::kind) {
                    Some(ErrorKind::PermissionDenied) => {
                        "belongs to another user; `quietzone check` says how to mend it"
                    }
                    _ => "is damaged; run `quietzone terrain import` again",
                };
                error.context(format!("the installed terrain {} {fault}", path.display()))
            })?),
        };
        Ok(slot.insert(terrain).clone())
    }

    fn grid_path(&self, checksum: &str) -> PathBuf {
        self.folder.join(format!("{checksum}.grid"))
    }

    fn unwritable(&self) -> String {
        format!("cannot write in {}", self.folder.display())
    }

    fn new_file(&self) -> anyhow::Result<NamedTempFile> {
        files::new_in(&self.folder).with_context(|| self.unwritable())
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

fn holds(slot: &Option<Arc<Terrain>>, checksum: &str) -> bool {
    slot.as_ref().is_some_and(|terrain| terrain.description().checksum == checksum)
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
    let mut header: Header = serde_json::from_str(&line)?;
    let Description { credit, cell_size_arcsec, .. } = &mut header.description;
    *credit = credit.as_deref().map(|credit| credit::in_full(credit, *cell_size_arcsec));
    Ok((header, reader, size.checked_sub(line.len())))
}

fn read(path: &Path, most_cells_held: usize) -> anyhow::Result<Terrain> {
    let (Header { format, description, lattice }, mut reader, length) = open(path)?;
    ensure!(format == FORMAT, "it was written by a newer version of quietzone");
    let cells = lattice.rows.saturating_mul(lattice.columns);
    ensure!(length == cells.checked_mul(4), "it has the wrong length");
    if cells > most_cells_held {
        return on_demand(description, lattice, reader);
    }
    let mut heights = Vec::with_capacity(cells);
    let mut row = vec![0; lattice.columns * 4];
    for _ in 0..lattice.rows {
        reader.read_exact(&mut row)?;
        heights.extend(row.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)));
    }
    Terrain::restored(description, lattice, heights).context("its checksum does not match")
}

/// The file stays open, so the grid that was checked is the one that is read, even if another replaces it.
fn on_demand(
    description: Description,
    lattice: Lattice,
    mut reader: BufReader<File>,
) -> anyhow::Result<Terrain> {
    let offset = reader.stream_position()?;
    let mut hash = hasher(&lattice);
    let mut row = vec![0; lattice.columns * 4];
    for _ in 0..lattice.rows {
        reader.read_exact(&mut row)?;
        hash.update(&row);
    }
    ensure!(hex::encode(hash.finalize()) == description.checksum, "its checksum does not match");
    let file = Mutex::new(reader.into_inner());
    let read = move |start: usize, heights: &mut [f32]| {
        let mut bytes = vec![0; heights.len() * 4];
        let mut file = lock(&file);
        let read =
            file.seek(SeekFrom::Start(offset + 4 * start as u64)).and_then(|_| file.read_exact(&mut bytes));
        drop(file);
        for (height, bytes) in heights.iter_mut().zip(bytes.as_chunks().0) {
            *height = f32::from_le_bytes(*bytes);
        }
        read.inspect_err(|error| tracing::error!("the installed terrain cannot be read: {error}")).is_ok()
    };
    Ok(Terrain::on_demand(description, lattice, Arc::new(read)))
}

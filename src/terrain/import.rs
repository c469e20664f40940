//! Joins users' terrain files into one grid over a window.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::geotiff::GeoTiff;
use super::{Lattice, Terrain};
use crate::geo::Bounds;

/// Enough for the whole zone at 1″, in under 2 GB.
const MOST_CELLS: usize = 450_000_000;

#[derive(Debug, thiserror::Error)]
pub enum TerrainError {
    #[error("{}: {cause:#}", path.display())]
    File { path: PathBuf, cause: anyhow::Error },
    #[error("{name} has no heights where they are needed ({window}); it spans {spans}")]
    Elsewhere { name: String, window: Bounds, spans: Bounds },
    #[error(
        "{name} has more than {MOST_CELLS} cells in the zone. Resample it to 1″ with: gdalwarp -tr 0.000277777778 \
         0.000277777778 -r bilinear IN.tif OUT.tif"
    )]
    TooLarge { name: String },
    #[error("no GeoTIFF (.tif) files were found")]
    NoFiles,
}

fn in_file(path: &Path) -> impl Fn(anyhow::Error) -> TerrainError {
    move |cause| TerrainError::File { path: path.to_owned(), cause }
}

/// A file, and the rows and columns that it covers on the first file's lattice.
struct Tile {
    path: PathBuf,
    rows: Range<i64>,
    columns: Range<i64>,
}

/// Reads files, and folders of files, keeping only what lies in `window`.
pub fn import(paths: &[PathBuf], window: Bounds) -> Result<Terrain, TerrainError> {
    let files = list_files(paths)?;
    let first = files.first().ok_or(TerrainError::NoFiles)?;
    let mut name = first.file_name().unwrap_or_default().to_string_lossy().into_owned();
    if files.len() > 1 {
        name = format!("{name} and {} more", files.len() - 1);
    }
    let base = GeoTiff::open(first).map_err(in_file(first))?.lattice;
    let tiles =
        files.iter().map(|path| place(path, &base).map_err(in_file(path))).collect::<Result<Vec<_>, _>>()?;

    let all_rows = hull(tiles.iter().map(|tile| &tile.rows));
    let all_columns = hull(tiles.iter().map(|tile| &tile.columns));
    let (rows, columns) = base.span(window);
    let (rows, columns) = (overlap(&rows, &all_rows), overlap(&columns, &all_columns));
    let lattice = base.part(rows.clone(), columns.clone());
    if lattice.rows.saturating_mul(lattice.columns) > MOST_CELLS {
        return Err(TerrainError::TooLarge { name });
    }

    let mut heights = vec![f32::NAN; lattice.rows * lattice.columns];
    for tile in &tiles {
        tile.copy(&rows, &columns, &mut heights).map_err(in_file(&tile.path))?;
    }
    if heights.iter().all(|height| height.is_nan()) {
        return Err(TerrainError::Elsewhere {
            name,
            window,
            spans: base.part(all_rows, all_columns).bounds(),
        });
    }
    Ok(Terrain::new(name, lattice, heights))
}

fn list_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, TerrainError> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let entries = path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut inside: Vec<PathBuf> = entries.map_err(|error| in_file(path)(error.into()))?;
        inside.retain(|file| {
            file.extension()
                .is_some_and(|end| end.eq_ignore_ascii_case("tif") || end.eq_ignore_ascii_case("tiff"))
        });
        inside.sort();
        files.extend(inside);
    }
    Ok(files)
}

fn place(path: &Path, base: &Lattice) -> anyhow::Result<Tile> {
    let lattice = GeoTiff::open(path)?.lattice;
    let Some((top, left)) = base.offset_of(&lattice) else {
        anyhow::bail!(
            "its cells do not line up with the first file's. Join them with: gdalwarp *.tif OUT.tif"
        );
    };
    Ok(Tile {
        path: path.to_owned(),
        rows: top..top + lattice.rows as i64,
        columns: left..left + lattice.columns as i64,
    })
}

impl Tile {
    /// Copies this tile's share of `rows` × `columns` into `heights`.
    fn copy(&self, rows: &Range<i64>, columns: &Range<i64>, heights: &mut [f32]) -> anyhow::Result<()> {
        let within = |wanted: &Range<i64>, own: &Range<i64>| {
            let shared = overlap(wanted, own);
            (!shared.is_empty())
                .then(|| (shared.start - own.start) as usize..(shared.end - own.start) as usize)
        };
        let (Some(own_rows), Some(own_columns)) = (within(rows, &self.rows), within(columns, &self.columns))
        else {
            return Ok(());
        };
        let (down, right) = (self.rows.start - rows.start, self.columns.start - columns.start);
        let width = columns.end - columns.start;
        GeoTiff::open(&self.path)?.read(own_rows, own_columns, |row, column, height| {
            heights[((row as i64 + down) * width + column as i64 + right) as usize] = height;
        })
    }
}

fn overlap(a: &Range<i64>, b: &Range<i64>) -> Range<i64> {
    a.start.max(b.start)..a.end.min(b.end)
}

fn hull<'a>(ranges: impl Iterator<Item = &'a Range<i64>>) -> Range<i64> {
    ranges.cloned().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default()
}

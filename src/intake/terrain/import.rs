//! Joins users' terrain files into one grid over a window.

use std::io;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{anyhow, ensure};

use super::credit;
use super::formats::{Format, Grid, SIDE_FILES, Window};
use crate::engine::geo::Bounds;
use crate::engine::terrain::{Lattice, Terrain};
use crate::engine::units::Metres;
use crate::intake::archives::{self, Member};

/// Enough for the whole zone at 1″, which takes 1.8 GB.
pub(super) const MOST_CELLS: usize = 450_000_000;
/// Overlapping files that differ by more than this are not both heights of the same ground.
const AGREEMENT: Metres = Metres(100.0);
/// Grids that come with the heights and hold something else: DEM-9S's flow directions and Copernicus's masks.
const NOT_HEIGHTS: [&str; 5] = ["d8-9s.", "_edm.", "_flm.", "_hem.", "_wbm."];

#[derive(Debug, thiserror::Error)]
pub enum TerrainError {
    /// It names the file.
    #[error("{0:#}")]
    File(anyhow::Error),
    #[error("{name} has no heights where they are needed ({window}); it spans {spans}")]
    Elsewhere { name: String, window: Bounds, spans: Bounds },
    #[error(
        "{name} has more than {MOST_CELLS} cells in the zone. Resample it to 1″ with: gdalwarp -tr 0.000277777778 \
         0.000277777778 -r bilinear -dstnodata -9999 IN OUT.tif"
    )]
    TooLarge { name: String },
    #[error(
        "no .tif, .asc, .bil, .flt or .hgt files were found. A tar file, or a zip in a zip, must be unpacked first"
    )]
    NoFiles,
    /// The only one that is no fault of the files.
    #[error("the terrain cannot be written: {0}")]
    Unwritable(io::Error),
}

fn in_file(member: &Member) -> impl Fn(anyhow::Error) -> TerrainError {
    move |cause| {
        cause.downcast().unwrap_or_else(|cause| TerrainError::File(cause.context(member.to_string())))
    }
}

/// Where the joined heights go, row by row from the north-west. Every cell starts as NaN.
/// It grows only as heights arrive, so that a header alone cannot spend memory or disk.
pub(super) trait Canvas {
    fn get(&mut self, start: usize, heights: &mut [f32]) -> io::Result<()>;
    /// Only for cells that `get` has given.
    fn set(&mut self, start: usize, heights: &[f32]) -> io::Result<()>;
}

impl Canvas for Vec<f32> {
    fn get(&mut self, start: usize, heights: &mut [f32]) -> io::Result<()> {
        grow(self, start + heights.len())?;
        heights.copy_from_slice(&self[start..][..heights.len()]);
        Ok(())
    }

    fn set(&mut self, start: usize, heights: &[f32]) -> io::Result<()> {
        self[start..][..heights.len()].copy_from_slice(heights);
        Ok(())
    }
}

fn grow(heights: &mut Vec<f32>, cells: usize) -> io::Result<()> {
    if cells > heights.capacity() {
        // Doubling would ask for far more than a large grid needs.
        heights.try_reserve_exact(cells + cells / 16 - heights.len())?;
    }
    heights.resize(cells.max(heights.len()), f32::NAN);
    Ok(())
}

/// Files that have been placed on one lattice, and whose heights are yet to be read.
pub struct Mosaic {
    pub name: String,
    pub credit: Option<String>,
    pub lattice: Lattice,
    window: Bounds,
    /// Each with the row and column of its first cell, which may lie off the lattice.
    tiles: Vec<(Grid, (i64, i64))>,
}

/// Reads files, folders and zips into memory, keeping only what lies in `window`.
pub fn import(paths: &[PathBuf], window: Bounds) -> Result<Terrain, TerrainError> {
    let mosaic = Mosaic::plan(paths, window)?;
    let mut heights = Vec::new();
    mosaic.paint(&mut heights, &|_| ())?;
    grow(&mut heights, mosaic.lattice.rows * mosaic.lattice.columns).map_err(TerrainError::Unwritable)?;
    Ok(Terrain::new(mosaic.name, mosaic.lattice, heights).with_credit(mosaic.credit))
}

impl Mosaic {
    pub fn plan(paths: &[PathBuf], window: Bounds) -> Result<Self, TerrainError> {
        let members = list(paths)?;
        let mut grids = Vec::new();
        let mut elsewhere = None;
        for member in &members {
            let grid = Grid::open(member).map_err(in_file(member))?;
            let (rows, columns) = grid.lattice.span(window);
            if within(&rows, 0, grid.lattice.rows).is_empty()
                || within(&columns, 0, grid.lattice.columns).is_empty()
            {
                let own = grid.lattice.bounds();
                elsewhere = Some(elsewhere.map_or(own, |others| union(own, others)));
            } else {
                grids.push(grid);
            }
        }
        let Some(base) = grids.first().map(|grid| grid.lattice) else {
            let spans = elsewhere.ok_or(TerrainError::NoFiles)?;
            return Err(TerrainError::Elsewhere { name: name(members.iter()), window, spans });
        };
        let used = || grids.iter().map(|grid| &grid.member);
        let (name, credit) =
            (name(used()), credit::by_name(used().map(Member::name), base.cell_size_arcsec()));

        let mut tiles = Vec::new();
        for grid in grids {
            let Some(corner) = base.offset_of(&grid.lattice) else {
                let cause = "its cells do not line up with the first file's. Join them with: gdalwarp -r bilinear \
                             -dstnodata -9999 *.tif OUT.tif";
                return Err(in_file(&grid.member)(anyhow!(cause)));
            };
            tiles.push((grid, corner));
        }
        let (rows, columns) = base.span(window);
        let rows = covered(rows, tiles.iter().map(|(grid, (top, _))| (*top, grid.lattice.rows)));
        let columns = covered(columns, tiles.iter().map(|(grid, (_, left))| (*left, grid.lattice.columns)));
        for (_, (top, left)) in &mut tiles {
            (*top, *left) = (*top - rows.start, *left - columns.start);
        }
        let lattice = base.part(rows, columns);
        if lattice.rows.saturating_mul(lattice.columns) > MOST_CELLS {
            return Err(TerrainError::TooLarge { name });
        }
        Ok(Self { name, credit, lattice, window, tiles })
    }

    /// Where files overlap, the later one's height is kept, but a void never replaces a height.
    pub(super) fn paint(&self, canvas: &mut impl Canvas, advance: &dyn Fn(f64)) -> Result<(), TerrainError> {
        let Lattice { rows, columns, .. } = self.lattice;
        let mut joined = Vec::new();
        let mut any = false;
        for (index, (grid, (top, left))) in self.tiles.iter().enumerate() {
            let mut put = |row: usize, column: usize, heights: &[f32]| {
                let start = (row as i64 + top) as usize * columns + (column as i64 + left) as usize;
                joined.resize(heights.len(), f32::NAN);
                canvas.get(start, &mut joined).map_err(TerrainError::Unwritable)?;
                for (column, (old, &new)) in (column..).zip(joined.iter_mut().zip(heights)) {
                    if !new.is_nan() {
                        ensure!(
                            old.is_nan() || f64::from((new - *old).abs()) <= AGREEMENT.0,
                            "it gives {new} m at {}, where an earlier file gives {old} m. Name only the files that \
                             hold heights",
                            grid.lattice.centre(row as i64, column as i64)
                        );
                        (*old, any) = (new, true);
                    }
                }
                Ok(canvas.set(start, &joined).map_err(TerrainError::Unwritable)?)
            };
            let window = Window {
                rows: within(&(0..rows as i64), *top, grid.lattice.rows),
                columns: within(&(0..columns as i64), *left, grid.lattice.columns),
                put: &mut put,
                advance: &|share| advance((index as f64 + share) / self.tiles.len() as f64),
            };
            grid.read(window).map_err(in_file(&grid.member))?;
        }
        let spans = self.lattice.bounds();
        any.then_some(()).ok_or(TerrainError::Elsewhere {
            name: self.name.clone(),
            window: self.window,
            spans,
        })
    }
}

/// A file that is named is read whatever it is called. In a folder or a zip, its name must say what it is.
fn list(paths: &[PathBuf]) -> Result<Vec<Member>, TerrainError> {
    let mut members = Vec::new();
    for path in paths {
        let found = archives::list(path).map_err(TerrainError::File)?;
        members.extend(found.into_iter().filter(|member| match *member == Member::loose(path) {
            true => !SIDE_FILES.contains(&member.extension().as_str()),
            false => {
                let name = member.name().to_lowercase();
                Format::by_name(member).is_some() && !NOT_HEIGHTS.iter().any(|part| name.contains(part))
            }
        }));
    }
    Ok(members)
}

fn name<'a>(mut members: impl ExactSizeIterator<Item = &'a Member>) -> String {
    let first = members.next().map(Member::name).unwrap_or_default();
    match members.len() {
        0 => first,
        others => format!("{first} and {others} more"),
    }
}

/// Which of the `count` cells from `first` are `wanted`, numbered from 0.
fn within(wanted: &Range<i64>, first: i64, count: usize) -> Range<usize> {
    let own = |index: i64| (index - first).clamp(0, count as i64) as usize;
    own(wanted.start)..own(wanted.end)
}

/// Narrows `wanted` to the reach of the tiles, each given as its first cell and its count.
fn covered(wanted: Range<i64>, tiles: impl Iterator<Item = (i64, usize)>) -> Range<i64> {
    let reach = tiles.map(|(first, count)| first..first + count as i64);
    let all = reach.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default();
    wanted.start.max(all.start)..wanted.end.min(all.end)
}

fn union(a: Bounds, b: Bounds) -> Bounds {
    Bounds {
        north: a.north.max(b.north),
        south: a.south.min(b.south),
        west: a.west.min(b.west),
        east: a.east.max(b.east),
    }
}

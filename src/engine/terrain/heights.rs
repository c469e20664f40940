//! Where a grid's heights are held: all in memory, or in tiles that are read when a path first crosses them.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::Terrain;

/// Cells along a tile's side.
const TILE: usize = 256;
/// A tile runs on into the next, so that any square of three cells is within one.
const STRIDE: usize = TILE + 2;
/// 400 MB.
const MOST_TILES: usize = 1500;

/// Fills a slice with heights from an index onwards, and says whether it could. If not, they are missing.
pub type Reader = Arc<dyn Fn(usize, &mut [f32]) -> bool + Send + Sync>;

/// Row by row from the north-west. NaN is missing.
pub enum Heights {
    Whole(Vec<f32>),
    Tiled(Tiles),
}

pub struct Tiles {
    reader: Reader,
    across: usize,
    tiles: Vec<OnceLock<Box<[f32]>>>,
    held: AtomicUsize,
}

impl Tiles {
    pub fn new(reader: Reader, rows: usize, columns: usize) -> Self {
        let across = columns.div_ceil(TILE);
        let tiles = (0..rows.div_ceil(TILE) * across).map(|_| OnceLock::new()).collect();
        Self { reader, across, tiles, held: AtomicUsize::new(0) }
    }
}

impl Terrain {
    /// The same terrain with no tiles read, if it has tiles. They are freed only with the terrain that read them.
    pub fn afresh(&self) -> Option<Self> {
        let Heights::Tiled(tiles) = &self.heights else { return None };
        Some(Self::on_demand(self.description.clone(), self.lattice, tiles.reader.clone()))
    }

    /// It has read so many tiles that it is time to start `afresh`.
    pub fn is_full(&self) -> bool {
        matches!(&self.heights, Heights::Tiled(tiles) if tiles.held.load(Relaxed) >= MOST_TILES)
    }

    /// `N` rows of `N` cells, up to three, all of which must be within the grid.
    #[inline(always)]
    pub(super) fn square<const N: usize>(&self, row: usize, column: usize) -> [[f32; N]; N] {
        let (heights, stride) = self.onward_from(row, column);
        square(heights, stride)
    }

    /// The heights from a box's first cell onwards, and the count in a row, if the box is all in one piece.
    #[inline(always)]
    pub(super) fn piece(&self, [top, left]: [i64; 2], [bottom, right]: [i64; 2]) -> Option<(&[f32], usize)> {
        if top < 0 || left < 0 || bottom >= self.lattice.rows as i64 || right >= self.lattice.columns as i64 {
            return None;
        }
        let is_in_tile = |first: i64, last: i64| (first % TILE as i64 + last - first) < STRIDE as i64;
        let is_whole = matches!(self.heights, Heights::Whole(_));
        (is_whole || (is_in_tile(top, bottom) && is_in_tile(left, right)))
            .then(|| self.onward_from(top as usize, left as usize))
    }

    #[inline(always)]
    fn onward_from(&self, row: usize, column: usize) -> (&[f32], usize) {
        let columns = self.lattice.columns;
        match &self.heights {
            Heights::Whole(heights) => (&heights[row * columns + column..], columns),
            Heights::Tiled(tiles) => {
                let slot = &tiles.tiles[row / TILE * tiles.across + column / TILE];
                let tile =
                    slot.get_or_init(|| self.read_tile(tiles, row / TILE * TILE, column / TILE * TILE));
                (&tile[row % TILE * STRIDE + column % TILE..], STRIDE)
            }
        }
    }

    /// A square of two, for which no tile is read. A picture of the whole zone would otherwise read them all.
    #[inline(always)]
    pub(super) fn glance(&self, row: usize, column: usize) -> [[f32; 2]; 2] {
        match &self.heights {
            Heights::Tiled(tiles)
                if tiles.tiles[row / TILE * tiles.across + column / TILE].get().is_none() =>
            {
                let mut cells = [[0.0; 2]; 2];
                for (row, line) in (row..).zip(&mut cells) {
                    if !(tiles.reader)(row * self.lattice.columns + column, line) {
                        line.fill(f32::NAN);
                    }
                }
                cells
            }
            _ => self.square(row, column),
        }
    }

    #[cold]
    fn read_tile(&self, tiles: &Tiles, top: usize, left: usize) -> Box<[f32]> {
        let mut tile = vec![f32::NAN; STRIDE * STRIDE];
        let width = STRIDE.min(self.lattice.columns - left);
        for (row, line) in (top..self.lattice.rows).zip(tile.chunks_mut(STRIDE)) {
            if !(tiles.reader)(row * self.lattice.columns + left, &mut line[..width]) {
                // The terrain is then full, so that the tile is not missing for ever.
                tiles.held.fetch_add(MOST_TILES, Relaxed);
                return vec![f32::NAN; STRIDE * STRIDE].into();
            }
        }
        tiles.held.fetch_add(1, Relaxed);
        tile.into()
    }
}

#[inline(always)]
pub fn square<const N: usize>(heights: &[f32], stride: usize) -> [[f32; N]; N] {
    let mut cells = [[0.0; N]; N];
    for (down, line) in cells.iter_mut().enumerate() {
        line.copy_from_slice(&heights[down * stride..down * stride + N]);
    }
    cells
}

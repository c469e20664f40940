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

/// Fills a slice with heights from an index onwards, or with NaN if they cannot be read.
pub type Reader = Arc<dyn Fn(usize, &mut [f32]) + Send + Sync>;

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
        matches!(&self.heights, Heights::Tiled(tiles) if tiles.held.load(Relaxed) > MOST_TILES)
    }

    /// `N` rows of `N` cells, up to three, all of which must be within the grid.
    #[inline(always)]
    pub(super) fn square<const N: usize>(&self, row: usize, column: usize) -> [[f32; N]; N] {
        let (heights, start, stride): (&[f32], _, _) = match &self.heights {
            Heights::Whole(heights) => (heights, row * self.lattice.columns + column, self.lattice.columns),
            Heights::Tiled(tiles) => {
                let slot = &tiles.tiles[row / TILE * tiles.across + column / TILE];
                let tile =
                    slot.get_or_init(|| self.read_tile(tiles, row / TILE * TILE, column / TILE * TILE));
                (tile, row % TILE * STRIDE + column % TILE, STRIDE)
            }
        };
        let mut cells = [[0.0; N]; N];
        for (down, line) in cells.iter_mut().enumerate() {
            line.copy_from_slice(&heights[start + down * stride..][..N]);
        }
        cells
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
                    (tiles.reader)(row * self.lattice.columns + column, line);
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
            (tiles.reader)(row * self.lattice.columns + left, &mut line[..width]);
        }
        tiles.held.fetch_add(1, Relaxed);
        tile.into()
    }
}

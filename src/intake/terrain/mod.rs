//! Terrain as operators bring it: read from their files or downloaded, and kept on a shelf.

mod credit;
mod draft;
mod fetch;
mod formats;
mod import;
mod shelf;

pub use fetch::{Interrupted, Source, Watcher, fetch};
pub use import::{Mosaic, TerrainError, import};
pub use shelf::Shelf;

#[cfg(test)]
mod tests;

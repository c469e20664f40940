//! Downloads the Copernicus GLO-90 tiles that cover the zone, checks them and installs them.

mod download;

use std::fs::{self, File, TryLockError};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::formats::{Grid, Window};
use super::import::MOST_CELLS;
use super::{Mosaic, Shelf};
use crate::engine::geo::Bounds;
use crate::engine::terrain::{Description, Lattice};
use crate::intake::archives::Member;
use download::{Absent, Client};

/// Downloading is this share of the work, and installing is the rest.
const DOWNLOAD_SHARE: f64 = 0.9;

/// The settings that say where tiles come from.
#[derive(Clone, Default, Deserialize)]
pub struct Source {
    #[serde(rename = "terrain_url")]
    url: String,
    #[serde(rename = "terrain_sea_tiles")]
    sea_tiles: String,
    #[serde(rename = "terrain_retry_ms")]
    retry_ms: u32,
}

impl Source {
    pub const PRODUCT: &str = "Copernicus GLO-90";

    /// The address is never shown whole, because a mirror's may hold a password.
    pub fn host(&self) -> Result<url::Host> {
        ensure!(
            !self.url.is_empty(),
            "downloading is switched off, because the terrain_url setting is empty"
        );
        let url = url::Url::parse(&self.url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        url.and_then(|url| Some(url.host()?.to_owned()))
            .context("terrain_url must start with https:// or http://")
    }
}

/// Whoever asked for the download.
pub struct Watcher<'a> {
    /// Takes the share of the work that is done.
    pub advance: &'a dyn Fn(f64),
    /// Takes the cause of each retry.
    pub warn: &'a dyn Fn(String),
    pub is_stopping: &'a dyn Fn() -> bool,
}

#[derive(Debug, thiserror::Error)]
#[error("the download was interrupted, and will carry on from where it stopped")]
pub struct Interrupted;

/// One degree square, by its south-west corner.
#[derive(Clone, Copy)]
struct Tile {
    south: i32,
    west: i32,
}

impl Tile {
    /// A tile holds its north row and west column.
    fn over(zone: Bounds) -> Vec<Self> {
        let rows = (zone.south.ceil() as i32 - 1..zone.north.ceil() as i32).rev();
        let columns = zone.west.floor() as i32..=zone.east.floor() as i32;
        rows.flat_map(|south| columns.clone().map(move |west| Self { south, west })).collect()
    }

    fn corner(self) -> [String; 2] {
        [
            format!("{}{:02}", if self.south < 0 { 'S' } else { 'N' }, self.south.abs()),
            format!("{}{:03}", if self.west < 0 { 'W' } else { 'E' }, self.west.abs()),
        ]
    }

    /// It is a GeoTIFF of this square, and every cell of it can be decoded.
    fn check(self, path: &Path) -> Result<()> {
        let grid = Grid::open(&Member::loose(path))?;
        let Lattice { north, west, row_step, column_step, rows, columns } = grid.lattice;
        let slips = [
            (north - f64::from(self.south + 1)) / row_step,
            (west - f64::from(self.west)) / column_step,
            rows as f64 - 1.0 / row_step,
            columns as f64 - 1.0 / column_step,
        ];
        ensure!(slips.iter().all(|cells| cells.abs() < 1.01), "it covers {}", grid.lattice.bounds());
        ensure!(rows * columns <= MOST_CELLS, "it has {rows} rows of {columns} cells");
        let mut any = false;
        let mut put = |_, _, heights: &[f32]| {
            any |= heights.iter().any(|height| !height.is_nan());
            Ok(())
        };
        grid.read(Window { rows: 0..rows, columns: 0..columns, put: &mut put, advance: &|_| () })?;
        ensure!(any, "it holds no heights");
        Ok(())
    }
}

/// Installs `window` from the tiles that touch `zone`, or else leaves the installed terrain as it is.
/// What has been downloaded is kept until then, so that another try carries on from it.
pub fn fetch(
    source: &Source,
    shelf: &Shelf,
    zone: Bounds,
    window: Bounds,
    watcher: &Watcher,
) -> Result<(Description, Lattice)> {
    let host = source.host()?;
    let folder = shelf.folder().join("downloads");
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let lock = File::create(shelf.folder().join("downloads.lock"))?;
    match lock.try_lock() {
        Err(TryLockError::WouldBlock) => bail!("another download of the terrain is under way"),
        other => other?,
    }

    let client = Client::new(&host, source.retry_ms);
    let tiles = Tile::over(zone);
    let mut paths = Vec::new();
    for (index, tile) in tiles.iter().enumerate() {
        let [latitude, longitude] = tile.corner();
        let name = format!("Copernicus_DSM_COG_30_{latitude}_00_{longitude}_00_DEM");
        let label = latitude + &longitude;
        let path = folder.join(format!("{name}.tif"));
        let watcher = Watcher {
            advance: &|share| (watcher.advance)(DOWNLOAD_SHARE * (index as f64 + share) / tiles.len() as f64),
            warn: &|cause| (watcher.warn)(format!("tile {label}: {cause}")),
            ..*watcher
        };
        let url = format!("{}/{name}/{name}.tif", source.url.trim_end_matches('/'));
        match client.download(&url, &path, &|path| tile.check(path), &watcher) {
            Ok(()) => paths.push(path),
            // Even open sea is left missing, so a wrong entry in this list can never flatten land.
            Err(error) if error.is::<Absent>() && source.sea_tiles.contains(&label) => {}
            Err(error) if error.is::<Absent>() => {
                bail!("{host} does not have tile {label}, which holds land ({error}). Nothing was installed")
            }
            Err(error) => return Err(error.context(format!("tile {label} did not arrive from {host}"))),
        }
    }

    let mut mosaic = Mosaic::plan(&paths, window)?;
    mosaic.name = Source::PRODUCT.to_owned();
    let installed =
        shelf.import(&mosaic, &|share| (watcher.advance)(DOWNLOAD_SHARE + (1.0 - DOWNLOAD_SHARE) * share))?;
    if let Err(error) = fs::remove_dir_all(&folder) {
        (watcher.warn)(format!("cannot remove {}: {error}", folder.display()));
    }
    Ok((installed, mosaic.lattice))
}

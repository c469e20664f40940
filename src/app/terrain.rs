//! The site's terrain, which is in its data directory or is shared through its database.

use std::sync::Arc;

use anyhow::Result;

use super::settings::Settings;
use super::share::Share;
use super::{App, database, location};
use crate::engine::terrain::Terrain;
use crate::intake::terrain::{self, Shelf, Watcher};
use crate::store::Location;

impl App {
    pub fn has_terrain(&self) -> Result<bool> {
        Ok(self.shelf.is_stocked() || self.share.chosen_terrain(&self.store)?.is_some())
    }

    /// The installed terrain.
    pub fn terrain(&self) -> Result<Option<Arc<Terrain>>> {
        match self.share.chosen_terrain(&self.store)? {
            Some(checksum) => {
                self.share.fetch(&self.store, &format!("terrain/{checksum}.grid"))?;
                self.shelf.in_use(&checksum).map(Some)
            }
            None => self.shelf.current(),
        }
    }

    /// The terrain that a site with these settings uses. Its data directory and database are left as they are.
    pub fn terrain_of(settings: &Settings) -> Result<Option<Arc<Terrain>>> {
        let shelf = settings.terrain_shelf();
        if matches!(location(settings)?, Location::Sqlite(_)) {
            return shelf.current();
        }
        let store = database::open_as_it_is(settings)?;
        let scratch = tempfile::tempdir()?;
        let share = Share { folder: scratch.path().to_owned() };
        let chosen = if store.db()?.format()? > 0 { share.chosen_terrain(&store)? } else { None };
        let Some(checksum) = chosen else { return shelf.current() };
        let name = format!("terrain/{checksum}.grid");
        if settings.data_dir.join(&name).exists() {
            return shelf.in_use(&checksum).map(Some);
        }
        share.fetch(&store, &name)?;
        Shelf::new(share.folder.join("terrain")).in_use(&checksum).map(Some)
    }

    /// Any terrain that was ever installed, on this server or another.
    pub fn terrain_with(&self, checksum: &str) -> Result<Arc<Terrain>> {
        self.share.fetch(&self.store, &format!("terrain/{checksum}.grid"))?;
        self.shelf.with_checksum(checksum)
    }

    pub fn install_terrain(&self, terrain: &Terrain) -> Result<()> {
        self.shelf.install(terrain)?;
        self.share_terrain(&terrain.description().checksum)
    }

    /// Makes a terrain of this data directory that of every server on the database.
    pub fn share_terrain(&self, checksum: &str) -> Result<()> {
        self.share.publish(&self.store, Some(checksum))
    }

    pub fn fetch_terrain(&self, watcher: &Watcher) -> Result<()> {
        let source = &self.settings.terrain_source;
        let edition = self.edition();
        let (fetched, _) =
            terrain::fetch(source, &self.shelf, edition.zone_bounds(), edition.terrain_window(), watcher)?;
        self.share_terrain(&fetched.checksum)
    }

    /// The terrain for a map's background, which a map can do without.
    pub fn relief(&self) -> Option<Arc<Terrain>> {
        self.terrain().inspect_err(|error| tracing::error!("{error:#}")).ok()?
    }
}

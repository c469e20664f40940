//! Terrain and editions live in the data directory. With PostgreSQL they are also kept in the database,
//! which is how each server's directory comes to hold the same ones.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::engine::rules::Editions;
use crate::intake::files;
use crate::store::{CURRENT_TERRAIN, Db, Store};

const FOLDERS: [(&str, &str); 2] = [("terrain", ".grid"), ("editions", ".toml")];

/// Files are named by their place in the data directory, such as `editions/2030.toml`.
pub struct Share {
    pub folder: PathBuf,
}

impl Share {
    fn is_shareable(name: &str) -> bool {
        let of_a_kind = |(folder, file): (&str, &str)| {
            !file.contains(['/', '\\'])
                && FOLDERS
                    .iter()
                    .any(|(shared, ending)| *shared == folder && file.to_lowercase().ends_with(ending))
        };
        name == CURRENT_TERRAIN || name.split_once('/').is_some_and(of_a_kind)
    }

    fn local_names(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for (folder, _) in FOLDERS.into_iter().filter(|(folder, _)| self.folder.join(folder).exists()) {
            for entry in self.folder.join(folder).read_dir()? {
                names.push(format!("{folder}/{}", entry?.file_name().to_string_lossy()));
            }
        }
        names.retain(|name| Self::is_shareable(name));
        // The choice of terrain must never arrive before its grid.
        names.sort_by_key(|name| name == CURRENT_TERRAIN);
        Ok(names)
    }

    /// A reader sees the old file or the new one, never half of it.
    pub fn put(&self, name: &str, write: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
        ensure!(Self::is_shareable(name), "{name} does not belong in a data directory");
        let path = self.folder.join(name);
        let folder = path.parent().context("it has no folder")?;
        let mut file = files::new_in(folder)?;
        write(file.as_file_mut())?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    }

    /// Copies a file from the database, unless it is here already.
    pub fn fetch(&self, store: &Store, name: &str) -> Result<()> {
        if !store.is_shared
            || self.folder.join(name).exists()
            || !store.db()?.shared_file_names()?.iter().any(|known| known == name)
        {
            return Ok(());
        }
        self.put(name, |file| store.db()?.read_shared_file(name, file))
    }

    /// The checksum of the terrain that the servers share, if they share one.
    pub fn chosen_terrain(&self, store: &Store) -> Result<Option<String>> {
        let mut checksum = Vec::new();
        if store.is_shared {
            store.db()?.read_shared_file(CURRENT_TERRAIN, &mut checksum)?;
        }
        Ok(Some(String::from_utf8(checksum)?).filter(|checksum| !checksum.is_empty()))
    }

    /// Shares what is here, and makes the terrain with this `checksum` every server's.
    pub fn publish(&self, store: &Store, checksum: Option<&str>) -> Result<()> {
        self.offer(store)?;
        checksum.filter(|_| store.is_shared).map_or(Ok(()), |checksum| {
            store.sharing(CURRENT_TERRAIN, |db| db.share_file(CURRENT_TERRAIN, checksum.as_bytes()))
        })
    }

    /// Makes the shared terrain this directory's, for a command that cannot ask the database.
    pub fn follow(&self, store: &Store) -> Result<()> {
        let local = fs::read_to_string(self.folder.join(CURRENT_TERRAIN)).ok();
        let Some(chosen) = self.chosen_terrain(store)?.filter(|chosen| Some(chosen) != local.as_ref()) else {
            return Ok(());
        };
        self.fetch(store, &format!("terrain/{chosen}.grid"))?;
        self.put(CURRENT_TERRAIN, |file| Ok(file.write_all(chosen.as_bytes())?))
    }

    /// Adds to this directory's `editions` those that only the database has.
    pub fn complete(&self, store: &Store, mut editions: Editions) -> Result<Editions> {
        let mut db = store.db()?;
        for name in db.shared_file_names()? {
            if name.starts_with("editions/") && !self.folder.join(&name).exists() {
                let mut text = Vec::new();
                db.read_shared_file(&name, &mut text)?;
                let added = editions.add(&String::from_utf8(text)?);
                added.with_context(|| format!("the shared {name} is not a usable edition"))?;
            }
        }
        Ok(editions)
    }

    /// What a server does as it starts: it shares what the database lacks, and takes every edition.
    pub fn join(&self, store: &Store) -> Result<()> {
        self.offer(store)?;
        let shared = store.db()?.shared_file_names()?;
        shared
            .iter()
            .filter(|name| name.starts_with("editions/"))
            .try_for_each(|name| self.fetch(store, name))
    }

    fn offer(&self, store: &Store) -> Result<()> {
        if !store.is_shared {
            return Ok(());
        }
        for name in self.local_names()? {
            let path = self.folder.join(&name);
            let is_wanted = |db: &mut Db| anyhow::Ok(!db.shared_file_names()?.contains(&name));
            if is_wanted(&mut store.db()?)? {
                // Asked again, because another server may have shared it meanwhile.
                store.sharing(&name, |db| match is_wanted(db)? {
                    true => db.share_file(&name, File::open(&path)?),
                    false => Ok(()),
                })?;
            }
            if name.starts_with("editions/") {
                let mut shared = Vec::new();
                store.db()?.read_shared_file(&name, &mut shared)?;
                ensure!(
                    shared == fs::read(&path)?,
                    "{name} differs from the one that the servers share. Add a later edition in its place"
                );
            }
        }
        Ok(())
    }

    /// Brings everything here, and names it.
    pub fn gather(&self, store: &Store) -> Result<Vec<String>> {
        self.follow(store)?;
        let shared = store.db()?.shared_file_names()?;
        shared.iter().try_for_each(|name| self.fetch(store, name))?;
        self.local_names()
    }
}

//! Keeps a command that is run beside a site from missing its database, or taking its files from it.

use std::fs;
use std::io::ErrorKind;

use anyhow::{Context, Result, bail, ensure};

use super::settings::Settings;
use super::{DATABASE_FILE, DEMONSTRATION_MARKER};
use crate::intake::files::Ownership;

/// A file of this name says that the site's database is not in its data directory.
pub(super) const ELSEWHERE_MARKER: &str = "DATABASE-ELSEWHERE";

/// What a site does as it starts. It can start on a full disk, so a failure is only logged.
pub fn note_how_it_is_served(settings: &Settings) {
    let marker = settings.data_dir.join(ELSEWHERE_MARKER);
    let remedy = match settings.file.as_ref().filter(|_| !settings.is_database_from_variable) {
        Some(_) => format!("Give its settings, as in: {}", settings.command_line("check")),
        None => "Set QUIETZONE_DATABASE_URL as the site has it".to_owned(),
    };
    let noted = match settings.database_url.is_empty() {
        true if marker.exists() => fs::remove_file(&marker),
        false if fs::read_to_string(&marker).ok().as_ref() != Some(&remedy) => fs::write(&marker, remedy),
        _ => Ok(()),
    };
    if let Err(error) = noted {
        tracing::warn!("cannot update {}: {error}", marker.display());
    }
}

/// Refuses settings that would quietly work on another database than the site's.
pub fn ensure_reachable(settings: &Settings) -> Result<()> {
    let folder = settings.data_dir.display();
    ensure!(
        !settings.data_dir.read_dir().is_err_and(|error| error.kind() == ErrorKind::PermissionDenied),
        "{folder} belongs to another user. Run this with sudo, or as the site's own user"
    );
    let marker = settings.data_dir.join(ELSEWHERE_MARKER);
    if settings.database_url.is_empty() && marker.exists() {
        bail!(
            "the site in {folder} has a database_url, and this command has none. {}. If the site now uses SQLite, \
             delete {}",
            fs::read_to_string(&marker).unwrap_or_default(),
            marker.display()
        );
    }
    Ok(())
}

/// The names in a data directory that are the site's own start with one of these.
const OWN_NAMES: [&str; 6] =
    [DATABASE_FILE, "terrain", "editions", "mail", DEMONSTRATION_MARKER, ELSEWHERE_MARKER];

/// The site's own files and folders, at the top of its data directory.
pub(super) fn own_paths(settings: &Settings) -> Vec<std::path::PathBuf> {
    let entries = settings.data_dir.read_dir().into_iter().flatten().flatten();
    let is_own = |name: &str| OWN_NAMES.iter().any(|own| name.starts_with(own));
    entries.filter(|entry| is_own(&entry.file_name().to_string_lossy())).map(|entry| entry.path()).collect()
}

/// Gives what root has made in the data directory to the directory's owner. Only root can, and only root needs to.
pub fn hand_back(settings: &Settings) -> Result<()> {
    let Some(owner) = Ownership::at(&settings.data_dir).filter(|owner| owner.user != Ownership::ROOT) else {
        return Ok(());
    };
    for path in own_paths(settings) {
        match owner.take_from_root(&path) {
            Err(error) if matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::NotFound) => {}
            other => other.with_context(|| format!("cannot give {} to the site's user", path.display()))?,
        }
    }
    Ok(())
}

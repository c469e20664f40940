//! The site's editions of the rules, which are in its data directory or are shared through its database.

use anyhow::Result;

use super::settings::Settings;
use super::share::Share;
use super::{App, database};
use crate::engine::rules::Editions;

/// Those of a site on PostgreSQL. Its data directory and database are left as they are.
pub fn shared(settings: &Settings) -> Result<Editions> {
    let store = database::open_as_it_is(settings)?;
    if store.db()?.format()? == 0 {
        return settings.editions();
    }
    Share { folder: settings.data_dir.clone() }.complete(&store, settings.editions()?)
}

/// Why this server must be restarted, if an edition has been added since it started.
pub fn unloaded(app: &App) -> Option<String> {
    let all = match app.settings.editions().and_then(|local| app.share.complete(&app.store, local)) {
        Ok(all) => all,
        Err(error) => return Some(format!("The editions cannot be read: {error:#}.")),
    };
    let added = all.all().find(|edition| app.editions.all().all(|loaded| loaded != *edition))?;
    Some(format!("This server does not apply {} until it is restarted.", added.name))
}

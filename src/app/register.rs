//! Our copy of ACMA's register. ACMA publishes it, so anyone may read it.

use anyhow::Result;

use crate::app::App;
use crate::intake::register::{Extract, Registration};
pub use crate::store::RegisterImport;

/// Replaces the copy. Only the command line does this.
pub fn import(app: &App, extract: &Extract) -> Result<()> {
    app.store.write(|db| db.replace_register(extract, app.clock.now()))
}

pub fn last_import(app: &App) -> Result<Option<RegisterImport>> {
    app.store.db()?.register_import()
}

/// The transmitters of a licence, by its number as someone typed it.
pub fn look_up(app: &App, typed: &str) -> Result<Vec<Registration>> {
    let number: String = typed.split_whitespace().collect();
    if number.is_empty() { Ok(Vec::new()) } else { app.store.db()?.registrations(&number) }
}

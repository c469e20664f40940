//! What an organisation has said that its own tables' columns are, kept for its next upload.

use std::collections::HashMap;

use anyhow::Result;

use crate::app::App;
use crate::intake::Matchable;
use crate::workflow::Person;

/// Each header's match.
pub fn remembered_matches(app: &App, person: &Person) -> Result<HashMap<String, String>> {
    let Some(organisation) = &person.organisation else { return Ok(HashMap::new()) };
    Ok(app.store.db()?.column_matches(organisation.id)?.into_iter().collect())
}

/// A column that is now unmatched is forgotten. One with no header could be anything in the next file.
pub fn remember_matches(app: &App, person: &Person, columns: &[Matchable]) -> Result<()> {
    let known = remembered_matches(app, person)?;
    let changed = columns
        .iter()
        .filter(|column| !column.is_unnamed && column.matched.as_ref() != known.get(&column.header));
    let changed: Vec<(String, String)> =
        changed.map(|column| (column.header.clone(), column.matched.clone().unwrap_or_default())).collect();
    match &person.organisation {
        Some(organisation) if !changed.is_empty() => {
            app.store.write(|db| db.remember_column_matches(organisation.id, &changed))
        }
        _ => Ok(()),
    }
}

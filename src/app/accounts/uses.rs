//! When each session was last used. Reading a page never waits for a writer, so this is written when it can be.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard};

use anyhow::Result;
use chrono::TimeDelta;

use crate::app::App;
use crate::common::calendar::Moment;
use crate::common::lock;
use crate::store::Session;

/// A session's last use is written down no more often than this.
const TOUCH_AFTER: TimeDelta = TimeDelta::minutes(1);

/// Those that are not yet in the database, by their tokens' hashes.
#[derive(Default)]
pub struct Uses(Mutex<HashMap<String, Moment>>);

fn unwritten(app: &App) -> MutexGuard<'_, HashMap<String, Moment>> {
    lock(&app.uses.0)
}

pub(super) fn last_use(app: &App, session: &Session) -> Moment {
    unwritten(app).get(&session.token_hash).map_or(session.seen, |used| session.seen.max(*used))
}

pub(super) fn note_use(app: &App, session: &Session) {
    let now = app.clock.now();
    if now - last_use(app, session) <= TOUCH_AFTER {
        return;
    }
    // Reading must go on working when writing does not, as on a full disk.
    let written = app.store.write_aside(|db| db.touch_session(&session.token_hash, now));
    if !written
        .inspect_err(|error| tracing::warn!("cannot record a session's use: {error:#}"))
        .unwrap_or(false)
    {
        unwritten(app).insert(session.token_hash.clone(), now);
    }
}

pub fn write_uses(app: &App) -> Result<()> {
    let uses = unwritten(app).clone();
    if !uses.is_empty() {
        app.store.write(|db| uses.iter().try_for_each(|(hash, used)| db.touch_session(hash, *used)))?;
        unwritten(app).retain(|hash, used| uses.get(hash) != Some(used));
    }
    Ok(())
}

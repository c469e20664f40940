//! For this crate's own tests and benchmarks: a site in this process, with a clock that can be set.
//! It is not part of the library's interface, and may change at any time.

mod crowd;
mod ground;
mod speed;

use std::path::Path;
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use actix_web::dev::ServerHandle;
use anyhow::{Result, bail};

pub use crowd::Crowd;
pub use speed::{Bench, Sited, Tested};

use crate::app::settings::{Settings, Sources};
use crate::app::{App, Mode};
use crate::app::{accounts, jobs};
use crate::common::calendar::{Clock, Moment};
use crate::engine::rules::Editions;
use crate::intake::terrain::Shelf;
use crate::store::Store;
use crate::web;
use crate::web::Server;

/// The app keeps its store to itself, so the harness makes a connection of its own.
fn open_store(app: &App) -> Result<Store> {
    crate::app::database::open_as_it_is(&app.settings)
}

pub struct RunningSite {
    app: Arc<App>,
    store: Store,
    url: String,
    handle: ServerHandle,
    thread: Option<JoinHandle<Result<()>>>,
}

impl RunningSite {
    pub fn start(flags: Vec<(&'static str, String)>, now: Moment) -> Result<Self> {
        let clock = Clock::default();
        clock.set(Some(now));
        let site =
            Server::open(Settings::load(&Sources { flags, ..Sources::default() })?, Mode::Real, clock)?;
        let store = open_store(&site.app)?;
        let url = format!("http://{}", site.address);
        let (app, (started, handle)) = (site.app.clone(), mpsc::channel());
        let thread = thread::spawn(move || site.run(|handle| drop(started.send(handle))));
        Ok(Self { app, store, url, handle: handle.recv()?, thread: Some(thread) })
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    pub fn set_up_link(&self) -> Result<Option<String>> {
        accounts::set_up_link(&self.app)
    }

    /// Moves the clock, and sends the reminders that are then due.
    pub fn set_clock(&self, now: Moment) -> Result<()> {
        self.app.clock.set(Some(now));
        jobs::make_rounds(&self.app)
    }

    /// Waits until every job is done or has failed for good.
    pub fn settle(&self) -> Result<()> {
        for _ in 0..60_000 {
            if self.store.db()?.jobs(i64::MAX)?.iter().all(|job| job.failed) {
                return Ok(());
            }
            thread::sleep(Duration::from_millis(10));
        }
        bail!("jobs are still waiting after ten minutes")
    }
}

impl Drop for RunningSite {
    fn drop(&mut self) {
        drop(self.handle.stop(false));
        self.thread.take().map(JoinHandle::join);
    }
}

/// Each route's path, and whether it answers GET and POST.
pub fn routes() -> Vec<(&'static str, bool, bool)> {
    web::ROUTES.iter().map(|route| (route.path, route.reads, route.writes)).collect()
}

/// `folder` is a data directory's `terrain`.
pub fn install_generated_terrain(folder: &Path) -> Result<()> {
    let window = Editions::built_in()?.first().terrain_window();
    Shelf::new(folder.to_owned()).install(&ground::generate(window))
}

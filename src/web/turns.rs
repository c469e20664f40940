//! The order in which requests get a thread. Those that may write have a line of their own, so however many of them
//! wait for the database's lock, reading goes on.

use std::collections::HashMap;
use std::num::NonZero;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use actix_web::rt::time::timeout;
use actix_web::web;
use anyhow::{Context, Result, ensure};
use tracing::Span;

use crate::app::database::{Errand, Waits};
use crate::common::line::{Line, Place};
use crate::common::lock;

/// Few enough that a flood of sign-ins, at 19 MiB a hash, cannot exhaust memory.
const OF_A_KIND_PER_CORE: usize = 8;
/// A crowd of threads would starve the one that holds the write lock, and then every writer would queue behind it.
const STARTING_PER_CORE: usize = 3;
/// After this a request is a slow one, and no longer keeps the next from starting.
const HEAD_START: Duration = Duration::from_millis(25);
/// So that one party's cannot take every thread.
const CALCULATIONS_OF_A_PARTY: usize = 2;

#[derive(Clone, Copy)]
pub enum Work {
    Reading,
    /// Finding who has asked, before a body is read or long work is begun.
    Identifying,
    Writing,
}

pub struct Turns {
    /// One for each kind of work.
    lines: [Arc<Line>; 3],
    starting: Arc<Line>,
    calculating: Mutex<HashMap<String, Arc<Line>>>,
    waits: Waits,
}

impl Turns {
    pub fn new(waits: Waits) -> Self {
        let cores = std::thread::available_parallelism().map_or(2, NonZero::get);
        let lines = [OF_A_KIND_PER_CORE * cores; 3].map(Line::new);
        Self { lines, starting: Line::new(STARTING_PER_CORE * cores), calculating: Mutex::default(), waits }
    }

    /// A place behind the party's own calculations, and nobody else's.
    pub fn to_calculate(&self, party: String) -> Place {
        let mut lines = lock(&self.calculating);
        // Each place holds its line.
        lines.retain(|_, line| Arc::strong_count(line) > 1);
        lines.entry(party).or_insert_with(|| Line::new(CALCULATIONS_OF_A_PARTY)).join()
    }

    /// Runs `work` off the async threads.
    pub async fn take<T: Send + 'static>(
        &self,
        kind: Work,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let errand = Arc::new(Errand::asked_now());
        let place = self.lines[kind as usize].join();
        timeout(self.waits.in_line(), place.reached())
            .await
            .context("too many requests are ahead of this one")?;
        let start = self.starting.join();
        start.reached().await;
        let span = Span::current();
        let own = errand.clone();
        let running = web::block(move || own.run(|| span.in_scope(work)));
        // A task of its own, which keeps the place until the thread is done even if the client goes away.
        let watching = async move {
            let _place = place;
            let mut running = pin!(running);
            let mut pause = HEAD_START;
            loop {
                if let Ok(outcome) = timeout(pause, &mut running).await {
                    return outcome?;
                }
                start.leave();
                pause = Duration::from_secs(1);
                ensure!(!errand.is_unanswered(), "the database has left a statement unanswered");
            }
        };
        actix_web::rt::spawn(watching).await?
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_partys_calculations_wait_only_for_its_own() {
        let turns = Turns::new(Waits(Duration::from_secs(1)));
        let places = ["heavy", "heavy", "heavy", "light"].map(|party| turns.to_calculate(party.to_owned()));
        assert_eq!(places.each_ref().map(|place| place.wait(Duration::ZERO)), [true, true, false, true]);
        places[0].leave();
        assert!(places[2].wait(Duration::ZERO));
    }
}

//! Keeps a server working when the database leaves a statement unanswered. The thread that sent it cannot be freed,
//! so the connections and the workers are replaced.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{POLL, Workers};
use crate::app::App;
use crate::store::silences;

/// The workers run until it is dropped.
pub struct Supervisor(Option<(Sender<()>, JoinHandle<()>)>);

impl Supervisor {
    pub fn start(app: Arc<App>) -> Self {
        app.store.start_serving();
        let (running, stopped) = mpsc::channel();
        let supervise = move || {
            let mut seen = silences();
            let mut workers = Workers::start(app.clone());
            while stopped.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                let so_far = silences();
                if so_far != seen {
                    tracing::error!("the database has left a statement unanswered, so connecting afresh");
                    seen = so_far;
                    app.store.reconnect();
                    // Each ends by itself, if it ever has its answer.
                    workers.threads.clear();
                    workers = Workers::start(app.clone());
                }
            }
            app.store.start_closing();
            let finishing = thread::spawn(move || drop(workers));
            while !finishing.is_finished() && silences() == seen {
                thread::sleep(Duration::from_millis(5));
            }
        };
        Self(Some((running, thread::spawn(supervise))))
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            thread.join().ok();
        }
    }
}

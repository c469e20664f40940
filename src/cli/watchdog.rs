//! Ends a command whose database has gone silent. Nothing else can free its thread.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use super::output;
use crate::app::database::silences;

/// It watches until what it returns is dropped.
pub fn start() -> Sender<()> {
    let (watching, ended) = mpsc::channel();
    let before = silences();
    std::thread::spawn(move || {
        while ended.recv_timeout(Duration::from_secs(1)) == Err(RecvTimeoutError::Timeout) {
            if silences() != before {
                output::tell(
                    "error",
                    "the database has stopped answering. Check it and the network, and try again",
                );
                std::process::exit(1);
            }
        }
    });
    watching
}

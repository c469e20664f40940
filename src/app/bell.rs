use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::common::lock;

/// Wakes this process's workers. Those of other processes find new jobs by polling.
#[derive(Default)]
pub struct Bell {
    rings: Mutex<u64>,
    rung: Condvar,
}

impl Bell {
    pub fn ring(&self) {
        *lock(&self.rings) += 1;
        self.rung.notify_all();
    }

    /// Returns the count of rings, once it is past `heard` or `limit` is up.
    pub fn wait(&self, heard: u64, limit: Duration) -> u64 {
        let rings = lock(&self.rings);
        *self
            .rung
            .wait_timeout_while(rings, limit, |rings| *rings == heard)
            .unwrap_or_else(PoisonError::into_inner)
            .0
    }
}

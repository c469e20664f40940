//! What every layer needs, and has nothing to do with radio or casework.

pub mod calendar;
pub mod characters;
pub mod line;
#[cfg(test)]
pub mod mutation;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// One request's panic must not fail every later one, so a poisoned lock is taken as it is.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

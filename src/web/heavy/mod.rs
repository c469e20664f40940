//! Requests that make or bring files. They take turns on a few threads, and their bytes wait on disk.

mod crew;
mod sending;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

pub use sending::{counted, send, size_if_large, spilled};

use super::body::Values;
use super::routes::Route;
use crate::common::lock;
use crate::workflow::case::ActionKind;
use crew::Crew;

/// How the routes that answer with a file end.
const FILE_ENDINGS: [&str; 7] = [".{format}", ".pdf", ".zip", ".xlsx", ".csv", ".ics", "/{checksum}/{name}"];

pub fn gives_a_file(route: &Route) -> bool {
    FILE_ENDINGS.iter().any(|ending| route.path.ends_with(ending))
}

/// Submitting a case draws its pack, however small the form is.
pub fn draws_a_pack(parameters: &Values) -> bool {
    parameters.get("action").parse() == Ok(ActionKind::Submit)
}

/// Apart, so that downloads go on while uploads wait for the database's lock or for the scanner.
pub struct Crews {
    pub reading: Crew,
    pub writing: Crew,
}

impl Crews {
    pub fn start() -> Self {
        Self { reading: Crew::start(3), writing: Crew::start(2) }
    }
}

/// The bytes that each person has on their way in or out, so that a slow one cannot fill the disk.
pub struct Transfers {
    most_bytes: usize,
    by_person: Mutex<HashMap<String, usize>>,
}

impl Transfers {
    pub fn new(megabytes: usize) -> Arc<Self> {
        Arc::new(Self { most_bytes: megabytes.saturating_mul(1_000_000), by_person: Mutex::default() })
    }

    pub fn start(self: &Arc<Self>, person: String) -> Transfer {
        Transfer { all: self.clone(), person, bytes: 0 }
    }
}

/// One request or reply, which counts until it is dropped.
pub struct Transfer {
    all: Arc<Transfers>,
    person: String,
    bytes: usize,
}

impl Transfer {
    pub fn has_room(&self) -> bool {
        lock(&self.all.by_person).get(&self.person).is_none_or(|bytes| *bytes < self.all.most_bytes)
    }

    pub fn add(&mut self, bytes: usize) {
        if bytes > 0 {
            self.bytes += bytes;
            *lock(&self.all.by_person).entry(self.person.clone()).or_default() += bytes;
        }
    }
}

impl Drop for Transfer {
    fn drop(&mut self) {
        if self.bytes == 0 {
            return;
        }
        let mut by_person = lock(&self.all.by_person);
        let left = by_person.remove(&self.person).unwrap_or(0) - self.bytes;
        if left > 0 {
            by_person.insert(self.person.clone(), left);
        }
    }
}

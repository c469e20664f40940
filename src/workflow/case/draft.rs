use serde::{Deserialize, Serialize};

use crate::engine::assessment::{Entry, Field, Place};
use crate::workflow::Proposed;

/// Transmitters as they are being typed. They may be incomplete.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    entries: Vec<(u32, Entry)>,
    /// Keys are never reused, so a new transmitter cannot pass for a licensed one.
    last_key: u32,
    /// Sites that have no transmitter yet. They are never frozen.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    spare_sites: Vec<Place>,
}

impl Draft {
    pub const MOST_TRANSMITTERS: usize = 200;

    pub fn entries(&self) -> &[(u32, Entry)] {
        &self.entries
    }

    pub fn spare_sites(&self) -> &[Place] {
        &self.spare_sites
    }

    /// For a change to several transmitters and sites at once.
    pub fn network_mut(&mut self) -> (&mut [(u32, Entry)], &mut Vec<Place>) {
        (&mut self.entries, &mut self.spare_sites)
    }

    pub fn has_assumed_values(&self) -> bool {
        self.entries.iter().any(|(_, entry)| !entry.assumed().is_empty())
    }

    pub fn get(&self, key: u32) -> Option<&Entry> {
        self.entries.iter().find(|(own, _)| *own == key).map(|(_, entry)| entry)
    }

    pub fn add(&mut self, entry: Entry) -> u32 {
        self.last_key += 1;
        self.entries.push((self.last_key, entry));
        self.last_key
    }

    pub fn replace(&mut self, key: u32, entry: Entry) {
        if let Some(slot) = self.entries.iter_mut().find(|(own, _)| *own == key) {
            slot.1 = entry;
        }
    }

    pub fn remove(&mut self, key: u32) {
        self.entries.retain(|(own, _)| *own != key);
    }

    pub fn reset_to(&mut self, transmitters: &[Proposed]) {
        self.entries = transmitters.iter().map(|proposed| (proposed.key, proposed.entry.clone())).collect();
        self.last_key = transmitters.iter().map(|proposed| proposed.key).fold(self.last_key, u32::max);
    }

    /// Follows a licence from `old` to `new`, except in the transmitters that have been edited or removed here.
    pub(super) fn rebase(&mut self, old: &[Proposed], new: &[Proposed]) {
        self.last_key = new.iter().map(|proposed| proposed.key).fold(self.last_key, u32::max);
        for before in old {
            let after = new.iter().find(|after| after.key == before.key);
            match after {
                _ if self.get(before.key) != Some(&before.entry) => {}
                Some(after) => self.replace(before.key, after.entry.clone()),
                None => self.remove(before.key),
            }
        }
        for added in new.iter().filter(|after| old.iter().all(|before| before.key != after.key)) {
            // One that was added here under the same key must not pass for the licensed one.
            if let Some(namesake) = self.get(added.key).cloned() {
                self.remove(added.key);
                self.add(namesake);
            }
            self.entries.push((added.key, added.entry.clone()));
        }
    }

    pub fn matches(&self, transmitters: &[Proposed]) -> bool {
        let frozen = transmitters.iter().map(|proposed| (&proposed.key, &proposed.entry));
        self.entries.iter().map(|(key, entry)| (key, entry)).eq(frozen)
    }
}

pub fn name_of(key: u32, entry: &Entry) -> String {
    if entry.has(Field::Name) { entry.get(Field::Name).to_owned() } else { format!("Transmitter {key}") }
}

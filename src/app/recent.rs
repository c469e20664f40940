//! A cache that holds so many bytes, and forgets first what was used longest ago.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use crate::common::lock;

struct Entry<K, V> {
    key: K,
    value: Arc<V>,
    bytes: usize,
}

/// It is searched from the latest, which suits a few thousand entries at most.
pub struct Recent<K, V> {
    most_bytes: usize,
    entries: Mutex<VecDeque<Entry<K, V>>>,
}

impl<K: PartialEq, V> Recent<K, V> {
    pub fn new(most_bytes: usize) -> Self {
        Self { most_bytes, entries: Mutex::default() }
    }

    pub fn get(&self, key: &K) -> Option<Arc<V>> {
        let mut entries = lock(&self.entries);
        let place = entries.iter().position(|entry| entry.key == *key)?;
        let entry = entries.remove(place)?;
        let value = entry.value.clone();
        entries.push_front(entry);
        Some(value)
    }

    /// What is kept, or else whatever `make` gives, which then counts as `bytes`.
    pub fn get_or(&self, key: K, bytes: usize, make: impl FnOnce() -> Option<V>) -> Option<Arc<V>> {
        self.get(&key).or_else(|| Some(self.put(key, make()?, bytes)))
    }

    pub fn put(&self, key: K, value: V, bytes: usize) -> Arc<V> {
        let value = Arc::new(value);
        let mut entries = lock(&self.entries);
        entries.retain(|entry| entry.key != key);
        entries.push_front(Entry { key, value: value.clone(), bytes });
        let mut total = 0;
        entries.retain(|entry| {
            total += entry.bytes;
            total <= self.most_bytes
        });
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_used_longest_ago_makes_room() {
        let recent = Recent::new(10);
        recent.put('a', 1, 4);
        recent.put('b', 2, 4);
        recent.put('b', 3, 4);
        assert_eq!(recent.get(&'a').as_deref(), Some(&1));
        recent.put('c', 4, 4);
        assert_eq!(['a', 'b', 'c'].map(|key| recent.get(&key).map(|value| *value)), [Some(1), None, Some(4)]);
        assert_eq!([5, 6].map(|value| *recent.get_or('d', 1, || Some(value)).unwrap()), [5, 5]);
    }
}

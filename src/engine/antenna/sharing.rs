//! Lets whoever stores transmitters keep each of their patterns once.
//!
//! Serde passes no state to a field, so the list of patterns is the thread's while the work lasts. At any other time a
//! pattern is written in full.

use std::cell::RefCell;
use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Pattern;

thread_local! {
    static LIST: RefCell<Option<Vec<Pattern>>> = const { RefCell::new(None) };
}

/// Ends the sharing even if the work panics.
struct Sharing;

impl Drop for Sharing {
    fn drop(&mut self) {
        LIST.set(None);
    }
}

/// During `work`, an antenna's pattern is written and read as its place in `patterns`.
/// One that is not there is added, so that all its uses share its memory.
pub fn sharing_patterns<T>(patterns: &mut Vec<Pattern>, work: impl FnOnce() -> T) -> T {
    let _sharing = Sharing;
    LIST.set(Some(std::mem::take(patterns)));
    let done = work();
    *patterns = LIST.take().unwrap_or_default();
    done
}

/// `None` while nothing is shared.
fn place_of(pattern: &Pattern) -> Option<usize> {
    LIST.with_borrow_mut(|list| {
        let list = list.as_mut()?;
        list.iter().position(|known| known == pattern).or_else(|| {
            list.push(pattern.clone());
            Some(list.len() - 1)
        })
    })
}

fn pattern_at(place: usize) -> Option<Pattern> {
    LIST.with_borrow(|list| list.as_ref()?.get(place).cloned())
}

pub(super) fn serialize<S: Serializer>(pattern: &Pattern, sink: S) -> Result<S::Ok, S::Error> {
    match place_of(pattern) {
        Some(place) => place.serialize(sink),
        None => pattern.serialize(sink),
    }
}

pub(super) fn deserialize<'de, D: Deserializer<'de>>(source: D) -> Result<Pattern, D::Error> {
    source.deserialize_any(WholeOrPlace)
}

struct WholeOrPlace;

impl<'de> Visitor<'de> for WholeOrPlace {
    type Value = Pattern;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an antenna pattern")
    }

    fn visit_u64<E: Error>(self, place: u64) -> Result<Pattern, E> {
        let pattern = usize::try_from(place).ok().and_then(pattern_at);
        pattern.ok_or_else(|| E::custom("its antenna pattern is missing"))
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Pattern, A::Error> {
        let whole = Pattern::deserialize(MapAccessDeserializer::new(fields))?;
        Ok(place_of(&whole).and_then(pattern_at).unwrap_or(whole))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::antenna::{Cut, Shape};
    use crate::engine::units::Degrees;

    fn shape(back: f64) -> Shape {
        let pattern = Pattern::new("Panel".into(), Cut::new([(0.0, 0.0), (180.0, back)]).unwrap(), None);
        Shape::Pattern { pattern, azimuth: Degrees(0.0), tilt: Degrees(0.0), vertical_credit: false }
    }

    #[test]
    fn namesakes_are_kept_apart_and_a_pattern_is_whole_once_the_sharing_ends() {
        let shapes = vec![shape(20.0), shape(3.0), shape(20.0)];
        let mut patterns = Vec::new();
        let text = sharing_patterns(&mut patterns, || serde_json::to_string(&shapes)).unwrap();
        assert_eq!((patterns.len(), text.contains("losses")), (2, false));
        let read = || serde_json::from_str::<Vec<Shape>>(&text);
        assert_eq!(sharing_patterns(&mut patterns, read).unwrap(), shapes);
        assert!(read().unwrap_err().to_string().contains("pattern is missing"));
        assert_eq!(serde_json::to_string(&shapes).unwrap().matches("losses").count(), 3);
    }

    #[test]
    fn copies_that_were_stored_whole_share_their_memory() {
        let text = serde_json::to_string(&[shape(20.0), shape(20.0)]).unwrap();
        let read: [Shape; 2] = sharing_patterns(&mut Vec::new(), || serde_json::from_str(&text)).unwrap();
        let [first, second] = read.each_ref().map(|shape| match shape {
            Shape::Pattern { pattern, .. } => pattern.horizontal.points().as_ptr(),
            _ => unreachable!(),
        });
        assert_eq!(first, second);
    }
}

//! What one PDF may cost, from reading it to copying it into a pack. It is counted and not timed, so it is repeatable.

use std::cell::Cell;

use lopdf::{Dictionary, Object, Stream};

use super::Flaw;

const MOST_HELD: usize = 96 << 20;
/// In steps that each take about as long as reading or unpacking one byte.
pub const MOST_WORK: usize = 160 << 20;
const LARGEST_STREAM: usize = 32 << 20;
/// No filter multiplies its input by more.
const GREATEST_SWELL: usize = 3000;
/// What a value takes in memory, before any text of its own.
pub const VALUE_BYTES: usize = size_of::<Object>() + 16;
/// What a dictionary's key adds to that.
pub const KEY_BYTES: usize = 80;

/// Once it is overspent, every later charge fails too.
#[derive(Default)]
pub struct Budget {
    held: Cell<usize>,
    work: Cell<usize>,
}

impl Budget {
    pub fn hold(&self, bytes: usize) -> Result<(), Flaw> {
        self.held.set(self.held.get().saturating_add(bytes));
        self.spend(bytes / 4)
    }

    pub fn spend(&self, steps: usize) -> Result<(), Flaw> {
        self.work.set(self.work.get().saturating_add(steps));
        if self.held.get() > MOST_HELD || self.work.get() > MOST_WORK {
            Err(Flaw::TooComplex)
        } else {
            Ok(())
        }
    }

    pub fn held(&self) -> usize {
        self.held.get()
    }

    pub fn work(&self) -> usize {
        self.work.get()
    }

    /// All that was charged since `held` has been dropped.
    pub fn release_to(&self, held: usize) {
        self.held.set(held);
    }

    /// A stream's content. `resolve` follows a reference.
    pub fn unpack(&self, stream: &Stream, resolve: impl Fn(&Object) -> Object) -> Result<Vec<u8>, Flaw> {
        let list = |key: &[u8]| match stream.dict.get(key).map_or(Object::Null, &resolve) {
            Object::Array(items) => items,
            Object::Null => Vec::new(),
            only => vec![only],
        };
        self.spend(stream.content.len() + 100)?;
        let settings = list(b"DecodeParms");
        let mut content = stream.content.clone();
        // One filter at a time, or a chain could swell and shrink again at no charge.
        for (index, filter) in list(b"Filter").iter().map(&resolve).enumerate() {
            // Starting a decoder takes time, and the slow ones take longer for each byte.
            self.spend(5000)?;
            let mut cost = match filter.as_name().map_err(|_| Flaw::Damaged)? {
                b"Crypt" => continue,
                b"FlateDecode" => 1,
                b"LZWDecode" | b"ASCII85Decode" | b"ASCIIHexDecode" | b"RunLengthDecode" => 2,
                _ => return Err(Flaw::Damaged),
            };
            let mut entries = Dictionary::from_iter([("Filter", filter)]);
            if let Some(settings @ Object::Dictionary(_)) = settings.get(index).map(&resolve) {
                entries.set("DecodeParms", settings);
                cost = 8;
            }
            let limit = LARGEST_STREAM.min(MOST_WORK.saturating_sub(self.work()) / cost);
            let utmost = limit.min(content.len().saturating_mul(GREATEST_SWELL));
            content = match Stream::new(entries, content).decompressed_content_with_limit(limit) {
                Ok(content) => content,
                Err(lopdf::Error::Decompress(lopdf::DecompressError::MemoryLimitExceeded { .. })) => {
                    return self.spend(usize::MAX).map(|()| Vec::new());
                }
                // How far it got is unknown.
                Err(_) => return self.spend(utmost * cost).and(Err(Flaw::Damaged)),
            };
            self.spend(content.len() * cost)?;
        }
        Ok(content)
    }
}

/// What a copy of `object` takes in memory.
pub fn weight(object: &Object) -> usize {
    let entries = |all: &Dictionary| {
        all.iter().map(|(key, value)| KEY_BYTES + key.len() + weight(value)).sum::<usize>()
    };
    VALUE_BYTES
        + match object {
            Object::Name(bytes) | Object::String(bytes, _) => bytes.len(),
            Object::Array(items) => items.iter().map(weight).sum(),
            Object::Dictionary(all) => entries(all),
            Object::Stream(stream) => entries(&stream.dict) + stream.content.len(),
            _ => 0,
        }
}

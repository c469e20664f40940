//! Where a PDF's objects are: by its cross-references (ISO 32000-1 §7.5), or by a search when those are wrong.

use std::collections::{HashMap, HashSet};

use lopdf::{Dictionary, Object, ObjectId, Stream};
use memchr::memmem;

use super::Flaw;
use super::budget::{Budget, weight};
use super::syntax::{Parser, is_space};
use crate::intake::attachment::big_endian;

/// What one entry of a table takes in memory, with room for the table to grow.
pub const ENTRY_BYTES: usize = 96;

#[derive(Clone, Copy)]
pub enum Place {
    Free,
    At(usize),
    /// In the object stream with this number.
    Within(u32),
}

pub struct Index<'a> {
    bytes: &'a [u8],
    pub budget: &'a Budget,
    pub places: HashMap<u32, Place>,
    pub trailer: Dictionary,
    /// The object streams that a search found, in the file's order. They can be read only once it is decrypted.
    pub unlisted: Vec<u32>,
    /// How many objects outside object streams the tables list, and how many the file holds.
    listed: usize,
    written: usize,
}

impl<'a> Index<'a> {
    fn empty(bytes: &'a [u8], budget: &'a Budget) -> Self {
        Self {
            bytes,
            budget,
            places: HashMap::new(),
            trailer: Dictionary::new(),
            unlisted: Vec::new(),
            listed: 0,
            written: 0,
        }
    }

    /// The newest update is read first, and what it says stands.
    pub fn stated(bytes: &'a [u8], budget: &'a Budget) -> Result<Self, Flaw> {
        let mut index = Self::empty(bytes, budget);
        index.written = memmem::find_iter(bytes, b"endobj").count();
        let pointer = memmem::rfind(bytes, b"startxref").ok_or(Flaw::Damaged)?;
        let mut next = Some(Parser::new(bytes, pointer + 9, budget).whole_number()?);
        let mut seen = HashSet::new();
        while let Some(at) = next.filter(|at| seen.insert(*at)) {
            let mut parser = Parser::new(bytes, at, budget);
            let trailer =
                if parser.takes(b"xref")? { index.table(parser)? } else { index.packed_table(at)? };
            next = count(&trailer, b"Prev").filter(|at| *at > 0);
            if !index.trailer.has(b"Root") {
                index.trailer = trailer;
            }
        }
        Ok(index)
    }

    /// The file holds more objects than its tables list.
    pub fn is_short(&self) -> bool {
        self.listed < self.written
    }

    fn list(&mut self, number: usize, place: Place) -> Result<(), Flaw> {
        self.budget.hold(ENTRY_BYTES)?;
        self.listed += usize::from(matches!(place, Place::At(_)));
        self.places.entry(number.try_into().map_err(|_| Flaw::Damaged)?).or_insert(place);
        Ok(())
    }

    fn table(&mut self, mut parser: Parser) -> Result<Dictionary, Flaw> {
        let mut free = Vec::new();
        while !parser.takes(b"trailer")? {
            let first = parser.whole_number::<u32>()? as usize;
            for number in first..first + parser.whole_number::<u32>()? as usize {
                let at = parser.whole_number()?;
                parser.whole_number::<u32>()?;
                if parser.takes(b"f")? || (at == 0 && parser.takes(b"n")?) {
                    free.push(number);
                } else if parser.takes(b"n")? {
                    self.list(number, Place::At(at))?;
                } else {
                    return Err(Flaw::Damaged);
                }
            }
        }
        let Object::Dictionary(trailer) = parser.value()? else { return Err(Flaw::Damaged) };
        // Word lists its packed objects as free for older readers, and again in a stream for newer ones.
        if let Some(at) = count(&trailer, b"XRefStm") {
            self.packed_table(at)?;
        }
        free.into_iter().try_for_each(|number| self.list(number, Place::Free))?;
        Ok(trailer)
    }

    fn packed_table(&mut self, at: usize) -> Result<Dictionary, Flaw> {
        let (_, Object::Stream(stream), _) = self.object_at(at)? else { return Err(Flaw::Damaged) };
        let counts = |key: &[u8]| -> Option<Vec<usize>> {
            let items = stream.dict.get(key).and_then(Object::as_array).ok()?;
            items.iter().map(|item| u32::try_from(item.as_i64().ok()?).ok().map(|n| n as usize)).collect()
        };
        let Some(&[kind, place @ 1..=8, last]) = counts(b"W").as_deref() else { return Err(Flaw::Damaged) };
        let ranges = counts(b"Index").unwrap_or(vec![0, count(&stream.dict, b"Size").unwrap_or(0)]);
        let content = self.unpack(&stream)?;
        let mut rows = content.chunks_exact(kind + place + last);
        for number in ranges.chunks_exact(2).flat_map(|range| range[0]..range[0] + range[1]) {
            let row = rows.next().ok_or(Flaw::Damaged)?;
            let value = big_endian(&row[kind..kind + place]);
            let place = match if kind == 0 { 1 } else { big_endian(&row[..kind]) } {
                1 if value > 0 => Place::At(value),
                2 => Place::Within(value as u32),
                _ => Place::Free,
            };
            self.list(number, place)?;
        }
        Ok(stream.dict)
    }

    /// Takes the objects in the order that they come, so that the last with each number stands.
    pub fn searched(bytes: &'a [u8], budget: &'a Budget) -> Result<Self, Flaw> {
        let mut index = Self::empty(bytes, budget);
        let mut at = 0;
        while at < bytes.len() {
            let starts_word = at == 0 || is_space(bytes[at - 1]) || bytes[..at].ends_with(b"endobj");
            if starts_word && (bytes[at].is_ascii_digit() || bytes[at..].starts_with(b"trailer")) {
                at = index.take_in(at)?;
            } else {
                at += 1;
            }
        }
        Ok(index)
    }

    /// Notes what starts at `at`, and says where to go on from.
    fn take_in(&mut self, at: usize) -> Result<usize, Flaw> {
        let held = self.budget.held();
        let mut parser = Parser::new(self.bytes, at, self.budget);
        let (number, read) = if parser.takes(b"trailer")? {
            (None, parser.value().map(|trailer| (trailer, parser.at)))
        } else if let Ok((number, _)) = parser.id(b"obj") {
            (Some(number), self.object_at(at).map(|(_, object, end)| (object, end)))
        } else {
            return Ok(at + 1);
        };
        self.budget.spend(0)?;
        self.budget.release_to(held);
        // One that cannot be read is listed too, or an older version would pass for it.
        if let Some(number) = number {
            self.budget.hold(ENTRY_BYTES)?;
            self.places.insert(number, Place::At(at));
        }
        let Ok((object, end)) = read else { return Ok(at + 1) };
        if let Object::Dictionary(entries) | Object::Stream(Stream { dict: entries, .. }) = object {
            if entries.has_type(b"ObjStm") {
                self.unlisted.extend(number);
            } else if entries.has(b"Root") && (number.is_none() || entries.has_type(b"XRef")) {
                self.trailer = entries;
            }
        }
        Ok(end)
    }

    /// With its number, and where it ends.
    pub fn object_at(&self, at: usize) -> Result<(ObjectId, Object, usize), Flaw> {
        let mut parser = Parser::new(self.bytes, at, self.budget);
        let id = parser.id(b"obj")?;
        let entries = match parser.value()? {
            Object::Dictionary(entries) if parser.takes(b"stream")? => entries,
            value => return Ok((id, value, parser.at)),
        };
        let spaces = parser.rest().iter().take(8).take_while(|byte| **byte == b' ').count();
        let start = parser.at
            + match parser.rest()[spaces..] {
                [b'\r', b'\n', ..] => spaces + 2,
                [b'\r' | b'\n', ..] => spaces + 1,
                _ => 0,
            };
        let rest = &self.bytes[start..];
        let stated = entries.get(b"Length").ok().and_then(|length| self.resolve(length).as_i64().ok());
        let is_right =
            |length: &usize| Parser::new(rest, *length, self.budget).takes(b"endstream") == Ok(true);
        let length = match stated.and_then(|length| usize::try_from(length).ok()).filter(is_right) {
            Some(length) => length,
            None => {
                let end = memmem::find(rest, b"endstream");
                self.budget.spend(end.unwrap_or(rest.len()))?;
                let content = &rest[..end.ok_or(Flaw::Damaged)?];
                let content = content.strip_suffix(b"\n").unwrap_or(content);
                content.strip_suffix(b"\r").unwrap_or(content).len()
            }
        };
        self.budget.hold(length)?;
        Ok((id, Stream::new(entries, rest[..length].to_vec()).into(), start + length))
    }

    /// Follows a reference to a plain value, for a stream's length and filters.
    fn resolve(&self, object: &Object) -> Object {
        let Object::Reference((number, _)) = object else {
            return self.budget.hold(weight(object)).map_or(Object::Null, |()| object.clone());
        };
        let Some(Place::At(at)) = self.places.get(number) else { return Object::Null };
        let mut parser = Parser::new(self.bytes, *at, self.budget);
        parser.id(b"obj").and_then(|_| parser.value()).unwrap_or(Object::Null)
    }

    pub fn unpack(&self, stream: &Stream) -> Result<Vec<u8>, Flaw> {
        self.budget.unpack(stream, |object| self.resolve(object))
    }
}

pub fn count(entries: &Dictionary, key: &[u8]) -> Option<usize> {
    entries.get(key).and_then(Object::as_i64).ok()?.try_into().ok()
}

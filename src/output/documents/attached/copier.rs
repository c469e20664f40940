//! Copies what a page needs for drawing from one PDF into another.

use std::collections::HashMap;

use flate2::{Compress, Compression, FlushCompress, Status};
use lopdf::{Dictionary, Document, Object, ObjectId, Stream};

use super::frame::Corners;
use super::untagging::untag;
use crate::intake::attachment::Flaw;
use crate::intake::attachment::pdf::{Pdf, weight};

/// Nothing that draws needs these, and through them a stray reference could bring in scripts or files.
const UNWANTED_TYPES: [&[u8]; 7] =
    [b"Catalog", b"Pages", b"Page", b"Annot", b"Action", b"Filespec", b"EmbeddedFile"];
/// An action need not state its type, but must state its kind.
const ACTIONS: [&[u8]; 8] =
    [b"JavaScript", b"Launch", b"URI", b"GoToR", b"GoToE", b"SubmitForm", b"ImportData", b"Rendition"];
/// A stream's ties to other files, and data that only its author's program reads.
const UNWANTED_STREAM_KEYS: [&[u8]; 10] =
    [b"F", b"FFilter", b"FDecodeParms", b"Ref", b"OPI", b"AF", b"AA", b"PieceInfo", b"Metadata", b"Length"];
/// These are numbers in the other file's tree of tags, and would be looked up in ours.
const TAG_KEYS: [&[u8]; 3] = [b"StructParent", b"StructParents", b"MCID"];

pub struct Copier<'a> {
    source: &'a Pdf,
    target: &'a mut Document,
    new_ids: HashMap<ObjectId, ObjectId>,
    /// Referred to but not yet copied. A list, because a chain of references can be deeper than the stack.
    waiting: Vec<(ObjectId, ObjectId)>,
    /// One for the whole file, because thousands of them leave the heap in pieces.
    compressor: Compress,
}

impl<'a> Copier<'a> {
    pub fn new(source: &'a Pdf, target: &'a mut Document) -> Self {
        let compressor = Compress::new(Compression::fast(), true);
        Self { source, target, new_ids: HashMap::new(), waiting: Vec::new(), compressor }
    }

    /// Adds `stream` as a form that is clipped to `corners`.
    pub fn add_form(&mut self, mut stream: Stream, corners: Corners) -> ObjectId {
        stream.dict.set("Type", "XObject");
        stream.dict.set("Subtype", "Form");
        stream.dict.set("BBox", corners.map(|number| Object::Real(number as f32)).to_vec());
        self.target.add_object(stream)
    }

    pub fn copy(&mut self, object: &Object) -> Result<Object, Flaw> {
        self.source.budget.hold(weight(object))?;
        Ok(self.paid_copy(object))
    }

    /// Compresses quickly. Left to lopdf, which tries its hardest, a few megabytes could take a minute.
    pub fn packed(&mut self, mut entries: Dictionary, content: &[u8]) -> Stream {
        // Resetting the compressor costs more than a short stream would save.
        if content.len() >= 1000 {
            let mut compressed = Vec::with_capacity(content.len() * 2);
            self.compressor.reset();
            let outcome = self.compressor.compress_vec(content, &mut compressed, FlushCompress::Finish);
            if matches!(outcome, Ok(Status::StreamEnd)) && compressed.len() < content.len() {
                compressed.shrink_to_fit();
                entries.set("Filter", "FlateDecode");
                entries.remove(b"DecodeParms");
                return Stream::new(entries, compressed);
            }
        }
        Stream::new(entries, content.to_vec()).with_compression(false)
    }

    /// A stream of drawing, under copied `entries` that name its filters. Its bytes are already paid for.
    pub fn drawing(&mut self, mut entries: Dictionary, stream: &Stream) -> Result<Stream, Flaw> {
        let budget = &self.source.budget;
        // Unpacking it also shows that a pack is no trap for whoever opens it.
        let mut content = self.source.unpack(stream)?;
        if !untag(&mut content, budget)? {
            return Ok(self.unchanged(entries, stream));
        }
        budget.spend(content.len())?;
        entries.remove(b"Filter");
        entries.remove(b"DecodeParms");
        let untagged = self.packed(entries, &content);
        budget.hold(untagged.content.len().saturating_sub(stream.content.len()))?;
        Ok(untagged)
    }

    fn unchanged(&mut self, entries: Dictionary, stream: &Stream) -> Stream {
        if entries.has(b"Filter") {
            Stream::new(entries, stream.content.clone())
        } else {
            self.packed(entries, &stream.content)
        }
    }

    /// Copies everything that the copies so far refer to.
    pub fn finish(mut self) -> Result<(), Flaw> {
        while let Some((old, new)) = self.waiting.pop() {
            let copy = self.copy(self.source.resolve(&old.into()))?;
            self.target.set_object(new, copy);
        }
        self.source.budget.spend(0)
    }

    fn paid_copy(&mut self, object: &Object) -> Object {
        match object {
            Object::Reference(old) => Object::Reference(*self.new_ids.entry(*old).or_insert_with(|| {
                let new = self.target.new_object_id();
                self.waiting.push((*old, new));
                new
            })),
            Object::Array(items) => Object::Array(items.iter().map(|item| self.paid_copy(item)).collect()),
            Object::Dictionary(entries) | Object::Stream(Stream { dict: entries, .. })
                if self.unwanted(entries) =>
            {
                Object::Null
            }
            Object::Dictionary(entries) => self.entries(entries, &[]).into(),
            Object::Stream(stream) => {
                let entries = self.entries(&stream.dict, &UNWANTED_STREAM_KEYS);
                if self.source.name(&stream.dict, "Subtype") == b"Form"
                    // A reader may make more of a damaged form than we can. `finish` reports a spent budget.
                    && let Ok(form) = self.drawing(entries.clone(), stream)
                {
                    return form.into();
                }
                self.unchanged(entries, stream).into()
            }
            plain => plain.clone(),
        }
    }

    fn entries(&mut self, entries: &Dictionary, without: &[&[u8]]) -> Dictionary {
        // A font or picture could have such a name, but would not be a number.
        let is_tag = |key: &[u8], value: &Object| {
            TAG_KEYS.contains(&key) && self.source.resolve(value).as_i64().is_ok()
        };
        let kept: Vec<_> = entries
            .iter()
            .filter(|(key, value)| !without.contains(&key.as_slice()) && !is_tag(key, value))
            .collect();
        let mut copy: Dictionary =
            kept.into_iter().map(|(key, value)| (key.clone(), self.paid_copy(value))).collect();
        copy.as_hashmap_mut().shrink_to_fit();
        copy
    }

    fn unwanted(&self, entries: &Dictionary) -> bool {
        UNWANTED_TYPES.contains(&self.source.name(entries, "Type"))
            || ACTIONS.contains(&self.source.name(entries, "S"))
    }
}

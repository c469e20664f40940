//! Copies what a page needs for drawing from one PDF into another.

use std::collections::HashMap;

use lopdf::{Dictionary, Document, Object, ObjectId, Stream};

/// Nothing that draws needs these, and through them a stray reference could bring in scripts or files.
const UNWANTED_TYPES: [&[u8]; 7] =
    [b"Catalog", b"Pages", b"Page", b"Annot", b"Action", b"Filespec", b"EmbeddedFile"];
/// An action need not state its type, but must state its kind.
const ACTIONS: [&[u8]; 8] =
    [b"JavaScript", b"Launch", b"URI", b"GoToR", b"GoToE", b"SubmitForm", b"ImportData", b"Rendition"];
/// A stream's ties to other files, and data that only its author's program reads.
const UNWANTED_STREAM_KEYS: [&[u8]; 10] =
    [b"F", b"FFilter", b"FDecodeParms", b"Ref", b"OPI", b"AF", b"AA", b"PieceInfo", b"Metadata", b"Length"];

pub struct Copier<'a> {
    source: &'a Document,
    target: &'a mut Document,
    new_ids: HashMap<ObjectId, ObjectId>,
    /// Referred to but not yet copied. A list, because a chain of references can be deeper than the stack.
    waiting: Vec<(ObjectId, ObjectId)>,
}

impl<'a> Copier<'a> {
    pub fn new(source: &'a Document, target: &'a mut Document) -> Self {
        Self { source, target, new_ids: HashMap::new(), waiting: Vec::new() }
    }

    pub fn add(&mut self, stream: Stream) -> ObjectId {
        self.target.add_object(stream)
    }

    pub fn copy(&mut self, object: &Object) -> Object {
        match object {
            Object::Reference(old) => Object::Reference(*self.new_ids.entry(*old).or_insert_with(|| {
                let new = self.target.new_object_id();
                self.waiting.push((*old, new));
                new
            })),
            Object::Array(items) => Object::Array(items.iter().map(|item| self.copy(item)).collect()),
            Object::Dictionary(entries) | Object::Stream(Stream { dict: entries, .. })
                if self.unwanted(entries) =>
            {
                Object::Null
            }
            Object::Dictionary(entries) => self.entries(entries, &[]).into(),
            Object::Stream(stream) => self.stream(stream).into(),
            plain => plain.clone(),
        }
    }

    pub fn stream(&mut self, stream: &Stream) -> Stream {
        Stream::new(self.entries(&stream.dict, &UNWANTED_STREAM_KEYS), stream.content.clone())
    }

    /// Copies everything that the copies so far refer to.
    pub fn finish(mut self) {
        while let Some((old, new)) = self.waiting.pop() {
            let copy = self.source.get_object(old).map_or(Object::Null, |object| self.copy(object));
            self.target.set_object(new, copy);
        }
    }

    fn entries(&mut self, entries: &Dictionary, without: &[&[u8]]) -> Dictionary {
        let kept = entries.iter().filter(|(key, _)| !without.contains(&key.as_slice()));
        kept.map(|(key, value)| (key.clone(), self.copy(value))).collect()
    }

    fn unwanted(&self, entries: &Dictionary) -> bool {
        let name =
            |key: &[u8]| entries.get_deref(key, self.source).and_then(Object::as_name).unwrap_or_default();
        UNWANTED_TYPES.contains(&name(b"Type")) || ACTIONS.contains(&name(b"S"))
    }
}

//! Looks values up in an open PDF. What is missing or of the wrong type is empty.
//!
//! Each look is charged, because many pages can share one huge value. Once the budget is spent everything is
//! empty, so a caller checks the budget before it trusts what it has made.

use lopdf::{Dictionary, Object, Stream};

use super::syntax::Parser;
use super::{Flaw, Pdf, weight};

pub const DEEPEST_TREE: usize = 64;
const LONGEST_CHAIN: usize = 8;
/// The steps that one look takes.
const LOOK: usize = 16;

impl Pdf {
    pub fn pages(&self) -> impl Iterator<Item = &Dictionary> {
        self.pages.iter().filter_map(|id| self.document.get_dictionary(*id).ok())
    }

    /// With `EmbeddedFiles` moved up from its names.
    pub fn catalogue(&self) -> Result<&Dictionary, Flaw> {
        self.document.catalog().map_err(|_| Flaw::Damaged)
    }

    pub fn resolve<'a>(&'a self, mut object: &'a Object) -> &'a Object {
        for _ in 0..LONGEST_CHAIN {
            match object {
                _ if self.budget.spend(LOOK).is_err() => break,
                Object::Reference(id) => object = self.document.objects.get(id).unwrap_or(&Object::Null),
                value => return value,
            }
        }
        &Object::Null
    }

    pub fn get<'a>(&'a self, holder: &'a Dictionary, key: &str) -> &'a Object {
        self.resolve(holder.as_hashmap().get(key.as_bytes()).unwrap_or(&Object::Null))
    }

    /// The nearest of a page or field and its ancestors that has `key`, or else `node`.
    pub fn holder_of<'a>(&'a self, node: &'a Dictionary, key: &str) -> &'a Dictionary {
        self.ancestry(node).find(|node| !self.get(node, key).is_null()).unwrap_or(node)
    }

    pub fn inherited<'a>(&'a self, node: &'a Dictionary, key: &str) -> &'a Object {
        self.get(self.holder_of(node, key), key)
    }

    fn ancestry<'a>(&'a self, node: &'a Dictionary) -> impl Iterator<Item = &'a Dictionary> {
        std::iter::successors(Some(node), |node| self.dictionary(node, "Parent")).take(DEEPEST_TREE + 1)
    }

    pub fn dictionary<'a>(&'a self, holder: &'a Dictionary, key: &str) -> Option<&'a Dictionary> {
        self.get(holder, key).as_dict().ok()
    }

    pub fn name<'a>(&'a self, holder: &'a Dictionary, key: &str) -> &'a [u8] {
        self.get(holder, key).as_name().ok().filter(|name| name.len() < 1000).unwrap_or_default()
    }

    pub fn number(&self, holder: &Dictionary, key: &str) -> Option<f64> {
        self.get(holder, key).as_float().ok().map(f64::from)
    }

    /// An array's items as they are written, or a lone value as a list of one.
    pub fn list<'a>(&'a self, object: &'a Object) -> &'a [Object] {
        match self.resolve(object) {
            Object::Array(items) if self.budget.spend(items.len() * LOOK).is_ok() => items,
            Object::Array(_) | Object::Null => &[],
            _ => std::slice::from_ref(object),
        }
    }

    pub fn items<'a>(&'a self, holder: &'a Dictionary, key: &str) -> &'a [Object] {
        holder.as_hashmap().get(key.as_bytes()).map_or(&[], |object| self.list(object))
    }

    pub fn numbers(&self, array: &Object) -> Vec<f64> {
        self.list(array).iter().filter_map(|item| self.resolve(item).as_float().ok()).map(f64::from).collect()
    }

    /// A string, name, number or stream as text, with `\n` between its lines.
    pub fn text(&self, object: &Object) -> String {
        let bytes = match self.resolve(object) {
            Object::String(bytes, _) | Object::Name(bytes) => bytes.clone(),
            Object::Stream(stream) => self.unpack(stream).unwrap_or_default(),
            Object::Integer(number) => return number.to_string(),
            Object::Real(number) => return number.to_string(),
            _ => return String::new(),
        };
        // Text is copied several times on its way to the page.
        if self.budget.hold(8 * bytes.len()).is_err() {
            return String::new();
        }
        let text = match (encoding_rs::Encoding::for_bom(&bytes), str::from_utf8(&bytes)) {
            (Some((encoding, _)), _) => encoding.decode(&bytes).0.into_owned(),
            (None, Ok(text)) => text.to_owned(),
            // lopdf's table leaves out line breaks and tabs.
            (None, Err(_)) => bytes.iter().map(|byte| in_pdf_encoding(*byte)).collect(),
        };
        text.replace("\r\n", "\n").replace('\r', "\n").replace('\0', "").trim().to_owned()
    }

    pub fn text_of(&self, holder: &Dictionary, key: &str) -> String {
        self.text(self.get(holder, key))
    }

    pub fn unpack(&self, stream: &Stream) -> Result<Vec<u8>, Flaw> {
        self.budget.unpack(stream, |object| {
            let object = self.resolve(object);
            self.budget.spend(weight(object)).map_or(Object::Null, |()| object.clone())
        })
    }

    /// `None` if one of the page's streams is missing.
    pub fn contents<'a>(&'a self, page: &'a Dictionary) -> Option<Vec<&'a Stream>> {
        if matches!(page.get(b"Contents"), Ok(Object::Reference(_))) && self.get(page, "Contents").is_null() {
            return None;
        }
        let streams = self.items(page, "Contents").iter().filter(|item| !item.is_null());
        streams.map(|item| self.resolve(item).as_stream().ok()).collect()
    }

    /// The strings in a stream of drawing, joined. They are its words only if its font has a plain encoding.
    pub fn strings_in(&self, drawing: &Stream) -> String {
        let content = self.unpack(drawing).unwrap_or_default();
        let mut parser = Parser::new(&content, 0, &self.budget);
        let mut strings = Vec::new();
        while let Some(skipped) = memchr::memchr2(b'(', b'<', parser.rest()) {
            parser.at += skipped;
            match parser.value() {
                Ok(Object::String(bytes, _)) => strings.extend(bytes),
                Ok(_) => {}
                Err(_) => break,
            }
        }
        strings.into_iter().map(char::from).collect()
    }
}

fn in_pdf_encoding(byte: u8) -> char {
    if !(0x80..=0xA0).contains(&byte) {
        return char::from(byte);
    }
    let decoded = lopdf::decode_text_string(&Object::string_literal([byte])).unwrap_or_default();
    decoded.chars().next().unwrap_or(char::REPLACEMENT_CHARACTER)
}

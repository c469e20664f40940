//! Reads the objects that a PDF's pages and form lead to, and leaves the rest where they are.

use std::collections::HashMap;

use lopdf::{Dictionary, Document, EncryptionState, Object, Stream, encryption};

use super::Flaw;
use super::index::{ENTRY_BYTES, Index, Place, count};
use super::syntax::Parser;

/// The parts of the catalogue that bear on what a reader shows.
const SHOWN: [&[u8]; 5] = [b"Pages", b"AcroForm", b"OCProperties", b"Collection", b"Names"];

/// An unpacked object stream.
struct Bundle {
    content: Vec<u8>,
    starts: HashMap<u32, usize>,
}

pub struct Loader<'a> {
    index: Index<'a>,
    /// The index came from a search, so there is no other way left to find an object.
    is_last_resort: bool,
    key: Option<EncryptionState>,
    bundles: HashMap<u32, Bundle>,
    document: Document,
    has_gaps: bool,
}

impl<'a> Loader<'a> {
    /// The document, and whether something that it refers to was lost.
    pub fn load(index: Index<'a>, is_last_resort: bool) -> Result<(Document, bool), Flaw> {
        let document = Document::new();
        let mut loader =
            Self { index, is_last_resort, key: None, bundles: HashMap::new(), document, has_gaps: false };
        loader.unlock()?;
        loader.list_bundles()?;
        let root = loader.index.trailer.get(b"Root").and_then(Object::as_reference);
        let root = root.map_err(|_| Flaw::Damaged)?;
        let Object::Dictionary(mut catalogue) = loader.read(root.0)? else { return Err(Flaw::Damaged) };
        catalogue.as_hashmap_mut().retain(|key, _| SHOWN.contains(&key.as_slice()));
        // The other names are of destinations and scripts, which can be very many.
        let names = match catalogue.remove(b"Names") {
            Some(Object::Reference((number, _))) => loader.read(number).ok(),
            names => names,
        };
        if let Some(Object::Dictionary(mut names)) = names {
            catalogue.set("EmbeddedFiles", names.remove(b"EmbeddedFiles").unwrap_or(Object::Null));
        }
        loader.document.trailer.set("Root", root);
        loader.follow(root.0, catalogue.into())?;
        Ok((loader.document, loader.has_gaps))
    }

    /// A file that only restricts printing or editing is encrypted with the empty password.
    fn unlock(&mut self) -> Result<(), Flaw> {
        let lock = match self.index.trailer.remove(b"Encrypt") {
            None | Some(Object::Null) => return Ok(()),
            Some(Object::Reference((number, _))) => self.read(number)?,
            Some(lock) => lock,
        };
        let id = self.index.trailer.remove(b"ID").unwrap_or(Object::Null);
        let id = id.as_reference().map_or(Ok(id), |(number, _)| self.read(number))?;
        // No object has the number 0.
        self.follow(0, lock)?;
        let mut keys = std::mem::take(&mut self.document);
        keys.trailer.set("Encrypt", (0, 0));
        keys.trailer.set("ID", id);
        keys.get_encrypted().map_err(|_| Flaw::Damaged)?;
        keys.authenticate_password("").map_err(|_| Flaw::Locked)?;
        self.key = Some(EncryptionState::decode(&keys, "").map_err(|_| Flaw::Locked)?);
        Ok(())
    }

    fn list_bundles(&mut self) -> Result<(), Flaw> {
        for bundle in std::mem::take(&mut self.index.unlisted) {
            let Some(&Place::At(bundle_at)) = self.index.places.get(&bundle) else { continue };
            let numbers: Vec<u32> = self.bundle(bundle)?.starts.keys().copied().collect();
            self.index.budget.hold(ENTRY_BYTES * numbers.len())?;
            for number in numbers {
                if !matches!(self.index.places.get(&number), Some(Place::At(at)) if *at >= bundle_at) {
                    self.index.places.insert(number, Place::Within(bundle));
                }
            }
        }
        Ok(())
    }

    /// Keeps `object` and all that it leads to. They wait in a list, as a chain can be deeper than the stack.
    fn follow(&mut self, number: u32, object: Object) -> Result<(), Flaw> {
        let mut waiting = Vec::new();
        references(&object, &mut waiting);
        self.document.objects.insert((number, 0), object);
        while let Some(number) = waiting.pop() {
            if self.document.has_object((number, 0)) {
                continue;
            }
            let object = match self.read(number) {
                Err(Flaw::Damaged) if self.is_last_resort => {
                    self.has_gaps = true;
                    Object::Null
                }
                read => read?,
            };
            self.index.budget.hold(2 * ENTRY_BYTES)?;
            references(&object, &mut waiting);
            self.document.objects.insert((number, 0), object);
        }
        Ok(())
    }

    fn read(&mut self, number: u32) -> Result<Object, Flaw> {
        match self.index.places.get(&number) {
            Some(&Place::Within(bundle)) => {
                let budget = self.index.budget;
                let bundle = self.bundle(bundle)?;
                Parser::new(&bundle.content, *bundle.starts.get(&number).ok_or(Flaw::Damaged)?, budget)
                    .value()
            }
            Some(Place::At(_)) => self.read_unbundled(number),
            // Sound files refer to objects that they have dropped, but a short table must not pass for that.
            None if self.is_last_resort || self.index.is_short() => Err(Flaw::Damaged),
            Some(Place::Free) | None => Ok(Object::Null),
        }
    }

    fn read_unbundled(&self, number: u32) -> Result<Object, Flaw> {
        let Some(Place::At(at)) = self.index.places.get(&number) else { return Err(Flaw::Damaged) };
        let held = self.index.budget.held();
        let (id, mut object, _) = self.index.object_at(*at)?;
        if id.0 != number {
            return Err(Flaw::Damaged);
        }
        if let Some(key) = &self.key {
            self.index.budget.spend(self.index.budget.held() - held)?;
            // A signature's own string is left in the clear, so only a stream must decrypt.
            if encryption::decrypt_object(key, id, &mut object).is_err() && object.as_stream().is_ok() {
                return Err(Flaw::Damaged);
            }
        }
        Ok(object)
    }

    fn bundle(&mut self, number: u32) -> Result<&Bundle, Flaw> {
        if !self.bundles.contains_key(&number) {
            let Object::Stream(stream) = self.read_unbundled(number)? else { return Err(Flaw::Damaged) };
            let budget = self.index.budget;
            let mut content = self.index.unpack(&stream)?;
            content.shrink_to_fit();
            budget.hold(content.len())?;
            let first = count(&stream.dict, b"First").ok_or(Flaw::Damaged)?;
            let mut parser = Parser::new(&content, 0, budget);
            let mut starts = HashMap::new();
            for _ in 0..count(&stream.dict, b"N").ok_or(Flaw::Damaged)? {
                budget.hold(ENTRY_BYTES)?;
                starts.insert(parser.whole_number()?, first.saturating_add(parser.whole_number()?));
            }
            self.bundles.insert(number, Bundle { content, starts });
        }
        self.bundles.get(&number).ok_or(Flaw::Damaged)
    }
}

fn references(object: &Object, found: &mut Vec<u32>) {
    let mut within = |entries: &Dictionary| {
        // An editor's own copy of its work can be most of the file.
        let drawn = entries.iter().filter(|(key, _)| key.as_slice() != b"PieceInfo");
        drawn.for_each(|(_, value)| references(value, found));
    };
    match object {
        Object::Dictionary(entries) | Object::Stream(Stream { dict: entries, .. }) => within(entries),
        Object::Array(items) => items.iter().for_each(|item| references(item, found)),
        Object::Reference((number, _)) => found.push(*number),
        _ => {}
    }
}

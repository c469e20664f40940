//! The tree of bookmarks that a PDF viewer shows beside the pages.

use lopdf::{Dictionary, Document, Object, ObjectId, dictionary, text_string};

use super::pages::{Bookmark, Page};
use super::style::A4;
use crate::common::characters::readable;

struct Entry<'a> {
    bookmark: &'a Bookmark,
    destination: Object,
}

/// The place `top` points down a page.
pub fn destination(page: ObjectId, top: f64) -> Object {
    vec![page.into(), "XYZ".into(), Object::Null, ((A4.height - top) as f32).into(), Object::Null].into()
}

pub fn outline(document: &mut Document, pages: &[Page], ids: &[ObjectId]) -> ObjectId {
    let entries = pages.iter().zip(ids).flat_map(|(page, id)| {
        page.strips.iter().filter_map(|(top, strip)| {
            Some(Entry { bookmark: strip.bookmark.as_ref()?, destination: destination(*id, top - 8.0) })
        })
    });
    let root = document.new_object_id();
    let children = branch(document, root, &entries.collect::<Vec<_>>());
    document.set_object(root, children);
    root
}

/// Writes `entries` under `parent`, and returns what the parent must say of them.
fn branch(document: &mut Document, parent: ObjectId, entries: &[Entry]) -> Dictionary {
    let mut families = Vec::new();
    let mut rest = entries;
    while let Some((head, after)) = rest.split_first() {
        let size = after.iter().take_while(|entry| entry.bookmark.depth > head.bookmark.depth).count();
        families.push((document.new_object_id(), head, &after[..size]));
        rest = &after[size..];
    }
    let mut shown = families.len() as i64;
    for (index, (id, head, descendants)) in families.iter().enumerate() {
        let mut item = branch(document, *id, descendants);
        if let Ok(count) = item.get(b"Count").and_then(Object::as_i64) {
            // Only parts start open, and a negative count means closed.
            match head.bookmark.depth {
                0 => shown += count,
                _ => item.set("Count", -count),
            }
        }
        item.set("Title", text_string(&readable(&head.bookmark.title)));
        item.set("Parent", parent);
        item.set("Dest", head.destination.clone());
        for (key, neighbour) in [("Prev", index.wrapping_sub(1)), ("Next", index + 1)] {
            if let Some((id, ..)) = families.get(neighbour) {
                item.set(key, *id);
            }
        }
        document.set_object(*id, item);
    }
    match (families.first(), families.last()) {
        (Some(first), Some(last)) => dictionary! { "First" => first.0, "Last" => last.0, "Count" => shown },
        _ => Dictionary::new(),
    }
}

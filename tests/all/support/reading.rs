//! The words of a page, a PDF or a zip: those that a reader sees, and all that are in it.

use std::io::Cursor;

use lopdf::{Document, Object};
use scraper::{ElementRef, Html, Selector};

/// What is in `main` whatever has happened: ways to other pages, the glossary, and a form's own wording and values.
const FURNITURE: &str =
    "nav, .back, .terms, .buttons, .switch, button, form label, legend, .hint, select, textarea";

pub fn select<'a>(within: ElementRef<'a>, selector: &str) -> Vec<ElementRef<'a>> {
    within.select(&Selector::parse(selector).unwrap()).collect()
}

fn squeeze(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn words(element: ElementRef) -> String {
    squeeze(&element.text().collect::<Vec<_>>().join(" "))
}

fn is_page(bytes: &[u8]) -> bool {
    bytes.starts_with(b"<!doctype html>")
}

/// What it has to say. Of a page, that is its main content alone.
pub fn content(bytes: &[u8]) -> String {
    if bytes.starts_with(b"PK") {
        return members(bytes, content);
    }
    if bytes.starts_with(b"%PDF") {
        return pdf_text(&Document::load_mem(bytes).unwrap());
    }
    let source = String::from_utf8_lossy(bytes);
    if !is_page(bytes) {
        return squeeze(&source);
    }
    let mut html = Html::parse_document(&source);
    let furniture: Vec<_> = select(html.root_element(), FURNITURE).iter().map(|part| part.id()).collect();
    for id in furniture {
        html.tree.get_mut(id).unwrap().detach();
    }
    select(html.root_element(), "main").into_iter().map(words).collect()
}

/// All that someone could find in it, seen or not.
pub fn everything(bytes: &[u8]) -> String {
    if bytes.starts_with(b"PK") {
        return members(bytes, everything);
    }
    if bytes.starts_with(b"%PDF") {
        let document = Document::load_mem(bytes).unwrap();
        let objects: String = document.objects.values().map(strings_of).collect();
        return format!("{} {objects}", pdf_text(&document));
    }
    let source = String::from_utf8_lossy(bytes);
    // The source alone would miss what is escaped, or split by tags.
    let html = Html::parse_document(&source);
    let elements = select(html.root_element(), "*");
    let attributes: Vec<&str> =
        elements.iter().flat_map(|element| element.value().attrs()).map(|(_, value)| value).collect();
    format!("{} {} {source}", words(html.root_element()), attributes.join(" "))
}

fn members(zip: &[u8], read: fn(&[u8]) -> String) -> String {
    let mut zip = zip::ZipArchive::new(Cursor::new(zip)).unwrap();
    let members = (0..zip.len()).map(|index| {
        let mut member = zip.by_index(index).unwrap();
        let mut bytes = Vec::new();
        std::io::copy(&mut member, &mut bytes).unwrap();
        format!("{} {} ", member.name().unwrap(), read(&bytes))
    });
    members.collect()
}

fn pdf_text(document: &Document) -> String {
    let pages: Vec<u32> = document.get_pages().into_keys().collect();
    let text = squeeze(&document.extract_text(&pages).unwrap());
    assert!(!text.is_empty(), "no text could be taken from the PDF");
    text
}

/// Titles, bookmarks and the insides of appended pages are not in a PDF's extracted text.
fn strings_of(object: &Object) -> String {
    match object {
        Object::String(..) => lopdf::decode_text_string(object).unwrap_or_default() + " ",
        Object::Array(items) => items.iter().map(strings_of).collect(),
        Object::Dictionary(entries) => entries.iter().map(|(_, value)| strings_of(value)).collect(),
        // Fonts and pictures are not text, and could hold a short word by chance.
        Object::Stream(stream) => {
            String::from_utf8(stream.get_plain_content().unwrap_or_default()).unwrap_or_default()
        }
        _ => String::new(),
    }
}

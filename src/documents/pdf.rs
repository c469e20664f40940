//! Lays a paper out and writes it. Nothing here is random or timed, so the same paper gives the same bytes.

use anyhow::Context;
use lopdf::{Dictionary, Document, Object, ObjectId, dictionary, text_string};

use super::attached::{self, Layers, Sheet};
use super::flow::Flow;
use super::font::Faces;
use super::furniture::furniture;
use super::outline::{destination, outline};
use super::pages::{Bookmark, Page, paginate};
use super::painter::Painter;
use super::style::{A4, BODY, HAIRLINE, NOTE};
use crate::content::{Block, Body, Paper, Part};
use crate::figures::scene::{Paint, Rect};

pub fn render(paper: &Paper) -> anyhow::Result<Vec<u8>> {
    let faces = Faces::get()?;
    let mut document = Document::with_version("1.7");
    let mut layers = Layers::default();
    let mut later = Vec::new();
    for part in &paper.parts {
        later.extend(part_pages(faces, part, &mut document, &mut layers)?);
    }
    // The contents take the same room whatever numbers they show, so a first pass can count the pages.
    let count = if later.is_empty() { 0 } else { front_pages(faces, paper, &later, 0).len() };
    let mut pages = front_pages(faces, paper, &later, count);
    pages.extend(later);

    let mut catalogue = write_pages(faces, paper, &pages, &mut document)?;
    if let Some(layers) = layers.properties() {
        catalogue.set("OCProperties", layers);
    }
    let date = Object::string_literal(paper.date.format("D:%Y%m%d%H%M%SZ").to_string());
    let information = document.add_object(dictionary! {
        "Title" => text_string(&format!("{}: {}", paper.title, paper.reference)),
        "Subject" => text_string(&paper.subject),
        "Producer" => text_string("quietzone"),
        "CreationDate" => date,
    });
    let root = document.add_object(catalogue);
    document.trailer.set("Root", root);
    document.trailer.set("Info", information);
    document.compress();
    let mut bytes = Vec::new();
    document.save_to(&mut bytes)?;
    Ok(bytes)
}

/// The title, the paper's own blocks, and the contents of `later`, which start at index `first`.
fn front_pages(faces: &'static Faces, paper: &Paper, later: &[Page], first: usize) -> Vec<Page> {
    let mut flow = Flow::new(faces);
    flow.title_block(paper);
    flow.blocks(&paper.blocks);
    let bookmarks = (first..).zip(later).flat_map(|(index, page)| {
        page.strips.iter().filter_map(move |(_, strip)| Some((strip.bookmark.clone()?, index)))
    });
    let entries: Vec<(Bookmark, usize)> = bookmarks.filter(|(bookmark, _)| bookmark.depth < 2).collect();
    if !entries.is_empty() {
        flow.contents(&entries);
    }
    paginate(flow.strips)
}

fn part_pages(
    faces: &'static Faces,
    part: &Part,
    document: &mut Document,
    layers: &mut Layers,
) -> anyhow::Result<Vec<Page>> {
    let sheets = match &part.body {
        Body::Blocks(blocks) => {
            let mut flow = Flow::new(faces);
            flow.part_title(&part.title);
            flow.blocks(blocks);
            return Ok(paginate(flow.strips));
        }
        Body::Attached(bytes) => attached::import(bytes, document, layers)
            .with_context(|| format!("“{}” cannot be appended", part.title))?,
    };
    let total = sheets.len();
    let page = |(index, sheet): (usize, Sheet)| {
        let mut flow = Flow::new(faces);
        let title = faces.fit(&part.title, NOTE.bold_if(true), BODY.width - 90.0);
        flow.blocks(&[match index {
            0 => Block::subheading(&title),
            _ => Block::small_print(format!("{title}, sheet {} of {total}", index + 1)),
        }]);
        if sheet.incomplete {
            flow.blocks(&[Block::small_print(
                "This sheet has comments or form entries that cannot be shown here. See the original file.",
            )]);
        }
        let mut page = paginate(flow.strips).swap_remove(0);
        if let Some((_, strip)) = page.strips.first_mut() {
            strip.bookmark = (index == 0).then(|| Bookmark { depth: 0, title: part.title.clone() });
        }
        Page { attached: Some(sheet), ..page }
    };
    Ok(sheets.into_iter().enumerate().map(page).collect())
}

/// Returns the document's catalogue.
fn write_pages(
    faces: &'static Faces,
    paper: &Paper,
    pages: &[Page],
    document: &mut Document,
) -> anyhow::Result<Dictionary> {
    let (tree, fonts) = (document.new_object_id(), document.new_object_id());
    let ids: Vec<ObjectId> = pages.iter().map(|_| document.new_object_id()).collect();
    let mut painter = Painter::new(faces);
    for (index, (page, id)) in pages.iter().zip(&ids).enumerate() {
        painter.draw(&furniture(faces, paper, index + 1, pages.len()), (0.0, 0.0), 1.0);
        for (top, strip) in &page.strips {
            painter.draw(&strip.shapes, (strip.left(), *top), strip.scale.unwrap_or(1.0));
        }
        if let Some(sheet) = &page.attached {
            let top = page.foot() + 6.0;
            let (place, matrix) = sheet.fit(Rect::new(BODY.x, top, BODY.width, BODY.bottom() + 8.0 - top));
            painter.place(sheet.form, matrix);
            painter.draw(&[place.painted(Paint::outline(HAIRLINE))], (0.0, 0.0), 1.0);
        }
        let (content, objects) = painter.finish_page(document);
        let mut entries = dictionary! {
            "Type" => "Page", "Parent" => tree, "MediaBox" => corners(A4),
            "Contents" => document.add_object(content),
            "Resources" => dictionary! { "Font" => fonts, "XObject" => objects },
        };
        let links = links(page, &ids, document);
        if !links.is_empty() {
            entries.set("Annots", links);
        }
        document.set_object(*id, entries);
    }
    let embedded = painter.fonts(document)?;
    document.set_object(fonts, embedded);
    let kids: Vec<Object> = ids.iter().copied().map(Object::from).collect();
    document
        .set_object(tree, dictionary! { "Type" => "Pages", "Count" => kids.len() as i64, "Kids" => kids });
    Ok(dictionary! {
        "Type" => "Catalog", "Pages" => tree, "Lang" => text_string("en-AU"),
        "Outlines" => outline(document, pages, &ids), "PageMode" => "UseOutlines",
        "ViewerPreferences" => dictionary! { "DisplayDocTitle" => true },
    })
}

fn links(page: &Page, ids: &[ObjectId], document: &mut Document) -> Vec<Object> {
    let links = page.strips.iter().filter_map(|(top, strip)| {
        let link = dictionary! {
            "Type" => "Annot", "Subtype" => "Link", "Border" => vec![Object::from(0); 3],
            "Rect" => corners(Rect::new(BODY.x, *top, BODY.width, strip.height)),
            "Dest" => destination(*ids.get(strip.link?)?, 0.0),
        };
        Some(document.add_object(link).into())
    });
    links.collect()
}

/// A place on the page as PDF gives it, from the bottom left.
fn corners(place: Rect) -> Vec<Object> {
    let numbers = [place.x, A4.height - place.bottom(), place.right(), A4.height - place.y];
    numbers.map(|number| Object::Real(number as f32)).into()
}

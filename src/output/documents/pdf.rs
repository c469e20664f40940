//! Lays a paper out and writes it. Nothing here is random or timed, so the same paper gives the same bytes.

use anyhow::Context;
use lopdf::Document;
use printpdf::{OffsetDateTime, PdfDocument, PdfPage, Pt, XObjectId};

use super::attached::{self, Layers, Sheet};
use super::finishing::{finish, form_name};
use super::flow::Flow;
use super::font::Faces;
use super::furniture::furniture;
use super::pages::{Bookmark, Page, Strip, paginate};
use super::painter::{Marking, Painter};
use super::structure::Structure;
use super::style::{A4, BODY, HAIRLINE};
use super::tags::{Role, Tag};
use crate::common::characters::readable;
use crate::output::figures::scene::{Paint, Rect, Shape};
use crate::output::text::{Body, Paper, Part};

pub fn render(paper: &Paper) -> anyhow::Result<Vec<u8>> {
    let faces = Faces::get()?;
    let mut attachments = Document::new();
    let mut layers = Layers::default();
    let mut later = Vec::new();
    for part in &paper.parts {
        later.extend(part_pages(faces, part, &mut attachments, &mut layers)?);
    }
    // The contents take the same room whatever numbers they show, so a first pass can count the pages.
    let count = if later.is_empty() { 0 } else { front_pages(faces, paper, &later, 0).len() };
    let mut pages = front_pages(faces, paper, &later, count);
    pages.extend(later);

    let (drawn, structure) = draw(faces, paper, &pages)?;
    finish(&drawn, &pages, &structure, attachments, layers)
}

/// The title, the paper's own blocks, and the contents of `later`, which start at index `first`.
fn front_pages(faces: &'static Faces, paper: &Paper, later: &[Page], first: usize) -> Vec<Page> {
    let mut flow = Flow::new(faces, Tag::default());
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
    attachments: &mut Document,
    layers: &mut Layers,
) -> anyhow::Result<Vec<Page>> {
    let section = Tag::default().child(Role::Part(part.title.clone()));
    let sheets = match &part.body {
        Body::Blocks(blocks) => {
            let mut flow = Flow::new(faces, section);
            flow.part_title(&part.title);
            flow.blocks(blocks);
            return Ok(paginate(flow.strips));
        }
        Body::Attached(bytes) => attached::import(bytes, attachments, layers)
            .with_context(|| format!("“{}” cannot be appended", part.title))?,
    };
    Ok(attached::pages(faces, &part.title, &section, sheets))
}

/// A screen reader passes over the marks at the head of each page, so the title has them too.
fn title(paper: &Paper) -> String {
    let mut title = paper.title.clone();
    if !paper.reference.is_empty() {
        title += &format!(": {}", paper.reference);
    }
    if !paper.marks.is_empty() {
        title += &format!(" ({})", paper.marks.join(", "));
    }
    readable(&title).into()
}

fn draw(faces: &'static Faces, paper: &Paper, pages: &[Page]) -> anyhow::Result<(PdfDocument, Structure)> {
    let mut document = PdfDocument::new(&title(paper));
    let date = OffsetDateTime::from_unix_timestamp(paper.date.timestamp()).map_err(anyhow::Error::msg)?;
    let information = &mut document.metadata.info;
    (information.subject, information.producer) = (readable(&paper.subject).into(), "quietzone".into());
    (information.creation_date, information.modification_date) = (date, date);

    let mut painter = Painter::new(faces);
    let mut structure = Structure::default();
    for (index, page) in pages.iter().enumerate() {
        structure.start_page();
        let margins = furniture(faces, paper, index + 1, pages.len());
        painter.marked(Marking::Furniture, |painter| {
            painter.at((0.0, 0.0), 1.0, |painter| painter.draw(&margins))
        });
        for (top, strip) in &page.strips {
            draw_strip(&mut painter, &mut structure, strip, *top);
        }
        if let Some((sheet, tag)) = &page.attached {
            draw_sheet(&mut painter, &mut structure, sheet, tag, page.foot() + 6.0);
        }
        document.pages.push(PdfPage {
            media_box: upright(A4),
            trim_box: upright(A4),
            crop_box: upright(A4),
            ops: painter.finish_page(),
        });
    }
    document.resources = painter.resources()?;
    Ok((document, structure))
}

fn draw_strip(painter: &mut Painter, structure: &mut Structure, strip: &Strip, top: f64) {
    let place = Rect::new(strip.left(), top, A4.width - 2.0 * strip.left(), strip.height);
    let is_blank = |shape: &Shape| matches!(shape, Shape::Text(text) if text.words.is_empty());
    painter.at((place.x, place.y), strip.scale.unwrap_or(1.0), |painter| {
        if !strip.decoration.is_empty() {
            painter.marked(Marking::Decoration, |painter| painter.draw(&strip.decoration));
        }
        for piece in &strip.content {
            if !piece.shapes.iter().all(is_blank) {
                painter.marked(structure.mark(&piece.tag, place), |painter| painter.draw(&piece.shapes));
            } else if piece.tag.is_cell() {
                // It keeps the cells after it in their columns.
                structure.enter(&piece.tag, place);
            }
        }
    });
}

fn draw_sheet(painter: &mut Painter, structure: &mut Structure, sheet: &Sheet, tag: &Tag, top: f64) {
    let (place, matrix) = sheet.fit(Rect::new(BODY.x, top, BODY.width, BODY.bottom() + 8.0 - top));
    painter.marked(structure.mark(tag, place), |painter| {
        painter.place(XObjectId(form_name(sheet)), matrix);
        painter.at((place.x, place.y), sheet.scale_in(place), |painter| painter.draw(&sheet.shapes));
    });
    let border = [place.painted(Paint::outline(HAIRLINE))];
    painter
        .marked(Marking::Decoration, |painter| painter.at((0.0, 0.0), 1.0, |painter| painter.draw(&border)));
}

/// A place on the page as PDF gives it, from the bottom left.
fn upright(place: Rect) -> printpdf::Rect {
    let [x, y, width, height] =
        [place.x, A4.height - place.bottom(), place.width, place.height].map(|number| Pt(number as f32));
    printpdf::Rect { x, y, width, height, mode: None, winding_order: None }
}

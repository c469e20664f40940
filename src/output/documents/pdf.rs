//! Lays a paper out and writes it. Nothing here is random or timed, so the same paper gives the same bytes.

use anyhow::Context;
use lopdf::Document;
use printpdf::{
    Actions, BorderArray, Destination, LinkAnnotation, OffsetDateTime, Op, PdfDocument, PdfPage, Pt,
    XObjectId,
};

use super::attached::{self, Layers};
use super::finishing::{finish, form_name};
use super::flow::Flow;
use super::font::Faces;
use super::furniture::furniture;
use super::pages::{Bookmark, Page, paginate};
use super::painter::Painter;
use super::style::{A4, BODY, HAIRLINE};
use crate::common::characters::readable;
use crate::output::figures::scene::{Paint, Rect};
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

    finish(&draw(faces, paper, &pages)?, &pages, attachments, layers)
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
    attachments: &mut Document,
    layers: &mut Layers,
) -> anyhow::Result<Vec<Page>> {
    let sheets = match &part.body {
        Body::Blocks(blocks) => {
            let mut flow = Flow::new(faces);
            flow.part_title(&part.title);
            flow.blocks(blocks);
            return Ok(paginate(flow.strips));
        }
        Body::Attached(bytes) => attached::import(bytes, attachments, layers)
            .with_context(|| format!("“{}” cannot be appended", part.title))?,
    };
    Ok(attached::pages(faces, &part.title, sheets))
}

fn draw(faces: &'static Faces, paper: &Paper, pages: &[Page]) -> anyhow::Result<PdfDocument> {
    let mut document = PdfDocument::new(&readable(&format!("{}: {}", paper.title, paper.reference)));
    let date = OffsetDateTime::from_unix_timestamp(paper.date.timestamp()).map_err(anyhow::Error::msg)?;
    let information = &mut document.metadata.info;
    (information.subject, information.producer) = (readable(&paper.subject).into(), "quietzone".into());
    (information.creation_date, information.modification_date) = (date, date);

    let mut painter = Painter::new(faces);
    for (index, page) in pages.iter().enumerate() {
        painter.draw(&furniture(faces, paper, index + 1, pages.len()), (0.0, 0.0), 1.0);
        for (top, strip) in &page.strips {
            painter.draw(&strip.shapes, (strip.left(), *top), strip.scale.unwrap_or(1.0));
        }
        if let Some(sheet) = &page.attached {
            let top = page.foot() + 6.0;
            let (place, matrix) = sheet.fit(Rect::new(BODY.x, top, BODY.width, BODY.bottom() + 8.0 - top));
            painter.place(XObjectId(form_name(sheet)), matrix);
            painter.draw(&sheet.shapes, (place.x, place.y), sheet.scale_in(place));
            painter.draw(&[place.painted(Paint::outline(HAIRLINE))], (0.0, 0.0), 1.0);
        }
        let mut ops = painter.finish_page();
        ops.extend(links(page));
        document.pages.push(PdfPage {
            media_box: upright(A4),
            trim_box: upright(A4),
            crop_box: upright(A4),
            ops,
        });
    }
    document.resources = painter.resources()?;
    Ok(document)
}

fn links(page: &Page) -> impl Iterator<Item = Op> {
    page.strips.iter().filter_map(|(top, strip)| {
        let target =
            Destination::Xyz { page: strip.link? + 1, left: None, top: Some(A4.height as f32), zoom: None };
        let place = upright(Rect::new(BODY.x, *top, BODY.width, strip.height));
        let border = Some(BorderArray::Solid([0.0; 3]));
        Some(Op::LinkAnnotation {
            link: LinkAnnotation::new(place, Actions::Goto(target), border, None, None),
        })
    })
}

/// A place on the page as PDF gives it, from the bottom left.
fn upright(place: Rect) -> printpdf::Rect {
    let [x, y, width, height] =
        [place.x, A4.height - place.bottom(), place.width, place.height].map(|number| Pt(number as f32));
    printpdf::Rect { x, y, width, height, mode: None, winding_order: None }
}

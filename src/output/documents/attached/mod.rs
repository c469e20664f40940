//! The pages of an uploaded PDF as forms: what each page looks like, and nothing that it does.
//!
//! What a reader would show but a form cannot, such as a comment's text, becomes a note on the page.

mod annotations;
mod canvas;
mod comments;
mod copier;
mod fields;
mod frame;
mod layers;
mod layout;
mod markup;
mod remarks;
mod untagging;

use std::panic::catch_unwind;

use lopdf::{Dictionary, Document, Object, ObjectId, Stream, dictionary};

pub use layers::Layers;
pub use layout::pages;

use super::font::Faces;
use crate::intake::attachment::Flaw;
use crate::intake::attachment::pdf::{MOST_WORK, Pdf};
use crate::output::figures::scene::{Rect, Shape};
use canvas::Canvas;
use copier::Copier;
use frame::Frame;

/// What all of a pack's attachments may take in memory. Writing the pack takes three times as much.
const PACK_BYTES: usize = 48 << 20;
/// What one of our pages takes while it is drawn.
const PAGE_BYTES: usize = 40_000;
const TOO_LARGE: &str = "would make this pack too large";

pub struct Sheet {
    pub form: ObjectId,
    /// What we draw over the form, measured from its top left corner in its own units.
    pub shapes: Vec<Shape>,
    notes: Vec<String>,
    frame: Frame,
}

impl Sheet {
    /// Where the sheet lies when it is fitted upright at the top of `room`, and the matrix that puts it there.
    pub fn fit(&self, room: Rect) -> (Rect, [f64; 6]) {
        self.frame.fit(room)
    }

    pub fn scale_in(&self, place: Rect) -> f64 {
        place.width / self.frame.whole().width
    }
}

/// How much of a pack its attachments have taken.
#[derive(Default)]
pub struct Room {
    bytes: usize,
    work: usize,
}

impl Room {
    /// What can be told from a PDF's size, before it is read.
    pub fn could_hold(&self, bytes: usize) -> Result<(), String> {
        if self.bytes + bytes > PACK_BYTES { Err(TOO_LARGE.to_owned()) } else { Ok(()) }
    }

    /// Makes room for a PDF, or says why it cannot be appended, in words that follow its name.
    pub fn admit(&mut self, pdf: &[u8]) -> Result<(), String> {
        self.could_hold(pdf.len())?;
        let rehearse = || {
            let source = Pdf::open(pdf)?;
            let held = source.budget.held();
            sheets(&source, &mut Document::new(), &mut Layers::default())?;
            anyhow::Ok((pdf.len().max(source.budget.held() - held), source.budget.work()))
        };
        // A fault of ours in drawing one file must not hold its case up for good.
        let cost = catch_unwind(rehearse).map_err(|_| "could not be drawn".to_owned())?;
        let (bytes, work) = cost.map_err(|cause| cause.to_string())?;
        if self.bytes + bytes > PACK_BYTES || self.work + work > MOST_WORK {
            return Err(TOO_LARGE.to_owned());
        }
        self.bytes += bytes;
        self.work += work;
        Ok(())
    }
}

pub fn import(bytes: &[u8], target: &mut Document, layers: &mut Layers) -> anyhow::Result<Vec<Sheet>> {
    sheets(&Pdf::open(bytes)?, target, layers)
}

fn sheets(source: &Pdf, target: &mut Document, layers: &mut Layers) -> anyhow::Result<Vec<Sheet>> {
    let faces = Faces::get()?;
    let mut copier = Copier::new(source, target);
    let hidden = layers.add(source, &mut copier)?;
    let mut sheets = Vec::new();
    for page in source.pages() {
        source.budget.hold(PAGE_BYTES)?;
        let content = content(source, page, &mut copier)?;
        let mut canvas = Canvas::new(source, faces, &mut copier, Frame::of(source, page), content);
        if sheets.is_empty() {
            remarks::on_first_sheet(&mut canvas, &hidden)?;
        }
        remarks::on_every_sheet(&mut canvas)?;
        annotations::draw(&mut canvas, page, &hidden)?;
        sheets.push(canvas.finish());
    }
    copier.finish()?;
    Ok(sheets)
}

/// A page's own drawing, with all that it needs.
fn content(source: &Pdf, page: &Dictionary, copier: &mut Copier) -> Result<Stream, Flaw> {
    let streams = source.contents(page).ok_or(source.budget.spend(0).err().unwrap_or(Flaw::Damaged))?;
    let mut content = if let [only] = streams[..] {
        source.budget.hold(only.content.len())?;
        let mut packing = Dictionary::new();
        for key in ["Filter", "DecodeParms"] {
            if !source.get(&only.dict, key).is_null() {
                packing.set(key, copier.copy(source.get(&only.dict, key))?);
            }
        }
        copier.drawing(packing, only)?
    } else {
        joined(source, &streams, copier)?
    };
    let resources = source.holder_of(page, "Resources").get(b"Resources");
    content.dict.set("Resources", copier.copy(resources.unwrap_or(&Object::from(dictionary! {})))?);
    if let Ok(group) = page.get(b"Group") {
        content.dict.set("Group", copier.copy(group)?);
    }
    Ok(content)
}

/// A form has one stream, where a page may have many.
fn joined(source: &Pdf, streams: &[&Stream], copier: &mut Copier) -> Result<Stream, Flaw> {
    let held = source.budget.held();
    let mut whole = Vec::new();
    for stream in streams {
        let part = source.unpack(stream)?;
        source.budget.hold(3 * part.len())?;
        whole.extend(part);
        whole.push(b'\n');
    }
    untagging::untag(&mut whole, &source.budget)?;
    source.budget.spend(whole.len())?;
    let stream = copier.packed(Dictionary::new(), &whole);
    source.budget.release_to(held);
    source.budget.hold(stream.content.len())?;
    Ok(stream)
}

#[cfg(test)]
mod tests;

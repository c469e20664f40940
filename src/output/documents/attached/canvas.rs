//! One sheet while it is put together: the page, what lies over it, and its notes.

use lopdf::{Dictionary, Object, Stream, dictionary};

use super::Sheet;
use super::copier::Copier;
use super::frame::{Corners, Frame};
use crate::intake::attachment::Flaw;
use crate::intake::attachment::pdf::Pdf;
use crate::output::documents::font::Faces;
use crate::output::documents::style::{NOTE, Style};
use crate::output::figures::scene::{Anchor, Colour, PALE_ORANGE, Paint, Pen, RUST, Rect, Shape};

/// What a byte and a line of our text are charged, for laying out and drawing.
const LETTER_BYTES: usize = 400;
const LINE_BYTES: usize = 2500;
const LONGEST_IN_PLACE: usize = 10_000;
const FORM_BYTES: usize = 2000;
/// In points, as the pack prints it.
const SMALLEST_TEXT: f64 = 4.5;

/// How a form or a text box asks for its words to be set.
pub struct Lettering {
    /// In the page's units.
    pub size: f64,
    pub colour: Colour,
    pub anchor: Anchor,
    pub from_top: bool,
}

pub struct Canvas<'a, 'c> {
    pub source: &'a Pdf,
    pub copier: &'c mut Copier<'a>,
    pub frame: Frame,
    faces: &'static Faces,
    forms: Dictionary,
    operations: String,
    shapes: Vec<Shape>,
    notes: Vec<String>,
    numbered: usize,
}

impl<'a, 'c> Canvas<'a, 'c> {
    pub fn new(
        source: &'a Pdf,
        faces: &'static Faces,
        copier: &'c mut Copier<'a>,
        frame: Frame,
        content: Stream,
    ) -> Self {
        // The content is a form of its own, so that no state that it leaves behind can move an annotation.
        let forms = dictionary! { "Page" => copier.add_form(content, frame.corners) };
        let operations = "/Page Do\n".to_owned();
        Self {
            source,
            copier,
            frame,
            faces,
            forms,
            operations,
            shapes: Vec::new(),
            notes: Vec::new(),
            numbered: 0,
        }
    }

    /// Lays a form over the page, after the operations in `placement`.
    pub fn lay(&mut self, form: Stream, corners: Corners, placement: &str) -> Result<(), Flaw> {
        self.source.budget.hold(FORM_BYTES)?;
        let name = format!("A{}", self.forms.len());
        self.operations += &format!("q {placement} /{name} Do Q\n");
        self.forms.set(name, self.copier.add_form(form, corners));
        Ok(())
    }

    /// Lays PDF operations of our own over the page. They may name `state` as `/G`.
    pub fn paint(&mut self, operations: &str, state: Dictionary) -> Result<(), Flaw> {
        self.source.budget.hold(operations.len())?;
        let resources = dictionary! { "ExtGState" => dictionary! { "G" => state } };
        let form = self.copier.packed(dictionary! { "Resources" => resources }, operations.as_bytes());
        self.lay(form, self.frame.corners, "")
    }

    /// Sets `text` upright in `place`, smaller if need be. False if it cannot all be read there.
    pub fn write(&mut self, place: Corners, text: &str, lettering: &Lettering) -> Result<bool, Flaw> {
        let place = self.frame.upright(place);
        if text.len() > LONGEST_IN_PLACE || !self.frame.whole().holds(place) {
            return Ok(false);
        }
        let smallest = SMALLEST_TEXT * self.frame.point();
        let margin = (place.width / 20.0).min(2.0);
        let width = place.width - 2.0 * margin;
        for share in [1.0, 0.75, 0.5] {
            let size = (share * lettering.size.min(place.height / 1.15)).max(smallest);
            let style = Style { size, leading: 1.15 * size, bold: false, colour: lettering.colour };
            self.charge(text)?;
            let lines = self.faces.wrap(text, style, width);
            let spare = place.height - style.leading * lines.len() as f64;
            // A number that is broken over two lines reads as another number.
            let words = lines.iter().flat_map(|line| line.split_whitespace()).count();
            if spare > -0.01 && width >= 0.8 * size && words <= text.split_whitespace().count() {
                self.source.budget.hold(LINE_BYTES * lines.len())?;
                let x = place.x + margin + width * lettering.anchor.share();
                let top = place.y + if lettering.from_top { margin.min(spare) } else { spare / 2.0 };
                self.shapes.extend(lines.into_iter().enumerate().map(|(index, line)| {
                    style.line(x, top + style.leading * index as f64, lettering.anchor, line)
                }));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A note about the whole sheet.
    pub fn remark(&mut self, text: String) -> Result<(), Flaw> {
        self.charge(&text)?;
        self.notes.push(text);
        Ok(())
    }

    /// A numbered note, with its number beside `place` if that is on the sheet.
    pub fn note(&mut self, place: Option<Corners>, text: &str) -> Result<(), Flaw> {
        self.numbered += 1;
        let whole = self.frame.whole();
        if let Some(place) =
            place.map(|place| self.frame.upright(place)).filter(|place| place.overlaps(whole))
        {
            self.source.budget.hold(2 * LINE_BYTES)?;
            let (number, point) = (self.numbered.to_string(), self.frame.point());
            let style =
                Style { size: 6.0 * point, leading: 8.0 * point, ..NOTE.bold_if(true).coloured(RUST) };
            let width = self.faces.width(&number, style) + 4.0 * point;
            // Above the far corner, where it hides least.
            let x = (place.right() - width / 2.0).min(whole.width - width).max(0.0);
            let tag = Rect::new(x, (place.y - style.leading).max(0.0), width, style.leading);
            self.shapes.push(tag.painted(Paint::both(PALE_ORANGE, Pen::solid(RUST, 0.5 * point))));
            self.shapes.push(style.line(tag.middle().0, tag.y, Anchor::Middle, number));
        }
        self.remark(format!("[{}] {text}", self.numbered))
    }

    fn charge(&self, text: &str) -> Result<(), Flaw> {
        self.source.budget.hold(LETTER_BYTES * text.len() + LINE_BYTES * text.lines().count())
    }

    pub fn finish(self) -> Sheet {
        let resources = Object::from(dictionary! { "XObject" => self.forms });
        let whole = self.copier.packed(dictionary! { "Resources" => resources }, self.operations.as_bytes());
        let form = self.copier.add_form(whole, self.frame.corners);
        Sheet { form, shapes: self.shapes, notes: self.notes, frame: self.frame }
    }
}

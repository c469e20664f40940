//! Which of a page's annotations a reader shows, and their stored looks (ISO 32000-1 §12.5).

use lopdf::{Dictionary, Object, Stream};

use super::canvas::{Canvas, Lettering};
use super::frame::{Corners, corners, rectangle};
use super::layers::Hidden;
use super::{comments, fields};
use crate::intake::attachment::Flaw;
use crate::intake::attachment::pdf::Pdf;
use crate::output::figures::scene::{Anchor, Colour};

const HIDDEN: i64 = 2;
const PRINT: i64 = 4;
const NO_ROTATE: i64 = 16;
const NO_VIEW: i64 = 32;
/// For a form that leaves the size to the reader.
const USUAL_TEXT: f64 = 12.0;

pub fn draw(canvas: &mut Canvas, page: &Dictionary, hidden: &Hidden) -> Result<(), Flaw> {
    let source = canvas.source;
    let is_hidden =
        |entries: &Dictionary| flags(source, entries) & HIDDEN != 0 || hidden.covers(source, entries);
    for item in source.items(page, "Annots") {
        let Ok(entries) = source.resolve(item).as_dict() else { continue };
        let annotation = Annotation { source, entries, page };
        // Acrobat hides a reply that sets a comment's status from the page, and lists it under the comment.
        if is_hidden(entries) && source.dictionary(entries, "IRT").is_none_or(is_hidden) {
            continue;
        }
        match (annotation.kind(), flags(source, entries) & (NO_VIEW | PRINT)) {
            (b"Link", _) => annotation.show_stored(canvas).map(drop)?,
            // It is only the window for its parent's text.
            (b"Popup", _) if entries.has(b"Parent") || source.text_of(entries, "Contents").is_empty() => {}
            _ if annotation.is_reply() => comments::draw(canvas, &annotation)?,
            (_, NO_VIEW) => {}
            (_, shown) if shown == NO_VIEW | PRINT => canvas
                .note(annotation.place(), "Something here shows only when printed. See the original file.")?,
            (b"Widget", _) => fields::draw(canvas, &annotation)?,
            _ => comments::draw(canvas, &annotation)?,
        }
    }
    Ok(())
}

fn flags(source: &Pdf, entries: &Dictionary) -> i64 {
    source.get(entries, "F").as_i64().unwrap_or(0)
}

pub struct Annotation<'a> {
    pub source: &'a Pdf,
    pub entries: &'a Dictionary,
    page: &'a Dictionary,
}

impl<'a> Annotation<'a> {
    pub fn kind(&self) -> &'a [u8] {
        self.source.name(self.entries, "Subtype")
    }

    pub fn text(&self, key: &str) -> String {
        self.source.text_of(self.entries, key)
    }

    pub fn numbers(&self, key: &str) -> Vec<f64> {
        self.source.numbers(self.source.get(self.entries, key))
    }

    pub fn place(&self) -> Option<Corners> {
        rectangle(self.source, self.source.get(self.entries, "Rect"))
    }

    /// A note that answers another comment. Readers list it there, and do not draw it.
    pub fn is_reply(&self) -> bool {
        self.kind() == b"Text" && self.source.dictionary(self.entries, "IRT").is_some()
    }

    pub fn form(&self) -> Option<&'a Dictionary> {
        self.source.dictionary(self.source.catalogue().ok()?, "AcroForm")
    }

    /// A field's entry, which it may inherit from its parents or the whole form.
    pub fn inherited(&self, key: &str) -> &'a Object {
        match (self.source.inherited(self.entries, key), self.form()) {
            (Object::Null, Some(form)) => self.source.get(form, key),
            (value, _) => value,
        }
    }

    /// One stream, or a dictionary with one for each state.
    pub fn looks(&self) -> &'a Object {
        self.source.dictionary(self.entries, "AP").map_or(&Object::Null, |all| self.source.get(all, "N"))
    }

    pub fn look_in(&self, state: &[u8]) -> &'a Object {
        match self.looks() {
            Object::Dictionary(states) => self.source.resolve(states.get(state).unwrap_or(&Object::Null)),
            look => look,
        }
    }

    fn look(&self) -> &'a Object {
        self.look_in(self.source.name(self.entries, "AS"))
    }

    /// The stored look can be seen to say `text`, and no more.
    pub fn look_says(&self, text: &str) -> bool {
        let letters = |text: &str| text.split_whitespace().collect::<String>();
        self.look().as_stream().is_ok_and(|look| letters(&self.source.strings_in(look)) == letters(text))
    }

    pub fn look_is_blank(&self) -> bool {
        self.look().as_stream().is_err() || self.look_says("")
    }

    /// False if it has no stored look.
    pub fn show_stored(&self, canvas: &mut Canvas) -> Result<bool, Flaw> {
        self.show(canvas, self.look())
    }

    pub fn show(&self, canvas: &mut Canvas, look: &Object) -> Result<bool, Flaw> {
        let Some((own, mut placement)) = look.as_stream().ok().and_then(|look| self.placement(look)) else {
            return Ok(false);
        };
        let Object::Stream(mut copy) = canvas.copier.copy(look)? else { return Ok(false) };
        // Older files leave a look to borrow the form's fonts, or the page's.
        let holder = self.source.holder_of(self.page, "Resources");
        let borrowed = self.form().and_then(|form| form.get(b"DR").ok()).or(holder.get(b"Resources").ok());
        if let Some(resources) = borrowed.filter(|_| !copy.dict.has(b"Resources")) {
            copy.dict.set("Resources", canvas.copier.copy(resources)?);
        }
        if let Some([x, _, _, y]) = self.place().filter(|_| flags(self.source, self.entries) & NO_ROTATE != 0)
        {
            // It is turned back about its top left corner.
            let (cos, sin) = [(1, 0), (0, 1), (-1, 0), (0, -1)][canvas.frame.quarter_turns as usize];
            placement = format!(
                "{cos} {sin} {} {cos} {x:.3} {y:.3} cm 1 0 0 1 {:.3} {:.3} cm {placement}",
                -sin, -x, -y
            );
        }
        canvas.lay(copy, own, &placement).map(|()| true)
    }

    /// A look's own corners, and the operation that fits it to its place (§12.5.5).
    fn placement(&self, look: &Stream) -> Option<(Corners, String)> {
        let source = self.source;
        let place = self.place()?;
        let own = corners(source, source.get(&look.dict, "BBox"))?;
        let matrix = source.numbers(source.get(&look.dict, "Matrix")).try_into();
        let [a, b, c, d, e, f] = matrix.unwrap_or([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
        let points = [(0, 1), (2, 1), (2, 3), (0, 3)].map(|(x, y)| (own[x], own[y]));
        // The scale and shift along one axis.
        let fit = |moved: [f64; 4], from: f64, to: f64| {
            let low = moved.into_iter().fold(f64::MAX, f64::min);
            let high = moved.into_iter().fold(f64::MIN, f64::max);
            let scale = (to - from) / (high - low);
            (scale.is_finite() && scale > 0.0).then_some((scale, from - scale * low))
        };
        let (across, x) = fit(points.map(|(x, y)| a * x + c * y + e), place[0], place[2])?;
        let (up, y) = fit(points.map(|(x, y)| b * x + d * y + f), place[1], place[3])?;
        Some((own, format!("{across:.5} 0 0 {up:.5} {x:.3} {y:.3} cm")))
    }

    pub fn border_width(&self) -> f64 {
        let styled =
            self.source.dictionary(self.entries, "BS").and_then(|style| self.source.number(style, "W"));
        styled.or(self.numbers("Border").get(2).copied()).unwrap_or(1.0)
    }

    /// From operations such as `/Helv 9 Tf 0 0 1 rg`.
    pub fn lettering(&self, from_top: bool) -> Lettering {
        let operations = self.source.text(self.inherited("DA"));
        let mut size = USUAL_TEXT;
        let mut ink = None;
        let mut operands = Vec::new();
        for word in operations.split_whitespace() {
            match (word.parse::<f64>(), word) {
                (Ok(number), _) => {
                    operands.push(number);
                    continue;
                }
                (_, "Tf") => size = operands.pop().filter(|size| *size > 0.0).unwrap_or(USUAL_TEXT),
                (_, "g" | "rg" | "k") => ink = colour(&operands),
                _ => {}
            }
            operands.clear();
        }
        let anchor = match self.inherited("Q").as_i64() {
            Ok(1) => Anchor::Middle,
            Ok(2) => Anchor::End,
            _ => Anchor::Start,
        };
        Lettering { size, colour: ink.unwrap_or(Colour(0, 0, 0)), anchor, from_top }
    }
}

/// From grey, RGB or CMYK. No numbers mean no colour.
pub fn colour(numbers: &[f64]) -> Option<Colour> {
    let shares = match *numbers {
        [grey] => [grey; 3],
        [red, green, blue] => [red, green, blue],
        [cyan, magenta, yellow, black] => [cyan, magenta, yellow].map(|ink| 1.0 - ink - black),
        _ => return None,
    };
    let [red, green, blue] = shares.map(|share| (255.0 * share).round() as u8);
    Some(Colour(red, green, blue))
}

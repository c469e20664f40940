//! Draws the marks that have no stored look, as a reader does from their points and colours.

use lopdf::{Dictionary, dictionary};

use super::annotations::{Annotation, colour};
use super::canvas::Canvas;
use super::frame::Corners;
use crate::intake::attachment::Flaw;
use crate::output::figures::scene::Colour;

/// What one number of a path is charged, written out.
const NUMBER_BYTES: usize = 64;
const BLACK: Colour = Colour(0, 0, 0);

/// False if a part of it is left undrawn.
pub fn draw(canvas: &mut Canvas, mark: &Annotation) -> Result<bool, Flaw> {
    let source = mark.source;
    let Some(place @ [left, bottom, right, top]) = mark.place() else { return Ok(false) };
    let charged = |numbers: Vec<f64>| source.budget.hold(NUMBER_BYTES * numbers.len()).map(|()| numbers);
    // Each run of marked text: its top left, top right, bottom left and bottom right.
    let mut runs = charged(mark.numbers("QuadPoints"))?;
    if runs.len() < 8 {
        runs = vec![left, top, right, top, left, bottom, right, bottom];
    }
    let runs = runs.as_chunks::<8>().0.iter().map(|run| in_reading_order(*run));
    let outlines =
        || runs.clone().map(|[a, b, c, d, e, f, g, h]| line(&[a, b, c, d, g, h, e, f]) + "h ").collect();
    let rules = |up: f64| -> String {
        let between = |low: f64, high: f64| low + up * (high - low);
        let rule = |[a, b, c, d, e, f, g, h]: [f64; 8]| {
            line(&[between(e, a), between(f, b), between(g, c), between(h, d)])
        };
        runs.clone().map(rule).collect()
    };
    let ink = colour(&mark.numbers("C"));
    let mut pen = Some(ink.unwrap_or(BLACK));
    let mut fill = None;
    let mut state = Dictionary::new();
    let inside = colour(&mark.numbers("IC"));
    let mut width = mark.border_width();
    let path = match mark.kind() {
        b"Highlight" => {
            (pen, fill) = (None, Some(ink.unwrap_or(Colour(255, 255, 0))));
            state.set("BM", "Multiply");
            outlines()
        }
        b"StrikeOut" | b"Underline" | b"Squiggly" => {
            width = 1.0;
            rules(if mark.kind() == b"StrikeOut" { 0.5 } else { 0.05 })
        }
        b"Redact" => {
            (pen, width) = (Some(ink.unwrap_or(Colour(255, 0, 0))), 1.0);
            outlines()
        }
        b"Ink" => {
            let strokes = source.items(mark.entries, "InkList").iter();
            strokes.map(|stroke| Ok(line(&charged(source.numbers(stroke))?))).collect::<Result<_, Flaw>>()?
        }
        b"Line" => line(&charged(mark.numbers("L"))?),
        b"PolyLine" => line(&charged(mark.numbers("Vertices"))?),
        b"Polygon" => {
            fill = inside;
            line(&charged(mark.numbers("Vertices"))?) + "h "
        }
        b"Square" | b"Circle" => {
            fill = inside;
            if mark.kind() == b"Square" { oblong(place, width) } else { oval(place, width) }
        }
        b"Caret" => line(&[left, bottom, (left + right) / 2.0, top, right, bottom]),
        b"FreeText" => {
            (pen, fill) = (Some(BLACK), ink);
            line(&charged(mark.numbers("CL"))?) + "S " + &oblong(place, width)
        }
        _ => return Ok(false),
    };
    let opacity = source.number(mark.entries, "CA").unwrap_or(1.0) as f32;
    state.set("CA", opacity);
    state.set("ca", opacity);
    canvas.paint(&painted(&path, pen.filter(|_| width > 0.0), fill, width), state)?;
    let has_arrows = source.items(mark.entries, "LE").iter().any(|end| source.text(end) != "None");
    Ok(path.len() > 2 && !has_arrows && mark.kind() != b"FreeText")
}

/// A form field's border and background.
pub fn field_box(canvas: &mut Canvas, field: &Annotation) -> Result<(), Flaw> {
    let source = field.source;
    let Some((look, place)) = source.dictionary(field.entries, "MK").zip(field.place()) else {
        return Ok(());
    };
    let [pen, fill] = ["BC", "BG"].map(|key| colour(&source.numbers(source.get(look, key))));
    let width = field.border_width();
    canvas.paint(&painted(&oblong(place, width), pen.filter(|_| width > 0.0), fill, width), dictionary! {})
}

/// Acrobat gives a run's top edge first. The standard goes round from the bottom left, and some programs follow it.
fn in_reading_order(run @ [a, b, c, d, e, f, g, h]: [f64; 8]) -> [f64; 8] {
    let goes_round = (c - a) * (g - e) + (d - b) * (h - f) < 0.0;
    if goes_round { [g, h, e, f, a, b, c, d] } else { run }
}

fn painted(path: &str, pen: Option<Colour>, fill: Option<Colour>, width: f64) -> String {
    let shares = |Colour(red, green, blue)| {
        [red, green, blue].map(|part| format!("{:.3}", f64::from(part) / 255.0)).join(" ")
    };
    let operator = match (pen, fill) {
        (Some(_), Some(_)) => "B",
        (Some(_), None) => "S",
        (None, Some(_)) => "f",
        (None, None) => "n",
    };
    let [pen, fill] = [pen, fill].map(|colour| shares(colour.unwrap_or(BLACK)));
    format!("/G gs {pen} RG {fill} rg {width:.2} w 1 j {path}{operator}")
}

fn line(numbers: &[f64]) -> String {
    let points = numbers.as_chunks::<2>().0.iter().enumerate();
    points.map(|(index, [x, y])| format!("{x:.2} {y:.2} {} ", if index == 0 { "m" } else { "l" })).collect()
}

/// A border lies inside its place.
fn inset([left, bottom, right, top]: Corners, width: f64) -> Corners {
    [left + width / 2.0, bottom + width / 2.0, right - width / 2.0, top - width / 2.0]
}

fn oblong(place: Corners, width: f64) -> String {
    let [left, bottom, right, top] = inset(place, width);
    line(&[left, bottom, right, bottom, right, top, left, top]) + "h "
}

fn oval(place: Corners, width: f64) -> String {
    let [left, bottom, right, top] = inset(place, width);
    let (across, up) = ((right - left) / 2.0, (top - bottom) / 2.0);
    let angles = (0..72).map(|step| f64::from(5 * step).to_radians());
    let points =
        angles.flat_map(|angle| [left + across * (1.0 + angle.cos()), bottom + up * (1.0 + angle.sin())]);
    line(&points.collect::<Vec<f64>>()) + "h "
}

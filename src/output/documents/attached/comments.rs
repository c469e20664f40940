//! Comments of every kind. A reader shows their text in a window, so here it becomes a note.

use super::annotations::Annotation;
use super::canvas::Canvas;
use super::{markup, remarks};
use crate::intake::attachment::Flaw;

pub fn draw(canvas: &mut Canvas, comment: &Annotation) -> Result<(), Flaw> {
    let source = comment.source;
    let kind = comment.kind();
    let mut text = wording(comment);
    let is_stored = comment.is_reply() || comment.show_stored(canvas)?;
    let is_drawn = is_stored || markup::draw(canvas, comment)?;
    let mut remarks = Vec::new();
    match kind {
        b"FreeText" if is_stored && comment.look_says(&text) => return Ok(()),
        b"FreeText" if !is_stored && !text.is_empty() => {
            if let Some(place) = comment.place()
                && canvas.write(place, &text, &comment.lettering(true))?
            {
                return Ok(());
            }
        }
        // Its number on the sheet stands for its icon.
        b"Text" | b"Popup" if !text.is_empty() => {}
        b"Redact" => remarks.push("This is marked for removal, but has not been removed.".to_owned()),
        b"FileAttachment" => remarks.push(format!(
            "It holds the file “{}”, which is not shown here. See the original file.",
            remarks::file_name(source, source.get(comment.entries, "FS"))
        )),
        b"Sound" | b"Movie" | b"Screen" | b"3D" | b"RichMedia" => {
            remarks.push("It cannot be played here. See the original file.".to_owned());
        }
        _ if !is_drawn => remarks.push("It cannot be drawn here. See the original file.".to_owned()),
        _ => {}
    }
    if kind == b"Stamp" && !is_stored {
        remarks.insert(0, format!("Its name is “{}”.", comment.text("Name")));
    }
    let status = comment.text("State");
    if !status.is_empty() {
        remarks.push(format!("Status: {status}."));
    }
    if text.is_empty() && remarks.is_empty() {
        return Ok(());
    }
    if !text.is_empty() {
        text = format!("“{text}”");
        remarks.insert(0, text);
    }
    let place = comment.place().filter(|_| !comment.is_reply());
    canvas.note(place, &format!("{}: {}", heading(comment), remarks.join(" ")))
}

/// Some readers show the plain text and some the rich, so both are given if they differ.
fn wording(comment: &Annotation) -> String {
    let (plain, rich) = (comment.text("Contents"), without_markup(&comment.text("RC")));
    let letters = |text: &str| text.split_whitespace().collect::<String>();
    if rich.is_empty() || letters(&plain) == letters(&rich) {
        plain
    } else if plain.is_empty() {
        rich
    } else {
        format!("{rich}” or, in some readers, “{plain}")
    }
}

fn heading(comment: &Annotation) -> String {
    let source = comment.source;
    let mut heading = match comment.kind() {
        _ if comment.is_reply() => "Reply",
        b"Text" | b"Popup" => "Note",
        b"FreeText" => "Text box",
        b"Highlight" => "Highlight",
        b"Underline" | b"Squiggly" => "Underline",
        b"StrikeOut" => "Strike-out",
        b"Caret" => "Insertion",
        b"Stamp" => "Stamp",
        b"Redact" => "Redaction",
        b"FileAttachment" => "Attached file",
        b"Ink" | b"Line" | b"Square" | b"Circle" | b"Polygon" | b"PolyLine" => "Drawing",
        b"Sound" | b"Movie" | b"Screen" | b"3D" | b"RichMedia" => "Media",
        _ => "Comment",
    }
    .to_owned();
    let author = comment.text("T");
    if !author.is_empty() {
        heading += &format!(" by {author}");
    }
    if let Some(earlier) = source.dictionary(comment.entries, "IRT").filter(|_| comment.is_reply()) {
        let said = source.text_of(earlier, "Contents");
        let opening: String = said.chars().take(40).collect();
        if !opening.is_empty() {
            heading += &format!(" to “{opening}{}”", if opening == said { "" } else { "…" });
        }
    }
    let subject = comment.text("Subj");
    if !subject.is_empty() && subject != "Sticky Note" && !heading.starts_with(&subject) {
        heading += &format!(" ({subject})");
    }
    heading
}

/// The words of rich text, which is XHTML.
pub fn without_markup(rich: &str) -> String {
    let mut pieces = rich.split('<');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (tag, words) = piece.split_once('>').unwrap_or(("", piece));
        if ["/p", "/div", "/li"].contains(&tag) || tag.starts_with("br") {
            text.push('\n');
        }
        text += words;
    }
    let text = text.replace("&nbsp;", " ");
    quick_xml::escape::unescape(&text).as_deref().unwrap_or(&text).replace('\r', "\n").trim().to_owned()
}

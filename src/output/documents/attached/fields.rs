//! A form's fields (ISO 32000-1 §12.7). The value is what the form says: a stored look may be stale or missing.

use lopdf::Object;

use super::annotations::Annotation;
use super::canvas::{Canvas, Lettering};
use super::{comments, markup};
use crate::intake::attachment::Flaw;
use crate::output::figures::scene::Anchor;

const MULTI_LINE: i64 = 1 << 12;
const PASSWORD: i64 = 1 << 13;
const RADIO: i64 = 1 << 15;
const PUSH_BUTTON: i64 = 1 << 16;
const DROP_DOWN: i64 = 1 << 17;

pub fn draw(canvas: &mut Canvas, field: &Annotation) -> Result<(), Flaw> {
    let flags = field.inherited("Ff").as_i64().unwrap_or(0);
    match field.inherited("FT").as_name().unwrap_or_default() {
        b"Btn" if flags & PUSH_BUTTON != 0 => push_button(canvas, field),
        b"Btn" => tick_box(canvas, field, flags & RADIO != 0),
        b"Sig" => signature(canvas, field),
        b"Ch" => words(canvas, field, &choices(field)?, flags & DROP_DOWN == 0, false),
        b"Tx" if flags & PASSWORD != 0 => {
            let stars = "*".repeat(field.source.text(field.inherited("V")).chars().count());
            words(canvas, field, &stars, false, true)
        }
        b"Tx" => words(canvas, field, &typed(field), flags & MULTI_LINE != 0, false),
        _ if field.show_stored(canvas)? => Ok(()),
        _ => words(canvas, field, &typed(field), false, false),
    }
}

fn typed(field: &Annotation) -> String {
    match field.source.text(field.inherited("V")) {
        plain if plain.is_empty() => comments::without_markup(&field.source.text(field.inherited("RV"))),
        plain => plain,
    }
}

/// The chosen options, in the words that the form shows for them.
fn choices(field: &Annotation) -> Result<String, Flaw> {
    let source = field.source;
    let options = source.list(field.inherited("Opt"));
    let shown = |option: &Object| source.list(option).last().map(|words| source.text(words));
    let mut chosen: Vec<String> = Vec::new();
    for value in source.list(field.inherited("V")) {
        source.budget.hold(size_of::<String>())?;
        let stored = source.resolve(value).as_str().ok();
        let is_it = |option: &&Object| {
            source.list(option).first().is_some_and(|code| {
                let code = source.resolve(code).as_str().ok();
                source.budget.spend(code.map_or(0, <[u8]>::len)).is_ok() && code == stored
            })
        };
        chosen.push(options.iter().find(is_it).and_then(shown).unwrap_or_else(|| source.text(value)));
    }
    if chosen.is_empty() {
        let indices = source.numbers(field.inherited("I"));
        chosen.extend(indices.into_iter().filter_map(|index| shown(options.get(index as usize)?)));
    }
    Ok(chosen.join("\n"))
}

fn words(
    canvas: &mut Canvas,
    field: &Annotation,
    value: &str,
    is_tall: bool,
    is_secret: bool,
) -> Result<(), Flaw> {
    let is_stale = field.form().is_some_and(|form| field.source.get(form, "NeedAppearances") == &true.into());
    let is_read = if !is_stale && field.show_stored(canvas)? {
        // Readers show the stored look until the field is clicked, and then the value.
        value.is_empty() || field.look_says(value)
    } else {
        markup::field_box(canvas, field)?;
        let lettering = field.lettering(is_tall);
        let is_written = value.is_empty() || write(canvas, field, value, &lettering)?;
        if !is_written {
            // Left bare, it would look unanswered.
            write(canvas, field, "…", &lettering)?;
        }
        if !is_secret && !value.is_empty() && !field.look_is_blank() && !field.look_says(value) {
            return note(canvas, field, &format!("may look different in some readers. It holds: {value}"));
        }
        is_written
    };
    if is_read || is_secret { Ok(()) } else { note(canvas, field, &format!("holds: {value}")) }
}

fn tick_box(canvas: &mut Canvas, field: &Annotation, is_radio: bool) -> Result<(), Flaw> {
    let source = field.source;
    let is_on = |state: &[u8]| !state.is_empty() && state != b"Off";
    let value = field.inherited("V");
    let value =
        value.as_name().or(value.as_str()).ok().filter(|value| value.len() < 1000).unwrap_or_default();
    let has_states = field.looks().as_dict().is_ok();
    // The value is shared with the other buttons of its group, and names the one that is on.
    let is_chosen = is_on(value) && if has_states { !field.look_in(value).is_null() } else { !is_radio };
    let state = match source.name(field.entries, "AS") {
        b"" if is_chosen => value,
        b"" => b"Off",
        state => state,
    };
    let mut is_read = true;
    if !field.show(canvas, field.look_in(state))? {
        markup::field_box(canvas, field)?;
        if is_on(state) {
            let lettering = Lettering { anchor: Anchor::Middle, ..field.lettering(false) };
            is_read = write(canvas, field, if is_radio { "●" } else { "✓" }, &lettering)?;
        }
    }
    let is_shared = is_radio || (!has_states && !field.entries.has(b"V") && !field.entries.has(b"T"));
    let disagrees = if is_on(state) {
        !value.is_empty() && value != state
    } else {
        is_chosen && (has_states || !is_shared)
    };
    let is_unknown = is_radio && is_on(value) && !has_states && !field.entries.has(b"AS");
    if disagrees || is_unknown {
        note(canvas, field, &format!("holds: {}", String::from_utf8_lossy(value)))
    } else if !is_read {
        note(canvas, field, "is ticked.")
    } else {
        Ok(())
    }
}

fn push_button(canvas: &mut Canvas, field: &Annotation) -> Result<(), Flaw> {
    if field.show_stored(canvas)? {
        return Ok(());
    }
    markup::field_box(canvas, field)?;
    let source = field.source;
    let caption = source.dictionary(field.entries, "MK").map(|look| source.text_of(look, "CA"));
    let Some(caption) = caption.filter(|caption| !caption.is_empty()) else { return Ok(()) };
    if write(canvas, field, &caption, &Lettering { anchor: Anchor::Middle, ..field.lettering(false) })? {
        return Ok(());
    }
    note(canvas, field, &format!("is a button: {caption}"))
}

fn signature(canvas: &mut Canvas, field: &Annotation) -> Result<(), Flaw> {
    if !field.show_stored(canvas)? {
        markup::field_box(canvas, field)?;
    }
    if field.inherited("V").as_dict().is_err() {
        return Ok(());
    }
    note(canvas, field, "holds a digital signature, which can be verified only in the original file.")
}

fn write(canvas: &mut Canvas, field: &Annotation, text: &str, lettering: &Lettering) -> Result<bool, Flaw> {
    field.place().map_or(Ok(false), |place| canvas.write(place, text, lettering))
}

fn note(canvas: &mut Canvas, field: &Annotation, says: &str) -> Result<(), Flaw> {
    // The first is the name that is meant for people.
    let names = ["TU", "T"].map(|key| field.source.text(field.inherited(key)));
    let subject = match names.iter().find(|name| !name.is_empty()) {
        Some(name) => format!("The form's field “{name}”"),
        None => "A field of the form".to_owned(),
    };
    canvas.note(field.place(), &format!("{subject} {says}"))
}

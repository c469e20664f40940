//! Writes down what a journey sends and issues, without what differs from run to run.

use std::collections::BTreeMap;

use lopdf::content::Content;
use lopdf::{Document, Object, ObjectId};

use crate::support::*;

/// The emails of a journey, under the step that caused each.
#[derive(Default)]
pub struct Transcript {
    pub text: String,
    /// Every email ends the same way, so it is written down once.
    signature: Option<String>,
}

impl Transcript {
    /// Writes down the mail since the last step, and returns it.
    pub fn after(&mut self, world: &World, step: &str) -> Vec<Mail> {
        let mut mail = world.mail();
        mail.sort_by(|a, b| (&a.to, &a.subject).cmp(&(&b.to, &b.subject)));
        let mut readers = BTreeMap::<String, Vec<&str>>::new();
        for letter in &mail {
            let (body, signature) = letter.text.split_once("\n--").unwrap();
            assert_eq!(self.signature.get_or_insert(signature.to_owned()), signature);
            let lines = body.lines().filter(|line| !line.trim().is_empty());
            let body: String = lines.map(|line| format!("  {line}\n")).collect();
            let body = body.replace(":\n  http", ": http");
            let text = redacted(world, &format!("Subject: {}\n{body}", letter.subject));
            readers.entry(text).or_default().push(letter.to.trim_end_matches("@example.org"));
        }
        self.text += &format!("\n# {step}{}\n", if mail.is_empty() { ": no email" } else { "" });
        for (text, readers) in readers {
            self.text += &format!("To: {}\n{text}", readers.join(", "));
        }
        mail
    }

    #[track_caller]
    pub fn act(&mut self, world: &World, who: &str, path: &str, action: &str, fields: Fields) {
        browser_of(world, who).act(path, action, fields);
        self.after(world, &format!("{who}: {action}"));
    }

    /// For an action that needs a file.
    #[track_caller]
    pub fn act_with_file(&mut self, world: &World, who: &str, path: &str, action: &str, fields: Fields) {
        let form = browser_of(world, who).action(path, action);
        let name = format!("{action}.txt");
        let done = form.fill(&form.button(), fields).attach("files", &name, action).send().confirmed();
        assert!(!done.with_status(200).path.contains("/actions/"), "{action} was not done");
        self.after(world, &format!("{who}: {action}, with a file"));
    }

    /// Moves the clock to 10:00 in Perth.
    pub fn on(&mut self, world: &mut World, date: &str) {
        world.travel_to(&format!("{date}T02:00:00Z"));
        self.after(world, &format!("On {date}"));
    }
}

fn browser_of<'a>(world: &'a World, who: &str) -> &'a Browser {
    world.people().into_iter().find(|(name, _)| *name == who).unwrap().1
}

/// Without the site's port, a link's token, or a document's code or checksum.
pub fn redacted(world: &World, text: &str) -> String {
    let text = text.replace(world.url(), "[site]");
    let is_part = |c: char| c.is_ascii_alphanumeric() || c == '-';
    let pieces = text.split_inclusive(|c| !is_part(c)).map(|piece| {
        let word = piece.trim_end_matches(|c| !is_part(c));
        let is_hex = word.len() == 64 && word.chars().all(|c| c.is_ascii_hexdigit());
        let is_code = word.split('-').map(str::len).eq([4; 3]) && word == word.to_uppercase();
        match (is_hex, is_code) {
            (true, _) => piece.replace(word, "[hex]"),
            (_, true) => piece.replace(word, "[code]"),
            _ => piece.to_owned(),
        }
    });
    pieces.collect()
}

/// The latest document with this title, line by line.
#[track_caller]
pub fn document(world: &World, case: &str, title: &str) -> String {
    document_for(world, &world.applicant, case, title)
}

#[track_caller]
pub fn document_for(world: &World, reader: &Browser, case: &str, title: &str) -> String {
    let pdf = Document::load_mem(&reader.document(case, title).bytes).unwrap();
    let pages: Vec<String> = pdf.page_iter().map(|page| lines(&pdf, page)).collect();
    redacted(world, &pages.join("\n"))
}

/// Pieces that follow each other on one baseline, as in a table's row, share a line.
fn lines(pdf: &Document, page: ObjectId) -> String {
    let fonts = pdf.get_page_fonts(page).unwrap();
    let mut encoding = None;
    let mut last_place = None;
    let mut is_repeat = false;
    let mut text = String::new();
    for operation in Content::decode(&pdf.get_page_content(page)).unwrap().operations {
        let operands = &operation.operands;
        match operation.operator.as_str() {
            "Tf" => encoding = Some(fonts[operands[0].as_name().unwrap()].get_font_encoding(pdf).unwrap()),
            // Each row and line is drawn from an origin of its own.
            "cm" => last_place = None,
            "Tm" => {
                let place = [4, 5].map(|index| operands[index].as_float().unwrap());
                // A map's label is drawn twice, the first time as its halo.
                is_repeat = last_place == Some(place);
                let is_beside =
                    last_place.replace(place).is_some_and(|last| (last[1] - place[1]).abs() < 2.0);
                if !is_repeat {
                    text += if is_beside { " | " } else { "\n" };
                }
            }
            "Tj" | "TJ" if !is_repeat => {
                let pieces = operands[0].as_array().map_or(&operands[..], Vec::as_slice);
                for bytes in pieces.iter().flat_map(Object::as_str) {
                    text += &Document::decode_text(encoding.as_ref().unwrap(), bytes).unwrap();
                }
            }
            _ => {}
        }
    }
    assert!(!text.trim().is_empty(), "no text could be taken from a page");
    // A wrapped line ends in a space, for screen readers.
    text.replace(" \n", "\n").replace("  | ", " | ")
}

/// Compares `text` with the snapshot of that name.
pub fn compare(name: &str, text: &str) {
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

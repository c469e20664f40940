//! Puts each sheet on a page of ours, under its title and notes.

use super::Sheet;
use crate::output::documents::flow::Flow;
use crate::output::documents::font::Faces;
use crate::output::documents::pages::{Bookmark, Page, paginate};
use crate::output::documents::style::{BODY, NOTE};
use crate::output::documents::tags::{Role, Tag};
use crate::output::text::Block;

/// Notes that need more points than this would leave the sheet too small to read, so they follow it.
const TALLEST_NOTES: f64 = 200.0;

pub fn pages(faces: &'static Faces, title: &str, section: &Tag, sheets: Vec<Sheet>) -> Vec<Page> {
    let short_title = faces.fit(title, NOTE.bold_if(true), BODY.width - 130.0);
    let total = sheets.len();
    // Without a label, the page is the first and has the title.
    let lay_out = |label: Option<&str>, blocks: &[Block]| {
        let mut flow = Flow::new(faces, section.clone());
        match label {
            Some(label) => flow.blocks(&[Block::small_print(label)]),
            None => flow.sheet_title(&short_title),
        }
        flow.blocks(blocks);
        paginate(flow.strips)
    };
    let mut pages = Vec::new();
    for (index, mut sheet) in sheets.into_iter().enumerate() {
        let label = format!("{short_title}, sheet {} of {total}", index + 1);
        let heading = (index > 0).then_some(label.as_str());
        let notes = std::mem::take(&mut sheet.notes);
        let notes = Vec::from_iter((!notes.is_empty()).then_some(Block::List(notes)));
        let mut own = lay_out(heading, &notes);
        if own.len() > 1 || own[0].foot() > BODY.y + TALLEST_NOTES {
            own = lay_out(heading, &[Block::paragraph("This sheet's comments and notes follow it.")]);
            own.extend(lay_out(Some(&format!("Notes on {label}")), &notes));
        }
        if let Some((_, strip)) = own[0].strips.first_mut() {
            strip.bookmark = (index == 0).then(|| Bookmark { depth: 0, title: title.to_owned() });
        }
        let description =
            format!("Sheet {} of {total} of “{title}”. To read it, open the original file.", index + 1);
        own[0].attached = Some((sheet, section.child(Role::Figure(description))));
        pages.extend(own);
    }
    pages
}

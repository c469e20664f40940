//! Opens an uploaded PDF as a reader would, within a budget for the whole file.
//!
//! lopdf's own loader holds every object at once, and bounds neither their number nor their total size.

mod budget;
mod index;
mod loader;
mod syntax;
mod values;

use std::collections::HashSet;

use lopdf::{Document, Object, ObjectId};
use memchr::memmem;

pub use budget::{Budget, MOST_WORK, weight};

use super::Flaw;
use index::Index;
use loader::Loader;

const MOST_PAGES: usize = 500;

pub struct Pdf {
    document: Document,
    pages: Vec<ObjectId>,
    /// It refers to something that cannot be read, though every page's own content is there.
    pub has_gaps: bool,
    pub budget: Budget,
}

impl Pdf {
    pub fn open(bytes: &[u8]) -> Result<Self, Flaw> {
        let start = memmem::find(bytes, b"%PDF-").ok_or(Flaw::Misnamed)?;
        let end = memmem::rfind(bytes, b"%%EOF").filter(|end| *end > start).ok_or(Flaw::CutShort)? + 5;
        if starts_an_update(&bytes[end..]) {
            return Err(Flaw::CutShort);
        }
        let budget = Budget::default();
        let read = |index: Result<Index, Flaw>, is_last_resort: bool| {
            let (mut document, has_gaps) = Loader::load(index?, is_last_resort)?;
            let pages = pages(&mut document, &budget)?;
            Ok((document, pages, has_gaps))
        };
        let file = &bytes[start..end];
        let (document, pages, has_gaps) = match read(Index::stated(file, &budget), false) {
            Err(Flaw::Damaged) => {
                budget.release_to(0);
                read(Index::searched(file, &budget), true)
            }
            read => read,
        }
        .map_err(|flaw| budget.spend(0).err().unwrap_or(flaw))?;
        let pdf = Self { document, pages, has_gaps, budget };
        let is_whole = pdf.pages().all(|page| pdf.contents(page).is_some());
        pdf.budget.spend(0)?;
        if is_whole { Ok(pdf) } else { Err(Flaw::Damaged) }
    }
}

/// Padding may follow the end. The start of an update may not, or the version before it would pass for the file.
fn starts_an_update(after: &[u8]) -> bool {
    let after = after.trim_ascii();
    let is_part_of_a_header = after.first().is_some_and(u8::is_ascii_digit)
        && after.len() < 16
        && after.iter().all(|byte| b"0123456789 obj".contains(byte));
    is_part_of_a_header || after.starts_with(b"xref") || memmem::find(after, b" 0 obj").is_some()
}

/// Walks the page tree, whatever it says of its count, and makes each node name its true parent.
fn pages(document: &mut Document, budget: &Budget) -> Result<Vec<ObjectId>, Flaw> {
    let root = document.catalog().and_then(|catalogue| catalogue.get(b"Pages")?.as_reference());
    let mut waiting = vec![(root.map_err(|_| Flaw::Damaged)?, Object::Null, 0)];
    let mut branches = HashSet::new();
    let mut pages = Vec::new();
    while let Some((id, parent, depth)) = waiting.pop() {
        document.get_dictionary_mut(id).map_err(|_| Flaw::Damaged)?.set("Parent", parent);
        let node = document.get_dictionary(id).map_err(|_| Flaw::Damaged)?;
        match node.get_deref(b"Kids", document).and_then(Object::as_array) {
            Ok(kids) if depth < values::DEEPEST_TREE && branches.insert(id) => {
                budget.hold(kids.len() * 2 * budget::VALUE_BYTES)?;
                for kid in kids.iter().rev() {
                    waiting.push((kid.as_reference().map_err(|_| Flaw::Damaged)?, id.into(), depth + 1));
                }
            }
            Err(_) if node.has_type(b"Page") || !node.has(b"Type") => pages.push(id),
            _ => return Err(Flaw::Damaged),
        }
        if pages.len() > MOST_PAGES {
            return Err(Flaw::TooMany(MOST_PAGES, "pages"));
        }
    }
    if pages.is_empty() { Err(Flaw::Damaged) } else { Ok(pages) }
}

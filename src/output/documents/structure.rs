//! The tree that a screen reader follows (ISO 32000-1 §14.7). Things are read in the order that they are drawn.

use std::collections::HashMap;
use std::rc::Rc;

use lopdf::{Dictionary, Document, Object, ObjectId, dictionary, text_string};

use super::outline::destination;
use super::painter::{Marking, rounded};
use super::style::A4;
use super::tags::{Element, Role, Tag};
use crate::common::characters::readable;
use crate::output::figures::scene::Rect;

/// An annotation's flag, which checkers expect even of one that draws nothing.
const PRINTS: i64 = 4;

#[derive(Default)]
pub struct Structure {
    nodes: Vec<Node>,
    /// Each element's index in `nodes`.
    indices: HashMap<*const Element, usize>,
    /// For each page, the node that owns each of its marked pieces.
    owners: Vec<Vec<usize>>,
    /// The depths of the headings that the next thing falls under.
    headings: Vec<usize>,
}

struct Node {
    element: Rc<Element>,
    name: String,
    parent: Option<usize>,
    /// Where it starts.
    page: usize,
    place: Rect,
    kids: Vec<Kid>,
}

enum Kid {
    Node(usize),
    Piece { page: usize, number: usize },
}

impl Structure {
    pub fn start_page(&mut self) {
        self.owners.push(Vec::new());
    }

    /// Adds the next piece of an element, and returns how the page must mark it.
    pub fn mark(&mut self, tag: &Tag, place: Rect) -> Marking {
        let page = self.page();
        let (Some(index), Some(owners)) = (self.enter(tag, place), self.owners.last_mut()) else {
            return Marking::Decoration;
        };
        let number = owners.len();
        owners.push(index);
        self.nodes[index].kids.push(Kid::Piece { page, number });
        Marking::Content { name: self.nodes[index].name.clone(), number }
    }

    /// Adds an element and its ancestors, unless they are there already.
    pub fn enter(&mut self, tag: &Tag, place: Rect) -> Option<usize> {
        let element = tag.0.as_ref()?;
        if let Some(index) = self.indices.get(&Rc::as_ptr(element)) {
            return Some(*index);
        }
        let parent = self.enter(&element.parent, place);
        let index = self.nodes.len();
        if let Some(parent) = parent {
            self.nodes[parent].kids.push(Kid::Node(index));
        }
        let mut name = element.role.name().to_owned();
        if let Role::Heading(depth) = element.role {
            // A subheading straight after the title is at level 2, so that no level is skipped.
            self.headings.retain(|above| *above < depth);
            self.headings.push(depth);
            name += &self.headings.len().to_string();
        }
        let page = self.page();
        self.nodes.push(Node { element: element.clone(), name, parent, page, place, kids: Vec::new() });
        self.indices.insert(Rc::as_ptr(element), index);
        Some(index)
    }

    fn page(&self) -> usize {
        self.owners.len().saturating_sub(1)
    }

    /// Writes the tree with its links, and returns its root.
    pub fn write(&self, document: &mut Document, pages: &[ObjectId]) -> anyhow::Result<ObjectId> {
        let root = document.new_object_id();
        let whole = document.new_object_id();
        let ids: Vec<ObjectId> = self.nodes.iter().map(|_| document.new_object_id()).collect();
        // The way back from content to its element: first for each page, and then for each link.
        let mut parents: Vec<Object> = Vec::new();
        for (page, owners) in pages.iter().zip(&self.owners) {
            let page = document.get_dictionary_mut(*page)?;
            page.set("StructParents", parents.len() as i64);
            page.set("Tabs", "S");
            let owners: Vec<Object> = owners.iter().map(|owner| ids[*owner].into()).collect();
            parents.push(document.add_object(owners).into());
        }
        for (node, id) in self.nodes.iter().zip(&ids) {
            let mut kids = node.kids(&ids, pages);
            if let Role::Link { page, title } = &node.element.role {
                let link = document.add_object(dictionary! {
                    "Type" => "Annot", "Subtype" => "Link", "Rect" => corners(node.place),
                    "Border" => vec![Object::Integer(0); 3], "Dest" => destination(pages[*page], 0.0),
                    "Contents" => words(&format!("{title}, page {}", page + 1)),
                    "StructParent" => parents.len() as i64, "F" => PRINTS,
                });
                parents.push((*id).into());
                let annotations = document.get_dictionary_mut(pages[node.page])?.get_mut(b"Annots")?;
                annotations.as_array_mut()?.push(link.into());
                kids.push(dictionary! { "Type" => "OBJR", "Obj" => link }.into());
            }
            let mut entries = dictionary! {
                "Type" => "StructElem", "S" => node.name.as_str(), "Pg" => pages[node.page], "K" => kids,
                "P" => node.parent.map_or(whole, |parent| ids[parent]),
            };
            node.describe(&mut entries);
            document.set_object(*id, entries);
        }
        let outermost = self.nodes.iter().zip(&ids).filter(|(node, _)| node.parent.is_none());
        let kids: Vec<Object> = outermost.map(|(_, id)| (*id).into()).collect();
        let entries = dictionary! { "Type" => "StructElem", "S" => "Document", "P" => root, "K" => kids };
        document.set_object(whole, entries);

        let next_key = parents.len() as i64;
        let pairs: Vec<Object> =
            (0_i64..).zip(parents).flat_map(|(key, value)| [key.into(), value]).collect();
        let parent_tree = document.add_object(dictionary! { "Nums" => pairs });
        let entries = dictionary! {
            "Type" => "StructTreeRoot", "K" => whole, "ParentTree" => parent_tree, "ParentTreeNextKey" => next_key,
        };
        document.set_object(root, entries);
        Ok(root)
    }
}

impl Node {
    fn kids(&self, ids: &[ObjectId], pages: &[ObjectId]) -> Vec<Object> {
        let written = |kid: &Kid| match *kid {
            Kid::Node(index) => ids[index].into(),
            Kid::Piece { page, number } if page == self.page => Object::Integer(number as i64),
            Kid::Piece { page, number } => {
                dictionary! { "Type" => "MCR", "Pg" => pages[page], "MCID" => number as i64 }.into()
            }
        };
        self.kids.iter().map(written).collect()
    }

    fn describe(&self, entries: &mut Dictionary) {
        match &self.element.role {
            Role::Part(title) => entries.set("T", words(title)),
            Role::List => entries.set("A", dictionary! { "O" => "List", "ListNumbering" => "Disc" }),
            Role::ColumnHeader => entries.set("A", dictionary! { "O" => "Table", "Scope" => "Column" }),
            Role::RowHeader => entries.set("A", dictionary! { "O" => "Table", "Scope" => "Row" }),
            Role::Across { columns, is_header } => {
                let mut attributes = dictionary! { "O" => "Table", "ColSpan" => *columns as i64 };
                if *is_header {
                    attributes.set("Scope", "Row");
                }
                entries.set("A", attributes);
            }
            Role::Figure(description) => {
                entries.set("Alt", words(description));
                let layout =
                    dictionary! { "O" => "Layout", "Placement" => "Block", "BBox" => corners(self.place) };
                entries.set("A", layout);
            }
            _ => {}
        }
    }
}

fn words(text: &str) -> Object {
    text_string(&readable(text))
}

/// A place on the page as PDF gives it, from the bottom left.
fn corners(place: Rect) -> Vec<Object> {
    let corners = [place.x, A4.height - place.bottom(), place.right(), A4.height - place.y];
    corners.map(|number| Object::Real(rounded(number, 2))).to_vec()
}

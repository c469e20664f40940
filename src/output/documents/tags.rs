//! What each piece of a page is, for someone who cannot see it (ISO 32000-1 §14.8).

use std::rc::Rc;

use crate::output::figures::scene::Shape;

pub enum Role {
    /// With its title.
    Part(String),
    /// Keeps a callout together, or a figure with its caption.
    Group,
    /// With its bookmark's depth.
    Heading(usize),
    Paragraph,
    Caption,
    List,
    Item,
    Bullet,
    ItemBody,
    Table,
    Row,
    ColumnHeader,
    RowHeader,
    Cell,
    /// A cell across so many columns.
    Across {
        columns: usize,
        is_header: bool,
    },
    /// With the words that stand for it.
    Figure(String),
    Contents,
    ContentsEntry,
    Link {
        /// The index of the page that a click goes to.
        page: usize,
        title: String,
    },
}

impl Role {
    /// A heading's name also takes its level, which depends on the headings before it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Part(_) => "Sect",
            Self::Group => "Div",
            Self::Heading(_) => "H",
            Self::Paragraph => "P",
            Self::Caption => "Caption",
            Self::List => "L",
            Self::Item => "LI",
            Self::Bullet => "Lbl",
            Self::ItemBody => "LBody",
            Self::Table => "Table",
            Self::Row => "TR",
            Self::ColumnHeader | Self::RowHeader | Self::Across { is_header: true, .. } => "TH",
            Self::Cell | Self::Across { is_header: false, .. } => "TD",
            Self::Figure(_) => "Figure",
            Self::Contents => "TOC",
            Self::ContentsEntry => "TOCI",
            Self::Link { .. } => "Link",
        }
    }
}

/// One element of a document. Its clones are the same element, so it can run over lines and pages.
/// The default is the document itself.
#[derive(Clone, Default)]
pub struct Tag(pub Option<Rc<Element>>);

pub struct Element {
    pub role: Role,
    pub parent: Tag,
}

impl Tag {
    pub fn child(&self, role: Role) -> Self {
        Self(Some(Rc::new(Element { role, parent: self.clone() })))
    }

    pub fn is_cell(&self) -> bool {
        self.0
            .as_ref()
            .is_some_and(|own| matches!(own.role, Role::Cell | Role::ColumnHeader | Role::RowHeader))
    }

    pub fn piece(&self, shapes: Vec<Shape>) -> Piece {
        Piece { tag: self.clone(), shapes }
    }
}

/// As much of an element as lies in one strip.
#[derive(Clone)]
pub struct Piece {
    pub tag: Tag,
    pub shapes: Vec<Shape>,
}

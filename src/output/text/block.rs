//! What pages and PDFs are both made of. All text here is plain: whoever draws it escapes it.

use crate::common::calendar::Moment;
use crate::output::figures::Figure;

#[derive(Clone, Debug)]
pub enum Block {
    Heading(String),
    Subheading(String),
    /// Line breaks are kept, because it may be what someone wrote.
    Paragraph(String),
    SmallPrint(String),
    /// An answer or a warning. The title says in words what the tone shows in colour.
    Callout {
        tone: Tone,
        title: String,
        text: String,
    },
    /// What to do about an answer, for a reader who has no case to tell them.
    NextStep(String),
    /// Labels and their values, whose line breaks are kept.
    Facts(Vec<(String, String)>),
    Table(Table),
    List(Vec<String>),
    Figure(Figure),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Tone {
    Good,
    Neutral,
    Caution,
    Bad,
}

#[derive(Clone, Debug)]
pub struct Table {
    pub caption: String,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// It is read down its columns, so a narrow screen must not set each row out by itself.
    pub is_ruled: bool,
    /// It has many columns, and is set small.
    pub is_dense: bool,
}

/// A column's title, by what is under it.
#[derive(Clone, Copy)]
pub enum Title<'a> {
    Words(&'a str),
    Figures(&'a str),
}

#[derive(Clone, Debug)]
pub struct Column {
    pub title: String,
    /// Set to the right, and never wrapped.
    pub numeric: bool,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub cells: Vec<String>,
    /// A total, or a value that changed.
    pub emphasised: bool,
    /// Its one cell runs across every column.
    pub span: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Span {
    /// The title of the rows after it.
    Group,
    /// More about what is above it.
    Note,
}

/// One PDF.
pub struct Paper {
    pub title: String,
    pub subject: String,
    /// For the head of every page: "RQZ-2026-0001, revision 2".
    pub reference: String,
    /// Under the title: the edition, the terrain and the like.
    pub facts: Vec<(String, String)>,
    pub date: Moment,
    /// On every page: "Indicative", "Draft", "Demonstration data".
    pub marks: Vec<&'static str>,
    pub blocks: Vec<Block>,
    /// Each starts a page. If there are any, a table of contents follows `blocks`.
    pub parts: Vec<Part>,
}

pub struct Part {
    pub title: String,
    pub body: Body,
}

pub enum Body {
    Blocks(Vec<Block>),
    /// A PDF that someone uploaded.
    Attached(Vec<u8>),
}

impl Tone {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl Block {
    pub fn heading(text: impl Into<String>) -> Self {
        Self::Heading(text.into())
    }

    pub fn subheading(text: impl Into<String>) -> Self {
        Self::Subheading(text.into())
    }

    pub fn paragraph(text: impl Into<String>) -> Self {
        Self::Paragraph(text.into())
    }

    pub fn small_print(text: impl Into<String>) -> Self {
        Self::SmallPrint(text.into())
    }

    pub fn callout(tone: Tone, title: impl Into<String>, text: impl Into<String>) -> Self {
        Self::Callout { tone, title: title.into(), text: text.into() }
    }

    /// As lines of plain text.
    pub fn text(&self) -> String {
        match self {
            Self::Heading(text)
            | Self::Subheading(text)
            | Self::Paragraph(text)
            | Self::SmallPrint(text)
            | Self::NextStep(text) => format!("{text}\n"),
            Self::Callout { title, text, .. } => format!("{title}. {text}\n"),
            Self::Facts(facts) => facts.iter().map(|(label, value)| format!("{label}: {value}\n")).collect(),
            Self::Table(table) => table.rows.iter().map(|row| row.cells.join("; ") + "\n").collect(),
            Self::List(items) => items.iter().map(|item| format!("{item}\n")).collect(),
            Self::Figure(figure) => format!("{}\n", figure.caption),
        }
    }
}

/// A case knows its own next step, which an agreement, an exception or a renewal can change.
pub fn without_next_steps(mut blocks: Vec<Block>) -> Vec<Block> {
    blocks.retain(|block| !matches!(block, Block::NextStep(_)));
    blocks
}

/// Demotes each answer, which is a callout with its next step, where something else governs.
pub fn qualified(mut blocks: Vec<Block>, qualifier: &str) -> Vec<Block> {
    for index in 1..blocks.len() {
        if let [Block::Callout { tone, title, .. }, Block::NextStep(_)] = &mut blocks[index - 1..=index] {
            (*tone, *title) = (Tone::Neutral, format!("{qualifier}: {title}"));
        }
    }
    blocks
}

/// Builds labelled values in order, leaving out those that are absent.
#[derive(Clone, Debug, Default)]
pub struct Facts(pub Vec<(String, String)>);

impl Facts {
    pub fn with(self, label: impl Into<String>, value: impl ToString) -> Self {
        self.maybe(label, Some(value))
    }

    pub fn maybe(mut self, label: impl Into<String>, value: Option<impl ToString>) -> Self {
        self.0.extend(value.map(|value| (label.into(), value.to_string())));
        self
    }

    pub fn block(self) -> Block {
        Block::Facts(self.0)
    }
}

impl Table {
    /// A table of results with more rows is set small.
    pub const MOST_SET_LARGE: usize = 12;

    /// With words in every column.
    pub fn new(caption: impl Into<String>, titles: &[impl AsRef<str>]) -> Self {
        let titles: Vec<Title> = titles.iter().map(|title| Title::Words(title.as_ref())).collect();
        Self::with_figures(caption, &titles)
    }

    pub fn with_figures(caption: impl Into<String>, titles: &[Title]) -> Self {
        let columns = titles.iter().map(|title| match *title {
            Title::Words(title) => Column { title: title.to_owned(), numeric: false },
            Title::Figures(title) => Column { title: title.to_owned(), numeric: true },
        });
        Self {
            caption: caption.into(),
            columns: columns.collect(),
            rows: Vec::new(),
            is_ruled: false,
            is_dense: false,
        }
    }

    pub fn ruled(self) -> Self {
        Self { is_ruled: true, ..self }
    }

    pub fn dense(self) -> Self {
        Self { is_dense: true, ..self }
    }

    /// On a narrow screen each row is set out by itself.
    pub fn stacks(&self) -> bool {
        !self.is_ruled && self.columns.len() > 3
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.row_emphasised_if(false, cells);
    }

    pub fn row_emphasised_if(&mut self, emphasised: bool, cells: impl IntoIterator<Item = String>) {
        self.rows.push(Row { cells: cells.into_iter().collect(), emphasised, span: None });
    }

    pub fn across(&mut self, span: Span, text: impl Into<String>) {
        self.rows.push(Row { cells: vec![text.into()], emphasised: false, span: Some(span) });
    }
}

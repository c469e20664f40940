//! Turns blocks into strips.

use super::font::Faces;
use super::grid;
use super::pages::{Bookmark, Strip, bind};
use super::style::{BODY, HAIRLINE, HEADING, NOTE, PART, PROSE, SUBHEADING, SUBJECT, Style, TITLE};
use super::tags::{Role, Tag};
use crate::common::calendar::show_moment;
use crate::output::figures::Figure;
use crate::output::figures::scene::{self, Anchor, Colour, NAVY, Paint, Pen, Rect, Shape, Text, WASH};
use crate::output::text::{Block, Paper, Tone};

const GAP: f64 = 8.0;

const CONTENTS_KEPT_WHOLE: usize = 30;

pub struct Flow {
    faces: &'static Faces,
    /// What its blocks belong to.
    parent: Tag,
    pub strips: Vec<Strip>,
}

impl Flow {
    pub fn new(faces: &'static Faces, parent: Tag) -> Self {
        Self { faces, parent, strips: Vec::new() }
    }

    pub fn title_block(&mut self, paper: &Paper) {
        self.heading(&paper.title, TITLE, 0.0, 0);
        if !paper.subject.is_empty() {
            self.add(0.0, self.paragraph(&paper.subject, SUBJECT));
        }
        self.rule(8.0, Pen::solid(NAVY, 1.6));
        let own = [("Reference", paper.reference.clone()), ("Date", show_moment(paper.date))];
        let unstated = |(label, value): &(&str, String)| {
            !value.is_empty() && paper.facts.iter().all(|(given, _)| given != label)
        };
        let own = own.into_iter().filter(unstated).map(|(label, value)| (label.to_owned(), value));
        let facts: Vec<(String, String)> = own.chain(paper.facts.iter().cloned()).collect();
        self.add(2.0, grid::facts(self.faces, &facts, &self.parent));
    }

    pub fn part_title(&mut self, title: &str) {
        self.heading(title, PART, 0.0, 0);
        self.rule(4.0, Pen::solid(NAVY, 1.6));
    }

    /// The title of an attached file, which is a part but leaves its page to the sheet.
    pub fn sheet_title(&mut self, title: &str) {
        self.heading(title, SUBHEADING, 0.0, 0);
    }

    /// Each entry is a bookmark and the index of its page.
    pub fn contents(&mut self, entries: &[(Bookmark, usize)]) {
        self.block(&Block::heading("Contents"));
        let contents = self.parent.child(Role::Contents);
        for (index, (Bookmark { depth, title }, page)) in entries.iter().enumerate() {
            let link = Role::Link { page: *page, title: title.clone() };
            let tag = contents.child(Role::ContentsEntry).child(link);
            let style = PROSE.bold_if(*depth == 0);
            let indent = 14.0 * *depth as f64;
            let title = self.faces.fit(title, style, BODY.width - indent - 50.0);
            let from = indent + self.faces.width(&title, style) + 5.0;
            let y = 0.75 * style.leading;
            let dots = Pen::dashed(scene::MUTED, 0.6, &[0.6, 2.6]);
            let shapes = vec![
                style.line(indent, 0.0, Anchor::Start, title + " "),
                style.line(BODY.width, 0.0, Anchor::End, (page + 1).to_string()),
            ];
            let gap = if *depth == 0 { 5.0 } else { 0.5 };
            self.strips.push(Strip {
                height: style.leading,
                gap,
                decoration: vec![Shape::Line(vec![(BODY.width - 26.0, y), (from, y)], dots)],
                content: vec![tag.piece(shapes)],
                keep_with_next: entries.len() <= CONTENTS_KEPT_WHOLE && index + 1 < entries.len(),
                ..Strip::default()
            });
        }
    }

    pub fn blocks(&mut self, blocks: &[Block]) {
        for (index, block) in blocks.iter().enumerate() {
            self.block(block);
            let introduces =
                matches!(blocks[index..], [Block::Paragraph(_), Block::Table(_) | Block::List(_), ..]);
            if let Some(last) = self.strips.last_mut() {
                last.keep_with_next |= introduces;
            }
        }
    }

    fn block(&mut self, block: &Block) {
        match block {
            Block::Heading(text) => {
                self.heading(text, HEADING, 20.0, 1);
                self.rule(2.0, HAIRLINE);
            }
            Block::Subheading(text) => self.heading(text, SUBHEADING, 14.0, 2),
            Block::Paragraph(text) | Block::NextStep(text) => self.add(GAP, self.paragraph(text, PROSE)),
            Block::SmallPrint(text) => self.add(GAP, self.paragraph(text, NOTE)),
            Block::Callout { tone, title, text } => self.callout(*tone, title, text),
            Block::Facts(facts) => self.add(GAP, grid::facts(self.faces, facts, &self.parent)),
            Block::Table(table) => {
                let tag = self.parent.child(Role::Table);
                if !table.caption.is_empty() {
                    let caption = self.lines(
                        &tag.child(Role::Caption),
                        &table.caption,
                        NOTE.bold_if(true),
                        0.0,
                        BODY.width,
                    );
                    self.add(GAP + 2.0, kept(caption));
                }
                self.add(
                    if table.caption.is_empty() { GAP } else { 3.0 },
                    grid::table(self.faces, table, &tag),
                );
            }
            Block::List(items) => self.list(items),
            Block::Figure(figure) => self.figure(figure),
        }
    }

    fn add(&mut self, gap: f64, mut strips: Vec<Strip>) {
        if let Some(first) = strips.first_mut() {
            // What a subheading introduces sits closer to it than to anything else.
            let introduced = self.strips.last().is_some_and(|last| last.bookmark.is_some());
            first.gap = if introduced { gap.min(4.0) } else { gap };
        }
        self.strips.extend(strips);
    }

    fn paragraph(&self, text: &str, style: Style) -> Vec<Strip> {
        self.lines(&self.parent.child(Role::Paragraph), text, style, 0.0, BODY.width)
    }

    fn list(&mut self, items: &[String]) {
        let list = self.parent.child(Role::List);
        for text in items {
            let item = list.child(Role::Item);
            let mut lines = self.lines(&item.child(Role::ItemBody), text, PROSE, 14.0, BODY.width - 14.0);
            if let Some(first) = lines.first_mut() {
                let bullet = PROSE.coloured(NAVY).line(3.0, 0.0, Anchor::Start, "•");
                first.content.insert(0, item.child(Role::Bullet).piece(vec![bullet]));
            }
            self.add(4.0, lines);
        }
    }

    fn lines(&self, tag: &Tag, text: &str, style: Style, left: f64, width: f64) -> Vec<Strip> {
        let strip = |line: String| Strip {
            height: style.leading,
            content: vec![tag.piece(vec![style.line(left, 0.0, Anchor::Start, line)])],
            ..Strip::default()
        };
        let mut strips: Vec<Strip> =
            self.faces.wrap_spaced(text, style, width).into_iter().map(strip).collect();
        bind(&mut strips, 0.0);
        strips
    }

    fn heading(&mut self, text: &str, style: Style, gap: f64, depth: usize) {
        let tag = self.parent.child(Role::Heading(depth));
        let mut lines = kept(self.lines(&tag, text, style, 0.0, BODY.width));
        if let Some(first) = lines.first_mut() {
            first.bookmark = Some(Bookmark { depth, title: text.to_owned() });
            first.gap = gap;
        }
        self.strips.extend(lines);
    }

    fn rule(&mut self, gap: f64, pen: Pen) {
        let decoration = vec![Shape::Line(vec![(0.0, 0.0), (BODY.width, 0.0)], pen)];
        self.strips.push(Strip {
            height: pen.width,
            gap,
            decoration,
            keep_with_next: true,
            ..Strip::default()
        });
    }

    fn callout(&mut self, tone: Tone, title: &str, text: &str) {
        let (strong, pale) = match tone {
            Tone::Good => (Colour(17, 101, 68), Colour(232, 244, 237)),
            Tone::Neutral => (NAVY, WASH),
            Tone::Caution => (Colour(138, 84, 0), Colour(254, 245, 224)),
            Tone::Bad => (Colour(163, 36, 28), Colour(252, 236, 233)),
        };
        let left = 14.0;
        let width = BODY.width - 26.0;
        let padding = || Strip { height: 7.0, keep_with_next: true, ..Strip::default() };
        let group = self.parent.child(Role::Group);
        let lines = |text, style| self.lines(&group.child(Role::Paragraph), text, style, left, width);
        let mut strips = vec![padding()];
        strips.extend(kept(lines(title, SUBHEADING.coloured(strong))));
        if !text.is_empty() {
            strips.extend(lines(text, PROSE));
        }
        strips.push(Strip { keep_with_next: false, ..padding() });
        bind(&mut strips, BODY.height / 4.0);
        for strip in &mut strips {
            // Each runs a little under the next, or viewers show a seam between them.
            let band = |width: f64, colour| {
                Rect::new(0.0, 0.0, width, strip.height + 0.8).painted(Paint::fill(colour))
            };
            strip.decoration = vec![band(BODY.width, pale), band(3.5, strong)];
        }
        self.add(GAP + 1.0, strips);
    }

    fn figure(&mut self, figure: &Figure) {
        let scale = BODY.width / scene::WIDTH;
        let group = self.parent.child(Role::Group);
        let shapes = figure.scene.shapes.iter().map(|shape| self.printable(shape)).collect();
        let drawing = Strip {
            height: figure.scene.height * scale,
            content: vec![group.child(Role::Figure(figure.description.clone())).piece(shapes)],
            scale: Some(scale),
            keep_with_next: true,
            ..Strip::default()
        };
        self.add(GAP + 4.0, vec![drawing]);
        self.add(3.0, self.lines(&group.child(Role::Caption), &figure.caption, NOTE, 0.0, BODY.width));
    }

    fn printable(&self, shape: &Shape) -> Shape {
        match shape {
            Shape::Text(text) => {
                Text { words: self.faces.face(text.bold).printable(&text.words), ..text.clone() }.shape()
            }
            Shape::Named { shape, .. } => self.printable(shape),
            other => other.clone(),
        }
    }
}

fn kept(strips: Vec<Strip>) -> Vec<Strip> {
    strips.into_iter().map(|strip| Strip { keep_with_next: true, ..strip }).collect()
}

//! Puts labels on a map where they cover nothing that matters.

use super::scene::{Anchor, Paint, Point, Rect, Shape, Text, WHITE};

pub struct Labels {
    frame: Rect,
    taken: Vec<Rect>,
    pub shapes: Vec<Shape>,
}

impl Labels {
    pub fn within(frame: Rect) -> Self {
        Self { frame, taken: Vec::new(), shapes: Vec::new() }
    }

    pub fn keep_clear(&mut self, place: Rect) {
        self.taken.push(place);
    }

    /// Places the first choice that has room on a white plate, which breaks the line that it names.
    pub fn on_line(&mut self, choices: impl IntoIterator<Item = Text>) {
        if let Some(text) = self.claim(choices) {
            self.shapes.extend([text.extent().painted(Paint::fill(WHITE)), text.shape()]);
        }
    }

    fn claim(&mut self, choices: impl IntoIterator<Item = Text>) -> Option<Text> {
        let free = |text: &Text| {
            let extent = text.extent();
            self.frame.holds(extent) && !self.taken.iter().any(|taken| taken.overlaps(extent))
        };
        let text = choices.into_iter().find(free)?;
        self.taken.push(text.extent());
        Some(text)
    }

    /// Places `text` on whichever side of its point has room, `gap` away.
    pub fn beside(&mut self, text: Text, gap: f64) {
        let above = -gap - 3.0;
        let level = 0.35 * text.size;
        let below = gap + 0.9 * text.size;
        let mut sides: [(Point, Anchor); 8] = [
            ((gap, level), Anchor::Start),
            ((-gap, level), Anchor::End),
            ((0.0, below), Anchor::Middle),
            ((0.0, above), Anchor::Middle),
            ((0.0, below), Anchor::Start),
            ((0.0, above), Anchor::Start),
            ((0.0, below), Anchor::End),
            ((0.0, above), Anchor::End),
        ];
        let (x, y) = text.at;
        // The middle is the crowded part, so the outward side comes first.
        if x < self.frame.middle().0 {
            sides.swap(0, 1);
        }
        let placed =
            self.claim(sides.map(|((dx, dy), anchor)| Text { at: (x + dx, y + dy), anchor, ..text.clone() }));
        self.shapes.extend(placed.map(|text| text.haloed().shape()));
    }
}

pub fn shortened(words: &str, most: usize) -> String {
    if words.chars().count() <= most {
        return words.to_owned();
    }
    format!("{}…", words.chars().take(most - 1).collect::<String>().trim_end())
}

//! Strips, which are never split, and how they fall onto pages.

use std::rc::Rc;

use super::style::BODY;
use super::tags::{Piece, Tag};
use crate::output::figures::scene::{self, Shape};

/// A figure may shrink to this share of its size, sooner than leave a hole at the foot of a page.
const LEAST_FIGURE: f64 = 0.8;

/// A slice across the page's body. Its shapes are measured from its own top left corner.
#[derive(Clone, Default)]
pub struct Strip {
    pub height: f64,
    /// Left above it, except at the top of a page.
    pub gap: f64,
    /// Rules and bands, which lie under the content and are not read out.
    pub decoration: Vec<Shape>,
    /// In reading order.
    pub content: Vec<Piece>,
    /// Points to each unit of its shapes, for a figure.
    pub scale: Option<f64>,
    pub keep_with_next: bool,
    /// A table's header and the title of this strip's group, to repeat if it starts a page.
    pub headers: Vec<Rc<Strip>>,
    pub bookmark: Option<Bookmark>,
}

impl Strip {
    /// False if it is not a figure, or would be too small to read.
    fn shrink_by(&mut self, points: f64) -> bool {
        let height = (self.height - points - 0.5).floor();
        let Some(scale) = self.scale.filter(|_| height >= LEAST_FIGURE * self.height) else { return false };
        (self.scale, self.height) = (Some(scale * height / self.height), height);
        true
    }

    /// A copy that is seen again, but not read again.
    fn repeated(&self) -> Self {
        let mut copy = self.clone();
        copy.decoration.extend(copy.content.drain(..).flat_map(|piece| piece.shapes));
        copy
    }

    /// A figure is centred.
    pub fn left(&self) -> f64 {
        self.scale.map_or(BODY.x, |scale| BODY.middle().0 - scale * scene::WIDTH / 2.0)
    }
}

#[derive(Clone)]
pub struct Bookmark {
    /// 0 for a part, 1 for a heading and 2 for a subheading.
    pub depth: usize,
    pub title: String,
}

#[derive(Default)]
pub struct Page {
    /// Each with its distance from the top of the page.
    pub strips: Vec<(f64, Strip)>,
    pub attached: Option<(super::attached::Sheet, Tag)>,
}

impl Page {
    /// Where the next strip would start.
    pub fn foot(&self) -> f64 {
        self.strips.last().map_or(BODY.y, |(top, strip)| top + strip.height)
    }

    fn push(&mut self, strip: Strip) {
        let gap = if self.strips.is_empty() { 0.0 } else { strip.gap };
        self.strips.push((self.foot() + gap, strip));
    }
}

pub fn paginate(strips: Vec<Strip>) -> Vec<Page> {
    // The room that each strip needs, with all that must stay with it.
    let mut needs = vec![0.0; strips.len() + 1];
    for (index, strip) in strips.iter().enumerate().rev() {
        needs[index] = strip.gap + strip.height + if strip.keep_with_next { needs[index + 1] } else { 0.0 };
    }
    let mut pages = Vec::new();
    let mut page = Page::default();
    let mut held = false;
    for (mut strip, need) in strips.into_iter().zip(needs) {
        // A run that no page could hold breaks wherever it has to.
        let need = if held || need > BODY.height { strip.gap + strip.height } else { need };
        let over = page.foot() + need - BODY.bottom();
        if over > 0.0 && !page.strips.is_empty() && !strip.shrink_by(over) {
            pages.push(std::mem::take(&mut page));
            for header in &strip.headers {
                page.push(header.repeated());
            }
        }
        held = strip.keep_with_next;
        page.push(strip);
    }
    pages.push(page);
    pages
}

/// Keeps a run of up to `whole` points on one page, and the ends of a longer one from being stranded.
pub fn bind(strips: &mut [Strip], whole: f64) {
    let short = strips.iter().map(|strip| strip.height).sum::<f64>() <= whole;
    let count = strips.len();
    for (index, strip) in strips.iter_mut().enumerate().take(count.saturating_sub(1)) {
        strip.keep_with_next |= short || index == 0 || index + 2 == count;
    }
}

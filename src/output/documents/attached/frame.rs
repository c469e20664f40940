//! The part of an attached page that a reader shows, and which way up.

use lopdf::{Dictionary, Object};

use crate::intake::attachment::pdf::Pdf;
use crate::output::documents::style::A4;
use crate::output::figures::scene::Rect;

/// Left, bottom, right and top.
pub type Corners = [f64; 4];

#[derive(Clone, Copy)]
pub struct Frame {
    pub corners: Corners,
    /// Clockwise.
    pub quarter_turns: i64,
    /// Points to each of the page's units.
    unit: f64,
}

impl Frame {
    pub fn of(source: &Pdf, page: &Dictionary) -> Self {
        let page_box = |key: &str| corners(source, source.inherited(page, key));
        // Readers assume US Letter.
        let media = page_box("MediaBox").unwrap_or([0.0, 0.0, 612.0, 792.0]);
        let cropped = page_box("CropBox").map(|crop| {
            [crop[0].max(media[0]), crop[1].max(media[1]), crop[2].min(media[2]), crop[3].min(media[3])]
        });
        let degrees = source.inherited(page, "Rotate").as_float().unwrap_or(0.0);
        Self {
            corners: cropped.filter(has_area).unwrap_or(media),
            quarter_turns: (degrees as i64 / 90).rem_euclid(4),
            unit: source.number(page, "UserUnit").filter(|unit| *unit > 0.01).unwrap_or(1.0),
        }
    }

    /// A place on the page, measured from the top left corner as it is shown.
    pub fn upright(self, place: Corners) -> Rect {
        let [left, bottom, right, top] = self.corners;
        let (across, up) = (place[2] - place[0], place[3] - place[1]);
        match self.quarter_turns {
            0 => Rect::new(place[0] - left, top - place[3], across, up),
            1 => Rect::new(place[1] - bottom, place[0] - left, up, across),
            2 => Rect::new(right - place[2], place[1] - bottom, across, up),
            _ => Rect::new(top - place[3], right - place[2], up, across),
        }
    }

    pub fn whole(self) -> Rect {
        self.upright(self.corners)
    }

    /// Where the page lies when it is fitted upright at the top of `room`, and the matrix that puts it there.
    pub fn fit(self, room: Rect) -> (Rect, [f64; 6]) {
        let [left, bottom, right, top] = self.corners;
        let Rect { width, height, .. } = self.whole();
        let s = (room.width / width).min(room.height / height).min(self.unit);
        let place = Rect::new(room.middle().0 - s * width / 2.0, room.y, s * width, s * height);
        let x = place.x;
        let y = A4.height - place.bottom();
        let matrix = match self.quarter_turns {
            0 => [s, 0.0, 0.0, s, x - s * left, y - s * bottom],
            1 => [0.0, -s, s, 0.0, x - s * bottom, y + s * right],
            2 => [-s, 0.0, 0.0, -s, x + s * right, y + s * top],
            _ => [0.0, s, -s, 0.0, x + s * top, y - s * left],
        };
        (place, matrix)
    }

    /// About how many of the page's units will make one point in the pack.
    pub fn point(self) -> f64 {
        let whole = self.whole();
        (whole.width / 480.0).max(whole.height / 680.0).max(1.0 / self.unit)
    }
}

/// A PDF may give any two opposite corners.
pub fn rectangle(source: &Pdf, array: &Object) -> Option<Corners> {
    let [x1, y1, x2, y2, ..] = source.numbers(array)[..] else { return None };
    Some([x1.min(x2), y1.min(y2), x1.max(x2), y1.max(y2)])
}

pub fn corners(source: &Pdf, array: &Object) -> Option<Corners> {
    rectangle(source, array).filter(has_area)
}

fn has_area(corners: &Corners) -> bool {
    corners[2] - corners[0] > 0.001 && corners[3] - corners[1] > 0.001
}

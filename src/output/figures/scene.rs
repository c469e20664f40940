//! The shapes that figures and PDF pages are made of. `x` runs right and `y` runs down.

/// Every figure is this wide, so that their text comes out the same size.
pub const WIDTH: f64 = 640.0;
const TEXT_SIZE: f64 = 12.0;

pub type Point = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub u8, pub u8, pub u8);

// Blue against orange, and dark against light, survive colour blindness and grey printing.
pub const INK: Colour = Colour(28, 35, 43);
pub const MUTED: Colour = Colour(84, 94, 105);
pub const RULE: Colour = Colour(200, 206, 213);
pub const WASH: Colour = Colour(241, 244, 247);
pub const WHITE: Colour = Colour(255, 255, 255);
pub const NAVY: Colour = Colour(20, 62, 105);
pub const PALE_BLUE: Colour = Colour(214, 229, 243);
pub const RUST: Colour = Colour(176, 66, 8);
pub const PALE_ORANGE: Colour = Colour(252, 228, 200);

#[derive(Clone, Debug)]
pub struct Scene {
    pub height: f64,
    /// From back to front.
    pub shapes: Vec<Shape>,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Line(Vec<Point>, Pen),
    Polygon(Vec<Point>, Paint),
    Circle(Point, f64, Paint),
    Text(Text),
    Image(Rect, Raster),
    /// On a web page it has a tooltip, and may be a link.
    Named {
        name: String,
        link: Option<String>,
        shape: Box<Shape>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// Lengths on and off. Empty for a solid line.
    pub dashes: &'static [f64],
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: &[] }
    }

    pub const fn dashed(colour: Colour, width: f64, dashes: &'static [f64]) -> Self {
        Self { colour, width, dashes }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Paint {
    pub fill: Option<Colour>,
    pub pen: Option<Pen>,
}

impl Paint {
    pub const fn fill(colour: Colour) -> Self {
        Self { fill: Some(colour), pen: None }
    }

    pub const fn outline(pen: Pen) -> Self {
        Self { fill: None, pen: Some(pen) }
    }

    pub const fn both(colour: Colour, pen: Pen) -> Self {
        Self { fill: Some(colour), pen: Some(pen) }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub const fn new(x: f64, y: f64, width: f64, height: f64) -> Self {
        Self { x, y, width, height }
    }

    pub fn around((x, y): Point, reach: f64) -> Self {
        Self::new(x - reach, y - reach, 2.0 * reach, 2.0 * reach)
    }

    pub fn right(self) -> f64 {
        self.x + self.width
    }

    pub fn bottom(self) -> f64 {
        self.y + self.height
    }

    pub fn middle(self) -> Point {
        (self.x + self.width / 2.0, self.y + self.height / 2.0)
    }

    pub fn holds(self, other: Rect) -> bool {
        self.x <= other.x
            && self.y <= other.y
            && other.right() <= self.right()
            && other.bottom() <= self.bottom()
    }

    pub fn overlaps(self, other: Rect) -> bool {
        self.x < other.right() && other.x < self.right() && self.y < other.bottom() && other.y < self.bottom()
    }

    pub fn painted(self, paint: Paint) -> Shape {
        let left = self.x;
        let top = self.y;
        let right = self.right();
        let bottom = self.bottom();
        Shape::Polygon(vec![(left, top), (right, top), (right, bottom), (left, bottom)], paint)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    /// How much of the text lies to the left of its point.
    pub fn share(self) -> f64 {
        match self {
            Self::Start => 0.0,
            Self::Middle => 0.5,
            Self::End => 1.0,
        }
    }
}

/// One line, with its point on the baseline.
#[derive(Clone, Debug)]
pub struct Text {
    pub at: Point,
    pub words: String,
    pub size: f64,
    pub colour: Colour,
    pub anchor: Anchor,
    pub bold: bool,
    /// A white edge, to stand clear of what is under it.
    pub halo: bool,
}

impl Text {
    pub fn new(at: Point, words: impl Into<String>) -> Self {
        let words = words.into();
        Self { at, words, size: TEXT_SIZE, colour: INK, anchor: Anchor::Start, bold: false, halo: false }
    }

    pub fn anchored(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    pub fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    pub fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    pub fn haloed(self) -> Self {
        Self { halo: true, ..self }
    }

    /// A generous guess, since a browser chooses its own font.
    pub fn extent(&self) -> Rect {
        let width = self.words.chars().count() as f64 * self.size * if self.bold { 0.66 } else { 0.58 };
        let left = self.at.0 - width * self.anchor.share();
        Rect::new(left, self.at.1 - 0.85 * self.size, width, 1.1 * self.size)
    }

    pub fn shape(self) -> Shape {
        Shape::Text(self)
    }
}

/// An image of at most 16 colours.
#[derive(Clone, Debug)]
pub struct Raster {
    pub columns: usize,
    pub palette: Vec<Colour>,
    /// Places in the palette, row by row from the top.
    pub pixels: Vec<u8>,
}

impl Raster {
    pub fn rows(&self) -> usize {
        self.pixels.len() / self.columns
    }

    /// Four bits to a pixel, with each row starting a byte, as both PNG and PDF take them.
    pub fn packed(&self) -> Vec<u8> {
        let pairs = self.pixels.chunks(self.columns).flat_map(|row| row.chunks(2));
        pairs.map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0)).collect()
    }

    pub fn palette_bytes(&self) -> Vec<u8> {
        self.palette.iter().flat_map(|colour| [colour.0, colour.1, colour.2]).collect()
    }
}

/// The point `reach` from `origin`, on a bearing in degrees clockwise from up.
pub fn towards(origin: Point, bearing: f64, reach: f64) -> Point {
    let (sine, cosine) = bearing.to_radians().sin_cos();
    (origin.0 + reach * sine, origin.1 - reach * cosine)
}

/// The least 1, 2 or 5 times a power of ten that is not under `least`.
pub fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|step| *step >= least)
        .unwrap_or(10.0 * power)
}

//! Shapes as the operations of a PDF page.

use lopdf::{Dictionary, Document, Object, Stream, StringFormat, dictionary};

use super::font::{Faces, Subset};
use super::style::A4;
use crate::figures::scene::{Colour, Paint, Pen, Point, Raster, Rect, Shape, Text};

/// How far a Bézier's handles reach to draw a quarter of a unit circle.
const KAPPA: f64 = 0.552_284_75;

pub struct Painter {
    /// Regular, then bold.
    fonts: [Subset; 2],
    operations: String,
    objects: Vec<Object>,
}

impl Painter {
    pub fn new(faces: &'static Faces) -> Self {
        let fonts = [false, true].map(|bold| Subset::of(faces.face(bold)));
        Self { fonts, operations: String::new(), objects: Vec::new() }
    }

    /// Draws shapes whose origin is `(x, y)` from the page's top left corner.
    pub fn draw(&mut self, shapes: &[Shape], (x, y): Point, scale: f64) {
        self.write(format!("q {scale:.4} 0 0 {:.4} {x:.2} {:.2} cm 1 j", -scale, A4.height - y));
        for shape in shapes {
            self.shape(shape);
        }
        self.write("Q");
    }

    /// Draws an image or a form through a PDF matrix.
    pub fn place(&mut self, object: impl Into<Object>, matrix: [f64; 6]) {
        let matrix = matrix.map(|number| format!("{number:.5}")).join(" ");
        self.write(format!("q {matrix} cm /X{} Do Q", self.objects.len()));
        self.objects.push(object.into());
    }

    /// The content of the page so far, and the objects that it names.
    pub fn finish_page(&mut self, document: &mut Document) -> (Stream, Dictionary) {
        let named = self.objects.drain(..).enumerate().map(|(index, object)| match object {
            Object::Stream(stream) => (format!("X{index}"), document.add_object(stream).into()),
            reference => (format!("X{index}"), reference),
        });
        (Stream::new(dictionary! {}, std::mem::take(&mut self.operations).into_bytes()), named.collect())
    }

    pub fn fonts(&self, document: &mut Document) -> anyhow::Result<Dictionary> {
        Ok(dictionary! { "F0" => self.fonts[0].embed(document)?, "F1" => self.fonts[1].embed(document)? })
    }

    fn write(&mut self, operations: impl AsRef<str>) {
        self.operations.push_str(operations.as_ref());
        self.operations.push('\n');
    }

    fn shape(&mut self, shape: &Shape) {
        match shape {
            Shape::Line(points, pen) => self.paint(&path(points), Paint::outline(*pen)),
            Shape::Polygon(points, paint) => self.paint(&(path(points) + "h"), *paint),
            Shape::Circle(middle, radius, paint) => self.paint(&circle(*middle, *radius), *paint),
            Shape::Text(text) => self.text(text),
            Shape::Image(place, raster) => {
                let Rect { x, width, height, .. } = *place;
                self.place(image(raster), [width, 0.0, 0.0, -height, x, place.bottom()]);
            }
            Shape::Named { shape, .. } => self.shape(shape),
        }
    }

    fn paint(&mut self, path: &str, Paint { fill, pen }: Paint) {
        if let Some(colour) = fill {
            self.write(format!("{} rg", rgb(colour)));
        }
        if let Some(Pen { colour, width, dashes }) = pen {
            let dashes: Vec<String> = dashes.iter().map(f64::to_string).collect();
            self.write(format!("{} RG {width} w [{}] 0 d", rgb(colour), dashes.join(" ")));
        }
        let operator = match (fill, pen) {
            (Some(_), Some(_)) => "B",
            (Some(_), None) => "f",
            (None, Some(_)) => "S",
            (None, None) => "n",
        };
        self.write(format!("{path} {operator}"));
    }

    fn text(&mut self, text: &Text) {
        let number = usize::from(text.bold);
        let font = &mut self.fonts[number];
        let words = font.face.printable(&text.words);
        if words.is_empty() {
            return;
        }
        let (x, y) = (text.at.0 - font.face.width(&words, text.size) * text.anchor.share(), text.at.1);
        let codes = hex::encode(font.encode(&words));
        let show = format!("BT /F{number} {} Tf 1 0 0 -1 {x:.2} {y:.2} Tm <{codes}> Tj ET", text.size);
        if text.halo {
            // The empty replacement keeps the halo out of copied text.
            self.write(format!("/Span <</ActualText ()>> BDC q 1 G 3 w [] 0 d 1 Tr {show} Q EMC"));
        }
        self.write(format!("{} rg {show}", rgb(text.colour)));
    }
}

fn rgb(Colour(red, green, blue): Colour) -> String {
    let share = |value: u8| f64::from(value) / 255.0;
    format!("{:.3} {:.3} {:.3}", share(red), share(green), share(blue))
}

fn path(points: &[Point]) -> String {
    let step =
        |(index, (x, y)): (usize, &Point)| format!("{x:.2} {y:.2} {} ", if index == 0 { 'm' } else { 'l' });
    points.iter().enumerate().map(step).collect()
}

fn circle((x, y): Point, radius: f64) -> String {
    let at = |across: f64, down: f64| format!("{:.2} {:.2}", x + radius * across, y + radius * down);
    let quarters = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)].map(|(c, s): Point| {
        format!("{} {} {} c ", at(c - KAPPA * s, s + KAPPA * c), at(KAPPA * c - s, KAPPA * s + c), at(-s, c))
    });
    format!("{} m {}h", at(1.0, 0.0), quarters.concat())
}

fn image(raster: &Raster) -> Stream {
    let palette = Object::String(raster.palette_bytes(), StringFormat::Hexadecimal);
    let colours =
        vec!["Indexed".into(), "DeviceRGB".into(), (raster.palette.len() as i64 - 1).into(), palette];
    let entries = dictionary! {
        "Type" => "XObject", "Subtype" => "Image", "ColorSpace" => colours, "BitsPerComponent" => 4,
        "Width" => raster.columns as i64, "Height" => raster.rows() as i64, "Interpolate" => true,
    };
    Stream::new(entries, raster.packed())
}

//! Shapes as printpdf's operations.

use printpdf::{
    Color, CurTransMat, DictItem, ExternalStream, ExternalXObject, Line, LineDashPattern, LineJoinStyle,
    LinePoint, Op, PaintMode, PdfResources, Polygon, PolygonRing, Pt, Rgb, TextRenderingMode, WindingOrder,
    XObject, XObjectId,
};

use super::font::Faces;
use super::lettering::{Lettering, copied_as};
use super::style::A4;
use crate::output::figures::scene::{Colour, Paint, Pen, Point, Raster, Rect, Shape, Text, WHITE};

/// How far a Bézier's handles reach to draw a quarter of a unit circle.
const KAPPA: f64 = 0.552_284_75;
const HALO: Pen = Pen::solid(WHITE, 3.0);

/// What a screen reader is to make of something drawn.
pub enum Marking {
    /// The head and foot of a page.
    Furniture,
    Decoration,
    /// Its element's name, and its number among the pieces of its page.
    Content {
        name: String,
        number: usize,
    },
}

pub struct Painter {
    lettering: Lettering,
    operations: Vec<Op>,
    resources: PdfResources,
}

impl Painter {
    pub fn new(faces: &'static Faces) -> Self {
        Self { lettering: Lettering::new(faces), operations: Vec::new(), resources: PdfResources::default() }
    }

    pub fn marked(&mut self, marking: Marking, draw: impl FnOnce(&mut Self)) {
        let with = |tag: String, key: &str, value| Op::BeginMarkedContentWithProperties {
            tag,
            properties: DictItem::Dict { map: [(key.to_owned(), value)].into() },
        };
        self.operations.push(match marking {
            Marking::Furniture => with("Artifact".into(), "Type", DictItem::Name("Pagination".into())),
            Marking::Decoration => Op::BeginMarkedContent { tag: "Artifact".into() },
            Marking::Content { name, number } => with(name, "MCID", DictItem::Int(number as i64)),
        });
        draw(self);
        self.operations.push(Op::EndMarkedContent);
    }

    /// Draws with the origin at `(x, y)` from the page's top left corner.
    pub fn at(&mut self, (x, y): Point, scale: f64, draw: impl FnOnce(&mut Self)) {
        let scale = rounded(scale, 4);
        let matrix = CurTransMat::Raw([scale, 0.0, 0.0, -scale, rounded(x, 2), rounded(A4.height - y, 2)]);
        self.operations.extend([
            Op::SaveGraphicsState,
            Op::SetTransformationMatrix { matrix },
            Op::SetLineJoinStyle { join: LineJoinStyle::Round },
        ]);
        draw(self);
        self.operations.push(Op::RestoreGraphicsState);
    }

    pub fn draw(&mut self, shapes: &[Shape]) {
        for shape in shapes {
            self.shape(shape);
        }
    }

    /// Draws an image or a form through a PDF matrix.
    pub fn place(&mut self, id: XObjectId, matrix: [f64; 6]) {
        let transform = printpdf::XObjectTransform { no_auto_scale: true, ..Default::default() };
        self.operations.extend([
            Op::SaveGraphicsState,
            Op::SetTransformationMatrix { matrix: CurTransMat::Raw(matrix.map(|number| rounded(number, 5))) },
            Op::UseXobject { id, transform },
            Op::RestoreGraphicsState,
        ]);
    }

    pub fn finish_page(&mut self) -> Vec<Op> {
        std::mem::take(&mut self.operations)
    }

    /// The fonts and images that the pages name.
    pub fn resources(mut self) -> anyhow::Result<PdfResources> {
        self.resources.fonts.map = self.lettering.fonts()?;
        Ok(self.resources)
    }

    fn shape(&mut self, shape: &Shape) {
        let corners = |points: &[Point]| points.iter().map(|at| point(*at, false)).collect();
        match shape {
            Shape::Line(points, pen) => {
                self.take_up(*pen);
                self.operations
                    .push(Op::DrawLine { line: Line { points: corners(points), is_closed: false } });
            }
            Shape::Polygon(points, paint) => self.paint(corners(points), *paint),
            Shape::Circle(middle, radius, paint) => self.paint(circle(*middle, *radius), *paint),
            Shape::Text(text) => self.text(text),
            Shape::Image(place, raster) => {
                let Rect { x, width, height, .. } = *place;
                // printpdf's own names are random.
                let id = XObjectId(format!("Image{}", self.resources.xobjects.map.len()));
                self.resources.xobjects.map.insert(id.clone(), image(raster));
                self.place(id, [width, 0.0, 0.0, -height, x, place.bottom()]);
            }
            Shape::Named { shape, .. } => self.shape(shape),
        }
    }

    fn take_up(&mut self, Pen { colour, width, dashes }: Pen) {
        let dash = LineDashPattern { offset: 0.0, pattern: dashes.iter().map(|dash| *dash as f32).collect() };
        self.operations.extend([
            Op::SetOutlineColor { col: rgb(colour) },
            Op::SetOutlineThickness { pt: Pt(width as f32) },
            Op::SetLineDashPattern { dash },
        ]);
    }

    fn paint(&mut self, points: Vec<LinePoint>, Paint { fill, pen }: Paint) {
        let mode = match (fill, pen) {
            (Some(_), Some(_)) => PaintMode::FillStroke,
            (Some(_), None) => PaintMode::Fill,
            (None, Some(_)) => PaintMode::Stroke,
            (None, None) => return,
        };
        self.operations.extend(fill.map(|colour| Op::SetFillColor { col: rgb(colour) }));
        if let Some(pen) = pen {
            self.take_up(pen);
        }
        let polygon =
            Polygon { rings: vec![PolygonRing { points }], mode, winding_order: WindingOrder::NonZero };
        self.operations.push(Op::DrawPolygon { polygon });
    }

    fn text(&mut self, text: &Text) {
        if text.words.is_empty() {
            return;
        }
        let show = self.lettering.show(text);
        if text.halo {
            let start = self.operations.len();
            self.operations.extend([
                Op::SaveGraphicsState,
                Op::SetTextRenderingMode { mode: TextRenderingMode::Stroke },
            ]);
            self.take_up(HALO);
            self.operations.extend(show.clone());
            self.operations.push(Op::RestoreGraphicsState);
            let halo = self.operations.split_off(start);
            self.operations.extend(copied_as("", halo));
        }
        self.operations.push(Op::SetFillColor { col: rgb(text.colour) });
        self.operations.extend(show);
    }
}

/// printpdf writes every digit that a number has, and the ones that cannot be seen only swell the file.
pub fn rounded(number: f64, places: i32) -> f32 {
    let scale = 10f64.powi(places);
    ((number * scale).round() / scale) as f32
}

fn rgb(Colour(red, green, blue): Colour) -> Color {
    let share = |value: u8| rounded(f64::from(value) / 255.0, 3);
    Color::Rgb(Rgb::new(share(red), share(green), share(blue), None))
}

/// `bezier` marks a curve's handle.
fn point((x, y): Point, bezier: bool) -> LinePoint {
    LinePoint { p: printpdf::Point { x: Pt(rounded(x, 2)), y: Pt(rounded(y, 2)) }, bezier }
}

fn circle((x, y): Point, radius: f64) -> Vec<LinePoint> {
    let at = |across: f64, down: f64, handle| point((x + radius * across, y + radius * down), handle);
    let quarters = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)].map(|(c, s): Point| {
        [at(c - KAPPA * s, s + KAPPA * c, true), at(KAPPA * c - s, KAPPA * s + c, true), at(-s, c, false)]
    });
    [at(1.0, 0.0, false)].into_iter().chain(quarters.into_iter().flatten()).collect()
}

/// printpdf's `RawImage` has no palette and no smoothing, and would take six times the bits.
fn image(raster: &Raster) -> XObject {
    let name = |name: &str| DictItem::Name(name.into());
    let number = |number: usize| DictItem::Int(number as i64);
    let palette = DictItem::Bytes(raster.palette_bytes());
    let colours = vec![name("Indexed"), name("DeviceRGB"), number(raster.palette.len() - 1), palette];
    let entries = [
        ("Type", name("XObject")),
        ("Subtype", name("Image")),
        ("ColorSpace", DictItem::Array(colours)),
        ("BitsPerComponent", number(4)),
        ("Width", number(raster.columns)),
        ("Height", number(raster.rows())),
        ("Interpolate", DictItem::Bool(true)),
    ];
    let dict = entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
    let stream = ExternalStream { dict, content: raster.packed(), compress: true };
    XObject::External(ExternalXObject { stream, width: None, height: None, dpi: None })
}

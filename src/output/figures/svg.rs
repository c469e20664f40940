//! A scene as inline SVG. The content policy forbids styles, and ids would clash between figures.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::scene::{Anchor, Colour, Paint, Pen, Point, Raster, Rect, Scene, Shape, Text, WIDTH};

pub fn draw(scene: &Scene, description: &str) -> String {
    let shapes: String = scene.shapes.iter().map(element).collect();
    // An image may not hold links.
    let role = if shapes.contains("<a href=") { "group" } else { "img" };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" role=\"{role}\" \
         aria-label=\"{}\" font-family=\"system-ui, sans-serif\" stroke-linejoin=\"round\">\
         <rect width=\"{WIDTH}\" height=\"{height}\" fill=\"#fff\"/>{shapes}</svg>",
        escape(description),
        height = scene.height,
    )
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Line(line, pen) => {
            format!(r#"<polyline points="{}" fill="none"{}/>"#, points(line), stroke(*pen))
        }
        Shape::Polygon(corners, how) => format!(r#"<polygon points="{}"{}/>"#, points(corners), paint(*how)),
        Shape::Circle((x, y), radius, how) => {
            format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}"{}/>"#, paint(*how))
        }
        Shape::Text(line) => text(line),
        // The figure still reads without its backdrop.
        Shape::Image(place, raster) => image(*place, raster).unwrap_or_default(),
        Shape::Named { name, link, shape } => {
            let inside = format!("<title>{}</title>{}", escape(name), element(shape));
            match link {
                // There may be thousands, so the keyboard reaches them through the page's list.
                Some(link) => format!(r#"<a href="{}" tabindex="-1">{inside}</a>"#, escape(link)),
                None => format!("<g>{inside}</g>"),
            }
        }
    }
}

fn text(text: &Text) -> String {
    let anchor = match text.anchor {
        Anchor::Start => "",
        Anchor::Middle => r#" text-anchor="middle""#,
        Anchor::End => r#" text-anchor="end""#,
    };
    let weight = if text.bold { r#" font-weight="600""# } else { "" };
    let halo = if text.halo { r##" stroke="#fff" stroke-width="3" paint-order="stroke""## } else { "" };
    let (x, y) = text.at;
    format!(
        r#"<text x="{x:.1}" y="{y:.1}" font-size="{}" fill="{}"{anchor}{weight}{halo}>{}</text>"#,
        text.size,
        hex(text.colour),
        escape(&text.words)
    )
}

fn image(Rect { x, y, width, height }: Rect, raster: &Raster) -> Result<String, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, raster.columns as u32, raster.rows() as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::Four);
    encoder.set_palette(raster.palette_bytes());
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&raster.packed())?;
    writer.finish()?;
    Ok(format!(
        "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
         href=\"data:image/png;base64,{}\"/>",
        STANDARD.encode(bytes)
    ))
}

fn points(points: &[Point]) -> String {
    points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

fn paint(paint: Paint) -> String {
    let fill = paint.fill.map_or("none".to_owned(), hex);
    format!(r#" fill="{fill}"{}"#, paint.pen.map(stroke).unwrap_or_default())
}

fn stroke(pen: Pen) -> String {
    let solid = format!(r#" stroke="{}" stroke-width="{}""#, hex(pen.colour), pen.width);
    let dashes: Vec<String> = pen.dashes.iter().map(f64::to_string).collect();
    if dashes.is_empty() { solid } else { format!(r#"{solid} stroke-dasharray="{}""#, dashes.join(" ")) }
}

pub(super) fn hex(Colour(red, green, blue): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            control if control.is_control() => escaped.push(' '),
            other => escaped.push(other),
        }
    }
    escaped
}

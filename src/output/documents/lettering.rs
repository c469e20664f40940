//! Lines of text as printpdf's operations, and the fonts that those need.

use std::collections::BTreeMap;

use printpdf::{DictItem, FontId, Op, PdfFont, PdfFontHandle, Pt, TextItem, TextMatrix};

use super::font::{Face, Faces, PDF_UNITS, Subset};
use super::line::Content;
use super::painter::rounded;
use crate::output::figures::scene::Text;

pub struct Lettering {
    faces: &'static Faces,
    /// Regular, bold, and then installed fonts in the order of their first use.
    fonts: Vec<Subset>,
}

impl Lettering {
    pub fn new(faces: &'static Faces) -> Self {
        let own = [(false, "R"), (true, "B")].map(|(bold, id)| Subset::of(faces.face(bold).face, id.into()));
        Self { faces, fonts: own.into() }
    }

    /// Its words must be printable.
    pub fn show(&mut self, text: &Text) -> Vec<Op> {
        let setter = self.faces.face(text.bold);
        let runs = setter.runs(&text.words);
        // The space that ends a wrapped line hangs past its edge.
        let hanging = if text.words.ends_with(' ') { setter.width(" ", text.size) } else { 0.0 };
        let width = runs.iter().map(|run| run.width(text.size)).sum::<f64>() - hanging;
        let mut left = text.at.0 - width * text.anchor.share();
        let baseline = text.at.1;
        let unit = text.size / f64::from(PDF_UNITS);
        let mut show = vec![Op::StartTextSection];
        for run in &runs {
            let font = self.subset(run.face);
            show.push(Op::SetFont {
                font: PdfFontHandle::External(font.id.clone()),
                size: Pt(text.size as f32),
            });
            match &run.content {
                Content::Plain(words) => {
                    font.include(words);
                    show.extend(put(TextItem::Text(words.clone()), left, baseline));
                }
                Content::Shaped { glyphs, copied } => {
                    let mut pen = left;
                    let mut word = Vec::new();
                    for glyph in glyphs {
                        let code = font.include_glyph(glyph);
                        let is_mistaken = copied.is_none() && code.cid.as_ref() != Some(&glyph.text);
                        let (x, y) = (pen + glyph.offset.0 * unit, baseline - glyph.offset.1 * unit);
                        let drawn = put(TextItem::GlyphIds(vec![code]), x, y);
                        word.extend(if is_mistaken { copied_as(&glyph.text, drawn) } else { drawn });
                        pen += glyph.advance * unit;
                    }
                    match copied {
                        Some(copied) => show.extend(copied_as(copied, word)),
                        None => show.extend(word),
                    }
                }
            }
            left += run.width(text.size);
        }
        show.push(Op::EndTextSection);
        show
    }

    pub fn fonts(&self) -> anyhow::Result<BTreeMap<FontId, PdfFont>> {
        self.fonts.iter().map(|subset| Ok((subset.id.clone(), PdfFont::new(subset.font()?)))).collect()
    }

    fn subset(&mut self, face: &'static Face) -> &mut Subset {
        let place = self.fonts.iter().position(|own| std::ptr::eq(own.face, face)).unwrap_or_else(|| {
            self.fonts.push(Subset::of(face, format!("Installed{}", self.fonts.len())));
            self.fonts.len() - 1
        });
        &mut self.fonts[place]
    }
}

fn put(item: TextItem, x: f64, y: f64) -> Vec<Op> {
    let matrix = TextMatrix::Raw([1.0, 0.0, 0.0, -1.0, rounded(x, 2), rounded(y, 2)]);
    vec![Op::SetTextMatrix { matrix }, Op::ShowText { items: vec![item] }]
}

/// A reader copies `text` in place of whatever is drawn.
pub fn copied_as(text: &str, mut drawn: Vec<Op>) -> Vec<Op> {
    // These cannot nest.
    drawn.retain(|op| !matches!(op, Op::BeginMarkedContentWithProperties { .. } | Op::EndMarkedContent));
    let data = match text {
        "" => Vec::new(),
        _ => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    };
    let replacement = DictItem::String { data, literal: text.is_empty() };
    let properties = DictItem::Dict { map: BTreeMap::from([("ActualText".into(), replacement)]) };
    drawn.insert(0, Op::BeginMarkedContentWithProperties { tag: "Span".into(), properties });
    drawn.push(Op::EndMarkedContent);
    drawn
}

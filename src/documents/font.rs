//! The two typefaces: measuring them, and embedding the glyphs that a document uses.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::LazyLock;

use allsorts::binary::read::ReadScope;
use allsorts::subset::{CmapTarget, SubsetProfile, subset};
use allsorts::tables::OpenTypeFont;
use anyhow::{Context, anyhow};
use printpdf::{FontId, ParsedFont};

/// PDF measures glyphs in thousandths of the text's size.
const PDF_UNITS: u16 = 1000;

#[derive(Clone, Copy)]
struct Glyph {
    id: u16,
    /// In PDF's units.
    width: u16,
}

pub struct Face {
    id: &'static str,
    file: &'static [u8],
    glyphs: HashMap<char, Glyph>,
    /// Its name and its metrics in PDF's units, for a subset to fill with glyphs.
    blank: ParsedFont,
}

/// Regular, then bold.
pub struct Faces([Face; 2]);

static FACES: LazyLock<anyhow::Result<Faces>> = LazyLock::new(|| {
    Ok(Faces([
        Face::read("R", "DejaVuSansCondensed", dejavu::sans_condensed::regular())?,
        Face::read("B", "DejaVuSansCondensed-Bold", dejavu::sans_condensed::bold())?,
    ]))
});

impl Faces {
    pub fn get() -> anyhow::Result<&'static Self> {
        FACES.as_ref().map_err(|error| anyhow!("the built-in font cannot be read: {error}"))
    }

    pub fn face(&self, bold: bool) -> &Face {
        &self.0[usize::from(bold)]
    }
}

impl Face {
    fn read(id: &'static str, name: &str, file: &'static [u8]) -> anyhow::Result<Self> {
        let font = ParsedFont::from_bytes(file, 0, &mut Vec::new()).context("it is not TrueType")?;
        // Left to scale the widths itself, printpdf rounds each one down and the text creeps left.
        let scaled = |units: f64| (units * f64::from(PDF_UNITS) / f64::from(font.units_per_em)).round();
        let glyphs = font.codepoint_to_glyph.iter().filter(|(_, id)| **id != 0).filter_map(|(code, &id)| {
            let width = scaled(font.get_glyph_width(id)?.into()) as u16;
            Some((char::from_u32(*code)?, Glyph { id, width }))
        });
        let mut blank = ParsedFont {
            original_bytes: Vec::new(),
            // Six capitals and a plus mark a subset.
            font_name: Some(format!("QZSUBS+{name}")),
            codepoint_to_glyph: BTreeMap::new(),
            glyph_widths: BTreeMap::new(),
            units_per_em: PDF_UNITS,
            ..font.clone()
        };
        let (line, bounds) = (&mut blank.font_metrics, &mut blank.pdf_font_metrics);
        bounds.units_per_em = PDF_UNITS;
        let corners = [&mut bounds.x_min, &mut bounds.y_min, &mut bounds.x_max, &mut bounds.y_max];
        for metric in corners.into_iter().chain([&mut line.ascent, &mut line.descent]) {
            *metric = scaled((*metric).into()) as i16;
        }
        Ok(Self { id, file, glyphs: glyphs.collect(), blank })
    }

    /// One line as it will print. A character that the face lacks is spelt out, so that nothing is lost.
    pub fn printable(&self, line: &str) -> String {
        let mut printed = String::with_capacity(line.len());
        for character in line.chars() {
            match character {
                '\t' | '\r' | '\n' => printed.push(' '),
                known if self.glyphs.contains_key(&known) => printed.push(known),
                other => printed.push_str(&format!("[U+{:04X}]", u32::from(other))),
            }
        }
        printed
    }

    /// The width of printable text.
    pub fn width(&self, text: &str, size: f64) -> f64 {
        let glyphs = text.chars().filter_map(|character| self.glyphs.get(&character));
        glyphs.map(|glyph| f64::from(glyph.width)).sum::<f64>() * size / f64::from(PDF_UNITS)
    }
}

/// The characters of a face that one document uses. Without its layout engine, printpdf embeds a font whole.
pub struct Subset {
    pub face: &'static Face,
    used: BTreeSet<char>,
}

impl Subset {
    pub fn of(face: &'static Face) -> Self {
        Self { face, used: BTreeSet::new() }
    }

    /// Fixed, where printpdf's own would be random.
    pub fn id(&self) -> FontId {
        FontId(self.face.id.to_owned())
    }

    pub fn include(&mut self, text: &str) {
        self.used.extend(text.chars());
    }

    pub fn font(&self) -> anyhow::Result<ParsedFont> {
        let mut font = self.face.blank.clone();
        // The subset keeps this order, so a glyph's place here is its new number.
        let mut ids = vec![0];
        for character in &self.used {
            let Some(glyph) = self.face.glyphs.get(character) else { continue };
            let place = ids.iter().position(|id| *id == glyph.id).unwrap_or_else(|| {
                ids.push(glyph.id);
                ids.len() - 1
            });
            font.set_codepoint_mapping(u32::from(*character), place as u16);
            font.set_glyph_width(place as u16, glyph.width);
        }
        let tables = ReadScope::new(self.face.file).read::<OpenTypeFont>()?;
        font.original_bytes =
            subset(&tables.table_provider(0)?, &ids, &SubsetProfile::Pdf, CmapTarget::Unicode)?;
        Ok(font)
    }
}

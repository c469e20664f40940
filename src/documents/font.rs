//! The two typefaces: measuring them, and embedding the glyphs that a document uses.

use std::collections::HashMap;
use std::sync::LazyLock;

use allsorts::binary::read::ReadScope;
use allsorts::subset::{CmapTarget, SubsetProfile, subset};
use allsorts::tables::cmap::CmapSubtable;
use allsorts::tables::{FontTableProvider, OpenTypeFont};
use anyhow::anyhow;
use lopdf::{Document, Object, ObjectId, Stream, dictionary};

const UNITS_PER_EM: f64 = 2048.0;

#[derive(Clone, Copy)]
struct Glyph {
    id: u16,
    /// In thousandths of the text's size, as PDF counts.
    width: u16,
}

pub struct Face {
    name: &'static str,
    file: &'static [u8],
    glyphs: HashMap<char, Glyph>,
}

/// Regular, then bold.
pub struct Faces([Face; 2]);

static FACES: LazyLock<anyhow::Result<Faces>> = LazyLock::new(|| {
    Ok(Faces([
        Face::read("DejaVuSansCondensed", dejavu::sans_condensed::regular())?,
        Face::read("DejaVuSansCondensed-Bold", dejavu::sans_condensed::bold())?,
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

fn tables(file: &'static [u8]) -> anyhow::Result<impl FontTableProvider + allsorts::tables::SfntVersion> {
    Ok(ReadScope::new(file).read::<OpenTypeFont>()?.table_provider(0)?)
}

impl Face {
    fn read(name: &'static str, file: &'static [u8]) -> anyhow::Result<Self> {
        let mut font = allsorts::Font::new(tables(file)?)?;
        let mut codes = Vec::new();
        let map = ReadScope::new(font.cmap_subtable_data()).read::<CmapSubtable>()?;
        map.mappings_fn(|code, id| codes.push((code, id)))?;
        let glyphs = codes.into_iter().filter(|(_, id)| *id != 0).filter_map(|(code, id)| {
            let width = (f64::from(font.horizontal_advance(id)?) * 1000.0 / UNITS_PER_EM).round() as u16;
            Some((char::from_u32(code)?, Glyph { id, width }))
        });
        Ok(Self { name, file, glyphs: glyphs.collect() })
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
        glyphs.map(|glyph| f64::from(glyph.width)).sum::<f64>() * size / 1000.0
    }
}

/// The glyphs of a face that one document uses, numbered from 1 in order of first use.
pub struct Subset {
    pub face: &'static Face,
    used: Vec<(char, Glyph)>,
    codes: HashMap<u16, usize>,
}

impl Subset {
    pub fn of(face: &'static Face) -> Self {
        Self { face, used: Vec::new(), codes: HashMap::new() }
    }

    /// Printable text as the bytes of a PDF string.
    pub fn encode(&mut self, text: &str) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(2 * text.len());
        for character in text.chars() {
            let Some(glyph) = self.face.glyphs.get(&character) else { continue };
            let code = *self.codes.entry(glyph.id).or_insert_with(|| {
                self.used.push((character, *glyph));
                self.used.len()
            });
            bytes.extend((code as u16).to_be_bytes());
        }
        bytes
    }

    pub fn embed(&self, document: &mut Document) -> anyhow::Result<ObjectId> {
        // The subset keeps this order, so a glyph's code is also its new number.
        let ids: Vec<u16> = [0].into_iter().chain(self.used.iter().map(|(_, glyph)| glyph.id)).collect();
        let file = subset(&tables(self.face.file)?, &ids, &SubsetProfile::Pdf, CmapTarget::Unicode)?;
        let name = format!("QZSUBS+{}", self.face.name);
        let file = document.add_object(Stream::new(dictionary! { "Length1" => file.len() as i64 }, file));
        let descriptor = document.add_object(dictionary! {
            "Type" => "FontDescriptor", "FontName" => name.as_str(), "FontFile2" => file, "Flags" => 4,
            "FontBBox" => [-962, -463, 1778, 1233].map(Object::from).to_vec(),
            "ItalicAngle" => 0, "Ascent" => 928, "Descent" => -236, "CapHeight" => 729, "StemV" => 80,
        });
        let widths: Vec<Object> = self.used.iter().map(|(_, glyph)| i64::from(glyph.width).into()).collect();
        let glyphs = document.add_object(dictionary! {
            "Type" => "Font", "Subtype" => "CIDFontType2", "BaseFont" => name.as_str(),
            "CIDSystemInfo" => dictionary! {
                "Registry" => Object::string_literal("Adobe"),
                "Ordering" => Object::string_literal("Identity"),
                "Supplement" => 0,
            },
            "FontDescriptor" => descriptor, "CIDToGIDMap" => "Identity", "W" => vec![1.into(), widths.into()],
        });
        let characters = document.add_object(Stream::new(dictionary! {}, self.characters().into_bytes()));
        Ok(document.add_object(dictionary! {
            "Type" => "Font", "Subtype" => "Type0", "BaseFont" => name, "Encoding" => "Identity-H",
            "DescendantFonts" => vec![glyphs.into()], "ToUnicode" => characters,
        }))
    }

    /// The map from codes back to characters, which makes the text searchable.
    fn characters(&self) -> String {
        let entry = |(index, (character, _)): (usize, &(char, Glyph))| {
            let units: String =
                character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("{unit:04X}")).collect();
            format!("<{:04X}> <{units}>\n", index + 1)
        };
        let entries: Vec<String> = self.used.iter().enumerate().map(entry).collect();
        // A section may hold only 100 entries.
        let section =
            |entries: &[String]| format!("{} beginbfchar\n{}endbfchar\n", entries.len(), entries.concat());
        format!(
            "/CIDInit /ProcSet findresource begin\n12 dict begin\nbegincmap\n\
             /CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def\n\
             /CMapName /Adobe-Identity-UCS def\n/CMapType 2 def\n\
             1 begincodespacerange\n<0000> <FFFF>\nendcodespacerange\n\
             {}endcmap\nCMapName currentdict /CMap defineresource pop\nend\nend\n",
            entries.chunks(100).map(section).collect::<String>()
        )
    }
}

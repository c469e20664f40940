//! Typefaces: measuring and shaping with them, and embedding the glyphs that a document uses.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{LazyLock, Mutex};

use allsorts::binary::read::ReadScope;
use allsorts::font::{Font, MatchingPresentation};
use allsorts::font_data::{DynamicFontTableProvider, FontData};
use allsorts::glyph_position::{GlyphLayout, GlyphPosition, TextDirection};
use allsorts::gpos::Info;
use allsorts::gsub::{FeatureMask, FeatureMaskExt, RawGlyphFlag};
use allsorts::subset::{CmapTarget, SubsetProfile, subset};
use allsorts::tag;
use anyhow::{Context, anyhow};
use printpdf::{Codepoint, FontId, ParsedFont};
use unicode_script::Script;

use super::line::Setter;
use crate::common::lock;

/// PDF measures glyphs in thousandths of the text's size.
pub const PDF_UNITS: u16 = 1000;

type Shaper = Font<DynamicFontTableProvider<'static>>;

/// A glyph of a shaped word, measured in PDF's units.
pub struct Placed {
    pub id: u16,
    /// What it stands for, from left to right.
    pub text: String,
    pub advance: f64,
    /// Rightwards and upwards.
    pub offset: (f64, f64),
}

pub struct Face {
    glyphs: HashMap<char, u16>,
    /// Of each glyph, in PDF's units.
    widths: Vec<u16>,
    units_per_em: f64,
    shaper: Mutex<Shaper>,
    /// Its name and its metrics in PDF's units, for a subset to fill with glyphs.
    blank: ParsedFont,
}

/// Regular, then bold.
pub struct Faces([Face; 2]);

static FACES: LazyLock<anyhow::Result<Faces>> = LazyLock::new(|| {
    Ok(Faces([
        Face::read("DejaVuSansCondensed", dejavu::sans_condensed::regular(), 0)?,
        Face::read("DejaVuSansCondensed-Bold", dejavu::sans_condensed::bold(), 0)?,
    ]))
});

impl Faces {
    pub fn get() -> anyhow::Result<&'static Self> {
        FACES.as_ref().map_err(|error| anyhow!("the built-in font cannot be read: {error}"))
    }

    pub fn face(&'static self, bold: bool) -> Setter {
        Setter { face: &self.0[usize::from(bold)], bold }
    }
}

impl Face {
    /// `index` picks a face from a collection.
    pub fn read(name: &str, file: &'static [u8], index: usize) -> anyhow::Result<Self> {
        let font = ParsedFont::from_bytes(file, index, &mut Vec::new()).context("it is not OpenType")?;
        // Left to scale the widths itself, printpdf rounds each one down and the text creeps left.
        let scaled = |units: f64| (units * f64::from(PDF_UNITS) / f64::from(font.units_per_em)).round();
        let glyphs = font.codepoint_to_glyph.iter().filter(|(_, id)| **id != 0);
        let glyphs = glyphs.filter_map(|(code, id)| Some((char::from_u32(*code)?, *id))).collect();
        let widths = font.glyph_widths.values().map(|width| scaled((*width).into()) as u16).collect();
        let mut blank = ParsedFont {
            original_bytes: Vec::new(),
            font_index: 0,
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
        let shaper = Font::new(ReadScope::new(file).read::<FontData>()?.table_provider(index)?)?.into();
        Ok(Self { glyphs, widths, units_per_em: font.units_per_em.into(), shaper, blank })
    }

    pub fn has_all(&self, text: &str) -> bool {
        text.chars().all(|character| self.glyphs.contains_key(&character))
    }

    /// The width of text that needs no shaping, in PDF's units.
    pub fn advance(&self, text: &str) -> f64 {
        let ids = text.chars().filter_map(|character| self.glyphs.get(&character));
        ids.map(|id| f64::from(self.width(*id))).sum()
    }

    fn width(&self, id: u16) -> u16 {
        self.widths.get(usize::from(id)).copied().unwrap_or(0)
    }

    /// A word's glyphs from left to right. `None` if the font's rules cannot be followed.
    pub fn shape(&self, word: &str, script: Script, backwards: bool) -> Option<Vec<Placed>> {
        let script = match script {
            Script::Lao => tag::LAO,
            other => tag::from_string(&other.short_name().to_lowercase()).ok()?,
        };
        let direction = if backwards { TextDirection::RightToLeft } else { TextDirection::LeftToRight };
        let (infos, positions) = self.with_shaper(|font| {
            let glyphs = font.map_glyphs(word, script, MatchingPresentation::NotRequired);
            let infos =
                font.shape(glyphs, script, None, FeatureMask::default_mask(), &[], None, true).ok()?;
            let positions = GlyphLayout::new(font, &infos, direction, false).glyph_positions().ok()?;
            Some((infos, positions))
        })?;
        let scaled = |units: i32| f64::from(units) * f64::from(PDF_UNITS) / self.units_per_em;
        let place = |(Info { glyph, .. }, position): (Info, GlyphPosition)| {
            let mut characters = glyph.unicodes.to_vec();
            // A letter that is drawn in several parts is copied once.
            if glyph.flags.contains(RawGlyphFlag::MULTI_SUBST_DUP) {
                characters.clear();
            }
            if backwards {
                characters.reverse();
            }
            Placed {
                id: glyph.glyph_index,
                text: characters.into_iter().collect(),
                advance: scaled(position.hori_advance),
                offset: (scaled(position.x_offset), scaled(position.y_offset)),
            }
        };
        let mut placed: Vec<Placed> = infos.into_iter().zip(positions).map(place).collect();
        if backwards {
            placed.reverse();
        }
        Some(placed)
    }

    /// Any font may be installed, and one that upsets allsorts must not stop a document from being issued.
    fn with_shaper<T>(&self, work: impl FnOnce(&mut Shaper) -> Option<T>) -> Option<T> {
        let mut font = lock(&self.shaper);
        catch_unwind(AssertUnwindSafe(|| work(&mut font))).ok()?
    }

    pub fn can_be_embedded(&self) -> bool {
        self.glyphs.values().min().is_some_and(|id| self.program(&[0, *id]).is_some())
    }

    /// A font of only these glyphs, numbered in this order.
    fn program(&self, ids: &[u16]) -> Option<Vec<u8>> {
        self.with_shaper(|font| {
            subset(&font.font_table_provider, ids, &SubsetProfile::Pdf, CmapTarget::Unicode).ok()
        })
    }
}

/// The glyphs of a face that one document uses. Without its layout engine, printpdf embeds a font whole.
pub struct Subset {
    pub face: &'static Face,
    /// Fixed, where printpdf's own would be random.
    pub id: FontId,
    used: BTreeSet<char>,
    /// Each with the text that it was first drawn for. They are numbered from 1.
    shaped: Vec<(u16, String)>,
}

impl Subset {
    pub fn of(face: &'static Face, id: String) -> Self {
        Self { face, id: FontId(id), used: BTreeSet::new(), shaped: Vec::new() }
    }

    pub fn include(&mut self, text: &str) {
        self.used.extend(text.chars());
    }

    /// Its number in the subset, and the one text that a reader will take it for.
    pub fn include_glyph(&mut self, glyph: &Placed) -> Codepoint {
        if glyph.id == 0 {
            return Codepoint::new(0, 0.0);
        }
        let place = self.shaped.iter().position(|(id, _)| *id == glyph.id).unwrap_or_else(|| {
            let text = if glyph.text.is_empty() { "\u{fffd}" } else { &glyph.text };
            self.shaped.push((glyph.id, text.to_owned()));
            self.shaped.len() - 1
        });
        Codepoint::with_cid(place as u16 + 1, 0.0, self.shaped[place].1.clone())
    }

    pub fn font(&self) -> anyhow::Result<ParsedFont> {
        let mut font = self.face.blank.clone();
        let mut ids = vec![0];
        ids.extend(self.shaped.iter().map(|(id, _)| *id));
        for character in &self.used {
            let Some(glyph) = self.face.glyphs.get(character) else { continue };
            let place = ids.iter().position(|id| id == glyph).unwrap_or_else(|| {
                ids.push(*glyph);
                ids.len() - 1
            });
            font.set_codepoint_mapping(u32::from(*character), place as u16);
        }
        for (place, id) in (0..).zip(&ids).skip(1) {
            font.set_glyph_width(place, self.face.width(*id));
        }
        let name = font.font_name.clone().unwrap_or_default();
        font.original_bytes =
            self.face.program(&ids).with_context(|| format!("{name} cannot be embedded"))?;
        Ok(font)
    }
}

//! The machine's own fonts, for characters that ours lack. They are not looked for until one is needed.

use std::path::PathBuf;
use std::sync::{LazyLock, OnceLock};

use allsorts::binary::read::ReadScope;
use allsorts::font::read_cmap_subtable;
use allsorts::tables::cmap::Cmap;
use allsorts::tables::{FontTableProvider, OpenTypeFont};
use allsorts::tag;
use fontdb::{Database, FaceInfo, Source, Style, Weight};
use unicode_script::{Script, UnicodeScript};

use super::font::Face;

struct Candidate {
    info: FaceInfo,
    path: PathBuf,
    /// In order. Only a font that is used stays in memory whole.
    characters: OnceLock<Vec<u32>>,
    face: OnceLock<Option<Face>>,
}

/// The plainest first, in an order that does not depend on how the folders list them.
static CANDIDATES: LazyLock<Vec<Candidate>> = LazyLock::new(|| {
    let mut database = Database::new();
    database.load_system_fonts();
    // A font of last resort draws a box for every character.
    let upright = database
        .faces()
        .filter(|info| info.style == Style::Normal && !info.post_script_name.contains("LastResort"));
    let candidate = |info: &FaceInfo| {
        let Source::File(path) = &info.source else { return None };
        let (characters, face) = Default::default();
        Some(Candidate { info: info.clone(), path: path.clone(), characters, face })
    };
    let mut candidates: Vec<Candidate> = upright.filter_map(candidate).collect();
    candidates.sort_by_cached_key(|Candidate { info, path, .. }| {
        let name = &info.post_script_name;
        let family = name.split('-').next().unwrap_or(name);
        let weight = info.weight.0.abs_diff(Weight::NORMAL.0);
        (info.monospaced, !name.contains("Sans"), family.len(), weight, name.clone(), path.clone())
    });
    candidates
});

/// A face that has every character of `text`, and is of the right weight if any is.
pub fn with_all(text: &str, bold: bool) -> Option<&'static Face> {
    // An unassigned or private character means something different in each font.
    if text.contains(|c: char| c.script() == Script::Unknown) {
        return None;
    }
    let of_weight = |bold| CANDIDATES.iter().filter(move |own| (own.info.weight >= Weight::SEMIBOLD) == bold);
    of_weight(bold).chain(of_weight(!bold)).filter(|own| own.has_all(text)).find_map(Candidate::face)
}

impl Candidate {
    fn has_all(&self, text: &str) -> bool {
        let characters = self.characters.get_or_init(|| self.read_characters().unwrap_or_default());
        text.chars().all(|character| characters.binary_search(&character.into()).is_ok())
    }

    /// `None` if it is damaged, holds only pictures, or may not be embedded.
    fn read_characters(&self) -> Option<Vec<u32>> {
        let file = std::fs::read(&self.path).ok()?;
        let font = ReadScope::new(&file).read::<OpenTypeFont>().ok()?;
        let tables = font.table_provider(self.info.index as usize).ok()?;
        let has_pictures = [tag::CBDT, tag::SBIX, tag::COLR].into_iter().any(|table| tables.has_table(table));
        // OS/2's fsType: a restricted licence, no subsets, or bitmaps only.
        let terms = tables.read_table_data(tag::OS_2).unwrap_or_default();
        let is_barred = matches!(terms.get(8..10), Some([high, low]) if low & 0xF == 2 || high & 3 != 0);
        if has_pictures || is_barred {
            return None;
        }
        let table = tables.read_table_data(tag::CMAP).ok()?;
        let (_, map) = read_cmap_subtable(&ReadScope::new(&table).read::<Cmap>().ok()?).ok()??;
        let mut characters = Vec::new();
        map.mappings_fn(|code, glyph| characters.extend((glyph != 0).then_some(code))).ok()?;
        characters.sort_unstable();
        Some(characters)
    }

    fn face(&self) -> Option<&Face> {
        let read = || {
            let file = std::fs::read(&self.path).ok()?.leak();
            let face = Face::read(&self.info.post_script_name, file, self.info.index as usize).ok()?;
            face.can_be_embedded().then_some(face)
        };
        self.face.get_or_init(read).as_ref()
    }
}

//! The small files beside a grid of any format, which say more of it.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

use super::crs::Crs;
use super::declared::{Declared, number};
use super::metadata::Metadata;
use super::place::{Transform, unrounded};
use super::{REWRITE, Summary};
use crate::intake::archives::{Member, as_text};

const LONGEST: u64 = 1 << 16;
/// It may hold histograms and a table of every value.
const LONGEST_AUX_XML: u64 = 16 << 20;

/// Their extensions. A shell's `*` gives them along with the grids.
pub const EXTENSIONS: [&str; 22] = [
    "hdr", "prj", "xml", "msk", "aux", "ovr", "rrd", "stx", "clr", "wld", "tfw", "tifw", "tiffw", "blw",
    "bilw", "ftw", "fltw", "acw", "ascw", "htw", "hgtw", "tab",
];

pub fn declare(grid: &Member, summary: &mut Summary, declared: &mut Declared) -> Result<()> {
    if let Some(text) = text_beside(grid, "prj")? {
        let source = "its .prj";
        if summary.has_own_crs {
            // It may be left from the grid of the same name that this one was converted from.
            let mut other = Declared::default();
            Crs { declared: &mut other, source }.text(&text)?;
            declared.doubt_unit_of(other);
        } else {
            Crs { declared, source }.text(&text)?;
        }
    }
    if let Some(member) = grid.with_suffix("aux.xml") {
        let source = "its .aux.xml";
        let xml = text(&member, LONGEST_AUX_XML)?;
        if let Some(transform) = Metadata::read(&xml, source, summary.is_whole, declared)? {
            summary.place.give(transform, 0.5, source)?;
        }
    }
    let own = grid.extension();
    let short: String = own.chars().take(1).chain(own.chars().last()).collect();
    for extension in [short + "w", own + "w", "wld".to_owned()] {
        if let Some(text) = text_beside(grid, &extension)? {
            summary.place.give_world_file(world_file(&text)?)?;
        }
    }
    if let Some(member) = grid.beside("aux")?.or(grid.with_suffix("aux")) {
        bail!(
            "{} is beside it, which may hold its CRS or void marker and is not read. {REWRITE}",
            member.name()
        );
    }
    Ok(())
}

fn world_file(text: &str) -> Result<Transform> {
    let terms = text.split_whitespace().map(|term| number(term, "a line of its world file"));
    let [dx, skew_y, skew_x, dy, x, y] = terms.collect::<Result<Vec<_>>>()?[..] else {
        bail!("its world file does not have six numbers");
    };
    Ok(Transform([x, unrounded(dx), skew_x, y, skew_y, unrounded(dy)]))
}

pub fn text_beside(grid: &Member, extension: &str) -> Result<Option<String>> {
    grid.beside(extension)?.map(|member| text(&member, LONGEST)).transpose()
}

fn text(member: &Member, longest: u64) -> Result<String> {
    let mut text = Vec::new();
    member
        .read(&|_| (), |bytes| Ok(as_text(bytes).take(longest + 1).read_to_end(&mut text)?))
        .with_context(|| member.name())?;
    ensure!(text.len() as u64 <= longest, "{} is longer than {} kB", member.name(), longest >> 10);
    Ok(String::from_utf8_lossy(&text).into_owned())
}

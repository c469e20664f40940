//! The zip that an XLSX, ODS or KMZ file is, and the XML in it.

use std::borrow::Cow;
use std::cell::Cell;
use std::io::{self, BufReader, Cursor};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::damaged;
use super::grid::{Allowance, Budget};
use crate::intake::Fault;
use crate::intake::archives::{Watched, as_text};

const DEEPEST: usize = 64;
/// Of one tag, or one run of text. A cell holds at most 32,767 characters.
const LONGEST_BYTES: u64 = 1 << 20;

pub struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// In lower case, with forward slashes.
    names: Vec<String>,
    unzipped: Allowance,
    pieces: Allowance,
}

pub enum Xml<'a> {
    /// With its name, less any prefix.
    Open(&'a str, &'a BytesStart<'a>),
    Close(&'a str),
    Text(&'a str),
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8], budget: &Budget) -> Result<Self, Fault> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let names =
            archive.file_names().map(|name| name.unwrap_or_default().replace('\\', "/").to_lowercase());
        Ok(Self {
            names: names.collect(),
            archive,
            unzipped: budget.unzipped.clone(),
            pieces: budget.xml_pieces.clone(),
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.contains(&name.to_lowercase())
    }

    /// Gives `each` a part's XML, piece by piece.
    pub fn walk(&mut self, name: &str, each: impl FnMut(Xml) -> Result<(), Fault>) -> Result<(), Fault> {
        let wanted = name.to_lowercase();
        let index = self.names.iter().position(|own| *own == wanted);
        let index = index.ok_or_else(|| damaged(format!("it lacks {name}")))?;
        let member = self.archive.by_index(index).map_err(damaged)?;
        let size = member.size();
        self.unzipped.spend(usize::try_from(size).unwrap_or(usize::MAX))?;
        walk(name, member, size, &mut self.pieces, each)
    }

    pub fn names_ending(&self, ending: &str) -> Vec<String> {
        self.names.iter().filter(|name| name.ends_with(ending) && !name.contains("/._")).cloned().collect()
    }
}

/// Gives `each` the XML in `content`, piece by piece. It has at most `size` bytes.
pub fn walk(
    name: &str,
    content: impl io::Read,
    size: u64,
    pieces: &mut Allowance,
    mut each: impl FnMut(Xml) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let (count, piece_start) = (Cell::new(0), Cell::new(0));
    let watched = Watched::new(content, |read| {
        count.set(read);
        // The size that a zip declares can lie.
        match read > size || read - piece_start.get() > LONGEST_BYTES {
            true => Err(io::Error::other("a part or a cell is larger than it can be")),
            false => Ok(()),
        }
    });
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(as_text(watched)));
    let mut buffer = Vec::new();
    let mut depth = 0;
    loop {
        pieces.spend(1)?;
        buffer.clear();
        piece_start.set(count.get());
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(_) if depth == DEEPEST => return Err(damaged("its XML is nested too deeply")),
            Event::Start(tag) => {
                depth += 1;
                each(Xml::Open(tag.local_name().as_ref(), &tag))?;
            }
            Event::End(tag) => {
                depth -= 1;
                each(Xml::Close(tag.local_name().as_ref()))?;
            }
            Event::Empty(tag) => {
                each(Xml::Open(tag.local_name().as_ref(), &tag))?;
                each(Xml::Close(tag.local_name().as_ref()))?;
            }
            Event::Text(text) => each(Xml::Text(&text.xml10_content()))?,
            Event::CData(text) => each(Xml::Text(&text.xml10_content()))?,
            Event::GeneralRef(name) => {
                let escaped = format!("&{};", name.xml10_content());
                each(Xml::Text(&quick_xml::escape::unescape(&escaped).map_err(damaged)?))?;
            }
            Event::Eof if depth > 0 => return Err(damaged(format!("{name} ends early"))),
            Event::Eof => return Ok(()),
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) => {}
        }
    }
}

/// The values of these attributes, whatever their prefixes. One that is absent is empty.
pub fn attributes<'a, const N: usize>(
    tag: &'a BytesStart,
    names: [&str; N],
) -> Result<[Cow<'a, str>; N], Fault> {
    let mut values = [const { Cow::Borrowed("") }; N];
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(damaged)?;
        if let Some(place) = names.iter().position(|name| *name == attribute.key.local_name().as_ref()) {
            values[place] = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(damaged)?;
        }
    }
    Ok(values)
}

/// Adds to a cell's text, which can come in any number of runs.
pub fn append(cell: &mut String, text: &str) -> Result<(), Fault> {
    if cell.len() + text.len() > LONGEST_BYTES as usize {
        return Err(damaged("a cell holds over 1 MB of text"));
    }
    cell.push_str(text);
    Ok(())
}

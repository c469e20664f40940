//! Excel's XLSX workbooks (ECMA-376).

use super::damaged;
use super::grid::{Budget, Grid, Merge, UNSAVED_FORMULA};
use super::number_format::Formats;
use super::package::{Package, Xml, append, attributes};
use crate::intake::Fault;

#[derive(Default)]
struct Book {
    strings: Strings,
    formats: Formats,
    /// It asks for every formula to be worked out on opening, as when a program wrote 0 for each result.
    is_uncalculated: bool,
}

/// The text that cells share, end to end.
#[derive(Default)]
struct Strings {
    text: String,
    ends: Vec<u32>,
}

struct Link {
    id: String,
    /// The last word of its type, such as `worksheet`.
    kind: String,
    part: String,
}

/// Each worksheet, after its name.
pub fn read(package: &mut Package, budget: &mut Budget) -> Result<Vec<(String, Grid)>, Fault> {
    let root = if package.has("_rels/.rels") { links(package, "", budget)? } else { Vec::new() };
    let workbook = root.into_iter().find(|link| link.kind == "officeDocument");
    let workbook = workbook.map_or("xl/workbook.xml".to_owned(), |link| link.part);
    let links = links(package, &workbook, budget)?;
    let mut book = Book::default();
    let mut sheets = Vec::new();
    package.walk(&workbook, |xml| {
        let is_set = |value: &str| matches!(value, "1" | "true");
        match xml {
            Xml::Open("workbookPr", tag) => {
                book.formats.from_1904 |= is_set(&attributes(tag, ["date1904"])?[0])
            }
            Xml::Open("calcPr", tag) => {
                book.is_uncalculated = is_set(&attributes(tag, ["fullCalcOnLoad"])?[0])
            }
            Xml::Open("sheet", tag) => {
                budget.sheets.spend(1)?;
                let [name, id] = attributes(tag, ["name", "id"])?;
                let link = links.iter().find(|link| link.id == id);
                let link = link.ok_or_else(|| damaged("a sheet is missing"))?;
                if link.kind == "worksheet" {
                    sheets.push((name.chars().take(50).collect::<String>(), &link.part));
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    let part = |kind: &str| {
        let linked = links.iter().find(|link| link.kind == kind).map(|link| link.part.clone());
        linked.unwrap_or(format!("xl/{kind}.xml"))
    };
    if package.has(&part("sharedStrings")) {
        book.strings = strings(package, &part("sharedStrings"), budget)?;
    }
    if package.has(&part("styles")) {
        styles(package, &part("styles"), &mut book.formats, budget)?;
    }
    sheets.into_iter().map(|(name, part)| Ok((name, worksheet(package, part, &book, budget)?))).collect()
}

/// The parts that `part` refers to.
fn links(package: &mut Package, part: &str, budget: &mut Budget) -> Result<Vec<Link>, Fault> {
    let (folder, name) = part.split_at(part.rfind('/').map_or(0, |slash| slash + 1));
    let mut links = Vec::new();
    package.walk(&format!("{folder}_rels/{name}.rels"), |xml| {
        if let Xml::Open("Relationship", tag) = xml {
            let [id, kind, target] = attributes(tag, ["Id", "Type", "Target"])?;
            let part = target.strip_prefix('/').map_or(format!("{folder}{target}"), str::to_owned);
            budget.styles.spend(1)?;
            budget.text.spend(id.len() + kind.len() + part.len())?;
            links.push(Link {
                id: id.into(),
                kind: kind.rsplit('/').next().unwrap_or_default().into(),
                part,
            });
        }
        Ok(())
    })?;
    Ok(links)
}

fn strings(package: &mut Package, part: &str, budget: &Budget) -> Result<Strings, Fault> {
    // Held beside the cells that repeat them, and so within a budget of their own.
    let mut own = budget.clone();
    let (mut strings, mut runs) = (Strings::default(), Runs::default());
    package.walk(part, |xml| {
        if let Xml::Close("si") = xml {
            let text = std::mem::take(&mut runs).text;
            own.cells.spend(1)?;
            own.text.spend(text.len())?;
            strings.text.push_str(&unescaped(&text));
            strings.ends.push(strings.text.len() as u32);
        }
        runs.follow(&xml)
    })?;
    Ok(strings)
}

impl Strings {
    fn get(&self, index: usize) -> Option<&str> {
        let start = index.checked_sub(1).map_or(Some(&0), |before| self.ends.get(before))?;
        self.text.get(*start as usize..*self.ends.get(index)? as usize)
    }
}

/// Gathers text from its runs, without the phonetic guides among them.
#[derive(Default)]
struct Runs {
    text: String,
    is_open: bool,
    is_phonetic: bool,
}

impl Runs {
    fn follow(&mut self, xml: &Xml) -> Result<(), Fault> {
        match xml {
            Xml::Open("t" | "v", _) => self.is_open = true,
            Xml::Close("t" | "v") => self.is_open = false,
            Xml::Open("rPh", _) => self.is_phonetic = true,
            Xml::Close("rPh") => self.is_phonetic = false,
            Xml::Text(text) if self.is_open && !self.is_phonetic => append(&mut self.text, text)?,
            _ => {}
        }
        Ok(())
    }
}

/// Excel writes a character that XML cannot hold as `_x000D_`.
fn unescaped(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some((before, after)) = text.split_once("_x") {
        plain.push_str(before);
        let code = after.split_at_checked(4).and_then(|(code, rest)| {
            Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, rest.strip_prefix('_')?))
        });
        match code {
            Some((c, _)) => plain.push(c),
            None => plain.push_str("_x"),
        }
        text = code.map_or(after, |(_, rest)| rest);
    }
    plain + text
}

fn styles(
    package: &mut Package,
    part: &str,
    formats: &mut Formats,
    budget: &mut Budget,
) -> Result<(), Fault> {
    let mut list = "";
    package.walk(part, |xml| {
        match xml {
            Xml::Open("numFmts", _) => list = "formats",
            Xml::Open("cellXfs", _) => list = "styles",
            Xml::Close("numFmts" | "cellXfs") => list = "",
            Xml::Open("numFmt", tag) if list == "formats" => {
                budget.styles.spend(1)?;
                let [id, code] = attributes(tag, ["numFmtId", "formatCode"])?;
                formats.define(id.parse().map_err(damaged)?, &code);
            }
            Xml::Open("xf", tag) if list == "styles" => {
                budget.styles.spend(1)?;
                formats.styles.push(attributes(tag, ["numFmtId"])?[0].parse().unwrap_or(0));
            }
            _ => {}
        }
        Ok(())
    })
}

#[derive(Default)]
struct Cell {
    kind: String,
    style: usize,
    runs: Runs,
    has_formula: bool,
    has_value: bool,
}

impl Cell {
    fn text(&self, book: &Book) -> Result<String, Fault> {
        let value = self.runs.text.trim();
        let is_text = matches!(self.kind.as_str(), "str" | "inlineStr");
        let is_blank = !self.has_value || (value.is_empty() && !is_text);
        if self.has_formula && (is_blank || (book.is_uncalculated && matches!(value, "0" | ""))) {
            return Ok(UNSAVED_FORMULA.to_owned());
        }
        Ok(match self.kind.as_str() {
            _ if value.is_empty() => String::new(),
            "s" => {
                let shared = value.parse().ok().and_then(|index| book.strings.get(index));
                shared.ok_or_else(|| damaged("a cell's text is missing"))?.to_owned()
            }
            "b" => matches!(value, "1" | "true").to_string(),
            "" | "n" => {
                value.parse().map_or(value.to_owned(), |number| book.formats.show(number, self.style))
            }
            _ => unescaped(value),
        })
    }
}

fn worksheet(package: &mut Package, part: &str, book: &Book, budget: &mut Budget) -> Result<Grid, Fault> {
    let mut grid = Grid::default();
    let mut merges = Vec::new();
    let mut cell = Cell::default();
    let (mut row, mut column) = (0, 0);
    package.walk(part, |xml| {
        match xml {
            Xml::Open("row", tag) => {
                let number =
                    attributes(tag, ["r"])?[0].parse::<u32>().ok().and_then(|own| own.checked_sub(1));
                (row, column) = (number.map_or(row, |number| number as usize), 0);
            }
            Xml::Close("row") => row += 1,
            Xml::Open("c", tag) => {
                let [reference, kind, style] = attributes(tag, ["r", "t", "s"])?;
                if !reference.is_empty() {
                    (row, column) = place(&reference)?;
                }
                cell = Cell { kind: kind.into(), style: style.parse().unwrap_or(0), ..Cell::default() };
            }
            Xml::Open("f", _) => cell.has_formula = true,
            Xml::Open("v" | "is", _) => cell.has_value = true,
            Xml::Close("c") => {
                let text = cell.text(book)?;
                // Spaces that are trimmed away still had to be copied.
                budget.text.spend(text.len() - text.trim().len())?;
                grid.set(row, column, &text, budget)?;
                column += 1;
            }
            Xml::Open("mergeCell", tag) => {
                if let Some((first, last)) = attributes(tag, ["ref"])?[0].split_once(':') {
                    let ((top, column), (bottom, _)) = (place(first)?, place(last)?);
                    budget.styles.spend(1)?;
                    merges.push(Merge { rows: top..bottom + 1, column });
                }
            }
            _ => {}
        }
        cell.runs.follow(&xml)
    })?;
    grid.finished(&merges, budget)
}

/// The row and column, from 0, of a reference such as `C12`.
fn place(reference: &str) -> Result<(usize, usize), Fault> {
    let (letters, number) = reference.split_at(reference.bytes().take_while(u8::is_ascii_alphabetic).count());
    let row = number.parse::<u32>().ok().filter(|row| *row > 0 && (1..=3).contains(&letters.len()));
    let row = row.ok_or_else(|| damaged("a cell has no proper place"))?;
    let column = letters.bytes().fold(0, |sum, letter| sum * 26 + usize::from(letter & 0x1F));
    Ok((row as usize - 1, column - 1))
}

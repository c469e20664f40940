//! Excel's older XLS workbooks: BIFF8 records in a compound file ([MS-XLS]), and Excel 95's BIFF5.

use std::io::{Cursor, Read};

use encoding_rs::WINDOWS_1252;

use super::grid::{Budget, Grid, Merge, UNSAVED_FORMULA};
use super::number_format::Formats;
use super::{damaged, locked, not_a_table};
use crate::intake::Fault;

pub const SIGNATURE: &[u8] = &[0xD0, 0xCF, 0x11, 0xE0];

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000A;
const DATE_1904: u16 = 0x0022;
const PASSWORD: u16 = 0x002F;
const CONTINUE: u16 = 0x003C;
const SHEET: u16 = 0x0085;
const PACKED_NUMBERS: u16 = 0x00BD;
const RICH_TEXT: u16 = 0x00D6;
const STYLE: u16 = 0x00E0;
const MERGED: u16 = 0x00E5;
const STRINGS: u16 = 0x00FC;
const SHARED_TEXT: u16 = 0x00FD;
const NUMBER: u16 = 0x0203;
const TEXT: u16 = 0x0204;
const BOOLEAN_OR_ERROR: u16 = 0x0205;
const FORMULA_TEXT: u16 = 0x0207;
const PACKED_NUMBER: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const BEGIN: u16 = 0x0809;

/// Reads one record, and on into those that continue it.
#[derive(Clone, Copy)]
struct Records<'a> {
    record: &'a [u8],
    rest: &'a [u8],
    is_unicode: bool,
}

fn cut_short() -> Fault {
    damaged("a record ends early")
}

impl<'a> Records<'a> {
    /// Moves to the next record, and gives its type.
    fn next(&mut self) -> Result<u16, Fault> {
        let ([a, b, c, d], rest) = self.rest.split_first_chunk().ok_or_else(cut_short)?;
        let length = usize::from(u16::from_le_bytes([*c, *d]));
        (self.record, self.rest) = rest.split_at_checked(length).ok_or_else(cut_short)?;
        Ok(u16::from_le_bytes([*a, *b]))
    }

    fn carry_on(&mut self) -> Result<(), Fault> {
        while self.record.is_empty() {
            (self.next()? == CONTINUE).then_some(()).ok_or_else(cut_short)?;
        }
        Ok(())
    }

    /// Up to `most` bytes, as far as the record's end.
    fn some(&mut self, most: usize) -> Result<&'a [u8], Fault> {
        self.carry_on()?;
        let (taken, left) = self.record.split_at(most.min(self.record.len()));
        self.record = left;
        Ok(taken)
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        self.some(N)?.try_into().map_err(|_| cut_short())
    }

    fn word(&mut self) -> Result<usize, Fault> {
        Ok(usize::from(u16::from_le_bytes(self.bytes()?)))
    }

    fn long(&mut self) -> Result<usize, Fault> {
        Ok(u32::from_le_bytes(self.bytes()?) as usize)
    }

    /// A string of `length` characters. Each record that it runs into says afresh how wide they are.
    fn text(&mut self, length: usize) -> Result<String, Fault> {
        if length == 0 && self.record.is_empty() {
            return Ok(String::new());
        } else if !self.is_unicode {
            return Ok(WINDOWS_1252.decode_without_bom_handling(self.some(length)?).0.into());
        }
        let [mut flags] = self.bytes()?;
        let runs = if flags & 8 != 0 { self.word()? } else { 0 };
        let mut trailing = 4 * runs + if flags & 4 != 0 { self.long()? } else { 0 };
        let mut units: Vec<u16> = Vec::new();
        while units.len() < length {
            if self.record.is_empty() {
                [flags] = self.bytes()?;
            }
            let width = if flags & 1 != 0 { 2 } else { 1 };
            let characters = self.some(width * (length - units.len()))?.chunks(width);
            units.extend(
                characters.map(|unit| u16::from_le_bytes([unit[0], unit.get(1).copied().unwrap_or(0)])),
            );
        }
        while trailing > 0 {
            trailing -= self.some(trailing)?.len();
        }
        Ok(String::from_utf16_lossy(&units))
    }

    fn short_text(&mut self) -> Result<String, Fault> {
        let [length] = self.bytes()?;
        self.text(length.into())
    }

    fn long_text(&mut self) -> Result<String, Fault> {
        let length = self.word()?;
        self.text(length)
    }
}

#[derive(Default)]
struct Book {
    strings: Vec<Box<str>>,
    formats: Formats,
}

/// Each worksheet, after its name.
pub fn read(bytes: &[u8], budget: &mut Budget) -> Result<Vec<(String, Grid)>, Fault> {
    let stream = workbook_stream(bytes)?;
    let mut records = Records { record: &[], rest: &stream, is_unicode: true };
    let mut book = Book::default();
    let mut sheets = Vec::new();
    let mut strings_budget = budget.clone();
    loop {
        match records.next()? {
            END => break,
            BEGIN => records.is_unicode = records.word()? != 0x0500,
            PASSWORD => return Err(locked()),
            DATE_1904 => book.formats.from_1904 = records.word()? == 1,
            FORMAT => {
                budget.styles.spend(1)?;
                let id = records.word()? as u32;
                let code = if records.is_unicode { records.long_text()? } else { records.short_text()? };
                book.formats.define(id, &code);
            }
            STYLE => {
                budget.styles.spend(1)?;
                let (_font, format) = (records.word()?, records.word()?);
                book.formats.styles.push(format as u32);
            }
            SHEET => {
                budget.sheets.spend(1)?;
                let (start, [_hidden, kind]) = (records.long()?, records.bytes()?);
                sheets.extend((kind == 0).then_some((records.short_text()?, start)));
            }
            STRINGS => {
                let (_uses, count) = (records.long()?, records.long()?);
                // Some writers overstate the count.
                for _ in 0..count {
                    if records.record.is_empty() && !records.rest.starts_with(&CONTINUE.to_le_bytes()) {
                        break;
                    }
                    strings_budget.cells.spend(2)?;
                    book.strings.push(records.long_text()?.trim().into());
                }
            }
            _ => {}
        }
    }
    let read = |(name, start): (String, usize)| {
        records.rest = stream.get(start..).ok_or_else(cut_short)?;
        Ok((name, worksheet(records, &book, budget)?))
    };
    sheets.into_iter().map(read).collect()
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>, Fault> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    let Some(name) = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name)) else {
        let is_locked = file.is_stream("EncryptedPackage");
        return Err(if is_locked { locked() } else { not_a_table("a Word, Outlook or other Office file") });
    };
    let mut stream = Vec::new();
    file.open_stream(name)
        .and_then(|own| own.take(bytes.len() as u64).read_to_end(&mut stream))
        .map_err(damaged)?;
    Ok(stream)
}

fn worksheet(mut records: Records, book: &Book, budget: &mut Budget) -> Result<Grid, Fault> {
    let mut grid = Grid::default();
    let mut merges = Vec::new();
    let length = records.rest.len();
    let mut blank_formulas = Vec::new();
    let mut has_results = false;
    let (mut row, mut column) = (0, 0);
    // A chart's records lie between a beginning and an end of their own.
    let mut depth = 0_usize;
    loop {
        let kind = records.next()?;
        let mut style = 0;
        let cells = [NUMBER, PACKED_NUMBER, SHARED_TEXT, TEXT, RICH_TEXT, BOOLEAN_OR_ERROR, FORMULA];
        if depth == 1 && cells.contains(&kind) {
            (row, column, style) = (records.word()?, records.word()?, records.word()?);
        }
        let mut text = String::new();
        match kind {
            BEGIN => depth += 1,
            END if depth <= 1 => break,
            END => depth -= 1,
            _ if depth != 1 => {}
            NUMBER => text = book.formats.show(f64::from_le_bytes(records.bytes()?), style),
            PACKED_NUMBER => text = book.formats.show(unpacked(records.bytes()?), style),
            PACKED_NUMBERS => {
                let (row, first) = (records.word()?, records.word()?);
                for column in first..first + records.record.len() / 6 {
                    let style = records.word()?;
                    let number = unpacked(records.bytes()?);
                    grid.set(row, column, &book.formats.show(number, style), budget)?;
                }
            }
            SHARED_TEXT => text.push_str(book.strings.get(records.long()?).ok_or_else(cut_short)?),
            TEXT | RICH_TEXT | FORMULA_TEXT => text = records.long_text()?,
            BOOLEAN_OR_ERROR => text = boolean_or_error(records.bytes()?),
            FORMULA => match records.bytes::<8>()? {
                [3, .., 0xFF, 0xFF] => blank_formulas.push((row, column)),
                result => {
                    has_results = true;
                    match result {
                        // Its text is in the next record.
                        [0, .., 0xFF, 0xFF] => {}
                        [kind, _, value, .., 0xFF, 0xFF] => text = boolean_or_error([value, kind - 1]),
                        number => text = book.formats.show(f64::from_le_bytes(number), style),
                    }
                }
            },
            MERGED => {
                for _ in 0..records.word()? {
                    let (top, bottom) = (records.word()?, records.word()?);
                    let (column, _last) = (records.word()?, records.word()?);
                    budget.styles.spend(1)?;
                    merges.push(Merge { rows: top..bottom + 1, column });
                }
            }
            _ => {}
        }
        grid.set(row, column, &text, budget)?;
    }
    // Sheets that all point at the same records would otherwise be read again and again.
    budget.unzipped.spend(length - records.rest.len())?;
    // A program that cannot calculate saves empty text for every formula.
    if !has_results {
        for (row, column) in blank_formulas {
            grid.set(row, column, UNSAVED_FORMULA, budget)?;
        }
    }
    grid.finished(&merges, budget)
}

/// [MS-XLS] 2.5.217: thirty bits of an integer or a float, which may be in hundredths.
fn unpacked(bytes: [u8; 4]) -> f64 {
    let bits = u32::from_le_bytes(bytes);
    let value =
        if bits & 2 != 0 { f64::from(bits as i32 >> 2) } else { f64::from_bits(u64::from(bits & !3) << 32) };
    if bits & 1 != 0 { value / 100.0 } else { value }
}

fn boolean_or_error([value, is_error]: [u8; 2]) -> String {
    let errors = [(0x07, "#DIV/0!"), (0x0F, "#VALUE!"), (0x17, "#REF!"), (0x1D, "#NAME?"), (0x2A, "#N/A")];
    match is_error {
        0 => (value != 0).to_string(),
        _ => errors.iter().find(|(code, _)| *code == value).map_or("#ERROR", |(_, name)| name).to_owned(),
    }
}

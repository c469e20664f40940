//! Any CSV or spreadsheet file as numbered rows of text.

use std::borrow::Cow;
use std::io::{Cursor, Read};

use calamine::{Data, Reader};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Fault;

/// How far down a header may be, under title rows.
const HEADER_WITHIN_ROWS: usize = 50;
const MOST_ROWS: usize = 1_000_000;
const MOST_COLUMNS: u32 = 1000;
const MOST_UNZIPPED_BYTES: u64 = 500 << 20;

pub struct Line {
    pub number: usize,
    pub cells: Vec<String>,
}

impl Line {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

pub struct Sheet {
    /// The header and the rows under it. None is empty.
    pub lines: Vec<Line>,
    /// Rows around the table, such as titles.
    pub remarks: Vec<Line>,
    /// `None` for a spreadsheet.
    pub delimiter: Option<u8>,
}

/// `score` says how much a row looks like the header. The best row starts the sheet; on a tie, the first.
pub fn read(bytes: &[u8], score: impl Fn(&Line) -> usize) -> Result<Sheet, Fault> {
    let best = |lines: &[Line]| {
        let scores = lines.iter().take(HEADER_WITHIN_ROWS).map(&score).enumerate();
        scores.rev().max_by_key(|(_, score)| *score).unwrap_or_default()
    };
    let mut sheet = if is_spreadsheet(bytes) {
        Sheet { lines: spreadsheet(bytes, |lines| best(lines).1)?, remarks: Vec::new(), delimiter: None }
    } else {
        let text = decode(bytes)?.replace("\r\n", "\n").replace('\r', "\n");
        let fit = |delimiter: &u8| {
            let head: Vec<Line> = records(&text, *delimiter).take(HEADER_WITHIN_ROWS).collect();
            (best(&head).1, head.iter().filter(|line| line.cells.len() > 1).count())
        };
        let delimiter = [b',', b'|', b';', b'\t'].into_iter().max_by_key(fit).unwrap_or(b',');
        Sheet {
            lines: records(&text, delimiter).take(MOST_ROWS + 1).collect(),
            remarks: Vec::new(),
            delimiter: Some(delimiter),
        }
    };
    if sheet.lines.is_empty() {
        return Err(Fault::in_file("the file is empty"));
    }
    let is_wide = |line: &Line| line.cells.iter().skip(MOST_COLUMNS as usize).any(|cell| !cell.is_empty());
    if sheet.lines.len() > MOST_ROWS || sheet.lines.iter().any(is_wide) {
        return Err(too_large());
    }
    sheet.remarks = sheet.lines.drain(..best(&sheet.lines).0).collect();
    Ok(sheet)
}

pub fn is_spreadsheet(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(&[0xD0, 0xCF, 0x11, 0xE0])
}

fn too_large() -> Fault {
    Fault::in_file(format!("the file has more than {MOST_ROWS} rows or {MOST_COLUMNS} columns"))
}

pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    let zeros_from =
        |start: usize| bytes.iter().skip(start).step_by(2).take(8).filter(|byte| **byte == 0).count();
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding.decode(bytes).0,
        None if zeros_from(1) >= 6 => UTF_16LE.decode(bytes).0,
        None if zeros_from(0) >= 6 => UTF_16BE.decode(bytes).0,
        None => str::from_utf8(bytes).map_or_else(|_| not_quite_utf8(bytes), Cow::Borrowed),
    };
    if text.contains('\0') || text.starts_with("%PDF") {
        return Err(Fault::in_file("the file is neither text nor a spreadsheet"));
    }
    Ok(text)
}

/// Windows-1252, or UTF-8 with some of it pasted in. Real Windows-1252 text is hardly ever valid UTF-8.
fn not_quite_utf8(bytes: &[u8]) -> Cow<'_, str> {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let sound = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    if sound < bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        return legacy(bytes);
    }
    bytes
        .utf8_chunks()
        .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
        .collect::<String>()
        .into()
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Line> {
    // DOS programs end a file with Ctrl-Z.
    let bytes = text.trim_end_matches(['\u{1a}', '\n']).as_bytes();
    let reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(bytes);
    // A flexible reader of valid UTF-8 in memory has no way to fail.
    reader.into_records().map_while(Result::ok).filter_map(move |record| {
        let position = record.position()?;
        let skipped = bytes[position.byte() as usize..].iter().take_while(|byte| **byte == b'\n').count();
        line(position.line() as usize + skipped, record.iter().map(str::to_owned))
    })
}

fn line(number: usize, cells: impl Iterator<Item = String>) -> Option<Line> {
    let cells: Vec<String> = cells.map(|cell| cell.trim().to_owned()).collect();
    cells.iter().any(|cell| !cell.is_empty()).then_some(Line { number, cells })
}

/// The one worksheet that holds the table.
fn spreadsheet(bytes: &[u8], score: impl Fn(&[Line]) -> usize) -> Result<Vec<Line>, Fault> {
    let damaged = |cause: calamine::Error| {
        Fault::in_file(format!("the spreadsheet is damaged, or protected by a password ({cause})"))
    };
    check_unzipped_size(bytes)?;
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = Vec::new();
    for name in book.sheet_names() {
        if let calamine::Sheets::Xlsx(book) = &mut book
            && let Ok(mut cells) = book.worksheet_cells_reader(&name)
        {
            // A range is held whole, so one stray cell in the far corner would need gigabytes.
            let (mut rows, mut columns) = (0, 0);
            while let Ok(Some(cell)) = cells.next_cell() {
                if !matches!(cell.get_value(), calamine::DataRef::Empty) {
                    (rows, columns) = (cell.get_position().0.max(rows), cell.get_position().1.max(columns));
                }
            }
            if columns > MOST_COLUMNS || u64::from(rows) * u64::from(columns) > 20 * MOST_ROWS as u64 {
                return Err(too_large());
            }
        }
        let range = book.worksheet_range(&name).map_err(damaged)?;
        let first = range.start().map_or(0, |(row, _)| row as usize) + 1;
        let rows = (first..).zip(range.rows());
        let lines: Vec<Line> =
            rows.filter_map(|(number, row)| line(number, row.iter().map(cell_text))).collect();
        sheets.push((score(&lines), name, lines));
    }
    sheets.sort_by_key(|(score, ..)| std::cmp::Reverse(*score));
    // Three known columns make a table of transmitters, and ignoring one would drop them silently.
    if let [(_, first, _), (3.., second, lines), ..] = &sheets[..]
        && lines.len() > 1
    {
        return Err(Fault::in_file(format!(
            "the sheets “{first}” and “{second}” both hold a table; keep only one"
        )));
    }
    Ok(sheets.into_iter().next().map(|(_, _, lines)| lines).unwrap_or_default())
}

/// A spreadsheet can turn a typed 12.5 into 12 May, which must not be read as its count of days since 1900.
fn cell_text(cell: &Data) -> String {
    match cell {
        Data::DateTime(date) if date.is_datetime() => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{day}/{month}/{year}")
        }
        other => other.to_string(),
    }
}

/// Counts what really comes out, since a zip's own sizes can lie.
fn check_unzipped_size(bytes: &[u8]) -> Result<(), Fault> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Ok(()) };
    let mut left = MOST_UNZIPPED_BYTES;
    for index in 0..archive.len() {
        if let Ok(member) = archive.by_index(index) {
            left -= std::io::copy(&mut member.take(left), &mut std::io::sink()).unwrap_or(0);
        }
    }
    if left == 0 {
        return Err(Fault::in_file(format!(
            "the spreadsheet unzips to over {} MB",
            MOST_UNZIPPED_BYTES >> 20
        )));
    }
    Ok(())
}

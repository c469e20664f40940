//! Text files: their encoding, and their cells.

use std::borrow::Cow;
use std::cell::Cell;
use std::io;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::grid::{Budget, Grid};
use crate::intake::Fault;
use crate::intake::archives::Watched;

/// Without a limit, a quotation mark that is never closed would draw the whole file into one cell.
const LONGEST_ROW_BYTES: u64 = 1 << 20;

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

/// With line feeds only, which are what rows are counted by.
pub fn with_line_feeds(text: Cow<'_, str>) -> Cow<'_, str> {
    if !text.contains('\r') {
        return text;
    }
    let mut fed = String::with_capacity(text.len());
    for (index, piece) in text.split('\r').enumerate() {
        if index > 0 && !piece.starts_with('\n') {
            fed.push('\n');
        }
        fed.push_str(piece);
    }
    fed.into()
}

/// The first `most_rows` rows that are not empty.
pub fn cells(text: &str, delimiter: u8, most_rows: usize, budget: &mut Budget) -> Result<Grid, Fault> {
    // DOS programs end a file with Ctrl-Z.
    let bytes = text.trim_end_matches(['\u{1a}', '\n']).as_bytes();
    let row_start = Cell::new(0);
    let watched = Watched::new(bytes, |count| match count - row_start.get() > LONGEST_ROW_BYTES {
        true => Err(io::Error::other("a quotation mark is not closed, or the row is over 1 MB")),
        false => Ok(()),
    });
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(watched);
    let mut grid = Grid::default();
    let mut record = csv::StringRecord::new();
    let mut rows = 0;
    // A spreadsheet shows a cell of several lines in one row.
    let mut breaks_in_cells = 0;
    while rows < most_rows {
        let start = reader.position().byte() as usize;
        let skipped = bytes[start..].iter().take_while(|byte| **byte == b'\n').count();
        let number = reader.position().line() as usize + skipped - breaks_in_cells;
        row_start.set((start + skipped).min(start + LONGEST_ROW_BYTES as usize / 2) as u64);
        if !reader.read_record(&mut record).map_err(|cause| Fault::in_row(number, cause.to_string()))? {
            break;
        }
        breaks_in_cells += record.as_slice().matches('\n').count();
        let before = grid.len();
        for (column, cell) in record.iter().enumerate() {
            grid.set(number - 1, column, cell, budget)?;
        }
        if grid.len() > before {
            rows += 1;
            grid.note_width(number - 1, record.len());
        }
    }
    Ok(grid)
}

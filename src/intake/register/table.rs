//! Streams one of the extract's CSV tables, whose columns are found by name.

use std::cell::Cell;
use std::io::{self, BufReader, Cursor, Read};

use anyhow::{Context, Result, anyhow, bail, ensure};
use csv::ByteRecord;

use crate::intake;
use crate::intake::archives::{Member, Watched, as_text};

/// Without a limit, a quotation mark that is never closed would draw the whole file into one cell.
const LONGEST_ROW_BYTES: u64 = 1 << 20;
/// The header is looked for in this much of the file, under any title rows.
const HEAD_BYTES: u64 = 1 << 14;

/// One cell, which can say where it is.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    bytes: &'a [u8],
    row: u64,
    column: &'static str,
    decimal_commas: bool,
}

impl<'a> Value<'a> {
    pub fn is_empty(self) -> bool {
        self.bytes.is_empty()
    }

    /// For matching one table's rows with another's. A data frame saves the identifier `7` as `7.0`.
    pub fn key(self) -> &'a [u8] {
        self.bytes.strip_suffix(b".0").or(self.bytes.strip_suffix(b",0")).unwrap_or(self.bytes)
    }

    /// On one line.
    pub fn text(self) -> String {
        let bytes: Vec<u8> = self.bytes.iter().map(|byte| (*byte).max(b' ')).collect();
        let text = intake::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes));
        intake::one_line(&text)
    }

    pub fn number(self) -> Result<Option<f64>> {
        if self.is_empty() {
            return Ok(None);
        }
        let mut text = String::from_utf8_lossy(self.bytes).replace('−', "-");
        if self.decimal_commas {
            text = text.replace(',', ".");
        }
        let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        number.map(Some).ok_or_else(|| self.fault("is not a plain number"))
    }

    /// As a message shows it.
    pub fn with_unit(self, unit: Self) -> String {
        let shown: String = format!("{} {}", self.text(), unit.text()).trim().chars().take(40).collect();
        format!("{} “{shown}”", self.column)
    }

    pub fn fault(self, cause: &str) -> anyhow::Error {
        let shown: String = self.text().chars().take(40).collect();
        anyhow!("row {}, column {}: “{shown}” {cause}", self.row, self.column)
    }
}

/// Calls `each` with every row's `columns`.
pub fn each_row<const N: usize>(
    member: &Member,
    columns: [&'static str; N],
    advance: &dyn Fn(f64),
    each: impl FnMut([Value; N]) -> Result<()>,
) -> Result<()> {
    member.read(advance, |bytes| rows(bytes, columns, each)).with_context(|| member.to_string())
}

fn rows<const N: usize>(
    bytes: &mut dyn Read,
    columns: [&'static str; N],
    mut each: impl FnMut([Value; N]) -> Result<()>,
) -> Result<()> {
    let mut text = BufReader::new(as_text(bytes));
    let mut head = Vec::new();
    text.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    let (delimiter, header) = find_header(&head, &columns)?;
    let places = columns.map(|column| place(&header, column).unwrap_or_default());
    let header_start = header.position().map_or(0, csv::Position::byte);

    let row_start = Cell::new(0);
    let text = Watched::new(Cursor::new(head).chain(text), |count| {
        match count - row_start.get() > LONGEST_ROW_BYTES {
            true => Err(io::Error::other("a quotation mark is not closed, or the row is over 1 MB")),
            false => Ok(()),
        }
    });
    let mut reader = reader(text, delimiter);
    let mut record = ByteRecord::new();
    for row in 1.. {
        if !reader.read_byte_record(&mut record).with_context(|| format!("row {row}"))? {
            break;
        }
        // DOS programs end a file with Ctrl-Z.
        let is_blank = record.as_slice().iter().all(|byte| matches!(byte, b' ' | b'\t' | 0x1a));
        if row_start.replace(reader.position().byte()) <= header_start || is_blank || record == header {
            continue;
        }
        let (cells, width) = (record.len(), header.len());
        ensure!(
            cells >= width && record.iter().skip(width).all(<[u8]>::is_empty),
            "row {row} has {cells} cells and the header has {width}. The file is cut short, or a quotation mark is \
             out of place"
        );
        // Two stray quotation marks in one column hide the rows between them, and leave the count of cells right.
        let holds_a_row = |cell: &[u8]| cell.iter().filter(|byte| **byte == delimiter).count() + 1 >= width;
        ensure!(
            !record.as_slice().contains(&b'\n')
                || !record.iter().any(|cell| cell.contains(&b'\n') && holds_a_row(cell)),
            "row {row}: a quotation mark is not closed, so the rows below are caught inside it"
        );
        each(std::array::from_fn(|index| Value {
            bytes: record[places[index]].trim_ascii(),
            row,
            column: columns[index],
            decimal_commas: delimiter == b';',
        }))?;
    }
    Ok(())
}

fn reader<R: Read>(text: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text)
}

fn place(header: &ByteRecord, column: &str) -> Option<usize> {
    header.iter().position(|cell| cell.trim_ascii().eq_ignore_ascii_case(column.as_bytes()))
}

/// The delimiter, and the first row that names every column.
fn find_header(head: &[u8], columns: &[&str]) -> Result<(u8, ByteRecord)> {
    let mut fewest = columns.to_vec();
    for delimiter in *b",;\t|" {
        for record in reader(head, delimiter).into_byte_records().map_while(Result::ok) {
            let missing: Vec<&str> =
                columns.iter().copied().filter(|column| place(&record, column).is_none()).collect();
            if missing.is_empty() {
                return Ok((delimiter, record));
            } else if missing.len() < fewest.len() {
                fewest = missing;
            }
        }
    }
    bail!("its header has no column for {}", fewest.join(", "))
}

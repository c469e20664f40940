//! Tables as CSV and XLSX, in which text is never run as a formula.

use chrono::{Datelike, NaiveDate};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};

use crate::common::characters::visible;

/// The most that a spreadsheet's cell holds.
const LONGEST_TEXT: usize = 32_767;
const WIDEST_COLUMN_PIXELS: u32 = 400;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    Number(f64),
    Date(NaiveDate),
    Empty,
}

/// A row, with the name of each column.
pub type Record = Vec<(&'static str, Cell)>;

pub fn csv(headers: &[&str], rows: &[Vec<Cell>]) -> anyhow::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(headers.iter().map(|header| inert(header)))?;
    for row in rows {
        writer.write_record(row.iter().map(|cell| match cell {
            Cell::Text(text) => inert(text),
            Cell::Number(number) => number.to_string(),
            Cell::Date(date) => date.to_string(),
            Cell::Empty => String::new(),
        }))?;
    }
    Ok(writer.into_inner()?)
}

/// A leading apostrophe makes a spreadsheet take the rest as text.
fn inert(text: &str) -> String {
    let text = visible(text);
    let runs = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if runs { format!("'{text}") } else { text.into_owned() }
}

pub fn xlsx(headers: &[&str], rows: &[Vec<Cell>]) -> anyhow::Result<Vec<u8>> {
    let mut book = Workbook::new();
    fill(book.add_worksheet(), headers, rows)?;
    Ok(book.save_to_buffer()?)
}

/// One of a workbook's tables.
pub struct Sheet {
    /// Ours, and at most 31 characters.
    pub name: String,
    pub titles: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Sheet {
    pub fn new(name: &str, titles: &[&str], rows: Vec<Vec<Cell>>) -> Self {
        Self { name: name.to_owned(), titles: titles.iter().map(|title| (*title).to_owned()).collect(), rows }
    }
}

pub fn workbook(sheets: &[Sheet]) -> anyhow::Result<Vec<u8>> {
    let mut book = Workbook::new();
    for Sheet { name, titles, rows } in sheets {
        let titles: Vec<&str> = titles.iter().map(String::as_str).collect();
        fill(book.add_worksheet().set_name(name)?, &titles, rows)?;
    }
    Ok(book.save_to_buffer()?)
}

fn fill(sheet: &mut Worksheet, headers: &[&str], rows: &[Vec<Cell>]) -> anyhow::Result<()> {
    let as_date = Format::new().set_num_format("yyyy-mm-dd");
    sheet.write_row_with_format(0, 0, headers.iter().copied(), &Format::new().set_bold())?;
    for (row, cells) in (1..).zip(rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Text(text) => sheet.write_string(
                    row,
                    column,
                    visible(text).chars().take(LONGEST_TEXT).collect::<String>(),
                )?,
                Cell::Number(number) => sheet.write_number(row, column, *number)?,
                Cell::Date(date) => {
                    let day = ExcelDateTime::from_ymd(
                        date.year().try_into()?,
                        date.month() as u8,
                        date.day() as u8,
                    )?;
                    sheet.write_datetime_with_format(row, column, day, &as_date)?
                }
                Cell::Empty => continue,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.set_autofit_max_width(WIDEST_COLUMN_PIXELS).autofit();
    Ok(())
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader};

    use super::*;

    fn rows() -> [Vec<Cell>; 1] {
        [vec![Cell::Text("=1+1".into()), Cell::Number(-27.5), Cell::Empty, Cell::Text(" @home, Cue".into())]]
    }

    #[test]
    fn csv_keeps_formulas_as_text_and_negative_numbers_as_numbers() {
        let bytes = csv(&["a", "b", "c", "d"], &rows()).unwrap();
        assert_eq!(String::from_utf8(bytes).unwrap(), "a,b,c,d\n'=1+1,-27.5,,\"' @home, Cue\"\n");
    }

    #[test]
    fn xlsx_stores_text_as_text() {
        let bytes = xlsx(&["a", "b", "c", "d"], &rows()).unwrap();
        let mut book = calamine::Xlsx::new(std::io::Cursor::new(bytes)).unwrap();
        let range = book.worksheet_range_at(0).unwrap().unwrap();
        assert_eq!(range[1][..3], [Data::String("=1+1".into()), Data::Float(-27.5), Data::Empty]);
    }
}

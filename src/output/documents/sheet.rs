//! Tables as CSV and XLSX, in which text is never run as a formula.

use chrono::NaiveDate;
use chrono_tz::Australia::Perth;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use crate::common::calendar::Moment;
use crate::common::characters::visible;

/// The most that a spreadsheet's cell holds.
const LONGEST_TEXT: usize = 32_767;
const WIDEST_COLUMN_PIXELS: u32 = 400;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    Number(f64),
    Date(NaiveDate),
    /// Written as the time in Perth, since a spreadsheet has no time zones.
    Moment(Moment),
    Empty,
}

/// Each is empty if there is no value.
impl Cell {
    pub fn text(text: Option<impl ToString>) -> Self {
        text.map_or(Self::Empty, |text| Self::Text(text.to_string()))
    }

    pub fn number(number: Option<f64>) -> Self {
        number.map_or(Self::Empty, Self::Number)
    }

    pub fn date(date: Option<NaiveDate>) -> Self {
        date.map_or(Self::Empty, Self::Date)
    }
}

fn in_perth(moment: &Moment) -> String {
    moment.with_timezone(&Perth).format("%F %R").to_string()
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
            Cell::Moment(moment) => in_perth(moment),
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
                Cell::Date(date) => write_time(sheet, (row, column), &date.to_string(), "yyyy-mm-dd")?,
                Cell::Moment(moment) => {
                    write_time(sheet, (row, column), &in_perth(moment), "yyyy-mm-dd hh:mm")?
                }
                Cell::Empty => continue,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.set_autofit_max_width(WIDEST_COLUMN_PIXELS).autofit();
    Ok(())
}

/// A date that no spreadsheet can hold, such as one before 1900, is written as text.
fn write_time<'a>(
    sheet: &'a mut Worksheet,
    (row, column): (u32, u16),
    iso: &str,
    pattern: &str,
) -> Result<&'a mut Worksheet, XlsxError> {
    let Ok(time) = ExcelDateTime::parse_from_str(iso) else { return sheet.write_string(row, column, iso) };
    // Fitting a column allows only for a date, and a time that does not fit is shown as hashes.
    sheet.set_column_width(column, pattern.len() as f64 + 4.0)?;
    sheet.write_datetime_with_format(row, column, time, &Format::new().set_num_format(pattern))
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

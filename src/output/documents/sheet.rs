//! Tables as CSV and XLSX, in which text is never run as a formula.

use rust_xlsxwriter::{Format, Workbook};

use crate::common::characters::visible;

/// The most that a spreadsheet's cell holds.
const LONGEST_TEXT: usize = 32_767;
const WIDEST_COLUMN_PIXELS: u32 = 400;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    Number(f64),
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
    let sheet = book.add_worksheet();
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
                Cell::Empty => continue,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.set_autofit_max_width(WIDEST_COLUMN_PIXELS).autofit();
    Ok(book.save_to_buffer()?)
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

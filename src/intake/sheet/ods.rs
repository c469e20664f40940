//! OpenDocument spreadsheets, as LibreOffice saves them.

use quick_xml::events::BytesStart;

use super::grid::{Budget, Grid, Merge, UNSAVED_FORMULA};
use super::number_format::digits;
use super::package::{Package, Xml, append, attributes};
use super::{damaged, locked, not_a_table};
use crate::intake::Fault;

/// Each sheet, after its name.
pub fn read(package: &mut Package, budget: &mut Budget) -> Result<Vec<(String, Grid)>, Fault> {
    if package.has("META-INF/manifest.xml") {
        package.walk("META-INF/manifest.xml", |xml| match xml {
            Xml::Open("encryption-data", _) => Err(locked()),
            _ => Ok(()),
        })?;
    }
    let mut reader = Reader::default();
    package.walk("content.xml", |xml| reader.follow(xml, budget))?;
    if !reader.is_spreadsheet {
        return Err(not_a_table("an OpenDocument text, drawing or presentation"));
    }
    Ok(reader.sheets)
}

#[derive(Default)]
struct Reader {
    is_spreadsheet: bool,
    sheets: Vec<(String, Grid)>,
    name: String,
    grid: Grid,
    merges: Vec<Merge>,
    row: usize,
    /// How many rows the open one stands for.
    rows: usize,
    column: usize,
    cell: Option<Cell>,
    /// How far inside a comment or a drawing, whose text is not the cell's.
    aside: usize,
}

#[derive(Default)]
struct Cell {
    columns: usize,
    kind: String,
    value: String,
    has_formula: bool,
    /// As it is displayed.
    shown: String,
    paragraphs: usize,
    in_paragraph: bool,
}

impl Reader {
    fn follow(&mut self, xml: Xml, budget: &mut Budget) -> Result<(), Fault> {
        match (xml, &mut self.cell) {
            (Xml::Open(..), _) if self.aside > 0 => self.aside += 1,
            (Xml::Close(_), _) if self.aside > 0 => self.aside -= 1,
            (Xml::Text(_), _) if self.aside > 0 => {}
            (Xml::Close("table-cell"), Some(_)) => self.close_cell(budget)?,
            (Xml::Open("p" | "h", _), Some(cell)) => {
                append(&mut cell.shown, if cell.paragraphs > 0 { "\n" } else { "" })?;
                cell.paragraphs += 1;
                cell.in_paragraph = true;
            }
            (Xml::Close("p" | "h"), Some(cell)) => cell.in_paragraph = false,
            (Xml::Open("s" | "tab" | "line-break", _), Some(cell)) => append(&mut cell.shown, " ")?,
            (Xml::Text(text), Some(cell)) if cell.in_paragraph => append(&mut cell.shown, text)?,
            (Xml::Open(..), Some(cell)) if !cell.in_paragraph => self.aside = 1,
            (_, Some(_)) => {}
            (Xml::Open("spreadsheet", _), None) => self.is_spreadsheet = true,
            (Xml::Open("shapes" | "tracked-changes" | "dde-links", _), None) => self.aside = 1,
            (Xml::Open("table", tag), None) => {
                budget.sheets.spend(1)?;
                self.name = attributes(tag, ["name"])?[0].chars().take(50).collect();
                self.row = 0;
            }
            (Xml::Close("table"), None) => {
                let grid =
                    std::mem::take(&mut self.grid).finished(&std::mem::take(&mut self.merges), budget)?;
                self.sheets.push((self.name.clone(), grid));
            }
            (Xml::Open("table-row", tag), None) => {
                (self.rows, self.column) = (count(&attributes(tag, ["number-rows-repeated"])?[0])?, 0);
            }
            (Xml::Close("table-row"), None) => self.row += self.rows,
            (Xml::Open("table-cell", tag), None) => self.open_cell(tag, budget)?,
            (Xml::Open("covered-table-cell", tag), None) => {
                self.column += count(&attributes(tag, ["number-columns-repeated"])?[0])?;
                self.aside = 1;
            }
            (_, None) => {}
        }
        Ok(())
    }

    fn open_cell(&mut self, tag: &BytesStart, budget: &mut Budget) -> Result<(), Fault> {
        let names = ["number-columns-repeated", "number-rows-spanned", "value-type", "formula"];
        let [columns, spanned, kind, formula] = attributes(tag, names)?;
        if !spanned.is_empty() {
            budget.styles.spend(1)?;
            self.merges.push(Merge { rows: self.row..self.row + count(&spanned)?, column: self.column });
        }
        let values = attributes(tag, ["value", "string-value", "boolean-value", "date-value", "time-value"])?;
        self.cell = Some(Cell {
            columns: count(&columns)?,
            kind: kind.into(),
            value: values.into_iter().find(|value| !value.is_empty()).unwrap_or_default().into(),
            has_formula: !formula.is_empty(),
            ..Cell::default()
        });
        Ok(())
    }

    fn close_cell(&mut self, budget: &mut Budget) -> Result<(), Fault> {
        let Some(cell) = self.cell.take() else { return Ok(()) };
        let text = cell.text();
        // Empty cells are repeated to the sheet's far corner, and cost nothing.
        if !text.trim().is_empty() {
            for row in self.row..self.row + self.rows {
                for column in self.column..self.column + cell.columns {
                    self.grid.set(row, column, text.trim(), budget)?;
                }
            }
        }
        self.column += cell.columns;
        Ok(())
    }
}

fn count(attribute: &str) -> Result<usize, Fault> {
    let count = if attribute.is_empty() { Some(1) } else { attribute.parse::<u32>().ok() };
    count
        .filter(|count| *count > 0)
        .map(|count| count as usize)
        .ok_or_else(|| damaged("a repeat has no count"))
}

impl Cell {
    fn text(&self) -> String {
        let shown = self.shown.trim();
        match (self.kind.as_str(), self.value.parse::<f64>()) {
            ("float" | "currency", Ok(number)) => with_unit(number, shown),
            ("boolean", _) => self.value.clone(),
            // What is shown of a date can pass for a number, as 12.05 does.
            ("date", _) => self.value.split('T').next().unwrap_or_default().to_owned(),
            ("time", _) => self.value.replace("PT", "").replace(['H', 'M'], ":").replace('S', ""),
            _ if self.paragraphs > 0 && self.kind != "percentage" => shown.to_owned(),
            ("percentage", Ok(number)) => format!("{} %", digits(number * 100.0)),
            (kind, _) if self.has_formula && self.value.is_empty() && kind != "string" => {
                UNSAVED_FORMULA.to_owned()
            }
            _ => self.value.clone(),
        }
    }
}

/// All of a number's digits, with any words that its format shows around them.
fn with_unit(number: f64, shown: &str) -> String {
    let is_digit = |c: char| c.is_ascii_digit();
    let Some((first, last)) = shown.find(is_digit).zip(shown.rfind(is_digit)) else { return digits(number) };
    let words =
        |text: &str| text.trim_matches(|c: char| c.is_whitespace() || "-−+()$€£.,".contains(c)).to_owned();
    let figures = &shown[first..=last];
    if figures.contains(|c: char| !is_digit(c) && !c.is_whitespace() && !".,-+eE/".contains(c)) {
        return shown.to_owned();
    }
    let (before, after) = (words(&shown[..first]), words(&shown[last + 1..]));
    // A format can scale by thousands, and its unit is then for what is shown.
    let whole_digits = figures.split('.').next().unwrap_or_default().matches(is_digit).count();
    let is_scaled = !figures.contains(['e', 'E']) && number.abs() >= 10f64.powi(whole_digits.min(30) as i32);
    if is_scaled {
        return shown.to_owned();
    }
    format!("{before} {} {after}", digits(number))
}

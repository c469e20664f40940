//! A sheet's filled cells, and the budget that a whole file is read within.

use std::ops::Range;

use crate::intake::Fault;

/// Stands in a cell whose formula was saved without its result, so that the cell is never taken as empty.
pub const UNSAVED_FORMULA: &str = "=(formula with no saved value)";

const MOST_ROWS: usize = 1_000_000;
const MOST_COLUMNS: usize = 1000;
/// The largest upload. A larger file on the command line gets one budget for each such share of it.
const SHARE_BYTES: usize = 20 << 20;

/// What is left to spend on one file, over all of its sheets.
#[derive(Clone)]
pub struct Budget {
    pub cells: Allowance,
    pub text: Allowance,
    pub unzipped: Allowance,
    /// Tags and runs of text, which cost more time than their bytes do.
    pub xml_pieces: Allowance,
    pub sheets: Allowance,
    /// Number formats, cell styles, merged ranges and links between parts.
    pub styles: Allowance,
}

#[derive(Clone)]
pub struct Allowance {
    left: usize,
    /// In `unit`s.
    limit: usize,
    unit: &'static str,
}

impl Allowance {
    fn of(limit: usize, unit: &'static str) -> Self {
        Self { left: limit, limit, unit }
    }

    fn of_megabytes(limit: usize, unit: &'static str) -> Self {
        Self { left: limit << 20, limit, unit }
    }

    pub fn spend(&mut self, amount: usize) -> Result<(), Fault> {
        self.left = self.left.checked_sub(amount).ok_or_else(|| {
            Fault::in_file(format!(
                "the file has over {} {}. Copy just the table into a new file",
                self.limit, self.unit
            ))
        })?;
        Ok(())
    }
}

impl Budget {
    pub fn for_file(bytes: usize, unzipped_mb: usize) -> Self {
        let shares = bytes.div_ceil(SHARE_BYTES).max(1);
        Self {
            cells: Allowance::of(5_000_000 * shares, "filled cells"),
            text: Allowance::of_megabytes(40 * shares, "MB of text in its cells"),
            unzipped: Allowance::of_megabytes(unzipped_mb * shares, "MB in it once it is unzipped"),
            xml_pieces: Allowance::of(8_000_000 * shares, "pieces of XML"),
            sheets: Allowance::of(100, "sheets"),
            styles: Allowance::of(200_000, "styles and merged ranges"),
        }
    }
}

#[derive(Clone, Copy)]
struct Cell {
    /// From 0.
    row: u32,
    column: u32,
    /// Its place in the grid's text.
    start: u32,
    end: u32,
}

#[derive(Default)]
pub struct Grid {
    text: String,
    cells: Vec<Cell>,
    /// Of a text file's first rows, where the header is.
    widths: Vec<(usize, usize)>,
}

/// The first column of a merged range, which holds its value.
pub struct Merge {
    pub rows: Range<usize>,
    pub column: usize,
}

impl Grid {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Both places count from 0. Cells that come out of order need `finished`.
    pub fn set(&mut self, row: usize, column: usize, text: &str, budget: &mut Budget) -> Result<(), Fault> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(());
        }
        let row = u32::try_from(row).ok().filter(|_| column < MOST_COLUMNS).ok_or_else(too_large)?;
        budget.cells.spend(1)?;
        budget.text.spend(text.len())?;
        let start = self.text.len() as u32;
        // PostgreSQL cannot hold a NUL.
        self.text.push_str(&text.replace('\0', " "));
        self.cells.push(Cell { row, column: column as u32, start, end: self.text.len() as u32 });
        Ok(())
    }

    /// Puts the cells in order, and gives a value that is merged down to each of its rows that is in use.
    pub fn finished(mut self, merges: &[Merge], budget: &mut Budget) -> Result<Self, Fault> {
        let place = |cell: &Cell| (cell.row as usize, cell.column as usize);
        self.cells.sort_unstable_by_key(place);
        if self.cells.windows(2).any(|pair| place(&pair[0]) == place(&pair[1])) {
            return Err(super::damaged("a cell has two values"));
        }
        let typed = self.cells.len();
        for Merge { rows, column } in merges {
            let find = |cells: &[Cell], row| cells[..typed].binary_search_by_key(&(row, *column), place);
            let Ok(top) = find(&self.cells, rows.start) else { continue };
            let top = self.cells[top];
            for row in rows.clone().skip(1) {
                budget.cells.spend(1)?;
                let Err(next) = find(&self.cells, row) else { continue };
                let beside = &self.cells[next.saturating_sub(1)..typed.min(next + 1)];
                if beside.iter().any(|cell| cell.row as usize == row) {
                    budget.text.spend((top.end - top.start) as usize)?;
                    self.cells.push(Cell { row: row as u32, ..top });
                }
            }
        }
        self.cells.sort_unstable_by_key(place);
        self.cells.dedup_by_key(|cell| place(cell));
        Ok(self)
    }

    pub fn check_rows(&self) -> Result<(), Fault> {
        self.lines().nth(MOST_ROWS).map_or(Ok(()), |_| Err(too_large()))
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let rows = self.cells.chunk_by(|a, b| a.row == b.row);
        rows.map(|cells| Line { number: cells[0].row as usize + 1, cells, text: &self.text })
    }

    pub fn note_width(&mut self, row: usize, width: usize) {
        if self.widths.len() < super::HEADER_WITHIN_ROWS {
            self.widths.push((row, width));
        }
    }

    pub fn width(&self, line: Line) -> usize {
        let noted = self.widths.iter().find(|(row, _)| row + 1 == line.number);
        noted.map_or(line.width(), |(_, width)| *width)
    }
}

fn too_large() -> Fault {
    Fault::in_file(format!("the file has more than {MOST_ROWS} rows or {MOST_COLUMNS} columns"))
}

#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// As a spreadsheet numbers it.
    pub number: usize,
    cells: &'a [Cell],
    text: &'a str,
}

impl<'a> Line<'a> {
    fn text_of(self, cell: &Cell) -> &'a str {
        &self.text[cell.start as usize..cell.end as usize]
    }

    pub fn cell(self, column: usize) -> &'a str {
        let found = self.cells.binary_search_by_key(&column, |cell| cell.column as usize);
        found.map_or("", |place| self.text_of(&self.cells[place]))
    }

    /// Each cell that is not empty, after its column.
    pub fn filled(self) -> impl Iterator<Item = (usize, &'a str)> {
        self.cells.iter().map(move |cell| (cell.column as usize, self.text_of(cell)))
    }

    /// Up to its last filled cell.
    pub fn width(self) -> usize {
        self.cells.last().map_or(0, |cell| cell.column as usize + 1)
    }

    pub fn is_like(self, other: Line) -> bool {
        self.filled().eq(other.filled())
    }
}

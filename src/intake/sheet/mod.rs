//! Any CSV or spreadsheet file as numbered rows of text.
//!
//! The spreadsheet readers are ours because each cell must be paid for from a `Budget` before it is held, and
//! because a number's format can carry its unit.

mod grid;
mod number_format;
mod ods;
pub mod package;
mod text;
mod xls;
mod xlsx;

pub use grid::{Budget, Line, UNSAVED_FORMULA};
pub use text::decode;

use super::{Fault, kind, quote};
use grid::Grid;

pub const LARGEST_TABLE_BYTES: usize = 500 << 20;
const MOST_UNZIPPED_MB: usize = 100;
/// How far down a header may be, under title rows.
const HEADER_WITHIN_ROWS: usize = 50;
/// Only so many cells are looked through for the header: of one row, and of them all.
const CELLS_SCORED: usize = 100;
const MOST_SCORED: usize = 1000;
/// So many known columns make a table, and ignoring one would drop its rows silently.
const TABLE_SCORE: usize = 3;

pub struct Sheet {
    grid: Grid,
    /// Which of `lines` looks most like the header. There is always one.
    pub header: usize,
    /// `None` for a spreadsheet.
    pub delimiter: Option<u8>,
    /// The workbook's other sheets that have something in them, each after its name.
    others: Vec<(String, Grid)>,
}

impl Sheet {
    /// The rows that are not empty.
    pub fn lines(&self) -> Vec<Line<'_>> {
        self.grid.lines().collect()
    }

    /// The name and first rows of each other sheet.
    pub fn others(&self) -> impl Iterator<Item = (&str, Vec<Line<'_>>)> {
        self.others
            .iter()
            .map(|(name, grid)| (name.as_str(), grid.lines().take(HEADER_WITHIN_ROWS).collect()))
    }

    /// How many cells the header has, with any empty ones at its end.
    pub fn width(&self, header: Line) -> usize {
        self.grid.width(header)
    }
}

/// `is_known` says whether a cell names a column that the caller wants. The row with most of them is the header.
pub fn read(bytes: &[u8], is_known: impl Fn(&str) -> bool) -> Result<Sheet, Fault> {
    read_within(bytes, is_known, MOST_UNZIPPED_MB)
}

pub fn read_within(
    bytes: &[u8],
    is_known: impl Fn(&str) -> bool,
    unzipped_mb: usize,
) -> Result<Sheet, Fault> {
    if bytes.len() > LARGEST_TABLE_BYTES {
        return Err(Fault::in_file(format!("the file is larger than {} MB", LARGEST_TABLE_BYTES >> 20)));
    }
    kind::of_bytes(bytes).map(not_a_table).map_or(Ok(()), Err)?;
    let mut budget = Budget::for_file(bytes.len(), unzipped_mb);
    let mut others = Vec::new();
    let (grid, delimiter) = if is_spreadsheet(bytes) {
        others = worksheets(bytes, &mut budget)?;
        (take_the_table(&mut others, &is_known)?, None)
    } else {
        let text = text::with_line_feeds(decode(bytes)?);
        kind::of_text(&text).map(not_a_table).map_or(Ok(()), Err)?;
        let fit = |delimiter: &u8| {
            let head = text::cells(&text, *delimiter, HEADER_WITHIN_ROWS, &mut budget.clone()).ok()?;
            Some((header(&head, &is_known).score, head.lines().filter(|line| head.width(*line) > 1).count()))
        };
        // A file that is too wide by its true delimiter must not be read as one column by another.
        let fits = [b',', b'|', b';', b'\t'].map(|delimiter| (fit(&delimiter), delimiter));
        let best = fits.iter().max_by_key(|(fit, _)| fit.unwrap_or((0, usize::MAX)));
        let delimiter = best.map_or(b',', |(_, delimiter)| *delimiter);
        (text::cells(&text, delimiter, usize::MAX, &mut budget)?, Some(delimiter))
    };
    if grid.len() == 0 {
        return Err(Fault::in_file("the file is empty"));
    }
    grid.check_rows()?;
    Ok(Sheet { header: header(&grid, &is_known).place, grid, delimiter, others })
}

pub fn is_spreadsheet(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(xls::SIGNATURE)
}

#[derive(Default)]
struct Header {
    place: usize,
    score: usize,
}

/// On a tie, the first row that is wider than a title.
fn header(grid: &Grid, is_known: &impl Fn(&str) -> bool) -> Header {
    let mut left = MOST_SCORED;
    let rows = grid.lines().take(HEADER_WITHIN_ROWS).enumerate().map(|(place, line)| {
        let cells = line.filled().take(CELLS_SCORED.min(left)).inspect(|_| left -= 1);
        let score = cells.filter(|(_, cell)| is_known(cell)).count();
        (Header { place, score }, line.filled().nth(2).is_some())
    });
    let best = rows.max_by_key(|(own, is_wide)| (own.score, *is_wide, std::cmp::Reverse(own.place)));
    best.map(|(header, _)| header).unwrap_or_default()
}

fn not_a_table(kind: &str) -> Fault {
    Fault::in_file(format!("the file is {kind}. Save the table as CSV, XLSX or ODS"))
}

fn damaged(cause: impl std::fmt::Display) -> Fault {
    let cause: String = cause.to_string().chars().take(100).collect();
    Fault::in_file(format!("the file is damaged or cut short ({})", super::one_line(&cause)))
}

fn locked() -> Fault {
    Fault::in_file("the spreadsheet needs a password. Save a copy without one")
}

/// Those that are not empty, each after its name.
fn worksheets(bytes: &[u8], budget: &mut Budget) -> Result<Vec<(String, Grid)>, Fault> {
    let mut sheets = if bytes.starts_with(xls::SIGNATURE) {
        xls::read(bytes, budget)?
    } else {
        let mut package = package::Package::open(bytes, budget)?;
        if package.has("content.xml") {
            ods::read(&mut package, budget)?
        } else {
            xlsx::read(&mut package, budget)?
        }
    };
    sheets.retain(|(_, grid)| grid.len() > 0);
    Ok(sheets)
}

fn take_the_table(sheets: &mut Vec<(String, Grid)>, is_known: &impl Fn(&str) -> bool) -> Result<Grid, Fault> {
    let mut ranked: Vec<(usize, Header)> =
        sheets.iter().map(|(_, grid)| header(grid, is_known)).enumerate().collect();
    ranked.sort_by_key(|(_, header)| std::cmp::Reverse(header.score));
    // A template with no rows yet is no rival.
    let mut tables = ranked.iter().filter(|(place, header)| {
        header.score >= TABLE_SCORE && sheets[*place].1.lines().nth(header.place + 1).is_some()
    });
    match (tables.next().or(ranked.first()), tables.next()) {
        (Some((first, _)), Some((second, _))) => {
            let [first, second] = [first, second].map(|place| quote(&sheets[*place].0));
            Err(Fault::in_file(format!("the sheets {first} and {second} both hold a table; keep only one")))
        }
        (Some((only, _)), None) => Ok(sheets.remove(*only).1),
        (None, _) => Ok(Grid::default()),
    }
}

#[cfg(test)]
mod tests;

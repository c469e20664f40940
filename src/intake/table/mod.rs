//! A file of transmitters. Whatever it says that bears on the answer is used, or is a fault, by row and column.

mod columns;
mod datums;
mod headers;
pub mod licences;
mod links;
mod matching;
mod packing;
mod reading;
mod remarks;
mod row;
mod sorting;
pub mod stations;
mod titles;
mod unknown;

use std::collections::BTreeSet;

pub use matching::{IGNORE, MATCH_CHOICES, Matchable, Matches, check_match};

use super::decimals::Decimals;
use super::network::COORDINATES;
use super::sheet::{self, Line, UNSAVED_FORMULA};
use super::transmitter::Purpose;
use super::{Fault, Patterns, one_line};
use crate::engine::assessment::{Entry, Field, Place, Transmitter};
use columns::{Holds, Layout, MOST_ALIKE};

const LONGEST_HEADER: usize = 100;

/// How a table is to be read.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub purpose: Purpose<'a>,
    pub patterns: Patterns<'a>,
    pub matches: Matches<'a>,
    /// For rows that name a site and give no coordinates.
    pub sites: &'a [Place],
    pub most_rows: usize,
}

#[derive(Default)]
pub struct Table {
    /// Empty if there is any fault.
    pub rows: Vec<(Entry, Transmitter)>,
    /// Those that it has a column for.
    pub fields: Vec<Field>,
    pub ignored_columns: Vec<String>,
    pub ignored_sheets: Vec<String>,
    /// Rows of the register, and ends of links, that only receive. MS 32 does not cover them.
    pub receivers: usize,
    pub matchable: Vec<Matchable>,
    pub faults: Vec<Fault>,
}

pub fn read_table(bytes: &[u8], reading: Reading) -> Table {
    let mut table = Table::default();
    let read = |table: &mut Table, opened: Opened| table.read_rows(opened, reading);
    if let Err(fault) = table.open(bytes, reading, Holds::Transmitters, read).flatten() {
        table.faults.push(fault);
    }
    if !table.faults.is_empty() {
        table.rows = Vec::new();
    }
    table
}

fn header_text(cell: &str) -> String {
    one_line(&cell.chars().take(LONGEST_HEADER).collect::<String>())
}

fn headers_of(line: Line, width: usize) -> Vec<String> {
    (0..width).map(|index| header_text(line.cell(index))).collect()
}

/// A table whose header has been understood.
struct Opened<'a> {
    rows: row::Rows<'a>,
    /// In a table of links, `rows` reads one end and this reads the other.
    far_rows: Option<row::Rows<'a>>,
    lines: Vec<Line<'a>>,
    /// Titles and footnotes.
    remarks: Vec<Line<'a>>,
    header_row: usize,
    width: usize,
    delimiter: Option<u8>,
}

impl Table {
    /// Finds the header and checks all that surrounds the rows, which `read` is then given.
    fn open<T>(
        &mut self,
        bytes: &[u8],
        reading: Reading,
        holds: Holds,
        read: impl FnOnce(&mut Self, Opened) -> T,
    ) -> Result<T, Fault> {
        let is_known = |cell: &str| {
            let matched = (reading.matches)(&header_text(cell));
            let name = matched.as_deref().unwrap_or(cell);
            match holds {
                _ if headers::recognise(name).is_some() => true,
                Holds::Licences => licences::is_header(name),
                Holds::Transmitters | Holds::Links => links::recognise_marked(name).is_some(),
            }
        };
        let sheet = sheet::read(bytes, is_known)?;
        let mut lines = sheet.lines();
        let mut remarks: Vec<Line> = lines.drain(..sheet.header).collect();
        let header = lines.remove(0);
        if header.filled().any(|(_, cell)| cell == UNSAVED_FORMULA) {
            return Err(Fault::in_row(header.number, row::UNSAVED));
        }
        lines.retain(|line| !line.is_like(header) && !line.filled().all(|(_, cell)| remarks::is_blank(cell)));
        let widest = lines.iter().map(|line| line.width()).fold(header.width(), usize::max);
        let width = sheet.width(header);
        let mut headers =
            headers_of(header, if sheet.delimiter.is_some() { widest.min(width) } else { widest });
        if let Some(above) = remarks.last().filter(|above| above.number + 1 == header.number) {
            remarks::add_groups(&mut headers, *above);
            if holds == Holds::Licences {
                licences::add_groups(&mut headers, *above);
            }
        }
        if let Some(joined) = lines.first().and_then(|below| remarks::with_units(&headers, *below)) {
            headers = joined;
            lines.remove(0);
        }
        let unnamed: Vec<bool> = headers.iter().map(String::is_empty).collect();
        for (index, header) in headers.iter_mut().enumerate().filter(|(_, header)| header.is_empty()) {
            *header = matching::unnamed(index);
        }
        let (layout, far_layout) = links::layouts(&headers, reading, holds);
        let holds = layout.holds;
        remarks::check_none_left_out(&remarks, &layout, header.number)?;
        let footnotes = lines.iter().rev().take(50).take_while(|line| remarks::is_footnote(**line)).count();
        remarks.extend(lines.drain(lines.len() - footnotes..));
        if let Some(index) = layout.register.and_then(|register| register.device_type) {
            self.receivers = lines.extract_if(.., |line| line.cell(index).eq_ignore_ascii_case("R")).count();
        }

        if let Some(far_layout) = &far_layout {
            links::check_no_spacing([&layout, far_layout], &headers, &lines, header.number)?;
        }

        let others: Vec<(&str, Vec<Line>)> = sheet.others().collect();
        let mut checked = |layout| -> Result<row::Rows, Fault> {
            let mut rows = row::Rows {
                layout,
                headers: &headers,
                decimals: decimals(layout, &lines, sheet.delimiter),
                purpose: reading.purpose,
                patterns: reading.patterns,
                comments: layout.comments(&headers),
                unused: None,
                looks_packed: false,
            };
            rows.unused = self.sort_columns(&rows, &lines, &unnamed, reading.matches, header.number);
            check_columns(layout, !reading.sites.is_empty(), header.number)?;
            packing::check_both_are_labelled(layout, &lines, header.number)?;
            let titles = titles::Titles::of(layout, &lines, reading.purpose.needs_equipment());
            titles.check(&remarks, None)?;
            for (name, head) in &others {
                titles::check_no_sites(name, head)?;
                titles.check(head, Some(name))?;
            }
            rows.looks_packed = packing::looks_packed(layout, &lines, rows.decimals);
            Ok(rows)
        };
        let rows = checked(&layout);
        let far_rows = far_layout.as_ref().map(checked).transpose();
        let (rows, far_rows) = (rows?, far_rows?);
        self.ignored_sheets = others.iter().map(|(name, _)| one_line(name)).collect();
        if lines.is_empty() {
            return Err(Fault::in_file(format!("the file has a header but no {holds}")));
        } else if lines.len() > reading.most_rows {
            let count = lines.len();
            let limit = reading.most_rows;
            return Err(Fault::in_file(format!(
                "the file has {count} rows of {holds}, and the limit is {limit}"
            )));
        }
        let header_row = header.number;
        Ok(read(
            self,
            Opened { rows, far_rows, lines, remarks, header_row, width, delimiter: sheet.delimiter },
        ))
    }
}

fn decimals(layout: &Layout, lines: &[Line], delimiter: Option<u8>) -> Decimals {
    let numeric = layout.columns.iter().filter(|column| column.is_numeric() && column.field().is_some());
    let places: BTreeSet<usize> =
        numeric.flat_map(|column| column.parts.iter().copied().chain([column.index])).collect();
    let cells = lines.iter().flat_map(|line| line.filled()).filter(|(index, _)| places.contains(index));
    Decimals::of(cells.map(|(_, cell)| cell), delimiter)
}

fn check_columns(layout: &Layout, has_sites: bool, header_row: usize) -> Result<(), Fault> {
    let names_sites = has_sites
        && (layout.has(Field::Site) || layout.has(Field::Name))
        && !COORDINATES.iter().any(|field| layout.has(*field));
    let is_needed = |field: &Field| !(names_sites && COORDINATES.contains(field));
    let missing = layout.required().into_iter().filter(is_needed).filter(|field| !layout.has(*field));
    let missing: Vec<&str> = missing.map(Field::name).collect();
    // ACMA's register may give a licence's transmitters.
    if !missing.is_empty() && layout.holds != Holds::Licences {
        return Err(Fault::in_row(
            header_row,
            format!("the header has no column for {}", missing.join(", ")),
        ));
    }
    match layout.columns.iter().find(|column| layout.all(column.meaning).count() > MOST_ALIKE) {
        Some(column) => {
            Err(Fault::at(header_row, &column.header, format!("Over {MOST_ALIKE} columns give this.")))
        }
        None => Ok(()),
    }
}

/// A stray comma or quote shifts or swallows cells, and what is left might still parse.
fn check_shape(line: Line, width: usize, delimiter: Option<u8>) -> Result<(), Vec<Fault>> {
    let Some(delimiter) = delimiter.map(char::from) else { return Ok(()) };
    let holds_a_row = |(_, cell): (usize, &str)| {
        cell.lines().skip(1).any(|inner| inner.matches(delimiter).count() + 1 >= width)
    };
    let cause = if line.filled().any(holds_a_row) {
        "a quotation mark is not closed, so the rows below are caught inside it".to_owned()
    } else if line.width() > width {
        let cells = line.width();
        format!(
            "it has {cells} cells and the header has {width}. Put quotes around text with a {delimiter:?}"
        )
    } else {
        return Ok(());
    };
    Err(vec![Fault::in_row(line.number, cause)])
}

#[cfg(test)]
mod tests;

//! A file of transmitters. All of its errors are reported together, by row and column.

use super::columns::{self, Column, Unit};
use super::decimals::Decimals;
use super::entry::{self, Purpose};
use super::sheet::{self, Line};
use super::values::{self, Parsed};
use super::{Fault, Patterns, longitude, quote};
use crate::assessment::{Entry, Field, Transmitter};

pub struct Table {
    /// The rows that have no fault.
    pub rows: Vec<(Entry, Transmitter)>,
    /// Those that it has a column for.
    pub fields: Vec<Field>,
    pub ignored_columns: Vec<String>,
    pub faults: Vec<Fault>,
}

pub fn read_table(bytes: &[u8], purpose: Purpose, patterns: Patterns) -> Table {
    let mut table =
        Table { rows: Vec::new(), fields: Vec::new(), ignored_columns: Vec::new(), faults: Vec::new() };
    if let Err(fault) = fill(&mut table, bytes, purpose, patterns) {
        table.faults.push(fault);
    }
    table
}

fn fill(table: &mut Table, bytes: &[u8], purpose: Purpose, patterns: Patterns) -> Result<(), Fault> {
    let known = |line: &Line| line.cells.iter().filter(|cell| columns::recognise(cell).is_some()).count();
    let mut sheet = sheet::read(bytes, known)?;
    if let [header, below, ..] = &mut sheet.lines[..]
        && let Some(joined) = columns::with_units(&header.cells, &below.cells)
    {
        header.cells = joined;
        sheet.lines.remove(1);
    }
    let footer = sheet.lines.iter().skip(1).rev().take_while(|line| is_remark(line)).count();
    sheet.remarks.extend(sheet.lines.drain(sheet.lines.len() - footer..));
    let Some((header, lines)) = sheet.lines.split_first() else { return Ok(()) };
    let (columns, ignored) = columns::read(&header.cells);
    table.ignored_columns = ignored;
    table.fields = columns.iter().map(|column| column.field).collect();
    check_required(&columns, header)?;
    check_none_left_out(&sheet.remarks, header)?;
    check_remarks(&sheet.remarks, &columns)?;

    let numeric: Vec<&Column> = columns.iter().filter(|column| is_numeric(column.field)).collect();
    let numbers = lines.iter().flat_map(|line| numeric.iter().map(|column| line.cell(column.index)));
    let decimals = Decimals::of(numbers, sheet.delimiter);
    for line in lines.iter().filter(|line| line.cells != header.cells) {
        match check_shape(line, header, sheet.delimiter)
            .and_then(|()| read_row(line, &columns, decimals, purpose, patterns))
        {
            Ok(row) => table.rows.push(row),
            Err(faults) => table.faults.extend(faults),
        }
    }
    if table.rows.is_empty() && table.faults.is_empty() {
        return Err(Fault::in_file("the file has a header but no transmitters"));
    }
    Ok(())
}

/// Such as "Notes: heights to be confirmed". A lone name is a transmitter with its values missing.
fn is_remark(line: &Line) -> bool {
    let mut filled = line.cells.iter().filter(|cell| !cell.is_empty());
    let opens_one = |cell: &String| {
        ["note", "notes", "source", "nb"].contains(
            &columns::words(cell).first().map(|word| word.to_lowercase()).unwrap_or_default().as_str(),
        )
    };
    filled.next().is_some_and(opens_one) && filled.next().is_none()
}

/// Sorting a sheet with its header, or joining two tables, leaves transmitters among the titles.
fn check_none_left_out(remarks: &[Line], header: &Line) -> Result<(), Fault> {
    let layouts: Vec<Vec<Column>> =
        remarks.iter().chain([header]).map(|line| columns::read(&line.cells).0).collect();
    let is_transmitter = |line: &&Line| {
        let has_figures = |column: &Column| match (column.field, line.cell(column.index)) {
            (Field::Longitude, cell) => longitude(&cell.replace(',', ".")).is_ok(),
            (_, cell) => cell.contains(|c: char| c.is_ascii_digit()),
        };
        layouts.iter().any(|columns| {
            let has = |field: &Field| columns.iter().any(|own| own.field == *field && has_figures(own));
            required(columns).iter().all(has)
        })
    };
    let Some(line) = remarks.iter().find(is_transmitter) else { return Ok(()) };
    let cause = format!(
        "it looks like a transmitter, but the header is below it in row {}. Keep one header, above them all",
        header.number
    );
    Err(Fault { row: Some(line.number), column: None, cause })
}

/// A title or footnote that gives gains in dBd would otherwise leave them 2.15 dB low.
fn check_remarks(remarks: &[Line], columns: &[Column]) -> Result<(), Fault> {
    let is_bare = |column: &&Column| {
        column.field == Field::GainDbi
            && !column.header.to_lowercase().contains("db")
            && column.unit == Unit::Standard
    };
    let in_dbd =
        remarks.iter().find(|line| line.cells.iter().any(|cell| cell.to_lowercase().contains("dbd")));
    match in_dbd.zip(columns.iter().find(is_bare)) {
        Some((line, column)) => Err(Fault::at(
            line.number,
            &column.header,
            "this row mentions dBd, and the column has no unit. Add dBi or dBd to its header.",
        )),
        None => Ok(()),
    }
}

fn has_column(columns: &[Column], field: Field) -> bool {
    columns.iter().any(|column| column.field == field)
}

fn required(columns: &[Column]) -> [Field; 3] {
    if has_column(columns, Field::Easting) && !has_column(columns, Field::Latitude) {
        [Field::Northing, Field::Zone, Field::FrequencyMhz]
    } else {
        [Field::Latitude, Field::Longitude, Field::FrequencyMhz]
    }
}

fn check_required(columns: &[Column], header: &Line) -> Result<(), Fault> {
    let missing = required(columns).into_iter().filter(|field| !has_column(columns, *field));
    let missing: Vec<&str> = missing.map(Field::name).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let cause = format!("the header has no column for {}", missing.join(", "));
    Err(Fault { row: Some(header.number), column: None, cause })
}

/// A stray comma or quote shifts or swallows cells, and what is left might still parse.
fn check_shape(line: &Line, header: &Line, delimiter: Option<u8>) -> Result<(), Vec<Fault>> {
    let Some(delimiter) = delimiter.map(char::from) else { return Ok(()) };
    let width = header.cells.len();
    let holds_a_row =
        |cell: &String| cell.lines().skip(1).any(|inner| inner.matches(delimiter).count() + 1 >= width);
    let cause = if line.cells.iter().any(holds_a_row) {
        "a quotation mark is not closed, so the rows below are caught inside it".to_owned()
    } else if line.cells.iter().skip(width).any(|cell| !cell.is_empty()) {
        format!(
            "it has {} cells and the header has {width}. Put quotes around text with a {delimiter:?}",
            line.cells.len()
        )
    } else {
        return Ok(());
    };
    Err(vec![Fault { row: Some(line.number), column: None, cause }])
}

fn is_numeric(field: Field) -> bool {
    use Field::*;
    !matches!(
        field,
        Name | Pulsed
            | Polarisation
            | Antenna
            | VerticalCredit
            | Notches
            | Service
            | Conforms
            | UniformEmission
    )
}

fn read_row(
    line: &Line,
    columns: &[Column],
    decimals: Decimals,
    purpose: Purpose,
    patterns: Patterns,
) -> Result<(Entry, Transmitter), Vec<Fault>> {
    let mut entry = Entry::default();
    let mut faulty: Vec<(&Column, String)> = Vec::new();
    let source = |field: Field| {
        let mut candidates = columns.iter().filter(move |column| column.field == field);
        candidates.clone().find(|column| !line.cell(column.index).is_empty()).or(candidates.next())
    };
    let header = |field: Field| source(field).map_or(field.name(), |column| &column.header);
    for column in columns.iter().filter(|column| !line.cell(column.index).is_empty()) {
        let field = column.field;
        match cell_text(line, column, decimals) {
            Err(cause) => faulty.push((column, cause)),
            Ok(text) if !entry.has(field) => entry.set(field, &text),
            Ok(text) if agree(field, entry.get(field), &text) => {}
            Ok(text) => {
                let (other, theirs) = (header(field), quote(entry.get(field)));
                faulty.push((column, format!("{} disagrees with {theirs} in column {other}.", quote(&text))));
            }
        }
    }
    let mut faults: Vec<Fault> =
        faulty.iter().map(|(column, cause)| Fault::at(line.number, &column.header, cause)).collect();
    match entry::parse(&entry, &format!("Row {}", line.number), purpose, patterns) {
        Ok(transmitter) if faults.is_empty() => return Ok((entry, transmitter)),
        Ok(_) => {}
        Err(errors) => {
            let fresh = errors
                .into_iter()
                .filter(|(field, _)| faulty.iter().all(|(column, _)| column.field != *field));
            faults.extend(fresh.map(|(field, cause)| Fault::at(line.number, header(field), cause)));
        }
    }
    Err(faults)
}

/// The cell as a form would need it typed: with a decimal point, and with its column's unit.
fn cell_text(line: &Line, column: &Column, decimals: Decimals) -> Parsed<String> {
    let cell = line.cell(column.index);
    if !is_numeric(column.field) {
        return Ok(cell.to_owned());
    }
    let text = decimals.normalise(cell)?;
    if !values::is_bare(&text) {
        return Ok(text);
    }
    let unit = match &column.unit {
        Unit::Standard => return Ok(text),
        Unit::Named(unit) => unit,
        Unit::InColumn(index, Some(named)) if line.cell(*index).is_empty() => named,
        Unit::InColumn(index, Some(named)) if !line.cell(*index).eq_ignore_ascii_case(named) => {
            return Err(format!(
                "The header says {named}, and the unit's column says {}.",
                quote(line.cell(*index))
            ));
        }
        Unit::InColumn(index, _) if !line.cell(*index).is_empty() => line.cell(*index),
        Unit::RegisterHertz if values::number(&text, &[])? >= 100_000.0 => "Hz",
        _ => {
            let example = column.field.name();
            return Err(format!(
                "{} has no unit. Add it to the value or the header, as in {example}.",
                quote(cell)
            ));
        }
    };
    Ok(format!("{text} {unit}"))
}

fn agree(field: Field, first: &str, second: &str) -> bool {
    let (Some((a, _)), Some((b, _))) = (entry::quantity(field, first), entry::quantity(field, second)) else {
        return first.eq_ignore_ascii_case(second);
    };
    let rounding = match field {
        Field::Latitude | Field::Longitude => 2e-4,
        Field::FrequencyMhz => 1e-6,
        Field::GainDbi | Field::FeederLossDb => values::ROUNDED_DB,
        _ => 0.012 * a.abs(),
    };
    (a - b).abs() <= rounding
}

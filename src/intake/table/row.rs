//! One row of a table, as it would be typed into the form.

use super::columns::{Column, Layout, Unit};
use super::headers::{Meaning, Notation};
use super::remarks::is_blank;
use super::unknown::{self, Bearing, is_listed};
use crate::engine::assessment::{Entry, Field, Transmitter};
use crate::intake::decimals::Decimals;
use crate::intake::register::meanings;
use crate::intake::sheet::{Line, UNSAVED_FORMULA};
use crate::intake::transmitter::{self, Purpose};
use crate::intake::values::{self, Parsed, keyword};
use crate::intake::{Fault, Patterns, coordinates, quote};

const LONGEST_CELL: usize = 2000;

/// What is the same for every row.
pub struct Rows<'a> {
    pub layout: &'a Layout,
    pub headers: &'a [String],
    pub decimals: Decimals,
    pub purpose: Purpose<'a>,
    pub patterns: Patterns<'a>,
    /// The columns whose text is looked through for doubts.
    pub comments: Vec<usize>,
    /// Cautions for every row.
    pub unused: Option<String>,
    pub looks_packed: bool,
}

#[derive(Clone)]
pub struct Row<'a> {
    pub line: Line<'a>,
    pub entry: Entry,
    pub faults: Vec<(&'a Column, String)>,
}

impl<'a> Rows<'a> {
    /// A row that has text, but none in any column of ours.
    pub fn check_is_used(&self, line: Line) -> Result<(), Vec<Fault>> {
        if self.layout.columns.iter().all(|column| line.cell(column.index).is_empty())
            && let Some((index, cell)) = line.filled().next()
        {
            let cause = format!("The row has {} here, and nothing of a transmitter. Delete it.", quote(cell));
            return Err(vec![Fault::at(line.number, &self.headers[index], cause)]);
        }
        Ok(())
    }

    /// What the row gives, which may be less than a transmitter.
    pub fn typed(&self, line: Line<'a>) -> Row<'a> {
        let mut row = Row { line, entry: Entry::default(), faults: Vec::new() };
        self.values(&mut row);
        let is_above_sea = self.datums(&mut row);
        if self.purpose.needs_equipment() {
            self.heights(&mut row, is_above_sea);
        } else if is_above_sea {
            row.entry.set(Field::HeightM, "");
        }
        if let Some(register) = self.layout.register {
            let cell = |index: Option<usize>| index.map_or("", |index| line.cell(index));
            meanings::settle(&mut row.entry, cell(register.antenna), cell(register.emission));
        }
        self.cautions(&mut row);
        row
    }

    pub fn parse(
        &self,
        row: Row,
        unnamed: &str,
        purpose: Purpose,
        patterns: Patterns,
    ) -> Result<(Entry, Transmitter), Vec<Fault>> {
        let Row { line, entry, faults: faulty } = row;
        let at = |(column, cause): &(&Column, String)| Fault::at(line.number, &column.header, cause);
        let mut faults: Vec<Fault> = faulty.iter().map(at).collect();
        match transmitter::parse(&entry, unnamed, purpose, patterns) {
            Ok(transmitter) if faults.is_empty() => return Ok((entry, transmitter)),
            Ok(_) => {}
            Err(errors) => {
                let is_told = |field: Field| {
                    let about_height =
                        |column: &Column| column.field().is_none() && column.meaning != Meaning::Datum;
                    faulty.iter().any(|(column, _)| {
                        column.field() == Some(field) || (field == Field::HeightM && about_height(column))
                    })
                };
                let fresh = errors.into_iter().filter(|(field, _)| !is_told(*field));
                faults.extend(
                    fresh.map(|(field, cause)| Fault::at(line.number, self.header(line, field), cause)),
                );
            }
        }
        Err(faults)
    }

    /// The first column of that meaning with something in this row.
    pub(super) fn filled(&self, line: Line, meaning: Meaning) -> Option<&'a Column> {
        self.layout.all(meaning).find(|column| !is_blank(line.cell(column.index)))
    }

    pub(super) fn header(&self, line: Line, field: Field) -> &str {
        let meaning = Meaning::Value(field);
        self.filled(line, meaning).or(self.layout.all(meaning).next()).map_or(field.name(), |own| &own.header)
    }

    pub(super) fn values(&self, row: &mut Row<'a>) {
        for column in &self.layout.columns {
            let (Some(field), cell) = (column.field(), row.line.cell(column.index)) else { continue };
            let is_no_grid =
                matches!(field, Field::Easting | Field::Northing | Field::Zone) && cell.parse() == Ok(0.0);
            if cell.is_empty() || (is_blank(cell) && field != Field::Name) || is_no_grid {
                continue;
            }
            let cause = match self.text(row.line, column) {
                Err(cause) => cause,
                Ok(text) if !row.entry.has(field) => {
                    row.entry.set(field, &text);
                    continue;
                }
                Ok(text) if agree(field, row.entry.get(field), &text) => continue,
                Ok(text) => {
                    let other = self.header(row.line, field);
                    let theirs = quote(row.entry.get(field));
                    format!("{} disagrees with {theirs} in column {other}.", quote(&text))
                }
            };
            if field != Field::Site && (self.purpose.needs_equipment() || !field.is_equipment()) {
                row.faults.push((column, cause));
            }
        }
    }

    /// The cell as a form would need it typed: with a decimal point, and with its column's unit.
    pub(super) fn text(&self, line: Line, column: &Column) -> Parsed<String> {
        let unit_column = if let Unit::InColumn(index) = column.unit { Some(index) } else { None };
        for cell in column.parts.iter().chain(&unit_column).chain([&column.index]).map(|own| line.cell(*own))
        {
            if cell == UNSAVED_FORMULA {
                return Err(UNSAVED.to_owned());
            } else if cell.len() > LONGEST_CELL {
                return Err(format!("It is longer than {LONGEST_CELL} characters."));
            }
        }
        let cell = line.cell(column.index);
        if !column.is_numeric() {
            return Ok(cell.to_owned());
        }
        let text = self.decimals.normalise(cell)?;
        let in_column = unit_column.map(|index| line.cell(index)).filter(|unit| !is_blank(unit));
        if column.is_coordinate() {
            return self.coordinate(line, column, text, in_column);
        } else if !values::is_bare(&text) {
            return Ok(text);
        }
        let unit = match (&column.unit, in_column, &column.named_unit) {
            (Unit::Standard, ..) => return Ok(text),
            (Unit::Named(unit), ..) => unit,
            (_, Some(given), Some(named)) if !given.eq_ignore_ascii_case(named) => {
                return Err(format!("The header says {named}, and the unit's column says {}.", quote(given)));
            }
            (_, Some(given), _) => given,
            (_, None, Some(named)) => named,
            _ if self.layout.register.is_some() && values::number(&text, &[])? == 0.0 => return Ok(text),
            (Unit::RegisterHertz, ..) if values::number(&text, &[])? >= 100_000.0 => "Hz",
            _ => {
                let example = column.field().map_or("height_m", Field::name);
                return Err(format!(
                    "{} has no unit. Add it to the value or the header, as in {example}.",
                    quote(cell)
                ));
            }
        };
        Ok(format!("{text} {unit}"))
    }

    fn coordinate(
        &self,
        line: Line,
        column: &Column,
        mut text: String,
        unit: Option<&str>,
    ) -> Parsed<String> {
        let parts: Vec<&str> = column.parts.iter().map(|index| line.cell(*index)).collect();
        let is_figure = |part: &&str| part.starts_with(|c: char| c.is_ascii_digit());
        if parts.iter().skip_while(|part| !is_blank(part)).any(is_figure) {
            return Err("Its minutes are missing.".to_owned());
        }
        let notation = match unit.map(keyword).as_deref() {
            None => column.notation,
            Some("dms" | "ddmmss") => Notation::Packed(coordinates::Packing::Seconds),
            Some("" | "dd" | "deg" | "degrees" | "decimal" | "decimaldegrees") => Notation::Decimal,
            Some(other) => {
                return Err(format!("{} is not a unit for a coordinate. Use degrees or DMS.", quote(other)));
            }
        };
        if let Notation::Packed(packing) = notation
            && !parts.iter().any(is_figure)
        {
            text = coordinates::unpack(&text, packing)?;
        }
        for part in parts.into_iter().filter(|part| !is_blank(part)) {
            text = format!("{text} {}", self.decimals.normalise(part)?);
        }
        let is_south = column.named_unit.as_ref().is_some_and(|unit| is_listed(unit, "s south"));
        Ok(if is_south && !text.contains(char::is_alphabetic) { format!("{text} S") } else { text })
    }

    fn cautions(&self, row: &mut Row) {
        if self.looks_packed
            && let Some(other) =
                coordinates::as_packed(row.entry.get(Field::Latitude), row.entry.get(Field::Longitude))
        {
            let doubt = format!(
                "The coordinates are read as decimal degrees, but all in the table could be DD.MMSS, which would put \
                 this site at {other}. Add “decimal” or “DMS” to their headers."
            );
            row.entry.add_caution(Field::SiteCaution, &doubt);
        }
        if let Some(unused) = &self.unused {
            row.entry.add_caution(Field::EquipmentCaution, unused);
        }
        let comments = row.line.filled().filter(|(index, _)| self.comments.binary_search(index).is_ok());
        let doubts = comments.filter_map(|(index, cell)| Some((index, cell, unknown::doubt_in(cell)?)));
        for (index, cell, bearing) in doubts.take(3) {
            let field =
                if bearing == Bearing::Screening { Field::SiteCaution } else { Field::EquipmentCaution };
            let doubt =
                format!("Column {} says {}, which was not used.", quote(&self.headers[index]), quote(cell));
            row.entry.add_caution(field, &doubt);
        }
    }
}

pub const UNSAVED: &str =
    "It has a formula with no saved value. Open the file in a spreadsheet program and save it again.";

pub fn agree(field: Field, first: &str, second: &str) -> bool {
    let (Some((a, _)), Some((b, _))) =
        (transmitter::quantity(field, first), transmitter::quantity(field, second))
    else {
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

//! The rows around a table's values: titles, a row of units, rules and footnotes.

use super::columns::{Column, Layout, Unit};
use super::headers::{Meaning, Notation, recognise};
use super::matching::Matches;
use super::unknown::{OLD_DATUM, is_listed};
use crate::engine::assessment::Field;
use crate::intake::coordinates::lone_number;
use crate::intake::sheet::Line;
use crate::intake::values::words;
use crate::intake::{Fault, longitude};

/// A dash or `n/a`, which people put where they have nothing to say.
pub fn is_blank(cell: &str) -> bool {
    cell.chars().all(|c| "-–—=_: ".contains(c)) || cell.eq_ignore_ascii_case("n/a")
}

/// Such as "Notes: heights to be confirmed". A lone name is a transmitter with its values missing.
pub fn is_footnote(line: Line) -> bool {
    let mut filled = line.filled();
    let opens_one = |(_, cell): (usize, &str)| {
        cell.split(|c: char| !c.is_alphanumeric())
            .find(|word| !word.is_empty())
            .is_some_and(|first| is_listed(first, "note notes source nb"))
    };
    filled.next().is_some_and(opens_one) && filled.next().is_none()
}

/// The headers with a row of units from under them folded in, if that is what `below` is.
pub fn with_units(headers: &[String], below: Line, matches: Matches) -> Option<Vec<String>> {
    let (mut joined, mut adds_a_unit) = (headers.to_vec(), false);
    for (index, cell) in below.filled() {
        // A header that is merged down into this row stands in both.
        let Some(header) = headers.get(index).filter(|header| *header != cell && !is_blank(cell)) else {
            continue;
        };
        let unit = recognise(header).and_then(|own| own.unit);
        if unit.is_some_and(|unit| unit == words(cell).concat()) {
            adds_a_unit = true;
            continue;
        }
        let both = format!("{header} {}", super::header_text(cell)).trim().to_owned();
        let meaning =
            |header: &str| recognise(&matches(header).unwrap_or(header.to_owned())).map(|own| own.meaning);
        match (meaning(header), meaning(&both)) {
            _ if cell.trim_start_matches(['-', '−', '+']).starts_with(|c: char| c.is_ascii_digit()) => {
                return None;
            }
            (Some(Meaning::Value(Field::Name)), _) if !is_listed(cell, "text name (text)") => return None,
            // A hint, such as `H/V`.
            (Some(Meaning::Value(field)), _) if !field.is_numeric() => continue,
            (Some(_), None) if !words(cell).concat().eq_ignore_ascii_case("db") => return None,
            (None, None) => {
                adds_a_unit |= is_listed(&words(cell).concat(), "m ft mhz ghz khz w dbm dbw dbi dbd deg")
            }
            _ => adds_a_unit = true,
        }
        joined[index] = both;
    }
    adds_a_unit.then_some(joined)
}

/// Sorting a sheet with its header, or joining two tables, leaves transmitters among the titles.
pub fn check_none_left_out(titles: &[Line], layout: &Layout, header_row: usize) -> Result<(), Fault> {
    let as_header = |line: &Line| Layout::of(&super::headers_of(*line, line.width()), &|_| None);
    let others: Vec<Layout> = titles.iter().map(as_header).collect();
    let is_transmitter = |line: &&Line| {
        let has_figures = |column: &Column| match (column.field(), line.cell(column.index)) {
            (Some(Field::Longitude), cell) => {
                longitude(&cell.replace(',', ".")).is_ok()
                    || lone_number(cell).is_some_and(|own| own.whole.len() > 4)
            }
            (_, cell) => cell.contains(|c: char| c.is_ascii_digit()),
        };
        let fits = |layout: &Layout| {
            layout.required().iter().all(|field| layout.all(Meaning::Value(*field)).any(has_figures))
        };
        others.iter().chain([layout]).any(fits)
    };
    let Some(line) = titles.iter().find(is_transmitter) else { return Ok(()) };
    let cause = format!(
        "it looks like a transmitter, but the header is below it in row {header_row}. Keep one header, above them all"
    );
    Err(Fault::in_row(line.number, cause))
}

/// A title or footnote can give a unit or datum that the header lacks. Guessing which column it means is not safe.
pub fn check_words(
    remarks: &[Line],
    lines: &[Line],
    layout: &Layout,
    is_assessed: bool,
) -> Result<(), Fault> {
    let of = |field: Field| layout.all(Meaning::Value(field));
    let has_no_unit = |column: &&Column| column.named_unit.is_none() && column.unit == Unit::Standard;
    let has_lone_numbers = |column: &&Column| {
        column.notation == Notation::Unlabelled
            && column.parts.is_empty()
            && lines.iter().any(|line| lone_number(line.cell(column.index)).is_some())
    };
    let has_ground = layout.all(Meaning::Ground).next().is_some();
    let site = [
        ("agd agd66 agd84 amg amg66 amg84", of(Field::Latitude).chain(of(Field::Easting)).next(), OLD_DATUM),
        (
            "dms mmss ddmmss mmssss",
            of(Field::Latitude).find(has_lone_numbers),
            "Add DMS or decimal to the headers.",
        ),
    ];
    let equipment = [
        ("dbd", of(Field::GainDbi).find(has_no_unit), "Add dBi or dBd to the header."),
        ("ft feet", of(Field::HeightM).find(has_no_unit), "Add m or ft to the header."),
        (
            "amsl asl msl ahd sea",
            of(Field::HeightM).find(|column| !column.is_above_ground && !has_ground),
            "Add AGL or AMSL to the header.",
        ),
        (
            "magnetic",
            of(Field::AzimuthDeg).find(|column| !column.header.to_lowercase().contains("true")),
            "Give bearings from true north, and add “true” to the header.",
        ),
    ];
    let doubts = site.into_iter().chain(equipment.into_iter().filter(|_| is_assessed));
    let doubts: Vec<_> = doubts.filter_map(|(list, column, fix)| Some((list, column?, fix))).collect();
    for line in remarks {
        let said = line.filled().flat_map(|(_, cell)| cell.split(|c: char| !c.is_alphanumeric()));
        for word in said.filter(|word| (2..=8).contains(&word.len())).take(10_000) {
            if let Some((_, column, fix)) = doubts.iter().find(|(list, ..)| is_listed(word, list)) {
                let cause =
                    format!("This row mentions {word}, and the column's header does not settle it. {fix}");
                return Err(Fault::at(line.number, &column.header, cause));
            }
        }
    }
    Ok(())
}

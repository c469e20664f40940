//! The rows around a table's values: a second row of headers or units, rules and footnotes.

use super::columns::{Column, Holds, Layout};
use super::headers::{Meaning, recognise};
use super::links::recognise_marked;
use super::unknown::is_listed;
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
        let first = cell.split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
        cell.starts_with(['*', '†']) || first.is_some_and(|first| is_listed(first, "note notes source nb"))
    };
    filled.next().is_some_and(opens_one) && filled.next().is_none()
}

/// Above a column of figures, these change what it is.
const GROUPS: &str = "rx receive receiver per average mean far remote";

fn meaning(header: &str) -> Option<Meaning> {
    let name_for_site =
        |meaning| if meaning == Meaning::Value(Field::Site) { Meaning::Value(Field::Name) } else { meaning };
    recognise(header).map(|known| name_for_site(known.meaning))
}

fn is_a_figure(cell: &str) -> bool {
    cell.trim_start_matches(['-', '−', '+']).starts_with(|c: char| c.is_ascii_digit())
}

/// Folds in the upper row of a header that has two, as in `ERP` above `Power (W)`.
pub fn add_groups(headers: &mut [String], above: Line) {
    for (index, cell) in above.filled().filter(|(_, cell)| cell.len() < 40 && !is_a_figure(cell)) {
        let Some(header) = headers.get_mut(index) else { break };
        let both = format!("{} {header}", super::header_text(cell)).trim().to_owned();
        let is_a_group = words(cell).len() <= 2 && words(cell).iter().any(|word| is_listed(word, GROUPS));
        if meaning(&both).is_some() || (is_a_group && meaning(header).is_some()) {
            *header = both;
        }
    }
}

/// The headers with a row of units from under them folded in, if that is what `below` is.
pub fn with_units(headers: &[String], below: Line) -> Option<Vec<String>> {
    let mut joined = headers.to_vec();
    let mut adds_a_unit = false;
    for (index, cell) in below.filled() {
        // A header that is merged down into this row stands in both.
        let Some(header) = headers.get(index).filter(|header| *header != cell && !is_blank(cell)) else {
            continue;
        };
        let letters = words(cell).concat();
        let known = recognise(header).or_else(|| recognise_marked(header));
        if known.and_then(|known| known.unit).is_some_and(|unit| unit == letters) {
            adds_a_unit = true;
            continue;
        }
        let both = format!("{header} {}", super::header_text(cell)).trim().to_owned();
        match (meaning(header), meaning(&both)) {
            _ if is_a_figure(cell) => return None,
            (Some(Meaning::Value(Field::Name)), _) if is_listed(&letters, "text name unit units") => continue,
            (_, Some(Meaning::Value(Field::Name))) => {}
            (_, Some(_)) => adds_a_unit = true,
            (Some(Meaning::Value(Field::Name)), None) => return None,
            // A hint, such as `yes/no`.
            (Some(Meaning::Value(field)), None) if !field.is_numeric() => continue,
            (Some(_), None) if !letters.eq_ignore_ascii_case("db") => return None,
            (_, None) => adds_a_unit |= is_listed(&letters, "m ft mhz ghz khz w db dbm dbw dbi dbd deg"),
        }
        joined[index] = both;
    }
    adds_a_unit.then_some(joined)
}

/// Sorting a sheet with its header, or joining two tables, leaves transmitters among the titles.
pub fn check_none_left_out(titles: &[Line], layout: &Layout, header_row: usize) -> Result<(), Fault> {
    let as_header =
        |line: &Line| Layout::of(&super::headers_of(*line, line.width()), &|_| None, Holds::Transmitters);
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

//! A telescope's list of stations: a table with headers, or the bare columns that observatories keep.

mod earth_centred;
mod shape;

use std::collections::HashMap;

use super::columns::{Holds, Layout};
use super::headers::{Meaning, recognise};
use super::row::{Row, Rows, UNSAVED};
use super::unknown::{self, Bearing, OLD_DATUM, Risk, is_listed};
use super::{IGNORE, packing, titles};
use crate::engine::assessment::{Entry, Field, Station};
use crate::engine::geo::Position;
use crate::engine::units::Kilometres;
use crate::intake::decimals::Decimals;
use crate::intake::sheet::{Line, UNSAVED_FORMULA};
use crate::intake::values::keyword;
use crate::intake::{Fault, MOST_FAULTS, Purpose, no_patterns, one_line, quote, transmitter};
use shape::Shape;

pub const MOST_STATIONS: usize = 5000;
pub const LARGEST_STATION_LIST_MB: usize = 2;
/// A station further from the centre is a slip, or in a list of another observatory's.
pub const FURTHEST_STATION: Kilometres = Kilometres(300.0);
const LONGEST_NAME: usize = 100;
/// What observatories head their names with, beyond the headers of a transmitter's name.
const NAMES: &str = "id label pad tile dish antenna ant stationid stationlabel antennaid antennaname tileid tilename \
    padname stn";

#[derive(Debug)]
pub struct StationFile {
    pub stations: Vec<Station>,
    /// How it was read, and whatever was left out.
    pub notes: Vec<String>,
}

pub fn read_stations(bytes: &[u8], centre: Position) -> Result<StationFile, Vec<Fault>> {
    if bytes.len() > LARGEST_STATION_LIST_MB << 20 {
        return Err(vec![Fault::in_file(format!("the file is larger than {LARGEST_STATION_LIST_MB} MB"))]);
    }
    let sheet = shape::sheet(bytes).map_err(|fault| vec![fault])?;
    let shape = Shape::of(&sheet, centre).map_err(|fault| vec![fault])?;
    let layout = layout(&shape.headers);
    let axes = earth_centred::axes(&shape.headers).filter(|_| !has_a_site(&layout));
    check(&shape, &layout).map_err(|fault| vec![fault])?;
    for (name, head) in sheet.others() {
        let titles = titles::Titles::of(&layout, &shape.lines, false);
        let checked = titles::check_no_sites(name, &head).and_then(|()| titles.check(&head, Some(name)));
        checked.map_err(|fault| vec![fault])?;
    }
    let rows = Rows {
        layout: &layout,
        headers: &shape.headers,
        decimals: shape.decimals,
        purpose: Purpose::Screening,
        patterns: &no_patterns,
        comments: Vec::new(),
        unused: None,
        looks_packed: false,
    };

    let mut stations = Vec::new();
    let mut faults = Vec::new();
    let mut rows_by_name = HashMap::new();
    for &line in &shape.lines {
        if faults.len() >= MOST_FAULTS {
            faults.push(Fault::too_many(line.number));
            break;
        }
        if let Err(misshapen) = shape.check_row(line, sheet.delimiter) {
            faults.extend(misshapen);
            continue;
        }
        let name = name(&shape, &layout, line).and_then(|name| {
            match *rows_by_name.entry(name.to_lowercase()).or_insert(line.number) {
                first if first == line.number => Ok(name),
                first => Err(format!("{} is also the name in row {first}", quote(&name))),
            }
        });
        let position = match axes {
            Some(axes) => earth_centred::position(line, axes, shape.decimals),
            None => position(&rows, line),
        };
        match (name, position.and_then(|position| within_reach(position, centre, line))) {
            (Ok(name), Ok(position)) => stations.push(Station { name, position }),
            (name, position) => {
                faults.extend(name.err().map(|cause| Fault::in_row(line.number, cause)));
                faults.extend(position.err().into_iter().flatten());
            }
        }
    }
    if !faults.is_empty() {
        return Err(faults);
    }
    let mut notes = notes(&shape, &layout, axes);
    notes.extend(sheet.others().map(|(name, _)| format!("The sheet {} is left out.", quote(name))));
    Ok(StationFile { stations, notes })
}

fn layout(headers: &[String]) -> Layout {
    Layout::of(headers, &|header| meaning(header).map(str::to_owned), Holds::Transmitters)
}

/// Where a header means something else here than in a table of transmitters.
fn meaning(header: &str) -> Option<&'static str> {
    use Field::*;
    let letters = keyword(header);
    if is_listed(&letters, NAMES) {
        return Some("name");
    }
    let is_about_the_band = ["freq", "mhz"].iter().any(|word| letters.contains(word));
    match recognise(header).map(|known| known.meaning) {
        Some(Meaning::Value(Name | Latitude | Longitude | Easting | Northing | Zone) | Meaning::Datum) => {
            None
        }
        Some(_) => Some(IGNORE),
        None => (is_about_the_band || earth_centred::axis(header).is_some()).then_some(IGNORE),
    }
}

fn has_a_site(layout: &Layout) -> bool {
    (layout.has(Field::Latitude) && layout.has(Field::Longitude))
        || (layout.has(Field::Easting) && layout.has(Field::Northing))
}

/// Whatever would move every station at once.
fn check(shape: &Shape, layout: &Layout) -> Result<(), Fault> {
    let Shape { headers, lines, header_row, .. } = shape;
    packing::check_both_are_labelled(layout, lines, *header_row)?;
    titles::Titles::of(layout, lines, false).check(&shape.remarks, None)?;
    if packing::looks_packed(layout, lines, shape.decimals) {
        return Err(Fault::in_file(
            "every coordinate could be decimal degrees or DD.MMSS, which are up to 44 km apart. Say which in a \
             header, such as “Name, Latitude (decimal), Longitude (decimal)”",
        ));
    }
    let samples = unknown::samples(lines, headers.len(), |index| layout.unknown.contains(&index));
    for &index in &layout.unknown {
        let header = &headers[index];
        let fault = |line: &Line, cause: &str| Err(Fault::at(line.number, header, cause));
        if let Some(line) = lines.iter().find(|line| titles::names_old_datum(&titles::said(line.cell(index))))
        {
            return fault(line, OLD_DATUM);
        }
        if is_listed(&keyword(header), "telescope array instrument telescopename")
            && let Some(line) = lines.iter().find(|line| line.cell(index) != lines[0].cell(index))
        {
            return fault(line, "It names a second telescope. Give each telescope a file of its own.");
        }
        if let Risk::Stop(Bearing::Screening, why) = unknown::risk(header, &samples[index]) {
            return Err(Fault::at(*header_row, header, format!("{why} Rename the column, or delete it.")));
        }
    }
    Ok(())
}

fn name(shape: &Shape, layout: &Layout, line: Line) -> Result<String, String> {
    let Some(column) = layout.all(Meaning::Value(Field::Name)).next() else {
        return Ok(format!("Row {}", line.number));
    };
    let cells: Vec<&str> =
        (column.index..column.index + shape.name_width).map(|own| line.cell(own)).collect();
    match one_line(&cells.join(" ")) {
        name if name.is_empty() => Err("the station has no name".to_owned()),
        name if name == UNSAVED_FORMULA => Err(UNSAVED.to_owned()),
        name if name.chars().count() > LONGEST_NAME => {
            Err(format!("the name is over {LONGEST_NAME} characters"))
        }
        name => Ok(name),
    }
}

fn position<'a>(rows: &Rows<'a>, line: Line<'a>) -> Result<Position, Vec<Fault>> {
    let mut row = Row { line, entry: Entry::default(), faults: Vec::new() };
    rows.values(&mut row);
    rows.datums(&mut row);
    if !row.faults.is_empty() {
        let faults = row.faults.into_iter();
        return Err(faults.map(|(column, cause)| Fault::at(line.number, &column.header, cause)).collect());
    }
    transmitter::site(&row.entry).map_err(|errors| {
        let at = |(field, cause): (Field, String)| Fault::at(line.number, rows.header(line, field), cause);
        errors.into_iter().map(at).collect()
    })
}

fn within_reach(position: Position, centre: Position, line: Line) -> Result<Position, Vec<Fault>> {
    let distance = centre.path_to(position).length;
    if distance <= FURTHEST_STATION {
        return Ok(position);
    }
    let cause = format!("{position} is {distance:.0} from the centre, and the limit is {FURTHEST_STATION}");
    Err(vec![Fault::in_row(line.number, cause)])
}

fn notes(shape: &Shape, layout: &Layout, axes: Option<[usize; 3]>) -> Vec<String> {
    let listed = |items: Vec<String>| match items.len() {
        0..=20 => items.join(", "),
        count => format!("{} and {} more", items[..20].join(", "), count - 20),
    };
    let (mut used, mut unused) = (Vec::new(), Vec::new());
    for (index, header) in shape.headers.iter().enumerate() {
        let is_used = axes.is_some_and(|axes| axes.contains(&index))
            || layout.columns.iter().any(|column| column.index == index || column.parts.contains(&index));
        if is_used {
            used.push(header.clone());
        } else if header != shape::MORE_OF_THE_NAME
            && shape.lines.iter().any(|own| !own.cell(index).is_empty())
        {
            unused.push(header.clone());
        }
    }
    let mut notes = vec![match shape.has_header {
        true => {
            format!("The header is in row {}. These columns are read: {}.", shape.header_row, listed(used))
        }
        false => {
            format!("No header names the columns. Their values can only be, in order: {}.", listed(used))
        }
    }];
    if axes.is_some() {
        let says_local = |line: &Line| line.filled().any(|(_, cell)| cell.to_lowercase().contains("local"));
        let despite =
            if shape.remarks.iter().any(says_local) { ", although the file says “local”" } else { "" };
        notes.push(format!(
            "X, Y and Z are read as metres from the Earth's centre{despite}: that puts every station on the ground \
             near the zone's centre."
        ));
    }
    if !layout.has(Field::Name) {
        notes.push("No column holds names, so each station is named after its row.".to_owned());
    }
    if !unused.is_empty() {
        notes.push(format!("These columns are left out: {}.", listed(unused)));
    }
    if !shape.remarks.is_empty() {
        let rows = shape.remarks.iter().map(|line| line.number.to_string()).collect();
        notes.push(format!("These rows are titles or comments, and are left out: {}.", listed(rows)));
    }
    notes
}

/// The cell as a number, if that is all it is.
fn figure(cell: &str, decimals: Decimals) -> Option<f64> {
    crate::intake::number(&decimals.normalise(cell).ok()?, &["m"]).ok()
}

#[cfg(test)]
mod tests;

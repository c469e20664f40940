//! A `distance_km,height_m` file, with or without its header.

use super::decimals::Decimals;
use super::sheet::{self, Line};
use super::values::{self, keyword};
use super::{Fault, columns};
use crate::propagation::Profile;

const LONGEST_KM: f64 = 2000.0;

fn find(line: &Line, names: &[&str]) -> Option<usize> {
    line.cells.iter().position(|cell| names.iter().any(|name| keyword(cell).starts_with(name)))
}

fn header_columns(line: &Line) -> Option<(usize, usize)> {
    find(line, &["dist"]).zip(find(line, &["height", "elevation"]))
}

pub fn read_profile(bytes: &[u8]) -> Result<Profile, Vec<Fault>> {
    let sheet = sheet::read(bytes, |line| usize::from(header_columns(line).is_some()))
        .map_err(|fault| vec![fault])?;
    let header = sheet.lines.first().and_then(|line| Some((line, header_columns(line)?)));
    let lines = sheet.lines.iter().filter(|line| header.is_none_or(|(header, _)| line.cells != header.cells));
    let lines: Vec<&Line> = lines.collect();
    let (distances, heights) = header.map_or((0, 1), |(_, columns)| columns);
    let width = header.map_or(2, |(line, _)| line.cells.len());
    let cells = lines.iter().flat_map(|line| [line.cell(distances), line.cell(heights)]);
    let decimals = Decimals::of(cells, sheet.delimiter);

    let mut faults = Vec::new();
    let mut metres = |line: &Line, index: usize, standard: &str, (low, high): (f64, f64)| {
        let name = header.map_or(standard, |(header, _)| header.cell(index));
        let words = columns::words(name);
        let unit = words
            .last()
            .filter(|_| words.len() > 1)
            .copied()
            .or(standard.split('_').next_back())
            .unwrap_or("");
        let parsed = decimals.normalise(line.cell(index)).and_then(|text| {
            if text.is_empty() {
                return Err("The cell is empty.".to_owned());
            }
            let value =
                values::length(&if values::is_bare(&text) { format!("{text} {unit}") } else { text })?.0;
            if line.cells.iter().skip(width).any(|cell| !cell.is_empty()) {
                return Err(format!("The row has more than {width} cells."));
            }
            (low..=high)
                .contains(&value)
                .then_some(value)
                .ok_or(format!("It must be from {low} to {high} m."))
        });
        parsed.map_err(|cause| faults.push(Fault::at(line.number, name, cause))).unwrap_or_default()
    };
    let point = |line: &&Line| {
        let distance = metres(line, distances, "distance_km", (0.0, LONGEST_KM * 1000.0));
        (distance / 1000.0, metres(line, heights, "height_m", (-500.0, 9000.0)))
    };
    let points = lines.iter().map(point).collect();
    if !faults.is_empty() {
        return Err(faults);
    }
    Profile::new(points).map_err(|error| match lines.get(error.index()) {
        Some(line) => vec![Fault::at(line.number, "distance_km", error.to_string())],
        None => vec![Fault::in_file(error.to_string())],
    })
}

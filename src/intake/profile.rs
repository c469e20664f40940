//! A `distance_km,height_m` file, with or without its header.

use super::decimals::Decimals;
use super::sheet::{self, Line};
use super::values::{self, keyword, words};
use super::{Fault, MOST_FAULTS, quote};
use crate::engine::propagation::Profile;

const LONGEST_KM: f64 = 2000.0;
const DISTANCES: &[&str] = &["dist"];
const HEIGHTS: &[&str] = &["height", "elevation"];

fn starts_with(cell: &str, names: &[&str]) -> bool {
    names.iter().any(|name| cell.len() < 200 && keyword(cell).starts_with(name))
}

fn header_columns(line: Line) -> Option<(usize, usize)> {
    let find = |names| line.filled().find(|(_, cell)| starts_with(cell, names)).map(|(index, _)| index);
    find(DISTANCES).zip(find(HEIGHTS))
}

/// Another column of heights, such as the clutter's, or a title that gives a unit, would change the loss.
fn check_nothing_dropped(titles: &[Line], header: Line, used: (usize, usize)) -> Result<(), Fault> {
    let says = |cell: &str, list: &[&str]| {
        words(cell).iter().any(|word| list.contains(&word.to_lowercase().as_str()))
    };
    let others = ["distance", "height", "elevation", "clutter", "trees", "buildings", "unit", "units"];
    let mut unused = header.filled().filter(|(index, _)| *index != used.0 && *index != used.1);
    if let Some((_, cell)) = unused.find(|(_, cell)| says(cell, &others)) {
        let cause =
            format!("{} would not be used. Give one column of distances and one of heights", quote(cell));
        return Err(Fault::in_row(header.number, cause));
    }
    let has_units = [used.0, used.1].iter().all(|index| words(header.cell(*index)).len() > 1);
    let is_dropped = |line: &&Line| {
        let is_point = values::is_bare(line.cell(used.0)) && values::is_bare(line.cell(used.1));
        is_point
            || (!has_units
                && line.filled().any(|(_, cell)| says(cell, &["ft", "feet", "miles", "metres", "meters"])))
    };
    titles.iter().find(is_dropped).map_or(Ok(()), |line| {
        Err(Fault::in_row(
            line.number,
            "it gives a point or a unit above the header. Put units in the header, and points below",
        ))
    })
}

pub fn read_profile(bytes: &[u8]) -> Result<Profile, Vec<Fault>> {
    let is_known = |cell: &str| starts_with(cell, DISTANCES) || starts_with(cell, HEIGHTS);
    let sheet = sheet::read(bytes, is_known).map_err(|fault| vec![fault])?;
    let mut lines = sheet.lines();
    let header = header_columns(lines[sheet.header]).map(|columns| (lines[sheet.header], columns));
    if let Some((header, columns)) = header {
        check_nothing_dropped(&lines[..sheet.header], header, columns).map_err(|fault| vec![fault])?;
        lines.drain(..sheet.header);
        lines.retain(|line| !line.is_like(header));
    }
    let (distances, heights) = header.map_or((0, 1), |(_, columns)| columns);
    let width = header.map_or(2, |(line, _)| sheet.width(line));
    let cells = lines.iter().flat_map(|line| [line.cell(distances), line.cell(heights)]);
    let decimals = Decimals::of(cells, sheet.delimiter);

    let metres = |line: &Line, index: usize, standard: &str, (low, high): (f64, f64)| {
        let name = header.map_or(standard, |(header, _)| header.cell(index));
        let words = words(name);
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
            if line.width() > width {
                return Err(format!("The row has more than {width} cells."));
            }
            (low..=high)
                .contains(&value)
                .then_some(value)
                .ok_or(format!("It must be from {low} to {high} m."))
        });
        parsed.map_err(|cause| Fault::at(line.number, name, cause))
    };
    let (mut points, mut faults) = (Vec::new(), Vec::new());
    for line in &lines {
        if faults.len() >= MOST_FAULTS {
            faults.push(Fault::too_many(line.number));
            break;
        }
        let distance = metres(line, distances, "distance_km", (0.0, LONGEST_KM * 1000.0));
        match (distance, metres(line, heights, "height_m", (-500.0, 9000.0))) {
            (Ok(distance), Ok(height)) => points.push((distance / 1000.0, height)),
            (distance, height) => faults.extend(distance.err().into_iter().chain(height.err())),
        }
    }
    if !faults.is_empty() {
        return Err(faults);
    }
    Profile::new(points).map_err(|error| match lines.get(error.index()) {
        Some(line) => vec![Fault::at(line.number, "distance_km", error.to_string())],
        None => vec![Fault::in_file(error.to_string())],
    })
}

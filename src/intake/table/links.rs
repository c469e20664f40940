//! A table with one link to a row. It is read once for each end, with the other end's columns put aside.

use std::ops::Range;

use super::columns::{Holds, Layout};
use super::headers::{Header, Meaning, recognise};
use super::row::{Row, Rows};
use super::{IGNORE, Reading};
use crate::engine::assessment::{FarEnd, Field};
use crate::engine::units::Metres;
use crate::intake::sheet::Line;
use crate::intake::values::{self, keyword};
use crate::intake::{network, one_line};

/// How a table tells its two ends apart.
type Marks = [&'static [&'static str]; 2];

const MARKS: [Marks; 2] = [[&["a"], &["b"]], [&["1", "s1"], &["2", "s2"]]];

/// The words of a header. The mark is a word of its own in `Lat1` and `LatA`, and not in `dB` or `S1`.
fn words(header: &str) -> Vec<Range<usize>> {
    let mut words = Vec::new();
    let mut start = None;
    for (end, character) in header.char_indices().chain([(header.len(), ' ')]) {
        if character.is_alphanumeric() {
            start = start.or(Some(end));
        } else if let Some(start) = start.take() {
            let word = &header[start..end];
            let is_run_on = match word.as_bytes() {
                [.., b'd', b'B'] => false,
                [_, .., before, b'A' | b'B'] => before.is_ascii_lowercase(),
                [_, .., before, b'1' | b'2'] => before.is_ascii_alphabetic(),
                _ => false,
            };
            let split = end - usize::from(is_run_on);
            words.extend([start..split, split..end].into_iter().filter(|word| !word.is_empty()));
        }
    }
    words
}

/// Which end a header is for, and the header without its mark. `A to B` is for the end that sends.
fn unmarked(header: &str, marks: Marks) -> Option<(usize, String)> {
    let end_of = |word: &Range<usize>| {
        marks.iter().position(|own| own.iter().any(|mark| mark.eq_ignore_ascii_case(&header[word.clone()])))
    };
    let words = words(header);
    let end = words.iter().find_map(end_of)?;
    let without = |extra: &[&str]| {
        let is_extra =
            |word: &Range<usize>| extra.iter().any(|own| own.eq_ignore_ascii_case(&header[word.clone()]));
        let mut rest = header.to_owned();
        for word in words.iter().rev().filter(|word| end_of(word).is_some() || is_extra(word)) {
            rest.replace_range(word.clone(), " ");
        }
        one_line(&rest)
    };
    // Pathloss writes TR for an antenna that transmits and receives.
    let plain = without(&["to", "tr", "end"]);
    let shorter = without(&["to", "tr", "end", "site", "station"]);
    // A site's height is as often the ground's as the antenna's.
    let is_a_site_height = ["height", "ht", "hgt"].iter().any(|word| keyword(&shorter).starts_with(word))
        && !keyword(&shorter).contains("agl");
    let base = match meaning(&plain) {
        Some(Meaning::Value(Field::Name)) => "site".to_owned(),
        None if plain.is_empty() => "site".to_owned(),
        None if !is_a_site_height && meaning(&shorter).is_some() => shorter,
        Some(_) | None => plain,
    };
    Some((end, base))
}

fn meaning(header: &str) -> Option<Meaning> {
    recognise(header).map(|known| known.meaning)
}

/// The column of figures that it would be, but for its mark.
pub fn recognise_marked(header: &str) -> Option<Header> {
    let bases = MARKS.into_iter().filter(|_| header.len() < 100).filter_map(|marks| unmarked(header, marks));
    bases.filter_map(|(_, base)| recognise(&base)).find(|known| match known.meaning {
        Meaning::Value(field) => field.is_numeric(),
        other => other == Meaning::Ground,
    })
}

/// For each header of a table of links, its end and what it says there, or `None` if both ends share it.
/// `None` for any other table.
fn ends(headers: &[String], has_sites: bool) -> Option<Vec<Option<(usize, String)>>> {
    MARKS.into_iter().find_map(|marks| {
        let columns: Vec<_> = headers.iter().map(|header| unmarked(header, marks)).collect();
        let is_placed = |end: usize| {
            let mut own = columns.iter().flatten().filter(|(own, _)| *own == end);
            own.any(|(_, base)| {
                gives_a_place(base) || (has_sites && meaning(base) == Some(Meaning::Value(Field::Site)))
            })
        };
        (is_placed(0) && is_placed(1)).then_some(columns)
    })
}

/// The table's layout, and for a table of links that of the second end too.
pub fn layouts(headers: &[String], reading: Reading, holds: Holds) -> (Layout, Option<Layout>) {
    // A user's match for a plain coordinate shows that each row has one site.
    let named: Vec<String> =
        headers.iter().map(|own| (reading.matches)(own).unwrap_or(own.clone())).collect();
    let has_one_site = named.iter().zip(headers).any(|(name, header)| {
        gives_a_place(name)
            && (name == header || MARKS.into_iter().all(|marks| unmarked(header, marks).is_none()))
    });
    let ends =
        (holds == Holds::Transmitters && !has_one_site).then(|| ends(headers, !reading.sites.is_empty()));
    let Some(ends) = ends.flatten() else { return (Layout::of(headers, reading.matches, holds), None) };
    let of_end = |end: usize| {
        let is_elsewhere = |index: &usize| ends[*index].as_ref().is_some_and(|(own, _)| *own != end);
        let matches = |header: &str| match headers.iter().position(|own| own == header) {
            Some(index) if is_elsewhere(&index) => Some(IGNORE.to_owned()),
            index => (reading.matches)(header).or_else(|| Some(ends[index?].as_ref()?.1.clone())),
        };
        let mut layout = Layout::of(headers, &matches, Holds::Links);
        layout.set_aside.retain(|index| !is_elsewhere(index));
        layout
    };
    (of_end(0), Some(of_end(1)))
}

fn gives_a_place(header: &str) -> bool {
    matches!(meaning(header), Some(Meaning::Value(Field::Latitude | Field::Easting)))
}

/// Points the two ends of a row at each other, and names each for the way that it sends.
pub fn join(ends: &mut [Row; 2], readers: [&Rows; 2], line: Line) {
    let positions = ends.each_ref().map(|end| network::position(&end.entry));
    let sites = [0, 1].map(|end| match ends[end].entry.get(Field::Site) {
        "" => format!("Row {} {}", line.number, ["A", "B"][end]),
        site => site.to_owned(),
    });
    let above_sea = [0, 1].map(|end| {
        let height = values::height(ends[end].entry.get(Field::HeightM)).ok()?;
        Some(readers[end].ground(line)? + height.0)
    });
    for (near, far) in [(0, 1), (1, 0)] {
        let entry = &mut ends[near].entry;
        let way = format!("{} to {}", sites[near], sites[far]);
        let name = if entry.has(Field::Name) { format!("{}: {way}", entry.get(Field::Name)) } else { way };
        entry.set(Field::Name, &name);
        entry.set(Field::Site, &sites[near]);
        entry.set(Field::FarSite, &sites[far]);
        let Some(target) = positions[far] else { continue };
        network::point_at(entry, target);
        if let (Some(own), Some(here), Some(there)) = (positions[near], above_sea[near], above_sea[far])
            && !entry.has(Field::ElevationDeg)
        {
            let elevation = FarEnd::elevation_along(&own.path_to(target), Metres(there - here));
            entry.set(Field::ElevationDeg, &elevation.0.to_string());
        }
    }
}

/// An end with neither a frequency nor a power only receives.
pub fn transmits(end: &Row) -> bool {
    let given = [Field::FrequencyMhz, Field::PowerW, Field::EirpW, Field::ErpW];
    !end.faults.is_empty() || given.iter().any(|field| end.entry.has(*field))
}

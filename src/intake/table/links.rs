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
use crate::intake::{Fault, network, one_line};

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

fn is_among(word: &str, listed: &[&str]) -> bool {
    listed.iter().any(|own| own.eq_ignore_ascii_case(word))
}

fn has_word(header: &str, listed: &[&str]) -> bool {
    words(header).into_iter().any(|word| is_among(&header[word], listed))
}

/// Which end a header is for, and the header without its mark. `A to B` and `to B` are for the end that sends.
fn unmarked(header: &str, marks: Marks) -> Option<(usize, String)> {
    let end_of = |word: &Range<usize>| {
        marks.iter().position(|own| own.iter().any(|mark| mark.eq_ignore_ascii_case(&header[word.clone()])))
    };
    let words = words(header);
    let (place, named) = words.iter().enumerate().find_map(|(place, word)| Some((place, end_of(word)?)))?;
    if header.contains('↔') || (header.contains('<') && header.contains('>')) {
        return None;
    }
    let (before, after) = (&header[..words[place].start], &header[words[place].end..]);
    let leading = words[..place].iter().map(|word| &header[word.clone()]);
    let leading = leading.rev().find(|word| !is_among(word, &["site", "station", "end"]));
    let is_receiving = leading.is_some_and(|word| is_among(word, &["to", "towards"]))
        || before.contains(['>', '→'])
        || after.contains(['<', '←'])
        || has_word(after, &["from"]) && words[place + 1..].iter().any(|word| end_of(word).is_some());
    let end = if is_receiving { 1 - named } else { named };
    let without = |extra: &[&str]| {
        let is_extra = |word: &Range<usize>| {
            [extra, &["to", "towards", "from"]].iter().any(|listed| is_among(&header[word.clone()], listed))
        };
        let mut rest = header.to_owned();
        for word in words.iter().rev().filter(|word| end_of(word).is_some() || is_extra(word)) {
            rest.replace_range(word.clone(), " ");
        }
        one_line(&["<-", "->", "<", ">", "←", "→"].iter().fold(rest, |rest, arrow| rest.replace(arrow, " ")))
    };
    // Pathloss writes TR for an antenna that transmits and receives.
    let plain = without(&["tr", "end"]);
    let shorter = without(&["tr", "end", "site", "station"]);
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
fn ends(headers: &[String], reading: Reading) -> Option<Vec<Option<(usize, String)>>> {
    let has_sites = !reading.sites.is_empty();
    MARKS.into_iter().find_map(|marks| {
        let mut columns: Vec<_> = headers.iter().map(|header| unmarked(header, marks)).collect();
        give_received_to_sender(&mut columns, headers, reading);
        let is_placed = |end: usize| {
            let mut own = columns.iter().flatten().filter(|(own, _)| *own == end);
            own.any(|(_, base)| {
                gives_a_place(base) || (has_sites && meaning(base) == Some(Meaning::Value(Field::Site)))
            })
        };
        (is_placed(0) && is_placed(1)).then_some(columns)
    })
}

/// One end receives on the frequency that the other sends on. With no marks, `Tx` and `Rx` are the first end's.
fn give_received_to_sender(columns: &mut [Option<(usize, String)>], headers: &[String], reading: Reading) {
    let is_a_frequency = |header: &str| meaning(header) == Some(Meaning::Value(Field::FrequencyMhz));
    let mut is_one_sided = false;
    for (column, header) in columns.iter_mut().zip(headers) {
        let (end, base) = column.clone().unwrap_or((0, header.clone()));
        let mut sent = base.clone();
        for word in words(&base).into_iter().rev() {
            if is_among(&base[word.clone()], &["rx", "receive", "receiver", "received", "return"]) {
                sent.replace_range(word, "");
            }
        }
        let is_free = (reading.matches)(header).is_none() && !has_word(&base, &["tx", "transmit"]);
        if sent != base && is_free && is_a_frequency(&sent) {
            is_one_sided |= column.is_none();
            *column = Some((1 - end, one_line(&sent)));
        }
    }
    for (column, header) in columns.iter_mut().zip(headers) {
        if is_one_sided && column.is_none() && is_a_frequency(header) {
            *column = Some((0, header.clone()));
        }
    }
}

/// A duplex spacing beside one frequency for both ends does not say which of them is the higher.
pub fn check_no_spacing(
    layouts: [&Layout; 2],
    headers: &[String],
    lines: &[Line],
    row: usize,
) -> Result<(), Fault> {
    let [near, far] = layouts.map(|layout| layout.all(Meaning::Value(Field::FrequencyMhz)));
    let is_shared = near.clone().any(|own| far.clone().any(|other| other.index == own.index));
    let is_spacing = |index: &&usize| {
        let header = &headers[**index];
        has_word(header, &["spacing", "offset", "shift", "split", "separation", "duplex"])
            && !has_word(header, &["channel", "ch", "antenna", "diversity", "m"])
            && lines.iter().any(|line| line.cell(**index).contains(|own| matches!(own, '1'..='9')))
    };
    match layouts[0].unknown.iter().find(is_spacing).filter(|_| is_shared) {
        Some(index) => {
            let cause = "This says that the two ends' frequencies differ. Give each its own column: Freq A and Freq B.";
            Err(Fault::at(row, &headers[*index], cause))
        }
        None => Ok(()),
    }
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
    let ends = (holds == Holds::Transmitters && !has_one_site).then(|| ends(headers, reading));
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

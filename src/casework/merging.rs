//! Which transmitter of the working copy each row of an uploaded table updates, and to what.

use super::{Parser, name_of};
use crate::assessment::{Entry, Field, Transmitter};
use crate::intake::{Table, one_line};
use crate::workflow::case::Draft;

/// Fields that say one thing in different ways. A column of one takes the place of them all.
const ALTERNATIVES: [&[Field]; 2] = [
    &[Field::Latitude, Field::Longitude, Field::Easting, Field::Northing, Field::Zone],
    &[Field::PowerW, Field::EirpW, Field::ErpW],
];

pub struct Merged {
    /// Of the transmitter that it updates. Absent for a new one.
    pub key: Option<u32>,
    pub entry: Entry,
    pub transmitter: Transmitter,
}

struct Known<'a> {
    key: u32,
    entry: &'a Entry,
    name: String,
    /// Absent while it is incomplete.
    read: Option<Transmitter>,
}

/// The rows that differ from the working copy.
pub fn merge(draft: &Draft, parser: &Parser, table: &Table) -> Vec<Merged> {
    let known = draft.entries().iter().map(|(key, entry)| Known {
        key: *key,
        entry,
        name: one_line(&name_of(*key, entry)).to_lowercase(),
        read: parser.parse(*key, entry).ok(),
    });
    let paired = table.rows.iter().zip(pair(known.collect(), table));
    let differing = paired.filter_map(|((row, alone), old)| {
        let Some(old) = old else {
            return Some(Merged { key: None, entry: row.clone(), transmitter: alone.clone() });
        };
        let entry = overlaid(old.entry, row, &table.fields);
        // What is kept may not suit the row, which is whole by itself.
        let (entry, transmitter) =
            parser.parse(old.key, &entry).map_or((row.clone(), alone.clone()), |read| (entry, read));
        let is_same = old.read.is_some_and(|old| is_same(&old, &transmitter));
        (!is_same).then_some(Merged { key: Some(old.key), entry, transmitter })
    });
    differing.collect()
}

fn is_same(old: &Transmitter, new: &Transmitter) -> bool {
    *new == Transmitter { unit_assumed: new.unit_assumed, ..old.clone() }
}

/// Namesakes are told apart by frequency and site. A row that could be either of two updates neither.
fn pair<'a>(mut unpaired: Vec<Known<'a>>, table: &Table) -> Vec<Option<Known<'a>>> {
    type Likeness = fn(Option<&Transmitter>, &Transmitter) -> bool;
    let passes: [(Likeness, bool); 5] = [
        (|old, new| old.is_some_and(|old| is_same(old, new)), true),
        (
            |old, new| old.is_some_and(|old| (old.frequency, old.position) == (new.frequency, new.position)),
            false,
        ),
        (|old, new| old.is_some_and(|old| old.frequency == new.frequency), false),
        (|old, new| old.is_some_and(|old| old.position == new.position), false),
        (|_, _| true, false),
    ];
    let mut pairs: Vec<Option<Known>> = table.rows.iter().map(|_| None).collect();
    let names: Vec<String> = table.rows.iter().map(|(_, new)| new.name.to_lowercase()).collect();
    for (is_like, any_will_do) in passes {
        let fits = |old: &Known, row: usize| {
            let (entry, new) = &table.rows[row];
            entry.has(Field::Name) && old.name == names[row] && is_like(old.read.as_ref(), new)
        };
        for row in 0..pairs.len() {
            let Some(place) = unpaired.iter().position(|old| pairs[row].is_none() && fits(old, row)) else {
                continue;
            };
            let olds = unpaired.iter().filter(|old| fits(old, row)).count();
            let rows = (0..pairs.len()).filter(|own| pairs[*own].is_none() && fits(&unpaired[place], *own));
            if any_will_do || (olds, rows.count()) == (1, 1) {
                pairs[row] = Some(unpaired.remove(place));
            }
        }
    }
    pairs
}

/// An empty cell clears its field, and a column that the table lacks leaves it as it was.
fn overlaid(old: &Entry, row: &Entry, columns: &[Field]) -> Entry {
    let is_given = |field: &Field| {
        let alike = ALTERNATIVES.into_iter().find(|group| group.contains(field));
        alike.unwrap_or(&[*field]).iter().any(|own| columns.contains(own))
    };
    old.fields().filter(|(field, _)| !is_given(field)).chain(row.fields()).collect()
}

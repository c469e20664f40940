//! Which transmitter of the working copy each row of an uploaded table updates, and to what.

use super::{Parser, name_of};
use crate::engine::assessment::{Entry, Field, Transmitter};
use crate::intake::network::COORDINATES;
use crate::intake::{Table, one_line};
use crate::workflow::case::Draft;

/// Fields that say one thing in different ways. A column of one takes the place of them all.
const ALTERNATIVES: [&[Field]; 3] = [
    &COORDINATES,
    &[Field::FarSite, Field::FarLatitude, Field::FarLongitude],
    &[Field::PowerW, Field::EirpW, Field::ErpW],
];

pub struct Merged {
    /// Of the transmitter that it updates. Absent for a new one.
    pub key: Option<u32>,
    pub entry: Entry,
    pub transmitter: Transmitter,
    pub is_changed: bool,
    /// The working copy has a transmitter of its name.
    pub has_namesake: bool,
}

struct Known<'a> {
    key: u32,
    entry: &'a Entry,
    name: String,
    /// Absent while it is incomplete.
    read: Option<Transmitter>,
}

/// Each row as it would be saved, or else everything that would be wrong with them.
pub fn merge(draft: &Draft, parser: &Parser, table: &Table) -> Result<Vec<Merged>, Vec<String>> {
    let mut merged = Vec::new();
    let mut faults = Vec::new();
    let known = known(draft, parser);
    let names: Vec<String> = known.iter().map(|old| old.name.clone()).collect();
    for ((row, alone), old) in table.rows.iter().zip(pair(known, table)) {
        let mut entry = old.as_ref().map_or(row.clone(), |old| overlaid(old.entry, row, &table.fields));
        if let Some(old) = &old {
            renew_cautions(&mut entry, row, old, parser);
        }
        let transmitter = match parser.parse(0, &entry) {
            Ok(read) => Transmitter { name: alone.name.clone(), ..read },
            Err(errors) => {
                let kept = if old.is_some() { ", with the values that it keeps" } else { "" };
                let tell = |(field, cause): (Field, String)| {
                    format!("{}{kept}, {}: {cause}", alone.name, field.name())
                };
                faults.extend(errors.into_iter().map(tell));
                continue;
            }
        };
        // Half of the equipment reads as none, so then only the text can show a change.
        let is_changed = old.as_ref().is_none_or(|old| {
            !old.read.as_ref().is_some_and(|read| is_same(read, &transmitter))
                || old.entry.get(Field::EquipmentCaution) != entry.get(Field::EquipmentCaution)
                || (transmitter.equipment.is_none() && *old.entry != entry)
        });
        let has_namesake = names.contains(&alone.name.to_lowercase());
        merged.push(Merged { key: old.map(|old| old.key), entry, transmitter, is_changed, has_namesake });
    }
    if faults.is_empty() { Ok(merged) } else { Err(faults) }
}

pub fn updates_any(draft: &Draft, parser: &Parser, table: &Table) -> bool {
    pair(known(draft, parser), table).iter().any(Option::is_some)
}

fn known<'a>(draft: &'a Draft, parser: &Parser) -> Vec<Known<'a>> {
    let known = draft.entries().iter().map(|(key, entry)| Known {
        key: *key,
        entry,
        name: one_line(&name_of(*key, entry)).to_lowercase(),
        read: parser.parse(*key, entry).ok(),
    });
    known.collect()
}

fn is_same(old: &Transmitter, new: &Transmitter) -> bool {
    (&old.name, &old.site, &old.far_end) == (&new.name, &new.site, &new.far_end) && old.is_like(new)
}

/// Namesakes are told apart by frequency and site. A row that could be either of two updates neither.
fn pair<'a>(mut unpaired: Vec<Known<'a>>, table: &Table) -> Vec<Option<Known<'a>>> {
    type Likeness = fn(Option<&Transmitter>, &Transmitter) -> bool;
    let passes: [(Likeness, bool); 4] = [
        (|old, new| old.is_some_and(|old| is_same(old, new)), true),
        (
            |old, new| old.is_some_and(|old| (old.frequency, old.position) == (new.frequency, new.position)),
            false,
        ),
        (
            |old, new| old.is_some_and(|old| old.frequency == new.frequency || old.position == new.position),
            false,
        ),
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
            let rows =
                (0..pairs.len()).filter(|other| pairs[*other].is_none() && fits(&unpaired[place], *other));
            if any_will_do || (olds, rows.count()) == (1, 1) {
                pairs[row] = Some(unpaired.remove(place));
            }
        }
    }
    pairs
}

/// A caution stands or goes with the values that it is about.
fn renew_cautions(entry: &mut Entry, row: &Entry, old: &Known, parser: &Parser) {
    let Some((before, after)) = old.read.as_ref().zip(parser.parse(0, entry).ok()) else { return };
    let site = if before.position == after.position { old.entry } else { row };
    entry.set(Field::SiteCaution, site.get(Field::SiteCaution));
    let keeps_some =
        entry.fields().any(|(field, _)| field.is_equipment() && !field.is_caution() && !row.has(field));
    entry.set(Field::EquipmentCaution, row.get(Field::EquipmentCaution));
    if keeps_some || before.equipment == after.equipment {
        entry.set(Field::EquipmentCaution, old.entry.get(Field::EquipmentCaution));
        entry.add_caution(Field::EquipmentCaution, row.get(Field::EquipmentCaution));
    }
}

/// An empty cell clears its field, and a column that the table lacks leaves it as it was.
fn overlaid(old: &Entry, row: &Entry, columns: &[Field]) -> Entry {
    let is_given = |field: &Field| {
        let alike = ALTERNATIVES.into_iter().find(|group| group.contains(field));
        alike.unwrap_or(&[*field]).iter().any(|other| columns.contains(other))
    };
    old.fields().filter(|(field, _)| !is_given(field)).chain(row.fields()).collect()
}

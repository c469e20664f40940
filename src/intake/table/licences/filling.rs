//! A licence's transmitters: those of its rows, with their gaps filled, and those that are only known.

use chrono::NaiveDate;

use super::known::{Known, KnownTransmitter};
use super::renewals::in_words;
use super::{Listed, Reading};
use crate::engine::assessment::Field::Name;
use crate::engine::assessment::{self, Entry};
use crate::intake::table::row::{Row, Rows};
use crate::intake::transmitter::parse;
use crate::intake::{Fault, Purpose, no_patterns};

impl Listed {
    /// Gives the faults. The licence's term must have been set.
    pub(super) fn read_transmitters(
        &mut self,
        mut rows: Vec<Row>,
        lapsing: Vec<(Row, NaiveDate)>,
        mut known: Known,
        table: &Rows,
        reading: &Reading,
    ) -> Vec<Fault> {
        // What can no longer be renewed is never assessed, and its equipment is often forgotten.
        let is_history = self.expires < reading.renewable_since;
        let purpose = if is_history || known.is_record {
            Purpose::Update
        } else {
            Purpose::Assessment(reading.edition)
        };
        let is_listed = !known.transmitters.is_empty();
        let source = known.name();
        let mut faults = Vec::new();
        let mut has_a_stranger = false;
        let mut seen: Vec<(usize, Entry)> = Vec::new();
        // A row that only names a site stands for whatever is known there.
        let only_names = |row: &Row| row.entry.fields().all(|(field, _)| field == Name || field.is_caution());
        rows.retain(|row| !(is_listed && row.faults.is_empty() && only_names(row)));
        let has_rows = !rows.is_empty();
        for mut row in rows {
            let number = row.line.number;
            if let Some((first, _)) =
                seen.iter().find(|(_, entry)| *entry == row.entry && row.faults.is_empty())
            {
                let cause = format!(
                    "it repeats the transmitter in row {first}. Delete it, or give the two different names"
                );
                faults.push(Fault::in_row(number, cause));
                continue;
            }
            seen.push((number, row.entry.clone()));
            let twin = known.take(&row.entry);
            let filled = twin.as_ref().map(|twin| twin.fill(&mut row.entry)).unwrap_or_default();
            if !filled.is_empty() {
                self.filled.push(format!("Row {number}: {}.", filled.join(", ")));
            }
            let patterns = |name: &str| match twin.as_ref().and_then(KnownTransmitter::pattern) {
                Some(pattern) if name.starts_with(&pattern.name) => Ok(pattern.clone()),
                _ => no_patterns(name),
            };
            has_a_stranger |= twin.is_none();
            let (entry, own) = match table.parse(row, &self.next_name(), purpose, &patterns) {
                Ok(read) => read,
                Err(more) => {
                    faults.extend(more);
                    continue;
                }
            };
            match twin {
                Some(twin) => self.contradictions.extend(
                    twin.differences(&entry, &own, known.is_record).into_iter().map(
                        |(what, ours, theirs)| {
                            format!("Row {number}, {what}: {ours} in the file, and {theirs} in {source}.")
                        },
                    ),
                ),
                None if is_listed => self
                    .contradictions
                    .push(format!("Row {number}: {} at {} is not in {source}.", own.frequency, own.name)),
                None => {}
            }
            if own.service == assessment::Service::Existing {
                faults.push(Fault::in_row(
                    number,
                    "give the kind of service that it is licensed as, such as terrestrial",
                ));
            }
            if is_history && (own.equipment.is_none() || own.bandwidth.is_none()) {
                self.notes.push(format!("Row {number} gives too little to assess: {}.", in_words(&entry)));
            }
            self.transmitters.push((entry, own));
        }
        for (mut row, last_day) in lapsing {
            // The register has the term that is running, so its row is this one's and not the next term's.
            if !known.is_record
                && let Some(twin) = known.take(&row.entry)
            {
                twin.fill(&mut row.entry);
            }
            match table.parse(row, "Transmitter", Purpose::Update, &no_patterns) {
                Ok((entry, own)) => self.lapsing.push((entry, own, last_day)),
                Err(more) => faults.extend(more),
            }
        }
        if !has_rows && !is_listed {
            let cause = format!(
                "it gives no transmitter, and {source} has none for its licence. Give a site and a frequency"
            );
            faults.push(Fault::in_row(self.first_row(), cause));
        }
        for other in known.transmitters {
            // A row that matches nothing may be this one, mistyped or since varied.
            if has_a_stranger {
                self.contradictions.push(format!("{} is in {source}, and not in the file.", other.label()));
            } else {
                faults.extend(self.add_unlisted(other, known.is_record, purpose));
            }
        }
        if has_rows && self.unlisted > 0 && matches!(self.agreement, super::Agreement::Terms(_)) {
            self.doubts.push(
                "The register adds transmitters to those in the file. Check that the agreement covers them."
                    .to_owned(),
            );
        }
        faults
    }

    fn next_name(&self) -> String {
        format!("Transmitter {}", self.transmitters.len() + 1)
    }

    fn add_unlisted(&mut self, other: KnownTransmitter, is_record: bool, purpose: Purpose) -> Vec<Fault> {
        let label = other.label();
        let read = other.read.filter(|_| is_record);
        match read.map_or_else(|| parse(&other.entry, &self.next_name(), purpose, &no_patterns), Ok) {
            Ok(read) => {
                self.filled.push(format!("The transmitter on {label}."));
                self.transmitters.push((other.entry, read));
                self.unlisted += 1;
                Vec::new()
            }
            Err(errors) => {
                let causes: Vec<String> = errors.into_iter().map(|(_, cause)| cause).collect();
                let cause = format!(
                    "the register has too little of {label}, so add a row for it. {}",
                    causes.join(" ")
                );
                vec![Fault::in_row(self.first_row(), cause)]
            }
        }
    }
}

//! The rows of a table as transmitters: one to a row, one to each sector, or one to each end of a link.

use super::row::{Row, Rows};
use super::{Opened, Reading, Table, check_shape, links};
use crate::engine::assessment::{Entry, Field, Place, Transmitter};
use crate::intake::places::MOST_PLACES;
use crate::intake::sheet::Line;
use crate::intake::{Fault, MOST_FAULTS, network, one_line};

impl Table {
    pub(super) fn read_rows(&mut self, opened: Opened, reading: Reading) -> Result<(), Fault> {
        let sites = known_sites(&opened, reading.sites)?;
        if opened.far_rows.is_some() {
            self.fields.extend([
                Field::Name,
                Field::Site,
                Field::FarSite,
                Field::AzimuthDeg,
                Field::ElevationDeg,
            ]);
            // A column that both ends share has been listed for each.
            keep_firsts(&mut self.ignored_columns);
            keep_firsts(&mut self.matchable);
            keep_firsts(&mut self.faults);
        }
        for line in &opened.lines {
            if self.faults.len() >= MOST_FAULTS {
                return Err(Fault::too_many(line.number));
            }
            let shape = check_shape(*line, opened.width, opened.delimiter);
            match shape.and_then(|()| self.read_line(&opened, *line, &sites)) {
                Ok(rows) if self.faults.is_empty() => self.rows.extend(rows),
                Ok(_) => {}
                Err(faults) => self.faults.extend(faults),
            }
            if self.rows.len() > reading.most_rows {
                return Err(Fault::in_file(format!("the file has over {} transmitters", reading.most_rows)));
            }
        }
        Ok(())
    }

    fn read_line<'a>(
        &mut self,
        opened: &Opened<'a>,
        line: Line<'a>,
        sites: &[Place],
    ) -> Result<Vec<(Entry, Transmitter)>, Vec<Fault>> {
        let rows = &opened.rows;
        rows.check_is_used(line)?;
        let typed = |rows: &Rows<'a>| {
            let mut row = rows.typed(line);
            if !sites.is_empty() {
                network::locate(&mut row.entry, sites);
            }
            row
        };
        let mut senders: Vec<(&Rows, Row)> = Vec::new();
        if let Some(far_rows) = &opened.far_rows {
            let mut ends = [typed(rows), typed(far_rows)];
            links::join(&mut ends, [rows, far_rows], line);
            let is_in_use = ends.iter().any(links::transmits);
            for (reader, end) in [rows, far_rows].into_iter().zip(ends) {
                // One that only receives must still have a place, or the other cannot be aimed.
                if is_in_use && !links::transmits(&end) && network::position(&end.entry).is_some() {
                    self.receivers += 1;
                } else {
                    senders.push((reader, end));
                }
            }
        } else {
            let Row { entry, faults, .. } = typed(rows);
            let sector = |entry| (rows, Row { line, entry, faults: faults.clone() });
            senders.extend(network::sectors(entry).into_iter().map(sector));
        }
        let (mut read, mut faults) = (Vec::new(), Vec::new());
        for (reader, row) in senders {
            match reader.parse(row, &format!("Row {}", line.number), reader.purpose, reader.patterns) {
                Ok(transmitter) => read.push(transmitter),
                Err(more) => faults.extend(more),
            }
        }
        keep_firsts(&mut faults);
        if faults.is_empty() { Ok(read) } else { Err(faults) }
    }
}

/// A row can name the site of another row as its far end. The table's own sites come before those `given`.
fn known_sites(opened: &Opened, given: &[Place]) -> Result<Vec<Place>, Fault> {
    let layout = opened.rows.layout;
    let mut sites: Vec<Place> = Vec::new();
    let lines =
        if layout.has(Field::FarSite) && !layout.has(Field::FarLatitude) { &opened.lines[..] } else { &[] };
    for line in lines {
        let entry = opened.rows.typed(*line).entry;
        let name = entry.get(if entry.has(Field::Site) { Field::Site } else { Field::Name });
        let site = network::position(&entry).map(|position| Place { name: one_line(name), position });
        sites.extend(site.filter(|site| !sites.contains(site)));
        if sites.len() > MOST_PLACES {
            return Err(Fault::in_file(format!("the file names far ends among over {MOST_PLACES} sites")));
        }
    }
    let is_new = |site: &&Place| sites.iter().all(|own| own.name.to_lowercase() != site.name.to_lowercase());
    let more: Vec<Place> = given.iter().filter(is_new).cloned().collect();
    Ok([sites, more].concat())
}

fn keep_firsts<T: PartialEq>(items: &mut Vec<T>) {
    for item in std::mem::take(items) {
        if !items.contains(&item) {
            items.push(item);
        }
    }
}

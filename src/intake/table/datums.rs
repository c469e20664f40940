//! What a row's coordinates and heights are measured from.

use super::columns::Column;
use super::headers::Meaning;
use super::remarks::is_blank;
use super::row::{Row, Rows, UNSAVED};
use super::titles;
use super::unknown::OLD_DATUM;
use crate::engine::assessment::Field;
use crate::engine::units::{Metres, plain};
use crate::intake::sheet::{Line, UNSAVED_FORMULA};
use crate::intake::{coordinates, quote, values};

/// A mast is seldom taller than the ground under it is high, unless that is near the coast.
const INLAND_M: f64 = 50.0;
/// Three heights may each be rounded to a metre.
const HEIGHTS_AGREE_M: f64 = 1.5;

impl<'a> Rows<'a> {
    /// Checks the row's datum, and says whether its height is given above the sea.
    pub(super) fn datums(&self, row: &mut Row<'a>) -> bool {
        let line = row.line;
        let flags =
            self.layout.all(Meaning::HeightAboveSea).map(|column| values::yes_or_no(line.cell(column.index)));
        let mut is_above_sea = flags.flatten().any(|is_set| is_set);
        for column in self.layout.all(Meaning::Datum).chain(self.layout.all(Meaning::HeightReference)) {
            let cell = line.cell(column.index);
            let words = titles::said(cell);
            let says = |list: &str| list.split(' ').any(|part| words.iter().any(|word| word.contains(part)));
            let zone = titles::zone_in(&words);
            let given_zone = coordinates::zone(row.entry.get(Field::Zone)).ok();
            let cause = match column.meaning {
                _ if is_blank(cell) => continue,
                _ if cell == UNSAVED_FORMULA => UNSAVED.to_owned(),
                Meaning::Datum if titles::names_old_datum(&words) || says("agd amg") => OLD_DATUM.to_owned(),
                Meaning::Datum if zone.zip(given_zone).is_some_and(|(named, given)| named != given) => {
                    format!("{} disagrees with the zone {}.", quote(cell), row.entry.get(Field::Zone))
                }
                Meaning::Datum
                    if zone.is_some() || says("gda wgs mga itrf atrf geocentric 4283 4326 7843 7844") =>
                {
                    if let Some(zone) = zone.filter(|_| !row.entry.has(Field::Zone)) {
                        row.entry.set(Field::Zone, &zone.to_string());
                    }
                    continue;
                }
                _ if says("asl msl ahd sea") => {
                    is_above_sea = true;
                    continue;
                }
                _ if says("agl ground") => continue,
                Meaning::Datum => {
                    format!("{} is not a datum that is known. Use GDA2020, GDA94 or WGS84.", quote(cell))
                }
                _ if self.purpose.needs_equipment() => format!("{} is not AGL or AMSL.", quote(cell)),
                _ => continue,
            };
            row.faults.push((column, cause));
        }
        is_above_sea
    }

    /// In metres above the sea.
    pub(super) fn ground(&self, line: Line) -> Option<f64> {
        let text = self.text(line, self.filled(line, Meaning::Ground)?).ok()?;
        Some(values::length(&text).ok()?.0)
    }

    pub(super) fn heights(&self, row: &mut Row<'a>, is_above_sea: bool) {
        let line = row.line;
        let metres =
            |column: &Column| self.text(line, column).and_then(|text| values::length(&text)).map(|own| own.0);
        let ground = self.ground(line);
        let mut given = self.filled(line, Meaning::Value(Field::HeightM));
        let is_a_height = |column: &&Column| values::yes_or_no(line.cell(column.index)).is_err();
        let mut above_sea = self.filled(line, Meaning::HeightAboveSea).filter(is_a_height);
        // Beside a height that is plainly above the ground, a datum is for the ground's.
        if is_above_sea && !given.is_some_and(|column| column.is_above_ground && ground.is_some()) {
            above_sea = given.take().or(above_sea);
            row.entry.set(Field::HeightM, "");
        }
        let above_ground = given.and_then(|column| metres(column).ok());
        if let Some((height, ground)) = above_ground.zip(ground)
            && ground >= INLAND_M
            && height >= ground
        {
            let (height, ground) = (Metres(height), Metres(ground));
            let doubt = format!(
                "The antenna's height of {height} is taken as above the ground, which the table puts at {ground}. If \
                 it is above sea level, the antenna is {} high.",
                Metres(height.0 - ground.0)
            );
            row.entry.add_caution(Field::EquipmentCaution, &doubt);
        }
        let Some(column) = above_sea else { return };
        let cause = match (metres(column), ground, above_ground) {
            (Err(cause), ..) => cause,
            (Ok(_), None, Some(_)) => return,
            (Ok(_), None, None) => {
                "This height is above sea level. Give the antenna's height above the ground, or add a column of \
                 ground elevations."
                    .to_owned()
            }
            (Ok(sea), Some(ground), None) if sea > ground => {
                return row.entry.set(Field::HeightM, &plain(sea - ground));
            }
            (Ok(sea), Some(ground), None) => {
                format!("{} above sea level is not above the ground, which is at {}.", Metres(sea), Metres(ground))
            }
            // A lone "AMSL" beside the other two can be the ground's height again.
            (Ok(sea), Some(ground), Some(height))
                if (sea - ground - height).abs().min((sea - ground).abs()) <= HEIGHTS_AGREE_M =>
            {
                return;
            }
            (Ok(sea), Some(ground), Some(height)) => format!(
                "{} above sea level disagrees with an antenna {} above ground of {}.",
                Metres(sea),
                Metres(height),
                Metres(ground)
            ),
        };
        row.faults.push((column, cause));
    }
}

//! What a table's headers mean together: which columns give values, which qualify them, and which are left over.

use super::headers::{Meaning, Notation, recognise};
use super::licences::DetailColumns;
use super::matching::{IGNORE, Matches};
use super::unknown::{is_harmless, is_listed};
use crate::engine::assessment::Field;
use crate::intake::values::{keyword, words};

/// More than this of one quantity is not a table of transmitters, and would be slow to compare.
pub const MOST_ALIKE: usize = 8;

/// The register's columns that look like a figure of ours, and are not one. It gives tilt with either sign.
const REGISTER_ONLY: &str = "carrierfreq eqfreqrangemin eqfreqrangemax eflfreqident powerind lponcenterlongitude \
    lponcenterlatitude bandminfreq bandminfrequnit bandmaxfreq bandmaxfrequnit stationname tilt";
/// How the columns of our own results start. Their `azimuth_deg` is the bearing to the centre.
const RESULTS_ONLY: [&str; 9] = [
    "azimuth_deg",
    "centre_",
    "area_",
    "smooth_earth_",
    "advice_",
    "agreed_method_",
    "answer",
    "doubts",
    "terrain",
];

#[derive(Clone, Debug)]
pub struct Column {
    pub index: usize,
    /// As the file has it.
    pub header: String,
    pub meaning: Meaning,
    /// What a value with no unit of its own is in.
    pub unit: Unit,
    pub notation: Notation,
    /// The one in its header, if any.
    pub named_unit: Option<String>,
    /// Its header says so.
    pub is_above_ground: bool,
    /// A coordinate's minutes, seconds and hemisphere, where they follow it in columns of their own.
    pub parts: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unit {
    /// The field's standard unit.
    Standard,
    Named(String),
    /// The register's frequencies, which are in Hz without saying so.
    RegisterHertz,
    /// Units have a column of their own.
    InColumn(usize),
    /// A bare "Bandwidth" or "Power" could be out by 30 dB, so each value must say.
    Unstated,
}

/// What a table is a list of.
#[derive(Clone, Copy, Default, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Holds {
    #[default]
    Transmitters,
    /// Each row has a licence's details beside its transmitter.
    Licences,
    /// Each row has both ends of a link, and a layout is that of one end.
    Links,
}

#[derive(Default)]
pub struct Layout {
    pub holds: Holds,
    pub details: DetailColumns,
    pub columns: Vec<Column>,
    /// The places of the columns that are not understood.
    pub unknown: Vec<usize>,
    /// The places of those that are known to say nothing that we need, or that the user has left out.
    pub set_aside: Vec<usize>,
    pub register: Option<Register>,
    /// We wrote it, so its coordinates are decimal.
    pub is_ours: bool,
}

/// Where a table from ACMA's register has the columns that say how to take the others.
#[derive(Clone, Copy)]
pub struct Register {
    pub device_type: Option<usize>,
    pub antenna: Option<usize>,
    pub emission: Option<usize>,
}

impl Column {
    pub fn field(&self) -> Option<Field> {
        if let Meaning::Value(field) = self.meaning { Some(field) } else { None }
    }

    pub fn is_coordinate(&self) -> bool {
        matches!(self.field(), Some(Field::Latitude | Field::Longitude))
    }

    pub fn is_numeric(&self) -> bool {
        match self.meaning {
            Meaning::Value(field) => field.is_numeric(),
            Meaning::HeightAboveSea | Meaning::Ground => true,
            Meaning::HeightReference | Meaning::Datum => false,
        }
    }
}

impl Layout {
    pub fn of(headers: &[String], matches: Matches, holds: Holds) -> Self {
        let keywords: Vec<String> = headers.iter().map(|header| keyword(header)).collect();
        let find = |name: &str| keywords.iter().position(|own| own == name);
        let has_any = |names: &str| keywords.iter().any(|own| is_listed(own, names));
        // Any list of licences may have a "Licence No", so there only the register's own spelling tells.
        let has_its_number = match holds {
            Holds::Transmitters | Holds::Links => has_any("licenceno"),
            Holds::Licences => headers.iter().any(|header| header == "LICENCE_NO"),
        };
        let is_register = ((has_its_number || has_any("deviceregistrationidentifier"))
            && has_any("transmitterpower sddid"))
            || (has_any("sddid transmitterpowerunit") && has_any("eirpunit"));
        let is_results = has_any("outcome") && has_any("distancekm");
        let register = Register {
            device_type: find("devicetype"),
            antenna: find("antennaid"),
            emission: find("emission"),
        };
        let mut layout = Self {
            holds,
            register: is_register.then_some(register),
            is_ours: is_results || (has_any("credit") && has_any("frequencymhz")),
            ..Self::default()
        };
        for (index, header) in headers.iter().enumerate() {
            let matched = matches(header);
            let is_theirs = (is_register && is_listed(&keywords[index], REGISTER_ONLY))
                || (is_results && RESULTS_ONLY.iter().any(|start| header.starts_with(start)));
            let qualifiers = [register.device_type, register.antenna, register.emission];
            match matched.as_deref() {
                Some(IGNORE) => layout.set_aside.push(index),
                Some(name) => layout.add(index, header, name),
                None if is_theirs => layout.set_aside.push(index),
                None if is_register && qualifiers.contains(&Some(index)) => {}
                None if layout.joins_a_coordinate(index, header) => {}
                None => layout.add(index, header, header),
            }
        }
        layout.find_unit_columns(headers);
        if holds == Holds::Licences {
            layout.details = DetailColumns::take(&mut layout.unknown, headers, matches);
        }
        layout.choose_names();
        // A system's loss includes its feeder's, so the feeder's alone is the safe one.
        layout.keep_best(Field::FeederLossDb, |header| !header.contains("system"));
        layout
    }

    pub fn all(&self, meaning: Meaning) -> impl Iterator<Item = &Column> + Clone {
        self.columns.iter().filter(move |column| column.meaning == meaning)
    }

    pub fn has(&self, field: Field) -> bool {
        self.all(Meaning::Value(field)).next().is_some()
    }

    /// The places of the columns whose text is looked through for doubts, in order.
    pub fn comments(&self, headers: &[String]) -> Vec<usize> {
        let unknown = self.unknown.iter().copied().filter(|index| !is_harmless(&headers[*index]));
        let mut comments: Vec<usize> = unknown.chain(self.details.notes()).collect();
        comments.sort_unstable();
        comments
    }

    pub fn required(&self) -> [Field; 3] {
        if self.has(Field::Easting) && !self.has(Field::Latitude) {
            // A datum can name the zone.
            let has_datum = self.all(Meaning::Datum).next().is_some();
            [Field::Northing, if has_datum { Field::Easting } else { Field::Zone }, Field::FrequencyMhz]
        } else {
            [Field::Latitude, Field::Longitude, Field::FrequencyMhz]
        }
    }

    /// `name` is the header, or what the user has matched it to.
    fn add(&mut self, index: usize, header: &str, name: &str) {
        let Some(known) = recognise(name) else { return self.unknown.push(index) };
        let is_register = self.register.is_some();
        let unit = match (known.meaning, &known.unit) {
            (Meaning::Value(field), Some(unit)) if is_standard(field, unit) => Unit::Standard,
            (_, Some(unit)) => Unit::Named(unit.clone()),
            (Meaning::Value(Field::FrequencyMhz), None) if is_register => Unit::RegisterHertz,
            (Meaning::Value(Field::BandwidthKhz), None) if is_register => Unit::Named("Hz".into()),
            (Meaning::Value(Field::PowerW), None) if is_register => Unit::Standard,
            (Meaning::Value(Field::BandwidthKhz | Field::PowerW | Field::EirpW | Field::ErpW), None) => {
                Unit::Unstated
            }
            (_, None) => Unit::Standard,
        };
        self.columns.push(Column {
            index,
            header: header.to_owned(),
            meaning: known.meaning,
            unit,
            notation: known.notation,
            named_unit: known.unit,
            is_above_ground: ["agl", "ground"].iter().any(|word| keyword(name).contains(word)),
            parts: Vec::new(),
        });
    }

    /// As `Lat min` and `Lat sec` do after `Lat deg`. Dropping them would move the site by up to 110 km.
    fn joins_a_coordinate(&mut self, index: usize, header: &str) -> bool {
        let follows =
            |column: &&mut Column| column.is_coordinate() && column.index + column.parts.len() + 1 == index;
        let Some(column) = self.columns.last_mut().filter(follows) else { return false };
        let letters = keyword(header);
        let endings = "minutes mins min mm m seconds secs sec ss s hemisphere hemi hem ns ew dir ref";
        let is_part = endings
            .split(' ')
            .filter_map(|ending| Some((letters.strip_suffix(ending)?, ending)))
            .any(|(stem, ending)| {
                let is_own =
                    stem.is_empty() || recognise(stem).is_some_and(|own| own.meaning == column.meaning);
                // `Lat S` is seconds only after minutes, and `Lat DMS` is never a part.
                is_own && !stem.ends_with(['d', 'm']) && (ending != "s" || !column.parts.is_empty())
            });
        column.parts.extend(is_part.then_some(index));
        is_part
    }

    /// Such as "Gain units" or "TX_POWER_UNIT". Dropping one could leave dBd to be read as dBi.
    fn find_unit_columns(&mut self, headers: &[String]) {
        let columns = &mut self.columns;
        self.unknown.retain(|index| {
            let letters = words(&headers[*index]).concat().to_lowercase();
            let Some(stem) = ["units", "unit", "uom"].iter().find_map(|ending| letters.strip_suffix(ending))
            else {
                return true;
            };
            let meaning = recognise(stem).map(|own| own.meaning);
            let is_exact = columns.iter().any(|column| keyword(&column.header) == stem);
            let is_owner = |column: &&mut Column| {
                let is_named = match stem {
                    "" => column.index + 1 == *index && column.named_unit.is_none(),
                    _ if is_exact => keyword(&column.header) == stem,
                    _ => Some(column.meaning) == meaning,
                };
                is_named && column.is_numeric() && !matches!(column.unit, Unit::InColumn(..))
            };
            let mut is_left = true;
            for column in columns.iter_mut().filter(is_owner) {
                column.unit = Unit::InColumn(*index);
                is_left = false;
            }
            is_left
        });
    }

    /// A site's name is the transmitter's too, unless a better column gives that.
    fn choose_names(&mut self) {
        let is_a_name = |header: &str| header.contains("name");
        let names =
            self.columns.iter_mut().filter(|own| matches!(own.field(), Some(Field::Name | Field::Site)));
        if self.holds != Holds::Links
            && let Some(best) = names.min_by_key(|column| !is_a_name(&keyword(&column.header)))
        {
            best.meaning = Meaning::Value(Field::Name);
        }
        self.keep_best(Field::Name, is_a_name);
        self.keep_best(Field::Site, is_a_name);
        self.keep_best(Field::FarSite, is_a_name);
    }

    /// Of columns that need not agree, keeps the first whose header `is_better`, or else the first.
    fn keep_best(&mut self, field: Field, is_better: impl Fn(&str) -> bool) {
        let better = |column: &Column| is_better(&keyword(&column.header));
        let Some(best) = self.all(Meaning::Value(field)).min_by_key(|column| !better(column)) else { return };
        let best = best.index;
        let keeps_all = field.is_numeric();
        let is_worse = |column: &mut Column| {
            column.field() == Some(field) && column.index != best && !(keeps_all && better(column))
        };
        self.set_aside.extend(self.columns.extract_if(.., is_worse).map(|column| column.index));
    }
}

fn is_standard(field: Field, unit: &str) -> bool {
    let unit = unit.to_lowercase();
    field.name().ends_with(&format!("_{unit}")) || is_listed(&unit, "n e east degs degrees")
}

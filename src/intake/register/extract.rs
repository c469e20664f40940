//! Joins the bulk extract's tables in one pass over each, holding only what is near the zone.
//! `client.csv` is never opened, so no person's details can be kept.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use chrono::NaiveDate;

use super::meanings;
use super::table::{Value, each_row};
use super::values::{Omissions, date, is_month_first, key, level, shown};
use super::{Extract, RegisteredTransmitter, Registration};
use crate::engine::assessment::{Entry, Field};
use crate::engine::geo::{Bounds, Position};
use crate::engine::units::{Kilohertz, Kilometres, Megahertz};
use crate::intake::archives::{self, Member};

/// Of sites near the zone, and of transmitters at them.
const MOST_KEPT: usize = 100_000;
const MOST_SITES: usize = 5_000_000;
const LONGEST_NAME: usize = 200;
/// The statuses of a licence that is current.
const CURRENT: [f64; 2] = [1.0, 3.0];

type Key = Vec<u8>;

struct NamedPlace {
    name: String,
    position: Position,
}

struct Device {
    transmitter: RegisteredTransmitter,
    entry: Entry,
    antenna: Key,
}

#[derive(Default)]
struct Reader {
    extract: Extract,
    unreadable: Omissions,
    left_out: Omissions,
    unplaced: Omissions,
    /// Of every site, near or far, as hashes.
    site_ids: HashSet<u64>,
}

/// The transmitters of current licences within `reach` of `centre`, from a zip or a folder.
pub fn read(path: &Path, centre: Position, reach: Kilometres, advance: &dyn Fn(f64)) -> Result<Extract> {
    let members = archives::list(path)?;
    let table = |name: &str| match members
        .iter()
        .filter(|member| member.name().eq_ignore_ascii_case(name))
        .collect::<Vec<_>>()[..]
    {
        [member] => Ok(member),
        [] => bail!("{} has no {name}. Give the extract's zip, or a folder of its tables", path.display()),
        [first, second, ..] => bail!("there are two extracts, {first} and {second}. Give only one"),
    };
    let (sites, devices) = (table("site.csv")?, table("device_details.csv")?);
    let (licences, antennas) = (table("licence.csv")?, table("antenna.csv")?);

    let mut reader = Reader::default();
    let sites = reader.sites(sites, centre, reach)?;
    let devices = reader.devices(devices, &sites, advance)?;
    let gains = reader.gains(antennas, &devices)?;
    let terms = reader.terms(licences, &devices)?;
    for Device { transmitter, mut entry, antenna } in devices {
        let (issued, expires) = match terms.get(&transmitter.licence) {
            Some(Term::Current { issued, expires }) => (*issued, *expires),
            Some(Term::Ended) => continue,
            _ => {
                reader
                    .left_out
                    .add(|| format!("licence {} has no status in licence.csv", transmitter.licence));
                continue;
            }
        };
        entry.set(Field::GainDbi, &shown(gains.get(&antenna).copied().flatten()));
        meanings::settle(&mut entry, &String::from_utf8_lossy(&antenna), "");
        reader.extract.registrations.push(Registration { transmitter, issued, expires, entry });
    }

    let Reader { mut extract, unreadable, left_out, unplaced, .. } = reader;
    extract.notes.extend(unplaced.note("site", "had to be left out"));
    extract.notes.extend(left_out.note("transmitter", "had to be left out"));
    extract.notes.extend(unreadable.note("value", "could not be read, and will be blank"));
    ensure!(
        !extract.registrations.is_empty(),
        "{} has no transmitter of a current licence within {reach} of the zone's centre",
        path.display()
    );
    Ok(extract)
}

fn hash(key: &[u8]) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(key)
}

enum Term {
    Unlisted,
    Ended,
    Current { issued: Option<NaiveDate>, expires: Option<NaiveDate> },
}

impl Reader {
    fn sites(
        &mut self,
        file: &Member,
        centre: Position,
        reach: Kilometres,
    ) -> Result<HashMap<Key, NamedPlace>> {
        let bounds = Bounds::around(centre, reach);
        let mut sites = HashMap::new();
        each_row(file, ["SITE_ID", "LATITUDE", "LONGITUDE", "NAME"], &|_| (), |[id, south, east, name]| {
            ensure!(self.site_ids.len() < MOST_SITES, "there are more than {MOST_SITES} sites");
            self.site_ids.insert(hash(id.key()));
            let Some((latitude, longitude)) = south.number()?.zip(east.number()?) else {
                self.unplaced.add(|| format!("{}, {}", file.name(), id.fault("has no position")));
                return Ok(());
            };
            let position = Position::new(latitude, longitude);
            if bounds.holds(Position::new(-latitude, longitude)) {
                self.unplaced.add(|| format!("{}, {}", file.name(), south.fault("is north of the equator")));
            }
            if !id.is_empty() && bounds.holds(position) && centre.path_to(position).length <= reach {
                ensure!(sites.len() < MOST_KEPT, "there are more than {MOST_KEPT} sites near the zone");
                let name = name.text().chars().take(LONGEST_NAME).collect();
                let earlier = sites.insert(key(id)?.to_vec(), NamedPlace { name, position });
                ensure!(earlier.is_none_or(|own| own.position == position), id.fault("has two positions"));
            }
            Ok(())
        })?;
        Ok(sites)
    }

    fn devices(
        &mut self,
        file: &Member,
        sites: &HashMap<Key, NamedPlace>,
        advance: &dyn Fn(f64),
    ) -> Result<Vec<Device>> {
        #[rustfmt::skip]
        let columns = [
            "DEVICE_TYPE", "SITE_ID", "LICENCE_NO", "FREQUENCY", "BANDWIDTH", "ANTENNA_ID",
            "TRANSMITTER_POWER", "TRANSMITTER_POWER_UNIT", "EIRP", "EIRP_UNIT",
            "FEEDER_LOSS", "HEIGHT", "AZIMUTH", "POLARISATION",
        ];
        let mut devices = Vec::new();
        each_row(file, columns, advance, |row| {
            let [kind, site, licence, frequency, bandwidth, antenna, equipment @ ..] = row;
            let [power, power_unit, eirp, eirp_unit, feeder_loss, height, azimuth, polarisation] = equipment;
            let [sends, receives] = [b"T", b"R"].map(|letter| kind.key().eq_ignore_ascii_case(letter));
            self.extract.device_rows += usize::from(sends || receives);
            if receives {
                return Ok(());
            } else if !site.is_empty() && !self.site_ids.contains(&hash(site.key())) {
                self.left_out.add(|| format!("{}, {}", file.name(), site.fault("is not in site.csv")));
            }
            let Some(site) = sites.get(site.key()) else { return Ok(()) };
            if !sends {
                self.left_out.add(|| format!("{}, {}", file.name(), kind.fault("is not T or R")));
                return Ok(());
            }
            let Some(hertz) = frequency.number()?.filter(|hertz| *hertz > 0.0) else {
                self.left_out.add(|| format!("{}, {}", file.name(), frequency.fault("is not a frequency")));
                return Ok(());
            };
            ensure!(devices.len() < MOST_KEPT, "there are more than {MOST_KEPT} transmitters near the zone");
            key(licence)?;
            let transmitter = RegisteredTransmitter {
                licence: licence.text(),
                site: site.name.clone(),
                position: site.position,
                frequency: Megahertz(hertz / 1e6),
                bandwidth: bandwidth
                    .number()?
                    .filter(|hertz| *hertz > 0.0)
                    .map(|hertz| Kilohertz(hertz / 1e3)),
            };
            let mut known = |value: Value| {
                shown(self.unreadable.forgive(file, value.number()).filter(|number| *number != 0.0))
            };
            let mut entry = Entry::from_iter([
                (Field::Name, site.name.clone()),
                (Field::Latitude, site.position.latitude.to_string()),
                (Field::Longitude, site.position.longitude.to_string()),
                (Field::FrequencyMhz, format!("{} MHz", transmitter.frequency.0)),
                (Field::BandwidthKhz, shown(transmitter.bandwidth.map(|bandwidth| bandwidth.0))),
                (Field::FeederLossDb, known(feeder_loss)),
                (Field::HeightM, known(height)),
                (Field::AzimuthDeg, known(azimuth)),
            ]);
            // Any other polarisation is assessed as whichever of these two loses less.
            if let plane @ ("H" | "V") = polarisation.text().to_uppercase().as_str() {
                entry.set(Field::Polarisation, plane);
            }
            for (field, value, unit) in [(Field::PowerW, power, power_unit), (Field::EirpW, eirp, eirp_unit)]
            {
                let level = level(value, unit);
                if level.is_err() {
                    let doubt =
                        format!("The register has a level that cannot be read: {}.", value.with_unit(unit));
                    entry.add_caution(Field::EquipmentCaution, &doubt);
                }
                entry.set(field, &self.unreadable.forgive(file, level).unwrap_or_default());
            }
            devices.push(Device { transmitter, entry, antenna: key(antenna)?.to_vec() });
            Ok(())
        })?;
        Ok(devices)
    }

    fn gains(&mut self, file: &Member, devices: &[Device]) -> Result<HashMap<Key, Option<f64>>> {
        let mut gains: HashMap<_, _> = devices.iter().map(|device| (device.antenna.clone(), None)).collect();
        each_row(file, ["ANTENNA_ID", "GAIN"], &|_| (), |[id, gain]| {
            if let Some(wanted) = gains.get_mut(id.key()).filter(|_| !id.is_empty()) {
                let gain = self.unreadable.forgive(file, gain.number());
                // Of an antenna that is listed twice, the higher gain is the safe one.
                *wanted = gain.into_iter().chain(*wanted).reduce(f64::max);
            }
            Ok(())
        })?;
        Ok(gains)
    }

    fn terms(&mut self, file: &Member, devices: &[Device]) -> Result<HashMap<String, Term>> {
        let mut terms: HashMap<_, _> =
            devices.iter().map(|device| (device.transmitter.licence.clone(), Term::Unlisted)).collect();
        let columns = ["LICENCE_NO", "STATUS", "DATE_ISSUED", "DATE_OF_EXPIRY"];
        each_row(file, columns, &|_| (), |[number, status, issued, expires]| {
            if let Some(day) = [issued, expires].into_iter().find(|day| is_month_first(*day)) {
                bail!(day.fault("has its month first. Save the dates like 2027-03-31"));
            }
            self.extract.latest_issue = self.extract.latest_issue.max(date(issued).ok().flatten());
            let Some(term) = terms.get_mut(&number.text()) else { return Ok(()) };
            if status.number()?.is_some_and(|status| CURRENT.contains(&status)) {
                let [issued, expires] = [issued, expires].map(|day| self.unreadable.forgive(file, date(day)));
                *term = Term::Current { issued, expires };
            } else if matches!(term, Term::Unlisted) && !status.is_empty() {
                *term = Term::Ended;
            }
            Ok(())
        })?;
        Ok(terms)
    }
}

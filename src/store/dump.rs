//! Tables as lines of JSON, which either database can load.

use std::collections::HashSet;
use std::io::{BufRead, Write};

use anyhow::{Result, bail};
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::BigInt;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::pieces::{rows_that_fit, size_of_row};
use super::schema::*;
use super::{Db, FORMAT};

const ROWS_AT_A_TIME: i64 = 2000;
/// The tables and columns that format 1 lacks, and the format that brought each.
const ADDED_IN: &[(&str, u32)] = &[
    ("column_matches", 2),
    ("loose_files", 5),
    ("quotas", 5),
    ("usage", 5),
    ("clients", 3),
    ("telescopes", 3),
    ("listed_stations", 3),
    ("spells", 3),
    ("map_layers", 4),
    ("map_places", 4),
    ("tile_services", 4),
    ("ties", 5),
    ("issued.reference", 3),
    ("licences.halt", 3),
    ("licences.agreement_ends", 3),
    ("licences.consent_from", 3),
    ("listings.has_open_exception", 3),
    ("sites.counted_until", 3),
    ("sites.licence_id", 3),
    ("sites.details", 3),
    ("jobs.asker", 5),
];

pub(super) fn is_in(format: u32, name: &str) -> bool {
    ADDED_IN.iter().all(|(added, first)| *added != name || *first <= format)
}

/// The type of a column.
trait Blank: Default + Serialize {
    /// What is selected in its place from a database that lacks it.
    const SQL: &str;
}

macro_rules! blank {
    ($($type:ty: $sql:literal),*) => { $(impl Blank for $type { const SQL: &str = $sql; })* };
}
blank!(String: "''", i64: "CAST(0 AS BIGINT)", f64: "CAST(0 AS DOUBLE PRECISION)", bool: "FALSE");

impl<T: Serialize> Blank for Option<T> {
    const SQL: &str = "NULL";
}

/// The columns of a table, as a database in `$format` can give them.
macro_rules! selection {
    ($format:ident, $table:ident, $($column:ident: $type:ty),*) => {
        ($(sql::<<$table::$column as Expression>::SqlType>(
            if is_in($format, concat!(stringify!($table), ".", stringify!($column))) {
                concat!('"', stringify!($column), '"')
            } else {
                <$type>::SQL
            },
        ),)*)
    };
}

/// A row, with only the columns that `format` has.
fn as_json(table: &str, format: u32, row: impl Serialize) -> Result<Map<String, Value>> {
    let Value::Object(mut columns) = serde_json::to_value(row)? else { bail!("a row has no columns") };
    if format < FORMAT {
        columns.retain(|column, _| is_in(format, &format!("{table}.{column}")));
    }
    Ok(columns)
}

/// Each table, with the first column of its key, and its columns' types in order.
macro_rules! tables {
    ($($table:ident by $key:ident: $key_type:ty { $($column:ident: $type:ty),* })*) => {
        /// Columns go by name, so that a backup still loads once one has been added.
        #[allow(non_camel_case_types)]
        mod rows {
            use super::*;
            $(
                #[derive(Serialize, Deserialize)]
                #[serde(deny_unknown_fields)]
                pub struct $table { $(pub $column: $type),* }
            )*
        }

        impl Db {
            /// In an order that satisfies foreign keys.
            const DUMPED_TABLES: &[&str] = &[$(stringify!($table)),*];

            pub fn dump_table(&mut self, table: &str, format: u32, sink: &mut impl Write) -> Result<()> {
                match table {
                    $(stringify!($table) => {
                        let keys = $table::table.select($table::$key).order($table::$key);
                        let mut first: Option<$key_type> = keys.first(self.sql()).optional()?;
                        let columns = [$((stringify!($column), concat!(stringify!($table), ".", stringify!($column)))),*];
                        let size = size_of_row(columns.into_iter().filter(|(_, name)| is_in(format, name)).map(|(column, _)| column));
                        while let Some(from) = first {
                            // Whole runs of one key, so that a key of several columns is never split.
                            let later = keys.filter($table::$key.gt(from.clone()));
                            let sizes = later.clone().select(sql::<BigInt>(&size)).limit(ROWS_AT_A_TIME).load(self.sql())?;
                            first = later.offset(rows_that_fit(&sizes)).first(self.sql()).optional()?;
                            let mut rows = $table::table.filter($table::$key.ge(from)).order($table::$key).into_boxed();
                            if let Some(until) = first.clone() {
                                rows = rows.filter($table::$key.lt(until));
                            }
                            let rows = rows.select(selection!(format, $table, $($column: $type),*)).load::<($($type,)*)>(self.sql())?;
                            for ($($column,)*) in rows {
                                writeln!(sink, "{}", Value::Object(as_json(table, format, rows::$table { $($column),* })?))?;
                            }
                        }
                    })*
                    _ => bail!("there is no table {table}"),
                }
                Ok(())
            }

            /// The rows whose key starts with `key`.
            pub(super) fn rows_with(&mut self, table: &str, format: u32, key: Value) -> Result<Vec<Map<String, Value>>> {
                match table {
                    $(stringify!($table) => {
                        let rows = $table::table.filter($table::$key.eq(serde_json::from_value::<$key_type>(key)?));
                        let rows = rows.select(selection!(format, $table, $($column: $type),*));
                        let rows = rows.load::<($($type,)*)>(self.sql())?.into_iter();
                        rows.map(|($($column,)*)| as_json(table, format, rows::$table { $($column),* })).collect()
                    })*
                    _ => bail!("there is no table {table}"),
                }
            }

            pub fn load_table(&mut self, table: &str, format: u32, source: impl BufRead) -> Result<()> {
                match table {
                    $(stringify!($table) => {
                        for line in source.lines() {
                            let mut given: Map<String, Value> = serde_json::from_str(&line?)?;
                            $(if !is_in(format, concat!(stringify!($table), ".", stringify!($column))) {
                                given.insert(stringify!($column).to_owned(), serde_json::to_value(<$type>::default())?);
                            })*
                            let rows::$table { $($column),* } = serde_json::from_value(Value::Object(given))?;
                            let row = ($($table::$column.eq($column),)*);
                            diesel::insert_into($table::table).values(row).execute(self.sql())?;
                        }
                    })*
                    _ => bail!("there is no table {table}"),
                }
                Ok(())
            }
        }

        #[cfg(test)]
        const DUMPED_COLUMNS: &[(&str, &[&str])] = &[$((stringify!($table), &[$(stringify!($column)),*])),*];
    };
}

tables! {
    counters by name: String { name: String, value: i64 }
    organisations by id: i64 { id: i64, name: String, abn: Option<String> }
    clients by organisation_id: i64 {
        organisation_id: i64, agent_id: Option<i64>, name_key: String, email: Option<String>, taken_over_by: Option<i64>
    }
    users by id: i64 {
        id: i64, email: String, name: String, role: String, organisation_id: Option<i64>, active: bool,
        password_hash: String, totp_secret: Option<String>, totp_step: i64, failures: i64, failed_at: i64
    }
    recovery_codes by code_hash: String { code_hash: String, user_id: i64 }
    ties by user_id: i64 { user_id: i64, issuer: String, subject: String, known_as: Option<String> }
    api_tokens by token_hash: String { token_hash: String, user_id: i64, name: String, expires_at: i64 }
    links by token_hash: String { token_hash: String, email: String, purpose: String, expires_at: i64 }
    timeline by sequence: i64 { sequence: i64, subject: String, position: i64, record: String, hash: String }
    issued by code: String { code: String, checksum: String, issued_at: i64, reference: String }
    drafts by reference: String { reference: String, content: String }
    antennas by id: i64 { id: i64, organisation_id: i64, pattern: String }
    quotas by organisation_id: i64 { organisation_id: i64, bytes: Option<i64>, drafts: Option<i64>, messages: Option<i64> }
    usage by organisation_id: i64 { organisation_id: i64, bytes: i64, day: String, messages: i64 }
    column_matches by organisation_id: i64 { organisation_id: i64, header: String, meaning: String, position: i64 }
    stations by name: String { name: String, latitude: f64, longitude: f64 }
    telescopes by name: String { name: String, low_mhz: f64, high_mhz: f64 }
    listed_stations by telescope: String { telescope: String, position: i64, name: String, latitude: f64, longitude: f64 }
    map_layers by id: i64 { id: i64, name: String, credit: String, checksum: String, features: i64, geojson: String }
    map_places by layer_id: i64 {
        layer_id: i64, position: i64, name: String, search: String, latitude: f64, longitude: f64
    }
    tile_services by name: String { name: String, url: String, credit: String, deepest: i64 }
    spells by subject: String {
        subject: String, position: i64, viewer: String, matter: String, title: String, organisation: String,
        starts: String, ends: String, due: String, outcome: String, applicant_seconds: i64, mro_seconds: i64,
        acma_seconds: i64
    }
    searches by reference: String { reference: String, revision: i64, position: i64, found: String }
    receipts by fingerprint: String { fingerprint: String, outcome: String, written_at: i64 }
    jobs by id: i64 {
        id: i64, lane: String, subject: String, payload: String, attempts: i64, run_at: i64, failed: bool,
        progress: i64, error: Option<String>, asker: String
    }
    deadlines by subject: String { subject: String, kind: String, date: String, live: bool, reminders_sent: i64 }
    listings by reference: String {
        viewer: String, reference: String, title: String, organisation: String, kind: String, stage: String,
        turn: String, task: String, waiting: bool, due: String, owner_id: Option<i64>, owner: Option<String>,
        has_exception: bool, search: String, updated_at: i64, has_open_exception: bool
    }
    sites by reference: String {
        reference: String, position: i64, name: String, latitude: f64, longitude: f64, low_millihertz: i64,
        high_millihertz: i64, settled_until: String, counted_until: Option<String>, licence_id: Option<i64>,
        details: Option<String>
    }
    licences by id: i64 {
        id: i64, number: String, issued_number: Option<String>, organisation_id: i64, organisation: String,
        transmitters: String, starts: String, expires: String, has_agreement: bool, confirmed_by_acma: bool,
        confirmed_by_mro: bool, rejected: bool, seen_by_mro: bool, last_notice_ends_at: Option<i64>, search: String,
        halt: String, agreement_ends: Option<String>, consent_from: String
    }
    register_imports by imported_at: i64 { imported_at: i64, latest_issue: Option<String>, transmitters: i64 }
    register_transmitters by id: i64 {
        id: i64, licence: String, site: String, latitude: f64, longitude: f64, frequency_mhz: f64,
        bandwidth_khz: Option<f64>, low_millihertz: i64, high_millihertz: i64, issued: Option<String>,
        expires: Option<String>, entry: String
    }
}

impl Db {
    /// The tables that a backup of a database in `format` holds.
    pub fn dumped_tables(format: u32) -> Vec<&'static str> {
        Self::DUMPED_TABLES.iter().copied().filter(|table| is_in(format, table)).collect()
    }

    /// The checksum of every stored file, except those that only unfinished forms have.
    pub fn file_checksums(&mut self, format: u32) -> Result<Vec<String>> {
        let loose: HashSet<String> = self.loose_files(format)?.into_iter().collect();
        let mut checksums: Vec<String> = files::table.select(files::checksum).load(self.sql())?;
        checksums.retain(|checksum| !loose.contains(checksum));
        Ok(checksums)
    }

    /// The site has never had an account. What visitors and commands left in it is removed.
    pub fn clear_if_unused(&mut self) -> Result<bool> {
        let unused = self.counter("users")? == 0 && self.chain_length()? == 0;
        if unused {
            diesel::delete(links::table).execute(self.sql())?;
            diesel::delete(counters::table).execute(self.sql())?;
            diesel::delete(jobs::table).execute(self.sql())?;
            self.forget_register()?;
        }
        Ok(unused)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Files are archived as files, and a restored site starts with nobody signed in and no mail sent.
    const LEFT_OUT: &[&str] = &[
        "files",
        "loose_files",
        "shared_files",
        "prepared_packs",
        "sessions",
        "provider_visits",
        "uploads",
        "mail_state",
        "bursts",
    ];

    #[test]
    fn every_table_and_column_is_in_a_backup() {
        for definition in include_str!("schema.rs").split("diesel::table! {").skip(1) {
            let table = definition.split_whitespace().next().unwrap();
            let columns: Vec<&str> =
                definition.lines().filter_map(|line| Some(line.split_once(" -> ")?.0.trim())).collect();
            let dumped =
                DUMPED_COLUMNS.iter().find(|(name, _)| *name == table).map(|(_, columns)| columns.to_vec());
            let columns: Vec<&str> = columns.into_iter().filter(|column| !column.contains('!')).collect();
            assert_eq!(dumped, (!LEFT_OUT.contains(&table)).then_some(columns), "{table}");
        }
    }
}

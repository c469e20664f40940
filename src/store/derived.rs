//! The tables that are derived from the timelines: kept in step, made again, and compared.

use std::collections::{BTreeSet, HashSet};

use anyhow::{Context, Result};
use diesel::prelude::*;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::deadlines::DeadlineRow;
use super::dump::is_in;
use super::licences::LicenceRow;
use super::listings::ListingRow;
use super::schema::{deadlines, issued, licences, listings, sites, spells};
use super::sites::SiteRow;
use super::spells::SpellRow;
use super::timeline::Appended;
use super::usage::{self, Cost};
use super::{Db, FORMAT, Subject};
use crate::workflow::case::{Case, Document, Event};
use crate::workflow::licence::{self, Licence};
use crate::workflow::report::{spells_of_case, spells_of_licence};
use crate::workflow::{Record, StoredFile};

/// Raise it when a change of rule or of code alters any derived row. The next start then rebuilds them.
const DERIVATION: i64 = 4;
/// Format 1 has no such counter.
pub(super) const DERIVED_BY: &str = "derivation";

/// The rows of one case or licence.
#[derive(Default)]
struct Derived {
    listings: Vec<ListingRow>,
    licences: Vec<LicenceRow>,
    sites: Vec<SiteRow>,
    deadlines: Vec<DeadlineRow>,
    spells: Vec<SpellRow>,
    costs: Vec<Cost>,
    /// The checksums of the files that its entries name.
    files: Vec<String>,
}

impl Derived {
    fn of_case(case: &Case) -> Self {
        Self {
            listings: super::listings::rows_of(case),
            licences: Vec::new(),
            sites: super::sites::of_case(case),
            deadlines: super::deadlines::of_case(case),
            spells: super::spells::rows_of(case.reference.as_str(), spells_of_case(case)),
            costs: usage::of_case(case),
            files: named(&case.timeline, Event::files),
        }
    }

    fn of_licence(licence: &Licence) -> Self {
        Self {
            listings: Vec::new(),
            licences: vec![super::licences::row_of(licence)],
            sites: super::sites::of_licence(licence),
            deadlines: super::deadlines::of_licence(licence),
            spells: super::spells::rows_of(
                &Subject::Licence(licence.id).to_string(),
                spells_of_licence(licence),
            ),
            costs: usage::of_licence(licence),
            files: named(&licence.timeline, licence::Event::files),
        }
    }
}

fn named<E>(timeline: &[Record<E>], files: fn(&E) -> &[StoredFile]) -> Vec<String> {
    let all = timeline.iter().flat_map(|record| files(&record.what).iter().chain(record.evidence()));
    all.map(|file| file.checksum.clone()).collect()
}

/// Where the derived tables and the timelines disagree.
pub enum Mismatch {
    /// With no columns, rows are missing or extra.
    Differs {
        subject: String,
        table: &'static str,
        columns: Vec<String>,
    },
    NoTimeline {
        subject: String,
    },
    Unreadable {
        subject: String,
        cause: anyhow::Error,
    },
}

fn licence_id(subject: &str) -> Option<i64> {
    subject.strip_prefix("licence-")?.parse().ok()
}

impl Db {
    /// Stores the case's new entries and its draft, and brings its derived rows up to date.
    pub fn save_case(&mut self, case: &Case) -> Result<()> {
        let appended = self.append_case(case)?;
        let derived = self.derive_from(case, appended)?;
        self.put_derived(case.reference.as_str(), derived)
    }

    /// The same, where `before` [is unchanged](Self::is_unchanged). It spares the other writers most of the reading.
    pub fn save_change(&mut self, before: &Case, after: &Case) -> Result<()> {
        if before.draft != after.draft {
            return self.save_case(after);
        }
        let appended = self.append_entries(after, before.timeline.len())?;
        let (old, new) = (Derived::of_case(before), self.derive_from(after, appended)?);
        match (&old.sites, &old.spells, &old.deadlines) == (&new.sites, &new.spells, &new.deadlines) {
            true => self.put_listings(&old.listings, new.listings),
            false => self.put_derived(after.reference.as_str(), new),
        }
    }

    /// Lists and counts what was `appended`, and gives the rows that are still to be put.
    fn derive_from(&mut self, case: &Case, appended: Appended) -> Result<Derived> {
        for record in case.timeline.iter().skip(appended.after) {
            if let Event::Issued(document) = &record.what {
                self.add_issued(case.reference.as_str(), document, record.at)?;
            }
        }
        let derived = Derived::of_case(case);
        self.count(&derived.costs, appended)?;
        Ok(derived)
    }

    pub fn save_licence(&mut self, licence: &Licence) -> Result<()> {
        let appended = self.append_licence(licence)?;
        let derived = Derived::of_licence(licence);
        self.count(&derived.costs, appended)?;
        self.put_derived(&Subject::Licence(licence.id).to_string(), derived)
    }

    fn put_derived(&mut self, subject: &str, derived: Derived) -> Result<()> {
        diesel::delete(listings::table.filter(listings::reference.eq(subject))).execute(self.sql())?;
        self.put_listings(&[], derived.listings)?;
        if let Some(id) = licence_id(subject) {
            diesel::delete(licences::table.find(id)).execute(self.sql())?;
        }
        for row in derived.licences {
            diesel::insert_into(licences::table).values(row).execute(self.sql())?;
        }
        // Most changes leave these as they are, and every writer waits while they are written.
        let own = sites::table.filter(sites::reference.eq(subject));
        if !is_same(own.order(sites::position).load(self.sql()), &derived.sites)? {
            diesel::delete(own).execute(self.sql())?;
            for row in derived.sites {
                diesel::insert_into(sites::table).values(row).execute(self.sql())?;
            }
        }
        let own = spells::table.filter(spells::subject.eq(subject));
        if !is_same(own.order(spells::position).load(self.sql()), &derived.spells)? {
            diesel::delete(own).execute(self.sql())?;
            for row in derived.spells {
                diesel::insert_into(spells::table).values(row).execute(self.sql())?;
            }
        }
        self.watch(subject, &derived.deadlines)
    }

    /// Each table that differs from `implied`, with the columns that do.
    fn differing(&mut self, subject: &str, implied: &Derived, format: u32) -> Result<Vec<Mismatch>> {
        // Until they are rebuilt, an older version's rows have that version's rules for whose turn it is, and its search text.
        let ignored: &[&str] =
            if self.needs_rebuild()? { &["task", "turn", "waiting", "search"] } else { &[] };
        let mut mismatches = Vec::new();
        for (table, key, order, implied) in [
            ("listings", json!(subject), "viewer", as_json(&implied.listings)?),
            ("licences", json!(licence_id(subject).unwrap_or(0)), "id", as_json(&implied.licences)?),
            ("sites", json!(subject), "position", as_json(&implied.sites)?),
            ("deadlines", json!(subject), "kind", as_json(&implied.deadlines)?),
            ("spells", json!(subject), "position", as_json(&implied.spells)?),
        ] {
            if !is_in(format, table) {
                continue;
            }
            let mut stored = self.rows_with(table, format, key)?;
            stored.retain(|row| row.get("live") != Some(&Value::Bool(false)));
            let columns = differences(implied, stored, order, ignored);
            let subject = subject.to_owned();
            mismatches.extend(columns.map(|columns| Mismatch::Differs { subject, table, columns }));
        }
        Ok(mismatches)
    }

    /// What the timeline implies, and the documents that it issued.
    fn implied_rows(&mut self, subject: &Subject) -> Result<(Derived, Vec<Record<Document>>)> {
        let implied = match subject {
            Subject::Case(reference) => {
                self.case(reference)?.map(|case| (Derived::of_case(&case), case.documents))
            }
            Subject::Licence(id) => {
                self.licence(*id)?.map(|licence| (Derived::of_licence(&licence), Vec::new()))
            }
        };
        implied.with_context(|| format!("{subject} has no timeline"))
    }

    /// Whatever has derived rows, and is not among `subjects`.
    fn strays(&mut self, subjects: &[Subject], format: u32) -> Result<BTreeSet<String>> {
        let mut named = BTreeSet::new();
        named.extend(listings::table.select(listings::reference).distinct().load::<String>(self.sql())?);
        if is_in(format, "spells") {
            named.extend(spells::table.select(spells::subject).distinct().load::<String>(self.sql())?);
        }
        named.extend(sites::table.select(sites::reference).distinct().load::<String>(self.sql())?);
        named.extend(
            deadlines::table.filter(deadlines::live).select(deadlines::subject).load::<String>(self.sql())?,
        );
        let ids: Vec<i64> = licences::table.select(licences::id).load(self.sql())?;
        named.extend(ids.iter().map(|id| format!("licence-{id}")));
        for subject in subjects {
            named.remove(&subject.to_string());
        }
        Ok(named)
    }

    pub(super) fn needs_rebuild(&mut self) -> Result<bool> {
        Ok(self.counter(DERIVED_BY)? != DERIVATION)
    }

    /// Which reminders have gone is kept. So are the rows of a timeline that cannot be read, which is logged.
    pub fn rebuild(&mut self) -> Result<()> {
        let subjects = self.subjects()?;
        for stray in self.strays(&subjects, FORMAT)? {
            self.put_derived(&stray, Derived::default())?;
        }
        let mut stray_codes: HashSet<String> =
            issued::table.select(issued::code).load(self.sql())?.into_iter().collect();
        let loose: HashSet<String> = self.loose_files(FORMAT)?.into_iter().collect();
        self.forget_usage()?;
        self.count_libraries()?;
        for subject in &subjects {
            let (derived, documents) = match self.implied_rows(subject) {
                Ok(implied) => implied,
                Err(error) => {
                    tracing::error!("{subject} is not rebuilt: {error:#}");
                    // Any of them could be this case's.
                    stray_codes.clear();
                    continue;
                }
            };
            // Numbers are unique, so one that has been moved to another row must be freed first.
            for number in derived.licences.iter().filter_map(|row| row.issued_number.as_ref()) {
                let holder = licences::table.filter(licences::issued_number.eq(number));
                diesel::update(holder).set(licences::issued_number.eq(None::<String>)).execute(self.sql())?;
            }
            self.count_whole(&subject.to_string(), &derived.costs)?;
            for checksum in derived.files.iter().filter(|checksum| loose.contains(*checksum)) {
                self.keep_file(checksum)?;
            }
            self.put_derived(&subject.to_string(), derived)?;
            for document in documents {
                stray_codes.remove(&document.what.code);
                diesel::delete(issued::table.find(&document.what.code)).execute(self.sql())?;
                self.add_issued(&subject.to_string(), &document.what, document.at)?;
            }
        }
        for code in stray_codes {
            diesel::delete(issued::table.find(code)).execute(self.sql())?;
        }
        self.set_counter(DERIVED_BY, DERIVATION)
    }

    /// Of the columns that `format` has.
    pub fn compare_derived(&mut self, format: u32) -> Result<Vec<Mismatch>> {
        let subjects = self.subjects()?;
        let strays = self.strays(&subjects, format)?.into_iter();
        let mut mismatches: Vec<Mismatch> = strays.map(|subject| Mismatch::NoTimeline { subject }).collect();
        for subject in subjects {
            let implied = self.implied_rows(&subject);
            let subject = subject.to_string();
            match implied.and_then(|(rows, _)| self.differing(&subject, &rows, format)) {
                Ok(differing) => mismatches.extend(differing),
                Err(cause) => mismatches.push(Mismatch::Unreadable { subject, cause }),
            }
        }
        Ok(mismatches)
    }
}

/// Rows that cannot even be read are not the same.
fn is_same<T: PartialEq>(stored: QueryResult<Vec<T>>, implied: &[T]) -> Result<bool> {
    match stored {
        Err(diesel::result::Error::DeserializationError(_)) => Ok(false),
        stored => Ok(stored? == implied),
    }
}

type Row = Map<String, Value>;

fn as_json(rows: &[impl Serialize]) -> Result<Vec<Row>> {
    Ok(serde_json::from_value(serde_json::to_value(rows)?)?)
}

/// The columns that differ between rows with the same `key`. `None` if the rows are the same.
fn differences(
    mut implied: Vec<Row>,
    mut stored: Vec<Row>,
    key: &str,
    ignored: &[&str],
) -> Option<Vec<String>> {
    if implied.len() != stored.len() {
        return Some(Vec::new());
    }
    for rows in [&mut implied, &mut stored] {
        rows.sort_by_cached_key(|row| row.get(key).map(Value::to_string));
    }
    let mut columns = BTreeSet::new();
    for (implied, stored) in implied.iter().zip(&stored) {
        for (column, value) in implied {
            if stored.get(column).is_some_and(|stored| stored != value) && !ignored.contains(&column.as_str())
            {
                columns.insert(column.clone());
            }
        }
    }
    (!columns.is_empty()).then(|| columns.into_iter().collect())
}

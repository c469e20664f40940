//! A table of licences and their agreements: a table of transmitters, with each row's licence beside it.

mod completing;
mod dates;
mod details;
mod filling;
mod headers;
mod known;
mod renewals;

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;
use chrono::NaiveDate;

pub use details::is_same_text;
pub use headers::{DETAIL_CHOICES, is_header};
pub(super) use headers::{DetailColumns, add_groups};
pub use known::Known;

use super::columns::Holds;
use super::{Matchable, Matches, Opened, Table, check_shape, header_text};
use crate::engine::assessment::{Entry, Transmitter};
use crate::engine::rules::Edition;
use crate::intake::{Fault, Purpose, no_patterns};
use details::Details;
use headers::Detail;
use renewals::Terms;

/// How the template's licence numbers start.
const EXAMPLE: &str = "EXAMPLE-";
/// How the note of a status starts.
pub const STATUS_NOTE: &str = "Its status in the file:";
pub const MOST_LICENCES: usize = 5000;
pub const MOST_ROWS: usize = 50_000;
/// Rows with the same fault count as one.
const MOST_FAULTS: usize = 5000;

pub struct Reading<'a> {
    pub matches: Matches<'a>,
    pub edition: &'a Edition,
    pub today: NaiveDate,
    /// The earliest expiry that can still be renewed.
    pub renewable_since: NaiveDate,
    /// A new licence must say whether it has an agreement.
    pub needs_agreements: bool,
    /// On one licence.
    pub most_transmitters: usize,
    /// Checks an email address, and gives it as it is kept.
    pub address: fn(&str) -> Result<String, String>,
    /// The same for each way of writing one holder's name.
    pub name_key: fn(&str) -> String,
}

/// One licence, as the file and what is known of it give it.
#[derive(Debug, Default)]
pub struct Listed {
    pub number: String,
    pub rows: Vec<usize>,
    /// Only a licence that is on the record can do without.
    pub holder: Option<Holder>,
    pub starts: NaiveDate,
    pub expires: NaiveDate,
    /// Its expiry is then its last day.
    pub cut_short: Option<CutShort>,
    /// Empty if the file says that it has none.
    pub conditions: Option<String>,
    pub agreement: Agreement,
    pub transmitters: Vec<(Entry, Transmitter)>,
    /// Those that its next term leaves behind, each with its last day.
    pub lapsing: Vec<(Entry, Transmitter, NaiveDate)>,
    /// What was taken from what is known.
    pub filled: Vec<String>,
    /// The file left out one of its dates.
    pub is_undated: bool,
    /// How many of its transmitters have no row.
    pub unlisted: usize,
    /// Where the file and what is known disagree. The file's value is the one here.
    pub contradictions: Vec<String>,
    /// What else the file says, for the record to keep.
    pub notes: Vec<String>,
    /// For whoever imports it to check.
    pub doubts: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CutShort {
    Cancelled,
    Surrendered,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Holder {
    pub name: String,
    pub abn: Option<String>,
    pub email: Option<String>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub enum Agreement {
    #[default]
    Unsaid,
    None,
    Terms(Agreed),
}

/// Each is absent if the file does not give it, and empty or 0 if the file says that there is none.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Agreed {
    pub solution: Option<String>,
    pub conditions: Option<String>,
    pub impact: Option<String>,
    pub starts: Option<NaiveDate>,
    /// The file can also say that it has no end.
    pub ends: Option<Option<NaiveDate>>,
    pub renegotiate_at_renewal: Option<bool>,
    pub operational_terms: Option<String>,
    pub notice_hours: Option<u32>,
}

#[derive(Default)]
pub struct LicenceTable {
    /// Its columns and faults. It has no rows.
    pub table: Table,
    /// Empty if there is any fault.
    pub licences: Vec<Listed>,
    /// Each header of a licence's details, and what it was taken for.
    pub columns: Vec<(String, &'static str)>,
    /// How its dates were read, and the titles that were passed over.
    pub remarks: Vec<String>,
}

/// `known` is asked once about each licence number, and only its error is returned as one.
pub fn read(
    bytes: &[u8],
    reading: &Reading,
    known: &mut dyn FnMut(&str) -> Result<Known>,
) -> Result<LicenceTable> {
    let mut read = LicenceTable::default();
    let mut table = Table::default();
    let of_rows = super::Reading {
        sites: &[],
        purpose: Purpose::Update,
        patterns: &no_patterns,
        matches: reading.matches,
        most_rows: MOST_ROWS,
    };
    let outcome = table.open(bytes, of_rows, Holds::Licences, |table, opened| {
        read.fill(&opened, reading, known, &mut table.faults).map(|()| offer_faulty_columns(table, &opened))
    });
    match outcome {
        Ok(done) => done?,
        Err(fault) => table.faults.push(fault),
    }
    if !table.faults.is_empty() {
        read.licences.clear();
    }
    table.faults = gathered(table.faults);
    Ok(LicenceTable { table, ..read })
}

impl LicenceTable {
    fn fill(
        &mut self,
        opened: &Opened,
        reading: &Reading,
        known: &mut dyn FnMut(&str) -> Result<Known>,
        faults: &mut Vec<Fault>,
    ) -> Result<()> {
        let details = &opened.rows.layout.details;
        self.columns = details.columns.iter().map(|column| (column.header.clone(), column.label())).collect();
        let dated: Vec<_> = details.columns.iter().filter(|column| column.detail.is_date()).collect();
        match dates::check_order(&dated, &opened.lines, &opened.remarks, opened.header_row) {
            Ok(remarks) => self.remarks = remarks,
            Err(fault) => faults.push(fault),
        }
        for line in &opened.remarks {
            let cells: Vec<String> = line.filled().take(10).map(|(_, cell)| header_text(cell)).collect();
            self.remarks.push(format!(
                "Row {} is taken as a title or a footnote: {}",
                line.number,
                cells.join(", ")
            ));
        }
        let groups = group(opened, reading, faults).unwrap_or_else(|fault| {
            faults.push(fault);
            Vec::new()
        });
        for (number, terms) in groups {
            let known = known(&number)?;
            let mut listed = Listed { number, ..Listed::default() };
            let term = terms.into_one(&mut listed, reading.today, faults);
            listed.complete(term, known, &opened.rows, reading, faults);
            self.licences.push(listed);
        }
        completing::settle_holders(&mut self.licences, details, reading, faults);
        Ok(())
    }
}

/// The rows of each licence number, in the file's order.
fn group<'a>(
    opened: &Opened<'a>,
    reading: &Reading,
    faults: &mut Vec<Fault>,
) -> Result<Vec<(String, Terms<'a>)>, Fault> {
    let layout = opened.rows.layout;
    let Some(numbers) = layout.details.find(Detail::Number) else {
        return Err(Fault::in_row(opened.header_row, "the header has no column for the licence number"));
    };
    let columns = &layout.details.columns;
    for line in opened.remarks.iter().filter(|line| line.filled().nth(2).is_some()) {
        if Details::of(*line, columns, reading, &mut Vec::new()).text(Detail::Number).is_some() {
            let cause =
                format!("it looks like a licence, but the header is below it in row {}", opened.header_row);
            faults.push(Fault::in_row(line.number, cause));
        }
    }
    let mut groups: Vec<(String, Terms)> = Vec::new();
    let mut places: HashMap<String, usize> = HashMap::new();
    // Of the row above. It has none if its number could not be read.
    let mut place = None;
    for (index, line) in opened.lines.iter().copied().enumerate() {
        if let Err(misshapen) = check_shape(line, opened.width, opened.delimiter) {
            faults.extend(misshapen);
            place = None;
            continue;
        }
        let details = Details::of(line, columns, reading, faults);
        if let Some(number) = details.text(Detail::Number) {
            let found = *places.entry(number.to_lowercase()).or_insert(groups.len());
            if found == MOST_LICENCES {
                return Err(Fault::in_file(format!(
                    "the file has over {MOST_LICENCES} licences. Split it in two"
                )));
            } else if found == groups.len() {
                groups.push((number, Terms::default()));
            }
            place = Some(found);
        } else if details.value(Detail::Number).is_some() {
            place = None;
        } else if index == 0 || !details.given.is_empty() {
            let cause =
                "Give the licence number. Only a row with nothing but a transmitter continues the one above.";
            faults.push(Fault::at(line.number, &numbers.header, cause));
            place = None;
        }
        let row = opened.rows.typed(line);
        match place {
            Some(place) => groups[place].1.add(details, row, faults),
            None => faults.extend(completing::faults_of_a_stray(row, &opened.rows)),
        }
    }
    Ok(groups)
}

/// A known header can stand over something else, as "Service" does over "Land mobile".
fn offer_faulty_columns(table: &mut Table, opened: &Opened) {
    for (index, header) in opened.rows.headers.iter().enumerate() {
        if table.matchable.iter().all(|own| own.header != *header)
            && table.faults.iter().any(|fault| fault.column.as_ref() == Some(header))
            && let Some(first) =
                opened.lines.iter().map(|line| line.cell(index)).find(|cell| !cell.is_empty())
        {
            let first_value = first.chars().take(40).collect();
            table.matchable.push(Matchable {
                header: header.clone(),
                is_unnamed: false,
                first_value,
                matched: None,
                cause: None,
            });
        }
    }
}

/// In the order of their rows, with the same fault in many rows said once.
fn gathered(faults: Vec<Fault>) -> Vec<Fault> {
    let mut alike: BTreeMap<(Option<String>, String), Vec<usize>> = BTreeMap::new();
    for fault in faults {
        alike.entry((fault.column, fault.cause)).or_default().extend(fault.row);
    }
    let gather = |((column, cause), mut rows): ((Option<String>, String), Vec<usize>)| {
        rows.sort_unstable();
        rows.dedup();
        let cause = match &rows[..] {
            [_, others @ ..] if !others.is_empty() => {
                format!("{}. So too in {}.", cause.trim_end_matches('.'), show_rows(others))
            }
            _ => cause,
        };
        Fault { row: rows.first().copied(), column, cause }
    };
    let mut faults: Vec<Fault> = alike.into_iter().map(gather).collect();
    faults.sort_by_key(|fault| fault.row);
    if faults.len() > MOST_FAULTS {
        let more = faults.drain(MOST_FAULTS..).count();
        faults.push(Fault::in_file(format!(
            "only the first {MOST_FAULTS} faults are listed, and there are {more} more"
        )));
    }
    faults
}

/// "row 4", or "rows 4–6, 9". They must be in order.
pub fn show_rows(rows: &[usize]) -> String {
    let runs = rows.chunk_by(|row, next| row + 1 == *next).map(|run| match run {
        [first, .., last] => format!("{first}–{last}"),
        _ => run[0].to_string(),
    });
    format!("row{} {}", if rows.len() == 1 { "" } else { "s" }, runs.collect::<Vec<_>>().join(", "))
}

#[cfg(test)]
mod tests;

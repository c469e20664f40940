//! What one row says of its licence, and what several rows say together.

use std::collections::BTreeMap;
use std::fmt;

use chrono::NaiveDate;

use super::headers::{Detail, DetailColumn};
use super::{Reading, dates};
use crate::common::calendar::show_date;
use crate::common::characters::visible;
use crate::intake::sheet::{Line, UNSAVED_FORMULA};
use crate::intake::table::remarks::is_blank;
use crate::intake::table::row::UNSAVED;
use crate::intake::table::unknown::is_listed;
use crate::intake::values::{self, Parsed, keyword, tidy};
use crate::intake::{Fault, one_line, quote};

const LONGEST_LINE: usize = 200;
const LONGEST_PASSAGE: usize = 20_000;
const LONGEST_NOTICE_HOURS: f64 = 8760.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Text(String),
    Date(NaiveDate),
    Flag(bool),
    Hours(u32),
    /// The cell says that there is none.
    Nothing,
    /// Its fault has been listed.
    Unreadable,
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Date(date) => f.write_str(&show_date(*date)),
            Self::Flag(is_so) => f.write_str(if *is_so { "yes" } else { "no" }),
            Self::Hours(hours) => write!(f, "{hours} hours"),
            Self::Nothing | Self::Unreadable => f.write_str("none"),
        }
    }
}

#[derive(Clone)]
pub struct Given<'a> {
    pub value: Value,
    pub row: usize,
    pub header: &'a str,
}

impl Given<'_> {
    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::at(self.row, self.header, cause)
    }

    pub fn disagreement(&self, other: &Self) -> String {
        let [own, theirs] = [self, other].map(|given| quote(&given.value.to_string()));
        format!("{own} disagrees with {theirs} in row {}", other.row)
    }
}

#[derive(Clone, Default)]
pub struct Details<'a> {
    pub given: BTreeMap<Detail, Given<'a>>,
    /// Each after its header.
    pub notes: Vec<String>,
    /// The holder's name, however it was written.
    pub holder_key: Option<String>,
}

impl<'a> Details<'a> {
    pub fn of(line: Line, columns: &'a [DetailColumn], reading: &Reading, faults: &mut Vec<Fault>) -> Self {
        let mut details = Self::default();
        for column in columns.iter().filter(|column| !is_blank(line.cell(column.index))) {
            let value = value(column, line.cell(column.index), reading).unwrap_or_else(|cause| {
                faults.push(Fault::at(line.number, &column.header, cause));
                Some(Value::Unreadable)
            });
            let Some(value) = value else { continue };
            if column.detail == Detail::Note {
                details.notes.push(format!("{}: {value}", column.header));
            } else {
                details
                    .given
                    .insert(column.detail, Given { value, row: line.number, header: &column.header });
            }
        }
        details.holder_key = details.text(Detail::Holder).map(|name| (reading.name_key)(&name));
        details
    }

    /// Adds another row of the same term.
    pub fn absorb(&mut self, row: Self, faults: &mut Vec<Fault>) {
        self.notes.extend(row.notes);
        self.holder_key = self.holder_key.take().or(row.holder_key.clone());
        for (detail, new) in row.given {
            let old = self.given.entry(detail).or_insert_with(|| new.clone());
            let agrees = match (&old.value, &new.value) {
                (Value::Unreadable, _) | (_, Value::Unreadable) => true,
                _ if detail == Detail::Holder => self.holder_key == row.holder_key,
                (Value::Text(old), Value::Text(new)) => is_same_text(old, new),
                (old, new) => old == new,
            };
            if !agrees {
                faults.push(new.fault(format!("{}, which is of the same licence.", new.disagreement(old))));
            }
        }
    }

    pub fn value(&self, detail: Detail) -> Option<&Value> {
        self.given.get(&detail).map(|given| &given.value)
    }

    pub fn text(&self, detail: Detail) -> Option<String> {
        if let Value::Text(text) = self.value(detail)? { Some(text.clone()) } else { None }
    }

    /// Empty if the file says that there is none.
    pub fn text_or_none(&self, detail: Detail) -> Option<String> {
        self.value(detail).map(|_| self.text(detail).unwrap_or_default())
    }

    pub fn date(&self, detail: Detail) -> Option<NaiveDate> {
        if let Value::Date(date) = self.value(detail)? { Some(*date) } else { None }
    }

    /// The first cell that gives something of an agreement. A column may be filled down with "no" or "none".
    pub fn first_agreed(&self) -> Option<&Given<'a>> {
        let mut agreed = self.given.iter().filter(|(detail, _)| detail.is_agreed()).map(|(_, given)| given);
        agreed.find(|given| !matches!(given.value, Value::Nothing | Value::Flag(false)))
    }
}

/// But for capitals and spacing.
pub fn is_same_text(first: &str, second: &str) -> bool {
    first == second || first.to_lowercase().split_whitespace().eq(second.to_lowercase().split_whitespace())
}

/// `None` if the cell only says that nothing is known.
fn value(column: &DetailColumn, cell: &str, reading: &Reading) -> Parsed<Option<Value>> {
    use Detail::*;
    let is_passage = matches!(
        column.detail,
        Conditions | Solution | AgreementConditions | Impact | OperationalTerms | Note
    );
    let longest = if is_passage { LONGEST_PASSAGE } else { LONGEST_LINE };
    if cell.chars().count() > longest {
        return Err(format!("It is longer than {longest} characters."));
    }
    let word = keyword(cell);
    if cell == UNSAVED_FORMULA {
        return Err(UNSAVED.to_owned());
    } else if cell.starts_with('#')
        && (word.is_empty() || is_listed(&word, "na ref value name div0 num null error spill"))
    {
        return Err(format!("{} is a spreadsheet's error, and not a value.", quote(cell)));
    } else if is_listed(cell, "\" ” “ 〃 ''") || is_listed(&word, "ditto asabove sameasabove seeabove") {
        return Err(format!("Write the value in place of {}.", quote(cell)));
    } else if one_line(cell).is_empty()
        || (column.detail != Number && is_listed(&word, "notrecorded unknown notknown"))
    {
        return Ok(None);
    }
    let says_none = is_listed(&word, "none nil no");
    Ok(Some(match column.detail {
        Number => Value::Text(licence_number(cell)?),
        Holder if !cell.contains(char::is_alphabetic) => {
            return Err(format!("{} is not a name. Give the holder's name.", quote(cell)));
        }
        Holder | Status => Value::Text(one_line(cell)),
        Abn | Email | Reference | Notice | Conditions | Solution | AgreementConditions | OperationalTerms
            if says_none =>
        {
            Value::Nothing
        }
        Reference => Value::Text(one_line(cell)),
        Abn => {
            Value::Text(values::abn(cell.trim_start_matches(['\'', 'A', 'B', 'N']).trim_end_matches(".0"))?)
        }
        Email => Value::Text((reading.address)(cell.trim_start_matches("mailto:"))?),
        AgreementEnds
            if says_none || is_listed(&word, "ongoing indefinite open openended never noend noenddate") =>
        {
            Value::Nothing
        }
        Starts | Expires | AgreementStarts | AgreementEnds => Value::Date(dates::date(cell)?),
        HasAgreement if says_none || is_listed(&word, "noagreement notrequired notneeded") => {
            Value::Flag(false)
        }
        HasAgreement if is_listed(&word, "agreed signed inplace") => Value::Flag(true),
        HasAgreement | Renegotiate => Value::Flag(values::yes_or_no(cell)?),
        Notice => notice(cell, &column.unit)?,
        Conditions | Solution | AgreementConditions | Impact | OperationalTerms | Note => {
            Value::Text(visible(cell).replace("\r\n", "\n").trim().to_owned())
        }
    }))
}

fn licence_number(cell: &str) -> Parsed<String> {
    let text = one_line(&tidy(cell)).replace(" /", "/").replace("/ ", "/");
    let text = text.trim_start_matches('\'');
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let text = text.strip_suffix(".0").filter(|whole| is_digits(whole)).unwrap_or(text);
    let retype = "Format the column as text, and type the number again.";
    // A spreadsheet keeps 15 figures.
    let is_rounded = text.parse::<f64>().is_ok() && (!is_digits(text) || text.len() > 15);
    if dates::was_made_a_date(text) || text.contains("(formatted") {
        Err(format!("{} looks like a number that a spreadsheet has made into a date. {retype}", quote(cell)))
    } else if is_rounded && text.contains(|c: char| c.is_ascii_digit()) {
        Err(format!(
            "{} looks like a number that a spreadsheet has rounded or divided. {retype}",
            quote(cell)
        ))
    } else if !text.contains(|c: char| c.is_ascii_digit())
        || !text.chars().all(|c| c.is_ascii_alphanumeric() || "/-_. ".contains(c))
        || text.split(' ').filter(|part| part.contains(|c: char| c.is_ascii_digit())).count() > 1
    {
        Err(format!("{} is not one licence number, such as 263703/1.", quote(cell)))
    } else {
        Ok(text.to_owned())
    }
}

fn notice(cell: &str, header_unit: &str) -> Parsed<Value> {
    let typed = cell.trim_start_matches(|c: char| !c.is_alphabetic());
    let unit = if typed.is_empty() { header_unit } else { typed };
    let hours = match unit.to_lowercase().trim_end_matches('s') {
        "h" | "hr" | "hour" => 1.0,
        "d" | "day" => 24.0,
        "week" => 168.0,
        _ => return Err(format!("{} is not in hours or days. Write it like 48 hours.", quote(cell))),
    } * values::number(cell, &[unit])?;
    if hours.fract() != 0.0 || !(0.0..=LONGEST_NOTICE_HOURS).contains(&hours) {
        return Err(format!("Give the notice in whole hours, up to {LONGEST_NOTICE_HOURS}."));
    }
    Ok(if hours == 0.0 { Value::Nothing } else { Value::Hours(hours as u32) })
}

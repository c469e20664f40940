//! Dates as spreadsheets hold them. The day comes before the month, and any sign of the other order is a fault.

use chrono::{DateTime, Datelike, Days, Month, NaiveDate, Weekday};

use super::headers::DetailColumn;
use crate::common::calendar::{perth_date, show_date};
use crate::intake::sheet::Line;
use crate::intake::values::{Parsed, keyword, tidy};
use crate::intake::{Fault, quote};

const RETYPE: &str = "Write every date in the file like 2027-03-31 or 31 Mar 2027.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Written {
    /// As a date cell is read.
    YearFirst,
    DayFirst,
    InWords,
    /// A count of days since 1900, which is a date cell that has lost its format.
    Serial,
}

pub fn date(cell: &str) -> Parsed<NaiveDate> {
    read(cell).map(|(date, _)| date)
}

fn read(cell: &str) -> Parsed<(NaiveDate, Written)> {
    let text = tidy(cell);
    let text = text.trim_start_matches('\'');
    let parts = parts(text);
    let number = |part: &str| part.parse::<u32>().ok();
    let month = |part: &str| {
        let name = if part.eq_ignore_ascii_case("sept") { "sep" } else { part };
        name.parse::<Month>().ok().map(|month| month.number_from_month())
    };
    let of = |year: &str, month: Option<u32>, day: &str| {
        let year = match (year.len(), number(year)?) {
            (2, short @ ..50) => 2000 + short,
            (2, short) => 1900 + short,
            (_, year) => year,
        };
        NaiveDate::from_ymd_opt(year.try_into().ok()?, month?, number(day)?)
    };
    let (date, written) = match (DateTime::parse_from_rfc3339(text), &parts[..]) {
        (Ok(moment), _) => (Some(perth_date(moment.to_utc())), Written::YearFirst),
        (_, [all]) if all.len() == 8 && number(all).is_some() => {
            (of(&all[..4], number(&all[4..6]), &all[6..]), Written::YearFirst)
        }
        (_, [days] | [days, _]) if days.len() == 5 && text.parse::<f64>().is_ok_and(|days| days > 0.0) => {
            let start = NaiveDate::from_ymd_opt(1899, 12, 30).zip(number(days));
            (start.and_then(|(start, days)| start.checked_add_days(Days::new(days.into()))), Written::Serial)
        }
        (_, [year, middle, day]) if year.len() == 4 && number(year).is_some() => {
            (of(year, number(middle).or(month(middle)), day), Written::YearFirst)
        }
        (_, [day, name, year] | [name, day, year]) if month(name).is_some() => {
            (of(year, month(name), day), Written::InWords)
        }
        (_, [first, second, year]) => {
            match (of(year, number(second), first), of(year, number(first), second)) {
                (None, Some(_)) => {
                    return Err(format!(
                        "{} has its month first, so a date such as 3/4/2019 cannot be trusted either. {RETYPE}",
                        quote(cell)
                    ));
                }
                (date, _) => (date, Written::DayFirst),
            }
        }
        _ => (None, Written::InWords),
    };
    let date = date.filter(|date| (1950..=2200).contains(&date.year()));
    date.map(|date| (date, written))
        .ok_or_else(|| format!("{} is not a date. Write it like 2027-03-31 or 31/3/2027.", quote(cell)))
}

/// Its runs of digits and of letters, without a weekday, a time of day or the `rd` of `3rd`.
fn parts(text: &str) -> Vec<&str> {
    let is_a_time = |rest: &str| {
        let rest = rest.trim_end_matches(|c: char| "aApPmM ".contains(c));
        rest.chars().all(|c| c.is_ascii_digit() || ":.".contains(c))
    };
    let day = match text.split_once(':') {
        Some((before, rest)) if is_a_time(rest) => {
            before.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches('T')
        }
        _ => text,
    };
    let words = day.split([' ', '/', '-', '.', ',']);
    let runs =
        words.flat_map(|word| word.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()));
    let runs = runs.filter_map(|run| str::from_utf8(run).ok());
    let is_filler = |run: &str| {
        run.parse::<Weekday>().is_ok() || ["st", "nd", "rd", "th", "of"].contains(&&*run.to_lowercase())
    };
    runs.filter(|run| !is_filler(run)).take(4).collect()
}

/// What a spreadsheet makes of a number such as 3/1: a date, or `Mar-01` or `3-Jan` once it is saved as text.
pub fn was_made_a_date(cell: &str) -> bool {
    match parts(cell)[..] {
        [first, second] => first.parse::<Month>().is_ok() || second.parse::<Month>().is_ok(),
        [_, _, _] => read(cell).is_ok() || read(cell).is_err_and(|cause| cause.ends_with(RETYPE)),
        _ => false,
    }
}

/// Looks at the file's dates together. Gives what the user should know of how they were read.
pub fn check_order(
    columns: &[&DetailColumn],
    lines: &[Line],
    remarks: &[Line],
    header_row: usize,
) -> Result<Vec<String>, Fault> {
    let titles = remarks.iter().flat_map(|line| line.filled().map(|(_, cell)| (line.number, cell)));
    let mut said = titles.chain(columns.iter().map(|column| (header_row, column.header.as_str())));
    let says_month_first =
        |text: &str| ["mmddyy", "mdyy", "monthdayyear"].iter().any(|own| keyword(text).contains(own));
    if let Some((row, text)) = said.find(|(_, text)| says_month_first(text)) {
        return Err(Fault::in_row(row, format!("{} says that the month comes first. {RETYPE}", quote(text))));
    }
    let cells = lines.iter().flat_map(|line| columns.iter().map(move |column| (*line, *column)));
    let dates = cells.filter_map(|(line, column)| Some((line, column, read(line.cell(column.index)).ok()?)));
    let dates: Vec<_> = dates.collect();
    let written = |way: Written| {
        let alike = dates.iter().filter(move |(.., (_, own))| *own == way);
        alike.map(|(line, column, (date, _))| (*line, *column, *date))
    };
    let could_swap = |date: NaiveDate| date.day() <= 12 && date.day() != date.month();
    // Set to American order, a spreadsheet makes 3/4/2019 the 4th of March, and leaves 25/4/2019 as text.
    if written(Written::DayFirst).next().is_some()
        && written(Written::DayFirst).all(|(.., date)| date.day() > 12)
        && written(Written::YearFirst).all(|(.., date)| date.day() <= 12)
        && let Some((line, column, date)) = written(Written::YearFirst).find(|(.., date)| could_swap(*date))
    {
        let cause = format!(
            "It holds {}, but its day and month may have been swapped: only the dates that could be read month \
             first are date cells, and the rest are text. {RETYPE}",
            show_date(date)
        );
        return Err(Fault::at(line.number, &column.header, cause));
    }
    let example = |(line, column, date): (Line, &DetailColumn, NaiveDate)| {
        format!("{} in row {} is {}.", quote(line.cell(column.index)), line.number, show_date(date))
    };
    let day_first = written(Written::DayFirst).find(|(.., date)| could_swap(*date));
    let day_first = day_first.map(|first| format!("Dates are read day first: {}", example(first)));
    let serial = written(Written::Serial).next();
    let serial =
        serial.map(|first| format!("A number is read as a spreadsheet's count of days: {}", example(first)));
    Ok(day_first.into_iter().chain(serial).collect())
}

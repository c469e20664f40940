//! A spreadsheet's number with what its format says about it. Its digits are never rounded to those that are shown.

use std::collections::HashMap;

use chrono::{Days, NaiveDate};

const LONGEST_CODE: usize = 255;

/// A workbook's number formats, and which of them each cell style uses.
#[derive(Default)]
pub struct Formats {
    /// For numbers from 0 up, and for those below.
    codes: HashMap<u32, [Format; 2]>,
    pub styles: Vec<u32>,
    /// Dates count from 1904, and not from 1900.
    pub from_1904: bool,
}

#[derive(Clone)]
enum Format {
    /// Such as `0.0 "dBm"`, or `0.000,, "MHz"` for a number in hertz.
    Number {
        before: String,
        after: String,
        power_of_ten: i32,
    },
    Date,
    /// What a spreadsheet makes of a typed `27:28:36`.
    Time,
    /// Such as `00°00'00"`, whose marks change what the digits mean.
    Marked,
}

impl Formats {
    pub fn define(&mut self, id: u32, code: &str) {
        let code: String = code.chars().take(LONGEST_CODE).collect();
        let mut characters = code.chars().peekable();
        let positive = section(&mut characters);
        let negative = if characters.peek().is_some() { section(&mut characters) } else { positive.clone() };
        self.codes.insert(id, [positive, negative]);
    }

    pub fn show(&self, value: f64, style: usize) -> String {
        let id = self.styles.get(style).copied().unwrap_or(0);
        match (self.codes.get(&id).map(|both| &both[usize::from(value < 0.0)]), id) {
            (Some(Format::Number { before, after, power_of_ten }), _) => {
                format!("{before} {} {after}", digits(value * 10f64.powi(*power_of_ten)))
            }
            (Some(Format::Marked), _) => format!("{} (formatted with marks among its digits)", digits(value)),
            (Some(Format::Date), _) | (None, 14..=17 | 22 | 27..=36 | 50..=58) => self.date(value),
            (Some(Format::Time), _) | (None, 18..=21 | 45..=47) => time(value),
            (None, 9 | 10) => format!("{} %", digits(value * 100.0)),
            (None, _) => digits(value),
        }
    }

    /// A spreadsheet can turn a typed 12.5 into 12 May, which must not be read as its count of days since 1900.
    /// The year comes first, which tells a date cell from a date that was left as text.
    fn date(&self, days: f64) -> String {
        let start = if self.from_1904 { (1904, 1, 1) } else { (1899, 12, 30) };
        let start = NaiveDate::from_ymd_opt(start.0, start.1, start.2);
        match start.and_then(|start| start.checked_add_days(Days::new(days as u64))) {
            Some(day) if days >= 0.0 => day.to_string(),
            _ => format!("{} (formatted as a date)", digits(days)),
        }
    }
}

/// To the 15 figures that a spreadsheet keeps, so that 25.55 is never 25.549999999999997.
pub fn digits(value: f64) -> String {
    let is_ordinary = value == 0.0 || (1e-20..1e20).contains(&value.abs());
    if !is_ordinary {
        return format!("{value:e}");
    }
    let shortest = value.to_string();
    let rounded = || format!("{value:.14e}").parse().unwrap_or(value).to_string();
    // Only noise is dropped: a coordinate with all 17 figures reads back as it was written.
    if shortest.len() > 16 && rounded().len() < 14 { rounded() } else { shortest }
}

fn time(days: f64) -> String {
    let thousandths = (days.abs() * 86_400_000.0).round() as u64;
    let (minutes, seconds) = (thousandths / 60_000, (thousandths % 60_000) as f64 / 1000.0);
    format!("{}{}:{:02}:{seconds}", if days < 0.0 { "-" } else { "" }, minutes / 60, minutes % 60)
}

/// Reads a format's code up to its next `;`.
fn section(code: &mut impl Iterator<Item = char>) -> Format {
    let (mut before, mut after, mut clock) = (String::new(), String::new(), String::new());
    let (mut has_digits, mut is_marked, mut power_of_ten) = (false, false, 0);
    while let Some(c) = code.next() {
        let literal = if has_digits { &mut after } else { &mut before };
        match c.to_ascii_lowercase() {
            ';' => break,
            '"' => literal.extend(code.by_ref().take_while(|c| *c != '"')),
            '\\' => literal.extend(code.next()),
            '_' | '*' => drop(code.next()),
            '[' => {
                let inside: String =
                    code.by_ref().take_while(|c| *c != ']').collect::<String>().to_lowercase();
                if inside.chars().all(|c| "hms".contains(c)) {
                    clock.push('h');
                }
            }
            'g' if !has_digits => {
                code.by_ref().take("eneral".len()).for_each(drop);
                has_digits = true;
            }
            '0' | '#' | '?' => {
                is_marked |= after.contains(|c| !" -+eE/".contains(c));
                (has_digits, power_of_ten) = (true, 0);
                after.clear();
            }
            ',' if has_digits => power_of_ten -= 3,
            '%' => {
                power_of_ten += 2;
                after.push(c);
            }
            letter @ ('d' | 'm' | 'y' | 'h' | 's') => clock.push(letter),
            '.' | '@' => {}
            _ => literal.push(c),
        }
    }
    // Signs, brackets and currency say nothing of the quantity.
    let words = |text: &str| text.trim_matches(|c| " -+()$€£".contains(c)).to_owned();
    if clock.contains(['d', 'y']) || (!clock.is_empty() && !clock.contains(['h', 's'])) {
        Format::Date
    } else if !clock.is_empty() {
        Format::Time
    } else if is_marked {
        Format::Marked
    } else {
        let after = words(&after);
        // Thousands that are scaled away with no unit to show it are still in the header's unit, or in doubt.
        if after.is_empty() && power_of_ten != 0 {
            return Format::Marked;
        }
        Format::Number { before: words(&before), after, power_of_ten }
    }
}
